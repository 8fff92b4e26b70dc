"""## macros, expanded by EnergyPlus's EPMacro.

EPMacro looks for included files from the folder that it writes into, and as they are spelt. So it is given
no ##include or ##fileprefix. They pass through it as plain lines, which shows the ones that the conditions
leave and what their names expand to. The first file is then put in its line's place, and EPMacro runs again.
##nowrite would hide such lines, so it passes through too.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ldfmu.energyplus_host.engine import Engine
from ldfmu.energyplus_host.intake.files import find_file
from ldfmu.energyplus_host.intake.idf import MAX_BYTES
from ldfmu.energyplus_host.intake.programs import LINE_WIDTH, find_program, run_program, scratch_folder
from ldfmu.errors import InputError
from ldfmu.io.text import read_text

_MAX_DEPTH = 20
_DIRECTIVE = re.compile(r"\s*##(include|includesilent|fileprefix|write|nowrite)\b([^!]*)", re.IGNORECASE)
_MARK = re.compile(r"^\s*@ldfmu (\w+) (\d+)(.*)\n?", re.MULTILINE)
_UNWRITTEN = re.compile(r"^\s*@ldfmu nowrite .*?(?=^\s*@ldfmu write |\Z)", re.MULTILINE | re.DOTALL)
_FAULT = re.compile(
    r"Output:PreprocessorMessage, *EPMacro, *(?:Severe|Fatal),\s*"
    r"at approximately input line number= *(\d+)[^\n]*\n([^;]*?),?\s*refer to"
)


@dataclass(frozen=True)
class _Line:
    text: str
    file: Path
    number: int
    depth: int

    @property
    def where(self) -> str:
        return f"{self.file}, line {self.number}"


def has_macros(text: str) -> bool:
    return re.search(r"^[ \t]*##\w|^[^!\n]*#(?:eval)?\[", text, re.MULTILINE) is not None


def expand_macros(path: Path, text: str, engines: Sequence[Engine]) -> tuple[str, list[Path]]:
    """Return the text without macros, and the files that it includes."""
    program = find_program("EPMacro", engines, f"{path}: its ## macros take EPMacro")
    lines, included = _lines(path, text, 0), []
    with scratch_folder() as folder:
        while True:
            marked = "".join(f"{_marked(index, line)}\n" for index, line in enumerate(lines))
            (folder / "in.imf").write_text(marked, encoding="utf-8")
            (folder / "out.idf").unlink(missing_ok=True)
            expanded = run_program(path, program, folder, "out.idf")
            if (first := _first_include(expanded, lines)) is None:
                break
            index, written = first
            line = lines[index]
            file = find_file(written, [path.parent, line.file.parent, program.parent])
            if file is None:
                raise InputError(f"{line.where}: it includes {written}, which is missing")
            if line.depth >= _MAX_DEPTH:
                raise InputError(f"{line.where}: the files include each other without end")
            lines[index : index + 1] = _lines(file, read_text(file, max_bytes=MAX_BYTES), line.depth + 1)
            included.append(file)
    if fault := _FAULT.search(expanded):
        line = lines[min(max(int(fault[1]), 1), len(lines)) - 1]
        raise InputError(f"{line.where}: EPMacro reports: {' '.join(fault[2].split())}")
    return _MARK.sub("", _UNWRITTEN.sub("", expanded)), list(dict.fromkeys(included))


def _lines(file: Path, text: str, depth: int) -> list[_Line]:
    return [_Line(line, file, number, depth) for number, line in enumerate(text.split("\n"), 1)]


def _marked(index: int, line: _Line) -> str:
    if len(line.text.encode()) > LINE_WIDTH:
        if len((bare := line.text.partition("!")[0].rstrip()).encode()) > LINE_WIDTH:
            raise InputError(f"{line.where}: EPMacro reads only {LINE_WIDTH} characters of a line; break it")
        return bare
    if found := _DIRECTIVE.match(line.text):
        return f"@ldfmu {found[1].lower().removesuffix('silent')} {index} {found[2].strip()}"
    return line.text


def _first_include(expanded: str, lines: Sequence[_Line]) -> tuple[int, str] | None:
    """Return the first ##include's index in `lines`, and its file's name with the prefix in force."""
    prefix, includes = "", []
    for directive, index, written in _MARK.findall(expanded):
        name = written.strip().strip('"').strip()
        if directive == "fileprefix":
            prefix = name.rstrip("/\\") + "/" if name else ""
        elif directive == "include":
            includes.append((int(index), prefix + name))
    if not includes:
        return None
    first = includes[0][0]
    if len({name for index, name in includes if index == first}) > 1:
        raise InputError(f"{lines[first].where}: this ##include names several files in turn; write each out")
    return includes[0]
