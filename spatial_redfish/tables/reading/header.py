"""Finding the table in a file: its separator or sheet, its header, and the rows below."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables.reading import filters, numerals, reshaping, sources, statlant
from spatial_redfish.tables.reading.columns import YEAR, Column, plain
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import Faults, some
from spatial_redfish.tables.reading.sources import Cell, Grid, Row, as_text
from spatial_redfish.tables.reading.table import TableLike, as_table

SEARCHED_ROWS = 100
TIMES = {"time", "temps", "date", "period", "periode", "yyyy", "fishing_year", "calendar_year", "annee_de_peche"}
"""Each stands for the year if no column is headed so, and it holds only years."""


@dataclass(frozen=True)
class _Header:
    grid: Grid
    row: int
    """Data begin after it."""
    headings: list[str]
    merit: tuple[int, bool]
    """The wanted columns that it has, and whether the next row is as wide."""
    titles: list[Row]
    inferred: bool = False
    """Whether the headings come from the contents."""


def find_layout(source: TableLike, columns: Sequence[Column], *, yearly: bool = False) -> Layout:
    """The header is the row that names most of `columns`. The user's conditions and missing codes are applied.

    If `yearly`, the years may head the columns, and are then moved into a column of their own.
    """
    table = as_table(source)
    file, names = table.name, table.columns
    header = _best(file, sources.grids(table), columns, names, yearly)
    rows = [row for row in header.grid.rows() if row[0] > header.row]
    units = rows.pop(0) if len(rows) > 1 and reshaping.is_units(rows[0][1], rows[1:]) else None
    if not rows:
        raise InputError(f"{file}: there are no rows below the header in row {header.row}. Add the data.")
    notes = [*_title_notes(file, header), *header.grid.notes]
    if skipped := [number for number in header.grid.comments if number > header.row]:
        notes.append(f"{file}: rows left out because they begin with #: {len(skipped)}, from row {skipped[0]}.")
    if header.inferred:
        notes.append(f"{file}: there is no header, so the columns were read as {', '.join(header.headings)}.")
    headings = header.headings
    layout = Layout(file, header.row, headings, headings, _fitted(file, rows, header), header.grid.separator, notes)
    stated = enumerate(units[1][: len(headings)] if units else [])
    layout = replace(
        layout,
        units={n: as_text(cell) for n, cell in stated if not numerals.is_missing(cell)},
        titles=[as_text(cells[0]) for _, cells in header.titles],
    )
    if yearly and not any(map(YEAR.matches, [*headings, *names])) and reshaping.has_years_across(headings):
        layout = reshaping.years_down(layout)
    layout = _renamed(layout, names)
    if YEAR in columns and not any(map(YEAR.matches, layout.headings)):
        layout = _with_year(layout)
    if units:
        layout = reshaping.with_units(layout, units[0], columns)
    return filters.apply(layout, table)


def _best(file: str, grids: list[Grid], columns: Sequence[Column], names: Mapping[str, str], yearly: bool) -> _Header:
    found, failures, renamed = [], [], {plain(theirs): ours for ours, theirs in names.items()}
    for grid in grids:
        try:
            found += _header(file, grid, columns, renamed, yearly)
        except InputError as error:  # perhaps only with this separator
            if isinstance(error, statlant.Unclear) and grid.separator != " ":
                raise
            failures.append(error)
    if not found:
        raise failures[0] if failures else _headless(file, grids, columns)
    header = max(found, key=lambda each: each.merit)
    rivals = [each.grid.sheet for each in found if each.grid.sheet and each.merit[0] == header.merit[0]]
    if len(rivals) > 1:
        raise InputError(f"{file}: sheets {', '.join(rivals)} could each be the table. Save the right one by itself.")
    return header


def _header(
    file: str, grid: Grid, columns: Sequence[Column], renamed: Mapping[str, str], yearly: bool
) -> list[_Header]:
    """The grid's best header, if it has one. Of equals the lower wins, since a title may use the same words."""
    top = list(islice(grid.rows(), SEARCHED_ROWS))
    best: list[_Header] = []
    for n, (number, cells) in enumerate(top):
        headings = [as_text(cell) for cell in cells]
        headed = best and len(best[0].headings) >= statlant.WIDTH - 1 and best[0].merit[1]
        if YEAR in columns and not headed and statlant.is_row(headings):
            texts = [[as_text(cell) for cell in row] for _, row in grid.rows()]
            inferred = statlant.headings(f"{file}: row {number}", texts[n:], texts[:n])
            return [_Header(grid, number - 1, inferred, (statlant.WIDTH, True), top[:n], inferred=True)]
        if best and best[0].merit[1] and best[0].row == top[n - 1][0] and reshaping.is_units(cells, top[n + 1 :]):
            break
        width = len(cells)
        while not headings[-1]:
            headings.pop()
        known = [renamed.get(plain(heading), heading) for heading in headings]
        count = sum(any(map(column.matches, known)) for column in columns)
        dated = YEAR in columns and not any(map(YEAR.matches, known)) and width > 1
        across = yearly and not (best and best[0].merit[1]) and reshaping.has_years_across(headings)
        count += dated and (across or any(plain(each) in TIMES for each in known))
        merit = count, n + 1 < len(top) and width > 1 and len(top[n + 1][1]) in (width, len(headings))
        if count and (not best or merit >= best[0].merit):
            best = [_Header(grid, number, headings, merit, top[:n])]
        elif best and _is_data(cells):
            break
    return best


def _is_data(cells: list[Cell]) -> bool:
    return len(cells) > 1 and (numerals.is_number(cells[0]) or sum(map(numerals.is_number, cells)) > 1)


def _headless(file: str, grids: list[Grid], columns: Sequence[Column]) -> InputError:
    wanted = [column.name for column in columns if column.required] or [columns[0].name]
    for grid in grids:
        top = list(islice(grid.rows(), SEARCHED_ROWS))
        for (number, cells), (_, below) in pairwise(top):
            if _is_data(below) and len(cells) == len(below) and not any(map(numerals.is_number, cells)):
                return InputError(
                    f"{file}: row {number}: there is no column '{wanted[0]}' among {some(cells, 20)}. "
                    f"Give one that name, or say which it is with --column {wanted[0]}=HEADING (columns=)."
                )
    return InputError(
        f"{file}: no header in its first {SEARCHED_ROWS} rows. Put a header that has {', '.join(wanted)} above the "
        "data, with no # in front. If it is there, save as CSV UTF-8."
    )


def _renamed(layout: Layout, names: Mapping[str, str]) -> Layout:
    """A column of the file's that has one of those names gives way."""
    headings = ["" if each in names else each for each in layout.headings]
    for ours, theirs in names.items():
        if not (found := layout.find(theirs)):
            cure = suggest(theirs, layout.written)
            raise InputError(f"{layout.where}: there is no column '{theirs}' to use as {ours}. {cure}")
        for n in found:
            headings[n] = ours
    return replace(layout, headings=headings)


def _with_year(layout: Layout) -> Layout:
    for n, heading in enumerate(layout.headings):
        if plain(heading) in TIMES and sum(map(reshaping.is_year, layout.texts(n))) > 0.8 * len(layout.rows):
            layout.notes.append(f"{layout.file}: '{heading}' was read as the year.")
            return replace(layout, headings=[*layout.headings[:n], YEAR.name, *layout.headings[n + 1 :]])
    return layout


def _title_notes(file: str, header: _Header) -> list[str]:
    for number, cells in header.titles:
        if sum(cell != "" for cell in cells) == len(header.headings) and all(map(numerals.is_number, cells)):
            raise InputError(f"{file}: row {number}: these numbers are above the header. Move the header to the top.")
    if not header.titles:
        return []
    first, last = header.titles[0][0], header.titles[-1][0]
    return [f"{file}: {f'row {first} was' if first == last else f'rows {first}–{last} were'} read as a title."]


def _fitted(file: str, rows: list[Row], header: _Header) -> list[Row]:
    width, faults = len(header.headings), Faults(file)
    for number, cells in rows:
        if any(cell != "" for cell in cells[width:]):
            cure = "Name every column, and put quotation marks round any cell that holds the separator."
        elif len(cells) < width and header.grid.separator:
            cure = "Write NA for each missing value. If the row is a remark, delete it or begin it with #."
        else:
            continue
        if not header.merit[1]:
            cure += f" If row {header.row} is only a title, put a header above the data."
        faults.add([number], f"the header has {width} cells, and this row {len(cells)}. {cure}")
    faults.refuse()
    return [(number, cells[:width] + [""] * (width - len(cells))) for number, cells in rows]
