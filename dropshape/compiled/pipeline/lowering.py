"""Terse LLVM code for what kernels do most: elements, operators, loops over ranges, and calls of each other.

It means what numba's own does, in a half of the instructions. Whatever is not met here is left to numba.
"""

import operator
from collections import Counter
from functools import cache
from typing import Any

from llvmlite import ir as llvm
from numba import types
from numba.core import analysis, cgutils, ir, lowering
from numba.core.runtime.context import NRTContext
from numba.extending import intrinsic

from dropshape.compiled.blocks import CACHE_LINE
from dropshape.compiled.kinds import members
from dropshape.compiled.lanes import LanesType

_INT64 = llvm.IntType(64)
_operations: dict[Any, Any] = {}  # by operator and types


@cache
def _counted_parts(kind: Any) -> tuple[tuple[int, ...], ...] | None:
    """The paths, within such a value, to the counters of its arrays. None for a kind that is not known here."""
    if isinstance(kind, types.Array):
        return ((0,),)
    if isinstance(kind, types.BaseTuple):
        parts = [_counted_parts(member) for member in members(kind)]
        return None if None in parts else tuple((k, *path) for k, part in enumerate(parts) for path in part or ())
    uncounted = types.Number | types.Boolean | types.Callable | types.Module | types.RangeType | types.RangeIteratorType
    if isinstance(kind, types.Pair):
        return () if isinstance(kind.first_type, uncounted) else None
    return () if isinstance(kind, uncounted | LanesType) else None


class Counting(NRTContext):
    def get_meminfos(self, builder: Any, kind: Any, value: Any) -> Any:
        if (paths := _counted_parts(kind)) is None:
            return super().get_meminfos(builder, kind, value)
        return [(kind, builder.extract_value(value, list(path))) for path in paths]


class WholeArguments:
    """Passes each argument as one value, where numba would take a tuple apart and put it together again."""

    def __init__(self, context: Any, kinds: Any) -> None:
        self.argument_types = tuple(map(context.get_value_type, kinds))

    def as_arguments(self, _: Any, values: Any) -> Any:
        return list(values)

    from_arguments = as_arguments

    def assign_names(self, *_: Any) -> None:
        pass


class Lower(lowering.Lower):
    def lower_function_body(self) -> Any:
        assigned = Counter(one.target.name for block in self.blocks.values() for one in block.find_insts(ir.Assign))
        self._constant = {name for name, times in assigned.items() if times == 1}
        self._values: dict[str, tuple[Any, int]] = {}  # of those, with the block that gives each
        self._labels = {id(block): label for label, block in self.blocks.items()}
        self._dominators = analysis.compute_cfg_from_blocks(self.blocks).dominators()
        return super().lower_function_body()

    def lower_block(self, block: Any) -> None:
        self._label = self._labels[id(block)]
        self.pre_block(block)
        for statement in block.body:
            self.loc = statement.loc
            if isinstance(statement, ir.Assign):
                self._assign(statement.target.name, self.lower_assign(self.typeof(statement.target.name), statement))
            elif not isinstance(statement, ir.Del) or self._is_counted(statement.value):
                self.lower_inst(statement)
        self.post_block(block)

    def _assign(self, name: str, value: Any) -> None:
        if name in self._singly_assigned_vars or self._is_counted(name):
            self.storevar(value, name)
        else:
            self._alloca_var(name, self.typeof(name))
            self.builder.store(value, self.getvar(name))
        if name in self._constant:
            self._values[name] = value, self._label

    def loadvar(self, name: str) -> Any:
        """LLVM takes long to see through loads of a whole tuple or array, so one that cannot differ is spared."""
        value, label = self._values.get(name, (None, None))
        return value if label in self._dominators[self._label] else super().loadvar(name)

    def alloca_lltype(self, name: str, kind: Any, datamodel: Any = None) -> Any:
        return cgutils.alloca_once(self.builder, kind, name=name)

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        builder = self.builder
        if expr.op in ("pair_first", "pair_second") and _counted_parts(resty) == ():
            return builder.extract_value(self.loadvar(expr.value.name), int(expr.op == "pair_second"))
        if expr.op == "getiter" and self.typeof(expr.value.name) == types.range_state64_type:
            start, stop, step = cgutils.unpack_tuple(builder, self.loadvar(expr.value.name), 3)
            counter = cgutils.alloca_once_value(builder, start)
            return cgutils.make_anonymous_struct(builder, [counter, stop, step, counter])
        if expr.op == "iternext" and self.typeof(expr.value.name) == types.range_iter64_type:
            counter, stop, step = cgutils.unpack_tuple(builder, self.loadvar(expr.value.name), 3)
            builder.store(builder.add(value := builder.load(counter), step, flags=["nsw"]), counter)
            rising, below, above = map(builder.icmp_signed, "><>", (step, value, value), (_INT64(0), stop, stop))
            return cgutils.make_anonymous_struct(builder, [value, builder.select(rising, below, above)])
        return super().lower_expr(resty, expr)

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        return self.context.cast(self.builder, self.builder.load(address), signature.return_type, resty)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(target, index)) is None:
            return super().lower_setitem(target, index, value, signature)
        return self.builder.store(self._value(value, signature.args[0].dtype), address)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        if op is operator.pow:  # it has quicker code for a constant
            return super().lower_binop(resty, expr, op)
        signature, context = self.fndesc.calltypes[expr], self.context
        if (op, signature) not in _operations:
            function = context.typing_context.resolve_value_type(op)
            _operations[op, signature] = function, function.get_call_type(context.typing_context, signature.args, {})
        operands = list(map(self._value, (expr.lhs, expr.rhs), signature.args))
        result = context.get_function(*_operations[op, signature])(self.builder, operands)
        return context.cast(self.builder, result, signature.return_type, resty)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        called, signature = self.typeof(expr.func.name), self.fndesc.calltypes[expr]
        if not isinstance(called, types.Dispatcher):
            return super().lower_call(resty, expr)
        callee = self.library.link(called.dispatcher.for_kernels(signature.args), signature.args)
        values = self.fold_call_args(called, signature, expr.args, expr.vararg, expr.kws)
        result = self.context.call_internal(self.builder, callee, signature, values)
        return self.context.cast(self.builder, result, signature.return_type, resty)

    def _is_counted(self, name: str) -> bool:
        return bool(self.context.enable_nrt) and _counted_parts(self.typeof(name)) != ()

    def _value(self, variable: Any, wanted: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), wanted)

    def _address(self, array: Any, index: Any) -> Any:
        """Of one element of a plain array; None for anything else."""
        builder, kind, index_kind = self.builder, self.typeof(array.name), self.typeof(index.name)
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = members(index_kind)
        is_plain = isinstance(kind, types.Array) and kind.layout == "C" and isinstance(kind.dtype, types.Number)
        if not (is_plain and len(kinds) == kind.ndim and all(isinstance(one, types.Integer) for one in kinds)):
            return None
        if self.context.enable_boundscheck:
            return None
        array, index, offset = self.loadvar(array.name), self.loadvar(index.name), None
        field = self.context.data_model_manager[kind].get_field_position
        for axis, one in enumerate(kinds):
            place = self.context.cast(
                builder, builder.extract_value(index, axis) if is_tuple else index, one, types.intp
            )
            size = builder.extract_value(array, [field("shape"), axis])
            if one.signed and getattr(one, "literal_value", -1) < 0:
                place = builder.select(builder.icmp_signed("<", place, _INT64(0)), builder.add(place, size), place)
            offset = builder.add(builder.mul(offset, size, flags=["nsw"]), place, flags=["nsw"]) if axis else place
        return builder.gep(builder.extract_value(array, field("data")), [offset], inbounds=True)


@intrinsic
def empty(_: Any, *given: Any) -> Any:
    """`np.empty(shape)` or `np.empty(shape, dtype)`. A negative size counts as 0."""
    shape, is_tuple = given[0], isinstance(given[0], types.BaseTuple)
    kind = types.Array(given[1].instance_type if given[1:] else types.float64, len(members(shape)), "C")

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        value, element = builder.extract_value(values[0], 0), context.get_data_type(kind.dtype)
        each = zip(cgutils.unpack_tuple(builder, value) if is_tuple else [value], members(shape), strict=True)
        sizes = [context.cast(builder, size, one, types.intp) for size, one in each]
        sizes = [builder.select(builder.icmp_signed("<", size, _INT64(0)), _INT64(0), size) for size in sizes]
        strides = [_INT64(context.get_abi_sizeof(element))]
        for size in reversed(sizes):
            strides.insert(0, builder.mul(strides[0], size))
        counter = context.nrt.meminfo_alloc_aligned(builder, strides[0], CACHE_LINE)
        data = builder.bitcast(context.nrt.meminfo_data(builder, counter), element.as_pointer())
        fields = counter, cgutils.voidptr_t(None), builder.udiv(strides[0], strides[-1]), strides[-1], data
        tables = cgutils.pack_array(builder, sizes), cgutils.pack_array(builder, strides[1:])
        return cgutils.make_anonymous_struct(builder, [*fields, *tables], context.get_value_type(kind))

    return kind(types.StarArgTuple.from_types(given)), emit
