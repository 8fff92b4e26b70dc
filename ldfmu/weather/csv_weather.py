"""Weather as a table of time, temperature and humidity, in a service's layout or in any other."""

import calendar
import functools
import re

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.properties import air
from ldfmu.tables.column_map import Matcher
from ldfmu.tables.csv_table import parse_table
from ldfmu.tables.messages import as_flag, asking, leaving_out
from ldfmu.tables.numerals import NO_VALUE, UNCALCULATED
from ldfmu.tables.sources import ColumnMap, Text
from ldfmu.tables.table import Table
from ldfmu.units.definitions import DAY, DEFINITIONS, HOUR, to_si
from ldfmu.weather import timeline, timestamps
from ldfmu.weather.columns import HUMIDITIES, MISSING_CODES, QUANTITIES, vocabulary
from ldfmu.weather.layouts import Layout, layout_of
from ldfmu.weather.local_time import note_unmoved_times, settle_clock
from ldfmu.weather.records import MAX_RECORDS, MEASURES, Records
from ldfmu.weather.repairs import stretches
from ldfmu.weather.site import Options, Site, read_site
from ldfmu.weather.timestamps import Times

_NEEDED = (("time", "date", "hour"), ("temperature",), HUMIDITIES)
_RECORD_NAMES = {"temperature": "T", "humidity_ratio": "w", "specific_humidity": "w"}
_RECORD_NAMES |= {"pressure": "p", "sea_level_pressure": "p"}
_GARBLED_END = re.compile(r"[^ -~](.?F)?[ )\]]*$")  # a wrong code page may merge the F with the degree sign
_DROP = 8.0  # degrees in one record, which weather does not fall to exactly 0


def matcher_of(text: str, mapped: ColumnMap) -> Matcher:
    """Return the matcher for the headings of a text, which knows those of its layout too."""
    layout = layout_of(text)
    return Matcher(vocabulary(), mapped, layout.names, layout.noise)


def read_weather_table(source: Text, mapped: ColumnMap, options: Options) -> Records:
    """Return the records of a table, with their times in the site's standard time where that is known."""
    path, layout = source.name, layout_of(source.text)
    table = _read_rows(source, layout, mapped)
    site = read_site(path, table.title, layout.site, table.decimal_mark)
    used = _site_from_columns(table, site)
    if layout.complete:
        layout.complete(table, site)
    site.apply(options, table.notes, replace=True)
    table, times = timestamps.read_times(table)
    lines = np.array(table.lines, dtype=np.int64)
    if options.zone:
        note_unmoved_times(table, times, site, layout)
    seconds, shift = settle_clock(times, site, layout, options.zone, table.notes)
    interval = timeline.usual_interval(path, lines, seconds)
    leap_years = timeline.leap_years_of_elapsed(seconds + interval * (seconds[0] < interval))
    records = Records(
        path, site, lines, seconds + shift, interval, {}, {}, notes=table.notes, year=times.year
    )
    records.leap_years = leap_years if times.leap_years is None else times.leap_years
    if times.year:
        records.new_year_weekday = calendar.weekday(times.year, 1, 1)
    units = _read_values(table, records, layout.summed_over or interval)
    _place_in_intervals(records, times, layout, seconds[0])
    if "elevation" in options.site and "pressure" in units and table.has_values("pressure", in_each_row=True):
        table.notes.append("the given elevation has no effect on the pressure, which the file holds")
    used = times.used | units | used
    table.note_idle_maps(used)
    records.columns = table.report(used, layout.name)
    return records


def _place_in_intervals(records: Records, times: Times, layout: Layout, first: float) -> None:
    """Move the times to the ends of their intervals, where it is known what they mark.

    `first` is the first time [s] on the file's clock, without summer time.
    """
    if times.marks:
        records.time += records.interval * (times.marks == "start")
        return
    # Only sunshine ties a record to its interval; other values are readings at an instant.
    sunny = "global_horizontal" in records.values
    records.ends_known = layout.stamps == "within" or (layout.stamps == "end" and (sunny or not times.year))
    if layout.stamps == "within" and not times.counts_to_24:
        records.time += records.interval - first % DAY % records.interval
    # A logger starts at its own midnight. A file in UTC starts at the site's, or else at Greenwich's.
    written = (first if times.dates is None else times.dates.clock[0]) - records.time[0]
    in_utc = abs((written + (records.site.utc_offset or 0.0) * HOUR + HOUR / 2.0) % DAY - HOUR / 2.0) < 1.0
    records.clocks = (0.0, written) if in_utc else (written, 0.0)


def _read_rows(source: Text, layout: Layout, mapped: ColumnMap) -> Table:
    matcher = matcher_of(source.text, mapped)
    source = source._replace(text=f"{layout.header}\n{source.text}") if layout.header else source
    table = parse_table(source, matcher, MAX_RECORDS, _NEEDED)
    if source.hint:
        _refuse_garbled_units(table, source.hint)
    if layout.header:
        table.lines = [line - 1 for line in table.lines]
    if "station" in table and len(stations := set(table.text("station")) - {""}) > 1:
        names = ", ".join(map(repr, sorted(stations)[:5]))
        raise InputError(f"{table.where('station', 0)}: the file holds several stations ({names}); keep one")
    if not layout.missing:
        return table
    measured = [name for name in QUANTITIES if name in table]
    for name in measured:
        missing = {cell for cell in set(table.cells[name]) if re.fullmatch(layout.missing, cell)}
        table.cells[name] = ["" if cell in missing else cell for cell in table.cells[name]]
    # The summaries of days and months stand among the observations, with these cells blank.
    rows = enumerate(zip(*(table.cells[name] for name in measured), strict=True))
    kept = [row for row, cells in rows if any(cell.casefold() not in NO_VALUE for cell in cells)]
    if not kept:
        raise InputError(f"{table.path}: no row holds an hourly observation")
    return table.subset(kept)


def _refuse_garbled_units(table: Table, hint: str) -> None:
    """Refuse a mapped temperature whose heading may end in a garbled degF, which would pass for degC."""
    for name, match in table.found.items():
        garbled = match.mapped and not match.unit and _GARBLED_END.search(match.heading)
        if garbled and "degF" in table.columns[name].units:
            raise table.unit_doubt(name, f"{table.where(name, 0)}: {hint}. To state the unit instead,")


def _site_from_columns(table: Table, site: Site) -> dict[str, str]:
    """Fill in the site from the columns that are the same in every row, and return those with units."""
    used = {}
    for name in ("place", "latitude", "longitude", "elevation"):
        if name in table and not getattr(site, name) and len(values := set(table.text(name)) - {""}) == 1:
            used[name] = "m" * (name == "elevation")
            if name == "place":
                site.place = values.pop()
            else:
                site.set_from_text(name, values.pop(), table.where(name, 0), table.decimal_mark)
    return used


def _numbers(table: Table, name: str) -> Array:
    """Return a column's numbers, with NaN for those that are missing."""
    try:
        values = table.numbers(name, allow_missing=True)
    except InputError as error:
        if name == "temperature" or name in HUMIDITIES or UNCALCULATED in table.cells[name]:
            raise
        raise asking(name, f"{error}. Mend it, or to do without this column,", leaving_out(name)) from None
    values[np.isin(values, MISSING_CODES)] = np.nan
    return values


def _read_values(table: Table, records: Records, summed_over: float) -> dict[str, str]:
    """Fill in the records' values, and return the unit of each column that was used.

    Radiation that is given as an energy is that of `summed_over` [s].
    """
    written: dict[str, Array] = {}
    # Of two columns for one value, a mapped one is preferred, and then one that is not blank.
    numbers = functools.cache(functools.partial(_numbers, table))
    for name in (name for name in QUANTITIES if name in table):
        target = _RECORD_NAMES.get(name, name)
        if target not in records.fields:
            same = [
                other for other in QUANTITIES if other in table and _RECORD_NAMES.get(other, other) == target
            ]
            same.sort(key=lambda other: not table.found[other].mapped)
            best = next((other for other in same if not np.isnan(numbers(other)).all()), same[-1])
            written[best], records.fields[target] = numbers(best), table.heading(best)
    _blank_drop_outs(written)
    units: dict[str, str] = {}
    for name, values in written.items():
        units[name] = table.unit(name) or _infer_unit(table, name, values, units)
        values = to_si(values, units[name])
        if name == "specific_humidity":
            values /= np.where(values < 1.0, 1.0 - values, np.nan)
        elif name == "sea_level_pressure":
            values *= air.pressure_at(records.site.elevation or 0.0) / air.STANDARD_PRESSURE
            assumed = ", so sea level is assumed; give --elevation" * (records.site.elevation is None)
            table.notes.append(f"the file gives the pressure only as reduced to sea level{assumed}")
        elif DEFINITIONS[units[name]].si_unit == "J/m2":
            values /= summed_over
        records.values[_RECORD_NAMES.get(name, name)] = values
    beam = records.values.pop("direct_horizontal", None)
    if beam is not None and "global_horizontal" not in written and "diffuse_horizontal" in written:
        records.values["global_horizontal"] = beam + records.values["diffuse_horizontal"]
        records.fields["global_horizontal"] = records.fields["direct_horizontal"]
    else:
        units.pop("direct_horizontal", None)
    for name, target in (("pressure", "p"), ("global_horizontal", "global_horizontal")):
        if target not in records.values:
            _note_unknown_column(table, name)
    _note_idle_humidity(table, written)
    records.unit_doubt = _contradicted_unit(table, units)
    return units


def _note_idle_humidity(table: Table, written: dict[str, Array]) -> None:
    """Note a mapped measure of humidity that gives way to another, which was not mapped."""
    ranked = [
        name
        for measure in MEASURES
        for name in written
        if _RECORD_NAMES.get(name, name) == measure and not np.isnan(written[name]).all()
    ]
    mapped = [name for name in ranked if table.found[name].mapped]
    if mapped and mapped[0] != ranked[0]:
        flags = " ".join(as_flag(leaving_out(name)) for name in ranked[: ranked.index(mapped[0])])
        table.notes.append(
            f"{table.heading(mapped[0])!r} only stands in where {table.heading(ranked[0])!r} fails; "
            f"to use it throughout, give {flags}"
        )


def _contradicted_unit(table: Table, units: dict[str, str]) -> InputError | None:
    """Return the refusal of a temperature or a humidity whose values fit only other units than its own."""
    humidities = [name for name in HUMIDITIES if name in units]
    for name in ("temperature", *humidities[: len(humidities) == 1]):
        column, cells = QUANTITIES[name], table.cells[name]
        fitting = column.fitting_units(cells[:: len(cells) // 500 | 1]) if column.fitting_units else []
        if fitting and units[name] not in fitting:
            cause = f"{table.where(name, 0)}: the values do not fit {units[name]}"
            return table.unit_doubt(name, cause, fitting)
    return None


def _blank_drop_outs(written: dict[str, Array]) -> None:
    """Blank the rows in which a logger has lost its sensor and written 0, which looks like weather."""
    T = written["temperature"]
    humidities = [name for name in HUMIDITIES if name in written]
    zero = (T == 0.0) & np.all([np.nan_to_num(written[name]) == 0.0 for name in humidities], axis=0)
    # No air is quite dry, but fog at 0 degC has a dew point of 0 too.
    dry = np.any(
        [written[name] == 0.0 for name in humidities if name not in ("dew_point", "wet_bulb")], axis=0
    )
    lost = zero & dry
    for rows in stretches(zero & ~lost):
        beside = np.concatenate([T[max(rows.start - 1, 0) : rows.start], T[rows.stop : rows.stop + 1]])
        lost[rows] = len(beside) > 0 and (np.abs(beside) > _DROP).all()
    for name in ("temperature", *humidities):
        written[name][lost] = np.nan


def _note_unknown_column(table: Table, name: str) -> None:
    """Note an unused column that has a unit of the optional column `name`, which the table lacks."""
    for number, heading in table.other_headings(table.found).items():
        if table.adviser.stated_unit(name, number):
            for flag in table.adviser.offers([name], number):
                what = "the station's pressure" if name == "pressure" else "the global horizontal radiation"
                table.notes.append(f"{heading!r} is not used; if it is {what}, give {as_flag(flag)}")
                return


def _infer_unit(table: Table, name: str, values: Array, units: dict[str, str]) -> str:
    """Return the unit of a column that states none, where its values leave no real doubt."""
    possible = QUANTITIES[name].units
    if "W/m2" in possible or np.isnan(values).all() or ("Pa" in possible and not (values > 0.0).any()):
        return possible[0]
    # A few wild values move neither of these.
    median, ninth_decile = np.nanquantile(values, (0.5, 0.9), method="lower")
    if name == "relative_humidity":
        return "fraction" if ninth_decile <= 1.1 else "%"
    if "Pa" in possible:
        for unit in ("Pa", "hPa", "kPa", "bar", "inHg"):
            if 50e3 < to_si(median, unit) < 115e3:
                return unit
    elif "kg/kg" in possible:  # a humidity ratio
        if ninth_decile < 0.05:
            return "kg/kg"
    elif (
        median > 170.0
        and len(known := set(values[~np.isnan(values)])) > 2
        and not any(v % 1.0 for v in known)
    ):
        cause = "whole numbers may be tenths of a degree, which must be divided by 10. If they are not,"
        raise table.unit_doubt(name, f"{table.where(name, 0)}: {cause}", ["K"])
    elif median > 170.0:  # a temperature, from here on
        return "K"
    elif units.get("temperature", "K") != "K":  # a dew point or wet bulb, in the dry bulb's unit
        return units["temperature"]
    elif median < 40.0 and ninth_decile < 55.0:
        table.notes.append(f"{table.heading(name)!r} states no unit and is taken as degC")
        return "degC"
    fitting = table.fitting_units(name)
    if "degF" in fitting and median >= 40.0:
        fitting.sort(key=lambda unit: unit != "degF")
    cause = f"{table.where(name, 0)}: the unit is unclear, and must be one of {', '.join(possible)}"
    if not fitting and "Pa" in possible:
        raise asking(name, f"{cause}. To do without this column,", leaving_out(name))
    raise table.unit_doubt(name, cause, fitting)
