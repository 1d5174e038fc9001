"""Fit the constants of the built-in `tows` to DFO's Unit 1 tows of 1990-2018, and check the estimator under them.

The chance of a catch is a logistic regression on the log of the year's mean density. The catch's coefficient of
variation is that at which gulf+tows reports the real survey's median coefficient of variation.
Usage: python remake_fitted_values/tow_catches.py DATA_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import log_expit

import spatial_redfish as sr
from spatial_redfish.tables.tows import stratified
from spatial_redfish.tables.tows.reader import TowSurvey, read_tows

YEARS = slice(1990, 2018)


def occupancy(real: TowSurvey) -> dict[str, float]:
    yearly = real.biomass()
    density = 1e6 * yearly.biomass_kt / (yearly.fished_area_share * real.area_km2.sum())

    def deviance(line: np.ndarray) -> float:
        odds = line[0] + line[1] * np.log(density)
        return -(yearly.tows * (yearly.zero_share * log_expit(-odds) + (1 - yearly.zero_share) * log_expit(odds))).sum()

    intercept, slope = minimize(deviance, np.zeros(2), method="Nelder-Mead").x
    return {"half_empty_density": float(f"{np.exp(-intercept / slope):.2g}"), "occupancy_slope": round(float(slope), 2)}


def simulated(tows: dict[str, float], replicates: int, seed: int) -> pd.DataFrame:
    """One row for each replicate and year, with the biomass that a survey without error would report."""
    short = {"time.last_year": YEARS.stop, "surveys.unit1.first_year": YEARS.start, "surveys.unit2": None}
    run, exact = (
        sr.simulate(name, replicates=replicates, seed=seed, overrides=short | more).sel(survey="unit1", year=YEARS)
        for name, more in (
            ("gulf+tows", {"surveys.unit1.tows": tows}),
            ("gulf", {"surveys.unit1.species.*.error_sd": 0.0}),
        )
    )
    density = run.tow_density.sum("species").values.astype(float)
    design = run.tow_cell.values[0, 0].astype(int), run.area_km2.values  # in gulf, cells are strata
    columns = {
        "biomass_kt": stratified.biomass(density, *design),
        "se_kt": stratified.standard_error(density, *design),
        "zero_share": (density == 0).mean(axis=-1),
        "truth": exact["index"].sum("species").values,
        "year": np.tile(run.year, replicates),
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def summary(yearly: pd.DataFrame) -> dict[str, float]:
    cv = yearly.se_kt / yearly.biomass_kt
    return {
        **{f"survey CV, {share:.0%} quantile": cv.quantile(share) for share in (0.1, 0.5, 0.9)},
        "empty tows": yearly.zero_share.mean(),
        "empty tows, 1995-2012": yearly.zero_share[yearly.year.between(1995, 2012)].mean(),
        "empty tows, 2016-2018": yearly.zero_share[yearly.year >= 2016].mean(),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    survey = read_tows(folder / "unit1_survey_tows_1990_2018.csv", strata=folder / "unit1_survey_strata.csv")
    real = survey.biomass()
    fitted, median = {"count": round(real.tows.mean()), **occupancy(survey)}, "survey CV, 50% quantile"

    def excess(cv: float) -> float:
        return summary(simulated(fitted | {"catch_cv": cv}, 50, 1))[median] - summary(real)[median]

    fitted["catch_cv"] = round(brentq(excess, 1, 8, xtol=0.03), 1)
    fresh = simulated(fitted, 500, 2)
    print(fitted, pd.DataFrame({"real": summary(real), "simulated": summary(fresh)}).round(3), sep="\n")
    ratio, error = fresh.biomass_kt / fresh.truth, fresh.se_kt / fresh.truth
    low, high = stratified.interval(ratio, error)
    print(f"{len(fresh)} simulated surveys. Estimate over truth: {ratio.mean():.3f} ± {ratio.sem():.3f}")
    print(f"Reported over actual variance: {(error**2).mean() / ((ratio - 1) ** 2).mean():.3f}")
    print(f"Actual CV: {ratio.std():.3f}. Coverage of ± 1.96 SE: {(abs(ratio - 1) < 1.96 * error).mean():.1%}")
    print(f"Lognormal interval: truth below it {(low > 1).mean():.1%}, above it {(high < 1).mean():.1%}")
