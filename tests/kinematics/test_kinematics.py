import numpy as np
import pytest

import cadlink
from cadlink.kinematics.motion import enclose, move

from designs import TYPES, joint_paths, random_design


@pytest.mark.parametrize("type", TYPES)
def test_transfer_functions_agree_with_differences(type):
    design = random_design(np.random.default_rng(1), type)
    table = cadlink.table(design, steps=100_000)
    inputs = table["input"] if type == "slider-rocker" else np.radians(table["input"])
    output = np.radians(table["output"]) if type == "slider-rocker" else table["output"]
    for lower, higher in ((output, table["output_d1"]), (table["output_d1"], table["output_d2"])):
        assert np.abs(np.gradient(lower, inputs) - higher)[1:-1].max() < 1e-5 * np.abs(higher).max()


@pytest.mark.parametrize("type", TYPES)
def test_balls_hold_every_value_of_their_range(type):
    linkage = random_design(np.random.default_rng(2), type).linkage
    edges = linkage.inputs(60)
    balls = enclose(linkage, edges[:-1], edges[1:])
    for share in np.linspace(0, 1, 9):
        motion = move(linkage, edges[:-1] + share * np.diff(edges), rates=True)
        for joint in linkage.joints:
            for order in ("value", "first", "second"):
                ball, exact = getattr(balls.joints[joint], order), getattr(motion.joints[joint], order)
                assert not (np.abs(exact - ball.center) > ball.radius + 1e-9).any()


def test_a_missing_pose_gives_the_input_of_the_lock():
    design = cadlink.slider_rocker(stroke=100, output_angle=60)
    with pytest.raises(cadlink.LockError, match="locks at input") as caught:
        cadlink.table(design, at=[50, 500])
    sizes = design.dimensions
    stretched = np.sqrt((sizes["coupler"] + sizes["rocker"]) ** 2 - sizes["offset"] ** 2)
    assert caught.value.input == pytest.approx(50 + stretched)


def test_placement_mirrors_then_turns_then_moves():
    design = cadlink.quick_return(stroke=200, time_ratio=1.2)
    own, placed = (
        joint_paths(it, steps=8) for it in (design, design.placed(mirror=True, angle=30, origin=(5, 7)))
    )
    assert placed["input"] == pytest.approx(own["input"])
    assert placed["B"] == pytest.approx(own["B"].conjugate() * np.exp(1j * np.pi / 6) + 5 + 7j)
