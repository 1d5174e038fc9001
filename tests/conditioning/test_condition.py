"""Fitting an operating model."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import recovery
from recovery import WORLD, YEARS, simulated_data

import spatial_redfish as sr
from spatial_redfish.conditioning.data import read_data
from spatial_redfish.conditioning.parameters import Parameters
from spatial_redfish.conditioning.replay import Problem
from spatial_redfish.scenario.printing import to_toml

STRENGTH = "stocks.fish.contraction.strength"


@pytest.fixture(scope="module")
def data():
    return simulated_data(1)[1]


@pytest.fixture(scope="module")
def fit(data):
    return sr.condition(WORLD, **data, draws=50, retrospective=3)


def test_intervals_cover_the_truth_and_estimates_follow_it():
    table = recovery.recovery(12)
    assert 0.8 <= table.covered.mean() < 1
    strength = table[table.parameter == STRENGTH]
    assert strength.estimate.corr(strength.truth) > 0.7


def test_exact_data_give_back_the_exact_parameters_and_year_classes_show_in_lengths():
    truth = {
        STRENGTH: 0.85,
        "stocks.fish.recruitment.unfished_recruits": 230,
        "surveys.core.species.fish.catchability": 0.5,
    }
    strengths = np.ones(29)
    strengths[19] = 4
    history = {"history.landings": {"fish": recovery.LANDINGS}, "stocks.fish.recruitment.strengths": strengths}
    towed = {"surveys.core.tows": {"count": 2, "catch_cv": 0, "fish_measured": 10**6}}
    run = sr.simulate(WORLD, replicates=1, overrides=truth | history | towed).sel(
        replicate=0, species="fish", year=YEARS
    )
    lengths = run.survey_numbers.sel(survey="core").to_series().rename("number").reset_index().assign(survey="core")
    found = sr.condition(
        WORLD,
        catch=pd.DataFrame({"year": YEARS, "catch_kt": recovery.LANDINGS}),
        index=run["index"].to_series().rename("biomass_kt").reset_index().assign(cv=0.002),
        lengths=lengths.set_axis(["year", "length_cm", "number", "survey"], axis=1),
        overrides={"conditioning.landings_cv": 0.01, "conditioning.survey_lengths": 10**4},
        draws=10,
        retrospective=0,
    )
    estimates = found.estimates.set_index("parameter").estimate
    assert estimates[list(truth)].tolist() == pytest.approx(list(truth.values()), rel=0.02)
    assert estimates["stocks.fish.recruitment.strengths 2010"] == pytest.approx(4, rel=0.02)
    assert found.converged and (found.length_residuals.observed - found.length_residuals.fitted).abs().max() < 0.005


def test_what_is_fitted_is_what_is_projected(fit, tmp_path):
    fit.save(tmp_path)
    named = sr.load_scenario(WORLD, {"history.conditioned": str(tmp_path / "model.nc")})
    for scenario in (tmp_path / "scenario.toml", named):
        central = sr.simulate(scenario, replicates=1, overrides={"history.uncertainty": False})
        np.testing.assert_allclose(central.ssb[0, :30, 0], fit.biomass.ssb, rtol=0.003)
    drawn = sr.simulate(named, replicates=50).ssb[:, :30, 0]
    np.testing.assert_allclose(drawn.quantile(0.95, "replicate"), fit.biomass.upper, rtol=0.02)
    assert named.marks[STRENGTH].startswith("fitted")


def test_a_value_that_the_user_sets_beats_the_estimate(fit, tmp_path):
    fit.save(tmp_path)
    (tmp_path / "mine.toml").write_text(f'extends = "scenario.toml"\n{STRENGTH} = 0')
    run = sr.simulate(tmp_path / "mine.toml", replicates=3)
    np.testing.assert_allclose(run.biomass.sel(cell="margin"), run.biomass.sel(cell="core"))


def test_the_objective_is_that_of_table_d7(data):
    estimate = {"h": {"settings": ["stocks.fish.recruitment.steepness"], "mean": 0.67, "sd": 0.17}}
    scenario = sr.load_scenario(
        sr.load_scenario(WORLD, {"conditioning.estimate": None}), {"conditioning.estimate": estimate}
    )
    index = data["index"].drop(columns="cv").assign(gear=lambda x: np.where(x.survey == "core", "old", "standard"))
    read = read_data(scenario, data["catch"], index, None)
    problem = Problem(scenario, read, Parameters(scenario, read))

    def by_hand(h):
        overrides = {"stocks.fish.recruitment.steepness": h, "history.landings": {"fish": recovery.LANDINGS}}
        run = sr.simulate(WORLD, replicates=1, overrides=overrides)
        eta = np.log(
            index.pivot(index="year", columns="survey", values="biomass_kt") / run["index"][0, :30, :, 0].to_pandas()
        )
        eta["core"] -= eta["core"].mean()
        jacobian = (h - 0.2) * (1 - h)
        return -(eta**2).sum().sum() / (2 * np.log1p(0.25**2)) - (h - 0.67) ** 2 / (2 * 0.17**2) + np.log(jacobian)

    x = np.zeros((problem.size, 2))
    x[0, 1] = np.log((0.9 - 0.2) / (1 - 0.9)) - np.log((0.7 - 0.2) / (1 - 0.7))
    assert np.diff(problem.log_posterior(x))[0] == pytest.approx(by_hand(0.9) - by_hand(0.7), rel=1e-5)


def test_the_retrospective_is_refits_without_the_last_years(fit, data):
    ends = [
        sr.condition(WORLD, **data, until=1990 + y, draws=2, retrospective=0).biomass.ssb[y - 1] for y in (29, 28, 27)
    ]
    assert fit.mohns_rho["fish"] == pytest.approx(np.mean(ends / fit.biomass.ssb[[28, 27, 26]].values - 1), abs=0.003)


def test_a_parameter_that_the_data_cannot_see_is_named(data):
    blind = {"conditioning.estimate.blind": {"settings": ["surveys.spare.species.fish.catchability"]}}
    scenario = sr.load_scenario(WORLD, {"surveys.spare": {"season": "year", "species": {"fish": {}}}, **blind})
    assert any(
        "add little" in each and "spare" in each
        for each in sr.condition(scenario, **data, draws=20, retrospective=0).warnings
    )


def test_a_parameter_on_its_bound_is_named(data):
    huge = data["index"].assign(biomass_kt=lambda x: x.biomass_kt * np.where(x.survey == "core", 1e5, 1))
    loose = {"conditioning.estimate": {"surveys.core.species.fish.catchability": {"sd": 100}}}
    found = sr.condition(WORLD, catch=data["catch"], index=huge, draws=20, retrospective=0, overrides=loose)
    assert "On a bound, so not estimated: surveys.core.species.fish.catchability." in found.warnings


@pytest.mark.slow
def test_short_chains_are_not_called_converged(data):
    short = sr.condition(WORLD, **data, mcmc=40, draws=20, retrospective=0)
    assert short.r_hat > 1.05 and any("not converged" in each for each in short.warnings)


def test_the_command_fits_with_default_priors_and_its_scenario_runs(cli, data):
    Path("s.toml").write_text(to_toml(sr.load_scenario(WORLD, {"conditioning": None})))
    for name, table in data.items():
        table.to_csv(f"{name}.csv", index=False)
    command = "condition s.toml --catch catch.csv --index index.csv --out fit --draws 20 --retrospective 1 --until 2018"
    printed = json.loads(cli(command, "--json"))
    assert printed["converged"] and STRENGTH in [each["parameter"] for each in printed["estimates"]]
    assert "Of 4 later observations" in Path("fit/report.html").read_text(encoding="utf-8")
    assert "--overwrite" in cli(command, fails=True)
    assert "Median SSB 2021" in cli("run fit/scenario.toml --out run --replicates 3")


@pytest.mark.parametrize(
    ("table", "edit", "message"),
    [
        ("index", lambda x: x[:4], "too few values"),
        ("index", lambda x: x.assign(survey=x.survey + "s"), "which survey is"),
        ("index", lambda x: x.assign(year=x.year + 5), "row .*: 2021 is outside 1991-2020"),
        ("index", lambda x: x.assign(biomass_kt=x.biomass_kt * (x.year != 1993)), "an index of zero"),
        ("catch", lambda x: x[x.year != 1997], "no catch for 1997"),
        ("catch", lambda x: x.assign(species="cod"), "the species 'cod' is unknown"),
        ("catch", lambda x: x.assign(area="Unit 4"), "no Unit 4"),
    ],
)
def test_data_that_do_not_fit_the_scenario_are_refused(data, table, edit, message):
    with pytest.raises(sr.InputError, match=message):
        sr.condition(WORLD, **{**data, table: edit(data[table])})
