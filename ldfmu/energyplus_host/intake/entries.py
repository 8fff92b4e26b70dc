"""A model between two versions: objects with named fields, and the record of what was done to them."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ldfmu.energyplus_host.engine import Version, dotted
from ldfmu.energyplus_host.intake.idf import IdfObject, Layout, Spec, default_of, number_in
from ldfmu.errors import InputError

_NAMES_SHOWN = 3


@dataclass
class Cell:
    text: str | None  # None beyond the last field that was written
    label: str = ""
    spec: Spec = field(default_factory=dict)  # in the model's own version
    default: str = ""  # likewise
    required: bool = False  # likewise

    @property
    def value(self) -> str:
        return self.text or self.default


@dataclass(eq=False)
class Entry:
    kind: str
    cells: dict[str, Cell]
    repeated: list[tuple[str, Cell]] = field(default_factory=list)
    original: IdfObject | None = None

    @classmethod
    def read(cls, written: IdfObject, layout: Layout) -> "Entry":
        def cell(name: str, spec: Spec, text: str | None) -> Cell:
            return Cell(text, layout.labels.get(name, name), spec, default_of(spec), name in layout.required)

        values, group = iter(written.values), list(layout.repeated.items())
        cells = {name: cell(name, spec, next(values, None)) for name, spec in layout.fields.items()}
        specs = (group[index % len(group)] for index in range(len(written.values)))
        repeated = [(name, cell(name, spec, text)) for text, (name, spec) in zip(values, specs, strict=False)]
        return cls(layout.kind, cells, repeated, written)

    @property
    def name(self) -> str:
        return self["name"]

    def __getitem__(self, name: str) -> str:
        """Return the field's value, or its default."""
        return self.cells[name].value if name in self.cells else ""

    def __setitem__(self, name: str, value: object) -> None:
        self.cells[name] = Cell(f"{value:.12g}" if isinstance(value, float) else str(value))

    def take(self, name: str) -> str:
        """Remove a field, and return its value or its default."""
        return self.cells.pop(name).value

    def all_cells(self) -> list[tuple[str, Cell]]:
        return [*self.cells.items(), *self.repeated]


class Draft:
    """The model while it is converted from the version `first` to `last`."""

    def __init__(self, path: Path, entries: list[Entry], first: Version, last: Version) -> None:
        self.path, self.entries, self.first, self.last = path, entries, first, last
        self._notes: dict[tuple[str, str], dict[Entry, None]] = defaultdict(dict)

    def all(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.kind in kinds]

    def named(self, kind: str, name: str) -> Entry | None:
        kinds = [known for known in {entry.kind for entry in self.entries} if known.upper() == kind.upper()]
        return next((entry for entry in self.all(*kinds) if entry.name.upper() == name.upper()), None)

    def add(self, kind: str, name: str, **fields: object) -> Entry:
        """Add an object and return it. Its name gets a number if the model already uses it."""
        family = ("Curve:", "Table:") if kind.startswith("Curve:") else kind
        taken = {entry.name.upper() for entry in self.entries if entry.kind.startswith(family)}
        free, number = name, 1
        while free.upper() in taken:
            free = f"{name} {(number := number + 1)}"
        entry = Entry(kind, {})
        for key, value in {"name": free, **fields}.items():
            entry[key] = value
        self.entries.append(entry)
        return entry

    def number(self, entry: Entry, name: str) -> float:
        if (number := number_in(entry[name])) is None:
            raise self.refusal(entry, f"its {entry.cells[name].label} is {entry[name]!r}, not a number")
        return number

    def note(self, entry: Entry, change: str) -> None:
        self._notes[entry.kind, change][entry] = None

    def changes(self) -> list[str]:
        sentences = []
        for (kind, change), entries in self._notes.items():
            names = [repr(entry.name) for entry in entries if entry.name]
            which = ", ".join(names[:_NAMES_SHOWN])
            if names and len(entries) > _NAMES_SHOWN:
                which += f" and {len(entries) - _NAMES_SHOWN} more"
            elif not names and len(entries) > 1:
                which = f"({len(entries)})"
            sentences.append(f"{f'{kind} {which}'.strip()}: {change}.")
        return sentences

    def refusal(self, entry: Entry, cause: str) -> InputError:
        # An object without a name is known by its first field, as a Sizing:Zone is by its zone.
        first = next((cell.text for cell in entry.cells.values()), None)
        which = f"{entry.kind} {first!r}" if first else entry.kind
        remedy = "or upgrade the model with EnergyPlus's IDFVersionUpdater"
        if self.last < self.first:
            remedy = f"or install EnergyPlus {dotted(self.first)}"
        return InputError(
            f"{self.path}: {which} cannot be carried from version {dotted(self.first)} to "
            f"{dotted(self.last)}: {cause}. Change it, {remedy}."
        )
