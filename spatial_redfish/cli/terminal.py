"""Tables, notes, JSON and progress bars in the terminal."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table
from rich.text import Text

from spatial_redfish.errors import unwarned


def show_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left. Names are never read as markup, and never cut short."""
    table = Table(title=Text(title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for n, column in enumerate(columns):
        table.add_column(Text(column), justify="left" if n < text_columns else "right", overflow="fold", no_wrap=n == 0)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 160
    console.print(table)


def show_notes(notes: Iterable[str]) -> None:
    """On standard error, so that what is printed can be saved."""
    for note in unwarned(notes):
        print(f"Note: {note}", file=sys.stderr)


def show_json(value: Any) -> None:
    """Missing numbers become null, which every JSON reader takes."""

    def plain(each: Any) -> Any:
        if isinstance(each, dict):
            return {key: plain(item) for key, item in each.items()}
        if isinstance(each, list | tuple):
            return [plain(item) for item in each]
        if hasattr(each, "tolist"):
            return plain(each.tolist())
        return None if isinstance(each, float) and not math.isfinite(each) else each

    print(json.dumps(plain(value), indent=2))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of the work done and the total. The bar is drawn on a terminal only."""
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def show_verdict(summary: Any) -> None:
    from spatial_redfish.results.verdict import verdict

    print("", *verdict(summary), sep="\n")
