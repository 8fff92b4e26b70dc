"""The shared reading of text and tables, and the writing of CSV."""

import csv
import gzip
import io
import math

import numpy as np
import pytest

from ldfmu import InputError
from ldfmu.io.output import csv_text
from ldfmu.io.text import read_text
from ldfmu.tables.csv_table import Column, read_table
from ldfmu.tables.numerals import parse_number

COLUMNS = {"air_in_T": Column(("inlet temperature",), ("degC", "K")), "sol_in_x": Column(units=("%",))}
CLEAN = "air_in_T (\u00b0C),sol_in_x (%),run\n30.5,35.25,1\n-2,40,2\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **limits):
        (tmp_path / "runs.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(tmp_path / "runs.csv", COLUMNS, **limits)
        return {name: (table.unit(name), table.numbers(name).tolist()) for name in COLUMNS}

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", "\n,,\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.upper(),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("(", "\uff08").replace(")", "\uff09"),
        "Rig B, March\n\n" + CLEAN,
        "sep=,\n" + CLEAN + "# the end\n\x1a",
        "Inlet temperature,sol_in_x\ndegC,%\n30.5,35.25\n-2,40\n",
        'sol_in_x,air_in_T_celsius\n"35,25%","30,5"\n40%,-2\n',
        "air_in_T_C,sol_in_x_pct\n30.5,35.25\nair_in_T_C,sol_in_x_pct\n-2,40",
    ],
)
def test_variants_give_the_clean_result(read, content):
    assert read(content) == {"air_in_T": ("degC", [30.5, -2.0]), "sol_in_x": ("%", [35.25, 40.0])}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (CLEAN.partition("30.5")[0], "line 1: a header, but no rows"),
        ("a,b\n1,2\n", "no header found"),
        (CLEAN.replace("sol_in_x", "sol_inn_x"), r"did you mean 'sol_in_x \(%\)'"),
        (CLEAN.replace("\u00b0C", "degR"), "needs one of the units degC, K"),
        (CLEAN.replace("run", "air_in_T_K"), "both give air_in_T"),
        (CLEAN.replace("40", "n/a"), r"line 3, column 'sol_in_x \(%\)': the value is missing"),
        (CLEAN.replace("40", "#DIV/0!"), "line 3, .*'#DIV/0!' is not a number"),
        (CLEAN.replace("40", '"1,250"'), "may mean 1.25 or 1250"),
        (CLEAN.replace(".", ","), "line 2: 5 cells, but the header has 3; decimal commas"),
        (CLEAN.replace("-2,", ""), "line 3: 2 cells"),
        (CLEAN.replace("40", '"40'), "line 3: not a CSV row"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "a damaged or encrypted archive"),
        (b"PK\x03\x04rest", "a damaged or encrypted archive"),
        (bytes(range(256)), "not a text file"),
        (CLEAN + "\n" * 5000 + "\0\0 1", "line 5004: binary data"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=rf"runs\.csv.*{message}"):
        read(content)


def test_chosen_rows_keep_their_lines(tmp_path):
    (tmp_path / "runs.csv").write_text("sol_in_x\nbroken\n40\n")
    table = read_table(tmp_path / "runs.csv", COLUMNS).subset([1])
    assert (table.numbers("sol_in_x").tolist(), table.lines) == ([40.0], [3])


def test_limits_and_absent_files(read, tmp_path):
    with pytest.raises(InputError, match="limit of 1 rows"):
        read(CLEAN, max_rows=1)
    with pytest.raises(InputError, match="larger than the limit"):
        read(CLEAN, max_bytes=10)
    for path, message in ((tmp_path, "a folder"), (tmp_path / "none", "no such file")):
        with pytest.raises(InputError, match=message):
            read_text(path, max_bytes=10)


@pytest.mark.parametrize(
    ("cell", "marks", "value"),
    [
        ("1,250", ",", 1.25),
        ("0,250", "", 0.25),
        ("101\u202f325", "", 101325.0),
        ("1.013,25", "", 1013.25),
        ("1,013.25", "", 1013.25),
        ("1,5E-3", "", 0.0015),
    ],
)
def test_numbers(cell, marks, value):
    assert parse_number(cell, marks) == value


@pytest.mark.parametrize("cell", ["1.250", "1_0", "inf", "1e999", "3.3-", "1,2,3"])
def test_what_is_no_clear_number(cell):
    with pytest.raises(ValueError, match=r"may mean|not a number"):
        parse_number(cell, ",")


@pytest.mark.parametrize("text", ["=1+1", " +1", "-A1", "@SUM(A1)", "\t=1", "\uff1d1", '=A("x",\n1)'])
def test_formulas_stay_text_in_cells_and_headings(text):
    assert list(csv.reader(io.StringIO(csv_text({text: [text]})))) == [[f"'{text}"]] * 2


def test_numbers_and_plain_text_are_written_as_they_are():
    written = csv_text({"a": [-1.5, None, math.nan], "b": ["x;=1", "<b>", ""]})
    assert written == 'a,b\n-1.5,"x;=1"\n,<b>\n,\n'
    written = csv_text({"a": 315360000.0 + np.arange(2500), "b": np.arange(2500)})
    assert written.split("\n") == ["a,b", *(f"{315360000 + n},{n}" for n in range(2500)), ""]


@pytest.mark.parametrize(("between", "mark"), [("\t", "."), (";", "."), (";", ",")])
def test_no_temperature_or_percentage_is_in_the_thousands(read, between, mark):
    text = "air_in_T (degC)|sol_in_x (%)\n31.440|35.250\n28.125|40.000\n".replace("|", between)
    assert read(text.replace(".", mark)) == {
        "air_in_T": ("degC", [31.44, 28.125]),
        "sol_in_x": ("%", [35.25, 40.0]),
    }
