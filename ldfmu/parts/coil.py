"""The cooling coil, on a series of air states in SI units.

A wet coil's air leaves saturated, and its condensate leaves at the air's temperature.
"""

from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.properties import bulk_air, water

FROSTING_T = 275.15  # K, of the air that leaves a wet coil, below which its fins are under 0 degC
MINIMUM_DRYING = 1e-6  # kg/kg; less is rounding, and no reason to overcool


class AirState(NamedTuple):
    T: Array
    w: Array


def heat_removed(before: AirState, after: AirState) -> Array:
    """Return the heat [J per kg of dry air] that a coil takes to bring air from one state to the other."""
    condensate = (before.w - after.w) * water.SPECIFIC_HEAT * (after.T - water.ZERO_CELSIUS)
    return np.maximum(bulk_air.enthalpy(*before) - bulk_air.enthalpy(*after) - condensate, 0.0)


def cooled(air: AirState, T: Array, p: Array) -> AirState:
    """Return the air after a coil that cools it to T [K] at p [Pa]. Colder air passes unchanged."""
    saturated = bulk_air.saturation_humidity_ratio(T, p)
    return AirState(np.minimum(air.T, T), np.where(air.T > T, np.minimum(air.w, saturated), air.w))


def before_reheat(inlet: AirState, supply: AirState, p: Array) -> AirState:
    """Return the air that a coil must deliver for this supply: at its dew point, if it has to be dried."""
    T, drying = np.minimum(inlet.T, supply.T), inlet.w - supply.w > MINIMUM_DRYING
    T[drying] = np.minimum(bulk_air.dew_point(supply.w[drying], p[drying]), T[drying])
    return AirState(T, supply.w)
