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
REPLICATES, CELLS, ROUNDS = {"gulf": (1000, 3000), "gulf-grid": (16, 48)}, {"gulf": 8, "gulf-grid": 557}, 7


def cost(model: str, replicates: int) -> tuple[float, int]:
    """CPU seconds, and bytes on disk."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        sr.evaluate(model, PROCEDURES, replicates=replicates, out=folder).close()
        return time.process_time() - start, (Path(folder) / "results.nc").stat().st_size


def extra_trajectory(model: str) -> tuple[float, float]:
    few, many = REPLICATES[model]
    (before, small), (after, large), extra = cost(model, few), cost(model, many), (many - few) * len(PROCEDURES)
    return (after - before) / extra, (large - small) / extra


if __name__ == "__main__":
    for model in REPLICATES:
        cost(model, 2)  # compiles the kernels
    rounds = []
    for _ in range(ROUNDS):
        plain, (gulf, size), (grid, _) = baseline.in_a_new_process(), *map(extra_trajectory, REPLICATES)
        rounds.append(
            (1e3 * plain, 1e3 * gulf, gulf / plain, grid / CELLS["gulf-grid"] / gulf * CELLS["gulf"], size / 1e3)
        )
    labels = ("Baseline, ms", "gulf, ms", "gulf over the baseline", "gulf-grid over gulf, for each cell", "gulf, kB")
    for label, values in zip(labels, zip(*rounds, strict=True), strict=True):
        print(f"{label}: {statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})")
