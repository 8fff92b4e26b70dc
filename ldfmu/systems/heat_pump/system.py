"""The heat-pump unit as a System."""

from collections.abc import Mapping

from ldfmu.core.jit import Array
from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.design_space import Span, around, loop_spans
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS
from ldfmu.machine.system import Equipment, System, loop_equipment
from ldfmu.systems.heat_pump import sizing
from ldfmu.systems.heat_pump.diagram import DIAGRAM
from ldfmu.systems.heat_pump.levers import levers
from ldfmu.systems.heat_pump.units import HEAT_PUMP_LDCS
from ldfmu.systems.heat_pump.wiring import ASSEMBLY

_SOLUTION_SPAN = 4.0  # K either side of the sized temperature, for the optimiser


def _equipment(unit: Specification, hourly: Mapping[str, Array]) -> Equipment:
    exchanged = (unit["evaporator_UA"] + unit["condenser_UA"]) * sizing.DIFFERENCE
    return loop_equipment(unit, exchanged)._replace(
        compressor_rating=pumps.rated_capacity(unit) / 1e3,
        coil_rating=pumps.outdoor_coil_rating(unit) / 1e3,
        heater_rating=unit["make_up_capacity"] / 1e3,
    )


def _design_space(unit: Specification) -> dict[str, Span]:
    spans = loop_spans(unit)
    compressor = "compressor_map_scale" if pumps.has_map(unit) else "compressor_capacity"
    for name in ("evaporator_UA", "condenser_UA", compressor):
        spans |= around(unit, name, 0.5, 2.0)
    coldest = max(unit["solution_T"] - _SOLUTION_SPAN, unit.unit.by_name["solution_T"].minimum)
    warmest = min(unit["solution_T"] + _SOLUTION_SPAN, unit["supply_T"])
    return spans | {"solution_T": Span(coldest, warmest)}


HEAT_PUMP_DRIVEN = System(
    name="heat_pump",
    unit=HEAT_PUMP_LDCS,
    sumps=SUMPS,
    sized_keys=sizing.SIZED_KEYS,
    size=sizing.size,
    equipment=_equipment,
    columns={
        "compressor_speed": "compressor_speed",
        "pump_speed": "pump_speed",
        "evaporating_T_C": "evaporating_T",
        "condensing_T_C": "condensing_T",
    },
    diagram=DIAGRAM,
    assembly=ASSEMBLY,
    yardstick="dx",
    levers=levers,
    design_space=_design_space,
)
