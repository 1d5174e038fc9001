"""Remake the indices and length summaries in scenarios/gulf-2026, to which the gulf-2026 models are fitted.

Usage: python remake_fitted_values/gulf_2026_data.py DATA_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import real_data

from spatial_redfish.tables.tows import stratified

FOLDER = Path(__file__).parents[1] / "scenarios" / "gulf-2026"
STRATA = {"shelf": range(440, 453), "channel": range(558, 560)}
FIRST_LENGTHS = {"shelf": 2015, "channel": 2014}
# Unit 1, kt, from DFO. Its figures for S. fasciatus swing fivefold from one survey to the next, hence their CV.
TOTALS = {2019: 4300, 2021: 3300, 2023: 2500, 2024: 1900}
FASCIATUS = {2017: 346, 2019: 78, 2021: 420, 2023: 181}
UNIT2_2018 = {"mentella": (805, 0.3), "fasciatus": (101, 0.7)}
TOW_CV, FASCIATUS_CV = 0.13, 0.7
"""The first is that of the 2021 survey, which stands for the others."""
STEADY_FROM = 2016
"""Since the giants came to fill the nets, the index has strayed from the fits by less than the error of its tows. So
from this year it gets no allowance for year-to-year change in what the survey can catch."""
SOURCES = {
    2017: "DFO Science Advisory Report 2018/032",
    2018: "DFO's assessment of Units 1 and 2 in 2021",
    2019: "DFO Research Document 2021/015",
    2021: "DFO's assessment of Units 1 and 2 in 2021",
    2023: "DFO, as quoted in the press",
    2024: "DFO, as quoted in the press",
}
LANDINGS_2020 = {"unit1": 1.13, "unit2": 5.787}
DIVISIONS = {"unit1": ["4R", "4S", "4T"], "unit2": ["3Pn", "4Vn", "3Ps", "4Vs"]}


def catches(data: Path) -> pd.DataFrame:
    """They are the sources' data, and are not shipped. Those of 2018, 2019, 2021 and 2026 are assumed."""
    reported = pd.read_csv(data / "statlant21a_canada_landings_by_division_2022_2025.csv")
    found, years = [real_data.catches(data).query("year <= 2017")], np.arange(2018, 2027)
    for unit, in_2017 in (("unit1", 0.5), ("unit2", 2.338)):
        known = {2017: in_2017, 2020: LANDINGS_2020[unit]}
        known |= dict(reported[reported.division.isin(DIVISIONS[unit])].groupby("year").landings_t.sum() / 1000)
        landed = np.interp(years, list(known), list(known.values()))
        found.append(pd.DataFrame({"year": years, "species": "all", "area": unit, "catch_kt": landed}))
    return pd.concat(found)


def maritimes_tows(data: Path, survey: str) -> pd.DataFrame:
    """Summer tows since the gear of 1982, in years when every stratum was fished, with the km2 that each stands for."""
    tows = pd.read_csv(data / "maritimes_survey_tows_4vw_1970_2025.csv")
    tows = tows.query("any_catch_record == 1 and season == 'summer' and year >= 1982")
    tows = tows.assign(stratum=pd.to_numeric(tows.stratum, errors="coerce"))
    tows = tows[tows.stratum.isin(STRATA[survey])].merge(
        pd.read_csv(data / "maritimes_survey_strata.csv"), on="stratum"
    )
    tows = tows[tows.groupby("year").stratum.transform("nunique") == len(STRATA[survey])]
    return tows.assign(km2=tows.area_km2 / tows.groupby(["year", "stratum"]).stratum.transform("size"))


def maritimes_index(data: Path, survey: str) -> pd.DataFrame:
    """The stratified mean in kg a tow. A few tows give a poor CV, so the variation among tows is pooled over years."""
    tows = maritimes_tows(data, survey)
    tows = tows.assign(density_kg_km2=tows.catch_kg * 1.75 / tows.distance_nmi)
    areas = tows.groupby("stratum").area_km2.first()
    table = stratified.by_year(tows, areas)
    tow_cv = np.sqrt((table.tows * (table.se_kt / table.biomass_kt) ** 2).mean() / table.tows)
    columns = {"year": table.year, "survey": survey, "gear": tows.groupby("year").gear.first().values}
    columns["kg_per_tow"] = table.biomass_kt / stratified.KT_PER_KG / areas.sum()
    columns["cv"] = np.hypot(tow_cv, real_data.EDGE_CV if survey == "shelf" else real_data.PROCESS_CV)
    return pd.DataFrame(columns).assign(source="computed from DFO Maritimes' tows")


def indices(data: Path) -> pd.DataFrame:
    earlier = real_data.indices(data).query("survey != '3ps' and (species == 'all' or series == 'large mean')")
    steady = np.sqrt((earlier.cv**2 - real_data.PROCESS_CV**2).clip(0))
    earlier = earlier.assign(
        cv=np.where((earlier.species == "all") & (earlier.year >= STEADY_FROM), steady, earlier.cv)
    )
    credit = np.where(earlier.species == "all", "computed from DFO Quebec's tows", "McAllister et al. 2021, Appendix G")
    rows = [(year, "unit1", "all", kt, TOW_CV) for year, kt in TOTALS.items()]
    rows += [(year, "unit1", "fasciatus", kt, FASCIATUS_CV) for year, kt in FASCIATUS.items()]
    rows += [(2018, "unit2", species, kt, cv) for species, (kt, cv) in UNIT2_2018.items()]
    quoted = pd.DataFrame(rows, columns=["year", "survey", "species", "biomass_kt", "cv"])
    quoted["source"] = quoted.year.map(SOURCES).mask(quoted.biomass_kt.isin([78, 3300]), SOURCES[2024])
    table = pd.concat([earlier.assign(source=credit), quoted, *(maritimes_index(data, each) for each in STRATA)])
    table = table.fillna({"species": "all", "series": "any size", "gear": "standard"})
    table["index"] = table.biomass_kt.fillna(table.kg_per_tow).round(1)
    table["unit"] = np.where(table.biomass_kt.notna(), "kt", "kg per tow")
    labels = ["survey", "species", "series", "gear"]
    return table.sort_values([*labels, "year"])[["year", *labels, "index", "unit", "cv", "source"]].round({"cv": 2})


def lengths(data: Path) -> pd.DataFrame:
    """Shares in classes of 2 cm from 8 cm, of which the last is 40 cm and up: one row for each survey and year."""
    found = [real_data.lengths(data)]
    measured = pd.read_csv(data / "maritimes_survey_lengths_by_tow_1970_2025.csv").query("length_cm >= 8")
    for survey, first in FIRST_LENGTHS.items():
        fish = measured[measured.year >= first].merge(maritimes_tows(data, survey)[["mission", "set_number", "km2"]])
        classes = (fish.length_cm // 2 * 2).clip(upper=40)
        found.append(fish.assign(survey=survey, length_cm=classes, number=fish.number_per_1p75_nmi * fish.km2))
    table = pd.concat(found).pivot_table("number", ["survey", "year"], "length_cm", "sum", fill_value=0)
    return table.div(table.sum(axis=1), axis=0).round(3).rename(columns="{:g}cm".format).reset_index()


if __name__ == "__main__":
    indices(Path(sys.argv[1])).to_csv(FOLDER / "index.csv", index=False, lineterminator="\n")
    lengths(Path(sys.argv[1])).to_csv(FOLDER / "lengths.csv", index=False, lineterminator="\n")
