"""A user's index file as the record that a procedure sees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spatial_redfish.errors import InputError
from spatial_redfish.management.observations import Observations
from spatial_redfish.scenario.procedures import Procedure
from spatial_redfish.scenario.units import BiomassUnit
from spatial_redfish.tables.series.survey_indices import Key
from spatial_redfish.tables.series.yearly import Series


class Record(Observations):
    """One replicate, with indices alone."""

    def as_of(self, year: int) -> Observations:
        """What was known when the limit of this year, or of an earlier one, was set."""
        first_year = int(self.years[0])
        return Observations(
            year=year,
            first_year=first_year,
            first_projection_year=self.first_projection_year,
            species=self.species,
            surveys=self.surveys,
            series=self._series,
            memory={},
            data_lag=self.year - first_year - len(self.years),
            biomass_unit=self.biomass_unit,
        )


@dataclass(frozen=True)
class Setting:
    """What a simulation would tell a procedure about its world."""

    year: int
    """Of the limit."""
    first_projection_year: int
    surveys: list[str]
    """Those of the rule, and then any others that divide its limit."""
    species: Mapping[str, Sequence[str]]
    """Those expected, each with its other names."""
    unit: BiomassUnit


def observe(
    file: str,
    found: Mapping[Key, Series],
    settings: Procedure,
    setting: Setting,
    notes: list[str],
) -> Record:
    """A batch of one replicate, with the indices that the procedure may see."""
    surveys, expected, year = setting.surveys, list(setting.species), setting.year - settings.data_lag
    named = dict.fromkeys(key.species for key in found)
    species = [name for name in expected if name in named] or list(named)
    used = {(survey, name): _choose(file, found, settings, survey, name) for survey in surveys for name in species}
    _check_units(file, list(used.values()), settings, setting)
    first_year = min(year - 1, *(int(series.years[0]) for series in used.values()))
    index = np.full((year - first_year, len(surveys), len(species), 1), np.nan)
    for (survey, name), series in used.items():
        past = series.years < year
        index[series.years[past] - first_year, surveys.index(survey), species.index(name), 0] = series.values[past] / (
            setting.unit.in_kt if series.in_kt else 1
        )
        _check_zeros(file, series, settings, reference_span(settings, setting.first_projection_year), year, notes)
    for survey, missing in zip(surveys, np.isnan(index[..., 0]).swapaxes(0, 1), strict=True):
        if len(partial := first_year + np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1))):
            notes.append(f"Years in which {survey} lacks a species count as missed: {', '.join(map(str, partial))}.")
    taken = {series.name for series in used.values()}
    if unused := [f"'{each.name}'" for key, each in found.items() if each.name not in taken and key.sizes != "mature"]:
        notes.append(f"The procedure does not use {', '.join(unused)}.")
    if any(series.years[-1] >= year for series in used.values()):
        notes.append(f"Indices from {year} on were not used{', because of its data_lag' * bool(settings.data_lag)}.")
    if expected and set(species) != set(expected) and settings.rule == "index":
        notes.append(f"The limit is for {', '.join(species)} only. The procedure is made for {' and '.join(expected)}.")
    limits = np.full((setting.year - first_year, 1), np.nan)
    return Record(
        year=setting.year,
        first_year=first_year,
        first_projection_year=setting.first_projection_year,
        species=species,
        surveys=surveys,
        series={"index": index, "large_index": index, "catch_limit": limits},
        memory={},
        data_lag=settings.data_lag,
        biomass_unit=setting.unit.label,
    )


def reference_span(settings: Procedure, first_projection_year: int) -> list[int]:
    return settings.reference_years or [0, first_projection_year - 1]


def _choose(file: str, found: Mapping[Key, Series], settings: Procedure, survey: str, species: str) -> Series:
    for sizes in ("large", "") if settings.large_fish else ("",):
        if (key := Key(survey, species, sizes)) in found:
            return found[key]
    raise InputError(
        f"{file}: the procedure needs the {survey} index of {'large' if settings.large_fish else 'all sizes of'} "
        f"{species}. Add a column '{survey}_{species}', or rows with {survey} in a column 'survey'."
    )


def _check_units(file: str, used: list[Series], settings: Procedure, setting: Setting) -> None:
    """A ratio needs no unit, but a share of the index does, and so does a sum of unlike indices."""
    summed = len(setting.surveys) > 1 and any(series.in_kt for series in used)
    for series in used:
        if series.in_kt and not setting.unit.is_mass and settings.rule == "harvest-rate":
            raise InputError(
                f"{file}: '{series.name}' is a mass, but the scenario counts in {setting.unit.label}. Convert it."
            )
        if not series.in_kt and (summed or (settings.rule == "harvest-rate" and setting.unit.is_mass)):
            raise InputError(f"{file}: the procedure needs the unit of '{series.name}'. End its heading in _t or _kt.")


def _check_zeros(
    file: str, series: Series, settings: Procedure, reference: list[int], year: int, notes: list[str]
) -> None:
    """A zero among the reference years would inflate J, and the limit with it."""
    if settings.rule != "index":
        return
    first, last = reference
    zero = (series.values == 0) & (series.years < year)
    for row, when in zip(series.rows[zero], series.years[zero], strict=True):
        if first <= when <= last:
            raise InputError(
                f"{file}: row {row}: '{series.name}' is zero in {when}, a reference year, and a geometric mean cannot "
                "take a zero. Write NA if there was no survey, or else a small positive value."
            )
        if when >= year - settings.recent_years:
            notes.append(f"'{series.name}' is zero in {when} (row {row}). If there was no survey, write NA instead.")
