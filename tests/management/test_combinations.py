"""A procedure's keys in combination: the simulation, `advise` and the manual agree."""

import numpy as np
import pandas as pd
import plain_procedure
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.scenario.procedures import Procedure

FIRST, FINAL = 2009, 2019
YEARS = range(FIRST, FINAL + 1)
SEEN = {name: {"error_sd": 0.4} for name in ("hake", "ling")}
BAY = pond(
    time={"first_year": 2001, "first_projection_year": FIRST, "last_year": FINAL},
    geography={"cells": {name: {"area_km2": 100.0, "depth_m": 100.0} for name in "we"}, "units": {"w": 1, "e": 2}},
    stocks={"hake": stock(), "ling": stock(natural_mortality=0.3)},
    fleets={"boats": {"share": 0.5}, "trawl": {"share": 0.5}},
    surveys={
        "west": {"season": "year", "places": ["w"], "species": SEEN, "miss_probability": 0.3},
        "east": {"season": "year", "places": ["e"], "species": SEEN, "every": 2},
    },
    history={"landings": {"all": [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]}},
)
RULES = [
    {"rule": "constant", "limit": 6},
    {"rule": "index", "intercept": 2, "slope": 3, "penalty": 20},
    {"rule": "harvest-rate", "harvest_rate": 0.08},
    {"rule": "index-slope", "gain": 1},
    {"rule": "index-slope", "gain": 5},
    {"rule": "index-target"},
    {"rule": "index-rate"},
    {"rule": "recent-catch"},
    {"rule": "effort", "effort": {"boats": 5, "trawl": 2}},
]
DIVISIONS = [
    {},
    {"unit_shares": {"1": 0.25, "2": 0.75}},
    {"unit_shares": {"1": 1}, "unit_limits": {"2": 1.7}},
    {"unit_surveys": {"1": "west", "2": "east"}},
    {"unit_surveys": {"2": "east"}, "unit_limits": {"1": 0.3}},
    {"fleet_shares": {"boats": 0.2, "trawl": 0.8}},
]


@st.composite
def procedures(draw):
    def some(**choices):
        return {key: draw(each) for key, each in choices.items() if draw(st.booleans())}

    def one_of(*choices):
        return st.sampled_from(choices)

    year = st.integers(FIRST - 3, FIRST + 6)
    keys = draw(one_of(*RULES)) | {"surveys": ["west"]}
    keys |= some(
        interval=st.integers(2, 4),
        data_lag=st.integers(1, 2),
        recent_years=st.integers(2, 4),
        start_year=year,
        before_start=one_of(2, 9),
        multiplier=one_of(0.5, 1.5),
        fixed=st.dictionaries(year.map(str), one_of(0, 1.5, 11), min_size=1, max_size=4),
        closures=st.just({"east": {"places": ["e"], "years": [2012, 2013]}}),
    )
    if keys["rule"] == "effort":
        return keys
    is_relative = keys["rule"] not in ("constant", "index", "harvest-rate")
    if is_relative and draw(st.integers(0, 3)):
        keys["reference_catch"] = 4
    change = draw(one_of({"share": 0.1}, {"amount": 0.5}, {"share": 0.2, "amount": 0.7})) | some(first_year=year)
    keys |= some(
        change_limit=st.just(change),
        ramp=one_of({"first_cap": 0, "step": 1}, {"first_cap": 3, "step": 0.5}),
        cap=one_of(3.5, 7),
        floor=one_of(0.5, 3),
    )
    return keys | draw(one_of(*DIVISIONS, *[{"by_species": True}] * (not is_relative)))


def parts(decision, replicate):
    found = decision.by_unit or decision.by_fleet or decision.by_species
    found = found or ({} if decision.limit is None else {"all": decision.limit})
    return {str(name): limit[replicate] for name, limit in found.items()}


def advised_parts(advice):
    steps = {x["step"]: x["value"] for x in advice["working"] if x["step"].startswith("Limit for ")}
    found = {step.removesuffix(", kt").split()[-1]: limit for step, limit in steps.items()}
    whole = {} if np.isnan(advice["catch_limit"]) else {"all": advice["catch_limit"]}
    return found or advice["limit_by_species_kt"] or whole


def stepped(keys):
    """The last of three replicates: its limits by year, its indices, and its landings."""
    model, found = sr.build_model(BAY, procedure=Procedure(**keys), replicates=3), {}
    for year in YEARS:
        model.run_until(year + 1)
        found[year] = parts(model.manager.decision, -1)
    rows = [
        (year, survey, species, model.record["index"][n, s, k, -1])
        for n, year in enumerate(range(2001, FINAL + 1))
        for s, survey in enumerate(BAY.surveys)
        for k, species in enumerate(BAY.species)
    ]
    return found, pd.DataFrame(rows, columns=["year", "survey", "species", "index_kt"])


def compare(keys, years):
    found, table = stepped(keys)
    indices = {survey: {} for survey in BAY.surveys}
    for year, survey, species, value in table.dropna().itertuples(index=False):
        indices[survey].setdefault(year, {})[species] = value
    expected = plain_procedure.limits(keys, indices, dict(enumerate(range(1, 9), 2001)), FIRST, FINAL)
    for year in YEARS:
        assert found[year] == pytest.approx(expected[year], rel=1e-7, abs=1e-9), year
    if keys["rule"] in ("recent-catch", "index-slope", "index-target", "index-rate") and "reference_catch" not in keys:
        return  # advise has no landings
    for year in years:
        last = sum(found[year - 1].values()) if found.get(year - 1) else None
        advice = sr.advise(
            table, procedure=Procedure(**keys), scenario=BAY, year=year, last_limit=last, projection=False
        )
        assert advised_parts(advice) == pytest.approx(found[year], rel=1e-7, abs=1e-9), year


@pytest.mark.filterwarnings("ignore::spatial_redfish.InputWarning")
@settings(max_examples=40)
@given(procedures(), st.sets(st.sampled_from(YEARS), min_size=2, max_size=2))
def test_the_simulation_and_advise_give_the_limits_of_the_manual(keys, years):
    after_fixed = {int(year) + 1 for year in keys.get("fixed", {})}
    compare(keys, years | (after_fixed & {*YEARS}))


TEN, FLAT = {"rule": "constant", "limit": 10}, {"rule": "index-slope", "gain": 0, "reference_catch": 5}
BESIDE = {"unit_shares": {"1": 1}, "unit_limits": {"2": 2}}
TENTH = {"change_limit": {"share": 0.1, "first_year": FIRST}}


def totals(keys):
    return sr.simulate(BAY, procedure=Procedure(**keys), replicates=1).catch_limit.sel(year=YEARS).values[0]


@pytest.mark.filterwarnings("ignore:.*before_start holds")
@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (TEN | {"interval": 3, "fixed": {"2009": 25, "2012": 0}}, [25, 10, 10, 0, 10]),
        (TEN | TENTH | {"fixed": {"2008": 20}}, [18, 16.2, 14.58]),
        (TEN | TENTH | {"fixed": {"2009": 18}}, [18, 16.2, 14.58]),
        (TEN | TENTH | {"fixed": {"2008": 20, "2010": 1}}, [18, 1, 16.2]),
        (TEN | TENTH | BESIDE | {"fixed": {"2008": 20}}, [20, 18.2, 16.58]),
        (FLAT | {"start_year": 2011, "interval": 3}, [0, 0, 0, 5, 5]),
        (FLAT | {"fixed": {"2010": 0, "2012": 9}}, [5, 0, 5, 9, 5]),
        (FLAT | BESIDE, [7, 7, 7]),
        (FLAT | {"ramp": {"first_cap": 0, "step": 9}}, [0, 5, 5]),
        (FLAT | {"start_year": 2005, "fixed": {"2008": 3}}, [3, 3]),
    ],
)
def test_cases_worked_by_hand(keys, expected):
    assert totals(keys)[: len(expected)] == pytest.approx(expected)


def test_a_rule_that_takes_over_moves_from_the_limit_in_force():
    model = sr.build_model(BAY, procedure=lambda _: 20, replicates=1)
    model.run_until(2012)
    later = model.branch(sr.load_procedure(Procedure(**TEN, change_limit={"share": 0.1})))
    later.run_until(2013)
    assert later.manager.decision.total == pytest.approx(18)


def test_advice_after_a_fixed_year_takes_the_rules_own_last_limit():
    def advice(last_limit, year=2011, **keys):
        rule = Procedure(**TEN | TENTH | {"fixed": {"2008": 20, "2010": 1}} | keys)
        table = pd.DataFrame({"year": [2007, 2008], "hake": [5, 6]})
        return sr.advise(table, procedure=rule, scenario=BAY, year=year, last_limit=last_limit)["catch_limit"]

    assert [advice(30), advice(1), advice(None, 2009)] == pytest.approx([27, 16.2, 18])
    with pytest.raises(sr.InputError, match=r"2009's limit.*--last-limit"):
        advice(None)
    with pytest.raises(sr.InputError, match="Give the total of all Units"):
        advice(1, **BESIDE)
    with pytest.warns(sr.InputWarning, match="no limit of 2008"):
        assert advice(None, 2009, fixed={}) == 10


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (TEN | TENTH, "no earlier limit to start from, so that of 2009 is not bound"),
        (FLAT | {"start_year": 2005}, "starts from the reference catch"),
        (TEN | {"fixed": {"2008": 1, "2010": 1, "2020": 1}}, "fixed: it has no effect in 2008, 2020,"),
        (TEN | {"start_year": 2020}, "sets no limit before the projection ends"),
        (TEN | {"start_year": 2010, "interval": 3}, "begins in 2012"),
        (TEN | {"before_start": 3}, "before_start: it has no effect"),
        (TEN | {"change_limit": {"first_year": 2012}}, "without a share or an amount"),
        (TEN | {"interval": 4, "change_limit": {"share": 0.1, "first_year": 2018}}, "no limit is set after 2017"),
        (TEN | {"cap": 4, "ramp": {"first_cap": 5, "step": 1}}, "at or above the cap"),
        (TEN | {"floor": 6, "ramp": {"first_cap": 5, "step": 1}}, "starts below the floor"),
        (FLAT | {"recent_years": 1}, "one survey has no slope"),
        (FLAT | {"catch_years": 2}, "catch_years: it has no effect"),
        ({"rule": "risk", "interval": 2, "assessment": {"model": "schaefer", "interval": 3, "lag": 99}}, "every 4"),
    ],
)
def test_a_key_with_nothing_to_do_is_named(keys, message):
    with pytest.warns(sr.InputWarning, match=message):
        totals(keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cap": 1, "floor": 2}, "above the cap"),
        ({"ramp": {"first_cap": 1, "step": 0}, "floor": 2}, "above the ramp"),
        (BESIDE | {"by_species": True}, "excludes by_species"),
        ({"fleet_shares": {"boats": 1}, "by_species": True}, "excludes by_species"),
        ({"rule": "effort", "effort": 1, "floor": 1}, "sets no catch limit"),
        ({"unit_surveys": {"1": "west", "2": "eats"}}, "has no survey 'eats'"),
    ],
)
def test_a_combination_with_no_meaning_is_refused(keys, message):
    with pytest.raises(sr.InputError, match=message):
        sr.simulate(BAY, procedure=sr.load_procedure("no-fishing", keys), replicates=1)
