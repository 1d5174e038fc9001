"""The report's tables of scores."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from spatial_redfish.management.metrics import SHARES, Metric
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Standing, Summary

HEADLINE = ("mean_catch", "median_catch", "low_catch", "catch_variation")
"""The metrics without a pass mark that stand beside those with one."""


@dataclass(frozen=True)
class Cell:
    value: str = "–"
    error: str = ""
    passed: bool | None = None


def score_tables(summary: Summary) -> list[dict[str, Any]]:
    """For each group of models, a row for each procedure: its objectives, its catches and its other metrics."""
    tables = []
    for title, models in summary.groups():
        columns, scored = summary.objectives(models), summary.metrics[summary.metrics["model"].isin(models)]
        unmarked = scored[scored["passed"].isna()]
        others = [
            (summary.definitions[name], stock)
            for name, stock in dict.fromkeys(zip(unmarked["metric"], unmarked["stock"], strict=True))
        ]
        headline = [metric for metric, _ in others if metric.name in (*HEADLINE, summary.goal_name)]
        scores = summary.scores.sel(model=models)
        rows = []
        for each in summary.standings(models):
            own = scores.sel(procedure=each.procedure)
            cells = {(metric, stock): Cell() if each.failed else _mean(own, metric, stock) for metric, stock in others}
            marked = [_objective(each, metric, stock) for metric in columns for stock in columns[metric]]
            best = [] if summary.best_cases is None else [Cell(_percent(each.of_best_case))]
            main = marked + [cells[metric, ALL_STOCKS] for metric in headline] + best
            rows.append({"standing": each, "main": main, "others": cells.values()})
        tables.append({"title": title, "columns": columns, "headline": headline, "others": others, "rows": rows})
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
    if standing.failed or metric.mark is None:
        return Cell()
    return Cell(
        metric.text(value, 0 if value in (0, 1) else 1), _error(metric, error), metric.meets(value, metric.mark)
    )


def _mean(scores: xr.DataArray, metric: Metric, stock: str) -> Cell:
    """Over the models that have it. They share their random numbers, so the error is that of each replicate's mean."""
    by_model = scores.values[..., (scores["metric"].values == metric.name) & (scores["metric_stock"].values == stock)]
    by_model = by_model[~np.isnan(by_model).all(axis=(1, 2)), :, 0]
    if not len(by_model):
        return Cell()
    error = metric.estimate(by_model.mean(axis=0))[1]
    return Cell(metric.text(float(metric.estimate(by_model)[0].mean()), 1), _error(metric, float(error)))


def _percent(share: float) -> str:
    return "–" if np.isnan(share) else f"{share:.0%}"


def _error(metric: Metric, error: float) -> str:
    if np.isnan(error):
        return ""
    return f"±{100 * error:.1f}" if metric.unit in SHARES else f"±{error:,.1f}" if error >= 0.1 else f"±{error:.1g}"
