"""Reading yearly catches and indices: in long form, or with a column for each series or for each year."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading import numerals, stated
from spatial_redfish.tables.reading.columns import CV, LABELS, UNIT, YEAR, Column, plain, split_unit
from spatial_redfish.tables.reading.header import find_layout
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted, spans
from spatial_redfish.tables.reading.reader import Rows, convert, locate
from spatial_redfish.tables.reading.table import TableLike, as_table
from spatial_redfish.tables.reading.units import KILOTONNES
from spatial_redfish.tables.series import choosing, meanings
from spatial_redfish.tables.series.choosing import CATCHES, INDICES, Kind
from spatial_redfish.tables.series.meanings import Meaning
from spatial_redfish.tables.series.yearly import Series, Yearly, added_up, only, without_double_counts

MANAGEMENT_UNIT = Column("management_unit", kind="text", required=False, gaps=True)
"""A column headed "unit" that holds numbers, as in Unit 1."""
UNIT_NUMBER = re.compile(r"(?:unite?_?)?(\d+)(?:_0)?")
RATE = re.compile(r"(^|_)([clw]?pue|p[ae]r_(tow|haul|set|trait|hour|hr|h|heure|day|jour|km2|nm2|nmi2|ha))(_|$)")
"""An index with such a heading is no biomass, even if the heading ends in a unit of mass."""
LOW_COVERAGE = 0.8
"""Assumed: a year that covered less than this share of the usual area gets a warning."""


def read_catches(
    source: TableLike,
    *,
    names: Mapping[str, str] | None = None,
    unit: str | None = None,
    any_unit: bool = False,
    one: bool = False,
) -> Yearly:
    """Catches in kt. No fish are in two of the series.

    Args:
        unit: a key of KILOTONNES, for a file that states none.
        any_unit: keep the values of such a file as written, and do not refuse it.
        one: there must be a single series, so a total is preferred to its parts.
    """
    found = _read(source, names, CATCHES, unit=unit, whole=one)
    for each in found.series:
        if not (each.in_kt or any_unit):
            raise InputError(
                f"{found.file}: row {each.rows[0]}: '{each.name}' has no known unit. End its heading in _t or _kt, "
                "or give it with --column catch_t=HEADING (columns=)."
            )
    if one and len(found.series) > 1:
        raise InputError(
            f"{found.file}: there are several catch series ({quoted(each.name for each in found.series)}). Add them up "
            "with --sum catch:all (sum=), or choose one with --catch-series (series=)."
        )
    return found


def read_indices(source: TableLike, *, names: Mapping[str, str] | None = None, beside: Yearly | None = None) -> Yearly:
    """Indices: in kt where the file states a unit of mass, and otherwise as written.

    `beside` are the catches that were read. A series that is one of those is no index.
    """
    return _read(source, names, INDICES, beside=beside)


def _read(
    source: TableLike,
    names: Mapping[str, str] | None,
    kind: Kind,
    *,
    unit: str | None = None,
    whole: bool = False,
    beside: Yearly | None = None,
) -> Yearly:
    table = as_table(source).naming(names)
    layout = find_layout(table, [YEAR], yearly=True)
    keys = _keys(layout)
    summed = choosing.summed_labels(layout, table, keys)
    layout, ignored = choosing.without_ignored(layout, table, set(range(len(layout.headings))) - set(keys))
    others = [n for n, heading in enumerate(layout.headings) if heading and n not in keys]
    chosen = {name: choosing.columns_named(layout, name, others) for name in table.series}
    wanted = [name for name in chosen if not chosen[name]]
    labels = [n for n in keys if _is_label(keys[n])]
    by_label = all(choosing.matching(name, set(choosing.labels_by_row(layout, labels))) for name in wanted)
    layout = choosing.labelled_rows(layout, labels, wanted if by_label else [], ignored)
    for n in [n for n in keys if keys[n] is LABELS[0] and not wanted]:
        layout = choosing.rows_by_meaning(layout, n, kind)
    found = _meanings(layout, keys, others, beside)
    places = sorted(set().union(*chosen.values())) or choosing.columns_by_meaning(layout, found, kind)
    keys = {n: column for n, column in keys.items() if column is not CV or (len(places) == 1 and kind is INDICES)}
    yearly = _collect(layout, keys, places, unit, kind)
    if not by_label:
        yearly = only(yearly, wanted)
    yearly = without_double_counts(yearly, kind, whole=whole and not summed, only_named=bool(table.series))
    if kind is INDICES:
        _doubt_coverage(layout, yearly, [n for n in found if found[n] is Meaning.COVERAGE])
    if summed:
        yearly = added_up(yearly, summed, kind)
    yearly.notes.extend(layout.unread({*keys, *places}, kind.plural, {n: str(each) for n, each in found.items()}))
    units = {True: "in a unit of mass", False: "as written"}
    for in_kt in dict.fromkeys(each.in_kt for each in yearly.series):
        read = quoted((each.name for each in yearly.series if each.in_kt == in_kt), 20)
        yearly.notes.append(f"{yearly.file}: read as {kind.plural}, {units[in_kt]}: {read}.")
    return yearly


def _is_label(column: Column) -> bool:
    return column.kind == "text" and column is not UNIT


def _keys(layout: Layout) -> dict[int, Column]:
    """The columns that are not series."""
    keys = locate(layout, [YEAR, UNIT, CV, *LABELS])
    for n, column in list(keys.items()):
        numbers = [cells[n] for _, cells in layout.rows if numerals.is_number(cells[n])]
        if column.name in ("survey", "series") and len(set(numbers)) > max(len(layout.rows) / 2, 2):
            del keys[n]  # it holds a survey's index, not its name
        names = [plain(text) for text in layout.texts(n)]
        if column is UNIT and (len(numbers) == len(names) or all(map(UNIT_NUMBER.fullmatch, names))):
            keys[n] = MANAGEMENT_UNIT
    return keys


def _meanings(layout: Layout, keys: dict[int, Column], others: list[int], beside: Yearly | None) -> dict[int, Meaning]:
    values = {n: layout.rough_numbers(n) for n in others}
    years = layout.rough_numbers(next(n for n in keys if keys[n] is YEAR))
    found = meanings.by_name({n: layout.headings[n] for n in others})
    for n in others:
        texts = list(filter(None, layout.texts(n)))
        if texts and np.isnan(values[n]).all() and not any(re.match(r"[<>~$]?[\d.,]+(\s|[*%]|$)", x) for x in texts):
            found[n] = Meaning.REMARK
        elif found[n] is Meaning.OWN and beside and _is_among(layout, n, years, beside):
            found[n] = Meaning.CATCH
    masses = {n for n in others if split_unit(layout.headings[n], KILOTONNES)[1]}
    judged = meanings.by_content(found, values, years)
    return {n: found[n] if n in masses and judged[n] is Meaning.IDENTIFIER else judged[n] for n in others}


def _is_among(layout: Layout, position: int, years: np.ndarray, catches: Yearly) -> bool:
    """Whether a column, or the sum that it is part of, was read as the catch."""
    heading, unit = split_unit(layout.headings[position], KILOTONNES)
    if catches.file == layout.file != "the DataFrame" and heading in catches.headings:
        return True
    values = layout.rough_numbers(position) * KILOTONNES.get(unit or "", 1)
    listed = [pd.Series(each.values, each.years).reindex(years).to_numpy() for each in catches.series]
    return any(np.allclose(values, each, rtol=1e-9, atol=0, equal_nan=True) for each in listed)


def _collect(layout: Layout, keys: dict[int, Column], places: list[int], unit: str | None, kind: Kind) -> Yearly:
    headings = layout.headings
    split = {n: split_unit(headings[n], KILOTONNES) for n in places}
    first: dict[str, int] = {}
    for n in places:
        if (other := first.setdefault(split[n][0], n)) != n:
            raise InputError(f"{layout.where}: '{headings[other]}' and '{headings[n]}' are the same series. Keep one.")
    table = convert(layout, keys | {n: Column(str(n), gaps=True, least=0) for n in places})
    for n in places:
        if table.frame[str(n)].isna().all():
            raise InputError(f"{layout.where}: '{headings[n]}' has no values. Fill the column in, or delete it.")
    if MANAGEMENT_UNIT.name in table.frame:
        numbers = table.frame[MANAGEMENT_UNIT.name].str.replace(r"(?i)^unit[eé]?[ _]?", "", regex=True)
        table.frame[MANAGEMENT_UNIT.name] = "unit" + numbers
    order = dict.fromkeys(column.name for column in (*LABELS, *keys.values()) if _is_label(column))
    labels = [name for name in order if name in table.frame]
    table = table.one_spelling(labels)
    table.require_unique(["year", *labels])
    frame, series = table.frame.sort_values("year"), []
    for key, group in frame.groupby(labels, sort=True) if labels else [((), frame)]:
        named = dict(zip(labels, key, strict=True))
        for n in places:
            if len(known := group.dropna(subset=str(n))):
                heading, own = split[n]
                if labelled := split_unit(named.get("series", ""), KILOTONNES)[1]:
                    where = f"{table.file}: row {known.index[0]}"
                    stated.require_same(where, labelled, own := own or labelled, KILOTONNES, table.notes)
                is_mass = (factors := _factors(table, known, own, unit)) is not None
                is_rate = kind is INDICES and RATE.search(plain(f"{heading} {named.get('series', '')}"))
                if is_rate and factors is not None:
                    factors, is_mass = factors / KILOTONNES["kg"], False
                    table.notes.append(f"{table.file}: '{headings[n]}' is a catch rate, in kg, and not a biomass.")
                name = " ".join(filter(None, [*key, heading if len(places) > 1 else ""])) or heading or headings[n]
                values = known[str(n)].to_numpy() * (1 if factors is None else factors)
                cv, years = known["cv"].to_numpy() if "cv" in known else None, known["year"].to_numpy()
                series.append(Series(heading, named, is_mass, years, values, known.index.values, cv, name))
        if unfilled := [n for n in places if group[str(n)].isna().all()]:
            names = quoted(" ".join([*key, headings[n]]) for n in unfilled)
            table.notes.append(f"{table.file}: {names} has no value in any year, so it was left out.")
    return Yearly(table.file, series, int(frame["year"].max()), table.notes, frozenset(first))


def _doubt_coverage(layout: Layout, yearly: Yearly, places: list[int]) -> None:
    for n in places:
        covered = pd.Series(layout.rough_numbers(n), [row for row, _ in layout.rows]).groupby(level=0).first()
        for each in yearly.series:
            least = LOW_COVERAGE * (own := covered[each.rows]).quantile(0.75)
            if len(low := each.years[own < least]):
                doubt(
                    yearly.notes,
                    f"{yearly.file}: '{each.name}' covered less than usual in {spans(low)}, which looks like a fall in "
                    f"the stock. To leave those years out, add --where '{layout.written[n]}>={least:.3g}' (where=).",
                )


def _factors(table: Rows, rows: pd.DataFrame, own: str | None, default: str | None) -> np.ndarray | None:
    """To kt, for each row of one series whose heading has the unit `own`; None if it is not in a unit of mass."""
    written = rows["unit"] if "unit" in rows else pd.Series("", rows.index)
    for row, text in written[written != ""].drop_duplicates().items() if own else ():
        stated.require_same(f"{table.file}: row {row}", text, own or "", KILOTONNES, table.notes)
    units = [plain(each) or own or default or "" for each in written]
    for row, unit in zip(rows.index, units, strict=True):
        if unit != units[0] and not (unit in KILOTONNES and units[0] in KILOTONNES):
            raise table.error(row, f"the unit changes from '{units[0]}' to '{unit}'. Give each series one unit.")
    unit_of = [unit if unit in KILOTONNES else own for unit in units]
    return np.array([KILOTONNES[unit] for unit in unit_of if unit]) if unit_of[0] else None
