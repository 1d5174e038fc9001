"""Years in which the fishery was alike (McAllister et al. 2021, Fisheries Selectivity Blocks)."""

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans, vq

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.series.reader import read_catches
from spatial_redfish.tables.series.yearly import Yearly, doubt_nil

COMPONENTS = 2
"""Kept of each matrix. Published."""
STARTS = 200


def selectivity_periods(*landings: TableLike, periods: int = 2, shares: bool = False) -> pd.DataFrame:
    """By `year`: its `period`, numbered in order of first appearance, and the principal components.

    Each label of a table (gear, fleet, month, division...) gives a matrix of landings by year, as does a table with
    one column for each category. The first two components of every matrix are clustered by k-means, which knows
    nothing of the order of the years.

    Args:
        shares: compare each year's shares, so that a change in the total alone makes no period.
    """
    if not landings:
        raise InputError("there is no table of landings. Give one or more.")
    tables = [read_catches(source) for source in landings]
    notes = [note for table in tables for note in table.notes]
    years = tables[0].frame().index
    for table in tables:
        doubt_nil(table, table.series, table.frame().index, notes)
    scores = {}
    for n, table in enumerate(tables, 1):
        if len(odd := years.symmetric_difference(table.frame().index)):
            raise InputError(f"{table.file}: {odd[0]} is in only one of it and {tables[0].file}. Give the same years.")
        for label, matrix in _matrices(table).items():
            name = f"{label}{n}" if len(tables) > 1 else label
            values = (matrix.div(matrix.sum(axis=1), axis=0).fillna(0) if shares else matrix).to_numpy()
            left, sizes, right = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
            for k, axis in enumerate(right[:COMPONENTS]):
                scores[f"{name}_pc{k + 1}"] = left[:, k] * sizes[k] * np.sign(axis[np.abs(axis).argmax()])
            if sizes.any():
                kept = (sizes[:COMPONENTS] ** 2).sum() / (sizes**2).sum()
                notes.append(f"{name}: the components hold {kept:.0%} of the variance.")
    result = pd.DataFrame(scores, years.rename("year"))
    points, distinct = result.to_numpy(), len(result.round(9).drop_duplicates())
    if not 2 <= periods <= distinct:
        raise InputError(
            f"{tables[0].file}: {periods} periods cannot be found. Ask for 2 or more; {distinct} years differ."
        )
    spread = points.std()  # k-means stops at an absolute tolerance
    fits = [vq(points / spread, kmeans(points / spread, periods, iter=1, seed=seed)[0]) for seed in range(STARTS)]
    groups, distances = min(fits, key=lambda fit: fit[1] @ fit[1])
    explained = 1 - (distances @ distances) / ((points / spread) ** 2).sum()
    notes.append(f"The periods explain {explained:.0%} of the components' variance.")
    if np.count_nonzero(np.diff(groups)) >= periods:
        notes.append("The groups are not unbroken runs of years, so they make doubtful selectivity periods.")
    result.insert(0, "period", pd.factorize(groups)[0] + 1)
    result = result.reset_index()
    result.attrs["notes"] = notes
    return result


def _matrices(table: Yearly) -> dict[str, pd.DataFrame]:
    """Years by categories. A category that a year lacks landed nothing."""
    labels = pd.DataFrame([{**each.labels, "columns": each.heading} for each in table.series])
    landed = pd.DataFrame([pd.Series(each.values, each.years) for each in table.series]).sort_index(axis=1)
    found = {name: landed.groupby(labels[name]).sum().T for name in labels.columns if labels[name].nunique() > 1}
    if not found:
        raise InputError(f"{table.file}: it has only one series. Give landings by gear, fleet, month or division.")
    return found
