"""The import paths of earlier releases, which lead to the modules' present homes."""

import functools
import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each module or folder, with the paths that now lead to it. One that is not listed has moved with its folder.
_EARLIER = {
    "api.run": ["annual.run"],
    "baselines.dx": ["annual.dx_yardstick", "systems.dx_unit"],
    "baselines.dx_cycle": ["components.heat_pump_dx"],
    "baselines.overcooling": ["annual.yardstick"],
    "cli.basic": ["cli.build", "cli.init", "cli.models"],
    "cli.rig": ["cli.fit", "cli.rate"],
    "cli.variants": ["cli.optimise", "cli.sweep"],
    "contactors": ["contactors.entu", "contactors.film", "contactors.grid", "contactors.surfaces"],
    "contactors.effectiveness_ntu": [
        "contactors.entu.pairs",
        "contactors.entu.segment",
        "contactors.entu.solver",
    ],
    "contactors.falling_film": ["contactors.film.solver"],
    "contactors.layers": ["contactors.film.layer"],
    "contactors.finite_volume": ["contactors.grid.cell", "contactors.grid.solver", "contactors.grid.triples"],
    "contactors.laminar_surfaces": [
        "contactors.surfaces.fluids",
        "contactors.surfaces.membrane",
        "contactors.surfaces.plates",
        "contactors.surfaces.spray",
    ],
    "contactors.packed_bed": ["contactors.surfaces.channels", "contactors.surfaces.groups"],
    "core.integrator": ["core.matrices"],
    "core.status": ["api.status"],
    "correlations.wen_lu": ["correlations.effectiveness", "correlations.mass_transfer"],
    "economics.equipment": ["annual.equipment"],
    "economics.ledger": ["annual.costs"],
    "economics.ranges": ["annual.ranges"],
    "economics.verdict": ["annual.verdict"],
    "energyplus_host": ["hosts.energyplus"],
    "energyplus_host.engine": ["hosts.energyplus.waiting"],
    "energyplus_host.tables": ["hosts.energyplus.dx_table", "energyplus_host.input_ratios"],
    "energyplus_host.intake.idf": ["hosts.energyplus.intake.schema"],
    "energyplus_host.intake.osm": ["hosts.energyplus.intake.osm_child"],
    "energyplus_host.intake.programs": [
        "hosts.energyplus.intake.templates",
        "hosts.energyplus.intake.transition",
    ],
    "energyplus_host.intake.source": ["hosts.energyplus.intake.engines"],
    "export": ["export.python"],
    "export.fmi.description": ["export.fmi.rules"],
    "export.native.standalone_unit": ["export.native.openmodelica_units"],
    "io.text": ["io.encodings"],
    "machine.assembly": ["systems.assembly"],
    "machine.controls": ["systems.controls"],
    "machine.duty": ["systems.duty"],
    "machine.heat_pump_sizing": ["systems.heat_pump_sizing"],
    "machine.interface": ["systems.interface"],
    "machine.loop": ["systems.plant_variables", "systems.streams", "systems.sumps"],
    "machine.loop_sizing": ["systems.contactor_sizing", "systems.design_space", "systems.losses"],
    "machine.recovered_air": ["systems.recovered_air"],
    "machine.specification": ["systems.specification"],
    "machine.system": ["systems.system"],
    "optimiser.run": ["optimiser.search"],
    "parts": ["components"],
    "parts.coil": ["annual.coils"],
    "parts.contactor": [
        "components.contactor_unit",
        "components.correlation_parameters",
        "components.model_parameters",
    ],
    "parts.exchanger": ["components.exchanger_unit"],
    "parts.heat_pump": ["components.heat_pump_compressor", "components.heat_pump_unit"],
    "properties.desiccants.record": ["properties.inversion"],
    "properties.solution": ["properties.bulk", "properties.dispatch"],
    "report": ["annual.report"],
    "rig.fitting": ["rig.candidates"],
    "rig.rating": ["rig.parity"],
    "study": ["annual"],
    "study.cautions": ["annual.custom_cautions"],
    "study.remedies": ["annual.shortfall", "annual.trials"],
    "study.results": ["annual.recovery"],
    "sweeps.workers": ["sweeps.cluster", "sweeps.processes"],
    "systems.heat_pump.equations": [
        "systems.heat_pump.balance",
        "systems.heat_pump.circuits",
        "systems.heat_pump.controls",
        "systems.heat_pump.feeds",
        "systems.heat_pump.loop",
    ],
    "systems.heat_pump.records": ["systems.heat_pump.variables"],
    "systems.heat_pump.system": [
        "systems.heat_pump.diagram",
        "systems.heat_pump.levers",
        "systems.heat_pump.wiring",
    ],
    "systems.ldcs.equations": [
        "systems.ldcs.airs",
        "systems.ldcs.balance",
        "systems.ldcs.feeds",
        "systems.ldcs.loop",
    ],
    "systems.ldcs.records": ["systems.ldcs.variables"],
    "systems.ldcs.system": ["systems.ldcs.diagram", "systems.ldcs.wiring"],
    "tables.archives": ["io.archives", "io.cells", "io.workbook"],
    "tables.column_map": ["io.column_map"],
    "tables.csv_table": ["io.csv_table"],
    "tables.header": ["io.header"],
    "tables.headings": ["io.headings"],
    "tables.messages": ["io.notices"],
    "tables.numerals": ["io.numerals"],
    "tables.sources": ["io.frames", "io.sources"],
    "tables.summary_rows": ["io.summary_rows"],
    "tables.table": ["io.table"],
    "units.definitions": ["io.units"],
    "units.pint_units": ["io.pint_units", "io.quantities"],
    "units.shown": ["io.shown"],
    "units.spellings": ["io.currency"],
    "weather.fixed_formats": ["weather.epw"],
    "weather.repairs": ["weather.spacing"],
    "weather.site": ["weather.options"],
    "weather.time_text": ["weather.date_text", "weather.zones"],
    "weather.timeline": ["weather.dates"],
}
MOVED = {old: home for home, paths in _EARLIER.items() for old in paths}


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
