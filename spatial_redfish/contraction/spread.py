"""How widely a stock is spread in each year's tows, and how widely it would be if density only scaled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from spatial_redfish.tables.tows import stratified

NULL_SURVEYS = 16
"""Drawn for each year. Their own noise adds a sixteenth to the variance, and the tests allow for it."""


@dataclass(frozen=True)
class Catches:
    """The tows of one stratified survey."""

    year: np.ndarray
    stratum: np.ndarray
    """(tow): positions in `area_km2`."""
    density: np.ndarray
    """(tow), kg/km²."""
    area_km2: np.ndarray
    position: np.ndarray
    """(stratum, 2): longitude and latitude, NaN if unknown."""

    @cached_property
    def years(self) -> np.ndarray:
        return np.unique(self.year)

    @cached_property
    def slot(self) -> np.ndarray:
        """Each tow's place in a flattened (year, stratum) array."""
        return np.searchsorted(self.years, self.year) * len(self.area_km2) + self.stratum

    @cached_property
    def tows(self) -> np.ndarray:
        """(year, stratum)"""
        return np.bincount(self.slot, minlength=len(self.years) * len(self.area_km2)).reshape(len(self.years), -1)

    @cached_property
    def fished_km2(self) -> np.ndarray:
        """(year, stratum); zero where there was no tow."""
        return self.area_km2 * (self.tows > 0)

    def means(self, values: np.ndarray) -> np.ndarray:
        """(tow) -> (year, stratum); zero where there was no tow."""
        return np.bincount(self.slot, values, self.tows.size).reshape(self.tows.shape) / np.maximum(self.tows, 1)

    def over_area(self, values: np.ndarray) -> np.ndarray:
        """(..., year, stratum) -> (..., year): the mean over the fished area."""
        return (values * self.fished_km2).sum(axis=-1) / self.fished_km2.sum(axis=-1)

    @cached_property
    def biomass_kt(self) -> np.ndarray:
        """(year): an unfished stratum takes its usual share, so that a short survey is no fall in the stock."""
        return stratified.filled_biomass(self.means(self.density), self.fished_km2)

    @cached_property
    def _fit(self) -> tuple[np.ndarray, np.ndarray]:
        return stratified.usual_pattern(self.means(self.density), self.fished_km2)

    @cached_property
    def relative(self) -> np.ndarray:
        """(year, stratum): density over that year's mean."""
        return self.means(self.density) / np.maximum(self._fit[0], 1e-300)[:, None]

    @property
    def pattern(self) -> np.ndarray:
        """(stratum): `relative`, averaged over years."""
        return self._fit[1]

    @property
    def comparable(self) -> np.ndarray:
        """(year): whether enough was fished for the tests to use it."""
        return stratified.comparable_years(self.means(self.density), self.fished_km2)

    def only(self, tows: np.ndarray) -> "Catches":
        return Catches(self.year[tows], self.stratum[tows], self.density[tows], self.area_km2, self.position)

    @cached_property
    def margin(self) -> np.ndarray:
        """(stratum): whether it is in the poorer half of the inhabited area."""
        order = np.argsort(self.pattern, kind="stable")
        area = (self.area_km2 * (self.pattern > 0))[order]
        return (np.cumsum(area) - area / 2 <= area.sum() / 2)[np.argsort(order)]


def log_or_nan(values: np.ndarray) -> np.ndarray:
    return np.log(np.where(values > 0, values, np.nan))


def concentration(density: np.ndarray, area: np.ndarray) -> dict[str, np.ndarray]:
    """From places on the last axis: the share of the area with 95% of the biomass, the effective share, and Gini."""
    order = np.argsort(-density, axis=-1)
    area = np.take_along_axis(np.broadcast_to(area / area.sum(axis=-1, keepdims=True), density.shape), order, -1)
    density = np.take_along_axis(density, order, -1)
    total = (density * area).sum(axis=-1, keepdims=True)
    density = density / np.where(total > 0, total, np.nan)
    held = density * area
    before = np.cumsum(held, axis=-1) - held
    return {
        "area_95": (area * np.clip((0.95 - before) / np.maximum(held, 1e-300), 0, 1)).sum(axis=-1),
        "effective_area": 1 / (held * density).sum(axis=-1),
        "gini": (area * (2 * before + held)).sum(axis=-1) - 1,
    }


def area_95_by_tow(catches: Catches) -> np.ndarray:
    """(year): the usual form, in which each tow stands for its share of its stratum. It is the noisier."""
    area = (catches.area_km2 / np.maximum(catches.tows, 1)).ravel()[catches.slot]
    years = (catches.year == year for year in catches.years)
    return np.array([concentration(catches.density[each], area[each])["area_95"] for each in years])


def measures(catches: Catches, density: np.ndarray) -> dict[str, np.ndarray]:
    """Each (..., year), from the strata's mean densities (..., year, stratum)."""
    held = density * catches.fished_km2
    total = held.sum(axis=-1, keepdims=True)
    share = held / np.where(total > 0, total, np.nan)
    towed = catches.tows.sum(axis=0) > 0
    position = np.where(towed[:, None], catches.position, 0)
    latitude = position[towed, 1].mean()
    east, north = np.moveaxis(share @ position * 111.2 * np.array([np.cos(np.radians(latitude)), 1]), -1, 0)
    local = log_or_nan(share @ catches.margin)
    return concentration(density, catches.fished_km2) | {"centre_north": north, "centre_east": east, "local": local}


class Scaling:
    """The null: each stratum keeps its share, and a tow's chance of a catch follows the density where it is.

    That chance is learnt by comparing strata within years, so a change between years cannot teach it.
    """

    def __init__(self, catches: Catches) -> None:
        self.catches = catches
        level = catches.over_area(catches.means(catches.density))
        self.density = np.outer(level / np.maximum(catches.over_area(catches.pattern), 1e-300), catches.pattern)
        self.present = catches.means(catches.density > 0)
        self.trials = catches.tows * (self.density > 0)
        self.slope, self.slope_error = self._detection()

    def _detection(self) -> tuple[float, float]:
        """The slope of the log odds of a catch on log density, with a level for each year, and its standard error."""
        x = np.log(np.where(self.catches.pattern > 0, self.catches.pattern, 1))
        levels, slope = np.zeros(len(self.trials)), 0.0
        for _ in range(12):
            chance = expit(levels[:, None] + slope * x)
            weight, miss = self.trials * chance * (1 - chance), self.trials * (self.present - chance)
            by_year = weight.sum(axis=1) + 1e-6
            middle = weight @ x / by_year
            centred = x - middle[:, None]
            information = (weight * centred**2).sum() + 1e-2
            step = np.clip((miss * centred).sum() / information, -0.5, 0.5)
            levels, slope = levels + np.clip(miss.sum(axis=1) / by_year - step * middle, -2, 2), slope + step
        inhabited = np.count_nonzero(self.trials.any(axis=0))
        scatter = (miss.sum(axis=0) ** 2 / (weight.sum(axis=0) + 1e-6)).sum() / max(inhabited - 2, 1)
        return float(slope), float(np.sqrt(max(scatter, 1) / information))

    def chance(self, slope: float) -> np.ndarray:
        """(year, stratum): of a catch, at this slope and the level that gives the number of catches seen."""
        x, level = slope * np.log(np.where(self.density > 0, self.density, 1)), 0.0
        x = x - (x * self.trials).sum() / max(self.trials.sum(), 1)
        for _ in range(8):
            chance = expit(level + x)
            weight = (self.trials * chance * (1 - chance)).sum() + 1e-9
            level += np.clip((self.trials * (self.present - chance)).sum() / weight, -2, 2)
        return expit(level + x) * (self.density > 0)

    def resurvey(self, generator: np.random.Generator) -> dict[str, np.ndarray]:
        """The `measures` (survey, year) of new surveys of the same stations. Luck is drawn from the same stratum."""
        catches = self.catches
        chance = self.chance(float(np.clip(self.slope, 0, 2))).ravel()[catches.slot]
        if_caught = self.density.ravel()[catches.slot] / np.maximum(chance, 1e-12)
        caught = np.flatnonzero(catches.density > 0)
        caught = caught[np.argsort(catches.stratum[caught], kind="stable")]
        luck = np.append(catches.density[caught] / if_caught[caught], 0)
        counts = np.bincount(catches.stratum[caught], minlength=len(catches.area_km2))
        first, count = (np.cumsum(counts) - counts)[catches.stratum], counts[catches.stratum]
        pick, hit = generator.random((2, NULL_SURVEYS, len(chance)))
        tows = luck[first + (pick * count).astype(int)] * (hit < chance) * if_caught
        return measures(catches, np.array([catches.means(each) for each in tows]))
