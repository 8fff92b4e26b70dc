"""Opening the user's model: its form, its engine and version, its templates and the files that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ldfmu.energyplus_host.engine import MISSING, Engine, Version, dotted, find_engine, find_engines
from ldfmu.energyplus_host.intake import files, macros, osm
from ldfmu.energyplus_host.intake.conversion import convert
from ldfmu.energyplus_host.intake.epjson import read_epjson
from ldfmu.energyplus_host.intake.idf import (
    MAX_BYTES,
    IdfObject,
    check_objects,
    join_objects,
    schema_versions,
    split_objects,
    version_of,
)
from ldfmu.energyplus_host.intake.programs import (
    expand_templates,
    refuse_other_preprocessors,
    run_transitions,
)
from ldfmu.energyplus_host.model import Model
from ldfmu.errors import InputError
from ldfmu.io.files import Location
from ldfmu.io.text import read_text

_OLDEST_ENGINE = (24, 1)  # that has the unit's objects
_OLDEST_FOR_FMUS = (25, 2)


@dataclass(frozen=True)
class Source:
    """The user's model, as plain IDF of its engine's version."""

    path: Path
    inputs: list[Path]  # every file of the user's that was read
    engine: Engine
    changes: list[str]  # made to the copy, each as a sentence
    weather: Path | None  # the EPW that the model itself names, if it exists
    text: str = field(repr=False)
    data_files: Mapping[str, Path]
    plugin_files: Mapping[str, Path]

    def model(self) -> Model:
        """Return a fresh copy of the model to edit."""
        return Model(self.path, self.text, self.engine.version(), self.data_files, self.plugin_files)


def open_model(path: Path, installation: Location | None, route: str) -> Source:
    """Read an IDF, IMF, epJSON or OSM file, and choose the engine that runs it on `route`.

    Raises InputError for what cannot be carried over faithfully. Writes only to temporary folders.
    """
    text = read_text(path, max_bytes=MAX_BYTES)
    found = find_engines()
    candidates = found if installation is None else [find_engine(installation)]
    at_hand = list(dict.fromkeys([*candidates, *found]))  # any of them may lend its programs
    inputs, changes, weather, folders, origin = [path], [], None, [path.parent], str(path)
    if text.lstrip().startswith("{"):
        objects = read_epjson(path, text)
        changes.append("It was rewritten from epJSON as IDF.")
    else:
        if osm.is_osm(text):
            translation = osm.translate_osm(path, text)
            text, weather, folders = translation.text, translation.weather, osm.data_folders(path)
            inputs += translation.inputs
            changes += translation.changes
            origin = f"{path}, as translated"
        elif macros.has_macros(text):
            text, included = macros.expand_macros(path, text, at_hand)
            inputs += included
            names = ", ".join(map(str, included))
            changes.append(f"EPMacro expanded its macros{f', and included {names}' if names else ''}.")
            origin = f"{path}, with its macros expanded"
        objects = split_objects(origin, text)
    version = version_of(path, objects)
    objects = check_objects(origin, objects, version)
    refuse_other_preprocessors(path, objects)

    plugin = next((",".join(each.values[:1]) for each in objects if each.is_a("PythonPlugin:Instance")), None)
    engines = rank_engines(path, candidates, version, route if plugin is None else "fmu", plugin)
    engine, objects, converted = _convert_for_first(path, objects, engines, at_hand)
    engine = engine if plugin is None else replace(engine, by_executable=True)
    objects, expanded = expand_templates(path, objects, engine.version(), [engine, *at_hand])

    model = Model(path, text := join_objects(objects), engine.version())
    data, moved = files.data_files(model, [*folders, *(each.folder for each in at_hand)])
    plugins = files.plugin_files(model, folders)
    inputs += [*data.values(), *plugins.values(), *filter(None, [weather])]
    changes += [*converted, *expanded, *moved]
    return Source(path, list(dict.fromkeys(inputs)), engine, changes, weather, text, data, plugins)


def _convert_for_first(
    path: Path, objects: list[IdfObject], engines: Sequence[Engine], at_hand: Sequence[Engine]
) -> tuple[Engine, list[IdfObject], list[str]]:
    """Return the first engine to whose version the model can be brought, the objects and the changes."""
    refusals = []
    for engine in engines:
        try:
            upgraded, changes = run_transitions(path, objects, engine.version(), [engine, *at_hand])
            converted, further = convert(path, upgraded, engine.version())
        except InputError as error:
            refusals.append(error)
        else:
            return engine, converted, changes + further
    raise refusals[0]


def rank_engines(
    path: Path, engines: Sequence[Engine], version: Version, route: str, plugin: str | None
) -> list[Engine]:
    """Return the engines that can serve: of the model's own version, then later ones, then earlier ones.

    `plugin` is the name of a Python plugin in the model. Raises InputError if none can serve.
    """
    if not engines:
        raise InputError(MISSING)
    obstacles = {engine: _obstacle(engine, route, plugin) for engine in engines}
    able = [engine for engine in engines if obstacles[engine] is None]
    if not able:
        causes = "".join(f"\n  {cause}" for cause in obstacles.values())
        raise InputError(f"{path}: no EnergyPlus at hand can run it with the unit:{causes}")
    newest_first = sorted(able, key=lambda engine: engine.version(), reverse=True)
    later = sorted(
        (engine for engine in able if engine.version() >= version), key=lambda engine: engine.version()
    )
    return later + [engine for engine in newest_first if engine not in later]


def _obstacle(engine: Engine, route: str, plugin: str | None) -> str | None:
    if plugin is not None and not engine.has_python:
        return (
            f"{engine.folder}: this EnergyPlus has no Python of its own, which PythonPlugin:Instance "
            f"{plugin!r} needs; name a full installation with --energyplus"
        )
    if route == "api" and not engine.has_api:
        return f"{engine.folder}: this EnergyPlus has no folder pyenergyplus, which --route api needs"
    try:
        version = engine.version()
    except InputError as error:
        return str(error)
    this = f"{engine.folder}: this is version {dotted(version)}"
    if version < _OLDEST_ENGINE:
        return f"{this}, and the unit needs {dotted(_OLDEST_ENGINE)} or later"
    if route == "fmu" and version < _OLDEST_FOR_FMUS:
        return (
            f"{this}, which adds the warm-up days to all its totals when it imports an FMU; "
            f"use --route api, or {dotted(_OLDEST_FOR_FMUS)} or later"
        )
    if version not in schema_versions():
        return f"{this}, which idfkit does not know; try: pip install --upgrade idfkit"
    return None
