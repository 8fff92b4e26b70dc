"""The decorators that compile the core, and the helpers that stand in for allocation within it."""

import functools
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, TypeVar, get_type_hints

import numba
import numpy as np
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ldfmu.core.cache import cache_folder
from ldfmu.core.compiler import OPTIONS, CoreFunction, KernelCache, KernelCompiler

Array = NDArray[np.float64]
Places = NDArray[np.intp]  # indices into an Array
Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record", bound=tuple[Any, ...])
KERNEL_SIGNATURE = types.int64(types.float64[::1], types.int64, types.float64)  # of a unit's kernel


def core(function: Function) -> Function:
    """Mark a function of the core: compiled into each kernel that calls it, plain Python otherwise."""
    vars(function)["_numba_type_"] = CoreFunction(function, inlined=False)
    return function


def inlined(function: Function) -> Function:
    """As `core`, for a small function on the hottest path, which is always compiled into its caller."""
    vars(function)["_numba_type_"] = CoreFunction(function, inlined=True)
    return function


def kernel(function: Function) -> Function:
    """Mark an entry point into the core: compiled at its first call and cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **OPTIONS)(function)
    if not numba.config.DISABLE_JIT and (folder := cache_folder()):
        # numba reads this setting only here, so the host's own functions are not affected.
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled._cache = KernelCache(function)
        finally:
            numba.config.CACHE_DIR = before
    return compiled


def compiled_for(function: Any, signature: Any) -> Any:
    """Return numba's result for a kernel with these kinds of argument, from the cache if it is there."""
    function.compile(signature.args)
    return function.overloads[signature.args]


def scratch(size: int) -> Array:
    """Return a zeroed work array on the caller's stack. `size` must be a compile-time constant."""
    return np.zeros(size)


def unpack(record: type[Record], values: Array, where: int | Places) -> Record:
    """Return the named tuple, of floats or of more such tuples, that is stored in `values`.

    `where` is the index of its first field, if the others follow that, or else the index of each field.
    A field of type int gets its index instead of the value there.
    """
    places = iter(where.tolist()) if isinstance(where, np.ndarray) else count(where)
    # A failed trial of the solver must give NaN, as in compiled code. Python's own floats would raise.
    number = values.__getitem__ if numba.config.DISABLE_JIT else values.item

    def field(kind: type) -> Any:
        return next(places) if kind is int else number(next(places))

    return _assemble(record, field, lambda kind, fields: kind(*fields))


def pack(record: tuple[Any, ...], values: Array, where: int | Places) -> None:
    """Store a tuple of floats, or of more such tuples, in `values`. `where` is as for `unpack`."""
    for offset, value in enumerate(_leaves(record)):
        values[where[offset] if isinstance(where, np.ndarray) else where + offset] = value


def size_of(record: Any) -> int:
    """Return how many entries a kind of record takes in an array."""
    return _assemble(record, lambda kind: 1, lambda kind, sizes: sum(sizes))


@functools.cache
def _kinds_of(record: Any) -> tuple[Any, ...]:
    return tuple(get_type_hints(record).values())


def _assemble(record: Any, leaf: Callable[[type], Any], make: Callable[[Any, list[Any]], Any]) -> Any:
    """Return what `make` builds of each nested record, from what `leaf` gives for each number in turn."""
    if record in (float, int):
        return leaf(record)
    return make(record, [_assemble(kind, leaf, make) for kind in _kinds_of(record)])


def _leaves(record: Any) -> list[float]:
    return [leaf for field in record for leaf in _leaves(field)] if isinstance(record, tuple) else [record]


def compiled_as(function: Callable[..., Any]) -> Callable[[Any], None]:
    """Make compiled code use an intrinsic where the source calls `function`; it is emitted in the caller."""

    def register(definition: Any) -> None:
        generator = intrinsic(prefer_literal=True)(definition)
        # Asking the typing context for its type would load all of numba, even where no kernel is to run.
        registry = numba.core.typing.templates.builtin_registry
        registry.register_global(
            function, next(kind for value, kind in registry.globals if value is generator)
        )

    return register


def switch(cases: Mapping[int, Callable[..., Any]], default: Any) -> Callable[..., Any]:
    """Return a core function of (number, *arguments) that calls that number's case, or gives `default`.

    A chain of tests would do the same, but numba would compile each link as a function of its own.
    """

    def chosen(number: Any, *arguments: Any) -> Any:
        return cases[number](*arguments) if number in cases else default

    @compiled_as(chosen)
    def _emitted(typing: Any, _number: Any, *given: Any) -> Any:
        result, kinds = numba.typeof(default), tuple(map(types.unliteral, given))

        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            found = cgutils.alloca_once_value(builder, context.get_constant_generic(builder, result, default))
            operands = cgutils.unpack_tuple(builder, arguments[1])
            for number, function in cases.items():
                case = numba.typeof(function)
                signature = case.get_call_type(typing, kinds, {})
                with builder.if_then(builder.fcmp_ordered("==", arguments[0], arguments[0].type(number))):
                    value = context.get_function(case, signature)(builder, operands)
                    builder.store(context.cast(builder, value, signature.return_type, result), found)
            return builder.load(found)

        return result(types.float64, types.StarArgTuple.from_types(kinds)), generate

    return chosen


@compiled_as(scratch)
def _stack_array(_typing: Any, size: Any) -> Any:
    if not isinstance(size, types.IntegerLiteral):
        return None
    array_type = types.float64[::1]

    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        length, stride = (context.get_constant(types.intp, n) for n in (size.literal_value, 8))
        data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=length)
        cgutils.memset(builder, data, builder.mul(length, stride), 0)
        array = context.make_array(array_type)(context, builder)
        context.populate_array(
            array, data=data, shape=[length], strides=[stride], itemsize=stride, meminfo=None
        )
        return array._getvalue()

    return array_type(size), generate


def _places(context: Any, builder: Any, values: Any, where: Any, arguments: Any) -> Iterator[Any]:
    """Emit the index and address of one field after another. The compiler folds those of a constant array."""
    data = context.make_array(values)(context, builder, arguments[1]).data
    for offset in count():
        if isinstance(where, types.Array):
            index = builder.load(
                cgutils.gep(builder, context.make_array(where)(context, builder, arguments[2]).data, offset)
            )
        else:
            index = builder.add(arguments[2], arguments[2].type(offset))
        yield index, builder.gep(data, [index])


def _type_of(record: Any) -> Any:
    numbers = {float: types.float64, int: types.intp}
    return _assemble(record, numbers.get, lambda kind, fields: types.Tuple.from_types(fields, kind))


@compiled_as(unpack)
def _load_record(_typing: Any, record: Any, values: Any, where: Any) -> Any:
    where = where if isinstance(where, types.Array) else types.intp

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        places = _places(context, builder, values, where, arguments)

        def load(kind: type) -> Any:
            index, address = next(places)
            return index if kind is int else builder.load(address)

        return _assemble(
            record.instance_class, load, lambda of, fields: context.make_tuple(builder, _type_of(of), fields)
        )

    return _type_of(record.instance_class)(record, values, where), generate


@compiled_as(pack)
def _store_record(_typing: Any, record: Any, values: Any, where: Any) -> Any:
    where = where if isinstance(where, types.Array) else types.intp

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        places = _places(context, builder, values, where, arguments)

        def store(kind: Any, value: Any) -> None:
            if isinstance(kind, types.BaseTuple):
                for index, field in enumerate(kind):
                    store(field, builder.extract_value(value, index))
            else:
                number = context.cast(builder, value, kind, types.float64)
                builder.store(number, next(places)[1])

        store(record, arguments[0])
        return context.get_dummy_value()

    return types.none(record, values, where), generate
