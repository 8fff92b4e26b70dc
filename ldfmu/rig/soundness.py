"""Whether a fit can be used: the runs that contradict the others, and the error of the rest."""

from collections.abc import Mapping

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.progress import log
from ldfmu.rig.calibration import calibrate, misses
from ldfmu.rig.form_fitting import outlier_limit
from ldfmu.rig.points import Mask
from ldfmu.rig.rating import mean_absolute, percent_off
from ldfmu.rig.rig import Rig

_FAR = 0.2  # of a run's driving force
_USELESS = 30.0  # % of the moisture transferred, in cross-validation


def cautions_of(
    calibrations: Mapping[str, Rig], rig: Rig, predicted: Mapping[str, Array], robust: bool
) -> list[str]:
    """Return why the fit should not be used, if it should not.

    `calibrations` are by the parameter that each fits, and `predicted` are the chosen model's outlets for
    the runs that it has not seen.
    """
    points = rig.points
    stray = _stray_runs(calibrations, misses(rig, predicted) > _FAR)
    if stray.any():
        found = f"{points.places(stray)}: far from what the other runs of {rig.mode} imply"
        if not robust:
            return [f"{found}, which distorts the fit. Mend or remove what is wrong, or give --robust."]
        log.warning("%s, so the robust fit gives that little or no weight.", found)
    off = percent_off(points.changes(predicted).moisture, points.changes(points.measured).moisture)
    if (error := mean_absolute(off[~stray]) or 0.0) > _USELESS:
        worst = np.abs(off) >= np.sort(np.abs(off[~stray]))[-3:][0]
        return [
            f"{points.path}: the fit for {rig.mode} misses the moisture transferred by {error:.0f} % on "
            f"average, and most at {points.places(worst & ~stray)}. Check the runs and their units."
        ]
    return []


def _stray_runs(calibrations: Mapping[str, Rig], suspects: Mask) -> Mask:
    """Return those of the suspects that are outliers to each calibration, once it is fitted by bisquare."""
    for parameter, rig in calibrations.items():
        if suspects.any():
            sturdy = calibrate(rig, parameter, robust=True)
            sizes = misses(sturdy, sturdy.outlets())
            suspects = suspects & (sizes > max(_FAR, outlier_limit(sizes, 2)))
    return suspects
