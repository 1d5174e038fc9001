"""Fish avoid the Gulf's warming deep water, and the Unit 1 survey takes that for a decline. Writes warming.png.

The warming and the fish's response are assumed, and every result is simulated.
"""

import numpy as np
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures import COLOURS


class Avoiding(sr.Cohort):
    avoidance = 1.0
    """Each degree of warming leaves a cell exp(-avoidance) of its appeal."""

    def choose_cells(self, usual):
        return usual * np.exp(-self.avoidance * self.model.warming())


class Warming(sr.Model):
    cohort_class = Avoiding
    places, below_m, first_year, degrees_a_year = ("upper_gulf", "southern_4r"), 250, 2027, 0.1

    def warming(self):
        """Degrees, (cell, 1)."""
        warms = self.sea.within(*self.places) & (self.sea.depth_m > self.below_m)
        return warms * self.degrees_a_year * max(self.year - self.first_year, 0)


if __name__ == "__main__":
    settings = {"procedure": "no-fishing", "replicates": 50, "overrides": {"time.last_year": 2046}}
    usual, warm = (sr.simulate("gulf-2026-died", model=kind, **settings) for kind in (sr.Model, Warming))
    series = {
        "Unit 1 survey": lambda run: run["index"].sel(survey="unit1").sum("species"),
        "Unit 2 survey": lambda run: run["index"].sel(survey="unit2").sum("species"),
        "True biomass": lambda run: run.total_biomass.sum("stock"),
    }
    ratios = {label: (of(warm) / of(usual)).sel(year=slice(2024, None)).dropna("year") for label, of in series.items()}

    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    for (label, ratio), colour in zip(ratios.items(), (*COLOURS[:2], "black"), strict=True):
        low, middle, high = 100 * ratio.quantile([0.05, 0.5, 0.95], "replicate")
        ax.fill_between(ratio.year, low, high, color=colour, alpha=0.2, linewidth=0)
        ax.plot(ratio.year, middle, color=colour, label=label)
    ax.set(title="A false alarm: no fish has died of the warming (simulated)", ylabel="% of the value without warming")
    ax.set(ylim=(0, None), xticks=range(2025, 2046, 5))
    ax.legend(frameon=False, loc="upper left")
    figure.savefig("warming.png", dpi=110)
