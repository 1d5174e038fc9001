"""All that is settled before a batch runs, and so is shared by every procedure."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from spatial_redfish.biology import recruitment, year_classes
from spatial_redfish.biology.reference_points import ReferencePoints, reference_points
from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import load_cells
from spatial_redfish.scenario import changes, draws
from spatial_redfish.scenario.conditioned import load_conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.streams import Streams

T = TypeVar("T")


class World:
    """A scenario made ready for one batch of replicates: its cells, parameters and random draws.

    Settings that differ between replicates are arrays in `scenario` and `settings`. They are the
    conditioned model's draws, or else `shifts` from the scenario's values, as `draws.varied` takes them.
    """

    def __init__(
        self, scenario: Scenario, seed: int, replicates: Sequence[int], shifts: Mapping[str, np.ndarray] = {}
    ) -> None:
        self.time, self.species = scenario.time, scenario.species
        self.replicates = np.array(replicates, np.int64)
        self.size = len(self.replicates)
        self.cells = load_cells(scenario)
        self.units: list[int] = np.unique(self.cells.unit).tolist()
        self.streams = Streams(seed, self.replicates)
        self._memo: dict[Hashable, Any] = {}
        self.conditioned = load_conditioned(scenario)
        if self.conditioned:
            self.draws = self.conditioned.draws_for(self.replicates, scenario.history.uncertainty)
            shifts = self.conditioned.departures(self.draws)
        years = changes.by_year(scenario)
        periods = {id(each): each for each in (scenario, *years)}
        periods = {key: draws.varied(each, shifts) for key, each in periods.items()}
        self.scenario, self.settings = periods[id(scenario)], [periods[id(each)] for each in years]
        stocks = self.scenario.stocks.items()
        self.curves = {name: recruitment.curve(stock, self.size) for name, stock in stocks if stock.spawns}
        self.year_classes = self._year_classes()

    def once(self, key: Hashable, build: Callable[[], T]) -> T:
        """What `build` returns, worked out the first time that `key` is asked for."""
        try:
            return self._memo[key]
        except KeyError:
            return self._memo.setdefault(key, build())

    def discard(self) -> None:
        """Free its arrays now, as `Model.discard` does."""
        vars(self).clear()

    def full(self, values: np.ndarray | float) -> np.ndarray:
        """Values whose last axis is 1 or the replicates, written out for every replicate."""
        values = np.atleast_1d(values)
        return np.array(np.broadcast_to(values, (*values.shape[:-1], self.size)), float, order="C")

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

    def reference_points(self, stock: str, year: int) -> ReferencePoints:
        """Under each replicate's parameters and the biology of `year`, which counts from the first."""
        settings = self.settings[year]
        return self.once(
            ("reference points", stock, id(settings)),
            lambda: reference_points(settings, stock, self.curves[stock]),
        )

    def _year_classes(self) -> dict[str, np.ndarray]:
        """By stock, (year class, replicate): multipliers on its curve, or recruits if it comes in pulses.

        The last year class of the history recruits in the projection, so it is the first one drawn.
        """
        years, known = len(self.settings), max(self.time.history_years - 1, 0)
        drawn = self._future_strengths(years - known)
        found = {}
        for name, stock in self.scenario.stocks.items():
            settings = stock.recruitment
            if stock.spawns:
                strengths = np.concatenate([self._past_strengths(name, slice(known)), drawn[name]])
                found[name] = strengths * np.exp(-0.5 * settings.sigma**2)
                continue
            is_pulse = self.chance(f"pulses/{settings.pulse_timing or name}") < settings.pulse_probability
            found[name] = recruitment.pulses(settings, is_pulse, self.noise(f"pulse size/{name}")[:, 0])
            was_pulse = np.isin(self.time.years[:known], settings.pulse_year_classes)
            found[name][:known] = recruitment.pulses(settings, was_pulse[:, None], 0.0)
        return found

    def _past_strengths(self, stock: str, years: slice) -> np.ndarray:
        """(year class, replicate); 1 where the scenario gives none."""
        given = np.array(self.scenario.stocks[stock].recruitment.strengths, float)
        strengths = np.ones((max(years.stop, len(given)), self.size))
        strengths[: len(given)] = given if given.ndim == 2 else given[:, None]
        return strengths[years]

    def _future_strengths(self, years: int) -> dict[str, np.ndarray]:
        rules = self.scenario.future_recruitment
        stocks = {name: self.scenario.stocks[name].recruitment for name in self.curves}
        if rules.method == "average" or not stocks:
            return {name: np.full((years, self.size), np.exp(0.5 * each.sigma**2)) for name, each in stocks.items()}

        def uniforms(label: str, count: int, positions: np.ndarray) -> np.ndarray:
            return self.streams.uniform(f"year classes/{label}", count, positions)

        try:
            if rules.method == "parametric":
                strengths = year_classes.parametric(stocks, rules, years, self.size, uniforms)
            else:
                first, last = (year - self.time.first_year for year in self.scenario.source_year_classes)
                past = np.stack([self._past_strengths(name, slice(first, last + 1)) for name in stocks], axis=1)
                strengths = year_classes.from_blocks(past, rules, years, self.size, uniforms)
        except InputError as error:
            raise InputError(f"{self.scenario.file}: {error}") from None
        return {name: strengths[:, n] for n, name in enumerate(stocks)}
