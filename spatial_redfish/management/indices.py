"""Reading survey indices that have gaps. Arrays are (replicate, year, species). Replicates may miss different years."""

from collections.abc import Sequence
from functools import reduce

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
        if np.isnan(filled).any():
            filled = carried_forward(index)[:, ran[latest]]
        if (latest < 0).any():
            known = np.intersect1d(ran, reference)
            usual = _mean(index[:, known if len(known) else ran[:1]])
            filled[:, latest < 0] = np.where(np.isnan(usual), index[:, ran[0]], usual)[:, None]
        total = total + filled
    return total


def surveyed_years(seen: Observations, survey: str, large: bool) -> np.ndarray:
    """Positions in the record of the years in which a survey ran, in any replicate."""
    scanned, ran = seen.memory.get(key := ("surveyed", survey, large), (0, np.empty(0, int)))
    if scanned < len(seen.years):
        missed = np.isnan(np.fmax.reduce(seen.index(survey, large=large)[:, scanned:])).any(axis=-1)
        ran = np.concatenate([ran, scanned + np.flatnonzero(~missed)])
        seen.memory[key] = (len(seen.years), ran)
    if not len(ran):
        raise InputError(f"survey '{survey}' has no index before {seen.year}. Start it earlier, or the rule later.")
    return ran


def carried_forward(index: np.ndarray) -> np.ndarray:
    """Each gap takes the replicate's last value before it."""
    years = np.where(np.isnan(index), 0, np.arange(index.shape[1])[:, None])
    return np.take_along_axis(index, np.maximum.accumulate(years, axis=1), axis=1)


def geometric_mean(index: np.ndarray) -> np.ndarray:
    """Over the years that have an index: (replicate, species). NaN if none has."""
    return np.exp(_mean(np.log(np.maximum(index, SMALLEST_INDEX))))


def _mean(index: np.ndarray) -> np.ndarray:
    """Adds year by year, so that a replicate's result does not depend on the size of its batch."""
    if not (missed := np.isnan(index)).any():
        return reduce(np.add, index.swapaxes(0, 1)) / index.shape[1]
    years = np.where(missed.all(axis=1), np.nan, (~missed).sum(axis=1))
    return np.nancumsum(index, axis=1)[:, -1] / years
