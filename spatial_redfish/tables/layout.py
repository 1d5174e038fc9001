"""Finding the table in a file: its separator or sheet, its header, and the rows below."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables import numerals, sources, statlant
from spatial_redfish.tables.columns import YEAR, Column, plain
from spatial_redfish.tables.sources import Cell, Grid, Row, TableLike

SEARCHED_ROWS = 100


@dataclass(frozen=True)
class Layout:
    """A table as it is written. Every row has one cell for each heading."""

    file: str
    header_row: int
    headings: list[str]
    rows: list[Row]
    separator: str
    notes: list[str]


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


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def find_layout(source: TableLike, columns: Sequence[Column], names: Mapping[str, str]) -> Layout:
    """The header is the row that names most of `columns`. `names` maps a wanted name to the file's heading."""
    file, renamed = sources.name_of(source), {plain(theirs): ours for ours, theirs in names.items()}
    found, failures = [], []
    for grid in sources.grids(source):
        try:
            found += _header(file, grid, columns, renamed)
        except InputError as error:  # perhaps only with this separator
            if isinstance(error, statlant.Unclear) and grid.separator != " ":
                raise
            failures.append(error)
    if not found:
        wanted = ", ".join(column.name for column in columns if column.required)
        cure = f"Put a header that has {wanted} above the data, with no # in front. If it is there, save as CSV UTF-8."
        raise failures[0] if failures else InputError(f"{file}: no header in its first {SEARCHED_ROWS} rows. {cure}")
    header = max(found, key=lambda each: each.merit)
    rivals = [each.grid.sheet for each in found if each.grid.sheet and each.merit[0] == header.merit[0]]
    if len(rivals) > 1:
        raise InputError(f"{file}: sheets {', '.join(rivals)} could each be the table. Save the right one by itself.")
    for ours, theirs in names.items():
        if plain(theirs) not in map(plain, header.headings):
            cure = suggest(theirs, header.headings)
            raise InputError(f"{file}: row {header.row}: there is no column '{theirs}' to use as {ours}. {cure}")
    headings = [renamed.get(plain(each), "" if each in names else each) for each in header.headings]
    rows = [_fitted(file, row, header) for row in header.grid.rows() if row[0] > header.row]
    if not rows:
        raise InputError(f"{file}: there are no rows below the header in row {header.row}. Add the data.")
    notes = [*_title_notes(file, header), *header.grid.notes]
    if skipped := [number for number in header.grid.comments if number > header.row]:
        notes.append(f"{file}: rows left out because they begin with #: {len(skipped)}, from row {skipped[0]}.")
    if header.inferred:
        notes.append(f"{file}: there is no header, so the columns were read as {', '.join(header.headings)}.")
    return Layout(file, header.row, headings, rows, header.grid.separator, notes)


def _header(file: str, grid: Grid, columns: Sequence[Column], renamed: Mapping[str, str]) -> list[_Header]:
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
        width = len(cells)
        while not headings[-1]:
            headings.pop()
        known = [renamed.get(plain(heading), heading) for heading in headings]
        count = sum(any(map(column.matches, known)) for column in columns)
        merit = count, n + 1 < len(top) and width > 1 and len(top[n + 1][1]) in (width, len(headings))
        if count and (not best or merit >= best[0].merit):
            best = [_Header(grid, number, headings, merit, top[:n])]
        elif best and _is_data(cells):
            break
    return best


def _is_data(cells: list[Cell]) -> bool:
    return len(cells) > 1 and (numerals.is_number(cells[0]) or sum(map(numerals.is_number, cells)) > 1)


def _title_notes(file: str, header: _Header) -> list[str]:
    for number, cells in header.titles:
        if sum(cell != "" for cell in cells) == len(header.headings) and all(map(numerals.is_number, cells)):
            raise InputError(f"{file}: row {number}: these numbers are above the header. Move the header to the top.")
    if not header.titles:
        return []
    first, last = header.titles[0][0], header.titles[-1][0]
    return [f"{file}: {f'row {first} was' if first == last else f'rows {first}–{last} were'} read as a title."]


def _fitted(file: str, row: Row, header: _Header) -> Row:
    (number, cells), width = row, len(header.headings)
    if any(cell != "" for cell in cells[width:]):
        cure = "Name every column, and put quotation marks round any cell that holds the separator."
    elif len(cells) < width and header.grid.separator:
        cure = "Write NA for each missing value. If the row is a remark, delete it or begin it with #."
    else:
        return number, cells[:width] + [""] * (width - len(cells))
    if not header.merit[1]:
        cure += f" If row {header.row} is only a title, put a header above the data."
    raise InputError(f"{file}: row {number}: the header has {width} cells, and this row {len(cells)}. {cure}")
