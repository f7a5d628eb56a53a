import gc
import os
import subprocess
import sys
from collections import namedtuple
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import pytest

import dropshape
from dropshape.compiled import ahead, returns_arrays, subkernel
from dropshape.compiled.fingerprint import fingerprint
from dropshape.compiled.kinds import kinds_in
from dropshape.render.look import Look
from dropshape.render.pendant import PendantScene, render_pendant
from dropshape.render.rim import Lamp

INNER = """from dropshape.compiled import kernel, subkernel
from limits import LIMIT
@kernel
def innermost(): return LIMIT
@subkernel
def inner(): return innermost()
"""
OUTER = "from dropshape.compiled import kernel\nfrom inner import inner\n@kernel\ndef outer(): return inner()\n"


@pytest.fixture
def run(tmp_path):
    def run(before=""):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        call = [sys.executable, "-c", f"{before}\nimport outer; print(outer.outer())"]
        done = subprocess.run(call, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        return (int(done.stdout), "compiling" in done.stderr) if done.stdout else done.stderr.splitlines()[-1]

    for name, source in (("outer", OUTER), ("inner", INNER), ("limits", "LIMIT = 1")):
        (tmp_path / f"{name}.py").write_text(source, encoding="utf-8")
    return run


def test_the_cache_is_used_and_survives_edits_and_damage(run, tmp_path):
    assert run() == (1, True)
    (tmp_path / "limits.py").write_text("LIMIT = 2", encoding="utf-8")
    assert run() == (2, True)
    for file in tmp_path.rglob("*.kernel"):
        content = file.read_bytes()
        at = content.index(b"\x7fELF" if sys.platform == "linux" else b"_ZN") + 64
        file.write_bytes(content[:at] + bytes(512) + content[at + 512 :])
    assert run() == (2, True)
    (tmp_path / "inner.py").write_text(f"# A comment changes no code.\n{INNER}", encoding="utf-8")
    assert run() == (2, False)


def test_a_kernel_whose_callee_has_left_the_cache_still_runs(run, tmp_path):
    assert run() == (1, True)
    (callee,) = tmp_path.rglob("innermost-*.kernel")
    callee.unlink()
    assert [run(), run()] == [(1, True), (1, False)]


def test_a_helper_compiles_what_is_expected_later(run, tmp_path):
    later = "from dropshape.compiled import ahead, kernel\n@kernel\ndef later(x: float) -> float: return 2 * x\n"
    (tmp_path / "later.py").write_text(f"{later}ahead.expect(later)", encoding="utf-8")
    waiting = """if True:
        import psutil, later, outer
        later.ahead.available_cores = lambda: 2
        outer.outer()
        (helper,) = psutil.Process().children()
        assert helper.wait(60) == 0
    """
    assert run(waiting.rstrip()) == (1, True)
    assert run("import later; assert later.later(1.5) == 3") == (1, False)


def test_the_annotations_of_expected_kernels_are_the_types_they_are_called_with():
    scene = PendantScene()
    assert dropshape.measure_pendant(render_pendant(scene, Look(lamp=Lamp(20))), **scene.settings).lamp_deg
    used = [kernel for kernel in ahead._expected if kernel.signatures]
    assert len(used) > 4
    assert [kernel.signatures for kernel in used] == [[kinds_in(kernel.py_func)] for kernel in used]


def test_a_numba_whose_insides_have_moved_uses_its_own_cache(run):
    moved = "import sys; sys.modules['dropshape.compiled.store'] = None"
    assert [run(moved), run(moved)] == [(1, True), (1, False)]


def test_a_windows_without_the_visual_c_runtime_is_told_so(run):
    lacking = """if True:
        import logging, pathlib, sys
        class Lacking:
            def find_spec(name, *_):
                if name == "numba":
                    sys.platform = "win32"
                    raise OSError("Could not find/load shared object file: llvmlite.dll")
        sys.meta_path.insert(0, Lacking)
    """
    assert "Visual C++ runtime" in run(lacking.rstrip())


def kernel_of(expression, **constants):
    scope = {"__name__": "kernels", **constants}
    exec(f"def f(x): return {expression}", scope)
    return subkernel(scope["f"])


def module(**constants):
    made = ModuleType("limits")
    vars(made).update(constants)
    return made


@pytest.mark.parametrize(
    "make",
    [
        lambda n: kernel_of(f"x + {n}"),
        lambda n: kernel_of("TABLE[x]", TABLE=np.r_[np.zeros(2000), n, np.zeros(2000)]),
        lambda n: kernel_of("limits.LOW", limits=module(LOW=(0.5, n))),
        lambda n: kernel_of("[inner(k) for k in x]", inner=kernel_of("LOW", LOW=n)),
        lambda n: kernel_of("Size(x, 1)", Size=namedtuple("Size", ["width", "height"][:: 3 - 2 * n])),
        lambda n: numba.typeof(namedtuple("Size", ["width", "height"][:: 3 - 2 * n])(1, 2.0)),
        lambda n: numba.typeof((namedtuple("Size", ["width", "height"][:: 3 - 2 * n])(1, 2), 0.5)),
    ],
    ids=["code", "table", "a module's constant", "a callee's constant", "fields", "an argument's fields", "nested"],
)
def test_the_fingerprint_follows_all_that_a_kernel_reaches(make):
    assert fingerprint(make(1)) == fingerprint(make(1)) != fingerprint(make(2))


def test_no_kernel_that_counts_no_references_is_handed_a_new_array():
    """It would never free it. Such a kernel must stand below its callee, where the decorator sees that."""
    root = Path(dropshape.__file__).parent
    sources = [path for path in root.rglob("*.py") if "kernel\ndef " in path.read_text(encoding="utf-8")]
    modules = [import_module(".".join(path.relative_to(root.parent).with_suffix("").parts)) for path in sources]
    kernels = _kernels_among(one for module in modules for one in vars(module).values())
    borrowers = [one.py_func for one in kernels if not one.targetoptions["_nrt"]]
    assert 0 < len(borrowers) < len(kernels)
    for function in borrowers:
        for callee in _kernels_among(map(function.__globals__.get, function.__code__.co_names)):
            assert not returns_arrays(callee.py_func), function.__name__


def _kernels_among(things):
    return [one for one in things if hasattr(one, "py_func")]


@pytest.mark.parametrize("collects", [True, False])
def test_the_garbage_collector_is_left_as_it_was_even_by_a_failed_compilation(collects):
    gc.enable() if collects else gc.disable()
    try:
        with pytest.raises(numba.TypingError):
            subkernel(lambda: object()).compile(())
        assert gc.isenabled() == collects
    finally:
        gc.enable()
