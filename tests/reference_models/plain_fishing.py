"""One season's fishing. Fish are (row, cell), with a row for each age of each stock."""

from dataclasses import dataclass

import numpy as np
import plain_biology as biology
from scipy.optimize import brentq


@dataclass(eq=False)
class Trip:
    """What one fleet seeks in one season, under one of its limits."""

    fleet: str
    rows: np.ndarray
    """Those of the species that the limit is for."""
    open: np.ndarray
    """The share of each cell that is open to the fleet."""
    scope: np.ndarray
    """The cells that the limit is for."""
    target: float
    is_effort: bool
    rate: np.ndarray | float = 0.0


def gear_at_age(scenario, name, stock_name, year, when):
    """For each fish that meets a rate of 1: the chance that it is killed, the weight killed and the weight landed."""
    fleet, stock = scenario.fleets[name], scenario.stocks[stock_name]
    species = stock.species or stock_name
    selectivity, retention = fleet.selectivity.get(species), fleet.retention.get(species)
    if selectivity:
        peak = biology.listed(selectivity, year).max() if hasattr(selectivity, "values") else 1
        caught = biology.passing(stock, [selectivity], year, when) / peak
        kept = biology.passing(stock, [selectivity, retention], year, when) / peak
    else:
        caught = biology.passing(stock, [retention], year, when, earlier=fleet.offset)
        kept = caught * biology.passing(stock, [retention], year, when)
    if fleet.discarding == "retention" or (selectivity and retention and fleet.kill_ratio == 1):
        killed = kept + (caught - kept) * fleet.discard_mortality
    else:
        killed, kept = caught, caught / fleet.kill_ratio
    reach = scenario.gears[fleet.gear].availability.get(species, 1) if fleet.gear else 1
    own = fleet.catch_weight.get(species)
    weight = biology.listed(own, year) if own else biology.weight(stock, year, when)
    return reach * np.array([killed, killed * weight, kept * weight])


class Fishery:
    """`gears` has each fleet's `gear_at_age`, and `met` the fish on which rates act."""

    def __init__(self, scenario, cells, gears, numbers):
        self.scenario, self.cells, self.gears, self.numbers, self.met = scenario, cells, gears, numbers, numbers

    def settle(self, trips, effort_left, natural):
        """Sets each trip's rates. Continuous ones act on the season's mean numbers, which depend on them in turn."""
        for _ in range(1000):
            for fleet, left in effort_left.items():
                own = [trip for trip in trips if trip.fleet == fleet]
                for trip in own:
                    trip.rate = self.rates(trip, self.room(trip, trips[: trips.index(trip)]))
                if (wanted := sum(map(self.swept, own))) > left:
                    for trip in own:
                        trip.rate = trip.rate * max(left, 0) / max(wanted, 1e-300)
            total = self.pressure(trips) + natural[:, None]
            mean = self.numbers * -np.expm1(-total) / total
            if self.scenario.fishing == "pulse" or np.allclose(mean, self.met, rtol=1e-12, atol=0):
                return
            self.met = mean
        raise ArithmeticError("the fleets' rates do not settle")

    def pressure(self, trips):
        return sum((np.outer(self.gears[x.fleet][0] * x.rows, x.rate) for x in trips), 0 * self.numbers)

    def offered(self, trip):
        return self.gears[trip.fleet][2] * trip.rows @ self.met

    def area(self, trip):
        """What a rate of 1 sweeps in each cell. A limit on one species counts by its share of what is on offer."""
        gear = self.scenario.fleets[trip.fleet].gear
        share = self.offered(trip) / np.maximum(self.gears[trip.fleet][2] @ self.met, 1e-300)
        return (
            self.cells.area_km2
            * (1 if trip.is_effort else share)
            / (self.scenario.gears[gear].efficiency if gear else 1)
        )

    def swept(self, trip):
        return self.area(trip) @ trip.rate

    def room(self, trip, before):
        """In each cell. Fleets are served in order, and compete age by age.

        Those with the same open share fish the same part of a cell, and any others are spread over all of it.
        """
        ceiling = self.scenario.fleets[trip.fleet].max_harvest_rate
        room = most = trip.open * (ceiling if self.scenario.fishing == "pulse" else -np.log(1 - ceiling))
        own, others = self.gears[trip.fleet][0] * trip.rows, [x for x in before if x.fleet != trip.fleet]
        if others and own.any():
            highest = max(self.gears[x.fleet][0][trip.rows].max() for x in (*others, trip))
            taken = sum(self.pressure([x]) * np.where(x.open == trip.open, 1, trip.open) for x in others)
            room = np.minimum(most, ((most * highest - taken)[own > 0] / own[own > 0, None]).min(axis=0))
        used = sum(x.rate for x in before if x.fleet == trip.fleet and (x.rows & trip.rows).any())
        return np.maximum(room - used, 0) * trip.scope

    def rates(self, trip, room):
        """The fleet presses harder until it has met its target, or can do no more."""
        fleet, yields = self.scenario.fleets[trip.fleet], self.area(trip) if trip.is_effort else self.offered(trip)
        density = self.gears[trip.fleet][2] @ self.numbers / self.cells.area_km2
        appeal = trip.open * (density / density.max()) ** fleet.targeting
        rank = np.argsort(np.argsort(-density, kind="stable"))

        def at(level):
            if fleet.allocation == "richest-first":
                return room * np.clip(level - rank, 0, 1)
            return np.minimum(np.expm1(level) * appeal, room)

        if trip.target <= 0:
            return 0 * room
        for top in 2.0 ** np.arange(9):
            if at(top) @ yields > trip.target:
                return at(brentq(lambda x: at(x) @ yields - trip.target, 0, top, xtol=1e-15, rtol=1e-14))
        return at(top)
