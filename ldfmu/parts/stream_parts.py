"""What Modelica's stream ports and smaller parts need of the core, as units that no FMU offers."""

import dataclasses
from typing import Annotated, NamedTuple

from ldfmu.contactors.streams import Air, Solution, equilibrium_w
from ldfmu.core.jit import Array, core, kernel, pack, unpack
from ldfmu.parts import evaporative_cooler, recovery, sump, tanks
from ldfmu.parts.exchanger import coil_effectiveness
from ldfmu.properties import air, solution
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.checks import checker
from ldfmu.variables.records import names_in, table_of
from ldfmu.variables.table import Layout, Table, Variable, as_inputs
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
_AIR_OUT = _AIR.add(
    "output",
    {
        "h": q.signed("J/kg", "Enthalpy"),
        "v": q.positive("m3/kg", "Volume"),
        "saturated_w": q.positive("kg/kg", "Humidity ratio of saturated air"),
    },
)


@kernel
def _air_kernel(values: Array, action: int, duration: float) -> int:
    T, w, p = values[_AIR_IN], values[_AIR_IN + 1], values[_AIR_IN + 2]
    pack(
        (air.enthalpy(T, w), air.specific_volume(T, w, p), air.saturation_humidity_ratio(T, p)),
        values,
        _AIR_OUT,
    )
    return 0


_EQUILIBRIUM = _solution_layout(
    {"T": _T, "x": _X, "p": q.PRESSURE}, {"w": q.positive("kg/kg", "Humidity ratio of air in equilibrium")}
)
_EQUILIBRIUM_IN, _EQUILIBRIUM_OUT = _EQUILIBRIUM.index("T"), _EQUILIBRIUM.index("w")


@kernel
def _equilibrium_kernel(values: Array, action: int, duration: float) -> int:
    T, x, p = values[_EQUILIBRIUM_IN], values[_EQUILIBRIUM_IN + 1], values[_EQUILIBRIUM_IN + 2]
    values[_EQUILIBRIUM_OUT] = equilibrium_w(desiccant_in(values, _DESICCANT, _CUSTOM), T, x, p)
    return _check_given(values)


def _air(name: str) -> Table:
    return {f"{name}_T": q.air_T("Temperature", 303.15), f"{name}_w": q.air_w("Humidity ratio", 0.01)}


def _flowing_air(name: str) -> Table:
    return _air(name) | {f"{name}_m_flow": q.mass_flow("Flow of dry air", 1.0)}


_COOLER = Layout()
_COOLER_DESIGN = _COOLER.add(
    "input",
    {
        "kind": Variable("1", "Which cooler it is", 1.0, 3.0, 1.0),
        "effectiveness": q.share("On the way to the wet bulb", 0.8),
        "ntu": Variable("1", "Transfer units of the dry channels", 0.1, 50.0, 5.0),
        "working_share": Variable("1", "Share of the air that turns back", 0.05, 0.9, 0.33),
    },
)
_COOLER_IN = _COOLER.add(
    "input", _air("air_in") | _air("outdoor") | {"p": q.PRESSURE, "share": q.share("Share not bypassed", 1.0)}
)
_COOLER_OUT = _COOLER.add(
    "output",
    {
        "air_out_T": q.result_T("Temperature of the air, mixed with that of the bypass"),
        "air_out_w": q.result_w("Its humidity ratio"),
        "full_T": q.result_T("Temperature of the air that has passed the cooler"),
        "evaporated": q.signed("kg/kg", "Water evaporated for each kg of that"),
    },
)
_COOLER_BOUNDS = _COOLER.bounds()


@kernel
def _cooler_kernel(values: Array, action: int, duration: float) -> int:
    design, at = unpack(evaporative_cooler.Design, values, _COOLER_DESIGN), _COOLER_IN
    T, w, share = values[at], values[at + 1], values[at + 5]
    full_T, full_w, evaporated = evaporative_cooler.full_output(
        design, T, w, values[at + 2], values[at + 3], values[at + 4]
    )
    h, mixed_w = air.enthalpy(T, w), w + share * (full_w - w)
    mixed_T = air.temperature(h + share * (air.enthalpy(full_T, full_w) - h), mixed_w)
    pack((mixed_T, mixed_w, full_T, evaporated), values, _COOLER_OUT)
    return protocol.check_bounds(values, _COOLER_BOUNDS)


_WHEEL = Layout()
_WHEEL_EXHAUST, _WHEEL_AIR, _WHEEL_OUTDOORS = (
    _WHEEL.add("input", table) for table in (_flowing_air("exhaust"), _flowing_air("air_in"), _air("outdoor"))
)
_WHEEL_SET = _WHEEL.add(
    "input",
    {"w_set": q.air_w("Set point", 0.009), "p": q.PRESSURE, "effectiveness": q.share("Of the wheel", 0.0)},
)
_WHEEL_OUT = _WHEEL.add(
    "output", {"T": q.result_T("Of all the exhaust after it"), "w": q.result_w("Likewise")}
)


@kernel
def _wheel_kernel(values: Array, action: int, duration: float) -> int:
    exhaust, inlet = unpack(Air, values, _WHEEL_EXHAUST), unpack(Air, values, _WHEEL_AIR)
    outdoors = Air(values[_WHEEL_OUTDOORS], values[_WHEEL_OUTDOORS + 1], 0.0)
    w_set, p, effectiveness = values[_WHEEL_SET], values[_WHEEL_SET + 1], values[_WHEEL_SET + 2]
    wheel = recovery.wheel_of(
        recovery.Recovery(1.0, effectiveness, 0.0, 0.0, 0.0), inlet, outdoors, exhaust, w_set, p
    )
    flow = max(exhaust.m_flow, 1e-30)
    h, w = air.enthalpy(exhaust.T, exhaust.w) + wheel.enthalpy / flow, exhaust.w + wheel.water / flow
    pack((air.temperature(h, w), w), values, _WHEEL_OUT)
    return 0


class _StoreOutputs(NamedTuple):
    readings: tanks.Readings
    losses: sump.LossRates
    h_strong: Annotated[float, q.signed("J/kg", "Enthalpy of the solution in the strong tank")]
    h_weak: Annotated[float, q.signed("J/kg", "Enthalpy of the solution in the weak tank")]
    status: Annotated[float, q.STATUS]


_MARGIN = Variable("dK", "Distance from crystallising that the tanks' heaters keep", 0.0, 50.0, 3.0)
_STATES = table_of(tanks.Stored)
_RATES = {
    f"der_{name}": dataclasses.replace(
        q.signed("W" if state.unit == "J" else "kg/s", name), derivative_of=name
    )
    for name, state in _STATES.items()
}
_STORES = Layout.frozen(
    "",
    {"desiccant": q.DESICCANT.in_group("Desiccant"), **custom_desiccant.PARAMETERS, **tanks.PART.variables}
    | {"least_crystallisation_margin": _MARGIN.in_group(sump.HEAT_LOSSES)}
    | as_inputs("Inputs", {"outdoor_T": q.air_T("Temperature of the outdoor air", 303.15)}),
    table_of(_StoreOutputs),
    _STATES | _RATES,
)
_OF_TANKS, _STORED, _STORE_OUTPUTS = (
    _STORES.places(names_in(record)) for record in (tanks.Tanks, tanks.Stored, _StoreOutputs)
)
_STORE_RATES = _STORES.places(f"der_{name}" for name in names_in(tanks.Stored))
_STORE_MARGIN, _STORE_OUTDOORS = map(_STORES.index, ("least_crystallisation_margin", "outdoor_T"))
_check_stores, _check_tanks = checker(_STORES, ()), tanks.check_in(_STORES)


@kernel
def _stores_kernel(values: Array, action: int, duration: float) -> int:
    """Evaluate two tanks. The rates are those with nothing flowing, to which a host adds its flows."""
    desiccant, error = _check_stores(values, action, duration)
    if error := error or _check_tanks(values, desiccant, None):
        return error
    store = unpack(tanks.Tanks, values, _OF_TANKS)
    if action == protocol.INITIALISE:
        pack(tanks.first_charges(desiccant, store), values, _STORED)
    levels = tanks.levels_of(desiccant, store, unpack(tanks.Stored, values, _STORED))
    strong, weak = levels.strong, levels.weak
    of_strong, of_weak = tanks.losses_of(
        desiccant, store, levels, values[_STORE_OUTDOORS], values[_STORE_MARGIN]
    )
    gained = of_strong.E_guard - of_strong.E_loss, of_weak.E_guard - of_weak.E_loss
    pack((0.0, 0.0, gained[0], 0.0, 0.0, gained[1]), values, _STORE_RATES)
    readings = (strong.x, strong.T, strong.mass), (weak.x, weak.T, weak.mass), levels.state_of_charge
    losses = of_strong.E_loss + of_weak.E_loss, of_strong.E_guard + of_weak.E_guard
    bits = solution.state_status(desiccant, strong.T, strong.x) | solution.state_status(
        desiccant, weak.T, weak.x
    )
    pack((readings, losses, strong.h, weak.h, float(bits)), values, _STORE_OUTPUTS)
    return 0


STORES = Unit.from_layout("Stores", "A strong and a weak tank, which store drying", _STORES, _stores_kernel)
SOLUTION_STATE = Unit.from_layout("SolutionState", "Solution at a temperature", _STATE, _state_kernel)
PARTS = (
    SOLUTION_STATE,
    Unit.from_layout("SolutionTemperature", "Solution at an enthalpy", _INVERSE, _inverse_kernel),
    Unit.from_layout("WaterCoil", "Heater or cooler of solution", _COIL, _coil_kernel),
    Unit.from_layout("AirState", "Moist air, per kg of dry air", _AIR, _air_kernel),
    Unit.from_layout("Equilibrium", "Air in equilibrium with solution", _EQUILIBRIUM, _equilibrium_kernel),
    Unit.from_layout("Cooler", "Evaporative cooler", _COOLER, _cooler_kernel),
    Unit.from_layout("Wheel", "The exhaust's side of a recovery wheel", _WHEEL, _wheel_kernel),
    STORES,
)
