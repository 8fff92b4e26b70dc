"""The fields of each type of object in one version of EnergyPlus, from the schemas that idfkit holds."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ldfmu.energyplus_host.engine import INSTALL_HINT, Version
from ldfmu.errors import InputError

Spec = Mapping[str, Any]  # a field's entry in the schema


@dataclass(frozen=True)
class Layout:
    kind: str
    fields: Mapping[str, Spec]  # in the order of an IDF
    repeated: Mapping[str, Spec]  # the extensible group that follows them
    array: str | None  # what epJSON calls the list of those groups
    required: frozenset[str]
    labels: Mapping[str, str]


def schema_versions() -> dict[Version, tuple[int, int, int]]:
    """The versions that have a schema, each with its release."""
    try:
        import idfkit
    except ImportError:
        raise InputError(f"reading a model takes idfkit: {INSTALL_HINT}") from None
    return {release[:2]: release for release in idfkit.ENERGYPLUS_VERSIONS}


@functools.cache
def layout_of(version: Version, kind: str) -> Layout | None:
    """None if that version has no such type. Capitals do not matter."""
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


def default_of(spec: Spec) -> str:
    default = spec.get("default", "")
    return default if isinstance(default, str) else f"{default:.12g}"


def allows(spec: Spec, text: str) -> bool:
    """Whether a field takes this word or this kind of value. Ranges are left to EnergyPlus."""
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
