"""Parts that a link takes along."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Carried, Region, Space

from linkages import vectors
from support import SHARED

ROCKER = cadlink.crank_rocker(output_angle=50, time_ratio=1.1, rocker=100).placed(
    mirror=True, angle=25, origin=(7, 9)
)
CORNERS = np.array([20 - 60j, 150 - 40j, 140 - 130j])
LID = Carried(
    name="lid", link="coupler", region=Region.polygon([(it.real, it.imag) for it in CORNERS]), mass=3
)


def poses_of_the_lid(steps):
    table, first = (
        cadlink.table(ROCKER, steps=steps),
        {name: complex(*at) for name, at in ROCKER.positions[0].joints.items()},
    )
    a, b = (vectors(table, f"{it}_")[:, None] for it in "AB")
    corners = a + (b - a) * (CORNERS - first["A"]) / (first["B"] - first["A"])
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def test_it_stands_as_given_at_position_1_and_sweeps_with_its_link():
    project = cadlink.Project(ROCKER, carries=[LID])
    assert (
        cadlink.outlines(project, ROCKER.positions[0].input)["lid"]
        .symmetric_difference(LID.region.shape())
        .area
        < 1e-6
    )
    poses = poses_of_the_lid(2000)
    assert shapely.covers(cadlink.envelope(project), poses).all()
    assert cadlink.envelope(project, "lid").bounds == pytest.approx(shapely.total_bounds(poses), abs=0.011)
    assert not any("lid" in name for name in cadlink.part_drawings(project))


def test_it_counts_in_the_verdict():
    poses = poses_of_the_lid(4000)
    floor = shapely.total_bounds(poses)[1] - 2
    space = Space(keep_out=Region.box(-500, floor - 9, 500, floor), clearance=3)
    assert cadlink.check(cadlink.Project(ROCKER, space=space))["space"]["verdict"] == "fits"
    found = cadlink.check(cadlink.Project(ROCKER, space=space, carries=[LID]))["space"]
    assert (found["verdict"], found["worst"]["link"]) == ("too-close", "lid")
    assert found["clearance"] == pytest.approx(2, abs=0.01)


def test_its_weight_and_inertia_load_the_drive():
    loads = cadlink.Loads(gravity=True, density=0)
    table = cadlink.table(
        cadlink.Project(ROCKER, carries=[LID], loads=loads, drive=cadlink.Drive(rpm=200)), steps=2000
    )
    corners = shapely.get_coordinates(poses_of_the_lid(2000)).reshape(-1, 4, 2)[:, :3] @ [1, 1j] / 1000
    # A triangle has the inertia of a third of its mass at the middle of each side.
    middles = (corners + np.roll(corners, 1, axis=1)) / 2
    speeds = np.gradient(middles, table["time"], axis=0)
    energy = (abs(speeds) ** 2 / 2 + 9.80665 * middles.imag).sum(axis=1)
    power = np.gradient(energy, table["time"])[2:-2]
    assert table["drive_power"][2:-2] == pytest.approx(power, abs=1e-3 * abs(power).max())


def test_fit_takes_it_along_and_writes_that(cli, spec):
    more = '[[carries]]\nname = "face"\nlink = "slider"\nbox = [150, 0, 160, 200]\n[fit]\nkeep = ["dimensions"]\n'
    path = spec(more + "[space.inside]\nbox = [1000, 0, 1340, 520]\n")
    assert cli("fit", path, "-o", "fitted.toml").status == 0
    before, after = cadlink.load(path), cadlink.load("fitted.toml")
    assert cadlink.check(after)["space"]["verdict"] == "fits"
    gaps = []
    for project in (before, after):
        outlines = cadlink.outlines(project, 77)
        gaps.append([outlines["face"].centroid.distance(outlines[it].centroid) for it in ("slider", "crank")])
    assert gaps[1] == pytest.approx(gaps[0])
    assert shapely.box(1000, 0, 1340, 520).covers(cadlink.envelope(after, "face"))


def test_the_shared_lid_hits_its_box():
    path = SHARED / "cases" / "specs" / "lid-hits-box.toml"
    if not path.exists():
        pytest.skip("the shared cases are not at hand")
    project = cadlink.load(path)
    verdicts = [cadlink.check(it)["space"]["verdict"] for it in (project, replace(project, carries=()))]
    assert verdicts == ["collides", "fits"]


def test_on_its_link_it_follows_a_change_and_else_it_is_missed():
    def warnings(design, **keys):
        return cadlink.check(cadlink.Project(design, carries=Carried(link="slider", **keys)))["warnings"]

    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    placed = {"region": Region.box(150, 50, 180, 110)}
    assert warnings(design, **placed) == []
    assert "left behind" in warnings(design.placed(angle=90), **placed)[0]
    assert warnings(design.placed(angle=90), region=Region.box(10, -30, 40, 30), on_link=True) == []
