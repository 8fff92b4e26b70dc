"""SolutionHeatExchanger: its table and its kernel."""

from ldfmu.contactors.streams import Solution
from ldfmu.core.jit import Array, kernel, pack, unpack
from ldfmu.parts.exchanger import Exchange, exchange
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.ports import Port
from ldfmu.variables.table import Layout, Table, Variable, fields_of, in_group
from ldfmu.variables.unit import Unit

UA = Variable(
    "W/K", "Conductance of the counter-flow solution heat exchanger", 0.0, 1e9, 2500.0, group="Size"
)


def _inlet_table(side: str, T: float, x: float) -> Table:
    port = Port(f"{side}_in", "solution")
    inlet = fields_of(
        Solution,
        T=q.liquid_T(f"Inlet temperature of the {side} solution", T).at(port),
        x=q.salt_fraction(f"Salt in the {side} solution", x).at(port),
        m_flow=q.mass_flow(f"Flow of the {side} solution", 0.225).at(port),
    )
    return in_group("Inlets", inlet)


_LAYOUT = Layout()
_DESICCANT = _LAYOUT.add("parameter", {"desiccant": q.DESICCANT.in_group("Desiccant")})
_UA = _LAYOUT.add("parameter", {"UA": UA})
_HOT = _LAYOUT.add("input", _inlet_table("hot", 333.15, 0.38), "hot_in_")
_COLD = _LAYOUT.add("input", _inlet_table("cold", 305.15, 0.36), "cold_in_")
_OUTPUTS = _LAYOUT.add(
    "output",
    fields_of(
        Exchange,
        hot_out_T=q.result_T("Outlet temperature of the hot solution").at(Port("hot_out", "solution")),
        cold_out_T=q.result_T("Outlet temperature of the cold solution").at(Port("cold_out", "solution")),
        Q_flow=q.signed("W", "Heat from the hot to the cold solution"),
        status=q.STATUS,
    ),
)
_CUSTOM = _LAYOUT.add("parameter", custom_desiccant.PARAMETERS)
_HOT_X, _COLD_X = map(_LAYOUT.index, ("hot_in_x", "cold_in_x"))
_BOUNDS = _LAYOUT.bounds()


@kernel
def exchanger_kernel(values: Array, action: int, duration: float) -> int:
    desiccant = desiccant_in(values, _DESICCANT, _CUSTOM)
    error = (
        protocol.check_bounds(values, _BOUNDS)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)
        or protocol.check_concentration(values, desiccant, _HOT_X)
        or protocol.check_concentration(values, desiccant, _COLD_X)
    )
    if error == 0:
        hot, cold = unpack(Solution, values, _HOT), unpack(Solution, values, _COLD)
        pack(exchange(desiccant, values[_UA], hot, cold), values, _OUTPUTS)
    return error


EXCHANGER = Unit.from_layout(
    "SolutionHeatExchanger", "Heat exchanger between strong and weak solution", _LAYOUT, exchanger_kernel
)
