"""The headline figures of the README, and the sentences that answer the study's question."""

import re

import pytest
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.results.study_question import answer
from spatial_redfish.scenario.study import load_study

README = (ROOT / "README.md").read_text(encoding="utf-8")
ROWS = {name: figures for name, *figures in re.findall(r"(?m)^\| `([\w-]+)`.*\| (\d+) \| ([\d.]+)% \|$", README)}
SETTINGS = load_study("range-contraction").settings


@pytest.fixture(scope="module")
def study():
    return sr.evaluate(SETTINGS.core, list(ROWS), replicates=SETTINGS.replicates, seed=SETTINGS.seed)


def test_the_readme_gives_the_main_jobs_figures(study):
    assert len(ROWS) >= 3
    table = sr.metrics_table(study).set_index(["procedure", "metric"]).sort_index().value
    for name, (catch, healthy) in ROWS.items():
        assert table[name, "mean_catch"].mean() == pytest.approx(float(catch), abs=0.55)
        assert 100 * table[name, "above_usr_after_10"].min() == pytest.approx(float(healthy), abs=0.1)


def test_the_stated_gain_is_that_of_the_yearly_catches(study):
    asked = study.assign_attrs(question=SETTINGS.question.model_dump_json())
    (sentence,) = answer(asked, SETTINGS.core, safe=["deep-rate"], unsafe=["mp29", "mp45"])
    gain, low, high = map(int, re.findall(r"([+-]\d+)%", sentence))
    catch = study.catch.sel(year=slice(2018, None)).sum(["model", "replicate", "year", "stock"])
    expected = 100 * float(catch.sel(procedure="deep-rate") / catch.sel(procedure="mp29") - 1)
    assert sentence.startswith("Against mp29, the established procedure that comes closest")
    assert gain == pytest.approx(expected, abs=0.6) and low <= gain <= high
