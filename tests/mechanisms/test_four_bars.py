import numpy as np
import pytest

import cadlink

from designs import joint_paths
from linkages import four_bar


def transmission(at):
    turn = (at["A"] - at["B"]) / (at["B0"] - at["B"])
    return np.degrees(np.arctan2(abs(turn.imag), abs(turn.real)))


@pytest.mark.parametrize("seed", range(16))
def test_a_crank_rocker_has_its_swing_and_time_ratio(seed):
    rng = np.random.default_rng(seed)
    swing, ratio = rng.uniform(5, 150), 1 if seed < 2 else rng.uniform(1.02, 2.2)
    design = cadlink.crank_rocker(output_angle=swing, time_ratio=ratio, rocker=100)
    at = joint_paths(design, steps=72000)
    angle = np.degrees(np.unwrap(np.angle(at["B"] - at["B0"])))
    rising = (np.diff(angle) > 0).mean()
    assert np.ptp(angle) == pytest.approx(swing, abs=1e-4)
    assert max(rising, 1 - rising) / min(rising, 1 - rising) == pytest.approx(ratio, abs=1e-3)
    assert transmission(at).min() == pytest.approx(design.quality["min_transmission_angle"], abs=1e-4)
    assert (design.quality["grashof"], design.dimensions["rocker"]) == ("crank-rocker", pytest.approx(100))


@pytest.mark.parametrize(("swing", "ratio"), [(40, 1.1), (50, 1.4), (90, 1.2), (20, 2), (120, 1.5)])
def test_no_crank_rocker_has_a_better_angle(swing, ratio):
    """Every crank pivot that sees the rocker's chord under the lead angle, on both circles."""
    lead, half = np.pi * (ratio - 1) / (ratio + 1), np.radians(swing / 2)
    ends = np.array([[-1], [1]]) * np.sin(half) + 1j * np.cos(half)
    centers = 1j * (np.cos(half) + np.array([[-1], [1]]) * np.sin(half) / np.tan(lead))
    pivots = (centers + np.sin(half) / np.sin(lead) * np.exp(1j * np.linspace(0, 2 * np.pi, 200_000))).ravel()
    near, far = np.sort(abs(ends - pivots), axis=0)
    crank, coupler, frame = (far - near) / 2, (far + near) / 2, abs(pivots)
    one_branch = np.prod((ends / pivots).imag, axis=0) > 0
    sees = np.isclose(abs(np.angle((ends[0] - pivots) / (ends[1] - pivots))), lead)
    cosine = np.max(
        [abs(coupler**2 + 1 - (frame + it * crank) ** 2) / (2 * coupler) for it in (-1, 1)], axis=0
    )
    best = np.degrees(np.arccos(cosine[one_branch & sees].min()))
    design = cadlink.crank_rocker(output_angle=swing, time_ratio=ratio, rocker=1)
    assert design.quality["min_transmission_angle"] == pytest.approx(best, abs=1e-3)


def random_four_bar(rng):
    """With three inputs in order, and its joints there."""
    while True:
        design = four_bar(*rng.uniform(-100, 100, (3, 2)))
        low, high = cadlink.solve(design)["motion"]["range"]
        inputs = low + (high - low) * np.cumsum(rng.uniform(0.1, 0.3, 3))[:: rng.choice([1, -1])]
        at = joint_paths(design, at=inputs)
        if transmission(at).min() > 5:
            return design, at


def pairs(points):
    return [[it.real, it.imag] for it in points]


@pytest.mark.parametrize("seed", range(10))
def test_three_positions_give_back_the_four_bar_that_made_them(seed):
    rng = np.random.default_rng(seed)
    source, at = random_four_bar(rng)
    point = at["A"] + (at["B"] - at["A"]) * complex(*rng.uniform(-1, 1, 2))
    poses = np.column_stack([point.real, point.imag, np.angle(at["B"] - at["A"], deg=True) + 17])
    for given in ({"pins": pairs([at["A"][0], at["B"][0]])}, {"pivots": pairs([0j, at["B0"][0]])}):
        design = cadlink.three_position(poses=poses, **given)
        found = joint_paths(design, at=[it.input for it in design.positions])
        assert all(found[joint] == pytest.approx(at[joint], abs=1e-6) for joint in ("A0", "A", "B", "B0"))
        assert found["K"] == pytest.approx(point, abs=1e-6)
        assert design.quality["grashof"] == source.quality["grashof"]


@pytest.mark.parametrize("seed", range(10))
def test_three_angle_pairs_give_back_the_four_bar_that_made_them(seed):
    source, at = random_four_bar(np.random.default_rng(seed))
    lean = np.angle(at["B0"][0], deg=True)
    outputs = cadlink.table(source, at=at["input"])["output"]
    outputs += np.angle(at["B"][0] - at["B0"][0], deg=True) - outputs[0]
    design = cadlink.function_generator(
        frame=abs(at["B0"][0]), input_angles=at["input"] - lean, output_angles=outputs - lean
    )
    assert design.dimensions == pytest.approx(source.dimensions)


def test_positions_on_two_branches_are_refused():
    at = joint_paths(four_bar((30, 40), (180, 130), (200, 0)), at=[40, 90, 150])
    axis = at["B0"][2] - at["A"][2]
    at["B"][2] = at["A"][2] + axis * ((at["B"][2] - at["A"][2]) / axis).conjugate()
    poses = np.column_stack([at["A"].real, at["A"].imag, np.angle(at["B"] - at["A"], deg=True)])
    with pytest.raises(cadlink.NoSolutionError, match="1 and 3 lie on different branches"):
        cadlink.three_position(poses=poses, pivots=[[0, 0], [200, 0]])
    with pytest.raises(cadlink.NoSolutionError, match="1 and 3 lie on different branches"):
        cadlink.function_generator(
            frame=200, input_angles=[40, 90, 150], output_angles=np.angle(at["B"] - 200, deg=True)
        )


def test_positions_out_of_order_are_refused():
    at = joint_paths(four_bar((0, 80), (50, 80), (100, 0)), at=[40, 100, 70])
    poses = np.column_stack([at["A"].real, at["A"].imag, np.angle(at["B"] - at["A"], deg=True)])
    with pytest.raises(cadlink.NoSolutionError, match=r"out of order.*\[1, 3, 2\]"):
        cadlink.three_position(poses=poses, pivots=[[0, 0], [100, 0]])
    with pytest.raises(cadlink.NoSolutionError, match="out of order"):
        cadlink.function_generator(frame=100, input_angles=[40, 100, 70], output_angles=[10, 20, 30])


@pytest.mark.parametrize(
    ("joints", "kind"),
    [
        (((0, 20), (80, 70), (100, 0)), "crank-rocker"),
        (((0, 80), (90, 60), (20, 0)), "double-crank"),
        (((40, 80), (60, 85), (100, 0)), "double-rocker"),
        (((20, 70), (100, 20), (100, 0)), "rocker-crank"),
        (((20, 50), (80, 55), (130, 0)), "non-Grashof"),
    ],
)
def test_the_grashof_class(joints, kind):
    design = four_bar(*joints)
    assert design.quality["grashof"] == kind
    assert cadlink.solve(design)["motion"]["full_turn"] == (kind in ("crank-rocker", "double-crank"))


@pytest.mark.parametrize("ratio", [1.05, 1.2, 1.5, 1.8, 2, 2.2, 2.6, 2.9])
def test_a_lambda_line_is_as_long_and_straight_as_it_says(ratio):
    design = cadlink.lambda_line(height=100, frame_ratio=ratio)
    path, quality = joint_paths(design, steps=40000)["K"], design.quality
    assert [it.joints["K"][1] for it in design.positions] == pytest.approx([100] * 3, abs=1e-9)
    assert (np.ptp(path.real), np.ptp(path.imag)) == pytest.approx(
        (quality["length"], quality["deviation"]), rel=1e-4
    )
    for keys in (("length", "deviation"), ("height", "length"), ("height", "deviation")):
        again = cadlink.lambda_line(
            **{key: {**quality, "height": 100}[key] * (1 - 1e-12 * (key == keys[1])) for key in keys}
        )
        assert again.dimensions == pytest.approx(design.dimensions, rel=1e-5)
