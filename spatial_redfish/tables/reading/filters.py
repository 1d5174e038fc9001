"""A user's conditions on rows, codes for missing values, and columns to ignore."""

import operator
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.tables.reading import numerals
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.reading.sources import as_text, grids
from spatial_redfish.tables.reading.table import Table, TableLike, as_table

CONDITION = re.compile(r"(.+?)\s*(!=|>=|<=|==?|>|<)\s*(.+)")
ORDERS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
DATE = re.compile(r"\d{4}-\d\d-\d\d")


def apply(layout: Layout, table: Table) -> Layout:
    for code in table.missing:
        layout = _without_code(layout, code)
    fails: dict[int, np.ndarray] = {}
    for condition in table.where:
        n, met = _meets(layout, condition)
        fails[n] = fails.get(n, False) | ~met
    if fails:
        count = np.sum(list(fails.values()), axis=0)
        if count.all():
            raise InputError(f"{layout.file}: no row meets all of {quoted(table.where)}. Relax one.")
        layout.notes.append(f"{layout.file}: {np.sum(count == 0)} of {len(count)} rows meet {quoted(table.where)}.")
        layout = replace(
            layout.keeping(count == 0),
            filtered={n: layout.keeping(each & (count == 1)).rows for n, each in fails.items()},
            unwanted=layout.keeping(count > 0).rows,
        )
    ignored = {n for heading in table.ignore for n in layout.find(heading)}
    return replace(layout, headings=["" if n in ignored else each for n, each in enumerate(layout.headings)])


def require_ignored_columns(layout: Layout, table: Table) -> None:
    """For a table that has no series to ignore."""
    for heading in table.ignore:
        layout.position(heading, "to ignore")


def _number(text: str) -> float | None:
    value = numerals.parse(text, ".")
    return numerals.parse(text, ",") if value is None else value


def _same(text: str) -> float | str:
    """So that 01, 1 and 1.0 are one value, and so are Été and ete."""
    number = _number(text)
    return ("" if numerals.is_missing(text) else plain(text) or text) if number is None else number


def _without_code(layout: Layout, given: str) -> Layout:
    heading, _, code = (each.strip() for each in given.rpartition("="))
    places = [layout.position(heading, "to have missing values")] if heading else range(len(layout.headings))
    rows, same, changed = [(number, list(cells)) for number, cells in layout.rows], cache(_same), []
    for _, cells in rows:
        for n in places:
            if same(as_text(cells[n])) == same(code):
                cells[n] = ""
                changed.append(layout.written[n])
    found = f"was read as missing, {len(changed)} in all, in {quoted(changed)}" if changed else "is in no cell"
    layout.notes.append(f"{layout.file}: the code {code} {found}.")
    return replace(layout, rows=rows)


def _meets(layout: Layout, condition: str) -> tuple[int, np.ndarray]:
    """The column, and whether each row meets the condition."""
    if not (parsed := CONDITION.fullmatch(condition)):
        raise InputError(f"{layout.file}: '{condition}' is not a condition. Write it as season=summer or depth_m>200.")
    heading, sign, wanted = parsed.groups()
    n, where = layout.position(heading, "to choose rows by"), f"{layout.file}: '{condition}'"
    texts, numbers = layout.texts(n), layout.rough_numbers(n)
    if sign in ORDERS:
        return n, _ordered(where, ORDERS[sign], wanted, texts, numbers)
    same = cache(_same)
    values = [same(text) if np.isnan(x) else x for text, x in zip(texts, numbers.tolist(), strict=True)]
    met = np.zeros(len(texts), bool)
    for choice in [wanted] if isinstance(same(wanted), str) and same(wanted) in values else wanted.split(","):
        low, _, high = (each.strip() for each in choice.partition(".."))
        if low and high:
            hit = _ordered(where, operator.ge, low, texts, numbers) & _ordered(where, operator.le, high, texts, numbers)
        else:
            hit = np.array([value == same(choice.strip()) for value in values])
        if not hit.any():
            message = f"{where}: no row has '{choice.strip()}'. {suggest(choice, sorted(set(texts) - {''}))}"
            if sign != "!=" and choice == wanted:
                raise InputError(message)
            doubt(layout.notes, message)
        met |= hit
    return n, met != (sign == "!=")


def _ordered(where: str, order: Callable, bound: str, texts: list[str], numbers: np.ndarray) -> np.ndarray:
    """A row without a value fails."""
    if DATE.fullmatch(bound) and all(DATE.match(text) for text in texts if text):
        return np.array([bool(text) and order(text[:10], bound) for text in texts])
    odd = [text for text, x in zip(texts, numbers, strict=True) if text and np.isnan(x)]
    if (number := _number(bound)) is None or len(odd) > len(texts) / 2:
        raise InputError(
            f"{where}: '{bound if number is None else odd[0]}' has no order. Compare numbers, or dates as 2020-07-31."
        )
    return order(numbers, number)


def mentions(source: TableLike, name: str, *, anywhere: bool) -> bool:
    """Whether a cell near the top is this name; or, if `anywhere`, whether any cell has its words."""
    wanted = set(plain(name).split("_"))
    for grid in grids(as_table(source)):
        with suppress(InputError):  # perhaps only with this separator
            cells = {as_text(cell) for _, row in islice(grid.rows(), None if anywhere else 101) for cell in row}
            if any(wanted <= set(each.split("_")) if anywhere else each == plain(name) for each in map(plain, cells)):
                return True
    return False
