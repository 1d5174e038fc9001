"""Refusing an edit that the engine would overwrite or ignore."""

from dataclasses import dataclass
from itertools import takewhile
from operator import attrgetter
from typing import Any

import numpy as np


def forwarded(path: str, cure: str = "Change the scenario instead.", doc: str | None = None) -> Any:
    """An attribute that is read from this dotted path, and cannot be set."""

    def refuse(owner: object, _value: object) -> None:
        raise AttributeError(f"{type(owner).__name__}.{path.rpartition('.')[2].lstrip('_')} cannot be set. {cure}")

    return property(attrgetter(path), refuse, doc=doc or "")


def shown(path: str, cure: str) -> Any:
    """As `forwarded`, for an array of the engine's, which cannot be edited in place either."""
    return forwarded(path, cure).getter(lambda owner: frozen(attrgetter(path)(owner)))


@dataclass
class _SetOnce:
    """An attribute that keeps its first value. Since it has no `__get__`, reading it costs nothing extra."""

    cure: str = "Change the scenario instead."

    def __set_name__(self, _kind: type, name: str) -> None:
        self.name = name

    def __set__(self, owner: object, value: object) -> None:
        if self.name in vars(owner):
            raise AttributeError(f"{type(owner).__name__}.{self.name} cannot be set. {self.cure}")
        vars(owner)[self.name] = value


set_once: Any = _SetOnce


def frozen(values: np.ndarray) -> np.ndarray:
    values = values.copy()
    values.flags.writeable = False
    return values


def overrides(kind: type, base: type, method: str) -> bool:
    return getattr(kind, method) is not getattr(base, method)


def is_users(kind: type) -> bool:
    return not kind.__module__.startswith("spatial_redfish.")


def has_users_code(kind: type) -> bool:
    """Whether a user has added or overridden a method."""
    added = takewhile(lambda each: not each.__module__.startswith("mesa."), kind.__mro__)
    return any(callable(value) for each in filter(is_users, added) for value in vars(each).values())
