"""Studies: scores, failures and results."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import spatial_redfish as sr


def tenth_of_index(seen):
    return 0.1 * seen.index("unit1")[:, -1].sum(axis=-1)


@pytest.fixture(scope="module")
def study():
    return sr.evaluate(["gulf", "om1"], ["mp1", "mp45", tenth_of_index], replicates=24, seed=5)


def test_a_study_repeats_single_runs(study):
    for model in ("gulf", "om1"):
        run = sr.simulate(model, procedure=tenth_of_index, replicates=24, seed=5)
        ours = study.sel(model=model, procedure="tenth_of_index").sel(stock=run.stock)
        for name, same in (("ssb", "ssb"), ("catch", "annual_catch"), ("catch_limit",) * 2, ("u_msy",) * 2):
            np.testing.assert_allclose(ours[name], run[same], rtol=1e-6)
        mean = ours.mean_biomass.sel(cell=run.cell, season=run.season)
        np.testing.assert_allclose(mean, run.biomass.mean("replicate"), rtol=1e-6)


def test_a_function_sets_the_limit_from_last_years_index(study):
    own = study.sel(model="gulf", procedure="tenth_of_index")
    seen = own["index"].sel(survey="unit1", year=slice(2017, 2056)).sum("species")
    np.testing.assert_allclose(own.catch_limit.sel(year=slice(2018, None))[: len(seen)], 0.1 * seen, rtol=1e-6)


def test_adding_or_reordering_procedures_changes_nothing(study):
    other = sr.evaluate(["gulf", "om1"], ["no-fishing", "mp45"], replicates=24, seed=5)
    xr.testing.assert_equal(other.sel(procedure="mp45"), study.sel(procedure="mp45"))


def test_metrics_are_what_the_series_show(study):
    table = sr.metrics_table(study).query("model == 'gulf' and procedure == 'mp45'").set_index(["metric", "stock"])
    own = study.sel(model="gulf", procedure="mp45")
    future, later = own.sel(year=slice(2018, None)), own.sel(year=slice(2028, None))
    reference = own.ssb.sel(year=slice(1984, 1990)).mean("year")
    catch, limit = future.catch.sum("stock"), future.catch_limit
    steps = abs(limit.diff("year"))
    expected = {
        ("reaches_lrp_by_10", "mentella"): future.ssb.sel(year=slice(2028)).max("year") > 0.4 * reference,
        ("reaches_usr_by_10", "fasciatus"): future.ssb.sel(year=slice(2028)).max("year") > own.usr,
        ("above_lrp_after_10", "mentella"): (later.ssb > 0.4 * reference).mean("year"),
        ("above_usr_after_10", "mentella"): (later.ssb > 0.8 * reference).mean("year"),
        ("below_u_msy", "fasciatus"): (future.harvest_rate < future.u_msy).mean("year"),
        ("mean_catch", "all"): catch.mean("year"),
        ("catch_variation", "all"): abs(catch.diff("year")).sum("year") / catch[:, 1:].sum("year"),
        ("mean_catch_10_20", "all"): catch.sel(year=slice(2028, 2037)).mean("year"),
        ("mean_catch_10_40", "all"): later.catch.sum("stock").mean("year"),
        ("limit_40kt_by_10", "all"): limit.sel(year=slice(2028)).max("year") >= 40,
        ("years_limit_40kt", "all"): (later.catch_limit >= 40).sum("year"),
        ("above_last_landings", "all"): (catch > own.catch.sel(year=2017).sum("stock")).mean("year"),
        ("stable_limit", "all"): (steps <= 0.15 * limit.shift(year=1)).mean("year"),
        ("limit_variation_10_40", "all"): steps.sel(year=later.year).sum("year") / later.catch_limit.sum("year"),
    }
    for (metric, stock), scores in expected.items():
        scores = scores.sel(stock=stock) if stock != "all" else scores
        row = table.loc[metric, stock]
        assert row.value == pytest.approx(float(scores.mean()), rel=1e-5), metric
        assert row.standard_error == pytest.approx(float(scores.std(ddof=1)) / 24**0.5, rel=1e-4, abs=1e-9), metric
    assert table.loc["below_u_msy", "passed"].tolist() == (table.loc["below_u_msy", "value"] >= 0.5).tolist()
    assert pd.isna(table.loc[("mean_catch", "all"), "passed"])


def raises(seen):
    return 1 / (2025 - seen.year) + 1


@pytest.mark.parametrize(
    ("procedure", "message"),
    [
        (raises, "2025: it raised ZeroDivisionError"),
        (lambda seen: np.nan, "limit of nan"),
        (lambda seen: -1, "limit of -1"),
        (lambda seen: None, "must return one limit"),
        (lambda seen: "lots", "returned str"),
        (lambda seen: seen.index("unit1")[:, -1], r"shape \(3, 2\)"),
        (lambda seen: seen.index("unit3"), "no survey 'unit3'"),
        (lambda seen: seen.catch.fill(0), "read-only"),
        (lambda seen: sr.Decision(by_species={"mentella": 1}), "no limit for 'fasciatus'"),
    ],
)
def test_a_procedure_that_fails_is_recorded_while_the_rest_finish(procedure, message):
    with pytest.warns(UserWarning, match=message):
        study = sr.evaluate("om1", {"bad": procedure, "good": "mp1"}, replicates=3)
    assert study.failed.values.tolist() == [[True, False]]
    assert study.ssb.sel(procedure="bad").isnull().all() and study.ssb.sel(procedure="good").notnull().all()
    assert not sr.metrics_table(study).query("procedure == 'bad'").passed.any()
    with pytest.raises(sr.InputError, match=message):
        sr.simulate("om1", procedure=procedure, replicates=3)


def test_a_misspelt_procedure_is_refused_before_anything_runs():
    calls = []
    with pytest.raises(sr.InputError, match="Did you mean 'mp45'"):
        sr.evaluate("gulf", [lambda seen: calls.append(1), "mp 45"])
    assert not calls


def test_names_stay_text_in_spreadsheets(tmp_path):
    sr.evaluate("om1", {"=1+1": "mp1"}, replicates=2, out=tmp_path).close()
    for name in ("metrics.csv", "ranks.csv"):
        assert set(pd.read_csv(tmp_path / name).procedure) == {"'=1+1"}


@pytest.mark.parametrize("call", [sr.simulate, lambda name, **options: sr.evaluate(name, "mp1", **options)])
def test_a_request_too_large_for_memory_is_refused_with_its_size(call):
    with pytest.raises(sr.InputError, match=r"needs about [\d,.]+ GB of memory"):
        call("gulf", replicates=10**10)
