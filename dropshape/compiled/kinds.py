"""numba's types, from annotations: for kernels that are compiled before they are called, and for a quicker call."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numba import types

# C-contiguous arrays.
Row = Annotated[np.ndarray, types.Array(types.float64, 1, "C")]
Table = Annotated[np.ndarray, types.Array(types.float64, 2, "C")]
IntegerTable = Annotated[np.ndarray, types.Array(types.int64, 2, "C")]
Bytes = Annotated[np.ndarray, types.Array(types.uint8, 1, "C", readonly=True)]
_PLAIN = {float: types.float64, int: types.int64, bool: types.boolean}

Named = TypeVar("Named", bound=type)


def members(kind: Any) -> tuple[Any, ...]:
    """Of a tuple's type; any other is its own only member."""
    return tuple(kind.types if issubclass(type(kind), types.BaseTuple) else [kind])


def kind_of(annotation: Any) -> Any:
    if get_origin(annotation) is Annotated:
        return get_args(annotation)[1]
    if get_origin(annotation) is tuple:
        return types.BaseTuple.from_types([kind_of(member) for member in get_args(annotation)])
    return _PLAIN.get(annotation) or types.BaseTuple.from_types(kinds_in(annotation), annotation)


def kinds_in(annotated: Callable[..., Any]) -> tuple[Any, ...]:
    """Of a function's parameters, or a named tuple's fields."""
    hints = get_type_hints(annotated, include_extras=True)
    return tuple(kind_of(hint) for name, hint in hints.items() if name != "return")


def as_annotated(named: Named) -> Named:
    """Promise that such a named tuple always holds just what its annotations say. It loses `_asdict`.

    numba then takes its word, where it would look at every field's name and value at every call.
    """
    declared: Any = named
    declared._numba_type_, declared._asdict = kind_of(named), property()
    return named
