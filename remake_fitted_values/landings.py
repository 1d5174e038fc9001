"""The landings of Units 1 and 2 by species, 1951-2017, which the published MSE does not print.

S. mentella's of 1960-2010 are DFO's, through the RAM Legacy database. The rest is a reconstruction.
"""

from pathlib import Path

import numpy as np
import pandas as pd

YEARS = np.arange(1951, 2018)
# S. fasciatus landed per unit of S. mentella: from the paper's 42 and 43 kt in 1991-92, and its later catch share.
RATIO = {1993: 0.83, 2000: 1.41}
# Both species, kt: DFO Science Advisory Report 2016/047, and the paper's Table 3.
RECENT_TOTALS = dict.fromkeys(range(2011, 2015), 4.26) | dict.fromkeys(range(2015, 2018), 2.838)


def reconstruct(data: Path) -> dict[str, np.ndarray]:
    """Kilotonnes in each of YEARS. They rise in a straight line from nothing in 1950."""
    table = pd.read_csv(data / "units12_catch_by_species_ram_1960_2010.csv")
    table = table[table.species == "S. mentella"]
    known = {1950: 0.0, **dict(zip(table.year, table.catch_t / 1000, strict=True))}
    known |= {year: total / (1 + RATIO[2000]) for year, total in RECENT_TOTALS.items()}
    mentella = np.interp(YEARS, list(known), list(known.values()))
    return {"mentella": mentella, "fasciatus": mentella * np.interp(YEARS, list(RATIO), list(RATIO.values()))}
