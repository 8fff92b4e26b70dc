"""The heat-pump unit as a System."""

from collections.abc import Iterator

from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.design_space import Span, around, loop_spans
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS
from ldfmu.machine.system import System
from ldfmu.parts import contactor, exchanger, heat_pump, heater, pump, recovery, sump
from ldfmu.parts.part import Hourly
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.systems.heat_pump import sizing
from ldfmu.systems.heat_pump.diagram import DIAGRAM
from ldfmu.systems.heat_pump.levers import levers
from ldfmu.systems.heat_pump.units import HEAT_PUMP_LDCS
from ldfmu.systems.heat_pump.wiring import ASSEMBLY
from ldfmu.units.shown import Units

_SOLUTION_SPAN = 4.0  # K either side of the sized temperature, for the optimiser
_FAR_COLDER = 3.0  # K below supply_T

PARTS = (
    *map(contactor.part, SUMPS),
    pump.part(*SUMPS),
    exchanger.part("exchanger"),
    *map(sump.part, SUMPS),
    heat_pump.PART,
    heater.PART,
    recovery.PART,
)


def _cautions(unit: Specification, hourly: Hourly, units: Units) -> Iterator[str]:
    """Say so if the air is far colder than asked while the unit dries it."""
    cooled = (hourly["water_removed_kg_s"] > 0.0) & (hourly["air_in_T_C"] + ZERO_CELSIUS > unit["supply_T"])
    if not cooled.any():
        return
    mean = float((hourly["supply_T_C"] + ZERO_CELSIUS)[cooled].mean())
    if mean <= unit["supply_T"] - _FAR_COLDER:
        yield (
            f"While it dries, the unit supplies air at about {units.text('T', mean)}, since cold solution "
            "takes less electricity. If the building cannot use that cooling, give solution_T the value of "
            "supply_T."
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
    parts=PARTS,
    cautions=_cautions,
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
