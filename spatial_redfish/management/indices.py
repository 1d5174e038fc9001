"""Reading survey indices that have gaps. Arrays are (replicate, year, species)."""

from collections.abc import Sequence

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management.observations import Observations

SMALLEST_INDEX = 1e-12
"""Stands in for an index of zero, which has no logarithm."""


def summed(
    seen: Observations, surveys: Sequence[str], large: bool, years: np.ndarray, reference: np.ndarray
) -> np.ndarray:
    """The sum of the surveys' indices in `years` (positions in the record); NaN where the first is missing.

    The other surveys carry their last value through their gaps. Before they began they take their
    mean over the `reference` years, as in option 2 of McAllister et al. 2021, Appendix G.
    """
    total = seen.index(surveys[0], large=large)[:, years]
    for name in surveys[1:]:
        index = seen.index(name, large=large)
        ran = surveyed_years(seen, name, large)
        latest = np.searchsorted(ran, years, side="right") - 1
        filled = index[:, ran[latest]]
        if (latest < 0).any():
            known = np.intersect1d(ran, reference)
            filled[:, latest < 0] = _mean(index[:, known if len(known) else ran[:1]])[:, None]
        total = total + filled
    return total


def surveyed_years(seen: Observations, survey: str, large: bool) -> np.ndarray:
    """Positions in the record of the years in which a survey ran."""
    ran = np.flatnonzero(~np.isnan(seen.index(survey, large=large)[0]).any(axis=-1))
    if not len(ran):
        raise InputError(f"survey '{survey}' has no index before {seen.year}. Start it earlier, or the rule later.")
    return ran


def geometric_mean(index: np.ndarray) -> np.ndarray:
    """Over years: (replicate, species)."""
    return np.exp(_mean(np.log(np.maximum(index, SMALLEST_INDEX))))


def _mean(index: np.ndarray) -> np.ndarray:
    """Adds year by year, so that a replicate's result does not depend on the size of its batch."""
    return np.cumsum(index, axis=1)[:, -1] / index.shape[1]
