"""A survey's indices, lengths and tows, with their errors."""

from collections.abc import Iterable, Sequence

import numpy as np

from spatial_redfish.biology.sizes import sizes
from spatial_redfish.geography import tow_design
from spatial_redfish.scenario import changes
from spatial_redfish.scenario.surveys import Survey, Tows
from spatial_redfish.simulation.kernels import sum_cells
from spatial_redfish.simulation.observing.sight import Sight, coverage
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Record
from spatial_redfish.tables.tows import stratified

FISH_MEASURED = Tows.model_fields["fish_measured"].default
"""By a survey without tows."""


def length_classes(world: World) -> np.ndarray:
    """cm: enough for every stock in every year."""

    def longest() -> np.ndarray:
        periods = {id(each): each for each in changes.by_year(world.central)}.values()
        stocks = [stock for settings in periods for stock in settings.stocks.values()]
        tables = (sizes(x.growth_of(group), x.age_range) for x in stocks for group in (None, *x.cohorts))
        return max((table.classes for table in tables), key=len)

    return world.once("length classes", longest)


def strata(world: World, survey: str) -> np.ndarray:
    """Each cell's stratum, from 1; 0 where the survey never tows."""

    def build() -> np.ndarray:
        if (settings := world.scenario.surveys[survey]).tows is None or settings.perfect:
            return np.zeros(len(world.cells), np.int32)
        periods = {id(each): coverage(world, survey, each.surveys[survey]) for each in world.settings}
        where = f"{world.scenario.file}: surveys.{survey}.tows.count"
        return tow_design.stratify(world.cells, list(periods.values()), settings.tows.count, where)

    return world.once(("strata", survey), build)


class SurveyData:
    """It writes one survey's indices and lengths in the record, and its tows in `logbook` if the record is full."""

    def __init__(self, number: int, name: str, clock: Clock, record: Record) -> None:
        self.number, self.name, self.clock, self.world, self.record = number, name, clock, clock.world, record
        self.logbook: dict[tuple[str, int], np.ndarray] = {}

    @property
    def settings(self) -> Survey:
        return self.clock.settings.surveys[self.name]

    def is_due(self, season: str) -> bool:
        return season == self.settings.season and self._is_planned(self.clock.year)

    def sample(self, sights: Sequence[Sight]) -> None:
        """Record an index of all fish and one of large fish, from the sight of each species."""
        settings = self.settings
        if settings.tows and not settings.perfect and len(cells := coverage(self.world, self.name, settings)):
            found = self._tow(sights, settings.tows, cells)
        else:
            found = np.array([self._with_lognormal_error(each, each.biomass()) for each in sights])
            if self.record.lengths is not None:
                totals = [self._with_lognormal_error(each, [each.numbers()] * 2)[0] for each in sights]
                self._measure(sights, totals, FISH_MEASURED)
        found = self._as_reported(found)
        self.record.set("index", self.number, found[:, 0])
        self.record.set("large_index", self.number, found[:, 1])

    def _with_lognormal_error(self, sight: Sight, amounts: np.ndarray | list[np.ndarray]) -> list[np.ndarray]:
        """The indices of all sizes and of large fish, each (replicate)."""
        errors = self.world.once(("errors", self.name, sight.species, self.clock.now), lambda: self._errors(sight))
        imposed = sight.imposed_catchability()
        return [imposed * amounts[0] * errors[0], imposed * amounts[1] * errors[1]]

    def _errors(self, sight: Sight) -> list[np.ndarray]:
        """This year's factors on the two indices, with their catchabilities. Every procedure meets the same."""
        gear, noise = sight.gear, self.world.noise(f"survey/{self.name}/{sight.species}")[self.clock.now, 0]
        large_sd = gear.error_sd if gear.large_error_sd is None else gear.large_error_sd
        centred = (self.settings.error_centre or self.world.error_centre) == "median"
        centred |= self.clock.in_history and self.settings.past_median_unbiased
        return [
            catchability * np.exp(sd * noise - (0 if centred else sd**2 / 2))
            for catchability, sd in zip(sight.catchabilities, (gear.error_sd, large_sd), strict=True)
        ]

    def _tow(self, sights: Sequence[Sight], settings: Tows, cells: np.ndarray) -> np.ndarray:
        """Stratified estimates, (species, all sizes or large, replicate)."""
        world, counted = self.world, self.record.full or self.record.lengths is not None
        design = world.once(
            ("design", id(self.settings)),
            lambda: tow_design.Design.over(settings, cells, strata(world, self.name), world.cells.area_km2),
        )
        catchable = np.array([each.by_cell(counted) * each.imposed_catchability() for each in sights])
        density = catchable / (world.area * stratified.KT_PER_KG / world.scenario.unit.in_kt)
        cell, luck = design.fish(world.streams, f"tows/{self.name}/{self.clock.year}", density[:, 0])
        caught = tow_design.at_tows(density, cell) * luck[:, None]
        found = stratified.biomass(caught, design.stratum, design.area_km2) / world.scenario.unit.in_kt
        if counted:
            at_length = self._measure(sights, found[:, 2], settings.fish_measured)
        if self.record.full:
            for name, values in {
                "tow_cell": np.where(self._missed(), np.nan, cell.T),
                "tow_density": self._as_reported(caught[:, 0].swapaxes(1, 2)),
                "tow_numbers": np.where(self._missed(), np.nan, caught[:, 2].sum(axis=0).T),
                "survey_numbers": at_length,
            }.items():
                self.logbook[name, self.clock.now] = np.moveaxis(values, -1, 0).astype(np.float32)
        return found[:, :2]

    def _measure(self, sights: Sequence[Sight], totals: Iterable[np.ndarray], fish: int) -> np.ndarray:
        """Each species' total numbers, shared among lengths by a sample of `fish`: (species, length, replicate)."""
        found = []
        for sight, total in zip(sights, totals, strict=True):
            true, process = sight.at_length(length_classes(self.world)), f"lengths/{self.name}/{sight.species}"
            true = true / np.maximum(sum_cells(true), 1e-300) * total
            if not self.settings.perfect:
                true = tow_design.measure(self.world.streams, f"{process}/{self.clock.year}", true, fish)
            found.append(true)
        reported = self._as_reported(np.array(found))
        if self.record.lengths is not None:
            self.record.lengths[self.clock.now, self.number] = reported
        return reported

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
        chance, earlier = self.settings.miss_probability, range(self.world.time.first_year, self.clock.year)
        if not chance or self.clock.in_history or not any(map(self._is_planned, earlier)):
            return False
        return self.world.chance(f"missed/{self.name}")[self.clock.now] < chance

    def _is_planned(self, year: int) -> bool:
        settings = self.settings
        since = year - (self.world.time.first_year if settings.first_year is None else settings.first_year)
        return since >= 0 and since % settings.every == 0 and year not in settings.missed_years
