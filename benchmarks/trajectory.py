"""CPU time for each extra trajectory of a study of ten procedures, everything included, beside the NumPy baseline.

Each round times the baseline and the studies in turn, so that a busy machine slows them alike.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import statistics
import tempfile
import time
from pathlib import Path

import baseline

import spatial_redfish as sr

PROCEDURES = ["no-fishing", "mp1", "mp12", "mp14", "mp20", "mp22", "mp29", "mp44", "mp45", "mp45-summed"]
ROUNDS = 7
CELLS = {"gulf": 8, "gulf-grid": 557}


def cost(model: str, replicates: int) -> tuple[float, int]:
    """CPU seconds, and bytes on disk."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        sr.evaluate(model, PROCEDURES, replicates=replicates, out=folder).close()
        return time.process_time() - start, (Path(folder) / "results.nc").stat().st_size


def extra_trajectory(model: str, few: int, many: int) -> tuple[float, float]:
    (before, small), (after, large), extra = cost(model, few), cost(model, many), (many - few) * len(PROCEDURES)
    return (after - before) / extra, (large - small) / extra


def one_round() -> dict[str, float]:
    """Up to 1,000 replicates of `gulf` share a batch. Each further batch also repeats the cost of Python's steps."""
    within, _ = extra_trajectory("gulf", 200, 1000)
    plain = baseline.in_a_new_process()
    across, size = extra_trajectory("gulf", 1000, 3000)
    grid, _ = extra_trajectory("gulf-grid", 16, 48)
    return {
        "Baseline, ms": 1e3 * plain,
        "gulf over the baseline, from 200 to 1,000 replicates": within / plain,
        "gulf over the baseline, from 1,000 to 3,000 replicates": across / plain,
        "gulf, kB": size / 1e3,
        "gulf-grid, ms": 1e3 * grid,
        "gulf-grid over gulf, for each cell": (grid / CELLS["gulf-grid"]) / (across / CELLS["gulf"]),
    }


if __name__ == "__main__":
    for model in CELLS:
        cost(model, 2)  # compiles the kernels
    rounds = [one_round() for _ in range(ROUNDS)]
    for label in rounds[0]:
        values = [each[label] for each in rounds]
        print(f"{label}: {statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})")
