"""What the catalogue holds for each correlation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ldfmu.correlations.laws import BOTH_WAYS, SYMBOLS, Law, Sum
from ldfmu.properties.solution import NAMES

# How an entry's laws, in their order, give the result.
SHERWOOD = 1  # Sh = h_m d / (rho D), on the whole packing area
VOLUME_SHERWOOD = 2  # Sh_v = h_v d^2 / (rho D)
VOLUMETRIC = 3  # h_v in kg/(m3 s)
ONDA_FILMS = 4  # the air film, the solution film, the wetted area
MOLAR_FILMS = 5  # the air film, the solution film, in mol/(m2 s)
DIRECT = 6  # moisture effectiveness, then perhaps enthalpy effectiveness
LINEAR = 7  # moisture effectiveness as a Sum
SHORTFALL = 8  # 1 - moisture effectiveness
QUOTIENT = 9  # moisture effectiveness = (1 - A)/(1 - B)

# How many laws of one mode each form takes.
_LAW_COUNTS = {
    SHERWOOD: (1,),
    VOLUME_SHERWOOD: (1,),
    VOLUMETRIC: (1,),
    ONDA_FILMS: (3,),
    MOLAR_FILMS: (2,),
    DIRECT: (1, 2),
    LINEAR: (1,),
    SHORTFALL: (1,),
    QUOTIENT: (2,),
}
_RIG_FLOWS = ("m_a", "m_s", "m_w")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One mass-transfer or effectiveness correlation, with its source and its range."""

    name: str  # in its enumeration; lower case
    source: str  # authors and year, as in docs/references.md
    numbers: str = ""  # of its equations in the review of Wen and Lu (2019), if it is there
    form: int  # one of the constants above
    equations: Mapping[str, Law]  # by a label for the listing
    desiccants: tuple[str, ...]  # that it was made on; none if it is general
    flow: str  # of the rig; empty if it is general or not stated
    packing: str  # if this starts with "random", d is `packing_size` where that is given
    accuracy: str  # as stated, on its own data
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # in the units of SYMBOLS
    note: str = ""

    def __post_init__(self) -> None:
        """Reject the mistakes that the core's tables would pass over in silence."""
        if self.name != self.name.casefold():
            raise ValueError(f"the correlation {self.name} needs a name in lower case")
        symbols = {*self.ranges, *(symbol for law in self.equations.values() for symbol in law.symbols)}
        modes = {mode for law in self.equations.values() for mode in law.modes}
        for what, used, known in (
            ("symbol", symbols, SYMBOLS),
            ("mode", modes, BOTH_WAYS),
            ("desiccant", set(self.desiccants), NAMES),
        ):
            if unknown := sorted(used.difference(known)):
                raise ValueError(f"the correlation {self.name} has the unknown {what} {unknown[0]}")
        for mode in modes if self.selectable else ():
            if (count := len(self.laws(mode))) not in _LAW_COUNTS[self.form]:
                raise ValueError(
                    f"the form of the correlation {self.name} cannot use {count} laws for {mode}"
                )
        if any(isinstance(law, Sum) != (self.form == LINEAR) for law in self.equations.values()):
            raise ValueError(f"the correlation {self.name} must use Sum if, and only if, its form is LINEAR")

    def laws(self, mode: str) -> list[Law]:
        return [law for law in self.equations.values() if mode in law.modes]

    @property
    def selectable(self) -> bool:
        return any(law.modes and not law.withheld for law in self.equations.values())

    @property
    def symbols(self) -> set[str]:
        """The groups that a simulation evaluates."""
        used = (law for law in self.equations.values() if law.modes and not law.withheld)
        return {symbol for law in used for symbol in law.symbols}

    @property
    def checked_ranges(self) -> dict[str, tuple[float, float]]:
        """The ranges that are checked. Flows in kg/s bind only equations that are written in them."""
        return {
            name: span for name, span in self.ranges.items() if name not in _RIG_FLOWS or name in self.symbols
        }


def entries_among(values: Iterable[object]) -> tuple[Entry, ...]:
    """Return the entries among these values, alone or in tuples, in their order."""
    items = [item for value in values for item in (value if isinstance(value, tuple) else (value,))]
    entries = tuple(item for item in items if isinstance(item, Entry))
    names = [entry.name for entry in entries]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"two correlations have the name {repeated[0]}")
    return entries
