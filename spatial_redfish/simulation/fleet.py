"""The Fleet agent: it places effort, and lands and discards fish that it cannot tell apart."""

from collections.abc import Mapping
from copy import copy
from functools import reduce
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.management.decision import Decision
from spatial_redfish.scenario import fishery
from spatial_redfish.simulation import kernels, past
from spatial_redfish.simulation.agent import Agent, overrides
from spatial_redfish.simulation.gear import Gear
from spatial_redfish.simulation.grounds import Grounds
from spatial_redfish.simulation.quota import Quota, divide
from spatial_redfish.simulation.search import Search

if TYPE_CHECKING:
    from spatial_redfish.simulation.model import Model
    from spatial_redfish.simulation.stock import Stock

CONSTRAINTS = ("limit", "too_few_fish", "closures", "small_fish", "effort", "uptake")
"""What ended a fleet's year, in the order of the codes in results."""
TOO_FEW_FISH, CLOSURES, SMALL_FISH, EFFORT, UPTAKE = range(1, 6)
SoFar = list[tuple[Quota, np.ndarray | float]]
"""Each quota, and what had been landed of it as the season opened."""


class Fleet(Agent):
    """Vessels with one gear, one way of searching and a share of the limit. Override `choose_cells` or `fishes_for`.

    Attributes:
        name: as in the scenario.
        quotas: what it seeks to land this year.
        effort_quota: under a limit on effort alone, the area that it seeks to sweep this year, km2.
        effort_left: under a ceiling on effort, the area that it may still sweep this year, km2, (replicate).
        grounds: where and when it may fish this year.
        shut: whether the small-fish protocol keeps it in port this year, (replicate or 1).
        offered: by species, what a harvest rate of 1 would land this season, kt, (cell, replicate).
        harvest_rate: by species, the share of vulnerable fish that it kills this season, (cell, replicate). If
            fishing is continuous, it is the instantaneous rate for the season.
    """

    _kept: ClassVar = dict.fromkeys(
        ("name", "number", "area", "gear", "search"), "The fleet uses it. Choose another name."
    )

    def __init__(self, model: "Model", number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name = model.world, number, name
        self.area = self.world.cells.area_km2[:, None]
        self._nothing = np.zeros((len(self.area), self.world.size))
        self.gear: Gear = Gear(self)
        self.search: Search = Search(self)
        self.quotas: list[Quota] = []
        self.effort_quota: Quota | None = None
        self.effort_left: np.ndarray | None = None
        self._appeal: np.ndarray | None = None
        self.offered: dict[str, np.ndarray] = {}
        self._rates: dict[str, np.ndarray] = {}
        self._stopped: np.ndarray = np.zeros(1, bool)
        self._cut_short: np.ndarray = np.zeros(1, bool)
        self._retired = False

    def choose_cells(self, density: np.ndarray) -> ArrayLike:
        """How hard it wants to fish each cell this season, (cell, replicate), given the density that it could land.

        Its effort for each km2 follows this, in the cells that are open, and is scaled to land its quota.
        """
        return self.search.appeal(density)

    def fishes_for(self) -> ArrayLike:
        """The share of this season that it fishes before it has to stop: a number or (replicate).

        Here `effort` and `landings` are those of the whole season. It may be asked more than once, so change nothing.
        """
        return 1.0

    def stop(self, where: ArrayLike = True) -> None:
        """Keep it in port for the rest of the year, in the replicates `where` this is true."""
        self._stopped = self._stopped | (self.model.shaped(where, "stop", by_cell=False) != 0)

    def remove(self) -> None:
        """It never fishes again, and its share of the limit goes uncaught."""
        self._retired = True
        self.stop()
        super().remove()

    @property
    def harvest_rate(self) -> Mapping[str, np.ndarray]:
        return MappingProxyType(self._rates)

    @property
    def open(self) -> np.ndarray:
        """(cell, replicate): the share of each cell that it may fish this season."""
        return self.world.full(self.grounds.open[self.model.season])

    @property
    def landings(self) -> np.ndarray:
        """(cell, replicate): what it landed in the season that it last fished."""
        return reduce(np.add, (self._rates[name] * fish for name, fish in self.offered.items()), self._nothing)

    @property
    def settings(self) -> fishery.Fleet:
        return self.model.settings.fleets[self.name]

    @property
    def pressure(self) -> np.ndarray:
        """(cell, replicate): its harvest rate, averaged over species if they have quotas of their own."""
        if self.effort_quota is not None:  # it sweeps a cell whether or not there are fish
            return next(iter(self._rates.values()))
        return self.landings / np.maximum(reduce(np.add, self.offered.values(), self._nothing), 1e-300)

    @property
    def effort(self) -> np.ndarray:
        """(cell, replicate): the area that it sweeps this season, km2."""
        return self.pressure * (self.area / self.gear.efficiency)

    def plan_year(self) -> None:
        """Take its share of the limit, and learn where it may fish."""
        settings, decision = self.settings, self.model.manager.decision
        self.grounds = Grounds.of(self.world, self.name, self.model.now, decision.orders if decision else ())
        self.shut: np.ndarray = np.zeros(1, bool)
        if decision is None:
            self.quotas = past.listed_landings(self)
            return
        self.quotas = divide(decision, self.name, settings.share, self._imposed_split())
        self._plan_effort(decision)
        if settings.implementation.mean != 1 or settings.implementation.cv:
            factor = self.world.factor(f"implementation/{self.name}", settings.implementation, self.model.now)
            for quota in filter(None, (*self.quotas, self.effort_quota)):
                quota.limit, quota.amount = quota.amount, quota.amount * factor
        if protocol := decision.small_fish:
            small, every = self.gear.sizes_on_offer((protocol.length,))
            self.shut = small > protocol.share * every

    def fish(self) -> None:
        """Choose where to fish, and land the catch. The fish leave the water when the stocks die."""
        stocks, biomass, density = self._set_rates()
        self._appeal = None
        self.search.learn(density)
        self.model.record.fishing(self, stocks, biomass, density)

    def rehearse(self) -> None:
        """Set the rates at which it would fish, and land nothing. It keeps to the places that it first prefers."""
        kept = self.quotas, self.effort_quota, self.effort_left, self._cut_short
        self.quotas, self.effort_quota = [copy(each) for each in self.quotas], copy(self.effort_quota)
        self._set_rates()
        self.quotas, self.effort_quota, self.effort_left, self._cut_short = kept

    def _set_rates(self) -> tuple[list["Stock"], list[tuple[np.ndarray, np.ndarray]], np.ndarray]:
        """Returns the stocks that it catches, their `Gear.biomass`, and the density of all that is landable."""
        stocks = [stock for stock in self.model.stocks.values() if self.gear.catches(stock)]
        biomass = [self.gear.biomass(stock) for stock in stocks]
        self.offered = offered = dict.fromkeys(self.world.species, self._nothing)
        for stock, (_, landable) in zip(stocks, biomass, strict=True):
            offered[stock.species] = self._plus(offered[stock.species], landable)
        all_species = reduce(np.add, offered.values())
        density = all_species / self.area
        if self._appeal is None:
            self._appeal = self._appeal_of(density)
        appeal = self._appeal
        self._rates = dict.fromkeys(offered, self._nothing)
        quotas = self.quotas
        if self.model.in_history and self.world.conditioned:
            self.quotas += (quotas := past.conditioned_landings(self))
        so_far = [(quota, quota.landed) for quota in (*quotas, self.effort_quota) if quota]
        for quota in quotas:
            self._pursue(quota, offered[quota.species] if quota.species else all_species, appeal)
        if self.effort_quota is not None:
            self._pursue(self.effort_quota, self.world.full(self.area / self.gear.efficiency), appeal)
        if self.effort_left is not None:
            wanted, left = kernels.sum_cells(self.effort), self.effort_left
            self._scale_back(np.divide(left, wanted, out=np.ones_like(left), where=wanted > left), so_far)
            self.effort_left = np.maximum(left - wanted, 0)
        if overrides(type(self), Fleet, "fishes_for"):
            self._stop_early(so_far)
        return stocks, biomass, density

    def _appeal_of(self, density: np.ndarray) -> np.ndarray:
        if not overrides(type(self), Fleet, "choose_cells"):
            return self.search.appeal(density)
        what = f"{type(self).__name__}.choose_cells"
        return self.model.shaped(self.choose_cells(density.copy()), what, by_cell=True, least=0)

    def close_year(self) -> None:
        """If it missed a quota, report by how much and why."""
        cause = np.full(self.world.size, 0 if self.effort_quota is None else EFFORT)
        held = self._stopped | self._cut_short
        for quota in self.quotas:
            if (missed := quota.missed).any():
                self.model.record.add("shortfall", (), missed)
                spent = self.effort_left is not None and self.effort_left <= 0
                causes = (quota.is_met, self.shut, spent, held | (quota.within_reach >= quota.amount))
                reason = np.select(causes, (UPTAKE, SMALL_FISH, EFFORT, CLOSURES), TOO_FEW_FISH)
                cause = np.maximum(cause, reason * (missed > 0))
        self.model.record.set("constraint", self.number, cause)
        self._stopped, self._cut_short = np.full(1, self._retired), np.zeros(1, bool)

    def _plan_effort(self, decision: Decision) -> None:
        """A limit on effort is a ceiling beside a catch limit, and a quota to use up without one."""
        ceiling, allowed = self.settings.max_effort, decision.effort_of(self.name)
        self.effort_quota = None
        if allowed is not None:
            self.model.record.set("effort_limit", self.number, allowed)
            if not self.quotas:
                self.effort_quota, allowed = Quota(allowed), None
        ceilings = [self.world.full(each) for each in (ceiling, allowed) if each is not None]
        self.effort_left = reduce(np.minimum, ceilings) if ceilings else None

    def _stop_early(self, so_far: SoFar) -> None:
        share = self.model.shaped(self.fishes_for(), f"{type(self).__name__}.fishes_for", by_cell=False, least=0)
        share = np.minimum(share, 1)
        if self.effort_left is not None:
            self.effort_left = self.effort_left + (1 - share) * kernels.sum_cells(self.effort)
        self._scale_back(share, so_far)
        self._cut_short = self._cut_short | (share < 1)

    def _scale_back(self, share: np.ndarray, so_far: SoFar) -> None:
        """Keep only a share of this season's fishing, alike in every cell."""
        self._rates = {name: rate * share for name, rate in self._rates.items()}
        for quota, before in so_far:
            quota.landed = np.where(share < 1, before + share * (quota.landed - before), quota.landed)

    def _pursue(self, quota: Quota, fish: np.ndarray, appeal: np.ndarray) -> None:
        """Fish for this season's part of one quota."""
        settings, season, grounds = self.settings, self.model.season, self.grounds.within(quota.unit)
        species = [quota.species] if quota.species else list(self._rates)
        target = quota.target(grounds.season_shares, season, settings.carry_over)
        rate = self.search.place_effort(
            target, fish, appeal, grounds.open[season], self._room(grounds.open[season], species)
        )
        quota.landed = quota.landed + kernels.weigh(rate, fish)
        if self.grounds.ever_restricted:
            reach = self.model.settings.highest_rate(self.name) * kernels.weigh(fish, grounds.scope[season])
            quota.within_reach = quota.within_reach + reach * self.grounds.restricted
        for name in species:
            self._rates[name] = self._plus(self._rates[name], rate)

    def _plus(self, so_far: np.ndarray, more: np.ndarray) -> np.ndarray:
        return more if so_far is self._nothing else so_far + more

    def _room(self, may_fish: np.ndarray, species: list[str]) -> np.ndarray:
        """The highest harvest rate that closures and the fleets before it leave, (cell, replicate)."""
        ceiling = self.model.settings.highest_rate(self.name) * ~(self.shut | self._stopped)
        if self.number == 0:
            return ceiling * may_fish
        earlier = self.model.fleets[: self.number]
        used = np.array([[fleet.harvest_rate[name] for name in species] for fleet in earlier]).sum(axis=0).max(axis=0)
        alike = (earlier[-1].grounds.open[self.model.season] == self.grounds.open[self.model.season]).all(axis=0)
        # Fleets under the same closures share one open part of a cell; others are taken to be spread over all of it.
        return np.maximum(np.where(alike, ceiling * may_fish - used, (ceiling - used) * may_fish), 0)

    def _imposed_split(self) -> dict[str, np.ndarray] | None:
        if (ranges := self.settings.imposed_split) is None:
            return None
        split = {
            species: low + (high - low) * self.world.chance(f"catch split/{species}")[self.model.now]
            for species, (low, high) in ranges.items()
        }
        rest = self.world.full(1 - sum(split.values()))
        return {species: split.get(species, rest) for species in self.world.species}
