"""Estimating growth, losses and movement for a made-up cod stock; refitting; and judging fits."""

import numpy as np
import pandas as pd
import pytest
import rival_models
from worlds import COD

import spatial_redfish as sr

YEARS = np.arange(2001, 2021)
CATCH = pd.DataFrame({"year": YEARS, "catch_kt": np.linspace(5, 14, 20)})
GEAR = {"season": "year", "species": {"cod": {"selectivity": {"length50": 20, "spread": 3}}}}
WORLD = sr.load_scenario(
    COD,
    {
        "time.first_projection_year": 2021,
        "geography.cells": {"bay": {"depth_m": 100}, "bank": {"depth_m": 100}, "deep": {"depth_m": 300}},
        "stocks.cod.movement.all": {"depth": 200, "shares": {"bay": 0.5, "bank": 0.25, "deep": 0.25}},
        "stocks.cod.movement.all.preference": {"bay": 1},
        "stocks.cod.recruitment.strengths": [1] * 6 + [15],
        "stocks.cod.cohorts.big": {
            "year_classes": [2007, 2007],
            "growth": {"asymptotic_length": 70, "length_cv_young": 0.1},
        },
        "stocks.cod.losses.fall": {"years": [2013, 2020], "rate": 0.1, "leaving": 0.5, "places": ["bay"]},
        "surveys.spring": None,
        "surveys": {name: GEAR | {"places": [name]} for name in ("bay", "deep")},
    },
)
TRUTH = {
    "stocks.cod.growth.rate": 0.22,
    "stocks.cod.cohorts.big.growth.asymptotic_length": 55,
    "stocks.cod.cohorts.big.growth.length_cv_young": 0.06,
    "stocks.cod.losses.fall.rate": 0.25,
    "stocks.cod.losses.fall.leaving": 0.8,
    "stocks.cod.movement.all.preference.bay": 2,
    "surveys.bay.species.cod.selectivity.length50": 28,
}
ESTIMATE = {"conditioning.estimate": {f"p{n}": {"settings": [path], "sd": 2} for n, path in enumerate(TRUTH)}}
ESTIMATE["conditioning.survey_lengths"] = 200


def observed(truth):
    exact = {"surveys.bay.tows": {"count": 2, "catch_cv": 0, "fish_measured": 10**6}}
    exact["history.landings"] = {"all": CATCH.catch_kt.tolist()}
    run = sr.simulate(sr.load_scenario(WORLD, truth), overrides=exact, replicates=1)
    run = run.sel(replicate=0, species="cod", year=YEARS)
    index = run["index"].to_series().rename("biomass_kt").reset_index().assign(cv=0.05)
    lengths = run.survey_numbers.sel(survey=["bay"]).to_series().rename("number").reset_index()
    return {"catch": CATCH, "index": index, "lengths": lengths}


@pytest.fixture(scope="module")
def data():
    return observed(TRUTH)


@pytest.fixture(scope="module")
def fit(data):
    return sr.condition(WORLD, **data, overrides=ESTIMATE, draws=20, retrospective=4)


def estimates(fit):
    return fit.estimates.set_index("parameter").estimate.to_dict()


def test_exact_data_give_back_growth_its_spread_the_losses_and_the_shares(fit):
    assert fit.converged and estimates(fit) == pytest.approx(TRUTH, rel=0.02)


def test_the_fit_is_projected_with_its_draws_alike_in_any_batch(fit, data, tmp_path):
    fit.save(tmp_path)
    many, one = (sr.simulate(tmp_path / "scenario.toml", replicates=x) for x in (12, [7]))
    assert many.sel(replicate=[7]).equals(one) and many.ssb.sel(year=2020).std() > 0
    seen = many["index"].sel(year=YEARS).mean("replicate").values.ravel()
    assert seen == pytest.approx(data["index"].biomass_kt, rel=0.03)
    with pytest.raises(sr.InputError, match="crowding: it cannot be combined with estimated growth"):
        sr.simulate(
            tmp_path / "scenario.toml", overrides={"stocks.cod.cohorts": None, "stocks.cod.growth.crowding": 0.2}
        )


def test_a_depth_can_be_estimated():
    path = "stocks.cod.movement.all.depth"
    free = {"stocks.cod.movement.all": {"shares": None, "preference": None}}
    found = sr.condition(
        sr.load_scenario(WORLD, free),
        **observed(free | {path: 260}),
        draws=2,
        retrospective=0,
        overrides={"conditioning.estimate.depth.settings": [path]},
    )
    assert estimates(found)[path] == pytest.approx(260, rel=0.01)


def test_mase_sets_the_forecasts_against_no_change(fit, data):
    bay = data["index"].query("survey == 'bay'").biomass_kt.values
    rows = fit.hindcast.query("series == 'bay'")
    assert rows.year.tolist() == [2017, 2018, 2019, 2020]
    assert rows.observed.tolist() == pytest.approx(bay[-4:]) and rows.no_change.tolist() == pytest.approx(bay[-5:-1])
    expected = np.abs(np.log(rows.forecast / bay[-4:])).mean() / np.abs(np.diff(np.log(bay[-5:]))).mean()
    assert fit.mase["bay"] == pytest.approx(expected) and expected < 0.1


def test_a_refit_takes_past_landings_from_the_model_and_adds_a_year(fit, data, tmp_path):
    fit.save(tmp_path / "old")
    index = pd.concat([data["index"], pd.DataFrame([{"year": 2021, "survey": "bay", "biomass_kt": 40, "cv": 0.5}])])
    options = {"index": index, "draws": 2, "retrospective": 0, "overrides": {"time.first_projection_year": 2022}}
    recent = pd.DataFrame({"year": [2020, 2021], "catch_kt": [3, 20]})
    sr.condition(tmp_path / "old" / "scenario.toml", recent_catch=recent, **options).save(tmp_path / "new")
    run = sr.simulate(tmp_path / "new" / "scenario.toml", replicates=1, overrides={"history.uncertainty": False})
    assert run.landings.sel(year=slice(2021)).values[0] == pytest.approx([*CATCH.catch_kt[:-1], 3, 20], rel=0.01)
    with pytest.raises(sr.InputError, match="there is none for 2021"):
        sr.condition(tmp_path / "old" / "scenario.toml", recent_catch=recent.assign(year=[2022, 2023]), **options)
    with pytest.raises(sr.InputError, match="no conditioned model to take the landings from"):
        sr.condition(WORLD, **options)
    with pytest.raises(sr.InputError, match="Put those years in the catch"):
        sr.condition(WORLD, catch=CATCH, recent_catch=recent, **options)


def test_a_true_lead_is_beyond_what_the_rival_s_data_give():
    rate, leaving = "stocks.cod.losses.fall.rate", "stocks.cod.losses.fall.leaving"
    index = observed({rate: 0.25, leaving: 1})["index"]
    problems = {
        share: rival_models.problem_of(
            WORLD, CATCH, index, overrides={leaving: share, "conditioning.estimate.a.settings": [rate]}
        )
        for share in (1, 0)
    }
    real, _, tried = rival_models.leads(problems, 3)
    assert real > 0 and (tried[1] > 0).all() and real > tried[0].max()
    for share, least, most in ((1, 0.9, 1.1), (0, 5, 20)):  # the wrong model's errors are made as large as its misfit
        problem = problems[share]
        sets = rival_models.simulated(problem, rival_models.find_mode(problem), 40, np.random.default_rng(0))
        deep = np.log([next(x.values for x in each.indices if x.name == "deep")[:10] for each in sets])
        assert least < deep.std(axis=0).mean() / 0.05 < most
