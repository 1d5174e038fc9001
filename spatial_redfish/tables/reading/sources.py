"""From a file or a DataFrame to numbered rows of cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.table import Table

Cell = str | float
"""Trimmed text, or a number that a spreadsheet stored as one."""
Row = tuple[int, list[Cell]]
"""The number that an editor shows, and the cells."""

LARGEST_BYTES = 50_000_000
MOST_ROWS, MOST_COLUMNS = 500_000, 1000
UNPACKED_FACTOR = 5
"""A workbook's XML is this much wordier than the same table as text."""
SEPARATORS = "\t;,| "
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
COMMENT = re.compile(r"#(?!N/A|#+[,;\t|]|[A-Z/0]+[!?])")
"""Not a spreadsheet's #N/A or #REF!, nor the ### of a narrow column, which begin rows of data."""
UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
SAVE_AGAIN = "Save it as CSV or .xlsx."


@dataclass(frozen=True)
class Grid:
    """One way to see a source as rows: text cut at one separator, or one sheet of a workbook."""

    rows: Callable[[], Iterator[Row]]
    """Those that are not blank."""
    separator: str = ""
    sheet: str = ""
    comments: tuple[int, ...] = ()
    """The numbers of the lines that were skipped as comments."""
    notes: tuple[str, ...] = ()


def grids(table: Table) -> list[Grid]:
    file, source = table.name, table.source
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index() if any(source.index.names) else source
        return [Grid(lambda: _stored_rows(file, [frame.columns, *frame.itertuples(index=False)]))]
    content = _content(file)
    if content.startswith(b"PK\x03\x04"):
        return _sheets(file, content)
    text = decode(file, content, MOST_ROWS)
    comments = tuple(n for n, line in enumerate(io.StringIO(text), 1) if COMMENT.match(line))
    return [Grid(partial(_text_rows, file, text, each), each, comments=comments) for each in SEPARATORS]


def _content(file: str) -> bytes:
    try:
        with Path(file).open("rb") as stream:
            content = stream.read(LARGEST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: cannot read it ({getattr(error, 'strerror', error)}). Check the path.") from error
    if len(content) > LARGEST_BYTES:
        raise _too_large(file, f"{LARGEST_BYTES / 1e6:g} MB")
    return content


def _too_large(file: str, limit: str) -> InputError:
    return InputError(f"{file}: it is over the limit of {limit}. Keep only the rows and columns that you need.")


def decode(file: str, content: bytes, most_rows: int) -> str:
    encodings = [name for mark, name in MARKS if content.startswith(mark)][:1]
    if not encodings and content[:200].count(0) > len(content[:200]) / 3:  # UTF-16 without its mark
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding).replace("\ufeff", "").rstrip("\x1a")
        except UnicodeDecodeError as error:
            if encoding == "utf-8" and re.search(rb"^\xef\xbb\xbf|\xc3[\x80-\xbf]", content):  # UTF-8 elsewhere
                row = content.count(b"\n", 0, error.start) + 1
                raise InputError(f"{file}: row {row}: it is not in UTF-8, as other rows are. Retype it.") from error
            continue
        if "\0" not in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            if text.count("\n") > most_rows:
                raise _too_large(file, f"{most_rows:,} rows")
            return text
    raise InputError(f"{file}: it is not text in UTF-8, UTF-16 or Windows-1252, nor an .xlsx workbook. {SAVE_AGAIN}")


def _text_rows(file: str, text: str, separator: str) -> Iterator[Row]:
    lines: Iterable[str] = ("\n" if COMMENT.match(line) else line for line in io.StringIO(text))
    if separator == " ":
        lines = (re.sub(r"[ \t]+", " ", line.strip()) for line in lines)
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if len(cells) > MOST_COLUMNS:
                raise _too_large(file, f"{MOST_COLUMNS:,} columns")
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            trimmed: list[Cell] = [cell.strip().strip("\u200b") for cell in cells]
            if any(trimmed):
                yield number, trimmed
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}: row {number}: a cell runs on and on. Close its quotation mark.") from error


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """A cell may hold line breaks, but if a whole row follows one, a quotation mark was left open."""
    return any(cell.partition("\n")[2].count(separator) >= max(len(cells) - 1, 1) for cell in cells)


def _sheets(file: str, content: bytes) -> list[Grid]:
    import openpyxl

    def values(sheet: Any) -> Iterator[Iterable[Any]]:
        sheet.reset_dimensions()  # some programs state them wrongly
        try:
            yield from sheet.iter_rows(values_only=True)
        except Exception as error:
            raise InputError(f"{file}: sheet '{sheet.title}' is damaged. {SAVE_AGAIN}") from error

    def rows(sheet: Any) -> Iterator[Row]:
        return _stored_rows(file, values(sheet))

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > UNPACKED_FACTOR * LARGEST_BYTES:
                raise _too_large(file, f"{UNPACKED_FACTOR * LARGEST_BYTES / 1e6:g} MB unpacked")
            parts = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
            blank = next(filter(None, map(UNCALCULATED.search, parts)), None)
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{file}: it is an archive, but not a sound .xlsx workbook. {SAVE_AGAIN}") from error
    cure = "Open the workbook in a spreadsheet and save it."
    notes = (
        (f"{file}: formulas never calculated, as in {blank[1].decode()}, are missing values. {cure}",) if blank else ()
    )
    return [Grid(partial(rows, sheet), sheet=sheet.title, notes=notes) for sheet in book.worksheets]


def _stored_rows(file: str, rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    for number, values in enumerate(rows, 1):
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells and (number > MOST_ROWS or len(cells) > MOST_COLUMNS):
            raise _too_large(file, f"{MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns")
        if cells:
            yield number, cells


def _cell(value: Any) -> Cell:
    if pd.isna(value) is True:
        return ""
    if pd.api.types.is_integer(value) or pd.api.types.is_float(value):
        return float(value)
    return str(value).strip()


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"
