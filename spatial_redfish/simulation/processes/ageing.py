"""Cohorts being born, growing older, and leaving their stock. Each keeps one row of its arrays throughout."""

import numpy as np

from spatial_redfish.biology import sizes
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Stock
from spatial_redfish.simulation.kernels import sum_cells
from spatial_redfish.simulation.state import Clock, Population


def grow_older(fish: Population, settings: Stock, clock: Clock, recruits: np.ndarray) -> np.ndarray | float:
    """One cohort emigrates or joins the plus group, and `recruits` take its row. Returns the emigrants (replicate)."""
    rows, traits, at_age, emigrants = fish.rows, fish.traits, fish.at_age, 0.0
    if _feels_crowding(settings, clock.year):
        traits.growth[rows[:-1]] = sizes.grown(settings.growth, traits.growth[rows[:-1]], traits.potential[rows[:-1]])
    if ageing := len(rows) - (not settings.emigrates):
        if settings.emigrates:
            emigrants = sum_cells(fish.read()[rows[-1]])
        else:
            _join(fish, rows[-2], rows[-1])
        rows[0], rows[1:ageing] = rows[ageing - 1], rows[: ageing - 1].copy()
        settle(fish, settings, clock, recruits, clock.year + 1 - fish.ages.start)
    else:  # the plus group is its only age
        fish.write()[0] += recruits
        fish.sizing.renew()
    flat, width = at_age.reshape(-1), at_age.shape[1]
    flat[width:] = flat[:-width]  # only the youngest and the oldest need counting again
    at_age[0], at_age[-1] = sum_cells(fish.read()[rows[0]]), sum_cells(fish.read()[rows[-1]])
    fish.deposit_at_age(at_age)
    return emigrants


def settle(fish: Population, settings: Stock, clock: Clock, recruits: np.ndarray, year_class: int) -> None:
    """The youngest cohort is born as `recruits` (cell, replicate). A crowded year class will grow slowly."""
    row, traits = fish.rows[0], fish.traits
    fish.write()[row] = recruits
    if traits.can_be_crowded:
        relative_size = sum_cells(recruits) / clock.world.curves[fish.name].unfished_recruits
        traits.potential[row] = sizes.crowded_growth(settings.growth, relative_size)
        traits.growth[row] = traits.potential[row] if _feels_crowding(settings, clock.year + 1) else 1
    for trait in traits.added:
        trait[row] = 0
    if traits.members:
        join_groups(fish, settings, clock, row, year_class, sum_cells(recruits) if clock.recruits_are_drawn else None)
    fish.sizing.renew()


def join_groups(
    fish: Population, settings: Stock, clock: Clock, row: int, year_class: int, recruits: np.ndarray | None = None
) -> None:
    """A cohort joins the last of the stock's groups that it fits, by its year or by its number of `recruits`."""
    free = np.ones(clock.world.size, bool)
    for name, group in reversed(settings.cohorts.items()):
        fits = np.full_like(free, group.year_classes is not None and within(year_class, group.year_classes))
        if group.larger_than and recruits is not None:
            fits |= recruits > group.larger_than * clock.world.curves[fish.name].unfished_recruits
        fish.traits.members[name][row], free = fits & free, free & ~fits


def _join(fish: Population, row: int, plus_group: int) -> None:
    """Add a row's fish to the plus group, whose traits become the mean of the two."""
    numbers = fish.write()
    if traits := [fish.traits.growth] * fish.traits.can_be_crowded + fish.traits.added:
        joining, there = sum_cells(numbers[row]), sum_cells(numbers[plus_group])
        for trait in traits:
            trait[plus_group] += (trait[row] - trait[plus_group]) * joining / np.maximum(joining + there, 1e-300)
    numbers[plus_group] += numbers[row]


def _feels_crowding(settings: Stock, year: int) -> bool:
    return bool(settings.growth.crowding) and year >= (settings.growth.crowding_from or 0)
