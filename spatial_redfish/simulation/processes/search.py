"""How a fleet chooses where to fish."""

import numpy as np

from spatial_redfish.geography import extents
from spatial_redfish.scenario.fishery import Fleet
from spatial_redfish.simulation.kernels import effort, sum_cells, weigh
from spatial_redfish.simulation.state import Clock, Haul


class Search:
    """Arrays are (cell, replicate).

    Attributes:
        remembered: by season, the density that a fleet which relies on its memory expects.
    """

    def __init__(self, fleet: str, clock: Clock) -> None:
        self.fleet, self.clock, self.world = fleet, clock, clock.world
        self.remembered: dict[int, np.ndarray] = {}

    @property
    def settings(self) -> Fleet:
        return self.clock.settings.fleets[self.fleet]

    def appeal(self, density: np.ndarray) -> np.ndarray:
        """How much it wants to fish each cell, given the true density of what it can land."""
        settings = self.settings
        appeal = density
        if settings.knowledge == "remembered":
            expected = self.remembered.setdefault(self.clock.season, density)
            appeal = expected + 1e-12 * expected.max(axis=0) + 1e-100  # it will try an empty-seeming cell at last
        if settings.allocation == "density" and settings.targeting != 1:
            appeal = (appeal / np.maximum(appeal.max(axis=0), 1e-300)) ** settings.targeting
        return appeal if settings.port is None else appeal * self.nearness()

    def place_effort(
        self, target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, open_share: np.ndarray, room: np.ndarray
    ) -> np.ndarray:
        """Harvest rates that land `target` of `fish` if `room` allows. Exploration is spread evenly."""
        settings = self.settings
        if not settings.exploration:
            return self._pursue(target, fish, appeal, open_share, room)
        explored = effort.fish_in_proportion(
            settings.exploration * target, fish, np.ones_like(fish), *map(self.world.schedule, (open_share, room))
        )
        rest = np.maximum(target - weigh(explored, fish), 0)
        return explored + self._pursue(rest, fish, appeal, open_share, room - explored)

    def learn(self, haul: Haul) -> None:
        """Move its expectations towards the catch rates that it met: fully, where it fished at least averagely hard."""
        season, area = self.clock.season, self.world.area
        if self.settings.knowledge == "remembered":
            rate = haul.pressure
            average = sum_cells(rate * area) / area.sum()
            weight = self.settings.learning * np.minimum(rate / np.maximum(average, 1e-300), 1)
            self.remembered[season] = self.remembered[season] + weight * (haul.density - self.remembered[season])

    def nearness(self) -> np.ndarray:
        """(cell, 1): the share of a catch's value that is left after the trip from its port."""
        settings = self.settings

        def build() -> np.ndarray:
            assert settings.port is not None
            where = f"{self.world.scenario.file}: fleets.{self.fleet}.port"
            distance = extents.distance_km(self.world.cells, settings.port, where)
            return np.maximum((1 - settings.travel_cost) ** ((distance[:, None] - distance.min()) / 100), 1e-100)

        return self.world.once(("nearness", id(settings)), build)

    def _pursue(
        self, target: np.ndarray, fish: np.ndarray, appeal: np.ndarray, open_share: np.ndarray, room: np.ndarray
    ) -> np.ndarray:
        if self.settings.allocation == "richest-first":
            order = np.argsort(-appeal, axis=0, kind="stable")
            return effort.fish_in_order(target, fish, order, self.world.full(room))
        return effort.fish_in_proportion(target, fish, appeal, *map(self.world.schedule, (open_share, room)))
