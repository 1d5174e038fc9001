"""Find the best published procedure for the main job's core models, and tune ours to be as safe as it is.

Usage: python conditioning/tune_rules.py. It prints the constants that the built-in procedures hold.
"""

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study
from spatial_redfish.studies.summary import Summary

RANGES = {
    "mp45-corrected": {"slope": (0.5, 12)},
    "summed-rate": {"harvest_rate": (0.003, 0.05)},
    "unit-rate": {"harvest_rate": (0.003, 0.05)},
    "deep-rate": {"harvest_rate": (0.003, 0.05)},
}
OPTIONS = {"replicates": 400, "seed": 11, "workers": 2}  # the main job has seed 1, so it is a fresh test too

if __name__ == "__main__":
    models = load_study("range-contraction").settings.core
    combined = [name for name in load_study("published").settings.procedures if name not in ("mp46", "mp47", "mp48")]
    standings = Summary(sr.evaluate(models, combined, **OPTIONS)).standings(models)
    best = max((each for each in standings if each.outcome == "passes"), key=lambda each: each.mean_catch)
    print(f"Best published procedure: {best.procedure}, {best.mean_catch:.1f} kt")
    for name, ranges in RANGES.items():
        found = sr.tune(name, models, ranges, as_safe_as=best.procedure, **OPTIONS)
        print(f"{name}: {found.constants}; on fresh futures {found.mean_catch:.1f} kt, passed: {found.passed}")
