"""Why the set point is missed, in words."""

from collections.abc import Sequence

import numpy as np

from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.errors import NoSolution
from ldfmu.machine.duty import driest_supply
from ldfmu.machine.interface import UNLIMITED_HEAT
from ldfmu.study.remedies import Remedy
from ldfmu.study.results import MET, OUT_OF_RANGE
from ldfmu.study.sizing import Sizing
from ldfmu.units.shown import Units


def unmet_cause(sizing: Sizing, bits: Array, remedies: Sequence[Remedy], units: Units) -> str | None:
    """Return why the duty is missed, and the remedies. `bits` is the status of each record that misses it."""
    if not len(bits):
        return None

    def mostly(bit: int) -> bool:
        return bool(2 * np.count_nonzero(bits.astype(np.int64) & bit) >= len(bits))

    case, causes = sizing.case, []
    if remedies:
        causes.append(" Or: ".join(remedy.words for remedy in remedies))
        causes.append(
            f"Sized and run again, {'each' if len(remedies) > 1 else 'that'} does the whole duty in at least "
            f"{100 * MET:g} % of the hours."
        )
    try:
        reach = driest_supply(case.system.unit, case.starts | sizing.point)
    except NoSolution as failure:
        causes.append(f"What the unit can reach is not known, since at the design point {failure}.")
    else:
        if reach > case["w_set"] and not remedies:
            causes.append(
                f"With these sizes and sources, the design point is dried to {units.text('w', reach)}."
            )
    if mostly(status.HEAT_LIMITED) and "heat_available" in sizing.conditions and not remedies:
        causes.append(_too_little_heat(sizing, units))
    if mostly(status.COMPRESSOR_TRIPPED):
        causes.append(
            "In these hours a limit on its evaporating or condensing temperature slows the compressor."
        )
    elif mostly(status.COMPRESSOR_LIMITED) and not remedies:
        causes.append("In these hours the compressor is at its highest speed.")
    if not causes and mostly(status.CRYSTALLISATION_GUARD):
        cause = "cooling water" if "cooling_water_T" in sizing.conditions else "duty"
        causes.append(f"The {cause} in these hours calls for a solution so strong that it could crystallise.")
    if not causes:
        causes.append("The design point is met, but these hours are harder, or follow a start or a change.")
    if mostly(OUT_OF_RANGE):
        causes.append("A correlation is outside its range in these hours, and may be to blame.")
    return " ".join(causes)


def _too_little_heat(sizing: Sizing, units: Units) -> str:
    case, limits = sizing.case, []
    if case["heat_available"] < UNLIMITED_HEAT:
        limits.append(f"gives at most {units.text('power', case['heat_available'])}")
    if sizing.conditions["heat_available"].min() < case["heat_available"]:
        limits.append("keeps to a schedule")
    sun = ", and the sun does not make up the rest" if case["solar_area"] else ""
    return f"The heat source falls short: it {' and '.join(limits) or 'is at its limit'}{sun}."
