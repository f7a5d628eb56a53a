"""On the first run, a second process compiles the kernels that will be needed last, and leaves them in the cache."""

import atexit
import sys
from typing import Any

from dropshape.compiled.kinds import kinds_in
from dropshape.processes import available_cores, start_python

_expected: list[Any] = []


def expect(*kernels: Any) -> None:
    """Name kernels whose annotations give their exact types, the last to be needed first."""
    _expected.extend(kernels)


def load_expected() -> None:
    """Load or compile them now."""
    for kernel in _expected:
        kernel.compile(kinds_in(kernel.py_func))


def start_helper() -> None:
    """Once this process has to compile. It never waits for the helper, and compiles whatever it does not find."""
    missing = [
        kernel for kernel in _expected if getattr(kernel._cache, "awaits", lambda _: False)(kinds_in(kernel.py_func))
    ]
    names = [f"{kernel.__module__}:{kernel.__name__}" for kernel in missing]
    if names and available_cores() > 1 and (helper := start_python(__name__, names)):
        atexit.register(helper.communicate)
        atexit.register(helper.kill)


if __name__ == "__main__":
    from pkgutil import resolve_name

    from dropshape.compiled import ahead

    kernels = list(map(resolve_name, sys.argv[1:]))
    ahead._expected.clear()  # so that it starts no helper of its own
    for one in kernels:
        one.compile(kinds_in(one.py_func))
