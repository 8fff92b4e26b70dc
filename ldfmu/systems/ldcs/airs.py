"""The air that each contactor is fed, after heat recovery."""

from typing import NamedTuple

from ldfmu.contactors.streams import Air
from ldfmu.core.jit import core
from ldfmu.machine.controls import Drying
from ldfmu.parts import recovery
from ldfmu.parts.recovery import Recovery, Wheel
from ldfmu.systems.ldcs.records import Boundary, Exhaust, Plant


class Airs(NamedTuple):
    recovery: Recovery
    wheel: Wheel
    drying: Drying
    drawn: Air  # by the regenerator's fan, while it runs
    scavenging: Air  # the same, preheated


@core
def airs_of(plant: Plant, boundary: Boundary, exhaust: Exhaust, preheat: float) -> Airs:
    inlet = Air(boundary.air_in_T, boundary.air_in_w, boundary.air_in_m_flow)
    outdoors = Air(boundary.outdoor_T, boundary.outdoor_w, plant.regenerator_air_m_flow)
    wheel = recovery.wheel_of(exhaust.recovery, inlet, outdoors, exhaust.air, boundary.w_set, boundary.p)
    drawn = recovery.regeneration_air(exhaust.recovery, outdoors, wheel, boundary.p)
    drying = Drying(wheel.process, boundary.w_set, boundary.p)
    return Airs(exhaust.recovery, wheel, drying, drawn, recovery.preheated(drawn, preheat))
