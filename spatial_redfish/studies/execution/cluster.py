"""A Dask cluster as a pool of workers."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

import cloudpickle

from spatial_redfish.errors import InputError, require_extra
from spatial_redfish.studies.execution.attempts import Pool, Returned
from spatial_redfish.studies.execution.fingerprint import stored_files
from spatial_redfish.studies.execution.pieces import Piece
from spatial_redfish.studies.plan import ENGINE
from spatial_redfish.version import __version__

CONNECT_SECONDS, FIRST_WORKER_SECONDS, NO_WORKER_SECONDS = 10, 120, 30
RESUME = "Finished pieces are kept: run the study again to resume."


@contextmanager
def connect(address: str) -> Iterator[Pool]:
    """The scheduler gives the pieces of a worker that dies to the others."""
    distributed = require_extra("distributed", "cluster", "a scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler {address}: no answer. Start `dask scheduler`, and give the address that it prints."
        ) from error

    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(f"scheduler {address}: it has no workers. Start `dask worker {address}`.") from error
        executor, run_checked, last_seen = client.get_executor(pure=False), _checked_runner(), time.monotonic()

        def submit(piece: Piece) -> Future[Returned]:
            return executor.submit(run_checked, cloudpickle.dumps(piece), stored_files(piece.scorecard.scenario))

        def size() -> int:
            nonlocal last_seen
            if threads := sum(client.nthreads().values()):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
                raise InputError(
                    f"scheduler {address}: it has had no workers for {NO_WORKER_SECONDS} seconds. {RESUME}"
                )
            return max(threads, 1)

        @contextmanager
        def faults() -> Iterator[None]:
            try:
                yield
            except (distributed.KilledWorker, OSError, CancelledError) as error:
                raise InputError(
                    f"scheduler {address}: the cluster lost a piece ({type(error).__name__}). {RESUME}"
                ) from error
            except ImportError as error:
                raise InputError(f"scheduler {address}: {error}. {RESUME}") from None

        yield Pool(submit, size, faults)


def _checked_runner() -> Callable[[bytes, dict[str, str]], Returned]:
    """A worker may join at any time, so each piece checks the one that it lands on.

    The function is local so that it travels by value, to workers with another release or with none.
    """
    ours = f"{__version__} (engine {ENGINE})"

    def run_checked(packed: bytes, digests: dict[str, str]) -> Any:
        import pickle

        from distributed import get_worker

        worker = f"worker {get_worker().address}"
        try:
            from spatial_redfish import version
            from spatial_redfish.studies import plan
            from spatial_redfish.studies.execution import attempts, fingerprint

            theirs = f"{version.__version__} (engine {plan.ENGINE})"
        except ImportError:
            theirs = "absent or too old"
        if theirs != ours:
            raise ImportError(f"{worker}: its spatial-redfish is {theirs}. Install {ours} there")
        piece = pickle.loads(packed)
        found = fingerprint.stored_files(piece.scorecard.scenario)
        for name in (name for name in digests if found[name] != digests[name]):
            raise ImportError(f"{worker}: its copy of {name} is missing or differs. Copy ours to the same path")
        return attempts.attempt(piece)

    return run_checked
