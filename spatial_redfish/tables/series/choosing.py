"""Which columns and rows of a table are the wanted series: by the user's word, or else by their meaning."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.tables.reading.columns import Column, plain, split_unit
from spatial_redfish.tables.reading.layout import Layout
from spatial_redfish.tables.reading.messages import quoted, some
from spatial_redfish.tables.reading.table import Table
from spatial_redfish.tables.reading.units import KILOTONNES
from spatial_redfish.tables.series import meanings, totals
from spatial_redfish.tables.series.meanings import Meaning

EVERY = "all"
"""As a label to sum over, it stands for every series."""


@dataclass(frozen=True)
class Kind:
    """A kind of yearly series."""

    plural: str
    meaning: Meaning
    option: str
    last_resorts: tuple[Meaning, ...]
    """Columns that are read, with a warning, if nothing better is there."""


CATCHES = Kind("catches", Meaning.CATCH, "--catch-series", (Meaning.NUMBERS_CAUGHT, Meaning.DISCARDS))
INDICES = Kind("indices", Meaning.INDEX, "--index-series", (Meaning.COUNT,))


def columns_named(layout: Layout, name: str, among: Collection[int]) -> list[int]:
    """A heading may be named without its unit."""
    bare = [n for n in among if split_unit(layout.headings[n], KILOTONNES)[0] == plain(name)]
    return [n for n in layout.find(name) if n in among] or bare


def summed_labels(layout: Layout, table: Table, keys: dict[int, Column]) -> list[str]:
    """The names of the labels to add over. Any column that is named so joins `keys` as a label."""
    names = []
    for heading in table.sum:
        if heading == EVERY:
            return [EVERY]
        n = next((n for n, column in keys.items() if column.name == heading), None)
        n = layout.position(heading, f"to sum over (write {EVERY} for every series)") if n is None else n
        if keys.setdefault(n, Column(plain(heading), kind="text", gaps=True)).kind != "text":
            raise InputError(f"{layout.where}: '{heading}' does not tell series apart. Sum over a label.")
        names.append(keys[n].name)
    return names


def matching(name: str, known: Collection[tuple[str, ...]]) -> set[tuple[str, ...]]:
    """The series, each known by its labels, of which a name is a whole label, or else has some of the words."""
    texts, words = {key: " ".join(filter(None, key)) for key in known}, set(plain(name).split("_"))
    whole = {key for key, text in texts.items() if plain(name) in map(plain, (text, *key))}
    return whole or {key for key, text in texts.items() if words <= set(plain(text).split("_"))}


def labels_by_row(layout: Layout, labels: Collection[int]) -> list[tuple[str, ...]]:
    return [*zip(*(layout.texts(n) for n in labels), strict=True)] or [()] * len(layout.rows)


def labelled_rows(layout: Layout, labels: Collection[int], wanted: list[str], ignored: list[str]) -> Layout:
    """Without the rows of the series that the user leaves out."""
    if not (wanted or ignored):
        return layout
    rows = labels_by_row(layout, labels)
    known = {key: " ".join(filter(None, key)) for key in rows}

    def named(name: str) -> set[tuple[str, ...]]:
        if found := matching(name, known):
            return found
        choices = [*filter(None, known.values()), *(x for n, x in enumerate(layout.written) if n not in labels)]
        raise InputError(f"{layout.file}: there is no series '{name}'. {suggest(name, choices)}")

    kept = set().union(*map(named, wanted)) if wanted else set(known)
    if not (kept := kept.difference(*map(named, ignored))):
        raise InputError(f"{layout.file}: every series is ignored. Keep one.")
    if others := [text for key, text in known.items() if key not in kept]:
        layout.notes.append(f"{layout.file}: series left out as asked: {quoted(others)}.")
    return layout.keeping(key in kept for key in rows)


def rows_by_meaning(layout: Layout, position: int, kind: Kind) -> Layout:
    """In a long table, the names in the column `series` are judged as headings would be."""
    texts = layout.texts(position)
    names = dict(enumerate({plain(text): text for text in texts}.values()))
    found = meanings.by_name(names)
    if len(names) < 2 or not (kept := {plain(names[n]) for n in _preferred(layout, names, found, kind)}):
        return layout
    if others := [_described(names[n], found[n]) for n in names if plain(names[n]) not in kept]:
        layout.notes.append(f"{layout.file}: series not read as {kind.plural}: {some(others, 20)}.")
    return layout.keeping(plain(text) in kept for text in texts)


def columns_by_meaning(layout: Layout, found: dict[int, Meaning], kind: Kind) -> list[int]:
    names = {n: layout.headings[n] for n in found}
    places = _preferred(layout, names, found, kind)
    if not places and len(resorts := [n for n in found if found[n] in kind.last_resorts]) == 1:
        places = resorts
        doubt(
            layout.notes,
            f"{layout.file}: {_described(names[places[0]], found[places[0]])} was read, since no other column could "
            f"hold {kind.plural}. To confirm it, name it with {kind.option} (series=).",
        )
    if not places:
        others = [_described(names[n], found[n]) for n in found if found[n] is not Meaning.REMARK]
        choice = f" It has {some(others)}; to use one, name it with {kind.option} (series=)." * bool(others)
        raise InputError(
            f"{layout.where}: no column holds {kind.plural}. Add one, with numbers, beside the year.{choice}"
        )
    return _one_account(layout, places, found) if kind is CATCHES else places


def _described(name: str, meaning: Meaning) -> str:
    return f"'{name}' ({meaning})" if meaning else f"'{name}'"


def _preferred(layout: Layout, names: Mapping[int, str], found: Mapping[int, Meaning], kind: Kind) -> list[int]:
    """Beside a plain index, a name of the user's own is read too. Beside a plain catch it is not."""
    sure, own = ([n for n in names if found[n] is meaning] for meaning in (kind.meaning, Meaning.OWN))
    wholes = [n for n in own if totals.is_total(names[n])]
    if not (doubtful := [n for n in own if n not in wholes]) or not sure:
        return sorted(sure + own)
    if kind is INDICES:
        doubt(
            layout.notes,
            f"{layout.file}: beside {quoted(names[n] for n in sure)}, these were read as indices too, though their "
            f"names do not say so: {quoted(names[n] for n in doubtful)}. Leave out any that is not one, as with "
            f"--ignore '{names[doubtful[0]]}' (ignore=).",
        )
        return sorted(sure + own)
    masses = [n for n in doubtful if split_unit(names[n], KILOTONNES)[1]]
    if masses and all(_subject(names[n]) for n in sure):
        doubt(
            layout.notes,
            f"{layout.file}: {quoted(names[n] for n in masses)} was not read as a catch, beside "
            f"{quoted(names[n] for n in sure)}. If it is one, name every catch with {kind.option} (series=).",
        )
    return sorted(sure + wholes)


def _subject(heading: str) -> frozenset[str]:
    """What a catch is of."""
    return meanings.words(heading) - meanings.CATCH_WORDS - meanings.VERSION_WORDS - meanings.TOTAL_WORDS


def _one_account(layout: Layout, places: list[int], found: dict[int, Meaning]) -> list[int]:
    """Landings and catch are one series told twice. The catch stands if it is the landings and the discards."""

    def in_kt(n: int) -> np.ndarray:
        return layout.rough_numbers(n) * KILOTONNES.get(split_unit(layout.headings[n], KILOTONNES)[1] or "", 1)

    names, kept = layout.headings, list(places)
    discards = sum(np.nan_to_num(in_kt(n)) for n in found if found[n] is Meaning.DISCARDS)
    pairs = [
        (a, b)
        for a, b in permutations(places, 2)
        if found[a] is found[b] is Meaning.CATCH
        and _subject(names[a]) == _subject(names[b])
        and meanings.words(names[a]) != meanings.words(names[b])
        and np.isfinite(in_kt(a) + in_kt(b)).any()
    ]
    for whole, part in pairs:
        apart = abs(in_kt(whole) - in_kt(part) - discards) > totals.tolerance(in_kt(whole), 2)
        if {whole, part} <= set(kept) and not apart.any():
            kept.remove(part)
            layout.notes.append(f"{layout.file}: '{names[part]}' is already in '{names[whole]}', so it was not added.")
    for a, b in pairs:
        if {a, b} <= set(kept):
            raise InputError(
                f"{layout.where}: '{names[a]}' and '{names[b]}' could each be the catch. Choose one with "
                f"{CATCHES.option} (series=)."
            )
    return kept


def without_ignored(layout: Layout, table: Table, among: Collection[int]) -> tuple[Layout, list[str]]:
    """And the ignored names that are no column's, and so must be of labels."""
    named = {name: layout.find(name) or columns_named(layout, name, among) for name in table.ignore}
    gone = {n for places in named.values() for n in places}
    headings = ["" if n in gone else each for n, each in enumerate(layout.headings)]
    return replace(layout, headings=headings), [name for name in named if not named[name]]
