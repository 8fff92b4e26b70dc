"""The rules that size a compressor and its outdoor coil, in a desiccant unit and in a baseline alike.

A Specification whose unit lacks a parameter of the heat pump gives the part's default for it.
"""

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.machine.duty import EXCEEDED, Values
from ldfmu.machine.specification import Specification
from ldfmu.parts import heat_pump
from ldfmu.parts.heat_pump import PARAMETERS, heat_pump_of, outdoor_coil_rating, rated_capacity

HEAT_PER_COOLING = 1.2  # rejected by a heat pump at its usual lift
MARGIN = 1.1  # of a compressor, over what its design hour needs


def highest(series: Array) -> float:
    """Return the design value, which only a few of the operating hours exceed."""
    return float(np.quantile(series, 1.0 - EXCEEDED, method="higher"))


def outdoor_air_for(unit: Specification, heat: float) -> float:
    """Return the air flow [kg/s] of an outdoor coil with this rating [W]."""
    return heat_pump_of(unit).exchangers.outdoor_coil_m_flow * heat / outdoor_coil_rating(unit)


def has_map(unit: Specification) -> bool:
    """Say whether a maker's map describes the compressor."""
    return heat_pump.has_map(heat_pump_of(unit).compressor)


def compressor_of(unit: Specification, capacity: float) -> Values:
    """Return the keys that give the unit's kind of compressor this rated capacity [W]."""
    scale = heat_pump_of(unit).compressor.compressor_map_scale * capacity / rated_capacity(unit)
    sizes = {"compressor_capacity": capacity} | ({"compressor_map_scale": scale} if has_map(unit) else {})
    return {
        name: min(max(size, PARAMETERS[name].minimum), PARAMETERS[name].maximum)
        for name, size in sizes.items()
    }


def unlimited(unit: Specification, cooling: float) -> Values:
    """Return a compressor that surely meets this load [W], and loses nothing by being too large."""
    return compressor_of(unit, 10.0 * cooling) | {"compressor_cycling_loss": 0.0}
