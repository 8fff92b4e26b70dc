"""One humidity ratio from whatever measures a file has, checked against each other."""

from typing import Any, NamedTuple

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.properties import air, water
from ldfmu.units.definitions import DAY, to_si
from ldfmu.weather.records import MEASURES, Mask, Records
from ldfmu.weather.repairs import (
    COLDEST,
    HOTTEST,
    MAX_GAP,
    fill_gaps,
    interpolate_invalid,
    long_stretches,
    stretches,
)

# All as relative humidities.
_ROUNDING = 1.005  # up to here, saturated air written with few digits
_OVERSHOOT = 1.10  # up to here, a wet sensor; beyond, not a measurement
_DISAGREEMENT = 0.10  # between two measures; a fault only if it is frequent or lasts
_CONTRADICTION = 0.50  # always a fault. NREL's typical years reach 0.46 in scattered hours
_ARID = 0.011  # no climate stays below this
_SCATTERED = 0.05  # share of the records that may disagree

_ZEROS = (to_si(0.0, "degC"), to_si(0.0, "degF"))  # K, as a template fills a column that it has no data for
_MAX_TIME_AT_ZERO = 7.0 * DAY  # in whole degrees, a real dew point can stay there for more than a day
_THAW = 5.0  # K, by which the dry bulb may swing while melting snow holds the dew point at 0 degC

_vapour_pressure_from_w: Any = air.vapour_pressure  # plain arithmetic, which serves arrays too


class _Saturation(NamedTuple):
    """Vapour pressures [Pa]. Stations often report saturation over liquid water even in frost."""

    pressure: Array  # of saturated air: over ice below freezing
    over_water: Array  # the higher of the two


def humidity_ratio(records: Records, T: Array, p: Array) -> Array:
    """Return the humidity ratio [kg/kg] at the dry bulb T [K] and pressure p [Pa], at most saturated."""
    saturation, over_water = _saturation(T)
    given = [name for name in MEASURES if name in records.values]
    by_measure = {name: _vapour_pressure(name, records.values[name], T, p, saturation) for name in given}
    possible = {name: (p_v > 0.0) & (p_v <= _OVERSHOOT * over_water) for name, p_v in by_measure.items()}
    if "relative_humidity" in given:
        possible["relative_humidity"] &= records.values["relative_humidity"] <= _OVERSHOOT
    for name in (name for name in ("dew_point", "wet_bulb") if name in given):
        zeros = _filled_with_zeros(records.values[name], T, records.interval)
        possible[name] &= ~zeros
        if zeros.all() and not any(mask.any() for mask in possible.values()):
            raise InputError(
                f"{records.where(0, records.fields[name])}: it is 0 throughout, "
                "so the file has no humidity; get one that has"
            )
    # A field that holds nothing but missing-value codes is one that the file does not have.
    best, *others = [name for name in given if not np.isnan(records.values[name]).all()] or given

    # p_v is the vapour pressure [Pa]: from the best measure, and from the others where that has none.
    p_v, valid, field = by_measure[best].copy(), possible[best].copy(), records.fields[best]
    for other in others:
        taken = ~valid & possible[other]
        records.log_repair(f"{field} missing or impossible, taken from {records.fields[other]}", taken)
        p_v[taken] = by_measure[other][taken]
        valid |= taken
    if best == "relative_humidity" and "dew_point" in others:
        dew_point = records.values["dew_point"]
        too_high = possible[best] & (dew_point > T + 0.5)
        records.log_repair(f"{records.fields['dew_point']} above the dry bulb, ignored", too_high)
        comparable = possible[best] & possible["dew_point"] & ~too_high
        # A file does not say whether it refers to ice or to water in frost, so the closer one counts.
        difference = np.minimum(
            np.abs(by_measure["dew_point"] / saturation - records.values[best]),
            np.abs(_saturation(dew_point).over_water / over_water - records.values[best]),
        )
        difference = np.where(comparable, difference, 0.0)
        _resolve_disagreements(p_v, by_measure["dew_point"], difference, valid, records)

    limit = np.where(possible[best] & (best == "relative_humidity"), saturation, over_water)
    records.log_repair(f"{field} above saturation, lowered to it", valid & (p_v > _ROUNDING * limit))
    fields = " and ".join(records.fields[name] for name in given)
    p_v = np.minimum(fill_gaps(p_v, valid, fields, records), saturation)
    if np.mean(p_v <= _ARID * saturation) >= 0.9:
        raise InputError(
            f"{records.where(0, field)}: the air would have about 1 % relative "
            "humidity or less throughout; check the unit (% or fraction, g/kg or kg/kg)"
        )
    return air.MOLAR_MASS_RATIO * p_v / (p - p_v)


def _filled_with_zeros(values: Array, T: Array, interval: float) -> Mask:
    """Return where a dew point or wet bulb [K] is just 0 degrees for long, while the dry bulb T [K] moves."""
    filled = np.zeros(len(values), dtype=bool)
    longest = min(_MAX_TIME_AT_ZERO, (len(values) - 1) * interval)
    for zero in _ZEROS:
        for rows in long_stretches(np.abs(values - zero) < 1e-9, interval, longest):
            filled[rows] = np.ptp(T[rows]) > _THAW
    return filled


def _resolve_disagreements(
    p_v: Array, from_dew_point: Array, difference: Array, valid: Mask, records: Records
) -> None:
    """Where relative humidity and dew point disagree, put the likelier vapour pressure into `p_v`.

    `p_v` comes from the relative humidity, and `difference` is between the two, as a relative humidity.
    """
    disagree = difference > _DISAGREEMENT
    frequent = disagree.mean() > _SCATTERED and disagree.sum() > 24
    faulty = disagree.copy() if frequent else difference > _CONTRADICTION
    for rows in long_stretches(disagree, records.interval, DAY):
        faulty[rows] = True
    if not faulty.any():
        return
    agree = valid & ~disagree
    expected = interpolate_invalid(p_v, agree) if agree.any() else p_v
    humidity, dew_point = records.values["relative_humidity"], records.values["dew_point"]
    use_dew_point = np.zeros_like(faulty)
    for rows in stretches(faulty):
        if humidity[rows].max() <= to_si(_OVERSHOOT, "%"):  # fractions where percentages are due
            use_dew_point[rows] = True
        elif (rows.stop - rows.start) * records.interval <= MAX_GAP:  # the one that fits its neighbours
            use_dew_point[rows] = np.abs(from_dew_point[rows] - expected[rows]) < np.abs(
                p_v[rows] - expected[rows]
            )
        else:  # only if the humidity sensor is stuck
            use_dew_point[rows] = np.ptp(humidity[rows]) == 0.0 and np.ptp(dew_point[rows]) > 0.0
    p_v[use_dew_point] = from_dew_point[use_dew_point]
    humidity_field, dew_point_field = records.fields["relative_humidity"], records.fields["dew_point"]
    fault = f"{humidity_field} and {dew_point_field} disagree"
    records.log_repair(f"{fault}, {humidity_field} used", faulty & ~use_dew_point)
    records.log_repair(f"{fault}, {dew_point_field} used", use_dew_point)


def _vapour_pressure(measure: str, values: Array, T: Array, p: Array, saturation: Array) -> Array:
    """Return the vapour pressure [Pa] that the values of one of MEASURES stand for."""
    if measure == "relative_humidity":
        return values * saturation
    if measure == "dew_point":
        return _saturation(values).pressure
    if measure == "wet_bulb":
        known = (values >= COLDEST) & (values <= HOTTEST)
        w = list(map(air.from_wet_bulb, T.tolist(), np.where(known, values, T).tolist(), p.tolist()))
        values = np.where(known, w, np.nan)
    return _vapour_pressure_from_w(np.where((values > 0.0) & (values < 1.0), values, np.nan), p)


def _saturation(T: Array) -> _Saturation:
    """Return the saturation pressures at T [K], with NaN where T is impossible."""
    known = (T >= COLDEST) & (T <= HOTTEST)
    # A year has only a few hundred distinct temperatures.
    distinct = np.unique(np.where(known, T, COLDEST))
    table = [[air.saturation_pressure(t), water.vapour_pressure(t)] for t in distinct.tolist()]
    pressures = np.array(table).T.take(distinct.searchsorted(T), axis=1, mode="clip")
    return _Saturation(*np.where(known, pressures, np.nan))
