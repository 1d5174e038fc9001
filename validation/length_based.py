"""Recovery by the length-based model from data simulated with its paper's parameters. Prints the manual's tables."""

import runpy
from pathlib import Path

import pandas as pd

from spatial_redfish.assessment.length_based import fit

PLAIN = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "reference_models" / "plain_length_based.py"))
STRONG, SETS = PLAIN["STRONG"], 10

alone, both = [], []
for seed in range(SETS):
    tables, truth = PLAIN["simulate"](seed, recruitment_cv=0.1)
    for objective in ("smoothed", "weighted", "cumulative"):
        result = fit(**tables, index_weight=0, length_objective=objective, intervals=False)
        strength = result.trajectory.set_index("year").loc[1980:1994, "strength"]
        multiplier = strength[list(STRONG)].mean() / strength.drop(list(STRONG)).mean()
        alone.append((objective, set(strength.nlargest(3).index) == set(STRONG), multiplier))
    result = fit(**tables)
    last = result.trajectory.iloc[-1]
    found = {name: (result[name], result.estimates[name].lower, result.estimates[name].upper) for name in ("R0", "q")}
    found["last biomass"] = (last["biomass"], last["biomass_lower"], last["biomass_upper"])
    for name, true in zip(found, (PLAIN["INITIAL"], PLAIN["Q"], truth["biomass"].iloc[-1]), strict=True):
        both.append((name, found[name][0] / true, found[name][1] < true < found[name][2]))

print(f"Lengths alone, {SETS} simulated sets")
table = pd.DataFrame(alone, columns=["objective", "found", "multiplier"])
print(table.groupby("objective").agg({"found": "sum", "multiplier": "median"}).round(2))
print("\nModel 2 with the index")
table = pd.DataFrame(both, columns=["quantity", "over_truth", "covered"])
print(table.groupby("quantity").agg({"over_truth": "median", "covered": "sum"}).round(2))
