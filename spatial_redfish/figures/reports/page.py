"""What every self-contained HTML page needs: templates that escape text, and figures as embedded pictures."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.figure import Figure

from spatial_redfish import files
from spatial_redfish.figures.style import STYLE


def _rounded(values: np.ndarray) -> list[Any]:
    """To four figures, which keeps the file small. A missing value is None."""
    if values.dtype.kind == "i":
        return values.tolist()
    short = (float(f"{x:.4g}") for x in values.tolist())
    return [None if x - x != 0 else int(x) if x.is_integer() else x for x in short]


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__package__), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
)
TEMPLATES.filters["zip"] = zip
TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": _rounded}


def write_page(template: str, path: Path, /, **values: Any) -> None:
    """Fill a template, which should extend base.html."""
    page = TEMPLATES.get_template(template).render(values)
    with files.atomic(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def data_url(figure: Figure) -> str:
    """A figure as the `src` of an image."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(STYLE):
        figure.savefig(buffer, format="png", dpi=130)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
