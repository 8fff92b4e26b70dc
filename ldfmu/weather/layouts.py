"""How each weather service writes its tables. docs/weather.md lists them, with their sources."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from ldfmu.tables.messages import as_flag
from ldfmu.tables.table import Table
from ldfmu.units.definitions import HOUR
from ldfmu.weather.site import Site
from ldfmu.weather.time_text import Zone, parse_zone

_HEAD = 50_000  # characters in which a layout shows


@dataclass(frozen=True)
class Layout:
    """How one weather service or logger writes its tables."""

    name: str = ""
    mark: str = ""  # a pattern that its files have near their start
    names: Mapping[str, str] = field(default_factory=dict)  # its headings, each as "our name (unit)"
    noise: str = ""  # a pattern for what it adds to headings
    header: str = ""  # for files that have none
    site: Mapping[str, str] = field(default_factory=dict)  # patterns for the values above the header
    clock: Zone | None = None  # where the file names none
    standard_time: bool = False  # whether its clock keeps no summer time
    stamps: str = ""  # "within" its interval or at the "end"; else as for any table
    missing: str = ""  # a pattern for cells that hold no sound value
    summed_over: float | None = None  # s, for radiation as an energy; else the records' interval
    complete: Callable[[Table, Site], None] | None = None  # whatever else it takes


def _complete_power(table: Table, site: Site) -> None:
    """Take POWER's units from its legend. Its local solar time is that of a band of 15 degrees."""
    if any(re.search(r"\bin LST\b", line) for line in table.title) and site.longitude is not None:
        site.clock = site.zone = Zone(float(round(site.longitude / 15.0)))
        table.notes.append(f"its local solar time is UTC{site.clock.offset:+g}")
    # The legend gives the units, which differ between the service's user communities.
    legend = dict(re.findall(r"(?m)^(\w+) .*\((.*)\)[\s,;]*$", "\n".join(table.title)))
    other_units = {"F": "degF", "Wh/m^2": "Wh/m2", "MJ/hr": "MJ/m2", "MJ/m^2": "MJ/m2", "kg/kg": "kg/kg"}
    for match in table.found.values():
        if not match.mapped and legend.get(match.heading) in other_units:
            match.unit = other_units[legend[match.heading]]


def _complete_lcd(table: Table, site: Site) -> None:
    """Give the columns their units: inch-pound in version 1, and SI under the same headings in version 2."""
    pressure = next((name for name in ("pressure", "sea_level_pressure") if name in table), None)
    readings = table.numbers(pressure, allow_missing=True) if pressure else np.array([np.nan])
    station = table.text("station")[0] if "station" in table else ""
    if not np.isnan(readings).all():
        metric = bool(np.nanmedian(readings) > 100.0)
    elif re.fullmatch(r"[A-Z\d]\d{9,10}|[A-Z]{3}\d{8}", station):
        metric = station[1].isalpha()
    elif table.unit("temperature"):
        return
    else:
        raise table.unit_doubt("temperature", f"{table.where('temperature', 0)}: the unit is unclear")
    units = dict.fromkeys(("temperature", "dew_point", "wet_bulb"), "degC" if metric else "degF")
    units |= dict.fromkeys(("pressure", "sea_level_pressure"), "hPa" if metric else "inHg")
    for name in units.keys() & table.found.keys():
        table.found[name].unit = table.unit(name) or units[name]


def _complete_try(table: Table, site: Site) -> None:
    """Set the site, which the years of 2010 give in their title, and the later ones in the file's name."""
    site.zone = site.clock = parse_zone("MEZ")
    if angles := re.search(r"(\d+)\D(\d+)'N.*?(\d+)\D(\d+)'O", "\n".join(table.title)):
        site.latitude, site.longitude = (int(angles[n]) + int(angles[n + 1]) / 60.0 for n in (1, 3))
    elif angles := re.search(r"TRY\d{4}_([45]\d{5})([01]\d{5})_", PurePath(table.path).name):
        site.latitude, site.longitude = int(angles[1]) / 1e4, int(angles[2]) / 1e4


def _complete_meteostat(table: Table, site: Site) -> None:
    if "time" in table and not table.unit("time") and not re.search(r"[-+]\d\d:\d\d$", table.text("time")[0]):
        table.notes.append(
            "the times are taken as UTC, as Meteostat's Python library gives them; if they are local, "
            f"give {as_flag(table.flag('time', 'local'))}"
        )


def _complete_isd(table: Table, site: Site) -> None:
    """Turn each value in tenths, with its quality code, into a number. MA1 has two, the station's last."""
    for name, match in table.found.items():
        if unit := _ISD_UNITS.get(match.heading.upper()):
            if match.unit not in ("", unit):
                cause = (
                    f"{table.where(name, 0)}: NOAA writes this in tenths of {unit}, and not in {match.unit}"
                )
                raise table.unit_doubt(name, cause, [unit] * (unit in table.columns[name].units))
            coded = {cell: re.search(r"([-+]?\d{4,5}),\w$", cell) for cell in set(table.cells[name])}
            plain = {cell: f"{int(parts[1]) / 10}" if parts else cell for cell, parts in coded.items()}
            table.cells[name] = [plain[cell] for cell in table.cells[name]]
            match.unit = unit


def _complete_era5(table: Table, site: Site) -> None:
    """Give the radiation its unit, and leave out ERA5-Land's, which is summed from the start of the day."""
    for name in ("global_horizontal", "direct_horizontal"):
        if name not in table or not table.has_values(name):
            continue
        values = table.numbers(name, allow_missing=True)
        highest = np.nanmax(values)
        falls = np.diff(values) < -1e-3 * highest
        # A day's sum falls once, from near its highest to its start. An afternoon falls for hours.
        if 0 < 20 * falls.sum() < len(values) and not (falls[1:] & falls[:-1]).any():
            heading = table.found.pop(name).heading
            table.notes.append(f"{heading!r} is left out, being summed over each day; give each hour's own")
        elif not table.unit(name) and highest > 5000.0:  # else it has been converted to W/m2
            table.found[name].unit = "J/m2"


_ISD_UNITS = {"TMP": "degC", "DEW": "degC", "SLP": "hPa", "MA1": "hPa"}
_METEOSTAT = Layout(
    "Meteostat",
    r"\btemp\b.*\brhum\b.*\b(?:wdir|prcp|pres)\b",
    {
        "temp": "temperature (degC)",
        "dwpt": "dew_point (degC)",
        "rhum": "relative_humidity (%)",
        "pres": "sea_level_pressure (hPa)",
    },
    clock=Zone(),
    complete=_complete_meteostat,
)
LAYOUTS = (
    Layout(
        "NASA POWER",
        r"-BEGIN HEADER-|\bYEAR\W+MO\W+DY\W+HR\b",
        {
            **{"MO": "month", "DY": "day", "HR": "hour"},
            **{"T2M": "temperature (degC)", "T2MDEW": "dew_point (degC)", "RH2M": "relative_humidity (%)"},
            **{"QV2M": "specific_humidity (g/kg)", "PS": "pressure (kPa)"},
            **{"ALLSKY_SFC_SW_DWN": "GHI (W/m2)", "ALLSKY_SFC_SW_DNI": "DNI (W/m2)"},
            "ALLSKY_SFC_SW_DIFF": "DHI (W/m2)",
        },
        site={
            "latitude": r"(?i)Location:.*latitude\s+(-?[\d.]+)",
            "longitude": r"(?i)Location:.*longitude\s+(-?[\d.]+)",
            "elevation": r"(?i)^\W*elevation.*=\s*(-?[\d.]+) meters",
            "clock": r"^\W*Dates.* in (UTC)\b",
        },
        standard_time=True,
        stamps="within",
        complete=_complete_power,
    ),
    Layout(
        "PVGIS",
        r"(?im)^(?=.*\bT2m\b).*(?:\btime ?\(UTC\)|\bG ?\(h\))",
        {
            **{"T2m": "temperature (degC)", "RH": "relative_humidity (%)", "SP": "pressure (Pa)"},
            **{"G(h)": "GHI (W/m2)", "Gb(n)": "DNI (W/m2)", "Gd(h)": "DHI (W/m2)"},
        },
        clock=Zone(),
        stamps="within",
    ),
    Layout(
        "NSRDB or SAM",
        r"(?im)^(?=.*\blat)(?=.*\b(?:time ?zone|tz)\b).*\n(?:.*\n){1,4}?(?=.*\bmonth\b).*\b(?:hour|hr)\b",
        {
            **dict.fromkeys(("Tdry", "Temperature", "Temp", "Dry Bulb"), "temperature (degC)"),
            **dict.fromkeys(("Tdew", "Dew Point"), "dew_point (degC)"),
            **{
                "Twet": "wet_bulb (degC)",
                "GH": "GHI",
                "DN": "DNI",
                "Beam": "DNI",
                "DF": "DHI",
                "Diffuse": "DHI",
            },
        },
        standard_time=True,
        stamps="within",
    ),
    Layout(
        "Open-Meteo",
        r"\butc_offset_seconds\b|\btemperature_2m\b",
        {
            "shortwave_radiation": "GHI (W/m2)",
            "direct_radiation": "direct_horizontal (W/m2)",
            "diffuse_radiation": "DHI (W/m2)",
        },
        stamps="end",
    ),
    Layout(
        "NOAA Local Climatological Data",
        r"(?i)\bHourlyDryBulbTemp",
        {
            **{"DATE": "time", "NAME": "place", "STATION_NAME": "place"},
            **{"HourlyDryBulbTemperature": "temperature", "HOURLYDRYBULBTEMPF": "temperature (degF)"},
            **{"HourlyDewPointTemperature": "dew_point", "HOURLYDewPointTempF": "dew_point (degF)"},
            **{"HourlyRelativeHumidity": "relative_humidity (%)", "HourlyStationPressure": "pressure"},
            "HourlySeaLevelPressure": "sea_level_pressure",
        },
        standard_time=True,
        missing=r"[-+\d.]*s|\*+|M",  # suspect, or not reported
        complete=_complete_lcd,
    ),
    Layout(
        "NOAA Integrated Surface Database",
        r"(?is)\bTMP\b.*[-+]\d{4},\w\b",
        {"DATE": "time", "NAME": "place", "TMP": "temperature", "DEW": "dew_point", "MA1": "pressure"},
        clock=Zone(),
        missing=r"(?:.*,)?(?:\+9999,\w|99999,\w|[-+]?\d{4,5},[2367])",  # not reported, suspect or wrong
        complete=_complete_isd,
    ),
    Layout(
        "ERA5",
        r"(?im)^(?=.*\bt2m\b)(?=.*\b(?:d2m|valid_time)\b)",
        {
            **{"valid_time": "time", "t2m": "temperature", "d2m": "dew_point"},
            **{"sp": "pressure", "msl": "sea_level_pressure", "ssrd": "GHI", "fdir": "direct_horizontal"},
        },
        clock=Zone(),
        stamps="end",
        summed_over=HOUR,
        complete=_complete_era5,
    ),
    Layout(
        "SolarAnywhere",
        r"(?i)\bObservationTime ?\((?:LST|GMT)\)",
        {
            "Global Horizontal Irradiance (GHI) W/m2": "GHI (W/m2)",
            "Direct Normal Irradiance (DNI) W/m2": "DNI (W/m2)",
            "Diffuse Horizontal Irradiance (DIF) W/m2": "DHI (W/m2)",
        },
        standard_time=True,
    ),
    _METEOSTAT,
    replace(
        _METEOSTAT,
        mark=r"\A\d{4}-\d\d-\d\d,\d\d?(?:,[-\d.]*){11}\n",
        header="date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco",
    ),
    Layout(
        "DWD test reference year",
        r"\bMM\W+DD\W+HH\b.*\bt\W+p\b.*\bRF\b",
        {
            **{"MM": "month", "DD": "day", "HH": "hour", "t": "temperature (degC)", "p": "pressure (hPa)"},
            **{"RF": "relative_humidity (%)", "B": "direct_horizontal (W/m2)", "D": "DHI (W/m2)"},
            "W": "",  # the weather's code
        },
        site={"elevation": r"(-?\d+) Meter \S{1,3}ber NN", "place": r"^Station: *(.*?)(?:\s{2,}|\s*WMO|$)"},
        standard_time=True,
        stamps="end",
        complete=_complete_try,
    ),
    Layout(
        "HOBO",
        r"(?i)Plot Title|LGR S/N|Date-Time \(|Date Time ?[,-] GMT",
        {"Abs Pres": "pressure"},
        noise=r"(?i)\s*[(\uff08](?:LGR|SEN|#|S/N)[^)\uff09]*[)\uff09]|^Ch: ?\d+ - ",
    ),
)


def layout_of(text: str) -> Layout:
    """Return the layout of a file's text. Any other table has one that adds nothing."""
    head = "".join(line[:3000] + "\n" for line in text[:_HEAD].split("\n")[:100])
    head = unicodedata.normalize("NFKC", head)
    return next((layout for layout in LAYOUTS if re.search(layout.mark, head)), Layout())
