"""numba's compiler, without the work that the core does not need.

The core is some hundreds of small functions of plain numbers. numba would optimise each with all its callees,
make machine code for it, and compile it again for each kind of caller. Here each is translated once, and the
kernel that calls it does the rest. This uses numba's internals, so pyproject.toml holds numba to one release.
"""

import contextlib
import functools
import inspect
import operator
import secrets
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import compiler, types
from numba.core.bytecode import FunctionIdentity
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import register_pass
from numba.core.datamodel import models, register_default
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

# Without numba's runtime, an allocation in the core is a compile error.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# These serve array expressions, `with` blocks, inlining by numba, and the freeing of what was allocated.
_NEEDLESS_PASSES = {
    "nopython_rewrites",
    "with_lifting",
    "inline_overloads",
    "inline_inlinables",
    "ir_legalization",
}

# numba names machine code by a function's name and a count within the process. Kernels that two processes
# have cached could then share a name for different closures, and one would run the other's code.
FunctionIdentity._unique_ids = iter(lambda: secrets.randbits(60), None)


class CoreFunction(types.Callable, types.Opaque):
    """The type by which compiled code knows a core function. Making one costs next to nothing."""

    def __init__(self, function: Callable[..., Any], *, inlined: bool) -> None:
        self._function, self._inlined = function, inlined
        super().__init__(f"core({function.__qualname__} at {id(function):#x})")

    @functools.cached_property
    def _dispatcher(self) -> Any:
        options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": self._inlined}
        return numba.njit(pipeline_class=_CoreCompiler, **options)(self._function)

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        # A constant argument would otherwise get a compilation of its own.
        plain = {name: types.unliteral(kind) for name, kind in keywords.items()}
        return self._dispatcher._type.get_call_type(context, tuple(map(types.unliteral, arguments)), plain)

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True

    def get_impl_key(self, signature: Any) -> Any:
        return self._dispatcher.get_overload(signature.args)


register_default(CoreFunction)(models.OpaqueModel)


class KernelCache(FunctionCache):
    """The disk cache of a kernel. numba's own prepares to compile, and imports SciPy, before it looks."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        """Optimise once. numba's first round only prunes reference counts, and the core has none."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Unlinked(_Library):
    """A core function's code, which is linked with that of its callees only when a kernel asks for it."""

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        module, linked, waiting = self._final_module.clone(), {self}, list(self._linking_libraries)
        while waiting:
            if (library := waiting.pop()) in linked:
                continue
            linked.add(library)
            if isinstance(library, _Unlinked):
                module.link_in(library._final_module, preserve=True)
                waiting += library._linking_libraries
            else:
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration:
                function.linkage = "linkonce_odr"  # two callees of one kernel may bring the same function
        return module


class _Lower(Lower):
    def lower_binop(self, result: Any, expression: Any, function: Any) -> Any:
        """Emit an operator. numba first seeks three forms for constant operands, which only powers have."""
        if function in (operator.pow, operator.ipow):
            return super().lower_binop(result, expression, function)
        context, given = self.context, self.fndesc.calltypes[expression]
        operands = [
            context.cast(self.builder, self.loadvar(operand.name), self.typeof(operand.name), kind)
            for operand, kind in zip((expression.lhs, expression.rhs), given.args, strict=True)
        ]
        kind = context.typing_context.resolve_value_type(function)
        emit = context.get_function(kind, kind.get_call_type(context.typing_context, given.args, {}))
        return context.cast(self.builder, emit(self.builder, tuple(operands)), given.return_type, result)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(NativeLowering):
    _name = "ldfmu_lowering"
    lowering_class = _Lower


_call_type = types.Function.get_call_type
_known_calls: dict[Any, Any] = {}


def _remembered_call_type(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    if keywords:
        return _call_type(function, context, arguments, keywords)
    if (key := (function, *arguments)) not in _known_calls:
        _known_calls[key] = _call_type(function, context, arguments, keywords)
    return _known_calls[key]


@contextlib.contextmanager
def _remembering_calls() -> Iterator[None]:
    """Have numba work out the type of `float * float` once, and not several times for each product.

    It holds its compiler's lock meanwhile, so the host's own functions are compiled as ever.
    """
    before, types.Function.get_call_type = types.Function.get_call_type, _remembered_call_type
    try:
        yield
    finally:
        types.Function.get_call_type = before


class KernelCompiler(compiler.CompilerBase):
    library_class = _Library

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        has_closures = any(map(inspect.iscode, self.state.func_id.code.co_consts))
        needless = _NEEDLESS_PASSES if has_closures else {*_NEEDLESS_PASSES, "inline_closure_likes"}
        pipeline.passes = [
            (_Lowering if each is NativeLowering else each, purpose)
            for each, purpose in pipeline.passes
            if each.name() not in needless
        ]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with _remembering_calls():
            return super().compile_extra(function)


class _CoreCompiler(KernelCompiler):
    library_class = _Unlinked

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # Callers look a function up by its entry point, which is never called: any new built-in will do.
        entry = [0].append
        result.target_context.insert_user_function(entry, result.fndesc, [result.library])
        return result._replace(entry_point=entry)
