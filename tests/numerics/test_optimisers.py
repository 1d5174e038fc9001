"""Derivatives and the geodesic descent, against closed forms."""

import numpy as np
import pytest

from spatial_redfish.numerics import geodesic
from spatial_redfish.numerics.derivatives import floored_covariance, linearised
from spatial_redfish.numerics.golden_section import peak


def valley(x):
    return np.array([100 * (x[1] - x[0] ** 2), 2 - x[0]])


def test_slopes_are_the_derivatives():
    values, slopes = linearised(valley, np.array([3.0, 1.0]))
    assert values.tolist() == [-800, -1] and slopes == pytest.approx(np.array([[-600, 100], [-1, 0]]), abs=1e-3)


@pytest.mark.parametrize(("bound", "expected"), [(7, [2, 4]), (1, [1, 1])])
def test_the_descent_follows_a_curved_valley_to_its_end_or_to_the_bound(bound, expected):
    x, _, _, converged = geodesic.descend(valley, np.array([-0.5, 0.25]), bound, lambda x: x)
    assert converged and x == pytest.approx(expected, rel=0.05)


def test_a_flat_direction_gets_a_huge_variance():
    assert floored_covariance(np.diag([4.0, 0.0]), 1e-8) == pytest.approx(np.diag([0.25, 1e8]))


def test_the_leap_finds_a_smooth_peak_sooner_and_is_not_fooled_by_a_corner():
    tops, calls = np.linspace(0.1, 0.9, 200), []
    search = {"low": np.zeros(200), "high": np.ones(200), "steps": 30, "leap_at": 15}

    def smooth(x):
        calls.append(x)
        return x * np.exp(-x / tops)

    assert peak(smooth, **search) == pytest.approx(tops, rel=1e-4) and len(calls) == 17
    assert peak(lambda x: np.minimum(x, tops - 3 * (x - tops)), **search) == pytest.approx(tops, abs=1e-5)


def test_a_leap_that_comes_too_early_is_tried_again():
    tops, calls = np.linspace(0.1, 0.9, 200), []

    def smooth(x):
        calls.append(x)
        return x * np.exp(-x / tops)

    assert peak(smooth, np.zeros(200), np.ones(200), steps=40, leap_at=6) == pytest.approx(tops, rel=1e-4)
    assert 8 < len(calls) < 30
