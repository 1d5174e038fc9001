"""A stock's values at age, and its recruits. `when` is a share of the year."""

import numpy as np
from scipy.special import expit, ndtr


def ages(stock):
    return np.arange(stock.youngest_age, stock.ages + 1)


def listed(given, year):
    """Values hold from their year until the next, and the earliest also hold before it."""
    begun = [each for each in given.values if each <= year]
    return np.array(given.values[max(begun, default=min(given.values))][""])


def length(stock, when):
    g = stock.growth
    return g.asymptotic_length * (1 - np.exp(-g.rate * (ages(stock) + when * g.seasonal - g.age_at_zero_length)))


def at_length(stock, when):
    """Classes of 1 cm, and the share (age, class) in each. The last is open, four deviations above the longest mean."""
    g, mean = stock.growth, length(stock, when)
    sd = mean * np.interp(ages(stock), [1, stock.ages], [g.length_cv_young, g.length_cv_old])
    classes = np.arange(1, np.ceil(max(mean + 4 * sd)) + 1)
    edges = np.array([-np.inf, *classes[:-1] + 0.5, np.inf])
    return classes, np.diff(ndtr((edges - mean[:, None]) / sd[:, None]))


def weight(stock, year, when):
    if stock.weight:
        return listed(stock.weight, year)
    return stock.growth.weight_coefficient * length(stock, when) ** stock.growth.weight_exponent / 1000


def large_weight(stock, smallest, year, when):
    """Each large fish weighs as its length says, scaled to the listed weights if there are any."""
    classes, shares = at_length(stock, when)
    each = stock.growth.weight_coefficient * classes**stock.growth.weight_exponent / 1000
    large = shares @ (each * (classes >= smallest))
    return large * listed(stock.weight, year) / (shares @ each) if stock.weight else large


def passing(stock, curves, year, when, earlier=0.0):
    """The share of each age that gets through all of the curves. Those by length act on the same fish."""
    age, share, by_length = ages(stock), np.ones(len(ages(stock))), []
    for curve in filter(None, curves):
        if hasattr(curve, "values"):
            share *= listed(curve, year)
        elif curve.length50:
            classes, spread = at_length(stock, when)
            by_length.append(expit((classes - curve.length50) / curve.spread))
            share *= age >= curve.first_age
        else:
            share *= expit((age + earlier - curve.age50) / curve.spread) * (age >= curve.first_age)
    return share * (spread @ np.prod(by_length, axis=0)) if by_length else share


def mortality(stock, year):
    m = stock.natural_mortality
    usual = m if isinstance(m, float) else listed(m, year)
    return usual * (stock.growth.asymptotic_length / length(stock, 0)) ** stock.lorenzen_exponent


def losses(stock, year, when, biomass):
    total = 0.0
    for loss in stock.losses.values():
        if not loss.years or loss.years[0] <= year <= loss.years[1]:
            crowding = (biomass / loss.at_biomass) ** loss.density_exponent if loss.at_biomass else 1
            total = total + loss.rate * crowding * passing(stock, [loss.size], year, when)
    return total


def spawning_time(stock):
    return (stock.spawning_month - 1) / 12


def eggs(stock, year):
    if stock.fecundity:
        return listed(stock.fecundity, year)
    when = spawning_time(stock)
    return passing(stock, [stock.maturity], year, when) * weight(stock, year, when)


def per_recruit(stock, year, when):
    """The fish of each age at that time of an unfished year."""
    m, newborn = mortality(stock, year), ages(stock) == 0
    born = spawning_time(stock) * newborn
    alive = np.cumprod([1, *np.exp(-m * (1 - born))[:-1]])
    if not stock.emigrates:
        alive[-1] /= 1 - np.exp(-m[-1])
    return alive * np.exp(-m * (when - born)) * (when >= born - 1e-12)


def recruits(stock, ssb, usual, first_year):
    """The curve rests on `usual`, the stock's settings without any change, and on its earliest values at age."""
    r = stock.recruitment
    unfished = per_recruit(usual, first_year, spawning_time(usual)) @ eggs(usual, first_year)
    depletion = ssb / (r.unfished_recruits * unfished)
    if r.kind == "hockey-stick":
        return r.unfished_recruits * min(depletion / r.breakpoint, 1)
    slope = 4 * r.steepness / (1 - r.steepness)
    crowding = slope**depletion if r.kind == "ricker" else 1 + (slope - 1) * depletion
    return r.unfished_recruits * slope * depletion / crowding


def strength(scenario, name, year):
    stock, time = scenario.stocks[name], scenario.time
    r, n, first_drawn = stock.recruitment, year - time.first_year, time.first_projection_year - stock.youngest_age
    factor = r.strengths[n] * np.exp(-((r.sigma or 0) ** 2) / 2) if n < len(r.strengths) else 1.0
    for regime in scenario.future_recruitment.regimes.values():
        first, last = regime.years or (first_drawn, np.inf)
        if first <= year <= last and name in (regime.stocks or [name]):
            factor *= regime.multiplier
    return factor
