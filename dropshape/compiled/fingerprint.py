"""A name for all that decides a kernel's machine code: its own code, and every kernel and constant that it reaches.

Values are taken as numba takes them, when the kernel is first called. So a constant counts however it was imported or
computed, and an edit that leaves a kernel and what it uses alone does not compile it again.
"""

import hashlib
import zlib
from collections.abc import Iterator
from enum import EnumMeta
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = ("numpy", "numba", "math", "builtins")  # known by their versions
_known: dict[FunctionType, str] = {}


def fingerprint(value: Any) -> str:
    return hashlib.sha256(_describe(value, (), ()).encode()).hexdigest()


@cache
def checksum_of(folder: Path) -> str:
    """Of all the sources in it."""
    return f"{zlib.crc32(b''.join(source.read_bytes() for source in sorted(folder.rglob('*.py')))):08x}"


def _describe(value: Any, names: tuple[str, ...], within: tuple[Any, ...]) -> str:
    """`names` are the attributes that the code may ask for; `within` are the functions and modules on the way here."""

    def each(*parts: Any) -> str:
        return f"({','.join(_describe(part, names, within) for part in parts)})"

    if isinstance(value, ModuleType):
        if value in within or value.__name__.partition(".")[0] in _LIBRARIES:
            return value.__name__
        within = (*within, value)
        return each(value.__name__, *((name, vars(value)[name]) for name in names if name in vars(value)))
    if hasattr(value, "py_func"):
        return each(value.py_func, value.targetoptions)
    if isinstance(value, FunctionType) and value.__module__.partition(".")[0] not in _LIBRARIES:
        return _function(value, within)
    if isinstance(value, CodeType):
        layout = value.co_argcount, value.co_kwonlyargcount, value.co_varnames, value.co_names, value.co_freevars
        return each(value.co_code, value.co_exceptiontable, value.co_consts, layout)
    if isinstance(value, np.ndarray):
        return each(str(value.dtype), value.shape, value.strides, hashlib.sha256(value.tobytes()).digest())
    if isinstance(value, tuple | list):
        return each(type(value), *value)
    if isinstance(value, dict):
        return each(*sorted(value.items()))
    if isinstance(value, set | frozenset):
        return repr(sorted(map(each, value)))
    if isinstance(value, EnumMeta):
        return repr(list(value))
    if isinstance(value, type) and hasattr(value, "_field_defaults"):  # a named tuple
        return each(value.__module__, value.__qualname__, vars(value).get("_fields"), value._field_defaults)
    if hasattr(value, "__qualname__"):
        return f"{getattr(value, '__module__', '')}.{value.__qualname__}"
    if members := getattr(value, "types", None):  # numba's type of a tuple, whose text lacks the names of the fields
        return each(str(value), getattr(value, "instance_class", None), *members)
    return repr(value)


def _function(function: FunctionType, within: tuple[Any, ...]) -> str:
    name = f"{function.__module__}.{function.__qualname__}"
    if function in within:  # it calls itself
        return name
    if function not in _known:
        used = tuple(sorted(set(_all_names(function.__code__))))
        reached = [(key, function.__globals__[key]) for key in used if key in function.__globals__]
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        parts = name, function.__code__, function.__defaults__, function.__kwdefaults__, cells, reached
        text = _describe(parts, used, (function, *filter(callable, within)))
        _known[function] = hashlib.sha256(text.encode()).hexdigest()
    return _known[function]


def _all_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _all_names(constant)
