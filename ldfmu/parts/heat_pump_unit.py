"""HeatPump: its table and its kernel."""

from typing import Literal

from ldfmu.contactors.streams import Air, Solution, solution_after
from ldfmu.core.jit import Array, core, kernel, pack, unpack
from ldfmu.parts import heat_pump
from ldfmu.parts.heat_pump import Delivery, Exchangers, HeatPump, Request
from ldfmu.parts.heat_pump_compressor import MAP_UNITS, Compressor, has_map, map_is_plausible
from ldfmu.properties import air, refrigerants, solution
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import OUTDOOR_AIR, Port
from ldfmu.variables.table import Layout, Table, Variable, choice, fields_of, in_group
from ldfmu.variables.unit import Unit

_TERMS = ("1", "S", "D", "S^2", "S D", "D^2", "S^3", "D S^2", "S D^2", "D^3")
_MAP = "Compressor map"
_MOST = 1e9  # W or W/K


def _map_table(quantity: str) -> Table:
    return {
        f"compressor_{quantity}_c{number}": Variable(
            "1", f"Map of {quantity}: coefficient of {term}", -_MOST, _MOST, 0.0, group=_MAP
        )
        for number, term in enumerate(_TERMS, start=1)
    }


_COMPRESSOR = fields_of(
    Compressor,
    refrigerant=choice("The refrigerant", refrigerants.NAMES, "R410A"),
    compressor_capacity=Variable(
        "W",
        "Cooling at full speed, evaporating at 10 and condensing at 45 degC; not with a map",
        1.0,
        _MOST,
        48e3,
    ),
    compressor_efficiency=Variable(
        "1", "Isentropic work over electricity, motor and drive included; not with a map", 0.2, 0.9, 0.65
    ),
    compressor_least_speed=Variable("1", "Share of full speed below which it cycles", 0.01, 1.0, 0.25),
    compressor_cycling_loss=Variable(
        "1", "Share of its COP that it loses in the shortest cycles", 0.0, 0.5, 0.15
    ),
    least_lift=Variable(
        "dK", "Least rise from evaporating to condensing temperature", refrigerants.LEAST_LIFT, 30.0, 15.0
    ),
    least_evaporating_T=Variable(
        "K",
        "Evaporating temperature at which the compressor stops",
        refrigerants.LOWEST_EVAPORATING_T,
        283.15,
        268.15,
    ),
    most_evaporating_T=Variable(
        "K",
        "Evaporating temperature above which the valve throttles",
        285.65,
        refrigerants.HIGHEST_EVAPORATING_T,
        298.15,
    ),
    most_condensing_T=Variable(
        "K",
        "Condensing temperature at which the compressor stops",
        313.15,
        refrigerants.HIGHEST_CONDENSING_T,
        338.15,
    ),
    compressor_map_units=choice(
        "Of the suction and discharge dew points S and D, and of capacity: degC and W, or degF and Btu/h",
        MAP_UNITS,
        "SI",
    ).in_group(_MAP),
    compressor_map_scale=Variable(
        "1", "Factor on the map, as for several compressors or a higher speed", 1e-3, 1e4, 1.0, group=_MAP
    ),
    capacity_map=_map_table("capacity"),
    power_map=_map_table("power"),
)
_EXCHANGERS = fields_of(
    Exchangers,
    evaporator_UA=Variable(
        "W/K", "Conductance between refrigerant and the solution that dries", 1.0, _MOST, 7e3
    ),
    condenser_UA=Variable(
        "W/K", "Conductance between refrigerant and the solution that is regenerated", 1.0, _MOST, 7e3
    ),
    coil_effectiveness=Variable(
        "1", "Effectiveness of each coil between refrigerant and air", 0.3, 0.99, 0.8
    ),
    outdoor_coil_m_flow=Variable("kg/s", "Air through the outdoor coil at full speed", 1e-4, 1e4, 2.5).at(
        OUTDOOR_AIR
    ),
    outdoor_coil_dp=Variable("Pa", "Air pressure drop of the outdoor coil at that flow", 0.0, 5e3, 100.0),
)
PARAMETERS = in_group("Heat pump", fields_of(HeatPump, compressor=_COMPRESSOR, exchangers=_EXCHANGERS))


def _solution_inlet(name: str, T: float) -> Table:
    port = Port(f"{name}_in", "solution")
    inlet = fields_of(
        Solution,
        T=q.liquid_T(f"Temperature of the solution that enters the {name}", T),
        x=q.salt_fraction(f"Salt in the solution that enters the {name}", 0.3),
        m_flow=q.mass_flow(f"Solution flow through the {name}", 2.5),
    )
    return {f"{port.name}_{field}": variable.at(port) for field, variable in inlet.items()}


def _air_inlet() -> Table:
    port = Port("coil_in", "air")
    inlet = fields_of(
        Air,
        T=q.air_T("Temperature of the air that enters the cooling coil", 295.15),
        w=q.air_w("Humidity ratio of the air in the cooling coil, which stays dry", 0.009),
        m_flow=q.mass_flow("Flow of dry air through the cooling coil", 1.0),
    )
    return {f"{port.name}_{field}": variable.at(port) for field, variable in inlet.items()}


def _demand(description: str, start: float) -> Variable:
    return Variable("W", description, 0.0, q.HUGE, start, group="Demands")


REQUEST = fields_of(
    Request,
    evaporator_in=_solution_inlet("evaporator", 297.15),
    condenser_in=_solution_inlet("condenser", 310.15),
    coil_in=_air_inlet(),
    evaporator_demand=_demand(
        "Cooling asked of the evaporator; the default is all that speed_limit allows", _MOST
    ),
    coil_demand=_demand("Cooling asked of the cooling coil", 0.0),
    outdoor_demand=_demand("Heat to take from outdoor air, for the condenser", 0.0),
    condenser_share=Variable(
        "1",
        "Share of the rejected heat for the condenser; the rest goes outdoors",
        0.0,
        1.0,
        1.0,
        group="Demands",
    ),
)
DELIVERY = fields_of(
    Delivery,
    Q_evaporator=q.positive("W", "Heat from the solution in the evaporator"),
    Q_coil=q.positive("W", "Heat from the air in the cooling coil"),
    Q_condenser=q.positive("W", "Heat to the solution in the condenser"),
    P_compressor=q.positive("W", "Power of the compressor"),
    P_fan=q.positive("W", "Power of the outdoor coil's fan"),
    evaporating_T=q.result_T("Evaporating dew point; outdoor_T at rest"),
    condensing_T=q.result_T("Condensing dew point; outdoor_T at rest"),
    compressor_speed=Variable("1", "Mean share of the compressor's full speed", 0.0, 1.0),
)
TO_OUTDOORS = {"Q_outdoors": q.signed("W", "Heat rejected by the outdoor coil; negative if it takes heat up")}

_LAYOUT = Layout()
_DESICCANT = _LAYOUT.add("parameter", {"desiccant": q.DESICCANT.in_group("Desiccant")})
_PUMP = _LAYOUT.add("parameter", PARAMETERS)
_FAN = _LAYOUT.add("parameter", {"fan_efficiency": q.FAN_EFFICIENCY.in_group("Heat pump")})
_REQUEST = _LAYOUT.add("input", in_group("Inlets", REQUEST))
_OTHER_INPUTS = {
    "outdoor_T": q.air_T("Temperature of the air that enters the outdoor coil", 303.15).at(OUTDOOR_AIR),
    "p": q.PRESSURE,
    "speed_limit": Variable(
        "1", "Share of full speed that the compressor may use", 0.0, 1.0, 1.0, group="Demands"
    ),
}
_LAYOUT.add("input", in_group("Inlets", _OTHER_INPUTS))
_MEDIA: dict[str, Literal["air", "solution"]] = {
    "evaporator": "solution",
    "condenser": "solution",
    "coil": "air",
}
_OUTLETS = {
    f"{name}_out_T": q.result_T(f"Temperature of the {medium} that leaves the {name}").at(
        Port(f"{name}_out", medium)
    )
    for name, medium in _MEDIA.items()
}
_OUTPUTS = _LAYOUT.add("output", DELIVERY | TO_OUTDOORS | _OUTLETS | {"status": q.STATUS})
_CUSTOM = _LAYOUT.add("parameter", custom_desiccant.PARAMETERS)
_OUTDOOR_T, _P, _SPEED_LIMIT = map(_LAYOUT.index, _OTHER_INPUTS)
_EVAPORATOR_X, _CONDENSER_X = map(_LAYOUT.index, ("evaporator_in_x", "condenser_in_x"))
_BOUNDS = _LAYOUT.bounds()
_POWER_MAP = list(PARAMETERS).index("compressor_power_c1")


@core
def check_map(values: Array, index: int) -> int:
    """The error code for a heat pump at `index` whose compressor map cannot be right."""
    compressor = unpack(Compressor, values, index)
    if has_map(compressor) and not map_is_plausible(compressor):
        return protocol.error_code(protocol.IMPLAUSIBLE_MAP, index + _POWER_MAP)
    return 0


@kernel
def heat_pump_kernel(values: Array, action: int, duration: float) -> int:
    desiccant = desiccant_in(values, _DESICCANT, _CUSTOM)
    error = (
        protocol.check_bounds(values, _BOUNDS)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)
        or protocol.check_concentration(values, desiccant, _EVAPORATOR_X)
        or protocol.check_concentration(values, desiccant, _CONDENSER_X)
        or check_map(values, _PUMP)
    )
    if error != 0:
        return error
    pump, request = unpack(HeatPump, values, _PUMP), unpack(Request, values, _REQUEST)
    delivery, bits = heat_pump.deliver(
        desiccant, pump, request, values[_OUTDOOR_T], values[_P], values[_FAN], values[_SPEED_LIMIT]
    )
    cooled = solution_after(desiccant, request.evaporator_in, 0.0, -delivery.Q_evaporator)
    heated = solution_after(desiccant, request.condenser_in, 0.0, delivery.Q_condenser)
    coil = request.coil_in
    coil_T = coil.T - delivery.Q_coil / max(coil.m_flow * air.specific_heat(coil.w), 1e-6)
    for stream in (request.evaporator_in, cooled, request.condenser_in, heated):
        bits |= solution.state_status(desiccant, stream.T, stream.x)
    pack((delivery, heat_pump.heat_to_outdoors(delivery), cooled.T, heated.T, coil_T, bits), values, _OUTPUTS)
    return 0


HEAT_PUMP = Unit.from_layout(
    "HeatPump",
    "Vapour-compression heat pump between two desiccant streams, a cooling coil and an outdoor coil",
    _LAYOUT,
    heat_pump_kernel,
)
