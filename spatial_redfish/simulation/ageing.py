"""Cohorts being born, growing older, and leaving their stock. Each keeps one row of its arrays throughout."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import sizes
from spatial_redfish.scenario.base import within
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.cohort import Cohort

if TYPE_CHECKING:
    from spatial_redfish.simulation.stock import Stock


def settle(stock: "Stock", cohort: Cohort, recruits: np.ndarray) -> None:
    """It is born as `recruits` (cell, replicate). A crowded year class will grow slowly."""
    row = cohort.row
    stock.numbers[row] = recruits
    if stock.can_be_crowded:
        relative_size = kernels.sum_cells(recruits) / stock.world.curves[stock.name].unfished_recruits
        stock.potential[row] = sizes.crowded_growth(stock.settings.growth, relative_size)
        stock.growth[row] = stock.potential[row] if stock.feels_crowding(stock.model.year + 1) else 1
    for trait in stock.traits:
        trait[row] = 0
    if stock.members:
        join_groups(stock, cohort, kernels.sum_cells(recruits) if stock.recruits_are_drawn else None)


def join_groups(stock: "Stock", cohort: Cohort, recruits: np.ndarray | None = None) -> None:
    """It joins the last of the stock's groups of cohorts that it fits, by its year or by its number of `recruits`."""
    free = np.ones(stock.world.size, bool)
    for name, group in reversed(stock.settings.cohorts.items()):
        fits = np.full_like(free, group.year_classes is not None and within(cohort.year_class, group.year_classes))
        if group.larger_than and recruits is not None:
            fits |= recruits > group.larger_than * stock.world.curves[stock.name].unfished_recruits
        stock.members[name][cohort.row], free = fits & free, free & ~fits


def grow_older(stock: "Stock") -> None:
    """One cohort emigrates or joins the plus group, and a newborn one without fish takes its row."""
    model, plus_group, youngest = stock.model, stock.plus_group, stock.ages.start
    if plus_group is None:
        *staying, leaving = stock.cohorts
        model.record.add("emigrated", stock.number, kernels.sum_cells(stock.numbers[leaving.row]))
    else:
        *staying, leaving, _ = stock.cohorts
        join(stock, leaving.row)
    stock.aged_to += 1
    if leaving in model.agents:
        model.deregister_agent(leaving)
    stock.numbers[leaving.row] = 0
    newborn = model.cohort_class(stock, model.year + 1 - youngest, leaving.row)
    rows = stock.rows.copy()
    rows[0], rows[1 : len(staying) + 1] = leaving.row, stock.rows[: len(staying)]
    stock.line_up([newborn, *staying, *filter(None, [plus_group])], rows)


def join(stock: "Stock", row: int) -> None:
    """Add a row's fish to the plus group, whose traits become the mean of the two."""
    plus_group = stock.plus_group
    assert plus_group is not None
    if traits := [stock.growth] * stock.can_be_crowded + stock.traits:
        joining, there = (kernels.sum_cells(stock.numbers[each]) for each in (row, plus_group.row))
        for trait in traits:
            mean = trait[plus_group.row]
            mean += (trait[row] - mean) * joining / np.maximum(joining + there, 1e-300)
    stock.numbers[plus_group.row] += stock.numbers[row]
    if plus_group not in stock.model.agents:
        stock.model.register_agent(plus_group)
