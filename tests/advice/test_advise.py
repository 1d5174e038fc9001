"""Advice from a user's indices."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from worlds import COD

import spatial_redfish as sr
from spatial_redfish.advice import advise as advice
from spatial_redfish.advice import exceptional
from spatial_redfish.scenario.study import load_study

WORKED = "year,mentella,fasciatus\n2015,5,40\n2016,20,10\n2021,20,10\n2022,40,10\n2023,80,10\n"
"""Reference means 10 and 20, recent means 40 and 10: J is 4 and 0.5, and the limits are 8.75 and 0 kt."""


@pytest.fixture
def advise(tmp_path):
    def run(text=WORKED, toml=None, **options):
        (tmp_path / "index.csv").write_text(text, encoding="utf-8")
        if toml:
            options["procedure"] = tmp_path / "mine.toml"
            options["procedure"].write_text(toml, encoding="utf-8")
        return sr.advise(tmp_path / "index.csv", **{"projection": False} | options)

    return run


def status(found, name):
    return next(check["status"] for check in found["exceptional_circumstances"] if check["name"] == name)


def test_the_worked_example(advise):
    found = advise()
    working = {each["step"]: each["value"] for each in found["working"]}
    assert (found["year"], found["catch_limit_kt"]) == (2024, pytest.approx(8.75))
    assert found["index_ratio"] == pytest.approx({"mentella": 4, "fasciatus": 0.5})
    assert working["Penalty, kt"] == pytest.approx({"mentella": 0, "fasciatus": 4})
    statuses = [check["status"] for check in found["exceptional_circumstances"]]
    assert statuses == ["not triggered", "not checked", "not checked", "not triggered", *["needs judgement"] * 2]


@pytest.mark.parametrize("procedure", ["mp1", "mp45", "mp45-summed"])
def test_advice_equals_the_engines_own_limits(procedure):
    run = sr.simulate("om1", procedure=procedure, replicates=1, overrides={"time.last_year": 2031}).isel(replicate=0)
    long = run["large_index"].to_dataframe().reset_index()[["year", "survey", "species", "large_index"]]
    for year in (2019, 2022, 2031):
        found = sr.advise(long, procedure=procedure, year=year, projection=False)
        assert found["catch_limit_kt"] == pytest.approx(float(run["catch_limit"].sel(year=year)), rel=1e-9)


def test_headings_name_survey_species_and_sizes(advise):
    header = "Année;Unité 1 S. mentella (t);U2_mentella_kt;Unit 1 mentella large (t)\n"
    found = advise(header + "2016;1;6;4000\n2023;1;NA;24000\n", procedure="mp45-summed")
    assert found["index_ratio"] == pytest.approx({"mentella": 3})
    assert "The procedure does not use 'unite_1_s_mentella'." in found["notes"]
    assert any("for mentella only" in note for note in found["notes"])


def test_a_fixed_year_still_shows_j(advise):
    found = advise(year=2017)
    assert found["catch_limit_kt"] == 5 and found["index_ratio"] == pytest.approx({"mentella": 1, "fasciatus": 1})
    assert [each["step"] for each in found["working"]][-2:] == ["Index ratio J", "Limit fixed for this year, kt"]


def test_last_years_limit_is_asked_for_only_when_it_binds(advise):
    toml = 'extends = "mp45"\nchange_limit = { share = 0.1 }'
    assert advise(toml=toml, last_limit=5)["catch_limit_kt"] == pytest.approx(5.5)
    assert advise(toml=toml, year=2022)["catch_limit_kt"] == pytest.approx(5.75)
    with pytest.raises(sr.InputError, match=r"2023's limit.*--last-limit"):
        advise(toml=toml)


def test_limits_by_species(advise):
    found = advise(toml='extends = "mp45"\nby_species = true')
    assert found["limit_by_species_kt"] == pytest.approx({"mentella": 8.75, "fasciatus": 0})


def test_gaps_and_zeros(advise):
    once, twice = advise(WORKED + "2024,NA,NA\n"), advise(WORKED + "2024,NA,NA\n2025,NA,3\n")
    assert once["index_ratio"]["mentella"] == pytest.approx(3200**0.5 / 10)
    assert twice["index_ratio"]["mentella"] == pytest.approx(8)
    assert [status(each, "Unit 1 survey missed two years running") for each in (once, twice)] == [
        "not triggered",
        "triggered",
    ]
    empty = advise(WORKED + "2024,0,0\n")
    assert empty["catch_limit_kt"] == 0 and status(empty, "J below 0.35") == "triggered"
    assert any("zero in 2024 (row 7)" in note for note in empty["notes"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("year,mentella,fasciatus\n2022,1,1\n2023,2,2\n", {}, "no index in the reference years"),
        (WORKED.replace("2015,5", "2015,0"), {}, "row 2: 'mentella' is zero in 2015"),
        (WORKED.replace("fasciatus", "fasiatus"), {}, "'fasiatus' is neither"),
        ("year,mentella,fasciatus\n2016,1,NA\n2023,2,NA\n", {}, "fasciatus"),
        ("year,mentella,fasciatus\n2016,1,\n2023,2,\n", {}, "fasciatus"),
        ("year,mentella,fasciatus\n2016,1,3 kt\n2023,2,4 kt\n", {}, "row 2, column 'fasciatus'"),
        ("year,mentella_a,mentella_b\n2016,1,1\n", {}, "both the unit1 index of mentella"),
        (WORKED, {"procedure": "mp45-summed"}, "needs the unit2 index"),
        (WORKED, {"toml": 'rule = "harvest-rate"\nharvest_rate = 0.1'}, "needs the unit of 'mentella'"),
        (WORKED, {"procedure": lambda seen: 1}, "no working to show"),
        (WORKED, {"last_limit": float("nan")}, "last limit"),
        (WORKED, {"year": 10**9}, "too far ahead"),
    ],
)
def test_what_cannot_be_answered_is_refused(advise, text, options, message):
    with pytest.raises(sr.InputError, match=message):
        advise(text, **options)


@pytest.mark.parametrize(("latest", "expected"), [((9, 9), "triggered"), ((9, 10), "not triggered")])
def test_mature_indices_must_be_low_twice(advise, latest, expected):
    rows = "2010,1,10\n2016,1,30\n2020,1,{}\n2021,1,NA\n2022,1,{}\n".format(*latest)
    assert status(advise("year,mentella,unit2_mentella_mature\n" + rows), exceptional.LOW_MATURE) == expected


@pytest.mark.parametrize(("j", "expected"), [(4.9, "triggered"), (5.1, "not triggered"), (95.1, "triggered")])
def test_the_interval_holds_ninety_percent(j, expected):
    projected = {"mentella": np.arange(101.0)}
    assert exceptional.unexpected_ratio({"mentella": j}, projected).status == expected
    assert exceptional.unexpected_ratio({"cod": j}, projected).status == "not checked"


def test_j_is_compared_with_the_core_models(advise, monkeypatch):
    monkeypatch.setattr(advice, "REPLICATES", 16)
    projected = advice.projected_ratios(sr.load_procedure("mp45").rule, load_study("published").core, 2024)
    assert len(projected["mentella"]) == 6 * 16
    usual = pd.DataFrame({"year": [2016, 2023]} | {name: [1, np.median(j)] for name, j in projected.items()})
    assert status(sr.advise(usual), exceptional.UNEXPECTED_RATIO) == "not triggered"
    assert status(advise(projection=True), exceptional.UNEXPECTED_RATIO) == "triggered"
    assert "end in 2057" in advise(projection=True, year=2060)["exceptional_circumstances"][1]["reason"]


def test_the_command(cli, advise):
    Path("mine.csv").write_text(WORKED, encoding="utf-8")
    expected = advise()
    assert json.loads(cli("advise --json --no-projection --index", Path("index.csv").absolute())) == expected
    assert "Catch limit for 2024 under mp45: 8.750 kt" in cli("advise mine.csv --no-projection")
    assert "name one index file" in cli("advise", fails=True)
    assert "absent.csv: cannot read" in cli("advise absent.csv", fails=True)


LONGLINE = 'rule = "index"\nintercept = 20\nslope = 10\n'


@pytest.mark.parametrize("first", [1971, 2010, 2040])
def test_another_stock_gets_the_same_advice_in_any_decade_and_hears_nothing_of_redfish(advise, first):
    rows = "".join(f"{first + n},{x}\n" for n, x in enumerate([100, 100, 100, 400, 400, 400]))
    found = advise("year,longline_kt\n" + rows, toml=LONGLINE, projection=True)
    assert found["catch_limit_kt"] == pytest.approx(20 + 10 * (400 / 200 - 1))
    assert not re.search("mentella|fasciatus|[Uu]nit ?[12]|2018|published", json.dumps(found))


def test_a_limit_from_before_the_rule_starts_says_so(advise):
    found = advise("year,cod_kt\n2001,5\n2002,6\n", toml=LONGLINE + "start_year = 2010")
    assert found["catch_limit_kt"] == 0 and any("owes nothing to the index" in note for note in found["notes"])


def test_a_rule_without_a_first_year_still_limits_change_but_cannot_ramp(advise):
    text = "year,cod_kt\n1990,5\n1991,5\n"
    assert advise(text, toml=LONGLINE + "change_limit.share = 0.1", last_limit=10)["catch_limit_kt"] == 11
    with pytest.raises(sr.InputError, match="Give it a start_year"):
        advise(text, toml=LONGLINE + "ramp = { first_cap = 1, step = 1 }")


def test_with_its_scenario_advice_repeats_the_simulated_limits_in_tonnes_with_a_lag_and_an_interval():
    tonnes = {"biomass_unit": "t", "stocks.cod.recruitment.unfished_recruits": 50_000.0}
    scenario = sr.load_scenario(COD, tonnes)
    settings = {"rule": "index", "intercept": 9000, "slope": 20000, "interval": 3, "data_lag": 1}
    rule = sr.load_procedure("no-fishing", settings | {"change_limit.share": 0.1})
    run = sr.simulate(scenario, procedure=rule, replicates=1).isel(replicate=0)
    table = pd.DataFrame({"year": run.year, "spring_kt": run["index"].values.ravel() / 1000})
    for year in (2014, 2015, 2017):
        last = float(run.catch_limit.sel(year=year - 1))
        found = sr.advise(table, procedure=rule, scenario=scenario, year=year, last_limit=last, projection=False)
        expected = float(run.catch_limit.sel(year=year))
        assert (found["catch_limit"], found["catch_limit_kt"]) == pytest.approx((expected, expected / 1000))
    assert found["unit"] == "t" and not any("kt" in each["step"] for each in found["working"])


def test_exceptional_circumstances_are_the_procedure_s_own(advise):
    protocol = "[exceptional]\nlowest_ratio = 0.9\nmissed_years = 1\nhistorical_years.autumn = [1990, 1991]"
    text = "year,autumn_cod,autumn_cod_mature\n1990,9,5\n1991,9,6\n1992,4,4\n1993,4,3\n1994,NA,NA\n"
    found = advise(text, toml=LONGLINE + 'surveys = ["autumn"]\n' + protocol)
    names = ("J below 0.9", exceptional.LOW_MATURE, "Autumn survey missed last year")
    assert [status(found, name) for name in names] == ["triggered"] * 3
