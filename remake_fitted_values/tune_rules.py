"""Score the published procedures on the core models of range-contraction, and tune ours to meet the objectives.

Usage: python remake_fitted_values/tune_rules.py. It prints the constants that the built-in procedures hold.
"""

import spatial_redfish as sr
from spatial_redfish.results.standings import Summary
from spatial_redfish.scenario.study import load_study

RANGES = {
    "mp45-corrected": {"slope": (0.5, 12)},
    "summed-rate": {"harvest_rate": (0.003, 0.05)},
    "unit-rate": {"harvest_rate": (0.003, 0.05)},
    "deep-rate": {"harvest_rate": (0.003, 0.05)},
}
OPTIONS = {"seed": 11, "workers": 2}  # the study has seed 1, so it is a fresh test too
HARDEST = ["gulf+drought", "gulf+drought+stunted", "gulf+drought+keen", "gulf+drought+stunted+keen"]

if __name__ == "__main__":
    models = load_study("range-contraction").settings.core
    combined = [name for name in load_study("published").settings.procedures if name not in ("mp46", "mp47", "mp48")]
    for each in Summary(sr.evaluate(models, combined, replicates=400, **OPTIONS)).standings(models):
        print(each.procedure, each.outcome, f"{each.mean_catch:.1f} kt, short by {each.shortfall:.3f}")
    for name, ranges in RANGES.items():
        found = sr.tune(name, HARDEST, ranges, replicates=1000, **OPTIONS)
        print(f"{name}: {found.constants}; on fresh futures {found.mean_catch:.1f} kt, passed: {found.passed}")
