"""The Cohort agent: one year class of one stock."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.biology import schedules
from spatial_redfish.errors import InputError
from spatial_redfish.simulation.agents.agent import Agent
from spatial_redfish.simulation.agents.guards import frozen, set_once

if TYPE_CHECKING:
    from spatial_redfish.simulation.agents.stock import Stock

PLAIN = (int, type(None))
FIXED = "Move fish between cohorts' numbers instead."


class Cohort(Agent):
    """The fish of one stock that were born in one year. Override `choose_cells`, `natural_mortality` or `grow`.

    Attributes:
        year_class: the year of its birth.
        stock: the population that it belongs to.
    """

    stock: "Stock" = set_once(FIXED)
    year_class: int = set_once(FIXED)
    row: int = set_once(FIXED)

    def __init__(self, stock: "Stock", year_class: int, row: int) -> None:
        super().__init__(stock.model)
        self.stock, self.year_class, self.row = stock, year_class, row

    def __repr__(self) -> str:
        return f"<Cohort {self.stock.name} {self.year_class}, age {self.age}{'+' * self.is_plus_group}>"

    def choose_cells(self, usual: np.ndarray) -> ArrayLike:
        """Where its fish spend this season, as weights (cell, replicate) that need not add up to 1.

        `usual` is the share of them that the scenario's movement has put in each cell.
        """
        return usual

    def natural_mortality(self) -> ArrayLike:
        """This season's yearly rate: a number, (replicate) or (cell, replicate). By default, the scenario's."""
        model = self.model
        rates = schedules.natural_mortality(self.stock.settings, model.into_year, model.season_years)
        return model.world.full(rates[self._position] / model.season_years)

    def grow(self) -> None:
        """Called as each year ends, before it ages. Set its `condition` here to change how heavy it becomes."""

    @property
    def age(self) -> int:
        """The oldest cohort is a plus group, unless the stock emigrates."""
        return min(self.stock.aged_to - self.year_class, self.stock.ages[-1])

    @property
    def numbers(self) -> np.ndarray:
        """Its fish, (cell, replicate), in millions if biomass is in kt. Assign to it, or edit it in place.

        An array that was taken from it earlier keeps its values, and can no longer be edited.
        """
        if self not in self.stock.cohorts:  # its row is another's now
            return frozen(self.model.world.nothing)
        return self.stock.population.lend(self.row, self, editable=not self.model._ledger.is_open)

    @numbers.setter
    def numbers(self, values: ArrayLike) -> None:
        self._require_editable("numbers")
        self.stock.population.replace(self.row, self, values)

    @property
    def condition(self) -> np.ndarray:
        """(replicate): a factor on its weight and its spawning. It is 1 at birth, and lasts until it is set again."""
        fatness = self.stock.population.traits.fatness
        return frozen(self.model.world.full(1.0 if fatness is None else 1 + fatness[self.row]))

    @condition.setter
    def condition(self, values: ArrayLike) -> None:
        self._require_editable("condition")
        self.stock.sizing.set_condition(self.row, self.model.shaped(values, "condition", by_cell=False, least=0))

    @property
    def growth(self) -> np.ndarray:
        """(replicate): the share of the usual length at age that crowding has let it reach."""
        return frozen(self.stock.population.traits.growth[self.row])

    @property
    def potential(self) -> np.ndarray:
        """(replicate): the share of the usual asymptotic length that it grows towards."""
        return frozen(self.stock.population.traits.potential[self.row])

    @property
    def length(self) -> np.ndarray:
        """(replicate): its mean length, cm."""
        return frozen(self.stock.sizing.mean_length()[self._position])

    @property
    def weight(self) -> np.ndarray:
        """(replicate): that of one fish, kg. Times its numbers, it gives biomass."""
        return frozen(self.model.world.full(self.stock.weight[self._position]))

    @property
    def origin(self) -> str:
        """The name of its stock."""
        return self.stock.name

    @property
    def species(self) -> str:
        return self.stock.species

    @property
    def is_plus_group(self) -> bool:
        return self is self.stock.plus_group

    def remove(self) -> None:
        """Take its fish out of the sea. A plus group comes back when the next cohort reaches its age."""
        self.numbers = 0
        super().remove()

    def _require_editable(self, what: str) -> None:
        if self.model._ledger.is_open:
            raise InputError(f"a cohort's {what} cannot change during surveys or fishing. Do that in an agent's step.")
        if self not in self.stock.cohorts:
            raise InputError(f"{self!r} has emigrated or joined the plus group, so its {what} cannot be set.")

    @property
    def _position(self) -> int:
        if self not in self.stock.cohorts:
            raise InputError(f"{self!r} has emigrated or joined the plus group, and has no fish of its own any more.")
        return self.age - self.stock.ages.start

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Quicker than the general way, since a study copies every cohort for every procedure."""
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(
            {
                k: memo[id(x)] if id(x) in memo else x if type(x) in PLAIN else deepcopy(x, memo)
                for k, x in vars(self).items()
            }
        )
        return twin
