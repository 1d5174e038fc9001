"""Carrying out what a user's cohorts decide. A model with the built-in cohorts never comes here."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.cohort import Cohort

if TYPE_CHECKING:
    from spatial_redfish.simulation.stock import Stock


def move(stock: "Stock") -> None:
    model = stock.model
    for cohort in stock.cohorts:
        total = kernels.sum_cells(stock.numbers[cohort.row])
        if total.any():
            what = f"{type(cohort).__name__}.choose_cells"
            chosen = cohort.choose_cells(stock.numbers[cohort.row] / np.maximum(total, 1e-300))
            weights = model.shaped(chosen, what, by_cell=True, least=0)
            model.edits.settle()
            total, weight = kernels.sum_cells(stock.numbers[cohort.row]), kernels.sum_cells(weights)
            if ((weight == 0) & (total > 1e-200)).any():
                raise InputError(
                    f"{what}: in {model.year} it leaves {cohort!r} nowhere to go. Give some cell a weight."
                )
            stock.numbers[cohort.row] = weights / np.where(weight > 0, weight, 1) * total


def die(stock: "Stock") -> None:
    """The engine takes the scenario's rate, so this takes, or gives back, the difference."""
    model = stock.model
    for cohort in stock.cohorts:
        what = f"{type(cohort).__name__}.natural_mortality"
        rate = model.shaped(cohort.natural_mortality(), what, by_cell=True, least=0)
        model.edits.settle()
        stock.numbers[cohort.row] *= np.exp((Cohort.natural_mortality(cohort) - rate) * model.season_years)
    stock.recount()


def grow(stock: "Stock") -> None:
    for cohort in stock.cohorts:
        cohort.grow()
    stock.model.edits.settle()
