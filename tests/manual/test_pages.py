"""The manual builds, its links hold, and its reference is complete and current."""

import re
import runpy
import subprocess
import sys

import pytest
from support.manual import PAGES, ROOT, text_of
from support.weather_files import epw_rows, epw_text

import ldfmu
from ldfmu.case.reading import _HEAD_KEYS
from ldfmu.systems.registry import SYSTEMS


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", text_of(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["port_reference.py", "key_reference.py", "column_reference.py"])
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


def test_every_benchmark_and_check_that_a_page_names_is_there():
    pattern = r"(?<![\w/])(?:benchmarks|tests|validation|scripts|examples)/[\w/]+\.\w+"
    named = {path for page in PAGES for path in re.findall(pattern, text_of(page))}
    assert len(named) > 40 and [path for path in named if not (ROOT / path).exists()] == []


def test_one_page_has_every_key_of_a_case():
    named = set(re.findall(r"`(\w+)`", text_of(ROOT / "docs" / "keys.md")))
    keys = {
        *_HEAD_KEYS,
        *(key for system in SYSTEMS for key in ldfmu.load_case({"system": system}).variables),
    }
    assert {key for key in keys - named if not key.startswith("custom_")} == set()


@pytest.mark.parametrize("system", SYSTEMS)
def test_one_page_has_every_key_of_the_summary(system, tmp_path):
    (weather := tmp_path / "site.epw").write_text(epw_text(epw_rows(days=1)))
    summary = ldfmu.run({"system": system}, weather, via="direct").summary
    keys = {*summary, *summary["ranges"], *(key for own in summary["baselines"].values() for key in own)}
    named = set(re.findall(r"`(\w+)`", text_of(ROOT / "docs" / "results.md")))
    assert {key for key in keys if not {key, key.removeprefix("yardstick_")} & named} == set()
