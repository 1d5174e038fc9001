"""Fit data that were simulated from known parameters, and count how often the 90% intervals hold the truth.

Usage: python validation/recovery.py [FITS [MCMC_STEPS]]. The world is small, so that many fits are quick: one stock
that contracts from a surveyed margin to a surveyed core. Each truth is drawn from the priors, as calibration requires.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import spatial_redfish as sr
from spatial_redfish.scenario import draws
from spatial_redfish.scenario.schema import Scenario

YEARS, INDEX_SD, LANDINGS_CV, YEAR_CLASS_SD = np.arange(1991, 2021), 0.15, 0.1, 0.4
LANDINGS = np.interp(YEARS - 1990, [1, 6, 15, 18, 30], [2, 26, 26, 3, 3])
PRIORS = {
    "stocks.fish.recruitment.unfished_recruits": 0.15,
    "stocks.fish.recruitment.steepness": 0.5,
    "stocks.fish.contraction.strength": 1.0,
    "stocks.fish.contraction.core_capacity": 0.3,
    "surveys.margin.species.fish.catchability": 0.4,
    "surveys.core.species.fish.catchability": 0.4,
}
WORLD = Scenario.model_validate(
    {
        "time": {"first_year": 1991, "first_projection_year": 2021, "last_year": 2021},
        "geography": {"cells": {"margin": {}, "core": {}}},
        "stocks": {
            "fish": {
                "ages": 10,
                "natural_mortality": 0.2,
                "growth": {"asymptotic_length": 40.0, "rate": 0.3, "weight_coefficient": 0.01},
                "maturity": {"age50": 3.0, "spread": 1.0},
                "recruitment": {"unfished_recruits": 200.0, "steepness": 0.7},
                "movement": {"all": {}},
                "contraction": {"margin": ["margin"], "strength": 0.6, "core_capacity": 130.0, "overflow_share": 0.9},
            }
        },
        "fleets": {"boats": {"retention": {"fish": {"age50": 3.0, "spread": 0.5}}}},
        "surveys": {name: {"season": "year", "places": [name], "species": {"fish": {}}} for name in ("margin", "core")},
        "conditioning": {
            "landings_cv": LANDINGS_CV,
            "estimate": {
                **{path: {"settings": [path], "sd": sd} for path, sd in PRIORS.items()},
                "year class": {
                    "settings": ["stocks.fish.recruitment.strengths"],
                    "year_classes": [1991, 2019],
                    "sd": YEAR_CLASS_SD,
                },
            },
        },
    }
)


def simulated_data(seed: int) -> tuple[dict[str, float], dict[str, pd.DataFrame]]:
    """The true values, and the tables that a scientist would have. Stocks that cannot yield the catch are redrawn."""
    random = np.random.default_rng(seed)
    while True:
        truth = {
            path: float(draws.shifted(path, draws.value_at(WORLD, tuple(path.split("."))), random.normal(0, sd, 1))[0])
            for path, sd in PRIORS.items()
        }
        catch = LANDINGS * random.lognormal(0, LANDINGS_CV, len(YEARS))
        others = {
            "stocks.fish.recruitment.strengths": random.lognormal(0, YEAR_CLASS_SD, 29),
            "history.landings": {"fish": catch},
        }
        with warnings.catch_warnings(action="ignore", category=sr.InputWarning):  # of landings that it cannot yield
            run = sr.simulate(WORLD, replicates=1, overrides=truth | others)
        run = run.sel(replicate=0, species="fish", year=YEARS)
        if np.allclose(run.landings, catch):
            break
    index = run["index"].to_series().rename("biomass_kt").reset_index()
    index["biomass_kt"] *= random.lognormal(0, INDEX_SD, len(index))
    index["cv"] = np.sqrt(np.expm1(INDEX_SD**2))
    return truth, {"catch": pd.DataFrame({"year": YEARS, "catch_kt": LANDINGS}), "index": index}


def recovery(fits: int, mcmc: int = 0) -> pd.DataFrame:
    """A row for each fit and parameter."""
    tables = []
    for seed in range(fits):
        truth, data = simulated_data(seed)
        found = sr.condition(WORLD, **data, draws=400, mcmc=mcmc, retrospective=0, seed=seed).estimates
        found = found[~found.year_class].assign(truth=list(truth.values()))
        tables.append(found.assign(covered=found.truth.between(found.lower, found.upper)))
    return pd.concat(tables)


if __name__ == "__main__":
    table = recovery(*map(int, sys.argv[1:] or [100]))
    for name, rows in table.groupby("parameter", sort=False):
        error = (rows.estimate / rows.truth - 1).median()
        print(
            f"{name}: covered {rows.covered.mean():.0%}, median error {error:+.0%}, "
            f"correlation {rows.estimate.corr(rows.truth):.2f}"
        )
    print(f"All: covered {table.covered.mean():.1%}")
