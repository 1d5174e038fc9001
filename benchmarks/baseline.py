"""The yardstick: the core arithmetic of a 40-year spatial trajectory in batched NumPy.

Two stocks, 8 cells, 57 ages and 2 seasons, with crowding-dependent movement, targeted fishing and survey sums.
It has no recruitment model, procedure, scoring or recording, so it does less than the product.
"""

import os
import subprocess
import sys
import time

import numpy as np

BATCH = (128, 2)  # replicates, stocks
CELLS, AGES, YEARS = 8, 57, 40


def _project(fish: np.ndarray, moves: np.ndarray, by_age: dict[str, np.ndarray]) -> None:
    fullness = np.full((*BATCH, 1, 1), 0.5)
    landed = np.zeros((*BATCH, AGES))
    for step in range(2 * YEARS):
        fish = (moves[0] + fullness * (moves[1] - moves[0])) @ fish
        density = (fish @ by_age["weight"]).sum(axis=(1, 3))
        pressure = (density / np.square(density).sum(axis=1)[:, None]).clip(max=0.95)
        caught = fish * pressure[:, None, :, None] * by_age["selected"]
        landed += caught.sum(axis=2)
        fish = (fish - caught) * by_age["surviving"]
        if step % 2:
            seen = (fish @ by_age["surveyed"]).sum(axis=(2, 3), keepdims=True)
            fullness = seen / (100 + seen)
            fish[..., -2] += fish[..., -1]
            fish[..., 1:] = fish[..., :-1]
            fish[..., 0] = 1


def seconds_per_trajectory(repeats: int = 7) -> float:
    """CPU time, the best of several tries."""
    random = np.random.default_rng(0)
    moves = random.random((2, BATCH[1], CELLS, CELLS))
    moves /= moves.sum(axis=2, keepdims=True)
    by_age = {
        "weight": random.random((*BATCH, AGES, 1)),
        "surveyed": random.random((*BATCH, AGES, 4)),
        "selected": random.random((*BATCH, 1, AGES)),
        "surviving": np.full((*BATCH, 1, AGES), 0.95),
    }
    times = []
    for _ in range(repeats):
        start = time.process_time()
        _project(np.ones((*BATCH, CELLS, AGES)), moves, by_age)
        times.append(time.process_time() - start)
    return min(times) / BATCH[0]


def in_a_new_process() -> float:
    """As a script of its own that keeps the memory it frees. Otherwise page faults may double its time, by chance."""
    keep_memory = {"MALLOC_TRIM_THRESHOLD_": str(2**30), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
    return float(subprocess.check_output([sys.executable, __file__], env=os.environ | keep_memory))


if __name__ == "__main__":
    print(seconds_per_trajectory())
