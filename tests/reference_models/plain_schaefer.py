"""Catches and an index from a Schaefer stock, by code that shares nothing with the model."""

import numpy as np
import pandas as pd

RATES = np.r_[np.linspace(0.02, 0.35, 15), np.linspace(0.35, 0.03, 10), np.full(15, 0.08)]


def simulated(rates=RATES, sd=0.05, process_sd=0.0, initial=1.0):
    """With r 0.4, K 1000 and q 0.01."""
    random, biomass, rows = np.random.default_rng(3), 1000.0 * initial, []
    for year, rate in enumerate(rates, 1900):
        rows.append((year, rate * biomass, 0.01 * biomass * random.lognormal(0, sd)))
        biomass *= (1 + 0.4 * (1 - biomass / 1000) - rate) * random.lognormal(-(process_sd**2) / 2, process_sd)
    return pd.DataFrame(rows, columns=["year", "catch", "index"])
