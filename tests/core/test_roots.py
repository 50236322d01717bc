import math

import numpy as np
import pytest
from scipy.optimize import brentq

from cadlink.core.roots import last_within, peak

SHAPES = [
    lambda x: -x,
    lambda x: -(x**5),
    lambda x: -math.cbrt(x),
    lambda x: -math.copysign(1, x),
    lambda x: -math.tanh(1e3 * x),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_roots_agree_with_scipy(shape):
    for root, below, above in 10 ** np.random.default_rng(0).uniform(-9, 6, (100, 3)):
        if below < root * 1e-9 or above < root * 1e-9:
            continue

        def margin(x, root=root):
            return shape(x - root)

        expected = brentq(margin, root - below, root + above, xtol=1e-300, rtol=1e-15, maxiter=2000)
        assert last_within(margin, root - below, root + above) == pytest.approx(expected, rel=3e-15, abs=0)


def test_a_root_at_zero_and_none():
    assert last_within(lambda x: math.copysign(1, x), 1, -3) == pytest.approx(0, abs=1e-290)
    assert [last_within(lambda x: x, 3, 1), last_within(lambda x: x, -1, -3)] == [1, -1]


@pytest.mark.parametrize("place", [2, 2.001, 3.3, 6.9, 7])
def test_peaks(place):
    assert peak(lambda x: -abs(x - place), 2, 7) == pytest.approx(place, abs=1e-8)
