"""How a fleet chooses where to fish."""

from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.geography import extents
from spatial_redfish.simulation import kernels

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet


class Search:
    """Arrays are (cell, replicate).

    Attributes:
        remembered: by season, the density that a fleet which relies on its memory expects.
    """

    def __init__(self, fleet: "Fleet") -> None:
        self.fleet, self.world = fleet, fleet.world
        self.remembered: dict[int, np.ndarray] = {}

    def appeal(self, density: np.ndarray) -> np.ndarray:
        """How much it wants to fish each cell, given the true density of what it can land."""
        settings = self.fleet.settings
        appeal = density
        if settings.knowledge == "remembered":
            expected = self.remembered.setdefault(self.fleet.model.season, density)
            appeal = expected + 1e-12 * expected.max(axis=0) + 1e-100  # it will try an empty-seeming cell at last
        if settings.allocation == "density" and settings.targeting != 1:
            appeal = (appeal / np.maximum(appeal.max(axis=0), 1e-300)) ** settings.targeting
        return appeal if settings.port is None else appeal * self.nearness()

    def place_effort(
        self, target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, open_share: np.ndarray, room: np.ndarray
    ) -> np.ndarray:
        """Harvest rates that land `target` of `fish` if `room` allows. Exploration is spread evenly."""
        settings = self.fleet.settings
        if not settings.exploration:
            return self._pursue(target, fish, appeal, open_share, room)
        explored = kernels.fish_in_proportion(
            settings.exploration * target, fish, np.ones_like(fish), *map(self.world.schedule, (open_share, room))
        )
        rest = np.maximum(target - kernels.weigh(explored, fish), 0)
        return explored + self._pursue(rest, fish, appeal, open_share, room - explored)

    def learn(self, density: np.ndarray) -> None:
        """Move its expectations towards the catch rates that it met: fully, where it fished at least averagely hard."""
        fleet, season = self.fleet, self.fleet.model.season
        if fleet.settings.knowledge == "remembered":
            rate = fleet.pressure
            average = kernels.sum_cells(rate * fleet.area) / fleet.area.sum()
            weight = fleet.settings.learning * np.minimum(rate / np.maximum(average, 1e-300), 1)
            self.remembered[season] = self.remembered[season] + weight * (density - self.remembered[season])

    def nearness(self) -> np.ndarray:
        """(cell, 1): the share of a catch's value that is left after the trip from its port."""
        settings = self.fleet.settings

        def build() -> np.ndarray:
            assert settings.port is not None
            where = f"{self.world.scenario.file}: fleets.{self.fleet.name}.port"
            distance = extents.distance_km(self.world.cells, settings.port, where)
            return np.maximum((1 - settings.travel_cost) ** ((distance[:, None] - distance.min()) / 100), 1e-100)

        return self.world.once(("nearness", id(settings)), build)

    def _pursue(
        self, target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, open_share: np.ndarray, room: np.ndarray
    ) -> np.ndarray:
        if self.fleet.settings.allocation == "richest-first":
            return kernels.fish_in_order(
                target, fish, np.argsort(-appeal, axis=0, kind="stable"), self.world.full(room)
            )
        return kernels.fish_in_proportion(target, fish, appeal, *map(self.world.schedule, (open_share, room)))
