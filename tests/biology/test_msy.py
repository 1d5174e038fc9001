"""MSY is what the scenario's own fleets can land for ever."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from worlds import COD

import spatial_redfish as sr

LONG = {"time.last_year": 2400, "surveys": None}


def points(overrides):
    return sr.reference_points(COD, overrides=overrides)["cod"]


def last_landings(overrides, limit):
    """A Ricker stock that is fished hard at once overshoots its equilibrium, so there the limit is eased in."""
    years = 20 if overrides["stocks.cod"]["recruitment"]["kind"] == "ricker" else 1e-9
    model = sr.build_model(
        COD, procedure=lambda seen: -limit * np.expm1((2010 - seen.year) / years), overrides=overrides
    )
    model.run_until()
    return model.record["landings"][-1, 0]


@st.composite
def fisheries(draw):
    """One cell, with any seasons, fleets, discards and ceilings."""

    def among(*choices):
        return draw(st.sampled_from(choices))

    seasons = among({"year": 12}, {"a": 3, "b": 9}, {"a": 6, "b": 2, "c": 4})
    shares = among([1], [0.7, 0.3], [0.2, 0.3, 0.5])
    fleets = {}
    for n, share in enumerate(shares):
        curve = {"age50": among(1.0, 3.0, 6.0, 9.0), "spread": among(0.3, 1.5)} | among({}, {"falling_age50": 11.0})
        curve = among(curve, curve, {"length50": among(25.0, 55.0), "spread": 4.0})
        plan = np.array([among(1, 2, 8) for _ in seasons])
        fleets[f"fleet{n}"] = {
            "share": share,
            "retention": {"cod": curve},
            "offset": among(0, 1),
            "season_shares": dict(zip(seasons, plan / plan.sum(), strict=True)),
            "carry_over": among(True, False),
            "max_harvest_rate": among(0.95, 0.95, 0.2),
            **among({}, {"kill_ratio": 1.4}, {"discarding": "retention"}),
        }
    stock = {"natural_mortality": among(0.15, 0.4), "mortality_before_fishing": among(0, 0.5)}
    stock["recruitment"] = {"kind": among("beverton-holt", "ricker"), "steepness": among(0.45, 0.75)}
    stock["growth"] = {"seasonal": among(False, True)}
    shut = among({}, {"closures.spawning": {"seasons": ["a"]}}) if len(seasons) > 1 else {}
    return LONG | {"time.seasons": seasons, "fleets.boats": None, "fleets": fleets, "stocks.cod": stock} | shut


@given(fisheries())
def test_a_constant_catch_just_below_it_lasts_and_one_just_above_does_not(overrides):
    msy = points(overrides)["msy"]
    assert msy > 0 and last_landings(overrides, 0.98 * msy) == pytest.approx(0.98 * msy, rel=1e-7)
    assert last_landings(overrides, 1.04 * msy) < 0.9999 * 1.04 * msy


def test_a_ceiling_just_beyond_the_peak_does_not_hide_it():
    open_ended = points({})
    for ceiling in np.linspace(1.02, 2, 12) * open_ended["u_msy"]:
        assert points({"fleets.boats.max_harvest_rate": ceiling}) == pytest.approx(open_ended, rel=1e-3)


def test_it_is_the_per_recruit_calculation():
    age, rate = np.arange(1, 16), np.linspace(0, 0.9, 9001)[:, None]
    weight, selected = 1e-5 * (80 * (1 - np.exp(-0.2 * age))) ** 3, 1 / (1 + np.exp((6 - age) / 1.5))
    survival = np.exp(-0.2) * (1 - rate * selected)
    alive = np.cumprod(np.c_[np.ones(len(rate)), survival[:, :-1]], axis=1)
    alive[:, -1] /= 1 - survival[:, -1]
    spawners = alive @ (weight / (1 + np.exp((4 - age) / 0.7)))
    recruits = 50 * (28 / 3 - spawners[0] / spawners) / (28 / 3 - 1)
    for convention, power in (("landed", 1), ("published", 2)):
        catch = recruits * rate[:, 0] * (alive @ (weight * selected**power))
        best = catch.argmax()
        found = points({"fleets.boats.retention.cod": {"age50": 6, "spread": 1.5}, "objectives.msy": convention})
        expected = [50 * spawners[0], rate[best, 0], catch[best], recruits[best] * spawners[best]]
        assert list(found.values()) == pytest.approx(expected, rel=5e-4)


def test_discards_lower_the_yield_and_leave_the_rate():
    plain, wasteful = points({}), points({"fleets.boats.kill_ratio": 1.3})
    assert wasteful == pytest.approx(plain | {"msy": plain["msy"] / 1.3}, rel=1e-4)


def test_landing_it_holds_the_stock_at_its_biomass_and_its_recorded_harvest_rate():
    overrides = LONG | {"time.seasons": {"a": 3, "b": 9}, "time.last_year": 3500, "fleets.boats.share": 0.6}
    overrides["fleets.trawl"] = {"share": 0.4, "kill_ratio": 1.2, "retention": {"cod": {"age50": 6, "spread": 1}}}
    found = points(overrides)
    model = sr.build_model(COD, procedure=lambda _: 0.9999 * found["msy"], overrides=overrides)
    model.run_until()
    ends = [model.record[name][-1, 0, 0] for name in ("ssb", "harvest_rate")]
    assert ends == pytest.approx([found["ssb_msy"], found["u_msy"]], rel=0.03)


def test_a_stock_that_no_fleet_can_catch_has_no_yield():
    found = points({"gears.line.availability": {"cod": 0}, "fleets.boats.gear": "line"})
    assert found["msy"] == found["u_msy"] == 0 and found["ssb_msy"] == pytest.approx(found["ssb0"])
