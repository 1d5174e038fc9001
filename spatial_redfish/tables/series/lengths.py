"""Numbers at length: in long form, or with one column for each year or for each length."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading.columns import LABELS, UNIT, YEAR, Column, plain
from spatial_redfish.tables.reading.header import find_layout
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted, spans
from spatial_redfish.tables.reading.reader import Rows, convert, locate
from spatial_redfish.tables.reading.reshaping import NUMBERED
from spatial_redfish.tables.reading.stated import unit_in, unit_in_titles
from spatial_redfish.tables.reading.table import TableLike, as_table
from spatial_redfish.tables.reading.units import CENTIMETRES, FISH, usual_names
from spatial_redfish.tables.series import choosing, meanings
from spatial_redfish.tables.series.meanings import Meaning
from spatial_redfish.tables.series.totals import find_totals

LONGEST_CM = 150
"""For headings without a unit. Longer ones are probably in millimetres."""
LENGTH = Column(
    "length",
    ("len", "length class", "longueur", "classe de longueur", "taille", "fork length", "longueur à la fourche"),
    least=0,
    units=CENTIMETRES,
)
SERIES = [*LABELS, *(Column(name, also, "text", False, True) for name, also in (("source", ()), ("sex", ("sexe",))))]
"""The vessel is not among them: a survey stays one series when its vessel changes."""
NUMBER_WORDS = {"number", "numbers", "n", "count", "frequency", "freq", "abundance", "proportion", "value"}
NUMBER_WORDS |= {"nombre", "nombres", "nb", "effectif", "effectifs", "frequence", "abondance", "valeur"}
NOT_NUMBERS = (Meaning.SPREAD, Meaning.EFFORT, Meaning.IDENTIFIER, Meaning.REMARK, Meaning.COVERAGE)


@dataclass(frozen=True)
class Lengths:
    """Numbers at length, in the file's own unit of number."""

    file: str
    frame: pd.DataFrame
    """`series`, `year`, `length_cm` and `number`, sorted. A file without labels has the one series 'all'."""
    notes: list[str]
    fish: float | None = None
    """How many fish a number of 1 stands for, if the file says."""

    def matrices(self) -> dict[str, pd.DataFrame]:
        """Years by length classes, for each series. A class that a sampled year lacks is zero."""
        return {
            str(name): rows.pivot(index="year", columns="length_cm", values="number").fillna(0.0)
            for name, rows in self.frame.groupby("series")
        }


def read_lengths(source: TableLike, *, names: Mapping[str, str] | None = None) -> Lengths:
    """`names` gives the file's own headings, as in {"length_mm": "LT", "number": "Total"}."""
    given = as_table(source).naming(names)
    layout = find_layout(given, [YEAR, LENGTH])
    present = [column for column in (YEAR, LENGTH) if any(map(column.matches, layout.headings))]
    keys = locate(layout, [*present, *SERIES])
    summed = choosing.summed_labels(layout, given, keys)
    layout, ignored = choosing.without_ignored(layout, given, ())
    layout = choosing.labelled_rows(layout, [n for n in keys if keys[n].kind == "text"], given.series, ignored)
    places = _long(layout, keys) if len(present) == 2 else _wide(layout, by_year=LENGTH in present)
    units = {n: UNIT for n, x in enumerate(layout.headings) if UNIT.matches(x) and n not in keys and _counts(layout, n)}
    table = convert(layout, keys | units | {n: Column(str(n), gaps=True, least=0) for n in places})
    fish = _in_one_unit(table, places)
    order = dict.fromkeys(column.name for column in (*SERIES, *keys.values()) if column.kind == "text")
    labels = [name for name in order if name in table.frame]
    table = table.one_spelling(labels)
    table.require_unique([*labels, *(column.name for column in present)])
    table.notes.extend(layout.unread({*keys, *units, *places}))
    frame = _stacked(table, labels, places)
    if labels:
        frame = _without_totals(table, frame, labels, only_named=bool(given.series))
    kept = [name for name in labels if name not in summed and choosing.EVERY not in summed]
    frame["series"] = [" ".join(filter(None, key)) or "all" for key in frame[kept].to_numpy()]
    if len(kept) < len(labels):
        _doubt_partial_sums(table, frame, [name for name in labels if name not in kept])
    frame = frame.groupby(["series", "year", "length_cm"], as_index=False)[["number"]].sum()
    added = f", added up over {', '.join(summed)}" * bool(summed)
    table.notes.append(f"{table.file}: read as numbers at length{added}: {quoted(frame['series'].unique(), 20)}.")
    return Lengths(table.file, frame, table.notes, fish)


def _counts(layout: Layout, position: int) -> bool:
    """Whether a column holds units of number."""
    return any(unit_in(text, FISH) for text in set(layout.texts(position)))


def _in_one_unit(table: Rows, places: Collection[int]) -> float | None:
    """Puts every number in the unit of the first, and returns that."""
    layout, frame, factors = table.layout, table.frame, {}
    for n in places:
        names = [] if NUMBERED.fullmatch(layout.written[n]) else [layout.headings[n], layout.written[n]]
        own = next(filter(None, (unit_in(x, FISH) for x in (*names, layout.units.get(n, "")))), "")
        own = own or unit_in_titles(layout.titles, FISH) or ""
        by_row = _by_row(table, own) if "unit" in frame else None
        if own and by_row is not None and (by_row != FISH[own]).any():
            raise table.error((by_row != FISH[own]).idxmax(), f"the unit is not '{own}', as above. Correct one.")
        if own or by_row is not None:
            factors[str(n)] = pd.Series(FISH.get(own, by_row), frame.index)
    if not factors:
        return None
    first = float(next(iter(factors.values())).iloc[0])
    for name, each in factors.items():
        frame[name] *= each / first
    return first


def _by_row(table: Rows, otherwise: str) -> pd.Series:
    """How many fish each row's unit stands for. An empty cell has the unit `otherwise`."""
    texts = table.frame["unit"]
    found = texts.map({text: FISH.get(unit_in(text or otherwise, FISH) or "") for text in texts.unique()})
    for row in found.index[found.isna()][:1]:
        raise table.error(row, f"the unit '{texts[row]}' is not known. Write one of {usual_names(FISH)}.")
    return found


def _doubt_partial_sums(table: Rows, frame: pd.DataFrame, summed: list[str]) -> None:
    for name, rows in frame.groupby("series"):
        parts = rows[["year", *summed]].drop_duplicates()
        counts = parts["year"].value_counts()
        if len(partial := counts.index[counts < len(parts[summed].drop_duplicates())]):
            doubt(
                table.notes,
                f"{table.file}: in {spans(partial)}, '{name}' lacks a {' or '.join(summed)} that other years have, "
                "which counts as no fish. If it was not sampled, leave those years out with --where (where=).",
            )


def _long(layout: Layout, keys: Mapping[int, Column]) -> dict[int, dict[str, float]]:
    """The column whose name says that it holds numbers, or else the only other one."""
    others = {n: set(plain(each).split("_")) for n, each in enumerate(layout.headings) if each and n not in keys}
    others = {n: words for n, words in others.items() if not UNIT.matches(layout.headings[n])}
    found = meanings.by_name({n: layout.headings[n] for n in others})
    counts = {n for n in others if found[n] is Meaning.COUNT and others[n] - NUMBER_WORDS}
    others = {n: words for n, words in others.items() if found[n] not in NOT_NUMBERS and n not in counts}
    places = [n for n in others if others[n] == {"number"}] or [n for n in others if others[n] & NUMBER_WORDS]
    if len(places := places or list(others)) != 1:
        which = f"{' and '.join(repr(layout.headings[n]) for n in places)} could each hold" if places else "none holds"
        raise InputError(
            f"{layout.file}: row {layout.header_row}: of the columns, {which} the numbers at length. "
            "Name one column 'number', and tell series apart in a column 'series'."
        )
    return {places[0]: {}}


def _wide(layout: Layout, *, by_year: bool) -> dict[int, dict[str, float]]:
    """The year or the length that each column stands for."""
    where, what = f"{layout.file}: row {layout.header_row}", "year" if by_year else "length"
    first: dict[float, int] = {}
    numbered = {n: found for n, heading in enumerate(layout.headings) if (found := NUMBERED.fullmatch(heading))}
    own = {n: (x[2] or "").lower() or unit_in(layout.units.get(n, ""), CENTIMETRES) for n, x in numbered.items()}
    named = set(filter(None, own.values())) or set(filter(None, [unit_in_titles(layout.titles, CENTIMETRES)]))
    shared = named.pop() if len(named) == 1 else None
    for n, heading in enumerate(layout.headings):
        if not (found := numbered.get(n)):
            if re.match(r"[<>≤≥]?\s*\d", heading):
                raise InputError(f"{where}: '{heading}' is not one {what}. Head the column with a single number.")
            continue
        unit = None if by_year else own[n] or shared
        value = round(float(found[1].replace(",", ".")) * CENTIMETRES[unit or "cm"], 6)
        if by_year and not (value.is_integer() and YEAR.least <= value <= YEAR.most):
            raise InputError(f"{where}: '{heading}' is not a year. Write years with four digits.")
        if not by_year and not unit and (named or value > LONGEST_CM):
            raise InputError(f"{where}: '{heading}' has no unit. End every length in cm or mm, as in '{heading} mm'.")
        if first.setdefault(value, n) != n:
            raise InputError(f"{where}: the {what} {heading} heads two columns. Keep one of them, or combine them.")
    if not first:
        name = "year" if by_year else "length_cm"
        raise InputError(f"{where}: there is no column '{name}', nor one for each {what}. Add either.")
    if not (by_year or all(own.values())):
        layout.notes.append(f"{layout.file}: the headings were read as lengths in {shared or 'cm'}.")
    return {n: {what: value} for value, n in first.items()}


def _stacked(table: Rows, labels: list[str], places: Mapping[int, Mapping[str, float]]) -> pd.DataFrame:
    wide = table.frame
    keys = wide.filter(["year", "length", *labels])
    frame = pd.concat([keys.assign(number=wide[str(n)], **fixed) for n, fixed in places.items()])
    if (missing := frame["number"].isna()).all():
        raise InputError(f"{table.file}: row {wide.index[0]}: every number is missing. Fill them in.")
    if missing.any():
        table.notes.append(
            f"{table.file}: missing numbers: {missing.sum()}, from row {frame.index[missing].min()}. "
            "They count as no fish, unless the whole year is missing."
        )
    return frame[~missing].assign(length_cm=lambda rows: rows["length"].round(6)).astype({"year": int})


def _without_totals(table: Rows, frame: pd.DataFrame, labels: list[str], *, only_named: bool) -> pd.DataFrame:
    """A series that is the sum of others goes, in the years that have them."""
    number, keys = pd.MultiIndex.from_frame(frame[labels]).factorize()
    values = frame.assign(n=number).pivot_table("number", "n", ["year", "length_cm"], aggfunc="sum").to_numpy()
    names, kept = [" ".join(filter(None, key)) for key in keys], np.ones(len(frame), bool)
    for total in find_totals(values, list(keys), only_named=only_named):
        name, parts = f"{table.file}: '{names[total.series]}'", quoted(names[n] for n in total.parts)
        if total.adds_up:
            kept &= (number != total.series) | ~frame["year"].isin(frame["year"][np.isin(number, total.parts)]).values
            table.notes.append(f"{name} is the total of {parts}, so it was left out.")
        else:
            doubt(table.notes, f"{name} may be the total of {parts}, but all were read. Leave some out with --ignore.")
    return frame[kept].copy()
