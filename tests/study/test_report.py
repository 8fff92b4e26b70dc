"""report.html, as a browser shows it."""

import csv
import dataclasses
import html
import os
import re
import shutil
import subprocess

import lxml.html
import numpy as np
import psychrolib
import pytest

import ldfmu
from ldfmu.baselines.registry import BASELINES
from ldfmu.cli import main
from ldfmu.economics.cash_flow import cash_flow
from ldfmu.economics.ledger import Meter
from ldfmu.economics.ranges import comparison
from ldfmu.io.output import csv_text
from ldfmu.report.annual import report_html
from ldfmu.report.charts import hours_chart
from ldfmu.study.run import run_through
from ldfmu.weather import read_weather

PLACE = "=1+1 <b id=planted>{{ 7*7 }}</b></title></script><script>document.title=42</script>"
CHARTS = ("cost", "psychrometric", "psychrometric_1", "monthly", "map", "concentration", "hours")


def words_of(page):
    return " ".join(page.find(".//main").text_content().split())


def report_of(keys, weather):
    result = run_through(ldfmu.load_case(keys), weather, via="direct", progress=False)
    return words_of(lxml.html.fromstring(report_html(result)))


@pytest.fixture(scope="module")
def results(tmp_path_factory, reference):
    folder = tmp_path_factory.mktemp("report")
    text = (reference / "weather" / "chicago_tmy3.epw").read_text()
    (folder / "site.epw").write_text(text.replace("Chicago Ohare Intl Ap", PLACE, 1))
    return folder, ldfmu.run(None, folder / "site.epw", folder, via="direct")


@pytest.fixture
def browse(missing, tmp_path):
    """Open a file in Chromium, and return the finished process."""
    browser = (
        shutil.which("chromium") or shutil.which("google-chrome") or missing("Chromium is not installed")
    )
    flags = "headless disable-gpu no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync enable-logging=stderr window-size=1280,800"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'browser'}"]

    def run(path, *more):
        return subprocess.run(
            [*command, *more, path.as_uri()], capture_output=True, encoding="utf-8", timeout=200
        )

    return run


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Return the page and the result of a job in IP units, with a profile, a quotation and every baseline."""
    folder = tmp_path_factory.mktemp("job")
    hours = [f"{(1500, 4000)[7 <= hour < 18]},{(55, 50)[7 <= hour < 18]}\n" for hour in range(24)]
    (folder / "day.csv").write_text("air_in_m_flow (cfm),supply_dew_point (degF)\n" + "".join(hours))
    case = {"project": f"{PLACE} {'W' * 60}", "profiles": folder / "day.csv", "baselines": list(BASELINES)}
    case |= {"cooling_source": "chiller", "yardstick_wrap_around": 0.3, "dx_installed_cost": "$85,000"}
    case |= {"lifetime": 12.5, "transfer_uncertainty": 1}
    result = ldfmu.run(case, out=folder, via="direct", units="IP")
    return folder / "report.html", result


def rows_of(table):
    return [[" ".join(cell.text_content().split()) for cell in row] for row in table.iter("tr")]


def number(text):
    return float(text.split()[0].replace(",", ""))


def test_a_browser_draws_every_chart_offline_and_the_place_stays_text(results, browse):
    shown = browse(results[0] / "report.html", "--dump-dom")
    page = lxml.html.fromstring(shown.stdout)
    # The page's policy forbids any request, and the console would tell of one that was tried.
    assert "default-src 'none'" in page.xpath("//meta[@http-equiv]/@content")[0]
    assert "CONSOLE" not in shown.stderr
    for chart in CHARTS:
        assert page.get_element_by_id(chart).xpath(".//*[@class='point' or @class='hm']"), chart
    assert page.findtext(".//h1").startswith(PLACE) and page.findtext(".//title").startswith(PLACE)
    assert not page.xpath("//*[@id='planted']")


@pytest.mark.parametrize(("width", "screens"), [(375, 1.35), (1280, 1.0)])
def test_the_ranking_is_on_the_first_screen_and_nothing_scrolls_sideways(
    job, browse, tmp_path, width, screens
):
    measure = (
        "const page = this.contentDocument; document.body.textContent = [page.documentElement.scrollWidth, "
        "page.querySelector('.ranking').getBoundingClientRect().bottom, "
        "page.querySelectorAll('#planted').length]"
    )
    # Chromium's own window cannot be as narrow as a phone. The charts are drawn at that width alone.
    page = job[0].read_text("utf-8")
    inner = html.escape(page if width < 500 else page.partition("<script>")[0])
    frame = f'<iframe width={width} height=720 srcdoc="{inner}" onload="{measure}"></iframe>'
    (tmp_path / "frame.html").write_text(frame, "utf-8-sig")
    shown = lxml.html.fromstring(browse(tmp_path / "frame.html", "--dump-dom").stdout)
    scrolls, ranking_ends, planted = map(float, shown.body.text.split(","))
    assert scrolls <= width and ranking_ends < 720 * screens and not planted


@pytest.mark.parametrize("paper", ["A4", "letter"])
def test_it_prints_within_the_margins_on_full_numbered_pages(job, browse, missing, tmp_path, paper):
    if not shutil.which("pdftotext"):
        missing("poppler is not installed")
    text, pdf = job[0].read_text("utf-8"), tmp_path / "report.pdf"
    (tmp_path / "report.html").write_text(text.replace("@page {", f"@page {{ size: {paper};", 1), "utf-8")
    browse(tmp_path / "report.html", f"--print-to-pdf={pdf}", "--no-pdf-header-footer")
    boxes = subprocess.run(["pdftotext", "-bbox-layout", pdf, "-"], capture_output=True, check=True).stdout
    pages = lxml.html.fromstring(boxes.decode()).findall(".//page")
    headings = {" ".join(h.text_content().split()) for h in lxml.html.fromstring(text).xpath("//h2|//h3")}
    for count, page in enumerate(pages, start=1):
        lines = sorted(page.iter("line"), key=lambda line: float(line.get("ymax")))
        words = [" ".join(line.text_content().split()) for line in lines]
        assert words[-1] == f"Page {count} of {len(pages)}" and words[-2] not in headings
        assert max(float(line.get("xmax")) for line in lines) < float(page.get("width")) - 38.0  # 14 mm
        assert count == len(pages) or float(lines[-2].get("ymax")) > 0.6 * float(page.get("height"))
    assert "Ranking" in pages[0].text_content()
    # A chart that was drawn for the screen and then shrunk would have smaller letters.
    titles = [word for page in pages for word in page.iter("word") if word.text == "Dry-bulb"]
    assert titles and all(float(word.get("ymax")) - float(word.get("ymin")) > 9.0 for word in titles)


def test_the_first_screen_has_the_duty_and_every_plant_in_the_user_s_units(job):
    page, summary = lxml.html.parse(job[0]).getroot(), job[1].summary
    assert page.findtext(".//h1").startswith(PLACE)
    duty = " ".join(page.find_class("duty")[0].text_content().split())
    assert duty.startswith("1,500 to 4,000 cfm of air dried to 50 to 55 °F dew point")
    assert "A profile varies the flow and the set point" in duty
    # The trade's rules: 4.5 cfm lb/h of air, and its enthalpy in Btu/lb.
    T, w = 1.8 * summary["design_point"]["air_in_T"] - 459.67, summary["design_point"]["air_in_w"]
    drop = 0.24 * (T - 68.0) + w * (1061.0 + 0.444 * T) - 0.00762 * (1061.0 + 0.444 * 68.0)
    tons, water = map(float, re.search(r"([\d.]+) tons of heat and ([\d.]+) lb/h", duty).groups())
    assert (tons, water) == pytest.approx((18000 * drop / 12000, 18000 * (w - 0.00762)), rel=0.03)
    plants = {"desiccant": summary | {"title": "Liquid desiccant"}, **summary["baselines"]}
    assert [(row[0], row[3]) for row in rows_of(page.find_class("ranking")[0])[1:]] == [
        (f"{place}. {plants[name]['title']}", f"{plants[name]['annual_cost']:,.0f}")
        for place, name in enumerate(summary["ranking"], start=1)
    ]
    assert not re.search(r"[Yy]ardstick\b|°C|kg/s|g/kg|m³|\bPa\b", words_of(page))
    assert page.get_element_by_id("map_air_in_m_flow") is not None


def test_every_plant_s_states_are_true_air_and_end_at_the_supply(job, request):
    psychrolib.SetUnitSystem(psychrolib.IP)
    request.addfinalizer(lambda: psychrolib.SetUnitSystem(psychrolib.SI))
    pressure = job[1].summary["design_point"]["p"] / 6894.757
    tables = [rows_of(table)[1:] for table in lxml.html.parse(job[0]).getroot().find_class("states")]
    assert any("Solid wheel" in row[0] for table in tables for row in table)
    for table in tables:
        assert table[0] == tables[0][0] and table[-1][2:4] == tables[0][-1][2:4]
        for _, dry_bulb, dew_point, grains, _ in table:
            expected = psychrolib.GetTDewPointFromHumRatio(float(dry_bulb), float(grains) / 7000, pressure)
            assert float(dew_point) == pytest.approx(expected, abs=0.15)


def test_a_schedule_s_loads_and_flows_agree_by_the_trade_s_rules(job):
    parts = [rows_of(part) for part in lxml.html.parse(job[0]).getroot().find_class("part")]
    for name, btu_h, span in (("Chiller", 12e3, 10), ("Solution heater", 1e3, 20)):
        for rows in [dict(part[1:]) for part in parts if part[0] == [name]] or [{}]:
            gpm = number(rows[f"Water flow, for a range of {span} °F"])
            assert 500 * gpm * span == pytest.approx(number(rows["Peak load"]) * btu_h, rel=0.01)
    drier = next(dict(part[1:]) for part in parts if part[0] == ["Dehumidifier"])
    grains = [number(drier[f"{side} air"].split(", ")[-1]) for side in ("Entering", "Leaving")]
    through = 4.5 * number(drier["Air flow"]) * number(drier["Share of the air that passes through it"]) / 100
    assert through * (grains[0] - grains[1]) / 7000 == pytest.approx(number(drier["Water removed"]), rel=0.02)
    cooler = next(dict(part[1:]) for part in parts if part[0] == ["Solution cooler"])
    rise = next(number(name.partition(" of ")[2]) for name in cooler if "range" in name)
    assert (
        number(cooler["Entering water"]) + rise < number(drier["Leaving solution"]) - 1.0
    )  # they never cross
    gallons, pounds = map(number, drier["Solution flow"].split(", "))
    assert 1.1 < pounds / gallons / 8.33 < 1.3  # brine, and not water


def test_the_cash_flow_agrees_with_the_annual_cost_and_the_payback(job):
    page, result = job
    case, summary = result.case, result.summary
    shown = rows_of(lxml.html.parse(page).getroot().get_element_by_id("cumulative"))
    assert [row[0] for row in shown[-2:]] == ["Year 12", "Year 12.5: the life-cycle cost"]
    ours = cash_flow(case, summary["capital_cost"], summary["running_cost"])
    for plant, last in zip((summary, *summary["baselines"].values()), shown[-1][1:], strict=True):
        assert number(last) * 0.05 / (1 - 1.05**-12.5) == pytest.approx(plant["annual_cost"], abs=0.1)
    for extra in (2e3, 9e3):  # a plant that is dearer to install, and uses half the electricity
        theirs = result._workings.year.desiccant.ledger
        better = dataclasses.replace(
            theirs,
            installed={**theirs.installed, "more": extra},
            meters={**theirs.meters, "electricity": Meter("electricity", theirs.power / 2)},
        )
        flow = cash_flow(case, better.totals["capital_cost"], better.totals["running_cost"])
        seen = np.interp(0.0, ours.cumulative - flow.cumulative, ours.years)
        assert 0 < seen == pytest.approx(comparison(better, theirs)["payback_years"])


@pytest.mark.parametrize(("rate", "expected"), [(0.1, [100, 120, 138.1818]), (0.0, [100, 122, 144])])
def test_a_cash_flow_by_hand(rate, expected):
    flow = cash_flow(ldfmu.load_case({"lifetime": 2, "discount_rate": rate}), 100.0, 20.0)
    assert flow.discounted == pytest.approx(expected) and flow.cumulative == pytest.approx([100, 122, 144])


def test_every_assumption_has_its_source(job):
    page = lxml.html.parse(job[0]).getroot()
    rows = {
        row[0].split()[-1]: row[1:] for table in page.find_class("assumptions") for row in rows_of(table)[1:]
    }
    assert rows["air_in_m_flow"] == ["1,500 cfm to 4,000 cfm", "From the profile day.csv"]
    assert rows["dx_installed_cost"] == ["85,000 USD", "Given in the case"]
    assert rows["installed_cost"][0] == "not given" and rows["price_fuel"][1].startswith("EIA")
    assert rows["dehumidifier_height"][1] == "Chosen by sizing" and rows["pump_head"] == [
        "32.8 ft",
        "Assumed",
    ]
    assert rows["capital_desiccant"][1] == "Assumed" and rows["capital_chiller"][0] == "1,055 USD/ton"
    assert (
        rows.keys()
        >= {key for kind in BASELINES.values() for key in kind.parameters} - job[1].case.unused.keys()
    )
    assert "dehumidifier_spray_frequency" not in rows and str(job[0].parent) not in words_of(page)


def test_the_verdict_comes_first_and_the_figures_are_the_summary_s(results):
    folder, result = results
    words, summary = words_of(lxml.html.parse(folder / "report.html").getroot()), result.summary
    gap = summary["annual_cost"] - summary["yardstick_annual_cost"]
    assert 0 < words.index(f"The desiccant loses: at the assumed prices it costs {gap:,.0f} USD") < 400
    assert f"Total {summary['capital_cost']:,.0f}{summary['yardstick_capital_cost']:,.0f}" in words
    assert "price_electricity0.13 USD/kWh" in words


def test_the_place_stays_text_in_a_csv(results):
    folder, result = results
    assert "planted" not in (folder / "hourly.csv").read_text()
    rows = list(csv.reader(csv_text({"place": [result.summary["place"]]}).splitlines()))
    assert rows[1] == [f"'{result.summary['place']}"]


def test_inch_pound_units(tmp_path, capsys):
    (tmp_path / "case.toml").write_text("air_in_m_flow = '4000 cfm'\nheat_source = 'waste_heat'")
    assert main(["run", str(tmp_path / "case.toml"), "--units", "ip", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "The desiccant wins" in printed
    words = words_of(lxml.html.parse(tmp_path / "report.html").getroot())
    assert "4,000 cfm of air dried to 54.5 °F dew point (63 gr/lb) with LiCl and cooled to 68 °F" in words
    heat = np.genfromtxt(tmp_path / "hourly.csv", delimiter=",", names=True)["Q_heat_W"].sum()
    assert f"Regeneration heat{heat * 3.412142e-5:,.0f} therms" in words
    assert re.search(f"Regeneration heat +{heat * 3.412142e-5:,.0f} therms", printed) and " kg" not in printed
    assert "price_water9.46 USD/kgal" in words
    assert not re.search(r"°C|kg/s|g/kg|m³|\bPa\b", words)


@pytest.mark.parametrize(
    ("keys", "hours", "words"),
    [
        ({"desiccant": "CaCl2"}, 8760, "The cooling water at 29 °C is too warm for CaCl2"),
        ({"w_set": "25 g/kg"}, 8760, "There is nothing to dry."),
        ({"air_in_m_flow": 0}, 48, "There is nothing to dry."),
        ({"schedule_first_month": "Jun"}, 48, "There is nothing to dry."),
        ({"desiccant": "TEG", "coil": "none", "w_set": "8 g/kg"}, 48, "less than a year"),
        ({"air_in_T": "30 degC", "air_in_w": "18 g/kg"}, 1, "less than a year"),
    ],
    ids=str,
)
def test_odd_runs_get_an_honest_report(keys, hours, words):
    year = read_weather(None)
    arrays = {name: value[:hours] for name, value in vars(year).items() if isinstance(value, np.ndarray)}
    found = report_of(keys, dataclasses.replace(year, **arrays))
    assert words in found
    assert not re.search(r"\b(nan|inf|None|n/a|wins|loses)\b", found)


def test_a_year_and_a_half_shows_the_months_of_one_year():
    year, rows = read_weather(None), 8760 + 181 * 24
    longer = dataclasses.replace(
        year, time=3600.0 * np.arange(1, rows + 1), month=np.resize(year.month, rows)
    )
    hourly = dict.fromkeys(("air_in_m_flow_kg_s", "air_out_w", "w_set", "status"), np.ones(rows))
    assert hours_chart(longer, hourly)["data"][0]["y"] == np.bincount(year.month)[1:].tolist()
