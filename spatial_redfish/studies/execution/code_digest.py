"""A digest of a user's function, class or object, which is the same in any process for as long as it is unchanged.

A pickle will not do: it holds line numbers, a random mark for each class, and sets in an order that varies.
"""

import dataclasses
import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
OF_THE_CLASS_MACHINERY = ("__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__", "_abc_impl")
OF_DATACLASSES = ("__dataclass_fields__", "__dataclass_params__", "__annotations__", "__slotnames__")


def digest(thing: Any) -> str:
    return hashlib.sha256(repr(_outline(thing, ())).encode()).hexdigest()


def _outline(thing: Any, above: tuple[int, ...]) -> Any:
    """Plain values whose text says what it does. `above` holds the identities of all that contains it."""
    if thing is None or isinstance(thing, str | bytes | int | float | complex | range | np.generic | Enum):
        return repr(thing)
    if id(thing) in above:
        return above.index(id(thing))
    inner = partial(_outline, above=(*above, id(thing)))
    if isinstance(thing, np.ndarray):
        return thing.shape, inner(thing.tolist()) if thing.dtype == object else hashlib.sha256(
            thing.tobytes()
        ).hexdigest()
    if isinstance(thing, list | tuple):
        return [inner(each) for each in thing]
    if isinstance(thing, set | frozenset):
        return sorted(repr(inner(each)) for each in thing)
    if isinstance(thing, Mapping):
        return sorted(repr((inner(key), inner(value))) for key, value in thing.items())
    if isinstance(thing, ModuleType):
        return thing.__name__
    if isinstance(thing, FunctionType | type) and not _is_users(thing):
        held = [] if isinstance(thing, type) else [getattr(thing, "__wrapped__", None), _closed_over(thing)]
        return thing.__module__, thing.__qualname__, inner(held)
    return inner(_parts(thing))


def _parts(thing: Any) -> Any:
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_consts, thing.co_names
    if isinstance(thing, FunctionType):
        names = set(_names(thing.__code__))
        used = {name: thing.__globals__[name] for name in names & thing.__globals__.keys()}
        modules = [x for x in used.values() if isinstance(x, ModuleType) and not _is_installed(x)]
        used |= {f"{x.__name__}.{name}": vars(x)[name] for x in modules for name in names & vars(x).keys()}
        return thing.__code__, thing.__defaults__, thing.__kwdefaults__, vars(thing), _closed_over(thing), used
    if isinstance(thing, type):
        left_out = OF_THE_CLASS_MACHINERY + OF_DATACLASSES + ("__repr__",) * dataclasses.is_dataclass(thing)
        return thing.__name__, thing.__bases__, {key: x for key, x in vars(thing).items() if key not in left_out}
    if isinstance(thing, MethodType):
        return thing.__func__, thing.__self__
    if isinstance(thing, property | staticmethod | classmethod):
        return [getattr(thing, name, None) for name in ("fget", "fset", "__func__")]
    if hasattr(thing, "py_func"):  # compiled by Numba
        return thing.py_func
    try:
        reduced = thing.__reduce_ex__(4)
    except (TypeError, AttributeError, RuntimeError):
        return type(thing), getattr(thing, "__dict__", None)
    return reduced if isinstance(reduced, str) else [list(x) if isinstance(x, Iterator) else x for x in reduced]


def _closed_over(function: FunctionType) -> list[Any]:
    found = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is not yet bound
            found.append(cell.cell_contents)
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_users(thing: FunctionType | type) -> bool:
    module = sys.modules.get(thing.__module__)
    return module is None or thing.__module__ == "__main__" or not _is_installed(module)


def _is_installed(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return module.__name__.partition(".")[0] == "spatial_redfish" or file is None or file.startswith(INSTALLED)
