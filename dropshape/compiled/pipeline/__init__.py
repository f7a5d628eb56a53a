"""numba's pipeline, cut down to what kernels need. It compiles them in less than half the time.

numba optimises every function by itself, and again inside each caller. Here a subkernel is only ever part of its
callers, and a kernel is compiled once and called by its name.
"""

from functools import partial
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba._dynfunc import make_function
from numba.core import compiler, compiler_machinery, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary

from dropshape.compiled.fingerprint import fingerprint
from dropshape.compiled.lanes import LanesType, least, most
from dropshape.compiled.pipeline.boxing import Boxing
from dropshape.compiled.pipeline.lowering import Counting, Lower, WholeArguments, empty

if numba.version_info.short > (0, 68):
    raise ImportError("this leans on numba's insides, which are known only up to that release")

# For debugging; and for closures, array expressions, `with` and `raise`, none of which a kernel has.
_NEEDLESS = (
    untyped_passes.IRProcessing,
    typed_passes.AnnotateTypes,
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.DeadBranchPrune,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
)


class Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state = self.state
        # Callers in the cache know it by its name, which must not hang on who first had it compiled.
        mark, mangle = fingerprint((state.func_id.func, state.flags.no_cpython_wrapper))[:16], state.targetctx.mangler
        state.targetctx.mangler = lambda name, kinds, **_: mangle(name, kinds, uid=mark)
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname, state.flags.forceinline)
        _adapt(state.targetctx, state.library.is_inlined)
        state.typingctx = _Remembering(state.typingctx)
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        ours = {typed_passes.NativeLowering: _Lowering, untyped_passes.FixupArgs: _Builtins}
        passes.passes = [(ours.get(step, step), says) for step, says in passes.passes if step not in _NEEDLESS]
        passes.finalize()
        return [passes]


def _adapt(context: Any, is_inlined: bool) -> None:
    """The context is this compilation's own copy."""
    usual_arguments = context.get_arg_packer

    def arguments(kinds: Any) -> Any:
        is_ours = any(
            isinstance(kind, types.BaseNamedTuple | LanesType) for kind in kinds
        )  # numba's functions have none
        return WholeArguments(context, kinds) if is_ours else usual_arguments(kinds)

    context.get_arg_packer, context.get_python_api = arguments, partial(Boxing, context)
    context.nrt = Counting(context, True)
    if is_inlined:  # it has no machine code
        context.get_executable = lambda _, described, environment: make_function(
            described.lookup_module(), described.qualname, "", 0, environment, ()
        )


class _Library(JITCodeLibrary):
    def __init__(self, codegen: Any, name: str, is_inlined: bool) -> None:
        super().__init__(codegen, name)
        self.enable_object_caching()
        self.is_inlined = is_inlined
        self.callees: dict[tuple[Any, Any], None] = {}  # the kernels that it calls, with their arguments' types

    def link(self, callee: Any, arguments: Any) -> Any:
        """Returns numba's description of the function."""
        compiled = callee.overloads[arguments]
        if getattr(compiled.library, "is_inlined", False):
            self.add_linking_library(compiled.library)
            self.callees |= compiled.library.callees
        else:
            self.callees[callee, arguments] = None
        return compiled.fndesc

    def _optimize_functions(self, _: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        if not self.is_inlined:
            # Unrolling would double the time, and gain nothing on loops that are written in lanes.
            tuning = llvm.create_pipeline_tuning_options(speed_level=2)
            tuning.loop_unrolling = tuning.loop_interleaving = tuning.slp_vectorization = False
            builder = llvm.create_pass_builder(self._codegen._tm, tuning)
            passes = builder.getModulePassManager()
            passes.add_refprune_pass()
            passes.run(self._final_module, builder)

    def _finalize_final_module(self) -> None:
        if self.is_inlined:
            self._finalized = True
        else:
            super()._finalize_final_module()


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name, lowering_class = "kernel_lowering", Lower


class _Remembering:
    """A typing context that asks each question about an operator or a library's function once."""

    _answers: dict[Any, Any] = {}  # noqa: RUF012

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, types.Dispatcher):
            return self._context.resolve_function_type(function, arguments, keywords)
        if (question := (function, tuple(arguments))) not in self._answers:
            self._answers[question] = self._context.resolve_function_type(function, arguments, keywords)
        return self._answers[question]


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _Builtins(untyped_passes.FixupArgs):
    """numba compiles `min`, `max` and `np.empty` anew, as functions, for every mixture of types."""

    _name = "kernel_builtins"

    def run_pass(self, state: Any) -> Any:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                value = assignment.value
                if isinstance(value, ir.Global):
                    value.value = least if value.value is min else most if value.value is max else value.value
                elif isinstance(value, ir.Expr) and value.op == "getattr" and value.attr == "empty":
                    assignment.value = ir.Global("empty", empty, value.loc)
        return super().run_pass(state)
