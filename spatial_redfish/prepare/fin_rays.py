"""Species shares from counts of soft anal fin rays (McAllister et al. 2021, Splitting Commercial Fishery Data)."""

import numpy as np
import pandas as pd

from spatial_redfish.errors import InputError
from spatial_redfish.prepare.redfish import REDFISH
from spatial_redfish.tables.reading.columns import Column
from spatial_redfish.tables.reading.reader import read_table
from spatial_redfish.tables.reading.table import TableLike

RAYS = Column("rays", ("fin rays", "nasr", "afr", "rayons"), "integer", least=1, most=30)
SAMPLE_KEYS = [
    Column("year", ("année",), "integer", required=False),
    Column("sample", ("échantillon", "tow", "trait", "station"), "text"),
]
NUMBER = Column("number", ("n", "count", "fish", "nombre", "effectif"), "integer", least=0)


def shares_from_rays(counts: TableLike, *, reference: TableLike) -> pd.DataFrame:
    """By `sample` (and `year`, if given): `fish`, `share_fasciatus` and its `standard_error`.

    The share is that of the mixture nearest, in least squares, to the sample's frequencies, kept within 0 and 1.
    The error is multinomial, is that of the share before it is bounded, and takes the reference as exact.

    Args:
        counts: `sample`, `rays` and `number`.
        reference: `rays`, `mentella` and `fasciatus`: counts or percentages among fish of known species.
    """
    known = read_table(reference, [RAYS, *(Column(name, (f"S. {name}",), least=0) for name in REDFISH)])
    known.require_unique(["rays"])
    frequencies = known.frame.set_index("rays")
    mentella, fasciatus = (frequencies[name] / frequencies[name].sum() for name in REDFISH)
    contrast = fasciatus - mentella
    if not contrast @ contrast > 1e-12:
        raise InputError(f"{known.file}: it does not tell the species apart. Give each its own frequencies.")
    table = read_table(counts, [*SAMPLE_KEYS, RAYS, NUMBER])
    frame, keys = table.frame, [column.name for column in SAMPLE_KEYS if column.name in table.frame]
    table.require_unique([*keys, "rays"])
    for row in frame.index[~frame["rays"].isin(contrast.index)][:1]:
        raise table.error(row, f"{frame.at[row, 'rays']} rays is not in {known.file}. Add it there, or correct it.")
    # The least-squares share is the mean over the fish of this score.
    score = frame["rays"].map((contrast - mentella @ contrast) / (contrast @ contrast))
    weighted = frame.assign(first=frame["number"] * score, second=frame["number"] * score**2)
    sums = weighted.groupby(keys, sort=False)[["number", "first", "second"]].sum()
    fish, mean = sums["number"], sums["first"] / sums["number"]
    error = np.sqrt((sums["second"] / fish - mean**2).clip(lower=0) / (fish - 1).where(fish > 1))
    result = pd.DataFrame({"fish": fish, "share_fasciatus": mean.clip(0, 1), "standard_error": error}).reset_index()
    result.attrs["notes"] = known.notes + table.notes
    return result
