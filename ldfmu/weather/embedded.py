"""The year that ships with ldfmu: NREL's Miami TMY3. Its terms are in ldfmu/data/NOTICE.txt."""

import io
from importlib import resources

import numpy as np

from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.units.definitions import HOUR, PERCENT
from ldfmu.weather.records import RADIATION, Records
from ldfmu.weather.site import Site

FILE_NAME = "miami_tmy3.npy"
_FORMAT = 1
_HOURS = 8760
_SITE = ("latitude", "longitude", "utc_offset", "elevation")
# Name: (divisor, offset), where SI value = stored integer / divisor + offset. No digit of the source is lost.
_SCALES = {
    "T": (10.0, ZERO_CELSIUS),
    "dew_point": (10.0, ZERO_CELSIUS),
    "relative_humidity": (PERCENT, 0.0),
    "p": (1.0, 0.0),
} | dict.fromkeys(RADIATION, (1.0, 0.0))
_LAYOUT = np.dtype(
    [("format", "<i2"), ("place", "<U40"), ("new_year_weekday", "<i2")]
    + [(name, "<f8") for name in _SITE]
    + [(name, "<i4" if name == "p" else "<i2", (_HOURS,)) for name in _SCALES]
)


def pack_year(records: Records) -> bytes:
    """Return the bytes of the stored file, for a complete hourly year."""
    year = np.zeros((), _LAYOUT)
    year["format"] = _FORMAT
    year["new_year_weekday"] = records.new_year_weekday
    for name in ("place", *_SITE):
        year[name] = getattr(records.site, name)
    for name, (divisor, offset) in _SCALES.items():
        year[name] = np.round((records.values[name] - offset) * divisor)
    file = io.BytesIO()
    np.save(file, year)
    return file.getvalue()


def read_embedded() -> Records:
    year = np.load(io.BytesIO((resources.files("ldfmu") / "data" / FILE_NAME).read_bytes()))
    hours = np.arange(1, _HOURS + 1)
    return Records(
        FILE_NAME,
        Site(*(year[name].item() for name in ("place", *_SITE))),
        lines=hours,
        time=hours.astype(np.float64) * HOUR,
        interval=HOUR,
        values={name: year[name] / divisor + offset for name, (divisor, offset) in _SCALES.items()},
        fields={name: name for name in _SCALES},
        new_year_weekday=int(year["new_year_weekday"]),
    )
