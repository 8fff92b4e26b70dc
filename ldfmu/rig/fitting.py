"""From a rig's measured runs to a case file. See docs/fit.md."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ldfmu.case.reading import Case, load_case
from ldfmu.case.writing import case_text
from ldfmu.contactors.empirical import predictors_of
from ldfmu.correlations.regression import FORMS
from ldfmu.errors import InputError
from ldfmu.io.files import Location, is_one_of, write_files
from ldfmu.io.output import as_columns, csv_text
from ldfmu.progress import log
from ldfmu.properties import air
from ldfmu.rig import form_fitting
from ldfmu.rig.candidates import CANDIDATES, case_with_rig, choose_model, folds_of, measured_effectiveness
from ldfmu.rig.parity import parity_plot
from ldfmu.rig.points import OUTLET_HUMIDITY, rig_table
from ldfmu.rig.rig import CaseSource, Parameters, Rig, read_rigs
from ldfmu.tables.sources import Source, TableLike, is_frame, named_frames, source_of

MAX_ROWS = 10_000
_LEAST_ROWS = 3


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


def fit(
    measured: "TableLike | Iterable[TableLike]",
    case: CaseSource = None,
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
        Of several tables, it holds out each.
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
        Do not use the fit unless `cautions` is empty.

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
    case, rigs = read_rigs(tables, case, parameters, where, MAX_ROWS, [OUTLET_HUMIDITY])
    inputs: list[Location] = [*tables, *case.files]
    rigs = _rigs_with_enough_rows([_drop_unusable_rows(rig) for rig in rigs])
    too_few_rows, form_rows, model_rows, panels, cautions = {}, [], [], [], []
    for rig in rigs:
        forms = _possible_forms(rig, model, form)
        too_few_rows[rig.mode] = [
            name for name in FORMS if rig.points.distinct_count < form_fitting.rows_needed(name)
        ]
        predictors = np.array([predictors_of(*arguments) for arguments in rig.arguments()])
        folds = folds_of(rig.points)
        for target, values in measured_effectiveness(rig).items():
            labels = {"mode": rig.mode, "effectiveness": target}
            form_rows += [
                labels | row for row in form_fitting.compare_forms(forms, predictors, values, folds)
            ]
        choice = choose_model(case, rig, predictors, [form] if form else forms, model, robust)
        case = case_with_rig(case, choice.rig)
        model_rows += choice.rows
        panels.append(choice.panel)
        cautions += choice.cautions
    for caution in cautions:
        log.warning("%s", caution)
    files: dict[Path, bytes | str] = {}
    if out is not None:
        head = "".join(f"# Do not use this fit. {' '.join(caution.split())}\n" for caution in cautions)
        files = {
            Path(out, "fitted.toml"): head + case_text(case, with_defaults=False),
            Path(out, "models.csv"): csv_text(as_columns(model_rows)),
            Path(out, "forms.csv"): csv_text(as_columns(form_rows) or {"mode": []}),
            Path(out, "cross_validation.png"): parity_plot(panels),
        }
        write_files(files, inputs=inputs)
    described = {rig.mode: str(rig) for rig in rigs}
    return Fit(case, described, too_few_rows, form_rows, model_rows, list(files), cautions)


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
    """The forms that these runs can fit. Raises InputError if they lack the one that was asked for."""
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
    """The rig without the rows that no form can describe. A warning names them."""
    points, inlets = rig.points, rig.points.inlets
    if "air_out_w" not in points.measured:
        raise InputError(f"{points.path}: there is nothing to fit, since the outlet air's humidity is blank")
    air_outlets = [points.measured[name] for name in ("air_out_w", "air_out_T") if name in points.measured]
    flows = np.array([inlets["air_in_m_flow"], inlets["sol_in_m_flow"]])
    # The forms take logarithms and roots of the ratios of these.
    enthalpy = np.vectorize(air.enthalpy)
    in_ratios = np.array(
        [
            enthalpy(inlets["air_in_T"], inlets["air_in_w"]),
            enthalpy(inlets["sol_in_T"], points.equilibrium_w),
            inlets["air_in_w"],
        ]
    )
    effectiveness = np.array([*measured_effectiveness(rig).values()])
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
    return rig.at_rows(kept)


def _rigs_with_enough_rows(rigs: list[Rig]) -> list[Rig]:
    path = rigs[0].points.path
    enough = [rig for rig in rigs if rig.points.distinct_count >= _LEAST_ROWS]
    few = " and ".join(
        f"{rig.points.distinct_count} of {rig.mode}"
        for rig in rigs
        if rig.points.distinct_count < _LEAST_ROWS
    )
    if not enough:
        raise InputError(
            f"{path}: a fit needs {_LEAST_ROWS} usable, different rows of one mode; there are {few}"
        )
    if few:
        log.warning("%s: too few usable rows to fit: %s. That contactor is left as it was.", path, few)
    return enough
