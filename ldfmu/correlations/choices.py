"""The correlations that a contactor can be set to use. Enumerations count from 1, in this order."""

from typing import NamedTuple

from ldfmu.correlations.catalogue import SELECTABLE
from ldfmu.correlations.entry import DIRECT
from ldfmu.correlations.regression import Fitted

MASS_TRANSFER = tuple(entry.name for entry in SELECTABLE if entry.form < DIRECT)
VARELA = 1
# Values of `model` beyond the physical ones.
EFFECTIVENESS_MODELS = ("fitted", *(entry.name for entry in SELECTABLE if entry.form >= DIRECT))


class Correlations(NamedTuple):
    """A contactor's choice of correlation and its constants, which its variable table describes."""

    mass_transfer: float
    packing_size: float
    column_diameter: float
    surface_tension: float
    critical_surface_tension: float
    nusselt: float
    analogy_exponent: float
    liu_c0: float
    liu_c1: float
    fitted: Fitted
