"""The components and the properties as functions of numbers or NumPy arrays."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ldfmu.case.desiccant_table import with_custom_parameters
from ldfmu.core.jit import Array
from ldfmu.errors import InputError, suggestion
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.progress import announce_compiling, with_bar
from ldfmu.properties import solution
from ldfmu.tables.sources import TableLike
from ldfmu.units.pint_units import split_quantity
from ldfmu.variables import protocol
from ldfmu.variables.custom_desiccant import desiccant_of
from ldfmu.variables.measures import converted, to_si
from ldfmu.variables.messages import bounds_message
from ldfmu.variables.table import Variable
from ldfmu.variables.unit import Unit

# Each value is a number if all arguments were, and otherwise an array of their common shape.
Outputs = dict[str, Any]


class PointError(InputError):
    """A unit cannot run at one operating point. `index` is its place in the arrays, or () without any."""

    def __init__(self, cause: str, index: tuple[int, ...] = ()) -> None:
        super().__init__(f"at index {', '.join(map(str, index))}, {cause}" if index else cause)
        self.cause, self.index = cause, index


def dehumidifier(
    *,
    air_in_T: ArrayLike = 303.15,
    air_in_w: ArrayLike = 0.018,
    air_in_m_flow: ArrayLike = 1.0,
    sol_in_T: ArrayLike = 303.15,
    sol_in_x: ArrayLike = 0.36,
    sol_in_m_flow: ArrayLike = 2.5,
    p: ArrayLike = 101325.0,
    water_in_T: ArrayLike = 302.15,
    water_in_m_flow: ArrayLike = 0.0,
    desiccant: ArrayLike = "LiCl",
    model: ArrayLike = "entu",
    mass_transfer: ArrayLike = "varela",
    flow: ArrayLike = "counter",
    length: ArrayLike = 0.8,
    width: ArrayLike = 0.8,
    height: ArrayLike = 1.2,
    specific_area: ArrayLike = 450.0,
    ntu: ArrayLike = 0.0,
    lewis: ArrayLike = 1.0,
    water_UA: ArrayLike = 10000.0,
    **values: ArrayLike,
) -> Outputs:
    """Steady outlet states of a dehumidifier: the outputs of Dehumidifier.fmu.

    Each argument is a number or an array in SI units, a pint quantity, or text as in a case file, such as
    "30 degC". Arrays are broadcast against each other.

    Parameters
    ----------
    air_in_T, air_in_w, air_in_m_flow : array_like
        Inlet air: temperature [K], humidity ratio [kg/kg dry air] and flow of dry air [kg/s].
    sol_in_T, sol_in_x, sol_in_m_flow : array_like
        Inlet solution: temperature [K], mass fraction of desiccant [kg/kg solution] and flow [kg/s].
    p : array_like
        Air pressure [Pa].
    water_in_T, water_in_m_flow : array_like
        Internal water: inlet temperature [K] and flow [kg/s]. With no flow the contactor is adiabatic.
    desiccant : str or array_like
        The desiccant's name, such as "LiCl"; docs/properties.md lists them. "custom" goes with
        `desiccant_table`, or give a case's `case["desiccant"]`.
    model, mass_transfer : str or array_like
        The model of heat and mass transfer, and the correlation that gives it NTU from the geometry.
        `ldfmu.models` lists both.
    flow : str or array_like
        How the air meets the falling solution: "counter", "cross" or "parallel".
    length, width, height : array_like
        Size of the packing [m]. The solution runs down the height, and cross-flow air along the length.
    specific_area : array_like
        Surface of the packing per unit of its volume [m2/m3].
    ntu : array_like
        Transfer units for moisture, on the air flow [-]. 0 takes them from the geometry.
    lewis : array_like
        Transfer units for heat over those for moisture [-].
    water_UA : array_like
        Conductance between the solution and the internal water [W/K].
    **values : array_like
        Any other parameter of the unit, such as `void_fraction`; fmus/README.md lists them.

    Returns
    -------
    dict
        By name, each a number or an array: `air_out_T` [K], `air_out_w` [kg/kg], `sol_out_T` [K],
        `sol_out_x` [kg/kg], `water_removed` [kg/s], the effectivenesses `eps_w` and `eps_h` [-], `dp_air`
        [Pa] and the unit's other outputs. `status` is 0 when all is well; see `ldfmu.describe_status`.

    Raises
    ------
    InputError
        For an unknown name or an impossible value. The message gives the index of a bad point.

    Examples
    --------
    >>> import ldfmu
    >>> outlet = ldfmu.dehumidifier(air_in_T="32 degC", air_in_w=0.019, sol_in_x=[0.32, 0.36, 0.40])
    >>> (1000 * outlet["air_out_w"]).round(1).tolist()  # g/kg
    [10.5, 8.5, 7.1]
    """
    return evaluate(DEHUMIDIFIER, _arguments(**locals()))


def regenerator(
    *,
    air_in_T: ArrayLike = 303.15,
    air_in_w: ArrayLike = 0.018,
    air_in_m_flow: ArrayLike = 0.55,
    sol_in_T: ArrayLike = 343.15,
    sol_in_x: ArrayLike = 0.36,
    sol_in_m_flow: ArrayLike = 1.5,
    p: ArrayLike = 101325.0,
    water_in_T: ArrayLike = 353.15,
    water_in_m_flow: ArrayLike = 0.0,
    desiccant: ArrayLike = "LiCl",
    model: ArrayLike = "entu",
    mass_transfer: ArrayLike = "varela",
    flow: ArrayLike = "counter",
    length: ArrayLike = 0.6,
    width: ArrayLike = 0.6,
    height: ArrayLike = 0.8,
    specific_area: ArrayLike = 450.0,
    ntu: ArrayLike = 0.0,
    lewis: ArrayLike = 1.0,
    water_UA: ArrayLike = 4000.0,
    **values: ArrayLike,
) -> Outputs:
    """Steady outlet states of a regenerator: the outputs of Regenerator.fmu.

    This is the contactor of `dehumidifier`, by default smaller and fed with hot solution.

    Parameters
    ----------
    air_in_T, air_in_w, air_in_m_flow : array_like
        Inlet regeneration air: temperature [K], humidity ratio [kg/kg dry air] and flow of dry air [kg/s].
    sol_in_T, sol_in_x, sol_in_m_flow : array_like
        Inlet solution, after its heater: temperature [K], mass fraction of desiccant [kg/kg solution] and
        flow [kg/s].
    water_in_T, water_in_m_flow : array_like
        Internal heating water: inlet temperature [K] and flow [kg/s].
    p, length, width, height, specific_area, water_UA : array_like
        As for `dehumidifier`: pressure [Pa], size [m], surface [m2/m3] and conductance [W/K].
    desiccant, model, mass_transfer, flow, ntu, lewis, **values : str or array_like
        As for `dehumidifier`.

    Returns
    -------
    dict
        As from `dehumidifier`. `water_removed` [kg/s] is negative where the air takes up water.

    Examples
    --------
    >>> import ldfmu
    >>> outlet = ldfmu.regenerator(sol_in_T="65 degC", sol_in_x=0.35)
    >>> round(-3600 * outlet["water_removed"], 1)  # kg/h evaporated
    45.1
    """
    return evaluate(REGENERATOR, _arguments(**locals()))


def solution_heat_exchanger(
    *,
    hot_in_T: ArrayLike = 333.15,
    hot_in_x: ArrayLike = 0.38,
    hot_in_m_flow: ArrayLike = 0.225,
    cold_in_T: ArrayLike = 305.15,
    cold_in_x: ArrayLike = 0.36,
    cold_in_m_flow: ArrayLike = 0.225,
    desiccant: ArrayLike = "LiCl",
    UA: ArrayLike = 2500.0,
    **values: ArrayLike,
) -> Outputs:
    """Steady outlets of a counter-flow exchanger between two solutions: those of SolutionHeatExchanger.fmu.

    Arguments are numbers, arrays or text, as for `dehumidifier`.

    Parameters
    ----------
    hot_in_T, hot_in_x, hot_in_m_flow : array_like
        The hot solution: inlet temperature [K], mass fraction of desiccant [kg/kg solution] and flow [kg/s].
    cold_in_T, cold_in_x, cold_in_m_flow : array_like
        The same of the cold solution.
    desiccant : str or array_like
        The desiccant's name, such as "LiCl".
    UA : array_like
        Conductance between the two streams [W/K].
    **values : array_like
        The unit has no other parameter, so any other name raises InputError with the nearest known one.

    Returns
    -------
    dict
        `hot_out_T` and `cold_out_T` [K], `Q_flow` [W] from the hot to the cold solution, and `status`.

    Examples
    --------
    >>> import ldfmu
    >>> outlet = ldfmu.solution_heat_exchanger(hot_in_T="60 degC", cold_in_T="30 degC", UA=1500.0)
    >>> round(outlet["Q_flow"] / 1000, 1)  # kW
    13.1
    """
    return evaluate(EXCHANGER, _arguments(**locals()))


def solution_properties(
    desiccant: str | float,
    T: ArrayLike,
    x: ArrayLike,
    *,
    desiccant_table: "TableLike | None" = None,
    desiccant_columns: Mapping[str, str] | None = None,
    desiccant_sheet: str | None = None,
    desiccant_encoding: str | None = None,
) -> Outputs:
    """Thermophysical properties of a desiccant solution. docs/properties.md gives sources and ranges.

    Parameters
    ----------
    desiccant : str or int
        One desiccant: its name, such as "LiCl", or its number in the FMUs' enumeration, or a case's
        `case["desiccant"]`.
    T : array_like
        Temperature [K], or text such as "25 degC".
    x : array_like
        Mass fraction of desiccant [kg/kg solution]. It is broadcast against `T`.
    desiccant_table : path or DataFrame, optional
        The table behind the desiccant "custom", which is fitted at each call. See docs/custom_desiccant.md.
    desiccant_columns, desiccant_sheet, desiccant_encoding : optional
        How to read that table, as in a case.

    Returns
    -------
    dict
        By name, each a number or an array: `vapour_pressure` [Pa], `enthalpy` [J/kg], `specific_heat`
        [J/(kg K)], `density` [kg/m3], `viscosity` [Pa s], `conductivity` [W/(m K)], `diffusivity` of water
        in the solution [m2/s], `crystallisation_temperature` [K] and `status`.

    Raises
    ------
    InputError
        For an unknown desiccant, or a state beyond its property data.

    Examples
    --------
    >>> import ldfmu
    >>> properties = ldfmu.solution_properties("LiCl", T="25 degC", x=0.35)
    >>> round(properties["vapour_pressure"]), round(properties["density"])
    (878, 1213)
    """
    how = {"desiccant_columns": desiccant_columns, "desiccant_sheet": desiccant_sheet}
    how["desiccant_encoding"] = desiccant_encoding
    given = with_custom_parameters({"desiccant": desiccant, "desiccant_table": desiccant_table} | how)
    chosen = desiccant_of(given | {"desiccant": _desiccant_number(given["desiccant"])})
    announce_compiling()
    table = DEHUMIDIFIER.by_name
    variables = {
        "T": replace(table["sol_in_T"], name="T"),
        "x": replace(table["sol_in_x"], name="x", minimum=0.0, maximum=solution.highest_input_x(chosen)),
    }
    shape, columns = _broadcast({"T": _si_array(variables["T"], T), "x": _si_array(variables["x"], x)})
    for variable, column in zip(variables.values(), columns, strict=True):
        if len(wrong := column[~((column >= variable.minimum) & (column <= variable.maximum))]):
            raise InputError(bounds_message(variable, wrong[0]))
    results = np.empty((columns.shape[1], len(solution.TABULATED)))
    solution.tabulate(chosen, columns[0], columns[1], results.reshape(-1))
    return _by_name(solution.TABULATED, results, shape)


def _desiccant_number(desiccant: str | float) -> float:
    """Return a desiccant's number, checked here since the properties give NaN for an unknown one."""
    variable = DEHUMIDIFIER.by_name["desiccant"]
    numbers = _si_array(variable, desiccant)
    if numbers.size != 1:
        raise InputError(f"desiccant has {numbers.size} values, but must be a single one")
    if numbers.item() not in range(1, len(variable.choices) + 1):
        raise InputError(bounds_message(variable, numbers.item()))
    return float(numbers.item())


def _arguments(values: Mapping[str, ArrayLike], **named: ArrayLike) -> dict[str, ArrayLike]:
    """Return a function's named arguments and its `**values` as one dictionary."""
    return {**named, **values}


def input_rows(unit: Unit, given: Mapping[str, ArrayLike]) -> tuple[list[str], tuple[int, ...], Array]:
    """Return the names of the values, their common shape, and each of them as one flat row in SI units."""
    given, settable = with_custom_parameters(given), unit.settable
    for name in given:
        if name not in settable:
            raise InputError(f"{unit.name} has no input or parameter {name!r}{suggestion(name, settable)}")
    return list(given), *_broadcast({name: _si_array(settable[name], value) for name, value in given.items()})


def evaluate(unit: Unit, given: Mapping[str, ArrayLike]) -> Outputs:
    """Return the unit's steady outputs at each point. What is not given keeps its start value."""
    announce_compiling()
    given_names, shape, columns = input_rows(unit, given)
    names = [variable.name for variable in unit.having("output")]
    inputs, outputs = (np.array(unit.references(listed), dtype=np.intp) for listed in (given_names, names))
    values, results = unit.start_values(), np.empty((columns.shape[1], len(names)))
    for point in with_bar(range(len(results)), unit.name, " points"):
        values[inputs] = columns[:, point]
        if error_code := unit.kernel_for(values)(values, protocol.INITIALISE, 0.0):
            index = tuple(map(int, np.unravel_index(point, shape)))
            raise PointError(str(unit.error(error_code, values)), index)
        results[point] = values[outputs]
    return _by_name(names, results, shape)


def _si_array(variable: Variable, value: ArrayLike) -> Array:
    """Return a value in SI units. Text is checked here; the bounds of numbers are left to the caller."""
    try:
        if quantity := split_quantity(value):
            numbers, unit = quantity
            try:
                return np.asarray(converted(variable, np.asarray(numbers, dtype=float), unit))
            except ValueError as error:
                raise ValueError(f"is a quantity in {unit}, {error}") from None
        if isinstance(value, list | tuple) and not all(type(item) in (int, float) for item in value):
            return np.array([_si_array(variable, item) for item in value])  # any may carry a unit
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            return array.astype(float)
        written = np.asarray(value, dtype=object)
        return np.array([to_si(variable, item) for item in written.flat]).reshape(written.shape)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{variable.name} {error}") from None


def _broadcast(arrays: Mapping[str, Array]) -> tuple[tuple[int, ...], Array]:
    """Return the arrays' common shape, and one flat row for each of them."""
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.shape)
        raise InputError(f"the arrays' shapes do not match: {shapes}") from None
    rows = np.array([np.broadcast_to(array, shape).ravel() for array in arrays.values()])
    return shape, rows.reshape(len(arrays), math.prod(shape))


def _by_name(names: Sequence[str], results: Array, shape: tuple[int, ...]) -> Outputs:
    outputs = {}
    for name, column in zip(names, results.T, strict=True):
        array = column.astype(int if name == "status" else float).reshape(shape)
        outputs[name] = array if shape else array.item()
    return outputs
