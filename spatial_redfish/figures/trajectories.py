"""Biomass and catch through time."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from spatial_redfish.figures.style import COLOURS


def plot_trajectories(
    study: xr.Dataset, ax: Axes, *, model: str, procedures: Sequence[str], stock: str | None = None
) -> None:
    """Median and middle half of the replicates: a stock's spawning biomass, or else the total catch."""
    chosen = study.sel(model=model)
    start, years = int(chosen["first_projection_year"]), chosen["year"].values
    for n, procedure in enumerate(procedures):
        own = chosen.sel(procedure=procedure)
        series = own["ssb"].sel(stock=stock) if stock else own["catch"].sum("stock", min_count=1)
        low, median, high = np.quantile(series.values, [0.25, 0.5, 0.75], axis=0)
        for part, colour, label in (
            (years < start, "black", None),
            (years >= start - 1, COLOURS[n], procedure),
        ):
            if label or n == 0:
                ax.fill_between(years[part], low[part], high[part], color=colour, alpha=0.1, linewidth=0)
                ax.plot(years[part], median[part], color=colour, label=label, linewidth=1.5)
    if stock:
        for name, dashes in (("usr", "--"), ("lrp", ":")):
            if np.isfinite(level := float(chosen[name].sel(stock=stock).values.mean())):
                ax.axhline(level, color="#555555", linestyle=dashes, linewidth=0.9, label=name.upper())
    ax.set(xlabel="Year", ylabel=f"{'Spawning biomass' if stock else 'Catch'} ({study['ssb'].attrs['units']})")
