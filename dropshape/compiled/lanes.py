"""Eight numbers at once, for kernels: the processor's vector instructions, written as ordinary arithmetic.

Lanes hold 32-bit or 64-bit floats, 32-bit integers, or truths. They mix with plain numbers as NumPy's arrays do, and
come from arrays through `blocks.py`. LLVM splits them to suit any processor. A variable keeps one kind of lanes, so a
sum starts from `as_double(0)`.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
Lanes: TypeAlias = Any  # in annotations
INT32 = ir.IntType(32)
_ELEMENTS = {
    types.boolean: ir.IntType(1),
    types.int32: INT32,
    types.float32: ir.FloatType(),
    types.float64: ir.DoubleType(),
}
_RANKS = list(_ELEMENTS)


class LanesType(types.Type):
    def __init__(self, dtype: Any, width: int = LANES) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"lanes({dtype}, {width})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(_ELEMENTS[self.dtype], self.width)


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


def _common(*kinds: Any) -> LanesType | None:
    """A plain number takes the lanes' precision, but a float makes floats of integers."""
    lanes = [kind for kind in kinds if isinstance(kind, LanesType)]
    if not (lanes and all(isinstance(kind, LanesType | types.Number | types.Boolean) for kind in kinds)):
        return None
    rank = max(_RANKS.index(kind.dtype) for kind in lanes)
    if rank < _RANKS.index(types.float32) and any(isinstance(kind, types.Float) for kind in kinds):
        rank = _RANKS.index(types.float32)
    return LanesType(_RANKS[rank], max(kind.width for kind in lanes))


def picked(builder: Any, vector: Any, places: Any, second: Any = None) -> Any:
    """The vector's elements at these places, which count on into `second`."""
    places = list(places)
    return builder.shuffle_vector(vector, second or vector, ir.Constant(ir.VectorType(INT32, len(places)), places))


def in_every_lane(builder: Any, value: Any, width: int) -> Any:
    alone = builder.insert_element(ir.Constant(ir.VectorType(value.type, 1), None), value, INT32(0))
    return picked(builder, alone, [0] * width)


def converted(context: Any, builder: Any, given: Any, wanted: Any, value: Any) -> Any:
    if not isinstance(wanted, LanesType):
        return context.cast(builder, value, given, wanted)
    if not isinstance(given, LanesType):
        return in_every_lane(builder, context.cast(builder, value, given, wanted.dtype), wanted.width)
    if given.width != wanted.width:
        value = picked(builder, value, [lane % given.width for lane in range(wanted.width)])
    if given.dtype == wanted.dtype:
        return value
    if given.dtype == types.boolean:
        way = "zext" if wanted.dtype == types.int32 else "uitofp"
    elif types.int32 in (given.dtype, wanted.dtype):
        way = "sitofp" if given.dtype == types.int32 else "fptosi"
    else:
        way = "fpext" if wanted.dtype == types.float64 else "fptrunc"
    return getattr(builder, way)(value, wanted.vector)


def call_llvm(builder: Any, name: str, returns: Any, *values: Any) -> Any:
    kind = ir.FunctionType(returns, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}"), values)


def llvm_name(vector: Any) -> str:
    return f"v{vector.count}{vector.element.intrinsic_name}"


def _operator(functions: tuple[Any, ...], on_floats: str, on_integers: str, *more: str) -> None:
    """`more` is the sign of a comparison."""

    def typed(left: Any, right: Any) -> Any:
        kind = _common(left, right)
        if kind and not (on_floats if isinstance(kind.dtype, types.Float) else on_integers):
            return None
        return LanesType(types.boolean, kind.width) if kind and more else kind

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind: Any = _common(*signature.args)
        operands = (
            converted(context, builder, one, kind, value) for value, one in zip(values, signature.args, strict=True)
        )
        return getattr(builder, on_floats if isinstance(kind.dtype, types.Float) else on_integers)(*more, *operands)

    for function in functions:
        type_callable(function)(lambda _: typed)
        for kinds in ((LanesType, LanesType), *_WITH_NUMBERS):
            lower_builtin(function, *kinds)(emit)


_WITH_NUMBERS = [pair for one in (types.Number, types.Boolean) for pair in ((LanesType, one), (one, LanesType))]
_operator((operator.add, operator.iadd), "fadd", "add")
_operator((operator.sub, operator.isub), "fsub", "sub")
_operator((operator.mul, operator.imul), "fmul", "mul")
_operator((operator.truediv,), "fdiv", "")
_operator((operator.and_, operator.iand), "", "and_")
_operator((operator.or_, operator.ior), "", "or_")
_operator((operator.lshift,), "", "shl")
_operator((operator.rshift,), "", "lshr")
_operator((operator.lt,), "fcmp_ordered", "icmp_signed", "<")
_operator((operator.le,), "fcmp_ordered", "icmp_signed", "<=")
_operator((operator.gt,), "fcmp_ordered", "icmp_signed", ">")
_operator((operator.ge,), "fcmp_ordered", "icmp_signed", ">=")
_operator((operator.eq,), "fcmp_ordered", "icmp_signed", "==")


def _unary(function: Any, emit: Callable[[Any, Any], Any]) -> None:
    type_callable(function)(lambda _: lambda kind: kind if isinstance(kind, LanesType) else None)
    lower_builtin(function, LanesType)(lambda _, builder, __, values: emit(builder, values[0]))


def _by_llvm(name: str) -> Callable[[Any, Any], Any]:
    return lambda builder, value: call_llvm(builder, f"{name}.{llvm_name(value.type)}", value.type, value)


_unary(abs, _by_llvm("fabs"))
_unary(operator.neg, lambda builder, value: builder.fneg(value))
_unary(operator.invert, lambda builder, value: builder.not_(value))


def _function(emit: Callable[[Any, Any], Any], returns: Callable[[LanesType], Any] = lambda kind: kind) -> Any:
    return intrinsic(lambda _, kind: (returns(kind)(kind), lambda _, builder, __, values: emit(builder, values[0])))


def _conversion(dtype: Any) -> Any:
    """It also puts a plain number into every lane."""

    def convert(_: Any, kind: Any) -> Any:
        wanted = LanesType(dtype, getattr(kind, "width", LANES))
        return wanted(kind), lambda context, builder, _, values: converted(context, builder, kind, wanted, values[0])

    return intrinsic(convert)


def _bits_as(dtype: Any) -> Any:
    return _function(lambda builder, value: builder.bitcast(value, LanesType(dtype).vector), lambda _: LanesType(dtype))


def _better(sign: str, builder: Any, first: Any, second: Any) -> Any:
    is_integer = isinstance(getattr(first.type, "element", first.type), ir.IntType)
    compare = builder.icmp_signed if is_integer else builder.fcmp_ordered
    return builder.select(compare(sign, second, first), second, first)


def _extreme(sign: str) -> Any:
    """As Python's own: the first stays unless another beats it, so a NaN that comes later is passed over."""

    def extreme(typing: Any, *given: Any) -> Any:
        kind = _common(*given) or typing.unify_types(*map(types.unliteral, given))

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            each = (
                converted(context, builder, one, kind, builder.extract_value(values[0], k))
                for k, one in enumerate(given)
            )
            return reduce(lambda best, one: _better(sign, builder, best, one), each)

        return kind(types.StarArgTuple.from_types(given)), emit

    return intrinsic(extreme)


def _over_lanes(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """Gives a plain number: a 64-bit one, for any but truths."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        (value,), (kind,) = values, signature.args
        while (half := value.type.count // 2) > 0:
            value = combine(builder, picked(builder, value, range(half)), picked(builder, value, range(half, 2 * half)))
        return context.cast(builder, builder.extract_element(value, INT32(0)), kind.dtype, signature.return_type)

    plain = {types.boolean: types.boolean, types.int32: types.int64}
    return intrinsic(lambda _, kind: (plain.get(kind.dtype, types.float64)(kind), emit))


@intrinsic
def _where(_: Any, truths: Any, chosen: Any, otherwise: Any) -> Any:
    """Of two plain numbers it makes 32-bit lanes."""
    kind = _common(LanesType(types.int32, truths.width), chosen, otherwise)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(
            values[0], *(converted(context, builder, signature.args[k], kind, values[k]) for k in (1, 2))
        )

    return kind(truths, chosen, otherwise), emit  # type: ignore[misc]


where: Any = _where
least, most = _extreme("<"), _extreme(">")
sqrt, floor = _function(_by_llvm("sqrt")), _function(_by_llvm("floor"))
as_single, as_double = _conversion(types.float32), _conversion(types.float64)
as_integer = _conversion(types.int32)  # toward 0. What NaN gives is undefined, so bound it with `least` and `most`.
bits_of, from_bits = _bits_as(types.int32), _bits_as(types.float32)
sum_of = _over_lanes(lambda builder, first, second: builder.fadd(first, second))
any_of = _over_lanes(lambda builder, first, second: builder.or_(first, second))
least_of = _over_lanes(lambda builder, first, second: _better("<", builder, first, second))
most_of = _over_lanes(lambda builder, first, second: _better(">", builder, first, second))
lane_numbers: Any = intrinsic(
    lambda _: (LanesType(types.int32)(), lambda *_: ir.Constant(ir.VectorType(INT32, LANES), list(range(LANES))))
)
