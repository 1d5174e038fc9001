"""What the surveys and the fleet see, against what is there.

On logarithmic axes an index that follows the stock has a slope of 1. A steeper one falls faster than the stock
(hyperdepletion), and a shallower one hides a decline (hyperstability).
"""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from spatial_redfish.errors import InputError
from spatial_redfish.figures.style import GREY, axes_or_new, label, legend, look, plain_log_ticks, short
from spatial_redfish.results.model_view import ModelView, choose, names

SAMPLES = 16
VANISHED = 1e-4
"""Years with less than this share of the largest biomass are left out: they would set the slope alone."""


def plot_index(
    dataset: xr.Dataset,
    ax: Axes | None = None,
    *,
    model: str | None = None,
    procedure: str | None = None,
    species: str | None = None,
) -> Axes:
    """Each survey's index against a species' whole biomass, over all years of the first 16 replicates."""
    view = ModelView(dataset, model)
    species, procedure = choose("species", species, list(view.species)), view.procedure(procedure)
    ax = axes_or_new(ax)
    truth = view.series("total_biomass", procedure, view.species[species])[:SAMPLES]
    _against(ax, truth, view.data["index"].sel(procedure=procedure, species=species), "survey")
    title = f"{short(view.name)}: {view.species_label(species)}"
    return label(ax, title, f"True biomass ({view.unit})", f"Survey index ({view.unit})")


def plot_catch_rate(
    dataset: xr.Dataset, ax: Axes | None = None, *, model: str | None = None, procedure: str | None = None
) -> Axes:
    """Each fleet's catch rate against the biomass that it could land, in the projections of the first 16 replicates.

    That biomass is each stock's catch over its harvest rate. It leaves out the young fish that the gear misses,
    which would make any catch rate look hyperstable.
    """
    view = ModelView(dataset, model)
    if "annual_catch_rate" not in view.data:
        raise InputError("dataset: these results have no annual_catch_rate. Run the command again to record it.")
    ax, (truth, rate) = axes_or_new(ax), fishable_and_catch_rate(view, view.procedure(procedure))
    _against(ax, truth, rate, "fleet")
    unit = rate.attrs["units"].replace(" km-2", " per km²")
    return label(ax, f"{short(view.name)}: the fleet", f"True fishable biomass ({view.unit})", f"Catch rate ({unit})")


def fishable_and_catch_rate(view: ModelView, procedure: str) -> tuple[np.ndarray, xr.DataArray]:
    """In the projection: (sample, year) and (sample, year, fleet)."""
    future = view.years >= view.start
    catch, share = (view.values(name, procedure, view.stocks)[:SAMPLES, future] for name in ("catch", "harvest_rate"))
    rate = view.variable("annual_catch_rate").sel(procedure=procedure, year=slice(view.start, None))
    return np.divide(catch, share, out=np.zeros_like(catch), where=share > 0).sum(axis=-1), rate


class Slope(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    slope: float
    ends: np.ndarray
    """The least and the greatest x."""
    fitted: np.ndarray
    """The least-squares line in logarithms, at those ends."""
    proportional: np.ndarray
    """A line of slope 1, likewise."""


def slopes(truth: np.ndarray, seen: xr.DataArray, axis: str) -> dict[str, Slope]:
    """For each survey or fleet that has enough observations."""
    found, seen = {}, seen[:SAMPLES].transpose(axis, ...)
    for name, values in zip(names(seen, axis), seen.values, strict=True):
        usable = (values > 0) & (truth > VANISHED * truth.max())
        x, y = truth[usable].astype(float), values[usable].astype(float)
        if len(x) >= 3 and np.ptp(np.log(x)) >= 1e-3:
            (slope, level), ends = np.polyfit(np.log(x), np.log(y), 1), np.array([x.min(), x.max()])
            found[name] = Slope(x, y, slope, ends, np.exp(level) * ends**slope, np.exp(np.log(y / x).mean()) * ends)
    return found


def _against(ax: Axes, truth: np.ndarray, seen: xr.DataArray, axis: str) -> None:
    """Points and a least-squares line in logarithms, for each survey or fleet."""
    handles: list[Artist] = []
    for name, fit in slopes(truth, seen, axis).items():
        n, text = names(seen, axis).index(name), f"{short(name, 20)}: slope {fit.slope:.2f}"
        ax.plot(fit.x, fit.y, linestyle="", markersize=2, markeredgewidth=0, alpha=0.25, **look(n))
        handles += ax.plot(fit.ends, fit.fitted, label=text, **look(n, markeredgecolor="white", zorder=3))
        if len(handles) == 1:
            reference = ax.plot(fit.ends, fit.proportional, "--", color=GREY, linewidth=1, label="slope 1", zorder=4)
    if not handles:
        ax.text(0.5, 0.5, "Too few observations\nto fit a slope", ha="center", va="center", transform=ax.transAxes)
        return
    ax.set(xscale="log", yscale="log")
    low, high = ax.get_ylim()
    ax.set_ylim(low, high * (high / low) ** (0.25 * max(len(handles) - 2, 0)))  # room for a long legend
    plain_log_ticks(ax.xaxis)
    plain_log_ticks(ax.yaxis)
    legend(ax, handles + reference, loc="upper left")
