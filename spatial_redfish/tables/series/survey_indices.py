"""Telling which survey, species and sizes each series of an index file stands for."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from spatial_redfish.errors import InputError, doubt
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.messages import quoted
from spatial_redfish.tables.series.meanings import ABUNDANCE_WORDS, TOTAL_WORDS
from spatial_redfish.tables.series.yearly import Series, Yearly

SIZES = {"mature": "mature", "matures": "mature", "large": "large", "grands": "large"}
FILLERS = ABUNDANCE_WORDS | {"value", "valeur", "survey", "releve"}


class Key(NamedTuple):
    survey: str
    species: str
    sizes: str
    """'large', 'mature', or empty if the file does not say."""


def surveys_named(table: Yearly) -> list[str]:
    """Those in a column of surveys, and the Units in headings or labels."""
    return list(dict.fromkeys(filter(None, (_key(series, [""], {}).survey for series in table.series))))


def identify(
    table: Yearly, surveys: Sequence[str], species: Mapping[str, Sequence[str]], notes: list[str]
) -> dict[Key, Series]:
    """A series that names no survey belongs to the first of `surveys`.

    `species` are those expected, each with its other names. If the file names none of them, each series is a species.
    """
    keys = [_key(series, surveys, species) for series in table.series]
    known = {key.species for key in keys} & set(species)
    stranger = f"neither {' nor '.join(species)}" if len(species) > 1 else f"not {next(iter(species), '')}"
    found: dict[Key, Series] = {}
    for key, series in zip(keys, table.series, strict=True):
        where = f"{table.file}: row {series.rows[0]}"
        if key.species not in known and 0 < len(known) < len(species):
            raise InputError(f"{where}: '{series.name}' is {stranger}. Rename or delete it.")
        if key.species not in known and known:
            notes.append(f"'{series.name}' was not used: it is {stranger}.")
        elif (other := found.setdefault(key, series)) is not series:
            raise InputError(
                f"{where}: '{series.name}' and '{other.name}' are both the {key.survey} index of {key.species}. "
                "Keep one, or mark one with its survey, or as large or mature."
            )
    for whole in [key for key in found if key.species in TOTAL_WORDS and key.species not in species]:
        parts = [key for key in found if key != whole and (key.survey, key.sizes) == (whole.survey, whole.sizes)]
        if whole in found and parts:
            names = quoted([found.pop(key).name for key in parts])
            doubt(notes, f"{table.file}: {names} was not added to '{found[whole].name}', which is the whole stock's.")
    return found


def _key(series: Series, surveys: Sequence[str], species: Mapping[str, Sequence[str]]) -> Key:
    text = plain(" ".join([*series.labels.values(), series.heading]))
    text = re.sub(r"(?<![^_])(?:unite?|u)_?(\d)(?![^_])", r"unit\1", text)
    label = plain(series.labels.get("survey", ""))
    named = [
        name
        for name in (*surveys, *re.findall(r"(?<![^_])unit\d(?![^_])", text))
        if name and f"_{plain(name)}_" in f"_{text}_"
    ]
    survey = named[0] if named else f"unit{label}" if label.isdecimal() else label or surveys[0]
    words = f"_{text}_".replace(f"_{plain(survey)}_", "_").strip("_").split("_")
    sizes = next((SIZES[word] for word in words if word in SIZES), "")
    found = [name for name, others in species.items() if any(f"_{plain(x)}_" in f"_{text}_" for x in (name, *others))]
    if len(found) == 1:
        return Key(survey, found[0], sizes)
    rest = "_".join(word for word in words if word not in {*FILLERS, *SIZES, label})
    return Key(
        survey,
        plain(series.labels.get("species", "")) or rest or (next(iter(species)) if len(species) == 1 else "all"),
        sizes,
    )
