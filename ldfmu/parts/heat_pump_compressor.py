"""A variable-speed compressor in its cycle: the ideal cycle times an efficiency, or a maker's map."""

from typing import NamedTuple

from ldfmu.core import status
from ldfmu.core.jit import core, inlined
from ldfmu.core.numerics import clip, ramp
from ldfmu.properties import refrigerants
from ldfmu.properties.refrigerants import Cubic, cubic
from ldfmu.properties.water import ZERO_CELSIUS

MAP_UNITS = ("SI", "IP")  # of the enumeration, which counts from 1
RATED_EVAPORATING_T, RATED_CONDENSING_T = 283.15, 318.15  # K, at which compressor_capacity holds
LEAST_EFFICIENCY, MOST_EFFICIENCY = 0.2, 0.9  # isentropic, of any real compressor
UNLOADING_BAND = 2.0  # K before a limit, over which the compressor slows to a stop
_IP = MAP_UNITS.index("IP") + 1.0
_WATTS_PER_BTUH = 0.29307107
_PER_RATED_CAPACITY = tuple(
    1.0 / refrigerants.volumetric_capacity(number + 1.0, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    for number in range(len(refrigerants.NAMES))
)


class Compressor(NamedTuple):
    """Described in heat_pump_unit.py."""

    refrigerant: float
    compressor_capacity: float
    compressor_efficiency: float
    compressor_least_speed: float
    compressor_cycling_loss: float
    least_lift: float
    least_evaporating_T: float
    most_evaporating_T: float
    most_condensing_T: float
    compressor_map_units: float
    compressor_map_scale: float
    capacity_map: Cubic
    power_map: Cubic


class FullSpeed(NamedTuple):
    cooling: float  # W
    cop: float
    status: int


@core
def has_map(compressor: Compressor) -> bool:
    given = False
    for coefficient in compressor.capacity_map:
        given |= coefficient != 0.0
    for coefficient in compressor.power_map:
        given |= coefficient != 0.0
    return given


@core
def _mapped(compressor: Compressor, evaporating_T: float, condensing_T: float) -> tuple[float, float]:
    """The cooling and the power [W] that the map gives at two dew points [K]."""
    s, d, watts = evaporating_T - ZERO_CELSIUS, condensing_T - ZERO_CELSIUS, 1.0
    if compressor.compressor_map_units == _IP:
        s, d, watts = 32.0 + 1.8 * s, 32.0 + 1.8 * d, _WATTS_PER_BTUH
    return watts * cubic(compressor.capacity_map, s, d), cubic(compressor.power_map, s, d)


@core
def map_is_plausible(compressor: Compressor) -> bool:
    """Whether a real compressor could do what the map says at the rated temperatures."""
    cooling, power = _mapped(compressor, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    ideal = power * refrigerants.ideal_cop(compressor.refrigerant, RATED_EVAPORATING_T, RATED_CONDENSING_T)
    return power > 0.0 and LEAST_EFFICIENCY * ideal <= cooling <= MOST_EFFICIENCY * ideal


@inlined
def at_full_speed(compressor: Compressor, evaporating_T: float, condensing_T: float) -> FullSpeed:
    """At two dew points [K] within the range of properties/refrigerants.py.

    A map that strays beyond the efficiency of any real compressor is held to that, and the status says so.
    """
    refrigerant = compressor.refrigerant
    ideal = refrigerants.ideal_cop(refrigerant, evaporating_T, condensing_T)
    if has_map(compressor):
        cooling, power = _mapped(compressor, evaporating_T, condensing_T)
        cooling = max(cooling, 1e-9)
        cop = cooling / max(power, 1e-9)
        possible = clip(cop, LEAST_EFFICIENCY * ideal, MOST_EFFICIENCY * ideal)
        bits = 0 if possible == cop else status.CORRELATION_RANGE
        return FullSpeed(compressor.compressor_map_scale * cooling, possible, bits)
    share = refrigerants.volumetric_capacity(refrigerant, evaporating_T, condensing_T)
    share *= _PER_RATED_CAPACITY[int(refrigerant) - 1]
    return FullSpeed(share * compressor.compressor_capacity, compressor.compressor_efficiency * ideal, 0)


@core
def power_for(compressor: Compressor, full: FullSpeed, cooling: float) -> float:
    """The power [W] for this mean cooling [W]. Below its least speed the compressor cycles, at a loss."""
    running = min(cooling / (compressor.compressor_least_speed * full.cooling), 1.0)
    return cooling / (full.cop * (1.0 - compressor.compressor_cycling_loss * (1.0 - running)))


@core
def speed_within_envelope(compressor: Compressor, evaporating_T: float, condensing_T: float) -> float:
    """The share of full speed that the two pressure limits allow."""
    by_suction = ramp(evaporating_T - compressor.least_evaporating_T, 0.0, UNLOADING_BAND)
    return by_suction * ramp(compressor.most_condensing_T - condensing_T, 0.0, UNLOADING_BAND)
