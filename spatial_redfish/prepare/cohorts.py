"""Removing visiting year classes from survey length frequencies."""

from collections.abc import Sequence

import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.lengths import read_lengths

GRAND_BANKS_COHORTS = (1985, 1988, 2003)
LENGTHS_CM = (7.0, 17.0)
"""Both published (McAllister et al. 2021, Removal of Grand Banks Cohorts)."""
AGES = (2, 5)
"""Published for the 2003 cohort (2005–2008), and assumed for the others."""


def remove_cohorts(
    lengths: TableLike,
    *,
    cohorts: Sequence[int] = GRAND_BANKS_COHORTS,
    ages: tuple[int, int] = AGES,
    lengths_cm: tuple[float, float] = LENGTHS_CM,
) -> pd.DataFrame:
    """`series`, `year`, `length_cm` and `number`, which `read_lengths` reads in turn, and the number `removed`.

    While a cohort is of these ages, each of these length classes takes its mean in the nearest sampled years before
    and after that are free of all the cohorts. Both ranges include their ends. `removed` is negative where that
    mean is above the number observed. If the table states a unit of number, a column `unit` keeps it.
    """
    for name, (first, last) in {"ages": ages, "lengths": lengths_cm}.items():
        if not 0 <= first <= last:
            raise InputError(f"the {name} run from {first:g} to {last:g}. Give the lower first, and neither below 0.")
    found = read_lengths(lengths)
    visited = {cohort + age for cohort in cohorts for age in range(ages[0], ages[1] + 1)}
    notes, tables = list(found.notes), []
    for name, observed in found.matrices().items():
        clean = observed.index.difference(sorted(visited))
        if clean.empty:
            raise InputError(f"{found.file}: every year of '{name}' holds a cohort. Add a year before or after them.")
        classes = observed.columns[(observed.columns >= lengths_cm[0]) & (observed.columns <= lengths_cm[1])]
        spans: dict[tuple[int, ...], list[int]] = {}
        for year in observed.index.difference(clean) if len(classes) else []:
            spans.setdefault((*clean[clean < year][-1:], *clean[clean > year][:1]), []).append(year)
        number = observed.copy()
        for beside, years in spans.items():
            number.loc[years, classes] = observed.loc[list(beside), classes].mean().to_numpy()
            origin = f"the mean of {beside[0]} and {beside[1]}" if beside[1:] else f"{beside[0]} alone"
            notes.append(f"{name}: {years[0]}–{years[-1]} at {classes[0]:g}–{classes[-1]:g} cm set to {origin}.")
        if not spans:
            notes.append(f"{name}: no sample is of these cohorts' years and lengths, so nothing was removed.")
        table = pd.DataFrame({"number": number.stack(), "removed": (observed - number).stack()})
        tables.append(table.reset_index().assign(series=name))
    result = pd.concat(tables, ignore_index=True)[["series", "year", "length_cm", "number", "removed"]]
    if found.fish:
        result["unit"] = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}.get(found.fish, "individuals")
    result.attrs["notes"] = notes
    return result
