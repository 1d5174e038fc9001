"""Fish dying: of natural causes, and of what the fleets have entered in the ledger."""

from collections.abc import Callable

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.numerics.lanes import aligned_copy
from spatial_redfish.scenario.stocks import Stock
from spatial_redfish.simulation.kernels import deaths
from spatial_redfish.simulation.processes import losses
from spatial_redfish.simulation.state import Clock, Ledger, Population

OTHER_CAUSES: list[Callable[[Population, Stock, Clock], np.ndarray | None]] = [losses.extra_deaths]
"""Each gives a yearly rate on top of natural mortality, (age, replicate or 1) or with cells between; or None."""


def survival(fish: Population, settings: Stock, clock: Clock, own_rate: np.ndarray | None = None) -> np.ndarray:
    """The schedule of survival through this season, from everything but fishing. It is by cell if any rate is.

    `own_rate` (age, cell, replicate) replaces the scenario's natural mortality.
    """

    def usual() -> np.ndarray:
        return aligned_copy(np.exp(-schedules.natural_mortality(settings, clock.into_year, clock.season_years)))

    found = (
        fish.sizing.fixed(("survival", clock.season), usual)
        if own_rate is None
        else np.exp(-clock.season_years * own_rate)
    )
    if settings.mortality_cv:
        noise = clock.world.noise(f"mortality/{fish.name}/{clock.season}")[clock.now]
        found = np.clip(1 - (1 - found) * (1 + settings.mortality_cv * noise), 0, 1)
    for cause in OTHER_CAUSES:
        if (rate := cause(fish, settings, clock)) is not None:
            if rate.ndim != found.ndim:
                found, rate = (x if x.ndim == 3 else x[:, None] for x in (found, rate))
            found = found * np.exp(-clock.season_years * rate)
    return clock.world.schedule(found) if found.ndim == 2 else found + clock.world.nothing


def instantaneous(survival: np.ndarray) -> np.ndarray:
    return -np.log(np.maximum(survival, 1e-300))


def die_before_fishing(fish: Population, settings: Stock, clock: Clock, survival: np.ndarray) -> None:
    unfished, at_age, early = np.zeros(len(fish.ages)), fish.at_age, survival**settings.mortality_before_fishing
    deaths.die(fish.write(), fish.rows, clock.world.nothing, unfished, early, fish.killed[0], at_age)
    fish.deposit_at_age(at_age)


def die(fish: Population, settings: Stock, clock: Clock, survival: np.ndarray, ledger: Ledger) -> None:
    """Remove what the fleets have killed, and the natural deaths that did not come before."""
    if early := settings.mortality_before_fishing:
        survival = survival ** (1 - early)
    at_age, numbers = fish.at_age, fish.write()
    if clock.settings.fishing == "continuous":
        deaths.die_continuously(numbers, fish.rows, *ledger.toll(fish), instantaneous(survival), fish.killed, at_age)
    elif len(ledger.hauls) > 1:
        deaths.die_to_many(numbers, fish.rows, *ledger.toll(fish), survival, fish.killed, at_age)
    else:
        deaths.die(numbers, fish.rows, *ledger.toll_of(ledger.hauls[0], fish), survival, fish.killed[0], at_age)
    fish.deposit_at_age(at_age)
