import pytest

import cadlink

from support import EXAMPLES

HOSTILE = '<script>document.title="x"</script><img src=a> {{ 7*7 }} & Привод'


@pytest.mark.long(but=1)
def test_the_report_stands_alone_with_its_verdict_first_and_its_text_as_text(browser, tmp_path, no_solids):
    changes = {"name": HOSTILE, "space.inside.name": HOSTILE, "drive.rpm": 60, "loads.force": 500}
    result = cadlink.build(cadlink.load(EXAMPLES / "housing-collides.toml", changes), tmp_path / "out")
    page, asked = browser.new_page(), []
    page.on("request", lambda request: asked.append(request.url))
    page.goto((tmp_path / "out/report.html").replace(tmp_path / "mailed.html").as_uri())
    assert [url for url in asked if not url.startswith("data:")] == [page.url]
    assert (page.title(), page.inner_text("h1"), page.locator("script").count()) == (HOSTILE, HOSTILE, 0)
    assert page.inner_text("#verdict").startswith(f"Collides: the slider leaves '{HOSTILE}'")
    assert page.locator("#verdict").bounding_box()["y"] < page.locator("h2").first.bounding_box()["y"]
    assert page.evaluate("[...document.images].map(it => it.naturalWidth > 0)") == [True] * 7
    text = page.inner_text("body")
    for expected in (
        f"{result['dimensions']['coupler']:.2f} mm",
        f"{result['loads']['drive_torque']['peak']:.4g} N·m",
        "Tuleshov",
    ):
        assert expected in text
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


@pytest.mark.parametrize(("name", "exact"), [("straight-line-45", True), ("guide-as-made", False)])
def test_the_method_says_whether_play_counts(name, exact, tmp_path, quick_build):
    cadlink.build(cadlink.load(EXAMPLES / f"{name}.toml"), tmp_path, skip=["gif", "mp4", "pdf", "dxf"])
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("joints have no play" in text, "the worst machine" in text) == (exact, not exact)
