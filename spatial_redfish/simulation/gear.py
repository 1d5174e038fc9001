"""What a fleet's nets catch, and what its crews keep."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import schedules
from spatial_redfish.biology.sizes import Sizes
from spatial_redfish.scenario.life_history import Curve
from spatial_redfish.simulation import kernels
from spatial_redfish.simulation.stock import Stock

if TYPE_CHECKING:
    from spatial_redfish.simulation.fleet import Fleet


class Gear:
    """Sizes are counts of landed fish, (threshold + 1, replicate): those below each length, and then all."""

    def __init__(self, fleet: "Fleet") -> None:
        self.fleet, self.model, self.name = fleet, fleet.model, fleet.name
        time = self.model.world.time
        self._midyear = float(np.average(time.season_starts, weights=list(time.seasons.values())))
        """A year's landings are measured at the size that fish have on average through it."""

    @property
    def efficiency(self) -> float:
        return self.model.settings.gear_of(self.name).efficiency

    def vulnerability(self, stock: Stock) -> np.ndarray:
        """The schedule of the share of fish that a harvest rate of 1 kills."""
        return stock.sizing.recall(("killed", self.name), lambda: self._killed(stock, "number", Sizes.number))

    def catches(self, stock: Stock) -> bool:
        """Whether any of its fish are large enough."""

        def ever() -> bool:
            in_reach = schedules.in_reach(self.model.settings, self.name, stock.name)
            starts = self.model.world.time.season_starts
            return any((in_reach * schedules.by_age(self._meshes(stock), stock.ages, x)).any() for x in starts)

        return stock.fixed(("catches", self.name), ever)

    def vulnerable_weight(self, stock: Stock) -> np.ndarray:
        return stock.sizing.recall(("killed weight", self.name), lambda: self._killed(stock, "weight", Sizes.weight))

    def biomass(self, stock: Stock) -> tuple[np.ndarray, np.ndarray]:
        """What a harvest rate of 1 would kill, and what it would land: kt, (cell, replicate)."""
        settings = self.fleet.settings
        vulnerable = stock.on_offer(self.vulnerable_weight(stock))
        if not settings.sorts:
            return vulnerable, vulnerable * (1 / settings.kill_ratio)
        return vulnerable, stock.on_offer(self._caught(stock, "weight", Sizes.weight, kept=True))

    def lengths_landed(self, stock: Stock, smallest: np.ndarray) -> np.ndarray:
        """Fish so far this year, (class, replicate), in classes that start at `smallest`."""
        killed, meshes, crew = self._brought_up(stock), self._meshes(stock), self._crew(stock)
        return stock.sizing.at_length(killed, smallest, crew, among=meshes, into_year=self._midyear)

    def sizes_landed(self, thresholds: tuple[float, ...]) -> np.ndarray:
        return self._sort(self._brought_up, thresholds)

    def sizes_on_offer(self, thresholds: tuple[float, ...]) -> np.ndarray:
        """In the proportions that the fleet would land if it fished evenly over the cells."""
        quotas, stocks = self.fleet.quotas, self.model.stocks.values()

        def killed(stock: Stock) -> np.ndarray:
            at_age = stock.at_age * self._caught(stock, "number", Sizes.number).reshape(len(stock.ages), -1)
            allowed = [each.amount for each in quotas if each.species == stock.species]
            if self.model.in_history or not allowed:
                return at_age
            alike = (kernels.weigh(s.at_age, self.vulnerable_weight(s)) for s in stocks if s.species == stock.species)
            return at_age * (sum(allowed) + 1e-12) / (sum(alike) + 1e-12)

        return self._sort(killed, thresholds)

    def _sort(self, killed: Callable[[Stock], np.ndarray], thresholds: tuple[float, ...]) -> np.ndarray:
        """Of the fish that were caught, (age, replicate), count those that are kept."""
        counts = np.zeros((len(thresholds) + 1, self.model.world.size))
        for stock in filter(self.catches, self.model.stocks.values()):
            counts += kernels.weigh_each(killed(stock), self._kept_below_each(stock, thresholds))
        return counts

    def _kept_below_each(self, stock: Stock, thresholds: tuple[float, ...]) -> np.ndarray:
        return stock.sizing.recall(
            ("kept", self.name, thresholds),
            lambda: np.array([self._kept_below(stock, length) for length in (*thresholds, np.inf)]),
        )

    def _kept_below(self, stock: Stock, length: float) -> np.ndarray:
        return stock.sizing.schedule(
            ("kept", self.name, length),
            lambda sizes: sizes.among(self._meshes(stock)).share_between(0, length),
            lambda: [self._crew(stock)],
            into_year=self._midyear,
        )

    def _brought_up(self, stock: Stock) -> np.ndarray:
        """The fish caught so far this year, (age, replicate), with those that survived being thrown back."""
        killed = stock.killed[self.fleet.number]
        if not self._releases:
            return killed
        caught, dying = self._caught(stock, "number", Sizes.number), self.vulnerability(stock)
        return killed * (caught / np.maximum(dying, 1e-300)).reshape(len(killed), -1)

    @property
    def _releases(self) -> bool:
        settings = self.fleet.settings
        return settings.discard_mortality < 1 and settings.sorts

    def _killed(self, stock: Stock, what: str, per_fish: Callable[[Sizes], np.ndarray]) -> np.ndarray:
        caught = self._caught(stock, what, per_fish)
        if not self._releases:
            return caught
        caught, kept = (x.reshape(len(caught), -1) for x in (caught, self._caught(stock, what, per_fish, kept=True)))
        return stock.world.schedule(caught - (1 - self.fleet.settings.discard_mortality) * (caught - kept))

    def _caught(
        self, stock: Stock, what: str, per_fish: Callable[[Sizes], np.ndarray], *, kept: bool = False
    ) -> np.ndarray:
        own_weight = schedules.catch_weight(self.model.settings, self.name, stock.name) if what == "weight" else None
        return stock.sizing.schedule(
            (what, kept, self.name),
            Sizes.number if own_weight else per_fish,
            lambda: [self._meshes(stock), self._crew(stock) if kept else None, own_weight],
            times=schedules.in_reach(self.model.settings, self.name, stock.name),
            weighs=what == "weight",
        )

    def _meshes(self, stock: Stock) -> Curve | None:
        return schedules.vulnerability_curve(self.model.settings, self.name, stock.name)

    def _crew(self, stock: Stock) -> Curve | None:
        return schedules.retention_curve(self.model.settings, self.name, stock.name)
