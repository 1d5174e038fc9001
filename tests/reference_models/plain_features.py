"""Settings that a user might combine, each as a few overrides on a made-up whiting."""

import random
from copy import deepcopy
from itertools import combinations

import spatial_redfish as sr
from spatial_redfish.scenario.schema import Scenario

WHITING = {
    "ages": 6,
    "natural_mortality": 0.3,
    "growth": {"asymptotic_length": 50.0, "rate": 0.35, "age_at_zero_length": -0.6, "weight_coefficient": 0.008},
    "maturity": {"age50": 2.2, "spread": 0.6},
    "recruitment": {"unfished_recruits": 100.0, "steepness": 0.7},
}
POUT = WHITING | {
    "ages": 4,
    "natural_mortality": 0.45,
    "recruitment": {"unfished_recruits": 70.0, "steepness": 0.6},
    "movement": {"all": {"mixing": 0.7, "shares": {"bay": 0.55, "bank": 0.15, "deep": 0.3}}},
}
NETS = {"share": 0.4, "selectivity": {"SPECIES": (0.2, 1.2, 2.0, 1.4, 0.6, 0.2, 0.0)}}
BASE = {
    "time": {"first_year": 1, "first_projection_year": 3, "last_year": 6, "seasons": {"early": 4.0, "late": 8.0}},
    "geography": {
        "cells": {
            "bay": {"area_km2": 100.0, "depth_m": 60.0, "area": "coast"},
            "bank": {"area_km2": 250.0, "depth_m": 140.0, "area": "coast"},
            "deep": {"area_km2": 400.0, "depth_m": 260.0, "area": "shelf"},
        },
        "units": {"deep": 2},
    },
    "stocks": {
        "whiting": WHITING | {"movement": {"all": {"mixing": 0.3, "shares": {"bay": 0.3, "bank": 0.4, "deep": 0.3}}}}
    },
    "fleets": {"boats": {"selectivity": {"SPECIES": {"age50": 2.0, "spread": 0.7}}}},
    "surveys": {"trawl": {"season": "late", "species": {"SPECIES": {"catchability": 0.6}}}},
    "decision": {"limit": 14.0},
}
"""A name in capitals stands for each of its kind. A tuple has values for ages 0 to 6, and a stock takes its own."""
FISH, BOATS, SIGHT = "stocks.whiting.", "fleets.boats.", "surveys.trawl.species.SPECIES."
FEATURES = {
    "one season": {"time.seasons": {"late": 12.0}},
    "three seasons": {"time.seasons": {"early": 4.0, "middle": 3.0, "late": 5.0}},
    "age 0": {"stocks.STOCK.youngest_age": 0},
    "spawning as a season opens": {FISH + "spawning_month": 5.0},
    "spawning within a season": {FISH + "spawning_month": 6.5},
    "emigration": {FISH + "emigrates": True},
    "ricker": {FISH + "recruitment.kind": "ricker"},
    "hockey stick": {
        FISH + "recruitment.kind": "hockey-stick",
        FISH + "recruitment.breakpoint": 0.9,
        FISH + "recruitment.steepness": None,
    },
    "strengths": {FISH + "recruitment.strengths": [2.0, 0.5, 1.5, 0.7], FISH + "recruitment.sigma": 0.4},
    "regime": {"future_recruitment.regimes.poor": {"multiplier": 0.5, "years": [3, 4]}},
    "nursery": {FISH + "recruitment.nursery": {"coast": 0.9, "shelf": 0.1}},
    "mortality at age": {FISH + "natural_mortality": (0.9, 0.6, 0.4, 0.3, 0.25, 0.25, 0.35)},
    "lorenzen": {FISH + "lorenzen_exponent": 0.6},
    "deaths before fishing": {FISH + "mortality_before_fishing": 0.5},
    "continuous": {"fishing": "continuous"},
    "loss by years and size": {
        FISH + "losses.seals": {"rate": 0.3, "years": [2, 4], "size": {"length50": 30.0, "spread": 4.0}}
    },
    "loss by density": {FISH + "losses.hunger": {"rate": 0.2, "at_biomass": 120.0, "density_exponent": 1.5}},
    "seasonal growth": {FISH + "growth.seasonal": True},
    "spread of lengths": {FISH + "growth.length_cv_young": 0.2, FISH + "growth.length_cv_old": 0.06},
    "weights by year": {
        FISH + "weight": {"1": (0.01, 0.1, 0.2, 0.4, 0.5, 0.7, 0.8), "4": (0.02, 0.08, 0.15, 0.3, 0.45, 0.6, 0.9)}
    },
    "fecundity": {FISH + "fecundity": (0, 0, 0.1, 0.4, 0.7, 1.1, 1.6), FISH + "maturity": None},
    "maturity by length": {FISH + "maturity": {"length50": 31.0, "spread": 3.0}},
    "no movement": {FISH + "movement": {}},
    "shares in part": {FISH + "movement.all.shares": {"coast": 0.5, "deep": 0.2}, FISH + "movement.all.depth": 80.0},
    "depth": {FISH + "movement.all.shares": None, FISH + "movement.all.depth": 110.0},
    "table": {
        FISH + "movement.all.shares": None,
        FISH + "movement.all.table": {"bay": {"bank": 0.6, "deep": 0.1}, "deep": {"bay": 0.5, "bank": 0.2}},
    },
    "full mixing": {FISH + "movement.all.mixing": 1.0},
    "movement by age": {
        FISH + "movement.old": {
            "ages": [3, 6],
            "seasons": ["late"],
            "shares": {"coast": 0.3, "shelf": 0.7},
            "depth": 200.0,
        }
    },
    "moves at end": {FISH + "moves_at": "end"},
    "contraction": {
        FISH + "contraction": {"margin": ["bay"], "strength": 0.8, "core_capacity": 90.0, "overflow_share": 0.6}
    },
    "two stocks": {"stocks.northern": POUT | {"species": "whiting", "ages": 6}},
    "two species": {"stocks.pout": POUT},
    "a fleet ahead": {BOATS + "share": 0.6, "fleets.anglers": NETS},
    "a fleet behind": {BOATS + "share": 0.6, "fleets.nets": NETS},
    "retention by length": {BOATS + "retention.SPECIES": {"length50": 33.0, "spread": 2.0}},
    "retention": {BOATS + "retention.SPECIES": {"age50": 2.8, "spread": 0.5}, BOATS + "discard_mortality": 0.4},
    "kill ratio": {BOATS + "kill_ratio": 1.3},
    "offset": {
        BOATS + "selectivity": {},
        BOATS + "retention.SPECIES": {"age50": 3.0, "spread": 0.5},
        BOATS + "offset": 1.0,
        BOATS + "discarding": "retention",
    },
    "gear": {"gears.pelagic": {"efficiency": 0.5, "availability": {"whiting": 0.6}}, BOATS + "gear": "pelagic"},
    "catch weight": {BOATS + "catch_weight.SPECIES": (0.05, 0.2, 0.3, 0.45, 0.6, 0.7, 0.8)},
    "selectivity by length": {BOATS + "selectivity.SPECIES": {"length50": 30.0, "spread": 3.0}},
    "even fishing": {BOATS + "targeting": 0.0},
    "keen targeting": {BOATS + "targeting": 3.0},
    "richest first": {BOATS + "allocation": "richest-first"},
    "season shares": {BOATS + "season_shares": {"early": 0.7, "late": 0.3}},
    "no carry-over": {BOATS + "carry_over": False},
    "ceiling": {"fleets.FLEET.max_harvest_rate": 0.09},
    "max effort": {BOATS + "max_effort": 70.0},
    "closed place": {"closures.reserve": {"places": ["bay"], "years": [2, 5]}},
    "closed season": {"closures.spring": {"seasons": ["early"]}},
    "a short opening": {"closures.winter": {"dates": ["01-01", "04-27"]}},
    "closed dates": {"closures.summer": {"places": ["coast"], "dates": ["03-01", "08-31"]}},
    "closed to a fleet": {"closures.box": {"places": ["deep"], "dates": ["01-01", "06-30"], "fleets": ["boats"]}},
    "closed by the manager": {"decision.closures": ["bank"]},
    "fleet's places": {BOATS + "places": ["coast"]},
    "fleet's depths": {BOATS + "depths": [100.0, 300.0]},
    "units by season": {"geography.units.bank": {"SEASON": 1, "late": 2}},
    "limits by unit": {"decision.limit": None, "decision.by_unit": {1: 9.0, 2: 4.0}},
    "limits by species": {"decision.limit": None, "decision.by_species": {"SPECIES": 7.0}},
    "limits by fleet": {"decision.limit": None, "decision.by_fleet": {"FLEET": 8.0}},
    "effort alone": {"decision.limit": None, "decision.effort": {"FLEET": 90.0}},
    "effort beside a limit": {"decision.effort": {"boats": 80.0}},
    "uptake": {BOATS + "implementation.mean": 0.8},
    "past landings": {"history.landings.all": [12.0, 20.0]},
    "past landings by unit": {"history.landings.boats unit1": [6.0, 9.0]},
    "changed biology": {
        "changes.warm": {
            "years": [4, 5],
            "multiply": {FISH + "growth.rate": 0.8},
            "set": {FISH + "lorenzen_exponent": 0.9},
        }
    },
    "changed from the start": {"changes.cold": {"years": [1, 3], "set": {FISH + "natural_mortality": 0.22}}},
    "changed fishing": {
        "changes.rules": {
            "years": [2, 4],
            "set": {BOATS + "max_harvest_rate": 0.12},
            "multiply": {"surveys.trawl.species.whiting.catchability": 1.5},
        }
    },
    "survey of a place": {"surveys.trawl.places": ["unit1"]},
    "early survey": {"surveys.trawl.season": "early"},
    "survey at year end": {"surveys.trawl.season": "year_end"},
    "survey selectivity": {SIGHT + "selectivity": {"age50": 1.5, "spread": 0.5, "first_age": 0}},
    "large fish": {SIGHT + "large_from": 35.0, SIGHT + "large_catchability": 0.9},
}
REFUSED = [
    {"continuous", "deaths before fishing"},
    {"age 0", "spawning within a season"},
    {"age 0", "spawning as a season opens", "one season"},
    *({"moves at end", each} for each in ("loss by years and size", "loss by density")),
    *({"one season", each} for each in ("season shares", "closed season", "early survey")),
]
TIED = {"no movement", "richest first"}
"""All cells are equally rich, so rounding decides which is emptied."""


def overwrites(a, b):
    return any(f"{x}.".startswith(f"{y}.") or f"{y}.".startswith(f"{x}.") for x in FEATURES[a] for y in FEATURES[b])


PAIRS = [x for x in combinations(FEATURES, 2) if not overwrites(*x) and set(x) not in [*REFUSED, TIED]]


def covering(size, seed):
    """Sets of features of up to this size, in which every pair occurs. Each grows by what adds the most new pairs."""
    rng, allowed, found = random.Random(seed), set(map(frozenset, PAIRS)), []
    missing = {a: {b for b in FEATURES if {a, b} in allowed} for a in FEATURES}
    partners = deepcopy(missing)
    while any(missing.values()):
        chosen = set()
        while len(chosen) < size:
            free = [x for x in FEATURES if chosen <= partners[x] and not any(y <= chosen | {x} for y in REFUSED)]
            if not free:
                break
            chosen.add(max(free, key=lambda x: (len(missing[x] & chosen), len(missing[x]), rng.random())))
        for name in chosen:
            missing[name] -= chosen
        found.append(tuple(x for x in FEATURES if x in chosen))
    return found


def combined(names):
    """The scenario and the decision that have these features."""
    table = deepcopy(BASE)
    overrides = [item for name in names for item in FEATURES[name].items()]
    for path, value in sorted(overrides, key=lambda item: not item[0].islower()):
        fleets, stocks = table["fleets"], table["stocks"]
        for each in {path.replace("FLEET", fleet).replace("STOCK", stock) for fleet in fleets for stock in stocks}:
            *keys, last = each.split(".")
            part = table
            for key in keys:
                part = part.setdefault(key, {})
            part[last] = deepcopy(value)
    table["fleets"] = dict(sorted(table["fleets"].items()))
    ages = {
        name: slice(stock.get("youngest_age", 1), stock["ages"] + 1)
        for name, stock in table["stocks"].items()
        if "species" not in stock
    }
    each_of = {"SPECIES": ages, "FLEET": table["fleets"], "SEASON": table["time"]["seasons"]}

    def filled(value, species):
        if isinstance(value, dict):
            return {
                name: filled(x, name if name in ages else species)
                for key, x in value.items()
                for name in each_of.get(key, [key])
                if x is not None
            }
        return list(value[ages[species]]) if isinstance(value, tuple) else value

    table = filled(table, "whiting")
    decision = sr.Decision(**table.pop("decision"))
    return Scenario.model_validate(table), decision
