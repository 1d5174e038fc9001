"""CPU time for each extra `gulf` trajectory of a study, everything included, beside the NumPy baseline."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import time

from baseline import seconds_per_trajectory

import spatial_redfish as sr

PROCEDURES = ["no-fishing", "mp1", "mp20", "mp45", "mp45-summed"]


def cpu_seconds(procedures: list, replicates: int) -> float:
    times = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            sr.evaluate("gulf", procedures, replicates=replicates, out=folder).close()
            times.append(time.process_time() - start)
    return min(times)


def extra_trajectory(procedures: list) -> float:
    return (cpu_seconds(procedures, 3000) - cpu_seconds(procedures, 1000)) / (2000 * len(procedures))


if __name__ == "__main__":
    baseline = seconds_per_trajectory()
    print(f"{'NumPy baseline':48}{baseline * 1e3:6.3f} ms")
    for label, procedures in (
        ("Five procedures share a history", PROCEDURES),
        ("One procedure, with all 67 years of history", ["mp45"]),
    ):
        seconds = extra_trajectory(procedures)
        print(f"{label:48}{seconds * 1e3:6.3f} ms  {seconds / baseline:.2f} of the baseline")
