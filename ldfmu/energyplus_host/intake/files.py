"""The files that a model names, which have to travel with it: schedules, tables and Python plugins."""

import ast
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

from ldfmu.energyplus_host.model import Model


def find_file(written: str, folders: Sequence[Path]) -> Path | None:
    """Return the file as Windows would find it from one of the folders, or else by its bare name."""
    relative = Path(written.replace("\\", "/"))
    tries = (folder / name for name in (relative, PureWindowsPath(written).name) for folder in folders)
    return next((found for path in tries if (found := _ignoring_case(path)) and found.is_file()), None)


def _ignoring_case(path: Path) -> Path | None:
    try:
        if path.exists():
            return path
        if path.parent == path or (folder := _ignoring_case(path.parent)) is None:
            return None
        if path.name == "..":
            return folder / ".."
        matches = [each for each in folder.iterdir() if each.name.lower() == path.name.lower()]
    except OSError:
        return None
    return matches[0] if len(matches) == 1 else None


def data_files(model: Model, folders: Sequence[Path]) -> tuple[dict[str, Path], list[str]]:
    """Return each file by its name in the model, and a sentence for each that was found elsewhere."""
    found: dict[str, Path] = {}
    changes = []
    for kind, entry, _, written in model.file_names():
        if written in found:
            continue
        if (file := find_file(written, folders)) is None:
            owner = f"{kind} {entry.name!r}" if entry.name else kind
            raise model.error(f"{owner} names the file {written}, which is missing; put it beside the model")
        found[written] = file
        if file != model.path.parent / written.replace("\\", "/"):
            changes.append(f"For {written}, it reads {file}.")
    return found, changes


def plugin_files(model: Model, folders: Sequence[Path]) -> dict[str, Path]:
    """Return the plugins' modules and the user's modules that they import, by path in a run's folder."""
    folders = [*folders, *model.plugin_folders()]
    found: dict[str, Path] = {}
    for plugin in model.all("PythonPlugin:Instance"):
        module = str(plugin.python_module_name)
        if not any(_module_files(module, folders)):
            raise model.error(
                f"PythonPlugin:Instance {plugin.name!r} names the module {module}, which is missing; "
                f"put {module}.py beside the model"
            )
        waiting = [module]
        while waiting:
            for name, file in _module_files(waiting.pop(), folders):
                if name not in found:
                    found[name] = file
                    waiting += _imports(file)
    return found


def _module_files(module: str, folders: Sequence[Path]) -> Iterator[tuple[str, Path]]:
    """Yield the relative name and the path of a module's file, or of each file of its package."""
    top = module.partition(".")[0]
    for folder in folders:
        files = [folder / f"{top}.py"] if (folder / f"{top}.py").is_file() else []
        if top and (files := files or sorted((folder / top).rglob("*.py"))):
            yield from ((file.relative_to(folder).as_posix(), file) for file in files)
            return


def _imports(file: Path) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (SyntaxError, ValueError):  # it may be for a later Python; EnergyPlus will judge it
        return []
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return [name for name in names if name.partition(".")[0] != "pyenergyplus"]
