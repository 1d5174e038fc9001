"""Drawing a chart of `charts.py` on Matplotlib's axes, as `charts.js` does in the report."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from spatial_redfish.figures.charts import Mark, Planned
from spatial_redfish.figures.style import COLOURS, GREY, label, legend, look, plain_log_ticks, short

NAMED = {"blue": COLOURS[0], "orange": COLOURS[1], "grey": GREY}


def draw_chart(ax: Axes, planned: Planned, procedures: Sequence[tuple[int, str]], heading: str) -> Axes:
    """Each of the procedures has a number, which gives its colour. The `heading` goes before the chart's title."""
    (chart, marks_of), handles = planned, []
    for n, name in procedures:
        own = {"colour": look(n)["color"]}
        for mark in marks_of(name):
            named = {"label": short(name)} if mark["kind"] == "line" else {}
            handles += draw_marks(ax, [own | mark if chart.get("alone") else own | named | mark | {"number": n}])
    log = chart["y"].get("log")
    handles += draw_marks(ax, [{"always": log} | mark for mark in chart["marks"]])
    low, high = ax.dataLim.y0, max(ax.dataLim.y1, 1e-9)
    if log:
        show(ax, max(low, high / chart["y"]["span"]) / 1.5, 1.5 * high)
        ax.set_yscale("log")
        plain_log_ticks(ax.yaxis)
    elif not ax.get_autoscaley_on():
        show(ax, low, high + 0.05 * (high - low))
    if chart["x"].get("whole"):
        whole_ticks(ax, 5)
    if chart["y"].get("percent"):
        percent_ticks(ax)
    legend(ax, list({each.get_label(): each for each in handles}.values()) if chart.get("alone") else handles)
    return label(
        ax, f"{heading}: {chart['title']}", chart["x"].get("label", "Year"), chart["y"]["label"].replace(", ", ",\n")
    )


def draw_marks(ax: Axes, marks: Sequence[Mark]) -> list[Artist]:
    """Returns those that have a label, for the legend."""
    drawn = [(mark, _draw(ax, mark)) for mark in marks]
    return [artist for mark, artist in drawn if mark.get("label")]


def _draw(ax: Axes, mark: Mark) -> Artist:
    kind, colour = mark["kind"], mark.get("colour", "grey")
    style: dict[str, Any] = {"color": NAMED.get(colour, colour), "label": mark.get("label")}
    if kind == "zone":
        x, y = np.clip([mark["x"], mark["y"]], -1e3, 1e3)
        return ax.add_artist(Rectangle((x[0], y[0]), np.ptp(x), np.ptp(y), alpha=0.08, linewidth=0, **style))
    if kind == "band":
        return ax.fill_between(mark["x"], mark["low"], mark["y"], alpha=0.13, linewidth=0, **style)
    if "dash" in mark:
        style["dashes"] = [float(each) for each in mark["dash"].split()]
    if kind == "level":
        return _level(ax, mark, style | {"linewidth": 0.9})
    marker = look(mark["number"])["marker"] if "number" in mark else None
    if kind == "bar":
        style |= {"linewidth": 3, "alpha": 0.3, "solid_capstyle": "butt"}
    elif kind == "dots":
        style |= {"linestyle": "", "marker": marker or "o", "ms": 1.6 * mark["size"], "mec": "white", "zorder": 3}
    else:
        style |= {"linewidth": 0.3 + 0.6 * mark.get("width", 2), "marker": marker, "markevery": [-1]}
    return ax.plot(mark["x"], mark["y"], **style)[0]


def _level(ax: Axes, mark: Mark, style: dict[str, Any]) -> Artist:
    """The axes stretch to it if it is `always` wanted, or if the data come within a factor of two."""
    upright = "x" in mark
    (at,), (low, high) = (mark["x"], ax.dataLim.intervalx) if upright else (mark["y"], ax.dataLim.intervaly)
    if mark.get("always") or low / 2 < at < 2 * high:
        ax.update_datalim([(at, at)], updatex=upright, updatey=not upright)
        ax.autoscale_view()
    if upright:
        return ax.add_artist(Line2D([at, at], [0, 1], transform=ax.get_xaxis_transform(), **style))
    return ax.add_artist(Line2D([0, 1], [at, at], transform=ax.get_yaxis_transform(), **style))


def show(ax: Axes, low: float, high: float) -> None:
    """Set the vertical limits, or widen those that were set before, here or on axes that share them."""
    if not ax.get_autoscaley_on():
        low, high = min(low, ax.get_ylim()[0]), max(high, ax.get_ylim()[1])
    ax.set_ylim(low, high)


def whole_ticks(ax: Axes, most: int) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 2.5, 5, 10], min_n_ticks=1))


def percent_ticks(ax: Axes) -> None:
    """None below 0, nor above 100% unless the data go there."""
    ax.yaxis.set_major_formatter(
        lambda value, _: "" if value < -1e-9 or value > 1.0001 >= ax.dataLim.y1 else f"{100 * value:.4g}%"
    )
