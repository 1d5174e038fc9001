"""Extra deaths, and fish that leave for good."""

import numpy as np
import pytest
from worlds import COD, MIXED, having, run

import spatial_redfish as sr
from spatial_redfish.simulation.processes import deaths

STEADY = {"stocks.cod.recruitment.steepness": 1 - 1e-9, "geography.cells": {"bay": {}, "bank": {}, "deep": {}}}
MOVES = {
    "none": {},
    "partial": {"all": {"mixing": 0.4, "shares": {"bay": 0.5, "bank": 0.3, "deep": 0.2}}},
    "table": {"all": {"table": {"bay": {"bank": 0.3}, "bank": {"bay": 0.5, "deep": 0.1}, "deep": {"bank": 0.2}}}},
}


def cohort(loss, year, others=(), born=2000):
    """Its fish by cell, after the first season of `year`."""
    model = sr.build_model(COD, overrides=STEADY | dict(others) | ({"stocks.cod.losses.odd": loss} if loss else {}))
    model.run_until(year)
    model.step()
    return next(each for each in model.stocks["cod"].cohorts if each.year_class == born).numbers[:, 0]


def test_deaths_come_on_top_of_natural_mortality_in_their_years_only():
    loss = {"rate": 0.3, "years": [2003, 2005]}
    assert cohort(loss, 2009) == pytest.approx(cohort(None, 2009) * np.exp(-0.9))
    scenario = sr.load_scenario(COD, {"stocks.cod.losses.odd": loss | {"years": [2003, 2030]}})
    assert sr.reference_points(scenario) == sr.reference_points(COD)


def test_deaths_can_single_out_cohorts_and_sizes():
    group = {"stocks.cod.cohorts.some.year_classes": [1999, 2000]}
    loss = {"rate": 0.3, "cohorts": "some", "size": {"age50": 4.5, "spread": 0.01}}
    assert cohort(loss, 2007, group) == pytest.approx(cohort(None, 2007) * np.exp(-0.9))
    assert cohort(loss, 2007, group, 2001) == pytest.approx(cohort(None, 2007, born=2001))


def test_deaths_can_follow_density():
    loss = {"rate": 0.1, "at_biomass": 200, "density_exponent": 2}
    run = sr.simulate(COD, overrides={"stocks.cod.losses.crowding": loss}, replicates=1).sel(year=slice(2010))
    rate = -np.log(1 - run.died / run.numbers)
    assert rate.values == pytest.approx(0.2 + 0.1 * (run.total_biomass.values / 200) ** 2)


@pytest.mark.parametrize("moves", MOVES)
@pytest.mark.parametrize("leaving", [1, 0.25])
def test_a_place_loses_fish_at_the_whole_rate_whether_they_die_or_leave(moves, leaving):
    others = {"stocks.cod.movement": MOVES[moves], "time.seasons": {"year": 3, "later": 9}}
    loss = {"rate": 0.3, "years": [2003, 2005], "leaving": leaving, "places": ["bay"], "to": ["deep"]}
    usual, found = cohort(None, 2009, others), cohort(loss, 2009, others)
    alive = np.exp(-0.9 * (1 - leaving))
    assert found[:2] == pytest.approx([usual[0] * np.exp(-0.9), usual[1] * alive])
    assert found.sum() == pytest.approx(usual.sum() * alive)


def test_fish_stay_away_in_every_procedure_of_a_study_and_in_any_batch():
    loss = {"rate": 0.3, "years": [2003, 2015], "leaving": 0.6, "places": ["bay"], "at_biomass": 300}
    overrides = STEADY | {"stocks.cod.losses.odd": loss, "stocks.cod.movement": MOVES["partial"]}
    scenario = sr.load_scenario(COD, overrides | {"surveys.spring.places": ["bay"], "stocks.cod.mortality_cv": 0.3})
    rule = sr.load_procedure("no-fishing", {"rule": "harvest-rate", "harvest_rate": 0.5})
    study, run = sr.evaluate(scenario, rule, replicates=6), sr.simulate(scenario, procedure=rule, replicates=[4])
    assert study.ssb.sel(replicate=4).values.ravel() == pytest.approx(run.ssb.values.ravel(), rel=1e-6)
    assert run.biomass.min() >= 0


@pytest.mark.parametrize(
    ("loss", "message"),
    [
        ({"leaving": 1}, "odd.places: fish can only leave some place"),
        ({"leaving": 1, "places": ["bay", "bank", "deep"]}, "nowhere to go"),
        ({"leaving": 1, "places": ["bey"]}, "odd.places.*bay"),
        ({"cohorts": "big"}, "no group of cohorts 'big'"),
        ({"density_exponent": 2}, "at_biomass"),
    ],
)
def test_what_cannot_work_is_refused(loss, message):
    with pytest.raises(sr.InputError, match=message):
        cohort({"rate": 0.1} | loss, 2002)


@pytest.mark.parametrize("fishing", ["pulse", "continuous"])
def test_a_new_cause_of_death_needs_only_a_function_in_the_list(fishing, monkeypatch):
    def hypoxia(fish, settings, clock):
        return np.ones((len(fish.ages), 1, 1)) * clock.world.cells.depth_m[:, None] / 1000

    class Choking(sr.Cohort):
        def natural_mortality(self):
            return super().natural_mortality() + self.model.sea.depth_m / 1000

    settings = {"fishing": fishing, "stocks.fish.losses.odd": {"rate": 0.1}}
    by_cohorts = run(MIXED, having(cohort_class=Choking), 5, **settings)
    monkeypatch.setattr(deaths, "OTHER_CAUSES", [hypoxia, *deaths.OTHER_CAUSES])
    np.testing.assert_allclose(run(MIXED, None, 5, **settings).biomass, by_cohorts.biomass, rtol=1e-12)
