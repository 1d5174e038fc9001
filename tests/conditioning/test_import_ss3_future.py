"""The future of an imported model: the report's own forecast, and notes on what is dropped."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference_models.synthesis import FIRST, YEARS, Forecast, edited, report, selectivity, with_parameters

import spatial_redfish as sr
from spatial_redfish.conditioning.ss3.replay import difference

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")
SSB = "forecast spawning biomass"


@pytest.mark.parametrize("options", [{"discards": True}, {"late_settlement": True, "pope": True}])
def test_the_projection_follows_the_forecast_s_biology(imported, options):
    text = report(forecast=Forecast(fecundity=1.3), **options)
    found = imported(text)
    rows = [x for x in map(str.split, text.splitlines()) if x[2:4] == ["FORE", "1"]]
    ssb = np.reshape([float(x[4]) for x in rows], (4, 2)).sum(axis=1)
    np.testing.assert_allclose(found.comparison.query("quantity == @SSB")["ours"], ssb, rtol=0.005)
    assert found.differences["met"].all() and "forecast fish killed" in found.differences.index
    assert "departs from 2014, at some ages, in fecundity by 23%" in " ".join(found.approximated)


def test_a_gap_is_printed_and_stored_with_its_cause(cli):
    Path("Report.sso").write_text(report(forecast=Forecast(recruits=0.5)), encoding="utf-8")
    with pytest.warns(sr.InputWarning, match="our forecast .* cause is the forecast's own year classes"):
        sr.import_ss3("Report.sso", "model")
    last = pd.read_csv("model/comparison.csv").query("quantity == @SSB").iloc[-1]
    cause, part = last["cause"].split("%)")[0].split(" (")
    assert last["difference"] > 0.1 and cause == "the forecast's own year classes"
    assert float(part) / 100 == pytest.approx(last["difference"], abs=0.005)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        printed = cli("import ss3 Report.sso --out again")
    assert last["cause"] in printed and "year classes are 0.50 times the curve" in printed


def test_shares_that_change_through_the_forecast_are_named_as_a_cause(imported):
    with pytest.warns(sr.InputWarning, match="our forecast"):
        found = imported(report(forecast=Forecast(second_fleet=(0, 0, 3, 3))))
    assert "changing shares" in found.differences.at["forecast fish killed", "cause"].split("%")[0]


def test_a_fleet_that_the_forecast_closes_gets_no_share(imported):
    found = imported(report(forecast=Forecast(second_fleet=(0, 0))))
    assert [fleet.share for fleet in found.scenario.fleets.values()] == [1, 0]


def test_the_benchmark_s_selectivity_is_not_the_future_s(imported):
    def with_benchmark(row):
        earlier = row | {"Yr": FIRST - 3} | dict.fromkeys("0123", 0)
        return [earlier, row] if row["Factor"] == "Asel2" else [row]

    found = imported(edited(report(), "AGE_SELEX", with_benchmark))
    latest = list(found.scenario.fleets["line"].selectivity["fish"])[-1]
    assert selectivity(2)[1, 3] < latest[3] < selectivity(2)[0, 3]  # between those of the two sexes


@pytest.mark.parametrize("late_settlement", [False, True])
def test_a_regime_lasts_and_leaves_the_history_as_it_was(imported, late_settlement):
    text = report(forecast=Forecast(recruits=np.exp(-0.5)), late_settlement=late_settlement)
    found = imported(with_parameters(text, SR_regime=-0.5))
    assert found.differences["met"].all()
    classes = sr.build_model(found.scenario, replicates=200).world.year_classes["fish"]
    assert classes[YEARS + 10 :].mean() == pytest.approx(np.exp(-0.5), rel=0.03)


def test_what_shapes_the_future_and_is_dropped_is_noted(imported):
    labels = {"Herm_Infl_age": 4, "Catch_Mult:_1_x": 1.2, "NatM_Fem_GP_1_ENV_add": 0.1, "SR_autocorr": 0.8}
    text = with_parameters(report(), **labels)
    found = imported(text.replace("Spawn_month: 1", "Spawn_month: 1\nFleet fleet_type area\n1 1 1\n2 2 2"))
    notes = " ".join(found.approximated)
    for words in ("line is a bycatch fleet", "change sex", "scales the recorded", "environment", "has no forecast"):
        assert words in notes
    assert "Trawl_fleet is a bycatch" not in notes and found.scenario.stocks["fish"].recruitment.autocorrelation == 0.8


def test_a_value_that_only_one_side_has_is_no_match():
    found = difference(np.array([0, 5, np.nan, 3]), np.array([0.0, 0, 2, 2]))
    assert found.tolist() == [0, np.inf, np.inf, 0.5]
