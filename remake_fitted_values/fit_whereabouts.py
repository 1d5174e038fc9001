"""Fit the seasonal shares and depths of gulf-2026 to the tows, and print them for its file.

Usage: python remake_fitted_values/fit_whereabouts.py DATA_FOLDER

Tows do not tell the species apart, so both move together, and keep the published 118 m between them. Nor do they reach
the Laurentian Channel, or find small fish in winter. Refit the models afterwards, and repeat until nothing moves.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import spatial_redfish as sr

sys.path.append(str(Path(__file__).parents[1] / "validation"))
from distributions import AREAS, read_tows, with_model

PERIODS = [("winter", 1980, 1989), ("winter", 1990, 1994), ("summer", 1984, 1989), ("summer", 1990, 1994)]
PERIODS += [("summer", *years) for years in ((1995, 2003), (2004, 2012), (2013, 2015), (2016, 2017), (2018, 2019))]
MISFIT = 0.3
"""Assumed: how far a log ratio may lie from a model of eight cells, beyond the error of the tows."""
START = sr.load_scenario("gulf-published")
DEPTHS = {"summer_juveniles": 0, "summer_adults": 1, "winter_juveniles": 2, "winter_adults": 2}
SHARES = {"summer": {"southern_4r": 3, "cabot_strait": 4}, "winter": {"upper_gulf": 5, "southern_4r": 6}}
REST = {"summer": "laurentian_channel", "winter": "cabot_strait"}


def movement(x: np.ndarray) -> dict[str, object]:
    """Overrides, from shifts of depth in hundreds of metres and of the logarithms of shares."""
    found: dict[str, object] = {}
    for stock in START.species:
        for name, rule in START.stocks[stock].movement.items():
            season, shares = rule.seasons[0], dict(rule.shares)
            for place, n in SHARES[season].items():
                shares[place] *= np.exp(x[n])
            shares[REST[season]] += 1 - sum(shares.values())
            path = f"stocks.{stock}.movement.{name}"
            found |= {f"{path}.depth": rule.depth + 100 * x[DEPTHS[name]], f"{path}.shares": shares}
    return found


def ratios(biomass: np.ndarray) -> np.ndarray:
    """From biomass (area, shallow or deep): the log of deep over shallow, and of two areas over the upper Gulf."""
    with np.errstate(divide="ignore"):
        return np.log([biomass[:, 1].sum() / biomass[:, 0].sum(), *biomass[1:].sum(axis=1) / biomass[0].sum()])


def by_band(tows: pd.DataFrame, km2: np.ndarray) -> np.ndarray:
    stratum = np.ravel_multi_index((tows.area, tows.depth), km2.shape)
    mean = np.bincount(stratum, tows.rate, km2.size) / np.maximum(np.bincount(stratum, minlength=km2.size), 1)
    return np.add.reduceat(mean.reshape(km2.shape) * km2, [0, 2], axis=1)


def run(x: np.ndarray):
    return sr.simulate("gulf-2026", replicates=1, overrides={"history.uncertainty": False, **movement(x)})


if __name__ == "__main__":
    tows, km2 = with_model(read_tows(Path(sys.argv[1]), 2019), run(np.zeros(7)))
    samples = [tows[(tows.season == season) & tows.year.between(*years)] for season, *years in PERIODS]
    samples = [each[each.area < 2] if (each.area == 2).sum() < 30 else each for each in samples]
    seen, random = np.array([ratios(by_band(each, km2)) for each in samples]), np.random.default_rng(1)
    again = [
        [by_band(each.sample(frac=1, replace=True, random_state=random), km2) for each in samples] for _ in range(200)
    ]
    known = np.isfinite(seen)
    sd = np.hypot(np.std([np.array([ratios(x) for x in each])[known] for each in again], axis=0), MISFIT)
    cells = [f"{area}_{band}" for area in AREAS for band in ("shallow", "deep")]

    def modelled(x: np.ndarray) -> np.ndarray:
        biomass = run(x).biomass.sum(["replicate", "stock"]).sel(cell=cells)
        means = (biomass.sel(season=season, year=slice(*years)).mean("year") for season, *years in PERIODS)
        surveyed = np.c_[np.ones((len(seen), 2)), known[:, 2]][..., None]
        return np.array([ratios(mean.values.reshape(3, 2) * n) for mean, n in zip(means, surveyed, strict=True)])

    def residuals(x: np.ndarray) -> np.ndarray:
        """Each shift has a standard normal prior, since the tows set no limit to how deep the fish may winter."""
        return np.append((modelled(x)[known] - seen[known]) / sd, x)

    fit = least_squares(residuals, np.zeros(7), x_scale=0.3, max_nfev=15)
    print(
        "Shifts", fit.x.round(2), "with standard errors", np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac))).round(2)
    )
    deep = {"tows": seen, "assumed": modelled(np.zeros(7)), "fitted": modelled(fit.x)}
    print("Percent below 250 m")
    print(pd.DataFrame({name: 100 / (1 + np.exp(-x[:, 0])) for name, x in deep.items()}, map(str, PERIODS)).round())
    for path, value in movement(fit.x).items():
        if isinstance(value, dict):
            value = "{ " + ", ".join(f"{place} = {np.floor(1000 * x) / 1000:g}" for place, x in value.items()) + " }"
        print(path, "=", value if isinstance(value, str) else round(value))
