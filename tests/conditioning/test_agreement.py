"""Data simulated from a fitted model have the level and the scatter of the data that it was fitted to."""

import numpy as np
import pandas as pd
import pytest
from worlds import COD

import spatial_redfish as sr

YEARS = np.arange(1971, 2011)
LONG = {"time.first_year": 1971, "history.landings": {"all": [10] * 40}, "time.last_year": 2012}
SIZE = {"conditioning.estimate.size": {"settings": ["stocks.*.recruitment.unfished_recruits"], "sd": 2}}
LING = {"stocks.ling": COD.stocks["cod"].model_dump(exclude_unset=True), "fleets.boats.retention": None}
CASES = {
    "in kt, with a stated error that is too small": ({}, {"spring_kt": ("index", 1, 0.6)}),
    "relative, from a survey that states nothing": ({"surveys.spring.species": None}, {"cpue": ("index", 0.01, 0.3)}),
    "relative, beside large fish in kt": (
        {"surveys.spring.species.cod.large_from": 50},
        {"spring_cpue": ("index", 7, 0.2), "spring_large_kt": ("large_index", 1, 0.5)},
    ),
    "of two species together": (LING | {"conditioning.estimate.size.shared": True}, {"spring_kt": ("index", 1, 0.25)}),
    "with luck in the deaths and catches under-reported": (
        {"stocks.cod.mortality_cv": 0.1, "fleets.boats.catch_reporting.mean": 0.5},
        {"spring_kt": ("index", 1, 0.4)},
    ),
}


@pytest.mark.filterwarnings("ignore:.*read as indices too")
@pytest.mark.parametrize("case", CASES)
def test_a_fit_and_its_simulation_agree(case, tmp_path):
    settings, series = CASES[case]
    scenario, random = sr.load_scenario(COD, LONG | SIZE | settings), np.random.default_rng(5)
    truth = sr.simulate(scenario, replicates=1, overrides={"surveys.spring.perfect": True}).sel(year=YEARS)
    data = {
        heading: q * truth[name].sum("species").values.ravel() * np.exp(sd * random.standard_normal(40))
        for heading, (name, q, sd) in series.items()
    }
    catch = pd.DataFrame({"year": YEARS, "catch_kt": truth.reported_landings.values[0]})
    fit = sr.condition(scenario, catch=catch, index=pd.DataFrame({"year": YEARS, **data}), draws=100, retrospective=0)
    fit.save(tmp_path)
    run = sr.simulate(tmp_path / "scenario.toml", replicates=200).sel(year=YEARS)
    assert run.reported_landings.mean() == pytest.approx(catch.catch_kt.mean(), rel=0.03)
    for heading, (name, *_) in series.items():
        simulated, real = np.log(run[name].sum("species").values[..., 0]), np.log(data[heading])
        trend = simulated.mean(axis=0)
        assert (real - trend).mean() == pytest.approx(0, abs=0.04)
        assert (simulated - trend).std() == pytest.approx((real - trend).std(), rel=0.12)


@pytest.mark.parametrize(
    ("scenario", "median"), [("gulf", 1), ("gulf-2026-small", 1), ("om1", 0), ("gulf-published", 0)]
)
def test_fitted_models_centre_future_errors_as_their_fit_did_and_the_papers_keep_its_convention(scenario, median):
    overrides = {"history.uncertainty": False, "time.last_year": sr.load_scenario(scenario).time.first_projection_year}
    overrides |= {"objectives": None, "surveys.unit1.species.*.error_sd": 0.6}
    noisy, exact = (
        sr.simulate(scenario, replicates=1000, overrides=overrides | more)["index"].sel(survey="unit1")[:, -1]
        for more in ({}, {"surveys.unit1.species.*.error_sd": 0})
    )
    assert np.log(noisy / exact).mean() == pytest.approx(0 if median else -0.18, abs=0.04)
