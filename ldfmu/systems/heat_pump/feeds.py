"""What each contactor is fed. It follows from the inputs and the sumps alone."""

import math
from typing import NamedTuple

from ldfmu.contactors.streams import Air, Solution
from ldfmu.core.jit import core
from ldfmu.core.numerics import clip
from ldfmu.machine import controls
from ldfmu.machine.controls import Drying
from ldfmu.machine.interface import MOST_HUMID
from ldfmu.machine.sumps import Sumps
from ldfmu.parts import recovery
from ldfmu.parts.recovery import Wheel
from ldfmu.properties import air
from ldfmu.systems.heat_pump.records import Machine


class Feeds(NamedTuple):
    """The streams are as they are while the pumps run."""

    wheel: Wheel
    drying: Drying
    saturated_w: float  # kg/kg, at supply_T
    running: float  # share of the time
    load: float  # over full_speed_drying
    speed: float  # of the pumps and the regenerator's fan
    dehumidifier: Solution
    regenerator: Solution
    drawn_air: Air  # by the regenerator's fan
    regenerator_air: Air  # the same, preheated


@core
def feeds_of(machine: Machine, sumps: Sumps, preheat: float) -> Feeds:
    """The speed goes with the root of the load, which about balances the pumps' power against the lift."""
    plant, boundary = machine.plant, machine.boundary
    saturated_w = air.saturation_humidity_ratio(boundary.supply_T, boundary.p)
    w_set = min(boundary.w_set, MOST_HUMID * saturated_w)
    inlet = Air(boundary.air_in_T, boundary.air_in_w, boundary.air_in_m_flow)
    outdoors = Air(boundary.outdoor_T, boundary.outdoor_w, plant.regenerator_air_m_flow)
    wheel = recovery.wheel_of(machine.recovery, inlet, outdoors, boundary.exhaust, w_set, boundary.p)
    drying = Drying(wheel.process, w_set, boundary.p)
    load = clip(inlet.m_flow * (wheel.process.w - w_set) / plant.full_speed_drying, 0.0, 1.0)
    speed = max(math.sqrt(load), plant.least_pump_speed)
    drawn = recovery.regeneration_air(
        machine.recovery, Air(outdoors.T, outdoors.w, speed * outdoors.m_flow), wheel, boundary.p
    )
    cool, hot = sumps.dehumidifier, sumps.regenerator
    return Feeds(
        wheel=wheel,
        drying=drying,
        saturated_w=saturated_w,
        running=controls.running_duty(plant, drying),
        load=load,
        speed=speed,
        dehumidifier=Solution(cool.T, cool.x, speed * plant.dehumidifier_sol_m_flow),
        regenerator=Solution(hot.T, hot.x, speed * plant.regenerator_sol_m_flow),
        drawn_air=drawn,
        regenerator_air=recovery.preheated(drawn, preheat),
    )
