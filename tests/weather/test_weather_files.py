"""Real weather files, against values taken from their text with psychrolib."""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import psychrolib
import pytest

import ldfmu
from ldfmu.weather import read_weather

ARRAYS = ("time", "T", "w", "p", "global_horizontal", "direct_normal", "diffuse_horizontal", "month")
MIAMI = "weather/USA_FL_Miami.Intl.AP.722020_TMY3.epw"


def fields(path, *indices, header=8):
    rows = [line.split(",") for line in path.read_text("latin-1").splitlines()[header:]]
    return np.array([[float(row[index]) for index in indices] for row in rows]).T


@pytest.mark.parametrize(
    ("name", "hours", "interval"),
    [
        ("singapore_tmyx.epw", 8760, 3600),
        ("barrow_tmy3.epw", 8760, 3600),
        ("chicago_tmy3.epw", 8760, 3600),
        ("los_angeles_2012_leap.epw", 8784, 3600),
        ("campinas_latin1_south.epw", 8760, 3600),
        ("guilford_30min.epw", 8760, 1800),
        ("new_orleans_32_columns.epw", 8760, 3600),
    ],
)
def test_whole_years(reference, name, hours, interval):
    path = reference / "weather" / name
    weather = read_weather(path)
    month, T, humidity, p, radiation = fields(path, 1, 6, 8, 9, 13)
    assert (weather.interval, weather.repairs, weather.warning) == (interval, 0, None)
    np.testing.assert_array_equal(weather.time, np.arange(interval, hours * 3600 + 1, interval))
    np.testing.assert_array_equal(weather.month, month)
    np.testing.assert_allclose(weather.T, T + 273.15)
    np.testing.assert_array_equal(weather.p, p)
    np.testing.assert_array_equal(weather.global_horizontal, radiation)
    expected = list(map(psychrolib.GetHumRatioFromRelHum, T, humidity / 100.0, p))
    np.testing.assert_allclose(weather.w, expected, rtol=1e-3)


@pytest.mark.parametrize("options", [{}, {"weather_utc_offset": 2}])
def test_the_epw_of_pvgis_is_the_year_of_its_csv(reference, options):
    epw = read_weather(reference / "weather/pvgis_45n_8e.epw", options)
    csv = read_weather(reference / "weather/services/pvgis_45n_8e.csv", {"weather_utc_offset": 1} | options)
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(epw, name), getattr(csv, name), rtol=1e-12, err_msg=name)
    assert (epw.utc_offset, epw.repairs, len(epw.time)) == (csv.utc_offset, 0, 8760)
    assert "moved from UTC" in epw.warning


def test_a_tmy2_year_is_as_pvlib_reads_it(missing):
    if not importlib.util.find_spec("pvlib"):
        missing("pvlib is not installed")
    import pvlib

    path = Path(pvlib.__file__).parent / "data/12839.tm2"
    weather, (theirs, site) = read_weather(path), pvlib.iotools.read_tmy2(path)
    np.testing.assert_array_equal(weather.time, 3600 * np.arange(1, 8761))
    np.testing.assert_allclose(weather.T, theirs["DryBulb"] / 10.0 + 273.15)
    np.testing.assert_array_equal(weather.p, theirs["Pressure"] * 100.0)
    sunshine = [weather.global_horizontal, weather.direct_normal, weather.diffuse_horizontal]
    np.testing.assert_array_equal(sunshine, theirs[["GHI", "DNI", "DHI"]].T)
    states = (theirs["DryBulb"] / 10.0, theirs["RHum"] / 100.0, weather.p)
    np.testing.assert_allclose(weather.w, list(map(psychrolib.GetHumRatioFromRelHum, *states)), rtol=1e-3)
    ours = weather.latitude, weather.longitude, weather.utc_offset, weather.elevation
    assert ours == pytest.approx([site[name] for name in ("latitude", "longitude", "TZ", "altitude")])


def test_a_southern_file_that_is_not_utf8_in_an_ascii_locale(reference):
    code = "import sys; from ldfmu.weather import *; print(read_weather(sys.argv[1]).latitude)"
    command = [sys.executable, "-X", "utf8=0", "-c", code, reference / "weather/campinas_latin1_south.epw"]
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0"}
    assert subprocess.check_output(command, env=os.environ | locale, text=True).strip() == "-22.82"


def test_humidity_comes_from_the_dew_point_where_that_is_all(reference):
    path = reference / "weather/lausanne_rh999_11days.epw"
    weather = read_weather(path)
    assert (len(weather.time), weather.time[0], weather.repairs) == (264, 243 * 86400 + 3600, 0)
    expected = list(map(psychrolib.GetHumRatioFromTDewPoint, *fields(path, 7, 9)))
    np.testing.assert_allclose(weather.w, expected, rtol=1e-3)
    assert weather.direct_normal is None
    assert "reduced to sea level" in weather.warning


def test_the_modelica_table_equals_its_epw_at_equal_times(reference):
    epw, mos = (read_weather(reference / f"weather/chicago_tmy3.{kind}") for kind in ("epw", "mos"))
    for name in ARRAYS:
        np.testing.assert_array_equal(getattr(mos, name), getattr(epw, name)[:-1], name)
    assert (mos.place, mos.elevation, mos.warning) == (epw.place, 201.0, None)


def test_tmy3_csv(reference):
    path = reference / "weather/greensboro_tmy3.csv"
    weather = read_weather(path)
    radiation, T, humidity, p = fields(path, 4, 31, 37, 40, header=2)
    np.testing.assert_array_equal(weather.time, 3600 * np.arange(1, 8761))
    np.testing.assert_array_equal(weather.global_horizontal, radiation)
    expected = list(map(psychrolib.GetHumRatioFromRelHum, T, humidity / 100.0, p * 100.0))
    np.testing.assert_allclose(weather.w, expected, rtol=1e-3)
    site = weather.latitude, weather.longitude, weather.utc_offset, weather.elevation
    assert (weather.p[0], site, weather.warning) == (99300.0, (36.1, -79.95, -5.0, 273.0), None)


def test_energyplus_years_need_no_repair(energyplus_data):
    years = [read_weather(path) for path in (energyplus_data / "weather").glob("*.epw")]
    assert {(len(year.time), year.warning) for year in years} == {(8760, None)}


def test_the_embedded_year_equals_its_source(energyplus_data):
    embedded, source = read_weather(None), read_weather(energyplus_data / MIAMI)
    for name, value in vars(source).items():
        if name != "columns":
            np.testing.assert_array_equal(getattr(embedded, name), value, name)


@pytest.mark.usefixtures("energyplus_data")
def test_the_script_writes_the_embedded_year(tmp_path):
    script = Path(__file__).parents[2] / "scripts/embed_miami.py"
    subprocess.run([sys.executable, script, tmp_path / "year.npy"], check=True)
    shipped = Path(ldfmu.__file__).parent / "data/miami_tmy3.npy"
    assert (tmp_path / "year.npy").read_bytes() == shipped.read_bytes()
