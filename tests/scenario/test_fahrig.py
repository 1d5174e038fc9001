"""Fahrig and Atkinson's model, and the engine's settings that it needs."""

from importlib import import_module

import numpy as np
import pytest
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.scenario import documents

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "validation")
    fahrig, conclusions, sensitivity, script = (
        import_module(f"fahrig_{name}") for name in ("runs", "conclusions", "sensitivity", "atkinson")
    )

STEADY = {
    "stocks.*.mortality_cv": 0,
    "stocks.*.movement.*.cv": 0,
    "stocks.*.recruitment.cv": 0,
    "stocks.*.recruitment.pulse_probability": 0,
}
HALF_YEAR = 0.01 ** (1 / 25)
"""Survival: the paper's formula."""


@pytest.fixture(scope="module")
def runs():
    return fahrig.run(fahrig.RUN_TYPES, 100)


@pytest.fixture
def paper(real_data):
    path = real_data.parent / "papers" / "fahrig-atkinson-1990.txt"
    if not path.is_file():
        pytest.skip("the paper is absent")
    return path


def verdicts(runs):
    return {claim.name: claim.verdict for claim in conclusions.claims(runs)}


def test_table_2_is_reproduced_but_for_the_run_types_that_the_manual_explains(runs, paper):
    errors = fahrig.errors(runs, fahrig.read_table_2(paper)).abs()
    assert len(errors) == 108 and (errors <= 0.25).mean() >= 0.83 and errors.median() < 0.1
    assert errors.loc[["1312", "1322"]].max() < 0.25


def test_the_text_as_written_does_not_give_table_2(paper):
    errors = fahrig.errors(fahrig.run(fahrig.RUN_TYPES, 16, as_written=True), fahrig.read_table_2(paper))
    assert (errors.abs() <= 0.25).mean() < 0.2


def test_table_2_exceeds_its_quota_only_where_the_whole_gulf_is_open_in_winter(runs, paper):
    taken = fahrig.quota_taken(fahrig.read_table_2(paper))
    assert {code[:2] for code, _ in taken[taken > 1.005].index} == {"23", "33"}
    assert fahrig.quota_taken(runs).max() < 1 + 1e-9


@pytest.mark.parametrize(
    ("name", "cells", "survival"), [("fahrig", 3, HALF_YEAR**2), ("fahrig-as-written", 1, HALF_YEAR)]
)
def test_unfished_abundance_has_the_mean_and_variance_of_theory(name, cells, survival):
    last = sr.simulate(name, replicates=1000, overrides={"stocks.*.mortality_cv": 0})["ssb"].isel(year=-1).values
    mean = cells * (0.7 * 10 + 0.3 * 40)
    variance = cells**2 * (0.7 * 10**2 + 0.3 * 40**2) * (1 + 0.3**2) - mean**2
    assert last.mean() == pytest.approx(mean / (1 - survival), rel=0.025)
    assert last.std() == pytest.approx(np.sqrt(variance / (1 - survival**2)), rel=0.06)


@pytest.mark.parametrize(("code", "half_years_left"), [("1311", 1.5), ("2311", 0.5)])
def test_the_catch_is_taken_in_mid_season_as_pope_has_it(code, half_years_left):
    run = sr.simulate(f"fahrig-{code}", replicates=1, overrides=STEADY).sum("stock").squeeze("replicate")
    expected = 60 / (1 - HALF_YEAR**2 + 0.2 * HALF_YEAR**half_years_left)
    assert run["ssb"].values[-1] == pytest.approx(expected, rel=1e-4)
    change = (run["recruits"] - run["killed"] - run["died"]).values
    np.testing.assert_allclose(np.diff(run["numbers"]), change[:-1], atol=1e-9)


@pytest.mark.parametrize(("season", "recruits"), [("summer", [10, 20]), (None, [30, 30])])
def test_a_cell_that_is_fished_out_loses_its_recruits(season, recruits):
    overrides = STEADY | {"stocks.*.recruitment.local_minimum_after": season}
    run = sr.simulate("fahrig-1112", replicates=1, overrides=overrides)
    np.testing.assert_allclose(run["recruits"][0, -1], recruits)


def test_a_stock_below_the_floor_never_recovers():
    def once(seen):
        return 1e6 * (seen.year == 5)

    for floor, extinct in ((0.01, 1), (0, 0)):
        model = sr.load_scenario("fahrig-2311+fahrig-as-written", {"stocks.*.recruitment.minimum_numbers": floor})
        metrics = sr.metrics_table(sr.evaluate(model, once, replicates=4))
        assert metrics.query("metric == 'extinction'")["value"].tolist() == [extinct, extinct]


@pytest.mark.parametrize(
    ("setting", "value", "cure"), [("local_minimum_after", "sumer", "summer"), ("minimum_numbers", 0, "above 0")]
)
def test_a_local_minimum_that_cannot_work_is_refused(setting, value, cure):
    with pytest.raises(sr.InputError, match=f"local_minimum_after.*{cure}"):
        sr.simulate("fahrig", overrides={f"stocks.*.recruitment.{setting}": value})


@pytest.mark.parametrize("code", ["1112", "1221", "2222", "2311", "3122", "3311"])
def test_the_digits_mean_what_the_paper_says(code):
    run = sr.simulate(f"fahrig-{code}", replicates=8, overrides={"stocks.*.recruitment.cv": 0})
    fished = run["catch"].groupby("area").sum().sum(["replicate", "year", "stock"]) > 0
    assert (
        set(run["season"].values[fished.any("area")])
        == [{"summer"}, {"winter"}, {"summer", "winter"}][int(code[0]) - 1]
    )
    assert (
        set(fished["area"].values[fished.any("season")]) == [{"upper"}, {"lower"}, {"upper", "lower"}][int(code[1]) - 1]
    )
    high = np.isin(run["recruits"].values.round(), [40, 80, 120])
    assert (high[..., 0] == high[..., 1]).all() == (code[2] == "2")
    np.testing.assert_allclose(run["catch_limit"][:, 1:], fahrig.RATES[code[3]] * run["ssb"].sum("stock")[:, 1:])


@pytest.mark.parametrize("name", ["fahrig-3112", "fahrig-3322+fahrig-as-written"])
def test_a_replicate_is_the_same_alone(name):
    assert sr.simulate(name, replicates=[17]).equals(sr.simulate(name, replicates=20).sel(replicate=[17]))


def test_the_conclusions_that_hold_and_those_that_do_not(runs):
    found = verdicts(runs)
    assert {found[name] for name in ("1a", "1c", "2a", "2c", "3c", "4b")} == {"supported"}
    assert {found[name] for name in ("3a", "3b", "4a")} == {"not supported"}


def test_the_conclusions_fail_when_the_run_types_are_swapped(runs):
    pairs = {"1321": "2321", "3121": "3221", "3311": "3321"}
    found = verdicts(runs.rename(index=pairs | {b: a for a, b in pairs.items()}, level="run_type"))
    assert {found[name] for name in ("1c", "2a", "2c", "3c")} == {"contradicted"}


def test_the_conclusions_follow_effects_that_are_planted(runs):
    planted = runs.copy()
    planted.loc[["1321", "3311"], fahrig.MEANS] *= 1.3
    planted.loc[["3322"], fahrig.MEANS] *= 2
    planted.loc[["3322"], "extinct"] = np.arange(100.0) % 2
    found = verdicts(planted)
    assert [found[name] for name in ("3a", "3b", "4a", "1a", "4b")] == 3 * ["supported"] + 2 * ["contradicted"]


def test_paired_intervals_cover_the_true_ratio_19_times_in_20():
    draws = np.random.default_rng(1).lognormal(0, 0.2, (1000, 3, 100))
    effects = (conclusions.relative(1.2 * shared * top, shared * bottom) for shared, top, bottom in draws)
    intervals = np.array([conclusions.Claim("", "", effect, (0, 1)).interval for effect in effects])
    assert 0.93 < np.mean((intervals[:, 0] < 0.2) & (intervals[:, 1] > 0.2)) < 0.97


def test_sensitivity_finds_that_abundance_is_proportional_to_recruitment():
    inputs = {
        "start": sensitivity.INPUTS["Initial numbers"],
        "recruits": sensitivity.scaled("recruitment.usual", "recruitment.pulse"),
    }
    ranked = sensitivity.rank(["3311"], 16, inputs)
    assert ranked["overall"].to_dict() == pytest.approx({"recruits": 1, "start": 0}, abs=1e-4)
    assert ranked.index[0] == "recruits"


def test_the_script_refuses_a_file_without_table_2(tmp_path, capsys):
    (tmp_path / "paper.txt").write_text("1111 1 1.0 2.0 3.0 4.0 5.0 6.0\n")
    with pytest.raises(SystemExit):
        script.main(["--paper", str(tmp_path / "paper.txt")])
    assert "1 rows of Table 2" in capsys.readouterr().err


def test_parts_can_be_extended_but_are_not_listed():
    assert "fahrig-upper" not in documents.built_in("scenario")
    assert sr.load_scenario("fahrig+fahrig-upper").closures["area"].places == ["lower"]


def test_the_study_ends_in_a_table_of_abundance_and_a_report(cli, tmp_path, runs):
    printed = cli("mse fahrig-atkinson --models fahrig-1112,fahrig-3321 --replicates 100 --workers 1 --out study")
    expected = runs.loc["1112"].mean()
    for text in (printed, (tmp_path / "study" / "report.html").read_text(encoding="utf-8")):
        assert (
            f"{expected['mentella']:.1f} ({expected['mentella_cv']:.0%})" in text and "LRP" not in text.split("<img")[0]
        )
