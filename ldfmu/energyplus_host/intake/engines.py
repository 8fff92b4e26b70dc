"""Which of the engines at hand runs a model."""

from collections.abc import Sequence
from pathlib import Path

from ldfmu.energyplus_host.engine import INSTALL_HINT, Engine, Version
from ldfmu.energyplus_host.intake.schema import schema_versions
from ldfmu.energyplus_host.model import dotted
from ldfmu.errors import InputError

OLDEST = (24, 1)  # that has the unit's objects
OLDEST_IMPORT = (25, 2)


def rank_engines(
    path: Path, engines: Sequence[Engine], version: Version, route: str, plugin: str | None
) -> list[Engine]:
    """Those that can serve, best first: the model's own version, then later ones, then earlier ones.

    `plugin` is the name of a Python plugin in the model. Raises InputError if none can serve.
    """
    if not engines:
        raise InputError(f"EnergyPlus is missing: name your own with --energyplus, or {INSTALL_HINT}")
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
    if version < OLDEST:
        return f"{this}, and the unit needs {dotted(OLDEST)} or later"
    if route == "fmu" and version < OLDEST_IMPORT:
        return (
            f"{this}, which adds the warm-up days to all its totals when it imports an FMU; "
            f"use --route api, or {dotted(OLDEST_IMPORT)} or later"
        )
    if version not in schema_versions():
        return f"{this}, which idfkit does not know; try: pip install --upgrade idfkit"
    return None
