"""Where fish go, and where a fleet may fish."""

from calendar import monthrange
from types import SimpleNamespace

import numpy as np


def listed_cells(scenario):
    """With the fields of a map's cells. `unit` is (season, cell)."""
    cells, units = scenario.geography.cells, scenario.geography.units
    given = [units.get(name, 1) for name in cells]
    return SimpleNamespace(
        names=list(cells),
        areas=[cell.area or name for name, cell in cells.items()],
        area_km2=np.array([cell.area_km2 for cell in cells.values()]),
        depth_m=np.array([cell.depth_m for cell in cells.values()]),
        unit=np.array([[x[s] if isinstance(x, dict) else x for x in given] for s in scenario.time.seasons]),
    )


def inside(cells, places, season):
    labels = zip(cells.names, cells.areas, (f"unit{n}" for n in cells.unit[season]), strict=True)
    return np.array([places is None or bool(set(each) & set(places)) for each in labels])


def spread(cells, shares, habitat, season):
    """Shares by place, as shares by cell."""
    parts = {place: habitat * inside(cells, [place], season) for place in shares}
    return sum(shares[place] * part / part.sum() for place, part in parts.items())


def rule_for(stock, age, season_name):
    fitting = [
        rule
        for rule in stock.movement.values()
        if season_name in (rule.seasons or [season_name]) and (not rule.ages or rule.ages[0] <= age <= rule.ages[1])
    ]
    return fitting[-1] if fitting else None


def destinations(rule, cells, season):
    habitat = cells.area_km2
    if rule.depth:
        habitat = habitat * np.exp(-((cells.depth_m - rule.depth) ** 2) / (2 * rule.depth_spread**2))
    return spread(cells, rule.shares, habitat, season) if rule.shares else habitat / habitat.sum()


def crowded(stock, cells, shares, biomass):
    """MacCall's basin changes the odds of the margin, and leaves the total of the shares as it was."""
    if not (basin := stock.contraction):
        return shares
    margin = inside(cells, basin.margin, -1)
    even = cells.area_km2[margin].sum() / cells.area_km2.sum()
    overflow = basin.overflow_share * (1 - basin.core_capacity / (biomass**10 + basin.core_capacity**10) ** 0.1)
    wanted = (1 - basin.strength) * even + basin.strength * overflow
    tilted = shares * np.where(margin, basin.preference * wanted / even, (1 - wanted) / (1 - even))
    return tilted * shares.sum() / tilted.sum()


def movement(stock, age, cells, season, season_name, biomass):
    """Row i says where the fish of cell i go."""
    stay = np.eye(len(cells.names))
    if not (rule := rule_for(stock, age, season_name)):
        return stay
    if rule.table:
        table = np.array([[rule.table.get(i, {}).get(j, 0.0) for j in cells.names] for i in cells.names])
        sent = np.array([crowded(stock, cells, row, biomass) for row in table + np.diag(1 - table.sum(axis=1))])
    else:
        shares = crowded(stock, cells, destinations(rule, cells, season), biomass)
        sent = shares + (1 - shares.sum()) * stay
    return (1 - rule.mixing) * stay + rule.mixing * sent


def nursery(stock, cells, season_names, biomass):
    """As given, or where the youngest fish are last sent in the year, or else by area."""
    shares = cells.area_km2
    for season, name in enumerate(season_names):
        if rule := rule_for(stock, stock.youngest_age, name):
            shares = destinations(rule, cells, season)
    if stock.recruitment.nursery:
        shares = spread(cells, stock.recruitment.nursery, cells.area_km2, 0)
    return crowded(stock, cells, shares / shares.sum(), biomass)


def share_of_season(dates, start, span):
    """The year has twelve equal months."""
    days = [map(int, each.split("-")) for each in dates]
    first, last = ((month - 1 + (day - 1 + n) / monthrange(2000, month)[1]) / 12 for n, (month, day) in enumerate(days))
    return max(min(last, start + span) - max(first, start), 0) / span


def open_share(scenario, cells, name, year, season, calendar, ordered):
    """Of each cell, which is flat, in this season. `ordered` are the places that the manager has closed."""
    fleet, time = scenario.fleets[name], scenario.time
    season_name, start, span = calendar[season]
    share = inside(cells, fleet.places, season) * ~inside(cells, ordered, season) * 1.0
    if fleet.depths and year >= time.first_projection_year:
        share *= (fleet.depths[0] <= cells.depth_m) & (cells.depth_m <= fleet.depths[1])
    for closure in scenario.closures.values():
        first, last = closure.years or (time.first_projection_year, time.last_year)
        ours = name in (closure.fleets or [name]) and season_name in (closure.seasons or [season_name])
        if ours and first <= year <= last:
            part = share_of_season(closure.dates, start, span) if closure.dates else 1
            share *= 1 - part * inside(cells, closure.places, season)
    return share
