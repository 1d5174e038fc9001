"""A user's catches, indices and lengths, matched to a scenario's species, Units, surveys and fleets."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spatial_redfish.conditioning.landings import doubt_absent, joined
from spatial_redfish.errors import InputError, warn
from spatial_redfish.scenario.schema import Scenario
from spatial_redfish.tables.reading.columns import plain
from spatial_redfish.tables.reading.messages import spans
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.lengths import read_lengths
from spatial_redfish.tables.series.reader import read_catches, read_indices
from spatial_redfish.tables.series.yearly import Series, Yearly, doubt_nil

FEWEST_INDEX_VALUES = 5
ALL_SPECIES = {"all", "both", "total", "combined", "sebastes", "sebastes_spp", "redfish", "toutes", ""}


@dataclass(frozen=True)
class Index:
    name: str
    survey: str
    species: list[str]
    """Those that it adds up."""
    large: bool
    averaged: bool
    """Whether only its mean over its years is known."""
    relative: bool
    """Whether it has a catchability of its own, on top of the survey's."""
    years: np.ndarray
    values: np.ndarray
    sd: np.ndarray
    """Of the logarithm."""


@dataclass(frozen=True)
class Lengths:
    name: str
    survey: str | None
    """None for the landings."""
    fleet: str | None
    """Whose landings; None is all of them."""
    species: list[str]
    years: np.ndarray
    classes: np.ndarray
    """The smallest length in each, cm. The last is open, and smaller fish are left out."""
    shares: np.ndarray
    """(year, class)"""
    sample: float


@dataclass(frozen=True)
class Data:
    landings: dict[str, list[float]]
    """As the setting history.landings, through `last_year`."""
    last_year: int
    indices: list[Index]
    lengths: list[Lengths]
    notes: list[str]

    @property
    def series(self) -> list[Index | Lengths]:
        return [*self.indices, *self.lengths]

    @property
    def index_values(self) -> int:
        """Less those that only fix a catchability of their own."""
        return sum(len(each.years) - each.relative for each in self.indices)

    def until(self, year: int) -> "Data":
        """Without later observations. Landings stay, so that the later years can be predicted."""
        indices = [
            replace(each, years=each.years[keep], values=each.values[keep], sd=each.sd[keep])
            for each in self.indices
            if (keep := each.years <= year).any()
        ]
        lengths = [
            replace(each, years=each.years[keep], shares=each.shares[keep])
            for each in self.lengths
            if (keep := each.years <= year).any()
        ]
        return replace(self, indices=indices, lengths=lengths)


def read_data(
    scenario: Scenario,
    catch: TableLike | None,
    index: TableLike,
    lengths: TableLike | None,
    earlier: Mapping[str, np.ndarray] | None = None,
) -> Data:
    """`earlier` landings stand wherever `catch` has no value."""
    notes: list[str] = []
    first = scenario.time.first_year
    catches = None if catch is None else read_catches(catch, any_unit=not scenario.unit.is_mass)
    given, listed = _landings(catches, scenario, notes, needed=not earlier) if catches else ({}, range(first, first))
    if earlier:
        landings = joined(earlier, given, listed, scenario, notes)
    else:
        landings = {key: np.nan_to_num(values) for key, values in given.items()}
        if listed.start > first:
            notes.append(f"There are no landings before {listed.start}, so they are taken as nil from {first}.")
    last = first - 1 + max(map(len, landings.values()), default=0)
    surveys = _in_unit(read_indices(index, beside=catches), scenario)
    notes += surveys.notes
    indices = [_index(each, scenario, surveys.file, last, notes) for each in surveys.series]
    measured = [] if lengths is None else _lengths(lengths, scenario, last, notes)
    data = Data({key: values.tolist() for key, values in landings.items()}, last, indices, measured, notes)
    if data.index_values < FEWEST_INDEX_VALUES:
        raise InputError(f"{surveys.file}: too few values to fit a model. Give at least {FEWEST_INDEX_VALUES}.")
    return data


def _landings(
    catches: Yearly, scenario: Scenario, notes: list[str], *, needed: bool
) -> tuple[dict[str, np.ndarray], range]:
    """By key from the scenario's first year, NaN where there is no value; and the years that the file lists."""
    catches = _in_unit(catches, scenario)
    notes += catches.notes
    first, last = scenario.time.first_year, catches.last_year
    landings: dict[str, np.ndarray] = {}
    by_key: dict[str, list[Series]] = {}
    for each in catches.series:
        _require_years(catches.file, each.rows, each.years, first, last)
        unit = re.search(r"(?:^|_)unite?_?(\d+)(?:_|$)", _words(each))
        species = _species(each, scenario, catches.file)
        fleet = _fleet(_words(each), each.labels.get("fleet"), scenario, f"{catches.file}: row {each.rows[0]}")
        which = species[0] if len(species) < len(scenario.species) else None if fleet else "all"
        key = " ".join(filter(None, [fleet, which, unit and f"unit{unit[1]}"]))
        values = landings.setdefault(key, np.full(last - first + 1, np.nan))
        values[each.years - first] = np.nan_to_num(values[each.years - first]) + each.values
        by_key.setdefault(key, []).append(each)
        notes.append(f"'{each.name}' is read as landings of: {key}.")
    if len(scenario.fleets) > 1 and any(scenario.scope_of(key).fleet is None for key in landings):
        notes.append(
            f"Landings that name none of the fleets ({', '.join(scenario.fleets)}) are divided by their shares."
        )
    listed = {int(year) for each in catches.series for year in each.years}
    if gaps := sorted(set(range(min(listed), last + 1)) - listed):
        raise InputError(f"{catches.file}: there is no catch for {gaps[0]}. Give every year, with 0 if it was nil.")
    if needed and not any(each.values.any() for each in catches.series):
        raise InputError(f"{catches.file}: every catch is zero, so the stock's size cannot be told. Check the file.")
    if needed:
        doubt_nil(catches, catches.series, listed, notes)
        doubt_absent(landings, scenario, catches.file, notes)
    else:  # the model's own landings stand in for a key, but not for one of several series that make it up
        for key, parts in by_key.items():
            doubt_nil(catches, parts, first + np.flatnonzero(~np.isnan(landings[key])), notes)
    return landings, range(min(listed), last + 1)


def _in_unit(table: Yearly, scenario: Scenario) -> Yearly:
    """Masses in the scenario's own unit."""
    unit = scenario.unit
    if not unit.is_mass and any(each.in_kt for each in table.series):
        warn(
            f"{table.file}: its masses are read in kt, which {scenario.file} calls '{unit.label}'. "
            "Check that they agree."
        )
    return replace(table, series=[replace(x, values=x.values / unit.in_kt) if x.in_kt else x for x in table.series])


def _index(series: Series, scenario: Scenario, file: str, last: int, notes: list[str]) -> Index:
    _require_years(file, series.rows, series.years, scenario.time.first_year, last)
    for row in series.rows[series.values <= 0][:1]:
        raise InputError(f"{file}: row {row}: an index of zero has no logarithm. Leave the year out.")
    cv = np.full(len(series.years), np.nan) if series.cv is None else series.cv
    if series.cv is not None and len(lacking := series.years[~(cv > 0)]):
        notes.append(f"'{series.name}' has no CV in {spans(lacking)}, so conditioning.index_cv stands for it.")
    cv = np.where(cv > 0, cv, scenario.conditioning.index_cv)
    words = _words(series)
    index = Index(
        " ".join(x for x in series.name.split() if plain(x) not in ("all", "any", "size", "standard")) or series.name,
        _survey(words, series.name, scenario, file),
        _species(series, scenario, file),
        bool(_among(["large", "gros"], words)),
        bool(_among(["mean", "moyenne"], plain(series.labels.get("series", "")))),
        not series.in_kt or plain(series.labels.get("gear", "standard")) != "standard",
        series.years,
        series.values,
        np.sqrt(np.log1p(cv**2)),
    )
    kind = (
        ("relative" if index.relative else "swept-area")
        + (" large-fish" if index.large else "")
        + " mean" * index.averaged
    )
    notes.append(f"'{index.name}' is read as a {kind} index of {' + '.join(index.species)} from {index.survey}.")
    return index


def _lengths(source: TableLike, scenario: Scenario, last: int, notes: list[str]) -> list[Lengths]:
    read, found = read_lengths(source), []
    notes += read.notes
    for name, table in read.matrices().items():
        table = table[table.sum(axis=1) > 0]
        years, words = table.index.to_numpy(), plain(name)
        if not len(years) or years.min() < scenario.time.first_year or years.max() > last:
            raise InputError(f"{read.file}: '{name}' needs fish, in {scenario.time.first_year}-{last} only. Trim it.")
        landed = bool(_among([*scenario.fleets, "catch", "fishery", "commercial", "landings"], words))
        survey = None if landed else _survey(words, name, scenario, read.file)
        sample = scenario.conditioning.fishery_lengths if landed else scenario.conditioning.survey_lengths
        shares = table.div(table.sum(axis=1), axis=0).to_numpy()
        species = _among(scenario.species, words) or scenario.species
        fleet = _fleet(words, None, scenario, read.file) if landed else None
        found.append(Lengths(name, survey, fleet, species, years, table.columns.to_numpy(float), shares, sample))
        notes.append(f"'{name}' is read as lengths of {' + '.join(species)} from {survey or fleet or 'the landings'}.")
    return found


def _words(series: Series) -> str:
    return plain(" ".join([*series.labels.values(), series.heading]))


def _among(names: Iterable[str], words: str) -> list[str]:
    """The names that stand in `words` as whole words, with or without a space before a number."""
    joined = re.sub(r"(?<=[a-z])_(?=\d)", "", words)
    return [name for name in names if any(f"_{plain(name)}_" in f"_{text}_" for text in (words, joined))]


def _survey(words: str, name: str, scenario: Scenario, file: str) -> str:
    found: Sequence[str] = _among(scenario.surveys, words) or list(scenario.surveys)
    if len(found) != 1:
        raise InputError(
            f"{file}: which survey is '{name}' from? Name one of {scenario.file}'s "
            f"({', '.join(scenario.surveys) or 'it has none'}) in a survey column or in the heading."
        )
    return found[0]


def _fleet(words: str, label: str | None, scenario: Scenario, where: str) -> str | None:
    """The one that a series names. With a single fleet, every series is its own."""
    if len(scenario.fleets) == 1 or plain(label or "?") in ("all", "total", "toutes"):
        return None
    named = [name for name in scenario.fleets if plain(name) == plain(label or "")] or _among(scenario.fleets, words)
    found = [name for name in named if not any(_among([name], plain(other)) for other in set(named) - {name})]
    if len(found) > 1 or (label and not found):
        raise InputError(
            f"{where}: which fleet is '{label or words}'? Write one of {', '.join(scenario.fleets)}, or all."
        )
    return found[0] if found else None


def _species(series: Series, scenario: Scenario, file: str) -> list[str]:
    found = _among(scenario.species, _words(series))
    if len(found) != 1 and plain(series.labels.get("species", "")) not in ALL_SPECIES:
        raise InputError(
            f"{file}: row {series.rows[0]}: the species '{series.labels['species']}' is unknown. "
            f"Write one of {', '.join(scenario.species)}, or all."
        )
    return found or scenario.species


def _require_years(file: str, rows: np.ndarray, years: np.ndarray, first: int, last: int) -> None:
    for n in np.flatnonzero((years < first) | (years > last))[:1]:
        raise InputError(
            f"{file}: row {rows[n]}: {years[n]} is outside {first}-{last}, from the scenario's first year to the "
            "last catch. Leave it out, or extend those."
        )
