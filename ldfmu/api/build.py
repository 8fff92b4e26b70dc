"""Writing the FMUs of a case's system."""

import os
from collections.abc import Iterable
from pathlib import Path

from ldfmu.case.reading import CaseLike, load_case
from ldfmu.case.settings import COOLER_KEYS
from ldfmu.errors import InputError
from ldfmu.export.modelica.package import Year, checked_name, modelica_package
from ldfmu.export.modelica.syntax import NAME
from ldfmu.export.native.standalone_unit import openmodelica_files, standalone_unit
from ldfmu.export.native.toolchain import EXTENSIONS, own_platform, toolchain_for
from ldfmu.export.python_unit import python_unit
from ldfmu.export.ssp import ssp_package
from ldfmu.io.files import write_files
from ldfmu.progress import log
from ldfmu.study.charging import is_planned
from ldfmu.study.sizing import size
from ldfmu.study.year import with_charging


def build(
    case: CaseLike = None,
    out: str | os.PathLike[str] = "fmus",
    *,
    standalone: bool = False,
    platform: str | Iterable[str] | None = None,
    ssp: bool = False,
    modelica: bool = False,
    package: str | None = None,
) -> list[Path]:
    """Write the FMUs of a case: the whole machine, and each of its components.

    Parameters
    ----------
    case : path, mapping, Case or None
        As for `load_case`. It is sized as for `run`, and its values become the units' start values.
    out : path
        The folder for the files.
    standalone : bool
        Compile units that need no Python on the host, and that offer Model Exchange too.
    platform : {"linux64", "win64", "darwin64", "all"}, or several of them, optional
        Implies `standalone`. The default is this machine's.
    ssp : bool
        Add an SSP package of the components, wired together. Implies `standalone`.
    modelica : bool
        Add the Modelica package LiquidDesiccant, and FMUs for OpenModelica's importer. Implies `standalone`.
    package : str, optional
        Another name for that package, so that one model can hold two builds. Implies `modelica`.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> [path.name for path in ldfmu.build({"desiccant": "LiBr"}, "units")]
    ['Dehumidifier.fmu', 'Regenerator.fmu', 'SolutionHeatExchanger.fmu', 'BalanceOfPlant.fmu', 'LDCS.fmu']
    """
    modelica = modelica or package is not None
    package = NAME if package is None else checked_name(package)
    platforms = _platforms(platform) if standalone or platform or ssp or modelica else []
    case = load_case(case)
    system = case.system
    if ssp and not system.assembly:
        raise InputError(f"{case.source}: the system {system.name} has no component FMUs for an SSP")
    weather = case.read_weather()
    weather.announce()
    sizing = size(case, weather)
    for note in sizing.case.series.notes:
        log.warning("%s", note)
    starts = system.starts_by_unit(sizing.machine_case.starts)
    if case.has_air_way:
        log.warning("The units are sized for the air's way of the case, whose parts are not in them.")
    if is_planned(sizing.case) and not modelica:
        log.warning(
            "An FMU plans nothing: its host gives the input charge, as the column of hourly.csv has it."
        )
    files = {
        Path(out, f"{unit.name}.fmu"): (
            standalone_unit(unit, starts[unit.name], platforms)
            if platforms
            else python_unit(unit, starts[unit.name])
        )
        for unit in system.units
    }
    if ssp and system.assembly:
        files[Path(out, f"{system.unit.name}.ssp")] = ssp_package(
            system.unit, system.assembly, starts, platforms
        )
    if modelica:
        conditions = with_charging(sizing, weather)
        year = Year(
            weather.place, weather.time, weather.interval, conditions, built_in=not case.weather_source
        )
        coolers = {key: case[key] for keys in (*COOLER_KEYS.values(), ["evaporative_dp"]) for key in keys}
        files |= modelica_package(system, starts, coolers, year, platforms, Path(out, package))
        files |= openmodelica_files(system.units, starts, platforms, Path(out, "openmodelica"))
    write_files(files, inputs=case.files)
    return list(files)


def _platforms(chosen: str | Iterable[str] | None) -> list[str]:
    """Return the platforms in a fixed order. Any that cannot be built is refused before compiling."""
    known = f"{', '.join(EXTENSIONS)} or all"
    names = [chosen] if isinstance(chosen, str) else list(chosen or filter(None, [own_platform()]))
    if not names:
        raise InputError(f"FMI 2.0 has no platform for this machine; choose {known}")
    for name in names:
        if name not in (*EXTENSIONS, "all"):
            raise InputError(f"platform is {name!r}, but must be {known}")
    platforms = [platform for platform in EXTENSIONS if platform in names or "all" in names]
    for platform in platforms:
        toolchain_for(platform)
    return platforms
