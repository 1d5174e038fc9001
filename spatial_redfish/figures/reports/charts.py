"""Charts as plain data, which `charts.js` draws at the width of the reader's screen.

A chart has marks of its own, and may have more for each procedure. Those take the colour of the reader's choice.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.management.metrics import BIOMASS, SHARES, Metric
from spatial_redfish.results.standings import Summary

Mark = dict[str, Any]
Chart = dict[str, Any]
Axis = dict[str, Any]
Kind = Literal["line", "band", "dots", "bar", "level", "zone"]
"""A `level` has only an x or only a y, and shows if the data come near it. A `zone` is a tinted rectangle."""


def mark(kind: Kind, x: ArrayLike | None, y: ArrayLike | None, low: ArrayLike | None = None, **look: Any) -> Mark:
    """A band runs from `low` to `y`. The look is a `colour`, `label`, `dash`, `width`, `size`, `shape` or `names`."""
    given = {"x": x, "y": y, "low": low}
    return {"kind": kind, **{key: _rounded(each) for key, each in given.items() if each is not None}, **look}


def middle_half(x: np.ndarray, series: np.ndarray, **look: Any) -> list[Mark]:
    """The quartiles and median of (replicate, x)."""
    low, median, high = np.quantile(series, [0.25, 0.5, 0.75], axis=0)
    band = [mark("band", x, high, low, **{**look, "label": ""})] * (len(series) > 1)
    return [*band, mark("line", x, median, **look)]


def chart(place: str, title: str, x: Axis, y: Axis, marks: list[Mark], **more: Any) -> Chart:
    """`place` names the element of the page that holds it. An axis has a `label`, and may be `log`, `percent`, `whole`,
    `reversed` or from `zero`.
    """
    return {"place": place, "title": title, "x": x, "y": y, "marks": marks, "procedures": {}, **more}


def metric_axis(summary: Summary, metric: Metric) -> Axis:
    label, unit = summary.say.label(metric.label), summary.say.label(summary.unit_of(metric))
    unit = summary.say("{unit} a year", unit=unit) if metric.unit == BIOMASS and metric.name.endswith("catch") else unit
    return {"label": f"{label} ({unit})" if unit else label, "percent": metric.unit in SHARES}


def pass_mark(summary: Summary, metric: Metric) -> list[Mark]:
    if metric.mark is None:
        return []
    return [mark("level", None, [metric.mark], dash="5 4", label=summary.say("Pass mark"), always=True)]


def _rounded(values: ArrayLike) -> list[Any]:
    """To four figures, which keeps the file small. A missing value is None."""
    found = np.asarray(values)
    if found.dtype.kind == "i":
        return found.tolist()
    short = (float(f"{x:.4g}") for x in found.tolist())
    return [None if x - x != 0 else int(x) if x.is_integer() else x for x in short]
