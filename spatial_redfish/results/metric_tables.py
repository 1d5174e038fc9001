"""A study's scores as tables."""

import numpy as np
import pandas as pd
import xarray as xr

from spatial_redfish.errors import InputError
from spatial_redfish.results.stored_metrics import goal_of, metrics_of


def metrics_table(study: xr.Dataset) -> pd.DataFrame:
    """One row for each model, procedure, metric and stock, with the Monte Carlo standard error.

    `passed` is set for the metrics that have a pass mark. A procedure that failed has no values, and passes none.
    """
    if "score" not in study:
        raise InputError("these are the results of one run, which has no metrics. Use `evaluate` or `mse`.")
    rows, metrics = [], metrics_of(study)
    criteria = list(zip(study["metric"].values.tolist(), study["metric_stock"].values.tolist(), strict=True))
    for model in study["model"].values.tolist():
        own = study.sel(model=model)
        scores = own["score"].values
        applies = (
            own["scored"].values if "scored" in own else ~np.isnan(scores).all(axis=(0, 1)) | own["failed"].values.all()
        )
        found = {k: metrics[criteria[k][0]].estimate(scores[..., k]) for k in np.flatnonzero(applies)}
        for n, procedure in enumerate(study["procedure"].values.tolist()):
            for k, (values, errors) in found.items():
                metric = metrics[criteria[k][0]]
                passed = None if metric.mark is None else metric.meets(values[n], metric.mark)
                rows.append((model, procedure, *criteria[k], values[n], errors[n], passed))
    columns = ["model", "procedure", "metric", "stock", "value", "standard_error", "passed"]
    return pd.DataFrame(rows, columns=columns).astype({"passed": "boolean"})


def best_case_table(study: xr.Dataset) -> pd.DataFrame:
    """For each model and procedure: its `value` of the goal, the `best_case`, and its `share` of that.

    The best case is the most that a manager who knew the truth was found to get while meeting every objective. It is
    NaN where nothing meets them. Both are measured on the same futures, at most the first thousand.
    """
    if "best_case" not in study:
        raise InputError("these results have no best case. Run the study with --best-case (best_case=True).")
    same = study.isel(replicate=slice(study.attrs["best_case_replicates"]))
    metrics, keys = metrics_table(same), ["model", "procedure"]
    table = metrics[metrics["metric"] == goal_of(study)].set_index(keys)[["value"]]
    table["passed"] = metrics.groupby(keys, sort=False)["passed"].all()
    # A manager who knew the truth could also have picked the best of the study's own procedures.
    picked = table["value"].where(table["passed"]).groupby("model").transform("max")
    table["best_case"] = np.fmax(study["best_case"].to_series().reindex(table.index, level="model"), picked)
    return table.assign(share=table["value"] / table["best_case"].where(table["best_case"] > 0)).reset_index()


def ranks_table(study: xr.Dataset, metrics: pd.DataFrame) -> pd.DataFrame:
    """Over the core models: each procedure's mean and worst value, whether the worst passes, and its rank.

    `binding` tells a pass mark from one that is only suggested.
    """
    core = metrics[metrics["model"].isin(study["model"].values[study["core"].values])]
    rows, definitions = [], metrics_of(study)
    procedures = study["procedure"].values.tolist()
    for (name, stock), group in core.groupby(["metric", "stock"], sort=False)["value"]:
        metric = definitions[str(name)]
        values = group.to_numpy().reshape(-1, len(procedures)).T  # `metrics_table` lists them model by model
        worsts = values.min(axis=1) if metric.better == "higher" else values.max(axis=1)
        means = values.mean(axis=1)
        ranks = pd.Series(means.round(9)).rank(method="min", ascending=metric.better == "lower")
        mark = metric.suggested_mark if metric.mark is None else metric.mark
        for procedure, mean, worst, rank in zip(procedures, means, worsts, ranks, strict=True):
            passed = None if mark is None else metric.meets(worst, mark)
            rows.append((procedure, name, stock, mean, worst, rank, mark, metric.mark is not None, passed))
    columns = ["procedure", "metric", "stock", "mean", "worst", "rank", "pass_mark", "binding", "passed"]
    return pd.DataFrame(rows, columns=columns).astype({"rank": "Int64", "pass_mark": float, "passed": "boolean"})
