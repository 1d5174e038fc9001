"""Surveys by the tow, misidentification and missed years."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from worlds import pond, stock

import spatial_redfish as sr
from spatial_redfish.geography.tow_design import Design
from spatial_redfish.numerics.streams import Streams
from spatial_redfish.results.simulated_tows import simulated_tows
from spatial_redfish.scenario.surveys import Tows
from spatial_redfish.tables.tows import stratified
from spatial_redfish.tables.tows.reader import read_tows

TOWS = {"count": 30, "catch_cv": 1.0, "half_empty_density": 2e4}
SHORT = {"time.last_year": 2028}


def surveyed(cells=3, **survey):
    stocks = {name: stock(movement={"all": {"depth": depth}}) for name, depth in (("fish", 150.0), ("other", 300.0))}
    gear = {"fish": {"catchability": 2.0, "large_from": 25.0, "large_catchability": 0.5}, "other": {}}
    return pond(cells, stocks=stocks, surveys={"unit1": {"season": "b", "species": gear, **survey}})


@pytest.fixture(scope="module")
def gulf():
    return sr.simulate("gulf+tows", procedure="mp45", replicates=3, overrides=SHORT)


def test_the_estimate_and_its_variance_are_unbiased_under_the_fitted_patchiness():
    settings = sr.load_scenario("gulf+tows").surveys["unit1"].tows
    area, density = np.array([6e4, 4e4, 2e3, 3e3]), np.array([300.0, 2000.0, 50.0, 4000.0])
    design, surveys = Design.over(settings, np.arange(4), np.arange(1, 5), area), 20_000
    cell, luck = design.fish(Streams(1, np.arange(surveys)), "test", np.tile(density[:, None], (1, 1, surveys)))
    tows = density[cell] * luck[0], design.stratum, area
    estimate, error = stratified.biomass(*tows), stratified.standard_error(*tows)
    chance = 1 / (1 + (settings.half_empty_density / density) ** settings.occupancy_slope)
    each, counts = area * density / 1e6, np.bincount(design.stratum)
    variance = (each**2 * ((1 + settings.catch_cv**2) / chance - 1) / counts).sum()
    assert (luck == 0).mean() == pytest.approx(1 - chance[design.stratum].mean(), abs=0.002)
    assert estimate.mean() == pytest.approx(each.sum(), abs=4 * np.sqrt(variance / surveys))
    assert (estimate.var(), (error**2).mean()) == pytest.approx((variance, variance), rel=0.05)
    low, high = stratified.interval(estimate, error)
    assert 0.87 < ((low < each.sum()) & (each.sum() < high)).mean() < 0.95


def test_tows_follow_area_with_two_in_the_smallest_stratum():
    design = Design.over(Tows(count=32, catch_cv=1), np.arange(3), np.arange(1, 4), np.array([1.0, 100.0, 200.0]))
    assert np.bincount(design.stratum).tolist() == [2, 10, 20]


@pytest.mark.parametrize("cells", [3, 40])
def test_indices_and_lengths_are_unbiased_whether_strata_are_cells_or_groups(cells):
    run, exact = sr.simulate(surveyed(cells, tows=TOWS), replicates=400), sr.simulate(surveyed(cells), replicates=400)
    assert run.stratum.max() == 3 if cells == 3 else run.stratum.max() == 10
    numbers = run.survey_numbers.sel(species="other", survey="unit1")
    alive = exact.numbers.sel(stock="other") * np.exp(-0.2 / 3)
    weighed = (numbers * 1e-5 * run.length_cm**3).sum("length_cm") / exact.large_index.sel(species="other")
    for ratio in (
        run["index"] / exact["index"],
        run.large_index / exact.large_index,
        numbers.sum("length_cm") / alive,
        weighed,
    ):
        assert (ratio.std(["replicate", "year"]) > 0.05).all()
        assert (abs(ratio.mean(["replicate", "year"]) - 1) < 4 * ratio.std(["replicate", "year"]) / 3200**0.5).all()


def test_a_replicate_is_the_same_alone_and_meets_the_same_luck_under_any_procedure(gulf):
    alone = sr.simulate("gulf+tows", procedure="mp45", replicates=[2], overrides=SHORT)
    xr.testing.assert_equal(alone, gulf.sel(replicate=[2]))
    for ours, theirs in zip(*(simulated_tows(run, survey="unit2", replicate=2) for run in (alone, gulf)), strict=True):
        pd.testing.assert_frame_equal(ours, theirs)
    unfished = sr.simulate("gulf+tows", procedure="no-fishing", replicates=3, overrides=SHORT)
    ratio = (gulf.tow_density / unfished.tow_density).sel(year=2028, survey="unit1", species="mentella")[0]
    ratio = ratio.where(np.isfinite(ratio) & (ratio > 0)).groupby(gulf.tow_cell.sel(year=2028, survey="unit1")[0])
    assert ratio.std().max() < 1e-5 and abs(ratio.mean() - 1).max() > 0.01


def test_a_study_sees_the_same_tows_as_a_run(gulf):
    study = sr.evaluate(sr.load_scenario("gulf+tows"), "mp45", replicates=3).squeeze()
    years = {"year": slice(2018, 2028)}
    np.testing.assert_allclose(study.catch_limit.sel(years), gulf.catch_limit.sel(years), rtol=1e-6)


def test_tows_lie_in_their_cells(gulf):
    tows, strata = simulated_tows(gulf, survey="unit1")
    shapes = {each["properties"].get("name"): each["geometry"] for each in json.loads(gulf.attrs["map"])["features"]}
    for stratum, each in tows.groupby("stratum"):
        (cell,) = gulf.cell.values[gulf.stratum.sel(survey="unit1") == stratum]
        assert shapely.intersects_xy(shapely.geometry.shape(shapes[cell]), each.lon_deg, each.lat_deg).all()
    assert len(strata) == 4 and tows.lon_deg.is_unique and set(tows.vessel) == {"simulated"}


def test_simulated_tables_have_the_real_columns(gulf, real_data):
    for table, name in zip(simulated_tows(gulf, survey="unit1"), ("tows_1990_2018", "strata"), strict=True):
        assert list(table) == list(pd.read_csv(real_data / f"unit1_survey_{name}.csv", nrows=0))


def test_the_files_of_a_run_give_back_its_index(cli, tmp_path):
    options = "--out out --replicates 2 --set time.last_year=2028"
    cli(f"run gulf+tows {options} --set surveys.unit1.miss_probability=0.5")
    out = tmp_path / "out"
    found = read_tows(out / "simulated_tows_unit1.csv", strata=out / "simulated_strata_unit1.csv").biomass()
    with sr.open_results(out) as run:
        index = run["index"].sel(survey="unit1", replicate=0).dropna("year").sum("species")
        assert len(simulated_tows(run, survey="unit1")[0]) == found.tows.sum()
    assert found.year.tolist() == index.year.values.tolist() and 34 < len(found) < 45
    np.testing.assert_allclose(found.biomass_kt, index, rtol=1e-6)
    cli(f"run gulf {options} --overwrite")
    assert not list(out.glob("*.csv"))


def test_strata_hold_when_coverage_changes():
    fewer = {"changes.cut": {"years": [4, 5], "set": {"surveys.unit1.places": ["c5", "c6", "c30"]}}}
    run = sr.simulate(surveyed(40, tows=TOWS), replicates=1, overrides=fewer)
    tows, strata = simulated_tows(run, survey="unit1", species="fish")
    tows["year"] += 2000
    found = read_tows(tows, strata=strata).biomass()
    np.testing.assert_allclose(found.biomass_kt, run["index"].sel(species="fish").squeeze(), rtol=1e-6)
    assert found.fished_area_share[3] == pytest.approx((6 + 7 + 31) / 820)


@pytest.mark.parametrize("tows", [None, TOWS])
def test_misidentification_moves_fish_between_species(tows):
    mistakes = {"surveys.unit1.species.fish.mistaken_for": {"other": 0.25}}
    true, seen = (sr.simulate(surveyed(tows=tows), replicates=2, overrides=each) for each in ({}, mistakes))
    for name in ("index", "large_index", *(("tow_density", "survey_numbers") if tows else ())):
        np.testing.assert_allclose(seen[name].sel(species="fish"), 0.75 * true[name].sel(species="fish"), rtol=1e-6)
        np.testing.assert_allclose(seen[name].sum("species"), true[name].sum("species"), rtol=1e-6)
    with pytest.raises(sr.InputError, match="mistaken_for: 'cod' is not another"):
        sr.load_scenario(surveyed(), {"surveys.unit1.species.fish.mistaken_for": {"cod": 0.1}})


def test_each_replicate_is_managed_on_the_years_that_it_did_not_miss(tmp_path):
    rule = tmp_path / "both.toml"
    rule.write_text('extends = "mp1"\nsurveys = ["unit1", "unit2"]\n')
    options = {"procedure": str(rule), "overrides": {"surveys.*.miss_probability": 0.6}}
    run = sr.simulate("om1", replicates=60, **options)
    missed = run["index"].sel(survey="unit1").isnull()
    assert missed.sel(year=slice(2018, None)).mean() == pytest.approx(0.6, abs=0.04)
    assert not missed.sel(year=slice(1984, 2017)).any() and (missed[0] != missed[1]).any()
    for replicate in (0, 1, 7):
        alone = sr.simulate("om1", replicates=[replicate], **options)
        xr.testing.assert_equal(alone.catch_limit, run.catch_limit.sel(replicate=[replicate]))
