"""Reads the manual's pages, and does what their blocks say, as a reader would."""

import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import ExitStack, chdir
from pathlib import Path
from typing import NamedTuple

import ldfmu
from ldfmu.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "fmus" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


class Block(NamedTuple):
    lead: str  # the paragraph before it
    kind: str
    text: str

    @property
    def saved_as(self):
        found = re.search(r"[Ss]ave (?:this|it)[\w -]* as `([\w.]+)`", self.lead)
        return found and found[1]

    @property
    def is_output(self):
        return self.kind == "text" and "prints" in self.lead and self.lead.endswith(":")

    @property
    def is_to_run(self):
        return self.kind in ("sh", "python", "toml", "modelica", "csv")


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks_of(page):
    pieces = re.split(r"(?ms)^ *```([\w{}-]*)\n(.*?)^ *```$", text_of(page))
    leads = [piece.strip().rpartition("\n\n")[2] for piece in pieces[::3]]
    return [Block(*each) for each in zip(leads, pieces[1::3], pieces[2::3], strict=False)]


def commands_of(block):
    lines = (shlex.split(line, comments=True) for line in re.split(r"\n|&&", block.text))
    return [words for words in lines if words]


def check_install(words):
    """The tests' own environment has every extra, so only their names are left to check."""
    extras = re.fullmatch(r"pip install (?:--editable )?\.(?:\[(.*)\])?", " ".join(words))[1]
    assert not extras or set(extras.split(",")) <= EXTRAS.keys()


class Reader:
    """Follows one page in the working folder. `programs` gives a function that runs a host, by name."""

    def __init__(self, programs, capfd):
        self._programs, self._capfd = programs, capfd
        self.statuses = []  # of the commands of ldfmu

    def follow(self, page, after_each=lambda block: None):
        printed = ""
        with ExitStack() as self._stack:
            for block in blocks_of(page):
                if block.is_output:
                    lines = [line.strip() for line in printed.splitlines()]
                    assert [x for x in map(str.strip, block.text.splitlines()) if x not in lines] == [], (
                        printed
                    )
                elif block.is_to_run:
                    self._do(block)
                    printed = "".join(self._capfd.readouterr())
                    after_each(block)

    def _do(self, block):
        if block.saved_as:
            Path(block.saved_as).write_text(block.text, encoding="utf-8")
        elif block.kind == "toml":
            ldfmu.load_case(tomllib.loads(block.text))
        elif block.kind == "python":
            exec(block.text, {"__name__": "__main__"})
        else:
            assert block.kind == "sh", f"nothing is done with this block: {block.text}"
            for words in commands_of(block):
                self._run(words)

    def _run(self, words):
        program, *arguments = words
        if program == "ldfmu":
            self.statuses.append(main(arguments))
        elif program == "pip":
            check_install(words)
        elif program == "cd":
            self._stack.enter_context(chdir(*arguments))
        elif words[-1] == "&":
            started = self._stack.enter_context(subprocess.Popen([sys.executable, "-m", *words[:-1]]))
            self._stack.callback(started.terminate)
        else:
            self._programs(program)(*arguments)
