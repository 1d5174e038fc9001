"""Which inputs of Fahrig and Atkinson's model matter: each is lowered and raised, through the same futures."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from fahrig_runs import MEANS, run

import spatial_redfish as sr

STEP = 0.2
OUTPUTS = [*MEANS, "catch_cv"]
STOCKS = sr.load_scenario("fahrig").model_dump()["stocks"]
Input = Callable[[float], dict[str, Any]]
"""The overrides that multiply an input by a factor."""


def scaled(*paths: str) -> Input:
    """Settings of both stocks."""

    def value(table: Any, path: str) -> float:
        for key in path.split("."):
            table = table[key]
        return table

    return lambda factor: {
        f"stocks.{name}.{path}": factor * value(stock, path) for name, stock in STOCKS.items() for path in paths
    }


def in_upper_gulf(stock: str) -> Input:
    """The summer shares of the upper Gulf; the lower Gulf's make up the difference."""
    shares = STOCKS[stock]["movement"]["summer"]["shares"]
    upper = sum(share for cell, share in shares.items() if cell.startswith("upper"))
    lower = sum(shares.values()) - upper

    def overrides(factor: float) -> dict[str, Any]:
        factors = {"upper": factor, "lower": 1 - (factor - 1) * upper / lower}
        changed = {cell: share * factors[cell.split("_")[0]] for cell, share in shares.items()}
        return {f"stocks.{stock}.movement.summer.shares": changed}

    return overrides


INPUTS: dict[str, Input] = {
    "Natural mortality": scaled("natural_mortality"),
    "Recruits in a high year": scaled("recruitment.pulse"),
    "Recruits in a low year": scaled("recruitment.usual"),
    "Chance of a high year": scaled("recruitment.pulse_probability"),
    "CV of recruitment": scaled("recruitment.cv"),
    "CV of mortality": scaled("mortality_cv"),
    "CV of movement": scaled("movement.summer.cv", "movement.winter.cv"),
    "S. mentella in the upper Gulf in summer": in_upper_gulf("mentella"),
    "S. fasciatus in the upper Gulf in summer": in_upper_gulf("fasciatus"),
    # A share of 1 cannot rise, so this runs from 0.6 to 1.
    "Share that migrates in winter": lambda factor: {"stocks.*.movement.winter.mixing": min(factor - STEP, 1.0)},
    "Fleet's preference for dense cells": lambda factor: {"fleets.trawl.targeting": factor},
    "Floor on recruitment": scaled("recruitment.minimum_numbers"),
    "Initial numbers": scaled("initial_numbers"),
}


def rank(run_types: Sequence[str], replicates: int, inputs: Mapping[str, Input] = INPUTS) -> pd.DataFrame:
    """By input and output, the size of the elasticity, averaged over run types; largest first.

    `overall` is the mean over both abundances and catch, and `error` its bootstrap standard error.
    """
    weights = np.random.default_rng(1).multinomial(replicates, np.full(replicates, 1 / replicates), 200)
    weights = np.vstack([np.ones(replicates), weights])
    rows = {}
    for name, overrides in inputs.items():
        low, high = (
            weights
            @ run(run_types, replicates, overrides=overrides(factor))[OUTPUTS]
            .to_numpy()
            .reshape(len(run_types), replicates, -1)
            for factor in (1 - STEP, 1 + STEP)
        )
        elasticity = np.abs((high - low) / (high + low) / STEP).mean(axis=0)
        overall = elasticity[:, : len(MEANS)].mean(axis=1)
        rows[name] = [overall[0], overall[1:].std(ddof=1), *elasticity[0]]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["overall", "error", *OUTPUTS])
    return table.sort_values("overall", ascending=False)
