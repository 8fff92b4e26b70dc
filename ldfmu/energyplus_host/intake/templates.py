"""HVACTemplate objects, expanded by EnergyPlus's ExpandObjects."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from ldfmu.energyplus_host.engine import INSTALL_HINT, Engine, Version
from ldfmu.energyplus_host.intake.idf import IdfObject, object_text, split_objects
from ldfmu.energyplus_host.intake.programs import (
    SUFFIX,
    preprocessor_warnings,
    run_program,
    scratch_folder,
    write_model,
)
from ldfmu.energyplus_host.intake.schema import layout_of
from ldfmu.energyplus_host.model import dotted
from ldfmu.errors import InputError

_DICTIONARY = "Energy+.idd"
# Types that EnergyPlus itself does not read, and the programs that do.
_OTHER_PREPROCESSORS = {
    "GROUNDHEATTRANSFER:": "Slab or Basement; run it once in EP-Launch, and give the .expidf",
    "PARAMETRIC:": "ParametricPreprocessor; give one of the models that it writes",
}


def refuse_other_preprocessors(path: Path, objects: Sequence[IdfObject]) -> None:
    for each in objects:
        for prefix, advice in _OTHER_PREPROCESSORS.items():
            if each.kind.upper().startswith(prefix):
                raise InputError(f"{path}: it holds {each.kind}, which is for the program {advice}")


def expand_templates(
    path: Path, objects: list[IdfObject], version: Version, engines: Sequence[Engine]
) -> tuple[list[IdfObject], list[str]]:
    """The objects without templates, and the changes. ExpandObjects must be of the objects' version."""
    count = sum(map(_is_template, objects))
    if not count:
        return objects, []
    # With the dictionary beside it, the program checks the templates' ranges and choices.
    ranked = sorted(engines, key=lambda engine: not (engine.folder / _DICTIONARY).is_file())
    programs = (engine.folder / f"ExpandObjects{SUFFIX}" for engine in ranked if engine.is_of(version))
    if (program := next((each for each in programs if each.is_file()), None)) is None:
        raise InputError(
            f"{path}: its HVACTemplate objects take the ExpandObjects of EnergyPlus {dotted(version)}; "
            f"name a full installation with --energyplus, or {INSTALL_HINT}"
        )
    with scratch_folder() as folder:
        write_model(folder, (_padded(each, version) if _is_template(each) else each for each in objects))
        if (dictionary := program.with_name(_DICTIONARY)).is_file():
            shutil.copy(dictionary, folder)
        expanded = split_objects(path, run_program(path, program, folder, "expanded.idf"))
    warnings = preprocessor_warnings(path, expanded)
    for each in expanded:
        if _is_template(each) or layout_of(version, each.kind) is None:
            raise InputError(f"{path}: ExpandObjects left {each.kind!r}, which EnergyPlus cannot run")
    return expanded, [f"ExpandObjects expanded its HVACTemplate objects ({count}).", *warnings]


def _is_template(each: IdfObject) -> bool:
    return each.kind.upper().startswith("HVACTEMPLATE:")


def _padded(template: IdfObject, version: Version) -> IdfObject:
    """ExpandObjects stops at some templates whose last blank fields are not written out."""
    layout = layout_of(version, template.kind)
    assert layout is not None
    values = [*template.values, *[""] * (len(layout.fields) - len(template.values))]
    return IdfObject(template.kind, values, object_text(template.kind, values), template.preamble)
