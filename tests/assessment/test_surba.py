"""SURBA. Full fits share one shape of data, and so one compilation."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import spatial_redfish as sr
from spatial_redfish.assessment.models import fit
from spatial_redfish.assessment.surba.data import Options, read_data
from spatial_redfish.assessment.surba.fitting import make_plan
from spatial_redfish.errors import InputError
from spatial_redfish.scenario.procedures import Assessment, Procedure

jax = pytest.importorskip("jax")
from spatial_redfish.assessment.surba import density  # noqa: E402
from spatial_redfish.numerics import laplace  # noqa: E402

YEARS, AGES, LENGTHS = np.arange(1984, 1998), np.arange(1, 15), np.arange(8, 41)
TRUTH = {
    "mean_recruitment": 400,
    "recruitment_sd": 0.8,
    "recruitment_correlation": 0.3,
    "mean_f": 0.15,
    "f_sd": 0.5,
    "fishery_age50": 7,
    "fishery_age_to_95": 2,
    "catch_sd": 0.05,
    "process_sd": 0.15,
    "process_age_correlation": 0.5,
    "process_year_correlation": 0.4,
    "oldest_length": 34,
    "growth_rate": 0.13,
    "length_cv": 0.08,
    "length_correlation": 0.4,
    "q_all": 0.7,
    "length50_all": 14,
    "length_to_95_all": 5,
    "survey_sd_all": 0.15,
}
KNOWN = ("fishery_age50", "fishery_age_to_95", "catch_sd", "process_age_correlation", "process_year_correlation")


def ar1(size, correlation):
    return linalg.toeplitz(correlation ** np.arange(size))


def simulated(seed, process_sd=TRUTH["process_sd"]):
    """Appendix A in plain NumPy: the tables, the true states, and the normal draws with their covariances."""
    t, rng, draws = TRUTH, np.random.default_rng(seed), {}

    def draw(name, covariance):
        draws[name] = linalg.cholesky(covariance, lower=True) @ rng.normal(size=len(covariance)), covariance
        return draws[name][0]

    def length(age):
        grown = (1 - np.exp(-t["growth_rate"] * age)) / (1 - np.exp(-t["growth_rate"] * AGES[-1]))
        return 0.58 + (t["oldest_length"] - 0.58) * grown

    def shares(age, classes):
        spread = stats.norm(length(age)[:, None], t["length_cv"] * length(age)[:, None])
        return spread.cdf(classes + 0.5) - spread.cdf(classes - 0.5)

    def weight(age):
        return shares(age, np.arange(1, 99)) @ (0.00762e-3 * np.arange(1, 99) ** 3.193)

    years, ages = len(YEARS), len(AGES)
    f_deviates = draw("f", t["f_sd"] ** 2 * np.eye(years))
    f = np.outer(t["mean_f"] * np.exp(f_deviates), (AGES > 2) / (1 + 19 ** (-(AGES - 7) / 2)))
    z, n = f + 0.125 * length(AGES[-1]) / length(AGES), np.empty((years, ages))
    n[:, 0] = t["mean_recruitment"] * np.exp(draw("recruits", t["recruitment_sd"] ** 2 * ar1(years, 0.3)))
    n[0, 1:] = n[0, 0] * np.exp(np.cumsum(draw("first", 0.2 * np.eye(ages - 1)) - z[0, :-1]))
    errors = np.zeros((years - 1, ages - 1))
    if process_sd:
        errors.flat = draw("process", process_sd**2 * np.kron(ar1(years - 1, 0.4), ar1(ages - 1, 0.5)))
    for year in range(1, years):
        left = n[year - 1] * np.exp(-z[year - 1])
        n[year, 1:] = np.append(left[:-2], left[-2:].sum()) * np.exp(errors[year - 1])
    index = (n * np.exp(-z / 2)) @ shares(AGES + 0.5, LENGTHS) * t["q_all"] / (1 + 19 ** (-(LENGTHS - 14) / 5))
    noise = t["survey_sd_all"] ** 2 / (1 - 0.4**2) * np.kron(np.eye(years), ar1(len(LENGTHS), 0.4))
    index = pd.DataFrame(index * np.exp(draw("survey", noise).reshape(years, -1)), YEARS, LENGTHS)
    catch = (f / z * (1 - np.exp(-z)) * n) @ weight(AGES + 0.5) * np.exp(draw("catch", 0.05**2 * np.eye(years)))
    tables = {
        "lengths": index.rename_axis(index="year", columns="length_cm").stack().rename("number").reset_index(),
        "catch": pd.DataFrame({"year": YEARS, "catch_kt": catch}),
    }
    return tables, np.column_stack([np.log(n * t["q_all"]), f_deviates]), n @ weight(AGES), draws


def joint_density(tables, effects, cvs=None, values=TRUTH, **options):
    chosen = Options(ages=len(AGES), **options)
    data = read_data(tables["lengths"], tables["catch"], cvs, chosen)
    values = values | {"mean_recruitment": TRUTH["mean_recruitment"] * TRUTH["q_all"]}
    plan = make_plan(data, chosen).parameters
    point = np.array([each.inward(values.get(name, each.start)) for name, each in plan.items()])
    with laplace.double_precision():
        return sum(float(density.evaluate(term, effects, point, data.arrays)) for term, *_ in density.TERMS)


def negative_log(draws):
    return -sum(stats.multivariate_normal(cov=covariance).logpdf(values) for values, covariance in draws.values())


def test_the_joint_density_is_that_of_the_plain_model():
    tables, effects, _, draws = simulated(1)
    assert joint_density(tables, effects) == pytest.approx(negative_log(draws), abs=1e-4)


def test_the_density_without_process_error_and_with_fixed_effects_of_f():
    tables, states, _, draws = simulated(2, process_sd=0)
    effects = np.r_[states[0, :-1], states[1:, 0], states[:, -1]][None]
    yearly = {f"f_{year}": 0.15 * np.exp(each) for year, each in zip(YEARS, states[:, -1], strict=True)}
    found = joint_density(tables, effects, values=TRUTH | yearly, process="none", fishing="fixed")
    assert found == pytest.approx(negative_log(draws), abs=1e-4)


def test_the_density_with_contamination_cvs_and_empty_classes():
    tables, effects, _, draws = simulated(3)
    kept = np.random.default_rng(1).random(len(tables["lengths"])) > 0.1
    tables["lengths"]["number"] *= kept
    cv = np.linspace(0.2, 0.9, len(LENGTHS))
    cvs = pd.concat([pd.DataFrame({"length_cm": LENGTHS, "cv": cv + shift}) for shift in (-0.1, 0.1)])
    sd, (errors, covariance) = np.tile(np.sqrt(np.log(1 + cv**2)), len(YEARS)), draws["survey"]
    draws["survey"] = errors[kept], (covariance * np.outer(sd, sd))[kept][:, kept]
    recruits = draws.pop("recruits")[0]
    mixture = np.log(0.9 * stats.norm.pdf(recruits, 0, 0.8) + 0.1 * stats.norm.pdf(recruits, 0, 2.4)).sum()
    values = TRUTH | {"recruitment_correlation": 0, "recruitment_sd_ratio": 3}
    found = joint_density(tables, effects, cvs, values, recruitment="contaminated", contamination=0.1)
    assert found == pytest.approx(negative_log(draws) - mixture, abs=1e-4)


@pytest.mark.slow
def test_the_gradient_follows_the_curvature_of_the_real_model():
    options = Options(ages=len(AGES))
    data = read_data(*simulated(1)[0].values(), None, options)
    plan = make_plan(data, options)
    way = 1e-4 * np.random.default_rng(1).normal(size=len(plan.free))
    with laplace.double_precision():
        model = laplace.Laplace(density.TERMS, data.arrays, plan.effects)
        here = model.at(plan.column("start"))
        up, down = (model.at(here.parameters + sign * way, here).value for sign in (1, -1))
    assert (up - down) / 2 == pytest.approx(here.gradient @ way, rel=1e-3)


def test_the_command_recovers_simulated_truth(cli):
    tables, _, biomass, _ = simulated(1)
    for name, table in tables.items():
        table.to_csv(f"{name}.csv", index=False)
    command = "fit surba --lengths lengths.csv --catch catch.csv --ages 14 --json --out fit"
    found = json.loads(cli(command, *(f"--fix={name}={TRUTH[name]}" for name in KNOWN)))
    assert found["converged"] and not found["bounds_hit"]
    for name in TRUTH.keys() - {*KNOWN, "mean_recruitment"}:
        off = found[name] - TRUTH[name] if "correlation" in name else found[name] * np.log(found[name] / TRUTH[name])
        assert abs(off) < 3 * found["estimates"][name]["se"], name  # on the scale of the intervals
    assert found["oldest_length"] == pytest.approx(34, rel=0.03)
    path = pd.DataFrame(found["trajectory"])
    assert np.corrcoef(path["biomass"], biomass)[0, 1] > 0.9
    assert pd.DataFrame(found["at_length"])["residual"].std() == pytest.approx(1, abs=0.2)
    assert {each.name for each in Path("fit").iterdir()} == {"fit.json", "fit.html", "residuals.png"}
    assert "--overwrite" in cli(command, fails=True)
    assert any(re.search(r"where \d+ of \d+ numbers are zero", note) for note in found["notes"])


def test_a_procedure_s_assessments_share_one_compilation(monkeypatch):
    monkeypatch.setattr("spatial_redfish.management.assessed.SURBA_YEARS", len(YEARS))
    shapes, build = [], laplace.Laplace

    def record(terms, data, effects):
        shapes.append((*data.seen.shape, len(data.ages)))
        return build(terms, data, effects)

    monkeypatch.setattr(laplace, "Laplace", record)
    assessment = Assessment(model="surba", interval=2, options={"ages": len(AGES)})
    procedure = Procedure(rule="harvest-rate", harvest_rate=0.02, surveys=["unit1"], assessment=assessment)
    run = sr.simulate("om1", procedure=procedure, replicates=1, overrides={"time.last_year": 2021})
    assert shapes == [(1, len(YEARS), len(LENGTHS), len(AGES))] * 2
    assert (run["fits"].sum(), run["failed_fits"].sum()) == (2, 0)
    assert (run["catch_limit"][0, -1] > 0).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": (1984, 1988)}, "too little data"),
        ({"length_range": (30, 20)}, "too little data"),
        ({"catch": pd.DataFrame({"year": [1984, 1985], "catch_t": [5, 6]})}, "have a catch"),
        ({"process": "ages"}, "Did you mean 'age'"),
        ({"proces": "age"}, "Did you mean 'process'"),
        ({"surveys": ["spring"]}, "no series 'spring'"),
        ({"process": "none", "fixed": {"process_sd": 0.3}}, "no parameter 'process_sd'"),
        ({"fixed": {"process_sd": -1}}, "Give a value from"),
        ({"estimate": ["catch_cv"]}, "Did you mean 'catch_sd'"),
        ({"moratorium": (2000, 2005)}, "must cover some"),
        ({"cvs": pd.DataFrame({"series": ["fall"], "length_cm": [20], "cv": [0.3]})}, "no CV for 'all'"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fit("surba", **simulated(1)[0] | options)


def test_a_missing_jax_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(InputError, match=r"\[autodiff\]"):
        fit("surba", **simulated(1)[0])


def test_the_3ln_file_gives_two_surveys_in_thousands(real_data):
    data = read_data(real_data / "3ln_length_compositions_1990_2007.csv", None, None, Options())
    assert data.surveys == ["spring_survey", "autumn_survey"] and data.arrays.timing.tolist() == [0.4, 0.85]
    assert data.arrays.weight[0] == pytest.approx(0.00762e-6)
