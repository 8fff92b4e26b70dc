"""The user's IDF, read and edited with idfkit, which keeps the layout of all that is not edited."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ldfmu.energyplus_host.engine import MODEL, Version
from ldfmu.errors import InputError

# Fields that name a file, which has to travel with the model.
_FILE_FIELDS = {
    "Schedule:File": "file_name",
    "Schedule:File:Shading": "file_name",
    "Construction:WindowDataFile": "file_name",
    "Table:Lookup": "external_file_name",
    "Table:IndependentVariable": "external_file_name",
    "Chiller:Electric:ASHRAE205": "representation_file_name",
    "Coil:DX:ASHRAE205:Performance": "representation_file_name",
    "ExternalInterface:FunctionalMockupUnitImport": "fmu_file_name",
    **{
        f"ExternalInterface:FunctionalMockupUnitImport:{link}": "fmu_file_name"
        for link in ("From:Variable", "To:Schedule", "To:Actuator", "To:Variable")
    },
}
_WINDOW_FILE = "Window5DataFile.dat"  # where its field is blank
_SIZING_PERIODS = ("DesignDay", "WeatherFileDays", "WeatherFileConditionType")


class Model:
    """One editable copy of the model, from the plain IDF that `open_model` makes. `path` is for messages.

    `data_files` are the files that it names, by those names.
    `plugin_files` are Python modules, by their paths in a run's folder.
    """

    def __init__(
        self,
        path: Path,
        text: str,
        version: Version,
        data_files: Mapping[str, Path] | None = None,
        plugin_files: Mapping[str, Path] | None = None,
    ) -> None:
        self.path, self.text, self._additions = path, text, ""
        self.added_files: dict[str, str] = {}  # the text of each file that an added object names
        self.version = version
        self.document = _parsed(path, text, version)
        self._data_files, self._plugin_files = data_files or {}, plugin_files or {}

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")

    def all(self, kind: str) -> list[Any]:
        return list(self.document[kind])

    def named(self, kind: str, name: object) -> Any:
        found = self.document[kind].get(str(name)) if name else None
        if found is None:
            raise self.error(f"it refers to the {kind} {name!r}, which it does not hold")
        return found

    def holds(self, kind: object, name: object) -> bool:
        """Tell whether there is an object of this type and name, in any letter case."""
        return any(fold(own) == fold(kind) and self.document[own].get(str(name)) for own in self.document)

    def find(self, kind: str, field: str, name: object) -> Any:
        """Return the first object of a type whose field holds `name`, or None."""
        return next((entry for entry in self.all(kind) if fold(entry.get(field)) == fold(name)), None)

    def append(self, text: str) -> None:
        """Add objects that are already IDF text."""
        self._additions += f"\n{text}\n"

    def report(self, variable: str, keys: Iterable[str], frequency: str) -> None:
        # EnergyPlus takes a key for a regular expression, and stops if it is not a valid one.
        for key in sorted({key if re.fullmatch(r"[\w :-]+", key, re.ASCII) else "*" for key in keys}):
            self.append(f"Output:Variable, {key}, {variable}, {frequency};")

    def write_database(self) -> None:
        if not self.all("Output:SQLite"):
            self.document.add("Output:SQLite", option_type="Simple")
        for files in self.all("OutputControl:Files"):
            files.output_sqlite = files.output_bnd = "Yes"

    def use_weather(self) -> list[str]:
        """Make the model run through the weather file, and say what that took."""
        changes = []
        for control in self.all("SimulationControl"):
            if fold(control.run_simulation_for_weather_file_run_periods) == b"NO":
                control.run_simulation_for_weather_file_run_periods = "Yes"
                changes.append("switches on Run Simulation for Weather File Run Periods")
        if not self.all("RunPeriod"):
            dates = {"begin_month": 1, "begin_day_of_month": 1, "end_month": 12, "end_day_of_month": 31}
            self.document.add("RunPeriod", "Whole year", dates)
            changes.append("adds a RunPeriod for the whole year")
        return changes

    @property
    def steps_per_hour(self) -> int:
        """Return the number of zone time steps in an hour, as EnergyPlus rounds it to divide 60."""
        given = next((int(each.number_of_timesteps_per_hour or 6) for each in self.all("Timestep")), 4)
        return min((steps for steps in range(1, 61) if not 60 % steps), key=lambda steps: abs(steps - given))

    def keep_run_period(self, index: int) -> None:
        periods = self.all("RunPeriod")
        for period in periods[:index] + periods[index + 1 :]:
            self.document.removeidfobject(period)

    def run_only_design_days(self) -> None:
        """Make the model run its design days alone, or its first day if it has none."""
        if any(self.all(f"SizingPeriod:{kind}") for kind in _SIZING_PERIODS):
            control = (self.all("SimulationControl") or [self.document.add("SimulationControl")])[0]
            control.run_simulation_for_sizing_periods = "Yes"
            control.run_simulation_for_weather_file_run_periods = "No"
            return
        self.keep_run_period(0)
        period = self.all("RunPeriod")[0]
        period.end_month, period.end_day_of_month = period.begin_month, period.begin_day_of_month
        period.end_year = period.begin_year or ""

    def file_names(self) -> Iterator[tuple[str, Any, str, str]]:
        """Yield the type, the object, the field and its value, wherever the model names a file."""
        for kind, field in _FILE_FIELDS.items():
            blank = _WINDOW_FILE if kind == "Construction:WindowDataFile" else ""
            for entry in self.all(kind) if kind in self.document else ():
                if written := str(entry.get(field) or blank):
                    yield kind, entry, field, written

    def plugin_folders(self) -> list[Path]:
        """Return the folders in which the model asks EnergyPlus to look for Python modules."""
        groups = [
            g for paths in self.all("PythonPlugin:SearchPaths") for g in paths.get("py_search_paths") or ()
        ]
        written = (str(group.search_path or "") for group in groups)
        return [self.path.parent / folder.replace("\\", "/") for folder in written if folder]

    def files(self, folder: Path, name: str = MODEL) -> dict[Path, bytes | str]:
        """Return the model and the files that it names, by path in `folder`. This ends the editing."""
        import idfkit

        copies: dict[Path, str] = {}
        for _, entry, field, written in list(self.file_names()):
            if source := self._data_files.get(written):
                # The name stays in an IDF, and EnergyPlus reads the file's kind from its ending.
                plain = re.sub(r"[^\w.-]", "_", source.name, flags=re.ASCII)
                entry[field] = copies.setdefault(source, f"file{len(copies) + 1}-{plain}")
        for paths in self.all("PythonPlugin:SearchPaths") if self._plugin_files else ():
            paths.add_input_file_directory_to_search_path = "Yes"
        sources = {copy: source for source, copy in copies.items()} | dict(self._plugin_files)
        files: dict[Path, bytes | str] = {
            folder / copy: source.read_bytes() for copy, source in sources.items()
        }
        files |= {folder / added: text for added, text in self.added_files.items()}
        return files | {folder / name: idfkit.write_idf(self.document) + self._additions}


def fold(name: object) -> bytes:
    """Return a name as EnergyPlus compares it, which puts bytes in upper case as if they were Latin-1."""
    raw = name if isinstance(name, bytes) else str(name or "").encode()
    return bytes(byte & ~0x20 if byte >= 0xE0 else byte for byte in raw.strip().upper())


def _parsed(path: Path, text: str, version: Version) -> Any:
    import idfkit
    from idfkit.exceptions import IDFParseError

    with tempfile.TemporaryDirectory(prefix="ldfmu-") as folder:
        copy = Path(folder, MODEL)
        copy.write_bytes(text.encode())
        try:
            return idfkit.parse_idf(copy, version=(*version, 0), encoding="utf-8", preserve_formatting=True)
        except IDFParseError as error:
            raise InputError(f"{path}: {error.diagnostics[0].message}") from None
