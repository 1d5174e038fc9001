"""Plots of scores: what safety costs in catch, and whether there were enough replicates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from spatial_redfish.figures.plots.trajectories import numbered
from spatial_redfish.figures.style import COLOURS, GREY, axes_or_new, label, legend, look, name_points, short
from spatial_redfish.management.metrics import BIOMASS, SHARES, Metric
from spatial_redfish.results.model_view import ModelView, choose, names
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.stored_metrics import metrics_of
from spatial_redfish.results.tradeoff import cases, usual_metrics

OUTCOMES: dict[str, dict[str, Any]] = {
    "passes": {"marker": "o", "color": COLOURS[0], "label": "Meets every objective"},
    "fails": {"marker": "X", "color": COLOURS[1], "label": "Misses at least one"},
    "unmarked": {"marker": "o", "color": COLOURS[0]},
}


def plot_tradeoff(
    dataset: xr.Dataset, ax: Axes | None = None, *, models: Sequence[str] | None = None, metric: str | None = None
) -> Axes:
    """Each procedure's mean catch over `models` (the core ones), against its worst `metric` over them and the stocks.

    The metric defaults to later years in the healthy zone, or to the hardest of your own objectives. A study without
    pass marks has a point for each model and procedure, and its metric defaults to mean abundance.
    """
    study = as_study(dataset)
    study = study.sel(model=[choose("model", name, names(study, "model")) for name in models]) if models else study
    summary = Summary(study)
    marked, (goal, usual) = summary.has_objectives, usual_metrics(summary)
    models = (models or summary.judged) if marked else summary.models
    known = summary.metrics.loc[summary.metrics["model"].isin(models), "metric"].unique().tolist()
    shown = summary.definitions[choose("metric", metric or usual.name, known)]
    found = cases(summary, models, goal, shown)
    points, titles = [(each.gain, each.risk) for each in found], [short(each.label) for each in found]
    kinds = [each.outcome for each in found]
    ax, places, handles = axes_or_new(ax), np.reshape(points, (-1, 2)), []
    for kind in dict.fromkeys(kinds):
        handles += ax.plot(*places[np.array(kinds) == kind].T, linestyle="", zorder=4, **OUTCOMES[kind])
    ax.margins(0.1, 0.2)
    if marked:
        legend(ax, handles + _pass_mark(ax, shown), loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
    quantity = _scale(ax, shown, summary.unit)
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim()[:: 1 if shown.better == "higher" else -1])  # safer is up
    name_points(ax, places, titles)
    worst = "worst " + (" and ".join(["stock"] * shown.by_stock + ["model"] * marked) or "case")
    across = (
        f"{goal.label} ({summary.unit} a year)"
        if goal.unit == BIOMASS
        else f"{goal.label} ({goal.unit})".removesuffix(" ()")
    )
    return label(ax, "", across, f"{quantity}\n{worst}")


def plot_convergence(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    model: str | None = None,
    procedures: Sequence[str] | None = None,
    metric: str | None = None,
    stock: str | None = None,
) -> Axes:
    """A metric's running value as replicates are added, with two standard errors either side.

    The metric defaults to later years in the healthy zone, or to mean abundance.
    """
    view = ModelView(dataset, model)
    scores = view.data["score"].compute()
    scores = scores.isel(criterion=scores.notnull().any(["procedure", "replicate"]).values)
    criteria = list(zip(names(scores, "metric"), names(scores, "metric_stock"), strict=True))
    known = [name for name, _ in criteria]
    shown = metrics_of(view.data)[
        choose("metric", metric or ("above_usr_after_10" if "mean_catch" in known else None), known)
    ]
    stock = (
        choose("stock", stock, [each for name, each in criteria if name == shown.name])
        if shown.by_stock
        else ALL_STOCKS
    )
    chosen, ax, handles = numbered(view, procedures), axes_or_new(ax), []
    for n, procedure in chosen:
        values = scores.sel(procedure=procedure).values[:, criteria.index((shown.name, stock))]
        count, low, mean, high = running_value(shown, values, 400)
        handles += ax.plot(count, mean, label=short(procedure), markevery=[-1], linewidth=1.3, **look(n))
        ax.fill_between(count, low, high, color=look(n)["color"], alpha=0.12, linewidth=0)
    legend(ax, handles + _pass_mark(ax, shown))
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    title = f"{short(view.name)}: {view.labels.get(stock, 'all species')}"
    return label(ax, title, "Replicates", _scale(ax, shown, view.unit).replace(", ", ",\n"))


def running_value(metric: Metric, scores: np.ndarray, steps: int) -> np.ndarray:
    """The number of replicates, and the metric less two standard errors, as it is, and plus two: (4, step).

    The errors are given from the tenth replicate on.
    """
    count = np.unique(np.linspace(1, len(scores), steps).round().astype(int))
    value, error = np.transpose([metric.estimate(scores[:first]) for first in count])
    band = value + np.outer([-2, 2], np.where(count > 9, error, np.nan))
    low, high = band.clip(0 if metric.unit else -np.inf, 1 if metric.unit in SHARES[::2] else None)
    return np.array([count, low, value, high])


def _pass_mark(ax: Axes, metric: Metric) -> list[Artist]:
    if metric.mark is None:
        return []
    return [ax.axhline(metric.mark, color=GREY, linestyle="--", linewidth=0.9, label="Pass mark")]


def _scale(ax: Axes, metric: Metric, biomass_unit: str) -> str:
    """Show shares as percentages, and return the axis's label."""
    if metric.unit not in SHARES:
        return f"{metric.label} ({biomass_unit if metric.unit == BIOMASS else metric.unit})".removesuffix(" ()")
    ax.yaxis.set_major_formatter(
        lambda value, _: "" if value < -1e-9 or (metric.unit != "share" and value > 1.0001) else f"{100 * value:.4g}%"
    )
    return metric.label
