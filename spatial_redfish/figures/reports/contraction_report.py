"""The report on range contraction."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from spatial_redfish.contraction.conclusions import Finding
from spatial_redfish.contraction.hypothesis_tests import TESTS
from spatial_redfish.figures.maps.drawing import draw_map
from spatial_redfish.figures.reports.page import data_url, write_page
from spatial_redfish.figures.style import COLOURS, GREY, label, panels, plain_log_ticks
from spatial_redfish.version import __version__

SHADES = LogNorm(0.03, 10, clip=True)


def write_contraction_report(finding: Finding, path: Path) -> None:
    maps = map_abundance(finding)
    pictures = {"maps": maps and data_url(maps), "tests": data_url(plot_tests(finding))}
    write_page("contraction.html", path, finding=finding, version=__version__, **pictures)


def plot_tests(finding: Finding) -> Figure:
    """The survey's biomass, and each measure against abundance beside what scaling alone would give."""
    shown = {
        name: each for name, each in finding.outcomes.items() if np.isfinite(each.observed + each.log_abundance).any()
    }
    with panels(len(shown) // 3 + 1, 3, height=2.4) as (figure, axes):
        first, *rest = axes.flat
        first.plot(finding.catches.years, finding.catches.biomass_kt, ".-", color=COLOURS[0])
        first.set_yscale("log")
        first.locator_params(axis="x", nbins=5, integer=True)
        plain_log_ticks(label(first, "Survey biomass", "Year", "kt").yaxis)
        for ax, (name, each) in zip(rest, shown.items(), strict=False):
            shift = np.nanmean(each.observed) if name.startswith("centre") else 0
            abundance = np.exp(each.log_abundance)
            ax.semilogx(abundance, each.observed - shift, "o", color=COLOURS[0], markersize=4, label="Observed")
            ax.plot(abundance, each.expected - shift, "_", color=COLOURS[1], mew=1.5, label="If density only scaled")
            across = "Both Units (kt)" if name == "unit_ratio" else "Survey biomass (kt)"
            plain_log_ticks(label(ax, TESTS[name][0], across, TESTS[name][1].capitalize().replace("Km", "km")).xaxis)
        for ax in rest[len(shown) :]:
            ax.set_visible(False)
        figure.legend(*rest[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def map_abundance(finding: Finding) -> Figure | None:
    """Density over the year's mean, in the thirds of years with least and most fish. None without positions."""
    catches = finding.catches
    if not np.isfinite(finding.stations.position).all(axis=1).any():
        return None
    year = np.searchsorted(catches.years, catches.year)
    thirds = np.array_split(np.argsort(catches.biomass_kt), 3)
    with panels(1, 2, height=3.3, sharex=True, sharey=True) as (figure, axes):
        for ax, third, name in zip(axes.flat, thirds[::2], ("lowest", "highest"), strict=True):
            tows = np.isin(year, third)
            _draw(ax, finding, tows, catches.relative[year, catches.stratum][tows])
            ax.set_title(f"The {len(third)} {name} years: mean {catches.biomass_kt[third].mean():,.0f} kt")
        bar = figure.colorbar(ScalarMappable(SHADES, "viridis"), ax=axes, shrink=0.7, extend="both")
        bar.set_label("Density over the survey's mean")
        plain_log_ticks(bar.ax.yaxis)
    return figure


def _draw(ax: Axes, finding: Finding, tows: np.ndarray, relative: np.ndarray) -> None:
    """Each cell of a run, or else each tow, in the colour of its stratum's mean."""
    position, cell, layers = finding.stations
    mean = pd.Series(relative).groupby(finding.catches.stratum[tows]).transform("mean").clip(lower=SHADES.vmin)
    if layers and cell is not None:
        draw_map(ax, layers, mean.groupby(cell[tows]).first().to_dict(), norm=SHADES, labels=False)
        return
    (west, south), (east, north) = np.nanmin(position, axis=0) - 0.3, np.nanmax(position, axis=0) + 0.3
    if layers:
        land = [each for each in layers["features"] if each["properties"]["kind"] == "land"]
        draw_map(ax, {"features": land, "bbox": (west, south, east, north)}, {}, labels=False)
    else:
        ax.set(xlim=(west, east), ylim=(south, north), xlabel="Longitude", ylabel="Latitude")
        ax.set_aspect(1 / max(np.cos(np.radians((south + north) / 2)), 0.05))
    x, y = position[tows].T
    ax.scatter(x, y, c=mean, norm=SHADES, cmap="viridis", s=11, edgecolor=GREY, linewidth=0.1, zorder=4)
