"""What every agent shares: its own random numbers, and a way to record what it does."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import mesa
import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model


class Guarded:
    """Refuses an edit that the engine would overwrite or ignore. The engine itself sets these through `__dict__`."""

    _kept: ClassVar[dict[str, str]] = {}
    """Each such attribute, and what to do instead."""

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        for name, cure in vars(cls).get("_kept", {}).items():
            setattr(cls, name, _SetOnce(name, cure))


@dataclass(frozen=True)
class _SetOnce:
    """Since it has no `__get__`, reading the attribute costs nothing extra."""

    name: str
    cure: str

    def __set__(self, owner: Any, value: Any) -> None:
        if self.name in owner.__dict__:
            raise AttributeError(f"{type(owner).__name__}.{self.name} cannot be set. {self.cure}")
        owner.__dict__[self.name] = value


class Agent(Guarded, mesa.Agent):
    """A Mesa agent. If it has a `step`, the model calls that once a season, after the fishing and the deaths.

    A model runs a batch of replicates at once, so whatever differs between them is an array with replicates last.
    """

    model: "Model"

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


def overrides(kind: type, base: type, method: str) -> bool:
    return getattr(kind, method) is not getattr(base, method)
