"""The user's own objectives, in the tables, the verdict, the report and tuning."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from worlds import COD, NOISY, TWO_FLEETS

import spatial_redfish as sr
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.scenario.printing import to_toml

FISHED = sr.load_scenario(COD, NOISY | TWO_FLEETS | {"history.landings": {"all": [12] * 10}})
RATES = {
    f"rate{x}": sr.load_procedure("no-fishing", {"rule": "harvest-rate", "harvest_rate": x / 100}) for x in (0, 4, 15)
}
OWN = """
[objectives]
standard_marks = false
goal = "median_catch"

[objectives.metrics.keeps_most]
label = "Spawners <kept>, against no fishing"
of = "ssb"
relative_to = "no_fishing"
years = [2021, 2030]
pass_at_least = 0.6

[objectives.metrics.lean_years]
of = "catch"
below = 3
pass_at_most = 0.1
"""


def value(table, metric, procedure="rate15"):
    return table.query("metric == @metric and procedure == @procedure").value.item()


@pytest.fixture(scope="module")
def runs():
    return {name: sr.simulate(FISHED, procedure=RATES[name], replicates=40).sel(stock="cod") for name in RATES}


def test_declared_metrics_are_what_the_series_show(runs):
    run, points = runs["rate15"], sr.reference_points(FISHED)["cod"]
    future = run.sel(year=slice(2011, None))
    ssb, catch = future.ssb, future.landings
    cases = [
        ({"of": "ssb", "relative_to": "unfished", "over_years": "lowest"}, (ssb.min("year") / points["ssb0"]).mean()),
        (
            {"of": "ssb", "relative_to": "msy", "below": 0.9, "over_years": "highest"},
            (ssb < 0.9 * points["ssb_msy"]).any("year").mean(),
        ),
        ({"of": "ssb", "relative_to": "no_fishing", "last_years": 3}, (ssb / runs["rate0"].ssb)[:, -3:].mean()),
        (
            {"of": "biomass", "relative_to": "years", "reference_years": [2002, 2004], "over_years": "last"},
            (run.total_biomass[:, -1] / run.total_biomass[:, 1:4].mean("year")).mean(),
        ),
        ({"of": "catch", "relative_to": "msy", "years": [2012, 2013]}, catch[:, 1:3].mean() / points["msy"]),
        ({"of": "catch", "over_years": "total", "quantile": 0.25}, catch.sum("year").quantile(0.25)),
        ({"of": "fleet_catch", "fleet": "trawl", "projection_years": [1, 5]}, 0.25 * catch[:, :5].mean()),
        (
            {"of": "catch_change", "above": 0.1, "projection_years": [2, 99]},
            (abs(catch / catch.shift(year=1) - 1) > 0.1)[:, 1:].mean(),
        ),
        (
            {"of": "harvest_rate", "at_least": 0.2, "over_years": "total"},
            (future.harvest_rate >= 0.2).sum("year").mean(),
        ),
    ]
    objectives = {"metrics": {f"own{n}": settings for n, (settings, _) in enumerate(cases)}}
    table = sr.metrics_table(sr.evaluate(FISHED, RATES, replicates=40, objectives=objectives))
    for n, (settings, expected) in enumerate(cases):
        assert value(table, f"own{n}") == pytest.approx(float(expected), rel=1e-4) and expected > 0, settings
    quantiles = [value(table, name) for name in ("low_catch", "median_catch", "high_catch")]
    assert quantiles == pytest.approx(catch.mean("year").quantile([0.1, 0.5, 0.9]).values)
    alone = sr.simulate(FISHED, procedure=RATES["rate15"], replicates=40, overrides={"objectives": objectives})
    assert sr.metrics_table(as_study(alone)).value.values == pytest.approx(
        table.query("procedure == 'rate15'").value.values
    )


def test_the_standard_error_of_a_quantile_is_its_spread_over_samples():
    scores = np.random.default_rng(0).lognormal(size=(500, 400))
    values, errors = sr.Metric("median", None, quantile=0.5).estimate(scores)
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


@pytest.mark.parametrize("basis", ["msy", "unfished", "years", "no_fishing"])
def test_reference_points_are_shares_of_the_chosen_biomass(runs, basis, tmp_path):
    scenario = sr.load_scenario(FISHED, {"stocks.cod.reference_years": [2003, 2005]})
    objectives = {"reference": basis, "limit_share": 0.25, "upper_share": 0.5}
    study = sr.evaluate(scenario, RATES, replicates=40, objectives=objectives)
    points, ssb = sr.reference_points(FISHED)["cod"], runs["rate15"].ssb
    levels = {
        "msy": points["ssb_msy"],
        "unfished": points["ssb0"],
        "years": ssb[:, 2:5].mean("year"),
        "no_fishing": runs["rate0"].ssb,
    }
    np.testing.assert_allclose(study.lrp[0, ..., 0], 0.25 * levels[basis], rtol=1e-6)
    healthy = (ssb > 0.5 * levels[basis]).sel(year=slice(2021, None)).mean()
    assert value(sr.metrics_table(study), "above_usr_after_10") == pytest.approx(float(healthy))
    drawn = sr.figures.plot_ssb(study).get_lines()[-1].get_ydata()
    assert drawn[-1] == pytest.approx(np.median(study.lrp.values.reshape(40, -1)[:, -1]))


def test_a_study_s_own_objectives_decide_its_verdict_report_and_tuning(cli):
    Path("cod.toml").write_text(to_toml(FISHED))
    for name, rule in RATES.items():
        Path(f"{name}.toml").write_text(rule.definition)
    Path("study.toml").write_text(
        'models = ["cod.toml"]\nprocedures = ["rate0.toml", "rate4.toml", "rate15.toml"]\nreplicates = 40' + OWN
    )
    printed = cli("mse study.toml --out a --workers 1")
    table = pd.read_csv("a/metrics.csv").dropna(subset="passed")
    assert table.metric.unique().tolist() == ["keeps_most", "lean_years"]
    assert table.passed.tolist() == [True, False, True, True, False, True]
    assert "Only “rate4” fishes and meets" in printed and "(needed: at most 10%)" in printed
    page = Path("a/report.html").read_text(encoding="utf-8")
    assert "Spawners &lt;kept&gt;, against no fishing<br>(at least 60%)" in page and "(at least 95%)" not in page
    assert not re.search(r"\d cm|40 kt|mentella|Unit 1", re.sub(r'src=".*?"', "", page))
    ranks = pd.read_csv("a/ranks.csv").query("binding")
    assert ranks.pass_mark.tolist() == [0.6] * 3 + [0.1] * 3
    Path("own.toml").write_text(OWN)
    command = "tune rate4.toml --vary harvest_rate=0.02:0.2 --replicates 40 --workers 1 --models"
    assert (
        cli(f"{command} study.toml") == cli(f"{command} cod.toml --objectives own.toml") != cli(f"{command} cod.toml")
    )


def profit(outcome):
    return (outcome.catch - 100 * outcome.harvest_rate[..., 0]).mean(axis=1)


def test_metrics_in_python_are_scored_on_workers_and_honoured_by_tuning(runs):
    lowest = sr.Metric("lowest", lambda o: (o.ssb / o.no_fishing_ssb).min(axis=1), by_stock=True, pass_at_least=0.7)
    objectives = [lowest, sr.Metric("profit", profit, unit="$m"), {"standard_marks": False}]
    table = sr.metrics_table(
        sr.evaluate({"a": FISHED, "b": FISHED}, RATES, replicates=40, objectives=objectives, workers=2)
    )
    future = runs["rate15"].sel(year=slice(2011, None))
    expected = [
        (future.ssb / runs["rate0"].ssb).min("year").mean().item(),
        (future.landings - 100 * future.harvest_rate).mean().item(),
    ]
    assert [value(table.query("model == 'b'"), name) for name in ("lowest", "profit")] == pytest.approx(expected)
    found = sr.tune(RATES["rate4"], COD, {"harvest_rate": (0.01, 0.2)}, objectives=objectives, replicates=60)
    assert 0.7 < value(found.metrics, "lowest", "tuned") < 0.72
    greedy, frugal = (
        sr.tune(
            RATES["rate4"],
            COD,
            {"harvest_rate": (0.01, 0.2)},
            objectives=[objectives[1], {"goal": goal}],
            replicates=20,
        )
        for goal in ("mean_catch", "profit")
    )
    assert frugal.constants["harvest_rate"] < greedy.constants["harvest_rate"] and frugal.goal == "profit"


def test_the_command_takes_a_metric_from_a_python_file(cli):
    Path("own.py").write_text(
        "import spatial_redfish as sr\nbig = sr.Metric('big', lambda o: o.catch[:, 0], pass_at_least=4)"
    )
    printed = cli(
        "mse published --models om1 --procedures mp1,mp45 --objectives own.py:big --replicates 2 --no-report --out a"
    )
    assert pd.read_csv("a/metrics.csv").query("metric == 'big'").passed.tolist() == [False, True] and "big" in printed


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        ({"metrics": {"a": {"above": 1}}}, "a new metric needs a quantity"),
        ({"metrics": {"a": {"of": "catch", "relative_to": "lrp"}}}, "catch cannot be measured against lrp"),
        ({"metrics": {"a": {"of": "catch", "years": [2005, 2020]}}}, "must lie in 2011-2030"),
        ({"metrics": {"a": {"of": "ssb", "above": 1, "pass_at_least": 95}}}, "a mark from 0 to 1"),
        ({"metrics": {"a": {"of": "ssb", "length": 20}}}, 'goes with of = "share_below"'),
        ({"metrics": {"a": {"of": "ssb", "stocks": ["cd"]}}}, "Did you mean 'cod'"),
        ({"metrics": {"a": {"of": "ssb", "above": 1, "below": 2}}}, "excludes below"),
        ({"goal": "below_u_msy"}, "not a metric of all stocks together"),
        ({"reference": "years"}, "reference_years"),
        (sr.Metric("mean_catch", profit), "already a metric 'mean_catch'"),
        (sr.Metric("a", lambda o: o.catch), r"shape \(2, 20\), not \(2,\)"),
        (sr.Metric("a", lambda o: o.cach), "an outcome has no 'cach'"),
        (profit, r"sr.Metric\(name, function\)"),
    ],
)
def test_objectives_that_cannot_be_scored_are_refused(objectives, message):
    with pytest.raises(sr.InputError, match=message):
        sr.evaluate(COD, "no-fishing", replicates=2, objectives=objectives)


def test_a_standard_mark_can_be_moved_but_must_be_the_same_under_every_model():
    strict = sr.load_scenario(FISHED, {"objectives.metrics.below_u_msy.pass_at_least": 1}, name="strict")
    rules = [RATES["rate0"], sr.load_procedure(RATES["rate4"], {"harvest_rate": 0.12})]
    table = sr.metrics_table(sr.evaluate(strict, dict(zip("ab", rules, strict=True)), replicates=40))
    table = table.query("metric == 'below_u_msy'")
    assert table.passed.tolist() == (table.value == 1).tolist() and table.value.between(0.5, 0.999).any()
    with pytest.raises(sr.InputError, match="pass_at_least of the metric 'below_u_msy' differs under strict"):
        sr.evaluate([FISHED, strict], RATES)


def test_a_score_that_is_missing_never_passes():
    study = sr.evaluate(
        COD, "no-fishing", replicates=2, objectives=sr.Metric("a", lambda o: o.catch[:, 0] * np.nan, pass_at_least=0)
    )
    assert sr.metrics_table(study).query("metric == 'a'").passed.tolist() == [False]


def test_years_that_would_have_been_bad_anyway_are_not_due_to_fishing(runs):
    level = float(runs["rate0"].ssb.sel(year=slice(2011, None)).quantile(0.3))
    harm = {"metrics": {"harm": {"of": "ssb", "below": level, "due_to_fishing": True}}}
    table = sr.metrics_table(sr.evaluate(FISHED, RATES, replicates=40, objectives=harm))
    low = {name: float((run.ssb.sel(year=slice(2011, None)) < level).mean()) for name, run in runs.items()}
    assert (
        value(table, "harm", "rate0") == 0 < value(table, "harm", "rate4") == pytest.approx(low["rate4"] - low["rate0"])
    )


def test_a_trickle_after_a_closure_does_not_blow_up_the_measures_of_change():
    def landing(trickle):
        return lambda seen: {2011: 20.0, 2021: trickle, 2022: 20.0 * (trickle > 1e-3)}.get(seen.year, 0.0)

    change = {"objectives.metrics.swing": {"of": "catch_change"}}
    rules = {"shut": landing(0), "trickle": landing(1e-3), "reopened": landing(2e-3)}
    table = sr.metrics_table(sr.evaluate(sr.load_scenario(COD, change), rules, replicates=1))
    found = table.set_index(["metric", "procedure"]).value
    assert found["catch_variation"][["shut", "trickle"]].values == pytest.approx(1, abs=1e-3)
    assert found["swing", "reopened"] == pytest.approx(4 / 20)


def test_a_mean_that_one_future_makes_up_is_named():
    def lottery(outcome):
        return np.where(np.arange(len(outcome.catch)) == 3, 1e4, 1.0)

    with pytest.warns(sr.InputWarning, match="lottery: one future makes up most"):
        sr.evaluate(COD, "no-fishing", replicates=40, objectives=sr.Metric("lottery", lottery))


def test_the_unfished_biomass_is_one_number_which_an_unfished_stock_settles_at():
    lighter = {"years": [2003, 2300], "multiply": {"stocks.cod.growth.weight_coefficient": 0.6}}
    settings = {"changes.lighter": lighter, "objectives.reference": "unfished", "time.last_year": 2200}
    scenario = sr.load_scenario(COD, settings)
    run, printed = sr.simulate(scenario, replicates=1), sr.reference_points(scenario)["cod"]["ssb0"]
    assert [run.unfished_ssb.item(), run.lrp.item() / 0.4, run.ssb[0, -1].item()] == pytest.approx([printed] * 3)
