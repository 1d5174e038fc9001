"""Blocks of eight against NumPy, for lengths that do and do not fill the last block."""

import math

import numba
import numpy as np
import pytest

from spatial_redfish.biology.movement import margin_attraction
from spatial_redfish.numerics.lanes import blocks, streamed, where_positive
from spatial_redfish.simulation.kernels import weigh_each


@numba.njit
def mixed(x, y, out):
    for r in blocks(len(x)):
        out[0, r] = where_positive(x[r] - 0.5, max(x[r], y[r]) / 2, min(y[r], 0.3) * math.exp(streamed(x, (r,))))


@pytest.mark.parametrize("count", [1, 7, 8, 21])
def test_they_match_numpy_and_write_nothing_past_the_end(count):
    x, y = np.random.default_rng(count).random((2, 2 * count))
    x, y, out = x[:count], y[::2], np.zeros((2, count))
    mixed(x, y, out)
    np.testing.assert_allclose(out[0], np.where(x > 0.5, np.maximum(x, y) / 2, np.minimum(y, 0.3) * np.exp(x)), 1e-15)
    assert not out[1].any()


def test_the_basin_is_as_exact_as_with_powers():
    fullness = np.geomspace(1e-3, 1e6, 2001)
    share = 0.4 + 0.8 * (0.9 * (1 - (1 + fullness**10) ** -0.1) - 0.4)
    found = margin_attraction(np.array([[50], [0.9], [0.8], [2]]).repeat(2001, 1), 0.4, 50 * fullness)
    np.testing.assert_allclose(found, share / (1 - share) * 2 * 0.6 / 0.4, rtol=1e-13)


@pytest.mark.parametrize(("ages", "count"), [(1, 1), (8, 8), (19, 21)])
def test_several_schedules_weigh_fish_as_numpy_does(ages, count):
    at_age, *weights = np.random.default_rng(ages).random((4, ages, count))
    weights = np.array(weights)
    np.testing.assert_allclose(weigh_each(at_age, weights), (weights * at_age).sum(axis=1), 1e-14)
    np.testing.assert_allclose(weigh_each(at_age, weights[..., 0].copy()), weights[..., 0] @ at_age, 1e-14)
