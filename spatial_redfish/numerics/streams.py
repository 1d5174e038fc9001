"""Random numbers: one stream for each seed, named process and replicate."""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np


class Streams:
    """Draws for a batch, (count, replicate). A replicate's draws do not depend on the rest of its batch."""

    def __init__(self, seed: int, replicates: np.ndarray) -> None:
        self.seed, self.replicates = seed, replicates

    def normal(self, process: str, count: int) -> np.ndarray:
        return np.array([each.standard_normal(count) for each in self.generators(process)]).T.copy()

    def uniform(self, process: str, count: int, positions: np.ndarray | None = None) -> np.ndarray:
        return np.array([each.random(count) for each in self.generators(process, positions)]).T.copy()

    def generators(self, process: str, positions: np.ndarray | None = None) -> Iterator[np.random.Generator]:
        """Each replicate's generator in turn; it is valid until the next is asked for.

        The seed and the process make Philox's key, and the replicate's number the top of its counter.
        Moving one generator's counter is ten times cheaper than seeding a new one.
        """
        key = hashlib.blake2b(f"{self.seed}/{process}".encode(), digest_size=16).digest()
        bits = np.random.Philox(key=int.from_bytes(key, "little"))
        generator, state = np.random.Generator(bits), _with_lists(bits.state)
        for replicate in (self.replicates if positions is None else self.replicates[positions]).tolist():
            state["state"]["counter"][3] = replicate
            bits.state = state
            yield generator


def _with_lists(state: Any) -> Any:
    """A generator's state with lists for its arrays, since it takes those back twice as fast."""
    if isinstance(state, Mapping):
        return {name: _with_lists(part) for name, part in state.items()}
    return state.tolist() if isinstance(state, np.ndarray) else state
