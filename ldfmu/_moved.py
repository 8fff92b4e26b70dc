"""The import paths of earlier releases, which lead to the modules' present homes."""

import functools
import importlib
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

# A module or folder that is not listed has moved with the folder that held it.
MOVED = {
    "annual": "study",
    "annual.coils": "parts.coil",
    "annual.costs": "economics.ledger",
    "annual.custom_cautions": "study.cautions",
    "annual.dx_yardstick": "baselines.dx",
    "annual.recovery": "study.results",
    "annual.report": "report",
    "annual.run": "api.run",
    "annual.shortfall": "study.remedies",
    "annual.trials": "study.remedies",
    "annual.yardstick": "baselines.overcooling",
    "api.status": "core.status",
    "components": "parts",
    "components.heat_pump_dx": "baselines.dx_cycle",
    "export.fmi.rules": "export.fmi.description",
    "export.native.openmodelica_units": "export.native.standalone_unit",
    "export.python": "export",
    "hosts.energyplus": "energyplus_host",
    "hosts.energyplus.dx_table": "energyplus_host.input_ratios",
    "hosts.energyplus.intake.engines": "energyplus_host.intake.source",
    "hosts.energyplus.intake.osm_child": "energyplus_host.intake.osm",
    "hosts.energyplus.intake.schema": "energyplus_host.intake.idf",
    "hosts.energyplus.intake.templates": "energyplus_host.intake.programs",
    "hosts.energyplus.intake.transition": "energyplus_host.intake.programs",
    "hosts.energyplus.rewiring": "energyplus_host.insertion",
    "hosts.energyplus.waiting": "energyplus_host.engine",
    "io.cells": "tables.archives",
    "io.currency": "units.spellings",
    "io.encodings": "io.text",
    "io.frames": "tables.sources",
    "io.notices": "tables.messages",
    "io.quantities": "units.pint_units",
    "io.units": "units.definitions",
    "properties.inversion": "properties.desiccants.record",
    "io.workbook": "tables.archives",
    "sweeps.cluster": "sweeps.workers",
    "sweeps.processes": "sweeps.workers",
    "systems.dx_unit": "baselines.dx",
    "weather.date_text": "weather.time_text",
    "weather.dates": "weather.timeline",
    "weather.epw": "weather.fixed_formats",
    "weather.options": "weather.site",
    "weather.spacing": "weather.repairs",
    "weather.zones": "weather.time_text",
}
_REGROUPED = {
    ("annual", "economics"): "equipment ranges verdict",
    ("io", "tables"): "archives column_map csv_table header headings numerals sources summary_rows table",
    ("io", "units"): "pint_units shown",
    ("systems", "machine"): "assembly controls duty heat_pump_sizing interface recovered_air "
    "specification system",
}
_GATHERED = {
    "machine.loop": ("systems", "plant_variables streams sumps"),
    "machine.loop_sizing": ("systems", "contactor_sizing design_space losses oversizing"),
    "parts.contactor": ("components", "contactor_unit correlation_parameters model_parameters"),
    "parts.exchanger": ("components", "exchanger_unit"),
    "parts.heat_pump": ("components", "heat_pump_compressor heat_pump_unit"),
}
# Likewise within the folder of each system.
_OF_A_SYSTEM = {
    "equations": "airs balance circuits controls feeds loop regeneration",
    "records": "variables",
    "sizing": "least_energy",
    "system": "diagram levers wiring",
}
for _marker in Path(__file__).parent.glob("systems/*/__init__.py"):
    _folder = f"systems.{_marker.parent.name}"
    _GATHERED |= {f"{_folder}.{new}": (_folder, modules) for new, modules in _OF_A_SYSTEM.items()}
for _new, (_old, _modules) in _GATHERED.items():
    MOVED |= {f"{_old}.{module}": _new for module in _modules.split()}
for (_old, _new), _modules in _REGROUPED.items():
    MOVED = {f"{_old}.{module}": f"{_new}.{module}" for module in _modules.split()} | MOVED
# Each of these modules holds what was in several.
_JOINED = {
    "cli.basic": "build init models",
    "cli.rig": "fit rate",
    "cli.variants": "optimise sweep",
    "contactors.effectiveness_ntu": "entu.pairs entu.segment entu.solver",
    "contactors.falling_film": "film.layer film.solver",
    "contactors.finite_volume": "grid.cell grid.solver grid.triples",
    "contactors.laminar_surfaces": "surfaces.fluids surfaces.membrane surfaces.plates surfaces.spray",
    "contactors.packed_bed": "surfaces.channels surfaces.groups",
    "core.integrator": "matrices",
    "correlations.wen_lu": "effectiveness mass_transfer",
    "optimiser.run": "search",
    "properties.solution": "bulk dispatch",
    "rig.calibration": "soundness",
    "rig.fitting": "candidates",
    "rig.rating": "parity",
}
for _new, _modules in _JOINED.items():
    MOVED |= {f"{_new.partition('.')[0]}.{module}": _new for module in _modules.split()}
MOVED |= {f"contactors.{folder}": "contactors" for folder in ("entu", "film", "grid", "surfaces")}


class MovedModules:
    """An import hook that is asked only for modules that Python has not found."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        folder, rest = name.removeprefix("ldfmu."), ""
        while folder and folder not in MOVED:
            folder, _, last = folder.rpartition(".")
            rest = f".{last}{rest}"
        if not folder or not name.startswith("ldfmu."):
            return None
        home = importlib.import_module(f"ldfmu.{MOVED[folder]}{rest}")
        return ModuleSpec(name, self, loader_state=home, is_package=hasattr(home, "__path__"))  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = vars(module)["__spec__"].loader_state
        if hasattr(module, "__path__"):
            # A folder stays an empty package, or Python would load its files again under their old names.
            vars(module)["__getattr__"] = functools.partial(getattr, home)
        else:
            sys.modules[module.__name__] = home
