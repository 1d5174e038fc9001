"""The landings of the history are taken as listed, or the user is told."""

import numpy as np
import pandas as pd
import pytest
from worlds import COD, MIXED, TWO_FLEETS

import spatial_redfish as sr
from spatial_redfish.scenario.printing import to_toml

CENTRAL = {"history.uncertainty": False}


def test_landings_that_the_stock_cannot_yield_are_recorded_and_named(cli, tmp_path, capsys):
    scenario = sr.load_scenario(COD, {"history.landings": {"all": [120] * 10}})
    with pytest.warns(sr.InputWarning, match="cannot be taken in 7 years from 2004 to 2010: 728.1 of 1,200 kt"):
        past = sr.simulate(scenario, replicates=1).sel(year=slice(2010))
    assert (past.landings + past.shortfall).values == pytest.approx(120)
    assert past.constraint.values.ravel().tolist() == [0] * 3 + [1] * 7
    with pytest.warns(sr.InputWarning, match="cannot be taken"):
        sr.evaluate(scenario, replicates=2)
    (tmp_path / "cod.toml").write_text(to_toml(scenario))
    assert "cannot be taken" in cli(
        "mse published --models cod.toml --procedures no-fishing --replicates 2 --no-report --out a"
    )


def test_a_closure_over_a_conditioned_history_is_named():
    with pytest.warns(sr.InputWarning, match="cannot be taken in 1990"):
        sr.simulate("gulf", replicates=1, overrides={"closures.all": {"years": [1990, 1990]}})


@pytest.mark.parametrize(("key", "message"), [("unit2", "there is no Unit 2"), ("boat", "Did you mean 'boats'")])
def test_landings_from_nowhere_are_refused(key, message):
    with pytest.raises(sr.InputError, match=message):
        sr.simulate(COD, overrides={"history.landings": {key: [1] * 10}})


def test_each_fleet_takes_its_own_landings_and_its_share_of_the_rest():
    landings = {"boats": [2] * 10, "trawl cod unit1": [9] * 10, "all": [4] * 10}
    run = sr.simulate(COD, replicates=1, overrides=TWO_FLEETS | {"history.landings": landings})
    assert run.fleet_catch.sel(year=slice(2010)).values == pytest.approx(np.tile([2 + 3, 9 + 1], (1, 10, 1)))


def observed(scenario):
    run = sr.simulate(scenario, replicates=1).sel(year=slice(2010))
    return pd.DataFrame({"year": run.year, f"spring_{scenario.biomass_unit}": run["index"].values.ravel()})


def test_a_conditioned_model_keeps_the_catches_of_each_fleet(tmp_path):
    scenario = sr.load_scenario(COD, TWO_FLEETS | {"history.landings": {"boats": [2] * 10, "trawl": [18] * 10}})
    catch = pd.DataFrame(
        [(y, *x) for y in range(2001, 2011) for x in (("Boats", 2), ("trawl", 18))],
        columns=["year", "fleet", "catch_kt"],
    )
    sr.condition(scenario, catch=catch, index=observed(scenario), draws=10, retrospective=0).save(tmp_path)
    for seasons in ({"year": 12}, {"year": 6, "later": 6}):
        run = sr.simulate(tmp_path / "scenario.toml", replicates=1, overrides=CENTRAL | {"time.seasons": seasons})
        assert run.fleet_catch.sel(year=2005).values[0] == pytest.approx(
            [2, 18], rel=0.02 if len(seasons) == 1 else 0.1
        )
    with pytest.raises(sr.InputError, match="which fleet is 'seine'"):
        sr.condition(scenario, catch=catch.replace("trawl", "seine"), index=observed(scenario))
    with pytest.raises(sr.InputError, match="fished by the fleet 'trawl'"):
        sr.simulate(tmp_path / "scenario.toml", overrides={"fleets.trawl": None, "fleets.boats.share": 1})


def test_a_fit_with_sigma_starts_from_the_curve_and_is_projected_as_fitted(tmp_path):
    settings = {
        "time.first_year": 1961,
        "history.landings": {"all": [0] * 40 + [15] * 10},
        "surveys.spring.first_year": 2001,
    }
    scenario = sr.load_scenario(COD, settings | {"stocks.cod.recruitment": {"sigma": 1, "deviate_sd": 1}})
    catch = pd.DataFrame({"year": range(2001, 2011), "catch_kt": 15})
    fit = sr.condition(scenario, catch=catch, index=observed(scenario).dropna(), draws=10, retrospective=0)
    fit.save(tmp_path)
    ssb = sr.simulate(tmp_path / "scenario.toml", replicates=1, overrides=CENTRAL).ssb.values.ravel()
    assert ssb[:50] == pytest.approx(fit.biomass.ssb.values, rel=2e-3) and ssb[:25] == pytest.approx(ssb[0], rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*cannot be taken")
@pytest.mark.parametrize("fishing", ["pulse", "continuous"])
@pytest.mark.parametrize("fleet", [{"allocation": "richest-first"}, {"targeting": 3.0}, {"exploration": 0.2}])
@pytest.mark.parametrize("total", [30.0, 900.0])
def test_series_that_overlap_add_up_and_share_the_room_in_a_cell(fishing, fleet, total):
    def landing(series):
        landings = {key: [total / len(series), 0.0] for key in series}
        settings = {"fishing": fishing, "fleets.boats": fleet, "closures.half": {"dates": ["01-01", "02-28"]}}
        settings |= {"closures.half.years": [1, 2], "fleets.boats.carry_over": False, "history.landings": landings}
        return sr.simulate(MIXED, replicates=1, overrides=settings)

    one, three = landing(["all"]), landing(["all", "boats fish", "unit1"])
    assert (three.biomass >= 0).all()
    np.testing.assert_allclose(three.landings, one.landings, rtol=1e-9)
    if "exploration" not in fleet:
        np.testing.assert_allclose(three.catch, one.catch, rtol=1e-8, atol=1e-9)
