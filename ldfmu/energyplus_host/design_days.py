"""Design days from a weather year, for a model that has moved to another climate."""

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.energyplus_host.model import Model
from ldfmu.errors import InputError
from ldfmu.machine.duty import EXCEEDED
from ldfmu.properties import bulk_air
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import DAY
from ldfmu.weather import Weather

CHOICES = ("model", "weather")
_WIND = {"SummerDesignDay": 3.4, "WinterDesignDay": 6.7}  # m/s: ASHRAE's usual 7.5 and 15 mph


def _extreme(ranked: Array, coincident: Array) -> tuple[float, float]:
    """Return the value that EXCEEDED of the records pass, and the mean of another in those about it."""
    count = round(2.0 * EXCEEDED * len(ranked))
    return float(np.quantile(ranked, 1.0 - EXCEEDED)), float(coincident[np.argsort(ranked)[-count:]].mean())


def design_days(year: Weather) -> dict[str, dict[str, float | str]]:
    """Return the fields of four SizingPeriod:DesignDay objects, by name.

    They are ASHRAE's 99.6 % dry bulb for heating, and its 0.4 % dry bulb, wet bulb and dew point with their
    mean coincident values for cooling, but of this one year. Each falls on the 21st of the coldest or the
    hottest month.
    """
    if len(year.T) * year.interval < 365 * DAY:
        raise InputError(f"--design-days weather takes a whole year, and that of {year.place} is shorter")
    T, wet_bulb = year.T - ZERO_CELSIUS, bulk_air.wet_bulb(year.T, year.w, year.p) - ZERO_CELSIUS
    dew_point = bulk_air.dew_point(year.w, year.p) - ZERO_CELSIUS
    by_month = [T[year.month == month].mean() for month in range(1, 13)]
    coldest, hottest = 1 + int(np.argmin(by_month)), 1 + int(np.argmax(by_month))
    swing = np.ptp(T[year.month == hottest].reshape(-1, round(DAY / year.interval)), axis=1).mean()

    def day(month: int, dry_bulb: float, measure: str, humidity: float) -> dict[str, float | str]:
        summer = month == hottest
        kind = "SummerDesignDay" if summer else "WinterDesignDay"
        return {
            "month": month,
            "day_of_month": 21,
            "day_type": kind,
            "maximum_dry_bulb_temperature": round(dry_bulb, 1),
            "daily_dry_bulb_temperature_range": round(float(swing), 1) * summer,
            "humidity_condition_type": measure,
            "wetbulb_or_dewpoint_at_maximum_dry_bulb": round(humidity, 1),
            "barometric_pressure": round(float(year.p.mean())),
            "wind_speed": _WIND[kind],
            "wind_direction": 0,
            "solar_model_indicator": "ASHRAEClearSky",
            "sky_clearness": float(summer),
        }

    cold = -_extreme(-T, T)[0]
    hot, muggy, humid = _extreme(T, wet_bulb), _extreme(wet_bulb, T), _extreme(dew_point, T)
    return {
        "Weather Heating 99.6% DB": day(coldest, cold, "WetBulb", cold),
        "Weather Cooling 0.4% DB=>MWB": day(hottest, hot[0], "WetBulb", hot[1]),
        "Weather Cooling 0.4% WB=>MDB": day(hottest, muggy[1], "WetBulb", muggy[0]),
        "Weather Cooling 0.4% DP=>MDB": day(hottest, humid[1], "DewPoint", humid[0]),
    }


def use_design_days(model: Model, year: Weather) -> str:
    """Put the weather's design days and site in place of the model's, and return a sentence that says so."""
    days = design_days(year)
    for entry in (*model.all("SizingPeriod:DesignDay"), *model.all("Site:Location")):
        model.document.removeidfobject(entry)
    for name, fields in days.items():
        model.document.add("SizingPeriod:DesignDay", name, fields)
    site = {"latitude": year.latitude, "longitude": year.longitude, "time_zone": year.utc_offset}
    model.document.add("Site:Location", "The weather's site", site | {"elevation": year.elevation})
    cold, hot, wet_bulb, dew_point = days.values()
    dry, humid = "maximum_dry_bulb_temperature", "wetbulb_or_dewpoint_at_maximum_dry_bulb"
    return (
        f"The design days are from the weather: {cold[dry]} degC for heating; for cooling {hot[dry]} degC, "
        f"a wet bulb of {wet_bulb[humid]} degC and a dew point of {dew_point[humid]} degC. Ground and mains "
        "temperatures, and equipment that is not autosized, stay as they were."
    )
