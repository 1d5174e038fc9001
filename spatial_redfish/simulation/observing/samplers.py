"""The list of everything that can be observed, and of who reads it."""

from collections.abc import Callable, Hashable, Iterable
from typing import Literal

Moment = Literal["survey", "season's end", "year's end"]
"""Before each season's fishing and again after recruitment; after each season's deaths; before the fish age."""
EVERYTHING = "everything"


class Samplers:
    """A sampler is a function that writes down an observation. It runs only while something reads what it gives."""

    def __init__(self) -> None:
        self._samplers: list[tuple[Moment, Hashable, Callable[..., None]]] = []
        self._readers: dict[str, frozenset[Hashable]] = {}
        self._read: frozenset[Hashable] = frozenset()

    def add(self, moment: Moment, gives: Hashable, sample: Callable[..., None]) -> None:
        """At a survey it is called with the name of the season."""
        self._samplers.append((moment, gives, sample))

    def ask(self, reader: str, reads: Iterable[Hashable]) -> None:
        """This replaces whatever that reader asked for before."""
        self._readers[reader] = frozenset(reads)
        self._read = frozenset().union(*self._readers.values())

    def take(self, moment: Moment, *season: str) -> None:
        for when, gives, sample in self._samplers:
            if when == moment and (gives in self._read or EVERYTHING in self._read):
                sample(*season)
