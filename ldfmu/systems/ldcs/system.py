"""The heat-driven loop as a System."""

from ldfmu.machine.design_space import loop_spans
from ldfmu.machine.sumps import SUMPS
from ldfmu.machine.system import System
from ldfmu.parts import contactor, exchanger, pump, recovery, sump
from ldfmu.systems.ldcs import sizing
from ldfmu.systems.ldcs.diagram import DIAGRAM
from ldfmu.systems.ldcs.units import LDCS
from ldfmu.systems.ldcs.wiring import ASSEMBLY

PARTS = (
    *map(contactor.part, SUMPS),
    pump.part(*SUMPS),
    exchanger.part("exchanger"),
    *map(exchanger.water_coil, ("Q_heat_W", "Q_cool_W")),
    *map(sump.part, SUMPS),
    recovery.PART,
)
HEAT_DRIVEN = System(
    name="ldcs",
    unit=LDCS,
    sumps=SUMPS,
    sized_keys=sizing.SIZED_KEYS,
    size=sizing.size,
    parts=PARTS,
    diagram=DIAGRAM,
    assembly=ASSEMBLY,
    levers=sizing.beyond_the_rules,
    design_space=loop_spans,
)
