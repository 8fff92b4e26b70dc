"""What a user says of a weather file either has its effect, or is answered with a warning or a refusal."""

import numpy as np
import pytest
from pytest import approx
from support.weather_files import GLOBAL, PRESSURE, epw_rows, epw_text

import ldfmu
from ldfmu.cli import main

TABLE = "time,T (C),RH (%),p (hPa),other\n" + "".join(
    f"2023-07-01 {h}:00,28,80,1000,20\n" for h in range(10, 14)
)
EPW = epw_text(epw_rows())


@pytest.fixture
def read(tmp_path):
    def read(text, case=(), **options):
        (tmp_path / "weather").write_text(text or "", encoding="utf-8")
        keys = {f"weather_{name}": value for name, value in options.items()} | dict(case)
        return ldfmu.load_case(keys | ({"weather": tmp_path / "weather"} if text else {})).read_weather()

    return read


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (None, {"utc_offset": 8, "max_gap": 3}, "no effect: weather_utc_offset, weather_max_gap"),
        (EPW, {"utc_offset": 8}, "offset from UTC has no effect, since the file states -5"),
        (EPW, {"elevation": 1500}, "elevation of 1500 has no effect, since the file states 100"),
        (EPW, {"latitude": 3}, "latitude of 3 has no effect"),
        (EPW, {"columns": {"temperature": "#7"}}, "map of columns has no effect"),
        (EPW, {"sheet": "July"}, "sheet 'July' has no effect"),
        (TABLE, {"sheet": "July"}, "sheet 'July' has no effect"),
        (TABLE, {"elevation": 100}, "elevation has no effect on the pressure"),
        (TABLE, {"utc_offset": 8}, 'does not move them; if they are in UTC, give --column "time (UTC)=time"'),
        (
            TABLE,
            {"columns": {"time (Zulu time)": "time"}},
            "'Zulu time' in the map of time is not understood",
        ),
        (TABLE.replace(":00,", ":00Z,"), {"columns": {"time (local)": "time"}}, "name their own zone"),
        (TABLE, {"columns": {"dew_point (degC)": "other"}}, 'throughout, give --column "relative_humidity="'),
        (TABLE, {"columns": {"direct_horizontal": "other"}}, "direct_horizontal to 'other' has no effect"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_an_option_that_changes_no_record_is_named(read, text, options, said):
    plain, weather = read(text), read(text, **options)
    for name in ("time", "T", "w", "p"):
        np.testing.assert_array_equal(getattr(weather, name), getattr(plain, name))
    assert said in weather.warning and not plain.warning


def test_the_flags_of_those_warnings_work(read):
    moved = read(TABLE, utc_offset=8, columns={"time (UTC)": "time"})
    assert moved.time == approx(read(TABLE).time + 8 * 3600)
    dried = read(TABLE, columns={"dew_point (degC)": "other", "relative_humidity": ""})
    assert dried.w == approx(0.01489, rel=1e-3)  # by psychrolib


def test_the_map_says_whether_the_times_are_local_and_what_they_mark(read):
    meteostat = TABLE.replace("time,T (C),RH (%),p (hPa),other", "time,temp,rhum,pres,wdir")
    assert '--column "time (local)=time"' in read(meteostat, utc_offset=8).warning
    assert read(meteostat, utc_offset=8, columns={"time (local)": "time"}).time == approx(read(TABLE).time)
    assert read(TABLE, columns={"time (start)": "time"}).time == approx(read(TABLE).time + 3600)


def test_the_command_and_build_pass_the_warning_on(tmp_path, caplog):
    (tmp_path / "weather.csv").write_text(TABLE)
    flags = ["--sheet", "July", "--column", "pressure=#5", "--column", "pressure=#4", "--via", "direct"]
    assert main(["run", "--weather", str(tmp_path / "weather.csv"), "--out", str(tmp_path), *flags]) == 0
    assert "--column pressure=#5 has no effect" in caplog.text and "'July' has no effect" in caplog.text
    ldfmu.build({"weather_elevation": 1600}, tmp_path)
    assert "no effect: weather_elevation" in caplog.text


def test_a_map_may_not_contradict_a_unit_that_fits(read):
    with pytest.raises(ldfmu.InputError, match=r"the map says degF, but 'T \(C\)' says degC"):
        read(TABLE, columns={"temperature (degF)": "T (C)"})
    with pytest.raises(ldfmu.InputError, match=r'cannot be relative_humidity.*"dew_point \(degC\)=T \(C\)"'):
        read(TABLE, columns={"relative_humidity": "T (C)"})
    mislabelled = read(TABLE.replace(",28,", ",82.4,"), columns={"temperature (degF)": "T (C)"})
    assert mislabelled.T == approx(301.15) and "since degC does not fit" in mislabelled.warning


def test_fahrenheit_under_celsius_is_not_answered_by_filling_the_summer(read):
    rows = "".join(f"{hour},{50 + hour / 2},70\n" for hour in range(1, 73))
    with pytest.raises(ldfmu.InputError, match=r'"temperature \(degF\)=T \(C\)"$'):
        read("time_h,T (C),RH (%)\n" + rows)


def test_one_message_has_the_flags_for_columns_gaps_elevation_and_zone(read):
    hours = [hour for hour in range(1, 73) if not 10 <= hour < 18]
    rows = (f"2023-07-{1 + h // 24:02}T{h % 24:02}:00Z;82,4;{'' if 30 <= h < 42 else 80}\n" for h in hours)
    text = "Longitude;104,0\nElevation;1.609\ntime;AI-3;RH (%)\n" + "".join(rows)
    with pytest.raises(ldfmu.InputError) as refusal:
        read(text, {"schedule_start": 8})
    for flag in (
        '--column "temperature (degF)=AI-3"',
        "--utc-offset 7",
        "--max-gap 12",
        "--elevation METRES",
    ):
        assert flag in str(refusal.value)
    assert "--max-gap 8" not in str(refusal.value)
    given = {"columns": {"temperature (degF)": "AI-3"}, "utc_offset": 7, "max_gap": 12, "elevation": 1609}
    assert read(text, {"schedule_start": 8}, **given).T == approx(301.15)


def test_an_elevation_that_may_be_in_thousands_is_refused(read):
    rows = "".join(f"{hour};28,5;80\n" for hour in range(1, 5))
    epw = epw_text([[*row[:PRESSURE], 999999, *row[PRESSURE + 1 :]] for row in epw_rows()], elevation="@")
    for text in (
        "Elevation;1.609\ntime_h;T (C);RH (%)\n" + rows,
        "time_h;T (C);RH (%);elevation\n" + rows.replace("\n", ";1.609\n"),
        epw.replace(",", ";").replace(".", ",").replace("@", "1.609"),
    ):
        with pytest.raises(ldfmu.InputError, match=r"'1\.609' may mean 1\.609 or 1609"):
            read(text)
    with pytest.raises(ldfmu.InputError, match=r"'1\.609' may mean"):
        read(TABLE, elevation="1.609")
    assert read("Elevation;1.609\ntime_h;T (C);RH (%)\n" + rows.replace(",", ".")).elevation == 1.609


@pytest.mark.parametrize(("late", "pvgis"), [(0, False), (5, False), (0, True), (5, True)])
def test_the_sunshine_shows_whether_the_rows_are_on_the_headers_clock(read, late, pvgis):
    rows = epw_rows(days=4)
    for row in rows:
        row[GLOBAL] = max(round(-800 * np.cos(2 * np.pi * (row[3] - 0.8 - late) / 24)), 0)
    weather = read(
        epw_text(rows).replace("COMMENTS 2,", "COMMENTS 2," + "Irradiance Time Offset (h):0" * pvgis)
    )
    assert weather.time[weather.global_horizontal.argmax()] / 3600 % 24 == 13 + late * (not pvgis)
    assert ("peaks 5 h after the sun's noon" in (weather.warning or "")) == (late and not pvgis)
