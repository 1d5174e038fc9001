"""An imported history, drawn over the original's."""

from pathlib import Path

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spatial_redfish import files
from spatial_redfish.figures.style import COLOURS, GREY, label, legend, panels, short

PANELS = {
    "spawning biomass": ("Spawning biomass", "t"),
    "numbers": ("Fish of age 1 and up", "Thousands"),
    "fish killed": ("Fish killed, by fleet", "Thousands"),
}


def write_history_picture(comparison: pd.DataFrame, path: Path) -> None:
    with panels(2, len(PANELS), height=2.9, sharex=True) as (figure, axes):
        for (top, bottom), (quantity, (title, unit)) in zip(axes.T, PANELS.items(), strict=True):
            named: list[Artist] = []
            for n, (name, rows) in enumerate(comparison[comparison["quantity"] == quantity].groupby("of", sort=False)):
                colour = COLOURS[n % len(COLOURS)]
                top.plot(rows["year"], rows["original"], color=colour, linewidth=4.5, alpha=0.3)
                named += top.plot(rows["year"], rows["ours"], color=colour, linewidth=1.1, label=short(str(name), 18))
                bottom.plot(rows["year"], 100 * rows["difference"], color=colour, linewidth=1.1)
            if len(named) > 1:
                legend(top, named)
            label(top, title, "", unit).set_ylim(0, None)
            top.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            reach = max(0.01, *map(abs, bottom.get_ylim()))
            label(bottom, "", "Year", "Ours less the original, %").set_ylim(-reach, reach)
            bottom.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        keys = [Line2D([], [], color=GREY, linewidth=4.5, alpha=0.3, label="Stock Synthesis")]
        keys.append(Line2D([], [], color=GREY, linewidth=1.1, label="Our replay"))
        legend(figure, keys, loc="outside upper center", ncols=2, fontsize=10)
        with files.atomic(path) as scratch:
            figure.savefig(scratch, dpi=110, format="png")
