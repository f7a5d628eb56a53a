"""Between arrays and lanes. A block stands as an array's last index, much as a slice does:

    for i in range(0, count, LANES):
        at = block(i, count)
        table[SQUARE, at] = table[X, at] * table[X, at]

Lanes of integers may stand as any index. Arrays must be C-contiguous, and no index is checked.
"""

import operator
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from dropshape.compiled.kinds import members
from dropshape.compiled.lanes import (
    INT32,
    LANES,
    LanesType,
    call_llvm,
    converted,
    in_every_lane,
    llvm_name,
    picked,
)

CACHE_LINE = 64  # bytes
Block = Any  # in annotations
_INT64 = ir.IntType(64)
_INTEGERS = LanesType(types.int32)


class _BlockType(types.Type):
    """Its value is its start, and how many elements the array has from there."""

    def __init__(self, width: int, is_whole: bool) -> None:
        self.width, self.is_whole = width, is_whole
        super().__init__(f"block({width}, {is_whole})")


@register_model(_BlockType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BlockType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_INT64, 2))


@intrinsic
def _block(_: Any, start: Any, stop: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [values[0], builder.sub(values[1], values[0])])

    return _BlockType(LANES, False)(types.int64, types.int64), emit


def _whole(width: int) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [values[0], _INT64(width)])

    return intrinsic(lambda _, start: (_BlockType(width, True)(types.int64), emit))


block: Any = _block  # (start, stop): lanes from `stop` on read as 0, and are not written
whole, wide = (
    _whole(LANES),
    _whole(4 * LANES),
)  # (start): the array must hold them all. Other lanes repeat to fit wide ones.


class _IndexType(types.Type):
    """An index with a block or lanes in it, which numba's own code for tuples must not be handed."""

    def __init__(self, given: Any) -> None:
        self.given: Any = getattr(given, "given", given)
        super().__init__(f"index({self.given})")

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.given else None


register_model(_IndexType)(lambda manager, kind: manager[kind.given])
lower_cast(types.Any, _IndexType)(lambda _, __, ___, ____, value: value)


def _parts(kind: Any) -> tuple[Any, ...]:
    return members(_IndexType(kind).given)


def _places(builder: Any, kind: Any, index: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, index) if isinstance(_IndexType(kind).given, types.BaseTuple) else [index]


def _lanes_at(array: Any, index: Any) -> LanesType | None:
    """What that index reads from that array, if it is one of ours."""
    parts = _parts(index)
    if not (isinstance(array, types.Array) and array.layout == "C" and len(parts) == array.ndim):
        return None
    if isinstance(parts[-1], _BlockType):
        return LanesType(array.dtype, parts[-1].width)
    return LanesType(array.dtype) if _INTEGERS in parts else None


def _addresses(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """From an array and an index: the address of a block, or one for each lane."""
    (kind, index_kind, *_), (array, index, *_) = kinds, values
    parts, model = _parts(index_kind), context.data_model_manager[kind]
    places, offset, by_lane, stride = _places(builder, index_kind, index), _INT64(0), None, _INT64(1)
    for axis in reversed(range(kind.ndim)):
        part, place = parts[axis], places[axis]
        if part == _INTEGERS:
            place = builder.mul(place, in_every_lane(builder, builder.trunc(stride, INT32), LANES))
            by_lane = builder.add(by_lane, place) if by_lane else place
        else:
            is_block = isinstance(part, _BlockType)
            place = builder.extract_value(place, 0) if is_block else context.cast(builder, place, part, types.int64)
            offset = builder.add(offset, builder.mul(place, stride))
        if axis:
            stride = builder.mul(stride, builder.extract_value(array, [model.get_field_position("shape"), axis]))
    first = builder.gep(builder.extract_value(array, model.get_field_position("data")), [offset])
    return _each_from(builder, first, by_lane) if by_lane else [first]


def _each_from(builder: Any, first: Any, offsets: Any) -> list[Any]:
    return [
        builder.gep(first, [builder.zext(builder.extract_element(offsets, INT32(k)), _INT64)]) for k in range(LANES)
    ]


def _load(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1)


def _gathered(builder: Any, addresses: list[Any], vector: Any) -> Any:
    lanes = ir.Constant(vector, None)
    for lane, address in enumerate(addresses):
        lanes = builder.insert_element(lanes, _load(builder, address, vector.element), INT32(lane))
    return lanes


def _masked(builder: Any, way: str, index_kind: Any, index: Any, address: Any, vector: Any) -> tuple[Any, ...]:
    """The name of LLVM's masked load or store for a block, then the address, its alignment and the mask."""
    left = builder.extract_value(_places(builder, index_kind, index)[-1], 1)
    left = in_every_lane(builder, builder.trunc(left, INT32), LANES)
    mask = builder.icmp_signed("<", ir.Constant(left.type, list(range(LANES))), left)
    address = builder.bitcast(address, vector.as_pointer())
    pointer = "p0" if str(address.type) == "ptr" else f"p0{llvm_name(vector)}"
    return f"masked.{way}.{llvm_name(vector)}.{pointer}", address, INT32(1), mask


@lower_builtin(operator.getitem, types.Array, _IndexType)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses, vector = _addresses(context, builder, signature.args, values), signature.return_type.vector
    if len(addresses) > 1:
        return _gathered(builder, addresses, vector)
    if _parts(signature.args[1])[-1].is_whole:
        return _load(builder, addresses[0], vector)
    name, *rest = _masked(builder, "load", signature.args[1], values[1], addresses[0], vector)
    return call_llvm(builder, name, vector, *rest, ir.Constant(vector, None))


@lower_builtin(operator.setitem, types.Array, _IndexType, types.Any)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (address,), kind = _addresses(context, builder, signature.args, values), _lanes_at(*signature.args[:2])
    lanes = converted(context, builder, signature.args[2], kind, values[2])
    if _parts(signature.args[1])[-1].is_whole:
        builder.store(lanes, builder.bitcast(address, lanes.type.as_pointer()), align=1)
    else:
        name, *rest = _masked(builder, "store", signature.args[1], values[1], address, lanes.type)
        call_llvm(builder, name, ir.VoidType(), lanes, *rest)
    return context.get_dummy_value()


@type_callable(operator.getitem)
def _reading(_: Any) -> Any:
    return lambda array, index: (kind := _lanes_at(array, index)) and kind(array, _IndexType(index))


@type_callable(operator.setitem)
def _writing(_: Any) -> Any:
    return lambda array, index, value: _lanes_at(array, index) and types.none(array, _IndexType(index), value)


def _joined(builder: Any, vectors: list[Any]) -> Any:
    while len(vectors) > 1:
        pairs = zip(vectors[::2], vectors[1::2], strict=True)
        vectors = [picked(builder, first, range(2 * first.type.count), second) for first, second in pairs]
    return vectors[0]


def _side_by_side(count: int) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = LanesType(signature.args[0].dtype, count).vector
        runs = _joined(
            builder, [_load(builder, at, run) for at in _addresses(context, builder, signature.args, values)]
        )
        return cgutils.pack_array(
            builder, [picked(builder, runs, range(k, count * LANES, count)) for k in range(count)]
        )

    return intrinsic(lambda _, array, index: (types.UniTuple(LanesType(array.dtype), count)(array, index), emit))


# (array, index): the lanes at that index, and those at the elements that follow. They cost little more than the first.
two_at, four_at = _side_by_side(2), _side_by_side(4)


@intrinsic
def _add_four_at(_: Any, array: Any, index: Any, four: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, given = LanesType(array.dtype), zip(four, cgutils.unpack_tuple(builder, values[2]), strict=True)
        added = _joined(builder, [converted(context, builder, one, kind, value) for one, value in given])
        for lane, address in enumerate(_addresses(context, builder, signature.args, values)):
            run = picked(builder, added, range(lane, 4 * LANES, LANES))
            run = builder.fadd(run, _load(builder, address, run.type))
            builder.store(run, builder.bitcast(address, run.type.as_pointer()), align=1)

    return types.none(array, index, four), emit


def _words(builder: Any, data: Any, size: Any, wanted: Any) -> Any:
    last = in_every_lane(builder, builder.sub(builder.trunc(size, INT32), INT32(4)), LANES)
    within, threes = builder.select(builder.icmp_unsigned("<", wanted, last), wanted, last), last.type([3] * LANES)
    words = _gathered(builder, _each_from(builder, data, within), last.type)
    return builder.lshr(words, builder.shl(builder.and_(builder.sub(wanted, within), threes), threes))


def _spaced_words(builder: Any, data: Any, size: Any, start: Any, step: Any) -> Any:
    """Plain addresses cost half as much as those from lanes, but serve only well inside the array."""
    offsets = list(accumulate([step] * (LANES - 1), builder.add, initial=builder.and_(start, _INT64(2**32 - 1))))
    ends = (builder.icmp_unsigned("<=", end, builder.sub(size, _INT64(4))) for end in (offsets[0], offsets[-1]))
    words = cgutils.alloca_once(builder, _INTEGERS.vector)
    with builder.if_else(builder.and_(*ends), likely=True) as (inside, at_an_end):
        with inside:
            builder.store(_gathered(builder, [builder.gep(data, [at]) for at in offsets], _INTEGERS.vector), words)
        with at_an_end:
            first, apart = (in_every_lane(builder, builder.trunc(value, INT32), LANES) for value in (start, step))
            wanted = builder.add(first, builder.mul(apart, first.type(list(range(LANES)))))
            builder.store(_words(builder, data, size, wanted), words)
    return builder.load(words)


@intrinsic
def _words_at(_: Any, array: Any, offsets: Any, further: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        field = context.data_model_manager[array].get_field_position
        memory = builder.extract_value(values[0], field("data")), builder.extract_value(values[0], field("nitems"))
        if offsets == _INTEGERS:
            added = converted(context, builder, types.int64, offsets, values[2])
            return _words(builder, *memory, builder.add(values[1], added))
        start, step = cgutils.unpack_tuple(builder, values[1])
        return _spaced_words(builder, *memory, builder.add(start, values[2]), step)

    return _INTEGERS(array, offsets if offsets == _INTEGERS else types.UniTuple(types.int64, 2), types.int64), emit


def _prefetch(locality: int) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (address,) = _addresses(context, builder, signature.args, values)
        name = "prefetch.p0" if str(address.type) == "ptr" else "prefetch.p0i8"
        call_llvm(builder, name, ir.VoidType(), address, INT32(0), INT32(locality), INT32(1))

    return intrinsic(lambda _, array, index: (types.none(array, types.int64), emit))


add_four_at: Any = _add_four_at  # (array, index, four lanes): adds them to what `four_at` would read, lane after lane
# (bytes, offsets, further): the four bytes from each unsigned offset plus `further`, as a little-endian integer. The
# offsets are lanes, or a start and a step. It never reads past the end.
words_at: Any = _words_at
# (bytes, index): asks the memory for that byte, and does not wait. Any index is harmless. What is fetched for one
# use is the first to leave the cache again.
prefetch, prefetch_for_one_use = _prefetch(3), _prefetch(0)
