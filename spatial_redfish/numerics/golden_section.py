"""Finding the peaks of many functions of one number at once."""

from collections.abc import Callable

import numpy as np

GOLDEN = (5**0.5 - 1) / 2
MISFIT = 5e-4
Three = tuple[np.ndarray, np.ndarray, np.ndarray]


def peak(
    function: Callable[[np.ndarray], np.ndarray],
    low: np.ndarray,
    high: np.ndarray,
    steps: int,
    leap_at: int | None = None,
) -> np.ndarray:
    """The best point met between `low` and `high`, element by element. On a plateau it moves to the lower end.

    After `leap_at` steps it tries the top of a parabola, and keeps that wherever the function proves to follow one.
    Elsewhere it tries again every few steps. A corner may pass by chance, so the last try must then have come close.
    """
    best = high - GOLDEN * (high - low)
    height, found = function(best), np.full_like(best, np.nan)
    at_low = at_high = found
    came_close = np.ones_like(best, bool)
    for step in range(steps):
        if leap_at is not None and step in range(leap_at, steps, 3):
            top, misfit = _top(function, (low, best, high), (at_low, height, at_high))
            found = np.where(np.isnan(found) & came_close & (misfit < MISFIT), top, found)
            came_close = misfit < 20 * MISFIT
            if not np.isnan(found).any():
                break
        trial = np.where(best - low > high - best, high - GOLDEN * (high - low), low + GOLDEN * (high - low))
        value = function(trial)
        better = np.where(trial < best, value >= height, value > height)
        best, worse = np.where(better, trial, best), np.where(better, best, trial)
        height, lower = np.maximum(value, height), np.minimum(value, height)
        low, high = np.where(worse < best, worse, low), np.where(worse < best, high, worse)
        at_low, at_high = np.where(worse < best, lower, at_low), np.where(worse < best, at_high, lower)
    return np.where(np.isnan(found), best, found)


def _top(function: Callable[[np.ndarray], np.ndarray], x: Three, y: Three) -> tuple[np.ndarray, np.ndarray]:
    """Of the parabola through three points, and how far the function strays from it, as a share of its bend."""
    check = np.where(x[1] - x[0] > x[2] - x[1], x[0] + x[1], x[1] + x[2]) / 2
    found = function(check)
    with np.errstate(all="ignore"):
        rise, fall = (y[1] - y[0]) / (x[1] - x[0]), (y[2] - y[1]) / (x[2] - x[1])
        bend = (fall - rise) / (x[2] - x[0])
        expected = y[0] + (check - x[0]) * (rise + bend * (check - x[1]))
        misfit = abs(found - expected) / (-bend * (x[2] - x[0]) ** 2)
        return (x[0] + x[1] - rise / bend) / 2, np.where(bend < 0, misfit, np.inf)
