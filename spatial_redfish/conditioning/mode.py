"""The posterior mode and its Hessian. One batch of replicates gives all the finite differences."""

from dataclasses import dataclass

import numpy as np

from spatial_redfish.conditioning.parameters import BOUND
from spatial_redfish.conditioning.replay import Problem
from spatial_redfish.numerics import geodesic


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
    x = _surviving_start(problem) if start is None else start
    x, residuals, slopes, converged = geodesic.descend(problem.residuals, x, BOUND, problem.anchor)
    priors = len(problem.fished) + len(problem.parameters.prior_residuals(x[: len(problem.parameters), None]))
    data = slopes[: len(slopes) - priors]
    return Mode(x, float(0.5 * residuals @ residuals), slopes.T @ slopes, data.T @ data, converged)


def _surviving_start(problem: Problem) -> np.ndarray:
    """The scenario's values, with the stocks at the best size among those that yield the landings easily."""
    is_size = np.array([".recruitment.unfished_" in each.settings[0] for each in problem.parameters.each])
    trials = np.outer(np.pad(is_size, (0, len(problem.fished))), np.linspace(-3, 6, 37))
    survives = problem.replay(trials).landed.min(axis=0) > 0.999
    best = np.where(survives | ~survives.any(), problem.log_posterior(trials), -np.inf).argmax()
    return trials[:, min(int(best) + 1, trials.shape[1] - 1)]
