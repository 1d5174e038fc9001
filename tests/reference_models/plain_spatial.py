"""Whole years of the spatial model, for one replicate without chance, with dense arrays and root finders.

It and the modules that it imports take their constants from a scenario, and none of their arithmetic from the package.
"""

from collections import defaultdict
from functools import reduce

import numpy as np
import plain_biology as biology
import plain_fishing as fishing
import plain_space as space


def settings_of(scenario, year):
    """With that year's changes."""
    for change in (each for each in scenario.changes.values() if each.years[0] <= year <= each.years[1]):
        scenario = scenario.model_copy(deep=True)
        for path, value in (change.set | change.multiply).items():
            *keys, last = path.split(".")
            table = reduce(lambda x, key: x[key] if isinstance(x[key], dict) else vars(x[key]), keys, vars(scenario))
            table[last] = value * table[last] if path in change.multiply else value
    return scenario


class Sea:
    """`numbers` is (row, cell), and `rows` says which rows are each stock's ages."""

    def __init__(self, scenario, cells=None):
        self.scenario, self.cells = scenario, cells or space.listed_cells(scenario)
        spans = np.array(list(scenario.time.seasons.values())) / 12
        self.calendar = list(zip(scenario.time.seasons, np.cumsum(spans) - spans, spans, strict=True))
        owner = np.array([name for name, stock in scenario.stocks.items() for _ in biology.ages(stock)])
        self.rows = {name: np.flatnonzero(owner == name) for name in scenario.stocks}
        self.species = np.array([scenario.stocks[name].species or name for name in owner])
        self.numbers = np.zeros((len(owner), len(self.cells.names)))
        self.record = defaultdict(lambda: defaultdict(float))
        """By name, and then by year and its other indices."""

    def run(self, decision):
        """From an unfished start, with the same decision in each year of the projection."""
        time = self.scenario.time
        for name, stock in self.scenario.stocks.items():
            self.numbers[self.rows[name]] = self.unfished(stock, time.first_year)
        for year in time.years:
            self.open_year(year, decision if year >= time.first_projection_year else None)
            for season in range(len(self.calendar)):
                self.season(season)
            self.close_year()
        return self.record

    def unfished(self, stock, year):
        """The numbers (age, cell) that a year without fishing leaves as they were."""
        names, born = self.scenario.time.seasons, biology.spawning_time(stock) * (stock.youngest_age == 0)
        alive = [stock.recruitment.unfished_recruits * biology.per_recruit(stock, year, x[1]) for x in self.calendar]
        weighed = [fish * biology.weight(stock, year, x[1]) for fish, x in zip(alive, self.calendar, strict=True)]
        lived = [n for n, x in enumerate(self.calendar) if x[1] >= born - 1e-12]

        def a_year(age):
            steps = [space.movement(stock, age, self.cells, n, x, weighed[n].sum()) for n, x in enumerate(names)]
            return reduce(np.matmul, steps[0 if age else lived[0] :])

        crowd = weighed[-1] if stock.youngest_age else weighed[max(lived[0] - 1, 0)][1:]
        where = [space.nursery(stock, self.cells, names, crowd.sum())]
        for age in biology.ages(stock)[:-1]:
            where.append(where[-1] @ a_year(age))
        if not stock.emigrates:
            staying = np.exp(-biology.mortality(stock, year)[-1])
            where[-1] = (1 - staying) * where[-1] @ np.linalg.inv(np.eye(len(where[0])) - staying * a_year(stock.ages))
        return (alive[0] * (biology.ages(stock) > 0))[:, None] * where

    def open_year(self, year, decision):
        self.year, self.now, self.decision = year, settings_of(self.scenario, year), decision
        self.ssb, self.used, self.swept = {}, defaultdict(float), defaultdict(float)
        self.weigh(0.0)

    def biomass(self, name, when):
        return biology.weight(self.now.stocks[name], self.year, when) @ self.numbers[self.rows[name]]

    def weigh(self, when):
        """Crowding, of any kind, goes by each stock's biomass as a season opens."""
        self.crowd = {name: self.biomass(name, when).sum() for name in self.rows}

    def season(self, season):
        season_name, when, span = self.calendar[season]
        stocks = self.now.stocks
        gone = {name: round((biology.spawning_time(x) - when) / span, 12) for name, x in stocks.items() if x.spawns}
        for name in (name for name in gone if gone[name] == 0):
            self.spawn(name, self.numbers)
        self.weigh(when)
        self.move("start", season)
        natural, early = np.zeros((2, len(self.numbers)))
        for name, stock in stocks.items():
            yearly = biology.mortality(stock, self.year) + biology.losses(stock, self.year, when, self.crowd[name])
            natural[self.rows[name]], early[self.rows[name]] = span * yearly, stock.mortality_before_fishing
        opening = self.numbers
        self.numbers = opening * np.exp(-early * natural)[:, None]
        for n, name in enumerate(stocks):
            self.record["biomass"][self.year, season, n] = self.biomass(name, when)
        self.survey(season_name, season, when)
        pressure = self.fish(season, natural)
        survival = np.exp(-natural)[:, None] * (1 - pressure if self.now.fishing == "pulse" else np.exp(-pressure))
        self.numbers = opening * survival
        for name in (name for name in gone if 0 < gone[name] < 1):
            self.spawn(name, opening * survival ** gone[name])
        self.move("end", season)

    def spawn(self, name, numbers):
        stock, rows = self.now.stocks[name], self.rows[name]
        self.ssb[name] = biology.eggs(stock, self.year) @ numbers[rows].sum(axis=1)
        self.record["ssb"][self.year, list(self.rows).index(name)] = self.ssb[name]
        if stock.youngest_age == 0:
            self.numbers[rows[0]] = self.recruits(name)

    def recruits(self, name):
        stock, time = self.now.stocks[name], self.now.time
        usual = biology.recruits(stock, self.ssb[name], self.scenario.stocks[name], time.first_year)
        where = space.nursery(stock, self.cells, time.seasons, self.crowd[name])
        return usual * biology.strength(self.now, name, self.year) * where

    def move(self, moment, season):
        for name, stock in self.now.stocks.items():
            for row, age in zip(self.rows[name], biology.ages(stock), strict=True) if stock.moves_at == moment else ():
                step = space.movement(stock, age, self.cells, season, self.calendar[season][0], self.crowd[name])
                self.numbers[row] = self.numbers[row] @ step

    def close_year(self):
        for name, stock in self.now.stocks.items():
            fish = self.numbers[self.rows[name]]
            older = np.vstack([self.recruits(name) if stock.youngest_age else 0 * fish[0], fish[:-1]])
            older[-1] += 0 if stock.emigrates else fish[-1]
            self.numbers[self.rows[name]] = older
        self.survey("year_end", -1, 0.0)

    def survey(self, moment, season, when):
        for s, survey in enumerate(self.now.surveys.values()):
            for name, stock in self.now.stocks.items() if survey.season == moment else ():
                species, year = stock.species or name, self.year
                sight, key = survey.species[species], (year, s, self.now.species.index(species))
                there = self.numbers[self.rows[name]] @ space.inside(self.cells, survey.places, season)
                seen = biology.passing(stock, [sight.selectivity], year, when) * biology.weight(stock, year, when)
                large = biology.large_weight(stock, sight.large_from, year, when)
                self.record["index"][key] += sight.catchability * seen @ there
                self.record["large_index"][key] += (sight.large_catchability or sight.catchability) * large @ there

    def limits(self, name):
        """A fleet's year: each amount, the species and Unit that it is for (None is all), and whether it is effort."""
        fleet, decision = self.now.fleets[name], self.decision
        if decision is None:
            listed = [(self.now.scope_of(key), x) for key, x in (self.now.history.landings or {}).items()]
            n, shares = self.year - self.now.time.first_year, {None: fleet.share, name: 1}
            return [(x[n] * shares.get(scope.fleet, 0), scope.species, scope.unit, False) for scope, x in listed]
        share, uptake = fleet.share * fleet.implementation.mean, fleet.implementation.mean
        if decision.by_species:
            return [(x * share, species, None, False) for species, x in decision.by_species.items()]
        if decision.by_unit:
            return [(x * share, None, unit, False) for unit, x in decision.by_unit.items()]
        if decision.by_fleet:
            return [(decision.by_fleet[name] * uptake, None, None, False)]
        if decision.limit is None:
            return [(decision.effort[name] * uptake, None, None, True)]
        return [(decision.limit * share, None, None, False)]

    def effort_left(self, name):
        if self.decision is None:
            return np.inf
        beside_a_limit = {} if self.limits(name)[0][-1] else self.decision.effort or {}
        return min(beside_a_limit.get(name, np.inf), self.now.fleets[name].max_effort or np.inf) - self.swept[name]

    def trips(self, name, season):
        fleet, seasons = self.now.fleets[name], range(len(self.calendar))
        ordered = self.decision.closures if self.decision else ()
        grounds = np.array(
            [space.open_share(self.now, self.cells, name, self.year, n, self.calendar, ordered) for n in seasons]
        )
        wish = np.array([fleet.season_shares.get(s, 0) if fleet.season_shares else x for s, _, x in self.calendar])
        for n, (total, species, unit, is_effort) in enumerate(self.limits(name)):
            scope = self.cells.unit == (unit or self.cells.unit)
            shares = wish * (grounds * scope).any(axis=1)
            left, among = (total - self.used[name, n], shares[season:]) if fleet.carry_over else (total, shares)
            target = shares[season] and left * shares[season] / among.sum()
            rows = self.species == (species or self.species)
            yield (name, n), fishing.Trip(name, rows, grounds[season], scope[season], target, is_effort)

    def fish(self, season, natural):
        """Records the catch, and returns the rate that each row meets in each cell."""
        now, year, when, record = self.now, self.year, self.calendar[season][1], self.record
        gears = {
            fleet: np.hstack([fishing.gear_at_age(now, fleet, name, year, when) for name in now.stocks])
            for fleet in now.fleets
        }
        trips = dict(pair for fleet in now.fleets for pair in self.trips(fleet, season))
        fishery = fishing.Fishery(now, self.cells, gears, self.numbers)
        fishery.settle(list(trips.values()), {fleet: self.effort_left(fleet) for fleet in now.fleets}, natural)
        met, lost = fishery.met, np.zeros(len(natural))
        for key, trip in trips.items():
            chance, killed, landed = gears[trip.fleet] * trip.rows
            self.used[key] += fishery.swept(trip) if trip.is_effort else landed @ met @ trip.rate
            self.swept[trip.fleet] += fishery.swept(trip)
            record["fleet_catch"][year, list(now.fleets).index(trip.fleet)] += landed @ met @ trip.rate
            for n, rows in enumerate(self.rows.values()):
                record["catch"][year, season, n] += landed[rows] @ met[rows] * trip.rate
                record["discards"][year, n] += (killed - landed)[rows] @ met[rows] @ trip.rate
                if vulnerable := (killed[rows] @ met[rows]).sum():
                    lost[rows] += killed[rows] @ met[rows] @ trip.rate / vulnerable * chance[rows]
        for n, rows in enumerate(self.rows.values()):
            rate = lost[rows].max() / (max(gear[0][rows].max() for gear in gears.values()) or 1)
            spared = 1 - rate if now.fishing == "pulse" else np.exp(-rate)
            record["harvest_rate"][year, n] = 1 - (1 - record["harvest_rate"][year, n]) * spared
        return fishery.pressure(trips.values())
