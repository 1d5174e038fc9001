"""Growth, and how the fish of each age are spread over lengths.

The last axis of an array holds the replicates, or has length 1 if they are alike. Under crowding it holds the
growth levels instead.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit

from spatial_redfish.errors import InputError
from spatial_redfish.numerics.compiling import kernel
from spatial_redfish.numerics.lanes import aligned, at, blocks
from spatial_redfish.scenario.life_history import Curve, Growth, Ogive

GROWTH_LEVELS = np.linspace(0.2, 1, 81)
"""Shares of the usual length at which sizes are tabulated when cohorts can be crowded."""
REACH = 7.0
"""No fish lies more standard deviations than this from the mean length of its age."""
NOT_WITH_CROWDING = (
    "growth.crowding: it cannot be combined with estimated growth or estimated curves by length. "
    "Set it to 0, and give the slow year classes a growth of their own under `cohorts`."
)


Ages = range | int
"""A whole number stands for the ages from 1 to that."""


def ages(span: Ages) -> np.ndarray:
    return np.array(span if isinstance(span, range) else range(1, span + 1), float)[:, None]


def length(growth: Growth, span: Ages, into_year: float = 0.0) -> np.ndarray:
    """Mean length at age, this share of the way through the year."""
    lived = np.maximum(ages(span) + into_year - growth.age_at_zero_length, 1e-3)  # age 0 may come before t0
    return growth.asymptotic_length * -np.expm1(-growth.rate * lived)


def weight(growth: Growth, length_cm: np.ndarray) -> np.ndarray:
    return growth.weight_coefficient * length_cm**growth.weight_exponent / 1000


def years_earlier(growth: Growth, length_cm: Any, years: float) -> Any:
    """How long a fish of this length was, that many years before."""
    return length_cm - np.maximum(growth.asymptotic_length - length_cm, 0) * np.expm1(growth.rate * years)


def crowded_growth(growth: Growth, relative_size: np.ndarray) -> np.ndarray:
    """The share of the usual length reached by a cohort born at this multiple of unfished recruitment."""
    excess = np.maximum(relative_size / growth.crowding_threshold, 1)
    return np.maximum(excess**-growth.crowding, GROWTH_LEVELS[0])


def grown(growth: Growth, reached: np.ndarray, potential: np.ndarray) -> np.ndarray:
    """Shares of the usual length (age, replicate) after a year's growth. Fish never shrink."""
    usual = length(growth, len(reached) + 1) / growth.asymptotic_length
    now = reached * usual[:-1]
    later = (now - np.maximum(potential - now, 0) * np.expm1(-growth.rate)) / usual[1:]
    return np.where(potential < 1, later, reached)


@dataclass(frozen=True)
class Sizes:
    """Amounts for each fish of an age, (age, ...), counting only the fish that `passing` lets through."""

    growth: Growth
    mean: np.ndarray
    classes: np.ndarray
    """cm. Class n runs from n - 0.5 to n + 0.5; the first and last are open."""
    at_length: np.ndarray
    """(age, class, ...): the share of an age in each class."""
    passing: np.ndarray | None = None
    """(class, ...)"""
    per: np.ndarray | float = 1.0
    given_weight: np.ndarray | None = None
    """kg at age, if it does not follow from growth."""

    def through(self, *curves: Curve | None) -> "Sizes":
        """What the curves let through. Those by age let every length through."""
        passing = self.passing
        for curve in (each for each in curves if isinstance(each, Ogive) and each.length50 is not None):
            if self.growth.crowding and np.ndim(curve.length50 * curve.spread):  # type: ignore[operator]
                raise InputError(NOT_WITH_CROWDING)
            share = expit((self.classes[:, None] - curve.length50) / curve.spread)
            passing = share if passing is None else passing * share
        return self if passing is self.passing else replace(self, passing=passing)

    def among(self, curve: Curve | None) -> "Sizes":
        """For each fish that the curve has let through."""
        passed = replace(self, passing=None).through(curve)
        return self if passed.passing is None else replace(self.through(curve), per=passed.number().clip(1e-300))

    def number(self) -> np.ndarray:
        return np.ones_like(self.mean) if self.passing is None else self._sum(self.classes > 0)

    def weight(self) -> np.ndarray:
        """kg. Whichever fish of an age are counted, each has the weight of its mean length."""
        return (weight(self.growth, self.mean) if self.given_weight is None else self.given_weight) * self.number()

    def share_between(self, low: float, high: float) -> np.ndarray:
        return self._sum((self.classes >= low) & (self.classes < high))

    def weight_from(self, length_cm: float) -> np.ndarray:
        """kg, counting only the fish of this length and up."""
        found = self._sum(weight(self.growth, self.classes) * (self.classes >= length_cm))
        if self.given_weight is None:
            return found
        return self.weight() * found / self._sum(weight(self.growth, self.classes)).clip(1e-300)

    def by_class(self, at_age: np.ndarray) -> np.ndarray:
        """(class, replicate) from fish (age, replicate)."""
        found = _products(self.at_length.swapaxes(0, 1), at_age / self.per)
        return found if self.passing is None else found * self.passing

    def _sum(self, by_class: np.ndarray) -> np.ndarray:
        return _products(self.at_length, by_class[:, None] * (1.0 if self.passing is None else self.passing)) / self.per


def varies(growth: Growth) -> bool:
    """Whether it differs between replicates."""
    return any(isinstance(value, np.ndarray) for value in vars(growth).values())


def sizes(growth: Growth, span: Ages, into_year: float = 0.0) -> Sizes:
    return (_sizes if varies(growth) else _shared_sizes)(growth, span, into_year * growth.seasonal)


def _sizes(growth: Growth, span: Ages, into_year: float) -> Sizes:
    if growth.crowding and varies(growth):
        raise InputError(NOT_WITH_CROWDING)
    usual = length(growth, span, into_year)
    if growth.length_cv_by == "length":
        first = length(growth, 1)
        progress = np.maximum(usual - first, 0) / np.maximum(growth.asymptotic_length - first, 1e-9)
    else:
        years_past_1 = np.maximum(ages(span) - 1, 0).astype(int)
        progress = np.linspace(0, 1, years_past_1.max() + 1)[years_past_1]
    mean = usual * (GROWTH_LEVELS if growth.crowding else 1.0)
    mean, sd = np.broadcast_arrays(
        mean, mean * (growth.length_cv_young + (growth.length_cv_old - growth.length_cv_young) * progress)
    )
    # With classes enough for every fish, a replicate's sums do not depend on the longest fish in its batch.
    count = math.ceil(min((mean + (REACH if varies(growth) else 4) * sd).max(), 5000))
    return Sizes(growth, mean.copy(), np.arange(1.0, count + 1), _spread(mean.copy(), sd.copy(), count))


_shared_sizes = lru_cache(maxsize=32)(_sizes)


@kernel
def at_growth(table: np.ndarray, growth: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Interpolate `table` (age, growth level) at each cohort's `growth` (row, replicate): (age, replicate)."""
    values, levels = np.empty((len(rows), growth.shape[1])), GROWTH_LEVELS
    per_level = (len(levels) - 1) / (levels[-1] - levels[0])
    for age in range(len(rows)):
        for r in range(growth.shape[1]):
            values[age, r] = table[age, -1]
        for r, reached in enumerate(growth[rows[age]]):
            if reached < 1:
                position = (reached - levels[0]) * per_level
                below = min(max(int(position), 0), len(levels) - 2)
                values[age, r] = table[age, below] + (position - below) * (table[age, below + 1] - table[age, below])
    return values


@kernel
def blend(found: np.ndarray, usual: np.ndarray, own: np.ndarray, members: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The schedule `found`, with `own` in place of `usual` for the share `members` (row, replicate) of each cohort."""
    values = aligned((len(rows), members.shape[1]))
    for age in range(len(rows)):
        for r in blocks(members.shape[1]):
            share = members[rows[age], r]
            values[age, r] = at(found, age, r) - share * at(usual, age, r) + share * at(own, age, r)
    return values


@kernel
def _spread(mean: np.ndarray, sd: np.ndarray, classes: int) -> np.ndarray:
    shares = np.zeros((len(mean), classes, mean.shape[1]))
    for age in range(len(mean)):
        for r in range(mean.shape[1]):
            below = 0.0
            for n in range(classes):
                z = (n + 1.5 - mean[age, r]) / sd[age, r]
                if z > REACH or n == classes - 1:
                    shares[age, n, r] = 1 - below
                    break
                if z > -REACH:
                    cumulative = 0.5 * math.erfc(-z / math.sqrt(2))
                    shares[age, n, r], below = cumulative - below, cumulative
    return shares


@kernel
def _products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The sum over j of left[i, j] times right[j], in order. Either's last axis may have length 1."""
    total = np.zeros((len(left), max(left.shape[2], right.shape[1])))
    for i in range(len(left)):
        for j in range(len(right)):
            if left.shape[2] == 1:
                share = left[i, j, 0]
                if share != 0:
                    for r in range(right.shape[1]):
                        total[i, r] += share * right[j, r]
            elif right.shape[1] == 1:
                for r in range(left.shape[2]):
                    total[i, r] += left[i, j, r] * right[j, 0]
            else:
                for r in range(left.shape[2]):
                    total[i, r] += left[i, j, r] * right[j, r]
    return total
