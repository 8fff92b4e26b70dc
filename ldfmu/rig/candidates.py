"""The three models that a rig's runs are fitted to, and the choice between them. See docs/fit.md."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ldfmu.case.reading import Case
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.correlations import regression
from ldfmu.correlations.laws import DRYING
from ldfmu.correlations.regression import Coefficients, Predictors
from ldfmu.errors import InputError, SimulationError
from ldfmu.parts.contactor import FITTED_MODEL
from ldfmu.progress import log, with_bar
from ldfmu.rig import form_fitting
from ldfmu.rig.calibration import calibrate, search_range
from ldfmu.rig.parity import Panel
from ldfmu.rig.points import Mask, Points
from ldfmu.rig.rating import mean_absolute, parity_panel, percent_off
from ldfmu.rig.rig import Parameters, Rig
from ldfmu.rig.soundness import cautions_of
from ldfmu.study.run import run_through
from ldfmu.units.definitions import PERCENT

# The two calibrations are named after the parameter that they fit beside the Lewis number.
_CALIBRATIONS = ("ntu", "transfer_factor")
CANDIDATES = (*_CALIBRATIONS, "fitted")
_UNCALIBRATED: Parameters = {"model": "entu", "ntu": 0.0, "transfer_factor": 1.0, "area_factor": 1.0}
_MOST_FALLING_BACK = 50.0  # % of its working hours, for the regression to count as serving a year
_ERROR = "cross_validated_moisture_mard_percent"


class Choice(NamedTuple):
    """The model that one contactor gets."""

    rig: Rig
    rows: list[dict[str, Any]]  # of models.csv
    panel: Panel  # of the parity plot
    cautions: list[str]  # why it should not be used


def measured_effectiveness(rig: Rig) -> dict[str, Array]:
    """The moisture effectiveness, and the enthalpy effectiveness if the outlet temperature was measured."""
    points = rig.points
    with np.errstate(divide="ignore", invalid="ignore"):
        eps_w, eps_h = np.divide(points.changes(points.measured), points.drives)
    return {"moisture": eps_w} | ({"enthalpy": eps_h} if "air_out_T" in points.measured else {})


def _fit_candidates(rig: Rig, predictors: Array, forms: Sequence[str], robust: bool) -> dict[str, Rig]:
    """The rig with each of CANDIDATES fitted to its points; without `forms`, only the calibrations."""
    without_earlier_fit = {name: value for name, value in rig.given.items() if name not in FITTED_MODEL}
    uncalibrated = replace(rig, given=without_earlier_fit).with_parameters(_UNCALIBRATED)
    candidates = {name: calibrate(uncalibrated, name, robust) for name in _CALIBRATIONS}
    if forms:
        # Where the regression does not hold, the unit falls back on the calibrated NTU.
        candidates["fitted"] = candidates["ntu"].with_parameters(
            _fit_regression(rig, predictors, forms, robust)
        )
    return candidates


def _fit_regression(rig: Rig, predictors: Array, forms: Sequence[str], robust: bool) -> Parameters:
    """The parameters of the model "fitted": the best forms, their coefficients and the predictors' ranges."""
    fits = {
        target: form_fitting.best_form(forms, predictors, values, robust)
        for target, values in measured_effectiveness(rig).items()
    }
    # Without air temperatures, the enthalpy effectiveness is taken as that of moisture.
    by_prefix = {"fitted_w": fits["moisture"], "fitted_h": fits.get("enthalpy", fits["moisture"])}
    parameters: dict[str, float | str] = {
        "model": "fitted",
        "fitted_format": regression.FORMAT,
        "fitted_mode": rig.mode,
    }
    for prefix, best in by_prefix.items():
        parameters[f"{prefix}_form"] = best.form
        for name, value in zip(Coefficients._fields, best.coefficients, strict=True):
            parameters[f"{prefix}_{name}"] = value
    for name, column in zip(Predictors._fields, predictors.T, strict=True):
        parameters |= {f"fitted_lowest_{name}": column.min(), f"fitted_highest_{name}": column.max()}
    return parameters


def _has_groups(points: Points) -> bool:
    return points.groups is not None and len(set(points.groups)) > 1


def folds_of(points: Points) -> list[Mask]:
    """The rows to hold out in turn. A day's runs share its errors, so days and groups are held out whole."""
    if _has_groups(points):
        return form_fitting.folds(np.unique(np.asarray(points.groups), return_inverse=True)[1][:, None])
    return form_fitting.folds(points.inlet_states)


def _cross_validate(
    rig: Rig, predictors: Array, forms: Sequence[str], robust: bool
) -> dict[str, dict[str, Array]]:
    """By candidate, the outlets at each point when it is fitted, and its form chosen, without that point.

    All are NaN for the regression if some fold leaves too few rows for it.
    """
    held_out: dict[str, dict[str, Array]] = defaultdict(
        lambda: (
            {"status": np.zeros(len(rig.points))}
            | {key: np.full(len(rig.points), np.nan) for key in ("air_out_w", "air_out_T")}
        )
    )
    folds = folds_of(rig.points)
    fewest = min(rig.points.subset(~fold).distinct_count for fold in folds)
    forms = [form for form in forms if fewest >= form_fitting.rows_to_train(form)]
    for fold in with_bar(folds, "Cross-validation", " folds"):
        for name, trained in _fit_candidates(rig.at_rows(~fold), predictors[~fold], forms, robust).items():
            outlets = replace(trained, points=rig.points.subset(fold)).outlets()
            for key, column in held_out[name].items():
                column[fold] = outlets[key]
    return held_out


def _falling_back(case: Case, rig: Rig) -> float | None:
    """The share [%] of its working hours in which this contactor's regression gives way, in the case's year.

    None, with a warning, if that year cannot be run.
    """
    # So that the other contactor does not set the same status bit.
    other = "regenerator" if rig.mode == DRYING else "dehumidifier"
    plain = {f"{other}_model": "entu", f"{other}_mass_transfer": "varela"}
    try:
        case = case_with_rig(case, rig).changed(plain)
        hourly = run_through(case, case.read_weather(), via="direct", progress=False).hourly
    except (InputError, SimulationError) as error:
        log.warning("The regression for %s could not be tried on a year: %s", rig.mode, error)
        return None
    working = hourly["water_removed_kg_s" if rig.mode == DRYING else "water_evaporated_kg_s"] > 0.0
    fell_back = hourly["status"][working].astype(int) & status.FALLBACK != 0
    return PERCENT * float(fell_back.mean()) if working.any() else None


def _best_for_a_year(case: Case, candidates: dict[str, Rig], rows: dict[str, dict[str, Any]]) -> str:
    """The candidate of least error, unless that is a regression which a year's weather leaves behind."""
    ranked = sorted((name for name in rows if rows[name][_ERROR] is not None), key=lambda n: rows[n][_ERROR])
    if ranked[0] != "fitted":
        return ranked[0]
    rig = candidates["fitted"]
    share = rows["fitted"]["falls_back_in_a_year_percent"] = _falling_back(case, rig)
    if share is not None and share <= _MOST_FALLING_BACK:
        return "fitted"
    if share is not None:
        log.warning(
            "%s: for %s the regression predicts the runs best, but it does not hold in %.0f %% of a year's "
            "working hours, so the case gets %s. For use within the runs' range, give --model fitted.",
            *(rig.points.path, rig.mode, share, ranked[1]),
        )
    return ranked[1]


def choose_model(
    case: Case, rig: Rig, predictors: Array, forms: Sequence[str], model: str | None, robust: bool
) -> Choice:
    """Fit each candidate, and return `model` or else the best."""
    candidates = _fit_candidates(rig, predictors, forms, robust)
    held_out = _cross_validate(rig, predictors, forms, robust)
    measured = rig.points.changes(rig.points.measured)
    rows: dict[str, dict[str, Any]] = {}
    for name, candidate in candidates.items():
        fitted, validated = rig.points.changes(candidate.outlets()), rig.points.changes(held_out[name])
        rows[name] = {
            "mode": rig.mode,
            "model": name,
            "chosen": 0,
            "parameters": _describe_fit(name, candidate),
            "moisture_mard_percent": _mard(fitted.moisture, measured.moisture),
            _ERROR: _mard(validated.moisture, measured.moisture),
            "cross_validated_enthalpy_mard_percent": _mard(validated.enthalpy, measured.enthalpy),
            "held_out": "groups" if _has_groups(rig.points) else "rows",
            "falls_back_in_a_year_percent": None,
        }
    _say_what_is_held_out(rig, unvalidated="fitted" in rows and rows["fitted"][_ERROR] is None)
    chosen = model or _best_for_a_year(case, candidates, rows)
    rows[chosen]["chosen"] = 1
    _warn_of_bounds(candidates[chosen])
    validated_too = rows[chosen][_ERROR] is not None
    predicted = held_out[chosen] if validated_too else candidates[chosen].outlets()
    panel = parity_panel(chosen, rig, predicted)
    title = f"{panel.title}, {'' if validated_too else 'not '}cross-validated"
    cautions = cautions_of({name: candidates[name] for name in _CALIBRATIONS}, rig, predicted, robust)
    return Choice(candidates[chosen], list(rows.values()), panel._replace(title=title), cautions)


def _say_what_is_held_out(rig: Rig, unvalidated: bool) -> None:
    points = rig.points
    if points.groups is None:
        said = (
            "single rows. If the runs are from several days, a column `date` or `group` gives a truer error"
        )
    elif not _has_groups(points):
        said = "single rows, since all are of one day or group. The error on another day may be much larger"
    else:
        said = f"whole days or groups, of which there are {len(set(points.groups))}"
        said += ". Without one of them the rows are too few to try the regression" * unvalidated
    log.warning("%s: for %s, cross-validation holds out %s.", points.path, rig.mode, said)


def _mard(predicted: Array, measured: Array) -> float | None:
    """The mean absolute relative deviation [%]."""
    return mean_absolute(percent_off(predicted, measured))


def _describe_fit(name: str, rig: Rig) -> str:
    if name == "fitted":
        return f"moisture {rig.choice('fitted_w_form')}, enthalpy {rig.choice('fitted_h_form')}"
    return f"{name} {rig[name]:.3g}, lewis {rig['lewis']:.3g}"


def _warn_of_bounds(rig: Rig) -> None:
    for name in (*_CALIBRATIONS, "lewis"):
        if name in rig.given and rig[name] > 0.0:
            low, high = search_range(rig, name)
            if not 1.01 * low < rig[name] < 0.99 * high:
                log.warning(
                    "%s: for %s, %s ran to its bound of %.3g. Check the flows and the desiccant.",
                    *(rig.points.path, rig.mode, name, rig[name]),
                )


def case_with_rig(case: Case, rig: Rig) -> Case:
    """The case with the rig as one of its contactors. Flows that it does not give are the runs' medians."""
    air_flow = "air_in_m_flow" if rig.mode == DRYING else rig.case_key("air_m_flow")
    flows = {air_flow: "air_in_m_flow", rig.case_key("sol_m_flow"): "sol_in_m_flow"}
    if "water_in_m_flow" in rig.points.inlets:
        flows[rig.case_key("water_m_flow")] = "water_in_m_flow"
    medians = {key: float(f"{np.median(rig.points.inlets[name]):.4g}") for key, name in flows.items()}
    earlier_fit = {rig.case_key(name) for name in FITTED_MODEL}
    from_case = {key: value for key, value in case.given.items() if key not in earlier_fit}
    zero_coefficients = [name for name in FITTED_MODEL if name[-1].isdigit() and rig[name] == 0.0]
    # The size is written even where it is the default, or a run would size the contactor anew.
    names = ("desiccant", "flow", "length", "width", "height", *rig.given)
    from_rig = {rig.case_key(name): rig[name] for name in names if name not in zero_coefficients}
    return replace(case, given={}).changed(medians | from_case | from_rig)
