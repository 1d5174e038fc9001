"""Running the history for a batch of parameter vectors, and setting it beside the data."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from spatial_redfish.conditioning.data import Data, Index, Lengths
from spatial_redfish.conditioning.parameters import Parameters
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.scenario.loading import load_scenario
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.observing import landed_sizes
from spatial_redfish.simulation.processes import past
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Limit

SHORTFALL_SD = 0.02
"""A stock that cannot yield its catch is penalised as if this were the catch's CV."""
FEEDBACK = 8.0
"""Times the harvest rate, and at most 1: how closely a year's catch follows the biomass in the sheared space."""
RAREST_LENGTH = 1e-4
"""Added to each predicted share, so that one stray fish cannot rule a fit."""


@dataclass(frozen=True)
class Replay:
    """Arrays have replicates last."""

    by_species: list[np.ndarray]
    """For each index of the data, (species, year of the history, replicate), before any catchability of its own."""
    lengths: list[np.ndarray]
    """(year, class, replicate), as the data's."""
    landed: np.ndarray
    """(year): the share of the catch that the stock could yield."""
    catch_errors: np.ndarray
    """(row of `Problem.fished`): the logarithm of the catch over the listed landings."""
    log_biomass: np.ndarray
    """(row of `Problem.fished`): vulnerable, at the start of the year."""
    ssb: np.ndarray
    """(year, stock)"""
    harvest_rate: np.ndarray | None
    """If asked for: fleets, and then the axes of a conditioned model's."""

    @property
    def indices(self) -> list[np.ndarray]:
        return [each.sum(axis=0) for each in self.by_species]


class _Replayed(Model):
    """A model whose limits are adjusted as each year opens, with a sampler for each table of lengths in the data."""

    def __init__(self, world: World, adjust: Callable[[Sequence[Limit], int], None], measured: list[Lengths]) -> None:
        super().__init__(world, NoFishing(), detail="annual")
        self.adjust, self.shares = adjust, [np.zeros((*each.shares.shape, world.size)) for each in measured]
        for each, found in zip(measured, self.shares, strict=True):
            self._samplers.add(
                "survey" if each.survey else "year's end", "lengths", partial(self._measure, each, found)
            )
        self._samplers.ask("conditioning", ["lengths"])

    def open_year(self) -> None:
        super().open_year()
        self.adjust(self._ledger.limits, self.now)

    def _measure(self, lengths: Lengths, found: np.ndarray, season: str | None = None) -> None:
        survey = next((each for each in self.surveys if each.name == lengths.survey), None)
        if self.year not in lengths.years or (survey and survey.settings.season != season):
            return
        gears = [fleet.gear for fleet in self.fleets if lengths.fleet in (None, fleet.name)]
        counts = sum(
            survey.lengths_seen(stock, lengths.classes)
            if survey
            else sum(landed_sizes.at_length(gear, stock.population, lengths.classes) for gear in gears)
            for stock in self.stocks.values()
            if stock.species in lengths.species
        )
        shares = counts / np.maximum(np.sum(counts, axis=0), 1e-300) + RAREST_LENGTH
        found[lengths.years == self.year] = shares / shares.sum(axis=0)


class Problem:
    """A scenario, its data and its parameters. Minus the log posterior is half the sum of squared residuals.

    A vector holds the parameters, and then one number for each species and year that was fished. Replayed
    landings are a knife edge, so that number is not the catch's error itself: once `anchor` has been called,
    a stock above its anchored biomass yields a little more. This only shears the space, so the posterior is
    the same, but it is far rounder.
    """

    def __init__(self, scenario: Scenario, data: Data, parameters: Parameters) -> None:
        self.data, self.parameters = data, parameters
        self.scenario = load_scenario(scenario, _exact_history(scenario, data))
        self.first_year = scenario.time.first_year
        scopes = {
            (int(t), scenario.scope_of(key).species): 0 for key, x in data.landings.items() for t in np.flatnonzero(x)
        }
        self.fished = {scope: row for row, scope in enumerate(scopes)}
        self.size = len(parameters) + len(self.fished)
        self._feedback = self._anchor = np.zeros(len(self.fished))

    def with_data(self, data: Data) -> "Problem":
        """The same parameters and landings, against fewer observations."""
        other = copy.copy(self)
        other.data = data
        return other

    def anchor(self, x: np.ndarray) -> np.ndarray:
        """Anchor at the history of the vector `x`, and return the vector that now stands for that history."""
        replay = self.replay(x[:, None], keep_rates=True)
        assert replay.harvest_rate is not None
        by_year = replay.harvest_rate.sum(axis=0).sum(axis=(1, 3))[..., 0]
        species = self.scenario.species
        rates = [by_year[t].max() if name is None else by_year[t, species.index(name)] for t, name in self.fished]
        self._anchor, self._feedback = replay.log_biomass[:, 0], np.minimum(FEEDBACK * np.array(rates), 1)
        return np.concatenate([x[: len(self.parameters)], replay.catch_errors[:, 0]])

    def replay(self, x: np.ndarray, *, keep_rates: bool = False) -> Replay:
        count, data = len(self.parameters), self.data
        world = World(self.scenario, 0, range(x.shape[1]), self.parameters.shifts(x[:count]))
        errors, log_biomass = x[count:].copy(), np.zeros_like(x[count:])
        wanted = np.zeros((world.time.history_years, world.size))

        def adjust(limits: Sequence[Limit], now: int) -> None:
            for name in {limit.species for limit in limits}:
                row, alike = self.fished[now, name], [x for x in model._populations if name in (None, x.species)]
                biomass = sum(kernels.weigh(x.at_age, model.fleets[0].gear.vulnerable_weight(x)) for x in alike)
                log_biomass[row] = np.log(np.maximum(biomass, 1e-12))
                errors[row] += self._feedback[row] * (log_biomass[row] - self._anchor[row])
            for limit in limits:
                reported = model.fleets[limit.fleet].settings.catch_reporting.mean or 1.0
                limit.amount = limit.amount * np.exp(errors[self.fished[now, limit.species]]) / reported
                wanted[now] += limit.amount

        model, rates = _Replayed(world, adjust, data.lengths), []
        while model.in_history:
            season = model.season
            model.step()
            if keep_rates:
                rates.append(np.array([past.harvest_rates(haul, season) for haul in model._ledger.hauls]))
        record, years = model.record, model.now
        surveys = list(self.scenario.surveys)
        indices = [
            record["large_index" if x.large else "index"][:years, surveys.index(x.survey)].swapaxes(0, 1)[
                [world.species.index(name) for name in x.species]
            ]
            for x in data.indices
        ]
        landed = np.divide(record["landings"][:years], wanted, out=np.ones((years, world.size)), where=wanted > 0)
        stored = (
            np.moveaxis(np.reshape(rates, (years, len(model.seasons), *rates[0].shape)), 2, 0) if keep_rates else None
        )
        result = Replay(indices, model.shares, landed, errors, log_biomass, record["ssb"][:years], stored)
        model.discard()
        world.discard()
        return result

    def fitted(self, index: Index, predicted: np.ndarray) -> np.ndarray:
        """The prediction for every year, with a relative index's catchability at its best value (Table D.7)."""
        predicted = np.maximum(predicted, 1e-12)
        if not index.relative:
            return predicted
        log_ratio = np.log(index.values[:, None] / predicted[index.years - self.first_year])
        return predicted * np.exp(np.average(log_ratio, axis=0, weights=index.sd**-2))

    def misfits(self, replay: Replay) -> dict[str, np.ndarray]:
        """Residuals (row, replicate) by series. Those of lengths are the multinomial's deviance residuals."""
        found = {}
        for index, predicted in zip(self.data.indices, replay.indices, strict=True):
            fitted = self.fitted(index, predicted)[index.years - self.first_year]
            values, sd = index.values[:, None], index.sd[:, None]
            if index.averaged:
                values, fitted, sd = (each.mean(axis=0, keepdims=True) for each in (values, fitted, sd))
            found[index.name] = np.log(values / fitted) / sd
        for lengths, expected in zip(self.data.lengths, replay.lengths, strict=True):
            seen = lengths.shares[..., None]
            deviance = 2 * lengths.sample * (seen * np.log(np.maximum(seen, 1e-300) / expected) - seen + expected)
            residuals = np.sign(seen - expected) * np.sqrt(np.maximum(deviance, 0))
            found[f"lengths: {lengths.name}"] = residuals.reshape(-1, residuals.shape[-1])
        shortfall = np.log(np.maximum(replay.landed, 1e-6)) / SHORTFALL_SD
        return found | {
            "landings": np.vstack([shortfall, replay.catch_errors / self.scenario.conditioning.landings_cv])
        }

    def residuals(self, x: np.ndarray) -> np.ndarray:
        return np.vstack(
            [*self.misfits(self.replay(x)).values(), self.parameters.prior_residuals(x[: len(self.parameters)])]
        )

    def log_posterior(self, x: np.ndarray) -> np.ndarray:
        return -0.5 * (self.residuals(x) ** 2).sum(axis=0)


def _exact_history(scenario: Scenario, data: Data) -> dict[str, Any]:
    """Overrides for a history that ends with the data, lands its catches, and has no luck in fish or surveys."""
    overrides: dict[str, Any] = {
        "history.landings": data.landings,
        "time.first_projection_year": data.last_year + 1,
        "time.last_year": data.last_year + 1,
        "future_recruitment.method": "average",
        "future_recruitment.regimes": None,
        "stocks.*.reference_years": None,
        "stocks.*.mortality_cv": 0,
        "objectives": None,
    }
    for name, stock in scenario.stocks.items():
        overrides |= {f"stocks.{name}.movement.{rule}.cv": 0 for rule in stock.movement}
    for name, survey in scenario.surveys.items():
        years = [int(each.years.min()) for each in data.series if each.survey == name]
        schedule = {"first_year": min(years, default=data.last_year + 1), "every": 1, "missed_years": [], "tows": None}
        overrides |= {f"surveys.{name}.{key}": value for key, value in schedule.items()}
        for species in survey.species:
            overrides |= {f"surveys.{name}.species.{species}.{key}": 0.0 for key in ("error_sd", "large_error_sd")}
    return overrides
