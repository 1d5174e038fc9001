"""Tune our procedures for the reopened fishery, on the study's core models and on other seeds than its own.

Usage: python remake_fitted_values/tune_reopening.py [PROCEDURE ...]. It prints the constants that the built-ins hold.
"""

import sys

import spatial_redfish as sr
from spatial_redfish.scenario.study import load_study

BRAKE = {"harvest_rate": (0.02, 0.12), "slow_below.mentella": (100, 800), "slow_below.fasciatus": (80, 300)}
RANGES = {"steady": {"limit": (0.5, 10)}, "deep-brake": BRAKE, "brake": BRAKE}
RANGES["calm-brake"] = BRAKE | {"harvest_rate": (0.02, 0.06), "slow_below.fasciatus": (60, 220)}

if __name__ == "__main__":
    for name in sys.argv[1:] or RANGES:
        found = sr.tune(name, load_study("reopening").core, RANGES[name], replicates=400, seed=11)
        print(f"{name}: {found.constants}; on fresh futures {found.goal_value:.1f} kt, passed: {found.passed}")
