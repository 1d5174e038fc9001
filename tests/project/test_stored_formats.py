"""Files that earlier releases stored still open whole. The folder of each format version is never rewritten."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.studies.execution import workers


@pytest.fixture
def stored(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "format1", ".", dirs_exist_ok=True)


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
