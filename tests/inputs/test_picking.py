"""A face picked by a point, whatever else is on the sheet, and what lies loose within it."""

import cmath
import itertools
import math

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image
from scipy import ndimage

import cadlink
from cadlink import InputError

from support import EXAMPLES, PRESS, need_module

PLATE = 6000 - 25 * math.pi
# With links 20 wide, the press needs x from -110 to 460 and y within ±200.
CAVITY = (-300, -300, 700, 300)


@pytest.fixture
def model():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def saved(model, tmp_path):
    def save():
        model.doc.saveas(tmp_path / "a.dxf")
        return tmp_path / "a.dxf"

    return save


def lines(model, points, **style):
    for start, end in itertools.pairwise(points):
        model.add_line(start, end, dxfattribs=style)


def box(model, left, bottom, right, top, gap=0):
    lines(model, [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom + gap)])


def plate(model):
    box(model, 0, 0, 100, 60)
    model.add_circle((50, 30), 5)


def clutter(model):
    box(model, -50, -50, 370, 250)
    box(model, 150, 0, 250, 60, gap=0.4)
    model.add_text("PLATE").set_placement((10, 10))
    model.add_linear_dim((0, -10), (0, 0), (100, 0), dimstyle="Standard").render()
    model.add_spline([(0, 100), (20, 130), (40, 90), (60, 140)])
    model.doc.linetypes.add("CENTER", [18, 12, -2, 2, -2])
    model.add_line((200, -10), (200, 70), {"linetype": "CENTER"})
    for index in range(6):
        model.add_line((300 + 5 * index, 0), (302 + 5 * index, 9))


def test_nothing_else_on_the_sheet_matters(model, saved):
    plate(model)
    clutter(model)
    model.add_line((300, 100), (320, 100))
    model.add_line((320.003, 100), (320, 120))
    region = cadlink.read_region(saved(), pick=(20, 10))
    assert sum(it.signed_area for it in region.contours) == pytest.approx(PLATE, rel=1e-12)
    assert [it.as_circle() for it in region.contours] == [None, pytest.approx((50 + 30j, 5))]
    assert (region.warnings, region.error, region.healed, region.usable) == ((), 0, 0, None)


def test_a_refusal_names_picks_that_work(model, saved, cli):
    plate(model)
    clutter(model)
    outcome = cli("inspect", saved(), "--json", "-o", "faces.png")
    assert outcome.status == 2
    assert "pick = [" in outcome.err
    assert "for the one of 100 × 60 mm" in outcome.err
    assert "join_tolerance" not in outcome.err
    assert [face["area"] for face in outcome.json["faces"]] == pytest.approx([120_000, PLATE, 25 * math.pi])
    for face in outcome.json["faces"]:
        assert all(value == round(value) for value in face["pick"])
        assert cadlink.inspect(saved(), pick=face["pick"])["area"] == pytest.approx(face["area"])
    assert "100 × 60 mm" in cli("inspect", saved()).out
    # The second face has the second tint, a pale yellow.
    pixels = np.asarray(Image.open("faces.png").convert("RGB")).astype(int)
    assert (abs(pixels - (255, 255, 209)) < 3).all(axis=2).sum() > 10_000


def test_several_picks_leave_no_wall(model, saved):
    plate(model)
    model.add_line((80, 0), (80, 60))
    assert cadlink.inspect(saved(), pick=(20, 10))["area"] == pytest.approx(PLATE - 1200)
    region = cadlink.read_region(saved(), pick=[(20, 10), (90, 10), (50, 30), (21, 10)])
    assert (len(region.contours), region.usable, region.warnings) == (1, None, ())
    assert region.shape().area == pytest.approx(6000)


def test_chain_lines_bound_no_face(model, saved):
    plate(model)
    model.doc.linetypes.add("L", [18, 12, -2, 2, -2])
    model.add_line((-5, 30), (105, 30), {"linetype": "L"})
    region = cadlink.read_region(saved(), pick=(20, 30))
    assert (region.shape().area, region.usable) == (pytest.approx(PLATE, rel=1e-5), None)
    assert ["center lines are left out" in it for it in region.warnings] == [True]


def test_a_hole_stays_a_circle_under_a_center_mark(model, saved):
    plate(model)
    for turn in (0.3, 1.9):
        ends = [50 + 30j + cmath.rect(reach, turn) for reach in (-7, 7)]
        model.add_line(*((it.real, it.imag) for it in ends))
    hole = cadlink.read_region(saved(), pick=(20, 10)).contours[1]
    assert hole.as_circle() == pytest.approx((50 + 30j, 5))


@pytest.mark.parametrize(
    ("pick", "message"),
    [
        ((100, 20), r"\(100, 20\) lies on a line"),
        ((55, 30), "lies on a line"),
        ((120, 20), r"within no closed contour; the drawing reaches from \(0, 0\) to \(250, 60\)"),
        ((200, 20), r"round the picked point \(200, 20\) is open: there is a gap of 0.4 mm from \(150, 0"),
    ],
)
def test_picks_that_are_refused(pick, message, model, saved):
    plate(model)
    box(model, 150, 0, 250, 60, gap=0.4)
    with pytest.raises(InputError, match=message):
        cadlink.read_region(saved(), pick=pick, origin=(7, 9), scale=1)


def verdict(path, role="inside", **keys):
    region = cadlink.read_region(path, **{"pick": (-250, 250)} | keys)
    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    return cadlink.check(
        cadlink.Project(design, links=cadlink.Links(width=20), space=cadlink.Space(**{role: region}))
    )


@pytest.mark.parametrize(
    "draw",
    [
        lambda m: m.add_line((0, 300), (0, 50)),
        lambda m: m.add_line((0, 50), (1, 51)),
        lambda m: m.add_lwpolyline([(0, 300), (0, 50), (0, 300)]),
        lambda m: m.add_arc((0, 0), 50, 10, 80),
        # The whole mechanism stands within these bosses, and touches no line of them.
        lambda m: box(m, -200, -220, 600, 220, gap=3),
        lambda m: lines(m, [(-200, 298), (-200, -220), (600, -220), (600, 300)]),
        lambda m: [m.add_arc((190, 0), 292, 2, 358), m.add_circle((190, 280), 3)],
    ],
)
def test_loose_lines_are_obstacles(draw, model, saved):
    box(model, *CAVITY)
    draw(model)
    found = verdict(saved())
    assert found["space"]["verdict"] == "collides"
    assert any("loose lines lie within the picked face" in it for it in found["warnings"])
    assert cadlink.inspect(saved(), pick=(-250, 250))["area"] == pytest.approx(600_000, rel=1e-4)
    found = verdict(saved(), ignore_loose=True)
    assert found["space"]["verdict"] == "fits"
    assert not any("loose lines" in it for it in found["warnings"])


def test_the_bounds_hold_the_distance_to_a_rib(model, saved):
    box(model, *CAVITY)
    reach = cadlink.quick_return(stroke=200, time_ratio=1.2).dimensions["crank"] + 10
    model.add_line((-300, 0), (-reach - 7, 0))
    low, high = verdict(saved())["space"]["clearance_bounds"]
    assert 6.98 < low <= 7 <= high < 7.02


def test_fit_keeps_clear_of_a_rib(model, saved):
    rib = [(-400, 20), (500, 20)]
    box(model, -400, -300, 700, 300)
    model.add_line(*rib)
    space = cadlink.Space(inside=cadlink.read_region(saved(), pick=(0, 0)), clearance=2)
    fitted = cadlink.fit(cadlink.Project(cadlink.quick_return(stroke=200, time_ratio=1.2), space=space))
    assert cadlink.envelope(fitted.project).distance(shapely.LineString(rib)) >= 2


@pytest.mark.parametrize("ignore_loose", [False, True])
def test_a_leak_is_told_in_the_coordinates_of_the_file(ignore_loose, model, saved):
    box(model, -50, -50, 370, 250)
    box(model, 150, 0, 250, 60, gap=0.4)
    region = cadlink.read_region(saved(), pick=(200, 20), origin=(150, 0), scale=2, ignore_loose=ignore_loose)
    assert region.shape().bounds == (-400, -100, 440, 500)
    assert "leaks" in region.warnings[0]
    assert "a gap of 0.8 mm from (150, 0) to (150, 0.4)" in region.warnings[0]
    closed = cadlink.read_region(saved(), pick=(200, 20), origin=(150, 0), scale=2, join_tolerance=0.88)
    assert (closed.shape().bounds, closed.warnings) == ((0, 0, 200, 120), ())


def test_a_keep_out_tells_of_what_stands_in_its_cavity(model, saved):
    box(model, -400, -400, 800, 400)
    box(model, *CAVITY)
    assert verdict(saved(), "keep_out", pick=(-350, 0))["warnings"] == []
    model.add_circle((0, 50), 9)
    (warning,) = verdict(saved(), "keep_out", pick=(-350, 0))["warnings"]
    assert "no part of the keep_out" in warning
    assert verdict(saved(), "keep_out", pick=[(-350, 0), (0, 50)])["space"]["verdict"] == "collides"


def test_a_tangle_is_an_obstacle_and_bounds_nothing_else(model, saved, monkeypatch):
    monkeypatch.setattr("cadlink.inputs.dxf.arrangement.MOST_CROSSINGS", 100)
    plate(model)
    box(model, -50, -50, 370, 250)
    scribble = np.random.default_rng(0).uniform(200, 220, (400, 2))
    model.add_lwpolyline(scribble)
    assert cadlink.inspect(saved(), pick=(20, 10))["area"] == pytest.approx(PLATE)
    region = cadlink.read_region(saved(), pick=(150, 150))
    assert "cross too often" in region.warnings[-1]
    usable = cadlink.Region(region.usable).shape().buffer(-region.error - region.healed)
    assert not usable.intersects(shapely.LineString(scribble))


def test_many_holes_stay_exact(model, saved):
    box(model, 0, 0, 100, 100)
    for x, y in itertools.product(range(3, 98, 6), repeat=2):
        model.add_circle((x, y), 2)
    # It clears four holes by less than their coarse chords stray.
    model.add_circle((6, 6), math.sqrt(18) - 2.002)
    found = cadlink.inspect(saved(), pick=(99, 99), join_tolerance=0.001)
    assert found["holes"] == 257
    assert found["area"] == pytest.approx(1e4 - math.pi * (1024 + (math.sqrt(18) - 2.002) ** 2), rel=1e-12)


@pytest.mark.parametrize("plane", ["XZ", "YZ"])
def test_a_drawing_in_another_plane(plane, model, saved):
    def lifted(x, y):
        return (x, 7, y) if plane == "XZ" else (7, x, y)

    lines(model, [lifted(*it) for it in [(0, 0), (100, 0), (100, 60), (0, 60), (0, 0)]])
    normal = (0, -1, 0) if plane == "XZ" else (1, 0, 0)
    model.add_circle(ezdxf.math.OCS(normal).from_wcs(lifted(30, 20)), 5, {"extrusion": normal})
    assert [f"drawn in the {plane} plane" in it for it in cadlink.inspect(saved())["warnings"]] == [True]
    region = cadlink.read_region(saved(), plane=plane, origin=(10, 5), pick=(90, 50))
    assert (region.shape().bounds, region.warnings) == ((-10, -5, 90, 55), ())
    assert region.contours[1].as_circle() == pytest.approx((20 + 15j, 5))
    with pytest.raises(InputError, match=f"drawn in the {plane} plane, and plane says XY"):
        cadlink.read_region(saved(), plane="XY")


def test_an_outline_from_a_nest_and_saving(model, saved, spec, tmp_path):
    """The crank is drawn at 1:2 in a file in cm."""
    model.doc.units = ezdxf.units.CM
    length = cadlink.quick_return(stroke=200, time_ratio=1.2).dimensions["crank"] / 20
    box(model, -40, -40, 80, 40)
    box(model, 9, 19, 11 + length, 21)
    box(model, 30, 19, 40, 21, gap=0.1)
    for x in (10, 10 + length):
        model.add_circle((x, 20), 0.25)
    saved()
    keys = "pick = [12, 20]\norigin = [10, 20]\nscale = 2\n"
    housing = '[space.inside]\ndxf = "a.dxf"\npick = [[0, 0], [12, 20]]\nscale = 2\nignore_loose = true\nplane = "XY"\n'
    project = cadlink.load(spec(f'[links.crank]\noutline = "a.dxf"\n{keys}{housing}', PRESS))
    assert project.links.each["crank"].outline.shape().bounds == pytest.approx(
        (-20, -20, 20 * length + 20, 20)
    )
    assert cadlink.envelope(project).bounds[0] == pytest.approx(-math.hypot(20 * length + 20, 20), abs=0.02)
    cadlink.save(project, tmp_path / "again.toml")
    again = cadlink.load(tmp_path / "again.toml")
    assert (again.links, again.space) == (project.links, project.space)


def test_the_command_takes_svg(cli, tmp_path):
    (tmp_path / "a.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="80mm" viewBox="0 0 100 80">'
        '<path d="M10 10h30v20h-30z M60 40h10v10h-10z M0 70h9" fill="none" stroke="black" stroke-width="0.1"/></svg>'
    )
    found = cli("inspect", "a.svg", "--pick", "20,60", "--origin", "10,50", "--scale", 2, "--json").json
    assert found["bounds"] == pytest.approx([0, 0, 60, 40], abs=1e-4)
    assert "y runs up" in cli("inspect", "a.svg", "--pick", "20,20").err
    assert "--pick takes a point as X,Y" in cli("inspect", "a.svg", "--pick", "20").err


def test_the_command_takes_step(cli):
    need_module("OCP")
    from OCP import BRepPrimAPI, STEPControl

    writer = STEPControl.STEPControl_Writer()
    writer.Transfer(BRepPrimAPI.BRepPrimAPI_MakeBox(40, 30, 20).Shape(), STEPControl.STEPControl_AsIs)
    writer.Write("a.step")
    found = cli("inspect", "a.step", "--plane", "xz", "--at", -5, "--json", "-o", "a.png").json
    assert found["solids"] == 1
    assert [*found["bounds"], *found["depth"]] == pytest.approx([0, 0, 40, 20, -25, 5])
    assert Image.open("a.png").convert("RGB").getpixel((350, 300)) != (255, 255, 255)


def test_the_example():
    found = cadlink.check(cadlink.load(EXAMPLES / "picked-drawing.toml"))
    assert found["space"]["verdict"] == "fits"
    assert ["center lines are left out" in it for it in found["warnings"]] == [True]


@pytest.mark.parametrize("seed", range(12))
def test_against_a_flood_fill(seed, model, saved):
    """Lines on a grid overlap, end on each other, cross and hang loose. The sheet is then turned and moved."""
    rng, size = np.random.default_rng(seed), 9
    turn, shift = cmath.rect(rng.choice([1, 7.3]), rng.choice([0, 0.4])), complex(*rng.integers(-500, 500, 2))
    walls = np.zeros((2 * size + 1, 2 * size + 1), bool)
    strokes = [(0, 0, size, 0), (0, 0, 0, size), (size, 0, size, size), (0, size, size, size)]
    for _ in range(22):
        (low, high), level = sorted(rng.integers(0, size + 1, 2)), rng.integers(0, size + 1)
        strokes.append((low, level, high, level) if rng.random() < 0.5 else (level, low, level, high))

    def placed(x, y):
        point = complex(x, y) * turn + shift
        return point.real, point.imag

    for x0, y0, x1, y1 in strokes:
        model.add_line(placed(x0, y0), placed(x1, y1))
        walls[2 * x0 : 2 * x1 + 1, 2 * y0 : 2 * y1 + 1] |= (x0, y0) != (x1, y1)
    rooms = ndimage.label(~walls)[0][1::2, 1::2]
    cells = rng.integers(0, size, (rng.integers(1, 4), 2))
    flooded = np.isin(rooms, rooms[tuple(cells.T)])
    region = cadlink.read_region(saved(), pick=[placed(x + 0.5, y + 0.5) for x, y in cells])
    shape, usable = region.shape(), cadlink.Region(region.usable or region.contours).shape()
    assert shape.area == pytest.approx(flooded.sum() * abs(turn) ** 2)
    for x, y in np.ndindex(size, size):
        assert shapely.contains_xy(shape, *placed(x + 0.5, y + 0.5)) == flooded[x, y]
        # A wall with one room on both sides is loose.
        if x and rooms[x - 1, y] == rooms[x, y] and walls[2 * x, 2 * y + 1]:
            assert not shapely.contains_xy(usable, *placed(x, y + 0.5))
    assert all(shapely.contains_xy(usable, *placed(x + 0.5, y + 0.5)) for x, y in cells)
