"""The coil after the dehumidifier, and the yardstick's overcooling and reheat. SI units, on arrays.

A wet coil's air leaves saturated, and its condensate leaves at the air's temperature.
"""

from typing import NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.core.jit import Array
from ldfmu.properties import bulk_air, water

FROSTING_T = 275.15  # K, of the air that leaves a wet coil, below which its fins are under 0 degC
LEAST_DRYING = 1e-6  # kg/kg; less is rounding, and no reason to overcool


class AirState(NamedTuple):
    T: Array
    w: Array


class Coils(NamedTuple):
    supply_T: Array
    supply_w: Array
    Q_coil: Array
    overcooled_T: Array  # of the yardstick, as are the rest
    Q_overcool: Array
    Q_reheat: Array
    Q_wrap_around: Array


def after_dehumidifier(case: Case, inlet: AirState, dried: AirState, flow: Array, p: Array) -> Coils:
    """The supply air that the coil makes of `dried`, and what the yardstick takes to deliver the same."""
    supply = dried
    if case.chosen("coil") != "none":
        supply = _cooled(dried, np.where(flow > 0.0, case["supply_T"], dried.T), p)
    overcooled = _overcooled(inlet, supply, p)
    reheat = bulk_air.enthalpy(*supply) - bulk_air.enthalpy(*overcooled)
    # A wrap-around exchanger precools by as much as it reheats, and never warms the air past the supply.
    on_offer = bulk_air.enthalpy(inlet.T, supply.w) - bulk_air.enthalpy(*overcooled)
    passed_round = np.clip(case["yardstick_wrap_around"] * on_offer, 0.0, np.maximum(reheat, 0.0))
    return Coils(
        *supply,
        flow * heat_removed(dried, supply),
        overcooled.T,
        flow * (heat_removed(inlet, overcooled) - passed_round),
        flow * (reheat - passed_round),
        flow * passed_round,
    )


def heat_removed(before: AirState, after: AirState) -> Array:
    """Heat [J per kg of dry air] that a coil takes to bring air from one state to the other."""
    condensate = (before.w - after.w) * water.SPECIFIC_HEAT * (after.T - water.ZERO_CELSIUS)
    return np.maximum(bulk_air.enthalpy(*before) - bulk_air.enthalpy(*after) - condensate, 0.0)


def _cooled(air: AirState, T: Array, p: Array) -> AirState:
    """The air after a coil that cools it to T. Colder air passes unchanged."""
    saturated = bulk_air.saturation_humidity_ratio(T, p)
    return AirState(np.minimum(air.T, T), np.where(air.T > T, np.minimum(air.w, saturated), air.w))


def _overcooled(inlet: AirState, supply: AirState, p: Array) -> AirState:
    """The air between the yardstick's two coils: at the supply's dew point, if it has to be dried."""
    T, drying = np.minimum(inlet.T, supply.T), inlet.w - supply.w > LEAST_DRYING
    T[drying] = np.minimum(bulk_air.dew_point(supply.w[drying], p[drying]), T[drying])
    return AirState(T, supply.w)
