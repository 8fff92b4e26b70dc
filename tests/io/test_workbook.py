"""What workbooks hold besides plain values, and those that would take too long to read."""

import re
import tracemalloc
import zipfile

import openpyxl
import pytest
from pytest import approx

import ldfmu
from ldfmu.weather import read_weather

SHEET = "xl/worksheets/sheet1.xml"
RUNS = ["T_air_C", "w_air (g/kg)", "air_in_m_flow", "T_sol_C", "x_sol (%)", "sol_in_m_flow", "p (kPa)"]


def saved(path, rows, edit=None, formats=(), **settings):
    """Save a workbook, and then perhaps edit the XML of its sheet."""
    book = openpyxl.Workbook()
    for name, value in settings.items():
        setattr(book, name, value)
    for row in rows:
        book.active.append(row)
    for column, number_format in dict(formats).items():
        for cell in book.active[column][1:]:
            cell.number_format = number_format
    book.save(path)
    if edit:
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, data in (parts | {SHEET: edit(parts[SHEET])}).items():
                archive.writestr(name, data)
    return path


def weather_rows(pressure):
    return [["time_h", "T (C)", "RH (%)", "p (hPa)"], *([hour, 28, 80, pressure] for hour in range(1, 5))]


def stored(value):
    return lambda xml: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>%b</v>" % value, xml)


@pytest.mark.parametrize("edit", [None, stored(b"0")], ids=["no value", "the zero of XlsxWriter"])
def test_a_formula_without_its_value_is_named_and_not_read_as_a_blank(tmp_path, edit):
    message = r"line 2, column 'p \(.Pa\)': a formula with no stored value"
    with pytest.raises(ldfmu.InputError, match=message):
        read_weather(saved(tmp_path / "weather.xlsx", weather_rows("=800+40"), edit))
    with pytest.raises(ldfmu.InputError, match=message):
        ldfmu.rate(saved(tmp_path / "runs.xlsx", [RUNS, [30, 17, 1, 20, 33, 2, "=80+4"]], edit))
    with pytest.raises(ldfmu.InputError, match=r"line 3, .*a formula with no stored value"):
        ldfmu.rate(saved(tmp_path / "runs.xlsx", [RUNS, [30, 17, 1, 20, 33, 2, 84], ["=A2"] * 7], edit))


def test_formulas_with_values_or_out_of_the_way_do_no_harm(tmp_path):
    assert read_weather(saved(tmp_path / "a.xlsx", weather_rows("=800+40"), stored(b"840"))).p == approx(84e3)
    rows = [[*row, "=B2*2" if number else "twice"] for number, row in enumerate(weather_rows(840))]
    assert read_weather(saved(tmp_path / "b.xlsx", [*rows, ["Mean", *["=AVERAGE(B2:B5)"] * 3]])).p == approx(
        [84e3] * 4
    )

    def empty_text(xml):
        return stored(b"")(xml).replace(b'<c r="D3"', b'<c r="D3" t="str"')

    rows = weather_rows(840)
    rows[2][3] = '=IF(1,"",0)'
    assert read_weather(saved(tmp_path / "c.xlsx", rows, empty_text)).repairs == 1


@pytest.mark.parametrize("epoch", ["WINDOWS_EPOCH", "MAC_EPOCH"])
def test_24_00_shown_as_a_time_of_day_ends_its_day(tmp_path, epoch):
    rows = [
        ["date", "time", "T (C)", "RH (%)"],
        *(["2023-01-01", hour / 24, 28, 80] for hour in range(1, 25)),
    ]
    path = saved(
        tmp_path / "a.xlsx", rows, formats={"B": "h:mm"}, epoch=getattr(openpyxl.utils.datetime, epoch)
    )
    assert read_weather(path).time.tolist() == [3600.0 * hour for hour in range(1, 25)]


@pytest.mark.parametrize(
    ("rows", "cells", "message"),
    [
        (1, 5_000_000, "limit of 2,000,000 empty cells"),
        (300, 16_000, "limit of 2,000,000 empty cells"),
        (1, 1_000_000, "a row with more cells than a spreadsheet holds"),
    ],
)
def test_a_flood_of_empty_cells_is_refused_before_it_is_parsed(tmp_path, rows, cells, message):
    flood = (b"<row>" + b"<c/>" * cells + b"</row>") * rows + b"</sheetData>"
    path = saved(tmp_path / "a.xlsx", weather_rows(840), lambda xml: xml.replace(b"</sheetData>", flood))
    tracemalloc.start()
    try:
        with pytest.raises(ldfmu.InputError, match=rf"a\.xlsx: .*{message}"):
            read_weather(path)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_sheet_of_one_workbook_among_several_in_a_zip(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path / "a.xlsx", weather_rows(840)))
    book.copy_worksheet(book.active)["D2"] = 850
    book.save(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name in ("a.xlsx", "b.xlsx"):
            archive.write(tmp_path / "a.xlsx", name)
    with pytest.raises(ldfmu.InputError, match=r"--sheet NAME with 'b\.xlsx/1' or 'b\.xlsx/2'"):
        read_weather(tmp_path / "all.zip", {"weather_sheet": "b.xlsx"})
    assert read_weather(tmp_path / "all.zip", {"weather_sheet": "b.xlsx/2"}).p[0] == 85e3
