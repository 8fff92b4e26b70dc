"""How the unit answers the demand for regeneration. Each result is continuous in all that it reads."""

from typing import NamedTuple

from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.core.numerics import clip, ramp
from ldfmu.machine import controls
from ldfmu.machine.sumps import Sumps
from ldfmu.systems.heat_pump.feeds import Feeds
from ldfmu.systems.heat_pump.records import Contact, Plant

# The demands at which each source of heat is in full use, cheapest first.
_CONDENSER, _OUTDOOR_COIL = 0.6, 0.85
_FAN_ON = 0.1  # the demand from which the regenerator's fan runs freely
_LEAST_AIR = 0.05  # of the regenerator's full flow, as a mean, while it is short of heat
_HOTTEST, _THERMOSTAT_BAND = 348.15, 5.0  # K, of the solution that the electric heater heats


class Duties(NamedTuple):
    drying: float  # share of the process air that goes through the packing
    regenerating: float  # share of the time in which the regenerator's fan runs
    condenser_share: float  # of the heat that the heat pump rejects
    from_outdoors: float  # W, asked of the outdoor coil
    heater: float  # W, electric
    status: int


@core
def _stage(demand: float, start: float, end: float) -> float:
    return clip((demand - start) / (end - start), 0.0, 1.0)


@core
def duties_of(desiccant: float, plant: Plant, sumps: Sumps, feeds: Feeds, contact: Contact) -> Duties:
    """As the packing's reserve shrinks, the solution gets the condenser's heat, then heat from outdoor air,
    and last the electric heater's. Once heat is short, the regenerator's air falls in step with the load,
    since less air carries off less heat for the same water.
    """
    running, dried_w = feeds.running, contact.dehumidifier_air_out_w
    if running == 0.0:
        return Duties(0.0, 0.0, 0.0, 0.0, 0.0, 0)
    cool, hot = sumps.dehumidifier, sumps.regenerator
    demand = controls.exchange_duty(plant, sumps, controls.target_demand(plant, feeds.drying, dried_w), 0.0)
    high_level, low_level = controls.high_level_limit(plant, sumps), controls.low_level_limit(plant, sumps)
    crystallisation = controls.crystallisation_limit(desiccant, plant, min(cool.T, hot.T), sumps)
    allowed = running * low_level * crystallisation
    margin_used = controls.crystallisation_margin_used(desiccant, plant, sumps)

    short = _stage(demand, _CONDENSER, _OUTDOOR_COIL)
    spared_air = 1.0 - min(max(feeds.load, _LEAST_AIR) / feeds.speed, 1.0)
    fan = allowed * ramp(demand, 0.0, _FAN_ON) * (1.0 - short * spared_air)
    heater = max(allowed * _stage(demand, _OUTDOOR_COIL, 1.0), running * controls.warming_demand(margin_used))

    bits = status.LEVEL_GUARD if high_level < 1.0 or (low_level < 1.0 and demand > 0.0) else 0
    if margin_used > 0.0 or (crystallisation < 1.0 and demand > 0.0):
        bits |= status.CRYSTALLISATION_GUARD
    cold_air = controls.cold_air_limit(margin_used, feeds.drying, contact.dehumidifier_air_out_T, dried_w)
    return Duties(
        drying=cold_air * controls.drying_duty(feeds.drying, dried_w, running * high_level),
        regenerating=fan * controls.evaporation_limit(feeds.regenerator_air.w, contact.regenerator_air_out_w),
        condenser_share=allowed * _stage(demand, 0.0, _CONDENSER),
        from_outdoors=allowed * short * plant.make_up_capacity,
        heater=heater * plant.make_up_capacity * ramp(hot.T, _HOTTEST, _HOTTEST - _THERMOSTAT_BAND),
        status=bits,
    )
