"""How the four components make up the loop."""

from collections.abc import Mapping

from ldfmu.machine.assembly import Assembly, link
from ldfmu.machine.specification import Specification
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.systems.ldcs.units import BALANCE_OF_PLANT, LDCS

EXCHANGER_LINK = link(BALANCE_OF_PLANT, EXCHANGER, "exchanger_", shared={})
LINKS = (
    EXCHANGER_LINK,
    link(
        BALANCE_OF_PLANT,
        DEHUMIDIFIER,
        "dehumidifier_",
        shared={"air_in_m_flow": "air_in_m_flow", "p": "p"},
        duty="dehumidifier_duty",
    ),
    link(
        BALANCE_OF_PLANT,
        REGENERATOR,
        "regenerator_",
        shared={"p": "p"},
        duty="regenerator_duty",
    ),
)


def longest_exchange_step(starts: Mapping[str, float]) -> float:
    """The longest communication step [s] at which the wired components follow the loop.

    A response is held for a step, so the step must be short beside the time to turn a sump over.
    """
    loop = Specification(LDCS, dict(starts))
    longest = min(300.0, loop["control_time"])
    for side, coil in (("dehumidifier", "cooler"), ("regenerator", "heater")):
        # The coil takes this much of a sump's swing out of what the contactor is fed.
        turnovers = 1.0 / max(1.0 - loop[f"{coil}_effectiveness"], 1.0 / 3.0)
        longest = min(longest, turnovers * loop[f"{side}_sump_mass"] / loop[f"{side}_sol_m_flow"])
    return longest


ASSEMBLY = Assembly(BALANCE_OF_PLANT, LINKS, longest_exchange_step)
