"""Direct, indirect and dew-point evaporative coolers, on a series of air states in SI units.

The first two follow EnergyPlus's ResearchSpecial coolers. docs/air_way.md has the equations of all three.
"""

import math
from typing import NamedTuple

import numpy as np

from ldfmu.core.jit import Array, core, kernel, unpack
from ldfmu.parts.coil import AirState
from ldfmu.properties import air, bulk_air, water

KINDS = ("none", "direct", "indirect", "dew_point")
DIRECT, INDIRECT = float(KINDS.index("direct")), float(KINDS.index("indirect"))
_DEW_POINT_EFFECTIVENESS = 0.9  # the bound on an indirect cooler, which is EnergyPlus's default
_SEGMENTS, _ITERATIONS, _CONVERGED = 12, 60, 1e-3  # the last in K


class Cooler(NamedTuple):
    kind: str
    effectiveness: float  # of a direct or an indirect cooler, on the way to the wet bulb
    ntu: float  # of a dew-point cooler's dry channels
    working_share: float  # of the air that enters it, which turns back through its wet channels

    @property
    def spent(self) -> float:
        """Return the kg of its own air that it spends for each kg that it delivers."""
        return self.working_share / (1.0 - self.working_share) if self.kind == "dew_point" else 0.0

    @property
    def passes(self) -> float:
        """Return the kg of air that pass one of its sides for each kg that it delivers."""
        return 2.0 if self.kind == "indirect" else 1.0 + 2.0 * self.spent


class Cooling(NamedTuple):
    """What a cooler does to each kg of dry air that it delivers, as a mean over its running."""

    air: AirState
    share: Array  # of the air that does not go round it
    evaporated: Array  # kg


@core
def _above_water(T: float, w: float, water_h: float) -> float:
    """Return the enthalpy [J/kg] of air, counted from liquid water of `water_h` [J/kg]."""
    return air.enthalpy(T, w) - w * water_h


@core
def _wall_T(total: float, cp: float, water_h: float, p: float, T: float) -> float:
    """Return the wall's temperature [K] at which cp T plus the enthalpy of saturated air is `total` [J/kg].

    The search starts from T [K].
    """
    for _ in range(_ITERATIONS):
        w = air.saturation_humidity_ratio(T, p)
        by_water = (air.vapour_enthalpy(T) - water_h) * w * (1.0 + w / 0.622) * 5.4e3 / (T * T)
        step = (cp * T + _above_water(T, w, water_h) - total) / (cp + air.specific_heat(w) + by_water)
        T -= step
        if abs(step) < 0.01 * _CONVERGED:
            break
    return T


@core
def _channels(T_in: float, T_out: float, w: float, p: float, share: float) -> tuple[float, float]:
    """Return the transfer units that cool air from T_in to T_out [K], and the working air's last humidity.

    With a Lewis number of 1, the working air's enthalpy follows the dry air's temperature. So the equations
    become an integral over the wall's temperature, as Merkel's does for a cooling tower.
    """
    cp, coldest, warmest = air.specific_heat(w), T_out, T_in
    slope = cp * (1.0 + 1.0 / share)
    for _ in range(2):  # the water evaporates at about the wall's mean temperature
        water_h = water.SPECIFIC_HEAT * (0.5 * (coldest + warmest) - water.ZERO_CELSIUS)
        first = cp * T_out + _above_water(T_out, w, water_h)
        coldest = _wall_T(first, cp, water_h, p, coldest)
        warmest = _wall_T(first + slope * (T_in - T_out), cp, water_h, p, warmest)
    T, gap, wall_w = T_out, T_out - coldest, air.saturation_humidity_ratio(coldest, p)
    ntu, working_w = 0.0, w
    for segment in range(1, _SEGMENTS + 1):
        wall = coldest + (warmest - coldest) * segment / _SEGMENTS
        next_w = air.saturation_humidity_ratio(wall, p)
        next_T = T_out + (cp * wall + _above_water(wall, next_w, water_h) - first) / slope
        next_gap = next_T - wall
        if min(gap, next_gap) <= 0.0:
            return math.inf, next_w
        ratio = next_gap / gap
        units = (next_T - T) / gap * (math.log(ratio) / (ratio - 1.0) if abs(ratio - 1.0) > 1e-9 else 1.0)
        wet_units = max(units / share, 1e-12)
        lag = (next_w - wall_w) / wet_units
        working_w = next_w - lag + (working_w - wall_w + lag) * math.exp(-wet_units)
        ntu, T, gap, wall_w = ntu + units, next_T, next_gap, next_w
    return ntu, working_w


@core
def dew_point_outlet(T: float, w: float, p: float, ntu: float, share: float) -> tuple[float, float]:
    """Return the temperature [K] of a dew-point cooler's product, and the humidity ratio of its exhaust.

    The air enters at T [K], w [kg/kg] and p [Pa], and `share` of it turns back. The walls are all wet, and
    the Lewis number is 1. It holds for walls above freezing.
    """
    cold, warm, exhaust_w = max(air.dew_point(w, p), 200.0), T, w
    # The Illinois method, on a measure that stays finite where no cooler is large enough.
    at_cold, at_warm, side, pinched = -math.exp(-ntu), 1.0 - math.exp(-ntu), 0, True
    for _ in range(_ITERATIONS):
        if warm - cold < _CONVERGED:
            break
        trial = 0.5 * (cold + warm) if pinched else cold + (warm - cold) * at_cold / (at_cold - at_warm)
        needed, working_w = _channels(T, trial, w, p, share)
        miss = math.exp(-needed) - math.exp(-ntu)
        if abs(needed - ntu) < 0.1 * _CONVERGED:
            return trial, working_w
        if miss < 0.0:
            cold, at_cold, at_warm, side = trial, miss, at_warm * (0.5 if side < 0 else 1.0), -1
            pinched = needed == math.inf
        else:
            warm, at_warm, at_cold, side = trial, miss, at_cold * (0.5 if side > 0 else 1.0), 1
            exhaust_w = working_w
    return warm, exhaust_w


@core
def _direct(effectiveness: float, T: float, w: float, p: float) -> tuple[float, float, float]:
    wet_bulb = min(air.wet_bulb(T, w, p), T)
    out_T = T - effectiveness * (T - wet_bulb)
    water_h = water.SPECIFIC_HEAT * (wet_bulb - water.ZERO_CELSIUS)
    evaporated = (air.enthalpy(T, w) - air.enthalpy(out_T, w)) / (air.vapour_enthalpy(out_T) - water_h)
    return out_T, w + evaporated, evaporated


@core
def _indirect(
    effectiveness: float, T: float, w: float, outdoor_T: float, outdoor_w: float, p: float
) -> tuple[float, float, float]:
    by_wet_bulb = effectiveness * (T - air.wet_bulb(outdoor_T, outdoor_w, p))
    by_dew_point = _DEW_POINT_EFFECTIVENESS * (T - air.dew_point(outdoor_w, p))
    dry = T - air.dew_point(w, p)  # its dry side does not condense
    out_T = T - max(min(by_wet_bulb, by_dew_point, dry), 0.0)
    heat = air.enthalpy(T, w) - air.enthalpy(out_T, w)
    if heat > 0.0:  # hot outdoor air on the wet side cools towards the product, which takes water too
        heat += effectiveness * max(air.enthalpy(outdoor_T, outdoor_w) - air.enthalpy(out_T, outdoor_w), 0.0)
    water_h = water.SPECIFIC_HEAT * (out_T - water.ZERO_CELSIUS)
    return out_T, w, heat / (air.vapour_enthalpy(out_T) - water_h)


class Design(NamedTuple):
    """A Cooler in numbers, for compiled code."""

    kind: float  # its place in KINDS
    effectiveness: float
    ntu: float
    working_share: float


@core
def full_output(
    design: Design, T: float, w: float, outdoor_T: float, outdoor_w: float, p: float
) -> tuple[float, float, float]:
    """Return the T [K] and w of the air that has passed a cooler, and the kg evaporated for each kg of it.

    The air enters at T, w and p [Pa], above freezing. As much outdoor air wets an indirect cooler.
    """
    if design.kind == DIRECT:
        return _direct(design.effectiveness, T, w, p)
    if design.kind == INDIRECT:
        return _indirect(design.effectiveness, T, w, outdoor_T, outdoor_w, p)
    out_T, exhaust_w = dew_point_outlet(T, w, p, design.ntu, design.working_share)
    return out_T, w, design.working_share / (1.0 - design.working_share) * (exhaust_w - w)


@kernel
def _tabulate(design: Array, inlets: Array, found: Array) -> None:
    for row in range(len(found)):
        T, w, outdoor_T, outdoor_w = inlets[row, 0], inlets[row, 1], inlets[row, 2], inlets[row, 3]
        outlet = full_output(unpack(Design, design, 0), T, w, outdoor_T, outdoor_w, inlets[row, 4])
        found[row, 0], found[row, 1], found[row, 2] = outlet


def at_full_output(cooler: Cooler, inlet: AirState, outdoors: AirState, p: Array) -> Cooling:
    """Return what a cooler does to all of its air."""
    inlets = np.column_stack(np.broadcast_arrays(*inlet, *outdoors, p)).astype(float, order="C")
    found = np.empty((len(inlets), 3))
    _tabulate(np.array([KINDS.index(cooler.kind), *cooler[1:]], dtype=float), inlets, found)
    return Cooling(AirState(found[:, 0], found[:, 1]), np.ones(len(found)), found[:, 2])


class Limits(NamedTuple):
    """What stops a cooler short of its full output, in each record."""

    T: Array  # K, below which the air is not wanted
    w: Array  # kg/kg, above which a direct cooler may not wet it
    share: Array | float = 1.0  # the most of the air that may go through
    gain: float = 0.0  # K of cooling at full output, below which it is not worth its fan


def cooled(cooler: Cooler, inlet: AirState, outdoors: AirState, p: Array, limits: Limits) -> Cooling:
    """Return what a cooler does, when dampers lead as much air round it as its limits call for."""
    T, w, share, evaporated = inlet.T.copy(), inlet.w.copy(), np.zeros_like(inlet.T), np.zeros_like(inlet.T)
    wanted_T, wettest, most = (np.broadcast_to(limit, T.shape) for limit in limits[:3])
    on = (inlet.T > wanted_T) & (most > 0.0)
    if cooler.kind == "none" or not on.any():
        return Cooling(inlet, share, evaporated)
    before = AirState(T[on], w[on])
    full = at_full_output(cooler, before, AirState(outdoors.T[on], outdoors.w[on]), p[on])
    fall, rise = before.T - full.air.T, full.air.w - before.w
    # Mixing is linear in the enthalpy above that at the wanted temperature, so this share meets it.
    excess, left = (bulk_air.enthalpy(*s) - bulk_air.enthalpy(wanted_T[on], s.w) for s in (before, full.air))
    used = np.minimum(excess / np.maximum(excess - left, 1e-9), most[on])
    if cooler.kind == "direct":
        used = np.minimum(used, np.maximum(wettest[on] - before.w, 0.0) / np.maximum(rise, 1e-12))
    share[on] = used = used * (np.clip(fall - limits.gain + 1.0, 0.0, 1.0) if limits.gain else fall > 0.0)
    h = bulk_air.enthalpy(*before)
    w[on] = before.w + used * rise
    T[on] = bulk_air.temperature(h + used * (bulk_air.enthalpy(*full.air) - h), w[on])
    evaporated[on] = used * full.evaporated
    return Cooling(AirState(T, w), share, evaporated)
