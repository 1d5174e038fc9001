"""The scripts and files that users copy."""

import runpy
from pathlib import Path

import pytest

SCENARIOS = Path(__file__).parents[1] / "scenarios"


@pytest.fixture
def script(monkeypatch, tmp_path):
    """Runs a script in `tmp_path`, and returns its variables."""
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(SCENARIOS / name), run_name="__main__")


def test_stronger_contraction_means_more_overfishing(script):
    scores = script("contraction_strength.py")["scores"].query("metric == 'below_u_msy' and stock == 'mentella'")
    assert scores.value.is_monotonic_decreasing and scores.passed.iloc[0] and not scores.passed.iloc[-1]
