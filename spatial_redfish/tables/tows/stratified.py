"""The stratified swept-area estimator, for real and simulated tows alike."""

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.special import ndtri

KT_PER_KG = 1e-6
LEAST_COVERED = 0.25
"""Assumed: a year is filled in if its strata usually hold this share of what those of the fullest year do."""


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


def usual_pattern(density: np.ndarray, fished_km2: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each year's level and each stratum's relative density, whose product is nearest to the densities seen.

    Both arguments are (year, stratum), and zero where there was no tow. A year's level is its biomass over what the
    pattern puts in the strata that it fished, so it does not depend on which those were.
    """
    fished = fished_km2 > 0
    area, seen = fished_km2.max(axis=0), (density * fished_km2).sum(axis=1)
    pattern = np.where(area > 0, 1.0, 0.0)
    for _ in range(2000):
        level = seen / np.maximum(fished_km2 @ pattern, 1e-300)
        used = fished & (level > 0)[:, None]
        better = (density / np.where(level > 0, level, np.inf)[:, None]).sum(axis=0) / np.maximum(used.sum(axis=0), 1)
        earlier, pattern = pattern, better * area.sum() / max(better @ area, 1e-300)
        if np.allclose(pattern, earlier, rtol=1e-9, atol=0):
            break
    return seen / np.maximum(fished_km2 @ pattern, 1e-300), pattern


def comparable_years(density: np.ndarray, fished_km2: np.ndarray) -> np.ndarray:
    """(year): whether a year saw enough of the stock to be filled in, and shares strata with most of the others."""
    pattern = usual_pattern(density, fished_km2)[1]
    enough = fished_km2 @ pattern >= LEAST_COVERED * (fished_km2 @ pattern).max()
    linked = (fished_km2 * pattern > 0) & enough[:, None]
    group = connected_components(linked @ linked.T, directed=False)[1]
    return enough & (group == np.bincount(group[enough]).argmax())


def filled_biomass(density: np.ndarray, fished_km2: np.ndarray) -> np.ndarray:
    """(year), kt: with each unfished stratum at its usual share. One that was never fished adds nothing."""
    level, pattern = usual_pattern(density, fished_km2)
    return level * (pattern @ fished_km2.max(axis=0)) * KT_PER_KG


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
    means = tows.groupby(["year", "stratum"])["density_kg_km2"].mean().unstack().reindex(columns=area_km2.index)
    table = (means.fillna(0).to_numpy(), means.notna().to_numpy() * areas)
    return pd.DataFrame(rows).assign(filled_kt=np.where(comparable_years(*table), filled_biomass(*table), np.nan))
