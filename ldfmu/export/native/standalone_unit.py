"""The FMUs that need nothing on the host: FMI 2.0 co-simulation and Model Exchange."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from ldfmu import __version__
from ldfmu.core.status import MEANINGS
from ldfmu.export.archive import zipped
from ldfmu.export.fmi.description import OPENMODELICA, guid, model_description
from ldfmu.export.native.library import binary_path, shared_library
from ldfmu.export.native.toolchain import C_FOLDER
from ldfmu.io.templates import template_environment
from ldfmu.variables.messages import allowed, unit_symbol
from ldfmu.variables.unit import Unit

_HERE = Path(__file__).parent


def standalone_unit(
    unit: Unit, starts: Mapping[str, float], platforms: Sequence[str], wires: Sequence[Sequence[str]] = ()
) -> bytes:
    """The bytes of the .fmu file.

    `wires` is for an SSP: groups of inputs that keep their start values while the whole group is 0.
    """
    if not wires:
        return compiled_unit(unit, starts, platforms, "standalone")
    indices = ", ".join(str(index) for group in wires for index in (*unit.references(group), 0))
    return compiled_unit(unit, starts, platforms, "wired", f"#define WIRES {{{indices}}}\n")


def compiled_unit(
    unit: Unit, starts: Mapping[str, float], platforms: Sequence[str], kind: str, macros: str = ""
) -> bytes:
    """The .fmu file of any `kind` that has fmi2.c, with `macros` before it."""
    source = macros + (C_FOLDER / "fmi2.c").read_text(encoding="utf-8")
    page = _template().render(
        unit=unit, starts=starts, platforms=platforms, for_openmodelica=kind == OPENMODELICA
    )
    entries: dict[str, bytes | str] = {
        "modelDescription.xml": model_description(unit, starts, kind),
        "model.png": (_HERE / "icon.png").read_bytes(),
        "documentation/index.html": page,
    }
    for platform in platforms:
        library = shared_library(unit, source, platform, guid(unit, starts, kind), starts)
        entries[binary_path(unit.name, platform)] = library
    return zipped(entries)


@functools.cache
def _template() -> jinja2.Template:
    shared = {"version": __version__, "meanings": MEANINGS, "allowed": allowed, "unit_symbol": unit_symbol}
    return template_environment(_HERE, html=True).get_template("unit_page.html.jinja", globals=shared)
