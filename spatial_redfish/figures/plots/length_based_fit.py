"""Plots of a length-based fit: its year classes, and its length distributions with their residuals."""

from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from spatial_redfish import files
from spatial_redfish.assessment.length_based.fitting import LengthBasedFit
from spatial_redfish.assessment.result import Comparison, Fit
from spatial_redfish.figures.style import COLOURS, GREY, STYLE, WIDTH, label, legend, short

ROW_INCHES = 6.0


def write_lengths_picture(result: Fit | Comparison, path: Path) -> None:
    """A PNG, with one block for each version."""
    every = [result] if isinstance(result, Fit) else result.fits.values()
    fits = [each for each in every if isinstance(each, LengthBasedFit)]
    height = sum(2.6 + ROW_INCHES * each.lengths["series"].nunique() for each in fits)
    with matplotlib.rc_context(STYLE), files.atomic(path) as scratch:
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        for fit, block in zip(fits, figure.subfigures(len(fits), squeeze=False)[:, 0], strict=True):
            series = list(fit.lengths.groupby("series", sort=False))
            grid = block.add_gridspec(1 + len(series), 2, height_ratios=[2.2] + [ROW_INCHES] * len(series))
            _year_classes(fit, block.add_subplot(grid[0, :]))
            for row, (name, rows) in enumerate(series, 1):
                left = block.add_subplot(grid[row, 0])
                _distributions(short(str(name)), rows, left)
                _residuals(rows, block.add_subplot(grid[row, 1], sharex=left, sharey=left))
        figure.savefig(scratch, format="png", dpi=min(110, 30000 / height))


def _year_classes(fit: Fit, ax: Axes) -> None:
    seen = fit.trajectory[fit.trajectory["seen"]]
    ax.bar(seen["year"], seen["strength"], color=COLOURS[5])
    ax.vlines(seen["year"], seen["strength_lower"], seen["strength_upper"], color=GREY, linewidth=1)
    ax.set_ylim(0, min(ax.get_ylim()[1], 2 * seen["strength"].max()))
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    label(ax, f"Year classes with 95% intervals ({fit.version})", "", "Multiple of the mean")


def _distributions(name: str, rows: pd.DataFrame, ax: Axes) -> None:
    """Each year's curve stands on its own line. Years run downwards."""
    scale = 1.4 / np.quantile(rows.groupby("year")["observed"].max(), 0.8)
    for year, each in rows.groupby("year"):
        lengths, base = each["length_cm"], each["year"]
        area = ax.fill_between(lengths, base, base - scale * each["observed"], color=GREY, alpha=0.3, linewidth=0)
        (line,) = ax.plot(lengths, year - scale * each["fitted"], color=COLOURS[0], linewidth=1.1)
    area.set_label("Observed")
    line.set_label("Fitted")
    ax.set_ylim(rows["year"].max() + 0.7, rows["year"].min() - 3)
    ax.set_yticks(rows["year"].unique()[:: 1 + rows["year"].nunique() // 25])
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    legend(ax, [area, line], loc="upper left", ncols=2)
    label(ax, f"{name}: shares at length", "Length (cm)", "")


def _residuals(rows: pd.DataFrame, ax: Axes) -> None:
    size = min(40, 800 / rows["length_cm"].nunique(), 800 / rows["year"].nunique())
    keys = []
    for sign, colour, text in ((1, COLOURS[0], "More than fitted"), (-1, COLOURS[1], "Fewer")):
        part = rows[sign * rows["residual"] > 0]
        ax.scatter(part["length_cm"], part["year"], size * part["residual"].abs(), colour, alpha=0.75, linewidths=0)
        keys.append(ax.scatter([], [], size, colour, linewidths=0, label=f"{text}, by 1 sd"))
    legend(ax, keys, loc="upper left", ncols=2)
    label(ax, "Residuals", "Length (cm)", "")
