"""What a fleet's nets catch, and what its crews keep."""

from collections.abc import Callable, Iterable

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.scenario.fishery import Fleet
from spatial_redfish.scenario.life_history import Curve
from spatial_redfish.simulation.state import Catch, Clock, Haul, Ledger, Population


class Gear:
    """That of the fleet with this number and name."""

    def __init__(self, number: int, name: str, clock: Clock) -> None:
        self.number, self.name, self.clock = number, name, clock

    @property
    def settings(self) -> Fleet:
        return self.clock.settings.fleets[self.name]

    @property
    def efficiency(self) -> float:
        return self.clock.settings.gear_of(self.name).efficiency

    @property
    def releases(self) -> bool:
        """Whether some fish survive being thrown back."""
        return self.settings.discard_mortality < 1 and self.settings.sorts

    def prospect(self, populations: Iterable[Population], ledger: Ledger) -> Haul:
        """The season's haul, with what is on offer and no rates yet."""
        catches = [self._catch(fish, ledger) for fish in populations if self.catches(fish)]
        return Haul(self.number, self.clock.world, self.efficiency, catches)

    def catches(self, fish: Population) -> bool:
        """Whether any of them are large enough."""

        def ever() -> bool:
            in_reach = schedules.in_reach(self.clock.settings, self.name, fish.name)
            starts = self.clock.world.season_starts
            return any((in_reach * schedules.by_age(self.meshes(fish), fish.ages, x)).any() for x in starts)

        return fish.sizing.fixed(("catches", self.name), ever)

    def vulnerability(self, fish: Population) -> np.ndarray:
        """The schedule of the share of fish that a harvest rate of 1 kills."""
        return fish.sizing.recall(("killed", self.name), lambda: self._killed(fish, "number", Sizes.number))

    def vulnerable_weight(self, fish: Population) -> np.ndarray:
        return fish.sizing.recall(("killed weight", self.name), lambda: self._killed(fish, "weight", Sizes.weight))

    def caught(
        self, fish: Population, what: str, per_fish: Callable[[Sizes], np.ndarray], *, kept: bool = False
    ) -> np.ndarray:
        """The schedule of the "number" or "weight" that a harvest rate of 1 brings up, or that the crew keeps."""
        own_weight = schedules.catch_weight(self.clock.settings, self.name, fish.name) if what == "weight" else None
        return fish.sizing.schedule(
            (what, kept, self.name),
            Sizes.number if own_weight else per_fish,
            lambda: [self.meshes(fish), self.crew(fish) if kept else None, own_weight],
            times=schedules.in_reach(self.clock.settings, self.name, fish.name),
            weighs=what == "weight",
        )

    def meshes(self, fish: Population) -> Curve | None:
        return schedules.vulnerability_curve(self.clock.settings, self.name, fish.name)

    def crew(self, fish: Population) -> Curve | None:
        return schedules.retention_curve(self.clock.settings, self.name, fish.name)

    def _catch(self, fish: Population, ledger: Ledger) -> Catch:
        killable, settings = ledger.on_offer(fish, self.vulnerable_weight(fish)), self.settings
        if settings.sorts:
            landable = ledger.on_offer(fish, self.caught(fish, "weight", Sizes.weight, kept=True))
        else:
            landable = killable * (1 / settings.kill_ratio)
        return Catch(fish, self.vulnerability(fish), killable, landable)

    def _killed(self, fish: Population, what: str, per_fish: Callable[[Sizes], np.ndarray]) -> np.ndarray:
        caught = self.caught(fish, what, per_fish)
        if not self.releases:
            return caught
        caught, kept = (x.reshape(len(caught), -1) for x in (caught, self.caught(fish, what, per_fish, kept=True)))
        return self.clock.world.schedule(caught - (1 - self.settings.discard_mortality) * (caught - kept))
