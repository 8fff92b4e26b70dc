"""The table behind `desiccant = "custom"`: read, checked and fitted. See docs/custom_desiccant.md."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ldfmu.case.tables import DESICCANT_KEYS, checked_entry
from ldfmu.core.jit import Array
from ldfmu.errors import InputError
from ldfmu.progress import log
from ldfmu.properties import water
from ldfmu.properties.custom_data import ESTIMATED, Custom, coefficients_of
from ldfmu.properties.custom_fit import LEAST_T_SPAN, Series, fit_desiccant, fitted_values
from ldfmu.tables.advice import usual_values
from ldfmu.tables.csv_table import read_table
from ldfmu.tables.headings import Column
from ldfmu.tables.messages import Flag, first_few, with_all_flags
from ldfmu.tables.sources import TableLike, source_of
from ldfmu.tables.table import Table
from ldfmu.units import definitions as units
from ldfmu.variables.custom_desiccant import parameters_of

MAX_ROWS = 10_000
ACTIVITY, LINE = "water_activity", "crystallisation_temperature"
_REQUIRED = ("density", "specific_heat", "viscosity")
_MIN_VALUES, _MIN_CONCENTRATIONS, _MIN_X_SPAN = 6, 3, 0.03  # of the activity
_COLDEST_OF_USE = 243.15  # K; a crystallisation line is fitted where it can matter
_ACTIVITY_SCATTER = 0.03  # absolute: a small pressure is measured less exactly, as a share of itself
_MIN_REACH = 0.75  # of the highest x, for the other properties that are required


class _Quantity(NamedTuple):
    aliases: tuple[str, ...]
    units: tuple[str, ...]  # the first is SI, and is meant where the heading has none
    low: float  # in SI: wide enough for any aqueous desiccant, and narrow enough to catch a wrong unit
    high: float
    largest_miss: float = 0.0  # of the fit, beyond which a row is refused: relative, or for the line in K


_TEMPERATURES = ("K", "degC", "degF")
_QUANTITIES = {
    "T": _Quantity(("temperature", "temp", "\u03b8"), _TEMPERATURES, 230.0, 480.0),
    "x": _Quantity(
        ("concentration", "conc", "mass fraction", "weight fraction", "mass", "wt", "w", "\u03be"),
        ("kg/kg", "fraction", "%", "wt%"),
        0.0,
        1.0,
    ),
    "vapour_pressure": _Quantity(
        ("vapor pressure", "water vapour pressure", "water vapor pressure", "p", "p_v", "p_vap"),
        ("Pa", "hPa", "mbar", "kPa", "MPa", "bar", "atm", "mmHg", "Torr", "inHg", "psi", "psia"),
        1e-3,
        2e6,
    ),
    # Good measurements of pure water's own pressure come out up to 5 % high.
    ACTIVITY: _Quantity(("activity", "a_w", "ERH", "equilibrium RH"), ("fraction", "%"), 0.002, 1.06, 0.1),
    "density": _Quantity(
        ("rho", "\u03c1"), ("kg/m3", "g/cm3", "g/mL", "kg/L", "lb/ft3"), 700.0, 2600.0, 0.05
    ),
    "specific_heat": _Quantity(
        ("cp", "heat capacity", "specific heat capacity"),
        ("J/(kg K)", "kJ/(kg K)", "J/(g K)", "Btu/(lb degF)"),
        900.0,
        5000.0,
        0.1,
    ),
    "viscosity": _Quantity(
        ("dynamic viscosity", "mu", "eta", "\u03bc", "\u03b7"), ("Pa s", "mPa s", "cP"), 1e-4, 5.0, 0.4
    ),
    "conductivity": _Quantity(
        ("thermal conductivity", "lambda", "\u03bb"),
        ("W/(m K)", "mW/(m K)", "Btu/(h ft degF)"),
        0.05,
        1.0,
        0.25,
    ),
    "diffusivity": _Quantity(("diffusion coefficient",), ("m2/s", "cm2/s"), 1e-13, 1e-7, 1.0),
    LINE: _Quantity(
        (
            *("crystallization temperature", "crystallisation point", "crystallization point", "T_cryst"),
            *("freezing point", "freezing temperature"),
        ),
        _TEMPERATURES,
        150.0,
        550.0,
        20.0,
    ),
}
_NEEDED = (("T",), ("x",), ("vapour_pressure", ACTIVITY), *((name,) for name in _REQUIRED))
# Narrower than what is possible, where that would leave the unit open. It only decides what is suggested.
_USUAL = {
    "T": (270.0, 480.0),
    "x": (0.05, 1.0),
    ACTIVITY: (0.02, 1.06),
    "viscosity": (5e-4, 2.0),
    LINE: (200.0, 480.0),
}


def _column(name: str, quantity: _Quantity) -> Column:
    fitting_units = usual_values(*_USUAL.get(name, (quantity.low, quantity.high)), quantity.units)
    return Column(
        quantity.aliases,
        quantity.units,
        # Which unit a vapour pressure fits depends on the temperatures beside it.
        fitting_units=(lambda cells: [""] * bool(fitting_units(cells)))
        if name == "vapour_pressure"
        else fitting_units,
        words="the mass fraction of desiccant (not its mole fraction)" * (name == "x"),
    )


_COLUMNS = {name: _column(name, quantity) for name, quantity in _QUANTITIES.items()}
# The rest of what `solution_properties` gives. An enthalpy has its own datum, and follows from the others.
_COLUMNS |= {"enthalpy": Column(any_remark=True), "status": Column()}


class Miss(NamedTuple):
    """How far the fit is from one property's values: in %, or for the crystallisation line in K."""

    name: str
    values: int  # how many
    mean: float
    largest: float
    line: int  # of the largest
    unit: str


@dataclass(frozen=True, eq=False)
class DesiccantTable:
    """A user's table of a desiccant's properties, with the desiccant that was fitted to it."""

    path: str
    data: dict[str, Series]  # a vapour pressure is held as an activity
    desiccant: Custom

    def differences(self, name: str) -> tuple[Series, Array]:
        """Return the values that were fitted, and the fit less each: relative, or for the line in K."""
        series = self.data[name]
        fitted = fitted_values(self.desiccant, name, series.T, series.x)
        return series, fitted - series.values if name == LINE else fitted / series.values - 1.0

    @property
    def misses(self) -> list[Miss]:
        found = []
        for name in self.data:
            series, differences = self.differences(name)
            sizes, unit = (abs(differences), "K") if name == LINE else (units.PERCENT * abs(differences), "%")
            found.append(
                Miss(name, len(sizes), sizes.mean(), sizes.max(), series.lines[sizes.argmax()], unit)
            )
        return found


def table_parameters(table: DesiccantTable) -> dict[str, float]:
    """Return the `custom_*` parameters that a table decides."""
    return {
        n: v for n, v in parameters_of(table.desiccant).items() if n not in ("desiccant", "custom_molar_mass")
    }


def with_custom_parameters(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return a function's arguments, with `desiccant_table` or a case's custom desiccant as parameters."""
    rest = {name: value for name, value in given.items() if name not in ("desiccant_table", *DESICCANT_KEYS)}
    desiccant = given.get("desiccant")
    how = {key: checked_entry(key, given[key]) for key in DESICCANT_KEYS if given.get(key) is not None}
    if given.get("desiccant_table") is None:
        refuse_keys_without_table(how)
        return parameters_of(desiccant) | rest if isinstance(desiccant, Custom) else rest
    if desiccant is not None and str(desiccant).strip().casefold() != "custom":
        raise InputError(f'desiccant_table goes with desiccant="custom", not with {desiccant!r}')
    return rest | {"desiccant": "custom"} | table_parameters(read_desiccant(given["desiccant_table"], how))


def refuse_keys_without_table(how: Mapping[str, Any]) -> None:
    """Raise InputError if any of DESICCANT_KEYS is given, for a caller that has no desiccant_table."""
    for key in how:
        raise InputError(f"{key} says how to read desiccant_table, and must be given together with it")


def in_words(name: str) -> str:
    return name.replace("_", " ")


def _as_key(flag: Flag) -> str:
    """Return the line of a case that does for this table what the flag does for weather."""
    value = json.dumps(flag.shown_value, ensure_ascii=False)
    return (
        f'desiccant_columns."{flag.name}" = {value}'
        if flag.option == "column"
        else f"desiccant_sheet = {value}"
    )


def read_desiccant(given: TableLike, how: Mapping[str, Any] | None = None) -> DesiccantTable:
    """Fit the table, and say how well. Raises InputError, with the rows and what to add or mend.

    `how` holds the checked values of any of DESICCANT_KEYS.
    """
    source = source_of(given, "the desiccant's DataFrame").with_keys(how or {}, "desiccant")
    source = replace(source, encoding_option='desiccant_encoding = "NAME"')

    def read(flags: Sequence[Flag]) -> tuple[Table, dict[str, Series]]:
        table = read_table(source.with_flags(flags), _COLUMNS, max_rows=MAX_ROWS, needed=_NEEDED)
        return table, _series_of(table)

    table, data = with_all_flags(read, _as_key)
    used = {name: _unit_of(table, name) for name in _QUANTITIES if name in table}
    table.announce(used)
    _refuse_thin_activity(table.path, data[ACTIVITY])
    _refuse_rising_activity(table.path, data[ACTIVITY])
    _refuse_thin_properties(table.path, data)
    if (line := _solute_branch(data.pop(LINE, None))) is not None:
        data[LINE] = line
    fitted = DesiccantTable(table.path, data, fit_desiccant(data))
    _refuse_stray_rows(fitted)
    errors = [f"{in_words(m.name)} {m.mean:.1f} ({m.largest:.1f}) {m.unit}" for m in fitted.misses]
    log.warning("%s: the fit's mean (and largest) errors are: %s.", table.path, ", ".join(errors))
    log.warning("%s: %s", table.path, " ".join(limits_in_words(fitted.desiccant)))
    return fitted


def has_line(desiccant: float) -> bool:
    """Return whether the table said where a custom desiccant's solute comes out."""
    return coefficients_of(desiccant).crystallisation_x.k2 > 0.0


def limits_in_words(desiccant: float) -> list[str]:
    """Return where a custom desiccant's data end, and what was estimated for lack of any."""
    c = coefficients_of(desiccant)
    coldest, hottest = (units.from_si(T, "degC") for T in (c.lowest_T, c.highest_T))
    found = [
        f"The desiccant's vapour pressure is known for x = {c.lowest_x:.3g} to {c.highest_x:.3g} and "
        f"{coldest:.0f} to {hottest:.0f} degC; beyond that its properties are extrapolated."
    ]
    if not has_line(desiccant):
        found.append(
            f"Its table has no crystallisation line, so its highest concentration, x = {c.highest_x:.3g}, is "
            "the limit. Margins from crystallisation count ice alone, and do not show that it stays liquid."
        )
    elif (last := max(c.crystallisation_x)) < c.highest_x - 0.005:
        found.append(f"Its crystallisation line is extrapolated above x = {last:.3g}.")
    lacking = [name for name, bit in ESTIMATED.items() if int(c.estimated) & bit]
    guesses = [
        f"the change of {in_words(name.removesuffix(' by T'))} with temperature" if " by T" in name else name
        for name in lacking
    ]
    return [
        *found,
        f"Estimated for lack of data: {', '.join([*guesses, 'the freezing point of weak solution'])}.",
    ]


def _lines(lines: Any) -> str:
    return f"line{'s' * (len(lines) > 1)} {first_few(lines, 10)}"


def _unit_of(table: Table, name: str) -> str:
    return table.unit(name) or _QUANTITIES[name].units[0]


def _column_in_si(table: Table, name: str) -> Array:
    """Return a column in SI units, with NaN for blanks. Refuses values that no aqueous desiccant has."""
    quantity, lines = _QUANTITIES[name], np.array(table.lines)
    if name not in table:
        return np.full(len(lines), np.nan)
    unit = _unit_of(table, name)
    written = table.numbers(name, allow_missing=True)
    values = units.to_si(written, unit)
    where = f"column {table.heading(name)!r}"
    if (wrong := (values < quantity.low) | (values > quantity.high)).any():
        low, high = (units.from_si(bound, unit) for bound in (quantity.low, quantity.high))
        cause = (
            f"{table.path}, {_lines(lines[wrong])}, {where}: {written[wrong][0]:g} must be from {low:.4g} to "
            f"{high:.4g} {unit}. Mend it, or put its unit in the heading"
        )
        raise table.unit_doubt(name, cause)
    # These are possible numbers in the unit, but far likelier in another.
    slip = {"viscosity": not table.unit(name), "x": "%" in unit, ACTIVITY: "%" in unit}.get(name)
    if slip and (fitting := table.fitting_units(name)) and unit not in fitting:
        raise table.unit_doubt(name, f"{table.path}, {where}: the values are unlikely in {unit}")
    return values


def _series_of(table: Table) -> dict[str, Series]:
    columns, lines = {name: _column_in_si(table, name) for name in _QUANTITIES}, np.array(table.lines)
    T, x, pressure = columns.pop("T"), columns.pop("x"), columns.pop("vapour_pressure")
    for name, values in (("vapour_pressure", pressure), *columns.items()):
        for needed, state in (("x", x), ("T", T))[: 1 if name == LINE else 2]:
            if (blank := np.isnan(state) & ~np.isnan(values)).any():
                raise InputError(
                    f"{table.path}, {_lines(lines[blank])}: {name} needs its {needed}; fill that in"
                )
    activity = pressure / [water.vapour_pressure(each) if each > 0.0 else np.nan for each in T]
    possible = _QUANTITIES[ACTIVITY]
    for wrong, fault in (
        (activity > possible.high, "is above that of pure water"),
        # No table is of such strong solutions alone, but kPa read as Pa would look so.
        (
            (activity < possible.low) | (activity < 0.02 * (not (activity > 0.02).any())),
            "is too low for a solution",
        ),
        (
            abs(activity / columns[ACTIVITY] - 1.0) > possible.largest_miss,
            "contradicts the row's water activity",
        ),
    ):
        if wrong.any():
            cause = (
                f"{table.path}, {_lines(lines[wrong])}: the vapour pressure {fault}. Check it, and the units "
                f"in the headings {table.heading('vapour_pressure')!r} and {table.heading('T')!r}"
            )
            raise table.unit_doubt("vapour_pressure", cause, _pressure_units(table, activity))
    columns[ACTIVITY] = np.where(np.isnan(activity), columns[ACTIVITY], activity)
    data = {name: Series(*(c[~np.isnan(v)] for c in (T, x, v, lines))) for name, v in columns.items()}
    return {name: s for name, s in data.items() if s.concentrations or name in (ACTIVITY, *_REQUIRED)}


def _pressure_units(table: Table, activity: Array) -> list[str]:
    """Return the units in which the vapour pressures are those of a desiccant, the likeliest first."""
    if table.unit("vapour_pressure"):  # a stated unit that is wrong is for the user to mend
        return []
    highest = {
        unit: np.nanmax(activity) * units.to_si(1.0, unit) for unit in _QUANTITIES["vapour_pressure"].units
    }
    return sorted(
        (unit for unit in highest if 0.15 < highest[unit] <= 1.06), key=lambda unit: abs(highest[unit] - 0.7)
    )


def _held(series: Series) -> str:
    if not len(series.x):
        return "no value"
    count = f"{len(series.x)} value{'s' * (len(series.x) > 1)}"
    return f"{count} at x = {series.x.min():.3g} to {series.x.max():.3g} ({_lines(series.lines)})"


def _refuse_thin_activity(path: str, series: Series) -> None:
    held = f"{path}: the vapour pressure or water activity has {_held(series)}"
    if len(series.x) and series.x.max() < 0.05:
        raise InputError(f"{held}, which is almost water; is x a fraction, though its heading says percent?")
    if (pure := series.x > 0.995).any():
        raise InputError(
            f"{path}, {_lines(series.lines[pure])}: above x = 0.995, leave the vapour pressure blank"
        )
    T, x = series.T[series.x > 0.0], series.x[series.x > 0.0]
    if len(x) < _MIN_VALUES or series.concentrations < _MIN_CONCENTRATIONS or np.ptp(x) < _MIN_X_SPAN - 1e-9:
        raise InputError(
            f"{held}, which is too few. Add rows, to at least {_MIN_VALUES} values at "
            f"{_MIN_CONCENTRATIONS} concentrations that span {_MIN_X_SPAN:g} or more, each at a cool and "
            "at a hot temperature"
        )
    # Temperatures that follow the concentration, as on a boiling curve, cannot tell the two apart.
    if np.ptp(T) < LEAST_T_SPAN or np.ptp(T - np.polynomial.Polynomial.fit(x, T, 2)(x)) < 0.6 * LEAST_T_SPAN:
        raise InputError(
            f"{held}, but none of its concentrations at temperatures {LEAST_T_SPAN:g} K apart. "
            "Regeneration and the heat of dilution need that: add rows for the same x at another "
            "temperature, such as 25 and 70 degC"
        )


def _refuse_rising_activity(path: str, series: Series) -> None:
    advice = "it must fall. Mend or remove those rows; x is the mass fraction of desiccant, not of water"
    T, x, activity, lines = (column[np.argsort(series.x, kind="stable")] for column in series)
    terms = np.column_stack([np.ones(len(x)), x, 1.0 / T])
    if np.linalg.lstsq(terms, np.log(activity))[0][1] > -0.05:
        raise InputError(
            f"{path}, {_lines(series.lines)}: the water activity does not fall as x rises, but {advice}"
        )
    for row in range(len(x)):
        # By more than a measurement's scatter, and at much the same temperature.
        minimum = max(1.06 * activity[row], activity[row] + _ACTIVITY_SCATTER)
        higher = (x > x[row] + 0.002) & (abs(T - T[row]) < 2.0) & (activity > minimum)
        if higher.any():
            other = higher.argmax()
            raise InputError(
                f"{path}, {_lines([lines[row], lines[other]])}: the water activity rises from "
                f"{activity[row]:.3f} to {activity[other]:.3f} as x goes from {x[row]:.3g} to "
                f"{x[other]:.3g}, but {advice}"
            )


def _refuse_thin_properties(path: str, data: dict[str, Series]) -> None:
    highest_x = data[ACTIVITY].x.max()
    for name in _REQUIRED:
        if data[name].concentrations < 2 or data[name].x.max() < _MIN_REACH * highest_x:
            raise InputError(
                f"{path}: {name} has {_held(data[name])}, which is too few. Add values for two "
                f"concentrations or more, one of them near x = {highest_x:.3g}"
            )
    if LINE in data and data[LINE].concentrations < 2:
        raise InputError(
            f"{path}: {LINE} has {_held(data[LINE])}, which makes no line. Add it for another "
            "concentration, or leave it out and end the table at the strongest solution that stays liquid"
        )


def _solute_branch(line: Series | None) -> Series | None:
    """Return a crystallisation line from its lowest point on, if it rises. Before that, ice comes out."""
    if line is None:
        return None
    coldest = line.x[line.values == line.values.min()].max()
    for kept in ((line.x >= coldest) & (line.values > _COLDEST_OF_USE), line.x >= coldest):
        if (branch := Series(*(column[kept] for column in line))).concentrations > 1:
            return branch
    return None


def _refuse_stray_rows(fitted: DesiccantTable) -> None:
    for name in fitted.data:
        series, differences = fitted.differences(name)
        sizes = np.nan_to_num(abs(differences), nan=np.inf)
        if name == ACTIVITY:
            sizes[sizes * series.values < _ACTIVITY_SCATTER] = 0.0
        worst = np.argsort(-sizes)[: np.count_nonzero(sizes > _QUANTITIES[name].largest_miss)]
        if len(worst):
            size = f"{sizes.max():.0f} K" if name == LINE else f"{units.PERCENT * sizes.max():.0f} %"
            raise InputError(
                f"{fitted.path}, {_lines(series.lines[worst])}: the {in_words(name)} is up to {size} from "
                f"any smooth, physical curve through the rows and pure water. Mend or remove line "
                f"{series.lines[worst[0]]} first, and check the unit in the heading"
            )
