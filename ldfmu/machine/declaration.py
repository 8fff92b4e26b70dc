"""A machine's declaration, and the kernels, variable tables and wiring that follow from it.

The whole machine solves its components. Its balance of plant runs the same functions, but takes what the
components do from its inputs, and gives their inlets as outputs. docs/architecture.md walks through one.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, cast, get_type_hints

import numpy as np

from ldfmu.contactors.local_model import Solving
from ldfmu.core import integrator
from ldfmu.core.integrator import Advance, Tolerances
from ldfmu.core.jit import Array, Places, core, pack, scratch, size_of, unpack
from ldfmu.machine import interface, step_limit
from ldfmu.machine.assembly import LATE_SHARE, Assembly, link
from ldfmu.parts.part import Part
from ldfmu.parts.sump import COLDEST, HOTTEST
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables.checks import Check, checker
from ldfmu.variables.records import annotations_of, names_in, table_of
from ldfmu.variables.table import Layout, Table
from ldfmu.variables.unit import Kernel, Unit


class OpenLoop(NamedTuple):
    """What a machine's balance of plant needs besides."""

    inlets: Any  # the record of what it sends to the components
    inlets_of: Callable[..., Any]  # (operation) -> inlets
    # (operation) -> those of the solution [K], which a heat flow that a master holds can take anywhere
    temperatures_of: Callable[..., tuple[float, ...]]


@dataclass(frozen=True)
class Declaration:
    """A machine as three named tuples, annotated with its parts and variables, and four `core` functions."""

    machine: Any  # the record of its parts, parameters and inputs; components come in the order of the flow
    integrals: Any  # the record of all that is integrated: first a record of the state, then the totals
    outputs: Any  # the record of its other outputs
    first_state: Callable[..., Any]  # (desiccant, machine) -> state
    tolerances: Callable[..., Tolerances]  # (machine) -> the error allowed in each state, per internal step
    # (solving, machine, state, solved, reported) -> a record with `rates` of the integrals, and `status`.
    # It hands the last two on to its components.
    operate: Callable[..., Any]
    outputs_of: Callable[..., Any]  # (desiccant, machine, operation, status) -> outputs
    open_loop: OpenLoop | None = None  # only if it has components
    refine: Callable[[Advance], Advance] | None = None  # wraps the integrator of the whole machine

    @property
    def state(self) -> Any:
        """The record of what the rates depend on."""
        return next(iter(get_type_hints(self.integrals).values()))

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The parts with which `machine` is annotated, in order."""
        return tuple(note for _, _, note in annotations_of(self.machine) if isinstance(note, Part))

    def assembly(
        self,
        plant: Unit,
        longest_step: Callable[[Mapping[str, float]], float],
        late_share: float = LATE_SHARE,
    ) -> Assembly:
        """Return the machine as FMUs round its balance of plant. The last two are as in an Assembly."""
        components = [(part.prefix, part.component) for part in self.parts if part.component]
        links = (link(plant, c.unit, prefix, {n: n for n in c.shared}, c.duty) for prefix, c in components)
        return Assembly(plant, tuple(links), longest_step, late_share)


class Frame:
    """The array of a whole machine or of its balance of plant, and `run`, which is the body of its kernel.

    `released` freezes value references, as for `Layout.frozen`. The kernel itself is a function in the
    machine's own module that calls `run`, so that numba's cache tells machines apart and notices their edits.
    """

    def __init__(self, declared: Declaration, released: str = "", *, whole: bool = True) -> None:
        parts = [part for part in declared.parts if whole or not part.component]
        self._layout = layout = _layout_of(declared, released, whole)
        self._model_checks = [part.model_check(layout) for part in parts if part.model_check]
        check = _in_turn([*self._model_checks, *(part.check(layout) for part in parts if part.check)])
        self.run = _kernel_body(declared, layout, parts, check, whole)

    def unit(self, name: str, description: str, kernel: Kernel, default_kernel: Kernel | None = None) -> Unit:
        """Return the unit. `default_kernel` has only the default contactor, and serves wherever it can."""

        def choose(values: Array) -> Kernel:
            needs_more = any(check(values, 0.0, None) for check in self._model_checks)
            return kernel if needs_more or default_kernel is None else default_kernel

        return Unit.from_layout(name, description, self._layout, kernel, choose)


def _layout_of(declared: Declaration, released: str, whole: bool) -> Layout:
    """Return the variables of the whole machine, or those of its balance of plant."""
    given: Table = dict(interface.PARAMETERS)
    of_parts = [p.variables if whole or not p.component else p.component.outlets for p in declared.parts]
    for table in (table_of(declared.machine), *of_parts):
        if clashing := [name for name in table if given.get(name, table[name]) != table[name]]:
            raise ValueError(f"{', '.join(clashing)} is declared twice, in different ways")
        given |= table
    integrals = table_of(declared.integrals)
    states = table_of(declared.state)
    totals = {name: variable for name, variable in integrals.items() if name not in states}
    results = [declared.outputs, *([] if whole or not declared.open_loop else [declared.open_loop.inlets])]
    outputs = {name: variable for record in results for name, variable in table_of(record).items()}
    local = states | interface.derivatives_of(integrals)
    layout = Layout.frozen(released, given | custom_desiccant.PARAMETERS, outputs | totals, local)
    if not whole:  # last, so that the others keep their references
        layout.add("parameter", step_limit.PARAMETERS)

    written = [name for record in (declared.integrals, *results) for name in names_in(record)]
    needed = written + [field for field, _, note in annotations_of(declared.machine) if note is None]
    if missing := [name for name, place in zip(needed, layout.places(needed), strict=True) if place == 0]:
        raise ValueError(f"the machine declares no variable for {', '.join(missing)}")
    if repeated := [name for name, count in Counter(written).items() if count > 1]:
        raise ValueError(f"the machine writes {', '.join(repeated)} twice")
    return layout


def _reserve_blocks(layout: Layout, parts: Iterable[Part]) -> tuple[dict[str, int], Places]:
    """Return where each block of the parts begins, and the (source, target) of each value to copy into one.

    Variables that already lie in a row need no copy.
    """
    firsts, copies = {}, []
    for part in parts:
        for name, block in part.blocks.items():
            places = [] if isinstance(block, int) else layout.places(block).tolist()
            size = block if isinstance(block, int) else len(block)
            in_a_row = places and places == list(range(places[0], places[0] + size))
            first = firsts[part.prefix + name] = places[0] if in_a_row else layout.reserve(size)
            if not in_a_row:
                copies += [(place, first + offset) for offset, place in enumerate(places)]
    return firsts, np.array(copies, dtype=np.intp).reshape(-1, 2)


@core
def _no_error(values: Array, desiccant: float, all_models: bool | None) -> int:
    return 0


@core
def _any_step(values: Array, action: int, duration: float) -> int:
    return 0


def _in_turn(checks: list[Check]) -> Check:
    """Return one check that gives the first error of these."""
    if len(checks) <= 1:
        return checks[0] if checks else _no_error
    first, others = checks[0], _in_turn(checks[1:])

    @core
    def check(values: Array, desiccant: float, all_models: bool | None) -> int:
        return first(values, desiccant, all_models) or others(values, desiccant, all_models)

    return check


def _kernel_body(
    declared: Declaration, layout: Layout, parts: Iterable[Part], check_parts: Check, whole: bool
) -> Callable[[Array, int, float, bool | None], int]:
    """Return the function that checks, initialises or steps a machine, and writes its results."""
    # Compiled code can use these only as constants of their own.
    Machine, Integrals, State = declared.machine, declared.integrals, declared.state
    first_state, tolerances = declared.first_state, declared.tolerances
    operate, outputs_of = declared.operate, declared.outputs_of
    Inlets, inlets_of, temperatures_of = cast(OpenLoop, declared.open_loop or (None, None, None))
    solved, states, size = (True if whole else None), size_of(State), size_of(Integrals)

    memory = layout.size
    blocks, copies = _reserve_blocks(layout, parts)
    step_memory = layout.reserve(integrator.memory_size(states))
    given = layout.places(names_in(Machine), blocks)
    integral_places = layout.places(names_in(Integrals))
    rate_places = layout.places(f"der_{name}" for name in names_in(Integrals))
    output_places = layout.places(names_in(declared.outputs))
    inlet_places = layout.places([] if whole else names_in(Inlets))
    responses = [name for part in declared.parts if part.component for name in part.component.outlets]
    check_step = _any_step if whole else step_limit.step_check(layout, responses)
    tolerance = int(layout.places(["contactor_tolerance"])[0])
    check = checker(layout, ["x_start"], ["air_in", "outdoor", "exhaust_air"])

    @core
    def rates_at(model: tuple[Solving, Any], state: Array, rates: Array) -> int:
        operation = operate(model[0], model[1], unpack(State, state, 0), solved, False)
        pack(operation.rates, rates, 0)
        return operation.status

    advance = integrator.integrator(rates_at, states, size - states)
    advance = declared.refine(advance) if whole and declared.refine else advance

    @core
    def run(values: Array, action: int, duration: float, all_models: bool | None) -> int:
        desiccant, error = check(values, action, duration)
        if error := error or check_parts(values, desiccant, all_models):
            return error
        machine, integrals = unpack(Machine, values, given), scratch(size)
        if action == protocol.INITIALISE:
            values[memory:] = 0.0
            pack(first_state(desiccant, machine), integrals, 0)
        else:
            pack(unpack(Integrals, values, integral_places), integrals, 0)
        too_long = check_step(values, action, duration)
        if too_long:
            return too_long
        for row in range(len(copies)):
            values[copies[row, 1]] = values[copies[row, 0]]

        stepping, bits = action == protocol.STEP, 0
        solving = Solving(desiccant, values, values[tolerance] if stepping else 0.0, all_models)
        if stepping:
            bits = advance((solving, machine), tolerances(machine), integrals, values[step_memory:], duration)
        if bits == integrator.FAILED:
            return protocol.error_code(protocol.NO_SOLUTION, 0)
        operation = operate(solving, machine, unpack(State, integrals, 0), solved, True)
        if not whole:
            temperatures = temperatures_of(operation)
            if stepping and (min(temperatures) <= COLDEST or max(temperatures) >= HOTTEST):
                return protocol.error_code(protocol.NO_SOLUTION, 0)
            pack(inlets_of(operation), values, inlet_places)

        pack(unpack(Integrals, integrals, 0), values, integral_places)
        pack(operation.rates, values, rate_places)
        pack(outputs_of(desiccant, machine, operation, bits | operation.status), values, output_places)
        return 0

    return run
