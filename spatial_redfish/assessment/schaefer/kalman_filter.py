"""The Schaefer likelihood with observation error, process error or both, by an extended Kalman filter on log(B / K).

Without process error the filter is the deterministic model, and exact. The two variances share one scale, which has
a closed form, so every version is a sum of squares.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from spatial_redfish.assessment.schaefer.batch import k_to_reach
from spatial_redfish.assessment.schaefer.options import VERSIONS, Options
from spatial_redfish.numerics.least_squares import Problem

RATIO_BOUNDS = (0.02, 50.0)
"""On the process error's standard deviation over the observation error's."""
FLOOR = 1e-4
"""The stock is held at this share of K, at a cost, if the catches would remove it."""


class Pass(NamedTuple):
    """The last axis is the trial. Variances are in units of the two errors' summed variance."""

    errors: np.ndarray
    """Each log index less its forecast."""
    variances: np.ndarray
    shortfall: np.ndarray
    """The catch that the stock could not give, over K."""
    path: np.ndarray
    """(year, trial): log(B / K), given all the data."""
    path_variance: np.ndarray

    @property
    def scale(self) -> np.ndarray:
        """The factor that takes the variances' share of the likelihood into the sum of squares."""
        return np.exp(np.log(self.variances).mean(axis=0) / 2)

    @property
    def residuals(self) -> np.ndarray:
        return self.errors / np.sqrt(self.variances) * self.scale


@dataclass
class Filter:
    """Points are (parameter, trial): the logs of `options.free`, of each q K and perhaps of the errors' ratio."""

    options: Options
    catch: np.ndarray
    log_index: np.ndarray
    """(series, year); NaN in gaps."""
    variance: float = 0.0
    """The two errors' summed variance, as last estimated. It gives the process error a mean of 1."""
    edge: tuple[int, float] | None = None
    """On a knife edge: the year whose log(B / K) stands in for log K among the parameters, and a guess at log K."""

    def __post_init__(self) -> None:
        self.year, self.series = np.nonzero(np.isfinite(self.log_index.T))
        self.q = slice(free := len(self.options.free), free + len(self.log_index))
        self.mixed = self.options.version == VERSIONS[2]
        self.freedom = len(self.year) - self.q.stop - self.mixed
        self._due = [self.series[self.year == year] for year in range(len(self.catch))]

    def logs(self, points: np.ndarray) -> np.ndarray:
        """Of r, K and B0 / K: (3, trial)."""
        logs = self.options.logs(points[: self.q.start].T)
        if self.edge:
            same, logs[:, 1] = np.zeros(len(logs), np.int64), self.edge[1]
            logs[:, 1] = k_to_reach(logs, np.array([self.catch]), same, same + self.edge[0], np.exp(points[1]))
        return logs.T

    def dynamics(self, points: np.ndarray) -> np.ndarray:
        """The logs of `options.free`, (trial, free)."""
        found = points[: self.q.start].T.copy()
        if self.edge:
            found[:, 1] = self.logs(points)[1]
        return found

    def process_share(self, points: np.ndarray) -> np.ndarray:
        """Of the summed variance."""
        if self.mixed:
            return 1 / (1 + np.exp(-2 * points[-1]))
        return np.full(points.shape[1], float(self.options.version == VERSIONS[1]))

    def run(self, points: np.ndarray, *, smooth: bool = False) -> Pass:
        (r, k, initial), process = np.exp(self.logs(points)), self.process_share(points)
        mean, spread, shortfall = np.log(initial), process, np.zeros_like(r)
        errors, variances, steps = [], [], []
        for year, due in enumerate(self._due):
            for series in due:
                errors.append(self.log_index[series, year] - points[self.q.start + series] - mean)
                variances.append(spread + 1 - process)
                gain = spread / variances[-1]
                mean, spread = mean + gain * errors[-1], spread * (1 - gain)
            share = np.exp(np.minimum(mean, 20))
            left = share + r * share * (1 - share) - self.catch[year] / k
            if year + 1 < len(self.catch):
                shortfall += np.maximum(FLOOR - left, 0)
            left = np.maximum(left, FLOOR)
            slope = np.clip((1 + r - 2 * r * share) * share / left, -20, 20)
            ahead = np.log(left) - process * self.variance / 2, np.minimum(slope**2 * spread + process, 1e12)
            steps.append((mean, spread, slope, *ahead))
            mean, spread = ahead
        path, path_variance = (np.array([step[n] for step in steps]) for n in (0, 1))
        for year in reversed(range(len(steps) - 1)) if smooth else ():
            _, spread, slope, forecast, forecast_spread = steps[year]
            gain = spread * slope / np.maximum(forecast_spread, 1e-300)
            path[year] += gain * (path[year + 1] - forecast)
            path_variance[year] += gain**2 * (path_variance[year + 1] - forecast_spread)
        return Pass(np.array(errors), np.array(variances), shortfall, path, np.maximum(path_variance, 0))

    def problem(self, sigma: float, widen: float = 1.0) -> Problem:
        """`widen` stretches intervals from the normal distribution's to Student's."""

        def residuals(points: np.ndarray) -> np.ndarray:
            found, priors = self.run(points), self.options.prior_residuals(self.dynamics(points)).T
            return np.vstack([found.residuals / sigma, 300 * found.shortfall, priors]) / widen

        dynamics = self.options.bounds(self.catch.max(keepdims=True))[:, 0]
        if self.edge:
            dynamics[:, 1] = np.log(FLOOR), 0
        others = [(-np.inf, np.inf)] * len(self.log_index) + [tuple(np.log(RATIO_BOUNDS))] * self.mixed
        lower, upper = np.hstack([dynamics, np.transpose(others)])
        return Problem(residuals, lower, upper)

    def start(self, dynamics: np.ndarray, ratio: float) -> np.ndarray:
        """A whole point, with the catchabilities that suit the deterministic path of these parameters."""
        point = np.concatenate([dynamics, np.zeros(len(self.log_index)), [np.log(ratio)] * self.mixed])
        unobserved = replace(self, log_index=np.full_like(self.log_index, np.nan))
        point[self.q] = np.nanmean(self.log_index - unobserved.run(point[:, None]).path[:, 0], axis=1)
        return point
