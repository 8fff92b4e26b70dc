"""How the five components make up the unit."""

from collections.abc import Mapping

from ldfmu.machine.assembly import Assembly, link
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.parts.heat_pump import HEAT_PUMP
from ldfmu.systems.heat_pump.units import BALANCE_OF_PLANT, HEAT_PUMP_LDCS

LINKS = (
    link(BALANCE_OF_PLANT, DEHUMIDIFIER, "dehumidifier_", shared={"p": "p"}, duty="pump_speed"),
    link(BALANCE_OF_PLANT, REGENERATOR, "regenerator_", shared={"p": "p"}, duty="regenerator_duty"),
    link(BALANCE_OF_PLANT, EXCHANGER, "exchanger_", shared={}, duty="pump_speed"),
    link(BALANCE_OF_PLANT, HEAT_PUMP, "heat_pump_", shared={"outdoor_T": "outdoor_T", "p": "p"}),
)


def longest_exchange_step(starts: Mapping[str, float]) -> float:
    """The longest communication step [s] at which the wired components follow the unit: a sump's turnover."""
    unit = Specification(HEAT_PUMP_LDCS, dict(starts))
    return min(300.0, *(unit[f"{side}_sump_mass"] / unit[f"{side}_sol_m_flow"] for side in SUMPS))


ASSEMBLY = Assembly(BALANCE_OF_PLANT, LINKS, longest_exchange_step)
