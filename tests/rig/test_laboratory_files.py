"""Runs as laboratories keep them. Every form of one small table must give the clean table's result."""

from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import ldfmu

ROOT = Path(__file__).parents[2]
CLEAN = "run,air_in_T (C),air_in_w (g/kg),air_in_m_flow (kg/s),sol_in_T (C),sol_in_x (%),sol_in_m_flow (kg/s)"
ROWS = [
    ["a", 31.0, 18.5, 0.9, 27.0, 37.0, 2.2],
    ["b", 29.0, 16.5, 1.1, 25.0, 35.0, 2.6],
    ["c", 33.0, 20.5, 0.7, 29.0, 39.0, 1.8],
]
CHINESE = "工况,空气进口温度 (℃),空气进口含湿量 (g/kg),空气流量 (kg/s),"
CHINESE += "溶液进口温度 (℃),溶液进口浓度 (%),溶液流量 (kg/s)"
GROUPED = ",Air in,,,Solution in,,\nRun,T (°C),ω (g/kg),ṁ (kg/s),T (°C),ξ (%),ṁ (kg/s)"


def written(tmp_path, header=CLEAN, encoding="utf-8", each="", tail=""):
    lines = [header, *(",".join(map(str, row)) + each for row in ROWS), tail]
    (path := tmp_path / "runs.csv").write_text("\n".join(lines), encoding=encoding)
    return path


def outlets(path, **options):
    return list(ldfmu.rate(path, **options).table["air_out_w"])


@pytest.fixture(scope="module")
def expected():
    T, w, air, sol_T, x, solution = zip(*(row[1:] for row in ROWS), strict=True)
    return [
        float(
            ldfmu.dehumidifier(
                air_in_T=f"{T[i]} degC",
                air_in_w=w[i] / 1e3,
                air_in_m_flow=air[i],
                sol_in_T=f"{sol_T[i]} degC",
                sol_in_x=x[i] / 100,
                sol_in_m_flow=solution[i],
            )["air_out_w"]
        )
        for i in range(len(ROWS))
    ]


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"header": GROUPED},
        {"header": CHINESE, "encoding": "gb18030"},
        {"header": CLEAN.replace("(C)", "(℃)"), "encoding": "cp932"},
        {"header": CLEAN.replace("air_in_T (C)", "Temperatur Luft Eintritt (°C)"), "encoding": "cp850"},
        {"header": CLEAN.replace("air_in_m_flow", "Air mass flow rate")},
        {"header": CLEAN + ",Δp (mbar)", "each": ",400"},
        {"tail": "Mean,31,18.5,0.9,27,37,2.2\nSD,2,2,0.2,2,2,0.4"},
        {"tail": ",31,18.5,0.9,27,37,2.2"},
    ],
    ids=[
        "clean",
        "group row",
        "Chinese",
        "Japanese",
        "DOS",
        "spelt out",
        "delta p",
        "mean",
        "unlabelled mean",
    ],
)
def test_each_form(tmp_path, expected, form):
    assert outlets(written(tmp_path, **form)) == approx(expected)


def test_an_outlet_is_never_taken_for_the_inlet_unless_it_is_mapped(tmp_path, expected):
    path = written(tmp_path, CLEAN.replace("sol_in_T", "T_sol 出口"))
    with pytest.raises(ldfmu.InputError, match="no column 'sol_in_T'"):
        outlets(path)
    assert outlets(path, columns={"sol_in_T (C)": "#5"}) == approx(expected)


def workbook(path, *titles):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the rig"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in [
            *(line.split(",") for line in GROUPED.splitlines()),
            *ROWS[: 3 if title == "July" else 2],
        ]:
            sheet.append(row)
        for (cell,) in sheet.iter_rows(min_row=3, min_col=6, max_col=6):
            cell.value, cell.number_format = cell.value / 100, "0.0%"
    book.save(path)
    return path


def test_a_workbooks_only_table_is_found_and_one_of_several_must_be_chosen(tmp_path, expected):
    assert outlets(workbook(tmp_path / "one.xlsx", "July")) == approx(expected)
    path = workbook(tmp_path / "two.xlsx", "June", "July")
    with pytest.raises(
        ldfmu.InputError, match=r"'June', 'July' may each be meant.*--sheet NAME with '2' or '3'"
    ):
        outlets(path)
    assert outlets(path, sheet="july") == approx(expected)
