"""The cells of a model, as its agents see them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.geography import extents
from spatial_redfish.simulation.agents.guards import frozen
from spatial_redfish.simulation.state import Clock

if TYPE_CHECKING:
    from spatial_redfish.simulation.agents import cohort, model_base


class Sea:
    """Arrays are (cell, 1), so that they combine with any of the shape (cell, replicate)."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    @property
    def names(self) -> list[str]:
        return list(self._clock.world.cells.names)

    @property
    def area_km2(self) -> np.ndarray:
        return frozen(self._clock.world.cells.area_km2[:, None])

    @property
    def depth_m(self) -> np.ndarray:
        return frozen(self._clock.world.cells.depth_m[:, None])

    @property
    def neighbours(self) -> np.ndarray:
        """(cell, cell): whether two cells touch."""
        touching = np.zeros((len(self._clock.world.cells),) * 2, bool)
        touching[tuple(self._clock.world.cells.links)] = True
        return touching

    def within(self, *places: str) -> np.ndarray:
        """Whether each cell is in any of these cells, areas, depth bands or Units, this season."""
        return frozen(self._clock.world.cells.select(list(places), self._clock.season, "within")[:, None])

    def distance_km(self, longitude: float, latitude: float) -> np.ndarray:
        """From a point to each cell, in a straight line."""
        return frozen(extents.distance_km(self._clock.world.cells, [longitude, latitude], "distance_km")[:, None])


@dataclass(frozen=True)
class Cell:
    """One cell of a model, for inspection."""

    model: "model_base.ModelBase"
    number: int
    name: str

    @property
    def cohorts(self) -> "list[cohort.Cohort]":
        """Those with fish here in any replicate."""
        return [cohort for cohort in self.model.cohorts if cohort.numbers[self.number].any()]
