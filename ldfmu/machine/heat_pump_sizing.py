"""The rules that size a compressor and its outdoor coil, in a desiccant unit and in its yardstick alike."""

import numpy as np

from ldfmu.core.jit import Array, unpack
from ldfmu.machine.duty import EXCEEDED, Values
from ldfmu.machine.specification import Specification
from ldfmu.parts import heat_pump_compressor as compressors
from ldfmu.parts.heat_pump import FULL_FAN_APPROACH, HeatPump
from ldfmu.parts.heat_pump_unit import PARAMETERS
from ldfmu.properties import air

HEAT_PER_COOLING = 1.2  # rejected by a heat pump at its usual lift
MARGIN = 1.1  # of a compressor, over what its design hour needs


def highest(series: Array) -> float:
    """The design value: that which only a few of the operating hours exceed."""
    return float(np.quantile(series, 1.0 - EXCEEDED, method="higher"))


def outdoor_coil_rating(unit: Specification) -> float:
    """The heat [W] that it rejects as its fan reaches full speed."""
    return (
        unit["outdoor_coil_m_flow"] * unit["coil_effectiveness"] * air.DRY_SPECIFIC_HEAT * FULL_FAN_APPROACH
    )


def outdoor_air_for(unit: Specification, heat: float) -> float:
    """The flow [kg/s] of an outdoor coil with this rating [W]."""
    return unit["outdoor_coil_m_flow"] * heat / outdoor_coil_rating(unit)


def parameters_of(unit: Specification) -> Array:
    """The fields of a HeatPump."""
    return np.array([unit[name] for name in PARAMETERS])


def has_map(unit: Specification) -> bool:
    return compressors.has_map(unpack(HeatPump, parameters_of(unit), 0).compressor)


def rated_capacity(unit: Specification) -> float:
    """W: compressor_capacity, or what a map gives in its place."""
    compressor = unpack(HeatPump, parameters_of(unit), 0).compressor
    rating = compressors.RATED_EVAPORATING_T, compressors.RATED_CONDENSING_T
    return compressors.at_full_speed(compressor, *rating).cooling


def compressor_of(unit: Specification, capacity: float) -> Values:
    """The keys that give the unit's kind of compressor this rated capacity [W]."""
    scale = unit["compressor_map_scale"] * capacity / rated_capacity(unit)
    sizes = {"compressor_capacity": capacity} | ({"compressor_map_scale": scale} if has_map(unit) else {})
    return {
        name: min(max(size, PARAMETERS[name].minimum), PARAMETERS[name].maximum)
        for name, size in sizes.items()
    }


def unlimited(unit: Specification, cooling: float) -> Values:
    """A compressor that surely meets this load [W], and loses nothing by being too large."""
    return compressor_of(unit, 10.0 * cooling) | {"compressor_cycling_loss": 0.0}
