"""Files that earlier releases stored still open whole. The folder of each format version is never rewritten."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.studies.execution import workers


@pytest.fixture
def stored(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "format1", ".", dirs_exist_ok=True)


@pytest.fixture(params=["format1", "engine2"])
def unfinished(stored, request):
    """The same study, as each release left it."""
    shutil.copytree(ROOT / "tests" / "stored" / request.param, ".", dirs_exist_ok=True)


def test_a_scenario_with_its_map_and_conditioned_model_repeats_its_stored_run(stored):
    again = sr.simulate("scenario.toml", procedure="procedure.toml", replicates=2)
    with sr.open_results("run") as run:
        for name in ("biomass", "catch", "ssb", "index", "catch_limit"):
            np.testing.assert_allclose(again[name], run[name], rtol=1e-9)
        assert run.catch.sum() > 0


@pytest.mark.parametrize("folder", ["run", "study"])
def test_results_make_a_report_and_tables(stored, cli, folder):
    cli(f"report {folder}")
    cli(f"export {folder} --out tidy")
    assert "Where the fish are" in Path(folder, "report.html").read_text(encoding="utf-8")
    assert pd.read_csv("tidy/ssb.csv").ssb.min() > 0


def test_an_unfinished_study_resumes_without_repeating_its_piece(stored, cli, monkeypatch):
    monkeypatch.setattr(workers, "run_piece", None)
    cli("mse study.toml --out unfinished --no-report --workers 1")
    with sr.open_results("unfinished") as resumed, sr.open_results("study") as finished:
        np.testing.assert_array_equal(resumed.ssb, finished.ssb)
        pd.testing.assert_frame_equal(sr.metrics_table(resumed), sr.metrics_table(finished))


def test_one_of_the_second_release_is_completed_as_it_was(stored, cli, monkeypatch):
    shutil.copytree(ROOT / "tests" / "stored" / "engine2", ".", dirs_exist_ok=True)
    monkeypatch.setattr(workers, "run_piece", None)
    cli("mse study.toml --out unfinished --no-report --workers 1")
    pd.testing.assert_frame_equal(pd.read_csv("unfinished/metrics.csv"), pd.read_csv("study/metrics.csv"))


def test_an_earlier_engine_s_pieces_are_never_mixed_with_new_ones_and_never_lost(unfinished, cli):
    piece = Path("unfinished/unfinished-study/model0-from0.npz")
    piece.rename(piece.with_stem("model0-from16"))
    assert "other settings" in cli("mse study.toml --out unfinished --seed 2", fails=True)
    for folder in ("unfinished", "fresh"):
        cli(f"mse study.toml --out {folder} --no-report --workers 1")
    assert Path("unfinished/metrics.csv").read_text() == Path("fresh/metrics.csv").read_text()
    assert Path("unfinished/earlier-pieces-1/model0-from16.npz").exists()


def test_old_results_keep_the_metrics_that_they_were_scored_on(stored):
    with sr.open_results("study") as study, sr.open_results("run") as run:
        table = sr.metrics_table(study).query("procedure == 'procedure'")
        rescored = sr.metrics_table(as_study(run))
    assert table.metric.tolist() == rescored.metric.tolist() and len(table) == 21 and table.passed.count() == 5
    assert rescored.value.values == pytest.approx(table.value.values)


def test_a_conditioned_model_of_format_1_keeps_the_history_that_it_was_fitted_with(stored):
    """Its year classes all took sigma's correction, listed or not."""
    overrides = {"history.uncertainty": False, "stocks.fish.recruitment": {"strengths": [1.0], "sigma": 1}}
    assert sr.build_model("scenario.toml", overrides=overrides).world.year_classes["fish"][:5] == pytest.approx(
        np.exp(-0.5)
    )


def test_a_conditioned_model_of_format_2_repeats_its_stored_run():
    folder = ROOT / "tests" / "stored" / "format2"
    again = sr.simulate(folder / "scenario.toml", replicates=2)
    with sr.open_results(folder / "run") as run:
        for name in ("biomass", "fleet_catch", "ssb"):
            np.testing.assert_allclose(again[name], run[name], rtol=1e-9)
        assert (run.fleet_catch.sel(year=2005) > 0).all()
