"""How a balance of plant refuses a communication step at which the wired components would go wrong.

It holds each component's response for a whole step. Most masters also pass each value on a step late, which
calls for a shorter one. A master that does not has asked for the inlets again since it set a response.
"""

from collections.abc import Callable, Iterable

from ldfmu.core.jit import Array, core
from ldfmu.variables import protocol
from ldfmu.variables.table import Layout, Variable, in_group

IN_ORDER, LATE = "longest_wired_step", "longest_late_step"
_LONGEST = "Longest step that it takes while wired, if the master passes values {}; 0 is no limit"
PARAMETERS = in_group(
    "Accuracy",
    {
        IN_ORDER: Variable("s", _LONGEST.format("round in order"), 0.0, protocol.LONGEST_STEP, 0.0),
        LATE: Variable("s", _LONGEST.format("on a step late"), 0.0, protocol.LONGEST_STEP, 0.0),
    },
)
_ROUNDING = 1.0 + 1e-6  # of a step that a master works out from two times


def step_check(layout: Layout, responses: Iterable[str]) -> Callable[[Array, int, float], int]:
    """Return the function that gives 0 or an error code for a call. It keeps two values in the layout."""
    places, in_order, late = layout.places(responses), layout.index(IN_ORDER), layout.index(LATE)
    stepped_with, passed_round = layout.reserve(1), layout.reserve(1)

    @core
    def check(values: Array, action: int, duration: float) -> int:
        mark = 0.0
        for place in places:
            mark += values[place]
        wired = action != protocol.INITIALISE and mark != values[stepped_with]  # something answers it
        if action == protocol.EVALUATE:
            values[passed_round] = max(values[passed_round], 1.0 * wired)
            return 0
        if wired and not values[passed_round] and 0.0 < _ROUNDING * values[late] < duration:
            return protocol.error_code(protocol.TOO_LONG_IF_LATE, late)
        if wired and 0.0 < _ROUNDING * values[in_order] < duration:
            return protocol.error_code(protocol.TOO_LONG, in_order)
        values[stepped_with], values[passed_round] = mark, 0.0
        return 0

    return check
