"""The one owner of the fish."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.numerics.lanes import aligned_copy, aligned_zeros, on_huge_pages
from spatial_redfish.simulation.kernels import counting, weigh
from spatial_redfish.simulation.state.clock import Clock
from spatial_redfish.simulation.state.sizing import Sizing
from spatial_redfish.simulation.state.traits import Traits

Removal = Callable[[int, np.ndarray, np.ndarray], None]
"""It is told the population's number, and the numbers and biomass (replicate) that a user's edit took away."""


class Population:
    """Millions of fish, (row, cell, replicate). Every access goes through `read` or `write`.

    A user is lent a copy of a cohort's numbers, which both first take back. So an edit in place takes effect and is
    accounted for, while an array that Mesa's DataCollector has kept never changes again.

    Attributes:
        biomass: kt, (replicate), as the season opened.
        killed: the fish that each fleet has killed so far this year, (fleet, age, replicate).
    """

    biomass: np.ndarray

    def __init__(self, number: int, name: str, clock: Clock, on_removal: Removal) -> None:
        world, settings = clock.world, clock.settings.stocks[name]
        self.number, self.name, self.species = number, name, world.scenario.species_of(name)
        self.traits = Traits(settings, world.size)
        self.ages, self.rows, self.sizing = settings.age_range, self.traits.rows, Sizing(name, clock, self.traits)
        self.killed = aligned_zeros((len(world.scenario.fleets), len(self.ages), world.size))
        self._clock, self._on_removal = clock, on_removal
        self._lent: dict[int, tuple[np.ndarray, object]] = {}
        self._whole: np.ndarray | None = None
        self._at_age: np.ndarray | None = None
        self._by_cell: tuple[np.ndarray, np.ndarray] | None = None
        self._hold(np.broadcast_to(0.0, (len(self.ages), *world.nothing.shape)))

    def read(self) -> np.ndarray:
        """The numbers, which cannot be changed through this array."""
        if self._lent:
            self._take_back()
        return self._readable

    def write(self, *, moving: bool = False) -> np.ndarray:
        """The numbers, to change at once. Totals are dropped, though fish that are only `moving` keep `at_age`."""
        self.read()
        self._by_cell, self._at_age = None, self._at_age if moving else None
        return self._numbers

    @property
    def at_age(self) -> np.ndarray:
        """(age, replicate)"""
        numbers = self.read()
        if self._at_age is None:
            self._at_age = counting.by_age(numbers, self.rows, np.arange(numbers.shape[1]))
        return self._at_age

    def by_cell(self, per_fish: np.ndarray) -> np.ndarray:
        """The total (cell, replicate) of a schedule."""
        numbers = self.read()
        if self._by_cell and self._by_cell[0] is per_fish:
            return self._by_cell[1]
        return counting.by_cell(numbers, self.rows, per_fish, numbers.shape[2])

    def deposit_at_age(self, total: np.ndarray) -> None:
        """Take a total that a kernel found as it wrote."""
        self._at_age = total

    def deposit_by_cell(self, per_fish: np.ndarray, total: np.ndarray) -> None:
        self._by_cell = per_fish, total

    @property
    def weight(self) -> np.ndarray:
        """The schedule of kg for each fish."""
        return self.sizing.schedule("weight", Sizes.weight, weighs=True)

    def weigh(self) -> None:
        self.biomass = weigh(self.at_age, self.weight)

    def lend(self, row: int, borrower: object, *, editable: bool) -> np.ndarray:
        if row not in self._lent:
            self._lent[row] = self._numbers[row].copy(), borrower
            self._lent[row][0].flags.writeable = editable
        return self._lent[row][0]

    def lend_all(self, borrowers: Mapping[int, object], *, editable: bool) -> np.ndarray:
        """Every row at once. `borrowers` has the cohort of each."""
        if (whole := self._whole) is None:
            whole = self._whole = self.read().copy()
            whole.flags.writeable = editable
            self._lent = {row: (whole[row], each) for row, each in borrowers.items()}
        return whole

    def replace(self, row: int, borrower: object, values: Any) -> None:
        """Take a user's numbers for one cohort."""
        if (earlier := self._lent.get(row)) is None or earlier[0] is not values:
            if self._whole is not None:
                self._take_back()
            self._lent[row] = self._checked(values, borrower), borrower
            if earlier:
                earlier[0].flags.writeable = False

    def _take_back(self) -> None:
        if self._whole is not None:
            self._whole.flags.writeable = False
        lent, self._lent, self._whole = self._lent, {}, None
        for row, (values, borrower) in lent.items():
            values.flags.writeable = False
            if not np.array_equal(values, before := self._numbers[row]):
                gone = (before - self._checked(values, borrower)).cumsum(axis=0)[-1]
                self._on_removal(self.number, gone, gone * self.weight[self.rows.tolist().index(row)])
                self.write()[row] = values

    def _checked(self, values: Any, borrower: object) -> np.ndarray:
        return self._clock.world.shaped(values, f"{borrower!r}.numbers", self._clock.year, by_cell=True, least=0)

    def _hold(self, numbers: np.ndarray) -> None:
        self._numbers = on_huge_pages(numbers.shape)
        self._numbers[...] = numbers
        self._readable = self._numbers.view()
        self._readable.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_readable": None, "_whole": None, "_by_cell": None}

    def __deepcopy__(self, memo: dict[int, Any]) -> "Population":
        twin = memo[id(self)] = object.__new__(Population)
        twin.__setstate__(deepcopy(self.__getstate__() | {"_numbers": None}, memo) | {"_numbers": self._numbers})
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.killed, self._at_age = aligned_copy(self.killed), None if (x := self._at_age) is None else aligned_copy(x)
        self._hold(self._numbers)
