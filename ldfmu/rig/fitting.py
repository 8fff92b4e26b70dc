"""Fitting three models to a rig's measured runs, and making a case of the best. See docs/fit.md."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ldfmu.case.reading import Case, CaseLike, load_case
from ldfmu.case.settings import one_point_keys
from ldfmu.case.writing import case_text
from ldfmu.contactors.empirical import predictors_of
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.correlations import regression
from ldfmu.correlations.laws import DRYING
from ldfmu.correlations.regression import FORMS, Coefficients, Predictors
from ldfmu.errors import InputError, SimulationError
from ldfmu.io.files import Location, is_one_of, write_files
from ldfmu.io.output import as_columns, csv_text
from ldfmu.parts.contactor import FITTED_MODEL
from ldfmu.progress import log, with_bar
from ldfmu.properties import bulk_air
from ldfmu.rig import form_fitting
from ldfmu.rig.calibration import calibrate, cautions_of, search_range
from ldfmu.rig.one_point import fit_point
from ldfmu.rig.points import OUTLET_HUMIDITY, Mask, Points, rig_table
from ldfmu.rig.rating import Panel, has_bit, mean_absolute, parity_panel, parity_plot, percent_off
from ldfmu.rig.rig import Parameters, Rig, read_rigs
from ldfmu.study.run import run_through
from ldfmu.tables.sources import Source, TableLike, is_frame, named_frames, source_of
from ldfmu.units.definitions import PERCENT

MAX_ROWS = 10_000
_MIN_ROWS = 3
# The two calibrations are named after the parameter that they fit beside the Lewis number.
_CALIBRATIONS = ("ntu", "transfer_factor")
CANDIDATES = (*_CALIBRATIONS, "fitted")
_UNCALIBRATED: Parameters = {"ntu": 0.0, "transfer_factor": 1.0, "area_factor": 1.0}
# A fit keeps these models, and puts `entu` in the place of any other.
_KEPT_BY_RUNS = ("resolved_membrane", "finned_coil")
_KEPT_BY_ONE_POINT = ("grid", "film", "membrane", "spray", *_KEPT_BY_RUNS)
_MAX_FALLING_BACK = 50.0  # % of its working hours, for the regression to count as serving a year
_ERROR = "cross_validated_moisture_mard_percent"


class _Choice(NamedTuple):
    """The model that one contactor gets."""

    rig: Rig
    rows: list[dict[str, Any]]  # of models.csv
    panel: Panel  # of the parity plot
    cautions: list[str]  # why it should not be used


@dataclass(frozen=True)
class Fit:
    """What `fit` returns."""

    case: Case  # as in fitted.toml
    rigs: dict[str, str]  # by mode, the contactor and its points in words
    refused: dict[str, list[str]]  # by mode, the forms that it has too few rows for
    forms: list[dict[str, Any]]  # the rows of forms.csv
    models: list[dict[str, Any]]  # the rows of models.csv
    files: list[Path]
    cautions: list[str] = field(default_factory=list)  # why the fit should not be used, if it should not
    limits: dict[str, list[str]] = field(default_factory=dict)  # by mode, what its one point cannot tell


def fit(
    measured: "TableLike | Iterable[TableLike]",
    case: CaseLike = None,
    out: str | os.PathLike[str] | None = None,
    *,
    model: str | None = None,
    form: str | None = None,
    robust: bool = False,
    parameters: Parameters | None = None,
    where: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Fit:
    """Fit a contactor model to a rig's measured runs, and make a case that uses it. See docs/fit.md.

    Parameters
    ----------
    measured : path or DataFrame, or several
        A table as for `rate`, with the outlet air's humidity and, if measured, its temperature. With a column
        `date`, `day` or `group`, cross-validation holds those out whole.
        Of several tables, it holds out each. One row of a mode is a catalogue point, which fits only a
        transfer factor or an NTU. A table of one row may lack the solution's temperature, concentration or
        flow.
    case : str, path, dict or Case, optional
        The case to start from. Runs that dry air fit its dehumidifier, and the others its regenerator.
    out : str or path, optional
        The folder for fitted.toml, models.csv, forms.csv and cross_validation.png. By default no file is
        written.
    model : {"ntu", "transfer_factor", "fitted"}, optional
        A constant NTU, a factor on the mass-transfer correlation, or a regression of the effectiveness.
        By default, the one with the least cross-validated error in the moisture transferred, unless that is
        a regression which does not hold through the case's year.
    form : str, optional
        The regression's form, such as "power"; it implies "fitted". By default, the one of least AICc.
    robust : bool
        Fit by Tukey's bisquare, which gives outliers little or no weight, in place of least squares.
    parameters, where, columns, sheet, encoding : optional
        As for `rate`. Give the rig's `length`, `width` and `height` [m] in `parameters`.

    Returns
    -------
    Fit
        `case` is ready for `run` and `build`. `models` and `forms` have a row for each candidate, with its
        errors [%]. `refused` names the forms that had too few runs; `rigs` and `files` are as from `rate`.
        Do not use the fit unless `cautions` is empty. `limits` says what a fit to one point cannot tell.

    Raises
    ------
    InputError
        For a bad table or option, or too few usable runs.

    Examples
    --------
    These runs are made by the model itself, with 1.5 transfer units, which the fit recovers.

    >>> from pathlib import Path
    >>> import ldfmu
    >>> lines = ["air_in_T,air_in_w,air_in_m_flow,sol_in_T,sol_in_x,sol_in_m_flow,air_out_w"]
    >>> for x in (0.32, 0.35, 0.38):
    ...     w = ldfmu.dehumidifier(sol_in_x=x, ntu=1.5)["air_out_w"]
    ...     lines.append(f"303.15,0.018,1.0,303.15,{x},2.5,{w}")
    >>> _ = Path("runs.csv").write_text("\\n".join(lines))
    >>> round(ldfmu.fit("runs.csv", model="ntu").case["dehumidifier_ntu"], 2)
    1.5
    """
    for given, known in ((model, CANDIDATES), (form, FORMS)):
        if given not in (None, *known):
            raise InputError(f"{given!r} is not one of {', '.join(known)}")
    if form and model not in (None, "fitted"):
        raise InputError(f"a form goes with the model fitted, not with {model}")
    model = "fitted" if form else model
    case = load_case(case)
    tables = [
        rig_table(table, case, columns=columns or None, sheet=sheet, encoding=encoding)
        for table in _listed(measured)
    ]
    case, rigs = read_rigs(tables, case, parameters, where, MAX_ROWS, [OUTLET_HUMIDITY], data_sheet=True)
    inputs: list[Location] = [*tables, *case.files]
    if all(len(rig.points) == 1 for rig in rigs):
        result, panels = _fit_points(case, rigs, model)
    else:
        result, panels = _fit_runs(case, rigs, model, form, robust)
    for caution in result.cautions:
        log.warning("%s", caution)
    if out is None:
        return result
    head = [f"Do not use this fit. {caution}" for caution in result.cautions]
    head += [f"For {mode}: {limit}" for mode, limits in result.limits.items() for limit in limits]
    comments = "".join(f"# {' '.join(line.split())}\n" for line in head)
    files: dict[Path, bytes | str] = {
        Path(out, "fitted.toml"): comments + case_text(result.case, with_defaults=False),
        Path(out, "models.csv"): csv_text(as_columns(result.models)),
        Path(out, "forms.csv"): csv_text(as_columns(result.forms) or {"mode": []}),
        Path(out, "cross_validation.png"): parity_plot(panels),
    }
    write_files(files, inputs=inputs)
    return replace(result, files=list(files))


def _fit_points(case: Case, rigs: list[Rig], model: str | None) -> tuple[Fit, list[Panel]]:
    """Fit each contactor to its one point. Nothing is left to hold out."""
    if model == "fitted":
        raise InputError(
            f"{rigs[0].points.path}: one point fits a transfer_factor or an ntu, but no regression"
        )
    described, limits, rows, panels, cautions = {}, {}, [], [], []
    for rig in rigs:
        found = fit_point(_uncalibrated(rig, _KEPT_BY_ONE_POINT), model)
        case = _case_with_rig(case, found.rig).changed(found.keys)
        described[rig.mode], limits[rig.mode] = str(found.rig), found.limits
        rows.append(_model_row(found.parameter, found.rig, {}) | {"chosen": 1, "held_out": "nothing"})
        panel = parity_panel(found.parameter, found.rig, found.rig.outlets())
        panels.append(panel._replace(title=f"{panel.title}, not cross-validated"))
        cautions += found.cautions
    refused = {mode: list(FORMS) for mode in described}
    return Fit(case, described, refused, [], rows, [], cautions, limits), panels


def _fit_runs(
    case: Case, rigs: list[Rig], model: str | None, form: str | None, robust: bool
) -> tuple[Fit, list[Panel]]:
    """Fit each contactor that has enough runs, and choose its model by cross-validation."""
    rigs = _rigs_with_enough_rows([_drop_unusable_rows(rig) for rig in rigs])
    too_few_rows, form_rows, model_rows, panels, cautions = {}, [], [], [], []
    for rig in rigs:
        forms = _possible_forms(rig, model, form)
        count = rig.points.distinct_count
        too_few_rows[rig.mode] = [name for name in FORMS if count < form_fitting.rows_needed(name)]
        predictors = np.array([predictors_of(*arguments) for arguments in rig.arguments()])
        folds = _folds_of(rig.points)
        for target, values in _measured_effectiveness(rig).items():
            labels = {"mode": rig.mode, "effectiveness": target}
            compared = form_fitting.compare_forms(forms, predictors, values, folds)
            form_rows += [labels | row for row in compared]
        choice = _choose_model(case, rig, predictors, [form] if form else forms, model, robust)
        case = _case_with_rig(case, choice.rig)
        model_rows += choice.rows
        panels.append(choice.panel)
        cautions += choice.cautions
    described = {rig.mode: str(rig) for rig in rigs}
    return Fit(case, described, too_few_rows, form_rows, model_rows, [], cautions), panels


def _listed(measured: Any) -> list[Source]:
    """Return one table or several as a list. A table that is there twice would be tested on itself."""
    if is_frame(measured) or measured is None:
        return [source_of(measured)]
    tables = [source_of(table) for table in named_frames(measured) or ()]
    if not tables:
        raise InputError("the list of tables to fit is empty")
    for number, table in enumerate(tables):
        earlier = tables[:number]
        if is_one_of(Path(table), earlier) or (
            table.text and table.text in [other.text for other in earlier]
        ):
            raise InputError(f"{table}: this table is given twice")
    return tables


def _possible_forms(rig: Rig, model: str | None, form: str | None) -> list[str]:
    """Return the forms that these runs can fit. Raises InputError if the one asked for is not among them."""
    points = rig.points
    if np.any(points.inlets.get("water_in_m_flow", 0.0)):
        if model == "fitted":
            raise InputError(f"{points.path}: the regression forms are for runs with no internal water")
        return []
    if model == "fitted" and points.distinct_count < (needed := form_fitting.rows_needed(form or FORMS[0])):
        which = f"the {form} form" if form else "any form"
        raise InputError(
            f"{points.path}: {points.distinct_count} rows of {rig.mode} are too few for {which}, "
            f"which needs {needed}"
        )
    return [name for name in FORMS if points.distinct_count >= form_fitting.rows_needed(name)]


def _drop_unusable_rows(rig: Rig) -> Rig:
    """Return the rig without the rows that no form can describe. A warning names them."""
    points, inlets = rig.points, rig.points.inlets
    if "air_out_w" not in points.measured:
        raise InputError(f"{points.path}: there is nothing to fit, since the outlet air's humidity is blank")
    air_outlets = [points.measured[name] for name in ("air_out_w", "air_out_T") if name in points.measured]
    flows = np.array([inlets["air_in_m_flow"], inlets["sol_in_m_flow"]])
    # The forms take logarithms and roots of the ratios of these.
    air_h = bulk_air.enthalpy(inlets["air_in_T"], inlets["air_in_w"])
    equilibrium_h = bulk_air.enthalpy(inlets["sol_in_T"], points.equilibrium_w)
    in_ratios = np.array([air_h, equilibrium_h, inlets["air_in_w"]])
    effectiveness = np.array([*_measured_effectiveness(rig).values()])
    towards_equilibrium = (effectiveness > 0.0) & np.isfinite(effectiveness)
    faults = {  # each has a row for each quantity, and a column for each point
        "an outlet is missing": np.isnan(air_outlets),
        "a flow is zero": flows < 1e-12,
        "the air is dry, or an enthalpy is not above that at 0 degC": in_ratios <= 0.0,
        "the air moves away from equilibrium with the solution, or not at all": ~towards_equilibrium,
    }
    kept = np.ones(len(points), dtype=bool)
    for fault, found in faults.items():
        faulty = found.any(axis=0)
        if (kept & faulty).any():
            log.warning("%s: left out, since %s.", points.places(kept & faulty), fault)
        kept &= ~faulty
    # Water inside can take the air beyond equilibrium with the solution that enters.
    if (beyond := kept & (effectiveness[0] > 1.0) & (inlets.get("water_in_m_flow", 0.0) == 0.0)).any():
        cause = "the air passes equilibrium with the entering solution, so a measurement is probably off"
        log.warning("%s: %s. The fit still uses it.", points.places(beyond), cause)
    return rig.at_rows(kept)


def _rigs_with_enough_rows(rigs: list[Rig]) -> list[Rig]:
    path = rigs[0].points.path
    enough = [rig for rig in rigs if rig.points.distinct_count >= _MIN_ROWS]
    counts = {rig.mode: rig.points.distinct_count for rig in rigs}
    few = " and ".join(f"{count} of {mode}" for mode, count in counts.items() if count < _MIN_ROWS)
    if not enough:
        raise InputError(
            f"{path}: a fit needs {_MIN_ROWS} usable, different rows of one mode; there are {few}. "
            "To fit one catalogue point, give only that row"
        )
    if few:
        log.warning("%s: too few usable rows to fit: %s. That contactor is left as it was.", path, few)
    return enough


def _measured_effectiveness(rig: Rig) -> dict[str, Array]:
    """Return the moisture effectiveness, and that of enthalpy if the outlet temperature was measured."""
    points = rig.points
    with np.errstate(divide="ignore", invalid="ignore"):
        eps_w, eps_h = np.divide(points.changes(points.measured), points.drives)
    return {"moisture": eps_w} | ({"enthalpy": eps_h} if "air_out_T" in points.measured else {})


def _uncalibrated(rig: Rig, kept_models: Sequence[str]) -> Rig:
    """Return the rig without anything of an earlier fit."""
    given = {name: value for name, value in rig.given.items() if name not in FITTED_MODEL}
    model = rig.choice("model") if rig.choice("model") in kept_models else "entu"
    return replace(rig, given=given).with_parameters({"model": model, **_UNCALIBRATED})


def _fit_candidates(rig: Rig, predictors: Array, forms: Sequence[str], robust: bool) -> dict[str, Rig]:
    """Return the rig with each of CANDIDATES fitted to its points; without `forms`, only the calibrations."""
    uncalibrated = _uncalibrated(rig, _KEPT_BY_RUNS)
    candidates = {name: calibrate(uncalibrated, name, robust) for name in _CALIBRATIONS}
    if forms:
        # Where the regression does not hold, the unit falls back on the calibrated NTU.
        parameters = _fit_regression(rig, predictors, forms, robust)
        candidates["fitted"] = candidates["ntu"].with_parameters(parameters)
    return candidates


def _fit_regression(rig: Rig, predictors: Array, forms: Sequence[str], robust: bool) -> Parameters:
    """Return the parameters of the model "fitted": its forms, coefficients and ranges."""
    fits = {
        target: form_fitting.best_form(forms, predictors, values, robust)
        for target, values in _measured_effectiveness(rig).items()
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


def _folds_of(points: Points) -> list[Mask]:
    """Return the rows to hold out in turn. A day's runs share its errors, so groups are held out whole."""
    if _has_groups(points):
        return form_fitting.folds(np.unique(np.asarray(points.groups), return_inverse=True)[1][:, None])
    return form_fitting.folds(points.inlet_states)


def _cross_validate(
    rig: Rig, predictors: Array, forms: Sequence[str], robust: bool
) -> dict[str, dict[str, Array]]:
    """Return, by candidate, the outlets at each point when it is fitted, form and all, without that point.

    All are NaN for the regression if some fold leaves too few rows for it.
    """
    blank = {"status": 0.0, "air_out_w": np.nan, "air_out_T": np.nan}
    held_out = {name: {key: np.full(len(rig.points), blank[key]) for key in blank} for name in CANDIDATES}
    folds = _folds_of(rig.points)
    fewest = min(rig.points.subset(~fold).distinct_count for fold in folds)
    forms = [form for form in forms if fewest >= form_fitting.rows_to_train(form)]
    for fold in with_bar(folds, "Cross-validation", " folds"):
        for name, trained in _fit_candidates(rig.at_rows(~fold), predictors[~fold], forms, robust).items():
            outlets = replace(trained, points=rig.points.subset(fold)).outlets()
            for key, column in held_out[name].items():
                column[fold] = outlets[key]
    return held_out


def _falling_back(case: Case, rig: Rig) -> float | None:
    """Return the share [%] of a year's working hours in which this contactor's regression does not hold.

    None, with a warning, if that year cannot be run.
    """
    # So that the other contactor does not set the same status bit.
    other = "regenerator" if rig.mode == DRYING else "dehumidifier"
    plain = {f"{other}_model": "entu", f"{other}_mass_transfer": "varela"}
    try:
        case = _case_with_rig(case, rig).changed(plain)
        hourly = run_through(case, case.read_weather(), via="direct", progress=False).hourly
    except (InputError, SimulationError) as error:
        log.warning("The regression for %s could not be tried on a year: %s", rig.mode, error)
        return None
    working = hourly["water_removed_kg_s" if rig.mode == DRYING else "water_evaporated_kg_s"] > 0.0
    fell_back = has_bit(hourly, status.FALLBACK)[working]
    return PERCENT * float(fell_back.mean()) if working.any() else None


def _best_for_a_year(case: Case, candidates: dict[str, Rig], rows: dict[str, dict[str, Any]]) -> str:
    """Return the candidate of least error, unless that is a regression which a year's weather outruns."""
    ranked = sorted((name for name in rows if rows[name][_ERROR] is not None), key=lambda n: rows[n][_ERROR])
    if ranked[0] != "fitted":
        return ranked[0]
    rig = candidates["fitted"]
    share = rows["fitted"]["falls_back_in_a_year_percent"] = _falling_back(case, rig)
    if share is not None and share <= _MAX_FALLING_BACK:
        return "fitted"
    if share is not None:
        log.warning(
            "%s: for %s the regression predicts the runs best, but it does not hold in %.0f %% of a year's "
            "working hours, so the case gets %s. For use within the runs' range, give --model fitted.",
            *(rig.points.path, rig.mode, share, ranked[1]),
        )
    return ranked[1]


def _choose_model(
    case: Case, rig: Rig, predictors: Array, forms: Sequence[str], model: str | None, robust: bool
) -> _Choice:
    """Fit each candidate, and return `model` or else the best."""
    candidates = _fit_candidates(rig, predictors, forms, robust)
    held_out = _cross_validate(rig, predictors, forms, robust)
    rows = {name: _model_row(name, candidate, held_out[name]) for name, candidate in candidates.items()}
    _say_what_is_held_out(rig, unvalidated="fitted" in rows and rows["fitted"][_ERROR] is None)
    chosen = model or _best_for_a_year(case, candidates, rows)
    rows[chosen]["chosen"] = 1
    _warn_of_bounds(candidates[chosen])
    if not model and chosen != "transfer_factor":
        log.warning(
            "%s: for %s the case gets %s, which holds only at this rig's size. To design another size, give "
            "--model transfer_factor.",
            *(rig.points.path, rig.mode, chosen),
        )
    validated_too = rows[chosen][_ERROR] is not None
    predicted = held_out[chosen] if validated_too else candidates[chosen].outlets()
    panel = parity_panel(chosen, rig, predicted)
    title = f"{panel.title}, {'' if validated_too else 'not '}cross-validated"
    cautions = cautions_of({name: candidates[name] for name in _CALIBRATIONS}, rig, predicted, robust)
    return _Choice(candidates[chosen], list(rows.values()), panel._replace(title=title), cautions)


def _model_row(name: str, fitted: Rig, held_out: Mapping[str, Array]) -> dict[str, Any]:
    """Return a candidate's row of models.csv. `held_out` are its outlets in cross-validation."""
    points = fitted.points
    measured, validated = points.changes(points.measured), points.changes(held_out)
    return {
        "mode": fitted.mode,
        "model": name,
        "chosen": 0,
        "parameters": _describe_fit(name, fitted),
        "moisture_mard_percent": _mard(points.changes(fitted.outlets()).moisture, measured.moisture),
        _ERROR: _mard(validated.moisture, measured.moisture),
        "cross_validated_enthalpy_mard_percent": _mard(validated.enthalpy, measured.enthalpy),
        "held_out": "groups" if _has_groups(points) else "rows",
        "falls_back_in_a_year_percent": None,
    }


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
    """Return the mean absolute relative deviation [%]."""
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


def _case_with_rig(case: Case, rig: Rig) -> Case:
    """Return the case with the rig as one of its contactors. Flows that it lacks are the runs' medians."""
    air_flow = "air_in_m_flow" if rig.mode == DRYING else rig.case_key("air_m_flow")
    flows = {air_flow: "air_in_m_flow", rig.case_key("sol_m_flow"): "sol_in_m_flow"}
    if "water_in_m_flow" in rig.points.inlets:
        flows[rig.case_key("water_m_flow")] = "water_in_m_flow"
    medians = {key: float(f"{np.median(rig.points.inlets[name]):.4g}") for key, name in flows.items()}
    earlier_fit = {*map(rig.case_key, FITTED_MODEL), *one_point_keys(rig.unit.name.lower())}
    from_case = {key: value for key, value in case.given.items() if key not in earlier_fit}
    zero_coefficients = [name for name in FITTED_MODEL if name[-1].isdigit() and rig[name] == 0.0]
    # The size is written even where it is the default, or a run would size the contactor anew.
    names = ("desiccant", "flow", *rig.size_names, *rig.given)
    from_rig = {rig.case_key(name): rig[name] for name in names if name not in zero_coefficients}
    fitted = replace(case, given={}).changed(medians | from_case | from_rig)
    idle = (from_rig.keys() - from_case.keys()) & fitted.unused.keys()  # such as a coil's length
    return replace(fitted, given={key: value for key, value in fitted.given.items() if key not in idle})
