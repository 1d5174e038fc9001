"""As the stock falls, the Unit 1 survey sees too few fish and the Unit 2 fleet too many. Writes hyperstability.png."""

import numpy as np
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures import COLOURS

# One selectivity, one discard rate and no closure, so that only the fish's whereabouts bend the lines.
STEADY = {"changes": None, "closures": None, "history.uncertainty": False, "surveys.*.species.*.large_error_sd": 0}

figure = Figure(figsize=(9, 4.2), layout="constrained")
slopes = {}
for ax, model in zip(figure.subplots(1, 2, sharey=True), ("gulf", "gulf-static"), strict=True):
    run = sr.simulate(model, replicates=1, overrides=STEADY).sel(replicate=0, fleet="trawl", year=slice(1984, 2010))
    fishable = (run.catch_rate * run.area_km2).sum("cell").mean("season")
    series = {
        "Catch rate in Unit 2": run.catch_rate.weighted(run.effort * (run.unit == 2)).mean(["season", "cell"]),
        "Unit 1 large-fish index": run.large_index.sel(survey="unit1").sum("species"),
        "Catch rate in both Units": run.annual_catch_rate,
    }
    for (label, values), colour, marker in zip(series.items(), COLOURS, "os^", strict=False):
        slopes[model, label] = slope = np.polyfit(np.log(fishable), np.log(values), 1)[0]
        ax.loglog(fishable / fishable[0], values / values[0], marker, color=colour, label=f"{label}: slope {slope:.2f}")
    ax.plot([0.08, 1], [0.08, 1], color="grey", linewidth=1, label="In proportion")
    ax.set(title=f"{model}, 1984–2010 (simulated)", xlabel="Fishable biomass, relative to 1984")
    ax.set_xticks([0.1, 0.2, 0.5, 1], ["10%", "20%", "50%", "100%"])
    ax.set_yticks([0.01, 0.1, 1], ["1%", "10%", "100%"])
    ax.legend(frameon=False, loc="lower right", fontsize=9)
figure.axes[0].set_ylabel("Indicator, relative to 1984")
figure.savefig("hyperstability.png", dpi=110)
