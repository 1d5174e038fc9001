"""A unit that a table states is converted, refused or warned of, and never dropped."""

import pytest

import spatial_redfish as sr
from spatial_redfish.assessment.surba import data as surba
from spatial_redfish.prepare.cohorts import remove_cohorts
from spatial_redfish.tables.reading.columns import CV
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.reader import read_catches, read_indices

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")
SOLE = """
time = { first_year = 2021, first_projection_year = 2023, last_year = 2030 }
fleets.beam.selectivity.sole = [0.5, 1]
[stocks.sole]
ages = 2
natural_mortality = 0.2
weight = [1, 2]
maturity = [0, 1]
recruitment = { unfished_recruits = 20, steepness = 0.7 }
"""


@pytest.fixture
def file(tmp_path):
    def written(text, name="table.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return written


@pytest.fixture
def at_age(file):
    """The table is named in one file, and the biomass unit in another that extends it."""

    def read(setting, text, unit="kt"):
        file(text), file(SOLE, "sole.toml")
        file(f'extends = "sole.toml"|stocks.sole.{setting} = "table.csv"', "tabled.toml")
        scenario = sr.load_scenario(file(f'extends = "tabled.toml"|biomass_unit = "{unit}"', "last.toml"))
        return getattr(scenario.stocks["sole"], setting).at().ravel().tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "age,weight|1,0.2|2,0.5",
        "age,weight_g|1,200|2,500",
        "age,Weight (g) at sea|1,200|2,500",
        "age,weight|years,g|1,200|2,500",
        "age,weight,unit|1,200,g|2,0.5,kg",
        "year,1,2+|,g,kg|2021,200,0.5",
        "year,age1_g,age2 (g)|2021,200,500",
        "Mean weight (g) at age|age,w|1,200|2,500",
        "Fish (over 100 g) in 4T|age,w|1,0.2|2,0.5",
        f"age,weight_lb|1,{0.2 / 0.45359237}|2,{0.5 / 0.45359237}",
    ],
)
def test_weights_at_age_become_kilograms(at_age, text):
    assert at_age("weight", text, "t") == pytest.approx([0.2, 0.5])


@pytest.mark.parametrize("heading", ["number_thousands", "N ('000)", "Nombre (milliers)", "N (10^3)", "N (x1000)"])
@pytest.mark.parametrize(("unit", "first"), [("kt", 4), ("t", 4000), ("kg", 4e6)])
def test_numbers_at_age_follow_the_scenario_s_biomass_unit(at_age, heading, unit, first):
    assert at_age("initial_numbers", f"age,{heading}|1,4000|2,2000", unit) == pytest.approx([first, first / 2])


@pytest.mark.parametrize("text", ["age,mature (%)|1,0.8|2,90", "age,mature|,%|1,0.8|2,90", "age,pct_mature|1,0.8|2,90"])
def test_per_cent_at_age_becomes_a_share(at_age, text):
    assert at_age("maturity", text) == pytest.approx([0.008, 0.9])


@pytest.mark.parametrize(
    ("setting", "heading", "unit"),
    [
        ("weight", "length_cm", "kt"),
        ("weight", "weight (100 g)", "kt"),
        ("weight", "weight_lb", "lb"),
        ("initial_numbers", "thousands", "lb"),
        ("natural_mortality", "M per month", "kt"),
        ("natural_mortality", "M (%)", "kt"),
        ("maturity", "mature (%)", "kt"),
    ],
)
def test_a_unit_at_age_that_is_not_applied_brings_a_warning(at_age, setting, heading, unit):
    with pytest.warns(UserWarning, match="cannot be converted|read as proportions"):
        assert at_age(setting, f"age,{heading}|1,0.5|2,1", unit) == [0.5, 1]


def test_two_units_for_the_same_values_are_refused(at_age, file):
    with pytest.raises(sr.InputError, match="different units"):
        at_age("weight", "age,weight_g|years,kg|1,200|2,500")
    for text in (
        "year,catch_kg|,lb|2001,5|2002,6",
        "year,catch_t,unit|2001,5,lb",
        "year,series,value_t|2001,catch_kt,5",
    ):
        with pytest.raises(sr.InputError, match="but the heading says"):
            read_catches(file(text))
    with pytest.warns(UserWarning, match="the unit 'thousands' is not known"):
        read_catches(file("year,catch_t|,thousands|2001,5|2002,6"))


@pytest.mark.parametrize("unit", ["100 t", "10,000 t", "M lbs", "mln t", "1e3 t"])
def test_a_multiple_of_a_unit_is_not_taken_for_the_unit(file, unit):
    with pytest.raises(sr.InputError, match="no known unit"):
        read_catches(file(f"year;Catch ({unit})|2001;5"))


@pytest.mark.parametrize("units", ["t,t,t|cod,1000,2000,3000", "t,t,kt|cod,1000,2000,3"])
def test_each_year_across_the_columns_keeps_its_own_unit(file, units):
    text = f"stock,2001,2002,2003|,{units}|hake,0,0,0"
    assert read_catches(file(text)).frame()["cod"].tolist() == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("top", ["CV (%)", "cv_percent", "cv_pct", "cv|,,%"])
def test_a_cv_in_per_cent_becomes_a_share(file, top):
    path = file(f"year,biomass_kt,{top}|2001,5,25|2002,6,30")
    assert read_indices(path).series[0].cv == pytest.approx([0.25, 0.3])
    assert read_table(path, [CV]).frame["cv"].tolist() == pytest.approx([0.25, 0.3])


def test_a_catch_rate_in_kilograms_is_not_a_biomass(file):
    series = read_indices(file("year,biomass_t,biomass per tow (kg),cpue_t|2001,5000,25,3|2002,7000,30,2")).series
    assert [each.in_kt for each in series] == [True, False, False]
    assert [each.values[0] for each in series] == pytest.approx([5, 25, 3000])


@pytest.mark.parametrize("top", ["year,75,80|,mm,mm", "year,75 mm,80", "Lengths in mm|year,75,80", "year,75 (mm),8 cm"])
def test_lengths_across_the_columns_keep_their_unit(file, top):
    assert read_lengths(file(f"{top}|2001,1,2|2002,3,4")).frame["length_cm"].unique().tolist() == [7.5, 8]


def test_a_mesh_size_in_a_title_is_not_the_unit_of_length(file):
    assert read_lengths(file("Trawl (90 mm mesh)|year,30,31|2001,1,2")).frame["length_cm"].tolist() == [30, 31]


@pytest.mark.parametrize(
    "text",
    [
        "year,length_cm,Effectif (milliers)|2001,20,3|2002,20,4000",
        "year,length_cm,number,unit|2001,20,3,thousands|2002,20,4,millions",
        "Numbers ('000)|year,20,21|2001,3,|2002,4000,",
    ],
)
def test_the_unit_of_numbers_at_length_survives_preparation(file, text):
    found = read_lengths(remove_cohorts(file(text)))
    assert found.fish == 1000 and found.frame["number"].tolist() == [3, 4000]


def test_a_row_of_lengths_with_an_unknown_unit_is_refused(file):
    with pytest.raises(sr.InputError, match="row 3: the unit 'milions' is not known"):
        read_lengths(file("year,length_cm,number,unit|2001,20,3,thousands|2002,20,4,milions"))


def test_surba_weighs_fish_in_the_unit_of_their_table(file):
    rows = "|".join(f"{2001 + y},{20 + n},{1 + y + n}" for y in range(8) for n in range(8))
    weights = [
        surba.read_data(file(f"year,length_cm,{heading}|{rows}"), None, None, surba.Options()).arrays.weight[0]
        for heading in ("Nombre (milliers)", "number_millions")
    ]
    assert weights == pytest.approx([0.00762e-6, 0.00762e-3])
