"""A study's scores as tables."""

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.errors import InputError
from spatial_redfish.management.metrics import BY_NAME


def metrics_table(study: xr.Dataset) -> pd.DataFrame:
    """One row for each model, procedure, metric and stock, with the Monte Carlo standard error.

    `passed` is set for the stock objectives only. A procedure that failed has no values, and passes none.
    """
    if "score" not in study:
        raise InputError("these are the results of one run, which has no metrics. Use `evaluate` or `mse`.")
    rows = []
    criteria = list(zip(study["metric"].values.tolist(), study["metric_stock"].values.tolist(), strict=True))
    for model in study["model"].values.tolist():
        scores, failed = study["score"].sel(model=model).values, study["failed"].sel(model=model).values
        means, count = scores.mean(axis=1), scores.shape[1]
        errors = scores.std(axis=1, ddof=1) / np.sqrt(count) if count > 1 else np.full_like(means, np.nan)
        applies = ~np.isnan(means).all(axis=0) | failed.all()
        for n, procedure in enumerate(study["procedure"].values.tolist()):
            for k in np.flatnonzero(applies):
                metric = BY_NAME[criteria[k][0]]
                passed = None if metric.objective is None else metric.meets(means[n, k], metric.objective)
                rows.append((model, procedure, *criteria[k], means[n, k], errors[n, k], passed))
    columns = ["model", "procedure", "metric", "stock", "value", "standard_error", "passed"]
    return pd.DataFrame(rows, columns=columns).astype({"passed": "boolean"})


def ranks_table(study: xr.Dataset, metrics: pd.DataFrame) -> pd.DataFrame:
    """Over the core models: each procedure's mean and worst value, whether the worst passes, and its rank.

    `binding` tells a stock objective from a pass mark that Table F.1 only suggests.
    """
    core = metrics[metrics["model"].isin(study["model"].values[study["core"].values])]
    tables = []
    for (name, stock), group in core.groupby(["metric", "stock"], sort=False):
        metric = BY_NAME[str(name)]
        values = group.pivot(index="procedure", columns="model", values="value").reindex(study["procedure"].values)
        worst = values.min(axis=1, skipna=False) if metric.better == "higher" else values.max(axis=1, skipna=False)
        mean = values.mean(axis=1, skipna=False)
        mark = metric.suggested if metric.objective is None else metric.objective
        table = {
            "metric": name,
            "stock": stock,
            "mean": mean,
            "worst": worst,
            "rank": mean.round(9).rank(method="min", ascending=metric.better == "lower").astype("Int64"),
            "pass_mark": np.nan if mark is None else mark,
            "binding": metric.objective is not None,
            "passed": pd.array([None if mark is None else metric.meets(x, mark) for x in worst], "boolean"),
        }
        tables.append(pd.DataFrame(table).reset_index())
    return pd.concat(tables, ignore_index=True)
