"""The examples in the manual's pages, for the tests and the pictures."""

import re
from pathlib import Path


def blocks(page: Path) -> list[tuple[str, str, str]]:
    """The language, file name and text of each code block."""
    return re.findall(r'(?ms)^```(\w+)(?: title="(.*?)")?\n(.*?)^```', page.read_text(encoding="utf-8"))
