"""What every agent shares: its own random numbers, and a way to record what it does."""

import mesa
import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError
from spatial_redfish.simulation.agents.model_base import ModelBase


class Agent(mesa.Agent):
    """A Mesa agent. If it has a `step`, the model calls that once a season, after the fishing and the deaths.

    A model runs a batch of replicates at once, so whatever differs between them is an array with replicates last.
    """

    model: ModelBase

    def normal(self, name: str = "", size: int | None = None) -> np.ndarray:
        """Standard normal draws, (replicate) or (size, replicate). Each call gives new ones.

        A replicate gets the same draws in any batch and under every procedure. Give each use its own `name`.
        """
        return self._drawn("normal", name, size)

    def uniform(self, name: str = "", size: int | None = None) -> np.ndarray:
        """Draws between 0 and 1, otherwise as `normal`."""
        return self._drawn("uniform", name, size)

    def record(self, name: str, values: ArrayLike, *, unit: str = "1", add: bool = False) -> None:
        """Put this year's value of a variable of your own into the results: (replicate) or (cell, replicate).

        With `add`, the values of all of the year's seasons and agents are summed. Otherwise the last stands.
        """
        self.model.record.own(
            name, self.model.shaped(values, f"record('{name}')", by_cell=np.ndim(values) > 1), unit, add
        )

    def _drawn(self, kind: str, name: str, size: int | None) -> np.ndarray:
        if not isinstance(name, str):
            raise InputError(f'{kind}: the first argument is a name. Write self.{kind}("my error", size={name!r}).')
        process = self.model.next_draw(f"agent {self.unique_id}/{kind}/{name}")
        drawn = getattr(self.model.world.streams, kind)(process, 1 if size is None else whole_number("size", size, 1))
        return drawn[0] if size is None else drawn

    def _answer(self, method: str, values: ArrayLike, *, by_cell: bool = True) -> np.ndarray:
        """What a user's override returned, checked."""
        return self.model.shaped(values, f"{type(self).__name__}.{method}", by_cell=by_cell, least=0)
