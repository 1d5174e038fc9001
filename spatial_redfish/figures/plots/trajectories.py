"""Biomass, catch and harvest rate through time.

Each plot takes a run or a study. `model` and `stock` default to the first, and `procedures` to the first seven.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from spatial_redfish.errors import InputError
from spatial_redfish.figures.style import COLOURS, GREY, axes_or_new, label, legend, look, plain_log_ticks, short
from spatial_redfish.results.model_view import ModelView, choose
from spatial_redfish.results.store import own_variables

WORMS = 5


def plot_ssb(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    model: str | None = None,
    procedures: Sequence[str] | None = None,
    stock: str | None = None,
) -> Axes:
    """A stock's spawning biomass by year: the median and middle half of the replicates, and the reference points."""
    view = ModelView(dataset, model)
    stock, chosen, ax = view.stock(stock), numbered(view, procedures), axes_or_new(ax)
    handles = _medians(ax, view, "ssb", chosen, [stock])
    legend(ax, handles + _reference_lines(ax, view, stock))
    return _by_year(ax, f"{short(view.name)}: {view.labels[stock]}", f"Spawning biomass ({view.unit})")


def plot_catch(
    dataset: xr.Dataset, ax: Axes | None = None, *, model: str | None = None, procedures: Sequence[str] | None = None
) -> Axes:
    """The catch of all stocks by year: the median and middle half of the replicates."""
    view = ModelView(dataset, model)
    chosen, ax = numbered(view, procedures), axes_or_new(ax)
    legend(ax, _medians(ax, view, "catch", chosen, view.stocks))
    return _by_year(ax, f"{short(view.name)}: all species", f"Catch ({view.unit} a year)")


def plot_recorded(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    variable: str,
    model: str | None = None,
    procedures: Sequence[str] | None = None,
) -> Axes:
    """A variable that an agent recorded, summed over any cells: the median and middle half of the replicates."""
    view = ModelView(dataset, model)
    about = view.data[choose("variable", variable, agents_variables(view.data))].attrs
    chosen, ax = numbered(view, procedures), axes_or_new(ax)
    legend(ax, _medians(ax, view, variable, chosen, view.stocks))
    unit = "" if about["units"] == "1" else f" ({about['units']})"
    return _by_year(ax, short(view.name), f"{variable.replace('_', ' ').capitalize()}{unit}")


def agents_variables(results: xr.Dataset) -> list[str]:
    """Those that they recorded, and the fish that they removed, if they did."""
    removed = "removed_biomass" in results and bool(results["removed_biomass"].isel(replicate=0).fillna(0).any())
    return own_variables(results) + ["removed_biomass"] * removed


def plot_worms(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    model: str | None = None,
    procedure: str | None = None,
    stock: str | None = None,
) -> Axes:
    """Projected spawning biomass in the first five replicates, over the median and middle 80% of them all.

    The scale is logarithmic, since one strong year class can multiply a stock many times over.
    """
    view = ModelView(dataset, model)
    stock, procedure, ax = view.stock(stock), view.procedure(procedure), axes_or_new(ax)
    future = view.years >= view.start
    years, ssb = view.years[future], view.series("ssb", procedure, [stock])[:, future]
    low, median, high = np.quantile(ssb, [0.1, 0.5, 0.9], axis=0)
    handles: list[Artist] = [ax.fill_between(years, low, high, color="#e2e2e2", linewidth=0, label="Middle 80%")]
    for n, worm in enumerate(ssb[:WORMS]):
        lines = ax.plot(years, worm, color=COLOURS[0], alpha=0.75, linewidth=0.9, label="Single futures")
        handles += lines if n == 0 else []
    handles += ax.plot(years, median, color="black", linewidth=1.8, label="Median")
    top = max(high.max(), ssb[:WORMS].max(), 1e-9)
    limit = np.median(view.reference("lrp", stock)[:, future], axis=0).min()
    bottom = max(np.nanmin([low.min(), ssb[:WORMS].min(), limit]), top / 1e4)
    _show(ax, bottom / 1.5, 1.5 * top)
    ax.set_yscale("log")
    plain_log_ticks(ax.yaxis)
    legend(ax, handles + _reference_lines(ax, view, stock))
    title = f"{short(procedure, 26)}\n{short(view.name, 18)}: {view.labels[stock]}"
    return _by_year(ax, title, f"Spawning biomass ({view.unit})")


def plot_kobe(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    model: str | None = None,
    procedures: Sequence[str] | None = None,
    stock: str | None = None,
) -> Axes:
    """Harvest rate over U_MSY against spawning biomass over the upper stock reference.

    Each path joins the projection's yearly medians. The last year has a marker, and bars over the middle half.
    """
    view = ModelView(dataset, model)
    stock, chosen = view.stock(stock), numbered(view, procedures)
    if not has_reference_points(view, stock):
        raise InputError(f"stock: '{stock}' has no reference points under '{view.name}'. Choose one that has.")
    ax, handles = axes_or_new(ax), []
    for n, procedure in chosen:
        x, y = kobe_path(view, procedure, stock)
        style = look(n, markevery=[-1], markeredgecolor="white", markersize=8, zorder=3)
        handles += ax.plot(x[1], y[1], linewidth=1.2, label=short(procedure), **style)
        for bar in ((x[::2, -1], y[[1, 1], -1]), (x[[1, 1], -1], y[::2, -1])):
            ax.plot(*bar, color=style["color"], linewidth=3, alpha=0.3, solid_capstyle="butt")
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    ax.set_xlim(max(min(left, 0.9 if left < 2 else left), 0), max(right, 1.1 if right > 0.5 else right))
    _show(ax, bottom, max(top, 1.1 if top > 0.5 else top))
    ax.fill_between([0, 1], 1, 1e3, color=COLOURS[1], alpha=0.1, linewidth=0)
    ax.fill_between([1, 1.1 + right], -1e3, 1, color=COLOURS[0], alpha=0.07, linewidth=0)
    handles.append(ax.axvline(1, color=GREY, linestyle="--", linewidth=0.9, label="USR"))
    handles.append(ax.axvline(lrp_over_usr(view, stock), color=GREY, linestyle=":", linewidth=0.9, label="LRP"))
    handles.append(ax.axhline(1, color=GREY, linewidth=0.9, label="U_MSY"))
    legend(ax, handles)
    return label(ax, f"{short(view.name)}: {view.labels[stock]}", "Spawning biomass / USR", "Harvest rate / U_MSY")


def kobe_path(view: ModelView, procedure: str, stock: str) -> list[np.ndarray]:
    """Spawning biomass over the USR, and harvest rate over U_MSY, in the projection: each (quartile, year)."""
    ratios = (
        view.series(name, procedure, [stock]) / np.maximum(view.reference(level, stock), 1e-9)
        for name, level in (("ssb", "usr"), ("harvest_rate", "u_msy"))
    )
    return [np.quantile(each[:, view.years >= view.start], [0.25, 0.5, 0.75], axis=0) for each in ratios]


def lrp_over_usr(view: ModelView, stock: str) -> float:
    return float(np.median((view.reference("lrp", stock) / view.reference("usr", stock))[:, view.years >= view.start]))


def has_reference_points(view: ModelView, stock: str) -> bool:
    return bool((view.reference("usr", stock) > 0).all())


def numbered(view: ModelView, procedures: Sequence[str] | None) -> list[tuple[int, str]]:
    """Those that did not fail. Each keeps its place in the list, and so its colour under every model."""
    asked = [procedures] if isinstance(procedures, str) else procedures or view.working[: len(COLOURS)]
    failed = set(view.data["procedure"].values) - set(view.working)
    return [(n, view.procedure(name)) for n, name in enumerate(asked) if name not in failed]


def _medians(ax: Axes, view: ModelView, name: str, chosen: list[tuple[int, str]], stocks: list[str]) -> list[Artist]:
    """A band may run off the top: a few very good futures must not flatten the medians."""
    handles: list[Artist] = []
    bottom, top = 0.0, 1e-9
    for n, procedure in chosen:
        series = view.series(name, procedure, stocks)
        parts = [(view.years >= view.start - 1, look(n, markevery=(4 + 2 * n, 14), label=short(procedure)))]
        if not handles:
            parts.insert(0, (view.years < view.start, {"color": "black", "label": "History"}))
        for part, style in parts:
            if part.any():
                low, median, high = np.quantile(series[:, part], [0.25, 0.5, 0.75], axis=0)
                ax.fill_between(view.years[part], low, high, color=style["color"], alpha=0.1, linewidth=0)
                handles += ax.plot(view.years[part], median, linewidth=1.4, markersize=4, **style)
                if np.isfinite(median).any():
                    top = max(top, np.nanmax(median), min(np.nanmax(high), 1.5 * np.nanmax(median)))
                    bottom = min(bottom, np.nanmin(low))
    _show(ax, 1.05 * bottom, 1.05 * top)
    return handles


def _reference_lines(ax: Axes, view: ModelView, stock: str) -> list[Artist]:
    if not has_reference_points(view, stock):
        return []
    levels = {name: np.median(view.reference(name, stock), axis=0) for name in ("usr", "lrp")}
    if ax.get_yscale() == "linear":
        _show(ax, 0, 1.1 * levels["usr"].max())
    lines: list[Artist] = []
    for (name, level), dashes in zip(levels.items(), ("--", ":"), strict=True):
        style: dict[str, Any] = {"color": GREY, "linestyle": dashes, "linewidth": 0.9, "label": name.upper()}
        future = view.years >= view.start
        lines += (
            ax.plot(view.years[future], level[future], **style) if np.ptp(level) else [ax.axhline(level[0], **style)]
        )
    return lines


def _show(ax: Axes, low: float, high: float) -> None:
    """Set the vertical limits, or widen those that were set before, here or on axes that share them."""
    if not ax.get_autoscaley_on():
        low, high = min(low, ax.get_ylim()[0]), max(high, ax.get_ylim()[1])
    ax.set_ylim(low, high)


def _by_year(ax: Axes, title: str, quantity: str) -> Axes:
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    return label(ax, title, "Year", quantity)
