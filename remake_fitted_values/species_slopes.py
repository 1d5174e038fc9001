"""Tune the slopes of MPs 46-48 as McAllister et al. 2021, Appendix H describes.

Each is the steepest that keeps its species' harvest rate below U_MSY in 95% of future years under om1.
Usage: python remake_fitted_values/species_slopes.py
"""

import numpy as np

import spatial_redfish as sr

SPECIES = ["mentella", "fasciatus"]


def years_below_u_msy(slopes: np.ndarray) -> np.ndarray:
    rule = sr.load_procedure("mp48", {"slope": dict(zip(SPECIES, slopes, strict=True))})
    study = sr.evaluate("om1", rule, replicates=1000, seed=2).squeeze().sel(year=slice(2018, None))
    return (study.harvest_rate < study.u_msy).mean(["replicate", "year"]).values


if __name__ == "__main__":
    low, high = np.zeros(2), np.full(2, 16.0)
    for _ in range(11):  # the species do not interact under separate limits, so both are searched at once
        middle = (low + high) / 2
        safe = years_below_u_msy(middle) >= 0.95
        low, high = np.where(safe, middle, low), np.where(safe, high, middle)
    print(dict(zip(SPECIES, low.round(2).tolist(), strict=True)), years_below_u_msy(low))
