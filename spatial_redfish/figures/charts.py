"""Charts as plain data, which `charts.js` draws in a report and `plots/rendering.py` on Matplotlib's axes.

A chart has marks of its own, and may have more for each procedure. Those take the procedure's colour.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from spatial_redfish.management.metrics import BIOMASS, SHARES, Metric
from spatial_redfish.results.words import Words

Mark = dict[str, Any]
Chart = dict[str, Any]
Axis = dict[str, Any]
Kind = Literal["line", "band", "dots", "bar", "level", "zone"]
"""A `level` has only an x or only a y, and shows if the data come near it. A `zone` is a tinted rectangle."""
Planned = tuple[Chart, Callable[[str], list[Mark]]]
"""A chart, with what gives a procedure's marks on it."""
YEARS = {"whole": True}


def mark(kind: Kind, x: ArrayLike | None, y: ArrayLike | None, low: ArrayLike | None = None, **look: Any) -> Mark:
    """A band runs from `low` to `y`. The look is a `colour`, `label`, `dash`, `width`, `size`, `shape` or `names`."""
    given = {"x": x, "y": y, "low": low}
    return {"kind": kind, **{key: np.array(each) for key, each in given.items() if each is not None}, **look}


def middle_half(x: np.ndarray, series: np.ndarray, **look: Any) -> list[Mark]:
    """The quartiles and median of (replicate, x)."""
    low, median, high = np.quantile(series, [0.25, 0.5, 0.75], axis=0)
    band = [mark("band", x, high, low, **{**look, "label": ""})] * (len(series) > 1)
    return [*band, mark("line", x, median, **look)]


def chart(place: str, title: str, x: Axis, y: Axis, marks: list[Mark], **more: Any) -> Chart:
    """`place` names the element of the page that holds it. An axis has a `label`, and may be `log`, `percent`, `whole`,
    `reversed` or from `zero`. On a log axis, `span` is the most that its top may be times its bottom.
    """
    return {"place": place, "title": title, "x": x, "y": y, "marks": marks, "procedures": {}, **more}


def metric_axis(metric: Metric, biomass_unit: str, say: Words) -> Axis:
    label, unit = say.label(metric.label), "" if metric.unit in SHARES else metric.unit
    unit = say.label(biomass_unit if unit == BIOMASS else unit)
    unit = say("{unit} a year", unit=unit) if metric.unit == BIOMASS and metric.name.endswith("catch") else unit
    return {"label": f"{label} ({unit})" if unit else label, "percent": metric.unit in SHARES}


def pass_mark(metric: Metric, say: Words) -> list[Mark]:
    if metric.mark is None:
        return []
    return [mark("level", None, [metric.mark], dash="5 4", label=say("Pass mark"), always=True)]
