"""Rating several models over a table of operating points, against any measured outlets. See docs/rate.md."""

import io
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldfmu.case.reading import CaseLike, load_case
from ldfmu.contactors.design import MODELS
from ldfmu.core import status
from ldfmu.core.jit import Array
from ldfmu.correlations.catalogue import CATALOGUE
from ldfmu.correlations.choices import EFFECTIVENESS_MODELS, MASS_TRANSFER
from ldfmu.errors import InputError, suggestion
from ldfmu.io.files import write_files
from ldfmu.io.output import as_columns, csv_text
from ldfmu.parts.contactor import CORRELATIONS, lacking
from ldfmu.progress import log
from ldfmu.rig.points import Mask, rig_table
from ldfmu.rig.rig import Parameters, Rig, read_rigs
from ldfmu.tables.sources import TableLike, to_dataframe
from ldfmu.units.definitions import PERCENT, from_si

if TYPE_CHECKING:
    import pandas

MAX_ROWS, MAX_RATINGS = 100_000, 1_000_000
_COLUMNS = 5  # of the parity plot
_BLUE, _ORANGE, _GREY = "#1f6fb2", "#c8571b", "#777777"
_EVERY_CORRELATION = (*MASS_TRANSFER, "giampieri", *EFFECTIVENESS_MODELS)


@dataclass(frozen=True)
class Rated:
    """What `rate` returns."""

    rigs: dict[str, str]  # by mode, the contactor and its points in words
    table: dict[str, NDArray[Any]]  # the columns of rated.csv
    deviations: list[dict[str, Any]]  # the rows of deviations.csv
    files: list[Path]

    def to_dataframe(self) -> "pandas.DataFrame":
        """Return `table` as a DataFrame, with a row for each point and model."""
        return to_dataframe(self.table)


class Panel(NamedTuple):
    """The moisture that one model transfers at each point, beside what was measured."""

    title: str
    measured: Array  # g/kg
    predicted: Array  # g/kg
    fell_back: NDArray[np.bool_]  # to the default model


def rate(
    points: TableLike,
    models: str | Iterable[str] = (),
    case: CaseLike = None,
    out: str | os.PathLike[str] | None = None,
    *,
    parameters: Parameters | None = None,
    where: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Rated:
    """Rate a contactor at each row of a table, with one model or several. See docs/rate.md.

    Parameters
    ----------
    points : path or DataFrame
        A CSV file or a workbook of inlet states and any measured outlets, with their units in the headings.
    models : str or iterable of str, optional
        Each a value of `model` or of `mass_transfer`, or both as in "grid:zhang"; "all" is every
        correlation. By default, the case's own model.
    case : str, path, dict or Case, optional
        Gives the desiccant and the contactors. Rows that dry air go to its dehumidifier, and the others to
        its regenerator.
    out : str or path, optional
        The folder for rated.csv and, with measured outlets, deviations.csv and parity.png. By default no
        file is written.
    parameters : dict, optional
        Parameters of both contactors, in SI units or as text: ``{"height": "6 ft"}``.
    where : dict, optional
        By column, the text that a row must hold to be used.
    columns : dict, optional
        Headings that are not recognised: ``{"sol_in_T (C)": "TT-104"}``.
    sheet : str, optional
        The name or the number of the workbook's sheet, if several hold such a table.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". By default it is detected.

    Returns
    -------
    Rated
        `table` has the columns of rated.csv, and `deviations` a row for each mode and model, with its
        errors against the measured outlets [%, K]. `rigs` describes the contactors, and `files` lists what
        was written.

    Raises
    ------
    InputError
        For an unknown model or parameter, or a bad table, with the line and the cause.

    Examples
    --------
    >>> from pathlib import Path
    >>> import ldfmu
    >>> lines = [
    ...     "air_in_T (C),air_in_w (g/kg),air_in_m_flow,sol_in_T (C),sol_in_x (%),sol_in_m_flow",
    ...     "32,19,1.0,28,36,2.5",
    ... ]
    >>> _ = Path("points.csv").write_text("\\n".join(lines))
    >>> rated = ldfmu.rate("points.csv", ["varela", "zhang"], parameters={"height": 0.5})
    >>> (1000 * rated.table["air_out_w"]).round(1).tolist()  # g/kg, by each correlation
    [11.4, 9.0]
    """
    case = load_case(case)
    points = rig_table(points, case, columns=columns or None, sheet=sheet, encoding=encoding)
    case, rigs = read_rigs(points, case, parameters, where, MAX_ROWS)
    names = [name.strip().casefold() for name in (models.split(",") if isinstance(models, str) else models)]
    ratings = [pair for rig in rigs for pair in with_models(rig, names).items()]
    if (count := sum(len(rig.points) for _, rig in ratings)) > MAX_RATINGS:
        raise InputError(f"{points}: points times models is {count:,}, over the limit of {MAX_RATINGS:,}")
    results = [(name, rig, rig.outlets()) for name, rig in ratings]
    _warn_of_status(results)
    parts = [_result_columns(*result) for result in results]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    deviations = [deviations_of(*result) for result in results]
    files: dict[Path, bytes | str] = {}
    if out is not None:
        files[Path(out, "rated.csv")] = csv_text(table)
        if rigs[0].points.measured:
            files[Path(out, "deviations.csv")] = csv_text(as_columns(deviations))
        if "air_out_w" in rigs[0].points.measured:
            files[Path(out, "parity.png")] = parity_plot([parity_panel(*result) for result in results])
        write_files(files, inputs=[points, *case.files])
    return Rated({rig.mode: str(rig) for rig in rigs}, table, deviations, list(files))


def _warn_of_status(results: list[tuple[str, Rig, dict[str, Array]]]) -> None:
    """Warn of each status bit that the deviations do not count, at the points where any model sets it."""
    path = results[0][1].points.path
    for bit, meaning in status.MEANINGS.items():
        if bit not in (status.CORRELATION_RANGE, status.FALLBACK):
            found = [rig.points.lines[has_bit(outlets, bit)] for _, rig, outlets in results]
            if len(lines := np.unique(np.concatenate(found))):
                count = f"{len(lines)} point{'s' * (len(lines) > 1)}"
                models = dict.fromkeys(row[0] for row, own in zip(results, found, strict=True) if len(own))
                whose = f" (with {', '.join(models)})" * (len({row[0] for row in results}) > 1)
                log.warning("%s: at %s, from line %d, %s%s.", path, count, lines[0], meaning, whose)


def with_models(rig: Rig, names: list[str]) -> dict[str, Rig]:
    """Return the rig set to each of the models. "all" passes over those that lack a constant."""
    if not names:
        model, transfer = rig.choice("model"), rig.choice("mass_transfer")
        return {model if transfer == MASS_TRANSFER[0] else f"{model}:{transfer}": rig}
    rigs = {}
    for name in names:
        for single in _EVERY_CORRELATION if name == "all" else (name,):
            variant = rig.with_parameters(_model_parameters(single))
            missing = lacking(variant["desiccant"], variant.design)  # an index, or negative for none
            if missing < 0:
                rigs[single] = variant
            elif name == "all":
                log.warning(
                    "%s is left out for %s: it needs %s.", single, rig.mode, list(CORRELATIONS)[missing]
                )
            else:
                needed = list(CORRELATIONS)[missing]
                how = "a case from `ldfmu fit`" if needed == "fitted_format" else f"the parameter {needed}"
                raise InputError(f"{single} needs {how} for {rig.mode}")
    return rigs


def _model_parameters(name: str) -> Parameters:
    """Return the parameters that select a model named like "grid", "zhang" or "grid:zhang"."""
    model, colon, transfer = name.partition(":")
    if not colon and name not in MODELS:
        model, transfer = "entu", name
    if transfer in CATALOGUE and not CATALOGUE[transfer].selectable:
        reason = next(iter(CATALOGUE[transfer].equations.values())).withheld
        raise InputError(f"{transfer} cannot be chosen: as printed, it {reason}")
    if model not in MODELS or (transfer not in MASS_TRANSFER and (transfer or model != name)):
        hint = suggestion(transfer if model in MODELS else model, (*MODELS, *MASS_TRANSFER, "all"))
        raise InputError(f"there is no model {name!r}{hint or '; `ldfmu models` lists them'}")
    if not transfer:
        return {"model": model}
    if model not in ("entu", "grid"):
        raise InputError(f"{name!r}: a mass-transfer correlation goes with entu or grid")
    # A given NTU, or Cho's packing, would take the place of the correlation that was asked for.
    return {"model": model, "mass_transfer": transfer, "ntu": 0.0, "packing": "general"}


def _result_columns(model: str, rig: Rig, outlets: Mapping[str, Array]) -> dict[str, Any]:
    """Return one model's part of rated.csv. A name ends in its unit, and temperatures are in degC."""
    points = rig.points
    columns: dict[str, Any] = {"run": points.labels}
    columns |= {name: np.full(len(points), text) for name, text in (("mode", rig.mode), ("model", model))}
    for prefix, values in (("", {**points.inlets, **outlets}), ("measured_", points.measured)):
        for name, column in values.items():
            unit = rig.unit.by_name[name].unit
            suffix = {"K": "_C", "1": "", "kg/kg": ""}.get(unit, "_" + unit.replace("/", "_"))
            columns[prefix + name + suffix] = from_si(column, "degC") if unit == "K" else column
    return columns


def mean_absolute(deviations: Array) -> float | None:
    """Return the mean size of the deviations that are not NaN, or None if all are."""
    known = deviations[np.isfinite(deviations)]
    return float(np.abs(known).mean()) if len(known) else None


def percent_off(predicted: Array, measured: Array) -> Array:
    """Return the relative deviation [%], which is NaN where the measured value is missing or zero."""
    return PERCENT * (predicted / np.where(measured == 0.0, np.nan, measured) - 1.0)


def has_bit(outputs: Mapping[str, Array], bit: int) -> Mask:
    """Return the points at which this status bit is set."""
    return outputs["status"].astype(int) & bit != 0


def deviations_of(model: str, rig: Rig, outlets: Mapping[str, Array]) -> dict[str, Any]:
    """Return a row of deviations.csv. Points where the model fell back are left out of its errors."""
    points, fell_back = rig.points, has_bit(outlets, status.FALLBACK)
    predicted, measured = points.changes(outlets), points.changes(points.measured)
    errors = {
        "moisture_mard_percent": percent_off(predicted.moisture, measured.moisture),
        "enthalpy_mard_percent": percent_off(predicted.enthalpy, measured.enthalpy),
        "air_out_T_error_K": outlets["air_out_T"] - points.measured.get("air_out_T", np.nan),
        "sol_out_T_error_K": outlets["sol_out_T"] - points.measured.get("sol_out_T", np.nan),
    }
    return {
        "mode": rig.mode,
        "model": model,
        "points": len(points),
        "outside_range": int(np.count_nonzero(has_bit(outlets, status.CORRELATION_RANGE))),
        "gave_way": int(np.count_nonzero(fell_back)),
    } | {name: mean_absolute(error[~fell_back]) for name, error in errors.items()}


def parity_panel(model: str, rig: Rig, outlets: Mapping[str, Array]) -> Panel:
    """Return a panel of the moisture transferred, counted as positive in both modes."""
    points = rig.points
    sign = -1.0 if points.regenerating.any() else 1.0
    return Panel(
        title=f"{model}, {rig.mode}",
        measured=from_si(sign * points.changes(points.measured).moisture, "g/kg"),
        predicted=from_si(sign * points.changes(outlets).moisture, "g/kg"),
        fell_back=has_bit(outlets, status.FALLBACK),
    )


def parity_plot(panels: Sequence[Panel]) -> bytes:
    """Return a PNG of the panels, each with lines at 0, 10 and 20 % of deviation."""
    from matplotlib.figure import Figure

    columns = min(len(panels), _COLUMNS) if len(panels) != 4 else 2
    rows, inches = math.ceil(len(panels) / columns), 4.6 if len(panels) < 3 else 3.0
    figure = Figure(figsize=(inches * columns + 0.4, inches * rows + 0.7), layout="constrained")
    for number, (title, measured, predicted, fell_back) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, number)
        both = np.concatenate([measured, predicted, [0.0, 0.1]])  # the axes hold 0, and are never empty
        limits = 1.08 * np.array([np.nanmin(both), np.nanmax(both)])
        axes.plot(limits, limits, color=_GREY, linewidth=0.8)
        for deviation, style in ((0.1, "--"), (0.2, ":")):
            line: dict[str, Any] = {"color": _GREY, "linewidth": 0.7, "linestyle": style}
            axes.plot(limits, limits * (1 - deviation), **line)
            axes.plot(limits, limits * (1 + deviation), label=f"\u00b1{deviation:.0%}", **line)
        axes.plot(measured[~fell_back], predicted[~fell_back], "o", color=_BLUE, markersize=4)
        if fell_back.any():
            label = "fell back to the default"
            axes.plot(measured[fell_back], predicted[fell_back], "x", color=_ORANGE, label=label)
        axes.set(xlim=limits, ylim=limits, aspect="equal")
        axes.set_title(title, fontsize=9)
        axes.legend(loc="upper left", fontsize=7, frameon=False)
    figure.supxlabel("Measured moisture transfer, g per kg of dry air", fontsize=10)
    figure.supylabel("Predicted, g per kg of dry air", fontsize=10)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=110)
    return image.getvalue()
