"""Calibrating the effectiveness-NTU model on measured outlets."""

from collections.abc import Mapping

import numpy as np

from ldfmu.core.jit import Array
from ldfmu.properties import air
from ldfmu.rig.form_fitting import solve_reweighted
from ldfmu.rig.rig import Rig

_SMALLEST = 1e-3  # of a fitted parameter; an `ntu` of 0 would mean "from the geometry"
# Turns an error of each outlet into one of humidity ratio with the same enthalpy.
_AS_HUMIDITY = {"air_out_w": 1.0, "air_out_T": air.DRY_SPECIFIC_HEAT / air.LATENT_HEAT}


def search_range(rig: Rig, parameter: str) -> tuple[float, float]:
    """The lowest and highest value that a calibration may give the parameter."""
    variable = rig.unit.by_name[parameter]
    return max(variable.minimum, _SMALLEST), variable.maximum


def _errors(rig: Rig, outlets: Mapping[str, Array]) -> Array:
    """Return a row for each measured outlet of the air and a column for each point, as in `misses`."""
    measured, driving_force = rig.points.measured, np.abs(rig.points.drives.moisture)
    scales = {outlet: scale for outlet, scale in _AS_HUMIDITY.items() if outlet in measured}
    return np.array([scales[key] * (outlets[key] - measured[key]) / driving_force for key in scales])


def misses(rig: Rig, outlets: Mapping[str, Array]) -> Array:
    """Return how far each point's outlet air is from the measured one, over its latent driving force."""
    return np.asarray(np.linalg.norm(_errors(rig, outlets), axis=0))


def calibrate(rig: Rig, parameter: str, robust: bool) -> Rig:
    """The rig with `parameter` ("ntu" or "transfer_factor") and the Lewis number fitted to its points.

    Errors in the outlet air's latent and sensible enthalpy count alike, each relative to the point's latent
    driving force. Without a measured air temperature the Lewis number stays as it is.
    """
    from scipy.optimize import least_squares

    names = [parameter, "lewis"] if "air_out_T" in rig.points.measured else [parameter]
    low, high = np.transpose([search_range(rig, name) for name in names])
    guess = np.clip([rig[name] or 1.0 for name in names], low, high)

    def with_values(values: Array) -> Rig:
        return rig.with_parameters(dict(zip(names, values, strict=True)))

    def errors(values: Array) -> Array:
        return _errors(rig, with_values(values).outlets())

    def solve(weights: Array) -> tuple[Array, Array]:
        def weighted_errors(values: Array) -> Array:
            return (np.sqrt(weights) * errors(values)).ravel()

        # Each round starts from the last. The finite-difference step is well above the model's own noise.
        guess[:] = least_squares(weighted_errors, guess, bounds=(low, high), diff_step=1e-4, xtol=1e-6).x
        return guess.copy(), np.linalg.norm(errors(guess), axis=0)

    return with_values(solve_reweighted(solve, len(rig.points), robust))
