"""The stratified swept-area estimator, for real and simulated tows alike."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

KT_PER_KG = 1e-6


def raising_factors(stratum: np.ndarray, area_km2: np.ndarray) -> np.ndarray:
    """The area that each tow stands for, km². `stratum` holds each tow's position in `area_km2`."""
    return area_km2[stratum] / np.bincount(stratum)[stratum]


def biomass(density: np.ndarray, stratum: np.ndarray, area_km2: np.ndarray) -> np.ndarray:
    """kt, from densities (..., tow) in kg/km². A stratum without tows adds nothing."""
    raised = np.multiply(density, raising_factors(stratum, area_km2), order="C")
    return raised.sum(axis=-1) * KT_PER_KG


def standard_error(density: np.ndarray, stratum: np.ndarray, area_km2: np.ndarray) -> np.ndarray:
    """Of `biomass`, kt. NaN if no stratum has two tows.

    A stratum with one tow has no variance of its own. It is given its squared density times the
    pooled ratio of variance to mean square in the other strata, or times 1 if they caught nothing.
    """
    order = np.argsort(stratum, kind="stable")
    fished, first, tows = np.unique(stratum[order], return_index=True, return_counts=True)
    density, several = np.take(density, order, axis=-1), tows > 1
    if not several.any():
        return np.full(density.shape[:-1], np.nan)
    mean = np.add.reduceat(density, first, axis=-1) / tows
    deviations = density - np.repeat(mean, tows, axis=-1)
    variance = np.add.reduceat(deviations**2, first, axis=-1) / np.maximum(tows - 1, 1)
    pooled = (tows * variance).sum(axis=-1, keepdims=True)
    squares = (density**2 * np.repeat(several, tows)).sum(axis=-1, keepdims=True)
    ratio = np.divide(pooled, squares, out=np.ones_like(pooled), where=squares > 0)
    variance = np.where(several, variance, ratio * mean**2)
    return np.sqrt((area_km2[fished] ** 2 * variance / tows).sum(axis=-1)) * KT_PER_KG


def interval(estimate: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A nominal 95% interval, lognormal because estimates are skewed."""
    cv = error / np.where(estimate > 0, estimate, 1)
    factor = np.exp(ndtri(0.975) * np.sqrt(np.log1p(cv**2)))
    return estimate / factor, estimate * factor


def by_year(tows: pd.DataFrame, area_km2: pd.Series) -> pd.DataFrame:
    """One row for each year of `tows`, which has `year`, `stratum` and `density_kg_km2`. Areas are by stratum."""
    rows, areas = [], area_km2.to_numpy(float)
    for year, each in tows.groupby("year"):
        density = each["density_kg_km2"].to_numpy(float)
        stratum = np.array([area_km2.index.get_loc(name) for name in each["stratum"]])
        counts = np.bincount(stratum, minlength=len(areas))
        estimate, error = biomass(density, stratum, areas), standard_error(density, stratum, areas)
        low, high = interval(estimate, error)
        rows.append(
            {
                "year": year,
                "biomass_kt": float(estimate),
                "se_kt": float(error),
                "low_kt": float(low),
                "high_kt": float(high),
                "tows": len(each),
                "zero_share": np.mean(density == 0),
                "single_tow_strata": np.count_nonzero(counts == 1),
                "unfished_strata": np.count_nonzero(counts == 0),
                "fished_area_share": areas[counts > 0].sum() / areas.sum(),
            }
        )
    return pd.DataFrame(rows)
