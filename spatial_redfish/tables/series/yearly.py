"""Yearly series once they are read: keeping totals apart from their parts, and adding series up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.tables.reading.messages import quoted, spans
from spatial_redfish.tables.series import meanings
from spatial_redfish.tables.series.choosing import CATCHES, EVERY, INDICES, Kind, matching
from spatial_redfish.tables.series.totals import Total, find_totals, is_total, tolerance


@dataclass(frozen=True)
class Series:
    """One yearly series, in order of year and without its missing years."""

    heading: str
    """Plain, and without its unit."""
    labels: dict[str, str]
    in_kt: bool
    """Whether the file stated a unit of mass. If not, values are as written."""
    years: np.ndarray
    values: np.ndarray
    rows: np.ndarray
    cv: np.ndarray | None
    name: str

    def without(self, years: np.ndarray) -> "Series":
        keep = ~np.isin(self.years, years)
        cv = None if self.cv is None else self.cv[keep]
        return replace(self, years=self.years[keep], values=self.values[keep], rows=self.rows[keep], cv=cv)


@dataclass(frozen=True)
class Yearly:
    file: str
    series: list[Series]
    last_year: int
    """Of any row, even one whose values are missing."""
    notes: list[str]
    headings: frozenset[str]
    """Of the columns that were read as series: plain, and without their units."""

    def frame(self) -> pd.DataFrame:
        """Years by series; NaN where a series has no value."""
        return pd.DataFrame({each.name: pd.Series(each.values, each.years) for each in self.series}).sort_index()


def doubt_nil(table: Yearly, series: Sequence[Series], years: Iterable[int], notes: list[str]) -> None:
    """For a caller that counts a catch as nil in those of `years` that it lacks. A total stands in for its parts."""
    totals = {int(year) for each in table.series if is_total(each.name) for year in each.years}
    wanted = set(years) - totals
    gaps = {each.name: wanted.difference(each.years) for each in series if not is_total(each.name)}
    if lacking := [f"'{name}' in {spans(each)}" for name, each in gaps.items() if each]:
        listed = "; ".join(lacking[:8]) + f"; and {len(lacking) - 8} more" * (len(lacking) > 8)
        doubt(notes, f"{table.file}: a missing catch counts as nil: {listed}. Fill it in, with 0 if it was nil.")


def only(table: Yearly, names: Sequence[str]) -> Yearly:
    """The series that these names pick."""
    known = {(*each.labels.values(), each.heading): each for each in table.series}
    kept = set()
    for name in names:
        if not (found := matching(name, known)):
            cure = suggest(name, [each.name for each in table.series])
            raise InputError(f"{table.file}: there is no series '{name}'. {cure}")
        kept |= found
    if others := [each.name for key, each in known.items() if key not in kept]:
        table.notes.append(f"{table.file}: series left out as asked: {quoted(others)}.")
    return replace(table, series=[each for key, each in known.items() if key in kept])


def without_double_counts(table: Yearly, kind: Kind, *, whole: bool, only_named: bool) -> Yearly:
    """In a year that has both a total and its parts, the parts stay if they add up to it, unless `whole`."""
    if len(table.series) < 2:
        return table
    years = np.unique(np.concatenate([each.years for each in table.series]))
    values = np.array([pd.Series(each.values, each.years).reindex(years) for each in table.series])
    series = list(table.series)
    for total in find_totals(values, [(*each.labels.values(), each.heading) for each in series], only_named=only_named):
        shared = np.isfinite(values[total.series]) & np.isfinite(values[total.parts]).any(axis=0)
        excess = np.nansum(values[total.parts], axis=0) - values[total.series]
        over = years[shared & (excess > 5 * tolerance(values[total.series], len(total.parts)))]
        if kind is CATCHES:
            dropped = _of_catches(table, total, over, whole)
        else:
            dropped = _of_indices(table, total, complete=bool((shared == np.isfinite(values[total.series])).all()))
        for n in dropped:
            series[n] = series[n].without(years[shared])
    return replace(table, series=[each for each in series if len(each.years)])


def _names(table: Yearly, total: Total) -> tuple[str, str]:
    return f"{table.file}: '{table.series[total.series].name}'", quoted(table.series[n].name for n in total.parts)


def _of_catches(table: Yearly, total: Total, over: np.ndarray, whole: bool) -> list[int]:
    name, parts = _names(table, total)
    if total.adds_up:
        _tell(
            table, total, f"{name} is the total of {parts}, so {'they were' if whole else 'it was'} left out", CATCHES
        )
        return total.parts if whole else [total.series]
    if not len(over):
        doubt(table.notes, f"{name} is more than {parts} together, so it was read in their place, as the total.")
        return total.parts
    if meanings.words(table.series[total.series].name) & {"all", "tous", "toutes"}:
        doubt(table.notes, f"{name} is less than {parts} together, so it was read as a further catch, not a total.")
        return []
    raise InputError(
        f"{name} is less than {parts} together in {spans(over)}. Correct it, or leave it out with --ignore (ignore=)."
    )


def _of_indices(table: Yearly, total: Total, *, complete: bool) -> list[int]:
    """A total that has years of its own cannot go."""
    name, parts = _names(table, total)
    if total.adds_up and complete:
        _tell(table, total, f"{name} is the total of {parts}, so it was left out", INDICES)
        return [total.series]
    if total.adds_up or "all" not in meanings.words(table.series[total.series].name):
        doubt(
            table.notes,
            f"{name} seems to be the total of {parts}. All were read, so the same fish may count twice. Leave some out "
            "with --ignore (ignore=).",
        )
    return []


def _tell(table: Yearly, total: Total, message: str, kind: Kind) -> None:
    if total.named:
        table.notes.append(f"{message}.")
    else:
        doubt(table.notes, f"{message}. If that is chance, name every series with {kind.option} (series=).")


def added_up(table: Yearly, over: Sequence[str], kind: Kind) -> Yearly:
    """One series for each combination of the other labels."""
    groups: dict[tuple, list[Series]] = {}
    for each in table.series:
        labels = tuple(pair for pair in each.labels.items() if EVERY not in over and pair[0] not in over)
        groups.setdefault((labels, "" if EVERY in over else each.heading), []).append(each)
    several = len({heading for _, heading in groups}) > 1
    series = []
    for (labels, heading), parts in groups.items():
        name = " ".join(filter(None, [*dict(labels).values(), heading * several])) or heading or "sum"
        series.append(replace(_sum(table, parts, kind), heading=heading, labels=dict(labels), name=name))
    table.notes.append(f"{table.file}: added up over {', '.join(over)}: {quoted(x.name for x in table.series)}.")
    return replace(table, series=series)


def _sum(table: Yearly, parts: list[Series], kind: Kind) -> Series:
    """A catch that is not listed is nil. An index that is not listed would look like a fall, so its year goes."""
    names = quoted(each.name for each in parts)
    if len({each.in_kt for each in parts}) > 1 or not (parts[0].in_kt or kind is CATCHES or len(parts) == 1):
        raise InputError(f"{table.file}: {names} can be added only if each is a mass. End their headings in _t or _kt.")
    values, rows = (
        pd.concat([pd.Series(getattr(each, what), each.years) for each in parts], axis=1).sort_index()
        for what in ("values", "rows")
    )
    partial = values.index[values.isna().any(axis=1)].to_numpy()
    total = replace(parts[0], years=values.index.to_numpy(), values=values.sum(axis=1).to_numpy(), cv=None)
    total = replace(total, rows=rows.min(axis=1).to_numpy(int))
    if all(each.cv is not None for each in parts):
        errors = pd.concat([pd.Series(each.values * each.cv, each.years) for each in parts], axis=1).sort_index()
        total = replace(total, cv=((errors**2).sum(axis=1, skipna=False) ** 0.5 / total.values).to_numpy())
    if not len(partial):
        return total
    if kind is CATCHES:
        doubt_nil(table, parts, partial, table.notes)
        return total
    if len(partial) == len(values):
        raise InputError(f"{table.file}: no year has all of {names}, so they cannot be added. Choose fewer.")
    doubt(table.notes, f"{table.file}: the sum leaves out {spans(partial)}, in which some of {names} have no value.")
    return total.without(partial)
