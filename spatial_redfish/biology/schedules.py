"""Life history by age (McAllister et al. 2021, Tables D.3 and D.6).

Schedules are columns, (age, 1), so that a parameter that differs by replicate broadcasts to
(age, replicate). Weights are in kg, so that millions of fish weigh kilotonnes.
"""

from typing import Any

import numpy as np
from scipy.special import expit

from spatial_redfish.biology import sizes
from spatial_redfish.scenario.at_age import AtAge
from spatial_redfish.scenario.life_history import Curve, Ogive
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.stocks import Stock


def by_age(curve: Curve | None, span: sizes.Ages, into_year: float = 0.0) -> np.ndarray:
    """The part of a curve that follows age. No curve means 1 at every age."""
    age = sizes.ages(span)
    if curve is None:
        return np.ones_like(age)
    if isinstance(curve, AtAge):
        return curve.at(into_year)[: len(age)]
    share = np.ones_like(age) if curve.age50 is None else expit((age - curve.age50) / curve.spread)
    if curve.falling_age50 is not None:
        share = share * expit((curve.falling_age50 - age) / curve.falling_spread)
        share = share / np.maximum(share.max(axis=0), 1e-300)
    return share * (age >= curve.first_age)


def passing(stock: Stock, *curves: Curve | None, into_year: float = 0.0) -> np.ndarray:
    """The share of each age that the curves let through, under the usual growth."""
    share = np.ones((len(stock.age_range), 1))
    if any(isinstance(curve, Ogive) and curve.length50 is not None for curve in curves):
        usual = sizes.sizes(stock.growth.model_copy(update={"crowding": 0.0}), stock.age_range, into_year)
        share = usual.through(*curves).number()
    for curve in curves:
        share = share * by_age(curve, stock.age_range, into_year)
    return share


def maturity(stock: Stock) -> np.ndarray:
    return passing(stock, stock.maturity, into_year=stock.spawning_time) * (stock.maturity is not None)


def spawning_weight(stock: Stock) -> np.ndarray:
    """What each fish that is alive at spawning adds to the spawning biomass."""
    if stock.fecundity:
        return stock.fecundity.at(stock.spawning_time)
    return maturity(stock) * weight_at_age(stock, stock.spawning_time)


def age_at_maturity(stock: Stock) -> float:
    if isinstance(stock.maturity, Ogive) and stock.maturity.age50 is not None:
        return stock.maturity.age50
    return float(np.interp(0.5, np.maximum.accumulate(maturity(stock)[:, 0]), stock.age_range))


def retention_curve(settings: Scenario, fleet: str, stock: str) -> Curve | None:
    """A dome says that old fish escape the gear, not that they are thrown back."""
    return _moved(settings, fleet, stock, settings.fleets[fleet].retention, 0.0, falling_age50=None)


def vulnerability_curve(settings: Scenario, fleet: str, stock: str) -> Curve | None:
    own = settings.fleets[fleet]
    if not own.selectivity:
        return _moved(settings, fleet, stock, own.retention, own.offset)
    curve = _moved(settings, fleet, stock, own.selectivity, 0.0)
    return curve.peaking_at_one if isinstance(curve, AtAge) else curve


def catch_weight(settings: Scenario, fleet: str, stock: str) -> AtAge | None:
    return settings.fleets[fleet].catch_weight.get(settings.species_of(stock))


def in_reach(settings: Scenario, fleet: str, stock: str) -> float:
    return settings.gear_of(fleet).availability.get(settings.species_of(stock), 1.0)


def _moved(
    settings: Scenario, fleet: str, stock: str, curves: dict[str, Curve], offset: float, **changes: Any
) -> Curve | None:
    """The stock's curve, moved by the fleet's gear and `offset`. One by length moves by so many years' growth."""
    if not isinstance(curve := curves.get(settings.species_of(stock)), Ogive):
        return curve
    younger = settings.gear_of(fleet).younger
    if curve.age50 is None:
        changes["length50"] = sizes.years_earlier(settings.stocks[stock].growth, curve.length50, younger + offset)
    else:
        changes["age50"] = curve.age50 - younger - offset
    return curve.model_copy(update={"first_age": curve.first_age - younger, **changes})


def weight_at_age(stock: Stock, into_year: float = 0.0) -> np.ndarray:
    if stock.weight:
        return stock.weight.at(into_year)
    return sizes.weight(stock.growth, sizes.length(stock.growth, stock.age_range, into_year * stock.growth.seasonal))


def natural_mortality(stock: Stock, start: float = 0.0, years: float = 1.0) -> np.ndarray:
    """Added up over this part of the year."""
    smallness = stock.growth.asymptotic_length / sizes.length(stock.growth, stock.age_range)
    if isinstance(rate := stock.natural_mortality, AtAge):
        return rate.summed(start, start + years) * smallness**stock.lorenzen_exponent
    return years * (rate * smallness**stock.lorenzen_exponent)


def survivorship(survival: np.ndarray, plus_group: bool = True) -> np.ndarray:
    """Fish at each age per recruit, from yearly survival (..., age, replicate)."""
    alive = np.ones_like(survival)
    alive[..., 1:, :] = np.cumprod(survival[..., :-1, :], axis=-2)
    if plus_group:
        alive[..., -1, :] /= 1 - survival[..., -1, :]
    return alive


def unfished_per_recruit(stock: Stock) -> np.ndarray:
    """Fish at each age as the year opens; those of age 0, as they arrive."""
    mortality = natural_mortality(stock)
    if not stock.youngest_age:
        mortality[0] -= natural_mortality(stock, 0, stock.spawning_time)[0]
    return survivorship(np.exp(-mortality), not stock.emigrates)


def spawners_per_recruit(stock: Stock) -> np.ndarray:
    """(replicate or 1), without fishing."""
    alive = unfished_per_recruit(stock) * np.exp(-natural_mortality(stock, 0, stock.spawning_time))
    return (alive * spawning_weight(stock)).cumsum(axis=0)[-1]
