import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink.analysis.study import Study
from cadlink.export.dxf.cut_files import envelope_document

from designs import TYPES, distance_to_poses, joint_paths, poses, random_design, randomly_placed

TOLERANCE = 0.01


def edge_samples(rng, area, count):
    """Corners, where an outer polygon is furthest out, and points between them."""
    corners = shapely.points(shapely.get_coordinates(area))
    along = shapely.line_interpolate_point(area.boundary, rng.random(count), normalized=True)
    return np.append(rng.choice(corners, count), along)


def assert_holds_every_pose(area, cores, radius):
    shapely.prepare(area)
    assert shapely.covers(area, cores).all()
    if radius:
        assert not shapely.dwithin(area.boundary, cores[::5], radius).any()


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.long(but=4)
def test_holds_every_pose_and_exceeds_by_at_most_the_tolerance(seed):
    rng = np.random.default_rng(seed)
    design = randomly_placed(rng, random_design(rng, TYPES[seed % 4]), reach=1e6 if seed > 11 else 1e3)
    tolerance = [0.01, 0.1, 0.003][seed % 3]
    width = design.linkage.size * rng.uniform(0.01, 0.12)
    links = cadlink.Links(width=width, pin=width / 20)
    project = cadlink.Project(design, links=links, space=cadlink.Space(tolerance=tolerance))
    for link, (cores, radius) in poses(project, steps=3001).items():
        area = cadlink.envelope(project, link)
        assert area.is_valid
        assert_holds_every_pose(area, cores, radius)
        assert area.difference(cadlink.envelope(project)).area < 1e-9 * area.length
        excess = distance_to_poses(edge_samples(rng, area, 40), project, link)
        assert excess.min() >= 0
        assert excess.max() <= tolerance


def assert_area(area, exact):
    assert exact <= area.area <= exact + TOLERANCE * area.length


def test_closed_form_areas():
    links = cadlink.Links(width=20, slider=(50, 30))
    turning = cadlink.Project(cadlink.quick_return(stroke=200, time_ratio=1.2), links=links)
    assert_area(cadlink.envelope(turning, "crank"), np.pi * (turning.design.dimensions["crank"] + 10) ** 2)
    assert_area(cadlink.envelope(turning, "slider"), 250 * 30)
    swinging = cadlink.Project(cadlink.slider_rocker(stroke=200, output_angle=100), links=links)
    rocker, swing = swinging.design.dimensions["rocker"], np.radians(100)
    sector = swing / 2 * rocker**2
    assert_area(cadlink.envelope(swinging, "rocker"), sector + 10 * rocker * (2 + swing) + np.pi * 10**2)


def hook(length, path):
    """A concave link: two bosses joined by a bent arm with a window, drawn turned and away from the origin."""
    document = ezdxf.new(units=4)
    model = document.modelspace()
    outline = [
        (-12, 0, 1),
        (12, 0, 0),
        (12, 40, 0),
        (length - 12, 40, 0),
        (length - 12, 0, 1),
        (length + 12, 0, 0),
    ]
    model.add_lwpolyline([*outline, (length + 12, 64, 0), (-12, 64, 0)], format="xyb", close=True)
    model.add_lwpolyline([(20, 46), (40, 46), (40, 58), (20, 58)], close=True)
    for x in (0, length):
        model.add_circle((x, 0), 4)
    for entity in model:
        entity.rotate_z(0.4).translate(300, -70, 0)
    document.saveas(path)
    bosses = shapely.buffer(shapely.points([(0, 0), (length, 0)]), 12, quad_segs=128)
    arm = (
        shapely.box(-12, 0, length + 12, 64)
        - shapely.box(12, -1, length - 12, 40)
        - shapely.box(20, 46, 40, 58)
    )
    return shapely.union_all([arm, *bosses])


@pytest.mark.parametrize(("link", "ends"), [("coupler", ("A", "B")), ("crank", ("A0", "A"))])
def test_own_concave_outline(link, ends, tmp_path):
    design = cadlink.quick_return(stroke=200, time_ratio=1.2).placed(angle=25, origin=(1e4, 0))
    part = hook(design.dimensions[link], tmp_path / "hook.dxf")
    own = cadlink.LinkSize(outline=cadlink.read_region(tmp_path / "hook.dxf"))
    project = cadlink.Project(design, links=cadlink.Links(each={link: own}))
    area = cadlink.envelope(project, link)
    at = joint_paths(design, steps=60_000)
    origins, turns = at[ends[0]], (at[ends[1]] - at[ends[0]]) / design.dimensions[link]
    edge = shapely.get_coordinates(shapely.segmentize(part, 3)) @ [1, 1j]
    everywhere = origins[::97, None] + turns[::97, None] * edge
    assert shapely.intersects_xy(area, everywhere.real, everywhere.imag).all()
    # Seen from the link, a point of the envelope's edge runs along a curve that comes within the tolerance.
    shapely.prepare(part)
    for place in shapely.get_coordinates(edge_samples(np.random.default_rng(0), area, 25)) @ [1, 1j]:
        seen = (place - origins) / turns
        assert shapely.dwithin(part, shapely.linestrings(seen.real, seen.imag), TOLERANCE)
    assert cadlink.check(project)["links"][link]["pins"] == dict.fromkeys(ends, 8)


def test_a_real_void_stays():
    """The coupler of a drag link goes round the frame without ever crossing it."""
    joints = {"A0": (0, 0), "B0": (20, 0), "A": (0, 100), "B": (70, 80)}
    bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"], "rocker": ["B0", "B"]}
    design = cadlink.linkage(fixed=["A0", "B0"], driver="crank", joints=joints, bodies=bodies)
    area = cadlink.envelope(cadlink.Project(design, links=cadlink.Links(width=10)), "coupler")
    at = joint_paths(design, steps=4000)
    swept = shapely.linestrings(
        np.stack([at["A"].real, at["B"].real], 1), np.stack([at["A"].imag, at["B"].imag], 1)
    )
    (void,) = area.interiors
    assert void.distance(shapely.Point(0, 0)) == pytest.approx(
        shapely.distance(swept, shapely.Point(0, 0)).min() - 5, abs=TOLERANCE
    )


@pytest.mark.parametrize("type", TYPES)
def test_the_dxf_is_light_and_keeps_the_guarantee(type):
    rng = np.random.default_rng(5)
    project = cadlink.Project(randomly_placed(rng, random_design(rng, type, size=400)))
    (contour,) = envelope_document(Study.of(project)).modelspace()
    assert contour.closed
    assert len(contour) < 150
    area = shapely.Polygon([(point.x, point.y) for point in flattened(contour)])
    every = poses(project, steps=1500)
    for cores, radius in every.values():
        assert_holds_every_pose(area, cores, radius)
    places = edge_samples(rng, area, 30)
    assert np.min([distance_to_poses(places, project, link) for link in every], axis=0).max() <= TOLERANCE


def flattened(polyline):
    """By ezdxf's own reading of the bulges."""
    for piece, (x, y) in zip(polyline.virtual_entities(), polyline.get_points("xy"), strict=True):
        run = [piece.dxf.start, piece.dxf.end] if piece.dxftype() == "LINE" else list(piece.flattening(1e-4))
        yield from (run if run[0].isclose((x, y), abs_tol=1e-5) else run[::-1])[:-1]


def test_too_fine_a_tolerance_is_refused():
    project = cadlink.Project(
        cadlink.quick_return(stroke=200, time_ratio=1.2), space=cadlink.Space(tolerance=1e-9)
    )
    with pytest.raises(cadlink.InputError, match="least tolerance"):
        cadlink.envelope(project)
