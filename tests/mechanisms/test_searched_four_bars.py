"""Paths, poses and pairs of angles, each confirmed by a simulation of its own."""

import json
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Region

from hidden_four_bars import hidden, housed, least_angle, link_ratio, traced, uneven
from support import EXAMPLES, SHARED

LIFTED = {"min_transmission_angle": 0, "max_link_ratio": 1000}


def pairs(points):
    return [(it.real, it.imag) for it in points]


def poses_of(joints, turns):
    points, turned = traced(joints, turns)
    return [
        (it.real, it.imag, angle) for it, angle in zip(points, np.angle(turned, deg=True) + 20, strict=True)
    ]


def confirmed(design):
    """The errors, once they, their order and the limits are as the result says."""
    result, keys = cadlink.solve(design), design.requirements
    joints = {name: complex(*at) for name, at in result["positions"][0]["joints"].items()}
    turns = np.radians([it["input"] - result["positions"][0]["input"] for it in result["targets"]])
    assert (np.diff(turns) * np.sign(turns[-1]) >= 0).all() and abs(turns[-1]) <= 2 * np.pi + 1e-9
    wanted, (points, turned) = np.array(keys.get("points") or keys["poses"]), traced(joints, turns)
    errors = abs(points - wanted[:, :2] @ [1, 1j])
    assert errors == pytest.approx([it["error"] for it in result["targets"]], abs=1e-7 * abs(points).max())
    if "poses" in keys:
        off = turned * np.exp(-1j * np.radians(wanted[:, 2]))
        assert abs(np.angle(off / off.sum(), deg=True)) == pytest.approx(
            [it["angle_error"] for it in result["targets"]], abs=1e-5
        )
    if "timing" in keys:
        assert abs(np.degrees(turns)) == pytest.approx(keys["timing"])
    angle = least_angle(
        joints, np.linspace(0, 2 * np.pi if result["motion"]["full_turn"] else turns[-1], 3601)
    )
    assert angle == pytest.approx(design.quality["min_transmission_angle"], abs=0.01)
    assert angle >= keys.get("min_transmission_angle", 30) - 1e-6
    assert link_ratio(joints) <= keys.get("max_link_ratio", 6)
    return errors


def published(name):
    path = SHARED / "cases" / "synthesis.json"
    if not path.exists():
        pytest.skip("the published problems are not at hand")
    return next(it for it in json.loads(path.read_text()) if it["name"] == name)


@pytest.mark.parametrize("name", ["line6", "kunjur18", "ellipse10", "loop12", "yu20a"])
@pytest.mark.long(but=2)
def test_published_paths(name):
    problem = published(name)
    keys = {key: problem[key] for key in ("points", "closed", "timing") if key in problem}
    for limits, best in (({}, "practical_sse"), (LIFTED, "unlimited_sse")):
        assert (confirmed(cadlink.path(**keys, **limits)) ** 2).sum() <= 1.05 * problem[best] + 1e-18


def test_published_poses():
    problem = published("burmester5")
    design = cadlink.motion(poses=problem["poses"], **LIFTED)
    assert confirmed(design).max() < 1e-9
    candidates = cadlink.solve(design)["candidates"]
    assert len(candidates) == 12
    pivots = {tuple(np.round(it["joints"]["A0"], 3) + 0) for it in candidates}
    assert np.array(sorted(pivots)) == pytest.approx(
        np.array(sorted(it[0] for it in problem["dyads_pivot_pin_length"])), abs=1e-3
    )
    with pytest.raises(cadlink.NoSolutionError, match="none of the 12 four-bars"):
        cadlink.motion(poses=problem["poses"])
    for limits, most in (({}, 1), (LIFTED, 0.087)):
        assert (
            np.sqrt(np.mean(confirmed(cadlink.motion(poses=published("hsieh9")["poses"], **limits)) ** 2))
            < most
        )


@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_path_is_found_again(seed):
    rng = np.random.default_rng(seed)
    turns = uneven(rng, 12) * (0.6 if seed % 3 == 2 else 1)
    timing = {"timing": np.degrees(turns)} if seed % 3 == 1 else {}
    design = cadlink.path(points=pairs(traced(hidden(rng), -turns)[0]), closed=seed % 3 < 2, **timing)
    assert confirmed(design).max() < 1e-4


@pytest.mark.parametrize("count", [2, 3, 4, 5, 8])
def test_hidden_poses_are_met_within_their_regions(count):
    joints = hidden(np.random.default_rng(count))
    pivots, pins = (
        shapely.MultiPoint(pairs(map(joints.get, it))).buffer(25).envelope for it in (["A0", "B0"], "AB")
    )
    region = Region.polygon(pivots.exterior.coords[:-1])
    design = cadlink.motion(
        poses=poses_of(joints, np.linspace(0, 2.2, count)), pivots_in=region, pins_in=pins.bounds
    )
    assert confirmed(design).max() < 1e-6
    at = design.positions[0].joints
    assert pivots.covers(shapely.MultiPoint([at["A0"], at["B0"]])) and pins.covers(
        shapely.MultiPoint([at["A"], at["B"]])
    )
    assert (
        count > 4
        or design.quality["min_transmission_angle"] > least_angle(joints, np.linspace(0, 2.2, 99)) - 3
    )


def test_candidates_differ_and_hold_a_cognate():
    joints = {"A0": 0j, "A": 20 + 0j, "B": 60 + 55j, "B0": 70 + 0j, "K": 10 + 55j}
    points = pairs(traced(joints, uneven(np.random.default_rng(0), 14))[0])
    first, second = (cadlink.path(points=points, closed=True, candidate=it, **LIFTED) for it in (1, 2))
    assert max(confirmed(first).max(), confirmed(second).max()) < 1e-5
    assert abs(np.subtract(*(it.positions[0].joints["A0"] for it in (first, second)))).max() > 10


def test_the_error_between_the_points():
    design = cadlink.path(points=[(0, 0), (40, 10), (100, 0), (50, 60)], closed=True)
    table, corners = cadlink.table(design, steps=2000), shapely.LinearRing(design.requirements["points"])
    nearest = shapely.distance(corners, shapely.points(table["K_x"], table["K_y"])).max()
    assert 1 < 0.97 * nearest <= design.quality["error_between"] < 2 * nearest


def test_a_saved_design_is_not_searched_again(tmp_path, monkeypatch):
    project = cadlink.load(EXAMPLES / "walking-foot.toml", {"mechanism.candidate": 2})
    cadlink.save(project, tmp_path / "saved.toml")
    monkeypatch.setattr("cadlink.mechanisms.targets.designs.searched", None)
    again = cadlink.load(tmp_path / "saved.toml")
    assert (again.design.dimensions, again.design.quality) == (
        project.design.dimensions,
        project.design.quality,
    )


@pytest.mark.long
def test_points_from_a_table_and_a_curve(spec, tmp_path):
    points = pairs(
        traced(hidden(np.random.default_rng(3)), np.linspace(0, 2 * np.pi, 500, endpoint=False))[0]
    )
    (tmp_path / "foot.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline(points, close=True)
    document.saveas(tmp_path / "foot.dxf")
    for keys, count in (('points = "foot.csv"\nclosed = true', 500), ('curve = "foot.dxf"', 73)):
        design = cadlink.load(
            spec(keys + "\npivots_in = { circle = [0, 0, 900] }", '[mechanism]\ntype = "path"\n')
        ).design
        assert (len(cadlink.solve(design)["targets"]), design.quality["max_error"] < 0.01) == (count, True)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"points": [(0, 0), (1, 1), (0, 0)]}, "from 3 to 5000 different ones, not 2"),
        ({"points": [(it, it % 7) for it in range(5001)]}, "not 5001"),
        ({"points": [(0, 0), (1, 1), (2, 0)], "timing": [0, 9]}, "an angle for each of the 3 points"),
        ({"points": [(0, 0), (1, 1), (2, 0)], "timing": [0, 9, 5]}, "must rise or fall"),
        ({"points": [(0, 0), (1, 1), (2, 0)], "candidate": 1.5}, "whole number"),
        ({"points": [(0, 0), (1, 1), (2, 0)], "pivots_in": [1, 1, 0, 0]}, "each max above its min"),
        ({"points": [(0, 0), (1, 1), (2, 0)], "min_transmission_angle": 89}, "no four-bar was found"),
        ({"poses": [(0, 0, 0), (5, 5, 9), (0, 0, 360)]}, "pose 3 is the same as pose 1"),
        ({"poses": [(0, 0, 0), (0, 0, 30)]}, "only turns about its point"),
    ],
)
def test_what_cannot_be_gets_a_clear_answer(keys, message):
    with pytest.raises(cadlink.CadlinkError, match=message):
        (cadlink.path if "points" in keys else cadlink.motion)(**keys)


def test_a_path_that_no_four_bar_follows_gets_a_warning():
    design = cadlink.path(points=[(10 * it, 60 * (it % 2)) for it in range(12)])
    confirmed(design)
    assert any("follows these targets well" in it for it in design.warnings)


@pytest.mark.long
def test_fit_finds_a_hinge_and_leaves_the_lid_on_its_chest(cli):
    given = cadlink.load(EXAMPLES / "lid-hinge.toml")
    assert cli("fit", EXAMPLES / "lid-hinge.toml", "-o", "hinge.toml").status == 0
    found = cadlink.load("hinge.toml")
    result = cadlink.check(found)
    assert (cadlink.check(given)["space"]["verdict"], result["space"]["verdict"]) == ("collides", "fits")
    assert result["stack"]["planes"] and confirmed(found.design).max() < 1e-8
    assert cadlink.outlines(found, found.design.positions[0].input)["lid"].bounds == pytest.approx(
        (0, 2, 500, 20)
    )


def test_fit_finds_a_path_within_a_housing_built_round_a_hidden_design():
    project = housed(0, "path")
    assert cadlink.check(project)["space"]["verdict"] == "collides"
    found = cadlink.fit(project)
    assert found.fits and confirmed(found.project.design).max() < 0.5


def test_fit_warns_that_it_moves_three_positions():
    design = cadlink.three_position(
        poses=[(20, 190, 0), (90, 200, -10), (160, 170, -25)], pins=[(-30, 130), (90, 140)]
    )
    project = cadlink.Project(design, space=cadlink.Space(keep_out=Region.circle(90, 150, 20)))
    assert not any("moves the poses" in it for it in cadlink.check(project)["warnings"])
    assert any(
        "moves the poses" in it
        for it in cadlink.check(replace(project, design=design.placed(origin=(5, 0))))["warnings"]
    )


def rocker_angles(design):
    table = cadlink.table(design, at=[it["input"] for it in cadlink.solve(design)["targets"]])
    return np.degrees(np.unwrap(np.arctan2(table["B_y"], table["B_x"] - table["B0_x"])))


@pytest.mark.long
def test_many_pairs_of_angles():
    outputs = [70, 76, 83, 91, 100]
    design = cadlink.function_generator(frame=180, input_angles=[40, 45, 50, 55, 60], output_angles=outputs)
    errors = rocker_angles(design) - outputs
    assert abs(errors).max() == pytest.approx(design.quality["max_error"])
    # A best fit of three unknowns has its greatest error four times.
    assert np.isclose(abs(errors), abs(errors).max(), rtol=1e-3).sum() == 4
    x = np.linspace(1, 2, 21)
    design = cadlink.function_generator(
        frame=100, input_angles=60 * x, output_angles=60 * np.log2(x), free_start=True
    )
    assert np.ptp(rocker_angles(design) - 60 * np.log2(x)) / 2 < 0.004


@pytest.mark.parametrize("ratio", [1.05, 1.8, 3, 5])
def test_a_slotted_lever_has_its_stroke_and_its_time_ratio(ratio):
    design = cadlink.slotted_lever(stroke=250, time_ratio=ratio)
    travel = cadlink.table(design, steps=7200)["C_x"]
    assert np.ptp(travel) == pytest.approx(250, abs=1e-3)
    assert (np.diff(travel) > 0).mean() == pytest.approx(ratio / (ratio + 1), abs=3e-4)
    assert design.quality["min_transmission_angle"] > 70
    assert "slotted-lever" in str(cadlink.quick_return(stroke=250, time_ratio=1.8).warnings)


def test_a_given_crank_and_a_given_offset():
    design = cadlink.crank_rocker(frame=120, crank=60, output_angle=80, time_ratio=10 / 9)
    assert list(design.dimensions.values()) == pytest.approx([60, 103, 94, 120], abs=0.25)
    assert np.ptp(cadlink.table(design, steps=3600)["output"]) == pytest.approx(80, abs=1e-3)
    assert cadlink.crank_rocker(crank=20, output_angle=60).dimensions["rocker"] == pytest.approx(40, rel=0.03)
    design = cadlink.quick_return(stroke=200, time_ratio=1.2, offset=60)
    table = cadlink.table(design, steps=3600)
    assert (np.ptp(table["B_x"]), table["B_y"][0]) == pytest.approx((200, 60), abs=1e-3)
    for keys in ({"offset": 900}, {"offset": 5, "time_ratio": 1}):
        with pytest.raises(cadlink.NoSolutionError, match="the offset"):
            cadlink.quick_return(**{"stroke": 200, "time_ratio": 1.2} | keys)
    with pytest.raises(cadlink.NoSolutionError, match="times the crank"):
        cadlink.crank_rocker(frame=50, crank=60, output_angle=80, time_ratio=1.1)


@pytest.mark.long
def test_fit_leads_a_path_into_a_small_box():
    points = [(0, 0), (50, -2), (100, 0), (110, 18), (75, 36), (25, 34), (-8, 16)]
    space = cadlink.Space(inside=cadlink.Region.box(-60, -20, 170, 190), clearance=2)
    project = cadlink.Project(
        cadlink.path(points=points, closed=True), links=cadlink.Links(width=14), space=space
    )
    found = cadlink.fit(project)
    assert found.fits
    assert space.inside.shape().buffer(-2).contains(cadlink.envelope(found.project))
    assert confirmed(found.project.design).max() < 6
    kept = cadlink.fit(replace(project, fit=cadlink.Fit(keep="dimensions")))
    xmin, ymin, xmax, ymax = cadlink.envelope(project).bounds
    assert kept.shortfall == pytest.approx(2 + max(-60 - xmin, -20 - ymin, xmax - 170, ymax - 190), rel=0.3)


def test_pairs_that_lead_freudenstein_astray():
    keys = {"frame": 100, "input_angles": [40, 55, 70, 85, 100, 115, 130]}
    design = cadlink.function_generator(**keys, output_angles=[70, 76, 88, 94, 108, 114, 128])
    # A global optimiser finds 2.07°, with a crank of 22.8.
    assert (design.quality["max_error"] < 2.08, design.dimensions["crank"] < 30) == (True, True)
    made = cadlink.check(cadlink.Project(design, tolerances=cadlink.Tolerances(holes=0.05, accuracy=0.01)))
    error = made["as_made"]["requirements"]["position_error"]
    assert error["nominal"] == pytest.approx(design.quality["max_error"])
    assert 2.08 < error["worst"][1] <= 2.08 + 1.25 * sum(made["as_made"]["contributions"].values())
    assert any("accuracy asks for 0.01°" in it for it in made["warnings"])
    same = cadlink.function_generator(
        frame=100, input_angles=[30, 50, 70, 90], output_angles=[30, 50, 70, 90]
    )
    assert (same.quality["max_error"], same.dimensions["coupler"]) == (0, pytest.approx(100))
