"""Eight neighbouring numbers of an array, which a kernel can treat as one.

In `for r in blocks(n)`, `values[i, r]` reads or writes eight numbers along the last axis, or as many as are left.
Arithmetic on them becomes the processor's vector instructions, and running sums stay in its registers, which the
compiler does not manage by itself for our short loops. No lane affects another, so results are those of a plain loop.

Numba's cache does not notice a change to this file: delete `__pycache__` after one.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending
from numba.core import cgutils, types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import lower_builtin, models, overload, register_jitable, register_model

WIDTH = 8
_VECTOR, _INT32 = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_MASKED = f"llvm.masked.{{}}.v{WIDTH}f64.p0"
_PLACE = ir.ArrayType(ir.IntType(64), 2)
intrinsic: Callable[..., Callable[..., Any]] = extending.intrinsic
Compiled = tuple[Any, Callable[..., Any]] | None


class _Lanes(types.Type):
    """The numbers themselves."""


class _Block(types.Type):
    """Their place: where they start, and how many numbers there are from there on."""


class _Blocks(types.SimpleIteratorType):
    """A loop over places."""


LANES, BLOCK = _Lanes("lanes"), _Block("block")
BLOCKS = _Blocks("blocks", BLOCK)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_Block)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PLACE))
register_model(_Blocks)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PLACE.as_pointer()))


@register_jitable
def aligned(shape: tuple[int, ...]) -> np.ndarray:
    """An empty array that starts on a line of the cache. Blocks that straddle two lines take twice as long."""
    size = 1
    for length in shape:
        size *= length
    spare = np.empty(size + WIDTH)
    start = (WIDTH - np.int64(spare.ctypes.data) // 8 % WIDTH) % WIDTH
    return spare[start : start + size].reshape(shape)


@register_jitable
def aligned_zeros(shape: tuple[int, ...]) -> np.ndarray:
    found = aligned(shape)
    found.fill(0.0)
    return found


def on_huge_pages(shape: tuple[int, ...]) -> np.ndarray:
    """As `aligned`, for an array that kernels sweep again and again. NumPy asks for huge pages only from 4 MB up."""
    size, page = math.prod(shape), 2**21
    if 8 * size < page / 2:
        return aligned(shape)
    spare = np.empty(size + 2 * page // 8)
    start = -spare.ctypes.data % page // 8
    return spare[start : start + size].reshape(shape)


def aligned_copy(values: np.ndarray) -> np.ndarray:
    found = aligned(values.shape)
    found[...] = values
    return found


@intrinsic
def blocks(_typing: Any, length: Any) -> Compiled:
    """Those of an axis of this length, in order."""

    def compiled(_context: Any, build: Any, _sign: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(build, cgutils.pack_array(build, [values[0].type(0), values[0]]))

    return BLOCKS(types.int64), compiled


@lower_builtin("iternext", BLOCKS)
@iternext_impl(RefType.UNTRACKED)
def _next_block(_context: Any, build: Any, _sign: Any, values: Any, result: Any) -> None:
    block = build.load(values[0])
    start, count = cgutils.unpack_tuple(build, block, 2)
    result.set_valid(build.icmp_signed(">", count, count.type(0)))
    result.yield_(block)
    step = count.type(WIDTH)
    build.store(cgutils.pack_array(build, [build.add(start, step), build.sub(count, step)]), values[0])


@intrinsic
def lanes(_typing: Any, value: Any) -> Compiled:
    """A number in every lane."""
    return LANES(value), lambda context, build, sign, values: _spread(context, build, values[0], sign.args[0])


def _spread(context: Any, build: Any, value: Any, kind: Any) -> Any:
    return value if kind == LANES else _repeated(build, context.cast(build, value, kind, types.float64))


def _repeated(build: Any, value: Any) -> Any:
    first = build.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, _INT32(0))
    return build.shuffle_vector(first, first, ir.VectorType(_INT32, WIDTH)(None))


def _locate(context: Any, build: Any, sign: Any, values: Any) -> tuple[Callable[[Any], Any], Any]:
    """The address of each lane of an array's block, and how many numbers are left."""
    array = context.make_array(sign.args[0])(context, build, values[0])
    *places, last = cgutils.unpack_tuple(build, values[1])
    places = [context.cast(build, x, kind, types.intp) for x, kind in zip(places, sign.args[1], strict=False)]
    start, count = cgutils.unpack_tuple(build, last, 2)
    return lambda n: cgutils.get_item_pointer(
        context, build, sign.args[0], array, [*places, build.add(start, n)]
    ), count


def _call(build: Any, name: str, gives: Any, *given: Any) -> Any:
    kind = ir.FunctionType(gives, [each.type for each in given])
    return build.call(cgutils.get_or_insert_function(build.module, kind, name), given)


def _mask(build: Any, count: Any) -> Any:
    return build.icmp_signed("<", ir.VectorType(count.type, WIDTH)(list(range(WIDTH))), _repeated(build, count))


def _read(context: Any, build: Any, sign: Any, values: Any) -> Any:
    (address, count), array, found = _locate(context, build, sign, values), sign.args[0], _VECTOR(None)
    if not _is_plain(array):
        for n in map(count.type, range(WIDTH)):
            value = build.load(address(build.select(build.icmp_signed("<", n, count), n, n.type(0))))
            found = build.insert_element(found, context.cast(build, value, array.dtype, types.float64), n)
        return found
    pointer, result = build.bitcast(address(count.type(0)), _VECTOR.as_pointer()), cgutils.alloca_once(build, _VECTOR)
    with build.if_else(build.icmp_signed(">=", count, count.type(WIDTH)), likely=True) as (whole, short):
        with whole:
            build.store(build.load(pointer, align=8), result)
        with short:
            build.store(
                _call(build, _MASKED.format("load"), _VECTOR, pointer, _INT32(8), _mask(build, count), found), result
            )
    return build.load(result)


def _write(context: Any, build: Any, sign: Any, values: Any) -> Any:
    (address, count), new = _locate(context, build, sign, values), _spread(context, build, values[2], sign.args[2])
    pointer = build.bitcast(address(count.type(0)), _VECTOR.as_pointer())
    with build.if_else(build.icmp_signed(">=", count, count.type(WIDTH)), likely=True) as (whole, short):
        with whole:
            build.store(new, pointer, align=8)
        with short:
            _call(build, _MASKED.format("store"), ir.VoidType(), new, pointer, _INT32(8), _mask(build, count))
    return context.get_dummy_value()


def _is_plain(array: Any) -> bool:
    return bool(array.layout == "C" and array.dtype == types.float64)


@intrinsic
def _get(_typing: Any, array: Any, index: Any) -> Compiled:
    return (LANES(array, index), _read) if array.ndim == len(index) else None


@intrinsic
def _put(_typing: Any, array: Any, index: Any, value: Any) -> Compiled:
    return (types.none(array, index, value), _write) if array.ndim == len(index) and _is_plain(array) else None


@intrinsic
def streamed(_typing: Any, array: Any, index: Any) -> Compiled:
    """`array[index]`, which also has a later block fetched. The processor cannot foresee so many rows by itself."""

    def compiled(context: Any, build: Any, sign: Any, values: Any) -> Any:
        address, count = _locate(context, build, sign, values)
        ahead = build.bitcast(address(count.type(2 * WIDTH)), ir.IntType(8).as_pointer())  # harmless past the end
        _call(build, "llvm.prefetch.p0", ir.VoidType(), ahead, _INT32(0), _INT32(3), _INT32(1))
        return _read(context, build, sign, values)

    return (LANES(array, index), compiled) if array.ndim == len(index) else None


def _ends_in_block(index: Any) -> bool:
    return getattr(index, "types", ())[-1:] == (BLOCK,)


@overload(operator.getitem, strict=False)
def _getitem(array: Any, index: Any) -> Any:
    if index == BLOCK:
        return lambda array, index: _get(array, (index,))
    return (lambda array, index: _get(array, index)) if _ends_in_block(index) else None


@overload(operator.setitem, strict=False)
def _setitem(array: Any, index: Any, value: Any) -> Any:
    if index == BLOCK:
        return lambda array, index, value: _put(array, (index,), value)
    return (lambda array, index, value: _put(array, index, value)) if _ends_in_block(index) else None


def at(schedule: np.ndarray, age: int, r: Any) -> Any:
    """A value of a schedule, which is (age), or (age, replicate) if it differs between replicates."""
    return schedule[age] if schedule.ndim == 1 else schedule[age, r]


@overload(at, strict=False, inline="always")
def _at(schedule: Any, age: Any, r: Any) -> Any:
    return (lambda schedule, age, r: schedule[age]) if schedule.ndim == 1 else lambda schedule, age, r: schedule[age, r]


def at_cell(schedule: np.ndarray, age: int, cell: int, r: Any) -> Any:
    """As `at`, for a schedule that may also be (age, cell, replicate)."""
    return schedule[age, cell, r] if schedule.ndim == 3 else at(schedule, age, r)


@overload(at_cell, strict=False, inline="always")
def _at_cell(schedule: Any, age: Any, cell: Any, r: Any) -> Any:
    if schedule.ndim == 3:
        return lambda schedule, age, cell, r: schedule[age, cell, r]
    return lambda schedule, age, cell, r: at(schedule, age, r)


@intrinsic
def where_positive(_typing: Any, test: Any, yes: Any, no: Any) -> Compiled:
    """`yes` in the lanes where `test` is above zero, and `no` in the others."""

    def compiled(context: Any, build: Any, sign: Any, values: Any) -> Any:
        test, yes, no = (_spread(context, build, *each) for each in zip(values, sign.args, strict=True))
        return build.select(build.fcmp_ordered(">", test, _VECTOR(None)), yes, no)

    return LANES(test, yes, no), compiled


@intrinsic
def add_product(_typing: Any, total: Any, left: Any, right: Any) -> Compiled:
    """`total + left * right`, in one instruction if the processor has it."""

    def compiled(_context: Any, build: Any, _sign: Any, values: Any) -> Any:
        return _call(build, f"llvm.fmuladd.v{WIDTH}f64", _VECTOR, *values[1:], values[0])

    return LANES(LANES, LANES, LANES), compiled


@intrinsic
def block_at(_typing: Any, number: Any) -> Compiled:
    """The block with this number, which must be whole."""

    def compiled(_context: Any, build: Any, _sign: Any, values: Any) -> Any:
        width = values[0].type(WIDTH)
        return cgutils.pack_array(build, [build.mul(values[0], width), width])

    return BLOCK(types.int64), compiled


@intrinsic
def any_positive(_typing: Any, test: Any) -> Compiled:
    def compiled(_context: Any, build: Any, _sign: Any, values: Any) -> Any:
        bits = build.bitcast(build.fcmp_ordered(">", values[0], _VECTOR(None)), ir.IntType(WIDTH))
        return build.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(LANES), compiled


def _lane_by_lane(build: Any, name: str, *values: Any) -> Any:
    """A function of the C library."""
    found = _VECTOR(None)
    for n in map(_INT32, range(WIDTH)):
        value = _call(build, name, ir.DoubleType(), *(build.extract_element(each, n) for each in values))
        found = build.insert_element(found, value, n)
    return found


def _define_unary(function: Any, name: str) -> None:
    @intrinsic
    def apply(_typing: Any, value: Any) -> Compiled:
        return LANES(LANES), lambda _context, build, _sign, values: _lane_by_lane(build, name, *values)

    overload(function, strict=False)(lambda a: (lambda a: apply(a)) if a == LANES else None)


def _define(functions: list[Any], emit: Callable[[Any, Any, Any], Any]) -> None:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Compiled:
        def compiled(context: Any, build: Any, sign: Any, values: Any) -> Any:
            return emit(build, *(_spread(context, build, *each) for each in zip(values, sign.args, strict=True)))

        return LANES(left, right), compiled

    for function in functions:
        overload(function, strict=False)(lambda a, b: (lambda a, b: apply(a, b)) if LANES in (a, b) else None)


_define([operator.add, operator.iadd], lambda build, a, b: build.fadd(a, b))
_define([operator.sub, operator.isub], lambda build, a, b: build.fsub(a, b))
_define([operator.mul, operator.imul], lambda build, a, b: build.fmul(a, b))
_define([operator.truediv], lambda build, a, b: build.fdiv(a, b))
_define([max], lambda build, a, b: build.select(build.fcmp_ordered("<", a, b), b, a))
_define([min], lambda build, a, b: build.select(build.fcmp_ordered("<", b, a), b, a))
_define([operator.pow], lambda build, a, b: _lane_by_lane(build, "pow", a, b))
_define_unary(abs, "fabs")
for _name in ("exp", "expm1", "log"):
    _define_unary(getattr(math, _name), _name)
