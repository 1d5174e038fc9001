"""CPU time for each extra `gulf` trajectory of a study, everything included, beside the NumPy baseline."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import time

import baseline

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
    ours = {
        "5 procedures share a history": extra_trajectory(PROCEDURES),
        "1 procedure and its history": extra_trajectory(["mp45"]),
    }
    fresh, warm = baseline.in_a_new_process(), baseline.seconds_per_trajectory()
    print(f"NumPy baseline: {fresh * 1e3:.3f} ms as a script, {warm * 1e3:.3f} ms in this warm process")
    for label, seconds in ours.items():
        print(f"{label}: {seconds * 1e3:.3f} ms, ratios {seconds / fresh:.2f} and {seconds / warm:.2f}")
