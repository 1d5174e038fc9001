"""The cells of a model, as its agents see them."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.geography import extents

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model


class Sea:
    """Arrays are (cell, 1), so that they combine with any of the shape (cell, replicate)."""

    def __init__(self, model: "Model") -> None:
        self._model = model

    @property
    def names(self) -> list[str]:
        return list(self._model.world.cells.names)

    @property
    def area_km2(self) -> np.ndarray:
        return _column(self._model.world.cells.area_km2)

    @property
    def depth_m(self) -> np.ndarray:
        return _column(self._model.world.cells.depth_m)

    @property
    def neighbours(self) -> np.ndarray:
        """(cell, cell): whether two cells touch."""
        cells = self._model.world.cells
        touching = np.zeros((len(cells), len(cells)), bool)
        touching[tuple(cells.links)] = True
        return touching

    def within(self, *places: str) -> np.ndarray:
        """Whether each cell is in any of these cells, areas, depth bands or Units, this season."""
        return _column(self._model.world.cells.select(list(places), self._model.season, "within"))

    def distance_km(self, longitude: float, latitude: float) -> np.ndarray:
        """From a point to each cell, in a straight line."""
        return _column(extents.distance_km(self._model.world.cells, [longitude, latitude], "distance_km"))


def _column(values: np.ndarray) -> np.ndarray:
    return np.broadcast_to(values[:, None], (len(values), 1))
