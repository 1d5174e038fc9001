"""Users' edits to the numbers of cohorts: taking them in, and accounting for the fish."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.errors import InputError

if TYPE_CHECKING:
    from spatial_redfish.simulation.cohort import Cohort
    from spatial_redfish.simulation.model import Model
    from spatial_redfish.simulation.stock import Stock


class Edits:
    """A cohort lends out a copy of its numbers, which is taken back before the engine next looks at the fish.

    So an edit in place takes effect, while an array that Mesa's DataCollector has kept never changes again.
    """

    def __init__(self, model: "Model") -> None:
        self.model = model
        self.lent: dict[Cohort, np.ndarray] = {}
        self.is_open = True
        """It is closed while the surveys and the fleets work, since they count on the fish staying as they are."""

    def lend(self, cohort: "Cohort") -> np.ndarray:
        if cohort not in self.lent:
            if cohort not in cohort.stock.cohorts:  # its row is another's now
                return np.broadcast_to(0.0, cohort.stock.numbers.shape[1:])
            self.lent[cohort] = cohort.stock.numbers[cohort.row].copy()
            self.lent[cohort].flags.writeable = self.is_open
        return self.lent[cohort]

    def replace(self, cohort: "Cohort", values: ArrayLike) -> None:
        self.require_open("numbers")
        if cohort not in cohort.stock.cohorts:
            raise InputError(f"{cohort!r} has emigrated or joined the plus group, so its numbers cannot be set.")
        if (earlier := self.lent.get(cohort)) is not values:
            self.lent[cohort] = self.model.shaped(values, f"{cohort!r}.numbers", by_cell=True, least=0)
            if earlier is not None:
                earlier.flags.writeable = False

    def require_open(self, what: str) -> None:
        if not self.is_open:
            raise InputError(f"a cohort's {what} cannot change during surveys or fishing. Do that in an agent's step.")

    def settle(self) -> None:
        if not self.lent:
            return
        lent, self.lent, changed = self.lent, {}, dict["Stock", None]()
        for cohort, values in lent.items():
            values.flags.writeable = False
            if not np.array_equal(values, before := cohort.stock.numbers[cohort.row]):
                self.model.shaped(values, f"{cohort!r}.numbers", by_cell=True, least=0)
                gone = (before - values).cumsum(axis=0)[-1]
                self.model.record.removal(cohort.stock.number, gone, gone * cohort.weight)
                before[:] = values
                changed[cohort.stock] = None
        for stock in changed:
            stock.recount()
