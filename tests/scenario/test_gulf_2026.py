"""The models of the Gulf to 2026 follow what has been observed."""

import numpy as np
import pandas as pd
import pytest
from places import ROOT

import spatial_redfish as sr

SHIPPED = ROOT / "scenarios" / "gulf-2026"
EXACT = {"history.uncertainty": False, "surveys.*.species.*.error_sd": 0.0}
TOTALS = {2017: 2512, 2019: 4300, 2021: 3300, 2023: 2500, 2024: 1900}
"""Unit 1, kt, from DFO."""


def central(name, overrides=()):
    return sr.simulate(name, replicates=1, overrides=EXACT | dict(overrides)).sel(replicate=0)


def index(run, survey="unit1"):
    return run["index"].sel(survey=survey).sum("species")


def test_it_follows_the_collapse_the_rise_and_the_fall():
    found = index(central("gulf-2026"))
    real = {1990: 829, 1992: 414, 1995: 92, 2000: 85} | TOTALS
    assert found.sel(year=list(real)).values == pytest.approx(list(real.values()), rel=0.3)


def test_the_giants_are_as_small_as_the_real_ones():
    run = central("gulf-2026", {"surveys.unit1.tows": {"count": 60, "catch_cv": 0, "fish_measured": 10**6}})
    numbers = run.survey_numbers.sel(survey="unit1").sum("species")
    modes = {
        2015: 17,
        2017: 20,
        2019: 22,
        2020: 23,
        2023: 25,
        2024: 25,
        2025: 26,
    }  # in Unit 1, and then on the 4V shelf
    assert numbers.sel(year=list(modes)).idxmax("length_cm").values == pytest.approx(list(modes.values()), abs=1.5)
    weights = (numbers * numbers.length_cm**3.193).sel(year=2017)
    assert weights.sel(length_cm=slice(22, None)).sum() / weights.sum() == pytest.approx(0.29, abs=0.08)


@pytest.mark.parametrize("name", ["gulf-2026", "gulf-2026-died", "gulf-2026-left"])
def test_the_index_falls_by_a_third(name):
    assert index(central(name)).sel(year=2024) < 2 / 3 * index(central(name)).sel(year=2019)
    uncertain = index(sr.simulate(name, replicates=100, overrides=EXACT | {"history.uncertainty": True}))
    assert (uncertain.sel(year=2024) / uncertain.sel(year=2019)).median() < 2 / 3


def test_only_unit_2_tells_deaths_from_departure():
    died, left = central("gulf-2026-died"), central("gulf-2026-left")
    assert index(left).sel(year=2024).item() == pytest.approx(index(died).sel(year=2024).item(), rel=0.15)
    assert index(left, "unit2").sel(year=2024) > 2 * index(died, "unit2").sel(year=2024)


def test_the_landings_of_2026_are_marked_assumed():
    run, marks = central("gulf-2026"), sr.load_scenario("gulf-2026").marks
    assert run.landings.sel(year=[2025, 2026]).values == pytest.approx(13.8, rel=0.02)
    assert (
        marks["time.first_projection_year"].startswith("assumed") and "2026 are assumed" in marks["history.conditioned"]
    )


def test_a_clone_can_add_a_survey_and_refit(cli):
    """Only the loss is estimated, to be quick. A low survey in 2025 raises it."""
    table = pd.read_csv(SHIPPED / "index.csv")
    added = table.query("survey == 'unit1' and species == 'all' and year == 2024").assign(year=2025, index=700)
    pd.concat([table, added]).to_csv("index.csv", index=False)
    before = sr.load_scenario(f"gulf-2026+{SHIPPED / 'fit.toml'}")
    loss = {"conditioning.estimate": None, "conditioning.estimate.loss": {"settings": ["stocks.*.losses.*.rate"]}}
    fit = sr.condition(before, index="index.csv", draws=2, retrospective=0, overrides=loss)
    assert fit.estimates.estimate[0] > 1.2 * before.stocks["mentella"].losses["since_2020"].rate
    assert "The landings of 1951-2026 are those of the conditioned model." in fit.notes


def test_the_shipped_summaries_are_what_the_script_makes(real_data, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "remake_fitted_values")
    import gulf_2026_data

    for name, make in (("index", gulf_2026_data.indices), ("lengths", gulf_2026_data.lengths)):
        shipped, made = pd.read_csv(SHIPPED / f"{name}.csv"), make(real_data)
        np.testing.assert_allclose(shipped.select_dtypes("number"), made.select_dtypes("number"))
