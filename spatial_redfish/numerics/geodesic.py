"""Least squares in a narrow, curved valley, for residuals that cost little more in a batch than alone."""

from collections.abc import Callable

import numpy as np

from spatial_redfish.numerics.derivatives import Batched, linearised

STEP = 1e-6
DAMPING = 10.0 ** np.arange(-3, 5.5, 0.5)
"""Levenberg-Marquardt steps that are tried together, in one batch."""
MOST_ITERATIONS, TOLERANCE = 300, 1e-3


def descend(
    function: Batched, x: np.ndarray, bound: float, recentre: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """The minimum within plus or minus `bound`, its residuals and their slopes, and whether it converged.

    Steps bend with the valley (geodesic acceleration). Every few steps `recentre` may change the coordinates, and
    returns the point in the new ones. It has converged if a Newton step promises less than 0.1 more.
    """
    stalled = 0
    for iteration in range(MOST_ITERATIONS):
        if iteration % 5 == 0:
            x = recentre(x)
        residuals, slopes = linearised(function, x, STEP)
        hessian, gradient, objective = slopes.T @ slopes, slopes.T @ residuals, 0.5 * residuals @ residuals
        free = (np.abs(x) < bound) | (np.sign(gradient) == np.sign(x))
        curvatures, axes = np.linalg.eigh(hessian * np.outer(free, free) + np.diag(~free))
        promise = 0.5 * ((axes.T @ (gradient * free)) ** 2 / curvatures.clip(1e-9)).sum()
        if promise < TOLERANCE or stalled == 3:
            break

        def solve(
            downhill: np.ndarray, axes: np.ndarray = axes, curvatures: np.ndarray = curvatures, free: np.ndarray = free
        ) -> np.ndarray:
            return -axes @ (axes.T @ (downhill * free[:, None]) / (curvatures[:, None] + DAMPING))

        steps = solve(gradient[:, None])
        steps /= np.maximum(np.abs(steps).max(axis=0) / 2, 1)
        bend = 200 * (function(x[:, None] + 0.1 * steps) - residuals[:, None] - 0.1 * slopes @ steps)
        turns = 0.5 * solve(slopes.T @ bend)
        trials = np.hstack([steps, *(share * steps + share**2 * turns for share in (1, 0.5, 0.2))])
        trials = np.clip(x[:, None] + trials, -bound, bound)
        values = 0.5 * (function(trials) ** 2).sum(axis=0)
        stalled = stalled + 1 if objective - values.min() < TOLERANCE else 0
        if values.min() >= objective:
            break
        x = trials[:, values.argmin()]
    return x, residuals, slopes, bool(promise < 0.1)
