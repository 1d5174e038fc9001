"""The one form of input that assessment models take: yearly catches and indices."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.reader import read_catches, read_indices
from spatial_redfish.tables.series.yearly import Series

FEWEST_IN_SERIES = 3
MOST_YEARS = 200
MOST_SERIES = 20


@dataclass(frozen=True)
class FitData:
    catch: pd.Series
    """By year, with no year missing."""
    unit: str
    indices: pd.DataFrame
    """The catch's years by series. Positive, or NaN."""
    in_kt: dict[str, bool]
    """Whether each index has a unit of mass."""
    index_file: str
    notes: list[str]

    def require_observations(self, fewest: int, model: str) -> None:
        if (years := len(self.indices.dropna(how="all"))) < fewest:
            raise InputError(
                f"{self.index_file}: too little data: {years} years have both a catch and an index, and {model} "
                f"needs at least {fewest}. Add years."
            )


def read_data(catch: TableLike, index: TableLike) -> FitData:
    """One table may serve as both. A catch without a unit stays as it is written."""
    catches = read_catches(catch, any_unit=True, one=True)
    surveys = read_indices(index, beside=catches)
    landed = catches.series[0]
    years = np.arange(landed.years[0], landed.years[-1] + 1)
    for year in np.setdiff1d(years, landed.years)[:1]:
        raise InputError(f"{catches.file}: the catch of {year} is missing. Fill it in, with 0 if nothing was caught.")
    if len(years) > MOST_YEARS:
        raise InputError(f"{catches.file}: {len(years)} years are too many. Keep at most {MOST_YEARS}.")
    if not landed.values.any():
        raise InputError(f"{catches.file}: every catch is zero, so nothing sets the stock's size. Give real catches.")
    if len(surveys.series) > MOST_SERIES:
        raise InputError(f"{surveys.file}: {len(surveys.series)} indices are too many. Keep at most {MOST_SERIES}.")
    notes = catches.notes + surveys.notes
    if not landed.in_kt:
        notes.append(f"{catches.file}: the catch has no known unit, so biomass is in the catch's own unit.")
    return FitData(
        catch=pd.Series(landed.values, years),
        unit="kt" if landed.in_kt else "catch units",
        indices=pd.DataFrame({each.name: _within(each, years, surveys.file, notes) for each in surveys.series}),
        in_kt={each.name: each.in_kt for each in surveys.series},
        index_file=surveys.file,
        notes=list(dict.fromkeys(notes)),
    )


def _within(series: Series, years: np.ndarray, file: str, notes: list[str]) -> pd.Series:
    """An index over the catch's years."""
    inside, span = np.isin(series.years, years), f"{years[0]}–{years[-1]}"
    for row in series.rows[inside & (series.values == 0)][:1]:
        raise InputError(
            f"{file}: row {row}: '{series.name}' is zero, which a lognormal error cannot give. "
            "Write NA if there was no survey, or else a small positive value."
        )
    if inside.sum() < FEWEST_IN_SERIES:
        raise InputError(
            f"{file}: too little data: '{series.name}' has {inside.sum()} values in the catch's years, {span}, and "
            f"needs {FEWEST_IN_SERIES}. Add years, or delete the series."
        )
    if np.ptp(series.values[inside]) == 0:
        raise InputError(f"{file}: '{series.name}' never changes, so it cannot identify a model. Check or delete it.")
    if not inside.all():
        left_out = ", ".join(map(str, series.years[~inside]))
        notes.append(f"{file}: '{series.name}' is left out in {left_out}, outside the catch's years, {span}.")
    return pd.Series(series.values, series.years).reindex(years)
