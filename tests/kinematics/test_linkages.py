import itertools

import numpy as np
import pytest

import cadlink

from designs import joint_paths
from linkages import FOUR_BAR, four_bar, random_linkage
from support import EXAMPLES


def test_the_jansen_foot_of_pyslvs():
    joints = {"P1": [9.61, 11.52], "P3": [-35.24, 33.61], "P4": [-77.75, -2.54], "P5": [-20.1, -42.79]}
    joints |= {"P6": [-56.05, -35.42], "foot": [-22.22, -91.74]}
    theirs = {f"mechanism.joints.{name}": at for name, at in joints.items()} | {"mechanism.lengths": None}
    at = joint_paths(cadlink.load(EXAMPLES / "jansen-leg.toml", theirs), at=[0])
    assert at["foot"][0] == pytest.approx(-43.170055 - 91.753226j, abs=1e-6)


def test_the_slider_crank_of_pmks():
    joints, bodies = {"A0": (0, 0), "A": (4, 2), "B": (12, 0)}, {"crank": ["A0", "A"], "coupler": ["A", "B"]}
    design = cadlink.linkage(fixed=["A0"], driver="crank", joints=joints, bodies=bodies, guides={"B": 0})
    table = cadlink.table(cadlink.Project(design, drive=cadlink.Drive(rpm=10)))
    assert (table["B_vx"][0], table["B_ax"][0]) == pytest.approx((-3.141592654, -6.168502751), abs=1e-9)
    assert table["time"][-1] == pytest.approx(6)


def test_hoeken_beside_the_inverted_slider_crank():
    reach = 3.2 + 1j * np.sqrt(5.6**2 - 3.2**2)
    joints = {"A0": 0j, "A": -1 + 0j, "B": reach / 2 - 1, "B0": 2.2 + 0j, "K": reach - 1}
    design = cadlink.linkage(
        fixed=["A0", "B0"],
        driver="crank",
        joints={name: (at.real, at.imag) for name, at in joints.items()},
        bodies=FOUR_BAR | {"coupler": ["A", "B", "K"]},
        range=[90, 270],
    )
    path = joint_paths(design, steps=3600)["K"]
    length = np.ptp(path.real)
    assert (length, 100 * np.ptp(path.imag) / length) == pytest.approx((4.1808, 0.0963), abs=6e-5)
    rival = cadlink.straight_line(height=1, length=length / reach.imag).quality
    assert rival["design_angle"] == pytest.approx(21.56, abs=0.005)
    assert 100 * rival["deviation"] / rival["length"] == pytest.approx(0.0172, abs=5e-5)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_linkage_stays_rigid_and_on_its_branch_in_any_order(seed):
    rng = np.random.default_rng(seed)
    design, keys = random_linkage(rng, least_angle=3)
    at, drawn = joint_paths(design, steps=4000), {name: complex(*it) for name, it in keys["joints"].items()}
    for held in keys["bodies"].values():
        for one, other in itertools.combinations(held, 2):
            assert abs(at[one] - at[other]) == pytest.approx(abs(drawn[one] - drawn[other]), rel=1e-9)
    for joint, angle in keys["guides"].items():
        assert abs(((at[joint] - drawn[joint]) / np.exp(1j * np.radians(angle))).imag).max() < 1e-8
    for joint, rod in keys["swivels"].items():
        start, end = keys["bodies"][rod][:2]
        side = [((it[joint] - it[start]) / (it[end] - it[start])).imag for it in (at, drawn)]
        assert side[0] == pytest.approx(side[1], abs=1e-9)
    assert max(abs(np.diff(at[joint])).max() for joint in drawn) < 20
    as_drawn = joint_paths(design, at=[np.angle(drawn["A"], deg=True) if keys["driver"] == "crank" else 0])
    assert [as_drawn[joint][0] for joint in drawn] == pytest.approx(list(drawn.values()), abs=1e-8)

    for key in ("joints", "bodies"):
        keys[key] = {name: keys[key][name] for name in rng.permutation(list(keys[key])).tolist()}
    shuffled = joint_paths(cadlink.linkage(**keys), steps=4000)
    assert all(abs(shuffled[joint] - at[joint]).max() < 1e-7 for joint in drawn)


@pytest.mark.parametrize("crossed", [False, True])
def test_a_parallelogram_goes_straight_through_its_change_points(crossed):
    pin, far = 30 + 40j, 130 + 40j
    if crossed:
        axis = (100 - pin) / abs(100 - pin)
        far = pin + axis * ((far - pin) / axis).conjugate()
    design = four_bar((30, 40), (far.real, far.imag), (100, 0))
    assert design.quality["grashof"] == "change-point"
    assert "change point" in design.warnings[0]
    inputs = np.concatenate([np.linspace(0, 720, 1441), 180 + np.linspace(-1, 1, 201), [1e-9, -1e-7]])
    table = cadlink.table(design, at=inputs)
    if crossed:
        # The rocker of a crossed parallelogram follows the law of elliptic gears.
        slope = -(100**2 - 50**2) / (100**2 + 50**2 - 2 * 100 * 50 * np.cos(np.radians(inputs)))
        assert table["output_d1"] == pytest.approx(slope, abs=1e-6)
    else:
        assert table["B_x"] - table["A_x"] == pytest.approx(100, abs=1e-7)
        assert (table["output_d1"], table["output_d2"]) == (pytest.approx(1), pytest.approx(0, abs=1e-4))
    assert cadlink.envelope(design, "coupler").contains(cadlink.outlines(design, 180)["coupler"])


def test_one_change_point_takes_two_turns():
    # Crank 1, coupler 3, rocker 2, frame 4.
    design = four_bar((0, 1), (4 - 40 / 17 + 4 * 2**0.5 / 17 + 16 / 17, 6 / 17 + 16 * 2**0.5 / 17), (4, 0))
    assert list(design.dimensions.values()) == pytest.approx([1, 3, 2, 4])
    assert np.ptp(cadlink.solve(design)["motion"]["range"]) == 720
    assert abs(np.diff(joint_paths(design, steps=7200)["B"], 2)).max() < 1e-4


def test_the_range_of_a_driver_that_cannot_turn():
    design = four_bar((0, 80), (50, 80), (100, 0))
    rocker = np.hypot(50, 80)
    locks = [np.degrees(np.arccos((80**2 + 100**2 - (rocker + it) ** 2) / 16000)) for it in (-50, 50)]
    assert cadlink.solve(design)["motion"]["range"] == pytest.approx(locks)
    assert design.quality["min_transmission_angle"] < 1e-3
    with pytest.raises(cadlink.LockError) as refusal:
        four_bar((0, 80), (50, 80), (100, 0), range=[40, 120])
    assert refusal.value.input == pytest.approx(locks[1])


def test_a_pin_on_two_lines():
    """A rod turns about O; the pin that slides on it and on the line y = 50 stands at 50/tan."""
    keys = {"joints": {"O": (0, 0), "T": (0, 150), "P": (0, 50)}, "bodies": {"arm": ["O", "T"]}}
    design = cadlink.linkage(
        fixed=["O"], driver="arm", swivels={"P": "arm"}, guides={"P": 0}, range=[40, 140], **keys
    )
    at = joint_paths(design)
    assert at["P"] == pytest.approx(50 / np.tan(np.radians(at["input"])) + 50j)


def test_the_default_positions_are_the_extremes_and_the_worst_angle():
    design = four_bar((30, 40), (180, 130), (200, 0))
    table, at = (
        cadlink.table(design, steps=36000),
        cadlink.table(design, at=[it.input for it in design.positions]),
    )
    assert at["output"][:2] == pytest.approx([table["output"].min(), table["output"].max()], abs=1e-5)
    assert at["transmission_angle"][2] == pytest.approx(table["transmission_angle"].min(), abs=1e-5)
    named = four_bar((30, 40), (180, 130), (200, 0), positions=[0, 90, 200])
    assert [it.input for it in named.positions] == [0, 90, 200]


JOINTS = {
    "A0": (0, 0),
    "A": (10, 20),
    "B": (70, 60),
    "B0": (90, 0),
    "C": (40, 90),
    "D": (80, 110),
    "D0": (0, 150),
}
TRIAD = {"one": ["A", "B"], "two": ["B0", "D"], "three": ["D0", "C"], "plate": ["B", "C", "D"]}


@pytest.mark.parametrize(
    ("bodies", "message"),
    [
        (FOUR_BAR | {"brace": ["A", "B0"]}, "rigid.*brace"),
        (FOUR_BAR | {"brace": ["D0", "B"]}, "rigid.*brace"),
        (FOUR_BAR | {"tail": ["B", "C"]}, "freedom left over.*the tail can"),
        (
            {"one": ["A", "C"], "two": ["C", "B"], "three": ["B", "B0"]},
            "freedom left over.*one, two and three",
        ),
        (TRIAD | {"brace": ["A0", "C"]}, "rigid"),
        (FOUR_BAR | {"coupler": ["A", "A"]}, "two different joints"),
    ],
)
def test_a_linkage_that_cannot_move_as_given_is_refused(bodies, message):
    bodies = {"crank": ["A0", "A"]} | bodies
    joints = {name: at for name, at in JOINTS.items() if any(name in it for it in bodies.values())}
    with pytest.raises(cadlink.InputError, match=message):
        cadlink.linkage(
            fixed=[it for it in joints if "0" in it], driver="crank", joints=joints, bodies=bodies
        )


@pytest.mark.parametrize(
    "joints", [{"A": (0, 80), "B": (90, 60), "B0": (25, 0)}, {"A": (0, 50), "B": (100, 50), "B0": (100, 0)}]
)
def test_an_output_that_turns_fully_has_a_whole_turn_and_no_time_ratio(joints):
    bodies = {"crank": ["A0", "A"], "coupler": ["A", "B"], "follower": ["B0", "B"]}
    design = cadlink.linkage(
        fixed=["A0", "B0"], driver="crank", joints={"A0": (0, 0), **joints}, bodies=bodies
    )
    assert (design.quality["output_angle"], "time_ratio" in design.quality) == (360, False)
