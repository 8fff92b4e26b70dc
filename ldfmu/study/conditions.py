"""What a system is given in each weather record: the air, the schedules and the cooling water."""

from typing import NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.case.settings import DAYS
from ldfmu.core.jit import Array
from ldfmu.economics.equipment import Outdoors
from ldfmu.errors import InputError
from ldfmu.machine.duty import Conditions
from ldfmu.properties import bulk_air
from ldfmu.units.definitions import DAY, HOUR
from ldfmu.variables.ports import COOLING_WATER, HOT_WATER
from ldfmu.weather import Weather
from ldfmu.weather.records import Integers

_WINDOWS = {"air_in_m_flow": "schedule", "heat_available": "heat"}  # by the input that each switches


def conditions_of(case: Case, weather: Weather) -> Conditions:
    """An air state that the case gives is held at that value. Solar heat is not in `heat_available`."""

    def held(name: str, series: Array) -> Array:
        return np.full_like(series, case[name]) if name in case.given else series

    T, w, p = held("outdoor_T", weather.T), held("outdoor_w", weather.w), held("p", weather.p)
    mixed_T, mixed_w = T, w
    if share := case["return_air_share"]:
        h = bulk_air.enthalpy(T, w)
        h += share * (bulk_air.enthalpy(case["return_air_T"], case["return_air_w"]) - h)
        mixed_w = (1.0 - share) * w + share * case["return_air_w"]
        mixed_T = bulk_air.temperature(h, mixed_w)
    conditions = {
        "air_in_T": held("air_in_T", mixed_T),
        "air_in_w": held("air_in_w", mixed_w),
        "air_in_m_flow": case["air_in_m_flow"] * share_in_window(case, "schedule", weather),
        "outdoor_T": T,
        "outdoor_w": w,
        "p": p,
    }
    if HOT_WATER in case.system.ports:
        conditions["heat_available"] = case["heat_available"] * share_in_window(case, "heat", weather)
    if COOLING_WATER in case.system.ports:
        conditions["cooling_water_T"] = cooling_water_T(case, Outdoors(T, w, p))
    return conditions


def cooling_water_T(case: Case, outdoors: Outdoors) -> Array:
    """Temperature [K] of the water that the case's cooling source delivers in this outdoor air."""
    if case.chosen("cooling_source") != "tower":
        return np.full_like(outdoors.T, case["cooling_water_T"])
    cooled = outdoors.wet_bulb + case["tower_approach"]
    return np.clip(cooled, case["cooling_water_T"], case.variables["cooling_water_T"].maximum)


def share_in_window(case: Case, window: str, weather: Weather) -> Array:
    """The share of each record that lies in the "schedule" or the "heat" window. A window may wrap round."""
    start, end = case[f"{window}_start"] * HOUR, case[f"{window}_end"] * HOUR
    if start == end or start - end == DAY:
        raise InputError(f"{case.source}: {window}_start and {window}_end are equal; all day is 0 to 24")
    opens, closes = sorted((start, end))

    def open_until(time: Array) -> Array:
        return time // DAY * (closes - opens) + np.clip(time % DAY - opens, 0.0, closes - opens)

    share = np.round((open_until(weather.time) - open_until(weather.time - weather.interval)), 6)
    share = share / weather.interval if start < end else 1.0 - share / weather.interval
    day = (weather.time - weather.interval / 2.0) // DAY
    on_day = np.isin((weather.first_weekday + day - day[0]) % 7, DAYS[case.chosen(f"{window}_days")])
    first, last = case[f"{window}_first_month"], case[f"{window}_last_month"]
    return share * on_day * ((weather.month - first) % 12 <= (last - first) % 12)


class Pieces(NamedTuple):
    """The records, cut where a window opens or closes within one."""

    record: Integers
    duration: Array  # s
    factors: dict[str, Array]  # by input: its value in the piece, over its mean in the record


def pieces_of(case: Case, weather: Weather) -> Pieces:
    starts, days = weather.time - weather.interval, np.unique(weather.time // DAY)
    days = np.union1d(days, days - 1.0)
    hours = {case[f"{window}_{edge}"] for window in _WINDOWS.values() for edge in ("start", "end")}
    edges = np.unique(np.concatenate([days * DAY + round(hour * HOUR, 3) for hour in hours]))
    edges = edges[(edges > starts[0]) & (edges < weather.time[-1])]
    into = edges - starts[np.searchsorted(weather.time, edges)]
    ends = np.union1d(weather.time, edges[(into > 0.01) & (into < weather.interval - 0.01)])
    record = np.searchsorted(weather.time, ends)
    if len(ends) == len(starts):
        return Pieces(record, np.full_like(ends, weather.interval), {})
    duration = np.diff(ends, prepend=starts[0])
    hour, factors = (ends - duration / 2.0) % DAY / HOUR, {}
    for name, window in _WINDOWS.items():
        start, end = case[f"{window}_start"], case[f"{window}_end"]
        inside = (hour > start) & (hour < end) if start < end else (hour > start) | (hour < end)
        share = np.bincount(record, duration * inside)[record] / weather.interval
        factors[name] = np.divide(inside, share, out=np.zeros_like(share), where=share > 0.0)
    return Pieces(record, duration, factors)
