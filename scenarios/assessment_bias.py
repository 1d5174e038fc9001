"""How wrong are assessments that see only the Unit 1 survey? Writes assessment-bias.png.

Usage: python assessment_bias.py [REPLICATES [LAST_YEAR [MODEL ...]]]
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import spatial_redfish as sr
from spatial_redfish.figures import COLOURS, plain_log_ticks

REPLICATES = int(sys.argv[1]) if sys.argv[1:] else 20
LAST_YEAR = int(sys.argv[2]) if sys.argv[2:] else 2010  # before the 2011 year class
WORLDS, MODELS = ("gulf", "gulf-static"), sys.argv[3:] or ["schaefer", "length-based", "surba"]
# Assumed: about midway between the two species, as an assessor of the mixture might choose.
LIFE = {"natural_mortality": 0.11, "weight_coefficient": 0.00762, "weight_exponent": 3.193}
GROWTH = {"asymptotic_length": 43.5, "growth_rate": 0.1, "age_at_zero_length": -0.5}
GEAR = {"catch_l50": 26, "catch_slope": 0.9, "survey_l50": 9, "survey_slope": 2, "index_of": "survey"}
QUICK = {"ages": 15, "process": "independent", "fixed": {"catch_sd": 0.05}}  # SURBA takes most of the time


def assess(model, data):
    classes = data.lengths.assign(length_cm=data.lengths["length_cm"] // 2 * 2 + 0.5)
    coarse = classes.groupby(["year", "length_cm"], as_index=False).sum()
    options = {
        "schaefer": {"index": data.index},
        "length-based": {"index": data.index, "lengths": data.lengths, "index_objective": "log"} | LIFE | GROWTH | GEAR,
        "surba": {"lengths": coarse, "numbers_in": "millions", "length_range": (10, 40)} | LIFE | QUICK,
    }
    return sr.fit(model, catch=data.catch, intervals=False, **options[model])


def measures(biomass, index):
    """Depletion since the first survey, and the index per unit of total biomass."""
    biomass = biomass.loc[index["year"]].to_numpy()
    return np.array([biomass[-1] / biomass[0], np.exp(np.log(index["index_kt"] / biomass).mean())])


central = {"procedure": "no-fishing", "replicates": REPLICATES, "seed": 1, "overrides": {"history.uncertainty": False}}
runs = {world: sr.simulate(f"{world}+tows", **central) for world in WORLDS}
rows = []
for model, replicate, world in product(MODELS, range(REPLICATES), WORLDS):
    data = sr.assessment_data(runs[world], replicate=replicate, last_year=LAST_YEAR)
    truth, result = measures(data.truth["biomass"], data.index), assess(model, data)
    path = result.trajectory.set_index("year")
    ratios = measures(path.get("total_biomass", path["biomass"]), data.index) / truth
    rows.append((world, model, result.converged, bool(result.bounds_hit), truth[0], *ratios))
    print(model, world, replicate, ratios.round(2), *result.bounds_hit, flush=True)
fits = pd.DataFrame(
    rows, columns=["world", "model", "converged", "on_bound", "true_depletion", "depletion", "catchability"]
)
counts = fits.groupby(["world", "model"])[["converged", "on_bound"]].sum()
print(counts.join(fits[fits.converged].groupby(["world", "model"]).median().iloc[:, 2:]).round(2).to_string())

figure = Figure(figsize=(9, 4.2), layout="constrained")
titles = {"depletion": f"Depletion: biomass in {LAST_YEAR} over 1984", "catchability": "Catchability of the survey"}
for ax, (measure, title) in zip(figure.subplots(1, 2, sharey=True), titles.items(), strict=True):
    for world, colour, marker, shift in zip(WORLDS, COLOURS, "os", (-0.18, 0.18), strict=False):
        own = fits[(fits.world == world) & fits.converged]
        place = own.model.map(MODELS.index) + shift
        jitter = 0.16 * (own.groupby("model").cumcount() / REPLICATES - 0.5)
        ax.semilogy(place + jitter, own[measure], marker, color=colour, alpha=0.6, markersize=5, label=world)
        medians = own[measure].groupby(place).median()
        ax.hlines(medians, medians.index - 0.14, medians.index + 0.14, color="black")
    ax.axhline(1, color="grey", linewidth=1, linestyle="--")
    ax.set(title=title, xticks=range(len(MODELS)), xticklabels=MODELS)
plain_log_ticks(ax.yaxis)
ax.set_yticks([0.2, 0.5, 1, 2, 5, 10])
figure.axes[0].set_ylabel("Estimate over truth (simulated)")
figure.legend(*ax.get_legend_handles_labels(), frameon=False, loc="outside lower center", ncols=2)
figure.savefig("assessment-bias.png", dpi=110)
