"""What docs/validation.md shows holds today."""

import re

import checks
import pytest
import whole_years
import write_page
from known_misses import KNOWN_MISSES, unlisted_misses

NUMBER = re.compile(r"[-+]?\d+\.(\d+)")


@pytest.fixture(scope="module")
def tables(reference):
    return checks.all_tables(reference / "data")


def test_only_known_checks_miss_their_limit(tables):
    assert unlisted_misses(tables) == []


def test_a_new_miss_is_reported_and_a_mended_one_is_not(tables):
    def with_all(met):
        return {name: [row._replace(met=met) for row in rows] for name, rows in tables.items()}

    assert unlisted_misses(with_all(met=True)) == []
    assert ("chen", "`entu`, moisture") in unlisted_misses(with_all(met=False))


def test_each_known_miss_names_one_check(tables):
    for miss in KNOWN_MISSES:
        names = [row.what for row in tables[miss.table]]
        assert [what for what in miss.checks if names.count(what) != 1] == []


def test_the_page_is_current(tables, reference):
    """Run `python validation/write_page.py --checks` if not. A last digit may round either way."""
    written = write_page.PAGE.read_text(encoding="utf-8")
    blocks = write_page.check_blocks(tables, reference / "data")
    assert {block[2] for block in write_page.BLOCK.finditer(written)} == {*blocks, "years"}
    computed = write_page.filled(written, blocks)
    for old, new in zip(written.splitlines(), computed.splitlines(), strict=True):
        assert NUMBER.sub("", old) == NUMBER.sub("", new)
        for before, now in zip(NUMBER.finditer(old), NUMBER.finditer(new), strict=True):
            assert float(before[0]) == pytest.approx(float(now[0]), abs=1.5 * 10.0 ** -len(now[1])), new


@pytest.mark.slow
@pytest.mark.parametrize("site", ["Miami", "Chicago"])
@pytest.mark.parametrize("name", list(whole_years.CASES)[1:])
def test_each_model_completes_a_year(reference, name, site):
    """On coarse meshes, to save time; the page's command runs the default ones."""
    coarse = {"grid_cells": 3, "film_nodes": 6, "film_steps": 10}
    case = {side: values | coarse for side, values in whole_years.CASES[name].items()}
    summary = whole_years.summary_of_year(
        case, None if site == "Miami" else reference / "weather" / "chicago_tmy3.epw"
    )
    assert (summary["hours"], summary["failed_steps"], summary["unconverged"]) == (8760, 0, 0)
    assert summary["balance"] < 1e-6
    assert summary["water_removed_kg"] > (1e5 if site == "Miami" else 2e4)
