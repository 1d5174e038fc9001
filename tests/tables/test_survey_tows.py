"""Reading tows and strata, and the stratified estimator."""

import numpy as np
import pytest

from spatial_redfish import InputError
from spatial_redfish.tables import stratified
from spatial_redfish.tables.survey_tows import read_tows

HEADER = "year,stratum,distance_km,wing_spread_m,catch_kg\n"
TOWS = HEADER + "2020,a,1,10,0\n2020,b,2,10,10\n2020,a,1,10,4\n2020,b,1,10,7\n2021,a,1,10,1\n2021,b,1,10,3\n"
STRATA = "stratum,area_km2\na,1000\nb,3000\nc,1000\n"


@pytest.fixture
def read(tmp_path):
    def read(tows=TOWS, strata=STRATA, **options):
        for name, text in (("tows.csv", tows), ("strata.csv", strata)):
            (tmp_path / name).write_text(text, encoding="utf-8")
        return read_tows(tmp_path / "tows.csv", strata=tmp_path / "strata.csv", **options)

    return read


def test_a_survey_worked_by_hand(read):
    """Densities are 0 and 400 kg/km² in a, and 500 and 700 in b."""
    first, second = read().biomass().itertuples()
    assert (first.biomass_kt, first.se_kt) == pytest.approx((0.2 + 1.8, np.hypot(0.2, 0.3)))
    assert (first.unfished_strata, first.fished_area_share, first.zero_share) == (1, 0.8, 0.25)
    assert second.biomass_kt == pytest.approx(1.0) and np.isnan(second.se_kt) and second.single_tow_strata == 2


def test_other_headings_and_units_can_be_mapped(read):
    french = "Année;Strate;Distance (m);Ouverture (m);Poids\n2020;A;1000;10;0,002\n"
    assert read(french, names={"catch_t": "Poids"}).biomass().biomass_kt[0] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tows": TOWS + "2021,z,1,10,3\n"}, "tows.csv: row 8: stratum 'Z' is not in"),
        ({"tows": TOWS + "2021,a,0,10,3\n"}, "row 8: the distance is missing or zero"),
        ({"tows": TOWS + "2021,a,1,10,\n"}, "row 8: the catch is missing"),
        ({"tows": TOWS + "2021,a,1,10,-1\n"}, "row 8.*below 0"),
        ({"tows": TOWS.replace("catch_kg", "catch")}, "has no unit"),
        ({"tows": "station," + HEADER + "1,2020,a,1,10,0\n" * 2}, "row 3.*also in row 2"),
        ({"strata": STRATA + "A,5\n"}, "strata.csv: row 5.*also in row 2"),
        ({"strata": STRATA + "d,0\n"}, "row 5: the area is zero"),
        ({"divisions": ["4R"]}, "no valid tow is in division '4R'"),
    ],
)
def test_doubtful_tables_are_refused(read, change, message):
    with pytest.raises(InputError, match=message):
        read(**change)


def test_single_tow_strata_borrow_about_the_right_variance():
    stratum = np.concatenate([np.repeat(np.arange(20), 4), np.arange(20, 40)])
    area, mean = np.full(40, 1e6), np.linspace(1, 5, 40)
    density = mean[stratum] * np.random.default_rng(1).exponential(size=(20_000, len(stratum)))
    variance = (mean**2 / np.bincount(stratum)).sum()
    assert (stratified.standard_error(density, stratum, area) ** 2).mean() == pytest.approx(variance, rel=0.06)


def test_the_real_tows_give_the_published_biomass(real_data):
    survey = read_tows(real_data / "unit1_survey_tows_1990_2018.csv", strata=real_data / "unit1_survey_strata.csv")
    assert round(survey.biomass().set_index("year").biomass_kt[2017]) == 2518  # DFO published 2,512
    assert len(survey.area_km2) == 56
    left_out = [int(note.split(": ")[-1].split(",")[0]) for note in survey.notes if "left out" in note]
    assert len(survey.tows) + sum(left_out) == 5588
