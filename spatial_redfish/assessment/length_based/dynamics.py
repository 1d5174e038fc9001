"""The age-structured stock of Stefánsson and Sigurðsson 1997. Arrays have trial values of the parameters first."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from spatial_redfish.numerics.size_classes import class_shares

AGES = np.arange(101)
"""The last is a plus group. At the paper's M, an earlier one would put a spike in the lengths."""
MOST_F = 3.0
"""A catch that needs more is not all taken, and the landings term counts what is left."""
KT_PER_MILLION_GRAMS = 1e-3
Values = Mapping[str, np.ndarray]
"""Each of CONSTANTS, as (trial, 1) or (1, 1)."""


@dataclass(frozen=True)
class Constant:
    default: float
    least: float
    most: float
    unit: str = ""
    source: str = "published: Stefánsson and Sigurðsson 1997, for S. marinus"


CONSTANTS = {
    "natural_mortality": Constant(0.05, 0.01, 1.5),
    "asymptotic_length": Constant(56.7, 5, 500),
    "growth_rate": Constant(0.07, 0.01, 2, "per year"),
    "age_at_zero_length": Constant(-0.6, -10, 0),
    "weight_coefficient": Constant(0.01064, 1e-4, 1),
    "weight_exponent": Constant(3.0893, 2, 4),
    "survey_l50": Constant(25, 1, 200, "cm"),
    "survey_slope": Constant(0.1, 0.01, 20, "per cm"),
    "catch_l50": Constant(31, 1, 200, "cm"),
    "catch_slope": Constant(10, 0.01, 20, "per cm"),
    "length_sd": Constant(1.5, 0.2, 15, "cm", "assumed"),
    "initial_f": Constant(0, 0, 2, source="assumed: unfished before the first catch"),
    "survey_time": Constant(0, 0, 1, source="assumed: the start of the year"),
}


def length_at_age(values: Values, later: float | np.ndarray = 0.0) -> np.ndarray:
    """(trial, age), cm, `later` years after the year's start."""
    return -values["asymptotic_length"] * np.expm1(
        -values["growth_rate"] * (AGES + later - values["age_at_zero_length"])
    )


def weight(values: Values, length: np.ndarray) -> np.ndarray:
    """kt per million fish."""
    return KT_PER_MILLION_GRAMS * values["weight_coefficient"] * length ** values["weight_exponent"]


def selection(values: Values, gear: str, length: np.ndarray) -> np.ndarray:
    """Of the gear "survey" or "catch"."""
    return expit(values[f"{gear}_slope"] * (length - values[f"{gear}_l50"]))


def per_recruit(values: Values, fishing: float | np.ndarray = 0.0) -> np.ndarray:
    """(trial, age): survivors in equilibrium."""
    deaths = values["natural_mortality"] + fishing * selection(values, "catch", length_at_age(values))
    alive = np.exp(deaths - np.cumsum(deaths, axis=1))
    alive[:, -1] /= -np.expm1(-deaths[:, -1])
    return alive


def fishable_weight(values: Values) -> np.ndarray:
    """(trial, age)"""
    length = length_at_age(values)
    return weight(values, length) * selection(values, "catch", length)


def project(
    values: Values, initial: np.ndarray, recruits: np.ndarray, catch: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Numbers (trial, year, age) in millions; and the F that takes each catch, and its yield, both (trial, year).

    `initial` (trial, 1) is the steady recruitment before the first year, and `recruits` (trial, year) are of age 0.
    """
    selected, fishable = selection(values, "catch", length_at_age(values)), fishable_weight(values)
    numbers = np.empty((*recruits.shape, len(AGES)))
    fishing, landed = np.zeros((2, *recruits.shape))
    alive = initial * per_recruit(values, values["initial_f"])
    for year, wanted in enumerate(catch):
        alive[:, 0] = recruits[:, year]
        numbers[:, year] = alive
        rate, landed[:, year] = _take(wanted, alive * fishable, selected, values["natural_mortality"])
        fishing[:, year] = rate[:, 0]
        left = alive * np.exp(-values["natural_mortality"] - rate * selected)
        alive[:, 1:] = left[:, :-1]
        alive[:, -1] += left[:, -1]
    return numbers, fishing, landed


def _take(
    wanted: float, biomass: np.ndarray, selected: np.ndarray, natural: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Newton's method on the catch equation. Yield is concave in F, so it climbs to the root from below."""
    rate = np.minimum(wanted / (biomass.sum(axis=1, keepdims=True) + 1e-200), MOST_F)
    for _ in range(30):
        fished = rate * selected
        total = natural + fished
        surviving = np.exp(-total)
        mean_alive = (1 - surviving) / total
        landed = rate * (biomass * mean_alive).sum(axis=1, keepdims=True)
        slope = (biomass * (mean_alive * natural + fished * surviving) / total).sum(axis=1, keepdims=True)
        step = np.minimum((wanted - landed) / (slope + 1e-200), MOST_F - rate)
        rate = rate + step
        if np.abs(step).max() < 1e-6:
            break
    return rate, (landed + slope * step)[:, 0]


def length_key(values: Values, length: np.ndarray, edges: np.ndarray, *, smoothed: bool) -> np.ndarray:
    """(trial, age, class): the share of each age in each length class. Unsmoothed, an age has one length."""
    if smoothed:
        return class_shares(edges, length, values["length_sd"])
    return np.diff(1.0 * (edges > length[..., None]), axis=-1)
