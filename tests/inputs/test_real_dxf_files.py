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
    assert len(found["warnings"]) == (not entry["insunits"])


def test_a_frame_that_says_inches_gets_a_warning():
    (warning,) = cadlink.inspect(FOLDER / "frame-says-inches.dxf")["warnings"]
    assert "9398 × 9398 mm" in warning
    assert cadlink.inspect(FOLDER / "frame-says-inches.dxf", file_units="mm")["warnings"] == []


def test_a_wider_join_tolerance_closes_the_spline():
    found = cadlink.inspect(FOLDER / "freecad-spline-gap.dxf", join_tolerance=0.1)
    assert (found["regions"], found["holes"]) == (1, 1)
