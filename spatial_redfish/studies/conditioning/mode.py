"""The posterior mode and its Hessian. One batch of replicates gives all the finite differences."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.studies.conditioning.parameters import BOUND
from spatial_redfish.studies.conditioning.replay import Problem

STEP = 1e-6
DAMPING = 10.0 ** np.arange(-3, 5.5, 0.5)
"""Levenberg-Marquardt steps that are tried together, in one more batch."""
MOST_ITERATIONS, TOLERANCE = 300, 1e-3


@dataclass(frozen=True)
class Mode:
    x: np.ndarray
    objective: float
    """Minus the log posterior, plus a constant."""
    hessian: np.ndarray
    """The Gauss-Newton approximation."""
    data_hessian: np.ndarray
    """The part of it that is not the priors'."""
    converged: bool
    """Whether a Newton step promises less than 0.1 more, among the parameters that are off their bounds."""

    @property
    def covariance(self) -> np.ndarray:
        return np.linalg.inv(self.hessian)

    @property
    def on_bound(self) -> np.ndarray:
        return np.abs(self.x) > BOUND - 1e-3

    @property
    def effective_parameters(self) -> float:
        """How many the data, rather than the priors, determine."""
        return float(np.trace(self.data_hessian @ self.covariance))


def find_mode(problem: Problem, start: np.ndarray | None = None) -> Mode:
    """Steps bend with the valley (geodesic acceleration), since replayed landings make it narrow and curved."""
    x = _surviving_start(problem) if start is None else start
    stalled = 0
    for iteration in range(MOST_ITERATIONS):
        if iteration % 5 == 0:
            x = problem.anchor(x)
        residuals, slopes = linearised(problem, x)
        hessian, gradient, objective = slopes.T @ slopes, slopes.T @ residuals, 0.5 * residuals @ residuals
        free = (np.abs(x) < BOUND) | (np.sign(gradient) == np.sign(x))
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
        bend = 200 * (problem.residuals(x[:, None] + 0.1 * steps) - residuals[:, None] - 0.1 * slopes @ steps)
        turns = 0.5 * solve(slopes.T @ bend)
        trials = np.hstack([steps, *(share * steps + share**2 * turns for share in (1, 0.5, 0.2))])
        trials = np.clip(x[:, None] + trials, -BOUND, BOUND)
        values = -problem.log_posterior(trials)
        stalled = stalled + 1 if objective - values.min() < TOLERANCE else 0
        if values.min() >= objective:
            break
        x = trials[:, values.argmin()]
    priors = len(problem.fished) + len(problem.parameters.prior_residuals(x[: len(problem.parameters), None]))
    data = slopes[: len(slopes) - priors]
    return Mode(x, float(objective), hessian, data.T @ data, bool(promise < 0.1))


def linearised(problem: Problem, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residuals at `x`, and their slopes (residual, parameter)."""
    around = problem.residuals(x[:, None] + STEP * np.eye(len(x), len(x) + 1, 1))
    return around[:, 0], (around[:, 1:] - around[:, :1]) / STEP


def normal_around(problem: Problem, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A centre and covariance from the mean curvature at several points (parameter, point) of the posterior."""
    fits = [linearised(problem, x) for x in points.T]
    covariance = np.linalg.inv(np.mean([slopes.T @ slopes for _, slopes in fits], axis=0))
    gradient = np.mean([slopes.T @ residuals for residuals, slopes in fits], axis=0)
    return points.mean(axis=1) - covariance @ gradient, covariance


def _surviving_start(problem: Problem) -> np.ndarray:
    """The scenario's values, with the stocks at the best size among those that yield the landings easily."""
    is_size = np.array([".recruitment.unfished_" in each.settings[0] for each in problem.parameters.each])
    trials = np.outer(np.pad(is_size, (0, len(problem.fished))), np.linspace(-3, 6, 37))
    survives = problem.replay(trials).landed.min(axis=0) > 0.999
    best = np.where(survives | ~survives.any(), problem.log_posterior(trials), -np.inf).argmax()
    return trials[:, min(int(best) + 1, trials.shape[1] - 1)]
