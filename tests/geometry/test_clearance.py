import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Region, Space

from designs import TYPES, joint_paths, largest_step, poses, random_design, randomly_placed

DESIGN = cadlink.quick_return(stroke=200, time_ratio=1.2)
LINKS = cadlink.Links(width=20, slider=(40, 30))
REACH = DESIGN.dimensions["crank"] + 10


def checked(design=DESIGN, **space):
    return cadlink.check(cadlink.Project(design, links=LINKS, space=Space(**space)))


def random_space(rng, envelope):
    """The space, and each obstacle as its core and radius for brute force."""
    xmin, ymin, xmax, ymax = envelope.bounds
    size = max(xmax - xmin, ymax - ymin)
    box = np.array(envelope.bounds) + size * rng.uniform(-0.004, 0.1, 4) * [-1, -1, 1, 1]
    center, corner = (
        np.array(
            envelope.buffer(size * rng.uniform(0.02, 0.1))
            .exterior.interpolate(rng.random(), normalized=True)
            .coords[0]
        )
        for _ in range(2)
    )
    radius = size * rng.uniform(0.001, 0.04)
    dart = corner + size * 0.03 * np.array([(-1, -1), (0, -0.3), (1, -1), (0, 1)])
    space = Space(
        inside=Region.box(*box),
        keep_out=[Region.circle(*center, 2 * radius, name="circle"), Region.polygon(dart, name="dart")],
        clearance=size * 0.01,
        tolerance=0.01,
    )
    outside = shapely.box(*box).buffer(size) - shapely.box(*box)
    return space, {
        "inside": (outside, 0),
        "circle": (shapely.Point(center), radius),
        "dart": (shapely.Polygon(dart), 0),
    }


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.long(but=4)
def test_the_true_clearance_lies_within_its_bounds(seed):
    rng = np.random.default_rng(seed)
    design = randomly_placed(rng, random_design(rng, TYPES[seed % 4]), reach=1e6 if seed > 15 else 1e3)
    space, obstacles = random_space(rng, cadlink.envelope(design))
    project = cadlink.Project(design, space=space)
    result, every = cadlink.check(project)["space"], poses(project, steps=20_000)
    inputs = cadlink.table(project, steps=20_000)["input"]
    for name, (core, radius) in obstacles.items():
        found = result["regions"][name]
        gaps = {
            link: shapely.distance(cores, core) - radius - grown for link, (cores, grown) in every.items()
        }
        sampled = max(0, min(gap.min() for gap in gaps.values()))
        low, high = found["clearance_bounds"]
        assert low <= sampled <= high + max(largest_step(cores) for cores, _ in every.values()) / 2
        assert high - low <= 0.01
        assert found["verdict"] == (
            "collides" if sampled == 0 else "fits" if sampled >= space.clearance else "too-close"
        )
        worst = found["worst"]
        (there,), grown = poses(project, at=[worst["input"]])[worst["link"]]
        assert low - 1e-8 <= max(0, there.distance(core) - radius - grown) <= high + 0.01
        assert there.distance(shapely.Point(worst["point"])) <= grown + 1e-6
        for link, gap in gaps.items():
            listed = np.zeros(len(inputs), bool)
            for it in result["collisions"]:
                if (it["link"], it["obstacle"]) == (link, name):
                    for turn in (-360, 0, 360) if design.linkage.full_turn else (0,):
                        listed |= (min(it["inputs"]) <= inputs + turn) & (inputs + turn <= max(it["inputs"]))
            assert np.count_nonzero(listed != (gap <= 0)) <= 20
    assert result["clearance"] == min(it["clearance"] for it in result["regions"].values())


@pytest.mark.parametrize("angle", [100.3, 171.77, 233.21])
@pytest.mark.parametrize(("gap", "verdict"), [(-0.002, "collides"), (0.002, "fits")])
def test_a_tiny_pin_is_grazed_or_missed(angle, gap, verdict):
    center = (REACH + 0.05 + gap) * np.exp(1j * np.radians(angle))
    space = checked(keep_out=[Region.circle(center.real, center.imag, 0.1)])["space"]
    assert space["verdict"] == verdict
    assert space["clearance_bounds"][0] <= max(gap, 0) <= space["clearance_bounds"][1]
    assert (space["worst"]["input"] - angle + 180) % 360 - 180 == pytest.approx(0, abs=0.2)


def test_a_tiny_pin_between_two_poses_of_a_thin_link():
    design = cadlink.quick_return(stroke=2000, time_ratio=1.2)
    project = cadlink.Project(
        design,
        links=cadlink.Links(width=0.2, pin=0.05),
        space=Space(keep_out=[Region.circle(-601, 333, 0.1)]),
    )
    (hit,) = [it for it in cadlink.check(project)["space"]["collisions"] if it["link"] == "crank"]
    assert np.mean(hit["inputs"]) == pytest.approx(np.degrees(np.arctan2(333, -601)), abs=1e-3)
    assert abs(np.diff(hit["inputs"])) == pytest.approx(np.degrees(0.3 / np.hypot(601, 333)), rel=0.02)


@pytest.mark.parametrize(
    "space",
    [
        {"keep_out": [Region.box(-1e3, -1e3, 1e3, 1e3)]},
        {"inside": Region.box(2e3, 2e3, 3e3, 3e3)},
        {"keep_out": [Region.circle(0, 0, 1)]},
    ],
    ids=["within an obstacle", "outside the housing", "round an obstacle"],
)
def test_parts_that_cross_no_edge_collide(space):
    found = checked(**space)["space"]
    assert (found["verdict"], found["clearance_bounds"]) == ("collides", [0, 0])
    crank = next(it for it in found["collisions"] if it["link"] == "crank")
    assert abs(np.diff(crank["inputs"])) == pytest.approx(360)


@pytest.mark.parametrize(("spare", "verdict"), [(1e-4, "fits"), (0, "too-close"), (-1e-4, "too-close")])
def test_bounds_about_the_required_clearance_are_refined(spare, verdict):
    result = checked(inside=Region.box(-REACH - 5 - spare, -500, 500, 500), clearance=5)
    assert result["space"]["verdict"] == verdict
    assert any("too near" in warning for warning in result["warnings"]) == (spare == 0)


def test_a_collision_through_the_end_of_the_turn_is_one_range():
    start = joint_paths(DESIGN, steps=1)["A"][0] * 1.05
    found = checked(keep_out=[Region.circle(start.real, start.imag, 10)])["space"]["collisions"]
    assert [it["link"] for it in found] == ["crank", "coupler"]


def test_without_regions_there_is_no_verdict():
    space = checked()["space"]
    assert [space[key] for key in ("verdict", "clearance", "clearance_bounds", "worst")] == [None] * 4
