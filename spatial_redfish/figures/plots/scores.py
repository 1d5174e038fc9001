"""Plots of scores: what safety costs in catch, and whether there were enough replicates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from spatial_redfish.figures import standard_charts
from spatial_redfish.figures.charts import metric_axis, pass_mark
from spatial_redfish.figures.plots.rendering import draw_chart, draw_marks, percent_ticks
from spatial_redfish.figures.plots.trajectories import numbered
from spatial_redfish.figures.style import COLOURS, axes_or_new, label, legend, name_points, short
from spatial_redfish.management.metrics import BIOMASS
from spatial_redfish.results.model_view import ModelView, choose, names
from spatial_redfish.results.run_as_study import as_study
from spatial_redfish.results.scoring import ALL_STOCKS
from spatial_redfish.results.standings import Summary
from spatial_redfish.results.stored_metrics import metrics_of
from spatial_redfish.results.tradeoff import cases, usual_metrics
from spatial_redfish.results.words import Words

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
    ax, places = axes_or_new(ax), np.reshape(points, (-1, 2))
    handles: list[Artist] = []
    for kind in dict.fromkeys(kinds):
        handles += ax.plot(*places[np.array(kinds) == kind].T, linestyle="", zorder=4, **OUTCOMES[kind])
    ax.margins(0.1, 0.2)
    if marked:
        handles += draw_marks(ax, pass_mark(shown, summary.say))
        legend(ax, handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0)
    up = metric_axis(shown, summary.unit, summary.say)
    if up["percent"]:
        percent_ticks(ax)
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim()[:: 1 if shown.better == "higher" else -1])  # safer is up
    name_points(ax, places, titles)
    worst = "worst " + (" and ".join(["stock"] * shown.by_stock + ["model"] * marked) or "case")
    across = (
        f"{goal.label} ({summary.unit} a year)"
        if goal.unit == BIOMASS
        else f"{goal.label} ({goal.unit})".removesuffix(" ()")
    )
    return label(ax, "", across, f"{up['label']}\n{worst}")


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
    scores = view.variable("score")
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
    planned, chosen = standard_charts.convergence(view, shown, stock, Words(), 400), numbered(view, procedures)
    return draw_chart(axes_or_new(ax), planned, chosen, short(view.name))
