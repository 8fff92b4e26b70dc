"""What a user may say of a weather file that the file does not say itself."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ldfmu.tables.messages import Doubt, Flag, Question
from ldfmu.tables.sources import ColumnMap
from ldfmu.units.definitions import HOUR
from ldfmu.weather.records import Site
from ldfmu.weather.zones import Zone, parse_zone


@dataclass(frozen=True)
class Options:
    columns: ColumnMap = ()
    sheet: str | None = None
    zone: Zone | None = None  # of the site
    max_gap: float | None = None  # s
    site: Mapping[str, float] = field(default_factory=dict)  # any of latitude, longitude and elevation

    @classmethod
    def from_keys(cls, keys: Mapping[str, Any]) -> "Options":
        """From the checked keys of a case."""
        site = [name for name in ("latitude", "longitude", "elevation") if f"weather_{name}" in keys]
        return cls(
            tuple(keys.get("weather_columns", {}).items()),
            keys.get("weather_sheet"),
            parse_zone(str(keys["weather_utc_offset"])) if "weather_utc_offset" in keys else None,
            keys["weather_max_gap"] * HOUR if "weather_max_gap" in keys else None,
            {name: keys[f"weather_{name}"] for name in site},
        )

    def with_flags(self, flags: Sequence[Flag]) -> "Options":
        """Return the options as they are if these flags are given too, but for the columns and the sheet."""
        given = Options.from_keys(
            {
                f"weather_{flag.option.replace('-', '_')}": float(flag.values[0])
                for flag in flags
                if flag.option not in ("column", "sheet")
            }
        )
        return dataclasses.replace(
            self,
            zone=given.zone or self.zone,
            max_gap=given.max_gap or self.max_gap,
            site={**self.site, **given.site},
        )

    def apply(self, site: Site, notes: list[str], *, replace: bool) -> None:
        """Set the site's values. Without `replace`, only what it lacks is set, and the rest is noted."""
        for name, value in self.site.items():
            if replace or (own := getattr(site, name)) is None:
                setattr(site, name, value)
                site.damaged.pop(name, None)
            elif own != value:
                notes.append(f"the given {name} of {value:g} has no effect, since the file states {own:g}")


def offset_doubt(cause: str, longitude: float | None) -> Doubt:
    """Return the refusal that asks for the offset of the site's standard time from UTC."""
    flag = Flag("utc-offset", (), placeholder="HOURS", stand_in="0")
    if longitude is None:
        return Doubt(Question("zone", f"{cause}. With the site's offset from UTC,", (flag,)))
    offset = round(longitude / 15.0)
    cause = f"{cause}. If the site keeps UTC{offset:+}, as its longitude suggests,"
    return Doubt(Question("zone", cause, (flag._replace(values=(str(offset),), stand_in=None),)))
