"""CPU time to read made-up tows: as many as the Unit 1 survey has, and ten times as many."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from spatial_redfish import read_tows

TOWS = 5600
STRATA = pd.DataFrame({"stratum": range(401, 461), "area_km2": 2000})
WRITERS = {
    "plain.csv": lambda tows, path: tows.to_csv(path, index=False),
    "french.csv": lambda tows, path: tows.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "workbook.xlsx": lambda tows, path: tows.to_excel(path, index=False),
}


def made_up(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    ranges = {"lat_deg": (47, 51), "lon_deg": (-68, -57), "depth_m": (40, 500), "distance_nmi": (0.5, 1.2)}
    return pd.DataFrame(
        {
            "year": rng.integers(1990, 2019, count),
            "station": range(count),
            "stratum": rng.choice(STRATA["stratum"], count),
            **{name: rng.uniform(*limits, count).round(4) for name, limits in ranges.items()},
            "wing_spread_m": 16.94,
            "catch_kg": rng.lognormal(2, 2, count).round(2),
        }
    )


def seconds_to_read(path: Path) -> float:
    start = time.process_time()
    read_tows(path, strata=STRATA)
    return time.process_time() - start


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        for name, write in WRITERS.items():
            path, seconds = Path(folder, name), []
            for count in (TOWS, 10 * TOWS):
                write(made_up(count), path)
                seconds.append(min(seconds_to_read(path) for _ in range(2)))
            print(f"{name:>14}: {seconds[0]:.2f} s, then {seconds[1]:.2f} s: {seconds[1] / seconds[0]:.1f} times")
