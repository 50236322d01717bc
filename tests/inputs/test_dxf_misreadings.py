"""Drawings whose plain reading is wrong: each is read right, or gets a warning."""

import cmath
import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip
from shapely import affinity

import cadlink
from cadlink import InputError

PLATE, DISC = 10_000, 900 * math.pi
CHAIN = [12, -2, 2, -2]


@pytest.fixture
def model():
    return ezdxf.new(units=4).modelspace()


@pytest.fixture
def saved(model, tmp_path):
    def save(fmt="asc"):
        model.doc.saveas(tmp_path / "a.dxf", fmt=fmt)
        return tmp_path / "a.dxf"

    return save


@pytest.fixture
def expect(saved):
    def check(area, *warnings, fmt="asc", **options):
        found = cadlink.inspect(saved(fmt), **options)
        assert found["area"] == pytest.approx(area, rel=1e-5)
        assert len(found["warnings"]) == len(warnings), found["warnings"]
        for words, warning in zip(warnings, found["warnings"], strict=True):
            assert words in warning

    return check


def corners(half):
    return [(-half, -half), (half, -half), (half, half), (-half, half)]


def plate(layout, half=50, **style):
    layout.add_lwpolyline(corners(half), close=True, dxfattribs=style)


def linetype(model, name, pattern):
    model.doc.linetypes.add(name, [sum(map(abs, pattern)), *pattern])


@pytest.mark.parametrize(
    ("name", "pattern", "area", "warning"),
    [
        ("L7", CHAIN, PLATE, "left out (linetype L7 on layer 'marks')"),
        ("L7", [0, -2, 12, -2], PLATE, "close a contour"),
        ("L7", [12, -2, 2, -2, 2, -2], PLATE, "left out"),
        ("L7", [4, -2, 4, -2, 4], PLATE, "left out"),
        ("HIDDEN", CHAIN, PLATE, "left out"),
        ("CENTER2", [], PLATE, "left out"),
        ("Mittellinie", None, PLATE, "left out"),
        ("L7", [4, -2], PLATE - DISC, "not continuous are read as edges (linetype L7 on layer 'marks')"),
        ("L7", [2, -2, 4, -2, 2], PLATE - DISC, "not continuous"),
        ("L7", [0, -2], PLATE - DISC, "not continuous"),
        ("HIDDEN", None, PLATE - DISC, "not continuous"),
        ("L7", None, PLATE - DISC, "does not define"),
        ("Linie mittel", [], PLATE - DISC, None),
    ],
)
def test_linetypes(name, pattern, area, warning, model, expect):
    if pattern is not None:
        linetype(model, name, pattern)
    plate(model)
    model.add_circle((0, 0), 30, {"linetype": name, "layer": "marks"})
    expect(area, *filter(None, [warning]))


@pytest.mark.parametrize(
    ("own", "insert"),
    [({"layer": "m"}, {}), ({}, {"layer": "m"}), ({"linetype": "ByBlock"}, {"linetype": "l7"})],
)
def test_an_inherited_chain_linetype(own, insert, model, expect):
    linetype(model, "L7", CHAIN)
    model.doc.layers.add("m", linetype="L7")
    model.doc.blocks.new("b").add_circle((0, 0), 30, own)
    model.add_blockref("b", (0, 0), insert)
    plate(model)
    expect(PLATE, "left out")


def test_only_chain_lines(model, expect):
    linetype(model, "L7", CHAIN)
    model.add_circle((0, 0), 30, {"linetype": "L7"})
    expect(DISC, "only chain lines")
    plate(model, linetype="L7")
    expect(PLATE, "only chain lines", "pitch circles")


def test_a_layer_named_for_center_lines(model, expect):
    model.add_circle((0, 0), 30, {"layer": "Pitch_circle"})
    expect(DISC)
    plate(model)
    expect(PLATE - DISC, "Pitch_circle")
    expect(PLATE, layers=["0"])


@pytest.mark.parametrize("count", [3, 8])
def test_a_continuous_bolt_circle(count, model, expect):
    model.add_circle((0, 0), 45)
    model.add_circle((0, 0), 30)
    for index in range(count):
        center = cmath.rect(30, 0.2 + math.tau * index / count)
        model.add_circle((round(center.real, 2), round(center.imag, 2)), 3)
    expect((45**2 - 9 * count) * math.pi, "pitch circles")


PITCH_CIRCLES = {
    "circle": lambda m: m.add_circle((0, 0), 30),
    "halves": lambda m: [m.add_arc((0, 0), 30, it, it + 180) for it in (0, 180)],
    "thirds": lambda m: [m.add_arc((0, 0), 30, it, it + 120) for it in (10, 130, 250)],
    "polyline": lambda m: m.add_lwpolyline([(0, 30, -1), (0, -30, -1)], "xyb", close=True),
    "ellipse": lambda m: m.add_ellipse((0, 0), (30, 0), 1),
}


@pytest.mark.parametrize("pick", [None, (45, 45)])
@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("name", PITCH_CIRCLES)
def test_a_pitch_circle_however_it_is_drawn(name, count, pick, model, expect):
    for start, end in zip(corners(50), corners(50)[1:] + corners(50)[:1], strict=True):
        model.add_line(start, end)
    PITCH_CIRCLES[name](model)
    for center in (cmath.rect(30, math.tau * index / count) for index in range(count)):
        for start in (0, 180):
            model.add_arc((center.real, center.imag), 3, start, start + 180)
    expect(PLATE - 9 * count * math.pi, "pitch circles are left out", pick=pick)


def test_a_circle_through_one_hole_gets_a_warning(model, saved):
    plate(model)
    model.add_circle((0, 0), 30)
    model.add_circle((30, 0), 3)
    (warning,) = cadlink.inspect(saved(), pick=(45, 45))["warnings"]
    assert "may be pitch circles" in warning


@pytest.mark.parametrize("drawn", [False, True])
@pytest.mark.parametrize(("style", "area"), [(0, PLATE - DISC + 400), (1, PLATE - DISC), (2, PLATE)])
def test_island_styles(style, area, drawn, model, expect):
    hatch = model.add_hatch()
    hatch.dxf.hatch_style = style
    hatch.paths.add_polyline_path(corners(10))
    edges = hatch.paths.add_edge_path()
    edges.add_arc((0, 0), 30, 0, 180, ccw=False)
    edges.add_arc((0, 0), 30, 180, 360, ccw=False)
    hatch.paths.add_polyline_path(corners(50))
    if drawn:
        plate(model)
        plate(model, 10)
        model.add_circle((0, 0), 30)
    if style:
        expect(area, *(["read as filled"] if drawn else []))
    else:
        expect(area, "an island")


@pytest.mark.parametrize("radius", [30, 0.1])
def test_a_hatch_over_a_hole_that_it_does_not_know(radius, model, expect):
    model.add_hatch().paths.add_polyline_path(corners(50))
    model.add_circle((0, 0), radius)
    expect(PLATE - math.pi * radius**2, "a hatch fills (0, 0)")


def clipped(layout, block, boundary, at=(0, 0), **placing):
    clip = XClip(layout.add_blockref(block, at, placing))
    clip.set_block_clipping_path(boundary)
    return clip


@pytest.fixture
def block(model):
    part = model.doc.blocks.new("part", base_point=(3, 4))
    plate(part)
    part.add_circle((0, 0), 30)
    return part


@pytest.mark.parametrize(
    ("boundary", "area"),
    [
        ([(0, 0), (80, 80)], (PLATE - DISC) / 4),
        (corners(50), PLATE - DISC),
        ([(-50, 0), (50, 50)], (PLATE - DISC) / 2),
        ([(35, 35), (45, 45)], 100),
        (corners(30), 3600 - DISC),
    ],
)
def test_a_clip_closes_what_it_cuts(boundary, area, block, model, saved):
    block.add_line((90, 90), (99, 99))
    clipped(model, "part", boundary, (7, 9), rotation=25, xscale=-2, yscale=2)
    assert cadlink.inspect(saved())["area"] == pytest.approx(4 * area, rel=1e-4)


def test_nested_clips_against_polygons(block, model, saved):
    rng, outer = np.random.default_rng(1), model.doc.blocks.new("outer")
    part = shapely.box(-50, -50, 50, 50) - shapely.Point(0, 0).buffer(30, 512)
    for _ in range(8):
        first, second = (shapely.MultiPoint(rng.uniform(-70, 70, (9, 2))).convex_hull for _ in range(2))
        turn, stretch = rng.uniform(0, 360), rng.choice([1, -1, 1.5])
        model.delete_all_entities()
        outer.delete_all_entities()
        clipped(outer, "part", first.exterior.coords, rotation=turn, xscale=stretch)
        clipped(model, "outer", second.exterior.coords)
        inner = affinity.scale(affinity.translate(part & first, -3, -4), stretch, 1, origin=(0, 0))
        region = cadlink.read_region(saved())
        assert (region.shape() ^ (affinity.rotate(inner, turn, (0, 0)) & second)).area < 0.3
        assert len(region.warnings) == (shapely.get_num_geometries(region.shape()) > 1)


def test_clips_switched_off_inverted_and_arrayed(block, model, expect, saved):
    clip = clipped(model, "part", [(0, 0), (80, 80)])
    clip.disable_clipping()
    expect(PLATE - DISC)
    clip.enable_clipping()
    clip.invert_clipping_path(ignore_acad_compatibility=True)
    expect(0.75 * (PLATE - DISC), "inverted")
    model[0].grid((2, 1), (200, 200))
    with pytest.raises(InputError, match="explode the array"):
        cadlink.inspect(saved())


def test_a_two_corner_clip_is_upright_in_its_own_axes(model, expect):
    plate(model.doc.blocks.new("part"))
    clip = clipped(model, "part", [(0, 0), (20, 10)], rotation=30)
    clip.get_spatial_filter().set_inverse_insert_matrix(Matrix44.z_rotate(math.radians(-30)))
    expect(200)


def test_a_clipped_hatch_and_an_open_contour(model, expect, saved):
    part = model.doc.blocks.new("part")
    part.add_hatch().paths.add_polyline_path(corners(50))
    clipped(model, "part", [(0, 0), (80, 80)])
    expect(PLATE / 4)
    part.add_line((60, 60), (99, 99))
    with pytest.raises(InputError, match="open"):
        cadlink.inspect(saved())


def dimension(layout, factor=1, text="<>"):
    layout.add_linear_dim((0, -60), (-50, -50), (50, -50), text=text, override={"dimlfac": factor}).render()


@pytest.mark.parametrize(
    ("draw", "scale"),
    [
        (lambda m: dimension(m, 0.5), 0.5),
        (lambda m: dimension(m, text="%%c250,0"), 2.5),
        (lambda m: dimension(m, 2 / 25.4), 2),
        (lambda m: [dimension(m, 2), m.query("DIMENSION")[0].dxf.set("geometry", "gone")], 2),
        (lambda m: m.add_text("SCALE 1:2"), 2),
        (lambda m: m.add_mtext(r"Deckel\P{\H2x;Maßstab: 5 : 1}"), 0.2),
        (lambda m: [m.add_text("Scale"), m.add_text("1:10")], 10),
        (lambda m: dimension(m, 1 / 25.4), None),
        (lambda m: dimension(m, -2), None),
        (lambda m: dimension(m, text="100.4"), None),
        (lambda m: dimension(m, text="4 HOLES"), None),
        (lambda m: [dimension(m), m.add_text("SCALE 1:2")], None),
        (lambda m: [m.add_text(it) for it in ("TAPER 1:10", "12:30", "SCALE 1:1")], None),
        (lambda m: m.doc.paperspace().add_text("SCALE 1:2"), None),
    ],
)
def test_signs_of_a_scale(draw, scale, model, expect):
    plate(model)
    draw(model)
    if scale is None:
        expect(PLATE)
    else:
        expect(PLATE, f"set scale = {scale}")
        expect(PLATE * scale**2, scale=scale)
        expect(PLATE * 9, f"set scale = {scale}", scale=3)


def test_a_factor_of_an_inch(model, expect):
    plate(model, 5)
    dimension(model, 25.4)
    expect(100, "set units")
    expect(254**2, file_units="in")


def test_an_enlarged_block_beside_a_true_view(model, expect):
    view = model.doc.blocks.new("view")
    plate(view)
    dimension(view)
    model.add_blockref("view", (0, 0), {"xscale": 2, "yscale": 2})
    model.add_blockref("view", (300, 0))
    expect(5 * PLATE, "2 separate pieces", "parts drawn at 2:1")
    expect(5 * PLATE, "2 separate pieces", scale=1)


def test_scale_in_a_spec_and_on_the_command_line(model, saved, cli, tmp_path):
    model.add_circle((10, 0), 5)
    assert cli("inspect", saved(), "--scale", 2, "--json").json["bounds"] == pytest.approx([10, -10, 30, 10])
    assert "scale must be greater than 0" in cli("inspect", saved(), "--scale", 0).err
    (tmp_path / "a.toml").write_text(
        '[mechanism]\ntype = "quick-return"\nstroke = 200\ntime_ratio = 1.2\n'
        '[space.inside]\ndxf = "a.dxf"\nscale = 4\n'
    )
    inside = cadlink.load(tmp_path / "a.toml").space.inside
    assert inside.shape().bounds == pytest.approx((20, -20, 60, 20), abs=0.01)


@pytest.mark.parametrize(
    ("code", "half", "side", "warned"),
    [
        (1, 25, 1270, True),
        (1, 18.5, 939.8, False),
        (2, 5, 3048, True),
        (6, 1, 2000, True),
        (4, 900, 1800, False),
    ],
)
def test_units_that_make_it_implausibly_large(code, half, side, warned, model, expect):
    model.doc.units = code
    plate(model, half)
    expect(side**2, *([f"{side} × {side} mm"] if warned else []))
    expect((50.8 * half) ** 2, file_units="in")


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_damage_counts_only_where_a_shape_is_lost(fmt, model, expect, saved):
    def spoil(layout):
        layout.add_spline(dxfattribs={"layer": "logo"}).control_points = [(0, 0), (1, 1), (2, 0), (3, 3)]
        layout[-1].knots = [0, 0, 0, 0, 0.125, 0.125, 0.125, 0.125]
        layout[-1].dxf.degree = 7

    plate(model, layer="part")
    model.add_text("x", dxfattribs={"style": "gone", "linetype": "gone"})
    model.add_line((-60, 0), (60, 0), {"linetype": "CENTER"})
    spoil(model.doc.paperspace())
    spoil(model.doc.blocks.new("unused"))
    expect(PLATE, "center lines", fmt=fmt)
    spoil(model)
    expect(PLATE, layers=["part"], fmt=fmt)
    with pytest.raises(InputError, match="its SPLINE on layer 'logo' has too few control points"):
        cadlink.inspect(saved(fmt))


def test_a_shape_outside_all_sections(tmp_path):
    circle = "0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n{}\n"
    (tmp_path / "a.dxf").write_text(
        f"0\nSECTION\n2\nENTITIES\n{circle.format(2)}0\nENDSEC\n{circle.format(5)}0\nEOF\n"
    )
    with pytest.raises(InputError, match="outside all sections"):
        cadlink.inspect(tmp_path / "a.dxf")
