"""Bias and coverage of the delay-difference model, on data simulated from an age-structured twin of it.

python validation/delay_recovery.py [SEEDS]
"""

import sys

import numpy as np
import pandas as pd

from spatial_redfish.assessment.delay_difference import fit
from spatial_redfish.assessment.delay_difference.dynamics import LifeHistory

YEARS = np.arange(1975, 2018)
HARVEST_RATES = np.interp(YEARS, [1975, 1984, 1993, 1996, 2017], [0.03, 0.08, 0.35, 0.02, 0.01])
RECRUITMENT_SD = 0.5
CASES = [("exponent", "exponent", 2.5), ("contraction", "contraction_factor", 8.0)]


def age_structured(life, steepness, deviates, harvest_rates):
    """Depletion in each year, following every cohort."""
    weight = [1.0]
    for _ in range(399):
        weight.append(life.alpha + life.rho * weight[-1])
    numbers = np.exp(-life.natural_mortality * np.arange(400))
    unfished, depletion = numbers @ weight, [1.0]
    for year in range(1, len(harvest_rates)):
        spawners = depletion[max(year - life.maturity_age, 0)]
        recruits = 4 * steepness * spawners / (1 - steepness + (5 * steepness - 1) * spawners)
        survivors = numbers[:-1] * np.exp(-life.natural_mortality) * (1 - harvest_rates[year - 1])
        numbers = np.append(recruits * np.exp(deviates[year]), survivors)
        depletion.append(numbers @ weight / unfished)
    return np.array(depletion)


def simulate(seed, *, exponent=1.0, contraction_factor=1.0, catch_multiplier=1.0, sd=0.2):
    """Tables for `fit`, from a stock with B0 1,000 kt. Both surveys run every year from 1980, with q 0.4 and 0.6."""
    rng = np.random.default_rng(seed)
    depletion = age_structured(LifeHistory.of(), 0.67, rng.normal(0, RECRUITMENT_SD, len(YEARS)), HARVEST_RATES)
    in_reach = np.where(depletion < 0.5, 1 / (contraction_factor + (1 - contraction_factor) * depletion / 0.5), 1)
    noise = np.exp(rng.normal(0, [[sd], [sd], [0.05]], (3, len(YEARS))))
    reported = np.where((YEARS >= 1985) & (YEARS <= 1994), 1 / catch_multiplier, 1)
    index = {"unit1_kt": 400 * depletion**exponent * in_reach * noise[0], "unit2_kt": 600 * depletion * noise[1]}
    return {
        "catch": pd.DataFrame({"year": YEARS, "catch_kt": 1000 * depletion * HARVEST_RATES * reported * noise[2]}),
        "index": pd.DataFrame({"year": YEARS, **index})[5:],
    }


def recover(version, name, truth, seeds):
    """The median relative bias, and the numbers of profile intervals that hold the truth and that exclude 1."""
    fits = [fit(**simulate(seed, **{name: truth}), version=version, recruitment_sd=RECRUITMENT_SD) for seed in seeds]
    found = [each.estimates[name] for each in fits]
    return {
        "bias": float(np.median([each.value for each in found]) / truth - 1),
        "covered": sum(not (each.lower > truth or each.upper < truth) for each in found),
        "excludes_1": sum(each.lower > 1 or each.upper < 1 for each in found),
        "converged": sum(each.converged for each in fits),
    }


if __name__ == "__main__":
    for case in CASES:
        print(*case[1:], recover(*case, range(int(sys.argv[1]) if sys.argv[1:] else 20)), flush=True)
