"""The one shape that the review's equations share: a constant times powers and exponentials of groups."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from ldfmu.core.jit import Array, core
from ldfmu.errors import InputError

DRYING, REGENERATING = "dehumidification", "regeneration"
BOTH_WAYS = (DRYING, REGENERATING)


class Groups(NamedTuple):
    """All that the equations and their ranges are written in, at the inlets. NaN where it is not known."""

    m_a: Annotated[float, "kg/s", "air flow"]
    m_s: Annotated[float, "kg/s", "solution flow"]
    m_w: Annotated[float, "kg/s", "cooling or heating water flow"]
    G_a: Annotated[float, "kg/(m2 s)", "air flow over the face area"]
    G_s: Annotated[float, "kg/(m2 s)", "solution flow over the plan area"]
    V_a: Annotated[float, "m/s", "superficial air velocity"]
    V_ea: Annotated[
        float, "m/s", "effective air velocity: V_a / (void fraction x sine of the corrugation angle)"
    ]
    V_es: Annotated[
        float, "m/s", "effective solution velocity: the superficial one / (hold-up x the same sine)"
    ]
    t_a: Annotated[float, "degC", "air temperature"]
    t_s: Annotated[float, "degC", "solution temperature"]
    t_w: Annotated[float, "degC", "cooling or heating water temperature"]
    w_a: Annotated[float, "g/kg", "air humidity ratio"]
    W_a: Annotated[float, "kg/kg", "air humidity ratio"]
    W_e: Annotated[float, "kg/kg", "humidity ratio in equilibrium with the solution"]
    x: Annotated[float, "", "mass fraction of desiccant"]
    X: Annotated[float, "%", "mass fraction of desiccant"]
    water: Annotated[float, "", "1 - x"]
    depression: Annotated[float, "", "1 - the solution's vapour pressure over that of water"]
    rho_a: Annotated[float, "kg/m3", "air density"]
    a: Annotated[float, "m2/m3", "specific area"]
    aZ: Annotated[float, "", "a x the length of the air's path"]
    ad: Annotated[
        float, "", "a x d; d is 4 x void fraction / a, or for random packing `packing_size` if given"
    ]
    dh: Annotated[float, "kJ/kg", "air enthalpy less that in equilibrium with the solution"]
    dw: Annotated[float, "g/kg", "air humidity ratio less that in equilibrium with the solution"]
    m_ratio: Annotated[float, "", "m_s / m_a"]
    G_ratio: Annotated[float, "", "G_s / G_a"]
    t_ratio: Annotated[float, "", "t_a / t_s"]
    h_ratio: Annotated[float, "", "air enthalpy over that in equilibrium with the solution"]
    w_ratio: Annotated[float, "", "W_a / W_e"]
    x_ratio: Annotated[float, "", "x over the fraction that would be in equilibrium with the air at t_s"]
    sigma_ratio: Annotated[float, "", "the solution's surface tension over `critical_surface_tension`"]
    G_ratio_sigma: Annotated[float, "", "G_ratio to the power of sigma_ratio"]
    aZ_sigma: Annotated[float, "", "aZ to the power of sigma_ratio"]
    Re_a: Annotated[float, "", "Reynolds number of the air, from G_a and d"]
    Re_s: Annotated[float, "", "Reynolds number of the solution, from G_s and d"]
    Re_column: Annotated[float, "", "Reynolds number of the air, from G_a and `column_diameter`"]
    Sc_a: Annotated[float, "", "Schmidt number of the air"]
    Sc_s: Annotated[float, "", "Schmidt number of the solution"]
    Re_G: Annotated[float, "", "Reynolds number of the air, from G_a and 1/a"]
    Re_L: Annotated[float, "", "Reynolds number of the solution, from G_s and 1/a"]
    Fr_L: Annotated[float, "", "Froude number of the solution, from G_s and 1/a"]
    We_L: Annotated[float, "", "Weber number of the solution, from G_s and 1/a"]
    Nu: Annotated[float, "", "the parameter `nusselt`, on d"]
    Le_n: Annotated[float, "", "thermal over mass diffusivity of the air, to the power of `analogy_exponent`"]
    c0: Annotated[float, "", "the parameter `liu_c0`"]
    c1: Annotated[float, "", "the parameter `liu_c1`"]


GROUPS = len(Groups._fields)
# The unit and the meaning of each group.
SYMBOLS = {name: kind.__metadata__ for name, kind in Groups.__annotations__.items()}
# A power's base is held above this, so that air at or below 0 degC gives a finite result.
_MIN_BASE = 1e-12
_LARGEST_LOGARITHM = 200.0


@core
def log_of(row: Array, groups: Array) -> float:
    """Return the logarithm of the law that is stored in `row`, or NaN if it uses an unknown group."""
    total = row[0]
    for i in range(GROUPS):
        power, rate, group = row[1 + i], row[1 + GROUPS + i], groups[i]
        if power != 0.0:
            total += power * math.log(_MIN_BASE if group < _MIN_BASE else group)
        if rate != 0.0:
            total += rate * group
    return _LARGEST_LOGARITHM if total > _LARGEST_LOGARITHM else total


def _power_text(number: float) -> str:
    third = Fraction(number).limit_denominator(3)
    return f"({third})" if third.denominator == 3 and float(third) == number else f"{number:g}"


@dataclass(frozen=True)
class Law:
    """One printed equation: gives = constant * product(group^power) * exp(sum(rate * group)).

    Call it with its groups by name, in the units of SYMBOLS.
    """

    gives: str
    constant: float
    powers: Mapping[str, float]
    rates: Mapping[str, float] = field(default_factory=dict)  # each group's factor inside exp()
    modes: tuple[str, ...] = (DRYING,)  # that it is used for
    withheld: str = ""  # why no simulation may use it, to follow "it"

    @property
    def symbols(self) -> list[str]:
        return [*self.powers, *self.rates]

    def row(self) -> list[float]:
        exponents = (part.get(name, 0.0) for part in (self.powers, self.rates) for name in Groups._fields)
        return [math.log(self.constant), *exponents]

    def _log(self, groups: Mapping[str, float]) -> float:
        if set(groups) != set(self.symbols):
            raise InputError(f"{self} takes {', '.join(self.symbols)}")
        for name in self.powers:
            if not groups[name] > 0.0:
                raise InputError(f"{self} needs {name} above 0, not {groups[name]:g}")
        return log_of(np.array(self.row()), np.array([groups.get(name, 0.0) for name in Groups._fields]))

    def __call__(self, **groups: float) -> float:
        return math.exp(self._log(groups))

    def _sum(self) -> str:
        return " + ".join(f"{rate:g} {name}" for name, rate in self.rates.items()).replace("+ -", "- ")

    def __str__(self) -> str:
        factors = [f"{self.constant:g}"] * (self.constant != 1.0)
        factors += [name if n == 1 else f"{name}^{_power_text(n)}" for name, n in self.powers.items()]
        factors += [f"exp({self._sum()})"] * bool(self.rates)
        return f"{self.gives} = {' '.join(factors)}"


class Sum(Law):
    """An equation that is linear in its groups, whose factors are `rates`."""

    def row(self) -> list[float]:
        return [self.constant, *super().row()[1:]]

    def __call__(self, **groups: float) -> float:
        return float(self._log(groups))

    def __str__(self) -> str:
        return f"{self.gives} = {self.constant:g} + {self._sum()}"
