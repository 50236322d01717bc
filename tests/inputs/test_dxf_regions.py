"""Each trait of real files, in a small drawing whose area is known."""

import itertools
import math
import re

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import rational_bspline_from_arc
from PIL import Image
from scipy.interpolate import BSpline

import cadlink
from cadlink import InputError
from cadlink.geometry.contour import xy
from cadlink.inputs.dxf.splines import flatten_nurbs

from support import EXAMPLES

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.fixture
def drawn(tmp_path):
    def save(draw, version="R2010", units=4, fmt="asc"):
        document = ezdxf.new(version, units=units)
        draw(document.modelspace())
        document.saveas(tmp_path / "a.dxf", fmt=fmt)
        return tmp_path / "a.dxf"

    return save


def lines(model, points, **style):
    for start, end in itertools.pairwise(points):
        model.add_line(start, end, dxfattribs=style)


def square(model, **style):
    lines(model, [*SQUARE, SQUARE[0]], **style)


def slot(model):
    model.add_line((0, -2), (10, -2))
    model.add_line((0, 2), (10, 2))
    model.add_arc((0, 0), 2, 90, 270)
    model.add_arc((10, 0), 2, 270, 90)


def duplicates(model):
    for shift in (0, 0, 0.001):
        model.add_lwpolyline([(x + shift, y) for x, y in SQUARE], close=True)
    model.add_circle((5, 5), 2)
    model.add_arc((5, 5), 2, 17, 200)
    model.add_line((3, 3), (3, 3))


def slanted_overlap(model):
    turn = np.exp(0.3j)
    for run in ([0, 6], [4, 10, 10 + 10j, 10j, 0]):
        lines(model, [((point * turn).real, (point * turn).imag) for point in run])


def nested_blocks(model):
    slot(model.doc.blocks.new("slot", base_point=(1, 1)))
    model.doc.blocks.new("row").add_blockref(
        "slot", (0, 0), {"zscale": 0, "column_count": 3, "column_spacing": 20}
    )
    model.add_blockref("row", (0, 50), {"xscale": -2, "yscale": 2, "rotation": 30})


def stretched_block(model):
    slot(model.doc.blocks.new("slot"))
    model.add_blockref("slot", (0, 0), {"xscale": 3, "rotation": 70})


def flipped(model):
    """Drawn from below, so that x is mirrored. Read wrongly, the arc would not meet the line."""
    model.add_line((5, 0), (15, 0))
    model.add_arc((-10, 0), 5, 0, 180, dxfattribs={"extrusion": (0, 0, -1)})


def hatch(model):
    filled = model.add_hatch()
    filled.paths.add_polyline_path(SQUARE)
    edges = filled.paths.add_edge_path()
    edges.add_line((3, 5), (7, 5))
    edges.add_arc((5, 5), 2, 0, 180)


def hatch_over_outline(model):
    model.add_circle((0, 0), 5)
    turns = np.linspace(0, math.tau, 40, endpoint=False)
    model.add_hatch().paths.add_polyline_path(np.c_[5 * np.cos(turns), 5 * np.sin(turns)].tolist())


def annotated(model):
    square(model)
    model.add_text("note")
    model.add_linear_dim((0, -5), (0, 0), (10, 0)).render()
    model.add_point((3, 3))


def periodic_spline(model):
    turns = np.linspace(0, math.tau, 24, endpoint=False)
    model.add_spline(np.c_[5 * np.cos(turns), 5 * np.sin(turns), 0 * turns]).closed = True


SLOT = 40 + 4 * math.pi
SHAPES = {
    "lines": (square, 100, 1, 0),
    "arcs": (slot, SLOT, 1, 0),
    "bulges": (
        lambda m: m.add_lwpolyline([(0, -2, 0), (10, -2, 1), (10, 2, 0), (0, 2, 1)], "xyb", close=True),
        SLOT,
        1,
        0,
    ),
    "old polyline": (
        lambda m: m.add_polyline2d([(0, 0, 1), (4, 0, 1)], "xyb", close=True),
        4 * math.pi,
        1,
        0,
    ),
    "3D polyline": (lambda m: m.add_polyline3d([(x, y, 3) for x, y in SQUARE], close=True), 100, 1, 0),
    "whole-turn arc": (lambda m: m.add_arc((0, 0), 2, 0, 360), 4 * math.pi, 1, 0),
    "ellipse": (lambda m: m.add_ellipse((1, 1), (3, 4), 0.5), 12.5 * math.pi, 1, 0),
    "rational spline": (
        lambda m: m.add_spline().apply_construction_tool(rational_bspline_from_arc(radius=5)),
        25 * math.pi,
        1,
        0,
    ),
    "periodic spline": (periodic_spline, 25 * math.pi, 1, 0),
    "islands": (lambda m: [m.add_circle((0, 0), radius) for radius in (3, 2, 1)], 6 * math.pi, 2, 1),
    "small gaps": (lambda m: lines(m, [*SQUARE, (0, 0.004)]), 100, 1, 0),
    "spike": (lambda m: m.add_lwpolyline([(0, 0), (10, 0), (14, -3), *SQUARE[1:]], close=True), 100, 1, 0),
    "duplicates": (duplicates, 100 - 4 * math.pi, 1, 1),
    "slanted overlap": (slanted_overlap, 100, 1, 0),
    "nested blocks": (nested_blocks, 12 * SLOT, 3, 0),
    "stretched block": (stretched_block, 3 * SLOT, 1, 0),
    "flipped": (flipped, 12.5 * math.pi, 1, 0),
    "hatch": (hatch, 100 - 2 * math.pi, 1, 1),
    "hatch over outline": (hatch_over_outline, 25 * math.pi, 1, 0),
    "annotated": (annotated, 100, 1, 0),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes(name, drawn):
    draw, area, regions, holes = SHAPES[name]
    found = cadlink.inspect(drawn(draw))
    assert found["area"] == pytest.approx(area, rel=3e-4)
    assert (found["regions"], found["holes"]) == (regions, holes)
    words = {"islands": ["an island within a hole"], "nested blocks": ["3 separate pieces"]}.get(name, [])
    assert all(word in warning for word, warning in zip(words, found["warnings"], strict=True))


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_versions_and_layers(version, fmt, drawn):
    def draw(model):
        square(model, layer="Gehäuse")
        model.add_line((0, 0), (50, 50), dxfattribs={"layer": "other"})

    path = drawn(draw, version, 0, fmt)
    assert cadlink.inspect(path, layers=["GEHÄUSE"])["area"] == 100
    with pytest.raises(InputError, match="no curves on a layer 'lid'; choose from Gehäuse, other"):
        cadlink.inspect(path, layers=["lid"])


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_units(fmt, drawn):
    assert cadlink.inspect(drawn(square, units=1, fmt=fmt))["bounds"] == [0, 0, 254, 254]
    assert cadlink.inspect(drawn(square, units=1, fmt=fmt), file_units="cm")["area"] == pytest.approx(1e4)
    region = cadlink.read_region(drawn(square, units=0, fmt=fmt), units="in")
    assert region.shape().area == 100
    assert "read as in it is 10 × 10 in" in region.warnings[0]


def test_no_header_and_decimal_commas(tmp_path):
    (tmp_path / "a.dxf").write_text(
        "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0,5\n20\n0\n40\n2,5\n0\nENDSEC\n0\nEOF\n"
    )
    found = cadlink.inspect(tmp_path / "a.dxf")
    assert found["bounds"] == pytest.approx([-2, -2.5, 3, 2.5])
    assert "declares no units" in found["warnings"][0]


def test_a_gap_is_refused_with_its_place_and_drawn(drawn, cli):
    def draw(model):
        lines(model, [*SQUARE, (0, 0.08)])
        model.add_circle((5, 5), 2)

    outcome = cli("inspect", drawn(draw), "-o", "gap.png")
    assert outcome.status == 2
    assert re.search(r"gap of 0.08 mm from \(0, 0(.08)?\) to \(0, 0(.08)?\)", outcome.err)
    assert (np.asarray(Image.open("gap.png").convert("RGB")) == (0xC6, 0x28, 0x28)).all(axis=2).any()
    joined = cli("inspect", "a.dxf", "--join-tolerance", 0.1, "--json").json
    assert (joined["area"], joined["holes"]) == (pytest.approx(100 - 4 * math.pi), 1)


def hidden(model):
    square(model)
    model.doc.layers.add("old").freeze()
    model.add_circle((5, 5), 1, dxfattribs={"layer": "old"})


def center_lines(model):
    square(model)
    model.doc.linetypes.add("CENTER", [2, 1, -1])
    model.add_line((-2, 5), (12, 5), dxfattribs={"linetype": "CENTER"})


@pytest.mark.parametrize(
    ("draw", "area", "warning"),
    [
        (
            lambda m: [m.add_lwpolyline([(x + it, y + it) for x, y in SQUARE], close=True) for it in (0, 5)],
            150,
            "cross",
        ),
        (
            lambda m: [m.add_lwpolyline([(x + it, y) for x, y in SQUARE], close=True) for it in (0, 10)],
            200,
            "branch",
        ),
        (lambda m: lines(m, [(-0.2, 0), *SQUARE[1:], (0, -0.2)]), 100, "trimmed"),
        (lambda m: lines(m, [(-0.2, 0), *SQUARE[1:], (0, 0)]), 100, "trimmed"),
        (lambda m: [square(m), m.add_3dface([(0, 0), (1, 0), (1, 1)])], 100, "not read: 1 3DFACE"),
        (hidden, 100, "hidden layers"),
        (center_lines, 100, "center lines"),
    ],
)
def test_what_is_unclear_gets_a_warning(draw, area, warning, drawn):
    found = cadlink.inspect(drawn(draw))
    assert found["area"] == pytest.approx(area)
    assert [warning in it for it in found["warnings"]] == [True]


def blocks(depth, copies, loop=False):
    def draw(model):
        square(model.doc.blocks.new("b0"))
        for level in range(1, depth + 1):
            block = model.doc.blocks.new(f"b{level}")
            for _ in range(copies):
                block.add_blockref(f"b{level - 1}", (0, 0))
        if loop:
            model.doc.blocks["b0"].add_blockref(f"b{depth}", (0, 0))
        model.add_blockref(f"b{depth}", (0, 0))

    return draw


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda m: m.add_text("only words"), "no closed contour"),
        (lambda m: [square(m), m.add_line((20, 0), (30, 0))], "open"),
        (lambda m: [square(m), m.add_blockref("lost", (0, 0))], "(?i)lost|damaged"),
        (blocks(12, 10), "more than the limit"),
        (blocks(40, 1), "nested deeper"),
        (blocks(2, 1, loop=True), "contains itself"),
    ],
)
def test_drawings_that_are_refused(draw, message, drawn):
    with pytest.raises(InputError, match=message):
        cadlink.inspect(drawn(draw))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) * 3 // 4], "cut off"),
        (lambda data: b"AC1027\0\0\0" + data, "is a DWG file"),
        (lambda data: b"%PDF-1.4 " + data, "not a DXF file"),
        (lambda data: b"", "is empty"),
        (lambda data: data.replace(b" 11\n10.0", b" 11\n1O.0"), r"line \d+: '1O.0' is not a number"),
        (lambda data: data.replace(b" 11\n10.0", b" 11\nnan"), "not a number"),
    ],
)
def test_files_that_are_refused(spoil, message, drawn):
    path = drawn(square)
    path.write_bytes(spoil(path.read_bytes().replace(b"\r\n", b"\n")))
    with pytest.raises(InputError, match=message):
        cadlink.inspect(path)


@pytest.mark.long
def test_mutated_files_give_an_answer_or_a_message(drawn):
    def draw(model):
        nested_blocks(model)
        hatch(model)
        model.add_ellipse((-40, 0), (3, 4), 0.5)
        model.add_spline().apply_construction_tool(rational_bspline_from_arc(center=(0, -40), radius=5))
        model.add_lwpolyline([(50, -2, 0), (60, -2, 1), (60, 2, 0), (50, 2, 1)], "xyb", close=True)

    path, rng, outcomes = drawn(draw), np.random.default_rng(0), set()
    rows = path.read_bytes().splitlines()
    for _ in range(120):
        mutant = list(rows)
        at = rng.integers(rows.index(b"BLOCKS"), rows.index(b"OBJECTS")) | 1
        if rng.random() < 0.2:
            del mutant[at - 1 : at + rng.integers(2)]
        else:
            mutant[at] = rng.choice([b"0", b"-1", b"1e9", b"1e-30", b"1e300", b"32000", b"x", b""])
        path.write_bytes(b"\n".join(mutant))
        try:
            outcomes.add(cadlink.inspect(path)["area"] > 0)
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_a_spline_stays_within_its_stated_error(drawn):
    def draw(model):
        model.add_rational_spline([(0, 0), (30, 90), (60, -50), (90, 70), (100, -40)], [1, 3, 0.5, 2, 1])
        lines(model, [(100, -40), (100, -90), (0, -90), (0, 0)])

    path = drawn(draw)
    curve = ezdxf.readfile(path).modelspace()[0].construction_tool()
    region = cadlink.read_region(path, tolerance=0.01)
    off = shapely.distance(
        shapely.points([it.xyz[:2] for it in curve.approximate(3000)]), region.shape().boundary
    )
    assert 0.001 < off.max() <= region.error == 0.01


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("clamped", [False, True])
def test_plain_splines_against_scipy(degree, clamped):
    rng = np.random.default_rng(degree)
    controls = rng.uniform(-50, 50, 9) + 1j * rng.uniform(-50, 50, 9)
    # A straight stretch that runs past its end and back, and a double knot.
    controls[:4] = [0, 30, -10, 20]
    knots = np.sort(rng.uniform(0, 7, 10 + degree))
    if degree > 1:
        knots[degree + 2] = knots[degree + 1]
    if clamped:
        knots[:degree], knots[10:] = knots[degree], knots[9]
    curve = BSpline(knots, xy(controls), degree)(np.linspace(knots[degree], knots[9], 2000))
    path = xy(flatten_nurbs(controls, np.ones(9), knots, degree, 0.01))
    assert shapely.distance(shapely.points(curve), shapely.LineString(path)).max() <= 0.01
    assert path[[0, -1]] == pytest.approx(curve[[0, -1]])


def test_flattening_counts_toward_the_clearance_bounds(drawn):
    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    reach = design.dimensions["crank"] + 10
    path = drawn(lambda model: model.add_ellipse((-reach - 55, 0), (0, 80), 50 / 80))
    space = cadlink.Space(keep_out=[cadlink.read_region(path, tolerance=0.3)], clearance=5.001)
    found = cadlink.check(cadlink.Project(design, links=cadlink.Links(width=20), space=space))["space"]
    assert found["clearance_bounds"][0] <= 5 <= found["clearance_bounds"][1]
    assert found["verdict"] == "too-close"


def test_a_wall_given_as_inside_gets_a_hint(cli):
    spec = EXAMPLES / "housing-fits.toml"
    outcome = cli("check", spec, "--set", 'space.inside.layers=["cavity", "wall"]')
    assert outcome.status == 1
    assert "keep_out is probably meant" in outcome.err
    as_meant = cli(
        "check", spec, "--set", "space.inside=", "--set", 'space.keep_out.1.layers=["cavity", "wall"]'
    )
    assert (as_meant.status, as_meant.err) == (0, "")
