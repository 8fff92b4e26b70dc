"""The key `rating_points`: the outdoor states, each with a weight, at which a unit's efficiency is wanted."""

from collections.abc import Mapping
from typing import Any

from ldfmu.errors import InputError, suggestion
from ldfmu.properties import air
from ldfmu.variables import quantities as q
from ldfmu.variables.measures import to_si
from ldfmu.variables.table import Variable

KEY, MAX_POINTS = "rating_points", 100
_FIELDS = {
    "outdoor_T": q.air_T("", 300.0),
    "outdoor_w": q.air_w("", 0.01),
    "outdoor_wet_bulb": q.air_T("", 300.0),
    "weight": Variable("1", "", 0.0, 1e6),
}
_BY_FOLDED = {name.casefold(): name for name in _FIELDS}
_EXAMPLE = '[{ outdoor_T = "35 degC", outdoor_w = "17 g/kg", weight = 1 }]'


def checked_points(written: Any) -> list[dict[str, float]]:
    """Return each point's outdoor_T, outdoor_w and weight in SI units, at sea level. Raises InputError."""
    if not isinstance(written, list | tuple) or not all(isinstance(point, Mapping) for point in written):
        raise InputError(f"{KEY} must be a list of tables, as in {_EXAMPLE}")
    if len(written) > MAX_POINTS:
        raise InputError(f"{KEY} has {len(written)} points, over the limit of {MAX_POINTS}")
    points = []
    for number, point in enumerate(written, 1):
        try:
            points.append(_point(point))
        except ValueError as error:
            raise InputError(f"in point {number} of {KEY}, {error}") from None
    if points and not any(point["weight"] for point in points):
        raise InputError(f"every weight in {KEY} is 0")
    return points


def _point(written: Mapping[Any, Any]) -> dict[str, float]:
    given = {"weight": 1.0}
    for key, value in written.items():
        if not (name := _BY_FOLDED.get(str(key).casefold())):
            raise ValueError(f"{key!r} is not one of {', '.join(_FIELDS)}{suggestion(str(key), _FIELDS)}")
        try:
            given[name] = to_si(_FIELDS[name], value)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    if "outdoor_T" not in given or ("outdoor_w" in given) == ("outdoor_wet_bulb" in given):
        raise ValueError("give outdoor_T, and either outdoor_w or outdoor_wet_bulb")
    T, p = given["outdoor_T"], air.STANDARD_PRESSURE
    w = given["outdoor_w"] if "outdoor_w" in given else air.from_wet_bulb(T, given["outdoor_wet_bulb"], p)
    if not 0.0 <= w <= air.saturation_humidity_ratio(T, p) * 1.001:
        raise ValueError("no air at outdoor_T has that humidity")
    return {"outdoor_T": T, "outdoor_w": w, "weight": given["weight"]}
