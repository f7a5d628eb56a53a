"""Machine code on the disk: one file for each kernel and set of argument types, named by fingerprint, with a checksum.

A damaged file or a full disk costs a compilation, not the run. Only this module reaches into numba.
"""

import hashlib
import os
import pickle
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from dropshape.compiled.fingerprint import checksum_of, fingerprint
from dropshape.compiled.folders import cache_folders

_VERSIONS = sys.version, numba.__version__, llvmlite.__version__, np.__version__, checksum_of(Path(__file__).parent)
_CHECKSUM_BYTES = 32
# Named here, so that a numba which lacks one falls back to its own cache.
_reduce, _rebuild, _start_runtime = CompileResult._reduce, CompileResult._rebuild, rtsys.initialize


def attach_cache(dispatcher: Any) -> bool:
    """Whether the kernel now uses this cache."""
    if not isinstance(getattr(dispatcher, "_cache", None), NullCache):
        return False
    dispatcher._cache = _KernelCache(dispatcher)
    return True


class _KernelCache(NullCache):
    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for path in self._paths(sig):
            with suppress(Exception):
                content = path.read_bytes()
                checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    # Setting up the whole compiler, as numba does here, takes a third of a short run.
                    _start_runtime(target_context)
                    callees, compiled = pickle.loads(code)
                    if any(_load_callee(*callee) != symbol for *callee, symbol in callees):
                        continue  # LLVM would end the process for want of it
                    return _rebuild(target_context, *compiled)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            if not cres.library.has_dynamic_globals:  # such code holds addresses of this process
                callees = [
                    (callee.__module__, callee.__name__, not hasattr(callee, "twin"), kinds, _symbol(callee, kinds))
                    for callee, kinds in getattr(cres.library, "callees", ())
                ]
                code = dumps((callees, _reduce(cres)))
                any(_saved(path, hashlib.sha256(code).digest() + code) for path in self._paths(sig))

    def awaits(self, sig: Any) -> bool:
        """Whether this code is still to be saved, and could be."""
        paths = self._paths(sig)
        return not any(map(os.path.exists, paths)) and any(_is_writable(path.parent) for path in paths)

    def _paths(self, sig: Any) -> list[Path]:
        dispatcher = self._dispatcher
        processor = dispatcher.targetctx.codegen().magic_tuple()
        mark = fingerprint(
            (dispatcher, tuple(getattr(sig, "args", sig)), processor, _VERSIONS, os.environ.get("NUMBA_BOUNDSCHECK"))
        )
        return [folder / f"{dispatcher.py_func.__name__}-{mark[:24]}.kernel" for folder in cache_folders()]


def _load_callee(module: str, name: str, is_twin: bool, kinds: Any) -> str:
    callee = getattr(import_module(module), name)
    return _symbol(callee.twin if is_twin else callee, kinds)


def _symbol(kernel: Any, kinds: Any) -> str:
    """The name of its machine code, which this loads or compiles."""
    kernel.compile(kinds)
    return str(kernel.overloads[kinds].fndesc.mangled_name)


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return os.access(folder, os.W_OK)


def _saved(path: Path, content: bytes) -> bool:
    unfinished = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished.write_bytes(content)
        unfinished.replace(path)
    except OSError:
        with suppress(OSError):
            unfinished.unlink()
        return False
    return True
