"""IDF text as a list of objects with their values as written, and the fields that each version gives them.

The fields come from the schemas that idfkit holds.
"""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ldfmu.energyplus_host.engine import INSTALL_HINT, Version, dotted
from ldfmu.errors import InputError

MAX_BYTES = 200_000_000
_COMMENT = re.compile(r"!.*")
_LINE_END = re.compile(r"[ \t]*(?:\n|\Z)")

Spec = Mapping[str, Any]  # a field's entry in the schema


@dataclass(frozen=True)
class IdfObject:
    kind: str
    values: Sequence[str]
    text: str  # whole lines, with its comments
    preamble: str = ""  # the comments above it
    line: int = 0

    def is_a(self, kind: str) -> bool:
        return self.kind.upper() == kind.upper()

    def with_values(self, values: Sequence[str]) -> "IdfObject":
        """Return the object written anew with these values, one to a line."""
        return replace(self, values=values, text=object_text(self.kind, values))


def split_objects(path: Path | str, text: str) -> list[IdfObject]:
    """Return the objects of an IDF text, which needs no schema. `path` names the text in messages."""
    bare = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    objects, start, line, counted = [], 0, 1, 0
    while (stop := bare.find(";", start)) >= 0:
        first = stop - len(bare[start:stop].lstrip())
        line, counted = line + bare.count("\n", counted, first), first
        kind, *values = (re.sub(r"\s*\n\s*", " ", cell.strip()) for cell in bare[first:stop].split(","))
        end = rest.end() if (rest := _LINE_END.match(bare, stop + 1)) else stop + 1
        if kind or values:
            body = text[first:end].removesuffix("\n") + "\n"
            # idfkit finds an object only if its type is followed by a comma.
            if not re.match(rf"{re.escape(kind)}\s*,", body):
                body = object_text(kind, values)
            objects.append(IdfObject(kind, values, body, text[start:first], line))
        start = end
    if bare[start:].strip() and objects:
        line = bare.rstrip().count("\n") + 1
        raise InputError(f"{path}, line {line}: the last object has no semicolon; is the file cut short?")
    return objects


def join_objects(objects: Iterable[IdfObject]) -> str:
    """Return IDF text in which no two objects share a line, which idfkit would write twice."""
    return "".join(each.preamble + each.text for each in objects)


def object_text(kind: str, values: Sequence[str], labels: Sequence[str] = ()) -> str:
    lines = [f"{kind},"]
    for index, value in enumerate(values or [""]):
        cell = f"    {value}{',' if index < len(values) - 1 else ';'}"
        lines.append(f"{cell:28} !- {labels[index]}" if index < len(labels) else cell)
    return "\n".join(lines) + "\n"


def version_of(path: Path, objects: Iterable[IdfObject]) -> Version:
    written = [",".join(each.values) for each in objects if each.is_a("Version")]
    return parse_version(path, written)


def parse_version(path: Path, written: Sequence[str]) -> Version:
    """Return the version that a model's Version objects give."""
    if not written:
        raise InputError(f"{path}: not an EnergyPlus model, since it has no Version object")
    if len(written) > 1:
        raise InputError(f"{path}: it has {len(written)} Version objects, and EnergyPlus takes one")
    if not (found := re.fullmatch(r"(\d{1,3})\.(\d{1,2})(?:\.\d+)*", written[0])):
        raise InputError(f"{path}: its Version is {written[0]!r}, but should be a number such as 25.2")
    return int(found[1]), int(found[2])


@dataclass(frozen=True)
class Layout:
    kind: str
    fields: Mapping[str, Spec]  # in the order of an IDF
    repeated: Mapping[str, Spec]  # the extensible group that follows them
    array: str | None  # what epJSON calls the list of those groups
    required: frozenset[str]
    labels: Mapping[str, str]


def schema_versions() -> dict[Version, tuple[int, int, int]]:
    """Return the versions that have a schema, each with its full release number."""
    try:
        import idfkit
    except ImportError:
        raise InputError(f"reading a model takes idfkit: {INSTALL_HINT}") from None
    return {release[:2]: release for release in idfkit.ENERGYPLUS_VERSIONS}


@functools.cache
def layout_of(version: Version, kind: str) -> Layout | None:
    """Return the fields of a type, written in any case, or None if that version has no such type."""
    import idfkit

    schema = idfkit.get_schema(schema_versions()[version])
    if (known := schema.resolve_type_name(kind)) is None:
        return None
    whole = schema.get_object_schema(known)
    idd, body = whole["legacy_idd"], next(iter(whole["patternProperties"].values()))
    specs, array = body.get("properties", {}), idd.get("extension")
    group = specs.get(array, {}).get("items", {}).get("properties", {})
    return Layout(
        known,
        {name: specs.get(name, {}) for name in idd["fields"]},
        {name: group.get(name, {}) for name in idd.get("extensibles", ())},
        array,
        frozenset(body.get("required", ())),
        {name: info["field_name"] for name, info in idd["field_info"].items()},
    )


def known_layout(where: object, version: Version, kind: str) -> Layout:
    """Return the layout of a type, or raise InputError if that version has none."""
    if (layout := layout_of(version, kind)) is None:
        raise InputError(f"{where}: EnergyPlus {dotted(version)} has no object of the type {kind!r}")
    return layout


def check_objects(origin: str, objects: list[IdfObject], version: Version) -> list[IdfObject]:
    """Return the objects without surplus commas. Raise InputError for one that its version cannot read."""
    if version not in schema_versions():
        return objects
    checked = []
    names = set()
    for each in objects:
        where = f"{origin}, line {each.line}" if each.line else origin
        layout = known_layout(where, version, each.kind)
        if "name" in layout.fields and (name := "".join(each.values[:1])):
            if (key := (layout.kind, name.upper())) in names:
                raise InputError(f"{where}: {layout.kind} {name!r} has the name of an earlier one")
            names.add(key)
        if not layout.repeated and len(each.values) > (maximum := len(layout.fields)):
            if any(each.values[maximum:]):
                raise InputError(
                    f"{where}: {layout.kind} {each.values[0]!r} has {len(each.values)} fields, and version "
                    f"{dotted(version)} takes {maximum}; is a semicolon missing, or the Version wrong?"
                )
            each = each.with_values(each.values[:maximum])
        checked.append(each)
    return checked


def default_of(spec: Spec) -> str:
    default = spec.get("default", "")
    return default if isinstance(default, str) else f"{default:.12g}"


def allows(spec: Spec, text: str) -> bool:
    """Tell whether a field takes this word or this kind of value. Ranges are left to EnergyPlus."""
    for branch in spec.get("anyOf", [spec]):
        if "enum" in branch:
            if any(same_value(text, str(choice)) for choice in branch["enum"]):
                return True
        elif branch.get("type") not in ("number", "integer") or number_in(text) is not None:
            return True
    # EnergyPlus reads either word as the one that the field takes.
    sizing = ("autosize", "autocalculate")
    words = {str(word).lower() for branch in spec.get("anyOf", ()) for word in branch.get("enum", ())}
    return text.lower() in sizing and not words.isdisjoint(sizing)


def number_in(text: str) -> float | None:
    try:
        return float(text.lower().replace("d", "e"))  # Fortran's 1.5d3
    except ValueError:
        return None


def same_value(one: str, other: str) -> bool:
    return one.upper() == other.upper() or (number_in(one) is not None and number_in(one) == number_in(other))
