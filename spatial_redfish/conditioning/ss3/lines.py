"""The lines of a text file that may be too large to hold, found by their first word."""

import io
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from spatial_redfish.tables.reading.sources import MARKS

OPENING_BYTES = 20_000


class Place(NamedTuple):
    """Where a line begins."""

    number: int
    offset: int


class Lines:
    """Only an index is kept. A line is read from the file when it is wanted.

    Attributes:
        opening: the text with which it begins.
        starts: by word, the first line that begins with it. Rows of numbers are left out.
        labelled: the same for lines that hold more than that word, which is in lower case and without its colon.
        count: how many lines there are.
        last_widths: the numbers of words in the last two.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._copy = path, None
        with path.open("rb") as stream:
            first = stream.read(OPENING_BYTES)
            encoding = next((name for mark, name in MARKS if first.startswith(mark)), "utf-8-sig")
            if encoding == "utf-8-sig" and first[:200].count(0) > len(first[:200]) / 3:  # UTF-16 without its mark
                encoding = "utf-16-be" if first[0] == 0 else "utf-16-le"
            self.opening = first.decode(encoding, "replace")
            if "V3." in self.opening and (encoding != "utf-8-sig" or b"\n" not in first or not stream.seekable()):
                text = (first + stream.read()).decode(encoding, "replace")
                self._copy = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").encode()
        self.starts: dict[str, Place] = {}
        self.labelled: dict[str, Place] = {}
        self.count, self.last_widths = 0, [0, 0]

    def index(self) -> None:
        offset, last = 0, deque([b""], maxlen=2)
        with self._open() as stream:
            for self.count, line in enumerate(stream, 1):
                if (words := line.split(None, 1)) and not words[0][:1].isdigit():
                    word, place = _text(words[0]), Place(self.count, offset)
                    self.starts.setdefault(word, place)
                    if words[1:]:
                        self.labelled.setdefault(word.lower().rstrip(":"), place)
                offset += len(line)
                last.append(line)
        if last[-1].endswith(b"\n"):
            last.append(b"")
        self.last_widths = [len(_text(line).split()) for line in last]

    def read(self, start: Place) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line from there on."""
        with self._open() as stream:
            stream.seek(start.offset)
            for number, line in enumerate(stream, start.number):
                yield number, _text(line).split()

    def _open(self) -> BinaryIO:
        return self._path.open("rb") if self._copy is None else io.BytesIO(self._copy)


def _text(line: bytes) -> str:
    """A comment or a name may be in any encoding."""
    try:
        return line.decode().rstrip("\x1a")
    except UnicodeDecodeError:
        return line.decode("latin-1")
