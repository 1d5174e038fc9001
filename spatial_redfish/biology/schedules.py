"""Life history by age (McAllister et al. 2021, Tables D.3 and D.6).

Schedules are columns, (age, 1), so that a parameter that differs by replicate broadcasts to
(age, replicate). Weights are in kg, so that millions of fish weigh kilotonnes.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit

from spatial_redfish.numerics.size_classes import class_shares
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Growth, Ogive, Stock

GROWTH_LEVELS = np.linspace(0.2, 1, 81)
"""Shares of the usual length at which sizes are tabulated when cohorts can be crowded."""


def ages(oldest: int) -> np.ndarray:
    return np.arange(1.0, oldest + 1)[:, None]


def ogive(curve: Ogive | None, oldest: int, earlier: float = 0.0) -> np.ndarray:
    """The curve at each age, moved `earlier` years to the left. No curve means 1 at every age."""
    age = ages(oldest)
    if curve is None:
        return np.ones_like(age)
    share = expit((age - (curve.age50 - earlier)) / curve.spread)
    if curve.falling_age50 is not None:
        share = share * expit((curve.falling_age50 - age) / curve.falling_spread)
        share = share / np.maximum(share.max(axis=0), 1e-300)
    return share * (age >= curve.first_age)


def maturity(stock: Stock) -> np.ndarray:
    return ogive(stock.maturity, stock.ages) * (stock.maturity is not None)


def retention(settings: Scenario, fleet: str, stock: str) -> np.ndarray:
    """A dome says that old fish escape the gear, not that they are thrown back."""
    return ogive(_fleet_curve(settings, fleet, stock, falling_age50=None), settings.stocks[stock].ages)


def vulnerability(settings: Scenario, fleet: str, stock: str) -> np.ndarray:
    in_reach = settings.gear_of(fleet).availability.get(settings.species_of(stock), 1.0)
    return in_reach * ogive(
        _fleet_curve(settings, fleet, stock), settings.stocks[stock].ages, settings.fleets[fleet].offset
    )


def _fleet_curve(settings: Scenario, fleet: str, stock: str, **changes: None) -> Ogive | None:
    """The fleet's retention curve for a stock, as its gear moves it."""
    if (curve := settings.fleets[fleet].retention.get(settings.species_of(stock))) is None:
        return None
    younger = settings.gear_of(fleet).younger
    return curve.model_copy(update={"age50": curve.age50 - younger, "first_age": curve.first_age - younger, **changes})


def length(growth: Growth, oldest: int) -> np.ndarray:
    return growth.asymptotic_length * -np.expm1(-growth.rate * (ages(oldest) - growth.age_at_zero_length))


def weight(growth: Growth, length_cm: np.ndarray) -> np.ndarray:
    return growth.weight_coefficient * length_cm**growth.weight_exponent / 1000


def weight_at_age(stock: Stock) -> np.ndarray:
    return weight(stock.growth, length(stock.growth, stock.ages))


def natural_mortality(stock: Stock) -> np.ndarray:
    smallness = stock.growth.asymptotic_length / length(stock.growth, stock.ages)
    return stock.natural_mortality * smallness**stock.lorenzen_exponent


def survivorship(survival: np.ndarray, plus_group: bool = True) -> np.ndarray:
    """Fish at each age per recruit, from yearly survival (..., age, replicate)."""
    alive = np.ones_like(survival)
    alive[..., 1:, :] = np.cumprod(survival[..., :-1, :], axis=-2)
    if plus_group:
        alive[..., -1, :] /= 1 - survival[..., -1, :]
    return alive


def unfished_per_recruit(stock: Stock) -> np.ndarray:
    return survivorship(np.exp(-natural_mortality(stock)), not stock.emigrates)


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
    """Size at age. There is one growth level, or all of GROWTH_LEVELS if cohorts can be crowded."""

    weight: np.ndarray
    """(age, level)"""
    classes: np.ndarray
    """Length classes, cm. Class n runs from n - 0.5 to n + 0.5; the first and last are open."""
    class_weight: np.ndarray
    at_length: np.ndarray
    """(age, level, class): the share of an age in each class."""

    def share_below(self, length_cm: float) -> np.ndarray:
        return self.at_length[..., self.classes < length_cm].sum(axis=-1)

    def weight_from(self, length_cm: float) -> np.ndarray:
        """Mean weight at age, counting only the fish of this length and up."""
        return (self.at_length * self.class_weight)[..., self.classes >= length_cm].sum(axis=-1)


@lru_cache(maxsize=16)
def sizes(growth: Growth, oldest: int) -> Sizes:
    mean = length(growth, oldest) * (GROWTH_LEVELS if growth.crowding else 1.0)
    sd = mean * np.linspace(growth.length_cv_young, growth.length_cv_old, oldest)[:, None]
    classes = np.arange(1.0, np.ceil((mean + 4 * sd).max()) + 1)
    edges = np.concatenate([[-np.inf], classes[:-1] + 0.5, [np.inf]])
    at_length = class_shares(edges, mean, sd)
    return Sizes(weight(growth, mean), classes, weight(growth, classes), at_length)
