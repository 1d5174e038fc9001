"""Running pieces in this process or in worker processes."""

import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice

import loky
import psutil

from spatial_redfish.errors import InputError
from spatial_redfish.studies.pieces import Arrays, Piece, run_piece

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    return loky.cpu_count()


def run_pieces(pieces: Sequence[Piece], finished: Callable[[Piece, Arrays], None], workers: int) -> None:
    """Call `finished` with each piece and its arrays, in any order."""
    if (workers := min(workers, len(pieces))) <= 1:
        for piece in pieces:
            finished(piece, run_piece(piece))
        return
    with _local(workers) as executor:
        _feed(executor, lambda: workers, pieces, finished)


def _feed(
    executor: Executor,
    workers: Callable[[], int],
    pieces: Sequence[Piece],
    finished: Callable[[Piece, Arrays], None],
) -> None:
    """Keep just enough pieces in flight to occupy the workers, so that memory stays bounded."""
    waiting = iter(pieces)
    running: dict[Future[Arrays], Piece] = {}
    while True:
        for piece in islice(waiting, max(2 * workers() - len(running), 0)):
            running[executor.submit(run_piece, piece)] = piece
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            finished(running.pop(future), future.result())


@contextmanager
def _local(workers: int) -> Iterator[Executor]:
    """Loky starts fresh interpreters, and unlike multiprocessing it needs no guard in the user's script."""
    executor = loky.ProcessPoolExecutor(workers, initializer=_follow, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        yield executor
    except BrokenExecutor as error:
        raise InputError(
            "a worker process died. Finished pieces are kept: run the study again to resume, "
            "with fewer workers if memory ran out."
        ) from error
    except pickle.PicklingError as error:
        raise InputError("a procedure holds something that cannot be sent to a worker. Use one worker.") from error
    finally:
        executor.shutdown(kill_workers=True)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it ends, however that happens."""

    def watch() -> None:
        try:
            psutil.Process(parent).wait()
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
