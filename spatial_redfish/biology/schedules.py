"""Life history by age (McAllister et al. 2021, Tables D.3 and D.6).

Schedules are columns, (age, 1), so that a parameter that differs by replicate broadcasts to
(age, replicate). Weights are in kg, so that millions of fish weigh kilotonnes.
"""

from typing import Any

import numpy as np
from scipy.special import expit

from spatial_redfish.biology import sizes
from spatial_redfish.scenario.life_history import Ogive
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Stock


def by_age(curve: Ogive | None, oldest: int) -> np.ndarray:
    """The part of a curve that follows age. No curve means 1 at every age."""
    age = sizes.ages(oldest)
    if curve is None:
        return np.ones_like(age)
    share = np.ones_like(age) if curve.age50 is None else expit((age - curve.age50) / curve.spread)
    if curve.falling_age50 is not None:
        share = share * expit((curve.falling_age50 - age) / curve.falling_spread)
        share = share / np.maximum(share.max(axis=0), 1e-300)
    return share * (age >= curve.first_age)


def passing(stock: Stock, *curves: Ogive | None, into_year: float = 0.0) -> np.ndarray:
    """The share of each age that the curves let through, under the usual growth."""
    share = np.ones((stock.ages, 1))
    if any(curve and curve.length50 is not None for curve in curves):
        usual = sizes.sizes(stock.growth.model_copy(update={"crowding": 0.0}), stock.ages, into_year)
        share = usual.through(*curves).number()
    for curve in curves:
        share = share * by_age(curve, stock.ages)
    return share


def maturity(stock: Stock) -> np.ndarray:
    return passing(stock, stock.maturity) * (stock.maturity is not None)


def age_at_maturity(stock: Stock) -> float:
    if stock.maturity and stock.maturity.age50 is not None:
        return stock.maturity.age50
    return float(np.interp(0.5, np.maximum.accumulate(maturity(stock)[:, 0]), sizes.ages(stock.ages)[:, 0]))


def retention_curve(settings: Scenario, fleet: str, stock: str) -> Ogive | None:
    """A dome says that old fish escape the gear, not that they are thrown back."""
    return _fleet_curve(settings, fleet, stock, 0.0, falling_age50=None)


def vulnerability_curve(settings: Scenario, fleet: str, stock: str) -> Ogive | None:
    return _fleet_curve(settings, fleet, stock, settings.fleets[fleet].offset)


def in_reach(settings: Scenario, fleet: str, stock: str) -> float:
    return settings.gear_of(fleet).availability.get(settings.species_of(stock), 1.0)


def _fleet_curve(settings: Scenario, fleet: str, stock: str, offset: float, **changes: Any) -> Ogive | None:
    """The fleet's retention curve, moved by its gear and `offset`. One by length moves by so many years' growth."""
    if (curve := settings.fleets[fleet].retention.get(settings.species_of(stock))) is None:
        return None
    younger = settings.gear_of(fleet).younger
    if curve.age50 is None:
        changes["length50"] = sizes.years_earlier(settings.stocks[stock].growth, curve.length50, younger + offset)
    else:
        changes["age50"] = curve.age50 - younger - offset
    return curve.model_copy(update={"first_age": curve.first_age - younger, **changes})


def weight_at_age(stock: Stock, into_year: float = 0.0) -> np.ndarray:
    return sizes.weight(stock.growth, sizes.length(stock.growth, stock.ages, into_year * stock.growth.seasonal))


def natural_mortality(stock: Stock) -> np.ndarray:
    smallness = stock.growth.asymptotic_length / sizes.length(stock.growth, stock.ages)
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
