"""The catalogue by name, its selectable entries as tables for the core, and the bits that they raise."""

import math
from typing import NamedTuple

import numpy as np

from ldfmu.core import status
from ldfmu.core.jit import Array, core, unpack
from ldfmu.correlations.entry import DIRECT, Entry
from ldfmu.correlations.laws import BOTH_WAYS, DRYING, GROUPS, REGENERATING, Groups, log_of
from ldfmu.correlations.registry import ENTRIES
from ldfmu.properties.solution import NAMES, table_row

# Mass transfer first, then effectiveness.
CATALOGUE = {entry.name: entry for entry in sorted(ENTRIES, key=lambda entry: entry.form >= DIRECT)}
# The core knows an entry by its index here.
SELECTABLE = tuple(entry for entry in CATALOGUE.values() if entry.selectable)
MAX_NTU = 20.0  # that a correlation is believed to give
_MAX_LAWS = 3  # that one result is made of


class Traits(NamedTuple):
    """What compiled code needs to know of an entry, besides its laws and ranges."""

    form: float
    random_packing: float  # 1 or 0, as are the rest
    uses_x_ratio: float
    uses_surface_tension: float
    uses_nusselt: float
    uses_liu_c1: float


def _traits(entry: Entry) -> Traits:
    uses = (any(part in symbol for symbol in entry.symbols) for part in ("x_ratio", "sigma", "Nu", "c1"))
    return Traits(entry.form, entry.packing.startswith("random"), *uses)


def _rows(entry: Entry, mode: str) -> list[list[float]]:
    """Return the laws that serve in this mode. A row of NaN stands for one that is missing or withheld."""
    laws = entry.laws(mode)
    if not laws and entry.form < DIRECT:
        # A coefficient does not depend on the direction of transfer as an effectiveness does.
        laws = entry.laws(DRYING if mode == REGENERATING else REGENERATING)
    missing = [math.nan] + [0.0] * (2 * GROUPS)
    return [missing if law.withheld else law.row() for law in laws] + [missing] * (_MAX_LAWS - len(laws))


def _bounds(entry: Entry) -> list[tuple[float, float]]:
    spans = (entry.checked_ranges.get(name, (-math.inf, math.inf)) for name in Groups._fields)
    # A state that is typed as the end of a range comes back from kelvin a rounding away from it.
    return [(low - 1e-9, high + 1e-9) for low, high in spans]


_TRAITS_SIZE = len(Traits._fields)
_TRAITS = np.array([_traits(entry) for entry in SELECTABLE], dtype=float).ravel()
_LAWS = np.array([[_rows(entry, mode) for mode in BOTH_WAYS] for entry in SELECTABLE])
_BOUNDS = np.array([_bounds(entry) for entry in SELECTABLE])
_HAS_MODE = np.array([[bool(entry.laws(mode)) for mode in BOTH_WAYS] for entry in SELECTABLE], dtype=float)
_MADE_FOR = np.array(
    [[False, *(name in (entry.desiccants or NAMES) for name in NAMES)] for entry in SELECTABLE], dtype=float
)


@core
def traits_of(index: int) -> Traits:
    return unpack(Traits, _TRAITS, index * _TRAITS_SIZE)


@core
def logarithms(index: int, mode: int, groups: Array) -> tuple[float, float, float]:
    """Return the logarithms of an entry's laws for drying (mode 0) or regeneration (1), or else NaN."""
    laws = _LAWS[index, mode]
    return log_of(laws[0], groups), log_of(laws[1], groups), log_of(laws[2], groups)


@core
def made_for(index: int, desiccant: float) -> bool:
    return _MADE_FOR[index, table_row(desiccant)] != 0.0


@core
def covers(index: int, mode: int, desiccant: float, groups: Array) -> bool:
    """Return whether the entry was made for this mode, this desiccant and these conditions."""
    inside = _HAS_MODE[index, mode] != 0.0 and made_for(index, desiccant)
    for i in range(GROUPS):
        if groups[i] < _BOUNDS[index, i, 0] or groups[i] > _BOUNDS[index, i, 1]:
            inside = False
    return inside


@core
def range_status(in_range: bool) -> int:
    return 0 if in_range else status.CORRELATION_RANGE


@core
def correlation_status(in_range: bool, own_desiccant: bool, ntu: float) -> int:
    """Return the status bits of a correlation that was fitted on one rig, and has given `ntu`."""
    bits = range_status(in_range) | (0 if own_desiccant else status.OTHER_DESICCANT)
    return bits | (status.HIGH_NTU if ntu > MAX_NTU else 0)
