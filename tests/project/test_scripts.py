"""The scripts and files that users copy."""

import runpy
from pathlib import Path

import pytest
from places import ROOT

SCENARIOS = ROOT / "scenarios"


@pytest.fixture
def script(monkeypatch, tmp_path):
    """Runs a script in `tmp_path`, and returns its variables."""
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(SCENARIOS / name), run_name="__main__")


def test_stronger_contraction_means_more_overfishing(script):
    scores = script("contraction_strength.py")["scores"].query("metric == 'below_u_msy' and stock == 'mentella'")
    assert scores.value.is_monotonic_decreasing and scores.passed.iloc[0] and not scores.passed.iloc[-1]


def test_a_winter_closure_moves_the_catch(script):
    open_run, closed = script("winter_closure.py")["runs"].values()
    winter = {"year": 2030, "season": "winter", "cell": "cabot_strait_deep"}
    assert open_run.catch.sel(winter).sum() > 0 == closed.catch.sel(winter).sum()
    assert closed.landings.sel(year=2030).mean() == pytest.approx(
        float(open_run.landings.sel(year=2030).mean()), rel=0.02
    )


@pytest.mark.slow
def test_deeper_fishing_takes_less_s_fasciatus(script):
    shares = script("depth_targeting.py")["fasciatus_share"]
    assert shares.is_monotonic_decreasing and shares.iloc[-1] < 0.6 * shares.iloc[0]


def test_the_users_rule_runs_under_both_models(script):
    study = script("own_rule.py")["study"]
    assert not study.failed.any() and (study.catch.sel(procedure="cautious", year=2030).sum("stock") > 0).all()


def test_catch_rates_are_hyperstable_beside_a_hyperdepleted_survey(script):
    rate, index, _, static_rate, static_index, _ = script("hyperstability.py")["slopes"].values()
    assert rate < 0.55 and index > 2 and [static_rate, static_index] == pytest.approx([1, 1], abs=0.15)
    assert Path("hyperstability.png").is_file()
