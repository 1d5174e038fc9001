"""Write the catch, index and length files to which `gulf` and `gulf-static` are fitted.

Usage: python remake_fitted_values/real_data.py DATA_FOLDER OUT_FOLDER.
What it writes is the sources' data: keep it private.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from landings import RATIO, RECENT_TOTALS, YEARS, reconstruct

import spatial_redfish as sr

SPECIES = ["mentella", "fasciatus"]
MORATORIUM = 1995
"""From here on nearly all landings are Unit 2's, where the scenario's closure sends them."""
# Assumed CVs. A survey has that of its tows, and one for year-to-year change in what it can catch: the paper's
# 0.25 in Unit 1, and twice that in 3Ps, which is only the edge of the Laurentian Channel.
PROCESS_CV, EDGE_CV, MEAN_CV, LATEST_CV = 0.25, 0.5, 0.15, 0.3
# Large fish, means of 2000-16 (McAllister et al. 2021, Appendix G).
MEANS = {"unit2": np.array([156, 182]), "unit1": np.array([156 / 5, 182 / 10])}
# All sizes: Unit 1 in 2017 (DFO Science Advisory Report 2018/032), Unit 2 in 2018 (DFO's assessment of 2021).
LATEST = {("unit1", 2017): np.array([2166, 346]), ("unit2", 2018): np.array([805, 101])}


def catches(data: Path) -> pd.DataFrame:
    """The reconstructed total is raised wherever the reported landings of Unit 1 and 3Ps exceed it."""
    years = np.append(YEARS, 2018)
    total = np.append(sum(reconstruct(data).values()), RECENT_TOTALS[2017])  # 2018's is assumed
    unit1 = pd.read_csv(data / "unit1_landings_1953_2000.csv").set_index("year").landings_t
    reported = pd.read_csv(data / "statlant21a_landings_3lno_3ps_1960_2020.csv").query("division == '3Ps'")
    unit1, south = (
        x.reindex(years, fill_value=0).values / 1000 for x in (unit1, reported.set_index("year").landings_t)
    )
    total = np.maximum(total, unit1 + south)
    known = (years >= 1953) & (years < MORATORIUM)
    mentella = 1 / (1 + np.interp(years, list(RATIO), list(RATIO.values())))
    parts = {"unit1": unit1 * known, "unit2": (total - unit1) * known, "all": total * ~known}
    return pd.concat(
        pd.DataFrame({"year": years, "species": species, "area": area, "catch_kt": landed * share})
        for species, share in zip(SPECIES, (mentella, 1 - mentella), strict=True)
        for area, landed in parts.items()
    )


def indices(data: Path) -> pd.DataFrame:
    def series(survey: str, species: str, years: object, values: object, cv: object, **labels: str) -> pd.DataFrame:
        columns = {"survey": survey, "species": species, "series": "any size", "gear": "standard"} | labels
        return pd.DataFrame({"year": years, **columns, "biomass_kt": values, "cv": cv})

    tows = sr.read_tows(data / "unit1_survey_tows_1990_2018.csv", strata=data / "unit1_survey_strata.csv").biomass()
    found = [series("unit1", "all", tows.year, tows.biomass_kt, np.hypot(tows.se_kt / tows.biomass_kt, PROCESS_CV))]
    spring = pd.read_csv(data / "nl_survey_biomass_3ps_3lno.csv").query("region == '3Ps' and year <= 2018")
    found += [
        series("3ps", "all", x.year, x.biomass_kt, np.hypot(x.cv, EDGE_CV), gear=gear)
        for gear, x in spring.groupby("gear")
    ]
    for n, species in enumerate(SPECIES):
        years = range(2000, 2017, 2)
        found += [series(name, species, years, kt[n], MEAN_CV, series="large mean") for name, kt in MEANS.items()]
        # Unit 1's total for 2017 is already in its tow index, so these count mainly as a split by species.
        found += [series(name, species, [year], kt[n], LATEST_CV) for (name, year), kt in LATEST.items()]
    return pd.concat(found)


def lengths(data: Path) -> pd.DataFrame:
    """In classes of 2 cm from 8 cm; the last is 40 cm and up."""
    table = pd.read_csv(data / "unit1_survey_length_frequency_1990_2018.csv").query("length_cm >= 8")
    table["length_cm"] = (table.length_cm // 2 * 2).clip(upper=40)
    table = table.groupby(["year", "length_cm"], as_index=False).mean_number_per_tow.sum()
    return table.rename(columns={"mean_number_per_tow": "number"}).assign(survey="unit1")


def tables(data: Path) -> dict[str, pd.DataFrame]:
    return {"catch": catches(data), "index": indices(data), "lengths": lengths(data)}


if __name__ == "__main__":
    out = Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    for name, table in tables(Path(sys.argv[1])).items():
        table.to_csv(out / f"{name}.csv", index=False)
