import base64
import io
import re

import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageColor

import cadlink
from cadlink.export import colors

from support import EXAMPLES

formatters = pytest.importorskip("IPython.core.formatters")

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)
MARKUP = "<script>$x$&"


def shown(thing, kind="text/html"):
    return formatters.DisplayFormatter().format(thing)[0][kind]


def picture(html):
    (source,) = re.findall(r'src="([^"]*)"', html)
    return Image.open(io.BytesIO(base64.b64decode(source.partition(";base64,")[2])))


def has(image, color):
    return ImageColor.getrgb(color) in {it for _, it in image.convert("RGB").getcolors(2**24)}


def test_a_design():
    html = shown(DESIGN)
    crank = re.search(r">crank</td><td[^>]*>([\d.]+) mm", html)[1]
    assert float(crank) == pytest.approx(DESIGN.dimensions["crank"], abs=0.01)
    assert has(picture(html), colors.LINKS[1])


def test_a_project_has_its_verdict():
    html = shown(cadlink.load(EXAMPLES / "housing-collides.toml"))
    assert ("Collides: the" in html, has(picture(html), colors.CLASH)) == (True, True)


def test_a_project_has_its_warnings_and_its_faults():
    assert "nothing is checked" in shown(cadlink.Project(DESIGN, space=cadlink.Space(clearance=1)))
    links = cadlink.Links(each={"lever": cadlink.LinkSize(width=9)})
    assert "lever" in shown(cadlink.Project(DESIGN, links=links))


def test_a_region():
    html = shown(cadlink.Region.circle(5, 5, 20))
    assert (">20 × 20<" in html, ">314.16<" in html, has(picture(html), colors.OBSTACLE)) == (True,) * 3


def test_names_stay_text():
    region = cadlink.Region.circle(0, 0, 20, name=MARKUP)
    for thing in (region, cadlink.Project(DESIGN, name=MARKUP, space=cadlink.Space(keep_out=[region]))):
        html = shown(thing)
        assert ("<script" in html, "&lt;script&gt;$x$&amp;" in html) == (False, True)


def test_a_chart():
    figure = cadlink.chart(DESIGN, "transfer")
    png = shown(figure, "image/png")
    image = Image.open(io.BytesIO(base64.b64decode(png) if isinstance(png, str) else png))
    assert (isinstance(figure, Figure), has(image, colors.CURVES[0])) == (True, True)


def test_an_animation_is_the_gif_of_a_file(tmp_path):
    options = {"frames": 3, "size": (160, 90)}
    assert cadlink.animate(DESIGN, tmp_path / "a.gif", **options) is None
    html = shown(cadlink.animate(DESIGN, **options))
    assert picture(html).n_frames == 3
    assert base64.b64encode((tmp_path / "a.gif").read_bytes()).decode() in html
