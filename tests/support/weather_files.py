"""Weather files with known contents."""

import dataclasses
import math
from datetime import datetime, timedelta

import numpy as np

DRY_BULB, DEW_POINT, HUMIDITY, PRESSURE, GLOBAL = 6, 7, 8, 9, 13
FIRST_LINE = 9  # of an EPW file's records


def climate(moment):
    """Dry bulb and dew point [degC], relative humidity [%] and pressure [Pa] of a humid place."""
    phase = 2.0 * math.pi * (moment.hour + moment.minute / 60.0) / 24.0
    T, dew_point = round(27.0 - 3.0 * math.cos(phase), 1), round(21.0 + math.sin(phase), 1)
    magnus = [math.exp(17.625 * t / (243.04 + t)) for t in (dew_point, T)]
    return T, dew_point, round(100.0 * magnus[0] / magnus[1], 1), 100_000 + 10 * moment.hour


def ends(start="2023-07-01", days=3, minutes=60):
    """The end of each interval."""
    first, step = datetime.fromisoformat(start), timedelta(minutes=minutes)
    return [first + step * (n + 1) for n in range(round(days * 1440 / minutes))]


def epw_rows(start="2023-07-01", days=3, minutes=60):
    rows = []
    for end in ends(start, days, minutes):
        within = end - timedelta(minutes=1)
        date = [within.year, within.month, within.day, within.hour + 1, within.minute + 1]
        rows.append([*date, "?9" * 25, *climate(end), 0, 0, 400, 500, 600, 100, *[0] * 19])
    return rows


def epw_text(rows, place="Testville", elevation=100, last=None):
    last = last or f"{rows[-1][1]}/{rows[-1][2]}"
    weekday = datetime(2023, rows[0][1], rows[0][2]).strftime("%A")
    header = [
        f"LOCATION,{place},-,-,Test,000000,25.8,-80.3,-5.0,{elevation}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,",
        "COMMENTS 2,",
        f"DATA PERIODS,1,1,Data,{weekday},{rows[0][1]}/{rows[0][2]},{last}",
    ]
    return "\n".join(header + [",".join(map(str, row)) for row in rows]) + "\n"


def part_of(weather, first_day, days):
    rows = slice(24 * first_day, 24 * (first_day + days))
    arrays = {name: value[rows] for name, value in vars(weather).items() if isinstance(value, np.ndarray)}
    return dataclasses.replace(weather, **arrays, first_weekday=(weather.first_weekday + first_day) % 7)


def write_table(path, weather, *, first_hour=0, years=1, year=2021, stamp="end", in_utc=False):
    """A year of weather as a dated table, which may begin at any of its hours and go round more than once."""
    rows = (first_hour + np.arange(years * len(weather.T))) % len(weather.T)
    ends = np.datetime64(f"{year}-01-01T00:00") + np.timedelta64(1, "h") * (
        first_hour + 1 + np.arange(len(rows))
    )
    times = ends - np.timedelta64({"end": 0, "middle": 30, "start": 60}[stamp], "m")
    times = times - np.timedelta64(round(60 * weather.utc_offset) * in_utc, "m")
    columns = {"time": [f"{time}{'Z' * in_utc}" for time in times]}
    names = {"T": "temperature (K)", "w": "humidity_ratio (kg/kg)", "p": "pressure (Pa)"}
    names |= {name: f"{name} (W/m2)" for name in ("global_horizontal", "direct_normal", "diffuse_horizontal")}
    columns |= {
        heading: [f"{value:.9g}" for value in getattr(weather, name)[rows]] for name, heading in names.items()
    }
    title = [
        f"# {name.replace('_', ' ')}: {getattr(weather, name)}"
        for name in ("latitude", "longitude", "utc_offset")
    ]
    lines = [*title, ",".join(columns), *map(",".join, zip(*columns.values(), strict=True))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def condensed(weather, every=13):
    """Every so many days of an hourly year, joined end to end from 1 January. It has the year's variety."""
    rows = (24 * np.arange(0, 365, every)[:, None] + np.arange(24)).ravel()
    arrays = {name: value[rows] for name, value in vars(weather).items() if isinstance(value, np.ndarray)}
    arrays |= {name: getattr(weather, name)[: len(rows)] for name in ("time", "month")}
    return dataclasses.replace(weather, **arrays)
