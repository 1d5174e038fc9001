"""Loading, extending, overriding and printing scenarios."""

import tomllib

import pytest

import spatial_redfish as sr
from spatial_redfish.scenario import changes, documents, paths
from spatial_redfish.scenario.at_age import OrAtAge
from spatial_redfish.scenario.printing import template, to_toml
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.scenario.study import load_study
from spatial_redfish.scenario.traits import Changeable, Varied
from spatial_redfish.studies.named_procedures import load_procedure
from spatial_redfish.studies.preflight import check_scenario


def written(folder, text, name="mine.toml", encoding="utf-8"):
    (folder / name).write_text(text, encoding=encoding)
    return folder / name


@pytest.mark.parametrize("name", documents.built_in("scenario"))
def test_a_built_in_survives_printing_with_all_its_marks(name, tmp_path):
    scenario = sr.load_scenario(name)
    check_scenario(scenario)
    given = paths.leaves(Scenario, scenario.model_dump(exclude_unset=True, exclude_none=True))
    used = [".".join(keys) for keys, value in given if len(keys) > 1 and value != {}]
    for text in (template(name), to_toml(scenario)):
        copy = sr.load_scenario(written(tmp_path, text))
        assert copy.model_dump() == scenario.model_dump()
        assert [copy.marks[path] for path in used] == [scenario.marks[path] for path in used]


@pytest.mark.parametrize("name", documents.built_in("procedure"))
def test_a_procedure_survives_printing(name, tmp_path):
    assert load_procedure(written(tmp_path, template(name))).rule == load_procedure(name).rule


@pytest.mark.parametrize("name", documents.built_in("study"))
def test_a_study_survives_printing(name, tmp_path):
    copy, study = load_study(written(tmp_path, template(name))), load_study(name)
    assert copy.settings == study.settings
    last = study.settings.models[-1]
    assert copy.scenario(last).model_dump() == study.scenario(last).model_dump()


def test_an_edited_value_is_no_longer_marked_as_published(tmp_path):
    edited = template("om1").replace("natural_mortality = 0.1\n", "natural_mortality = 0.2\n")
    marks = sr.load_scenario(written(tmp_path, edited)).marks
    assert marks["stocks.mentella.natural_mortality"] == "assumed"
    assert marks["stocks.fasciatus.natural_mortality"].startswith("published")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_extends_another_beside_it(tmp_path, encoding):
    written(tmp_path, 'extends = "gulf"\nstocks.mentella.natural_mortality = 0.2', "base.toml")
    text = 'extends = "base.toml"\ndescription = "Sébaste"\ntime.last_year = 2030'
    scenario = sr.load_scenario(written(tmp_path, text, encoding=encoding))
    assert (scenario.name, scenario.description, scenario.time.last_year) == ("mine", "Sébaste", 2030)
    assert scenario.stocks["mentella"].natural_mortality == 0.2 and scenario.stocks["mentella"].ages == 57


def test_changes_hold_for_their_years_only():
    by_year = dict(zip(range(1951, 2058), changes.by_year(sr.load_scenario("om1")), strict=True))
    assert [by_year[year].fleets["trawl"].kill_ratio for year in (1985, 1986, 1993, 1994)] == [1.2, 2, 2, 1.1]


@pytest.mark.parametrize(
    ("path", "changes_by_year", "scale", "largest_at_age"),
    [
        ("stocks.cod.natural_mortality", True, "log", 20),
        ("stocks.cod.natural_mortality.2020", False, None, None),
        ("stocks.cod.maturity", True, None, 1),
        ("stocks.cod.maturity.age50", True, None, None),
        ("stocks.cod.cohorts.giants.growth.length_cv_old", False, "logit, 0.001 to 0.5", None),
        ("stocks.cod.movement.all", False, None, None),
        ("stocks.cod.movement.all.preference.north", True, "log", None),
        ("fleets.boats.retention.cod.spread", True, "log", None),
        ("fleets.boats.selectivity.cod.spread", True, None, None),
    ],
)
def test_a_field_says_how_its_setting_may_vary(path, changes_by_year, scale, largest_at_age):
    keys = tuple(path.split("."))
    changeable, varied, at_age = (paths.trait_at(Scenario, each, keys) for each in (Changeable, Varied, OrAtAge))
    assert bool(changeable) == changes_by_year
    assert (varied and varied.scale.name, at_age and at_age.largest) == (scale, largest_at_age)


def test_a_scenario_value_stays_in_force_over_a_conditioned_model():
    base, larger = (
        sr.simulate(
            "om1", procedure="no-fishing", replicates=2, overrides={"stocks.mentella.recruitment.unfished_recruits": r0}
        )
        for r0 in (420, 840)
    )
    assert (larger.ssb / base.ssb).sel(stock="mentella").values == pytest.approx(2)


def test_results_hold_enough_to_repeat_the_run(tmp_path):
    run = sr.simulate("gulf", procedure="mp1", replicates=2, seed=9, overrides={"fleets.trawl.targeting": 2})
    again = sr.simulate(
        written(tmp_path, run.attrs["scenario"]),
        procedure=written(tmp_path, run.attrs["procedure_definition"], "rule.toml"),
        replicates=run.attrs["replicates"],
        seed=run.attrs["seed"],
    )
    assert again.equals(run) and tomllib.loads(run.attrs["scenario"])["format"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "stocks.mentella.natural_mortalty = 1",
            "stocks.mentella.natural_mortalty: .* Did you mean 'natural_mortality'",
        ),
        ("stocks.mentella.natural_mortality = -1", "natural_mortality: the value should be greater than 0"),
        ("stocks.mentella.natural_mortality = nan", "natural_mortality: the value should be"),
        ('stocks.mentella.natural_mortality = "0,1"', "natural_mortality: .* valid number, not '0,1'"),
        ("stocks = 3", "stocks: .* not '3'"),
        ("time.last_year = 2000", "time.last_year: keep first_year"),
        ("time.first_year = 1950", "history.conditioned: the model covers 1951-2018"),
        ("time.seasons = { winter = 5, summer = 5 }", "time.seasons: they last 10 months"),
        ("fleets.trawl.share = 0.5", "fleets: the shares add up to 0.5"),
        ('surveys.unit1.season = "sumer"', "surveys.unit1.season: .* Did you mean 'summer'"),
        ('surveys.unit1.places = ["uper_gulf"]', "surveys.unit1.places: .* Did you mean 'upper_gulf'"),
        ('closures.x.places = ["atlantis"]', "closures.x.places: there is no place 'atlantis'"),
        ("stocks.mentella.movement.x.shares = { deep = 0.8, shallow = 0.8 }", "x.shares: the shares add up to 1.6"),
        ("stocks.mentella.movement.x.table = { deep = { shallow = 1 } }", "x.table: .* is a group of cells"),
        ('geography.map = "golf"', "geography.map: .* Did you mean 'gulf'"),
        ('changes.x = { years = [2020, 2021], set = { "stocks.*.ages" = 3 } }', "changes.x: .* cannot change"),
        ('changes.x = { years = [2020, 2021], set = { "fleets.*.kill_ratio" = 0 } }', "changes.x: fleets.trawl.kill"),
        ('remove = ["stocks.cod"]', "remove: 'stocks.cod' is not set"),
        ("format = 2", "format: this release reads format 1"),
        ("time = [", r"not valid TOML: .*\(at"),
    ],
)
def test_bad_settings_name_the_file_the_place_and_the_cure(tmp_path, text, message):
    with pytest.raises(sr.InputError, match=f"mine.toml: .*{message}"):
        sr.simulate(written(tmp_path, f'extends = "gulf"\n{text}'), replicates=1)


def test_a_cycle_of_extends_is_named(tmp_path):
    written(tmp_path, 'extends = "a.toml"', "b.toml")
    with pytest.raises(sr.InputError, match=r"cycle, .*a.toml -> .*b.toml -> .*a.toml"):
        sr.load_scenario(written(tmp_path, 'extends = "b.toml"', "a.toml"))


def test_an_override_with_a_misspelt_stock_is_refused():
    with pytest.raises(sr.InputError, match="Did you mean 'mentella'"):
        sr.load_scenario("gulf", {"stocks.mentela.natural_mortality": 0.2})
