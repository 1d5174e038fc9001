"""The delay-difference model's penalised likelihood, and the search for its maximum."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_redfish.assessment.delay_difference.dynamics import LifeHistory
from spatial_redfish.numerics.derivatives import jacobian
from spatial_redfish.numerics.least_squares import Optimum, Problem

STEEPNESS_PRIOR = (0.67, 0.17)
"""Mean and standard deviation: McAllister et al. 2021, Appendix D."""
CATCH_SD = 0.05
"""Assumed, on the log scale."""
LEAST_SIGMA = 0.05
EXTRAS = {
    "under-reported": ("catch_multiplier", 0.2, 50.0),
    "exponent": ("exponent", 0.1, 10.0),
    "contraction": ("contraction_factor", 0.1, 500.0),
}
"""The parameter that a version adds, and its bounds. At 1, each gives the proportional version."""


@dataclass(frozen=True)
class State:
    """Arrays are (year, trial), but for `log_index`: (observation, trial)."""

    biomass: np.ndarray
    depletion: np.ndarray
    recruits: np.ndarray
    deviates: np.ndarray
    harvest_rate: np.ndarray
    log_index: np.ndarray


@dataclass
class Likelihood:
    """The parameters are the logs of `names`, then recruitment deviates, then logs of yearly fishing mortality."""

    version: str
    life: LifeHistory
    catch: np.ndarray
    indices: pd.DataFrame
    unit1: str
    misreported: np.ndarray
    """Whether each year's catch takes the multiplier."""
    threshold: float
    recruitment_sd: float
    q_priors: dict[str, tuple[float, float]]

    def __post_init__(self) -> None:
        self.labels = list(self.indices)
        self.series, self.year = np.nonzero(self.indices.notna().to_numpy().T)
        self.observed = self.indices.to_numpy()[self.year, self.series]
        self.fished = self.catch > 0
        extra = [EXTRAS[self.version]] if self.version in EXTRAS else []
        named = [("B0", self.catch.max(), 100 * self.catch.sum()), ("steepness", 0.21, 0.99), *extra]
        self.names = [name for name, _, _ in named] + self.by_series("q")
        self.q = slice(len(named), len(self.names))
        self.deviates = slice(self.q.stop, self.q.stop + len(self.catch) - 1)
        bounds = [np.log(each[1:]) for each in named] + [(-300, 300)] * len(self.labels)
        bounds += [(-8, 8)] * (len(self.catch) - 1) + [(-60, np.log(3))] * self.fished.sum()
        self.lower, self.upper = np.array(bounds).T

    def by_series(self, name: str) -> list[str]:
        return [f"{name}_{label}" for label in self.labels] if len(self.labels) > 1 else [name]

    def state(self, points: np.ndarray) -> State:
        unfished, steepness, extra = np.exp(points[:3])
        deviates, harvest_rate = np.zeros((2, len(self.catch), points.shape[1]))
        deviates[1:] = points[self.deviates]
        harvest_rate[self.fished] = -np.expm1(-np.exp(points[self.deviates.stop :]))
        depletion, recruits = self.life.project(steepness, deviates, harvest_rate)
        seen = depletion[self.year]
        log_index = points[self.q][self.series] + np.log(unfished * seen)
        bent = self.series == self.labels.index(self.unit1) if self.version in EXTRAS else []
        if self.version == "exponent":
            log_index[bent] += (extra - 1) * np.log(seen[bent])
        if self.version == "contraction":
            log_index[bent] -= np.log(extra + (1 - extra) * np.minimum(seen[bent] / self.threshold, 1))
        return State(unfished * depletion, depletion, unfished * recruits, deviates, harvest_rate, log_index)

    def problem(self, sigma: np.ndarray) -> Problem:
        """With these standard deviations of the log indices, whose residuals come first."""

        def residuals(points: np.ndarray) -> np.ndarray:
            state = self.state(points)
            missed = np.log((state.harvest_rate * state.biomass)[self.fished] / self.catch[self.fished, None])
            if self.version == "under-reported":
                missed[self.misreported[self.fished]] -= points[2]
            priors = [
                (points[self.q][self.labels.index(name)] - np.log(median)) / sd
                for name, (median, sd) in self.q_priors.items()
            ]
            return np.vstack(
                [
                    (np.log(self.observed)[:, None] - state.log_index) / sigma[self.series, None],
                    missed / CATCH_SD,
                    points[self.deviates] / self.recruitment_sd,
                    (np.exp(points[1]) - STEEPNESS_PRIOR[0]) / STEEPNESS_PRIOR[1],
                    *priors,
                ]
            )

        return Problem(residuals, self.lower, self.upper)

    def start(self, size: float) -> np.ndarray:
        """With an unfished biomass of `size` times the summed catch."""
        point, catch = np.zeros(len(self.lower)), self.catch[self.fished]
        point[:2] = np.log([max(size * self.catch.sum(), 4 * catch.max()), STEEPNESS_PRIOR[0]])
        biomass = np.exp(point[0])
        for _ in range(4):
            point[self.deviates.stop :] = np.log(np.minimum(catch / biomass, 0.3))
            state = self.state(point[:, None])
            biomass = state.biomass[self.fished, 0]
        point[self.q] = np.bincount(self.series, np.log(self.observed) - state.log_index[:, 0]) / self.counts
        return point

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.series)

    def negative_log(self, best: Optimum, sigma: np.ndarray) -> float:
        return best.cost + float(self.counts @ np.log(sigma * np.sqrt(2 * np.pi)))

    def maximise(self, index_sd: float | None) -> tuple[Optimum, np.ndarray]:
        """The best optimum from several starts, and each index's sigma.

        Indices that disagree give an optimum near each, so starts differ in which index they trust.
        """
        n = len(self.labels)
        even = np.full(n, index_sd or 0.35)
        starts = [(self.start(0.4), even), (self.start(2), even)]
        if n > 1 and not index_sd:
            uneven = np.where(
                np.arange(n) == (self.labels.index(self.unit1) if self.unit1 in self.labels else 0), 3, 1 / 3
            )
            starts += [(self.start(1), even * uneven), (self.start(1), even / uneven)]
        if self.version in EXTRAS:
            nested, sigma = replace(self, version="proportional").maximise(index_sd)
            starts.append((np.insert(nested.point, 2, 0.0), sigma))
        found = [self.climb(point, sigma, bool(index_sd)) for point, sigma in starts]
        return min(found, key=lambda each: (not each[0].converged, self.negative_log(*each)))

    def climb(self, start: np.ndarray, sigma: np.ndarray, hold_sigma: bool) -> tuple[Optimum, np.ndarray]:
        """Free deviates could drive a sigma to zero, so its squares are divided by the degrees of freedom left."""
        best = self.problem(sigma).minimise(start, tolerance=1e-4)
        for _ in range(0 if hold_sigma else 20):
            problem, n = self.problem(sigma), len(self.observed)
            slopes = jacobian(problem.residuals, best.point)[:n]
            leverage = ((slopes @ problem.covariance(best.point)) * slopes).sum(axis=1)
            squares = np.bincount(self.series, problem.residuals(best.point[:, None])[:n, 0] ** 2)
            freedom = np.maximum(np.bincount(self.series, 1 - leverage), 0.5)
            before, sigma = sigma, np.maximum(sigma * np.sqrt(squares / freedom), LEAST_SIGMA)
            if np.allclose(before, sigma, rtol=0.01):
                break
            best = self.problem(sigma).minimise(best.point, tolerance=1e-4)
        return self.problem(sigma).minimise(best.point), sigma
