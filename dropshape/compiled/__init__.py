"""The decorators for numba kernels, with a disk cache that is safe to rely on.

numba's own cache raises where no folder is writable, crashes on a damaged file, and misses edits to the kernels and
constants of other files. Ours is in `store.py`.
"""

import gc
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numpy as np

from dropshape.compiled.fingerprint import checksum_of
from dropshape.compiled.folders import cache_folders

try:
    import numba
    from numba.extending import intrinsic
except (ImportError, OSError) as error:
    if sys.platform != "win32" or "dll" not in str(error).lower():
        raise
    raise ImportError(
        "numba needs Microsoft's Visual C++ runtime (MSVCP140.dll): install "
        "https://aka.ms/vs/17/release/vc_redist.x64.exe and start again."
    ) from error


def _pipeline() -> dict[str, Any]:
    with suppress(ImportError, AttributeError):
        from dropshape.compiled.pipeline import Pipeline

        return {"pipeline_class": Pipeline}
    return {}


try:
    from dropshape.compiled.store import attach_cache

    _PIPELINE = _pipeline()
except (ImportError, AttributeError):  # a numba whose insides have moved
    _PIPELINE = {}

    def attach_cache(dispatcher: Any) -> bool:
        return False


Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

# NaN marks "not found" in kernels, so the fast-math flags that assume it away stay off.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "reassoc", "nsz"},
}
_CAN_BORROW = hasattr(getattr(sys.modules.get("numba.core.options"), "DefaultOptions", None), "_nrt")
_modules_with_kernels: set[str] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python or other kernels call. It is cached and releases the GIL."""
    # numba's own pipeline gives each caller a copy. Unless that is inlined, a process runs whichever it loaded first,
    # and the last digits depend on that.
    dispatcher = _dispatcher(function, forceinline=not _PIPELINE)
    if not attach_cache(dispatcher):
        return cast(Function, _plainly_cached(function))
    if _PIPELINE:  # an entry from Python can take longer to compile than the kernel, so other kernels call a twin
        twin = _dispatcher(function, no_cpython_wrapper=True, forceinline=False)
        attach_cache(twin)
        dispatcher.twin = twin
    return cast(Function, dispatcher)


def subkernel(function: Function) -> Function:
    """Compile a function that only kernels call. It becomes part of each caller."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def _dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    _modules_with_kernels.add(function.__module__)
    if _CAN_BORROW:
        options["_nrt"] = _makes_arrays(function)
    dispatcher = cast(Any, numba.njit)(no_cfunc_wrapper=True, **_OPTIONS, **_PIPELINE, **options)(function)

    def for_kernels(kinds: tuple[Any, ...]) -> Any:
        return dispatcher if kinds in dispatcher.overloads else getattr(dispatcher, "twin", dispatcher)

    def typed_call(given: Any, keywords: Any) -> Any:
        # numba would compile it again for every constant that another kernel passes to it.
        kinds = tuple(map(numba.types.unliteral, given))
        return type(dispatcher).get_call_template(for_kernels(kinds), kinds, keywords)

    dispatcher.for_kernels, dispatcher.get_call_template = for_kernels, typed_call
    return dispatcher


def _makes_arrays(function: Callable[..., Any]) -> bool:
    """Whether it calls `np.empty`, returns an array, or calls an earlier kernel that returns one.

    Any other only borrows its arrays, and counts no references to them. Counting is atomic, and can cost several
    times as much as a small kernel's work.
    """
    names = function.__code__.co_names
    callees = filter(None, (getattr(function.__globals__.get(name), "py_func", None) for name in names))
    return "empty" in names or any(map(returns_arrays, (function, *callees)))


def returns_arrays(function: Callable[..., Any]) -> bool:
    """By its annotation; with none, it may."""

    def holds_arrays(kind: Any) -> bool:
        fields = vars(kind).get("__annotations__", {}).values() if isinstance(kind, type) else get_args(kind)
        return kind is np.ndarray or any(map(holds_arrays, fields))

    return holds_arrays(function.__annotations__.get("return", np.ndarray))


@intrinsic
def _present(_: Any, maybe: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        value = context.make_helper(builder, maybe, values[0]).data
        context.nrt.incref(builder, maybe.type, value)
        return value

    return maybe.type(maybe), emit


# In a kernel: a result that has been seen not to be None. numba does not work that out from an `if`.
present: Callable[[Value | None], Value] = _present  # type: ignore[assignment]


def _plainly_cached(function: Callable[..., Any]) -> Any:
    """In numba's own cache, within a folder that changes with any of our sources."""
    config: Any = numba.config
    users_folder = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folders()[0] / checksum_of(Path(__file__).parent.parent))
    try:
        return _dispatcher(function, forceinline=True, cache=True)
    except RuntimeError:  # nowhere to write: compile in every process
        return _dispatcher(function, forceinline=True)
    finally:
        config.CACHE_DIR = users_folder


def _watch_the_compiler() -> None:
    """Say why the first run is slow, get help with it, and spare it the garbage collector's tenth of the time."""
    from numba.core import event

    class Watcher(event.Listener):
        said = False
        paused_for = None  # the outermost kernel being compiled; numba compiles on one thread at a time

        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__ not in _modules_with_kernels:
                return
            if not self.said:
                self.said = True
                logging.getLogger("dropshape").warning(
                    "dropshape is compiling for this computer. This takes some seconds, on the first run only."
                )
                from dropshape.compiled.ahead import start_helper

                start_helper()
            if gc.isenabled():
                self.paused_for = started.data["dispatcher"]
                gc.disable()

        def on_end(self, ended: Any) -> None:
            if ended.data["dispatcher"] is self.paused_for:
                self.paused_for = None
                gc.enable()

    event.register("numba:compile", Watcher())


with suppress(ImportError, AttributeError, ValueError):
    _watch_the_compiler()
