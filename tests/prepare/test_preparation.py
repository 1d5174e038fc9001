"""All data here are made up, including the fin-ray frequencies."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from spatial_redfish.errors import InputError
from spatial_redfish.prepare.depth_split import split_by_depth
from spatial_redfish.prepare.fin_rays import shares_from_rays
from spatial_redfish.prepare.periods import selectivity_periods
from spatial_redfish.prepare.strong_cohorts import fit_stock_recruit, strong_cohort_prior
from spatial_redfish.prepare.survey_split import split_catch, split_lengths

REFERENCE = pd.DataFrame({"rays": [6, 7, 8, 9], "mentella": [0, 10, 60, 30], "fasciatus": [5, 75, 20, 0]})


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")))


def survey_of(years, share):
    return pd.DataFrame({"year": years, "mentella_kt": 50 * (1 - share), "fasciatus_kt": 50 * share})


def test_the_smooth_ignores_an_outlier_bridges_gaps_and_takes_the_mean_beyond():
    years = np.arange(1990, 2011)
    truth = expit((years - 2000) / 8 - 0.5)
    seen = survey_of(years, np.where(years == 2004, 1, truth))[years != 1995]
    result = split_catch(pd.DataFrame({"year": [1960, *years], "catch_t": 2000}), survey=seen)
    base = result[result["case"] == "base"]
    np.testing.assert_allclose(base["share_fasciatus"], [truth[years != 1995].mean(), *truth], atol=1e-6)
    np.testing.assert_allclose(result["mentella_kt"] + result["fasciatus_kt"], 2)


def test_the_cases_recover_the_quartiles_about_a_curve():
    years = np.arange(1850, 2150)
    trend = np.sin(years / 40)
    seen = survey_of(years, expit(trend + np.random.default_rng(1).normal(0, 0.5, len(years))))
    result = split_catch(pd.DataFrame({"year": years, "catch_kt": 1}), survey=seen, smoothing=30)
    for case, deviate in {"low": -0.6745, "base": 0, "high": 0.6745}.items():
        errors = result.loc[result["case"] == case, "share_fasciatus"] - expit(trend + 0.5 * deviate)
        assert np.abs(errors).mean() < 0.025


def test_lengths_are_split_by_raw_shares():
    seen = table("species,year,20,30 mentella,2000,2,8 fasciatus,2000,8,2 mentella,2001,4,10 fasciatus,2001,6,0")
    result = split_lengths(table("year,length_cm,number 1999,20,10 2000,20,10 2000,25,10 2000,40,10"), survey=seen)
    np.testing.assert_allclose(result["fasciatus"], [3.5, 4, 2.5, 1, 7, 8, 5, 2, 8.5, 9, 7.5, 6])


def test_depths_follow_the_published_curve():
    result = split_by_depth(table("year,depth_m,catch_kt 2000,290,1 2000,200,3 2000,,4 2001,400,1 2002,,1"))
    shallow, deep = (1 / (1 + np.exp(-(depth - 290) / -54.35)) for depth in (200, 400))
    first = (0.5 + 3 * shallow) / 4
    np.testing.assert_allclose(result["fasciatus_kt"], [8 * first, deep, (first + deep) / 2])
    assert result["share_with_depth"].tolist() == [0.5, 1, 0]


def test_fin_rays_recover_a_mixture_and_its_error():
    mixture = (0.3 * REFERENCE["fasciatus"] + 0.7 * REFERENCE["mentella"]) / 100
    draws = np.random.default_rng(2).multinomial(90, mixture, 600)
    counts = pd.DataFrame({"sample": np.repeat(range(600), 4), "rays": [6, 7, 8, 9] * 600, "number": draws.ravel()})
    result = shares_from_rays(counts, reference=REFERENCE)
    assert result["share_fasciatus"].mean() == pytest.approx(0.3, abs=0.01)
    assert result["standard_error"].mean() == pytest.approx(result["share_fasciatus"].std(), rel=0.1)
    pure = shares_from_rays(table("sample,rays,number a,7,20 b,8,20"), reference=REFERENCE)
    assert pure["share_fasciatus"].tolist() == [1, 0]


def test_the_prior_recovers_planted_cohorts():
    ssb, stocks = np.repeat([10.0, 30, 100, 300], 8), []
    for name, size in {"a": 2.0, "b": 3.0, "c": 0.7}.items():
        deviates = np.tile([size, *[-size / 7] * 7], 4)  # zero on average at each biomass, so the fit is exact
        recruits = 4 * ssb / (1 + 0.02 * ssb) * np.exp(deviates)
        stocks.append(pd.DataFrame({"stock": name, "year": range(1970, 2002), "ssb_t": ssb, "recruits": recruits}))
    fits, prior = fit_stock_recruit(pd.concat(stocks)), strong_cohort_prior(pd.concat(stocks))
    np.testing.assert_allclose(fits[["alpha", "beta"]], [[4, 0.02]] * 3, rtol=1e-4)
    assert fits["strong_cohorts"].tolist() == [4, 4, 0]
    np.testing.assert_allclose(prior.loc[0, ["mean", "sd", "sigma_mean"]], [2.5, 0.5**0.5, 1.9 / 7**0.5], rtol=1e-4)


def test_planted_periods_are_found():
    years = np.arange(1985, 2016)
    truth = np.digitize(years, [1990, 1994])
    tonnes = np.array([[60, 10], [20, 80], [12, 2]])[truth] * np.random.default_rng(3).lognormal(0, 0.05, (31, 2))
    gears = pd.DataFrame(tonnes, pd.Index(years, name="year"), ["bottom_t", "midwater_t"])
    months = pd.concat(
        pd.DataFrame({"year": years, "month": month, "catch_t": part * tonnes.sum(axis=1)})
        for month, part in {1: 0.2, 6: 0.5, 9: 0.3}.items()
    )
    three = selectivity_periods(gears, months, periods=3)
    assert three["period"].tolist() == list(truth + 1)
    assert (three["columns1_pc1"].var() + three["columns1_pc2"].var()) == pytest.approx((gears / 1000).var().sum())
    assert selectivity_periods(gears, shares=True)["period"].tolist() == list(1 + (truth == 1))


@pytest.mark.parametrize(
    ("method", "text", "message"),
    [
        (split_by_depth, "year,depth,catch_t 2000,1,1", "'depth' has no unit"),
        (split_by_depth, "year,depth_m,catch_t 2000,0,1", "row 2: the depth is zero"),
        (fit_stock_recruit, "year,ssb,recruits 2000,1,0", "row 2: zero"),
        (fit_stock_recruit, "year,ssb,recruits 2000,1,1", "under 5"),
        (selectivity_periods, "year,catch_t 2000,1 2001,2", "only one series"),
        (selectivity_periods, "year,a_t,b_t 2000,1,1 2001,1,1", "cannot be found"),
        (lambda x: shares_from_rays(x, reference=REFERENCE), "sample,rays,number a,12,1", "row 2: 12 rays"),
        (lambda x: split_catch(x, survey=x), "year,cod_t 2000,1", "lacks a species"),
    ],
)
def test_unusable_tables_are_refused(method, text, message):
    with pytest.raises(InputError, match=message):
        method(table(text))


@pytest.mark.parametrize(
    ("command", "text", "column", "expected"),
    [
        ("remove-cohorts --cohort 1999 --ages 2 2", "year,8 2000,1 2001,9 2002,3", "number", [1, 2, 3]),
        ("split-by-depth --midpoint-m 200", "year,depth_m,catch_kt 2000,200,4", "mentella_kt", [2]),
        ("split-catch --survey survey.csv", "year,catch_kt 2001,4", "fasciatus_kt", [1, 1, 1]),
        ("split-lengths --survey lengths.csv", "year,20 2000,4", "fasciatus", [1, 2, 3]),
        ("fin-rays --reference rays.csv", "sample,rays,number a,7,9", "share_fasciatus", [1]),
        (
            "cohort-prior --by-stock",
            "year,ssb,recruits " + " ".join(f"200{n},{n},7" for n in range(1, 7)),
            "years",
            [6],
        ),
        ("selectivity-periods", "year,a_t,b_t 2000,9,1 2001,8,1 2002,1,9", "period", [1, 1, 2]),
    ],
)
def test_the_commands_print_csv(cli, command, text, column, expected):
    REFERENCE.to_csv("rays.csv", index=False)
    survey_of([2000, 2001, 2002], 0.25).to_csv("survey.csv", index=False)
    table("species,year,20 mentella,2000,1 fasciatus,2000,1").to_csv("lengths.csv", index=False)
    table(text).to_csv("in.csv", index=False)
    np.testing.assert_allclose(pd.read_csv(io.StringIO(cli(f"prepare {command} in.csv")))[column], expected)


def test_text_stays_text_and_nothing_is_overwritten_unasked(cli):
    table("series,year,8 =1+1,2000,1").to_csv("in.csv", index=False)
    command = "prepare remove-cohorts in.csv"
    cli(f"{command} --out out.csv")
    assert "\n'=1+1," in cli(command) == Path("out.csv").read_text()
    assert "already exists" in cli(f"{command} --out out.csv", fails=True)
