"""The Cohort agent: one year class of one stock."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import sizes
from spatial_redfish.scenario.base import within
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.agent import Agent

if TYPE_CHECKING:
    from spatial_redfish.simulation.stock import Stock


class Cohort(Agent):
    """It owns one row of its stock's arrays from birth until it emigrates or joins the plus group.

    Attributes:
        numbers: its fish, in millions, (cell, replicate).
        growth: the share of the usual length at age that it has reached, (replicate).
        potential: the share of the usual asymptotic length that it grows towards, (replicate).
    """

    def __init__(self, stock: "Stock", year_class: int, age: int, row: int) -> None:
        super().__init__(stock.model)
        self.stock, self.year_class, self.age, self.row = stock, year_class, age, row
        self.numbers, self.growth, self.potential = stock.numbers[row], stock.growth[row], stock.potential[row]

    def __repr__(self) -> str:
        return f"<Cohort {self.stock.name} {self.year_class}, age {self.age}{'+' * self.is_plus_group}>"

    @property
    def origin(self) -> str:
        """The name of the stock that it comes from."""
        return self.stock.name

    @property
    def is_plus_group(self) -> bool:
        return self is self.stock.plus_group

    @property
    def length(self) -> np.ndarray:
        """Mean length, cm, (replicate)."""
        return self.stock.sizing.mean_length()[self.stock.ages.index(self.age)]

    def settle(self, recruits: np.ndarray) -> None:
        """Be born as `recruits` (cell, replicate). A crowded year class will grow slowly."""
        self.numbers[:] = recruits
        stock = self.stock
        if stock.can_be_crowded:
            relative_size = kernels.sum_cells(recruits) / stock.world.curves[stock.name].unfished_recruits
            self.potential[:] = sizes.crowded_growth(stock.settings.growth, relative_size)
            self.growth[:] = self.potential if stock.feels_crowding(self.model.year + 1) else 1
        for trait in stock.traits:
            trait[self.row] = 0
        if stock.members:
            self.join_groups(kernels.sum_cells(recruits) if stock.recruits_are_drawn else None)
        self._take_place()

    def join_groups(self, recruits: np.ndarray | None = None) -> None:
        """Join the last of the stock's groups of cohorts that it fits, by its year or by its number of `recruits`."""
        stock, free = self.stock, np.ones(self.stock.world.size, bool)
        for name, group in reversed(stock.settings.cohorts.items()):
            fits = np.full_like(free, group.year_classes is not None and within(self.year_class, group.year_classes))
            if group.larger_than and recruits is not None:
                fits |= recruits > group.larger_than * stock.world.curves[stock.name].unfished_recruits
            stock.members[name][self.row], free = fits & free, free & ~fits

    def grow_older(self) -> None:
        if self.age < self.stock.oldest:
            self.age += 1
            self._take_place()
        elif not self.is_plus_group:
            self.emigrate()

    def emigrate(self) -> None:
        """Leave the map for good."""
        self.model.record.add("emigrated", self.stock.number, kernels.sum_cells(self.numbers))
        self._leave()

    def join(self, plus_group: "Cohort") -> None:
        if traits := [self.stock.growth] * self.stock.can_be_crowded + self.stock.traits:
            joining, there = kernels.sum_cells(self.numbers), kernels.sum_cells(plus_group.numbers)
            for trait in traits:
                mean = trait[plus_group.row]
                mean += (trait[self.row] - mean) * joining / np.maximum(joining + there, 1e-300)
        plus_group.numbers += self.numbers
        self._leave()

    def _take_place(self) -> None:
        stock = self.stock
        if self.age == stock.oldest and stock.plus_group is not None:
            self.join(stock.plus_group)
        else:
            stock.rows[self.age - stock.ages.start] = self.row

    def _leave(self) -> None:
        self.stock.cohorts.remove(self)
        self.stock.free_row = self.row
        self.remove()
