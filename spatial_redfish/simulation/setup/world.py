"""All that is settled before a batch runs, and so is shared by every procedure."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.biology import recruitment
from spatial_redfish.biology.recruit_series import all_year_classes
from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import load_cells
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.scenario import age_checks, changes, draws
from spatial_redfish.scenario.at_age import ALWAYS, AtAge
from spatial_redfish.scenario.conditioned import load_conditioned
from spatial_redfish.scenario.fishery import Factor
from spatial_redfish.scenario.schema import Scenario

T = TypeVar("T")


class World:
    """A scenario made ready for one batch of replicates: its cells, parameters and random draws.

    Settings that differ between replicates are arrays in `scenario` and `settings`. They are the
    conditioned model's draws, or else `shifts` from the scenario's values, as `draws.varied` takes them.
    `central` is the scenario as it was given.
    """

    def __init__(
        self, scenario: Scenario, seed: int, replicates: Sequence[int], shifts: Mapping[str, np.ndarray] = {}
    ) -> None:
        self.central, self.time, self.species = scenario, scenario.time, scenario.species
        self.replicates = np.array(replicates, np.int64)
        self.size = len(self.replicates)
        self.cells = load_cells(scenario)
        self.units: list[int] = np.unique(self.cells.unit).tolist()
        self.streams = Streams(seed, self.replicates)
        self.seasons, self.season_starts = list(self.time.seasons), self.time.season_starts
        self.area, self.nothing = self.cells.area_km2[:, None], np.zeros((len(self.cells), self.size))
        self._memo: dict[Hashable, Any] = {}
        self.conditioned = load_conditioned(scenario)
        self.error_centre = self.conditioned.error_centre if self.conditioned else "mean"
        if self.conditioned:
            self.draws = self.conditioned.draws_for(self.replicates, scenario.history.uncertainty)
            shifts = self.conditioned.departures(self.draws)
        years = changes.by_year(scenario)
        years = changes.with_values_at_age([scenario, *years], [ALWAYS, *self.time.years])
        periods = {key: draws.varied(each, shifts) for key, each in {id(each): each for each in years}.items()}
        self.scenario, *self.settings = (periods[id(each)] for each in years)
        vectors = (value for each in periods.values() for _, value, _ in age_checks.schedules(each))
        self.has_seasonal_values = any(isinstance(each, AtAge) and each.by_season for each in vectors)
        stocks = self.scenario.stocks.items()
        self.curves = {name: recruitment.curve(stock, self.size) for name, stock in stocks if stock.spawns}
        self.year_classes = all_year_classes(scenario, self.scenario, self.settings, self.conditioned, self.streams)

    def once(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, worked out the first time that `key` is asked for."""
        try:
            return self._memo[key]
        except KeyError:
            return self._memo.setdefault(key, build())

    def __deepcopy__(self, _memo: dict[int, Any]) -> "World":
        """Nothing in it changes, so copies of a model share it."""
        return self

    def __getstate__(self) -> dict[str, Any]:
        """What is remembered goes by the identity of the settings, which a pickle does not keep."""
        return vars(self) | {"_memo": {}}

    def discard(self) -> None:
        """Free its arrays now, as `Model.discard` does."""
        vars(self).clear()

    def full(self, values: np.ndarray | float) -> np.ndarray:
        """Values whose last axis is 1 or the replicates, written out for every replicate."""
        values = np.atleast_1d(values)
        return np.array(np.broadcast_to(values, (*values.shape[:-1], self.size)), float, order="C")

    def shaped(self, values: ArrayLike, what: str, year: int, *, by_cell: bool, least: float = -np.inf) -> np.ndarray:
        """A user's values as a new array, (cell, replicate) or (replicate). A list of one axis is by replicate."""
        shape = self.nothing.shape[not by_cell :]
        try:
            found = np.array(np.broadcast_to(np.asarray(values, float), shape), order="C")
        except (ValueError, TypeError):
            axes = "(cell, replicate)" if by_cell else "(replicate)"
            cure = " Values by cell alone need a second axis, as in values[:, None]." * by_cell
            raise InputError(f"{what}: it needs numbers of the shape {axes}, which is {shape}.{cure}") from None
        if least > -np.inf and not (np.isfinite(found) & (found >= least)).all():
            raise InputError(
                f"{what}: in {year} it has the value {found.min():g}. Give finite values from {least:g} up."
            )
        return found

    @staticmethod
    def schedule(values: np.ndarray) -> np.ndarray:
        """(..., replicate or 1) in the kernels' form, which drops the last axis if all replicates are alike."""
        return np.ascontiguousarray(values[..., 0] if values.shape[-1] == 1 else values, float)

    def noise(self, process: str, per_year: int = 1) -> np.ndarray:
        """Standard normal draws, (year, per_year, replicate)."""
        years = len(self.settings)
        return self.once(
            ("noise", process),
            lambda: self.streams.normal(process, years * per_year).reshape(years, per_year, -1),
        )

    def chance(self, process: str) -> np.ndarray:
        """Uniform draws, (year, replicate)."""
        return self.once(("chance", process), lambda: self.streams.uniform(process, len(self.settings)))

    def factor(self, process: str, factor: Factor, year: int) -> np.ndarray | float:
        """One year's draw of a lognormal factor, (replicate), or its mean if it does not vary."""
        if not factor.cv:
            return factor.mean
        variance = math.log1p(factor.cv**2)
        return factor.mean * np.exp(variance**0.5 * self.noise(process)[year, 0] - variance / 2)

    def curve(self, stock: str, year: int) -> recruitment.Curve:
        """The stock-recruit curve in a year, counted from the first. Only a change to its own settings moves it."""
        own = self.settings[year].stocks[stock].recruitment

        def build() -> recruitment.Curve:
            return recruitment.curve(self.scenario.stocks[stock].model_copy(update={"recruitment": own}), self.size)

        return self.once(("curve", stock, id(own)), build)
