"""What Modelica's stream ports and smaller parts need of the core, as units that no FMU offers."""

from ldfmu.contactors.streams import Solution
from ldfmu.core.jit import Array, core, kernel, pack, unpack
from ldfmu.parts.exchanger import coil_effectiveness
from ldfmu.properties import air, solution
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Layout, Table, Variable
from ldfmu.variables.unit import Unit

_GUESS = 310.0  # K
_DESICCANT, _CUSTOM = 1, 2  # the indices in every layout of a solution


def _solution_layout(inputs: Table, outputs: Table) -> Layout:
    layout = Layout()
    layout.add("parameter", {"desiccant": q.DESICCANT.in_group("Desiccant")} | custom_desiccant.PARAMETERS)
    layout.add("input", inputs)
    layout.add("output", outputs)
    return layout


@core
def _check_given(values: Array) -> int:
    return custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)


_T, _X = q.liquid_T("Temperature of the solution", _GUESS), q.salt_fraction("Salt in the solution", 0.36)
_H = Variable("J/kg", "Enthalpy of the solution", -1e7, 1e7, 1e5)

_STATE = _solution_layout(
    {"T": _T, "x": _X},
    {"h": _H, "crystallisation_T": q.result_T("Where the solution crystallises"), "status": q.STATUS},
)
_STATE_IN, _STATE_OUT, _STATE_BOUNDS = _STATE.index("T"), _STATE.index("h"), _STATE.bounds()


@kernel
def _state_kernel(values: Array, action: int, duration: float) -> int:
    desiccant, T, x = desiccant_in(values, _DESICCANT, _CUSTOM), values[_STATE_IN], values[_STATE_IN + 1]
    h, line = solution.enthalpy(desiccant, T, x), solution.crystallisation_temperature(desiccant, x)
    pack((h, line, float(solution.state_status(desiccant, T, x))), values, _STATE_OUT)
    return protocol.check_bounds(values, _STATE_BOUNDS) or _check_given(values)


_INVERSE = _solution_layout({"h": _H, "x": _X}, {"T": _T})
_INVERSE_IN, _INVERSE_OUT = _INVERSE.index("h"), _INVERSE.index("T")


@kernel
def _inverse_kernel(values: Array, action: int, duration: float) -> int:
    desiccant, h, x = desiccant_in(values, _DESICCANT, _CUSTOM), values[_INVERSE_IN], values[_INVERSE_IN + 1]
    # The second pass takes the error down to rounding, which a solver's finite differences need.
    values[_INVERSE_OUT] = solution.temperature(
        desiccant, h, x, solution.temperature(desiccant, h, x, _GUESS)
    )
    return _check_given(values)


_COIL = _solution_layout(
    {
        "sol_in_T": _T,
        "sol_in_x": _X,
        "sol_in_m_flow": q.mass_flow("Flow of solution", 1.0),
        "water_in_T": q.liquid_T("Temperature of the water", _GUESS),
        "water_in_m_flow": q.mass_flow("Flow of water", 1.0),
        "effectiveness": Variable("1", "With unlimited water", 0.0, 1.0, 0.7),
    },
    {"sol_out_T": q.result_T("Outlet temperature of the solution"), "status": q.STATUS},
)
_COIL_SOLUTION, _COIL_X, _COIL_WATER = map(_COIL.index, ("sol_in_T", "sol_in_x", "water_in_T"))
_COIL_RATED, _COIL_OUT, _COIL_BOUNDS = _COIL.index("effectiveness"), _COIL.index("sol_out_T"), _COIL.bounds()


@kernel
def _coil_kernel(values: Array, action: int, duration: float) -> int:
    desiccant, stream = desiccant_in(values, _DESICCANT, _CUSTOM), unpack(Solution, values, _COIL_SOLUTION)
    water_T, water_flow = values[_COIL_WATER], values[_COIL_WATER + 1]
    moving = Solution(stream.T, stream.x, max(stream.m_flow, 1e-12))  # no flow gives the limit
    T = stream.T + coil_effectiveness(desiccant, values[_COIL_RATED], moving, water_T, water_flow) * (
        water_T - stream.T
    )
    pack((T, float(solution.state_status(desiccant, T, stream.x))), values, _COIL_OUT)
    return protocol.check_bounds(values, _COIL_BOUNDS) or protocol.check_concentration(
        values, desiccant, _COIL_X
    )


_AIR = Layout()
_AIR_IN = _AIR.add(
    "input",
    {
        "T": Variable("K", "Temperature", 100.0, 600.0, 293.15),
        "w": Variable("kg/kg", "Humidity ratio", 0.0, 10.0, 0.0),
        "p": q.PRESSURE,
    },
)
_AIR_OUT = _AIR.add("output", {"h": q.signed("J/kg", "Enthalpy"), "v": q.positive("m3/kg", "Volume")})


@kernel
def _air_kernel(values: Array, action: int, duration: float) -> int:
    T, w, p = values[_AIR_IN], values[_AIR_IN + 1], values[_AIR_IN + 2]
    pack((air.enthalpy(T, w), air.specific_volume(T, w, p)), values, _AIR_OUT)
    return 0


SOLUTION_STATE = Unit.from_layout("SolutionState", "Solution at a temperature", _STATE, _state_kernel)
PARTS = (
    SOLUTION_STATE,
    Unit.from_layout("SolutionTemperature", "Solution at an enthalpy", _INVERSE, _inverse_kernel),
    Unit.from_layout("WaterCoil", "Heater or cooler of solution", _COIL, _coil_kernel),
    Unit.from_layout("AirState", "Moist air, per kg of dry air", _AIR, _air_kernel),
)
