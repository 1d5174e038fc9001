"""A first look at a newly built map."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from spatial_redfish.figures.maps.drawing import draw_map
from spatial_redfish.figures.style import STYLE

MOST_LABELS = 20


def preview_map(layers: dict[str, Any], path: Path) -> None:
    """Save a picture of the cells, outlined and coloured by mean depth."""
    features = [feature["properties"] for feature in layers["features"]]
    depths = {each["name"]: each["depth_m"] for each in features if each["kind"] == "cell"}
    few = sum(each["kind"] == "area" for each in features) <= MOST_LABELS
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(9, 7), layout="constrained")
        cells = draw_map(figure.subplots(), layers, depths, cmap="viridis_r", labels=few)
        cells.set(edgecolor="white", linewidth=0.25)
        figure.colorbar(cells, label="Mean depth of the cell (m)", shrink=0.6).ax.invert_yaxis()
        figure.savefig(path, dpi=120, bbox_inches="tight")
