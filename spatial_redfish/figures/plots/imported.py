"""An imported history and forecast, drawn over the original's."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spatial_redfish import files
from spatial_redfish.figures.style import COLOURS, GREY, label, legend, panels, short

PANELS = {
    "spawning biomass": ("Spawning biomass", "t"),
    "numbers": ("Fish of age 1 and up", "Thousands"),
    "fish killed": ("Fish killed, by fleet", "Thousands"),
}
FORECAST: dict[str, Any] = {"color": GREY, "alpha": 0.13, "linewidth": 0}


def write_history_picture(comparison: pd.DataFrame, path: Path, notes: Sequence[str] = ()) -> None:
    """The `notes` are written below it."""
    lines = [line for note in notes for line in textwrap.wrap(note, 150)]
    future = comparison.loc[comparison["quantity"].str.startswith("forecast"), "year"]
    with panels(2, len(PANELS), height=2.9 + 0.07 * len(lines), sharex=True) as (figure, axes):
        for (top, bottom), (quantity, (title, unit)) in zip(axes.T, PANELS.items(), strict=True):
            named: list[Artist] = []
            own = comparison[comparison["quantity"].isin([quantity, f"forecast {quantity}"])]
            if quantity == "fish killed" and (past := own[own["quantity"] == quantity])["of"].nunique() == 1:
                own = own.assign(of=past["of"].iloc[0])  # one fleet is all of them
            for n, (name, rows) in enumerate(own.groupby("of", sort=False)):
                colour = "black" if name == "all fleets" else COLOURS[n % len(COLOURS)]
                top.plot(rows["year"], rows["original"], color=colour, linewidth=4.5, alpha=0.3)
                named += top.plot(rows["year"], rows["ours"], color=colour, linewidth=1.1, label=short(str(name), 18))
                bottom.plot(rows["year"], 100 * rows["difference"], color=colour, linewidth=1.1)
            for ax in (top, bottom) if len(future) else ():
                ax.axvspan(future.min() - 0.5, future.max() + 0.5, **FORECAST)
            if len(named) > 1:
                legend(top, named)
            label(top, title, "", unit).set_ylim(0, None)
            top.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            reach = max(0.01, *map(abs, bottom.get_ylim()))
            label(bottom, "", "Year", "Ours less the original, %").set_ylim(-reach, reach)
            bottom.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        keys = [Line2D([], [], color=GREY, linewidth=4.5, alpha=0.3, label="Stock Synthesis")]
        keys.append(Line2D([], [], color=GREY, linewidth=1.1, label="Our replay"))
        shade = [Patch(label="The report's forecast", **FORECAST)] if len(future) else []
        legend(figure, [*keys, *shade], loc="outside upper center", ncols=3, fontsize=10)
        if lines:
            figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=8.5, parse_math=False)
        with files.atomic(path) as scratch:
            figure.savefig(scratch, dpi=110, format="png")
