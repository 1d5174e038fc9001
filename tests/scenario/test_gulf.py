"""The default world behaves as the published figures say."""

import gc
import json
import weakref

import mesa
import numpy as np
import pytest

import spatial_redfish as sr

STOCKS = ["mentella", "fasciatus"]


@pytest.fixture(scope="module")
def runs():
    return {
        name: sr.simulate(name, procedure="mp45", replicates=200) for name in ("gulf", "gulf-static", "gulf-published")
    }


def in_unit(run, unit):
    return run.biomass.where(run.unit == unit).sum("cell").sel(season="summer")


def slope(run, stock):
    total = run.biomass.sel(season="summer").sum("cell")
    x, y = (np.log(each.sel(stock=stock)).values.ravel() for each in (total, in_unit(run, 1)))
    return np.polyfit(x, y, 1)[0]


@pytest.mark.parametrize("stock", STOCKS)
def test_hyperdepletion_emerges_only_with_contraction(runs, stock):
    assert sr.load_scenario("gulf").surveys["unit1"].species[stock].exponent == 1
    print(stock, slope(runs["gulf"], stock), slope(runs["gulf-static"], stock))
    assert slope(runs["gulf"], stock) > 1.25
    assert slope(runs["gulf-static"], stock) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(("stock", "early", "late"), [("mentella", 5, 2166 / 805), ("fasciatus", 10, 346 / 101)])
def test_unit_ratios_are_the_published_ones(runs, stock, early, late):
    unit1, unit2 = (in_unit(runs["gulf-published"], n).sel(stock=stock) for n in (1, 2))
    before = slice(2000, 2012)
    assert (unit2.sel(year=before).mean("year") / unit1.sel(year=before).mean("year")).median() == pytest.approx(
        early, rel=0.25
    )
    assert (unit1.sel(year=2017) / unit2.sel(year=2018)).median() == pytest.approx(late, rel=0.25)


def test_the_history_reaches_the_published_biomass_with_its_uncertainty(runs):
    ssb = runs["gulf-published"].ssb.sel(year=2017, stock=STOCKS)
    assert ssb.mean("replicate").values == pytest.approx([400.5, 171.5], rel=0.05)
    assert ssb.sel(stock="fasciatus").std() == pytest.approx(20.1, rel=0.2)


@pytest.mark.parametrize("name", ["gulf", "gulf-static", "gulf-2026", "gulf-2026-left"])
def test_the_fit_that_a_report_shows_is_what_is_projected(name):
    central = {"history.uncertainty": False, "surveys.unit1.species.*.error_sd": 0.0}
    run = sr.simulate(name, replicates=1, overrides=central)
    fit = max(json.loads(run.attrs["observations"])[name], key=lambda each: len(each["years"]) * bool(each["unit"]))
    index = run["index"].sel(survey="unit1", year=fit["years"]).sum("species")
    assert len(fit["years"]) > 25 and index.values[0] == pytest.approx(fit["fitted"], rel=0.01)


def test_the_fitted_history_follows_the_collapse_and_the_rise(runs):
    index = runs["gulf"]["index"].sel(survey="unit1", year=[1990, 1995, 2010, 2018]).sum("species")
    low, high = index.quantile([0.025, 0.975], "replicate").values
    real = np.array([829, 92, 95, 3051])  # our estimates from DFO's tows, kt
    assert (low < real).all() and (real < high).all() and (high < 10 * low).all()


@pytest.mark.parametrize("name", ["", "-static", "-2026", "-2026-died", "-2026-left", "-2026-small"])
def test_the_shipped_posteriors_have_converged(name):
    summary = json.loads(sr.build_model(f"gulf{name}").world.conditioned.method)
    assert summary["converged"] and summary["r_hat"] <= 1.05 and summary["effective_size"] >= 400


def test_the_history_lands_the_real_catches(real_data):
    import pandas as pd

    table = pd.read_csv(real_data / "units12_catch_by_species_ram_1960_2010.csv").query("species == 'S. mentella'")
    run = sr.simulate("gulf", replicates=1, overrides={"history.uncertainty": False})
    ratio = run.annual_catch.sel(stock="mentella", year=table.year.values)[0] / (table.catch_t.values / 1000)
    assert ratio.values == pytest.approx(1, abs=0.1)


def test_grand_banks_juveniles_arrive_inflate_the_survey_and_leave(runs):
    visitors = runs["gulf-published"].sel(stock="grand_banks")
    present = visitors.year.values[:67][visitors.total_biomass[0, :67] > 0]
    assert present.tolist() == [*range(1986, 1993), *range(2004, 2008)]
    assert visitors.emigrated.sel(year=2007).values == pytest.approx(1000 * np.exp(-4 * 0.125))
    assert (visitors.ssb == 0).all() and (in_unit(visitors, 2) == 0).all()
    assert 0.05 < (visitors.recruits.sel(year=slice(2017, None)) > 0).mean() < 0.15
    without = sr.simulate("gulf-published", procedure="mp45", replicates=1, overrides={"stocks.grand_banks": None})
    gain = (runs["gulf-published"]["index"][0] / without["index"][0]).sel(survey="unit1", species="fasciatus")
    assert gain.sel(year=2007) > 1.5 and gain.sel(year=2008) == 1


def test_fish_go_deep_and_to_the_lower_gulf_in_winter(runs):
    biomass = runs["gulf"].biomass.sel(year=2030, stock=STOCKS).mean("replicate")
    for chosen in (biomass.band == "deep", biomass.area != "upper_gulf"):
        winter, summer = biomass.where(chosen).sum("cell") / biomass.sum("cell")
        assert (winter > summer).all()


def test_the_surveys_keep_their_calendars(runs):
    ran = runs["gulf"]["index"].notnull().all(["replicate", "species"])
    assert ran.year[ran.sel(survey="unit1")].values.tolist() == list(range(1984, 2058))
    assert ran.year[ran.sel(survey="unit2")].values.tolist() == list(range(2000, 2058, 2))


def test_survey_error_has_the_published_spread_and_no_bias():
    noisy, exact = (
        sr.simulate("om1", procedure="no-fishing", replicates=300, overrides=each)["index"].sel(
            survey="unit1", year=slice(2018, None)
        )
        for each in ({}, {"surveys.*.species.*.error_sd": 0})
    )
    assert np.log(noisy / exact).std(["replicate", "year"]).values == pytest.approx([0.469, 0.501], rel=0.03)
    assert (noisy / exact).mean(["replicate", "year"]).values == pytest.approx(1, abs=0.02)


def test_imposed_hyperdepletion_follows_appendix_g():
    def index(**imposed):
        overrides = {f"surveys.unit1.species.fasciatus.{key}": value for key, value in imposed.items()}
        overrides |= {"history.uncertainty": False, "surveys.unit1.first_year": 1951, "surveys.*.species.*.error_sd": 0}
        return sr.simulate("om1", procedure="no-fishing", replicates=1, overrides=overrides)["index"][0, :, 0, 1].values

    plain = index()
    depletion = plain / plain[0]
    np.testing.assert_allclose(index(exponent=3.28), plain[0] * depletion**3.28)
    expected = np.where(depletion < 0.5, plain / (11.6 + (1 - 11.6) * depletion / 0.5), plain)
    np.testing.assert_allclose(index(contraction_factor=11.6), expected)


def test_the_model_can_be_stepped_and_inspected():
    model = sr.build_model("gulf", replicates=2)
    assert isinstance(model, mesa.Model)
    assert {kind.__name__ for kind in model.agent_types} == {"Cohort", "Fleet", "Survey", "Manager"}
    model.run_until(2013)
    cohort = next(c for c in model.cells["upper_gulf_deep"].cohorts if (c.origin, c.year_class) == ("mentella", 2011))
    before = cohort.numbers.sum(axis=0)
    model.step()
    assert (model.year, model.season, cohort.age) == (2013, 1, 2)
    model.step()
    assert cohort.age == 3 and cohort.numbers.sum(axis=0) == pytest.approx(before * np.exp(-0.1))
    assert cohort.length == pytest.approx(45.82 * (1 - np.exp(-0.096 * 3.5)))
    assert not any(c.origin == "grand_banks" for c in model.cells["upper_gulf_deep"].cohorts)
    model.run_until(2018)
    assert len(model.agents) == 57 + 57 + 4 + 1 + 2 + 1 == len({agent.unique_id for agent in model.agents})


def test_a_finished_model_is_freed():
    model = sr.build_model("gulf")
    model.run_until(1955)
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None
