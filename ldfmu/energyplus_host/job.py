"""One call of `ldfmu energyplus`: the user's files, the copies of the model, and where they go."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from ldfmu.energyplus_host.design_days import use_design_days
from ldfmu.energyplus_host.engine import WEATHER
from ldfmu.energyplus_host.intake import Source
from ldfmu.energyplus_host.model import Model
from ldfmu.errors import InputError
from ldfmu.io.files import is_one_of, write_files
from ldfmu.weather import Weather

CHANGES, SIZED_CASE = "changes.txt", "sized_case"
Result = TypeVar("Result")


@dataclass(frozen=True)
class Job:
    """The user's files, read once, and where the results go."""

    source: Source
    weather_text: str
    out: Path
    others: list[Path]  # the weather and case files, which may be those of an earlier run
    changes: list[str]  # to the copy
    notes: list[str]  # the cautions so far
    design_year: Weather | None = None  # whose design days take the place of the model's

    def model(self) -> Model:
        """Return a fresh copy of the model to edit, which runs through the weather."""
        model = self.source.model()
        model.use_weather()
        if self.design_year:
            use_design_days(model, self.design_year)
        return model

    def write(self, files: Mapping[Path, bytes | str], folder: Path | None = None) -> None:
        """Write the files, and the weather into `folder`."""
        files = {**files, folder / WEATHER: self.weather_text} if folder and self.weather_text else files
        # The weather and the case of an earlier run are already where this one needs them.
        reusable = (path for path in files if path.name == WEATHER or path.name.startswith(SIZED_CASE))
        reused = {path for path in reusable if is_one_of(path, self.others)}
        inputs = [*self.source.inputs, *self.others]
        write_files({path: files[path] for path in files if path not in reused}, inputs=inputs)


def for_each_loop(
    loops: Sequence[str], work: Callable[[str], Result], notes: list[str], *, lenient: bool
) -> dict[str, Result]:
    """Return `work`'s result for each loop. If `lenient`, a refused loop is only noted, unless all are."""
    results, refusals = {}, {}
    for name in loops:
        try:
            results[name] = work(name)
        except InputError as error:
            if not lenient:
                raise
            refusals[name] = error
    if not results:
        raise next(iter(refusals.values()))
    notes += [f"{name!r} gets no unit: {error}." for name, error in refusals.items()]
    return results
