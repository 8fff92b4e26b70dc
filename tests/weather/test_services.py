"""Weather as services and loggers write it. The invented files all hold 28 degC and 80 %."""

import gzip
import zipfile

import numpy as np
import pytest
from pytest import approx
from support.weather_files import epw_rows, epw_text

import ldfmu
from ldfmu.cli import main
from ldfmu.weather import read_weather

AT_SEA, AT_84_KPA = 0.01915, 0.02325  # kg/kg, by psychrolib
JULY = 181 * 24  # h


def table(head, row, hours=range(10, 14), tail=""):
    return head + "\n" + "".join(row.format(h=h) + "\n" for h in hours) + tail


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "weather.csv"
    path.write_text(text, encoding=encoding)
    return read_weather(path, {f"weather_{name}": value for name, value in options.items()})


# Each with its humidity ratio, and the hour in standard time at which its first record ends.
LAYOUTS = {
    "NSRDB": (
        table(
            "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
            "NSRDB,1,-,35.1,-106.6,0,1550,-7\n"
            "Year,Month,Day,Hour,Minute,Temperature,Relative Humidity,Pressure,GHI",
            "2020,7,1,{h},30,28,80,840,500",
        ),
        AT_84_KPA,
        24 + 4,
    ),
    "SAM": (
        table(
            "Source,City,Latitude,Longitude,Time Zone,Elevation\nTMY2,X,35.1,-106.6,-7,1550\n"
            "Year,Month,Day,Hour,GHI,Tdry,RH,Pres",
            "1983,7,1,{h},500,28,80,840",
        ),
        AT_84_KPA,
        11,
    ),
    "PVGIS": (
        table(
            "Latitude (decimal degrees): 40.0\nLongitude (decimal degrees): 9.0\nElevation (m): 1550\n"
            "time(UTC),T2m,RH,G(h),SP",
            "20190701:{h}00,28,80,500,84000",
            tail="\nT2m: 2-m air temperature (degree Celsius)\n",
        ),
        AT_84_KPA,
        11,
    ),
    "NASA POWER": (
        table(
            "-BEGIN HEADER-\nDates (month/day/year): 07/01/2023 through 07/01/2023 in LST\n"
            "Location: Latitude  35.1   Longitude -106.6\n-END HEADER-\nYEAR,MO,DY,HR,T2M,QV2M,PS",
            "2023,7,1,{h},28,22.72,84.0",
        ),
        AT_84_KPA,
        11,
    ),
    "Open-Meteo": (
        table(
            "latitude,longitude,elevation,utc_offset_seconds,timezone\n35.1,-106.6,1550,-25200,Etc/GMT+7\n\n"
            "time,temperature_2m (°C),relative_humidity_2m (%),pressure_msl (hPa),surface_pressure (hPa)",
            "2023-07-01T{h}:00,28,80,1013,840",
        ),
        AT_84_KPA,
        10,
    ),
    "NOAA, in inch-pound units": (
        table(
            "STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,HourlyRelativeHumidity,HourlyStationPressure",
            "72365023050,2023-07-01T{h}:00:00,FM-15,82.4,80,24.805",
            tail="72365023050,2023-07-01T13:17:00,FM-16,60s,99,24.8\n72365023050,2023-07-01T23:59:00,SOD,,,\n",
        ),
        AT_84_KPA,
        10,
    ),
    "Meteostat": (
        table("time,temp,dwpt,rhum,prcp,pres", "2023-07-01 {h}:00:00,28,24.2,80,0,1013.25"),
        AT_SEA,
        10,
    ),
    "DWD": (
        table(
            "Hoehenlage        : 1550 Meter ueber NN\n"
            "     RW      HW MM DD HH     t    p  WR   WG N    x  RF    B    D\n***",
            "3936500 2449500  7  1 {h}  28.0  840 200  2.0 4 23.2  80  300  200",
        ),
        AT_84_KPA,
        10,
    ),
    "HOBO, with the year first": (
        table(
            'Plot Title: roof\n"#";"Date Time, GMT+02:00";"Temp, °F (LGR S/N: 1)";"RH, % (LGR S/N: 1)"',
            "{h};23.07.01 {h}:00:00;82.4;80",
            range(22, 24),
            "24;23.07.02 00:00:00;82.4;80\n25;23.07.02 01:00:00;82.4;80\n",
        ),
        AT_SEA,
        22,
    ),
    "building automation": (
        table(
            "Timestamp,Outside Air Temp (°F),Outside Air Humidity (%),Zone Temp (°F)",
            "01-Jul-23 {h}:00 EDT,82.4,80,72",
        ),
        AT_SEA,
        9,
    ),
    "newest first": (
        table("time,T (C),RH (%),Stn Press (kPa)", "2023-07-01 {h}:00,28,80,84", range(13, 9, -1)),
        AT_84_KPA,
        10,
    ),
    "a spreadsheet's days": (table("time,T (C),RH (%)", "45108.{h},28,80", (25, 375, 5, 625)), AT_SEA, 6),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(tmp_path, name):
    text, w, hour = LAYOUTS[name]
    weather = read(tmp_path, text)
    assert weather.T == approx([301.15] * 4) and weather.w == approx([w] * 4, rel=2e-3)
    assert weather.time[0] / 3600.0 == JULY + hour


@pytest.mark.parametrize("pack", ["zip", "gzip"])
def test_an_archive_gives_the_file_within(tmp_path, pack):
    (plain := tmp_path / "site.epw").write_text(epw_text(epw_rows()))
    if pack == "gzip":
        (tmp_path / "packed").write_bytes(gzip.compress(plain.read_bytes()))
    else:
        with zipfile.ZipFile(tmp_path / "packed", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("site.stat", "statistics")
            archive.write(plain, "folder/site.epw")
    assert np.array_equal(read_weather(tmp_path / "packed").w, read_weather(plain).w)


def test_a_heading_that_is_not_known_is_mapped_by_the_flag_that_the_refusal_prints(tmp_path, capsys):
    path = tmp_path / "trend.csv"
    path.write_text(
        table("time,AHU1 AI-3,RH (%),Δp (mbar)", "2023-07-01 {h}:00,82.4,80,840"), encoding="utf-8"
    )
    command = ["run", "--weather", str(path), "--out", str(tmp_path / "out"), "--via", "direct"]
    assert main(command) == 2 and '--column "temperature (degF)=AHU1 AI-3"' in capsys.readouterr().err
    assert main([*command, "--column", "temperature (degF)=AHU1 AI-3"]) == 0
    said = "".join(capsys.readouterr())
    assert "temperature from 'AHU1 AI-3' in degF" in said and "not used: 'Δp (mbar)'" in said
    hourly = np.genfromtxt(tmp_path / "out/hourly.csv", delimiter=",", names=True)
    assert hourly["outdoor_w"] == approx([AT_SEA] * 4, rel=1e-3)


def test_a_schedule_needs_local_time(tmp_path):
    rows = [f"2023-07-01T{h:02}:00Z,28,{80 if h < 12 else 30}" for h in range(1, 24)]
    (path := tmp_path / "utc.csv").write_text("\n".join(["time,T (C),RH (%)", *rows]))
    office = {"schedule_start": 8, "schedule_end": 18}
    with pytest.raises(ldfmu.InputError, match="--utc-offset"):
        ldfmu.run(office, path, via="direct")
    east, west = (
        ldfmu.run(office | {"weather_utc_offset": zone}, path, via="direct").summary["water_removed_kg"]
        for zone in ("Asia/Singapore", -5)
    )
    assert east == approx(10 * 3600 * (AT_SEA - 0.009), rel=0.01) and west == 0.0


def test_a_logger_that_drops_out_to_zero_is_repaired(tmp_path):
    text = table("time,T (C),RH (%)", "2023-07-01 {h}:00,28,80").replace("11:00,28,80", "11:00,0,0")
    weather = read(tmp_path, text)
    assert weather.T == approx([301.15] * 4) and "interpolated" in weather.warning


@pytest.mark.parametrize(
    ("name", "hours", "w", "p"),
    [
        ("nsrdb_typical_phoenix.csv", 8760, 5.75, 96137),
        ("sam_fargo.csv", 8760, 5.31, 98291),
        ("pvgis_45n_8e.csv", 8760, 7.68, 99855),
        ("nasa_power_malta.csv", 12336, 11.27, 101520),
        ("open_meteo_berlin.csv", 24, 5.26, 101775),
        ("hobo_logger.csv", 1000, 3.49, 101325),
    ],
)
def test_real_downloads(reference, name, hours, w, p):
    """The means are from pandas and psychrolib."""
    weather = read_weather(reference / "weather/services" / name)
    assert len(weather.T) == hours
    assert (1e3 * weather.w.mean(), weather.p.mean()) == (approx(w, abs=0.006), approx(p, abs=1.0))


@pytest.mark.parametrize("name", ["NSRDB", "PVGIS", "HOBO, with the year first"])
@pytest.mark.parametrize("edit", [str.upper, "sep=,\n".__add__], ids=["capitals", "a line above"])
def test_a_layout_is_known_after_an_edit(tmp_path, name, edit):
    text = LAYOUTS[name][0].replace(";", ",")
    assert read(tmp_path, edit(text)).time == approx(read(tmp_path, text).time)


def days_of(heading, cells, days=4):
    """A dry bulb that swings from 20 to 32 degC each day, beside `cells` of the hour's number."""
    rows = (f"{hour + 1},{20 + abs(hour % 24 - 12)},{cells(hour)}" for hour in range(24 * days))
    return f"time_h,temperature (degC),{heading}\n" + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("dew point (degC)", "0"),
        ("dew point (degF)", "0"),
        ("wet bulb (degC)", "0"),
        ("dew point (degC),RH,pressure", "0,0,0"),
    ],
)
def test_humidity_that_a_template_fills_with_zeros_is_no_dry_climate(tmp_path, heading, cells):
    with pytest.raises(ldfmu.InputError, match=r"line 2, .*is 0 throughout, so the file has no humidity"):
        read(tmp_path, days_of(heading, lambda hour: cells))


def test_a_week_of_zeros_among_real_dew_points_are_a_gap(tmp_path):
    text = days_of("dew point (degC)", lambda hour: 0 if 24 <= hour < 200 else 18, days=10)
    with pytest.raises(ldfmu.InputError, match=r"line 26, .*for 176 h"):
        read(tmp_path, text)
    assert read(tmp_path, text, max_gap=176).w == approx(0.01293, rel=1e-3)  # by psychrolib


def test_a_thaw_keeps_its_dew_point_of_zero(tmp_path):
    rows = "".join(f"{hour + 1},{hour % 3},0\n" for hour in range(96))
    weather = read(tmp_path, "time_h,temperature (degC),dew point (degC)\n" + rows)
    assert weather.w == approx(0.003774, rel=1e-3)  # by psychrolib


def test_a_pressure_of_zero_throughout_follows_from_the_elevation(tmp_path):
    weather = read(tmp_path, days_of("RH (%),pressure", lambda hour: "60,0"), elevation=1550)
    assert weather.p == approx(84_040, rel=1e-4)  # the standard atmosphere


@pytest.mark.parametrize(
    "station", ["723650,Town,NM,-7,35.1,-106.6,1550", '0,Town,NA,-7,35.1,-106.6,1550,"v3; 60 min",,']
)
def test_a_station_line_like_that_of_tmy3_gives_the_site(tmp_path, station):
    head = f"{station}\nDate (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),RHum (%)"
    weather = read(tmp_path, table(head, "07/01/2021,{h}:00,28,80"))
    assert (weather.latitude, weather.elevation) == (35.1, 1550)
    assert weather.w == approx(AT_84_KPA, rel=1e-3)


@pytest.mark.parametrize("clock", ["{h}00", "{h}:00"])
def test_a_mapped_time_of_day_goes_with_the_day_of_the_year(tmp_path, clock):
    text = table("Year,DOY,MST,Air Temperature [deg C],Rel Humidity [%]", f"2023,182,{clock},28,80")
    weather = read(tmp_path, text, columns={"time": "MST"})
    assert weather.time / 3600 == approx(JULY + np.arange(10, 14))


ISD = table(
    '"STATION","DATE","ELEVATION","TMP","DEW","SLP","MA1"',
    '"1","2023-07-01T{h}:00:00","1550.0","+0280,1","+0242,5","10132,1","10132,1,08400,1"',
    tail='"1","2023-07-01T23:59:00","1550.0","+9999,9","+9999,9","99999,9",""\n',
)


@pytest.mark.parametrize("columns", [{}, {"temperature": "TMP"}])
def test_noaas_integrated_surface_database_is_in_tenths_with_quality_codes(tmp_path, columns):
    text = ISD.replace('T11:00:00","1550.0","+0280,1"', 'T11:00:00","1550.0","+0450,3"')  # marked as wrong
    weather = read(tmp_path, text, columns=columns, utc_offset=-7)
    assert weather.T == approx([301.15] * 4) and weather.w == approx(AT_84_KPA, rel=3e-3)
    assert (weather.time[0] / 3600, weather.p[0], weather.repairs) == (JULY + 3, 84e3, 1)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (ISD.replace("TMP", "Temp"), {}, r"'\+0280,1' looks like a value in tenths and a quality code"),
        (ISD, {"temperature (K)": "TMP"}, "NOAA writes this in tenths of degC"),
        (table("time_h,T,RH (%)", "{h},2{h},80"), {}, "whole numbers may be tenths of a degree"),
    ],
)
def test_tenths_of_a_degree_are_never_taken_for_kelvin(tmp_path, text, columns, message):
    with pytest.raises(ldfmu.InputError, match=message):
        read(tmp_path, text, columns=columns)


def era5(joules, hours=range(48)):
    rows = (
        f"2023-07-{1 + h // 24:02} {h % 24:02}:00:00,297.35,301.15,84000,{joules[h]},1.3,104" for h in hours
    )
    return "\n".join(["valid_time,d2m,t2m,sp,ssrd,latitude,longitude", *rows])


SUN = np.maximum(800.0 * np.cos(2 * np.pi * (np.arange(48) - 5.5) / 24), 0.0).round()  # W/m2


@pytest.mark.parametrize("columns", [{}, {"time": "valid_time", "dew_point (K)": "d2m"}])
@pytest.mark.parametrize("every", [1, 3])
def test_era5_is_in_utc_with_the_joules_of_the_hour_before(tmp_path, columns, every):
    weather = read(tmp_path, era5(3600 * SUN, range(0, 48, every)), columns=columns, utc_offset=8)
    assert weather.time / 3600 == approx(JULY + 8 + np.arange(0, 48, every))
    assert weather.global_horizontal == approx(SUN[::every]) and weather.w == approx(AT_84_KPA, rel=3e-3)


def test_the_daily_sums_of_era5_land_are_not_taken_for_sunshine(tmp_path):
    sums = np.roll(np.cumsum(np.roll(360 * SUN, -1).reshape(2, 24), axis=1).ravel(), 1)
    weather = read(tmp_path, era5(sums))
    assert weather.global_horizontal is None and "summed over each day" in weather.warning


def test_solaranywhere_gives_its_radiation(tmp_path):
    head = (
        '0,Town,NA,-7,35.1,-106.6,1550,"Type: Timeseries"\n'
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Direct Normal Irradiance (DNI) W/m2,"
        "AmbientTemperature (deg C),Relative Humidity (%),Clear Sky GHI,"
        "Diffuse Horizontal Irradiance (DIF) W/m2"
    )
    weather = read(tmp_path, table(head, "07/14/2023 {h}:00,500,600,28,80,900,100"))
    assert (weather.global_horizontal[0], weather.direct_normal[0], weather.diffuse_horizontal[0]) == (
        500,
        600,
        100,
    )


def test_radiation_under_an_unknown_heading_is_pointed_out(tmp_path):
    weather = read(tmp_path, table("time_h,T (C),RH (%),Pyranometer (W/m2)", "{h},28,80,500"))
    assert '--column "global_horizontal (W/m2)=Pyranometer (W/m2)"' in weather.warning


def test_tmy2_with_a_space_in_the_citys_name(tmp_path):
    record = " 850701{h}" + "0" * 8 + "0500?00600?00100?0" + "0" * 32 + "0280A70242A7080A70840A7" + "0" * 52
    text = table(" 23050 SANTA FE               NM  -7 N 35 06 W 106 36  1550", record)
    weather = read(tmp_path, text)
    assert (weather.place, weather.latitude, weather.longitude) == ("SANTA FE, NM", 35.1, -106.6)
    assert weather.time / 3600 == approx(JULY + np.arange(10, 14)) and weather.direct_normal[0] == 600.0
    assert weather.w == approx(AT_84_KPA, rel=2e-3)
    with pytest.raises(ldfmu.InputError, match="line 5: a TMY2 record has 142 characters"):
        read(tmp_path, text[:-60])


@pytest.mark.parametrize("cell", ["M", "#DIV/0!", "#VALUE!", "***"])
def test_a_code_for_no_reading_is_a_gap(tmp_path, cell):
    text = table("time_h,T (C),RH (%),p (hPa)", "{h},28,80,840").replace("11,28,80,840", f"11,28,80,{cell}")
    rows = epw_rows()
    rows[5][9] = cell
    for weather in (read(tmp_path, text), read(tmp_path, epw_text(rows))):
        assert weather.repairs == 1 and np.ptp(weather.p) < 300.0


def test_a_blank_column_gives_way_to_a_full_one(tmp_path):
    head = "time_h,Outdoor T (C),T (C),w (g/kg),specific humidity (g/kg),p (hPa)"
    weather = read(tmp_path, table(head, "{h},,28,,22.72,840"))
    assert weather.T == approx(301.15) and weather.w == approx(AT_84_KPA, rel=1e-3)


def test_the_advice_for_a_loggers_hhmm_is_no_count_of_hours(tmp_path):
    text = table("Year,DOY,MST,T (C),RH (%),Battery [VDC]", "2023,182,{h}00,28,80,13")
    with pytest.raises(ldfmu.InputError, match=r'give --column "time=MST"\. These'):
        read(tmp_path, text)
    with pytest.raises(ldfmu.InputError, match=r"no column 'relative_humidity' .*no unused one fits"):
        read(tmp_path, text.replace("RH (%)", "Wind_m/s (avg)"), columns={"time": "MST"})


@pytest.mark.parametrize("end", ["n/a,remark", "1550,a\tremark"])
def test_damage_at_the_end_of_a_station_line_leaves_the_rest_of_the_site(tmp_path, end):
    head = f"0,Town,NA,-7,35.1,-106.6,{end}\ntime_h,T (C),RH (%)"
    weather = read(tmp_path, table(head, "{h},28,80"))
    assert (weather.utc_offset, weather.latitude, weather.longitude) == (-7, 35.1, -106.6)
