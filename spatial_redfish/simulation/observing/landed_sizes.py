"""The sizes of the fish that fleets land, measured as they are on average through the year."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.simulation.kernels import weigh, weigh_each
from spatial_redfish.simulation.processes.gear import Gear
from spatial_redfish.simulation.state import Ledger, Population, Record

Thresholds = tuple[float, ...]
"""Lengths, cm. Fish are counted as (threshold + 1, replicate): those below each, and then all."""


def sample_small_fish(gears: Sequence[Gear], populations: Sequence[Population], ledger: Ledger, record: Record) -> None:
    """The shares that the objectives score. A year without landings shows the sizes that fishing would have landed."""
    thresholds = record.clock.world.scenario.objectives.lengths
    if record.clock.in_history and not record.full:
        return
    counts = reduce(np.add, (_sort(gear, populations, _brought_up, thresholds) for gear in gears))
    if not counts[-1].all():
        offered = sum(gear.settings.share * on_offer(gear, populations, ledger, thresholds) for gear in gears)
        counts = np.where(counts[-1] > 0, counts, offered)
    record.set("share_below", (), counts[:-1] / np.maximum(counts[-1], 1e-300))


def at_length(gear: Gear, fish: Population, smallest: np.ndarray) -> np.ndarray:
    """Those landed so far this year, (class, replicate), in classes that start at `smallest`."""
    meshes, crew = gear.meshes(fish), gear.crew(fish)
    return fish.sizing.at_length(_brought_up(gear, fish), smallest, crew, among=meshes, into_year=_midyear(gear))


def on_offer(gear: Gear, populations: Sequence[Population], ledger: Ledger, thresholds: Thresholds) -> np.ndarray:
    """In the proportions that the fleet would land if it fished evenly over the cells."""

    def caught(gear: Gear, fish: Population) -> np.ndarray:
        at_age = fish.at_age * gear.caught(fish, "number", Sizes.number).reshape(len(fish.ages), -1)
        allowed = [each.amount for each in ledger.of(gear.number, "catch") if each.species == fish.species]
        if gear.clock.in_history or not allowed:
            return at_age
        alike = (weigh(x.at_age, gear.vulnerable_weight(x)) for x in populations if x.species == fish.species)
        return at_age * (sum(allowed) + 1e-12) / (sum(alike) + 1e-12)

    return _sort(gear, populations, caught, thresholds)


def _sort(
    gear: Gear, populations: Sequence[Population], caught: Callable[[Gear, Population], np.ndarray], below: Thresholds
) -> np.ndarray:
    """Of the fish that were caught, (age, replicate), count those that are kept."""
    counts = np.zeros((len(below) + 1, gear.clock.world.size))
    for fish in filter(gear.catches, populations):
        counts += weigh_each(caught(gear, fish), _kept_below(gear, fish, below))
    return counts


def _kept_below(gear: Gear, fish: Population, thresholds: Thresholds) -> np.ndarray:
    def one(length: float) -> np.ndarray:
        return fish.sizing.schedule(
            ("kept", gear.name, length),
            lambda sizes: sizes.among(gear.meshes(fish)).share_between(0, length),
            lambda: [gear.crew(fish)],
            into_year=_midyear(gear),
        )

    return fish.sizing.recall(("kept", gear.name, thresholds), lambda: np.array([*map(one, (*thresholds, np.inf))]))


def _brought_up(gear: Gear, fish: Population) -> np.ndarray:
    """The fish caught so far this year, (age, replicate), with those that survived being thrown back."""
    killed = fish.killed[gear.number]
    if not gear.releases:
        return killed
    caught, dying = gear.caught(fish, "number", Sizes.number), gear.vulnerability(fish)
    return killed * (caught / np.maximum(dying, 1e-300)).reshape(len(killed), -1)


def _midyear(gear: Gear) -> float:
    world = gear.clock.world
    return world.once("midyear", lambda: float(np.average(world.season_starts, weights=[*world.time.seasons.values()])))
