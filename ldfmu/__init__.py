"""Liquid-desiccant air conditioning as FMI units. The names in `__all__` are the public ones."""

import importlib
import sys
from typing import TYPE_CHECKING

from ldfmu._moved import MovedModules
from ldfmu.errors import InputError as InputError
from ldfmu.errors import SimulationError as SimulationError

__version__ = "0.2.0"
sys.meta_path.append(MovedModules())

# Imported at first use, so that `ldfmu --help` needs neither numba nor FMPy.
_HOMES = {
    "build": "ldfmu.api.build",
    "contactor_fields": "ldfmu.api.fields",
    "correlation": "ldfmu.api.listing",
    "dehumidifier": "ldfmu.api.components",
    "describe_status": "ldfmu.core.status",
    "energyplus": "ldfmu.energyplus_host.run",
    "fit": "ldfmu.rig.fitting",
    "init": "ldfmu.case.writing",
    "load_case": "ldfmu.case.reading",
    "models": "ldfmu.api.listing",
    "optimise": "ldfmu.optimiser.run",
    "rate": "ldfmu.rig.rating",
    "regenerator": "ldfmu.api.components",
    "run": "ldfmu.api.run",
    "solution_heat_exchanger": "ldfmu.api.components",
    "solution_properties": "ldfmu.api.components",
    "sweep": "ldfmu.sweeps.run",
}

if TYPE_CHECKING:
    from ldfmu.api.build import build as build
    from ldfmu.api.components import dehumidifier as dehumidifier
    from ldfmu.api.components import regenerator as regenerator
    from ldfmu.api.components import solution_heat_exchanger as solution_heat_exchanger
    from ldfmu.api.components import solution_properties as solution_properties
    from ldfmu.api.fields import contactor_fields as contactor_fields
    from ldfmu.api.listing import correlation as correlation
    from ldfmu.api.listing import models as models
    from ldfmu.api.run import run as run
    from ldfmu.case.reading import load_case as load_case
    from ldfmu.case.writing import init as init
    from ldfmu.core.status import describe_status as describe_status
    from ldfmu.energyplus_host.run import energyplus as energyplus
    from ldfmu.optimiser.run import optimise as optimise
    from ldfmu.rig.fitting import fit as fit
    from ldfmu.rig.rating import rate as rate
    from ldfmu.sweeps.run import sweep as sweep
else:
    __all__ = ["InputError", "SimulationError", *_HOMES]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'ldfmu' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
