"""The report's tables of scores."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.figures.plots.scores import SHARES
from spatial_redfish.management.metrics import BY_NAME, MSE, Metric
from spatial_redfish.results.standings import Standing, Summary
from spatial_redfish.results.verdict import percent

FISHERY = [metric for metric in MSE if not metric.by_stock]


@dataclass(frozen=True)
class Cell:
    value: str = "–"
    error: str = ""
    passed: bool | None = None


def score_tables(study: xr.Dataset, summary: Summary) -> list[dict[str, Any]]:
    """For each group of models, a row for each procedure: its stock objectives and its fishery metrics."""
    tables = []
    for title, models in summary.groups():
        standings = summary.standings(models)
        columns: dict[Metric, list[str]] = {}
        for name, stock in standings[0].worst:
            columns.setdefault(BY_NAME[name], []).append(stock)
        # Models share their random numbers, so a mean over models has the error of each replicate's mean.
        pooled: Any = sum(study["score"].sel(model=model).compute() for model in models) / len(models)
        rows = [
            {
                "standing": each,
                "objectives": [_objective(each, metric, stock) for metric in columns for stock in columns[metric]],
                "fishery": {metric.name: _mean(pooled.sel(procedure=each.procedure), metric) for metric in FISHERY},
            }
            for each in standings
        ]
        tables.append({"title": title, "columns": columns, "rows": rows})
    return tables


def misses_by_model(summary: Summary) -> dict[str, list[int | None]]:
    """By procedure, the objectives missed under each model that has them; None after an error."""
    objectives = summary.metrics[summary.metrics["passed"].notna()]
    found: dict[str, list[int | None]] = {}
    for (_, procedure), rows in objectives.groupby(["model", "procedure"], sort=False):
        found.setdefault(str(procedure), []).append(
            None if rows["value"].isna().all() else int((~rows["passed"]).sum())
        )
    return found


def _objective(standing: Standing, metric: Metric, stock: str) -> Cell:
    value, error = standing.worst[metric.name, stock], standing.worst_error[metric.name, stock]
    if standing.failed or np.isnan(value) or metric.objective is None:
        return Cell()
    text = percent(value, metric.objective, 0 if value == 1 else 1)
    return Cell(text, _error(100 * error), metric.meets(value, metric.objective))


def _mean(scores: xr.DataArray, metric: Metric) -> Cell:
    values = scores.values[:, scores["metric"].values == metric.name].ravel()
    if np.isnan(values).any():
        return Cell()
    scale, sign = (100, "%") if metric.unit in SHARES else (1, "")
    error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return Cell(f"{scale * values.mean():.1f}{sign}", _error(scale * error))


def _error(error: float) -> str:
    return "" if np.isnan(error) else f"±{error:.1f}"
