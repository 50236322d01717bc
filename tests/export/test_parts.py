import csv
import itertools

import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Cutting, Links, LinkSize
from cadlink.analysis.study import Study
from cadlink.export.dxf.document import dxf_bytes
from cadlink.export.parts_list import parts_csv

from designs import TYPES, random_design, randomly_placed
from support import need_module

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2).placed(angle=33, origin=(900, 0))
LINKS = Links(width=20, pin=8, thickness=6, slider=(40, 30), gap=1)


def saved(project, name, folder):
    (folder / "part.dxf").write_bytes(dxf_bytes(cadlink.part_drawings(project)[name]))
    return folder / "part.dxf"


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize(("play", "kerf"), [(0, 0), (0.2, 0.3)])
def test_a_bar_is_one_polyline_and_two_circles(version, play, kerf, tmp_path):
    project = cadlink.Project(
        DESIGN, links=LINKS, parts=Cutting(hole_clearance=play, kerf=kerf, dxf_version=version)
    )
    document = ezdxf.readfile(saved(project, "parts/coupler.dxf", tmp_path))
    auditor = document.audit()
    assert (document.acad_release, auditor.errors + auditor.fixes) == (version, [])
    *holes, outline = document.modelspace()
    length, radius = DESIGN.dimensions["coupler"], (8 + play - kerf) / 2
    assert [(*it.dxf.center.vec2, it.dxf.radius) for it in holes] == [
        pytest.approx((x, 0, radius)) for x in (0, length)
    ]
    assert (outline.dxftype(), outline.is_closed) == ("POLYLINE" if version == "R12" else "LWPOLYLINE", True)
    arcs = [(it.dxf.center.x, it.dxf.radius) for it in outline.virtual_entities() if it.dxftype() == "ARC"]
    assert arcs == [pytest.approx((x, 10 + kerf / 2)) for x in (0, length)]


def test_the_base_plate_has_the_pivot_and_the_slot(tmp_path):
    project = cadlink.Project(DESIGN, links=LINKS, parts=Cutting(hole_clearance=0.2))
    (plate,) = shapely.get_parts(
        cadlink.read_region(saved(project, "parts/base-plate.dxf", tmp_path)).shape()
    )
    pivot, slot = sorted(map(shapely.Polygon, plate.interiors), key=lambda it: it.area)
    assert pivot.bounds == pytest.approx((-4.1, -4.1, 4.1, 4.1), abs=1e-3)
    assert slot.covers(cadlink.envelope(cadlink.Project(DESIGN.placed(), links=LINKS), "slider"))
    assert slot.bounds[1::2] == pytest.approx(DESIGN.dimensions["offset"] + np.array([-15.1, 15.1]))


@pytest.mark.parametrize("type", TYPES)
def test_the_layout_holds_every_part_apart(type, tmp_path):
    project = cadlink.Project(random_design(np.random.default_rng(1), type), parts=Cutting(kerf=0.05))
    *parts, layout = (
        cadlink.inspect(saved(project, name, tmp_path)) for name in cadlink.part_drawings(project)
    )
    assert (layout["regions"], layout["islands"]) == (len(parts), 0)
    assert [f"{len(parts)} separate pieces" in it for it in layout["warnings"]] == [True]
    assert layout["area"] == pytest.approx(sum(part["area"] for part in parts))


def test_kerf_on_an_own_outline(tmp_path):
    """Its arcs meet its lines at an angle, and it has a spline."""
    document, length = ezdxf.new(units=4), DESIGN.dimensions["crank"]
    model = document.modelspace()
    model.add_lwpolyline([(-20, -15, 0), (40, -15, -0.7), (60, -15, 0), (115, -15, 0.4), (115, 15, 0)], "xyb")
    model.add_spline([(115, 15), (80, 25), (30, 18), (-20, 15)])
    model.add_line((-20, 15), (-20, -15))
    for x in (0, length):
        model.add_circle((x, 0), 4)
    document.saveas(tmp_path / "own.dxf")
    outline = cadlink.read_region(tmp_path / "own.dxf")
    project = cadlink.Project(
        DESIGN, links=Links(each={"crank": LinkSize(outline=outline)}), parts=Cutting(kerf=0.4)
    )
    path = saved(project, "parts/crank.dxf", tmp_path)
    wanted = outline.shape(1e-4).buffer(0.2, join_style="mitre")
    assert shapely.hausdorff_distance(cadlink.read_region(path).shape(1e-4), wanted) < 0.01
    assert len(ezdxf.readfile(path).modelspace()[-1]) < 40


@pytest.mark.parametrize(
    ("parts", "message"), [({"kerf": 9}, "wider than a hole"), ({"hole_clearance": 12}, "breaks out")]
)
def test_allowances_that_destroy_a_part(parts, message):
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.part_drawings(cadlink.Project(DESIGN, links=LINKS, parts=Cutting(**parts)))


def test_the_parts_list():
    rows = {
        row["part"]: row
        for row in csv.DictReader(parts_csv(Study.of(cadlink.Project(DESIGN, links=LINKS))).splitlines())
    }
    assert float(rows["crank"]["length"]) == pytest.approx(DESIGN.dimensions["crank"] + 20)
    assert [rows["pin A0, A, B"][key] for key in ("quantity", "diameter", "length")] == ["3", "8.0", "13.0"]
    assert [rows["spacer A0, A, B"][key] for key in ("quantity", "bore", "length")] == ["3", "8.0", "1.0"]


@pytest.mark.parametrize("type", TYPES)
def test_no_two_solids_overlap(type):
    need_module("build123d")
    rng = np.random.default_rng(8)
    project = cadlink.Project(randomly_placed(rng, random_design(rng, type, 10, "cm")))
    for position in project.design.positions:
        solids = {it.label: it for it in cadlink.assembly(project, position=position.number).children}
        assert all(it.is_valid and it.color for it in solids.values())
        for one, other in itertools.combinations(solids.values(), 2):
            shared = one.intersect(other)
            assert not shared or sum(it.volume for it in shared.solids()) < 1e-6, (one.label, other.label)
        for joint in cadlink.check(project)["stack"]["pin_lengths"]:
            center = solids[f"pin {joint}"].center()
            assert pytest.approx(10 * np.array(position.joints[joint])) == (center.X, center.Y)


def test_without_the_extra_build_says_so_and_does_the_rest(cli, spec, quick_build, tmp_path):
    outcome = cli("build", spec(), "-o", "out")
    assert (outcome.status, outcome.err.count(".[solid]")) == (0, 1)
    assert (tmp_path / "out/drawing.pdf").exists()
    assert not (tmp_path / "out/assembly.step").exists()
    assert cli("draw", "spec.toml", "-o", "a.step").status == 2
