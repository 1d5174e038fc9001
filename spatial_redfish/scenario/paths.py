"""Addressing settings by dotted path, and turning a table of them into typed settings."""

from collections.abc import Callable, Iterator
from functools import cache
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import ValidationError

from spatial_redfish.errors import InputError, suggest
from spatial_redfish.scenario.at_age import is_at_age
from spatial_redfish.scenario.base import Misplaced, Settings
from spatial_redfish.scenario.life_history import Ogive
from spatial_redfish.scenario.traits import Trait

Keys = tuple[str, ...]
Table = dict[str, Any]
S = TypeVar("S", bound=Settings)
T = TypeVar("T", bound=Trait)


def _bare(annotation: Any) -> Any:
    """A type without its constraints and without `| None`."""
    if get_origin(annotation) is Annotated:
        return _bare(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return _bare(get_args(annotation)[0])
    return annotation


def is_settings(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Settings)


def is_table(kind: Any) -> bool:
    """Whether settings of this type merge key by key. Any other value is replaced whole."""
    return is_settings(kind) or (get_origin(kind) is dict and is_settings(_bare(get_args(kind)[1])))


def merges(kind: Any, value: Any) -> bool:
    """Values at age may stand in place of a curve, and are replaced whole."""
    return isinstance(value, dict) and is_table(kind) and not (kind is Ogive and is_at_age(value))


def child(kind: Any, key: str) -> Any:
    """The type of the setting `key` in a table of type `kind`; None if there is no such setting."""
    if is_settings(kind):
        return _bare(kind.model_fields[key].annotation) if key in kind.model_fields else None
    return _bare(get_args(kind)[1]) if get_origin(kind) is dict else None


def leaves(kind: Any, table: Table, above: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Every value in a table that is replaced whole, and every empty table."""
    for key, value in table.items():
        if value and merges(child(kind, key), value):
            yield from leaves(child(kind, key), value, (*above, key))
        else:
            yield (*above, key), value


def kind_at(kind: Any, keys: Keys) -> Any:
    for key in keys:
        kind = child(kind, key)
    return kind


@cache
def with_trait(kind: Any, trait: Any) -> dict[str, Any]:
    """The settings whose fields have this trait, by dotted path, in which * is any name."""

    def search(annotation: Any, path: str) -> Iterator[tuple[str, Trait]]:
        if isinstance(annotation, trait):
            yield from ((f"{path}.{part}".strip("."), annotation) for part in annotation.parts)
        elif get_origin(annotation) is dict:
            yield from search(get_args(annotation)[1], f"{path}.*")
        elif get_origin(annotation) in (Annotated, Union, UnionType):
            yield from (found for each in get_args(annotation) for found in search(each, path))
        elif is_settings(annotation):
            for name, field in annotation.model_fields.items():
                for each in (*field.metadata, field.annotation):
                    yield from search(each, f"{path}.{name}")

    return dict(search(kind, ""))


def trait_at(kind: type[Settings], trait: type[T], keys: Keys) -> T | None:
    """That of one setting, if it has it."""
    for path, found in with_trait(kind, trait).items():  # type: ignore[arg-type]
        parts = path.split(".")
        own = keys[: len(parts)] if found.reaches_below and parts[-1] == "*" else keys
        if len(own) == len(parts) and all(part in ("*", key) for part, key in zip(parts, own, strict=True)):
            return found
    return None


def get(table: Any, keys: Keys) -> Any:
    for key in keys:
        table = table.get(key) if isinstance(table, dict) else None
    return table


def put(table: Table, keys: Keys, value: Any) -> None:
    """Set a value, or remove it if it is None. Tables on the way are copied, so none is shared."""
    for key in keys[:-1]:
        table[key] = dict(table[key]) if isinstance(table.get(key), dict) else {}
        table = table[key]
    if value is None:
        table.pop(keys[-1], None)
    else:
        table[keys[-1]] = value


def expand(table: Table, path: str, kind: Any = None) -> list[Keys]:
    """The keys that a dotted path stands for, where * is every name that has the tables below it.

    Given the table's `kind`, a table that is there by default counts as there.
    """
    found: list[Keys] = [()]
    for part in path.split("."):
        if part == "*":
            tables = [(keys, get(table, keys)) for keys in found]
            found = [(*keys, name) for keys, names in tables if isinstance(names, dict) for name in names]
        else:
            found = [(*keys, part) for keys in found]
    return [keys for keys in found if "*" not in path or _exists(table, keys[:-1], kind)]


def _exists(table: Table, keys: Keys, kind: Any) -> bool:
    if get(table, keys) is not None:
        return True
    above = kind_at(kind, keys[:-1])
    field = above.model_fields.get(keys[-1]) if is_settings(above) else None
    return field is not None and isinstance(field.default, Settings) and _exists(table, keys[:-1], kind)


def validate(kind: type[S], table: Table, origin: Callable[[Keys], str]) -> S:
    """Typed settings, or one error that names the file (from `origin`), the place and the cure."""
    try:
        return kind.model_validate(table)
    except ValidationError as failure:
        errors = failure.errors()
        error = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
        keys = tuple(str(key) for key in error["loc"])
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, Misplaced):
            keys += tuple(cause.path.split("."))
        if cause is not None:
            message = str(cause)
        elif error["type"] == "extra_forbidden":
            message = f"there is no such setting. {suggest(keys[-1], kind_at(kind, keys[:-1]).model_fields)}"
        elif error["type"] == "missing":
            message = "this setting is missing. Add it, or extend a file that has it."
        else:
            wanted = "should be a table" if error["type"] == "model_type" else error["msg"]
            message = f"{wanted.replace('Input', 'the value')}, not {str(error['input'])[:60]!r}."
        raise InputError(f"{origin(keys)}: {'.'.join(keys)}: {message}") from None
