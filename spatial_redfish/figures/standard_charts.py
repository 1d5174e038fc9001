"""Kobe, worm and convergence plots, as both Matplotlib and the report draw them."""

import numpy as np

from spatial_redfish.figures.charts import YEARS, Axis, Mark, Planned, chart, mark, metric_axis, pass_mark
from spatial_redfish.management.metrics import SHARES, Metric
from spatial_redfish.results.model_view import ModelView, names
from spatial_redfish.results.words import Words

WORMS = 5
DASHES = {"usr": "5 4", "lrp": "1.5 3"}


def kobe(view: ModelView, stock: str, say: Words) -> Planned:
    """Each path joins the projection's yearly medians. The last year has a dot, and bars over the middle half."""
    future = view.years >= view.start

    def quartiles(name: str, level: str, procedure: str) -> np.ndarray:
        ratio = view.series(name, procedure, [stock]) / np.maximum(view.reference(level, stock), 1e-9)
        return np.quantile(ratio[:, future], [0.25, 0.5, 0.75], axis=0)

    def marks(procedure: str) -> list[Mark]:
        x, y = quartiles("ssb", "usr", procedure), quartiles("harvest_rate", "u_msy", procedure)
        bars = [mark("bar", x[::2, -1], y[[1, 1], -1]), mark("bar", x[[1, 1], -1], y[::2, -1])]
        return [*bars, mark("line", x[1], y[1]), mark("dots", x[1, -1:], y[1, -1:], size=5)]

    limit = np.median((view.reference("lrp", stock) / view.reference("usr", stock))[:, future])
    fixed = [
        mark("zone", [-1e6, 1], [1, 1e6], colour="orange"),
        mark("zone", [1, 1e6], [-1e6, 1], colour="blue"),
        mark("level", [1], None, dash=DASHES["usr"], label=say("USR")),
        mark("level", [limit], None, dash=DASHES["lrp"], label=say("LRP")),
        mark("level", None, [1], label=say("U_MSY")),
    ]
    axes = {"label": say("Spawning biomass / USR")}, {"label": say("Harvest rate / U_MSY")}
    return chart("kobe", say.label(view.labels[stock]), *axes, fixed), marks


def worms(view: ModelView, stock: str, say: Words) -> Planned:
    """A few single futures, over the median and middle 80% of them all. One that collapses runs off the bottom."""
    future = view.years >= view.start
    years = view.years[future]

    def marks(procedure: str) -> list[Mark]:
        ssb = view.series("ssb", procedure, [stock])[:, future]
        low, median, high = np.quantile(ssb, [0.1, 0.5, 0.9], axis=0)
        return [
            mark("band", years, high, low, colour="grey", label=say("Middle 80%")),
            *(mark("line", years, each, width=1, label=say("Single futures")) for each in ssb[:WORMS]),
            mark("line", years, median, colour="black", label=say("Median")),
        ]

    title, up = say.label(view.labels[stock]), spawners_axis(view, say) | {"log": True, "span": 1e4}
    return chart("worms", title, YEARS, up, reference_points(view, stock, say), alone=True), marks


def convergence(view: ModelView, metric: Metric, stock: str, say: Words, steps: int, fewest: int = 1) -> Planned:
    """A metric at `steps` numbers of replicates, from `fewest` up. From ten, it has two standard errors either side."""
    scores = view.variable("score")
    criterion = list(zip(names(scores, "metric"), names(scores, "metric_stock"), strict=True)).index(
        (metric.name, stock)
    )
    count = np.unique(np.linspace(1, scores.sizes["replicate"], steps).round().astype(int))
    count, procedures = count[count >= fewest], names(scores, "procedure")

    def marks(procedure: str) -> list[Mark]:
        values = scores.variable[procedures.index(procedure), :, criterion].values
        value, error = np.transpose([metric.estimate(values[:first]) for first in count])
        band = value + np.outer([-2, 2], np.where(count > 9, error, np.nan))
        low, high = band.clip(0 if metric.unit else -np.inf, 1 if metric.unit in SHARES[::2] else None)
        return [mark("band", count, high, low), mark("line", count, value)]

    title = say.label(view.labels[stock]) if stock in view.labels else say("All species")
    axes = {"label": say("Futures"), "whole": True}, metric_axis(metric, view.unit, say)
    return chart("convergence", title, *axes, pass_mark(metric, say)), marks


def spawners_axis(view: ModelView, say: Words) -> Axis:
    return {"label": say("Spawning biomass ({unit})", unit=say.label(view.unit))}


def has_reference_points(view: ModelView, stock: str) -> bool:
    return bool((view.reference("usr", stock) > 0).all())


def reference_points(view: ModelView, stock: str, say: Words) -> list[Mark]:
    """The USR and LRP of the projection, for a chart of spawning biomass by year."""
    if not has_reference_points(view, stock):
        return []
    future, found = view.years >= view.start, []
    for name, label in (("usr", say("USR")), ("lrp", say("LRP"))):
        level, look = np.median(view.reference(name, stock), axis=0)[future], {"dash": DASHES[name], "label": label}
        varying = mark("line", view.years[future], level, colour="grey", width=1, **look)
        found.append(varying if np.ptp(level) else mark("level", None, level[:1], **look))
    return found
