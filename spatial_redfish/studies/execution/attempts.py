"""Running a piece on a worker, so that an error in the piece is never taken for a fault of the worker."""

import pickle
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle

from spatial_redfish.studies.execution.pieces import Arrays, Piece, run_piece


class OnWorker(Exception):
    """Its text is the traceback there."""


@dataclass(frozen=True)
class Raised:
    """An error, in a form that always survives the journey."""

    pickles: list[bytes]
    """Of the error, the most faithful first."""
    summary: str
    trace: str

    def error(self) -> BaseException:
        for packed in self.pickles:
            with suppress(Exception):
                if _summary(found := pickle.loads(packed)) == self.summary:
                    return found
        return RuntimeError(self.summary)


Returned = Arrays | Raised


class Pool(NamedTuple):
    submit: Callable[[Piece], Future[Returned]]
    size: Callable[[], int]
    """How many pieces can run at once. It is asked every second, and may raise."""
    faults: Callable[[], AbstractContextManager[None]]
    """Puts the pool's own errors into words. Nothing else may run within it."""


def attempt(piece: Piece) -> Returned:
    try:
        return run_piece(piece)
    except (Exception, SystemExit) as error:
        pickles = []
        for form in (error, _Bare(error, vars(error)), _Bare(error, {})):
            with suppress(Exception):
                pickles.append(cloudpickle.dumps(form))
        return Raised(pickles, _summary(error), traceback.format_exc())


def arrays_of(returned: Returned) -> Arrays:
    """Raises what the piece raised."""
    if isinstance(returned, Raised):
        raise returned.error() from OnWorker(f"\n{returned.trace}")
    return returned


@dataclass(frozen=True)
class _Bare:
    """It unpickles as the error without calling its class, whose own arguments may not be its `args`."""

    error: BaseException
    attributes: dict[str, Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (type(self.error), self.error.args), self.attributes


def _made(kind: type[BaseException], args: tuple[Any, ...]) -> BaseException:
    return kind.__new__(kind, *args)


def _summary(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
