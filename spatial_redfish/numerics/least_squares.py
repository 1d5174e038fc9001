"""Bounded optimisation, Hessians and profile intervals, for objectives written as sums of squares."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from spatial_redfish.numerics.derivatives import Batched, Z, floored_covariance, jacobian


@dataclass(frozen=True)
class Optimum:
    point: np.ndarray
    cost: float
    """Half the sum of squares: a negative log likelihood, less its constant."""
    converged: bool
    message: str


@dataclass(frozen=True)
class Problem:
    """Standardised residuals, and bounds on the parameters."""

    residuals: Batched
    lower: np.ndarray
    upper: np.ndarray

    def minimise(self, start: np.ndarray, *, hold: int | None = None, tolerance: float = 1e-6) -> Optimum:
        """The parameter `hold` stays at its start."""
        free = np.arange(len(start)) != hold

        def whole(values: np.ndarray) -> np.ndarray:
            point = start.copy()
            point[free] = values
            return point

        found = optimize.least_squares(
            lambda values: self.residuals(whole(values)[:, None])[:, 0],
            np.clip(start, self.lower, self.upper)[free],
            lambda values: jacobian(self.residuals, whole(values))[:, free],
            bounds=(self.lower[free], self.upper[free]),
            ftol=tolerance,
            max_nfev=300,
        )
        return Optimum(whole(found.x), float(found.cost), bool(found.success), found.message)

    def on_bound(self, point: np.ndarray) -> np.ndarray:
        return np.minimum(point - self.lower, self.upper - point) < 5e-3

    def hessian(self, point: np.ndarray) -> np.ndarray:
        """Gauss and Newton's, which is never indefinite."""
        slopes = jacobian(self.residuals, point)
        return slopes.T @ slopes

    def covariance(self, point: np.ndarray) -> np.ndarray:
        return floored_covariance(self.hessian(point), 1e-8)

    def integrated(self, best: Optimum, parameter: int, step: float = 0.15) -> "Problem":
        """For inference on one parameter, with the others integrated out by Laplace's approximation.

        Maximising over many random effects biases a parameter that scales them. The approximation adds half the log
        determinant of the others' Hessian, which is taken here as a straight line through the optimum.
        """
        others, centre, halves = np.arange(len(best.point)) != parameter, best.point[parameter], []
        for shift in (-step, step):
            beside = self.minimise(np.where(others, best.point, centre + shift), hold=parameter)
            curvatures = np.linalg.eigvalsh(self.hessian(beside.point)[others][:, others])
            halves.append(np.log(np.maximum(curvatures, 0.1)).sum() / 2)
        slope = (halves[1] - halves[0]) / (2 * step)
        lift = 1 + abs(slope) * (self.upper[parameter] - self.lower[parameter])  # so that the line is a square

        def residuals(points: np.ndarray) -> np.ndarray:
            return np.vstack([self.residuals(points), np.sqrt(2 * (lift + slope * (points[parameter] - centre)))])

        return Problem(residuals, self.lower, self.upper)

    def profile(self, best: Optimum, parameter: int, slack: float = 0.02) -> tuple[float, float, Optimum]:
        """The ends of the 95% interval, NaN where a bound comes first, and the best optimum met on the way.

        `slack` is how far from an end will do, in standard errors.
        """
        step = min(Z * math.sqrt(self.covariance(best.point)[parameter, parameter]), 0.7)
        met = [best]
        low, high = (self._profile_end(met, parameter, sign * step, slack) for sign in (-1, 1))
        return low, high, min(met, key=lambda each: each.cost)

    def _profile_end(self, met: list[Optimum], parameter: int, step: float, slack: float) -> float:
        best = met[0]
        inside = float(best.point[parameter])
        known = {inside: -Z}

        def excess(value: float) -> float:
            """The root of the deviance, less Z: nearly straight, so that its zero is found in few fits."""
            if value not in known:
                start = min(met, key=lambda each: abs(each.point[parameter] - value)).point.copy()
                start[parameter] = value
                met.append(self.minimise(start, hold=parameter, tolerance=slack / 200))
                gap = math.sqrt(2 * max(met[-1].cost - best.cost, 0)) - Z
                known[value] = gap if abs(gap) > slack else 0.0
            return known[value]

        while (trial := float(np.clip(inside + step, self.lower[parameter], self.upper[parameter]))) != inside:
            if excess(trial) >= 0:
                return optimize.brentq(excess, inside, trial, xtol=abs(step) * slack / 2)
            inside, step = trial, 1.5 * step
        return math.nan
