"""Opening the user's model: its form, then its version, then its templates, then the files that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ldfmu.energyplus_host.engine import Engine, find_engine, find_engines
from ldfmu.energyplus_host.intake import files, macros, osm
from ldfmu.energyplus_host.intake.conversion import check_objects, convert
from ldfmu.energyplus_host.intake.engines import rank_engines
from ldfmu.energyplus_host.intake.epjson import read_epjson
from ldfmu.energyplus_host.intake.idf import MAX_BYTES, IdfObject, join_objects, split_objects, version_of
from ldfmu.energyplus_host.intake.templates import expand_templates, refuse_other_preprocessors
from ldfmu.energyplus_host.intake.transition import run_transitions
from ldfmu.energyplus_host.model import Model
from ldfmu.errors import InputError
from ldfmu.io.files import Location
from ldfmu.io.text import read_text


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
        """A fresh copy to edit."""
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
    engines = rank_engines(path, candidates, version, route, plugin)
    engine, objects, converted = _convert_for_first(path, objects, engines, at_hand)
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
    """The first engine to whose version the model can be brought, the objects then, and the changes."""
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
