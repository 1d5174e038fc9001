"""Finding the series that are totals of others, by their names and by their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from spatial_redfish.tables.series import meanings

MOST_SEARCHED = 10
"""Every subset of this many series is tried as the parts of a total."""
KINDS = frozenset(
    {"grand", "general", "sub", "sous", "les", "gears", "gear", "engins", "fleets", "flottes", "flottilles", "areas"}
    | {"zones", "divisions", "species", "especes", "countries", "pays", "months", "mois", "seasons", "saisons", "sexes"}
    | {"strata", "strates", "area", "of", "des"}
)
"""Words that a total may have without being the total of something else."""


@dataclass(frozen=True)
class Total:
    series: int
    parts: list[int]
    named: bool
    """Whether its name says that it is a total."""
    adds_up: bool


def is_total(name: str) -> bool:
    """Whether a name means a total and nothing more."""
    found = meanings.words(name)
    return bool(found & meanings.TOTAL_WORDS) and not found - meanings.TOTAL_WORDS - KINDS


def find_totals(values: np.ndarray, keys: Sequence[Sequence[str]], *, only_named: bool) -> list[Total]:
    """A total and its parts differ in one label alone.

    Args:
        values: (series, observation), NaN where there is none.
        keys: each series' labels.
        only_named: take no series for a total on its numbers alone.
    """
    found = []
    for axis in range(len(keys[0])):
        groups: dict[tuple[str, ...], list[int]] = {}
        for n in np.argsort(np.nansum(values, axis=1), kind="stable").tolist():
            groups.setdefault((*keys[n][:axis], *keys[n][axis + 1 :]), []).append(n)
        for group in groups.values():
            if len(group) > 1:
                found += _in_group(values, {n: meanings.words(keys[n][axis]) for n in group}, only_named)
    return found


def _in_group(values: np.ndarray, names: dict[int, frozenset[str]], only_named: bool) -> list[Total]:
    """From the smallest up, so that a subtotal is not counted in the grand total."""
    found: dict[int, Total] = {}
    for n, name in names.items():
        named, seen = bool(name & meanings.TOTAL_WORDS), np.isfinite(values[n])
        if not named and (only_named or _is_month(name)):
            continue
        others = [k for k in names if k != n and k not in found and np.isfinite(values[k][seen]).any()]
        if parts := _adding_up(values[n], {k: values[k] for k in others}, 1 if named else 3):
            found[n] = Total(n, parts, named, adds_up=True)
        elif named:
            rest = name - meanings.TOTAL_WORDS - KINDS - meanings.CATCH_WORDS - meanings.INDEX_WORDS
            if parts := [k for k in others if rest <= names[k] and not names[k] & meanings.TOTAL_WORDS]:
                found[n] = Total(n, parts, named, adds_up=False)
    return list(found.values())


def _is_month(name: frozenset[str]) -> bool:
    """Or a quarter. Neither is ever a total, though fixed shares of the year may happen to add up."""
    return len(name) == 1 and all(word.isdecimal() and int(word) <= 12 for word in name)


def _adding_up(total: np.ndarray, others: dict[int, np.ndarray], proofs: int) -> list[int]:
    """The parts, if they add up wherever both are given, and at least `proofs` different totals need several."""
    if len(others) < 2:
        return []
    slack = tolerance(total, len(others))
    pool = [k for k, each in others.items() if not (each > total + slack).any()]
    if len(pool) < 2:
        return []
    parts = np.array([others[k] for k in pool])
    shared = np.isfinite(total) & np.isfinite(parts).any(axis=0)
    total, slack, parts = total[shared], slack[shared], np.nan_to_num(parts[:, shared])
    searched = min(len(pool), MOST_SEARCHED)
    subsets = np.pad(list(product((1, 0), repeat=searched)), ((0, 0), (len(pool) - searched, 0)))
    subsets = np.vstack([np.ones(len(pool), int), subsets])
    for subset in subsets[(abs(subsets @ parts - total) <= slack).all(axis=1)]:
        several = total - (parts * subset[:, None]).max(axis=0) > 3 * slack
        if len(np.unique(total[several])) >= proofs:
            return [k for k, chosen in zip(pool, subset, strict=True) if chosen]
    return []


def tolerance(total: np.ndarray, parts: int) -> np.ndarray:
    """How far rounding may set a total apart from the sum of its parts."""
    known = total[np.isfinite(total) & (total > 0)]
    steps = 10.0 ** np.arange(4, -10, -1)[:, None]
    whole = (abs(known / steps - np.round(known / steps)) < 1e-6).all(axis=1) & (known >= 0.999 * steps).all(axis=1)
    step = steps[whole.argmax(), 0] if whole.any() else 0.0
    return np.maximum(0.002 * total, np.minimum(0.5 * (parts + 1) * step, 0.03 * total))
