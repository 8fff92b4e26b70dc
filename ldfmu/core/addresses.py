"""Calls between compiled code and a host's C library, by address, with no Python on the way.

A function that is called by its address is not linked into its caller, so one cached caller serves every
system and every library. Under NUMBA_DISABLE_JIT the same calls go through ctypes.
"""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.core.compiler_lock import global_compiler_lock

from ldfmu.core.jit import KERNEL_SIGNATURE, Array, compiled_as, compiled_for

Callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_kept: dict[int, Any] = {}  # by address: what must live as long as the process


def c_value(address: int, state: int, arguments: tuple[Any, ...]) -> float:
    """Call a C function of a pointer, and of ints and doubles, that returns a double."""
    return _by_ctypes(ctypes.c_double, address, state, arguments)


def c_call(address: int, state: int, arguments: tuple[Any, ...]) -> None:
    """Call a C function of a pointer, and of ints and doubles, that returns nothing."""
    _by_ctypes(None, address, state, arguments)


def call_kernel(address: int, values: Array, action: int, duration: float) -> int:
    """Call the kernel of a unit, whose address is from `kernel_address`."""
    return _kept[address](values, action, duration)


def c_address(function: Any) -> int:
    """Return the address of a ctypes function, which is then kept alive."""
    address = ctypes.cast(function, ctypes.c_void_p).value or 0
    _kept[address] = function
    return address


def kernel_address(kernel: Any) -> int:
    """Return the address of a unit's kernel, compiling it if need be."""
    address = id(kernel) if numba.config.DISABLE_JIT else _entry(kernel, KERNEL_SIGNATURE)
    _kept[address] = kernel
    return address


@global_compiler_lock
def callback_address(kernel: Any, record: Any) -> int:
    """Return the address of a new C function `void f(void *state)`, which calls `kernel(state, record)`.

    `record` is that of a structured array with one row. A host's callbacks have no argument to carry it.
    """
    if numba.config.DISABLE_JIT:
        return c_address(Callback(lambda state: kernel(state, record)))
    signature, context = types.none(types.intp, numba.typeof(record)), kernel.targetctx
    entry, data = _entry(kernel, signature), record.base.ctypes.data
    name = f"callback_{entry}_{data}"
    library = context.codegen().create_library(name)
    module, word = library.create_ir_module(name), context.get_value_type(types.intp)
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [word]), name)
    builder = ir.IRBuilder(function.append_basic_block())
    pointer = builder.inttoptr(word(data), context.get_value_type(signature.args[1]))
    _emit_call(context, builder, word(entry), signature, [function.args[0], pointer])
    builder.ret_void()
    library.add_ir_module(module)
    address = library.get_pointer_to_function(name)
    _kept[address] = library, record
    return address


def _entry(kernel: Any, signature: Any) -> int:
    compiled = compiled_for(kernel, signature)
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def _by_ctypes(result: Any, address: int, state: int, arguments: tuple[Any, ...]) -> Any:
    kinds = [ctypes.c_double if isinstance(each, float) else ctypes.c_int for each in arguments]
    return ctypes.CFUNCTYPE(result, ctypes.c_void_p, *kinds)(int(address))(state, *arguments)


def _emit_call(context: Any, builder: Any, address: Any, signature: Any, arguments: Sequence[Any]) -> Any:
    """Emit a call in numba's own convention. Its status is not read, since no kernel raises."""
    result, kinds = signature.return_type, signature.args
    callee = builder.inttoptr(address, context.call_conv.get_function_type(result, kinds).as_pointer())
    return context.call_conv.call_function(builder, callee, result, kinds, arguments)[1]


def _c_function(result: Any) -> Callable[..., Any]:
    def define(_typing: Any, _address: Any, _state: Any, given: Any) -> Any:
        kinds = [types.float64 if isinstance(kind, types.Float) else types.intc for kind in given]

        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            address, state, rest = arguments
            values = [builder.inttoptr(state, context.get_value_type(types.voidptr))]
            values += [
                context.cast(builder, builder.extract_value(rest, index), given[index], kind)
                for index, kind in enumerate(kinds)
            ]
            returned = ir.VoidType() if result == types.none else context.get_value_type(result)
            shape = ir.FunctionType(returned, [value.type for value in values])
            value = builder.call(builder.inttoptr(address, shape.as_pointer()), values)
            return context.get_dummy_value() if result == types.none else value

        return result(types.intp, types.intp, given), generate

    return define


compiled_as(c_value)(_c_function(types.float64))
compiled_as(c_call)(_c_function(types.none))


@compiled_as(call_kernel)
def _kernel_call(_typing: Any, _address: Any, values: Any, _action: Any, _duration: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _emit_call(context, builder, arguments[0], KERNEL_SIGNATURE, arguments[1:])

    # An array within a record has a type of its own, but the same layout.
    return types.int64(types.intp, values, *KERNEL_SIGNATURE.args[1:]), generate
