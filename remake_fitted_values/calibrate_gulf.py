"""Fit the basins and survey catchability of `gulf-published` to the published Unit 1 and Unit 2 figures.

Usage: python remake_fitted_values/calibrate_gulf.py. It prints the values that the scenario holds.
"""

import numpy as np
from scipy.optimize import least_squares

import spatial_redfish as sr

SPECIES = ("mentella", "fasciatus")
# 2000-16 (McAllister et al. 2021, Appendix G). The ratios leave out the Grand Banks fish and the young
# 2011 cohort, so they are compared with the local stocks in the years before that cohort weighed anything.
UNIT2_MEAN, UNIT2_TO_UNIT1, EARLY_YEARS = np.array([156, 182]), np.array([5, 10]), range(2000, 2013)
# All sizes: Unit 1 in 2017 (DFO Science Advisory Report 2018/032), Unit 2 in 2018 (DFO's assessment of 2021).
UNIT1_2017, UNIT2_2018 = np.array([2166, 346]), np.array([805, 101])
LATE_UNIT1_TO_UNIT2 = UNIT1_2017 / UNIT2_2018
# S. fasciatus would need an overflow_share above 1, so that stays at 1 and its preference is fitted instead.
SECOND = {"mentella": "overflow_share", "fasciatus": "preference"}
EXACT = {
    "history.uncertainty": False,
    "time.last_year": 2018,
    "future_recruitment.method": "average",
    "surveys.*.species.*.error_sd": 0,
    "surveys.*.species.*.large_error_sd": 0,
    "surveys.*.species.*.catchability": 1,
}


def figures(basins: np.ndarray) -> np.ndarray:
    """The early ratio, the late ratio and the catchability that best gives the three biomasses, by species."""
    overrides = dict(EXACT)
    for name, (capacity, second) in zip(SPECIES, basins.reshape(2, 2), strict=True):
        overrides[f"stocks.{name}.contraction"] = {"core_capacity": capacity, SECOND[name]: second}
    run = sr.simulate("gulf-published", replicates=1, overrides=overrides).isel(replicate=0)
    early = run.biomass.sel(year=EARLY_YEARS, season="summer", stock=list(SPECIES)).mean("year")
    unit1, unit2 = (early.where(early.unit == n).sum("cell").values for n in (1, 2))
    index = run["index"]
    late1, late2 = index.sel(year=2017, survey="unit1").values, index.sel(year=2018, survey="unit2").values
    mean2 = index.sel(year=slice(2000, 2016), survey="unit2").mean("year").values
    catchability = np.cbrt(UNIT2_MEAN / mean2 * UNIT1_2017 / late1 * UNIT2_2018 / late2)
    return np.array([unit2 / unit1, late1 / late2, catchability])


def misfit(basins: np.ndarray) -> np.ndarray:
    return np.log(figures(basins)[:2] / [UNIT2_TO_UNIT1, LATE_UNIT1_TO_UNIT2]).ravel()


if __name__ == "__main__":
    fit = least_squares(
        misfit, [60, 0.8] * 2, bounds=([1, 0.1] * 2, [1000, 1, 1000, 10]), x_scale=[60, 1] * 2, diff_step=1e-3
    )
    early, late, catchability = figures(fit.x)
    for n, name in enumerate(SPECIES):
        print(
            f"{name}: core_capacity {fit.x[2 * n]:.1f}, {SECOND[name]} {fit.x[2 * n + 1]:.3f}, "
            f"catchability {catchability[n]:.2f}; Unit 2 : Unit 1 early {early[n]:.1f} "
            f"(published {UNIT2_TO_UNIT1[n]}), Unit 1 : Unit 2 in 2017-18 {late[n]:.2f} ({LATE_UNIT1_TO_UNIT2[n]:.2f})"
        )
