"""The survey command, and the tests of range contraction."""

import json

import numpy as np
import pandas as pd
import pytest

import spatial_redfish as sr
from spatial_redfish.contraction.assess import assess_contraction
from spatial_redfish.contraction.power import Sea, partly_covered, rejection_rates
from spatial_redfish.contraction.spread import Scaling, concentration
from spatial_redfish.contraction.trend import fit_trend

YEARS = np.arange(1990, 2020)
CYCLE = np.exp(1.5 * np.cos((YEARS - 1990) / 4.5))


def sea(replicates):
    """Two equal Units, whose densities rise and fall twentyfold together."""
    density = np.broadcast_to(2000 * CYCLE[:, None], (replicates, len(YEARS), 2))
    return Sea(density, np.full(2, 1e5), np.zeros((2, 2)), np.array([True, False]))


@pytest.fixture
def files(tmp_path):
    """A stock that contracts inside the survey, whose index goes as the square of the other Unit's."""
    catches, _ = next(sea(1).basin(0.25).surveys())
    tows = {"year": catches.year, "stratum": catches.stratum, "Poids": catches.density / 1e5}
    places = dict(zip(("lon", "lat"), catches.position[catches.stratum].T, strict=True))
    pd.DataFrame(tows | places | {"distance_km": 1, "wing_spread_m": 10}).to_csv(tmp_path / "t.csv", index=False)
    pd.DataFrame({"stratum": range(56), "area_km2": catches.area_km2}).to_csv(tmp_path / "s.csv", index=False)
    other = pd.DataFrame({"year": YEARS, "region": "<b>east", "biomass_kt": 200 * CYCLE**0.5})
    pd.concat([other, other.assign(region="west")]).to_csv(tmp_path / "o.csv", index=False)
    return catches


def test_concentration_matches_closed_forms():
    found = concentration(np.array([0.0, 3, 1]), np.array([2.0, 1, 1]))
    gini = np.abs(np.subtract.outer([0, 0, 3, 1], [0, 0, 3, 1])).mean() / 2
    assert found == pytest.approx({"area_95": 0.25 + 0.25 * 0.8, "effective_area": 0.4, "gini": gini})


def test_the_detection_curve_is_recovered():
    catches, _ = next(sea(1).basin().surveys(tows=1000))
    null = Scaling(catches)
    assert null.slope == pytest.approx(0.23, abs=0.04) and null.slope_error < 0.03


def test_luck_shared_with_abundance_does_not_bias_the_slope():
    luck = np.random.default_rng(1).normal(0, 0.5, (100, len(YEARS)))
    slopes = [fit_trend(YEARS, np.log(CYCLE) + each, 0.3 * np.log(CYCLE) + each).slope for each in luck]
    assert np.mean(slopes) == pytest.approx(0.3, abs=0.04)  # least squares gives 0.43


def test_a_change_of_gear_is_not_a_trend():
    gear, noise = YEARS > 2000, np.random.default_rng(1).normal(0, 0.1, len(YEARS))
    plain, stepped = (fit_trend(YEARS, np.log(CYCLE), noise + step * gear, series=gear) for step in (0, 5))
    assert (stepped.slope, stepped.p_value) == pytest.approx((plain.slope, plain.p_value))


def test_size_and_power():
    null = rejection_rates(sea(120).basin().drifting().surveys())
    assert 0.02 < null.test.drop("verdict").mean() < 0.08 and null.test.max() < 0.14
    assert null.made.min() == 1 and null.naive["occupancy"] > 0.9
    power = rejection_rates(sea(20).basin(0.2).surveys(tows=400)).test  # the usual 185 give 60-90%
    assert power[["local", "gini", "area_95", "verdict"]].min() >= 0.8


def test_unfished_strata_are_no_fall_in_the_stock():
    assert rejection_rates(partly_covered(sea(60).basin().surveys())).test[["unit_ratio", "verdict"]].max() <= 0.1


def test_a_short_survey_gives_no_false_alarm_and_is_warned_of():
    """Every stratum and the other Unit follow one level. In its six lowest years, half of the strata are missed."""
    random = np.random.default_rng(1)
    year, stratum = (each.ravel() for each in np.meshgrid(YEARS, np.repeat(np.arange(6), 8)))
    density = 500 * CYCLE[year - 1990] ** 0.3 * (1 + stratum) * random.lognormal(0, 0.3, len(year))
    tows = pd.DataFrame({"year": year, "stratum": stratum, "density_kg_km2": density})
    tows = tows[(stratum < 3) | (year < 2001) | (year > 2006)]
    other = pd.DataFrame({"year": YEARS, "biomass_kt": 20 * CYCLE**0.3 * random.lognormal(0, 0.05, len(YEARS))})
    with pytest.warns(sr.InputWarning, match="unfished in 2001–2006, and coverage fell to 50%"):
        found = assess_contraction(
            tows, strata=pd.DataFrame({"stratum": range(6), "area_km2": 2000}), other_index=other
        )
    assert [found.verdict()[each].answer for each in ("contracting", "hyperdepleted")] == ["no evidence"] * 2
    assert found.to_dict()["index_exponent"]["estimate"] == pytest.approx(1, abs=0.1)


def test_survey_prints_json_from_mapped_columns(cli, files):
    found = pd.DataFrame(json.loads(cli("survey t.csv --strata s.csv --column catch_t=Poids --json")))
    assert found.biomass_kt.values == pytest.approx(files.biomass_kt) and (found.se_kt > 0).all()
    assert "NAME=HEADING" in cli("survey t.csv --strata s.csv --column Poids", fails=True)


def test_contraction_is_found_in_files_and_reported(cli, files, tmp_path):
    command = "contraction t.csv --strata s.csv --column catch_t=Poids --other-index o.csv"
    assert "--other-series" in cli(command, fails=True)
    found = json.loads(cli(f"{command} --other-series east --json --out report"))
    assert [found["verdict"][name]["answer"] for name in ("contracting", "hyperdepleted")] == ["yes", "yes"]
    assert found["index_exponent"]["estimate"] == pytest.approx(4 / 3, abs=0.12)
    page = (tmp_path / "report" / "contraction.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 and "&lt;b&gt;east" in page
    assert "--overwrite" in cli(f"{command} --other-series east --out report", fails=True)
    assert "need 6 years" in cli(f"{command} --years 1990-1993", fails=True)
    assert "--strata" in cli("contraction t.csv", fails=True)


def test_a_steady_stock_cannot_be_tested():
    stratum, year = np.tile([0, 0, 1, 1], 8), np.repeat(YEARS[:8], 4)
    tows = pd.DataFrame(
        {"year": year, "stratum": stratum, "catch_kg": 1 + stratum, "distance_km": 1, "wing_spread_m": 9}
    )
    finding = assess_contraction(tows, strata=pd.DataFrame({"stratum": [0, 1], "area_km2": 10}))
    assert [each.answer for each in finding.verdict().values()] == ["unknown", "unknown", "no"]


@pytest.mark.parametrize("overlay", ["", "+tows"])
def test_a_run_shows_more_hyperdepletion_with_contraction(overlay):
    moving, static = (
        assess_contraction(sr.simulate(name + overlay, replicates=1), models=False) for name in ("gulf", "gulf-static")
    )
    assert moving.exponent.slope > static.exponent.slope + 0.1 and "Simulated" in moving.heading


def test_the_real_tows_give_the_published_regressions(real_data):
    tows, strata = real_data / "unit1_survey_tows_1990_2018.csv", real_data / "unit1_survey_strata.csv"
    tests = assess_contraction(tows, strata=strata, years=(1990, 2017)).to_dict()["tests"]
    occupancy = tests["occupancy"]
    assert (round(occupancy["naive_r2"], 2), round(occupancy["naive_p_value"], 3)) == (0.32, 0.002)
    assert round(tests["area_95"]["naive_r2_by_tow"], 2) == 0.04
