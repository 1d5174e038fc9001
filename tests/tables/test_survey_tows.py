"""Reading tows and strata, and the stratified estimator."""

import json

import numpy as np
import pandas as pd
import pytest

from spatial_redfish import InputError, InputWarning, Table
from spatial_redfish.tables.tows import stratified
from spatial_redfish.tables.tows.reader import read_tows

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


WORKED = [2.0, 1.0]
"""The biomass of TOWS, kt."""


def rewritten(header, row):
    """TOWS under another header. `row` gets each tow's number, year, stratum, distance (km) and catch (kg)."""
    cells = [line.split(",") for line in TOWS.splitlines()[1:]]
    return "\n".join([header, *(row(n, y, s, float(d), float(c)) for n, (y, s, d, _, c) in enumerate(cells))]) + "\n"


@pytest.mark.filterwarnings("error::spatial_redfish.errors.InputWarning")
@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("year,stratum,area_swept_ha,catch_g", lambda n, y, s, d, c: f"{y},{s},{d},{c * 1000}", {}),
        ("year,stratum,CPUE (kg/km²)", lambda n, y, s, d, c: f"{y},{s},{100 * c / d}", {}),
        ("year,stratum,density_t_per_km2", lambda n, y, s, d, c: f"{y},{s},{c / d / 10}", {}),
        (
            "Year,Stratum,Distance (n.mi.),Weight (kg)",
            lambda n, y, s, d, c: f"{y},{s},{d / 1.852},{c}",
            {"wing_spread": "10 m"},
        ),
        ("year,stratum,distance_km,catch_kg", lambda n, y, s, d, c: f"{y},{s},{d},{c}", {"wing_spread": "32.8084ft"}),
        ("year,stratum,catch_kg", lambda n, y, s, d, c: f"{y},{s},{c / d}", {"swept_area": "0.01 km2"}),
        (
            "time,stratum,duration_min,speed_knots,NetWidth_fathoms,catch_kg",
            lambda n, y, s, d, c: f"{y},{s},{d * 60 / 1.852 / 3},3,{10 / 1.8288},{c}",
            {},
        ),
        (
            "year,stratum,Distance,WingSpread,catch\nyyyy,,metres,m,kilograms",
            lambda n, y, s, d, c: f"{y},{s},{d * 1000},10,{c}",
            {},
        ),
        (
            HEADER.strip() + ",HaulVal",
            lambda n, y, s, d, c: f"{y},{s},{d},10,{c},V\n{y},{s},0,10,500,I",
            {},
        ),
    ],
)
def test_each_way_to_record_a_tow_gives_the_same_biomass(read, header, row, options):
    assert read(rewritten(header, row), **options).biomass().biomass_kt.tolist() == pytest.approx(WORKED)


def test_zeros_are_implied_by_other_species_and_by_a_second_table(tmp_path):
    def saved(name, text, **how):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return Table(tmp_path / name, **how)

    def biomass(tows, **more):
        return read_tows(tows, strata=saved("strata.csv", STRATA), **more).biomass().biomass_kt.tolist()

    listed = rewritten(
        f"haul,species,sex,{HEADER.strip()}",
        lambda n, y, s, d, c: (
            f"{n},cod,,{y},{s},{d},10,9" + "".join(f"\n{n},hake,{x},{y},{s},{d},10,{c / 2}" for x in "MF" if c)
        ),
    )
    assert biomass(saved("long.csv", listed, where="species=hake", sum="sex")) == pytest.approx(WORKED)
    with pytest.raises(InputError, match=r"'species' has 'cod', 'hake'. Choose one"):
        biomass(saved("long.csv", listed))
    sets = rewritten("SetNo,year,stratum,distance_km,wing_spread_m", lambda n, y, s, d, c: f"00{n},{y},{s},{d},10")
    caught = rewritten("set,Espèce,Poids (kg)", lambda n, y, s, d, c: f"{n},morue,9" + f"\n{n},merlu,{c}" * bool(c))
    hake = saved("catches.csv", caught, where="Espèce=merlu")
    assert biomass(saved("sets.csv", sets), catches=hake) == pytest.approx(WORKED)
    assert biomass(saved("sets.csv", sets, where="year=2021"), catches=hake) == pytest.approx(WORKED[1:])
    with pytest.raises(InputError, match=r"catches.csv: row 13: no tow in .* has this 'SetNo'"):
        biomass(saved("sets.csv", sets), catches=saved("catches.csv", caught + "77,merlu,1\n", where="Espèce=merlu"))


def with_column(heading, values):
    return rewritten(f"{heading},{HEADER.strip()}", lambda n, y, s, d, c: f"{values[n]},{y},{s},{d},10,{c}")


@pytest.mark.parametrize(
    ("tows", "message"),
    [
        (with_column("Saison", "aaabab"), "'Saison' has 'a', 'b', which would be mixed in 2020–2021"),
        (with_column("HaulNo", "121456"), "row 4: year 2020, stratum A, HaulNo 1 is also in row 2"),
        (
            with_column("date,lat,lon", ["2020-08-01,48,-60"] * 6) + "2020-08-01,48,-60,2020,a,1,10,0\n",
            "row 8: it repeats",
        ),
        (TOWS.replace("distance_km", "distance_m"), "rows 2, 3, 4, 5, 6, 7: the distance comes to 0.001 km"),
        (TOWS.replace("wing_spread_m", "wing_spread_km"), "the wing_spread comes to 10 km, which is impossible"),
        (TOWS.replace("distance_km", "distance_leagues"), "'distance_leagues', its unit is not known: .* nmi"),
        (
            TOWS + "2021,z,1,10,3\n2021,a,x,10,3\n2021,a,1,10,\n",
            "(?s)3 rows need.*row 8: stratum.*row 9, .*row 10: the catch",
        ),
    ],
)
def test_rows_that_are_not_distinct_possible_tows_of_one_survey_are_refused(read, tows, message):
    with pytest.raises(InputError, match=message):
        read(tows)


@pytest.mark.parametrize(
    ("tows", "message"),
    [
        (with_column("gear", "aaaabb"), "'a' in 2020; 'b' in 2021. Unless the catches are calibrated"),
        (with_column("performance", "001005"), "'performance' has '0', '1', '5', and all those tows were kept"),
        (with_column("month", "338833"), "in 2020 the tows are months apart"),
        (TOWS + "2021,b,1,10,3\n", "rows that repeat an earlier one were kept: 8"),
        (TOWS + "2021,b,15,10,3\n", "row 8 swept over 8 times"),
    ],
)
def test_doubtful_rows_are_warned_of(read, tows, message):
    with pytest.warns(InputWarning, match=message):
        read(tows)


def test_strata_lose_their_total_and_keep_their_leading_zeros(read):
    tows = TOWS.replace(",a,", ",1010,").replace(",b,", ",1020.0,")
    for total in ("Total", "4RS"):
        survey = read(tows, f"stratum,area_km2\n01010,1000\n01020,3000\n{total},4000\n")
        assert survey.area_km2.to_dict() == {"01010": 1000, "01020": 3000}
        assert survey.biomass().biomass_kt.tolist() == pytest.approx(WORKED)


def test_filling_recovers_a_stock_whose_strata_keep_their_shares():
    random = np.random.default_rng(3)
    level, pattern, area = random.lognormal(size=12), random.lognormal(size=8), random.uniform(1, 9, 8) * 1e6
    fished = random.random((12, 8)) < 0.6
    filled = stratified.filled_biomass(np.outer(level, pattern) * fished, area * fished)
    np.testing.assert_allclose(filled, level * (pattern @ area) / 1e6, rtol=1e-6)


def test_years_that_share_no_strata_with_the_rest_are_not_compared():
    fished = np.array([[1, 1, 0, 0]] * 3 + [[0, 0, 1, 1]] * 2)
    assert stratified.comparable_years(5.0 * fished, 100.0 * fished).tolist() == [True] * 3 + [False] * 2


def test_the_maritimes_tows_load_with_options_alone(real_data, cli):
    tows, strata = (real_data / f"maritimes_survey_{x}.csv" for x in ("tows_4vw_1970_2025", "strata"))
    options = "--wing-spread 12.5m --where season=summer --where stratum=440..452 --json"
    found = pd.DataFrame(json.loads(cli(f"survey {options}", tows, "--strata", strata))).set_index("year")
    rows = pd.read_csv(tows).query("season == 'summer' and 440 <= stratum <= 452 and any_catch_record == 1")
    means = (rows.catch_kg / (rows.distance_nmi * 1.852 * 0.0125)).groupby([rows.year, rows.stratum]).mean()
    plainly = means.mul(pd.read_csv(strata, index_col="stratum").area_km2, level="stratum").groupby("year").sum() / 1e6
    np.testing.assert_allclose(found.biomass_kt, plainly)
