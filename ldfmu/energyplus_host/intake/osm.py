"""An OpenStudio model, translated to IDF by the package openstudio.

OpenStudio prints its log, and can crash. So this file is also the script of a process that translates.
"""

import importlib.util
import json
import re
import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any
from urllib.parse import unquote

from ldfmu.energyplus_host.engine import MODEL, child_environment
from ldfmu.energyplus_host.intake.files import find_file
from ldfmu.energyplus_host.intake.idf import split_objects
from ldfmu.energyplus_host.intake.programs import run_program, scratch_folder
from ldfmu.errors import InputError


@dataclass(frozen=True)
class Translation:
    text: str
    weather: Path | None
    inputs: list[Path]
    changes: list[str]


def is_osm(text: str) -> bool:
    return re.search(r"^\s*OS:Version\s*,", text, re.MULTILINE | re.IGNORECASE) is not None


def data_folders(path: Path) -> list[Path]:
    """Return the folders in which OpenStudio keeps a model's weather and schedule files."""
    here, companion = path.parent, path.with_suffix("")
    return [
        here,
        companion,
        companion / "files",
        *(folder / name for folder in (here, here / "..") for name in ("files", "weather")),
    ]


def translate_osm(path: Path, text: str) -> Translation:
    if importlib.util.find_spec("openstudio") is None:
        raise InputError(f'{path}: OpenStudio is missing: pip install ".[energyplus,openstudio]"')
    folders = data_folders(path)
    external = _external_files(path, text, folders)
    arguments = ["-P", __file__]
    with scratch_folder() as folder:
        (folder / "in.osm").write_text(text, encoding="utf-8")
        (folder / "files").mkdir()
        for name, file in external.items():
            shutil.copyfile(file, folder / "files" / name)
        options = {"name": "OpenStudio", "env": child_environment()}
        report = json.loads(
            run_program(path, Path(sys.executable), folder, "report.json", arguments, **options)
        )
        program = f"OpenStudio {report['version']}"
        if "failure" in report:
            cause = " ".join(" ".join(report["failure"][:2]).split()) or "it gives no cause"
            raise InputError(f"{path}: {program} cannot open it: {cause}")
        translated = (folder / MODEL).read_text(encoding="utf-8")
    # The copies are gone, and the user's own files are found again by their names.
    translated = re.sub(rf"[^\s,;][^\n,;]*{re.escape(folder.name)}[/\\]files[/\\]?", "", translated)
    changes = [f"{program} translated it to IDF."]
    if lost := ", ".join(f"{kind} ({count})" for kind, count in Counter(report["lost"]).items()):
        changes.append(f"In upgrading it to its own version, {program} removed or replaced: {lost}.")
    changes += _grouped(f"{program} reports an error", report["errors"])
    changes += _grouped(f"{program} warns", report["warnings"])
    if _has_measures(workflow := path.with_suffix("") / "workflow.osw"):
        changes.append(f"The measures in {workflow} are not applied.")
    written = unquote(re.sub(r"^file:(//)?(/(?=[A-Za-z]:))?", "", report.get("weather", "")))
    weather = find_file(written, folders) if written else None
    return Translation(translated, weather, list(external.values()), changes)


def _external_files(path: Path, text: str, folders: Sequence[Path]) -> dict[str, Path]:
    """Return the model's data files by name. OpenStudio would silently leave out a missing one."""
    found = {}
    for each in split_objects(path, text):
        if each.is_a("OS:External:File") and len(each.values) > 2:
            handle, name, written = each.values[:3]
            if file := find_file(written, folders):
                found[PureWindowsPath(written).name] = file
            elif text.count(handle) > 1:
                raise InputError(
                    f"{path}: OS:External:File {name!r} names the file {written}, which is missing; "
                    "put it beside the model"
                )
    return found


def _grouped(opening: str, messages: Iterable[str]) -> list[str]:
    """Return the messages as sentences, counting together those that differ only in names and numbers."""
    alike = defaultdict(list)
    for message in messages:
        alike[re.sub(r"'[^']*'|\"[^\"]*\"|\d+", "", message)].append(" ".join(message.split()).rstrip("."))
    return [
        f"{opening}: {first}{f' (and {len(more)} more like it)' if more else ''}."
        for first, *more in alike.values()
    ]


def _has_measures(workflow: Path) -> bool:
    return workflow.is_file() and b"measure_dir_name" in workflow.read_bytes()


def _translate_here() -> dict[str, Any]:
    """Translate in.osm of the working folder, with its data in files/, to in.idf, and return a report."""
    import openstudio

    openstudio.Logger.instance().standardOutLogger().disable()
    report: dict[str, Any] = {"version": openstudio.openStudioVersion()}
    reader = openstudio.osversion.VersionTranslator()
    reader.setAllowNewerVersions(False)
    loaded = reader.loadModel("in.osm")
    if not loaded.is_initialized():
        return report | {"failure": [each.logMessage() for each in (*reader.errors(), *reader.warnings())]}
    model = loaded.get()
    model.workflowJSON().addFilePath(str(Path("files").absolute()))
    weather = model.getOptionalWeatherFile()
    if weather.is_initialized() and weather.get().url().is_initialized():
        report["weather"] = weather.get().url().get()
    translator = openstudio.energyplus.ForwardTranslator()
    Path(MODEL).write_text(str(translator.translateModel(model)), encoding="utf-8")
    lost = [*reader.untranslatedObjects(), *reader.deprecatedObjects()]
    return report | {
        "lost": [each.iddObject().name() for each in lost],
        "errors": [each.logMessage() for each in (*reader.errors(), *translator.errors())],
        "warnings": [each.logMessage() for each in (*reader.warnings(), *translator.warnings())],
    }


if __name__ == "__main__":
    Path("report.json").write_text(json.dumps(_translate_here()), encoding="utf-8")
