"""Weather input. docs/weather.md describes the formats, the checks and the repairs."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.progress import log
from ldfmu.tables.messages import Flag, announce_columns, with_all_flags
from ldfmu.tables.sources import Source, TableLike, Text, read_source, source_of
from ldfmu.weather import repairs, spacing, sun_clock, timeline
from ldfmu.weather.embedded import read_embedded
from ldfmu.weather.humidity import humidity_ratio
from ldfmu.weather.options import Options, offset_doubt
from ldfmu.weather.records import MAX_BYTES, MAX_RECORDS, RADIATION, Integers, Records

__all__ = ["Weather", "read_weather"]


@dataclass(frozen=True, eq=False)
class Weather:
    """Evenly spaced records without gaps, in SI units. Each array has one value per record."""

    place: str  # the file's own words, or its name
    latitude: float | None  # degrees north
    longitude: float | None  # degrees east
    utc_offset: float | None  # h
    elevation: float  # m; from the pressure if the file gives none
    interval: float  # s per record
    time: Array  # s from 1 January 00:00 of the first record's year to the end of each interval
    T: Array  # K
    w: Array  # kg/kg dry air, at most saturated
    p: Array  # Pa
    global_horizontal: Array | None  # mean W/m2
    direct_normal: Array | None
    diffuse_horizontal: Array | None
    month: Integers  # 1-12
    first_weekday: int  # of the first record; Monday is 0
    repairs: int
    warning: str | None  # names every repair and assumption, so it may be set with no repairs
    year: int | None = None  # of the first record, if the dates are real ones
    leap_years: tuple[int, ...] = ()  # counted from 0, the first record's year
    local_time: bool = True  # False if the times are in UTC, for want of the site's offset
    columns: str = ""  # which of the file's columns were taken for what, in which units, and which were not

    def announce(self) -> None:
        """Tell the user how the file was read."""
        if self.columns:
            announce_columns(self.columns)
        if self.warning:
            log.warning("%s", self.warning)


@np.errstate(over="ignore")  # an absurd value that overflows is refused or repaired like any other
def read_weather(
    table: "TableLike | None", options: Mapping[str, Any] | None = None, *, needs_local_time: bool = False
) -> Weather:
    """Read a weather file or a DataFrame, or with None the embedded Miami year.

    `options` are the keys of a case that say how. Raises InputError for a file that cannot be read or
    repaired; with `needs_local_time`, that message also asks for the offset of a file in UTC. Prints
    nothing: see `Weather.announce`.
    """
    if table is None:
        records = read_embedded()
        if idle := [key for key in options or {} if key.startswith("weather_")]:
            records.path = "The built-in Miami year"
            records.notes.append(f"no weather file is given, so these have no effect: {', '.join(idle)}")
        return _repaired(records, records.path)
    given = Options.from_keys(options or {})
    source = source_of(table).with_keys(options or {}, "weather")
    text_of = functools.cache(lambda sheet: _text_of(replace(source, sheet=sheet)))

    def read(flags: Sequence[Flag]) -> Weather:
        tried = source.with_flags(flags)
        records = _read_records(text_of(tried.sheet), replace(given.with_flags(flags), columns=tried.columns))
        if flags and needs_local_time and not records.site.local_time:
            cause = f"{records.path}: the times are in UTC, but the case's schedule is in local standard time"
            raise offset_doubt(cause, records.site.longitude)
        try:
            return _repaired(records, source.name)
        except InputError as error:
            raise records.unit_doubt or error from None

    return with_all_flags(read)


def _repaired(records: Records, source_name: str) -> Weather:
    log = repairs.RepairLog(records.path, records.notes)
    for damage in records.site.damaged.values():
        log.note(f"{damage.removeprefix(f'{records.path}, ')}, so it is not used")
    records, present = spacing.space_evenly(spacing.trim_empty_ends(records, log), log)
    records, present = timeline.begin_in_the_year(records, present)
    T = repairs.repair_temperature(records, present, log)
    p, elevation = repairs.repair_pressure(records, present, log)
    w = humidity_ratio(records, T, p, present, log)
    radiation = {name: repairs.repair_radiation(name, records, present, log) for name in RADIATION}
    sun_clock.note_sun_off_the_clock(records, log)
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
        repairs=log.count,
        warning=log.warning(),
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
    from ldfmu.weather import csv_weather, epw

    def known_headings(text: str) -> float:
        return 10 if epw.is_epw(text) else csv_weather.count_known_headings(text, source.columns)

    return read_source(source, known_headings, max_bytes=MAX_BYTES, max_rows=MAX_RECORDS)


def _read_records(source: Text, options: Options) -> Records:
    from ldfmu.weather import csv_weather, epw, tmy2

    path, text = source.name, source.text
    formats = ((epw.is_mos, epw.read_mos), (epw.is_epw, epw.read_epw), (tmy2.is_tmy2, tmy2.read_tmy2))
    if read := next((read for is_one, read in formats if is_one(text)), None):
        records = read(path, text)
        # These formats name their own site, and one case may be run through the files of many.
        options.apply(records.site, records.notes, replace=False)
        sun_clock.settle_header_clock(records, options.zone, rows_in_utc=epw.is_from_pvgis(text))
        if options.columns:
            records.notes.append("the map of columns has no effect, since this format has fixed fields")
    else:
        records = csv_weather.read_weather_table(source, options)
    records.notes += source.notes
    return replace(records, max_gap=options.max_gap)
