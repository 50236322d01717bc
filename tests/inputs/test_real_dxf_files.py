"""Files saved by real CAD programs. They are other people's, so they lie beside the project, if at all."""

import json

import pytest

import cadlink

from support import SHARED

FOLDER = SHARED / "dxf"
if not FOLDER.is_dir():
    pytest.skip("the collection of real DXF files is absent", allow_module_level=True)
MANIFEST = json.loads((FOLDER / "manifest.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "entry", MANIFEST["files"] if isinstance(MANIFEST, dict) else MANIFEST, ids=lambda it: it["file"]
)
def test_the_expected_answer(entry):
    if entry["expect"] != "region":
        with pytest.raises(cadlink.InputError, match=r"gap of [\d.]+ mm from \("):
            cadlink.inspect(FOLDER / entry["file"], layers=entry["layers"])
        return
    found = cadlink.inspect(FOLDER / entry["file"], layers=entry["layers"])
    unit = 25.4 if entry["insunits"] == 1 else 1
    assert found["area"] == pytest.approx(entry["area"] * unit**2, rel=1e-4)
    assert found["bounds"] == pytest.approx([value * unit for value in entry["bounds"]], abs=2e-3)
    counts = found["regions"] - found["islands"], found["holes"], found["islands"]
    assert counts == (entry["n_outer"], entry["n_holes"], entry["n_islands"])
    assert len(found["warnings"]) == sum(
        [not entry["insunits"], entry["n_outer"] > 1, entry["n_islands"] > 0]
    )


def test_a_frame_that_says_inches_gets_a_warning():
    _, warning = cadlink.inspect(FOLDER / "frame-says-inches.dxf")["warnings"]
    assert "9398 × 9398 mm" in warning
    (islands,) = cadlink.inspect(FOLDER / "frame-says-inches.dxf", file_units="mm")["warnings"]
    assert "an island" in islands


def test_a_wider_join_tolerance_closes_the_spline():
    found = cadlink.inspect(FOLDER / "freecad-spline-gap.dxf", join_tolerance=0.1)
    assert (found["regions"], found["holes"]) == (1, 1)


DRAWINGS = json.loads((FOLDER / "drawings.json").read_text(encoding="utf-8"))
CASES = SHARED / "cases/files"


@pytest.mark.parametrize("entry", [it for it in DRAWINGS if "pick" in it], ids=lambda it: it["file"])
def test_picked_faces(entry):
    found = cadlink.inspect(FOLDER / entry["file"], layers=entry["layers"], pick=entry["pick"])
    assert found["area"] == pytest.approx(entry["area"], rel=1e-4)
    assert found["bounds"] == pytest.approx(entry["bounds"], abs=2e-3)


def test_the_views_of_a_sheet_are_listed_and_can_be_picked():
    with pytest.raises(cadlink.InputError, match="pick = ") as refusal:
        cadlink.inspect(FOLDER / "sheet-with-title-block.dxf")
    views = [face for face in refusal.value.faces if 500 < face["area"] < 800]
    assert len(views) == 2
    for face in views:
        found = cadlink.inspect(FOLDER / "sheet-with-title-block.dxf", pick=face["pick"])
        assert found["area"] == pytest.approx(face["area"])


@pytest.mark.long
def test_a_sheet_with_a_million_crossings():
    found = cadlink.inspect(FOLDER / "sheet-large.dxf", pick=(640, 400))
    assert (found["regions"], found["holes"]) == (1, 4)


@pytest.mark.parametrize(
    ("name", "area", "words"),
    [
        ("counterbore", 5745.53, "an island"),
        ("two-views", 5921.46, "2 separate pieces"),
        ("drawn-in-xz", 5921.46, "XZ plane"),
        ("sheet-with-frame", 5921.46, None),
        ("engraved-strokes", 5921.46, None),
        ("gap-in-other-part", 5921.46, None),
    ],
)
def test_cases_with_and_without_a_pick(name, area, words):
    if not (path := CASES / f"{name}.dxf").exists():
        pytest.skip("the collection of cases is absent")
    assert cadlink.inspect(path, pick=(20, 10))["area"] == pytest.approx(area, abs=0.01)
    if words:
        assert any(words in it for it in cadlink.inspect(path)["warnings"])
    else:
        with pytest.raises(cadlink.InputError, match="pick = "):
            cadlink.inspect(path)
