"""The headline figures of the manual, and the sentences that answer a study's question."""

import re

import pytest
from places import ROOT

import spatial_redfish as sr
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.study_question import answer
from spatial_redfish.scenario.study import load_study

SETTINGS = load_study("range-contraction").settings


def rows(page):
    found = re.findall(r"(?m)^\| `([\w-]+)`.*\| (\d+) \| ([\d.]+)% \|$", (ROOT / page).read_text(encoding="utf-8"))
    assert len(found) >= 3
    return {name: (float(catch), float(share)) for name, catch, share in found}


def scores(study):
    return sr.metrics_table(study).set_index(["procedure", "metric"]).sort_index().value


def test_the_readme_gives_the_main_jobs_figures():
    main, stated = load_study("reopening"), rows("README.md")
    table = scores(sr.evaluate(main.core, list(stated), replicates=main.settings.replicates, seed=main.settings.seed))
    for name, (catch, risk) in stated.items():
        assert table[name, "median_catch"].mean() == pytest.approx(catch, abs=0.55)
        assert 100 * table[name, "pushed_below_lrp"].max() == pytest.approx(risk, abs=0.55)


@pytest.fixture(scope="module")
def study():
    procedures = list(rows("docs/range-contraction.md"))
    return sr.evaluate(SETTINGS.core, procedures, replicates=SETTINGS.replicates, seed=SETTINGS.seed)


@pytest.mark.slow
def test_the_manual_gives_the_figures_of_2018(study):
    table = scores(study)
    for name, (catch, healthy) in rows("docs/range-contraction.md").items():
        assert table[name, "mean_catch"].mean() == pytest.approx(catch, abs=0.55)
        assert 100 * table[name, "above_usr_after_10"].min() == pytest.approx(healthy, abs=0.1)


@pytest.mark.slow
def test_the_stated_gain_is_that_of_the_yearly_catches(study):
    asked = study.assign_attrs(question=SETTINGS.question.model_dump_json())
    (sentence,) = answer(Summary(asked), safe=["deep-rate"], unsafe=["mp29", "mp45"])
    gain, low, high = map(int, re.findall(r"([+-]\d+)%", sentence))
    catch = study.catch.sel(year=slice(2018, None)).sum(["model", "replicate", "year", "stock"])
    expected = 100 * float(catch.sel(procedure="deep-rate") / catch.sel(procedure="mp29") - 1)
    assert sentence.startswith("Against “Published rule 29”")
    assert gain == pytest.approx(expected, abs=0.6) and low <= gain <= high
