"""IDF text as a list of objects, each with its values as they were written. No schema is needed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ldfmu.energyplus_host.engine import Version
from ldfmu.errors import InputError

MAX_BYTES = 200_000_000
_COMMENT = re.compile(r"!.*")
_LINE_END = re.compile(r"[ \t]*(?:\n|\Z)")


@dataclass(frozen=True)
class IdfObject:
    kind: str
    values: Sequence[str]
    text: str  # whole lines, with its comments
    preamble: str = ""  # the comments above it
    line: int = 0

    def is_a(self, kind: str) -> bool:
        return self.kind.upper() == kind.upper()


def split_objects(path: Path | str, text: str) -> list[IdfObject]:
    """`path` names the text in messages."""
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
    """No two objects share a line, which idfkit would write twice."""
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
    """The version that a model's Version objects give."""
    if not written:
        raise InputError(f"{path}: not an EnergyPlus model, since it has no Version object")
    if len(written) > 1:
        raise InputError(f"{path}: it has {len(written)} Version objects, and EnergyPlus takes one")
    if not (found := re.fullmatch(r"(\d{1,3})\.(\d{1,2})(?:\.\d+)*", written[0])):
        raise InputError(f"{path}: its Version is {written[0]!r}, but should be a number such as 25.2")
    return int(found[1]), int(found[2])
