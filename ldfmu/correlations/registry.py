"""The correlations of the catalogue.

Importing an `Entry` here, or a tuple of them, registers it. The enumerations `mass_transfer` and `model`
count in the order of these lines, so add at the end.
"""

# ruff: noqa: F401, I001
from ldfmu.correlations.entry import entries_among

from ldfmu.correlations.wen_lu import MASS_TRANSFER_ENTRIES, EFFECTIVENESS_ENTRIES

ENTRIES = entries_among(globals().values())
