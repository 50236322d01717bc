"""Our files in readers that we did not write."""

import json
import os
import shutil
import struct
import subprocess

import numpy as np
import pytest
import shapely
from PIL import Image

import cadlink
from cadlink.export.dxf.document import dxf_bytes

from support import need_module, need_program

INCH = 25.4
DESIGN = cadlink.quick_return(stroke=8, time_ratio=1.2, units="in")
PROJECT = cadlink.Project(DESIGN, name="Пресс", links=cadlink.Links(width=1, pin=0.375, thickness=0.25))
COUPLER = DESIGN.dimensions["coupler"]
COUPLER_AREA = COUPLER + np.pi / 4 - 2 * np.pi * 0.1875**2


def write_coupler(path, project=PROJECT):
    path.write_bytes(dxf_bytes(cadlink.part_drawings(project)["parts/coupler.dxf"]))
    return path


def run(*command, folder):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder)}
    subprocess.run(
        [need_program(command[0]), *map(str, command[1:])],
        cwd=folder,
        env=environment,
        capture_output=True,
        check=True,
        timeout=120,
    )


def freecad(script, folder):
    """Runs a script that sets `found`."""
    (folder / "read.py").write_text(f"{script}\nimport json\njson.dump(found, open('found.json', 'w'))\n")
    run("freecadcmd", "read.py", folder=folder)
    return json.loads((folder / "found.json").read_text())


def test_freecad_reads_a_part_in_its_units(tmp_path):
    write_coupler(tmp_path / "part.dxf")
    script = (
        "import FreeCAD, Import\ndocument = FreeCAD.newDocument()\nImport.readDXF('part.dxf')\n"
        "found = [(getattr(e.Curve, 'Radius', 0), e.Length) for it in document.Objects for e in it.Shape.Edges]"
    )
    expected = [(0, COUPLER)] * 2 + [(0.1875, 0.375 * np.pi)] * 2 + [(0.5, np.pi / 2)] * 2
    assert np.array(sorted(freecad(script, tmp_path))) == pytest.approx(INCH * np.array(expected), rel=1e-6)


def test_freecad_reads_the_assembly(tmp_path):
    need_module("build123d")
    cadlink.draw(PROJECT, tmp_path / "a.step")
    script = (
        "import FreeCAD, Import\ndocument = FreeCAD.newDocument()\n"
        # With its default of link groups, FreeCAD 0.20 crashes when it has no window.
        "Import.insert('a.step', document.Name, False, False, False)\n"
        "found = {it.Label: sum(s.Volume for s in it.Shape.Solids) for it in document.Objects if hasattr(it, 'Shape')}"
    )
    volumes = freecad(script, tmp_path)
    assert volumes["coupler"] == pytest.approx(COUPLER_AREA * 0.25 * INCH**3, rel=1e-6)
    length = cadlink.check(PROJECT)["stack"]["pin_lengths"]["A"]
    assert volumes["pin A"] == pytest.approx(np.pi * 0.1875**2 * length * INCH**3, rel=1e-6)
    assert "Пресс" in volumes
    assert b"COLOUR_RGB" in (tmp_path / "a.step").read_bytes()


def test_the_stl_encloses_the_volume_of_the_solids(tmp_path):
    need_module("build123d")
    cadlink.draw(PROJECT, tmp_path / "a.stl")
    facets = np.array(
        [it[3:12] for it in struct.iter_unpack("<12fH", (tmp_path / "a.stl").read_bytes()[84:])]
    )
    volume = np.linalg.det(facets.reshape(-1, 3, 3)).sum() / 6
    assert volume == pytest.approx(sum(it.volume for it in cadlink.assembly(PROJECT).children), rel=1e-3)


def gdal(path):
    need_module("pyogrio")
    from pyogrio.raw import read

    meta, _, shapes, fields = read(path)
    return shapely.from_wkb(shapes), dict(zip(meta["fields"], fields, strict=True))


@pytest.mark.parametrize("version", ["R12", "R2010"])
def test_gdal_reads_a_part(version, tmp_path):
    project = cadlink.Project(DESIGN, links=PROJECT.links, parts=cadlink.Cutting(dxf_version=version))
    shapes, _ = gdal(write_coupler(tmp_path / "part.dxf", project))
    *holes, outline = (shapely.Polygon(shapely.get_coordinates(it)).area for it in shapes)
    assert outline - sum(holes) == pytest.approx(COUPLER_AREA, rel=1e-3)


def test_gdal_reads_the_drawing(tmp_path):
    cadlink.draw(PROJECT, tmp_path / "a.dxf")
    shapes, fields = gdal(tmp_path / "a.dxf")
    bounds = shapely.total_bounds(shapes[fields["Layer"] == "ENVELOPE"])
    assert bounds == pytest.approx(cadlink.envelope(PROJECT).bounds, abs=5e-3)
    assert "47.2°" in fields["Text"]


def librecad(path, *options):
    """The ink of LibreCAD's print, at 10 pixels to the mm, and that print's colours."""
    folder = path.parent
    shutil.copy(path, folder / "print.dxf")
    run("librecad", "dxf2pdf", *options, "-o", "print.pdf", "print.dxf", folder=folder)
    run("pdftoppm", "-r", 254, "-png", "-singlefile", "print.pdf", "print", folder=folder)
    return np.asarray(Image.open(folder / "print.png").convert("RGB")).astype(int)


def extent(mask):
    return np.array([np.ptp(np.flatnonzero(mask.any(axis=axis))) for axis in (0, 1)]) / 10


def test_librecad_prints_a_part_to_scale(tmp_path):
    picture = librecad(write_coupler(tmp_path / "part.dxf"), "-c", "-s", 0.5)
    assert extent(picture.min(axis=2) < 200) == pytest.approx([(COUPLER + 1) * INCH / 2, INCH / 2], abs=0.5)


def test_librecad_prints_the_model_without_the_sheet_over_it(tmp_path):
    cadlink.draw(PROJECT, tmp_path / "a.dxf")
    picture = librecad(tmp_path / "a.dxf", "-a")
    # With the sheet, 17 inches would be drawn as 432, and the crank pin's orange circle would be a dot.
    orange = picture[..., 0] - picture[..., 2] > 30
    assert extent(orange)[0] > 60
