"""What earlier releases taught still works, and today's manual and scripts teach public names only."""

import re
import subprocess
import sys
from importlib import import_module
from importlib.resources import files

import pytest
from places import ROOT

import spatial_redfish as sr

EXPORTED = """Closure Decision InputError Observations advise animate assess_contraction build_geography build_model
condition evaluate export_csv fit load_scenario metrics_table open_results read_tows reference_points simulate
simulated_tows tune __version__"""
DRAWN = """draw_map plot_catch plot_catch_rate plot_convergence plot_fit plot_index plot_kobe plot_residuals plot_ssb
plot_tradeoff plot_worms write_report"""
TAUGHT = {
    "assessment.models.fit": sr.fit,
    "figures.maps.draw_map": sr.figures.draw_map,
    "figures.style.COLOURS": sr.figures.COLOURS,
    "figures.style.plain_log_ticks": sr.figures.plain_log_ticks,
    "studies.sampled.sample": sr.assessment_data,
    "tables.preparation.cohorts.remove_cohorts": sr.prepare.remove_cohorts,
    "tables.preparation.depth_split.split_by_depth": sr.prepare.split_by_depth,
    "tables.preparation.fin_rays.shares_from_rays": sr.prepare.shares_from_rays,
    "tables.preparation.periods.selectivity_periods": sr.prepare.selectivity_periods,
    "tables.preparation.strong_cohorts.strong_cohort_prior": sr.prepare.strong_cohort_prior,
    "tables.preparation.survey_split.split_catch": sr.prepare.split_catch,
    "tables.preparation.survey_split.split_lengths": sr.prepare.split_lengths,
}


def test_every_released_export_is_there():
    for package, names in ((sr, EXPORTED), (sr.figures, DRAWN)):
        assert set(names.split()) <= set(package.__all__)
        assert all(getattr(package, name) for name in package.__all__)


@pytest.mark.parametrize("path", TAUGHT)
def test_a_deep_import_is_the_public_name(path):
    module, _, name = path.rpartition(".")
    assert getattr(import_module(f"spatial_redfish.{module}"), name) is TAUGHT[path]


def test_a_moved_module_can_be_the_first_import_and_is_run_once():
    code = """
import spatial_redfish.tables.preparation.cohorts
from spatial_redfish.tables.preparation import periods
assert spatial_redfish.tables.preparation.cohorts is spatial_redfish.prepare.cohorts
assert periods.__spec__.name == "spatial_redfish.prepare.periods"
"""
    subprocess.run([sys.executable, "-c", code], check=True)
    with pytest.raises(ModuleNotFoundError):
        import_module("spatial_redfish.tables.preparation.absent")


def test_versions_are_compared_alike_by_either_name():
    from spatial_redfish.assessment.delay_difference import compare_versions

    data = sr.assessment_data(sr.simulate("om1", replicates=1), last_year=2000)
    given = {"catch": data.catch, "index": data.index, "versions": ["proportional", "summed"], "profile": False}
    old, new = compare_versions(**given), sr.compare_versions("delay-difference", **given)
    assert old.fits["proportional"].aic == new.fits["proportional"].aic and list(new.skipped) == ["summed"]
    with pytest.raises(sr.InputError, match="Use fit for each"):
        sr.compare_versions("schaefer", **given)


def test_the_packaged_map_is_where_it_was_and_has_a_public_reader():
    assert (files("spatial_redfish.geography") / "maps/gulf.geojson").is_file()
    sr.load_map("gulf")["features"].clear()
    assert sum(each["properties"]["kind"] == "cell" for each in sr.load_map("gulf")["features"]) == 8


def test_the_manual_and_the_scripts_use_public_names_only():
    public = {"": sr.__all__, ".figures": sr.figures.__all__, ".prepare": sr.prepare.__all__}
    for path in (
        ROOT / "README.md",
        *(x for x in ROOT.glob("docs/*.md") if x.stem != "api"),
        *ROOT.glob("scenarios/*.py"),
    ):
        text = path.read_text(encoding="utf-8")
        assert set(re.findall(r"spatial_redfish((?:\.\w+)+)", text)) <= set(public), path
        for module, names in re.findall(r"from spatial_redfish(\S*) import (.*)", text):
            assert set(names.split(", ")) <= set(public[module]), path
        assert set(re.findall(r"\bsr\.([a-z]\w+)", text)) <= set(sr.__all__), path
