"""The heat-driven loop as a System."""

from collections.abc import Mapping

from ldfmu.core.jit import Array
from ldfmu.machine.design_space import loop_spans
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS
from ldfmu.machine.system import Equipment, System, loop_equipment
from ldfmu.systems.ldcs import sizing
from ldfmu.systems.ldcs.diagram import DIAGRAM
from ldfmu.systems.ldcs.units import LDCS
from ldfmu.systems.ldcs.wiring import ASSEMBLY


def _equipment(loop: Specification, hourly: Mapping[str, Array]) -> Equipment:
    return loop_equipment(loop, sum(float(hourly[column].max()) for column in ("Q_heat_W", "Q_cool_W")))


HEAT_DRIVEN = System(
    name="ldcs",
    unit=LDCS,
    sumps=SUMPS,
    sized_keys=sizing.SIZED_KEYS,
    size=sizing.size,
    equipment=_equipment,
    diagram=DIAGRAM,
    assembly=ASSEMBLY,
    levers=sizing.beyond_the_rules,
    design_space=loop_spans,
)
