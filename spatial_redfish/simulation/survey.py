"""The Survey agent: it turns fish into indices, lengths and tows."""

from collections.abc import Iterable
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.biology import schedules
from spatial_redfish.biology.sizes import Sizes, sizes
from spatial_redfish.scenario import changes, surveys
from spatial_redfish.simulation import kernels, tow_design
from spatial_redfish.simulation.agent import Agent, overrides
from spatial_redfish.simulation.stock import Stock
from spatial_redfish.simulation.world import World
from spatial_redfish.tables import stratified

if TYPE_CHECKING:
    from spatial_redfish.simulation.cohort import Cohort
    from spatial_redfish.simulation.model import Model

PERFECT = surveys.SurveyedSpecies()
FISH_MEASURED = surveys.Tows.model_fields["fish_measured"].default
"""By a survey without tows."""


def length_classes(world: World) -> np.ndarray:
    """cm: enough for every stock in every year."""

    def longest() -> np.ndarray:
        periods = {id(each): each for each in changes.by_year(world.central)}.values()
        stocks = [stock for settings in periods for stock in settings.stocks.values()]
        tables = (
            sizes(stock.growth_of(group), stock.age_range) for stock in stocks for group in (None, *stock.cohorts)
        )
        return max((table.classes for table in tables), key=len)

    return world.once("length classes", longest)


class Survey(Agent):
    """It sees only the fish in its own cells, and cannot tell stocks of one species apart. Override `sees`.

    Attributes:
        logbook: its tows and lengths by (variable, year counted from the first), with replicates
            on the first axis. It is kept only if the model records in full.
    """

    def __init__(self, model: "Model", number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name = model.world, number, name
        self._reached: dict[str, np.ndarray] = {}
        self.logbook: dict[tuple[str, int], np.ndarray] = {}

    def sees(self, cohort: "Cohort") -> ArrayLike:
        """The share of a cohort's fish that is within its reach today: a number, (replicate) or (cell, replicate).

        Its places, selectivity, catchability and error apply on top.
        """
        return 1.0

    def _in_reach(self, stock: Stock) -> np.ndarray:
        """The stock's numbers, (row, cell, replicate), as far as it can see them."""
        if not overrides(type(self), Survey, "sees"):
            return stock.numbers
        if stock.name not in self._reached:
            found = self._reached[stock.name] = stock.numbers.copy()
            for cohort in stock.cohorts:
                what = f"{type(self).__name__}.sees"
                found[cohort.row] *= self.model.shaped(self.sees(cohort), what, by_cell=True, least=0)
        return self._reached[stock.name]

    @property
    def settings(self) -> surveys.Survey:
        return self.model.settings.surveys[self.name]

    @property
    def cells(self) -> np.ndarray:
        """The positions of the cells that it covers."""
        return self._coverage(self.settings)

    @property
    def strata(self) -> np.ndarray:
        """Each cell's stratum, from 1; 0 where it never tows."""

        def build() -> np.ndarray:
            if self.settings.tows is None or self.settings.perfect:
                return np.zeros(len(self.world.cells), np.int32)
            periods = {id(each): self._coverage(each.surveys[self.name]) for each in self.world.settings}
            where = f"{self.world.scenario.file}: surveys.{self.name}.tows.count"
            return tow_design.stratify(self.world.cells, list(periods.values()), self.settings.tows.count, where)

        return self.world.once(("strata", self.name), build)

    def _coverage(self, settings: surveys.Survey) -> np.ndarray:
        def covered() -> np.ndarray:
            seasons = list(self.world.time.seasons)
            season = seasons.index(settings.season) if settings.season in seasons else -1
            where = f"{self.world.scenario.file}: surveys.{self.name}.places"
            return np.flatnonzero(self.world.cells.select(settings.places, season, where))

        return self.world.once(("coverage", id(settings)), covered)

    def is_due(self, season: str) -> bool:
        settings, year = self.settings, self.model.year
        since = year - self._first_year
        on_schedule = since >= 0 and since % settings.every == 0
        return season == settings.season and on_schedule and year not in settings.missed_years

    @property
    def _first_year(self) -> int:
        return self.world.time.first_year if self.settings.first_year is None else self.settings.first_year

    def sample(self, season: str) -> None:
        """If it is due, record an index of all fish and one of large fish, for each species."""
        if not self.is_due(season) or self not in self.model.agents:
            return
        self._reached.clear()
        settings = self.settings
        if settings.tows and not settings.perfect and len(self.cells):
            found = self._tow(settings.tows)
        else:
            found = np.array([self._with_lognormal_error(species) for species in self.world.species])
            if self.model.record.lengths is not None:
                self._measure([self._numbers(species) for species in self.world.species], FISH_MEASURED)
        found = self._as_reported(found)
        self.model.record.set("index", self.number, found[:, 0])
        self.model.record.set("large_index", self.number, found[:, 1])

    def lengths_seen(self, stock: Stock, smallest: np.ndarray) -> np.ndarray:
        """The fish behind the index just taken, without error: (class, replicate), in classes from `smallest`."""
        gear = self.gear(stock.species)
        return gear.catchability * stock.sizing.at_length(self._covered(stock), smallest, gear.selectivity)

    def _numbers(self, species: str) -> np.ndarray:
        """Millions, (replicate), with the catchability and the error of the index of all sizes."""
        gear = self.gear(species)
        counts = [kernels.weigh(self._covered(each), self._selectivity(each, gear)) for each in self._stocks(species)]
        return self._with_lognormal_error(species, np.array([sum(counts)] * 2))[0]

    def _measure(self, totals: Iterable[np.ndarray], fish: int) -> np.ndarray:
        """Numbers (species, length, replicate) as reported. The manager gets them if its procedure asked."""
        pairs = zip(self.world.species, totals, strict=True)
        found = self._as_reported(np.array([self._lengths(species, total, fish) for species, total in pairs]))
        if (kept := self.model.record.lengths) is not None:
            kept[self.model.now, self.number] = found
        return found

    @property
    def _counts_fish(self) -> bool:
        return self.model.record.full or self.model.record.lengths is not None

    def _with_lognormal_error(self, species: str, amounts: np.ndarray | None = None) -> list[np.ndarray]:
        """The indices of all sizes and of large fish, each (replicate): of biomass, unless given other `amounts`."""
        gear, stocks = self.gear(species), self._stocks(species)
        biomass = reduce(np.add, (self._biomass(stock, gear) for stock in stocks)) if amounts is None else amounts
        imposed = self._imposed_catchability(stocks, gear)
        usual, large = self.world.once(("errors", self.name, species, self.model.now), lambda: self._errors(species))
        return [imposed * biomass[0] * usual, imposed * biomass[1] * large]

    def _errors(self, species: str) -> list[np.ndarray]:
        """This year's factors on the two indices, with their catchabilities. Every procedure meets the same."""
        gear, noise = self.gear(species), self.world.noise(f"survey/{self.name}/{species}")[self.model.now, 0]
        large_sd = gear.error_sd if gear.large_error_sd is None else gear.large_error_sd
        centred = self.model.in_history and self.settings.past_median_unbiased
        return [
            catchability * np.exp(sd * noise - (0 if centred else sd**2 / 2))
            for catchability, sd in zip(_catchabilities(gear), (gear.error_sd, large_sd), strict=True)
        ]

    def _tow(self, settings: surveys.Tows) -> np.ndarray:
        """Stratified estimates, (species, all sizes or large, replicate)."""
        world, area = self.world, self.world.cells.area_km2
        design = world.once(
            ("design", id(self.settings)), lambda: tow_design.Design.over(settings, self.cells, self.strata, area)
        )
        catchable = np.array([self._catchable(species) for species in world.species])
        density = catchable / (area[:, None] * stratified.KT_PER_KG / world.scenario.unit.in_kt)
        cell, luck = design.fish(world.streams, f"tows/{self.name}/{self.model.year}", density[:, 0])
        caught = tow_design.at_tows(density, cell) * luck[:, None]
        found = stratified.biomass(caught, design.stratum, design.area_km2) / world.scenario.unit.in_kt
        if self._counts_fish:
            at_length = self._measure(found[:, 2], settings.fish_measured)
        if self.model.record.full:
            for name, values in {
                "tow_cell": np.where(self._missed(), np.nan, cell.T),
                "tow_density": self._as_reported(caught[:, 0].swapaxes(1, 2)),
                "tow_numbers": np.where(self._missed(), np.nan, caught[:, 2].sum(axis=0).T),
                "survey_numbers": at_length,
            }.items():
                self.logbook[name, self.model.now] = np.moveaxis(values, -1, 0).astype(np.float32)
        return found[:, :2]

    def _catchable(self, species: str) -> np.ndarray:
        """What the gear sees, (kind, cell, replicate): kt of all sizes, kt of large fish and, if logged, millions."""
        gear, stocks = self.gear(species), self._stocks(species)
        usual, large = _catchabilities(gear)
        kinds = [(usual, self._selected), (large, self._large), (usual, self._selectivity)]
        seen = [
            catchability
            * sum(kernels.by_cell(self._in_reach(stock), stock.rows, per_fish(stock, gear)) for stock in stocks)
            for catchability, per_fish in kinds[: 3 if self._counts_fish else 2]
        ]
        return np.array(seen) * self._imposed_catchability(stocks, gear)

    def _lengths(self, species: str, total: np.ndarray, fish: int) -> np.ndarray:
        """The survey's `total` numbers, shared among lengths by a sample of the covered fish: (length, replicate)."""
        classes = length_classes(self.world)
        at_length = np.zeros((len(classes), self.world.size))
        for stock in self._stocks(species):
            at_length += stock.sizing.at_length(self._covered(stock), classes, self.gear(species).selectivity)
        at_length = at_length / np.maximum(kernels.sum_cells(at_length), 1e-300) * total
        if self.settings.perfect:
            return at_length
        return tow_design.measure(
            self.world.streams, f"lengths/{self.name}/{species}/{self.model.year}", at_length, fish
        )

    def _as_reported(self, true: np.ndarray) -> np.ndarray:
        """(species, ..., replicate) with species confused, and NaN in the replicates that miss this year."""
        if self.settings.perfect:
            return true
        reported, position = true, self.world.species.index
        for species, gear in self.settings.species.items():
            for other, share in (gear.mistaken_for or {}).items():
                reported, mistaken = reported.copy(), share * true[position(species)]
                reported[position(species)] = np.maximum(reported[position(species)] - mistaken, 0)
                reported[position(other)] += mistaken
        return np.where(self._missed(), np.nan, reported) if self.settings.miss_probability else reported

    def _missed(self) -> np.ndarray | bool:
        """(replicate). So that every replicate has an index to go on, the first survey always runs."""
        settings, start = self.settings, self._first_year
        if not settings.miss_probability or self.model.in_history:
            return False
        earlier = range(start, self.model.year, settings.every)
        if not any(year in self.world.time.years and year not in settings.missed_years for year in earlier):
            return False
        return self.world.chance(f"missed/{self.name}")[self.model.now] < settings.miss_probability

    def _stocks(self, species: str) -> list[Stock]:
        return [stock for stock in self.model.stocks.values() if stock.species == species]

    def gear(self, species: str) -> surveys.SurveyedSpecies:
        gear = self.settings.species.get(species, PERFECT)
        return surveys.SurveyedSpecies(large_from=gear.large_from) if self.settings.perfect else gear

    def _biomass(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        """Selected and large biomass in the covered cells, (2, replicate)."""
        selected, large = self._selected(stock, gear), self._large(stock, gear)
        return kernels.weigh_within(self._in_reach(stock), stock.rows, self.cells, selected, large)

    def _covered(self, stock: Stock) -> np.ndarray:
        """(age, replicate): the fish in its cells."""
        return kernels.by_age(self._in_reach(stock), stock.rows, self.cells)

    def _large(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        return stock.sizing.schedule(
            ("large", self.name), lambda table: table.weight_from(gear.large_from), weighs=True
        )

    def _selectivity(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        return stock.sizing.schedule(("selectivity", self.name), Sizes.number, lambda: [gear.selectivity])

    def _selected(self, stock: Stock, gear: surveys.SurveyedSpecies) -> np.ndarray:
        return stock.sizing.schedule(("selected", self.name), Sizes.weight, lambda: [gear.selectivity], weighs=True)

    def _imposed_catchability(self, stocks: list[Stock], gear: surveys.SurveyedSpecies) -> np.ndarray | float:
        """The two forms of hyperdepletion in McAllister et al. 2021, Appendix G, as a factor."""
        spawning = [stock for stock in stocks if stock.name in self.world.curves]
        if (gear.exponent == 1 and gear.contraction_factor == 1) or not spawning:
            return 1.0
        now = unfished = np.zeros(self.world.size)
        for stock in spawning:
            base = self.world.scenario.stocks[stock.name]
            when = self.world.time.season_starts[self.model.season]
            weight = schedules.weight_at_age(base, when) * schedules.passing(base, gear.selectivity, into_year=when)
            selected = schedules.unfished_per_recruit(base) * weight
            unfished = unfished + selected.sum(axis=0) * self.world.curves[stock.name].unfished_recruits
            at_age = kernels.by_age(stock.numbers, stock.rows, stock.everywhere)
            now = now + kernels.weigh(at_age, self._selected(stock, gear))
        depletion = np.maximum(now / unfished, 1e-12)
        factor, spread = gear.contraction_factor, np.minimum(depletion / gear.contraction_below, 1)
        return depletion ** (gear.exponent - 1) / (factor + (1 - factor) * spread)


def _catchabilities(gear: surveys.SurveyedSpecies) -> tuple[float, float]:
    """For all sizes, and for large fish."""
    return gear.catchability, gear.large_catchability or gear.catchability
