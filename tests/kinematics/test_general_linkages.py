"""Larger groups, cylinders, motors, gears, and lengths as typed."""

import tomllib

import numpy as np
import pytest
from scipy.optimize import least_squares

import cadlink

from degenerate import general_linkage
from designs import joint_paths
from linkages import BUTTERFLY, FOUR_BAR, four_bar
from oracle import Machine, judge
from support import EXAMPLES, SHARED

FLAP = {
    "fixed": ["H", "M"],
    "joints": {"H": (0, 0), "P": (300, 0), "M": (0, -400)},
    "bodies": {"flap": ["H", "P"]},
    "cylinders": {"ram": ["M", "P"]},
    "driver": "ram",
}


@pytest.mark.parametrize("seed", [2, 4, 7, 8, 9, 10, 12, 14, 15, 18, 19])
@pytest.mark.long(but=6)
def test_against_the_oracle(seed):
    judge(seed, general=True)


def marched(machine, inputs):
    """SciPy's solver, in small steps from the pose as drawn, on the distances between joints."""
    free = [it for it in machine.drawn if it not in machine.keys["fixed"]]
    pairs = [(a, b) for held in machine.bars.values() for a in held for b in held if a < b]

    def misses(unknowns, value):
        at = machine.drawn | dict(zip(free, unknowns.view(complex), strict=True))
        found = [abs(at[a] - at[b]) - abs(machine.drawn[a] - machine.drawn[b]) for a, b in pairs]
        reached = machine.input_of(at)
        return [
            *found,
            np.angle(reached / np.exp(1j * np.radians(value))) * machine.size
            if machine.turns
            else reached - value,
        ]

    unknowns = np.array([machine.drawn[it] for it in free]).view(float)
    for value in inputs:
        unknowns = least_squares(misses, unknowns, args=(value,), method="lm", xtol=1e-14, ftol=1e-14).x
    return dict(zip(free, unknowns.view(complex), strict=True))


@pytest.mark.parametrize(
    "changes",
    [{}, {"driver": "ram", "cylinders": {"ram": ["O", "K"]}}, {"driver": ["first", "crank"]}],
    ids=["crank", "cylinder", "motor"],
)
def test_a_double_butterfly_against_another_solver(changes):
    keys = BUTTERFLY | changes
    design = cadlink.linkage(**keys)
    machine = Machine(design, keys | {"guides": {}, "swivels": {}, "units": "mm"})
    drawn = machine.input_of(machine.drawn)
    drawn = np.angle(drawn, deg=True) if machine.turns else drawn
    for end in machine.ends:
        inputs = np.linspace(drawn, drawn + 0.9 * (end - drawn), 25)
        ours, theirs = machine.joints(inputs[-1:]), marched(machine, inputs)
        assert {joint: ours[joint][0] for joint in theirs} == pytest.approx(theirs, abs=1e-7)
    assert max(len(group.links) for group in design.linkage.groups) >= 6


def test_rates_of_larger_groups_are_the_slopes_of_their_poses():
    rng = np.random.default_rng(7)
    for design in (cadlink.linkage(**BUTTERFLY), general_linkage(rng)[0], general_linkage(rng)[0]):
        start, end = cadlink.solve(design)["motion"]["range"]
        step = 1e-4 * (end - start)
        table = cadlink.table(design, at=start + 0.37 * (end - start) + step * np.array([-1, 0, 1]))
        step *= design.linkage.rate
        assert table["output_d2"][1] == pytest.approx(
            np.diff(table["output_d1"][::2])[0] / (2 * step), rel=1e-4, abs=1e-9
        )


def test_a_cylinder_gives_its_stroke_its_force_and_its_angle():
    design = cadlink.linkage(**FLAP, range=[450, 600])
    project = cadlink.Project(design, forces=[cadlink.Force(at="P", force=(0, -100))])
    table = cadlink.table(project, at=[500, 600])
    assert table["ram_length"] == pytest.approx([500, 600])
    assert table["drive_force"] == pytest.approx([125, 150])
    assert table["M_pin_force"] == pytest.approx([125, 150])
    assert table["transmission_angle"][0] == pytest.approx(np.degrees(np.arcsin(0.8)))
    assert [design.dimensions[f"ram {it}"] for it in ("retracted", "extended", "stroke")] == pytest.approx(
        [450, 600, 150]
    )


def test_a_scotch_yoke_moves_as_a_cosine():
    joints = {"O": (0, 0), "A": (20, 0), "U": (20, -40), "V": (20, 45)}
    bodies = {"crank": ["O", "A"], "yoke": ["U", "V"]}
    design = cadlink.linkage(
        fixed=["O"],
        driver="crank",
        joints=joints,
        bodies=bodies,
        guides={"U": 0, "V": 0},
        swivels={"A": "yoke"},
    )
    table = cadlink.table(cadlink.Project(design, loads=cadlink.Loads(force=100)), steps=36)
    turn = np.radians(table["input"])
    assert table["V_x"] == pytest.approx(20 * np.cos(turn), abs=1e-9)
    assert abs(table["drive_torque"]) == pytest.approx(2 * abs(np.sin(turn)), abs=1e-9)


def test_three_parallel_cranks_move_and_say_what_was_assumed():
    joints = {f"{it}0": (x, y) for it, x, y in (("A", 0, 0), ("B", 90, 40), ("C", 200, 0))}
    joints |= {name[0]: (x + 24, y + 18) for name, (x, y) in joints.items()}
    bodies = {it: [f"{it[-1]}0", it[-1]] for it in ("crankA", "crankB", "crankC")} | {"rod": ["A", "B", "C"]}
    design = cadlink.linkage(fixed=["A0", "B0", "C0"], driver="crankA", joints=joints, bodies=bodies)
    at = joint_paths(design)
    assert at["C"] - at["A"] == pytest.approx(200, abs=1e-9)
    assert cadlink.solve(design)["motion"]["full_turn"]
    assert any("indeterminate" in it and "equally stiff" in it for it in design.warnings)


def test_two_inputs_are_refused_as_out_of_scope():
    joints = {"O": (0, 0), "D": (90, 0), "A": (30, 0), "C": (110, 10), "B": (70, 95)}
    bodies = {"one": ["O", "A"], "two": ["D", "C"], "left": ["A", "B"], "right": ["C", "B"]}
    for driver in ("one", ["one", "two"]):
        with pytest.raises(cadlink.InputError, match="one input only"):
            cadlink.linkage(fixed=["O", "D"], driver=driver, joints=joints, bodies=bodies)


def test_lengths_and_angles_go_over_the_sketch():
    joints = {"A0": (0, 0), "A": (3, 25), "B": (70, 60), "B0": (95, 0), "K": (30, 70)}
    design = cadlink.linkage(
        fixed=["A0", "B0"],
        driver="crank",
        joints=joints,
        bodies=FOUR_BAR | {"coupler": ["A", "B", "K"]},
        lengths={"A0-A": 20, "A-B": 90, "B0-B": 70, "A0-B0": 100, "A-K": 50},
        angles={"B-A-K": 30},
    )
    at = joint_paths(design, steps=8)
    for (one, other), length in {("A0", "A"): 20, "AB": 90, ("B0", "B"): 70, ("A0", "B0"): 100}.items():
        assert abs(at[one] - at[other]) == pytest.approx(length, abs=1e-9)
    assert (at["K"] - at["A"]) / (at["B"] - at["A"]) == pytest.approx(50 / 90 * np.exp(1j * np.pi / 6))
    assert (at["B"].imag > 0).all()


@pytest.mark.parametrize(
    ("lengths", "message"),
    [
        ({"A0-A": 10, "A-B": 10, "B0-B": 10}, "cannot close with.*A-B = 10"),
        ({"A0-B": 50}, "A0 and B are not on one body"),
        ({"A-X": 50}, "X"),
    ],
)
def test_lengths_that_cannot_be_are_refused_by_name(lengths, message):
    with pytest.raises(cadlink.InputError, match=message):
        four_bar((0, 20), (70, 60), (90, 0), lengths=lengths)


def test_the_jansen_example_has_the_published_lengths():
    found = cadlink.load(EXAMPLES / "jansen-leg.toml").design.dimensions.values()
    published = [15, 50, 61.9, 39.3, 39.4, 41.5, 40.1, 55.8, 36.7, 49, 65.7, np.hypot(38, 7.8)]
    assert sorted(found) == pytest.approx(sorted(published), abs=1e-9)


def shared_case(name):
    path = SHARED / "cases" / "specs" / f"{name}.toml"
    return cadlink.load(path) if path.exists() else pytest.skip("the shared cases are not at hand")


@pytest.mark.parametrize(
    "name",
    ["three-cranks", "scotch-yoke", "stephenson-ii", "rocking-at-rpm", "knee-motor", "geared-five-bar"],
)
def test_shared_cases_move(name):
    project = shared_case(name)
    keys = tomllib.loads((SHARED / "cases" / "specs" / f"{name}.toml").read_text())["mechanism"]
    Machine(project.design, {"guides": {}, "swivels": {}, "units": "mm"} | keys).path()
    assert cadlink.check(project)["space"]["area"] > 0


def test_shared_cases_give_their_values():
    assert shared_case("by-lengths").design.quality["time_ratio"] == pytest.approx(1.70369, abs=1e-5)
    assert cadlink.table(shared_case("trapdoor"), steps=1)["drive_force"] == pytest.approx(
        [554.8, 765.0], abs=0.05
    )
    bike = cadlink.table(shared_case("bike"), steps=1)
    assert np.diff(bike["W_y"]) == pytest.approx(174.33, abs=0.005)
    assert abs(bike["output_d1"]) == pytest.approx([3.12, 2.30], abs=0.005)
