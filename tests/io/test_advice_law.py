"""The law that every flag which an error suggests, when given, gets past that error.

Each random table is written with odd headings and units. A user who knows what its columns hold must find a
true flag on each line of one message, and with those flags must get the clean table's result. Only a choice
between columns may lead to a second message.
"""

import random
import re
import shlex
import tomllib
from typing import NamedTuple

import numpy as np
import openpyxl
import psychrolib
import pytest
from pytest import approx
from support.desiccant_tables import columns_of
from support.weather_files import climate, ends

import ldfmu
from ldfmu.cli import _parser
from ldfmu.cli.tables import case_with_options

SEEDS = range(40)
OFFER = re.compile(
    r"(?P<flag>--column \"[^\"]*\"|--(?:sheet|max-gap|utc-offset|elevation) (?:\"[^\"]*\"|[-\w/]+)"
    r"|desiccant_(?:columns\.\"[^\"]*\"|sheet) = \"[^\"]*\")"
    r"(?: with (?P<values>'[^']*'(?: or '[^']*')*))?"
    r"(?: \(the values would also fit (?P<units>.*?)\)(?=$|[,.] ))?"
)


class Column(NamedTuple):
    name: str
    unit: str
    heading: str
    cells: list


def odd_column(rng, name, known, units, *, tag=True):
    """Return a column in one of `units`, under a known heading or a sensor's tag, perhaps with the unit."""
    unit = rng.choice(list(units))
    heading = known if rng.random() < 0.5 else rng.choice(["AI-{}", "Ch {}", "Sensor${}", "K{}=x"])
    heading = heading.format(rng.randrange(100, 1000))
    if rng.random() < 0.6 or (not tag and heading != known):
        heading += rng.choice([" ({})", " [{}]"]).format(unit)
    return Column(name, unit, heading, [f"{value:.7g}" for value in units[unit]])


def written(rng, folder, columns):
    """Return the file, and the sheet that must be chosen in it, if any."""
    rows = [[column.heading for column in columns], *zip(*(column.cells for column in columns), strict=True)]
    if rng.random() < 0.75:
        (folder / "table.csv").write_text("\n".join(map(",".join, rows)) + "\n", encoding="utf-8")
        return folder / "table.csv", None
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Second try")):
        for row in rows:
            sheet.append(row)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx", "2"


def offers(line):
    """Return each flag that a line of a message offers, with each value and unit that it lists."""
    found = []
    for offer in OFFER.finditer(line):
        flags = [offer["flag"]]
        for unit in offer["units"].split(", ") if offer["units"] else ():
            flags.append(re.sub(r' \(.*?\)(?==|" =)', f" ({unit})", offer["flag"], count=1))
        values = re.findall("'([^']*)'", offer["values"] or "")
        found += [re.sub("HEADING|NAME", value, flag) for flag in flags for value in values] or flags
    return found


def is_true(flag, columns, sheet):
    if not (parts := re.search(r'"(\w+)(?: \((.*?)\))?(?:=|" = ")(.*)"', flag)):
        return "sheet" not in flag or sheet in flag
    name, unit, heading = parts.groups()
    spellings = (unit, unit.removeprefix("deg")) if unit else ()  # a heading may say C for degC
    return any(
        column.name == name
        and (not unit or column.unit in spellings)
        and heading in (column.heading, f"#{number}")
        for number, column in enumerate(columns, 1)
    )


def refusal(read, flags):
    try:
        read(flags)
    except ldfmu.InputError as error:
        return str(error)
    return ""


def follow_the_advice(read, columns, sheet, chosen=()):
    """Check the law on the table's refusal, and return what is read with the true flags."""
    message, chosen, first = refusal(read, chosen), list(chosen), not chosen
    lines = [line.strip() for line in message.splitlines() if "If each is right" not in line]
    open_choice = False
    for line in (line for line in lines if offers(line)):
        true = [flag for flag in offers(line) if is_true(flag, columns, sheet)]
        assert true, f"nothing true is offered in: {line}\n{[column[:3] for column in columns]}"
        cause = line[: OFFER.search(line).start()]
        for flag in offers(line)[:4]:
            assert cause not in refusal(read, [*chosen, flag]), flag
        chosen.append(true[0])
        open_choice |= "sheet" not in true[0] and len({flag.rpartition("=")[2] for flag in offers(line)}) > 1
    if first and open_choice:  # what else is wrong may depend on which column the user takes
        return follow_the_advice(read, columns, sheet, chosen)
    assert not refusal(read, chosen), f"after the message: {message}"
    return read(chosen)


def case_of(command, flags, table):
    return case_with_options(_parser().parse_args([*command, *shlex.split(" ".join(flags))]), table)


def temperatures(celsius, names=("degC", "degF", "K")):
    return dict(zip(names, (celsius, 1.8 * celsius + 32.0, celsius + 273.15), strict=True))


@pytest.mark.parametrize("seed", [*SEEDS, 72, 75, 211, 228])
def test_weather(tmp_path, seed):
    rng, moments = random.Random(seed), ends("2023-07-14")
    T, dew_point, RH, p = np.array([climate(end) for end in moments]).T
    w = np.array(list(map(psychrolib.GetHumRatioFromRelHum, T, RH / 100.0, p)))
    humidities = [
        ("relative_humidity", "RH", {"%": RH, "fraction": RH / 100.0}),
        ("dew_point", "Dew point", temperatures(dew_point)),
        ("humidity_ratio", "w", {"kg/kg": w, "g/kg": 1e3 * w, "gr/lb": 7e3 * w}),
    ]
    times = [
        ("", [f"{end:%Y-%m-%d %H:%M}" for end in moments]),
        ("", [f"{end:%Y-%m-%dT%H:%M}Z" for end in moments]),
        ("h", [str(194 * 24 + hour) for hour in range(1, 73)]),
    ]
    unit, stamps = rng.choice(times)
    columns = [
        Column("time", unit, rng.choice(["time", "When", "t$"]), stamps),
        odd_column(rng, "temperature", "Dry bulb", temperatures(T)),
        odd_column(rng, *rng.choice(humidities)),
        Column("pressure", "hPa", "pressure", [f"{value / 100.0:.1f}" for value in p]),
    ]
    if columns[2][:2] == ("dew_point", "degC") or columns[2][:3] == ("dew_point", "degF", "Dew point"):
        # Without a unit, a dew point is by the manual in that of the dry bulb.
        columns[2] = columns[2]._replace(heading=f"Dew point ({columns[2].unit})")
    sound = np.ones(72, dtype=bool)
    for column in (column for column in columns[1:3] if rng.random() < 0.3):
        gap = slice(start := rng.randrange(10, 40), start + rng.randrange(7, 20))
        column.cells[gap], sound[gap] = [""] * (gap.stop - gap.start), False
    rng.shuffle(columns)
    path, sheet = written(rng, tmp_path, columns)

    def read(flags):
        return case_of(["run"], flags, "weather").changed({"weather": path}).read_weather()

    weather = follow_the_advice(read, columns, sheet)
    assert weather.time / 3600.0 == approx(194 * 24 + np.arange(1, 73))
    assert weather.T[sound] == approx(T[sound] + 273.15) and weather.w[sound] == approx(w[sound], rel=5e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rigs_runs(tmp_path, seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    spans = {"air_in_T": (28, 34), "air_in_w": (0.014, 0.019), "air_in_m_flow": (0.4, 1.5)}
    spans |= {"sol_in_T": (16, 26), "sol_in_x": (0.3, 0.38), "sol_in_m_flow": (1.2, 3.5)}
    T, w, air, sol_T, x, solution = (numbers.uniform(*span, 4) for span in spans.values())
    volume = air * np.array(
        [psychrolib.GetMoistAirVolume(*state, 101325.0) for state in zip(T, w, strict=True)]
    )
    air_flows = [
        ("air_in_m_flow", "m_air", {"kg/s": air, "kg/h": 3600 * air, "lb/min": 132.27736 * air}),
        ("air_in_V_flow", "V_air", {"m3/h": 3600 * volume, "L/s": 1e3 * volume, "cfm": 2118.88 * volume}),
    ]
    columns = [
        odd_column(rng, "air_in_T", "T_air_in", temperatures(T, "CFK")),
        odd_column(rng, "air_in_w", "w_air_in", {"kg/kg": w, "g/kg": 1e3 * w}),
        odd_column(rng, *rng.choice(air_flows)),
        odd_column(rng, "sol_in_T", "T_sol_in", temperatures(sol_T, "CFK")),
        odd_column(rng, "sol_in_x", "x_sol_in", {"%": 100 * x, "fraction": x}),
        odd_column(rng, "sol_in_m_flow", "m_sol", {"kg/s": solution, "kg/min": 60 * solution}),
    ]
    rng.shuffle(columns)
    path, sheet = written(rng, tmp_path, columns)

    def read(flags):
        return ldfmu.rate(path, case=case_of(["rate", str(path)], flags, "rig")).table

    rated = follow_the_advice(read, columns, sheet)
    names = ("air_in_T_C", "air_in_w", "air_in_m_flow_kg_s", "sol_in_T_C", "sol_in_x", "sol_in_m_flow_kg_s")
    assert np.array([rated[name] for name in names]) == approx(
        np.array([T, w, air, sol_T, x, solution]), rel=1e-3
    )


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_a_desiccants_properties(tmp_path, seed):
    rng, clean = random.Random(seed), columns_of("LiCl", noise=0.0)
    T, x, p, density, heat, viscosity = clean.values()
    columns = [
        odd_column(rng, "T", "Temperature", temperatures(T - 273.15, "CFK")),
        odd_column(rng, "x", "x", {"%": 100 * x, "kg/kg": x}),
        odd_column(rng, "vapour_pressure", "p", {"Pa": p, "kPa": p / 1e3, "mmHg": p / 133.32239}, tag=False),
        odd_column(rng, "density", "rho", {"kg/m3": density, "g/cm3": density / 1e3}),
        odd_column(rng, "specific_heat", "cp", {"J/(kg K)": heat, "kJ/(kg K)": heat / 1e3}),
        odd_column(rng, "viscosity", "mu", {"Pa s": viscosity, "mPa s": 1e3 * viscosity}),
    ]
    if columns[1].heading.startswith("x") and rng.random() < 0.5:
        columns[1] = columns[1]._replace(heading=columns[1].heading.replace("x", "w", 1))
        columns.append(
            Column("mole fraction", "", "x", [f"{v:.5f}" for v in x / (x + (1 - x) * 42.39 / 18.015)])
        )
    rng.shuffle(columns)
    path, sheet = written(rng, tmp_path, columns)

    def read(flags):
        keys = tomllib.loads("\n".join(flag for flag in flags if not flag.startswith("--")))
        return ldfmu.solution_properties("custom", T, x, desiccant_table=path, **keys)

    found = follow_the_advice(read, columns, sheet)
    for name in ("vapour_pressure", "density", "specific_heat", "viscosity"):
        assert found[name] == approx(clean[name], rel=0.08), name
