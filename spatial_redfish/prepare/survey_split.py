"""Splitting the catch between the species by their shares in a survey (McAllister et al. 2021, Appendix C)."""

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.special import expit, logit

from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.prepare.redfish import OTHER_NAMES, REDFISH
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.messages import spans
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.reader import read_catches, read_indices
from spatial_redfish.tables.series.survey_indices import identify

QUANTILES = {"low": 0.25, "base": 0.5, "high": 0.75}
"""Of the share of fasciatus. Published."""
SMOOTHING = 3.0
LEAST_SHARE = 0.001
"""Both assumed. The second keeps logits finite."""


def split_catch(
    catches: TableLike, *, survey: TableLike, survey_name: str | None = None, smoothing: float = SMOOTHING
) -> pd.DataFrame:
    """`series`, `case` (low, base, high), `year`, `share_fasciatus`, `mentella_kt` and `fasciatus_kt`.

    Args:
        survey: yearly biomass of each species; the mature biomass is used if it is there.
        survey_name: which survey, if that table has several.
        smoothing: the cost of a bend in the smoothed logit. Zero follows every year; a large one gives a line.
    """
    if not 0 <= smoothing <= 1e6:
        raise InputError(f"the smoothing is {smoothing:g}. Give a number from 0 to 1,000,000.")
    landed = read_catches(catches)
    notes = list(landed.notes)
    observed = _survey_shares(survey, survey_name, notes)
    first, last = observed.index[[0, -1]]
    logits = logit(observed.clip(LEAST_SHARE, 1 - LEAST_SHARE))
    curves = np.sort([_quantile_curve(logits, quantile, smoothing) for quantile in QUANTILES.values()], axis=0)
    tables = []
    for series in landed.series:
        if outside := np.count_nonzero((series.years < first) | (series.years > last)):
            notes.append(f"{series.name}: years outside {first}–{last} take the mean share: {outside}.")
        for case, curve in zip(QUANTILES, curves, strict=True):
            mean = expit(curve).mean()
            share = expit(np.interp(series.years, observed.index, curve, left=logit(mean), right=logit(mean)))
            columns = {"series": series.name, "case": case, "year": series.years, "share_fasciatus": share}
            split = {"mentella_kt": series.values * (1 - share), "fasciatus_kt": series.values * share}
            tables.append(pd.DataFrame(columns | split))
    result = pd.concat(tables, ignore_index=True)
    result.attrs["notes"] = notes
    return result


def _survey_shares(source: TableLike, name: str | None, notes: list[str]) -> pd.Series:
    table = read_indices(source)
    notes += table.notes
    found = identify(table, [name or "unit1"], OTHER_NAMES, notes)
    surveys = sorted({key.survey for key in found})
    if name is None and len(surveys) > 1:
        raise InputError(f"{table.file}: it has the surveys {', '.join(surveys)}. Name the one for this catch.")
    if (name := name or surveys[0]) not in surveys:
        raise InputError(f"{table.file}: there is no survey '{name}'. {suggest(name, surveys)}")
    for sizes in ("mature", "", "large"):
        pair = [each for kind in REDFISH for key, each in found.items() if key == (name, kind, sizes)]
        if len(pair) == len(REDFISH):
            break
    else:
        raise InputError(f"{table.file}: it lacks a species. Give the columns mentella_kt and fasciatus_kt.")
    if pair[0].in_kt != pair[1].in_kt:
        raise InputError(f"{table.file}: only one of '{pair[0].name}' and '{pair[1].name}' has a unit. Add the other.")
    mentella, fasciatus = (pd.Series(each.values, each.years) for each in pair)
    shares = fasciatus / (mentella + fasciatus)
    notes.append(f"{table.file}: the shares are from '{pair[0].name}' and '{pair[1].name}'.")
    if unknown := shares.index[shares.isna()].tolist():
        notes.append(f"{table.file}: years that give no share: {', '.join(map(str, unknown))}.")
    if shares.count() < 3:
        raise InputError(f"{table.file}: fewer than 3 years have both species. Add years.")
    return shares.dropna()


def _quantile_curve(values: pd.Series, quantile: float, smoothing: float) -> np.ndarray:
    """Minimises the quantile loss plus `smoothing` times the summed changes of slope, as a linear programme."""
    count, observed = len(values), values.to_numpy()
    bends = np.diff(np.diff(np.eye(count), axis=0) / np.diff(values.index)[:, None], axis=0)
    # The unknowns are the positive and negative parts of the residuals, and then of the bends.
    costs = np.repeat([quantile, 1 - quantile, smoothing + 1e-6], [count, count, 2 * (count - 2)])
    parts = np.hstack([bends, -bends, np.eye(count - 2), -np.eye(count - 2)])
    best = linprog(costs, A_eq=parts, b_eq=bends @ observed).x
    return observed - best[:count] + best[count : 2 * count]


def split_lengths(catches: TableLike, *, survey: TableLike) -> pd.DataFrame:
    """`series`, `case`, `year`, `length_cm`, `share_fasciatus`, and the numbers of `mentella` and `fasciatus`.

    The survey's raw share at that year and length is used. It is interpolated over lengths that the survey missed,
    and a year without a survey takes the mean of the years. The low and high cases lie halfway to 0 and to 1.
    """
    landed, sampled = read_lengths(catches), read_lengths(survey)
    pair = [[each for name, each in sampled.matrices().items() if kind in plain(name)] for kind in REDFISH]
    if any(len(each) != 1 for each in pair):
        raise InputError(
            f"{sampled.file}: it needs one series each of mentella and fasciatus. Label them in 'species'."
        )
    frame, notes = landed.frame, landed.notes + sampled.notes
    if len(partial := pair[0][0].index.symmetric_difference(pair[1][0].index)):
        doubt(
            notes,
            f"{sampled.file}: one species has no lengths in {spans(partial)}, which counts as no survey. If none was "
            "caught, give it a row with 0.",
        )
    mentella, fasciatus = (each.drop(partial).fillna(0) for each in pair[0][0].align(pair[1][0]))
    raw = (fasciatus / (mentella + fasciatus)).dropna(how="all")
    if raw.empty:
        raise InputError(f"{sampled.file}: every number is zero, or no year has both species. Give a fuller survey.")
    classes = np.unique(frame["length_cm"])
    by_year = {year: np.interp(classes, row.dropna().index, row.dropna()) for year, row in raw.iterrows()}
    mean: np.ndarray = np.mean(list(by_year.values()), axis=0)
    places = zip(frame["year"], np.searchsorted(classes, frame["length_cm"]), strict=True)
    base = np.array([by_year.get(year, mean)[n] for year, n in places])
    if missed := sorted(set(frame["year"]) - set(by_year)):
        notes.append(f"Years without a survey take the mean share: {', '.join(map(str, missed))}.")
    result = pd.concat(
        [
            frame.assign(
                case=case,
                share_fasciatus=share,
                mentella=frame["number"] * (1 - share),
                fasciatus=frame["number"] * share,
            )
            for case, share in zip(QUANTILES, (base / 2, base, (1 + base) / 2), strict=True)
        ],
        ignore_index=True,
    )[["series", "case", "year", "length_cm", "share_fasciatus", *REDFISH]]
    result.attrs["notes"] = notes
    return result
