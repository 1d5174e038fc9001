"""Splitting the catch between the species by the depth of fishing (McAllister et al. 2021, Appendix C)."""

import math

import pandas as pd
from scipy.special import expit

from spatial_redfish.errors import InputError
from spatial_redfish.tables.reading.columns import YEAR, Column
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.reading.table import TableLike
from spatial_redfish.tables.reading.units import KILOTONNES, METRES

MIDPOINT_M, SCALE_M = 290.0, 54.35
"""Published, as alpha and minus beta, from the Unit 1 survey."""
COLUMNS = [
    YEAR,
    Column("depth", ("profondeur",), gaps=True, least=0, most=11_000, units=METRES),
    Column("catch", ("landings", "capture", "captures", "prises", "débarquements"), least=0, units=KILOTONNES),
]


def split_by_depth(catches: TableLike, *, midpoint_m: float = MIDPOINT_M, scale_m: float = SCALE_M) -> pd.DataFrame:
    """By `year`: `share_fasciatus`, `mentella_kt`, `fasciatus_kt`, and the `share_with_depth` of the catch.

    `catches` has a row for each fishing event. The share of fasciatus is 1 / (1 + exp((depth - midpoint) / scale)).
    Catch without a depth is split like the rest of its year, and a year without any takes the mean of the years.
    """
    if not (0 < midpoint_m < math.inf and 0 < scale_m < math.inf):
        raise InputError(f"the midpoint is {midpoint_m:g} m and the scale {scale_m:g} m. Give both above zero.")
    table = read_table(catches, COLUMNS)
    year, depth, catch = (table.frame[column.name] for column in COLUMNS)
    for row in depth.index[depth == 0][:1]:
        raise table.error(row, "the depth is zero. Correct it, or write NA if it is not known.")
    total, located = catch.groupby(year).sum(), catch.where(depth.notna()).groupby(year).sum()
    share = (catch * expit((midpoint_m - depth) / scale_m)).groupby(year).sum() / located
    if share.isna().all():
        raise InputError(f"{table.file}: no catch has a depth. Fill some in, or split by a survey.")
    if unknown := share.index[share.isna()].tolist():
        table.notes.append(f"Years without depths take the mean share: {', '.join(map(str, unknown))}.")
    share = share.fillna(share.mean())
    split = {"share_fasciatus": share, "mentella_kt": total * (1 - share), "fasciatus_kt": total * share}
    result = pd.DataFrame(split | {"share_with_depth": located / total}).reset_index()
    result.attrs["notes"] = table.notes
    return result
