"""The options of the length-based model, and the series that they choose."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from spatial_redfish.assessment.catch_and_indices import FitData, read_data
from spatial_redfish.assessment.length_based.dynamics import CONSTANTS
from spatial_redfish.checks import require_between
from spatial_redfish.errors import InputError, suggest
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.table import TableLike, as_table
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.meanings import CATCH_WORDS

CHOICES = {
    "length_objective": ("smoothed", "weighted", "cumulative"),
    "index_objective": ("plain", "log"),
    "index_of": ("fishable", "survey"),
}
ESTIMABLE = ("survey_l50", "survey_slope", "catch_l50", "catch_slope", "length_sd", "growth_rate")
FISHERY_WORDS = CATCH_WORDS | {"commercial", "commerciale", "fishery", "peche"}
FEWEST_YEARS = 5
FEWEST_CLASSES = 5
MOST_CLASSES = 300


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `fit`. Each of CONSTANTS is a keyword too."""

    length_objective: str = "smoothed"
    index_objective: str = "plain"
    index_of: str = "fishable"
    """The biomass that the indices follow: as selected by the fishery, or by the survey."""
    index_weight: float = 1.0
    """Relative to the lengths. With 0, the lengths alone are fitted."""
    max_length: float = 25.0
    """Only survey lengths below it are fitted, cm."""
    strong_years: Sequence[int] = ()
    """Model 1's strong year classes. By default those that model 2 puts above 1.5 times the mean."""
    index_series: Sequence[str] = ()
    """By default all."""
    survey_lengths: Sequence[str] = ()
    """By default every series that is not named as the fishery's."""
    catch_lengths: Sequence[str] = ()
    estimate: Sequence[str] = ()
    """Of ESTIMABLE."""
    intervals: bool = True
    constants: dict[str, float] = field(default_factory=dict)
    """Those that the user gave."""

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Options":
        own = [name for name in cls.__dataclass_fields__ if name != "constants"]
        for name in given.keys() - {*own, *CONSTANTS}:
            raise InputError(f"length-based has no option '{name}'. {suggest(name, [*own, *CONSTANTS])}")
        lists = ("index_series", "survey_lengths", "catch_lengths", "estimate")
        given = given | {name: [given[name]] for name in lists if isinstance(given.get(name), str)}
        constants = {name: given.pop(name) for name in CONSTANTS if name in given}
        return cls(**given, constants=constants)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (chosen := getattr(self, name)) not in allowed:
                raise InputError(f"{name} cannot be '{chosen}'. {suggest(chosen, allowed)}")
        for name, value in self.constants.items():
            require_between(name, value, CONSTANTS[name].least, CONSTANTS[name].most)
        require_between("index_weight", self.index_weight, 0, 1e4)
        require_between("max_length", self.max_length, 1, 1000)
        for name in self.estimate:
            if name not in ESTIMABLE:
                raise InputError(f"'{name}' cannot be estimated. {suggest(name, ESTIMABLE)}")
            if self.length_objective == "cumulative" and name in ("length_sd", "growth_rate"):
                raise InputError(f"the cumulative objective has steps, so cannot estimate {name}. Use smoothed.")
        if self.values["catch_l50"] >= self.values["asymptotic_length"]:
            raise InputError("catch_l50 is not below asymptotic_length, so few fish could be caught. Lower it.")

    @property
    def values(self) -> dict[str, float]:
        return {name: float(self.constants.get(name, each.default)) for name, each in CONSTANTS.items()}


@dataclass(frozen=True)
class Composition:
    """One series of length distributions."""

    name: str
    gear: str
    """Either survey or catch."""
    shares: pd.DataFrame
    """Years by the midpoints of length classes. Each year adds up to 1."""
    edges: np.ndarray


def read(catch: TableLike, index: TableLike, lengths: TableLike, options: Options) -> tuple[FitData, list[Composition]]:
    data, table = read_data(catch, as_table(index).naming(series=options.index_series)), read_lengths(lengths)
    data = replace(data, notes=data.notes + table.notes)
    data.require_observations(FEWEST_YEARS, "length-based")
    matrices = table.matrices()
    landed = _named(options.catch_lengths, matrices, table.file)
    surveyed = _named(options.survey_lengths, matrices, table.file) or [
        name for name in matrices if name not in landed and not FISHERY_WORDS & set(plain(name).split("_"))
    ]
    for name in set(landed) & set(surveyed):
        raise InputError(f"{table.file}: '{name}' is chosen for both the survey and the catch. Choose one.")
    if not surveyed + landed:
        raise InputError(f"{table.file}: no series is a survey's. Name one with --survey-lengths or --catch-lengths.")
    if unused := [f"'{name}'" for name in matrices if name not in surveyed + landed]:
        data.notes.append(f"{table.file}: lengths not fitted: {', '.join(unused)}.")
    gears = dict.fromkeys(surveyed, "survey") | dict.fromkeys(landed, "catch")
    return data, [_composition(name, gear, matrices[name], table.file, data, options) for name, gear in gears.items()]


def _named(wanted: Sequence[str], known: Iterable[str], file: str) -> list[str]:
    names = {plain(name): name for name in known}
    for name in wanted:
        if plain(name) not in names:
            raise InputError(f"{file}: there is no series '{name}'. {suggest(name, list(names.values()))}")
    return list(dict.fromkeys(names[plain(name)] for name in wanted))


def _composition(
    name: str, gear: str, numbers: pd.DataFrame, file: str, data: FitData, options: Options
) -> Composition:
    where, limit = f"{file}: '{name}'", options.max_length if gear == "survey" else np.inf
    numbers = numbers.loc[:, numbers.columns < limit]
    if (caught := int(numbers.any().sum())) < FEWEST_CLASSES:
        cure = f"below {limit:g} cm. Raise --max-length, or check the unit" if gear == "survey" else "in all. Add more"
        raise InputError(f"{where}: too little data: {caught} length classes, not {FEWEST_CLASSES}, hold fish {cure}.")
    lengths = numbers.columns.to_numpy()
    width = np.diff(lengths).min()
    places = (lengths - lengths[0]) / width
    if places[-1] > MOST_CLASSES or np.abs(places - places.round()).max() > 0.01:
        raise InputError(f"{where}: use at most {MOST_CLASSES} length classes, all of one width. Regroup them.")
    steps = np.arange(round(places[-1]) + 1)
    numbers = numbers.set_axis(places.round(), axis=1).reindex(columns=steps, fill_value=0.0)
    numbers.columns = (lengths[0] + width * steps).round(6)
    usable = numbers.index.isin(data.catch.index) & numbers.any(axis=1)
    if usable.sum() < FEWEST_YEARS:
        raise InputError(
            f"{where}: too little data: {usable.sum()} of the catch's years have lengths to fit, and length-based "
            f"needs {FEWEST_YEARS}. Add years."
        )
    if not usable.all():
        years = ", ".join(map(str, numbers.index[~usable]))
        data.notes.append(f"{where} is left out in {years}: outside the catch's years, or without fish to fit.")
    edges = lengths[0] + width * (np.arange(len(steps) + 1) - 0.5)
    return Composition(name, gear, numbers[usable].div(numbers[usable].sum(axis=1), axis=0), edges)
