"""Delay-difference dynamics (Deriso 1980; Schnute 1985), with the published base case's life history."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from spatial_redfish.biology import schedules, sizes
from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.schema import Scenario


@cache
def base_case() -> Scenario:
    return load_scenario("om1")


def kill_ratios(years: np.ndarray) -> np.ndarray:
    """The base case's catch killed per unit landed (Table D.1)."""
    ratios = np.full(len(years), base_case().fleets["trawl"].kill_ratio)
    for change in base_case().changes.values():
        if ratio := change.set.get("fleets.*.kill_ratio"):
            ratios[(years >= change.years[0]) & (years <= change.years[1])] = ratio
    return ratios


@dataclass(frozen=True)
class LifeHistory:
    """Fish recruit and mature at one age. Then next year's weight is `alpha + rho * weight`, and a recruit weighs 1."""

    natural_mortality: float
    growth_rate: float
    maturity_age: int
    alpha: float
    rho: float

    @classmethod
    def of(
        cls,
        species: str = "both",
        natural_mortality: float | None = None,
        growth_rate: float | None = None,
        maturity_age: int | None = None,
    ) -> "LifeHistory":
        """The base case's values for a species, or the two species' mean, wherever none is given."""
        known = base_case().stocks
        if species not in (choices := [*known, "both"]):
            raise InputError(f"there is no species '{species}'. {suggest(species, choices)}")
        stocks = [stock for name, stock in known.items() if species in (name, "both")]
        if natural_mortality is None:
            natural_mortality = float(np.mean([schedules.natural_mortality(stock)[-1, 0] for stock in stocks]))
        if growth_rate is None:
            growth_rate = float(np.mean([stock.growth.rate for stock in stocks]))
        if maturity_age is None:
            maturity_age = round(
                float(np.mean([schedules.age_at_maturity(stock) for stock in stocks if stock.maturity]))
            )
        require_between("natural_mortality", natural_mortality, 0.01, 2)
        require_between("growth_rate", growth_rate, 0.02, 2)
        require_between("maturity_age", maturity_age, 1, 30)
        growth, age = stocks[0].growth.model_copy(update={"rate": growth_rate}), round(maturity_age)
        weight = sizes.weight(growth, sizes.length(growth, stocks[0].ages))[age - 1 :, 0]
        rho, alpha = np.polyfit(weight[:-1] / weight[0], weight[1:] / weight[0], 1)
        return cls(natural_mortality, growth_rate, age, float(alpha), float(rho))

    def project(
        self, steepness: np.ndarray, deviates: np.ndarray, harvest_rate: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Biomass at the start of each year, and that of its recruits, as shares of the unfished biomass.

        Arrays are (year, trial), and steepness is (trial,). The first year is unfished, and takes no deviate.
        Harvest rates drive the stock, because replayed catches put a depleted stock on a knife edge.
        """
        natural = math.exp(-self.natural_mortality)
        unfished_recruits = (1 - self.rho * natural) / (1 + natural * self.alpha / (1 - natural))
        survival = natural * (1 - harvest_rate)
        most = unfished_recruits * 4 * steepness / (5 * steepness - 1) * np.exp(deviates)
        half = (1 - steepness) / (5 * steepness - 1)
        biomass, recruits = np.ones_like(survival), np.full_like(survival, unfished_recruits)
        numbers = recruits[0] / (1 - natural)
        for year in range(1, len(biomass)):
            spawners = biomass[max(year - self.maturity_age, 0)]
            recruits[year] = young = most[year] * spawners / (half + spawners)
            biomass[year] = survival[year - 1] * (self.alpha * numbers + self.rho * biomass[year - 1]) + young
            numbers = survival[year - 1] * numbers + young
        return biomass, recruits
