"""Importing Stock Synthesis reports: made-up ones from a plain model, and real ones where they are at hand."""

import json
from pathlib import Path

import numpy as np
import peers
import pytest
from reference_models.synthesis import FIRST, YEARS, report

import spatial_redfish as sr
from spatial_redfish.conditioning.ss3.original import Original
from spatial_redfish.conditioning.ss3.report import Report

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")


@pytest.fixture
def imported(tmp_path):
    def run(text):
        (tmp_path / "Report.sso").write_text(text, encoding="utf-8")
        return sr.import_ss3(tmp_path / "Report.sso", tmp_path / "model")

    return run


@pytest.mark.parametrize(
    ("options", "youngest"),
    [
        ({}, 0),
        ({"pope": True}, 0),
        ({"spawn_month": 4, "discards": True}, 0),
        ({"spawn_month": 7}, 1),
        ({"late_settlement": True, "pope": True}, 1),
        ({"discards": True, "survival": 0.6}, 0),
    ],
)
def test_the_history_is_repeated(imported, options, youngest):
    text = report(**options)
    found = imported(text)
    assert found.differences["met"].all() and found.scenario.stocks["fish"].youngest_age == youngest
    rows = [line.split() for line in text.partition("SpawnBio")[2].partition("\n\n")[0].splitlines()[1:]]
    ssb = [sum(float(x[4]) for x in rows if x[1] == str(FIRST + n) and x[4] != "_") for n in range(YEARS)]
    run = sr.simulate(found.scenario, replicates=2)
    np.testing.assert_allclose(run["ssb"].sel(replicate=1, stock="fish")[:YEARS], ssb, rtol=0.002)
    assert list(found.scenario.fleets) == ["Trawl_fleet", "line"] and list(found.scenario.surveys) == ["Survey"]


def test_two_commands_lead_from_a_report_to_scored_rules(cli):
    Path("Report.sso").write_text(report(), encoding="utf-8")
    assert "2 morphs" in cli("import ss3 Report.sso --out hake")
    assert Path("hake/history.png").stat().st_size > 10_000
    rules = "constant-catch,index-target,index-slope,hockey-stick"
    cli(f"mse hake/scenario.toml --procedures {rules} --replicates 5 --workers 1 --no-report --out scored")
    study = sr.open_results("scored")
    assert study["model"].values.tolist() == ["hake"] and not study["failed"].any()
    assert json.loads(cli("reference-points hake/scenario.toml --json"))["fish"]["msy"] > 0
    assert "already exists" in cli("import ss3 Report.sso --out hake", fails=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "year,catch\n2001,5\n", "not a Stock Synthesis report"),
        (lambda text: text.replace("V3.30", "V3.11"), "from Stock Synthesis 3.11"),
        (lambda text: report(function=7), "survival-based, cannot be represented"),
        (lambda text: text.replace("3 SR_sigmaR", "4 M2_pred1 0.1\n3 SR_sigmaR"), "predator fleet"),
        (lambda text: text.replace("SSB_Virgin ", "SSB_Virgin 1"), "counts males"),
        (lambda text: text.replace("0.25 0.75", "0.25 0.25"), "last 6 months"),
        (lambda text: text.replace("Y CATCH_AT", "N CATCH_AT").replace("\nCATCH_AT_AGE", "\nX"), "detailed output"),
        *((lambda text, n=n: text[: len(text) * n // 20], "cut off") for n in (1, 3, 6, 9, 12, 15, 18, 19)),
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "cut off"),
    ],
)
def test_what_cannot_be_imported_gets_one_error_and_leaves_nothing(imported, tmp_path, change, message):
    with pytest.raises(sr.InputError, match=f"Report.sso: .*{message}"):
        imported(change(report()))
    assert not (tmp_path / "model").exists()


def test_a_history_that_we_cannot_repeat_is_warned_of(imported):
    text = report()
    with pytest.warns(sr.InputWarning, match="differs from the original's by"):
        imported(text.replace("\n1 1 1 0.45 ", "\n1 1 1 1.45 "))


@pytest.fixture(scope="module")
def folder(real_data):
    if not (found := real_data.parent / "peers").is_dir():
        pytest.skip("the other programs' results are absent")
    return found


@pytest.mark.parametrize("name", peers.NAMES)
def test_other_programs_are_matched(folder, name):
    differences = peers.differences(folder, name)
    assert {"spawning biomass", "MSY"} <= set(differences.index)
    assert differences["met"].all(), differences


def test_a_curve_by_length_gives_the_selectivity_at_age_that_the_report_does(folder, monkeypatch):
    original = Original(Report(folder / "ss3-widow-rockfish" / "Report.sso"))
    stated = original.selex("Asel2", 2)[-2]
    monkeypatch.setattr(original, "has_selex", lambda factor, _: factor != "Asel2")
    np.testing.assert_allclose(original.survey_gear(2)[0][-2], stated, atol=2e-3)
