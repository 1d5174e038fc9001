"""Biomass, catch and harvest rate through time.

Each plot takes a run or a study. `model` and `stock` default to the first, and `procedures` to the first seven.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from spatial_redfish.errors import InputError
from spatial_redfish.figures import standard_charts
from spatial_redfish.figures.plots.rendering import draw_chart, draw_marks, show, whole_ticks
from spatial_redfish.figures.style import COLOURS, axes_or_new, label, legend, look, short
from spatial_redfish.results.model_view import ModelView, choose
from spatial_redfish.results.store import own_variables
from spatial_redfish.results.words import Words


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
    if levels := standard_charts.reference_points(view, stock, Words()):
        show(ax, 0, 1.1 * levels[0]["y"].max())
    legend(ax, handles + draw_marks(ax, levels))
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
    planned, procedure = standard_charts.worms(view, view.stock(stock), Words()), view.procedure(procedure)
    return draw_chart(axes_or_new(ax), planned, [(0, procedure)], f"{short(procedure, 26)}\n{short(view.name, 18)}")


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
    if not standard_charts.has_reference_points(view, stock):
        raise InputError(f"stock: '{stock}' has no reference points under '{view.name}'. Choose one that has.")
    return draw_chart(axes_or_new(ax), standard_charts.kobe(view, stock, Words()), chosen, short(view.name))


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
    show(ax, 1.05 * bottom, 1.05 * top)
    return handles


def _by_year(ax: Axes, title: str, quantity: str) -> Axes:
    whole_ticks(ax, 4)
    return label(ax, title, "Year", quantity)
