"""SURBA's options, and its data as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, doubt, suggest
from spatial_redfish.tables.reading.columns import CV, plain
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.lengths import LENGTH, SERIES, Lengths, read_lengths
from spatial_redfish.tables.series.reader import read_catches

FEWEST_YEARS, MOST_YEARS, FEWEST_CLASSES, MOST_CLASSES, MOST_SURVEYS = 8, 80, 8, 100, 6
NUMBERS = {"fish": 1.0, "thousands": 1e3, "millions": 1e6}
SEASONS = {"winter": 0.1, "spring": 0.4, "summer": 0.6, "autumn": 0.85, "fall": 0.85}
CHOICES = {
    "recruitment": ("ar1", "contaminated"),
    "process": ("none", "independent", "age", "year", "age-year"),
    "fishing": ("random", "fixed"),
    "numbers_in": (None, *NUMBERS),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`, which `spatial-redfish fit surba --help` describes."""

    surveys: Sequence[str] | None = None
    timing: Mapping[str, float] | None = None
    numbers_in: str | None = None
    years: tuple[int, int] | None = None
    length_range: tuple[float, float] | None = None
    recruitment: str = "ar1"
    contamination: float = 0.0035
    process: str = "age-year"
    fishing: str = "random"
    moratorium: tuple[int, int] | None = None
    estimate: Sequence[str] = ()
    fixed: Mapping[str, float] | None = None
    ages: int = 30
    natural_mortality: float = 0.125
    weight_coefficient: float = 0.00762
    weight_exponent: float = 3.193
    intervals: bool = True

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            if (value := getattr(self, name)) not in known:
                raise InputError(f"surba has no {name} '{value}'. {suggest(str(value), filter(None, known))}")
        require_between("ages", self.ages, 5, 60)
        require_between("contamination", self.contamination, 1e-6, 0.5)
        require_between("natural_mortality", self.natural_mortality, 0.01, 1)
        require_between("weight_coefficient", self.weight_coefficient, 1e-4, 1)
        require_between("weight_exponent", self.weight_exponent, 2, 4)
        for name, value in (self.timing or {}).items():
            require_between(f"the timing of '{name}'", value, 0, 1)


class Arrays(NamedTuple):
    """All that the density needs. Fits whose arrays agree in shape share one compilation."""

    ages: np.ndarray
    edges: np.ndarray
    """Of the length classes, cm."""
    timing: np.ndarray
    """(survey): the share of the year gone."""
    spread: np.ndarray
    """(survey, length): the log standard deviation that the CVs imply, or 1."""
    log_observed: np.ndarray
    """(survey, year, length), as are the next two."""
    seen: np.ndarray
    gap: np.ndarray
    """Classes since the last one with fish; 0 for the first."""
    previous: np.ndarray
    """(survey, year, length, length): 1 at that class."""
    log_landings: np.ndarray
    """(year), as are the next three."""
    landed: np.ndarray
    fished: np.ndarray
    moratorium: np.ndarray
    weight: np.ndarray
    """The coefficient, in kt for each unit of number, and the exponent."""
    natural_mortality: float
    contamination: float


@dataclass(frozen=True)
class Data:
    arrays: Arrays
    surveys: list[str]
    years: np.ndarray
    lengths: np.ndarray
    catch: np.ndarray
    """kt by year; NaN where there is none."""
    notes: list[str]


def read_data(lengths: TableLike, catch: TableLike | None, cvs: TableLike | None, options: Options) -> Data:
    table = read_lengths(lengths)
    notes = list(table.notes)
    surveys = _surveys(table.matrices(), table.file, options, notes)
    years, classes = _axes(surveys, table.file)
    observed = np.array(
        [each.set_axis(each.columns.round(4), axis=1).reindex(years, columns=classes) for each in surveys.values()]
    )
    seen = observed > 0
    last = np.maximum.accumulate(np.where(seen, np.arange(len(classes)), -1), axis=-1)
    before = np.concatenate([np.full_like(last[..., :1], -1), last[..., :-1]], axis=-1)
    landings = np.full(len(years), np.nan) if catch is None else _landings(catch, years, notes)
    first, final = options.moratorium or (0, 0)
    closed, half = (years >= first) & (years <= final), (classes[1] - classes[0]) / 2
    if options.moratorium and (closed.all() or not closed.any()):
        raise InputError(f"the moratorium, {first}–{final}, must cover some of {years[0]}–{years[-1]}, but not all.")
    grams = options.weight_coefficient * _fish(table, options.numbers_in, notes)
    arrays = Arrays(
        ages=np.arange(1.0, options.ages + 1),
        edges=np.append(classes - half, classes[-1] + half),
        timing=np.array([_timing(name, options) for name in surveys]),
        spread=np.ones((len(surveys), len(classes))) if cvs is None else _spread(cvs, list(surveys), classes, notes),
        log_observed=np.log(np.where(seen, observed, 1.0)),
        seen=seen.astype(float),
        gap=np.where(before < 0, 0.0, np.arange(len(classes)) - before),
        previous=(before[..., None] == np.arange(len(classes))).astype(float),
        log_landings=np.log(np.where(landings > 0, landings, 1.0)),
        landed=(landings > 0).astype(float),
        fished=(landings != 0).astype(float),
        moratorium=closed,
        weight=np.array([grams * 1e-9, options.weight_exponent]),
        natural_mortality=float(options.natural_mortality),
        contamination=float(options.contamination),
    )
    return Data(arrays, list(surveys), years, classes, landings, notes)


def _surveys(found: dict[str, pd.DataFrame], file: str, options: Options, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Years by lengths. The first is the reference for catchability: spring, as in the paper, unless they are named."""
    for name in (*(options.surveys or ()), *(options.timing or ())):
        if name not in found:
            raise InputError(f"{file}: there is no series '{name}'. {suggest(name, found)}")
    commercial = {"catch", "commercial", "landings", "fishery"}
    usual = [name for name in found if "survey" in plain(name) or not commercial & set(plain(name).split("_"))]
    names = list(dict.fromkeys(options.surveys or sorted(usual, key=lambda name: "spring" not in plain(name))))
    if not 1 <= len(names) <= MOST_SURVEYS:
        raise InputError(f"{file}: {len(names)} series look like surveys. Name 1 to {MOST_SURVEYS} with --survey.")
    notes += [f"{file}: '{name}' is not fitted: it was not taken as a survey." for name in found if name not in names]
    surveys = {}
    for name in names:
        rows = found[name].loc[slice(*options.years or (None,)), slice(*options.length_range or (None,))]
        rows = rows[rows.sum(axis=1) > 0]
        usually = rows.columns[(rows > 0).mean() >= 0.5]
        if len(rows) < FEWEST_YEARS or len(usually) < FEWEST_CLASSES:
            raise InputError(
                f"{file}: too little data: '{name}' has {len(rows)} years, and {len(usually)} length classes with fish "
                f"in half of them. surba needs {FEWEST_YEARS} years and {FEWEST_CLASSES} classes. Add data."
            )
        if np.ptp(rows.to_numpy(), axis=0).max() == 0:
            raise InputError(f"{file}: '{name}' never changes, so it cannot identify a model. Check or delete it.")
        if np.allclose(rows.sum(axis=1), rows.sum(axis=1).mean(), rtol=0.01):
            raise InputError(f"{file}: every year of '{name}' has the same total. Give numbers, not proportions.")
        surveys[name] = kept = rows if options.length_range else rows.loc[:, usually[0] : usually[-1]]
        notes.append(
            f"'{name}' is fitted at {kept.columns[0]:g}–{kept.columns[-1]:g} cm, where {(kept.to_numpy() == 0).sum()} "
            f"of {kept.size} numbers are zero and count as missing."
        )
    return surveys


def _axes(surveys: dict[str, pd.DataFrame], file: str) -> tuple[np.ndarray, np.ndarray]:
    years = np.concatenate([each.index for each in surveys.values()])
    lengths = np.unique(np.concatenate([each.columns for each in surveys.values()]))
    width = np.diff(lengths).min()
    steps = (lengths - lengths[0]) / width
    if not np.allclose(steps, steps.round(), atol=1e-3) or any(
        np.median(np.diff(each.columns)) > 1.01 * width for each in surveys.values()
    ):
        raise InputError(f"{file}: the length classes differ in width. Regroup them into classes of 1 cm.")
    if steps[-1] >= MOST_CLASSES or lengths[-1] > 100:
        raise InputError(f"{file}: there are over {MOST_CLASSES} classes, or fish over 100 cm. Use --length-range.")
    if np.ptp(years) >= MOST_YEARS:
        raise InputError(f"{file}: {years.min()}–{years.max()} is over {MOST_YEARS} years. Choose some with --years.")
    return np.arange(years.min(), years.max() + 1), (lengths[0] + width * np.arange(round(steps[-1]) + 1)).round(4)


def _timing(name: str, options: Options) -> float:
    by_name = next((share for season, share in SEASONS.items() if season in plain(name)), 0.5)
    return float((options.timing or {}).get(name, by_name))


def _fish(table: Lengths, asked: str | None, notes: list[str]) -> float:
    """How many a number of 1 stands for."""
    if asked and table.fish not in (None, NUMBERS[asked]):
        doubt(
            notes, f"{table.file}: it counts fish in {table.fish:,.0f}s, but they are taken as {asked}, as you asked."
        )
    if not (asked or table.fish):
        notes.append(
            f"{table.file}: numbers are taken to be millions. If not, q or biomass is off by a factor: "
            "use --numbers-in."
        )
    return NUMBERS[asked] if asked else table.fish or NUMBERS["millions"]


def _landings(catch: TableLike, years: np.ndarray, notes: list[str]) -> np.ndarray:
    table = read_catches(catch, one=True)
    found = pd.Series(table.series[0].values, table.series[0].years).reindex(years)
    if (count := (found > 0).sum()) < FEWEST_YEARS:
        raise InputError(
            f"{table.file}: too little data: {count} of the surveys' years, {years[0]}–{years[-1]}, have a catch, and "
            f"surba needs {FEWEST_YEARS}. Add years, or leave the catch out."
        )
    notes += table.notes
    if found.hasnans:
        notes.append(f"{table.file}: no catch is fitted in {', '.join(map(str, years[found.isna()]))}.")
    return found.to_numpy()


def _spread(cvs: TableLike, surveys: list[str], classes: np.ndarray, notes: list[str]) -> np.ndarray:
    """From each survey's mean CV at length, over any years. Lengths without one are interpolated."""
    table = read_table(cvs, [LENGTH, replace(CV, required=True, least=0.001, most=10), *SERIES])
    frame, found = table.frame.dropna(subset="cv"), []
    labels = frame[[column.name for column in SERIES if column.name in frame]]
    series = np.array([" ".join(filter(None, key)) for key in labels.to_numpy()], dtype=object)
    for name in surveys:
        mean = frame[(series == name) | (series == "")].groupby("length")["cv"].mean()
        if mean.empty:
            raise InputError(f"{table.file}: there is no CV for '{name}'. Add rows with that name as their series.")
        found.append(np.interp(classes, mean.index, mean))
    notes += table.notes
    return np.sqrt(np.log1p(np.square(found)))
