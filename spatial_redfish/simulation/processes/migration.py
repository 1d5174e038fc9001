"""Fish moving between cells, once a season."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from spatial_redfish.biology import movement
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Movement, Stock
from spatial_redfish.simulation.kernels import counting, moving, sum_cells
from spatial_redfish.simulation.setup.world import World
from spatial_redfish.simulation.state import Clock, Population


@dataclass(frozen=True)
class Route:
    """One movement rule laid over the cells, for a run of ages in one season."""

    name: str
    rule: Movement
    ages: slice
    shares: np.ndarray
    """A schedule over cells: where migrants go when density plays no part."""
    leaving: np.ndarray
    """(replicate): the share of fish that migrates."""
    table: movement.Flows | None
    is_pooled: bool
    """Whether its migrants form one pool."""


class Migration:
    """A stock's routes in every season, and its basin, under one year's settings."""

    def __init__(self, world: World, stock: str, settings: Stock) -> None:
        self.world, self.name, self.settings = world, stock, settings
        self.where = f"{world.scenario.file}: stocks.{stock}"
        cells, self.sea = world.cells, world.once("seas", lambda: movement.seas(world.cells))
        self.routes = [self._routes(n, season) for n, season in enumerate(world.seasons)]
        self.basin, self.margin, self.no_pull = settings.contraction, np.zeros(len(cells), bool), np.ones(world.size)
        if self.basin:
            self._basin = np.array([self.world.full(getattr(self.basin, name)) for name in movement.BASIN])
            self.margin = cells.select(self.basin.margin, -1, f"{self.where}.contraction.margin")
            if self.margin.all() or not self.margin.any():
                raise InputError(f"{self.where}.contraction.margin: name some of the cells, but not all.")
        self.margin_area = cells.area_km2[self.margin].sum() / cells.area_km2.sum()
        pooled = [sum(x.ages.stop - x.ages.start for x in routes if x.is_pooled) for routes in self.routes]
        self._all_pooled = [ages == len(settings.age_range) for ages in pooled]
        self.zones = {"all": np.arange(len(cells)), "surplus": movement.zones(cells, self.sea)}
        self.nurseries = [self._nursery(n) for n in range(self.settings.recruitment.nursery_years or 1)]

    @classmethod
    def of(cls, world: World, stock: str, settings: Stock) -> "Migration":
        key = ("migration", stock, id(settings.movement), id(settings.contraction), id(settings.recruitment))
        return world.once(key, lambda: cls(world, stock, settings))

    def pull(self, biomass: np.ndarray) -> np.ndarray:
        """(replicate): the weight that crowding gives to destinations in the margin."""
        return movement.margin_attraction(self._basin, self.margin_area, biomass) if self.basin else self.no_pull

    def settling(self, biomass: np.ndarray, year: int = 0) -> np.ndarray:
        """(cell, replicate): the share of that year's recruits which settles in each cell."""
        return moving.tilted(self.nurseries[min(year, len(self.nurseries) - 1)], self.margin, self.pull(biomass))

    def move(self, fish: Population, clock: Clock, weight: np.ndarray | None = None) -> None:
        """If every age is pooled, it totals the schedule `weight` by cell on the way, which saves a pass over them."""
        pull, numbers = self.pull(fish.biomass), fish.write(moving=True)
        weight, total = weight if self._all_pooled[clock.season] else None, counting.zeros(*numbers.shape[1:])
        for route in self.routes[clock.season]:
            weighing = (None, None) if weight is None else (weight[route.ages], total)
            self.follow(route, numbers, fish.rows[route.ages], pull, self._luck(route, clock), weighing)
        if weight is not None:
            fish.deposit_by_cell(weight, total)

    def follow(
        self,
        route: Route,
        numbers: np.ndarray,
        rows: np.ndarray,
        pull: np.ndarray,
        luck: np.ndarray | None = None,
        weighing: tuple = (None, None),
    ) -> None:
        """Move some rows of fish. `luck` is a factor on each of the route's shares, (share, replicate)."""
        rule = route.rule
        if route.table is not None:
            links, shares = route.table
            flows = (links, shares if luck is None else shares * luck)
            links, shares = movement.tilt(flows, np.where(self.margin[:, None], pull, 1.0))
            order = np.argsort(links[1], kind="stable")
            moving.swim(numbers, rows, links[:, order], rule.mixing * shares[order], 1)
            return
        shares, leaving = route.shares, route.leaving
        if luck is not None:
            shares = shares.reshape(len(shares), -1) * luck
            leaving = rule.mixing * np.minimum(sum_cells(shares), 1)
        to = shares, self.margin, pull
        if rule.neighbour_steps:
            links, tries = self.world.once("neighbours", lambda: movement.neighbour_tries(self.world.cells))
            shares = moving.towards(moving.tilted(*to), self.world.cells.area_km2, links, tries)
            moving.swim(numbers, rows, links, shares, rule.neighbour_steps)
        if route.is_pooled:
            moving.migrate(numbers, rows, leaving, to, *weighing)
        else:
            moving.migrate_surplus(numbers, rows, leaving, moving.tilted(*to), self.zones[rule.pooling], self.sea)

    def _luck(self, route: Route, clock: Clock) -> np.ndarray | None:
        if not route.rule.cv:
            return None
        count = len(route.shares if route.table is None else route.table[1])
        noise = self.world.noise(f"movement/{self.name}/{route.name}/{clock.season}/{count}", count)[clock.now]
        return np.maximum(1 + route.rule.cv * noise, 1e-9)

    def _routes(self, n: int, season: str) -> list[Route]:
        rules = {name: r for name, r in self.settings.movement.items() if season in (r.seasons or [season])}

        def rule_of(age: int) -> str | None:
            return next((x for x in reversed(rules) if within(age + self.settings.youngest_age, rules[x].ages)), None)

        routes, cells = [], self.world.cells
        for name, run in groupby(range(len(self.settings.age_range)), rule_of):
            if name is not None:
                rule, ages, where = rules[name], list(run), f"{self.where}.movement.{name}"
                by_place, habitat = movement.preferred_shares(rule), movement.habitat(rule, cells)
                shares = movement.spread(by_place, habitat, cells, n, f"{where}.shares")
                table = None if rule.table is None else movement.table_flows(rule, cells, f"{where}.table")
                leaving = self.world.full(rule.mixing * np.minimum(shares.cumsum(axis=0)[-1], 1))
                span, is_pooled = slice(ages[0], ages[-1] + 1), not (table or self.sea.any()) and rule.pooling == "all"
                routes.append(Route(name, rule, span, self.world.schedule(shares), leaving, table, is_pooled))
        return routes

    def _nursery(self, year: int) -> np.ndarray:
        """(cell): where recruits settle when density plays no part."""
        cells, given = self.world.cells, self.settings.recruitment.nursery_of(year)
        youngest = [r for routes in self.routes for r in routes if r.ages.start == 0 and r.shares.any()]
        if given is None and youngest:
            return youngest[-1].shares
        return movement.spread(given, cells.area_km2[:, None], cells, 0, f"{self.where}.recruitment.nursery")[:, 0]


def redistribute(fish: Population, row: int, weights: np.ndarray) -> None:
    """Share one cohort among the cells in proportion to `weights` (cell, replicate)."""
    numbers, whole = fish.write(moving=True)[row], sum_cells(weights)
    numbers[:] = weights / np.where(whole > 0, whole, 1) * sum_cells(numbers)
