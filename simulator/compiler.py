"""How kernels call formulas and each other, arranged so that numba does each piece of work once.

By itself numba optimises every function that a kernel calls, with all that it calls in turn, and makes machine code of
it that nothing runs. Here a formula stops at LLVM's intermediate code, and only a whole kernel goes further.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding
from numba import types
from numba.core import cgutils, codegen, compiler, compiler_machinery, typed_passes
from numba.core.registry import cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

Types = tuple[Any, ...]

_compilers: dict[Any, Callable[[Types], Any]] = {}
"""For each formula and kernel: from the types of its arguments to what numba has made of it."""


def share_formula(function: Callable[..., Any], *, inline: bool) -> None:
    """Let kernels compile a function into themselves."""

    @cache
    def compiled(kinds: Types) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model, flags.forceinline, flags.nrt = "numpy", inline, not inline
        contexts = cpu_target.typing_context, cpu_target.target_context
        return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, pipeline_class=Pipeline)

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, arguments)

    _share(function, compiled, call)


def share_kernel(kernel: Callable[..., Any], load: Callable[[Types], Any]) -> None:
    """Let kernels call another's machine code. `load` is kept on disk with each caller, so it must pickle."""

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        link, result = _Link(load, signature.args), signature.return_type
        context.active_code_library._reload_init.add(link)
        kind = context.call_conv.get_function_type(result, signature.args)
        callee = cgutils.get_or_insert_function(builder.module, kind, link())
        status, value = context.call_conv.call_function(builder, callee, result, signature.args, arguments)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return value

    _share(kernel, load, call)


class _Link(NamedTuple):
    """Gives a kernel's address to the linker, under a name that is the same in every process."""

    load: Callable[[Types], Any]
    kinds: Types

    def __call__(self) -> str:
        callee = self.load(self.kinds)
        name = f"{callee.fndesc.modname}.{callee.fndesc.qualname}{self.kinds}"
        binding.add_symbol(name, callee.library.get_pointer_to_function(callee.fndesc.llvm_func_name))
        return name


def _share(function: Callable[..., Any], compiled: Callable[[Types], Any], call: Callable[..., Any]) -> None:
    _compilers[function] = compiled
    lower_builtin(function, types.VarArg(types.Any))(call)
    route(function, lambda *kinds: function)


def route(called: Callable[..., Any], choose: Callable[..., Any]) -> None:
    """In kernels, put in a function's place the formula that `choose` gives for the types of its arguments, if any."""

    class Call(templates.AbstractTemplate):  # type: ignore[misc]
        key = called

        def generic(self, kinds: Types, named: dict[str, Any]) -> Any:
            if named:
                raise TypeError(f"{called.__name__} must be given its arguments by position in a kernel")
            chosen = choose(*kinds)
            return chosen and _compilers[chosen](tuple(map(types.unliteral, kinds))).signature

        def get_impl_key(self, signature: Any) -> Any:
            return choose(*signature.args)

    templates.infer_global(called, types.Function(Call))


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """numba's own passes, with the libraries and the one more pass below."""

    def define_pipelines(self) -> list[Any]:
        state = self.state
        library = _Formula if state.flags.no_compile else _Kernel
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.add_pass_after(_Borrow, typed_passes.IRLegalization)
        passes.finalize()
        return [passes]


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _Borrow(compiler_machinery.AnalysisPass):  # type: ignore[misc]
    """Count no references to arrays in a function that only uses those of its caller."""

    _name = "borrow"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        def is_counted(kind: Any) -> bool:
            return bool(state.targetctx.data_model_manager[kind].contains_nrt_meminfo())

        def may_allocate(step: Any, signature: Any) -> bool:
            operation = getattr(step, "op", "setitem")
            if operation.endswith("item"):  # an array as the index, or as the value
                return any(map(is_counted, signature.args[1:]))
            return operation not in ("getiter", "iternext") and is_counted(signature.return_type)

        steps = (each for each in state.calltypes.items() if each[1])
        if not (is_counted(state.return_type) or any(may_allocate(*each) for each in steps)):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
            vars(state.targetctx).pop("nrt", None)  # the copy's cached counter
        return False


class _Tidied(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """Only put the variables in registers, which leaves far less to be copied into each kernel."""
        module.data_layout, passes = self._codegen._data_layout, binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())


class _Formula(_Tidied):
    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Kernel(_Tidied):
    def finalize(self) -> None:
        self._entries = {function.name for function in self._final_module.functions if not function.is_declaration}
        libraries = self._linking_libraries
        for library in libraries:  # which grows, until it has every formula that is reached
            if isinstance(library, _Formula):
                libraries += [each for each in library._linking_libraries if each not in libraries]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not (function.is_declaration or function.name in self._entries):
                function.linkage = "internal"  # so that it is dropped once it has been inlined
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)
