"""Ratios of time, each within this run: workers, a rule in NumPy, a subclass, more replicates and more years."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import tempfile
import time

import numpy as np

import spatial_redfish as sr

PROCEDURES = ["no-fishing", "mp1", "mp20", "mp45", "mp45-summed"]


def seconds(job, repeats=3) -> float:
    """The best time, so that compiling is left out."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


class Empty(sr.Model):
    pass


def study(procedures="mp20", model="gulf", replicates=1000, workers=1, kind=None) -> float:
    def job():
        with tempfile.TemporaryDirectory() as folder:
            sr.evaluate(model, procedures, replicates=replicates, workers=workers, model=kind, out=folder).close()

    return seconds(job)


def gain_from_two_workers(replicates: int) -> float:
    return study(PROCEDURES, replicates=replicates) / study(PROCEDURES, replicates=replicates, workers=2)


def own_rule(seen):
    recent = np.exp(np.log(seen.index("unit1")[:, -3:]).mean(axis=1))
    return 0.02 * recent.sum(axis=-1)


if __name__ == "__main__":
    base = study()
    centuries = sr.load_scenario("gulf", {"time.last_year": 1951 + 10 * 107 - 1})
    ratios = {
        "one worker over two": gain_from_two_workers(10_000),
        "a NumPy rule over a built-in one": study(own_rule) / base,
        "an empty subclass of the model": study(PROCEDURES, replicates=3000, kind=Empty)
        / study(PROCEDURES, replicates=3000),
        "ten times the replicates": study(replicates=10_000) / base,
        "ten times the years": study(model=centuries, replicates=400) / study(replicates=400),
    }
    for label, ratio in ratios.items():
        print(f"{label:36}{ratio:6.2f}")
    command = [sys.executable, "-m", "spatial_redfish", "--help"]
    print(f"--help: {seconds(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")
