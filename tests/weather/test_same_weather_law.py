"""The law that the same weather reads to the same records, whatever its file form, zone or time stamps."""

import gzip
import random
import zipfile
from datetime import UTC, datetime, timedelta, timezone
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pandas
import psychrolib
import pytest
from pytest import approx
from support.weather_files import epw_text

import ldfmu

# Each with its standard time [h from UTC] and a longitude.
ZONES = {"Europe/Berlin": (1, 13), "America/New_York": (-5, -74), "Asia/Singapore": (8, 104)}
ZONES |= {"Asia/Kolkata": (5.5, 77), "Australia/Sydney": (10, 151), "America/Los_Angeles": (-8, -118)}
# Around New Year, a leap day, the changes to and from summer time, and in its midst.
FIRST_DAYS = ["2023-01-01", "2023-12-30", "2024-12-30", "2024-02-27", "2024-03-01"]
FIRST_DAYS += ["2023-03-24", "2023-11-03", "2023-07-14"]


class Truth(NamedTuple):
    zone: str
    ends: list  # of the intervals, in standard time
    step: timedelta
    T: np.ndarray  # degC
    RH: np.ndarray  # %
    p: np.ndarray  # Pa
    sun: np.ndarray  # W/m2

    @property
    def offset(self):
        return ZONES[self.zone][0]

    @property
    def w(self):
        return np.array(list(map(psychrolib.GetHumRatioFromRelHum, self.T, self.RH / 100.0, self.p)))

    @property
    def dew_point(self):
        return np.array(list(map(psychrolib.GetTDewPointFromRelHum, self.T, self.RH / 100.0)))


def random_weather(rng, *, hourly=False, any_hour=False):
    zone, step = rng.choice(list(ZONES)), timedelta(minutes=60 if hourly else rng.choice([60, 60, 30, 15]))
    first = datetime.fromisoformat(rng.choice(FIRST_DAYS)) + timedelta(hours=rng.randrange(24) * any_hour)
    first = first.replace(tzinfo=timezone(timedelta(hours=ZONES[zone][0])))
    ends = [first + step * n for n in range(1, timedelta(days=4) // step + 1)]
    day = np.array([-np.cos(2 * np.pi * (end.hour + end.minute / 60.0 - 0.5) / 24.0) for end in ends])
    noise = np.random.default_rng(rng.randrange(2**32)).uniform(-1.0, 1.0, (3, len(ends)))
    T, RH, p = (
        (25.0 + 4.0 * day + noise[0]).round(1),
        (65.0 + 9.0 * noise[1]).round(),
        1e5 + 10 * (50 * noise[2]).round(),
    )
    return Truth(zone, ends, step, T, RH, p, np.maximum(800.0 * day, 0.0).round())


def time_columns(rng, truth, clock, marks, said):
    """Return the columns of the time, and the keys of the case that its clock needs."""
    moments = [end - truth.step * (marks == "start") for end in truth.ends]
    zone = {"standard": moments[0].tzinfo, "UTC": UTC, "wall": ZoneInfo(truth.zone)}[clock]
    moments, remarks = [moment.astimezone(zone) for moment in moments], [marks] * said
    # Stamps that stay in summer time throughout do not show what standard time is.
    keys = {"weather_utc_offset": truth.zone if clock == "wall" else truth.offset}
    style = rng.choice(["zoned", "plain", "german", "american", "split"])
    if style == "zoned":
        return {f"time ({marks})" if said else "time": [moment.isoformat() for moment in moments]}, keys
    remarks += ["UTC"] * (clock == "UTC")
    remark = f" ({', '.join(remarks)})" if remarks else ""
    if style == "split":
        late = [marks == "end" and not (moment.hour or moment.minute) for moment in moments]
        pairs = list(zip(moments, late, strict=True))
        dates = [f"{moment - timedelta(days=is_24):%Y-%m-%d}" for moment, is_24 in pairs]
        return {
            "date": dates,
            f"time{remark}": ["24:00" if is_24 else f"{m:%H:%M}" for m, is_24 in pairs],
        }, keys
    pattern = {"plain": "%Y-%m-%d %H:%M", "german": "%d.%m.%Y %H:%M", "american": "%m/%d/%Y %I:%M %p"}[style]
    return {f"time{remark}": [f"{moment:{pattern}}" for moment in moments]}, keys


def value_columns(rng, truth):
    T, w = truth.T, truth.w
    choices = [
        {"T (degC)": T, "Dry bulb [F]": 1.8 * T + 32.0, "temperature": T + 273.15},
        {
            "RH (%)": truth.RH,
            "relative_humidity": truth.RH / 100.0,
            "w (g/kg)": 1e3 * w,
            "Tdp_C": truth.dew_point,
        },
        {"p (Pa)": truth.p, "Station pressure (hPa)": truth.p / 100.0, "pressure (inHg)": truth.p / 3386.389},
        {"GHI": truth.sun, "Global radiation (Wh/m2)": truth.sun * (truth.step / timedelta(hours=1))},
    ]
    return dict(rng.choice(list(each.items())) for each in choices)


def as_file(rng, folder, columns):
    form = rng.choice([",", ";", "\t", "xlsx", "frame"])
    if form == "frame":
        return pandas.DataFrame(columns)
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([as_typed(cell) for cell in row])
        for cell in (cell for row in book.active.iter_rows(min_row=2) for cell in row[:2]):
            if isinstance(cell.value, float) and book.active.cell(1, cell.column).value.startswith("time"):
                cell.number_format = "h:mm"
        book.save(folder / "weather")
    else:
        mark = "," if form == ";" else "."
        cells = [
            [f'"{c}"' if isinstance(c, str) else f"{c:.6f}".replace(".", mark) for c in row] for row in rows
        ]
        (folder / "weather").write_text("".join(form.join(row) + "\n" for row in cells), encoding="utf-8")
    return packed(rng, folder / "weather", "weather.xlsx" if form == "xlsx" else "weather.csv")


def as_typed(cell):
    """Return a time of day as the share of a day that a spreadsheet stores."""
    if isinstance(cell, str) and len(cell) == 5 and cell[2] == ":":
        return (int(cell[:2]) + int(cell[3:]) / 60.0) / 24.0
    return cell


def packed(rng, path, name):
    data, way = path.read_bytes(), rng.choice(["plain", "plain", "zip", "gzip"])
    if way == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, data)
    elif way == "gzip":
        path.write_bytes(gzip.compress(data))
    return path


def assert_reads_as(truth, source, keys):
    weather = ldfmu.load_case({"weather": source} | keys).read_weather()
    starts = [end - truth.step for end in truth.ends]
    new_year = starts[0].replace(month=1, day=1, hour=0, minute=0)
    assert weather.time.tolist() == [(end - new_year).total_seconds() for end in truth.ends]
    middles = [end - truth.step / 2 for end in truth.ends]
    assert weather.month.tolist() == [middle.month for middle in middles]
    assert (weather.first_weekday, weather.year) == (middles[0].weekday(), starts[0].year)
    assert (weather.utc_offset, weather.local_time, weather.repairs) == (truth.offset, True, 0)
    assert weather.T == approx(truth.T + 273.15) and weather.p == approx(truth.p)
    assert weather.w == approx(truth.w, rel=1e-3) and weather.global_horizontal == approx(truth.sun, abs=0.01)


@pytest.mark.parametrize("seed", range(120))
def test_a_table(tmp_path, seed):
    """A table may start at any hour if it says what its stamps mark. Else it starts with its own day."""
    rng = random.Random(seed)
    clock, marks, said = (
        rng.choice(["standard", "UTC", "wall"]),
        rng.choice(["start", "end"]),
        rng.random() < 0.5,
    )
    truth = random_weather(rng, any_hour=said)
    if clock == "wall" and not said:
        summer = truth.ends[0].astimezone(ZoneInfo(truth.zone)).dst()
        truth = truth._replace(ends=[end - summer for end in truth.ends])
    times, keys = time_columns(rng, truth, clock, marks, said)
    assert_reads_as(truth, as_file(rng, tmp_path, times | value_columns(rng, truth)), keys)


@pytest.mark.parametrize("seed", range(20))
def test_a_table_of_whole_days_in_utc_has_the_same_instants_at_any_offset(tmp_path, seed):
    rng = random.Random(seed)
    truth = random_weather(rng, hourly=True)
    truth = truth._replace(zone=rng.choice([zone for zone in ZONES if ZONES[zone][0] != 1]))
    local = timezone(timedelta(hours=truth.offset))
    truth = truth._replace(ends=[end.replace(tzinfo=UTC).astimezone(local) for end in truth.ends])
    times, keys = time_columns(rng, truth, "UTC", "start", said=False)
    assert_reads_as(truth, as_file(rng, tmp_path, times | value_columns(rng, truth)), keys)


@pytest.mark.parametrize("seed", range(30))
def test_an_epw_file(tmp_path, seed):
    """Its rows are in standard time, or in UTC under a header that says so or that is PVGIS's."""
    rng = random.Random(seed)
    truth, kind = random_weather(rng, hourly=True), rng.choice(["local", "UTC", "PVGIS"])
    if kind != "local":  # the rows are whole hours of UTC
        truth = truth._replace(ends=[end + timedelta(hours=truth.offset % 1) for end in truth.ends])
    starts = [(end - truth.step).astimezone(end.tzinfo if kind == "local" else UTC) for end in truth.ends]
    values = zip(starts, truth.T, truth.dew_point.round(1), truth.RH, truth.p, truth.sun, strict=True)
    rows = [
        [t.year, t.month, t.day, t.hour + 1, 0, "?", *air, 0, 0, 0, sun, *[0] * 21] for t, *air, sun in values
    ]
    *header, periods, body = epw_text([[2023, 1, 1], *rows]).split("\n", 8)
    header[0] = f"LOCATION,Town,-,-,Test,0,30.0,{ZONES[truth.zone][1]},{truth.offset * (kind != 'UTC')},100"
    header[6] += "Irradiance Time Offset (h):-0.5" * (kind == "PVGIS")
    periods = f"DATA PERIODS,1,1,Data,{starts[0]:%A,%m/%d},{starts[-1]:%m/%d}"
    (tmp_path / "weather").write_text("\n".join([*header, periods, body.partition("\n")[2]]))
    keys = {"weather_utc_offset": truth.offset} if kind == "UTC" else {}
    assert_reads_as(truth, packed(rng, tmp_path / "weather", "weather.epw"), keys)


@pytest.mark.parametrize("seed", range(20))
def test_a_dataframe_indexed_in_any_zone(seed):
    rng = random.Random(seed)
    truth = random_weather(rng)
    index = pandas.DatetimeIndex(truth.ends).tz_convert(rng.choice(["UTC", truth.ends[0].tzinfo]))
    frame = pandas.DataFrame(value_columns(rng, truth), index=index - truth.step * rng.randrange(2))
    assert_reads_as(truth, frame, {"weather_utc_offset": truth.zone})
