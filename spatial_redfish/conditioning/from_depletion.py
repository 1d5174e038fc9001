"""Making a stored history from published parameters, landings and an estimate of current biomass.

Replaying landings is a knife edge: 1% more catch can collapse the stock. So each draw's stock size is
solved for a draw of current biomass, and what is stored is the harvest rates that result.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spatial_redfish.biology.recruitment import compensation_ratio
from spatial_redfish.errors import InputError
from spatial_redfish.management.routine import NoFishing
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.scenario.conditioned import Conditioned
from spatial_redfish.scenario.draws import value_at
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.simulation.model import Model
from spatial_redfish.simulation.setup.world import World

SIZE_RANGE = (0.05, 20.0)
"""The factors on unfished recruitment that are searched."""


@dataclass(frozen=True)
class Target:
    """What is known of one stock at the start of the last year of the history."""

    depletion: float
    """Spawning biomass over the unfished."""
    ssb_cv: float
    """Of current spawning biomass, beyond what the landings' uncertainty gives it."""
    compensation_cv: float
    landings_cv: float
    """Of a factor on all of its landings."""


def condition_on_depletion(
    scenario: Scenario, targets: Mapping[str, Target], *, draws: int, seed: int = 1
) -> tuple[Conditioned, np.ndarray]:
    """A conditioned model for a one-cell scenario that lists its landings.

    A draw is left out if it cannot yield them in over twice as many years as the central one, which is usually
    none. Also returns, by stock, the factor on the landings
    at which the scenario's own parameters reach the target.
    """
    stocks, streams = list(targets), Streams(seed, np.arange(3 * draws + 1))

    def factors(what: str) -> np.ndarray:
        """Lognormal with mean 1, (draw, stock); the central draw is 1."""
        sd = np.sqrt(np.log1p([getattr(targets[name], what) ** 2 for name in stocks]))
        drawn = np.exp(sd * streams.normal(f"history/{what}", len(stocks)).T - sd**2 / 2)
        drawn[0] = 1
        return drawn

    settings = [scenario.stocks[name].recruitment for name in stocks]
    ratio = np.array([compensation_ratio(each.steepness or 0) for each in settings])
    compensation = np.log(factors("compensation_cv")) * ratio / (ratio - 1)
    landings, depletion = factors("landings_cv"), np.array([targets[name].depletion for name in stocks])

    def shifts(size: np.ndarray) -> dict[str, np.ndarray]:
        """The scale of steepness is the logarithm of the compensation ratio's excess over 1."""
        found = {}
        for n, (name, each) in enumerate(zip(stocks, settings, strict=True)):
            which = "unfished_recruits" if each.unfished_ssb is None else "unfished_ssb"
            found[f"stocks.{name}.recruitment.{which}"] = np.log(size[:, n])
            found[f"stocks.{name}.recruitment.steepness"] = compensation[: len(size), n]
        return found

    def replay(size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Current depletion (draw, stock), and harvest rates (year, stock, draw)."""
        world = World(scenario, seed, range(len(size)), shifts(size))
        model = Model(world, NoFishing(), detail="annual")
        model.run_until(scenario.time.first_projection_year)
        columns, now = [model.stocks[name].number for name in stocks], scenario.time.history_years
        unfished = np.array([world.curves[name].unfished_ssb for name in stocks])
        return (model.record["ssb"][now - 1, columns] / unfished).T, model.record["harvest_rate"][:now, columns]

    def solve(wanted: np.ndarray, relative: bool) -> np.ndarray:
        """The sizes at which depletion, or else depletion times size, is as wanted."""
        low, high = (np.full(wanted.shape, bound) for bound in SIZE_RANGE)
        reach = [replay(size)[0] * (1 if relative else size) for size in (low, high)]
        for draw, n in np.argwhere((wanted < reach[0]) | (wanted > reach[1]))[:1]:
            raise InputError(
                f"{scenario.file}: {stocks[n]} cannot reach a depletion of {wanted[draw, n]:.3g}. "
                f"These landings allow {reach[0][draw, n]:.3g} to {reach[1][draw, n]:.3g}."
            )
        for _ in range(26):
            size = np.sqrt(low * high)
            too_low = replay(size)[0] * (1 if relative else size) < wanted
            low, high = np.where(too_low, size, low), np.where(too_low, high, size)
        return high

    central = solve(depletion[None], relative=True)[0]
    size = solve(depletion * central * factors("ssb_cv"), relative=False)
    method = f"{draws} draws of compensation, landings and current biomass; stock size solved for each. {targets}"
    rates = replay(size)[1]
    ceiling = min(fleet.max_harvest_rate for fleet in scenario.fleets.values())
    short_years = (rates > 0.999 * ceiling).sum(axis=0).T
    kept = np.flatnonzero((short_years <= 2 * short_years[0]).all(axis=1))[: draws + 1]
    if len(kept) <= draws:
        raise InputError(f"{scenario.file}: too few draws can yield the landings. Aim at a higher depletion.")
    drawn = {path: shift[kept] for path, shift in shifts(size / central * landings).items()}
    start = {path: value_at(scenario, tuple(path.split("."))) for path in drawn}
    model = Conditioned(
        scenario.time.first_year, ["year"], stocks, [1], rates[:, None, :, None][..., kept], start, drawn, method
    )
    return model, 1 / central
