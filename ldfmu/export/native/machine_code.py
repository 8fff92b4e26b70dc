"""A jitted kernel as an object file for any target, with nothing of Python or numba left in it."""

import contextlib
import functools
import re
from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
import numba

from ldfmu.core.jit import KERNEL_SIGNATURE, compiled_for
from ldfmu.errors import InputError, SimulationError
from ldfmu.progress import announce_compiling
from ldfmu.variables.unit import Kernel

_ENTRY = "ldfmu_kernel"

# numba passes the result and an exception by pointer, and an array as its seven fields.
_NUMBA_CONVENTION = "i32 (ptr, ptr, ptr, ptr, i64, i64, ptr, i64, i64, i64, double)"
_ENTRY_IR = f"""
declare i32 @jitted(ptr, ptr, ptr, ptr, i64, i64, ptr, i64, i64, i64, double)

define hidden i64 @{_ENTRY}(ptr %values, i64 %size, i64 %action, double %duration) nounwind {{
  %result = alloca i64
  %exception = alloca ptr
  %code = call i32 @jitted(ptr %result, ptr %exception, ptr null, ptr null, i64 %size, i64 8,
                           ptr %values, i64 %size, i64 8, i64 %action, double %duration)
  %returned = icmp eq i32 %code, 0
  %refusal = load i64, ptr %result
  %answer = select i1 %returned, i64 %refusal, i64 -1
  ret i64 %answer
}}
"""

# All that a kernel may call. The C library of each platform has them.
C_MATH = (
    *("acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "cos", "cosh", "erf"),
    *("erfc", "exp", "exp2", "expm1", "floor", "fmax", "fmin", "fmod", "hypot", "ldexp", "lgamma", "llrint"),
    *("log", "log10", "log1p", "log2", "nearbyint", "pow", "rint", "round", "sin", "sinh", "sqrt", "tan"),
    *("tanh", "tgamma", "trunc"),
)


def object_code(kernel: Kernel, triple: str) -> bytes:
    """Return an object file that defines `ldfmu_kernel` (see c/unit.h), for the oldest CPU of `triple`.

    No multiplication is fused with an addition, so every CPU rounds as the jitted kernel does.
    """
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(triple).create_target_machine(opt=2, reloc="pic", codemodel="small")
    with _parsed(_portable_ir(kernel)) as (module,):
        module.triple, module.data_layout = triple, str(machine.target_data)
        return machine.emit_object(module)


@contextlib.contextmanager
def _parsed(*texts: str) -> Iterator[list[Any]]:
    """Parse LLVM modules in a context of their own, which outlives them.

    Left to the garbage collector, the context may go first, and freeing a module then crashes.
    """
    with contextlib.ExitStack() as stack:
        context = stack.enter_context(llvm.create_context())
        modules = []
        for text in texts:
            modules.append(llvm.parse_assembly(text, context))
            stack.callback(modules[-1].close)  # which does nothing once linking has used it up
        yield modules


@functools.cache
def _portable_ir(kernel: Any) -> str:
    """Return the kernel's LLVM code as numba has optimised it, from numba's disk cache if it is there."""
    if numba.config.DISABLE_JIT:
        raise InputError("standalone units need numba's compiler; unset NUMBA_DISABLE_JIT")
    announce_compiling()
    compiled = compiled_for(kernel, KERNEL_SIGNATURE)
    with _parsed(str(compiled.library._get_module_for_linking()), _ENTRY_IR) as (module, entry):
        _link_entry(module, compiled.fndesc.mangled_name, entry)
        return _checked_text(module, kernel.__name__)


def _link_entry(module: Any, function: str, entry: Any) -> None:
    """Make `entry` the only way into `module`, by way of `function`, and drop all that it does not reach."""
    jitted = module.get_function(function)
    if str(jitted.global_value_type) != _NUMBA_CONVENTION:
        raise SimulationError(f"standalone units cannot be built with numba {numba.__version__}")
    jitted.name, jitted.linkage = "jitted", "external"
    entry.triple, entry.data_layout = module.triple, module.data_layout
    module.link_in(entry)
    for symbol in _own_symbols(module):
        symbol.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    host = llvm.Target.from_default_triple().create_target_machine()
    passes.run(module, llvm.create_pass_builder(host, llvm.create_pipeline_tuning_options()))
    # numba's names count what the process has compiled so far.
    for number, symbol in enumerate(_own_symbols(module)):
        symbol.name = f"core{number}"


def _checked_text(module: Any, kernel_name: str) -> str:
    text = re.sub(r"(?m)^source_filename = .*", "", str(module))
    if re.search(r"<vscale |@llvm\.(x86|aarch64)\.|@__svml", text):
        raise InputError("numba has compiled for this CPU alone; set NUMBA_CPU_NAME=generic and build again")
    for symbol in (*module.functions, *module.global_variables):
        if symbol.is_declaration and symbol.name not in C_MATH and not symbol.name.startswith("llvm."):
            raise SimulationError(f"{kernel_name} needs {symbol.name}, which a standalone unit lacks")
    return text


def _own_symbols(module: Any) -> list[Any]:
    symbols = (*module.functions, *module.global_variables)
    return [symbol for symbol in symbols if not symbol.is_declaration and symbol.name != _ENTRY]
