"""A Dask cluster as a pool of workers."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import TYPE_CHECKING

from spatial_redfish.errors import InputError, require_extra
from spatial_redfish.version import __version__

if TYPE_CHECKING:
    from spatial_redfish.studies.execution.workers import Pool

CONNECT_SECONDS, FIRST_WORKER_SECONDS = 10, 120


@contextmanager
def connect(address: str) -> Iterator["Pool"]:
    """The scheduler gives the pieces of a worker that dies to the others."""
    distributed = require_extra("distributed", "cluster", "a scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler {address}: no answer. Start `dask scheduler`, and give the address that it prints."
        ) from error

    def installed_version() -> str:  # local, so that it travels by value to workers without the package
        try:
            from spatial_redfish import version
        except ImportError:
            return "none"
        return version.__version__

    with client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(f"scheduler {address}: it has no workers. Start `dask worker {address}`.") from error
        for worker, version in client.run(installed_version).items():
            if version != __version__:
                raise InputError(f"worker {worker}: its spatial-redfish is {version}. Install {__version__} there.")
        try:
            yield client.get_executor(pure=False), lambda: max(sum(client.nthreads().values()), 1)
        except (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError) as error:
            raise InputError(
                f"scheduler {address}: the cluster lost a piece ({type(error).__name__}). "
                "Finished pieces are kept: run the study again to resume."
            ) from error
