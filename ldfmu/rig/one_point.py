"""Fitting a contactor to one point of a maker's data sheet, and finding what that point leaves open."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ldfmu.case.settings import SETTINGS, one_point_keys
from ldfmu.contactors.coil_geometry import as_packing, geometry_of
from ldfmu.contactors.design import air_velocity
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.correlations import varela
from ldfmu.correlations.laws import DRYING, REGENERATING
from ldfmu.correlations.measured import ONE_RUN_ERROR, RUN_TO_RUN
from ldfmu.errors import InputError
from ldfmu.io.words import in_a_row
from ldfmu.progress import log
from ldfmu.properties import solution, water
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.rig.calibration import needed_values
from ldfmu.rig.rating import has_bit
from ldfmu.rig.rig import Rig

# Assumed: how far a data sheet's figures may be off, in SI units and in words.
_TOLERANCES = {
    "sol_in_x": (0.01, "1 point of concentration"),
    "sol_in_T": (0.5, "0.5 K in the solution's temperature"),
    "air_out_w": (2e-4, "0.2 g/kg in the outlet humidity"),
}
_OUTLET_T_TOLERANCE = 1.5  # K
# Assumed: what is tried for a figure that the sheet lacks.
_ACTIVITIES = (0.75, 0.15)  # of water at 25 degC: LiCl of 17 to 42 %, which holds every measured run
_CELSIUS = {DRYING: np.arange(5.0, 41.0, 2.0), REGENERATING: np.arange(35.0, 91.0, 2.0)}
_FLOW_RATIOS = np.array([1.0, 2.0, 3.0])
_WORDS = {"sol_in_T": "temperature", "sol_in_x": "concentration", "sol_in_m_flow": "flow"}
_FAR_OFF_T = 5.0  # K, of the outlet air
_HARDLY_FIXED = 8.0  # the highest coefficient over the lowest
_NO_LIMIT = SETTINGS["dehumidifier_one_point_high"].maximum


class PointFit(NamedTuple):
    rig: Rig  # with the fitted parameter, and with any figure that was assumed
    parameter: str  # "transfer_factor" or "ntu"
    keys: dict[str, float]  # of the case, which hold the range of the coefficient
    limits: list[str]  # what the point cannot tell, in sentences
    cautions: list[str]  # why the fit should not be used


def fit_point(rig: Rig, parameter: str | None) -> PointFit:
    """Fit `parameter` so that the unfitted rig gives its one point's outlet humidity. Raises InputError.

    By default it is the transfer factor, or the NTU where no factor is enough.
    """
    _refuse_without_transfer(rig)
    rig, of_assumed = _with_assumed_solution(_with_assumed_size(rig))
    (ntu,) = needed_values(rig, "ntu")
    if not 0.0 < ntu < math.inf:
        raise InputError(f"{_place(rig)}: {_why_impossible(rig, ntu)}")
    (factor,) = needed_values(rig, "transfer_factor")
    if parameter != "ntu" and not 0.0 < factor < math.inf:
        cause = f"{_place(rig)}: no transfer_factor within its bounds gives this outlet at this size"
        if parameter:
            raise InputError(f"{cause}; check the size, or fit the model ntu")
        log.warning("%s, so the NTU is fitted. Check the size.", cause)
        parameter = "ntu"
    parameter = parameter or "transfer_factor"
    fitted = rig.with_parameters({parameter: ntu if parameter == "ntu" else factor})
    doubts = {words: np.append(found / ntu, 1.0) for words, found in (of_assumed | _doubts(rig)).items()}
    doubts["the scatter between the runs of a measured rig"] = np.array([1.0 / RUN_TO_RUN, RUN_TO_RUN])
    keys = _range_keys(rig, doubts)
    return PointFit(fitted, parameter, keys, _limits(rig, parameter, doubts, keys), _cautions(fitted))


def _place(rig: Rig) -> str:
    return rig.points.places(np.array([True]))


def _refuse_without_transfer(rig: Rig) -> None:
    points = rig.points
    if "air_out_w" not in points.measured or np.isnan(points.measured["air_out_w"][0]):
        raise InputError(f"{_place(rig)}: there is nothing to fit, since the outlet air's humidity is blank")
    for name, stream in (("air_in_m_flow", "air"), ("sol_in_m_flow", "solution")):
        if points.inlets[name][0] < 1e-12:
            raise InputError(f"{_place(rig)}: there is nothing to fit, since the {stream}'s flow is zero")
    if points.measured["air_out_w"][0] == points.inlets["air_in_w"][0]:
        raise InputError(f"{_place(rig)}: there is nothing to fit, since the air's humidity does not change")


def _why_impossible(rig: Rig, ntu: float) -> str:
    """Return the cause, for a point that needs more transfer units than any contactor has, or fewer."""
    points = rig.points
    w_in, w_out, w_e = points.inlets["air_in_w"][0], points.measured["air_out_w"][0], points.equilibrium_w[0]
    goes = f"the air goes from {1e3 * w_in:.3g} to {1e3 * w_out:.3g} g/kg"
    balance = f"equilibrium with the entering solution, at {1e3 * w_e:.3g} g/kg"
    check = "Check the desiccant, and the solution's concentration and temperature"
    if (w_out - w_in) * (w_e - w_in) <= 0.0:
        return f"{goes}, away from {balance}. {check}"
    if ntu == 0.0:
        return f"{goes}, which is too little to fit"
    if (w_out - w_e) * (w_e - w_in) >= 0.0 and not np.any(points.inlets.get("water_in_m_flow", 0.0)):
        return f"{goes}, beyond {balance}. {check}; if water cools or heats it inside, give that water"
    (best,) = rig.with_parameters({"ntu": rig.unit.by_name["ntu"].maximum}).outlets()["air_out_w"]
    return (
        f"{goes}, but in {rig.choice('flow')}-flow this solution takes it only to {1e3 * best:.3g} g/kg, "
        "however large the contactor. Check the flows; if water cools or heats it inside, give that water "
        "and water_UA"
    )


def _with_assumed_size(rig: Rig) -> Rig:
    """Return the rig with a face that suits its air, if it has no size and the default one does not suit."""
    if rig.given.keys() & rig.size_names:
        return rig
    design, inlets = next(rig.arguments())
    box = as_packing(design, geometry_of(design)) if rig.is_coil else design
    if not varela.AIR_VELOCITY[0] <= air_velocity(box, inlets) <= varela.AIR_VELOCITY[1]:
        ratio = rig.points.inlets["air_in_m_flow"][0] / rig["air_in_m_flow"]
        of_bed = ("width",) if rig.choice("flow") == "cross" else ("length", "width")
        sides = ("width", "height") if rig.is_coil else of_bed
        sizes = {name: float(f"{rig[name] * ratio ** (1.0 / len(sides)):.3g}") for name in sides}
        bounds = rig.unit.by_name["width"]
        rig = rig.with_parameters(
            {name: min(max(size, bounds.minimum), bounds.maximum) for name, size in sizes.items()}
        )
    log.warning(
        "%s: no size is given, so %s is assumed. The pressure drop, the fan power and the cost rest on it.",
        *(_place(rig), rig.size),
    )
    return rig.with_parameters({name: rig[name] for name in rig.size_names})


def _x_at(desiccant: float, activity: float) -> float:
    """Return the mass fraction with this activity of water at 25 degC, or the highest that has data."""
    fractions = np.linspace(solution.highest_input_x(desiccant), 0.01, 400)
    pressures = [solution.vapour_pressure(desiccant, 298.15, x) for x in fractions]
    return float(np.interp(activity * water.vapour_pressure(298.15), pressures, fractions))


def _varied(rig: Rig, columns: Mapping[str, Array]) -> Rig:
    """Return the rig with its one point repeated, and these inlets or measured outlets in the repeats."""
    points = rig.points.subset(np.zeros(len(next(iter(columns.values()))), dtype=int))
    inlets = {name: columns.get(name, column) for name, column in points.inlets.items()}
    measured = {name: columns.get(name, column) for name, column in points.measured.items()}
    if points.solution_by_volume:
        density = np.vectorize(partial(solution.density, rig["desiccant"]))
        now, before = (density(each["sol_in_T"], each["sol_in_x"]) for each in (inlets, points.inlets))
        inlets["sol_in_m_flow"] = inlets["sol_in_m_flow"] * now / before
    return replace(rig, points=replace(points, inlets=inlets, measured=measured))


def _with_assumed_solution(rig: Rig) -> tuple[Rig, dict[str, Array]]:
    """Fill in what the sheet lacks of the entering solution. Also return the NTU of each state that fits.

    Of the states that give the outlet air, the one that needs the median NTU is taken.
    """
    points = rig.points
    if not points.lacking:
        return rig, {}
    weakest, strongest = (_x_at(rig["desiccant"], activity) for activity in _ACTIVITIES)
    tried = {
        "sol_in_T": _CELSIUS[rig.mode] + ZERO_CELSIUS,
        "sol_in_x": np.linspace(weakest, strongest, 20),
        "sol_in_m_flow": _FLOW_RATIOS * points.inlets["air_in_m_flow"][0],
    }
    states = np.array(list(itertools.product(*(tried[name] for name in points.lacking))))
    trials = _varied(rig, dict(zip(points.lacking, states.T, strict=True)))
    ntu = needed_values(trials, "ntu")
    fits = (ntu > 0.0) & np.isfinite(ntu)
    outlets = trials.outlets(ntu=np.where(fits, ntu, rig.unit.by_name["ntu"].maximum))
    possible = ~has_bit(outlets, status.CRYSTALLISED | status.BOILING)
    if "sol_in_T" in points.lacking and "air_out_T" in points.measured:
        possible &= np.abs(outlets["air_out_T"] - points.measured["air_out_T"]) <= _OUTLET_T_TOLERANCE
    lacking = f"the entering solution's {in_a_row([_WORDS[name] for name in points.lacking])}"
    if not (fits := fits & possible).any():
        raise InputError(
            f"{_place(rig)}: the table lacks {lacking}, and no usual value gives this outlet air. Check the "
            f"outlet and the desiccant, or add {in_a_row(points.lacking)}"
        )
    chosen = np.flatnonzero(fits)[np.argsort(ntu[fits])[(fits.sum() - 1) // 2]]
    rig = trials.at_rows(np.arange(len(ntu)) == chosen)
    T, x, flow = (rig.points.inlets[name][0] for name in _WORDS)
    values = dict(
        zip(_WORDS, (f"{T - ZERO_CELSIUS:.0f} degC", f"{100 * x:.1f} %", f"{flow:.3g} kg/s"), strict=True)
    )
    log.warning(
        "%s: the table lacks %s, so the fit assumes %s. If that has another heading, give --column.",
        *(_place(rig), lacking, in_a_row([values[name] for name in points.lacking])),
    )
    # Between a state that fits and one that falls short lie those that need any number of transfer units.
    return rig, {f"not knowing {lacking}": ntu[possible & (ntu > 0.0)]}


def _doubts(rig: Rig) -> dict[str, Array]:
    """Return, for each figure of the sheet, the NTU that is needed if it is a little lower or higher."""
    figures, found = rig.points.inlets | rig.points.measured, {}
    for name, (tolerance, words) in _TOLERANCES.items():
        if name not in rig.points.lacking:
            bounds = rig.unit.by_name[name.replace("_out_", "_in_")]
            highest = solution.highest_input_x(rig["desiccant"]) if name == "sol_in_x" else bounds.maximum
            ends = np.clip(figures[name] + [-tolerance, tolerance], bounds.minimum, highest)
            found[words] = needed_values(_varied(rig, {name: ends}), "ntu")
    return found


def _range_keys(rig: Rig, doubts: Mapping[str, Array]) -> dict[str, float]:
    """Return the range over all doubts, whose logarithms add as squares.

    It is never narrower than the range that a fit to many runs gets.
    """
    with np.errstate(divide="ignore"):
        down, up = np.linalg.norm(np.log([(each.min(), each.max()) for each in doubts.values()]), axis=0)
    low, high = (SETTINGS[key] for key in one_point_keys(rig.unit.name.lower()))
    ends = {
        low.name: np.clip(np.exp(-down), low.minimum, low.start),
        high.name: np.clip(np.exp(up), high.start, high.maximum),
    }
    return {key: float(f"{end:.2g}") for key, end in ends.items()}


def _span(low: float, high: float) -> str:
    return (
        f"{low:.2f} to {high:.2f} times" if high < _NO_LIMIT else f"{low:.2f} to {_NO_LIMIT:g} times or more"
    )


def _limits(rig: Rig, parameter: str, doubts: Mapping[str, Array], keys: Mapping[str, float]) -> list[str]:
    """Return what this point cannot tell."""
    low, high = keys.values()
    trend = "A constant NTU has none" if parameter == "ntu" else "That is taken from the model"
    other = "regenerator" if rig.mode == DRYING else "dehumidifier"
    each = "; ".join(f"{words}, {_span(found.min(), found.max())}" for words, found in doubts.items())
    limits = [
        f"One point shows no trend with the flows or the size. {trend}.",
        f"It says nothing of the {other}, even with the same packing.",
        "The fit meets the point exactly, so it cannot show its own error. On measured rigs, a fit to one "
        "run misses the moisture of the others by {} to {} % on average, and by {} % at worst.".format(
            *ONE_RUN_ERROR
        ),
        f"The true coefficient over the fitted one, by each doubt alone: {each}.",
        f"Together they give {_span(low, high)}, which is the range of `ldfmu run` unless the case gives "
        "transfer_uncertainty.",
    ]
    if high >= _HARDLY_FIXED * low:
        cause = "without the solution's state" if rig.points.lacking else "so near equilibrium"
        limits.append(f"A point {cause} hardly fixes the coefficient at all.")
    return limits


def _cautions(fitted: Rig) -> list[str]:
    """Return why the fit should not be used, if the rest of the point contradicts it."""
    outlets, found = fitted.outlets(), []
    if has_bit(outlets, status.CRYSTALLISED)[0]:
        found.append(f"{_place(fitted)}: this solution would crystallise. Check its state and the desiccant.")
    off = (outlets["air_out_T"] - fitted.points.measured.get("air_out_T", np.nan))[0]
    if abs(off) > _FAR_OFF_T:
        found.append(
            f"{_place(fitted)}: with this outlet humidity the air would leave {abs(off):.1f} K "
            f"{'warmer' if off > 0.0 else 'colder'} than the table says. Check that the point is of the "
            "contactor alone, with no coil after it, and give any water that cools or heats it inside."
        )
    return found
