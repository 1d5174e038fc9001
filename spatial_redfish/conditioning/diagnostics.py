"""How well a fit is determined, and how well it follows its data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.conditioning.data import Data
from spatial_redfish.conditioning.mode import Mode, find_mode
from spatial_redfish.conditioning.posterior import Posterior
from spatial_redfish.conditioning.replay import Problem, Replay
from spatial_redfish.scenario.schema import Scenario

TAILS = (0.05, 0.95)
UNINFORMED = 0.8
"""A parameter whose posterior is at least this share as wide as its prior is not identified by the data."""


def estimates(problem: Problem, mode: Mode, posterior: Posterior) -> pd.DataFrame:
    parameters, count = problem.parameters, len(problem.parameters)
    lower, upper = np.quantile(parameters.values(posterior.x[:count]), TAILS, axis=1)
    width = np.sqrt(np.diag(mode.covariance))[:count] if posterior.r_hat is None else posterior.x[:count].std(axis=1)
    table = pd.DataFrame(
        {
            "parameter": parameters.names,
            "estimate": parameters.values(mode.x[:count, None])[:, 0],
            "lower": lower,
            "upper": upper,
            "share_of_prior_sd": width / parameters.prior_sd(),
            "on_bound": mode.on_bound[:count],
            "year_class": [each.years is not None for each in parameters.each],
        }
    )
    table["identified"] = table["share_of_prior_sd"] < UNINFORMED
    if posterior.r_hat is not None and posterior.effective_size is not None:
        table["r_hat"], table["effective_size"] = posterior.r_hat[:count], posterior.effective_size[:count]
    return table


def index_residuals(everything: Data, problem: Problem, replay: Replay, random: np.random.Generator) -> pd.DataFrame:
    """Every observation, with its fit at the mode (replicate 0) and a 90% interval for a new one like it."""
    tables = []
    whole = {index.name: index for index in everything.indices}
    for used, predicted in zip(problem.data.indices, replay.indices, strict=True):
        index = whole[used.name]
        fitted = problem.fitted(used, predicted)[index.years - problem.first_year]
        rows = slice(-1, None) if index.averaged else slice(None)
        fitted = fitted.mean(axis=0, keepdims=True) if index.averaged else fitted
        years, seen, sd = index.years[rows], index.values[rows], index.sd[rows]
        lower, upper = np.quantile(fitted * np.exp(sd[:, None] * random.standard_normal(fitted.shape)), TAILS, axis=1)
        columns = {"series": index.name, "year": years, "observed": seen, "fitted": fitted[:, 0]}
        columns |= {"lower": lower, "upper": upper, "residual": np.log(seen / fitted[:, 0]) / sd}
        tables.append(pd.DataFrame(columns | {"used": np.isin(years, used.years) | index.averaged}))
    return pd.concat(tables, ignore_index=True)


def stored_fits(scenario: Scenario, data: Data, residuals: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of `index_residuals`, as a conditioned model keeps them for reports."""
    found = []
    for index in data.indices:
        rows, own = residuals[residuals["series"] == index.name], scenario.stocks.get(index.species[0])
        columns = ("observed", "fitted", "lower", "upper")
        found.append(
            {
                "survey": scenario.surveys[index.survey].label or index.survey,
                "species": "" if index.species == scenario.species else (own and own.label) or index.species[0],
                "large": index.large,
                "averaged": index.averaged,
                "unit": "" if index.relative else scenario.biomass_unit,
                "years": rows["year"].tolist(),
                **{name: [float(f"{x:.4g}") for x in rows[name]] for name in columns},
            }
        )
    return found


def length_residuals(problem: Problem, replay: Replay) -> pd.DataFrame:
    """Observed and fitted shares at the mode, and Pearson residuals."""
    rows = [
        (each.name, year, length, seen, fitted, (seen - fitted) * np.sqrt(each.sample / (fitted * (1 - fitted))))
        for each, expected in zip(problem.data.lengths, replay.lengths, strict=True)
        for year, seen_shares, fitted_shares in zip(each.years, each.shares, expected[..., 0], strict=True)
        for length, seen, fitted in zip(each.classes, seen_shares, fitted_shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", "year", "length_cm", "observed", "fitted", "residual"])


def biomass(problem: Problem, replay: Replay) -> pd.DataFrame:
    """Spawning biomass at the mode, and its 90% interval."""
    lower, upper = np.quantile(replay.ssb, TAILS, axis=-1)
    return _by_stock(problem, ssb=replay.ssb[..., 0], lower=lower, upper=upper)


def retrospective(problem: Problem, mode: Mode, last_years: Sequence[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Refit without the observations after each of `last_years`: spawning biomass up to it, and the forecasts."""
    tables = [pd.DataFrame(columns=["stock", "year", "ssb", "last_year", "converged"])]
    everything, start, forecasts = problem.data, mode.x, []
    for year in last_years:
        problem = problem.with_data(everything.until(year))
        peeled = find_mode(problem, start)
        replay = problem.replay(peeled.x[:, None])
        table = _by_stock(problem, ssb=replay.ssb[..., 0])
        tables.append(table[table["year"] <= year].assign(last_year=year, converged=peeled.converged))
        forecasts += _forecasts(everything, problem, replay, year + 1)
        start = peeled.x
    hindcast = pd.DataFrame(forecasts, columns=["series", "year", "observed", "forecast", "no_change"])
    return pd.concat(tables[1:] or tables, ignore_index=True), hindcast.sort_values(
        ["series", "year"], ignore_index=True
    )


def _forecasts(
    everything: Data, problem: Problem, replay: Replay, year: int
) -> list[tuple[str, int, float, float, float]]:
    """For each index that was observed in `year` and before it."""
    whole = {index.name: index for index in everything.indices if year in index.years and not index.averaged}
    return [
        (
            used.name,
            year,
            whole[used.name].values[len(used.values)],
            problem.fitted(used, predicted)[year - problem.first_year, 0],
            used.values[-1],
        )
        for used, predicted in zip(problem.data.indices, replay.indices, strict=True)
        if used.name in whole
    ]


def mohns_rho(full: pd.DataFrame, peels: pd.DataFrame) -> dict[str, float]:
    """By stock: the mean relative difference of each peel's last year from the full fit."""
    ends = peels[peels["year"] == peels["last_year"]].merge(full, on=["stock", "year"], suffixes=("", "_full"))
    return (ends["ssb"] / ends["ssb_full"] - 1).groupby(ends["stock"], sort=False).mean().to_dict()


def _by_stock(problem: Problem, **series: np.ndarray) -> pd.DataFrame:
    years = np.arange(problem.first_year, problem.data.last_year + 1)
    return pd.concat(
        [
            pd.DataFrame({"stock": name, "year": years, **{key: values[:, n] for key, values in series.items()}})
            for n, (name, stock) in enumerate(problem.scenario.stocks.items())
            if stock.spawns
        ],
        ignore_index=True,
    )
