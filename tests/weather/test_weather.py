"""Calendars, faults and limits, on weather files whose right reading is known."""

import logging
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import psychrolib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.weather_files import (
    DEW_POINT,
    DRY_BULB,
    FIRST_LINE,
    GLOBAL,
    HUMIDITY,
    PRESSURE,
    climate,
    ends,
    epw_rows,
    epw_text,
)

import ldfmu
from ldfmu import InputError
from ldfmu.weather import read_weather

DAY = 86400
JULY = 181 * DAY
T, _, RH, P = np.array([climate(end) for end in ends()]).T
W = np.array(list(map(psychrolib.GetHumRatioFromRelHum, T, RH / 100.0, P)))
STAMPS = [f"{end:%Y-%m-%d %H:%M}" for end in ends()]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("weather") / "site.txt"

    def read(content):
        content = epw_text(content) if isinstance(content, list) else content
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_weather(path)

    return read


def with_field(field, value, where, rows=None):
    rows = rows or epw_rows()
    for row in rows[where]:
        row[field] = value(row) if callable(value) else value
    return rows


def table(changes=(), *, without=()):
    columns = {"time": STAMPS, "T (degC)": T, "RH (%)": RH, "p (Pa)": P} | dict(changes)
    columns = {name: cells for name, cells in columns.items() if name not in without}
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)])


def assert_july(weather, rtol=1e-3):
    np.testing.assert_array_equal(weather.time, JULY + 3600 * np.arange(1, 73))
    np.testing.assert_allclose(weather.T, T + 273.15)
    np.testing.assert_allclose(weather.p, P, rtol=1e-6)
    np.testing.assert_allclose(weather.w, W, rtol=rtol)


CALENDARS = {
    # start, days, minutes, days before the start, months
    "leap day": ("2024-02-27", 4, 60, 57, [2] * 3 + [3]),
    "after a leap day": ("2024-03-31", 2, 60, 90, [3, 4]),
    "ten minutes": ("2023-06-30", 2, 10, 180, [6, 7]),
    "new year": ("2023-12-30", 4, 60, 363, [12, 12, 1, 1]),
    "new year after a leap year": ("2024-12-31", 2, 30, 365, [12, 1]),
}


@pytest.mark.parametrize("form", ["epw", "csv"])
@pytest.mark.parametrize("calendar", CALENDARS)
def test_calendars(read, calendar, form):
    start, days, minutes, before, months = CALENDARS[calendar]
    moments = ends(start, days, minutes)
    csv = "time,T_C,RH\n" + "".join(f"{end},{climate(end)[0]},70\n" for end in moments)
    weather = read(epw_rows(start, days, minutes) if form == "epw" else csv)
    np.testing.assert_array_equal(weather.time, before * DAY + 60 * minutes * np.arange(1, len(moments) + 1))
    np.testing.assert_array_equal(weather.month, np.repeat(months, 1440 // minutes))
    np.testing.assert_allclose(weather.T - 273.15, [climate(end)[0] for end in moments])
    assert weather.repairs == 0


def test_several_years_with_a_leap_year_among_them(read):
    weather = read(epw_rows("2023-01-01", 1096))
    np.testing.assert_array_equal(weather.time, 3600 * np.arange(1, 1096 * 24 + 1))
    assert (np.count_nonzero(weather.month == 2), weather.month[-1]) == ((28 + 29 + 28) * 24, 12)


def test_a_typical_year_may_change_its_year_at_new_year(read):
    rows = with_field(0, lambda row: 1981 if row[1] == 12 else 1996, slice(None), epw_rows("2023-12-30", 4))
    assert read(rows).time[-1] == 367 * DAY


def test_a_real_year_left_out_is_refused(read):
    with pytest.raises(InputError, match=f"line {FIRST_LINE + 32 * 24}: the year does not follow"):
        read(epw_rows("2021-11-30", 32) + epw_rows("2023-01-01", 2))


def test_a_leap_year_in_elapsed_hours_ends_in_december(read):
    weather = read("time_h,T_C,RH\n" + "".join(f"{hour},25,70\n" for hour in range(1, 8785)))
    assert (weather.month[-1], np.count_nonzero(weather.month == 2)) == (12, 29 * 24)


@pytest.mark.parametrize("minute", [lambda row: row[4] - 15, lambda row: row[4] % 60, 0, 60])
def test_ways_to_write_the_minute(read, minute):
    rows = epw_rows(minutes=15)
    clean, weather = read(rows), read(with_field(4, minute, slice(None), rows))
    np.testing.assert_array_equal([weather.time, weather.T], [clean.time, clean.T])


def test_weekdays(read):
    assert read(epw_rows()).first_weekday == read(table()).first_weekday == datetime(2023, 7, 1).weekday()


@pytest.mark.parametrize("calendar", CALENDARS)
def test_runs_follow_the_calendar(tmp_path, calendar):
    start, days, minutes, before, _ = CALENDARS[calendar]
    for name, rows in {"site": epw_rows(start, days, minutes), "july": epw_rows(days=days)}.items():
        (tmp_path / name).write_text(epw_text(rows))
    result, july = (ldfmu.run(weather=tmp_path / name, via="direct") for name in ("site", "july"))
    assert (result.summary["hours"], result.summary["failed_steps"]) == (24 * days, 0)
    assert result.hourly["time_s"][-1] == (before + days) * DAY
    # Every day has the same weather, so neither the date nor the interval may matter.
    assert result.summary["water_removed_kg"] == pytest.approx(july.summary["water_removed_kg"], rel=0.01)


def test_a_run_counts_repairs_and_warns_once(tmp_path, caplog):
    rows = with_field(PRESSURE, 1103, slice(30, 31), with_field(DRY_BULB, 99.9, slice(10, 12)))
    (tmp_path / "site.epw").write_text(epw_text(rows))
    with caplog.at_level(logging.WARNING, "ldfmu"):
        assert ldfmu.run(weather=tmp_path / "site.epw", via="direct").summary["weather_repairs"] == 3
    [warning] = [message for message in caplog.messages if "site.epw" in message]
    assert "dry-bulb temperature missing or impossible, interpolated (2 times from line 19)" in warning
    assert "pressure missing or impossible, interpolated (line 39)" in warning


@pytest.mark.parametrize(
    ("field", "value", "where", "named"),
    [
        (HUMIDITY, 0, slice(5, 65), "taken from dew point"),
        (HUMIDITY, 999, slice(5, 65), "taken from dew point"),
        (HUMIDITY, 140, slice(5, 6), "taken from dew point"),
        (HUMIDITY, 20, slice(5, 65), "disagree, dew point used"),
        (HUMIDITY, 3, slice(5, 6), "disagree, dew point used"),
        (HUMIDITY, lambda row: row[HUMIDITY] / 100, slice(0, 72), "disagree, dew point used"),
        (DEW_POINT, lambda row: row[DRY_BULB] + 4, slice(0, 70), "above the dry bulb, ignored"),
        (DEW_POINT, -5, slice(5, 65), "disagree, relative humidity used"),
        (PRESSURE, 1103, slice(5, 6), "pressure missing or impossible, interpolated"),
        (PRESSURE, 999999, slice(5, 11), "pressure missing or impossible, interpolated"),
        (PRESSURE, "", slice(5, 7), "pressure missing or impossible, interpolated"),
        (GLOBAL, 9999, slice(5, 8), "radiation missing or impossible, interpolated"),
    ],
)
def test_faults_that_the_rest_of_the_file_makes_good(read, field, value, where, named):
    weather = read(with_field(field, value, where))
    assert_july(weather, rtol=5e-3)
    np.testing.assert_array_equal(weather.global_horizontal, 500.0)
    assert weather.repairs == where.stop - where.start
    assert named in weather.warning
    assert f"line {FIRST_LINE + where.start})" in weather.warning


def test_humidity_a_little_over_saturation_is_lowered_to_it(read):
    rows = with_field(DEW_POINT, lambda row: row[DRY_BULB], slice(3, 6))
    weather = read(with_field(HUMIDITY, 105, slice(3, 6), rows))
    np.testing.assert_allclose(weather.w[3:6], list(map(psychrolib.GetSatHumRatio, T, P))[3:6], rtol=1e-3)
    assert weather.repairs == 3


@pytest.mark.parametrize(("value", "count"), [(99.9, 6), ("n/a", 2), (-120, 1), (-10, 1)])
def test_short_gaps_in_temperature_are_straight_lines(read, value, count):
    weather = read(with_field(DRY_BULB, value, slice(4, 4 + count)))
    np.testing.assert_allclose(weather.T[3 : 5 + count] - 273.15, np.linspace(T[3], T[4 + count], count + 2))
    assert weather.repairs == count


def test_absent_and_repeated_records(read):
    rows = epw_rows()
    weather = read(rows[:5] + rows[7:30] + rows[29:])
    assert (len(weather.time), weather.repairs) == (72, 3)
    np.testing.assert_allclose(weather.T - 273.15, T, atol=0.1)


def test_pressure_falls_back_on_the_elevation(read):
    weather = read(epw_text(with_field(PRESSURE, 999999, slice(None)), elevation=1829))
    np.testing.assert_allclose(weather.p, psychrolib.GetStandardAtmPressure(1829))
    assert weather.repairs == 72


def test_a_long_gap_in_radiation_costs_only_that_field(read):
    weather = read(with_field(GLOBAL, 9999, slice(5, 20)))
    assert weather.global_horizontal is None
    assert (weather.direct_normal[0], weather.repairs) == (600.0, 0)
    assert "from line 14 to 28" in weather.warning


@pytest.mark.parametrize(("start", "last"), [("2023-07-01", "12/31"), ("2023-12-01", "1/31")])
def test_a_file_that_ends_early_is_pointed_out(read, start, last):
    assert f"they run through {last}" in read(epw_text(epw_rows(start), last=last)).warning


def _padded(text):
    return "".join(line + "," * (40 - line.count(",")) + "\r\n" for line in text.splitlines())


SAVED = {
    "padded by a spreadsheet": _padded,
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "blank lines": lambda text: text.replace("\n", "\n\n"),
    "lower case": str.lower,
    "utf-16": lambda text: text.encode("utf-16"),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
}


@pytest.mark.parametrize("text", [epw_text(epw_rows()), table()], ids=["epw", "csv"])
@pytest.mark.parametrize("way", SAVED)
def test_ways_to_save_a_file(read, text, way):
    weather = read(SAVED[way](text))
    assert_july(weather)
    assert weather.warning is None


DEW_POINTS = np.array(list(map(psychrolib.GetTDewPointFromHumRatio, T, W, P)))
WET_BULB = list(map(psychrolib.GetTWetBulbFromHumRatio, T, W, P))


@pytest.mark.parametrize(
    ("old", "heading", "values"),
    [
        ("RH (%)", "Relative Humidity", RH / 100),
        ("RH (%)", "Dew point [\u00b0F]", DEW_POINTS * 1.8 + 32),
        ("RH (%)", "wet_bulb", WET_BULB),
        ("RH (%)", "w", W),
        ("RH (%)", "humidity ratio (g/kg)", W * 1000),
        ("RH (%)", "W (gr/lb)", W * 7000),
        ("RH (%)", "specific humidity", W / (1 + W)),
        ("T (degC)", "Dry bulb (F)", T * 1.8 + 32),
        ("T (degC)", "temperature", T + 273.15),
        ("p (Pa)", "pressure", P / 100),
        ("p (Pa)", "Station pressure (inHg)", P / 3386.389),
    ],
)
def test_measures_and_units_in_a_table(read, old, heading, values):
    assert_july(read(table({heading: values}, without=[old])))


def written(pattern, shift=0):
    return [f"{end + timedelta(hours=shift):{pattern}}" for end in ends()]


@pytest.mark.parametrize(
    "columns",
    [
        {"time": written("%Y-%m-%dT%H:%M:%S", shift=-1)},
        {"time": written("%d.%m.%Y %H:%M")},
        {"time": written("%d/%m/%Y %H:%M")},
        {"time": written("%m/%d/%y %I:%M %p")},
        {"time": written("%d-%b-%Y %H:%M")},
        {"time": written("%Y%m%d:%H%M")},
        {"Date": written("%Y/%m/%d"), "time": written("%H:%M")},
        {"Date": written("%Y-%m-%d"), "Hour": written("%H")},
        {"Month": written("%m", -1), "Day": written("%d", -1), "Hour": [*range(1, 25)] * 3},
        {
            "Month": written("%m", -1),
            "Day": written("%d", -1),
            "Hour": written("%H", -1),
            "Minute": [30] * 72,
        },
        {"time_h": 181 * 24 + np.arange(1, 73)},
        {"time": JULY + 3600 * np.arange(72)},
    ],
    ids=lambda columns: " ".join(f"{name} {cells[0]}" for name, cells in columns.items()),
)
def test_ways_to_write_the_time(read, columns):
    assert_july(read(table(columns, without={"time"} - set(columns))))


def test_summer_time_with_offsets_needs_no_repair(read):
    moments = [end.replace(tzinfo=UTC) for end in ends("2023-03-25")]
    zones = [timezone(timedelta(hours=1 + (n >= 24))) for n in range(72)]
    weather = read(
        table({"time": [m.astimezone(z).isoformat() for m, z in zip(moments, zones, strict=True)]})
    )
    assert (len(weather.time), weather.repairs, weather.utc_offset) == (72, 0, 1.0)


@pytest.mark.parametrize(
    "title",
    [
        "# place: Key West\n# latitude: 24.55\n# longitude = -81.75\n# UTC offset: -5\n# elevation: 90 m\n",
        "place,Key West\nSource,Latitude,Longitude,Time Zone,Elevation\nNSRDB,24.55,-81.75,-5,90\n",
    ],
)
def test_the_site_above_a_table(read, title):
    weather = read(title + table(without=["p (Pa)"]))
    site = weather.place, weather.latitude, weather.longitude, weather.utc_offset, weather.warning
    assert site == ("Key West", 24.55, -81.75, -5.0, None)
    np.testing.assert_allclose(weather.p, psychrolib.GetStandardAtmPressure(90))


def test_assumptions_are_named(read):
    warning = read(table({"temp": T}, without=["T (degC)", "p (Pa)"])).warning
    assert "'temp' states no unit and is taken as degC" in warning
    assert "sea level is assumed" in warning


ROWS = epw_rows()
REFUSED = {
    "line 14, dry-bulb temperature: missing or impossible for 7 h": with_field(DRY_BULB, 99.9, slice(5, 12)),
    "line 14, relative humidity and dew point: missing or impossible for 7 h": with_field(
        HUMIDITY, 999, slice(5, 12), with_field(DEW_POINT, 99.9, slice(5, 12))
    ),
    "line 14, time: 7 h of records are missing": ROWS[:5] + ROWS[12:],
    "line 15: time goes backwards": [*ROWS[:5], ROWS[6], ROWS[5], *ROWS[7:]],
    r"line 14, pressure \(field 10\): '1O1325' is not a number": with_field(PRESSURE, "1O1325", slice(5, 6)),
    "line 14: 34 fields": [*ROWS[:5], ROWS[5][:6] + ROWS[5][7:], *ROWS[6:]],
    "line 80: 8 fields": [*ROWS[:-1], ROWS[-1][:8]],
    "decimal commas need semicolons": epw_text(ROWS).replace(".", ","),
    "line 14: the month and day": with_field(2, 32, slice(5, 6)),
    "line 9: the hour": with_field(3, lambda row: row[3] - 1, slice(None)),
    "line 9: 7 records an hour": [row for row in ROWS for _ in range(7)],
    "line 1, elevation: '1,600' may mean.*--elevation": epw_text(
        with_field(PRESSURE, 999999, slice(None)), elevation='"1,600"'
    ),
    "a header, but no records": epw_text(ROWS).partition("2023,")[0],
    "not in the weather layout": "#1\ndouble tab1(2,3)\n0 20 50\n3600 21 50\n",
    "'temp': the unit is unclear": table({"temp": T * 1.8 + 32}, without=["T (degC)"]),
    "'w': the unit is unclear": table({"w": W * 1000}, without=["RH (%)"]),
    r'do not fit degC; give --column "temperature \(K\)=': table({"T (degC)": T + 273.15}),
    r"T \(F\): missing or impossible for 7 h": table(
        {"T (F)": [-99.9] * 7 + [80] * 65}, without=["T (degC)"]
    ),
    r'do not fit %; give --column "relative_humidity \(fraction\)=': table({"RH (%)": RH / 100}),
    r'do not fit g/kg; give --column "humidity_ratio \(kg/kg\)=': table({"w (g/kg)": W}, without=["RH (%)"]),
    r"T \(degC\): missing or impossible in every record": table({"T (degC)": T + 1000.0}),
    r"RH \(%\): the air would have about 1 %": table({"RH (%)": RH / 1e4}),
    "'humidity' needs one of the units %, fraction, kg/kg": table({"humidity": RH}, without=["RH (%)"]),
    "no column 'relative_humidity' or 'dew_point'": table(without=["RH (%)"]),
    "'time': the unit is unclear": table({"time": range(72)}),
    "line 2: the first time is 400 days": table({"time_h": 9600 + np.arange(72)}, without=["time"]),
    "time does not advance": table({"time": STAMPS[:1] * 72}),
    "either way round": "time,T_C,RH\n01/02/2023 01:00,25,70\n01/02/2023 02:00,25,70\n",
    "24 h apart, and the limit is 6 h": "date,T_C,RH\n2023-07-01,25,70\n2023-07-02,25,70\n",
    "at least two records": "time_h,T_C,RH\n1,25,70\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_place_and_the_cause(read, message):
    with pytest.raises(InputError, match=rf"site\.txt.*{message}"):
        read(REFUSED[message])


def test_limits(read, tmp_path):
    with (tmp_path / "huge.epw").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_weather(tmp_path / "huge.epw")
    for head in (epw_text(ROWS), table()):
        with pytest.raises(InputError, match="limit of 1,000,000"):
            read(head + "\n1" * 1_001_000)
    sparse = [*range(200), *range(20_000, 2_000_000, 20_000)]
    with pytest.raises(InputError, match="limit of 1,000,000 records, once gaps are filled"):
        read("time_s,T_C,RH\n" + "".join(f"{second},25,70\n" for second in sparse))


MOS = "#1\ndouble tab1(72,30)\n" + "".join(
    "\t".join(map(str, [3600 * (n + 1), *row[6:]])) + "\n" for n, row in enumerate(ROWS)
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=400)
@given(
    text=st.sampled_from([epw_text(ROWS[:6]), "\n".join(MOS.split("\n")[:8]), table()[:230]]),
    edits=st.lists(
        st.tuples(
            st.integers(0, 1500),
            st.integers(0, 12),
            st.sampled_from(["", ",", "\n", '"', "-", "9999", "nan", "inf", "1e308", "0", ";", "\t", "/"]),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_damaged_file_is_refused_or_gives_possible_weather(read, text, edits):
    for place, length, new in edits:
        place %= len(text)
        text = text[:place] + new + text[place + length :]
    try:
        weather = read(text)
    except InputError as error:
        assert "site.txt" in str(error)
        return
    saturated = np.array(list(map(psychrolib.GetSatHumRatio, weather.T - 273.15, weather.p)))
    assert ((weather.w > 0.0) & (weather.w <= saturated * 1.002)).all()
    assert (np.diff(weather.time) == weather.interval).all()
