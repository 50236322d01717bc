"""Forces at joints, springs, a hand, and steady speeds."""

from dataclasses import replace

import numpy as np
import pytest

import cadlink

from degenerate import general_linkage
from linkages import four_bar, vectors
from oracle import METRES
from support import EXAMPLES

HATCH = (EXAMPLES / "hatch-gas-spring.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("seed", range(4))
def test_the_drives_work_is_the_gain_in_energy(seed):
    rng = np.random.default_rng(seed)
    design, keys = general_linkage(rng)
    while "range" not in keys or design.quality["min_transmission_angle"] < 5:
        design, keys = general_linkage(rng)
    joint = next(it for it in reversed(keys["joints"]) if it not in keys["fixed"])
    metres = METRES[keys["units"]]
    keys["joints"]["S0"], keys["fixed"] = (
        [0.7 * design.linkage.size, 5 * design.linkage.size],
        [*keys["fixed"], "S0"],
    )
    design = cadlink.linkage(**keys).placed(mirror=True, angle=30)
    rate, free = 100 / design.linkage.size, 4 * design.linkage.size
    project = cadlink.Project(
        design,
        forces=[cadlink.Force(at=joint, force=(30, -80))],
        springs=[cadlink.Spring(between=("S0", joint), rate=rate, free_length=free, force=40)],
    )
    table = cadlink.table(project, steps=2000)
    length = table["spring_length"]
    stored = rate * (length - free) ** 2 / 2 - 40 * length - (vectors(table, f"{joint}_") * (30 + 80j)).real
    effort = table["drive_torque"] * np.pi / 180 if design.linkage.turns else table["drive_force"] * metres
    work = np.cumsum((effort[1:] + effort[:-1]) / 2 * abs(np.diff(table["input"])))
    assert work == pytest.approx((stored[1:] - stored[0]) * metres, abs=1e-4 * np.ptp(stored) * metres + 1e-9)


def test_the_hand_force_on_a_hatch_balances_its_weight_and_its_gas_spring():
    table = cadlink.table(cadlink.load(EXAMPLES / "hatch-gas-spring.toml"), at=[0, 30, 80])
    turn = np.exp(1j * np.radians(table["input"]))
    foot, head = 520 - 130j, (200 - 30j) * turn
    push, weight = 350 * (head - foot) / abs(head - foot), 18 * 9.80665
    hand = (weight * 400 * turn.real - (head.conjugate() * push).imag) / 800
    assert table["hand_force"] == pytest.approx(hand)
    assert table["strut_length"] == pytest.approx(abs(head - foot))
    assert vectors(table, "S0_f") == pytest.approx(-push)
    assert vectors(table, "H_f") == pytest.approx(push - 1j * weight + 1j * turn * hand)


def test_a_force_on_a_body_and_on_its_pin_load_the_pin_differently():
    design = four_bar((0, 30), (90, 70), (100, 0))
    on_pin, on_rocker = (
        cadlink.table(
            cadlink.Project(design, forces=cadlink.Force(at="B", force=(-10, 70), body=body)), at=[90]
        )
        for body in (None, "rocker")
    )
    assert on_pin["B_pin_force"] == pytest.approx(np.hypot(10, 70))
    assert on_rocker["B_pin_force"] == 0
    assert on_rocker["B0_pin_force"] == pytest.approx(on_pin["B0_pin_force"])


@pytest.mark.parametrize(
    ("drive", "sense"), [({"rpm": 10}, 1), ({"rpm": -10}, -1), ({"rpm": 10, "direction": "clockwise"}, -1)]
)
def test_a_crank_that_swings_at_a_steady_speed(drive, sense):
    project = cadlink.Project(
        four_bar((40, 30), (90, 60), (100, 0), range=[20, 60]), drive=cadlink.Drive(**drive)
    )
    table = cadlink.table(project, at=[20, 33, 60])
    assert table["crank_omega"] == pytest.approx(sense * np.pi / 3)
    assert table["crank_alpha"] == pytest.approx(0, abs=1e-12)
    assert table["time"] == pytest.approx(abs(table["input"] - 40 + sense * 20) / 60)
    assert cadlink.solve(project)["motion"]["cycle_time"] == pytest.approx(4 / 3)


def test_a_slider_at_a_steady_speed():
    project = cadlink.Project(
        cadlink.slider_rocker(stroke=100, output_angle=60), drive=cadlink.Drive(speed=50)
    )
    table = cadlink.table(project, steps=4)
    assert table["time"] == pytest.approx([0, 1, 2, 3, 4])
    assert abs(vectors(table, "A_v")) == pytest.approx(50)
    with pytest.raises(cadlink.InputError, match="takes stroke_time or speed"):
        cadlink.check(replace(project, drive=cadlink.Drive(rpm=5)))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('[[forces]]\nat = "Q"\nforce = [0, 1]', "forces.1: "),
        ('[[forces]]\nat = "K"\nforce = 5', "must be [x, y]"),
        ('[[forces]]\nat = "S0"\nbody = "lid"\nforce = [0, 1]', "S0 is on the frame, not on the lid"),
        ('[[springs]]\nbetween = ["H", "K"]\nforce = 5', "springs.2: H and K cannot move apart"),
        ('[[springs]]\nbetween = ["S0", "K"]\nrate = 5', "rate and free_length"),
        ('[[springs]]\nbetween = ["S0", "K"]\nforce = 5\nname = "strut"', "one column twice"),
    ],
)
def test_bad_loads_get_one_message(more, message, cli, spec):
    outcome = cli("solve", spec(more, HATCH))
    assert outcome.status == 2
    assert message in outcome.err


def test_a_fixed_joint_that_holds_nothing_gets_a_warning():
    project = cadlink.load(EXAMPLES / "hatch-gas-spring.toml")
    assert cadlink.check(project)["warnings"] == []
    assert cadlink.check(replace(project, springs=()))["warnings"] == [
        "no body and no spring holds the fixed joint S0"
    ]


@pytest.mark.parametrize("example", ["hatch-gas-spring", "excavator-bucket", "jansen-leg"])
def test_a_project_is_saved_whole(example, tmp_path):
    project = cadlink.load(EXAMPLES / f"{example}.toml")
    cadlink.save(project, tmp_path / "saved.toml")
    assert cadlink.check(cadlink.load(tmp_path / "saved.toml")) == cadlink.check(project)
