"""Importing Stock Synthesis reports: made-up ones from a plain model, and real ones where they are at hand."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import peers
import pytest
from reference_models.synthesis import FIRST, YEARS, Forecast, M, edited, report

import spatial_redfish as sr
from spatial_redfish.conditioning.ss3.original import Original
from spatial_redfish.conditioning.ss3.report import Report
from spatial_redfish.conditioning.ss3.surveys import survey_gear

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")


@pytest.mark.parametrize(
    ("options", "youngest"),
    [
        ({}, 0),
        ({"pope": True}, 0),
        ({"spawn_month": 4, "discards": True}, 0),
        ({"spawn_month": 7}, 1),
        ({"late_settlement": True, "pope": True}, 1),
        ({"discards": True, "survival": 0.6}, 0),
        ({"moving": False}, 0),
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


def spoiled(text, section, column, **where):
    return edited(text, section, lambda row: [row | {column: "-nan"} if where.items() <= row.items() else row])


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
        (lambda text: text.replace("3 SR_sigmaR 0.5", "3 SR_other 0.5"), "lacks SR_sigmaR"),
        (lambda text: text.replace("SR_sigmaR 0.5", "SR_sigmaR -nan"), "no value for SR_sigmaR"),
        (lambda text: spoiled(text, "TIME_SERIES", "retain(B):_1", Yr="2005"), r"retain.b.:_1 in 2005"),
        (lambda text: spoiled(text, "TIME_SERIES", "SpawnBio", Yr="2007", Area="2"), "spawnbio in 2007"),
        (lambda text: spoiled(text, "MOVEMENT", "3", Seas="1"), "MOVEMENT has a share that is not a number"),
        (lambda text: spoiled(text, "INDEX_2", "SE", Yr="2003"), "no sound se for fleet 3 in 2003"),
        (lambda _: spoiled(report(forecast=Forecast()), "NUMBERS_AT_AGE", "2", Yr="2016"), "no sound row .* of 2016"),
        (lambda _: report(moving=False).replace("3 SR_s", "4 MoveParm_A 1\n3 SR_s"), "no section MOVEMENT"),
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "cut off"),
    ],
)
def test_what_cannot_be_imported_gets_one_error_and_leaves_nothing(imported, tmp_path, change, message):
    with pytest.raises(sr.InputError, match=f"Report.sso: .*{message}"):
        imported(change(report()))
    assert not (tmp_path / "model").exists()


def test_the_curve_may_be_given_by_alpha_and_beta(imported):
    text = report(function=10)
    per_recruit = float(text.partition("SSB_Virgin ")[2].split()[0]) / 1000
    alpha = 4 * 0.7 / (1 - 0.7) / per_recruit
    found = imported(text.replace("SR_BH_steep 0.7", f"SR_BH_ln(alpha) {np.log(alpha)}"))
    assert found.scenario.stocks["fish"].recruitment.steepness == pytest.approx(0.7, rel=1e-5)


def test_the_spawning_output_of_one_sex_may_be_multiplied_by_the_fraction_female(imported):
    """The males become a second growth pattern, with no fecundity, and the rows of fecundity leave out the 0.4."""

    def one_sex(row):
        row |= {"Sex": 1} | ({"Bio_Pattern": row["Sex"]} if "Bio_Pattern" in row else {})
        if row.get("Factor") != "Fecund":
            return [row]
        ages = [str(age) for age in range(9)]
        return [row | {x: float(row[x]) / 0.4 for x in ages}, row | {"Morph": 2} | dict.fromkeys(ages, 0)]

    text = report(moving=False).replace("3 SR_s", "4 FracFemale_GP_1 0.4\n3 SR_s")
    for section in ("NUMBERS_AT_AGE", "CATCH_AT_AGE", "Natural_Mortality", "AGE_SELEX"):
        text = edited(text, section, one_sex)
    assert abs(imported(text).differences.at["spawning biomass", "difference"]) < 0.002


def test_platoons_share_the_natural_mortality_that_is_listed_for_one(tmp_path):
    def split(row):
        return [{"Platoon": n} | row | {"Morph": 2 * int(row["Sex"]) + n - 2} for n in (1, 2)]

    text = edited(report(), "NUMBERS_AT_AGE", split)
    (tmp_path / "Report.sso").write_text(edited(text, "Natural_Mortality", lambda row: [{"Morph": 0} | split(row)[1]]))
    np.testing.assert_allclose(Original(Report(tmp_path / "Report.sso")).mortality[3, 0, 0], M[[0, 0, 1, 1]], rtol=1e-5)


@pytest.mark.parametrize(("encoding", "newline"), [("utf-16", "\r\n"), ("utf-8-sig", "\r"), ("latin-1", "\r\n")])
def test_a_report_may_be_saved_in_any_usual_way(tmp_path, encoding, newline):
    (tmp_path / "Report.sso").write_text(report().replace("=line", "côte"), encoding=encoding, newline=newline)
    table = Report(tmp_path / "Report.sso").table("CATCH", "fleet", "fleet_name")
    assert table["fleet_name"].tolist() == ["Trawl.fleet", "côte"]


def test_a_large_report_is_read_in_less_memory_than_its_size(tmp_path):
    lengths = "\nNUMBERS_AT_LENGTH report:37\n" + ("1 1 2001 B" + " 0.123456" * 100 + "\n") * 10_000
    (path := tmp_path / "Report.sso").write_text(report() + lengths)
    tracemalloc.start()
    try:
        original = Original(Report(path))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(original.years) == YEARS and peak < path.stat().st_size / 2


def test_a_history_that_we_cannot_repeat_is_warned_of(imported):
    text = report()
    with pytest.warns(sr.InputWarning, match="differs from the original's by"):
        imported(text.replace("\n1 1 1 0.45 ", "\n1 1 1 1.45 "))


@pytest.mark.parametrize("name", peers.NAMES)
def test_other_programs_are_matched(folder, name):
    differences = peers.differences(folder, name)
    assert {"spawning biomass", "MSY"} <= set(differences.index)
    assert differences["met"].all(), differences


def test_a_real_report_with_platoons_is_repeated(folder, tmp_path):
    with pytest.warns(sr.InputWarning, match="our MSY differs .* that the report's is a proxy"):
        found = sr.import_ss3(folder / "ss3-platoons" / "Report.sso", tmp_path / "model")
    assert found.differences["met"].drop("MSY").all()
    assert abs(found.differences.at["forecast spawning biomass", "difference"]) < 0.002


def test_a_curve_by_length_gives_the_selectivity_at_age_that_the_report_does(folder, monkeypatch):
    original = Original(Report(folder / "ss3-widow-rockfish" / "Report.sso"))
    stated = original.selex("Asel2", 2)[-2]
    monkeypatch.setattr(original, "has_selex", lambda factor, _: factor != "Asel2")
    np.testing.assert_allclose(survey_gear(original, 2)[0][-2], stated, atol=2e-3)
