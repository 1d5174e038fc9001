"""One replicate's limits, year by year, from the manual's "How a limit is made". It shares no code with the package.

A procedure is a dictionary, as in its TOML file. Indices are {survey: {year: {species: value}}}, without missed years.
"""

from math import exp, inf, log
from statistics import fmean, linear_regression


def geometric_mean(values):
    return exp(fmean(map(log, values)))


def recent(index, keys, species):
    """Over the last few years of those known; if all were missed, the latest stands."""
    values, last = index
    years = [year for year in values if year > last - keys.get("recent_years", 3)] or [max(values)]
    return geometric_mean(values[year][species] for year in years)


def known(indices, survey, keys, year):
    last = year - 1 - keys.get("data_lag", 0)
    return {when: values for when, values in indices[survey].items() if when <= last}, last


def rule(keys, indices, landings, year, first, begins, own):
    """Step 2: the limit by species."""
    index = values, _ = known(indices, keys["surveys"][0], keys, year)
    species = list(values[max(values)])
    now = {name: recent(index, keys, name) for name in species}
    if keys["rule"] == "harvest-rate":
        return {name: keys["harvest_rate"] * now[name] for name in species}
    if keys["rule"] == "index":
        usual = {name: geometric_mean(x[name] for when, x in values.items() if when < first) for name in species}
        above = {name: now[name] / usual[name] - 1 for name in species}
        a, b, c = keys["intercept"], keys["slope"], keys["penalty"]
        return {name: max(a + b * j - c * min(j, 0) ** 2, 0) for name, j in above.items()}
    history_ends = min(first - 1, max(begins, first) - 1 - keys.get("data_lag", 0))
    catch = keys.get("reference_catch", fmean(landings[history_ends - n] for n in range(5)))
    if keys["rule"] == "constant":
        total = keys["limit"]
    elif keys["rule"] == "recent-catch":
        total = catch
    elif keys["rule"] == "index-slope":
        years = sorted(values)[-keys.get("recent_years", 3) :]
        slope = linear_regression(years, [log(sum(values[when].values())) for when in years]).slope
        total = (own / keys.get("multiplier", 1) if own else catch) * max(1 + keys["gain"] * slope, 0)
    else:
        end = max(when for when in values if when <= history_ends)
        period = [x for when, x in values.items() if end - 10 < when <= end]
        j = sum(now.values()) / sum(geometric_mean(x[name] for x in period) for name in species)
        target = 0.5 * (1 + (j - 0.8) / (1.5 - 0.8) if j >= 0.8 else (j / 0.8) ** 2)
        total = catch * (target if keys["rule"] == "index-target" else j * min(j / 0.8, 1))
    return dict.fromkeys(species, total / len(species))


def bounded(keys, limit, last, year, first, begins):
    """Steps 3 to 6."""
    limit *= keys.get("multiplier", 1)
    change = keys.get("change_limit")
    if change and last is not None and year >= change.get("first_year", begins + keys.get("interval", 1)):
        room = min(change.get("amount", inf), change["share"] * last if "share" in change and last else inf)
        limit = min(max(limit, last - room), last + room)
    if "ramp" in keys:
        limit = min(limit, keys["ramp"]["first_cap"] + keys["ramp"]["step"] * (year - keys.get("start_year", first)))
    return max(min(limit, keys.get("cap", inf)), keys.get("floor", 0))


def divided(keys, limit, indices, year, by_species=None):
    """Steps 7 and 9: the parts, under the names of their Units, fleets or species."""
    weights = keys.get("unit_shares") or keys.get("fleet_shares") or {"all": 1}
    if "unit_surveys" in keys:
        each = {unit: known(indices, survey, keys, year) for unit, survey in keys["unit_surveys"].items()}
        weights = {unit: sum(recent(x, keys, name) for name in x[0][max(x[0])]) for unit, x in each.items()}
    if by_species and keys.get("by_species"):
        weights = by_species if any(by_species.values()) else dict.fromkeys(by_species, 1)
    return {name: limit * x / sum(weights.values()) for name, x in weights.items()} | keys.get("unit_limits", {})


def limits(keys, indices, landings, first, final):
    """{year: parts of its limit}. A year under the effort rule has none."""
    interval, fixed = keys.get("interval", 1), {int(year): x for year, x in keys.get("fixed", {}).items()}
    begins = keys.get("start_year", first)
    while (begins - first) % interval:
        begins += 1
    found, own, year_before, limit, parts = {}, None, fixed.get(first - 1), None, None
    for year in range(first, final + 1):
        is_setting_year = (year - first) % interval == 0
        if is_setting_year and year < begins:
            limit = keys.get("before_start", 0)
            parts = divided(keys, limit, indices, year)
        elif is_setting_year and keys["rule"] == "effort":
            limit, parts = None, {}
        elif is_setting_year and not all(year + n in fixed for n in range(interval)):
            last = year_before if own is None else own
            by_species = rule(keys, indices, landings, year, first, begins, last if begins < first else own)
            own = limit = bounded(keys, sum(by_species.values()), last, year, first, begins)
            parts = divided(keys, limit, indices, year, by_species)
        found[year] = divided(keys, fixed[year], indices, year) if year in fixed else parts
        year_before = fixed.get(year, limit)
    return found
