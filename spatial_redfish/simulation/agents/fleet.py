"""The Fleet agent: it places effort, and lands and discards fish that it cannot tell apart."""

from collections.abc import Iterable, Mapping
from copy import copy
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.scenario import fishery
from spatial_redfish.simulation.agents.agent import Agent
from spatial_redfish.simulation.agents.guards import forwarded, frozen, overrides, set_once
from spatial_redfish.simulation.agents.model_base import ModelBase
from spatial_redfish.simulation.observing import landed_sizes
from spatial_redfish.simulation.processes import allocation, fishing, past
from spatial_redfish.simulation.processes.gear import Gear
from spatial_redfish.simulation.processes.search import Search
from spatial_redfish.simulation.setup.grounds import Grounds
from spatial_redfish.simulation.state import Limit

TAKEN, FOLLOWS = "The fleet uses it. Choose another name.", "Override choose_cells or fishes_for."


class Fleet(Agent):
    """Vessels with one gear, one way of searching and a share of the limit. Override `choose_cells` or `fishes_for`.

    Attributes:
        name: as in the scenario.
        grounds: where and when it may fish this year.
        shut: whether the small-fish protocol keeps it in port this year, (replicate or 1).
    """

    name: str = set_once(TAKEN)
    number: int = set_once(TAKEN)
    area: np.ndarray = set_once(TAKEN)
    gear: Gear = set_once(TAKEN)
    search: Search = set_once(TAKEN)
    settings: fishery.Fleet = forwarded("gear.settings")
    landings: np.ndarray = forwarded("_haul.landings", FOLLOWS, "(cell, replicate): those of its latest season.")
    effort: np.ndarray = forwarded("_haul.effort", FOLLOWS, "(cell, replicate): the area swept in that season, km2.")
    pressure: np.ndarray = forwarded("_haul.pressure", FOLLOWS, "(cell, replicate): its harvest rate on all species.")

    def __init__(self, model: ModelBase, number: int, name: str) -> None:
        super().__init__(model)
        self.world, self.number, self.name, self.area = model.world, number, name, model.world.area
        self.gear, self.search = Gear(number, name, model._clock), Search(name, model._clock)
        self._haul, self._offered = model._ledger.hauls[number], dict[str, np.ndarray]()
        self._appeal: np.ndarray | None = None
        self._stopped = self._cut_short = np.zeros(1, bool)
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
        """By species, the share of vulnerable fish that it kills this season, (cell, replicate).

        If fishing is continuous, it is the instantaneous rate for the season.
        """
        return MappingProxyType({species: frozen(rate) for species, rate in self._haul.rates.items()})

    @property
    def offered(self) -> Mapping[str, np.ndarray]:
        """By species, what a harvest rate of 1 would land this season, kt, (cell, replicate)."""
        return MappingProxyType({species: frozen(fish) for species, fish in self._offered.items()})

    @property
    def open(self) -> np.ndarray:
        """(cell, replicate): the share of each cell that it may fish this season."""
        return self.world.full(self.grounds.open[self.model.season])

    @property
    def quotas(self) -> tuple[Limit, ...]:
        """What it seeks to land this year. Each has an `amount`, of which some is `landed`."""
        return tuple(self.model._ledger.of(self.number, "catch"))

    @quotas.setter
    def quotas(self, limits: Iterable[Limit]) -> None:
        self.model._ledger.replace(self.number, limits, "catch")

    @property
    def effort_quota(self) -> Limit | None:
        """Under a limit on effort alone, the area that it seeks to sweep this year, km2."""
        return next(iter(self.model._ledger.of(self.number, "effort")), None)

    @effort_quota.setter
    def effort_quota(self, limit: Limit | None) -> None:
        self.model._ledger.replace(self.number, filter(None, [limit]), "effort")

    @property
    def effort_left(self) -> np.ndarray | None:
        """Under a ceiling on effort, the area that it may still sweep this year, km2, (replicate)."""
        return next((each.left for each in self.model._ledger.of(self.number, "ceiling")), None)

    @effort_left.setter
    def effort_left(self, km2: ArrayLike | None) -> None:
        given = [] if km2 is None else [self._answer("effort_left", km2, by_cell=False)]
        self.model._ledger.replace(self.number, [Limit(self.number, x, kind="ceiling") for x in given], "ceiling")

    def plan_year(self) -> None:
        """Take its share of the limit, and learn where it may fish."""
        model, ledger, decision = self.model, self.model._ledger, self.model.manager.decision
        self.grounds = Grounds.of(self.world, self.name, model.now, decision.orders if decision else ())
        self.shut: np.ndarray = np.zeros(1, bool)
        if decision is None:
            ledger.replace(self.number, past.listed_landings(self.number, self.name, model._clock))
            return
        ledger.replace(self.number, allocation.allocate(decision, self.number, self.name, model._clock))
        if (effort := decision.effort_of(self.name)) is not None:
            model.record.set("effort_limit", self.number, effort)
        if protocol := decision.small_fish:
            small, every = landed_sizes.on_offer(self.gear, model._populations, ledger, (protocol.length,))
            self.shut = small > protocol.share * every

    def fish(self) -> None:
        """Choose where to fish, and land the catch. The fish leave the water when the stocks die."""
        self._set_rates()
        self._appeal, self._cut_short = None, self._cut_short | self._haul.cut_short
        self.search.learn(self._haul)
        self.model.record.fishing(self._haul)

    def rehearse(self) -> None:
        """Set the rates at which it would fish, and land nothing. It keeps to the places that it first prefers."""
        ledger = self.model._ledger
        kept, ledger.limits = ledger.limits, [copy(x) if x.fleet == self.number else x for x in ledger.limits]
        self._set_rates()
        ledger.limits = kept

    def close_year(self) -> None:
        """If it missed a quota, report by how much and why."""
        limits = self.model._ledger.of(self.number)
        missed, cause = allocation.shortfall(limits, self.shut, self._stopped | self._cut_short)
        for each in missed:
            self.model.record.add("shortfall", (), each)
        self.model.record.set("constraint", self.number, cause)
        self._stopped, self._cut_short = np.full(1, self._retired), np.zeros(1, bool)

    def _set_rates(self) -> None:
        model, haul = self.model, self.gear.prospect(self.model._populations, self.model._ledger)
        self._offered, haul.shut = haul.offered, self.shut
        if self._appeal is None and overrides(type(self), Fleet, "choose_cells"):
            self._appeal = self._answer("choose_cells", self.choose_cells(haul.density.copy()))
        elif self._appeal is None:
            self._appeal = self.search.appeal(haul.density)
        self._haul, lasts = haul, self._lasts if overrides(type(self), Fleet, "fishes_for") else None
        intent = fishing.Intent(self.grounds, self._appeal, self.shut | self._stopped, lasts)
        fishing.fish(haul, intent, self.search, model._ledger, model._clock)

    def _lasts(self) -> np.ndarray:
        return self._answer("fishes_for", self.fishes_for(), by_cell=False)
