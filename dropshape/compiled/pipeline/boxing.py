"""Between Python's objects and a kernel's values, for the named tuples that kernels take and give."""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.pythonapi import NativeValue, PythonAPI

from dropshape.compiled.kinds import members


class Boxing(PythonAPI):
    def to_native_value(self, kind: Any, given: Any) -> Any:
        """The members of a tuple need no checks, since its type was told from them."""
        if not isinstance(kind, types.BaseTuple):
            return super().to_native_value(kind, given)
        values, errors = [], [ir.IntType(1)(0)]
        for k, member in enumerate(members(kind)):
            item = self.tuple_getitem(given, k)
            if member == types.float64:
                values.append(self.float_as_double(item))
            elif member == types.int64:
                values.append(self.long_as_longlong(item))
            else:
                values.append((native := self.to_native_value(member, item)).value)
                errors.append(native.is_error)
        return NativeValue(self.context.make_tuple(self.builder, kind, values), reduce(self.builder.or_, errors))

    def from_native_value(self, kind: Any, value: Any, environment: Any = None) -> Any:
        """A named tuple's own constructor is Python code, so `tuple.__new__` makes it."""
        if not isinstance(kind, types.BaseNamedTuple):
            return super().from_native_value(kind, value, environment)
        new, named = (
            self.unserialize(self.serialize_object(one)) for one in (tuple.__new__, vars(kind)["instance_class"])
        )
        plain = super().from_native_value(types.Tuple.from_types(members(kind)), value, environment)
        made = self.call_function_objargs(new, [named, plain])
        for reference in (new, named, plain):
            self.decref(reference)
        return made

    def unserialize(self, pickled: Any) -> Any:
        """It keeps the object, a class as a rule, which numba would look up through Python at every call."""
        kept = ir.GlobalVariable(self.module, self.pyobj, self.module.get_unique_name("unpickled"))
        kept.linkage, kept.initializer = "internal", self.pyobj(None)
        with self.builder.if_then(self.builder.icmp_unsigned("==", self.builder.load(kept), self.pyobj(None)), False):
            self.builder.store(super().unserialize(pickled), kept)
        self.incref(found := self.builder.load(kept))
        return found
