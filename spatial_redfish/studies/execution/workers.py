"""Running pieces: in this process, with local workers beside it, or on a Dask cluster."""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial

import loky
import psutil

from spatial_redfish.errors import InputError
from spatial_redfish.studies.execution.attempts import Pool, Returned, arrays_of, attempt
from spatial_redfish.studies.execution.pieces import Arrays, Piece, run_piece

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
Finished = Callable[[Piece, Arrays], None]


def cores() -> int:
    return loky.cpu_count()


@contextmanager
def runner(workers: int, scheduler: str | None) -> Iterator[Callable[[Sequence[Piece], Finished], None]]:
    """Yields a function that runs pieces, and calls `finished` with each and its arrays, in any order."""
    if scheduler is not None:
        from spatial_redfish.studies.execution.cluster import connect

        with connect(scheduler) as pool:
            yield lambda pieces, finished: _feed(pool, pieces, finished, take_part=False)
        return

    def run_here(pieces: Sequence[Piece], finished: Finished) -> None:
        if (others := min(workers, len(pieces)) - 1) > 0:
            with _local(others) as pool:
                _feed(pool, pieces, finished, take_part=True)
        else:
            for piece in pieces:
                finished(piece, run_piece(piece))

    yield run_here


def _feed(pool: Pool, pieces: Sequence[Piece], finished: Finished, *, take_part: bool) -> None:
    """Keep just enough pieces in flight to occupy the pool, so that memory stays bounded.

    This process can take part as one more worker, which saves starting one.
    """
    waiting = deque(pieces)
    running: dict[Future[Returned], Piece] = {}
    while waiting or running:
        with pool.faults():
            slots = pool.size()
            while len(waiting) > take_part and len(running) < (2 * slots if len(waiting) > 2 * slots else slots):
                piece = waiting.popleft()
                running[pool.submit(piece)] = piece
        if take_part and waiting:
            piece = waiting.popleft()
            finished(piece, run_piece(piece))
        for future in wait(running, 0 if take_part and waiting else 1, FIRST_COMPLETED).done:
            with pool.faults():
                returned = future.result()
            finished(running.pop(future), arrays_of(returned))


@contextmanager
def _local(workers: int) -> Iterator[Pool]:
    """Loky starts fresh interpreters, and unlike multiprocessing it needs no guard in the user's script."""
    executor = loky.ProcessPoolExecutor(workers, initializer=_follow, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        yield Pool(partial(executor.submit, attempt), lambda: workers, _local_faults)
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def _local_faults() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise InputError(
            "a worker process died. Finished pieces are kept: run the study again to resume, "
            "with fewer workers if memory ran out."
        ) from error
    except pickle.PicklingError as error:
        raise InputError(
            "a procedure or model holds something that cannot be sent to a worker. Use one worker."
        ) from error


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, however that happens."""

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
