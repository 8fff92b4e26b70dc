"""The bits of every unit's `status` output, as plain integers for the core and in words."""

from typing import TYPE_CHECKING, Any

from ldfmu.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

CORRELATION_RANGE = 1
PROPERTY_RANGE = 2
FOG = 4
CRYSTALLISED = 8
BOILING = 16
NOT_CONVERGED = 32
FLOODING = 64
FALLBACK = 128
SET_POINT_UNMET = 256
HEAT_LIMITED = 512
LEVEL_GUARD = 1024
CRYSTALLISATION_GUARD = 2048
OTHER_DESICCANT = 4096
HIGH_NTU = 8192
COMPRESSOR_LIMITED = 16384
COMPRESSOR_TRIPPED = 32768
TOO_WARM = 65536

MEANINGS = {
    CORRELATION_RANGE: "a correlation is used outside the range it was fitted on",
    PROPERTY_RANGE: "solution properties are extrapolated",
    FOG: "air reached saturation; mist formed in a contactor drains to the solution",
    CRYSTALLISED: "solution is beyond its crystallisation or freezing line; solids are not modelled",
    BOILING: "solution is close to boiling; its vapour pressure is capped",
    NOT_CONVERGED: "an iteration reached its cap",
    FLOODING: "the packing floods; the pressure drop is a lower bound",
    FALLBACK: "the chosen model or correlation does not apply here, and a more general one stands in",
    SET_POINT_UNMET: "supply air is more humid than its set point",
    HEAT_LIMITED: "regeneration is held back by heat_available",
    LEVEL_GUARD: "the level in a sump or a tank holds back drying or regeneration",
    CRYSTALLISATION_GUARD: "regeneration, cooling or drying is held back to keep clear of crystallisation",
    OTHER_DESICCANT: "a transfer correlation is used for another desiccant than it was fitted on; "
    "a contactor's size is uncertain unless `ldfmu fit` has seen its measured runs",
    HIGH_NTU: "a correlation gives more than 20 transfer units, far beyond any measured run; "
    "the air leaves closer to equilibrium than real packing is known to take it",
    COMPRESSOR_LIMITED: "the compressor is at its highest speed, and cools less than is asked",
    COMPRESSOR_TRIPPED: "a limit on the evaporating or condensing temperature slows or stops the compressor",
    TOO_WARM: "supply air is warmer than supply_T",
}


def describe_status(status: "ArrayLike") -> list[str]:
    """Return the meaning of each bit that is set in a status, or in any of an array of them.

    Parameters
    ----------
    status : int or array_like
        The `status` of an FMU, of a component's result, or of hourly.csv.

    Examples
    --------
    >>> ldfmu.describe_status(256 + 512)
    ['supply air is more humid than its set point', 'regeneration is held back by heat_available']
    >>> ldfmu.describe_status([0, 256, 256])
    ['supply air is more humid than its set point']
    """
    import numpy as np  # here, since `ldfmu --help` imports this module

    try:
        values: Any = np.asarray(status, dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not (np.isfinite(values) & (values >= 0.0)).all():
        raise InputError(f"status is {repr(status)[:60]}, but must be whole numbers from 0 up")
    bits = int(np.bitwise_or.reduce(values.astype(np.int64).ravel()))
    return [meaning for bit, meaning in MEANINGS.items() if bits & bit]
