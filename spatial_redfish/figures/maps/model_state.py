"""A running model as a picture."""

from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from numpy.typing import ArrayLike

from spatial_redfish.checks import whole_number
from spatial_redfish.errors import InputError
from spatial_redfish.figures.maps.drawing import draw_map
from spatial_redfish.figures.reports.page import data_url
from spatial_redfish.figures.style import COLOURS, axes_or_new, label, panels, plain_log_ticks, short
from spatial_redfish.simulation.agents.model_base import ModelBase


def draw_state(model: ModelBase, values: ArrayLike | None, meaning: str, replicate: int, ax: Axes | None) -> Axes:
    """Without a map, the cells are bars."""
    if whole_number("replicate", replicate, 0) >= model.replicates:
        raise InputError(f"replicate: the model has {model.replicates}, counted from 0. Choose one of them.")
    world, ax, is_density = model.world, axes_or_new(ax), values is None
    if values is None:
        factor, unit = world.scenario.unit.density
        values, meaning = factor * model.biomass() / model.sea.area_km2, meaning or f"Density of fish ({unit} per km²)"
    shown = model.shaped(values, "values", by_cell=True)[:, replicate]
    when = f"{model.year}, {model.seasons[model.season]}" if len(model.seasons) > 1 else str(model.year)
    title = f"{short(world.central.name)} at the start of {when} (simulated)"
    if world.cells.layers is None:
        ax.barh(
            range(len(shown)), shown, color=COLOURS[0], tick_label=[short(x).replace("$", "") for x in model.sea.names]
        )
        return label(ax, title, meaning, "")
    top = np.nanmax(shown)
    norm = Normalize()
    if is_density and np.median(shown) < top / 5:
        norm, shown = LogNorm(top / 300, top), np.maximum(shown, top / 300)
    cells = draw_map(ax, world.cells.layers, dict(zip(model.sea.names, shown, strict=True)), norm=norm, labels=False)
    bar = ax.figure.colorbar(cells, ax=ax, shrink=0.7)
    bar.set_label(meaning, parse_math=False)
    if isinstance(norm, LogNorm):
        plain_log_ticks(bar.ax.yaxis)
    return label(ax, title, "", "")


def as_html(model: ModelBase) -> str:
    with panels(height=4.5) as (figure, axes):
        draw_state(model, None, "", 0, axes[0, 0])
    agents = ", ".join(f"{kind.__name__}: {len(each)}" for kind, each in model.agents_by_type.items() if len(each))
    picture = f'<img src="{data_url(figure)}" alt="The density of fish in each cell" style="max-width: 40em">'
    return f"<p><b>{escape(repr(model)[1:-1])}</b><br>{escape(agents)}</p>{picture}"
