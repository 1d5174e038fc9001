"""The delay-difference model, against an age-structured twin and known truth."""

import json

import delay_recovery as twin
import numpy as np
import pandas as pd
import pytest

from spatial_redfish.assessment.delay_difference.dynamics import LifeHistory, kill_ratios
from spatial_redfish.assessment.delay_difference.fitting import compare_versions
from spatial_redfish.assessment.models import fit
from spatial_redfish.errors import InputError
from spatial_redfish.numerics.least_squares import Problem

MODEL = "delay-difference"
QUICK = {"profile": False, "index_sd": 0.2, "recruitment_sd": twin.RECRUITMENT_SD}


def test_dynamics_equal_those_of_every_cohort_followed():
    life, deviates = LifeHistory.of("fasciatus"), np.random.default_rng(0).normal(size=len(twin.YEARS))
    found, _ = life.project(np.array([0.6]), deviates[:, None], twin.HARVEST_RATES[:, None])
    assert found[:, 0] == pytest.approx(twin.age_structured(life, 0.6, deviates, twin.HARVEST_RATES))


def test_discards_are_those_of_table_d1():
    assert list(kill_ratios(np.array([1985, 1986, 1993, 1994]))) == [1.2, 2, 2, 1.1]


def test_a_mean_has_its_textbook_error_and_an_idle_parameter_has_none():
    problem = Problem(lambda points: np.arange(4.0)[:, None] - points[0], np.full(2, -9.0), np.full(2, 9.0))
    best = problem.minimise(np.zeros(2))
    assert problem.covariance(best.point)[0, 0] == pytest.approx(1 / 4)
    assert problem.profile(best, 0)[:2] == pytest.approx((1.5 - 0.98, 1.5 + 0.98), abs=0.01)
    assert np.isnan(problem.profile(best, 1)[:2]).all()


@pytest.mark.parametrize("case", twin.CASES)
@pytest.mark.slow
def test_a_known_bend_is_recovered(case):
    found = twin.recover(*case, range(20))  # as many as the manual's figure rests on
    assert abs(found["bias"]) < 0.15
    assert found["covered"] >= 15
    assert found["excludes_1"] == found["converged"] == 20


@pytest.mark.parametrize(("version", "name", "truth"), twin.CASES)
def test_precise_surveys_pin_a_known_bend_down(version, name, truth):
    found = fit(MODEL, **twin.simulate(0, sd=0.02, **{name: truth}), version=version, **QUICK | {"index_sd": 0.02})
    assert found[name] == pytest.approx(truth, rel=0.05)


def test_a_known_catch_multiplier_is_recovered_given_catchability():
    data = twin.simulate(0, catch_multiplier=4)
    found = fit(MODEL, **data, version="under-reported", q_priors={"Unit 2": (0.6, 0.05)}, **QUICK)
    assert found["catch_multiplier"] == pytest.approx(4, rel=0.3)


def test_aic_finds_the_true_version_and_leaves_sums_out():
    data = twin.simulate(0, exponent=2.5)
    index = data["index"].set_index("year")
    index.loc[(index.index < 2000) | (index.index % 2 == 1), "unit2_kt"] = np.nan
    versions = ["proportional", "exponent", "summed", "summed-imputed"]
    found = compare_versions(catch=data["catch"], index=index.reset_index(), versions=versions, **QUICK)
    delta = found.delta_aic()
    assert delta["exponent"] == 0 < delta["proportional"] - 2
    assert np.isnan([delta["summed"], delta["summed-imputed"]]).all()
    summed, imputed = (found.fits[name].fitted.set_index(["series", "year"]).observed for name in versions[2:])
    assert summed["sum", 2002] == pytest.approx(index.loc[2002].sum())
    assert summed["unit1", 1990] == pytest.approx(index.unit1_kt[1990])
    assert imputed["sum", 1990] == pytest.approx(index.unit1_kt[1990] + index.unit2_kt.mean())
    assert list(imputed["unit1"].index) == list(range(2001, 2018, 2))


def test_a_catch_without_a_unit_keeps_its_own():
    data = twin.simulate(0)
    bare = pd.DataFrame({"year": twin.YEARS, "catch": 1000 * data["catch"].catch_kt})
    in_kt, own = (fit(MODEL, catch=catch, index=data["index"], **QUICK) for catch in (data["catch"], bare))
    assert (in_kt.unit, own.unit) == ("kt", "catch units")
    assert own["B0"] == pytest.approx(1000 * in_kt["B0"], rel=0.01)


def test_an_index_of_noise_does_not_identify_the_stock():
    index = pd.DataFrame({"year": twin.YEARS, "index": np.random.default_rng(0).lognormal(0, 0.2, len(twin.YEARS))})
    found = fit(MODEL, catch=twin.simulate(0)["catch"], index=index)
    assert found.estimates["B0"].open
    assert any("do not identify B0" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda catch, index: {"index": index[:6]}, "too little data"),
        (lambda catch, index: {"catch": catch.drop(7)}, "1982 is missing"),
        (lambda catch, index: {"catch": catch.assign(catch_kt=0)}, "every catch is zero"),
        (lambda catch, index: {"index": index.assign(unit1_kt=3)}, "never changes"),
        (lambda catch, index: {"index": index.assign(unit1_kt=range(len(index)))}, "is zero"),
        (lambda catch, index: {"index": index[["year", "unit1_kt"]], "version": "summed"}, "second index"),
        (lambda catch, index: {"version": "exponant"}, "Did you mean 'exponent'"),
        (lambda catch, index: {"natural_mortality": np.nan}, "natural_mortality is nan"),
        (lambda catch, index: {"unit1": "gulf"}, "no index 'gulf'"),
    ],
)
def test_bad_input_is_refused(change, message):
    data = twin.simulate(0)
    with pytest.raises(InputError, match=message):
        fit(MODEL, **data | change(**data))


def test_the_command_writes_json_and_a_page_and_keeps_them(cli, tmp_path):
    for name, table in twin.simulate(0).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    command = "fit delay-difference --catch catch.csv --index index.csv --index-sd 0.2 --out fitted"
    assert "B0 (kt)" in cli(command)
    saved = json.loads((tmp_path / "fitted" / "fit.json").read_text())
    assert saved["converged"] is True
    assert saved["estimates"]["B0"]["lower"] < saved["B0"] < saved["estimates"]["B0"]["upper"]
    assert "data:image/png" in (tmp_path / "fitted" / "fit.html").read_text()
    assert "--overwrite" in cli(command, fails=True)
