"""Moving one stock at the start of a season."""

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from spatial_redfish.biology import movement
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.base import within
from spatial_redfish.scenario.stocks import Movement
from spatial_redfish.simulation import kernels, movement_kernels

if TYPE_CHECKING:
    from spatial_redfish.simulation.stock import Stock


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


class Migration:
    """A stock's routes in every season, and its basin, under one year's settings."""

    def __init__(self, stock: "Stock") -> None:
        self.world, self.name, self.settings = stock.world, stock.name, stock.settings
        self.where = f"{self.world.scenario.file}: stocks.{self.name}"
        self.routes = [self._routes(n, season) for n, season in enumerate(self.world.time.seasons)]
        cells = self.world.cells
        self.basin = self.settings.contraction
        self.margin, self.no_pull = np.zeros(len(cells), bool), np.ones(self.world.size)
        if self.basin:
            self._basin = np.array([self.world.full(getattr(self.basin, name)) for name in movement.BASIN])
            self.margin = cells.select(self.basin.margin, -1, f"{self.where}.contraction.margin")
            if self.margin.all() or not self.margin.any():
                raise InputError(f"{self.where}.contraction.margin: name some of the cells, but not all.")
        self.margin_area = cells.area_km2[self.margin].sum() / cells.area_km2.sum()
        self.sea = self.world.once("seas", lambda: movement.seas(cells))
        self.one_sea = not self.sea.any()
        self.is_plain = [self._is_plain(each) for each in self.routes]
        self.zones = {"all": np.arange(len(cells)), "surplus": movement.zones(cells, self.sea)}
        self.nurseries = [self._nursery(n) for n in range(self.settings.recruitment.nursery_years or 1)]

    def pull(self, biomass: np.ndarray) -> np.ndarray:
        """(replicate): the weight that crowding gives to destinations in the margin."""
        return movement.margin_attraction(self._basin, self.margin_area, biomass) if self.basin else self.no_pull

    def settling(self, biomass: np.ndarray, year: int = 0) -> np.ndarray:
        """(cell, replicate): the share of that year's recruits which settles in each cell."""
        return movement_kernels.tilted(
            self.nurseries[min(year, len(self.nurseries) - 1)], self.margin, self.pull(biomass)
        )

    def move(self, stock: "Stock", year: int, season: int) -> None:
        pull = self.pull(stock.biomass)
        for route in self.routes[season]:
            self.follow(route, stock.numbers, stock.rows[route.ages], pull, self._luck(route, year, season))

    def move_and_weigh(self, stock: "Stock", season: int, weight: np.ndarray) -> np.ndarray:
        """In a season that `is_plain`: move, and return what `Stock.by_cell` then would."""
        pull, total = self.pull(stock.biomass), kernels.zeros(*stock.numbers.shape[1:])
        for route in self.routes[season]:
            ages = route.ages.start, route.ages.stop
            movement_kernels.migrate_and_weigh(
                stock.numbers, stock.rows, ages, route.leaving, route.shares, self.margin, pull, weight, total
            )
        return total

    def _is_plain(self, routes: list[Route]) -> bool:
        """Whether every age migrates, by shares alone."""
        rules, ages = [each.rule for each in routes], sum(each.ages.stop - each.ages.start for each in routes)
        simple = all(x.pooling == "all" and not (x.cv or x.neighbour_steps) and x.table is None for x in rules)
        return self.one_sea and simple and ages == len(self.settings.age_range)

    def follow(
        self, route: Route, numbers: np.ndarray, rows: np.ndarray, pull: np.ndarray, luck: np.ndarray | None = None
    ) -> None:
        """Move some rows of fish. `luck` is a factor on each of the route's shares, (share, replicate)."""
        rule = route.rule
        if route.table is not None:
            links, shares = route.table
            flows = (links, shares if luck is None else shares * luck)
            links, shares = movement.tilt(flows, np.where(self.margin[:, None], pull, 1.0))
            order = np.argsort(links[1], kind="stable")
            movement_kernels.swim(numbers, rows, links[:, order], rule.mixing * shares[order], 1)
            return
        shares, leaving = route.shares, route.leaving
        if luck is not None:
            shares = shares.reshape(len(shares), -1) * luck
            leaving = rule.mixing * np.minimum(kernels.sum_cells(shares), 1)
        destinations = movement_kernels.tilted(shares, self.margin, pull)
        if rule.neighbour_steps:
            links, tries = self.world.once("neighbours", lambda: movement.neighbour_tries(self.world.cells))
            shares = movement_kernels.towards(destinations, self.world.cells.area_km2, links, tries)
            movement_kernels.swim(numbers, rows, links, shares, rule.neighbour_steps)
        if self.one_sea and rule.pooling == "all":
            movement_kernels.migrate(numbers, rows, leaving, destinations)
        else:
            movement_kernels.migrate_surplus(numbers, rows, leaving, destinations, self.zones[rule.pooling], self.sea)

    def _luck(self, route: Route, year: int, season: int) -> np.ndarray | None:
        if not route.rule.cv:
            return None
        count = len(route.shares if route.table is None else route.table[1])
        noise = self.world.noise(f"movement/{self.name}/{route.name}/{season}/{count}", count)[year]
        return np.maximum(1 + route.rule.cv * noise, 1e-9)

    def _routes(self, n: int, season: str) -> list[Route]:
        rules = {name: r for name, r in self.settings.movement.items() if season in (r.seasons or [season])}

        def rule_of(age: int) -> str | None:
            return next(
                (name for name in reversed(rules) if within(age + self.settings.youngest_age, rules[name].ages)), None
            )

        routes, cells = [], self.world.cells
        for name, run in groupby(range(len(self.settings.age_range)), rule_of):
            if name is not None:
                rule, ages, where = rules[name], list(run), f"{self.where}.movement.{name}"
                by_place, habitat = movement.preferred_shares(rule), movement.habitat(rule, cells)
                shares = movement.spread(by_place, habitat, cells, n, f"{where}.shares")
                table = None if rule.table is None else movement.table_flows(rule, cells, f"{where}.table")
                leaving = self.world.full(rule.mixing * np.minimum(shares.cumsum(axis=0)[-1], 1))
                routes.append(
                    Route(name, rule, slice(ages[0], ages[-1] + 1), self.world.schedule(shares), leaving, table)
                )
        return routes

    def _nursery(self, year: int) -> np.ndarray:
        """(cell): where recruits settle when density plays no part."""
        cells, given = self.world.cells, self.settings.recruitment.nursery_of(year)
        youngest = [r for routes in self.routes for r in routes if r.ages.start == 0 and r.shares.any()]
        if given is None and youngest:
            return youngest[-1].shares
        return movement.spread(given, cells.area_km2[:, None], cells, 0, f"{self.where}.recruitment.nursery")[:, 0]
