"""Telling which survey, species and sizes each series of an index file stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spatial_redfish.errors import InputError
from spatial_redfish.tables.columns import plain
from spatial_redfish.tables.series import INDEX_WORDS, Series, Yearly

REDFISH = ("mentella", "fasciatus")
COMMON_NAMES = {"deepwater": "mentella", "atlantique": "mentella", "acadian": "fasciatus", "acadie": "fasciatus"}
SIZES = {"mature": "mature", "matures": "mature", "large": "large", "grands": "large"}
FILLERS = INDEX_WORDS | {"value", "valeur", "survey", "releve"}


class Key(NamedTuple):
    survey: str
    species: str
    sizes: str
    """'large', 'mature', or empty if the file does not say."""


def identify(table: Yearly, surveys: Sequence[str], notes: list[str]) -> dict[Key, Series]:
    """A series that names no survey belongs to the first of `surveys`."""
    keys = [_key(series, surveys) for series in table.series]
    redfish = {key.species for key in keys} & set(REDFISH)
    found: dict[Key, Series] = {}
    for key, series in zip(keys, table.series, strict=True):
        where = f"{table.file}: row {series.rows[0]}"
        if key.species not in redfish and len(redfish) == 1:
            raise InputError(f"{where}: '{series.name}' is neither {' nor '.join(REDFISH)}. Rename or delete it.")
        if key.species not in redfish and redfish:
            notes.append(f"'{series.name}' was not used: it is neither {' nor '.join(REDFISH)}.")
        elif (other := found.setdefault(key, series)) is not series:
            raise InputError(
                f"{where}: '{series.name}' and '{other.name}' are both the {key.survey} index of {key.species}. "
                "Keep one, or mark one as unit2, large or mature."
            )
    return found


def _key(series: Series, surveys: Sequence[str]) -> Key:
    text = plain(" ".join([*series.labels.values(), series.heading]))
    text = re.sub(r"(?<![^_])(?:unite?|u)_?(\d)(?![^_])", r"unit\1", text)
    label = plain(series.labels.get("survey", ""))
    named = [name for name in (*surveys, "unit1", "unit2") if f"_{plain(name)}_" in f"_{text}_"]
    survey = named[0] if named else f"unit{label}" if label.isdecimal() else label or surveys[0]
    words = f"_{text}_".replace(f"_{plain(survey)}_", "_").strip("_").split("_")
    sizes = next((SIZES[word] for word in words if word in SIZES), "")
    redfish = {COMMON_NAMES.get(word, word) for word in words} & set(REDFISH)
    if len(redfish) == 1:
        return Key(survey, redfish.pop(), sizes)
    rest = "_".join(word for word in words if word not in {*FILLERS, *SIZES, label})
    return Key(survey, plain(series.labels.get("species", "")) or rest or "all", sizes)
