"""Finding the peaks of many functions of one number at once."""

from collections.abc import Callable

import numpy as np

GOLDEN = (5**0.5 - 1) / 2


def peak(function: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray, steps: int) -> np.ndarray:
    """The best point met between `low` and `high`, element by element. On a plateau it moves to the lower end."""
    best = high - GOLDEN * (high - low)
    height = function(best)
    for _ in range(steps):
        trial = np.where(best - low > high - best, high - GOLDEN * (high - low), low + GOLDEN * (high - low))
        value = function(trial)
        better = np.where(trial < best, value >= height, value > height)
        best, worse, height = np.where(better, trial, best), np.where(better, best, trial), np.maximum(value, height)
        low, high = np.where(worse < best, worse, low), np.where(worse < best, high, worse)
    return best
