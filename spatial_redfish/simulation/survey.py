"""The Survey agent: it turns fish into indices."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.scenario import surveys
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.agent import Agent
from spatial_redfish.simulation.stock import Stock

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model

PERFECT = surveys.SurveyedSpecies()


class Survey(Agent):
    """It sees only the fish in its own cells, and cannot tell stocks of one species apart."""

    def __init__(self, model: "Model", number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name = model.world, number, name

    @property
    def settings(self) -> surveys.Survey:
        return self.model.settings.surveys[self.name]

    @property
    def cells(self) -> np.ndarray:
        """The positions of the cells that it covers."""
        settings, seasons = self.settings, list(self.world.time.seasons)

        def covered() -> np.ndarray:
            season = seasons.index(settings.season) if settings.season in seasons else -1
            where = f"{self.world.scenario.file}: surveys.{self.name}.places"
            return np.flatnonzero(self.world.cells.select(settings.places, season, where))

        return self.world.once(("coverage", id(settings)), covered)

    def is_due(self, season: str) -> bool:
        settings, year = self.settings, self.model.year
        since = year - (self.world.time.first_year if settings.first_year is None else settings.first_year)
        on_schedule = since >= 0 and since % settings.every == 0
        return season == settings.season and on_schedule and year not in settings.missed_years

    def sample(self, season: str) -> None:
        """If it is due, record an index of all fish and one of large fish, for each species."""
        if not self.is_due(season):
            return
        for n, species in enumerate(self.world.species):
            gear = self.gear(species)
            stocks = [stock for stock in self.model.stocks.values() if stock.species == species]
            all_sizes, large = sum(self._biomass(stock, gear) for stock in stocks)  # type: ignore[misc]
            imposed = self._imposed_catchability(stocks, gear)
            noise = self.world.noise(f"survey/{self.name}/{species}")[self.model.now, 0]
            large_q = gear.catchability if gear.large_catchability is None else gear.large_catchability
            large_sd = gear.error_sd if gear.large_error_sd is None else gear.large_error_sd
            for name, expected, sd in (
                ("index", gear.catchability * all_sizes, gear.error_sd),
                ("large_index", large_q * large, large_sd),
            ):
                bias = 0 if self.model.in_history and self.settings.past_median_unbiased else sd**2 / 2
                self.model.record.set(name, (self.number, n), imposed * expected * np.exp(sd * noise - bias))

    def gear(self, species: str) -> surveys.SurveyedSpecies:
        gear = self.settings.species.get(species, PERFECT)
        return surveys.SurveyedSpecies(large_from=gear.large_from) if self.settings.perfect else gear

    def _biomass(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        """Selected and large biomass in the covered cells, (2, replicate)."""
        at_age = kernels.by_age(stock.numbers, stock.rows, self.cells)
        large = stock.sized(("large", self.name), lambda sizes: sizes.weight_from(gear.large_from))
        return np.array([kernels.weigh(at_age, self._selected(stock, gear)), kernels.weigh(at_age, large)])

    def _selected(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        return stock.weighted(("selected", self.name), lambda: schedules.ogive(gear.selectivity, stock.oldest))

    def _imposed_catchability(self, stocks: list[Stock], gear: surveys.SurveyedSpecies) -> np.ndarray | float:
        """The two forms of hyperdepletion in McAllister et al. 2021, Appendix G, as a factor."""
        spawning = [stock for stock in stocks if stock.name in self.world.curves]
        if (gear.exponent == 1 and gear.contraction_factor == 1) or not spawning:
            return 1.0
        now = unfished = np.zeros(self.world.size)
        for stock in spawning:
            base = self.world.scenario.stocks[stock.name]
            weight = schedules.weight(base.growth, schedules.length(base.growth, base.ages))
            selected = schedules.unfished_per_recruit(base) * weight * schedules.ogive(gear.selectivity, base.ages)
            unfished = unfished + selected.sum(axis=0) * self.world.curves[stock.name].unfished_recruits
            at_age = kernels.by_age(stock.numbers, stock.rows, stock.everywhere)
            now = now + kernels.weigh(at_age, self._selected(stock, gear))
        depletion = np.maximum(now / unfished, 1e-12)
        factor, spread = gear.contraction_factor, np.minimum(depletion / gear.contraction_below, 1)
        return depletion ** (gear.exponent - 1) / (factor + (1 - factor) * spread)
