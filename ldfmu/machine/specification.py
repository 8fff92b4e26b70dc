"""A machine's parameters and inputs while it is sized: what is given stays, and the rest is filled in."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field

from ldfmu.errors import InputError
from ldfmu.variables.custom_desiccant import desiccant_of
from ldfmu.variables.unit import Unit


@dataclass(frozen=True)
class Specification:
    """`specification[name]` is the given value, or else the unit's default."""

    unit: Unit
    given: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> float:
        if name == "desiccant":
            return desiccant_of(self.given)
        return self.given[name] if name in self.given else self.default(name)

    def get(self, name: str, otherwise: float) -> float:
        """Return the value, or `otherwise` if it is not given and the unit has no such variable."""
        return self[name] if name in self.given or name in self.unit.settable else otherwise

    def default(self, name: str) -> float:
        return float(self.unit.settable[name].start or 0.0)

    def chosen(self, name: str) -> str:
        """Return the name of the choice that an enumeration holds."""
        return self.unit.settable[name].choices[int(self[name]) - 1]

    def with_defaults(self, values: Mapping[str, float]) -> "Specification":
        """Return a copy that has these values wherever none is given."""
        return dataclasses.replace(self, given={**values, **self.given})

    def with_size(self, name: str, size: float) -> "Specification":
        """Return a copy with a size that follows from the air flow, to three digits, unless it is given."""
        variable = self.unit.settable[name]
        if name not in self.given and size > variable.maximum:
            raise InputError(
                f"air_in_m_flow is {self['air_in_m_flow']:g} kg/s, which is more than one unit can be sized "
                f'for ({name} would pass its limit); if it is a volume flow, write its unit, as in "2000 cfm"'
            )
        # In two stages, so that the same case in other units does not fall on the other side of a tie.
        rounded = float(f"{float(f'{size:.6g}'):.3g}")
        return self.with_defaults({name: max(rounded, variable.minimum)})
