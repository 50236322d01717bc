"""Linkages whose joints coincide or line up, with change points and ranges that end on locks."""

import numpy as np
import pytest

import cadlink
from cadlink import Links, Loads, Project

from designs import joint_paths
from linkages import FOUR_BAR, four_bar
from oracle import judge

SLIDER_CRANK = {"crank": ["A0", "A"], "coupler": ["A", "B"]}


# The last ones have each shown a fault.
@pytest.mark.parametrize("seed", [*range(20), 1366, 1621, 1801, 2244, 2852, 3694, 3893])
@pytest.mark.long(but=6)
def test_against_the_oracle(seed):
    judge(seed)


def test_the_oracle_finds_an_envelope_that_lacks_a_hair(monkeypatch):
    envelope = cadlink.envelope
    monkeypatch.setattr(cadlink, "envelope", lambda *keys: envelope(*keys).buffer(-0.03))
    with pytest.raises(AssertionError, match="envelope"):
        judge(0)


def test_a_peaucellier_cell_from_lock_to_lock():
    joints = {"O": (0, 0), "Q": (30, 0), "P": (60, 0), "A": (90, 40), "B": (90, -40), "K": (120, 0)}
    bodies = {"crank": ["Q", "P"]} | {a + b: [a, b] for a in "OPK" for b in "AB"}
    design = cadlink.linkage(fixed=["O", "Q"], driver="crank", joints=joints, bodies=bodies)
    nearest = np.hypot(90, 40) - 50
    lock, height = 2 * np.degrees(np.arccos(nearest / 60)), np.sqrt((nearest + 100) ** 2 - 120**2)
    result = cadlink.check(Project(design, links=Links(width=8), space=cadlink.Space(tolerance=0.05)))
    assert result["motion"]["range"] == pytest.approx([-lock, lock], abs=1e-8)
    assert result["quality"]["min_transmission_angle"] == 0
    assert cadlink.table(design)["K_x"] == pytest.approx(120, abs=1e-5)
    assert result["space"]["bounds"] == pytest.approx([-4, -height - 4, 124, height + 4], abs=0.05)
    assert "To keep clear of them, give a smaller range" in result["warnings"][0]


@pytest.mark.parametrize("miss", [1e-1, 1e-2, 1e-3])
def test_a_lock_within_a_whip_of_the_group_before(miss):
    """The lever turns by 180° while the crank pin passes its pivot. Only hanging down is its tip out of reach."""
    joints = {
        "A0": (0, 0),
        "A": (0, 50),
        "B0": (0, -50 + miss),
        "B": (0, 50 + miss),
        "C0": (0, 20),
        "C": (70, 35),
    }
    bodies = {"crank": ["A0", "A"], "lever": ["B0", "B"], "link": ["B", "C"], "rocker": ["C0", "C"]}
    design = cadlink.linkage(
        fixed=["A0", "B0", "C0"], driver="crank", joints=joints, bodies=bodies, swivels={"A": "lever"}
    )
    at = joint_paths(design, steps=1)
    reach = sum(design.dimensions[name] for name in ("link", "rocker"))
    assert abs(at["B"] - at["C0"]) == pytest.approx([reach] * 2)
    assert 269 < at["input"][1] < 270


@pytest.mark.parametrize("ends", [[30, 390], [30, 420], [420, 30], [0, 720], [-330, 390]])
def test_a_longer_range_keeps_the_drawn_branch(ends):
    joints = {"A0": (0, 0), "A": (24, 18), "B": (24 + np.sqrt(45**2 - 3**2), 15)}
    design = cadlink.linkage(
        fixed=["A0"], driver="crank", joints=joints, bodies=SLIDER_CRANK, guides={"B": 0}, range=ends
    )
    assert joint_paths(design, at=[np.angle(4 + 3j, deg=True)])["B"].real == pytest.approx(joints["B"][0])
    assert ("as drawn is at input 36.87°" in str(design.warnings)) == (np.ptp(ends) > 360)


def test_a_range_may_end_on_a_lock_as_it_is_printed():
    locks = cadlink.solve(four_bar((0, 80), (50, 80), (100, 0)))["motion"]["range"]
    design = four_bar((0, 80), (50, 80), (100, 0), range=[60, locks[1] + 4e-4])
    assert cadlink.solve(design)["motion"]["range"] == pytest.approx([60, locks[1]], abs=1e-10)
    assert "where the linkage locks" in design.warnings[0]


def test_a_load_on_a_pin_does_not_depend_on_the_order_of_the_bodies():
    joints = {"A0": (0, 0), "A": (0, 30), "B": (40, 60), "B0": (100, 0)}
    for order in (["crank", "coupler", "rocker"], ["rocker", "coupler", "crank"]):
        bodies = {name: FOUR_BAR[name] for name in order}
        design = cadlink.linkage(fixed=["A0", "B0"], driver="crank", joints=joints, bodies=bodies, output="B")
        table = cadlink.table(Project(design, loads=Loads(force=700)), at=[90])
        # 700 N along x split along (4, 3)/5 and (1, −1)/√2.
        assert table["B_pin_force"][0] == pytest.approx(max(500, 300 * 2**0.5))


def test_two_blocks_that_meet_on_one_rod():
    joints = {"A0": (0, 0), "A": (0, 60), "B0": (0, -150), "B": (0, 260), "C": (0, 80)}
    design = cadlink.linkage(
        fixed=["A0", "B0"],
        driver="crank",
        joints=joints,
        bodies={"crank": ["A0", "A"], "lever": ["B0", "B"]},
        swivels={"A": "lever", "C": "lever"},
        guides={"C": 0},
    )
    assert {"link": "block_A", "other_link": "block_C"} in cadlink.check(design)["stack"]["conflicts"]


def test_a_bar_that_ends_along_its_sliders_guide():
    joints, bodies = (
        {"A": (0, 0), "B": (150, 0), "B0": (150, -70)},
        {"coupler": ["A", "B"], "rocker": ["B0", "B"]},
    )
    for ends in ([40, 0], [0, 40], [-30, 0]):
        design = cadlink.linkage(
            fixed=["B0"], driver="A", joints=joints, bodies=bodies, guides={"A": 0}, range=ends
        )
        left = cadlink.envelope(Project(design, links=Links(width=16)), "coupler").bounds[0]
        assert -0.01 <= left - (min(ends) - 8) <= 0


def test_the_coupler_of_a_centric_quick_return_reaches_both_dead_centers():
    project = Project(cadlink.quick_return(stroke=80, time_ratio=1), links=Links(width=12))
    left, _, right, _ = cadlink.envelope(project, "coupler").bounds
    assert (-46.01 <= left <= -46, 126 <= right <= 126.01) == (True, True)


def test_harts_inversor_from_lock_to_lock():
    """Both of its groups are stretched out at once."""
    joints = {"A": (-50, 0), "B": (30, 60), "C": (50, 0), "D": (-30, 60), "O": (-40, 30), "P": (-10, 30)}
    joints |= {"R": (10, 30), "Q": (-25, 50)}
    bodies = {"ad": list("AOD"), "ab": list("APB"), "cd": list("CRD"), "bc": list("BC"), "crank": list("QP")}
    design = cadlink.linkage(fixed=["O", "Q"], driver="crank", joints=joints, bodies=bodies, output="R")
    path = joint_paths(design)["R"]
    assert ((path - (10 + 30j)) / (15 + 20j)).real == pytest.approx(0, abs=1e-6)
    area = cadlink.envelope(design, "cd")
    assert all(
        area.covers(cadlink.outlines(design, it)["cd"]) for it in cadlink.solve(design)["motion"]["range"]
    )


def test_an_output_that_stands_still_is_told():
    joints = {"A0": (0, 0), "A": (40, 30), "B": (80, 0), "P": (0, 60)}
    keys = {"fixed": ["A0"], "driver": "crank", "joints": joints, "guides": {"B": 0}, "output": "P"}
    keys["bodies"] = {"crank": ["A0", "A"], "bar": ["B", "A", "P"]}
    still, upright = cadlink.linkage(**keys), cadlink.linkage(**keys, output_direction=90)
    assert (still.quality["stroke"], upright.quality["stroke"]) == (0, pytest.approx(200))
    assert ["output_direction" in str(it.warnings) for it in (still, upright)] == [True, False]
