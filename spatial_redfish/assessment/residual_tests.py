"""Tests of whether a fit's residuals look like independent normal errors."""

import math

import numpy as np
import pandas as pd
from scipy import special, stats

FEWEST = 8


def runs_test(residuals: np.ndarray) -> tuple[float, float]:
    """Wald and Wolfowitz's z, and its two-sided p. Too few changes of sign make z negative."""
    above, count = residuals > 0, len(residuals)
    pairs = 2 * int(above.sum()) * int((~above).sum())
    if pairs <= count:
        return math.nan, math.nan
    runs = 1 + np.count_nonzero(above[1:] != above[:-1])
    z = (runs - 1 - pairs / count) / math.sqrt(pairs * (pairs - count) / (count**2 * (count - 1)))
    return z, float(2 * special.ndtr(-abs(z)))


def residual_tests(fitted: pd.DataFrame) -> pd.DataFrame:
    """By series: the residuals' spread and, if there are enough, Shapiro and Wilk's test and the runs test."""
    rows = []
    for name, group in fitted.groupby("series", sort=False):
        residuals = group["residual"].to_numpy()
        testable = len(residuals) >= FEWEST and np.ptp(residuals) > 1e-9
        tests = (*stats.shapiro(residuals), *runs_test(residuals)) if testable else (math.nan,) * 4
        rows.append((name, len(residuals), math.sqrt(np.mean(residuals**2)), *map(float, tests)))
    return pd.DataFrame(rows, columns=["series", "values", "spread", "shapiro_w", "shapiro_p", "runs_z", "runs_p"])


def failed_tests(tests: pd.DataFrame) -> list[str]:
    """Warnings, at 5% for each test over all series together."""
    found = []
    for column, fault in (("shapiro_p", "are not normal"), ("runs_p", "do not change sign at random")):
        if len(names := tests.loc[tests[column] * tests[column].count() < 0.05, "series"]):
            found.append(f"The residuals of {', '.join(names)} {fault}, so the intervals may be too narrow.")
    return found
