"""The manual against the code."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import ldfmu
from ldfmu.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "fmus" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["port_reference.py", "key_reference.py"])
def test_a_generated_page_is_current(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    script = runpy.run_path(str(ROOT / "scripts" / name))
    assert text_of(script["TARGET"]) == script["page"](), f"run python scripts/{name}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.mark.slow
def test_the_site_builds_with_no_warning(tmp_path):
    """Sphinx warns of a page that no table of contents lists, and of a link that leads nowhere."""
    command = re.search(r"sphinx-build (.*) build/manual", text_of(ROOT / "docs" / "contributing.md"))[1]
    build = [sys.executable, "-m", "sphinx", "--quiet", *command.split(), tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(f'id="ldfmu.{name}"' in text_of(tmp_path / "docs/api.html") for name in ldfmu.__all__)
    assert "--design-days" in text_of(tmp_path / "docs/commands.html")


@pytest.mark.slow
def test_the_start_runs_as_it_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text_of(ROOT / "docs" / "start.md")):
        if kind == "toml":
            Path("case.toml").write_text(block)
        else:
            assert not any(main(line.split()[1:]) for line in block.splitlines())
    assert {path.parent.name for path in tmp_path.glob("*/report.html")} == {"results", "office", "electric"}
    assert "cfm" in text_of(tmp_path / "office/report.html")


def test_the_python_pages_snippets_run(capsys):
    snippets = re.findall(r"(?s)```python\n(.*?)```", text_of(ROOT / "docs" / "python.md"))
    for snippet in snippets:
        exec(snippet, {})
    assert len(capsys.readouterr().out.splitlines()) == len(snippets) == 4
