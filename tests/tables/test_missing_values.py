"""What a table lacks never becomes a zero in silence."""

import io

import numpy as np
import pandas as pd
import pytest

import spatial_redfish as sr
from spatial_redfish.conditioning.data import read_data
from spatial_redfish.conditioning.past_landings import past_landings
from spatial_redfish.prepare.periods import selectivity_periods
from spatial_redfish.prepare.survey_split import split_lengths
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.reader import read_catches
from spatial_redfish.tables.tows.reader import read_tows

pytestmark = pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")
COD = """
time = { first_year = 2001, first_projection_year = 2006, last_year = 2010 }
geography.units = { west = 1, east = 2 }
geography.cells = { west = { area_km2 = 50 }, east = { area_km2 = 50 } }
fleets.trawl.selectivity.cod = [0.5, 1]
surveys.autumn = { season = "year", species.cod = { catchability = 0.5, error_sd = 0.2 } }
[stocks.cod]
ages = 2
natural_mortality = 0.2
weight = [1, 2]
maturity = [0, 1]
recruitment = { unfished_recruits = 20, steepness = 0.7 }
"""
INDEX = pd.DataFrame({"year": range(2001, 2006), "biomass_kt": [9, 7, 8, 5, 6]})
EARLIER = {"cod unit1": np.full(5, 10.0), "cod unit2": np.full(5, 20.0)}


def table(text):
    return pd.read_csv(io.StringIO(text.replace("|", "\n")))


@pytest.fixture
def landings(tmp_path):
    (tmp_path / "cod.toml").write_text(COD)
    return lambda text, earlier=None: (
        read_data(sr.load_scenario(tmp_path / "cod.toml"), table(text), INDEX, None, earlier).landings
    )


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("year,unit1_kt,unit2_kt|2004,1,|2005,1,2", "'unit2' in 2004"),
        ("year,unit,catch_kt|2004,1,1|2005,1,1|2005,2,2", "'unit2' in 2004"),
        ("year,gear,catch_kt|2004,line,1|2005,line,1|2005,net,2", "'net' in 2004"),
        ("year,unit1_kt|2004,1|2005,1", "no landings of cod in Unit 2"),
        ("year,unit,catch_kt|2004,Unit 1,1|2005,Unit 1,1", "no landings of cod in Unit 2"),
    ],
)
def test_conditioning_names_each_catch_that_it_takes_as_nil(landings, text, named):
    with pytest.warns(UserWarning, match=named):
        assert sum(each[3] for each in landings(text).values()) == 1


def test_a_total_stands_in_for_its_parts(landings):
    found = landings("year,total_kt,unit1_kt,unit2_kt|2004,5,,|2005,,1,2")
    assert np.sum(list(found.values()), axis=0).tolist() == [0, 0, 0, 5, 3]


@pytest.mark.parametrize(
    ("text", "west", "east"),
    [
        ("year,unit1_kt|2004,11|2005,12", [10, 11, 12], [20, 20, 20]),
        ("year,unit1_kt,unit2_kt|2004,11,0|2005,12,", [10, 11, 12], [20, 0, 20]),
        ("year,unit1_kt,unit2_kt|2005,,21|2006,13,22", [10, 10, 10, 13], [20, 20, 21, 22]),
    ],
)
def test_a_recent_catch_replaces_only_what_it_gives(landings, text, west, east):
    found = landings(text, EARLIER)
    for unit, expected in (("unit1", west), ("unit2", east)):
        assert np.sum([x[2:] for key, x in found.items() if unit in key], axis=0).tolist() == expected


def test_a_new_year_that_lacks_a_fished_unit_brings_a_warning(landings):
    with pytest.warns(UserWarning, match="lacks cod unit2 in 2006"):
        assert landings("year,unit1_kt|2006,11", EARLIER)["cod unit2"] == [20] * 5 + [0]


def test_a_model_s_landings_are_not_shifted_to_another_first_year():
    with pytest.raises(sr.InputError, match="landings begin in"):
        past_landings("gulf", 1999)


def test_sums_and_periods_name_the_catch_that_they_take_as_nil():
    catch = table("year,line_kt,net_kt|2001,1,5|2002,2,|2003,9,1")
    with pytest.warns(UserWarning, match="'net' in 2002"):
        assert read_catches(sr.Table(catch, sum="all")).series[0].values.tolist() == [6, 2, 10]
    with pytest.warns(UserWarning, match="'net' in 2002"):
        selectivity_periods(catch)


def test_a_sum_of_lengths_names_the_years_that_lack_a_part():
    lengths = table("year,sex,length_cm,number|2001,F,20,1|2001,M,20,2|2002,F,20,4")
    with pytest.warns(UserWarning, match="in 2002, 'all' lacks a sex"):
        assert read_lengths(sr.Table(lengths, sum="sex")).frame["number"].tolist() == [3, 4]


def test_a_year_that_lacks_a_species_gives_no_share():
    survey = table("year,species,length_cm,number|2001,mentella,20,3|2001,fasciatus,20,1|2002,mentella,20,5")
    with pytest.warns(UserWarning, match="one species has no lengths in 2002"):
        split = split_lengths(table("year,length_cm,number|2002,20,100"), survey=survey)
    assert split.query("case == 'base'")["fasciatus"].tolist() == [25]


def test_a_year_of_tows_without_any_listed_catch_brings_a_warning():
    options = {"strata": table("stratum,area_km2|A,100"), "swept_area": "0.02 km2"}
    tows = table("year,stratum,station,species,catch_kg|2001,A,1,cod,4|2001,A,2,hake,1|2002,A,1,hake,2")
    with pytest.warns(UserWarning, match="no catch at all in 2002"):
        read_tows(sr.Table(tows, where="species=cod"), **options)
    with pytest.warns(UserWarning, match="no catch at all in 2002"):
        read_tows(tows.iloc[:, :3], catches=tows.iloc[:1], **options)
