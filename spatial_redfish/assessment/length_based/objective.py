"""The length-based model's sums of squares, the balance between them, and the uncertainty of their minimum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spatial_redfish.assessment.catch_and_indices import FitData
from spatial_redfish.assessment.length_based import dynamics as stock
from spatial_redfish.assessment.length_based.options import Composition, Options
from spatial_redfish.errors import InputError
from spatial_redfish.numerics.derivatives import jacobian
from spatial_redfish.numerics.least_squares import Optimum, Problem

LANDINGS_SD = 0.05
LEAST_INDEX_CV = 0.1
LEAST_LENGTH_ERROR = 1e-3
"""With the last, it stops the balance from chasing a term that could be fitted exactly."""
LEAST_SHARE = 1e-3
"""Added to the weighted objective's variance, which would vanish where the model has no fish."""
MOST_RATIO = 2000.0
FOLLOWED_YEARS = 3
DISTINCT_BELOW = 0.7
"""The share of the asymptotic length above which year classes are taken to have merged."""


@dataclass(frozen=True)
class State:
    """Every array has trials first."""

    values: stock.Values
    initial: np.ndarray
    numbers: np.ndarray
    fishing: np.ndarray
    landed: np.ndarray
    q: list[np.ndarray]
    indices: list[np.ndarray]
    shares: list[np.ndarray]

    @property
    def biomass(self) -> np.ndarray:
        """(trial, year), fishable."""
        return (self.numbers * stock.fishable_weight(self.values)[:, None]).sum(axis=2)

    @property
    def unfished(self) -> np.ndarray:
        """(trial), fishable."""
        return (self.initial * stock.per_recruit(self.values) * stock.fishable_weight(self.values)).sum(axis=1)


class Objective:
    """Parameters: the logs of R0 and of any estimated constants, then levels of recruitment as multiples of R0."""

    def __init__(
        self, data: FitData, compositions: list[Composition], options: Options, model: int, strong: Sequence[int] = ()
    ) -> None:
        self.data, self.compositions, self.options = data, compositions, options
        self.years, self.catch = data.catch.index.to_numpy(), data.catch.to_numpy()
        self.indices = [data.indices[name].dropna() for name in data.indices]
        self.fixed = {name: np.array([[value]]) for name, value in options.values.items()}
        self.free = list(dict.fromkeys(options.estimate))
        sightings = self._sightings()
        self.seen, self.followed = sightings > 0, sightings >= min(sightings.max(), FOLLOWED_YEARS)
        """Means are of the year classes that are followed, since one that is only glimpsed may take any size."""
        self.levels, self.design = self._design(model, strong)
        self.names = ["R0", *self.free, *self.levels]
        held = (stock.per_recruit(self.fixed) * stock.fishable_weight(self.fixed)).sum()
        self.scale = self.catch.max() / held
        """The recruitment whose unfished stock equals the largest catch."""
        limits = [(self.scale / 10, self.scale * 1000)]
        limits += [(stock.CONSTANTS[name].least, stock.CONSTANTS[name].most) for name in self.free]
        self.lower, self.upper = np.vstack([np.log(limits), *[(0, MOST_RATIO)] * len(self.levels)]).T

    def _sightings(self) -> np.ndarray:
        """(year): the years in which its year class is among the fitted lengths, from age 1 and while distinct."""
        length = stock.length_at_age(self.fixed, self.fixed["survey_time"])[0]
        distinct = (stock.AGES >= 1) & (length < DISTINCT_BELOW * self.options.values["asymptotic_length"])
        seen = np.zeros((len(self.years), len(stock.AGES)), bool)
        for each in self.compositions:
            fitted = distinct & (length >= each.edges[0]) & (length < each.edges[-1])
            seen |= fitted & np.isin(self.years[:, None] + stock.AGES, each.shares.index)
        if seen.any(axis=1).sum() < 3:
            raise InputError(
                "under 3 year classes born in the catch's years are among the fitted lengths. Check the lengths' unit "
                "and the growth curve, or start the catches earlier."
            )
        return seen.sum(axis=1)

    def _design(self, model: int, strong: Sequence[int]) -> tuple[list[str], np.ndarray]:
        """The levels' names, and each one's part in each year class, (level, year). A year with none has R0."""
        modern = np.cumsum(self.seen) > 0
        if model == 0:
            return [], np.zeros((0, len(self.years)))
        if model == 1:
            good = np.isin(self.years, strong)
            return ["R_poor", "R_strong"], 1.0 * np.array([modern & ~good, good])
        own = self.years[self.seen, None] == self.years
        mean = np.outer(self.followed[self.seen] / self.followed.sum(), modern & ~self.seen)
        return [f"R_{year}" for year in self.years[self.seen]], own + mean

    def start(self, multiple: float) -> np.ndarray:
        constants = [self.options.values[name] for name in self.free]
        return np.concatenate([np.log([multiple * self.scale, *constants]), np.ones(len(self.levels))])

    def state(self, points: np.ndarray) -> State:
        logs, levels = np.split(points.T, [1 + len(self.free)], axis=1)
        initial = np.exp(logs[:, :1])
        values = self.fixed | {name: np.exp(logs[:, [n]]) for n, name in enumerate(self.free, 1)}
        recruits = initial * (levels @ self.design + ~self.design.any(axis=0))
        numbers, fishing, landed = stock.project(values, initial, recruits, self.catch)
        fished = stock.selection(values, "catch", stock.length_at_age(values))[:, None]
        time = values["survey_time"]
        length = stock.length_at_age(values, time)
        present = numbers * np.exp(-time * (values["natural_mortality"] + fishing[..., None] * fished))
        selected = {gear: present * stock.selection(values, gear, length)[:, None] for gear in ("survey", "catch")}
        followed = selected["survey" if self.options.index_of == "survey" else "catch"]
        biomass = (followed * stock.weight(values, length)[:, None]).sum(axis=2) + 1e-30
        q, indices, shares = [], [], []
        for index in self.indices:
            held, found = biomass[:, index.index - self.years[0]], index.to_numpy()
            logged = self.options.index_objective == "log"
            q.append(np.exp(np.log(found / held).mean(axis=1)) if logged else found.sum() / held.sum(axis=1))
            indices.append(q[-1][:, None] * held)
        for each in self.compositions:
            key = stock.length_key(values, length, each.edges, smoothed=self.options.length_objective != "cumulative")
            at_length = selected[each.gear][:, each.shares.index - self.years[0]] @ key + 1e-100
            shares.append(at_length / at_length.sum(axis=2, keepdims=True))
        return State(values, initial, numbers, fishing, landed, q, indices, shares)

    def terms(self, state: State) -> list[np.ndarray]:
        """Unweighted residuals (trial, observation): of each index, each series of lengths, and the landings."""
        found = []
        for index, fitted in zip(self.indices, state.indices, strict=True):
            logged = self.options.index_objective == "log"
            found.append(np.log(index.to_numpy() / fitted) if logged else index.to_numpy() - fitted)
        for each, fitted in zip(self.compositions, state.shares, strict=True):
            gap = each.shares.to_numpy() - fitted
            if self.options.length_objective == "cumulative":
                gap = gap.cumsum(axis=2)
            elif self.options.length_objective == "weighted":
                gap = gap / np.sqrt(fitted * (1 - fitted) + LEAST_SHARE)
            found.append(gap.reshape(len(gap), -1))
        fished = self.catch > 0
        return [*found, np.log(self.catch[fished] / (state.landed[:, fished] + 1e-30))]

    def variances(self, point: np.ndarray) -> np.ndarray:
        """(term): mean squared residuals. The landings' is assumed."""
        logged = self.options.index_objective == "log"
        least = [LEAST_INDEX_CV * (1 if logged else index.mean()) for index in self.indices]
        least += [LEAST_LENGTH_ERROR] * len(self.compositions)
        squares = [np.mean(each**2) for each in self.terms(self.state(point[:, None]))[:-1]]
        return np.append(np.maximum(squares, np.square(least)), LANDINGS_SD**2)

    def worth(self) -> np.ndarray:
        """(term): what one residual counts for, so that all the lengths count as much as all the indices."""
        lengths = sum(map(len, self.indices)) / sum(each.shares.size for each in self.compositions)
        return np.array([self.options.index_weight] * len(self.indices) + [lengths] * len(self.compositions) + [1])

    def problem(self, weights: np.ndarray) -> Problem:
        def residuals(points: np.ndarray) -> np.ndarray:
            terms = self.terms(self.state(points))
            return np.hstack([np.sqrt(weight) * each for weight, each in zip(weights, terms, strict=True)]).T

        return Problem(residuals, self.lower, self.upper)

    def criterion(self, point: np.ndarray) -> float:
        """What balancing minimises: a normal negative log likelihood, with each residual counted at its worth."""
        terms = self.terms(self.state(point[:, None]))
        each = [np.sum(r**2 / v + np.log(2 * np.pi * v)) / 2 for r, v in zip(terms, self.variances(point), strict=True)]
        return float(self.worth()[:-1] @ each[:-1] + np.sum(terms[-1] ** 2) / LANDINGS_SD**2 / 2)

    def balance(self, point: np.ndarray) -> tuple[Optimum, np.ndarray]:
        """Refit until the indices and the lengths add the same to the total. Returns the terms' weights too."""
        variances = self.variances(point)
        for _ in range(25):
            weights = self.worth() / variances
            best = self.problem(weights).minimise(point, tolerance=1e-5)
            point, before, variances = best.point, variances, self.variances(best.point)
            if np.abs(np.log(variances / before)).max() < 0.02:
                return best, weights
        return replace(best, converged=False, message="The weights did not settle."), weights

    def covariances(self, point: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
        """Two covariances of the parameters, and the number of years with data.

        The first is a linearised jackknife over years, since one year's lengths err together. It cannot see a
        direction that no data constrain. The second, which takes every residual as independent, can.
        """
        years = [index.index.to_numpy() for index in self.indices]
        years += [each.shares.index.to_numpy().repeat(each.shares.shape[1]) for each in self.compositions]
        years.append(np.full((self.catch > 0).sum(), -1))
        year = np.concatenate([each if weight else 0 * each - 1 for each, weight in zip(years, weights, strict=True)])
        problem = self.problem(weights)
        slopes, residuals = jacobian(problem.residuals, point), problem.residuals(point[:, None])[:, 0]
        whole, shifts = slopes.T @ slopes + 1e-8 * np.eye(len(point)), []
        for left_out in (year == each for each in np.unique(year[year >= 0])):
            part = slopes[left_out]
            shifts.append(np.linalg.solve(whole - part.T @ part, part.T @ residuals[left_out]))
        independent = self.problem((weights > 0) / self.variances(point)).covariance(point)
        return np.atleast_2d(np.cov(shifts, rowvar=False, bias=True)) * (len(shifts) - 1), independent, len(shifts)
