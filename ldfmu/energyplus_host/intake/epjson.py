"""epJSON as IDF objects of the same version.

idfkit's reader would drop an unknown field or a repeated object without a word, and let a comma split a name.
"""

import json
from pathlib import Path
from typing import Any

from ldfmu.energyplus_host.engine import Version, dotted
from ldfmu.energyplus_host.intake.idf import (
    IdfObject,
    Layout,
    known_layout,
    object_text,
    parse_version,
    schema_versions,
)
from ldfmu.errors import InputError

_BOOKKEEPING = {"idf_order", "idf_max_fields", "idf_max_extensible_fields"}  # from EnergyPlus's converter


def read_epjson(path: Path, text: str) -> list[IdfObject]:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{path}: {key!r} stands twice in one place, so one of them would be lost")
            found[key] = value
        return found

    try:
        document = json.loads(text, object_pairs_hook=unique, parse_float=str, parse_int=str)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid epJSON: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: not valid epJSON: it is nested too deeply") from None
    version = _version(path, document)
    objects = []
    for kind, members in document.items():
        layout = known_layout(path, version, kind)
        # EnergyPlus takes the objects of an epJSON in the order of their names.
        for name, fields in sorted(_mapping(f"{path}: {kind}", members).items()):
            objects.append(_object(f"{path}: {kind} {name!r}", layout, name, fields))
    return objects


def _version(path: Path, document: dict[str, Any]) -> Version:
    where = f"{path}: Version"
    members = _mapping(where, document.get("Version", {})).values()
    written = [str(_mapping(where, each).get("version_identifier", "")) for each in members]
    if (version := parse_version(path, written)) not in schema_versions():
        raise InputError(f"{path}: idfkit has no schema for epJSON of version {dotted(version)}")
    return version


def _object(where: str, layout: Layout, name: str, fields: Any) -> IdfObject:
    given = {key: value for key, value in _mapping(where, fields).items() if key not in _BOOKKEEPING}
    groups = given.pop(layout.array, []) if layout.array else []
    if not isinstance(groups, list):
        raise InputError(f"{where}: {layout.array} must be a list")
    if "name" in layout.fields:
        given["name"] = name
    values, names = _values(where, given, layout.fields), list(layout.fields)
    for group in groups:
        values += _values(where, _mapping(where, group), layout.repeated)
        names += layout.repeated
    while values and not values[-1]:
        values.pop()
    labels = [layout.labels.get(field, field) for field in names]
    return IdfObject(layout.kind, values, object_text(layout.kind, values, labels), "\n")


def _values(where: str, given: dict[str, Any], fields: Any) -> list[str]:
    for field, value in given.items():
        if field not in fields:
            raise InputError(f"{where}: its version has no field {field!r}")
        if not isinstance(value, str):  # numbers are kept as they were written
            raise InputError(f"{where}: {field} is {json.dumps(value)}, but must be a number or a string")
        if marks := set(value) & set(",;!\n"):
            raise InputError(f"{where}: {field} holds {min(marks)!r}, which an IDF cannot; take it out")
    return [given.get(field, "").strip() for field in fields]


def _mapping(where: str, value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where}: not valid epJSON, which has names and values in braces here")
    return value
