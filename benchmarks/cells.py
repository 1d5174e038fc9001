"""CPU time and peak memory of gulf-grid's model on a made-up channel, at one and at ten times the cells."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import time
import tracemalloc

import numpy as np

import spatial_redfish as sr

AREAS = ["upper_gulf", "southern_4r", "cabot_strait", "laurentian_channel"]
REPLICATES = 16
SHORT = {"time.last_year": 2018}


def channel(rows: int, columns: int) -> dict:
    """Square cells, with the areas in turn along the channel and the deepest water down its middle."""
    depths = 120 + 380 * np.sin(np.linspace(0, np.pi, columns))
    return {
        f"{row}_{column}": {
            "area": AREAS[len(AREAS) * row // rows],
            "band": "deep" if depth > 250 else "shallow",
            "area_km2": 227_000 / (rows * columns),
            "depth_m": float(depth),
            "neighbours": [f"{row - 1}_{column}"] * (row > 0) + [f"{row}_{column - 1}"] * (column > 0),
        }
        for row in range(rows)
        for column, depth in enumerate(depths)
    }


def measure(rows: int, columns: int) -> tuple[float, float]:
    """Seconds and megabytes for one batch through the history."""
    scenario = sr.load_scenario(
        "gulf-grid", {**SHORT, "geography.map": None, "geography.cells": channel(rows, columns)}
    )
    start = time.process_time()
    sr.build_model(scenario, replicates=REPLICATES).run_until()
    seconds = time.process_time() - start
    tracemalloc.start()
    sr.build_model(scenario, replicates=REPLICATES).run_until(scenario.time.first_year + 2)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak


if __name__ == "__main__":
    measure(4, 3)  # compiles the kernels
    few, many = measure(40, 14), measure(140, 40)
    for cells, (seconds, megabytes) in {560: few, 5600: many}.items():
        print(f"{cells:>5} cells, {REPLICATES} replicates: {seconds:.1f} s, {megabytes:.0f} MB")
    print(f"Ten times the cells: {many[0] / few[0]:.1f} times the time, {many[1] / few[1]:.1f} times the memory")
