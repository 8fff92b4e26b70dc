"""What a system makes of the building's exhaust air, and of the heat that leaves its regenerator."""

from typing import NamedTuple

from ldfmu.contactors.contactor import given_up
from ldfmu.contactors.streams import Air
from ldfmu.core.jit import core
from ldfmu.core.numerics import clip, ramp
from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.properties import air

REGENERATION_AIRS = ("outdoor", "exhaust")  # of the enumeration, which counts from 1
PREHEAT_TIME = 60.0  # s, in which the exchanger round the regenerator warms through
_EXHAUST = REGENERATION_AIRS.index("exhaust") + 1.0
_PRICED_NTU = 0.7 / 0.3  # of a balanced counterflow exchanger with an effectiveness of 0.7
_WORTH_RUNNING = 1e3  # J/kg of load that the wheel must spare, to run all of the time


class Recovery(NamedTuple):
    """Described in machine/interface.py."""

    regeneration_air: float
    exhaust_recovery: float
    regenerator_recovery: float
    recovery_dp: float
    exhaust_duct_dp: float


class Wheel(NamedTuple):
    """The total heat exchanger between the process air and the exhaust, as a mean over its running."""

    process: Air  # as it leaves
    exhaust: Air  # likewise
    water: float  # kg/s, from the process air to the exhaust
    enthalpy: float  # W, likewise
    dp: float  # Pa, of each side


@core
def _smaller(one: float, other: float) -> float:
    """That which is nearer 0, or 0 if their signs differ."""
    return clip(one, min(other, 0.0), max(other, 0.0))


@core
def wheel_of(recovery: Recovery, inlet: Air, outdoors: Air, exhaust: Air, w_set: float, p: float) -> Wheel:
    """It takes `exhaust_recovery` of the differences in temperature and humidity, on the smaller flow.

    It acts on outdoor air, so return air in `inlet` gains nothing. Exhaust beyond the process air's flow is
    not used. Dampers bypass the wheel unless it lowers the load of cooling and drying to `w_set` [kg/kg].
    """
    exhaust = Air(exhaust.T, exhaust.w, min(exhaust.m_flow, inlet.m_flow))
    if recovery.exhaust_recovery == 0.0 or exhaust.m_flow == 0.0:
        return Wheel(inlet, exhaust, 0.0, 0.0, 0.0)
    share = exhaust.m_flow / inlet.m_flow
    cooler = recovery.exhaust_recovery * _smaller(inlet.T - exhaust.T, share * (outdoors.T - exhaust.T))
    drier = recovery.exhaust_recovery * _smaller(inlet.w - exhaust.w, share * (outdoors.w - exhaust.w))
    spared = max(inlet.w - w_set, 0.0) - max(inlet.w - drier - w_set, 0.0)
    running = ramp(air.DRY_SPECIFIC_HEAT * cooler + air.LATENT_HEAT * spared, 0.0, _WORTH_RUNNING)
    T, w = inlet.T - running * cooler, inlet.w - running * drier
    if not air.is_misty(inlet.T, inlet.w, p):
        T, w = air.without_mist(T, w, p)  # what condenses on the wheel is carried to the exhaust
    process = Air(T, w, inlet.m_flow)
    water, enthalpy = given_up(inlet, process.T, process.w)
    w = exhaust.w + water / exhaust.m_flow
    T = air.temperature(air.enthalpy(exhaust.T, exhaust.w) + enthalpy / exhaust.m_flow, w)
    return Wheel(process, Air(T, w, exhaust.m_flow), water, enthalpy, running * recovery.recovery_dp)


@core
def exhaust_air_power(wheel: Wheel, p: float) -> float:
    """The volume flow of the exhaust times its pressure drop in the wheel [W]."""
    return wheel.exhaust.m_flow * air.specific_volume(wheel.exhaust.T, wheel.exhaust.w, p) * wheel.dp


@core
def regeneration_air(recovery: Recovery, outdoors: Air, wheel: Wheel, p: float) -> Air:
    """What the regenerator's fan draws: `outdoors`, or as much exhaust from the wheel as there is."""
    if recovery.regeneration_air != _EXHAUST:
        return outdoors
    exhaust = wheel.exhaust
    share = min(exhaust.m_flow / outdoors.m_flow, 1.0)
    h = air.enthalpy(outdoors.T, outdoors.w)
    h += share * (air.enthalpy(exhaust.T, exhaust.w) - h)
    w = outdoors.w + share * (exhaust.w - outdoors.w)
    T, w = air.without_mist(air.temperature(h, w), w, p)  # what condenses in the duct drains away
    return Air(T, w, outdoors.m_flow)


@core
def preheated(drawn: Air, preheat: float) -> Air:
    """The air that enters the regenerator, `preheat` [K] warmer than it was drawn."""
    return Air(drawn.T + clip(preheat, 0.0, 400.0 - drawn.T), drawn.w, drawn.m_flow)


@core
def preheat_rate(recovery: Recovery, drawn_T: float, leaving_T: float, preheat: float) -> float:
    """K/s, while the regenerator runs. Only sensible heat is recovered, and only from warmer air."""
    return (recovery.regenerator_recovery * max(leaving_T - drawn_T, 0.0) - preheat) / PREHEAT_TIME


@core
def regenerator_dp(recovery: Recovery) -> float:
    """Pa that its fan gains: in the exhaust's duct, and in both sides of the exchanger round it."""
    duct = recovery.exhaust_duct_dp if recovery.regeneration_air == _EXHAUST else 0.0
    return duct + (2.0 * recovery.recovery_dp if recovery.regenerator_recovery > 0.0 else 0.0)


def _priced_flow(air_flow: float, effectiveness: float) -> float:
    """Return the air flow [kg/s] of an exchanger with an effectiveness of 0.7 that has the same area."""
    return air_flow * effectiveness / (1.0 - effectiveness) / _PRICED_NTU


def wheel_costs(sizes: Sizes, prices: Prices) -> Costs:
    """Return the installed cost of the wheel, if there is one. A baseline gets the same wheel."""
    if not (effectiveness := sizes.get("exhaust_recovery", 0.0)):
        return {}
    flow = _priced_flow(sizes["air_in_m_flow"], effectiveness)
    return {"exhaust_recovery": prices["capital_exhaust_recovery"] * flow}


def _costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
    costs, flow = wheel_costs(sizes, prices), sizes["regenerator_air_m_flow"]
    if effectiveness := sizes["regenerator_recovery"]:
        price = prices["capital_regenerator_recovery"]
        costs["regenerator_recovery"] = price * _priced_flow(flow, effectiveness)
    if sizes["regeneration_air"] == _EXHAUST:
        costs["exhaust_duct"] = prices["capital_exhaust_duct"] * flow
    return costs


PART = Part(_costs, ("capital_exhaust_recovery", "capital_regenerator_recovery", "capital_exhaust_duct"))
