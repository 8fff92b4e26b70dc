"""Weather input. docs/weather.md describes the formats, the checks and the repairs."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ldfmu.errors import InputError
from ldfmu.tables.messages import Flag, with_all_flags
from ldfmu.tables.sources import ColumnMap, Source, TableLike, Text, read_source, source_of
from ldfmu.weather import repairs, timeline
from ldfmu.weather.embedded import read_embedded
from ldfmu.weather.humidity import humidity_ratio
from ldfmu.weather.records import MAX_BYTES, MAX_RECORDS, RADIATION, Records, Weather
from ldfmu.weather.site import Options, offset_doubt

__all__ = ["Weather", "read_weather"]


@np.errstate(over="ignore")  # an absurd value that overflows is refused or repaired like any other
def read_weather(
    table: "TableLike | None", options: Mapping[str, Any] | None = None, *, needs_local_time: bool = False
) -> Weather:
    """Read a weather file or a DataFrame, or with None the embedded Miami year.

    `options` are the keys of a case that say how. Raises InputError for a file that cannot be read or
    repaired; with `needs_local_time`, that message also asks for the offset of a file in UTC. Prints
    nothing: see `Weather.announce`.
    """
    keys = dict(options or {})
    if table is None:
        records = read_embedded()
        if idle := [key for key in keys if key.startswith("weather_")]:
            records.path = "The built-in Miami year"
            records.notes.append(f"no weather file is given, so these have no effect: {', '.join(idle)}")
        return _repaired(records, records.path)
    source = source_of(table).with_keys(keys, "weather")
    text_of = functools.cache(lambda sheet: _text_of(replace(source, sheet=sheet)))

    def read(flags: Sequence[Flag]) -> Weather:
        tried = source.with_flags(flags)
        numbers = [flag for flag in flags if flag.option not in ("column", "sheet")]
        given = keys | {f"weather_{flag.option.replace('-', '_')}": float(flag.values[0]) for flag in numbers}
        records = _read_records(text_of(tried.sheet), tried.columns, Options.from_keys(given))
        if flags and needs_local_time and not records.site.local_time:
            cause = f"{records.path}: the times are in UTC, but the case's schedule is in local standard time"
            raise offset_doubt(cause, records.site.longitude)
        try:
            return _repaired(records, source.name)
        except InputError as error:
            raise records.unit_doubt or error from None

    return with_all_flags(read)


def _repaired(records: Records, source_name: str) -> Weather:
    """Return a file's records as weather: evenly spaced, without gaps, and with one measure of humidity."""
    for damage in records.site.damaged.values():
        records.notes.append(f"{damage.removeprefix(f'{records.path}, ')}, so it is not used")
    repairs.trim_empty_ends(records)
    repairs.space_evenly(records)
    timeline.begin_in_the_year(records)
    T = repairs.repair_temperature(records)
    p, elevation = repairs.repair_pressure(records)
    w = humidity_ratio(records, T, p)
    radiation = {name: repairs.repair_radiation(name, records) for name in RADIATION}
    repairs.note_sun_off_the_clock(records)
    month, first_weekday = timeline.months_and_weekday(records)
    return Weather(
        place=records.site.place or Path(source_name).stem,
        latitude=records.site.latitude,
        longitude=records.site.longitude,
        utc_offset=records.site.utc_offset,
        elevation=elevation,
        interval=records.interval,
        time=records.time,
        T=T,
        w=w,
        p=p,
        **radiation,
        month=month,
        first_weekday=first_weekday,
        repairs=records.repair_count,
        warning=records.warning(),
        year=records.year,
        leap_years=tuple(sorted(records.leap_years)),
        local_time=records.site.local_time,
        columns=records.columns,
    )


def read_weather_text(path: str | Path, options: Mapping[str, Any] | None = None) -> str:
    """Return the text of a weather file, or of the one in an archive. `options` are keys of a case."""
    return _text_of(source_of(path).with_keys(options or {}, "weather")).text


def _text_of(source: Source) -> Text:
    # Not imported above, since a run on the embedded year needs no parser.
    from ldfmu.weather import csv_weather, fixed_formats

    def known_headings(text: str) -> float:
        return (
            10
            if fixed_formats.is_epw(text)
            else csv_weather.matcher_of(text, source.columns).count_known(text)
        )

    return read_source(source, known_headings, max_bytes=MAX_BYTES, max_rows=MAX_RECORDS)


def _read_records(source: Text, columns: ColumnMap, options: Options) -> Records:
    from ldfmu.weather import csv_weather, fixed_formats, local_time

    if records := fixed_formats.read_records(source.name, source.text):
        # These formats name their own site, and one case may be run through the files of many.
        records.site.apply(options, records.notes, replace=False)
        local_time.settle_header_clock(records, options.zone, fixed_formats.is_from_pvgis(source.text))
        if columns:
            records.notes.append("the map of columns has no effect, since this format has fixed fields")
    else:
        records = csv_weather.read_weather_table(source, columns, options)
    records.notes += source.notes
    records.max_gap = options.max_gap
    return records
