"""The look that all figures share."""

import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
MARKERS = "osD^vPX"
GREY = "#555555"
STYLE: Any = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10.5,
    "axes.grid": True,
    "grid.color": "#e8e8e8",
    "axes.axisbelow": True,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a user's name stays a $
}


def look(n: int, **more: Any) -> dict[str, Any]:
    """The colour and marker of the nth series. No pair repeats among the first 49."""
    return {"color": COLOURS[n % len(COLOURS)], "marker": MARKERS[(n + n // len(COLOURS)) % len(MARKERS)], **more}


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    with matplotlib.rc_context(STYLE):
        return pyplot.subplots(layout="constrained")[1]


def short(name: str, length: int = 32) -> str:
    """A name that fits in a plot."""
    return name if len(name) <= length else f"{name[: length - 9]}…{name[-8:]}"


def label(ax: Axes, title: str, x: str, y: str) -> Axes:
    ax.set_title(title, parse_math=False)
    ax.set_xlabel(x, parse_math=False)
    lines = (y.replace(" (", "\n(") if len(y) > 30 and "\n" not in y else y).split("\n")
    ax.set_ylabel("\n".join(textwrap.fill(line, 32) for line in lines), parse_math=False)
    return ax


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis 1, 10, 100, with 2 and 5 between them if there is room."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high / low > 60 else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_locator(NullLocator())


def legend(owner: Axes | Figure, handles: Sequence[Artist], **options: Any) -> Legend:
    """A legend that shows labels as they are: Matplotlib would drop `_name` and typeset `$name$`."""
    key = owner.legend(handles, ["-"] * len(handles), **{"fontsize": 8.5, **options})
    for text, handle in zip(key.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)
    return key


def name_points(ax: Axes, points: np.ndarray, names: Sequence[str], size: float = 8.5) -> None:
    """Write each name at the nearest free place to its point, (point, 2), once the limits are set."""
    box = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    places = ax.transLimits.transform(points) * box
    taken = [(*place, 4.0, 4.0) for place in places]  # centres and half sizes, in points
    angles = np.radians([90, 270, 0, 180, 60, 300, 120, 240, 30, 330, 150, 210])
    ways = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (14, 1))
    reach = np.repeat(6 + 9 * np.arange(14), len(angles))[:, None]
    for point, place, name in zip(points, places, names, strict=True):
        half = np.array([0.32 * size * len(name) + 1, 0.62 * size])
        centres, others = place + ways * (reach + half), np.array(taken)
        clashes = (np.abs(centres[:, None] - others[:, :2]) < half + others[:, 2:]).all(axis=2).sum(axis=1)
        best = np.argmin(clashes + 9 * ((centres < half) | (centres > box - half)).any(axis=1))
        taken.append((*centres[best], *half))
        ax.annotate(
            name,
            tuple(point),
            xytext=tuple(centres[best] - place),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=size,
            parse_math=False,
            arrowprops={"arrowstyle": "-", "color": "#aaaaaa", "linewidth": 0.5, "shrinkA": 0, "patchA": None}
            if reach[best] > 6
            else None,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.3, "alpha": 0.85},
        ).set_in_layout(False)


WIDTH = 10.0
"""Of a figure that fills the page, inches."""


@contextmanager
def panels(rows: int = 1, columns: int = 1, *, height: float = 2.8, **options: Any) -> Iterator[tuple[Figure, Any]]:
    """A page-wide figure in our style, and its (row, column) axes. `height` is a row's, in inches."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, rows * height + 0.4), layout=ConstrainedLayoutEngine(h_pad=0.09, w_pad=0.07))
        yield figure, np.asarray(figure.subplots(rows, columns, squeeze=False, **options))
