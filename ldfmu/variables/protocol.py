"""How every kernel is called: `kernel(values, action, duration)` returns 0 or an error code.

After an error the state and the outputs are as they were.
"""

from ldfmu.core.jit import Array, core
from ldfmu.properties import air, solution

INITIALISE = 0  # set the state from the parameters, then evaluate
EVALUATE = 1  # compute the outputs from the state and the inputs
STEP = 2  # advance the state by `duration` with the inputs held, then evaluate

LONGEST_STEP = 1e9  # s
MOST_VARIABLES = 1000
OUT_OF_BOUNDS, TOO_CONCENTRATED, SUPERSATURATED, NO_SOLUTION, BAD_STEP, NOT_GIVEN, WRONG_KERNEL = range(1, 8)
IMPLAUSIBLE_MAP, NO_ROOM, NEEDS_WATER, NOT_WEAKER, TOO_LONG, TOO_LONG_IF_LATE = range(8, 14)

REASONS = {
    TOO_CONCENTRATED: "is beyond the property data of the chosen desiccant",
    SUPERSATURATED: "is far more water than air can hold at its temperature",
    NO_SOLUTION: "the loop's equations found no solution in this step",
    NOT_GIVEN: "means not given, yet the chosen correlation or model needs it",
    WRONG_KERNEL: "the model was changed after its kernel was chosen",
    IMPLAUSIBLE_MAP: "with the rest of the compressor map gives an isentropic efficiency outside 0.2 to 0.9, "
    "evaporating at 10 and condensing at 45 degC; check the order of the coefficients, compressor_map_units, "
    "and that power is in W",
    NO_ROOM: "does not fit the coil's other sizes, in m: fins must be thinner than fin_pitch, a tube with "
    "its collar narrower than the distance to the next, and its wall must leave a bore",
    NEEDS_WATER: "is finned_coil, but this machine has no water to run through a coil's tubes",
    NOT_WEAKER: "must be from 0.1 to 0.995 times x_charged, or the tanks would store nothing",
    TOO_LONG: "is the longest step in s at which the wired components give right results; shorten the step, "
    "or use the FMU of the whole machine, which takes any",
    TOO_LONG_IF_LATE: "is the longest step in s at which the wired components give right results under a "
    "master that passes values on a step late; shorten the step, or use the FMU of the whole machine",
    BAD_STEP: f"the step size must be above 0 and at most {LONGEST_STEP:g} s",
}
_THICKEST_FOG = 0.02  # kg/kg of mist; real fog holds under 0.001
_INDEX, _MINIMUM, _MAXIMUM, _IS_INTEGER = range(4)  # the columns of Layout.bounds


@core
def error_code(reason: int, index: int) -> int:
    """`index` is that of the variable at fault, or 0 if none is."""
    return MOST_VARIABLES * reason + index


@core
def check_bounds(values: Array, bounds: Array) -> int:
    for row in range(len(bounds)):
        index = int(bounds[row, _INDEX])
        value = values[index]
        inside = bounds[row, _MINIMUM] <= value <= bounds[row, _MAXIMUM]
        if not inside or (bounds[row, _IS_INTEGER] != 0.0 and value != int(value)):
            return error_code(OUT_OF_BOUNDS, index)
    return 0


@core
def check_step(action: int, duration: float) -> int:
    return error_code(BAD_STEP, 0) if action == STEP and not 0.0 < duration <= LONGEST_STEP else 0


@core
def check_concentration(values: Array, desiccant: float, index: int) -> int:
    return error_code(TOO_CONCENTRATED, index) if values[index] > solution.highest_input_x(desiccant) else 0


@core
def check_humidity(values: Array, index: int, T: float, p: float) -> int:
    """Of the humidity ratio at `index`, in air at T [K] and p [Pa]."""
    most = air.saturation_humidity_ratio(T, p) + _THICKEST_FOG
    return error_code(SUPERSATURATED, index) if values[index] > most else 0
