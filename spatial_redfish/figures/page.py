"""What every self-contained HTML page needs: templates that escape text, and figures as embedded pictures."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from spatial_redfish import files
from spatial_redfish.figures.style import STYLE

WIDTH = 10.0
"""Of a figure that fills the page, inches."""
TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
)


def write_page(template: str, path: Path, /, **values: Any) -> None:
    """Fill a template, which should extend base.html."""
    page = TEMPLATES.get_template(template).render(values)
    with files.atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


@contextmanager
def panels(rows: int = 1, columns: int = 1, *, height: float = 2.8, **options: Any) -> Iterator[tuple[Figure, Any]]:
    """A page-wide figure in our style, and its (row, column) axes. `height` is a row's, in inches."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, rows * height + 0.4), layout=ConstrainedLayoutEngine(h_pad=0.09, w_pad=0.07))
        yield figure, np.asarray(figure.subplots(rows, columns, squeeze=False, **options))


def data_url(figure: Figure) -> str:
    """A figure as the `src` of an image."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(STYLE):
        figure.savefig(buffer, format="png", dpi=130)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
