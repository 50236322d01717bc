"""Bounds and verdicts under tolerances, against exact made machines."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import cadlink
from cadlink import Links, Region, Space, Tolerance, Tolerances

from linkages import BUTTERFLY, four_bar
from machines import DESIGNS
from made_machines import MadeMachines, as_made
from support import EXAMPLES, need_module

# How exactly the made machines are solved, over their errors.
SOLVER = 1e-7
PRESS = cadlink.quick_return(stroke=200, time_ratio=1.2)
FIVE_BAR = {"O": (0, 0), "D": (100, 0), "A": (25, 0), "C": (115, 10), "B": (65, 100)}
ARMS = {"crank": ["O", "A"], "second": ["D", "C"], "left": ["A", "B"], "right": ["C", "B"]}
OTHERS = {
    "cylinder": lambda: cadlink.load(EXAMPLES / "excavator-bucket.toml").design,
    "butterfly": lambda: cadlink.linkage(**BUTTERFLY, range=[98, 104]),
    "gears": lambda: cadlink.linkage(
        fixed=["O", "D"],
        driver="crank",
        joints=FIVE_BAR,
        bodies=ARMS,
        gears={"second": {"with": "crank", "ratio": -2}},
    ),
    "motor": lambda: cadlink.linkage(
        **four_bar((0, 30), (90, 70), (100, 0)).requirements | {"driver": ["crank", "coupler"]}
    ),
    "shaper": lambda: cadlink.load(EXAMPLES / "shaper.toml").design,
}


def design_named(name, rng):
    return OTHERS[name]() if name in OTHERS else DESIGNS[name](rng, 200, "mm")


@pytest.mark.parametrize("name", [*list(DESIGNS)[:-1], *OTHERS])
def test_no_machine_exceeds_the_bound_and_one_comes_near_it(name):
    rng = np.random.default_rng(len(name))
    design = design_named(name, rng)
    holes = design.linkage.size * 2.5e-4
    machines, inputs = MadeMachines(design, holes, holes), design.linkage.inputs(36)
    found = as_made(design, holes=holes, play=holes)["joints"]
    for joint, strays in machines.strays(machines.corners(200, rng), inputs).items():
        assert 0 < found[joint]["p99"] <= found[joint]["worst"]
        assert strays.max() <= found[joint]["worst"] * (1 + SOLVER)
    for joint in list(found)[-2:]:
        worst = machines.worst(
            lambda errors, inputs, joint=joint: machines.strays(errors, inputs)[joint], rng, inputs
        )
        assert worst * (1 - SOLVER) <= found[joint]["worst"] <= 1.25 * worst


def test_the_bound_holds_where_errors_are_large_enough_to_bend_the_motion():
    design, rng = four_bar((0, 30), (90, 70), (100, 0)), np.random.default_rng(0)
    machines = MadeMachines(design, 0.4, 0)
    worst = machines.worst(lambda *keys: machines.strays(*keys)["B"], rng, design.linkage.inputs(90))
    assert worst <= as_made(design, holes=0.4)["joints"]["B"]["worst"] <= 1.25 * worst


def test_the_99_percent_are_those_of_exact_machines():
    design, rng = cadlink.crank_rocker(output_angle=60, time_ratio=1.15, rocker=100), np.random.default_rng(1)
    machines, inputs = MadeMachines(design, 0.1, 0), design.linkage.inputs(120)
    shape = (1000, 1, len(machines.sources))
    errors = np.sqrt(rng.random(shape)) * np.exp(2j * np.pi * rng.random(shape))
    found = as_made(design, holes=0.1)
    strays = machines.strays(errors, inputs)["B"].max(axis=1)
    assert found["joints"]["B"]["p99"] == pytest.approx(np.quantile(strays, 0.99), rel=0.1)
    at = machines.holes(machines.solved(errors, inputs), errors)[0]
    swings = np.ptp(np.angle(at["rocker", "B"] - at["rocker", "B0"], deg=True), axis=1)
    assert np.subtract(found["requirements"]["output_angle"]["p99"], 60) == pytest.approx(
        np.quantile(swings, [0.005, 0.995]) - 60, abs=0.025
    )


@pytest.mark.parametrize(
    ("design", "figure"),
    [(PRESS, "stroke"), (PRESS, "time_ratio"), (cadlink.lambda_line(length=150, deviation=0.1), "deviation")],
)
def test_the_worst_requirement_holds_the_corners(design, figure):
    rng, machines = np.random.default_rng(2), MadeMachines(design, 0.05, 0.02)
    inputs, errors = design.linkage.inputs(180), machines.corners(300, rng)
    at = machines.holes(machines.solved(errors, inputs), errors)[0]
    if figure == "deviation":
        values = np.ptp(at["coupler", "K"].imag, axis=1)
    else:
        travel = at["slider", "B"].real[:, :-1]
        values, rows = np.ptp(travel, axis=1), np.arange(len(travel))
    if figure == "time_ratio":
        tops = []
        for index in (travel.argmin(axis=1), travel.argmax(axis=1)):
            before, top, after = (travel[rows, (index + it) % 180] for it in (-1, 0, 1))
            tops.append(index + (before - after) / (before - 2 * top + after) / 2)
        share = (tops[1] - tops[0]) % 180 / 180
        values = share / (1 - share)
    found = as_made(design, holes=0.05, play=0.02)["requirements"][figure]
    assert found["nominal"] == pytest.approx({**design.requirements, **design.quality}[figure], rel=2e-3)
    low, high = found["worst"]
    assert found["nominal"] + 0.4 * (high - found["nominal"]) < values.max() <= high
    assert figure == "deviation" or low <= values.min()


def gap_of(machines, obstacle, width):
    def negative_gap(errors, inputs):
        frames, gaps = machines.frames(machines.solved(errors, inputs)), []
        for name, body in machines.linkage.bodies.items():
            if body.kind == "bar":
                points = frames[name][0][..., None] + frames[name][1][..., None] * [*body.joints.values()]
                points = machines.design.placement.point(points)
                gaps.append(
                    shapely.distance(
                        shapely.convex_hull(
                            shapely.linestrings(np.stack([points.real, points.imag], axis=-1))
                        ),
                        obstacle,
                    )
                )
        return width / 2 - np.min(gaps, axis=0)

    return negative_gap


@pytest.mark.parametrize(
    "name",
    ["crank-rocker", "lambda-line", "three-position", "function-generator", "quick-return", "straight-line"],
)
@pytest.mark.long(but=2)
def test_the_verdict_is_that_of_the_worst_machine(name):
    rng = np.random.default_rng(len(name))
    design, links = (
        design_named(name, rng).placed(angle=rng.uniform(0, 360), mirror=len(name) % 2),
        Links(width=16, pin=5),
    )
    bare = cadlink.Project(design, links=links)
    bar = [it for it, body in design.linkage.bodies.items() if body.kind == "bar"][-1]
    rim = shapely.get_coordinates(cadlink.envelope(bare).convex_hull.buffer(8).exterior)
    center = min(
        rim[rng.permutation(len(rim))[:6]],
        key=lambda it: cadlink.envelope(bare, bar).distance(shapely.Point(it)),
    )
    region = Region.box(*(center - 3), *(center + 3))
    machines = MadeMachines(design, 0.1, 0.1)
    project = replace(
        bare,
        space=Space(keep_out=region),
        tolerances=Tolerances(holes=0.1, play=0.1, outlines=0.2, housing=0.05),
    )
    result = cadlink.check(project)
    (low, high), nominal = result["space"]["clearance_bounds"], result["as_made"]["nominal_clearance"]
    span = abs(design.linkage.end - design.linkage.start)
    inputs = np.append(
        design.linkage.inputs(24), result["space"]["worst"]["input"] + np.linspace(-1, 1, 21) * span / 300
    )
    worst = (
        -machines.worst(gap_of(machines, region.shape(), 16), rng, inputs[design.linkage.covers(inputs)])
        - 0.25
    )
    assert low <= worst <= high + 0.005
    assert max(high - worst, worst - low) < 0.25 * (nominal - worst)
    for clearance, verdict in ((low - 0.001, "fits"), (worst + 0.001, "too-close")):
        space = Space(keep_out=region, clearance=clearance)
        assert cadlink.check(replace(project, space=space))["space"]["verdict"] == verdict


def test_the_envelope_holds_every_made_machine():
    design, links = cadlink.lambda_line(length=150, deviation=0.1), Links(width=10, pin=3)
    machines, inputs = MadeMachines(design, 0.1, 0.1), design.linkage.inputs(30)
    frames = machines.frames(machines.solved(machines.corners(100, np.random.default_rng(0)), inputs))
    tips = frames["coupler"][0] + frames["coupler"][1] * design.linkage.bodies["coupler"].joints["K"]
    discs = shapely.buffer(shapely.points(tips.real, tips.imag), 5.2)
    bare = cadlink.Project(design, links=links)
    assert not shapely.covers(cadlink.envelope(bare).buffer(0.4), discs).all()
    assert shapely.covers(
        cadlink.envelope(replace(bare, tolerances=Tolerances(holes=0.1, play=0.1, outlines=0.2))), discs
    ).all()


def wall_project(room, **keys):
    """A wall ahead of the slider, and another one beside it."""
    links, offset = Links(width=20, pin=8, slider=(40, 30)), PRESS.dimensions["offset"]
    end = PRESS.positions[1].joints["B"][0] + 20
    walls = [
        Region.box(end + room, -50, end + 50, 200, name="ahead"),
        Region.box(250, offset + 15 + room, 400, 200, name="beside"),
    ]
    return cadlink.Project(
        PRESS, links=links, space=Space(keep_out=walls, clearance=1), tolerances=Tolerances(**keys)
    )


def test_an_error_along_a_wall_does_not_count_against_it():
    regions = cadlink.check(wall_project(1.1, holes=0.05))["space"]["regions"]
    assert [regions[it]["verdict"] for it in ("ahead", "beside")] == ["too-close", "fits"]
    assert cadlink.check(wall_project(0.2, holes=0.05))["space"]["regions"]["ahead"]["verdict"] == "collides"


def test_the_loosest_holes_keep_the_clearance_and_the_accuracy():
    loosest = cadlink.check(wall_project(1.5, holes=0.01, accuracy=0.3))["as_made"]["loosest_holes"]
    verdicts = [
        cadlink.check(wall_project(1.5, holes=loosest["clearance"] * it))["space"]["verdict"]
        for it in (1, 1.12)
    ]
    assert verdicts == ["fits", "too-close"]
    worst = [as_made(PRESS, holes=loosest["accuracy"] * it)["joints"]["B"]["worst"] for it in (1, 1.12)]
    assert worst[0] <= 0.3 < worst[1]
    assert cadlink.check(wall_project(1.5, outlines=0.6))["as_made"]["loosest_holes"] == {"clearance": None}


@pytest.mark.long
def test_against_a_solid(tmp_path):
    need_module("build123d")
    import build123d as cad

    flat = wall_project(1.6, holes=0.05)
    xmin = flat.space.keep_out[0].shape().bounds[0]
    cad.export_step(cad.Pos(xmin + 10, 80, 0) * cad.Box(20, 200, 200), tmp_path / "wall.step")
    solid = replace(flat, space=Space(keep_out=cadlink.read_region(tmp_path / "wall.step"), clearance=1))
    found, expected = cadlink.check(solid)["space"], cadlink.check(flat)["space"]["regions"]["ahead"]
    assert found["verdict"] == "fits"
    assert expected["clearance"] - 0.1 < found["clearance"] <= expected["clearance_bounds"][1]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (four_bar((0, 30), (100, 30), (100, 0)), "has a change point"),
        (four_bar((40, 30), (90, 60), (100, 0)), "locks, so a made one may lock sooner"),
        (four_bar((0, 30), (100, 30.2), (100, 0), lengths={"A-B": 80, "B0-B": 50.1}), "not turn fully"),
    ],
)
def test_near_a_dead_point_there_is_no_bound(design, words):
    space = Space(keep_out=Region.circle(900, 0, 5))
    result = cadlink.check(cadlink.Project(design, space=space, tolerances=Tolerances(holes=0.05)))
    assert result["as_made"]["joints"]["B"] == {"worst": None, "p99": None}
    assert result["as_made"]["no_bound"]["dimension"].startswith("hole")
    assert (result["space"]["verdict"], result["space"]["clearance"]) == ("too-close", 0)
    assert any(words in it and "no bound" in it for it in result["warnings"])


def test_tolerances_by_class_by_name_and_by_hardware():
    def fixed(**keys):
        return as_made(PRESS, **keys)["joints"]["A0"]["worst"]

    assert fixed(general="ISO 2768-m") == pytest.approx(0.05)
    assert fixed(holes=0.1, each={"A0": Tolerance(play=0.5)}) == pytest.approx(0.35)
    ranked = as_made(PRESS, general="m", each={"crank": Tolerance(holes=0)})["contributions"]
    assert set(list(ranked)[:2]) == {"hole A of the coupler", "hole B of the coupler"}
    project = cadlink.Project(
        PRESS, links=Links(pin=10), hardware=cadlink.Hardware(kind="bushings"), tolerances=Tolerances()
    )
    assert cadlink.check(project)["as_made"]["joints"]["A0"]["worst"] == pytest.approx((0.036 + 0.028) / 2)


def test_fit_honours_them():
    xmin, ymin, xmax, ymax = cadlink.envelope(PRESS).bounds
    space = Space(inside=Region.box(xmin - 0.3, ymin - 9, xmax + 9, ymax + 9))
    project = cadlink.Project(
        PRESS,
        space=space,
        fit=cadlink.Fit(keep=["dimensions"]),
        tolerances=Tolerances(holes=0.1, outlines=0.5),
    )
    assert cadlink.check(project)["space"]["verdict"] == "collides"
    assert cadlink.check(cadlink.fit(project).project)["space"]["verdict"] == "fits"


def test_a_fine_deviation_is_called_nominal_and_the_summary_gives_it_as_made(cli):
    example = EXAMPLES / "guide-as-made.toml"
    assert "the deviation is nominal" in cli("check", example, "--set", "tolerances=").err
    outcome = cli("check", example)
    assert "nominal" not in outcome.err
    assert all(
        it in outcome.out for it in ("deviation, 99 %", "deviation, worst", "loosest holes for the accuracy")
    )
    assert cli("chart", example, "--kind", "tolerances", "-o", "a.png").status == 0
    for key, message in (
        ("Q.holes=1", "'Q'"),
        ("crank.play=1", "play is that of"),
        ("general=x", "unknown general"),
    ):
        assert message in cli("check", example, "--set", f"tolerances.{key}").err
