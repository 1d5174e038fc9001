"""One season of the spatial model for one replicate, with dense matrices and a root finder.

It takes its constants from a scenario, and none of its arithmetic from the package.
"""

import numpy as np
from scipy.optimize import brentq


def weight(stock):
    g, age = stock.growth, np.arange(1, stock.ages + 1)
    length = g.asymptotic_length * (1 - np.exp(-g.rate * (age - g.age_at_zero_length)))
    return g.weight_coefficient * length**g.weight_exponent / 1000


def vulnerability(stock, curve, offset):
    age = np.arange(1, stock.ages + 1)
    return np.where(age < curve.first_age, 0, 1 / (1 + np.exp(-(age - curve.age50 + offset) / curve.spread)))


def movement_matrix(stock, age, season, cells, biomass):
    """Row i says where the fish of cell i go."""
    fitting = [
        rule
        for rule in stock.movement.values()
        if season in (rule.seasons or [season]) and (not rule.ages or rule.ages[0] <= age <= rule.ages[1])
    ]
    rule, areas = fitting[-1], np.array(cells.areas)
    liking = cells.area_km2 * np.exp(-((cells.depth_m - rule.depth) ** 2) / (2 * rule.depth_spread**2))
    shares = np.array(
        [rule.shares.get(a, 0) * x / liking[areas == a].sum() for a, x in zip(areas, liking, strict=True)]
    )
    if basin := stock.contraction:
        margin = np.isin(areas, basin.margin)
        even = cells.area_km2[margin].sum() / cells.area_km2.sum()
        overflow = basin.overflow_share * (1 - basin.core_capacity / (biomass**10 + basin.core_capacity**10) ** 0.1)
        wanted = (1 - basin.strength) * even + basin.strength * overflow
        shares = shares * np.where(margin, basin.preference * wanted / even, (1 - wanted) / (1 - even))
    return (1 - rule.mixing) * np.eye(len(areas)) + rule.mixing * np.tile(shares / shares.sum(), (len(areas), 1))


def season_step(scenario, cells, season, numbers, landings):
    """From numbers {stock: (age, cell)} to the numbers, biomass and catch by cell of the end of the season."""
    fleet = scenario.fleets["trawl"]
    moved, selected, weights = {}, {}, {}
    for name, stock in scenario.stocks.items():
        weights[name] = weight(stock)
        biomass = weights[name] @ numbers[name].sum(axis=1)
        moved[name] = np.array(
            [fish @ movement_matrix(stock, n + 1, season, cells, biomass) for n, fish in enumerate(numbers[name])]
        )
        selected[name] = vulnerability(stock, fleet.retention[stock.species or name], fleet.offset)
    vulnerable = {name: (selected[name] * weights[name]) @ moved[name] for name in moved}
    total = sum(vulnerable.values())

    def rates(effort):
        return np.minimum(effort * (total / cells.area_km2) ** fleet.targeting, fleet.max_harvest_rate)

    log_effort = brentq(lambda x: rates(np.exp(x)) @ total - landings * fleet.kill_ratio, -40, 60, xtol=1e-14)
    rate = rates(np.exp(log_effort))
    years = scenario.time.seasons[season] / 12
    return {
        name: (
            moved[name] * (1 - np.outer(selected[name], rate)) * np.exp(-stock.natural_mortality * years),
            weights[name] @ moved[name],
            rate * vulnerable[name] / fleet.kill_ratio,
        )
        for name, stock in scenario.stocks.items()
    }
