"""The contactors that a table of points is rated on or fitted to."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ldfmu.api.components import PointError, evaluate
from ldfmu.case.reading import Case, CaseLike, load_case
from ldfmu.case.tables import DESICCANT_KEYS
from ldfmu.contactors.design import Design
from ldfmu.contactors.streams import Inlets, inlets_of
from ldfmu.core.jit import Array
from ldfmu.correlations.laws import BOTH_WAYS
from ldfmu.errors import InputError, suggestion
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR, design_in
from ldfmu.rig.points import Mask, Points, joined, read_points
from ldfmu.tables.sources import Source
from ldfmu.variables.custom_desiccant import PARAMETERS, desiccant_of
from ldfmu.variables.measures import to_si
from ldfmu.variables.unit import Unit

Parameters = Mapping[str, float | str]  # of a contactor: numbers in SI units, or text as in a case file

_PARAMETERS = {variable.name: variable for variable in DEHUMIDIFIER.having("parameter")}
# Both contactors share these keys of a case.
_OF_DESICCANT = ("desiccant", "desiccant_table", *DESICCANT_KEYS, *PARAMETERS)


@dataclass(frozen=True)
class Rig:
    """One contactor, and the points that it runs at."""

    mode: str  # "dehumidification" or "regeneration"
    unit: Unit
    given: dict[str, float]  # the parameters that were set, by the unit's names
    points: Points

    def __getitem__(self, name: str) -> float:
        """Return a parameter in SI units: as given, or else the unit's start value."""
        if name == "desiccant":
            return desiccant_of(self.given)
        return self.given.get(name, self.unit.by_name[name].start or 0.0)

    def __str__(self) -> str:
        desiccant, flow = (self.choice(name) for name in ("desiccant", "flow"))
        points = f"{len(self.points)} point{'s' * (len(self.points) != 1)}"
        default = "" if self.given.keys() >= set(self.size_names) else " (by default, where not given)"
        surface = "a finned coil" if self.is_coil else f"{self['specific_area']:g} m2/m3"
        if not self.is_coil and "specific_area" not in self.given:
            surface += " (the default specific_area)"
        return (
            f"{self.mode.capitalize()}, {points}: {desiccant}, {flow}-flow, {self.size}{default}, {surface}"
        )

    @property
    def is_coil(self) -> bool:
        return self.choice("model") == "finned_coil"

    @property
    def size_names(self) -> tuple[str, str, str]:
        """Return the parameters that give the contactor's size."""
        return ("rows" if self.is_coil else "length", "width", "height")

    @property
    def size(self) -> str:
        """Return the size in words, such as "0.8 x 0.8 x 1.2 m"."""
        first, width, height = (f"{self[name]:g}" for name in self.size_names)
        return f"{first} {'rows of' if self.is_coil else 'x'} {width} x {height} m"

    def choice(self, name: str) -> str:
        """Return the word that an enumerated parameter stands for, such as "cross" for `flow`."""
        return _PARAMETERS[name].choices[int(self[name]) - 1]

    def case_key(self, name: str) -> str:
        """Return a parameter's key in a case."""
        return name if name in _OF_DESICCANT else f"{self.unit.name.lower()}_{name}"

    def with_parameters(self, changes: Parameters) -> "Rig":
        return replace(self, given=self.given | _parameters_in_si(changes))

    def at_rows(self, rows: Mask) -> "Rig":
        return replace(self, points=self.points.subset(rows))

    @property
    def design(self) -> Design:
        return design_in(self.unit.start_values(self.given))

    def arguments(self) -> Iterator[tuple[Design, Inlets]]:
        """Yield the arguments of the core's contactor functions at each point."""
        design, desiccant = self.design, self["desiccant"]
        for row in self.points.inlet_states.tolist():
            yield design, inlets_of(desiccant, dict(zip(self.points.inlets, row, strict=True)))

    def outlets(self, **parameters: Array) -> dict[str, Array]:
        """Return the unit's outputs by name, with one value for each point, as each of `parameters` has."""
        try:
            return evaluate(self.unit, self.given | self.points.inlets | parameters)
        except PointError as error:
            place = self.points.places(np.arange(len(self.points)) == error.index)
            raise InputError(f"{place}: {error.cause}") from None


def _parameters_in_si(parameters: Parameters) -> dict[str, float]:
    values = {}
    for name, written in parameters.items():
        if name not in _PARAMETERS:
            raise InputError(f"a contactor has no parameter {name!r}{suggestion(name, _PARAMETERS)}")
        try:
            values[name] = to_si(_PARAMETERS[name], written)
        except ValueError as error:
            raise InputError(f"{name} {error}") from None
    return values


def read_rigs(
    path: str | os.PathLike[str] | list[Source],
    case: CaseLike,
    parameters: Parameters | None,
    where: Mapping[str, str] | None,
    max_rows: int,
    also_needed: Sequence[Sequence[str]] = (),
    *,
    data_sheet: bool = False,
) -> tuple[Case, list[Rig]]:
    """Read the points. Those that dry air go to the case's dehumidifier, the rest to its regenerator.

    With `data_sheet`, a single table of one row may lack figures of the solution.
    """
    given = dict(parameters or {})
    case = load_case(case).changed({name: given.pop(name) for name in _OF_DESICCANT if name in given})
    shared = _parameters_in_si(given)
    tables = path if isinstance(path, list) else [path]
    data_sheet = data_sheet and len(tables) == 1
    points = joined(
        [
            read_points(t, case["desiccant"], where, max_rows, also_needed, data_sheet=data_sheet)
            for t in tables
        ]
    )
    if len(points) > max_rows:
        raise InputError(f"{points.path}: together, more than the limit of {max_rows:,} rows")
    rigs = []
    for mode, unit in zip(BOTH_WAYS, (DEHUMIDIFIER, REGENERATOR), strict=True):
        rig = Rig(mode, unit, {}, points.subset(points.regenerating == (unit is REGENERATOR)))
        keys = {name: rig.case_key(name) for name in _PARAMETERS}
        from_case = {name: case[key] for name, key in keys.items() if key in case.given}
        if len(rig.points):
            rigs.append(replace(rig, given=from_case | shared))
    return case, rigs
