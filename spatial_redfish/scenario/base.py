"""What all settings share: strictness, and the kinds of number that recur."""

from collections.abc import Iterable
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetCoreSchemaHandler
from pydantic_core import SchemaValidator, core_schema

from spatial_redfish.errors import suggest


class Settings(BaseModel):
    """A table of settings. A field's docstring is its comment in `init` and in the manual."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class Misplaced(ValueError):
    """A fault that a check on a whole table found in one setting below it."""

    def __init__(self, path: str, message: str) -> None:
        super().__init__(message)
        self.path = path


def require_known(path: str, names: Iterable[str], known: Iterable[str], kind: str) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            raise Misplaced(path, f"there is no {kind} '{name}'. {suggest(name, choices)}")


def require_all(path: str, names: Iterable[str], known: Iterable[str], kind: str) -> None:
    given, choices = list(names), list(known)
    require_known(path, given, choices, kind)
    if missing := [name for name in choices if name not in given]:
        raise Misplaced(path, f"the {kind} '{missing[0]}' is missing. Add an entry for it.")


def require_whole(path: str, shares: Iterable[float]) -> None:
    if abs((total := sum(shares)) - 1) > 1e-3:
        raise Misplaced(path, f"the shares add up to {total:g}. Make them add up to 1.")


class OrList:
    """Marks `Number | list[Number]`, so that a fault is reported for the form that was written."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        one, many = (handler.generate_schema(each) for each in get_args(source))
        as_list = SchemaValidator({**many, "min_length": 1}, {"strict": True, "allow_inf_nan": False})

        def read(given: Any, otherwise: core_schema.ValidatorFunctionWrapHandler) -> Any:
            return as_list.validate_python(given) if isinstance(given, list) else otherwise(given)

        plain = core_schema.plain_serializer_function_ser_schema(lambda value: value)
        return core_schema.no_info_wrap_validator_function(read, one, serialization=plain)


def _ordered(span: list[Any]) -> list[Any]:
    if len(span) != 2 or span[0] > span[1]:
        raise ValueError(f"{span} is not a range. Write [first, last], with the smaller first.")
    return span


Positive = Annotated[float, Field(gt=0, le=1e12)]
NonNegative = Annotated[float, Field(ge=0, le=1e12)]
Share = Annotated[float, Field(ge=0, le=1)]
Spread = Annotated[float, Field(ge=0, le=5)]
Age = Annotated[int, Field(ge=1, le=1000)]
Span = Annotated[list[int], AfterValidator(_ordered)]
Interval = Annotated[list[float], AfterValidator(_ordered)]


def within(value: int, span: list[int] | None) -> bool:
    """Whether a year or an age is in an inclusive range; no range means all."""
    return span is None or span[0] <= value <= span[1]
