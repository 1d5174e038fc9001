"""A prior for the size of strong cohorts, from other stocks (McAllister et al. 2021, Appendix E)."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.columns import YEAR, Column
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.reading.units import KILOTONNES

THRESHOLD = 5.0
"""A strong cohort is at least this many times the expected one. Published."""
FEWEST_YEARS = 5
AS_WRITTEN = dict.fromkeys([*KILOTONNES, "thousands", "milliers", "millions"], 1.0)
"""Deviates do not depend on the units."""
COLUMNS = [
    Column("stock", ("species", "espèce"), "text", required=False),
    YEAR,
    *(
        Column(name, aliases, gaps=True, least=0, units=AS_WRITTEN, default_unit="t")
        for name, aliases in {
            "ssb": ("spawners", "spawning biomass", "bsr", "biomasse reproductrice"),
            "recruits": ("recruitment", "recrues", "recrutement"),
        }.items()
    ),
]


def fit_stock_recruit(series: TableLike, *, threshold: float = THRESHOLD) -> pd.DataFrame:
    """By `stock`: `years`, `alpha`, `beta`, `sigma`, `strong_cohorts` and their `mean_strong_deviate`, in logs.

    Each row of `series` has a year's `ssb` and the `recruits` born of it. The curve is alpha S / (1 + beta S), in
    the table's units, with lognormal errors, by maximum likelihood.
    """
    if not 1 < threshold < np.inf:
        raise InputError(f"the threshold is {threshold:g}. Give a multiple of the expected recruitment, above 1.")
    table = read_table(series, COLUMNS)
    table.require_unique([name for name in ("stock", "year") if name in table.frame])
    frame = table.frame if "stock" in table.frame else table.frame.assign(stock="all")
    for row in frame.index[(frame[["ssb", "recruits"]] == 0).any(axis=1)][:1]:
        raise table.error(row, "zero has no logarithm. Correct it, or write NA.")
    if len(gaps := frame.index.difference(frame.dropna().index)):
        table.notes.append(f"{table.file}: rows left out for a missing value: {len(gaps)}, from row {gaps[0]}.")
    fits = []
    for stock, rows in frame.groupby("stock", sort=False):
        if len(known := rows.dropna()) < FEWEST_YEARS:
            raise table.error(rows.index[0], f"'{stock}' has under {FEWEST_YEARS} full years. Add some, or delete it.")
        if known["recruits"].nunique() <= len(known) / 2:
            table.notes.append(f"{stock}: many recruitments are equal. The paper left such series out.")
        alpha, beta, deviates = _beverton_holt(known["ssb"].to_numpy(), known["recruits"].to_numpy())
        strong = pd.Series(deviates[deviates >= np.log(threshold)])
        fits.append((stock, len(known), alpha, beta, deviates.std(), len(strong), strong.mean()))
    columns = ["stock", "years", "alpha", "beta", "sigma", "strong_cohorts", "mean_strong_deviate"]
    result = pd.DataFrame(fits, columns=columns)
    result.attrs["notes"] = table.notes
    return result


def strong_cohort_prior(series: TableLike, *, threshold: float = THRESHOLD) -> pd.DataFrame:
    """One row: the `mean` and `sd` over stocks of their mean strong deviates, and those of their sigmas."""
    fits = fit_stock_recruit(series, threshold=threshold)
    strong, sigma = fits["mean_strong_deviate"], fits["sigma"]
    counts = {"stocks": len(fits), "stocks_with_strong_cohorts": strong.count()}
    moments = {"mean": strong.mean(), "sd": strong.std(), "sigma_mean": sigma.mean(), "sigma_sd": sigma.std()}
    result = pd.DataFrame([counts | moments])
    none = [] if strong.count() else [f"No cohort is {threshold:g} times the expected one, so there is no prior."]
    result.attrs["notes"] = fits.attrs["notes"] + none
    return result


def _beverton_holt(ssb: np.ndarray, recruits: np.ndarray) -> tuple[float, float, np.ndarray]:
    """Alpha has a closed form given beta, which is sought from a line through the origin to a flat one."""

    def log_alphas(log_beta: float) -> np.ndarray:
        return np.log(recruits / ssb) + np.log1p(np.exp(log_beta) * ssb)

    def variance(log_beta: float) -> float:
        return float(log_alphas(log_beta).var())

    start = min(np.arange(-14, 14.5, 0.5) - np.log(ssb).mean(), key=variance)
    best = minimize_scalar(variance, bounds=(start - 0.5, start + 0.5), method="bounded").x
    logs = log_alphas(best)
    return np.exp(logs.mean()), np.exp(best), logs - logs.mean()
