"""Keeping the names that a unit adds apart from the model's own."""

import itertools
import re

from ldfmu.energyplus_host.model import Model, fold

_PROGRAM = re.compile(r"^EnergyManagementSystem:Program,(?:![^\n]*|[^;!])*+;", re.MULTILINE)
_COMMENT = re.compile(r"![^\n]*")
# With these, a model may well name the unit's nodes, variables and meters.
_REFERRING = (b"OUTPUT", b"METER:", b"UTILITYCOST:", b"ENERGYMANAGEMENTSYSTEM:", b"EXTERNALINTERFACE")


def free_prefix(model: Model) -> str:
    """Return the letters that begin each Erl name of the units, and none of the model's."""
    candidates = ("LD" + "X" * count for count in itertools.count())
    return next(each for each in candidates if not re.search(rf"\b{each}\d*_", model.text, re.IGNORECASE))


def with_own_locals(text: str, prefix: str) -> str:
    """Return IDF text in which each local variable of an Erl program begins with `prefix`.

    Erl takes a name for the model's global variable, sensor or actuator if there is one of that name.
    """

    def renamed(program: re.Match[str]) -> str:
        names = {name for name in re.findall(r"\bSET (\w+)", program[0]) if not name.startswith(prefix)}
        words = re.compile(r"![^\n]*|[@\w]+")
        return words.sub(lambda word: f"{prefix}_{word[0]}" if word[0] in names else word[0], program[0])

    return _PROGRAM.sub(renamed, text)


def _fields(text: str) -> dict[bytes, str]:
    """Return the fields of IDF text by their folded form, but for those of objects that only refer."""
    bodies = (body for body in _COMMENT.sub("", text).split(";") if not fold(body).startswith(_REFERRING))
    return {fold(field): field.strip() for body in bodies for field in body.split(",")}


def refuse_taken_names(model: Model, text: str, start: str) -> None:
    """Raise InputError if the model already uses a name in this IDF text that begins with `start`."""
    own = _fields(model.text)
    for folded, name in _fields(text).items():
        if name.startswith(start) and folded in own:
            raise model.error(f"it already uses the name {name!r}, which the unit needs; rename that object")
