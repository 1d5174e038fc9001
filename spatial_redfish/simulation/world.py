"""All that is settled before a batch runs, and so is shared by every procedure."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from spatial_redfish.biology import recruitment, year_classes
from spatial_redfish.biology.reference_points import ReferencePoints, reference_points
from spatial_redfish.errors import InputError
from spatial_redfish.geography.cells import load_cells
from spatial_redfish.scenario import changes
from spatial_redfish.scenario.conditioned import Conditioned, load_conditioned
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.streams import Streams

T = TypeVar("T")


class World:
    """A scenario made ready for one batch of replicates: its cells, parameters and random draws.

    `conditioned` replaces the scenario's conditioned model; replicate n then takes its draw n.
    """

    def __init__(
        self, scenario: Scenario, seed: int, replicates: Sequence[int], conditioned: Conditioned | None = None
    ) -> None:
        self.scenario, self.time = scenario, scenario.time
        self.replicates = np.array(replicates, np.int64)
        self.size = len(self.replicates)
        self.cells = load_cells(scenario)
        self.streams = Streams(seed, self.replicates)
        self.settings = changes.by_year(scenario)
        self.species = scenario.species
        self._memo: dict[Hashable, Any] = {}
        self.conditioned = conditioned or load_conditioned(scenario)
        self.repeats_harvest_rates = bool(self.conditioned) and scenario.history.landings is None
        self.draws = self.replicates
        if self.conditioned and not conditioned:
            self.draws = self.conditioned.draws_for(self.replicates, scenario.history.uncertainty)
        self.curves = {name: self._curve(name) for name, stock in scenario.stocks.items() if stock.spawns}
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

    def past_harvest_rate(self, species: str, year: int) -> np.ndarray:
        """(replicate), from the conditioned model; `year` counts from the first."""
        assert self.conditioned is not None
        if species not in self.conditioned.stocks:
            return np.zeros(self.size)
        return self.conditioned.harvest_rate[self.draws, self.conditioned.stocks.index(species), year]

    def reference_points(self, stock: str, year: int) -> ReferencePoints:
        """Under each replicate's parameters and the biology of `year`, which counts from the first."""
        settings = self.settings[year]
        return self.once(
            ("reference points", stock, id(settings)),
            lambda: reference_points(settings, stock, self.curves[stock]),
        )

    def _curve(self, name: str) -> recruitment.Curve:
        size = compensation = np.ones(self.size)
        if model := self.conditioned:
            column = model.stocks.index(self.scenario.species_of(name))
            size, compensation = (
                model.size_factor[self.draws, column],
                model.compensation_factor[self.draws, column],
            )
        return recruitment.curve(self.scenario.stocks[name], size, compensation)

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
                past = (settings.strengths + [1.0] * known)[:known]
                strengths = np.concatenate([self.full(np.array(past)[:, None]), drawn[name]])
                found[name] = strengths * np.exp(-0.5 * settings.sigma**2)
                continue
            is_pulse = self.chance(f"pulses/{settings.pulse_timing or name}") < settings.pulse_probability
            found[name] = recruitment.pulses(settings, is_pulse, self.noise(f"pulse size/{name}")[:, 0])
            was_pulse = np.isin(self.time.years[:known], settings.pulse_year_classes)
            found[name][:known] = recruitment.pulses(settings, was_pulse, 0.0)[:, None]
        return found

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
                past = np.array([each.strengths[first : last + 1] for each in stocks.values()]).T[..., None]
                strengths = year_classes.from_blocks(past, rules, years, self.size, uniforms)
        except InputError as error:
            raise InputError(f"{self.scenario.file}: {error}") from None
        return {name: strengths[:, n] for n, name in enumerate(stocks)}
