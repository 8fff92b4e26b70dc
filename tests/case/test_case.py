"""Case files as people write them."""

import codecs
import contextlib
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ldfmu
from ldfmu import InputError, load_case
from ldfmu.case.reading import Case
from ldfmu.case.writing import case_text
from ldfmu.study.sizing import sized_case
from ldfmu.systems.registry import SYSTEMS
from ldfmu.variables.measures import as_toml, to_si

KEYS = Case().variables

CLEAN = """\
# Zürich, 2° étage
format = 1
desiccant = "LiBr"
hot_water_T = "176 °F"

[dehumidifier]
height = 1.5
"""
VALUES = {"desiccant": 2.0, "hot_water_T": 353.15, "dehumidifier_height": 1.5}


def loaded(tmp_path, content):
    path = tmp_path / "case.toml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_case(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \n\n"),
        CLEAN.upper(),
        CLEAN.lower(),
        CLEAN.replace("[dehumidifier]\n", "dehumidifier-"),
        CLEAN.replace("[dehumidifier]\n", "Dehumidifier."),
        CLEAN.replace("1.5", '"1,5"'),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        CLEAN.replace('"LiBr"', "\u201cLiBr\u201d"),
        CLEAN.replace("format = 1", 'format = "1"'),
    ],
    ids=range(16),
)
def test_every_way_of_saving_gives_the_same_case(tmp_path, content):
    assert loaded(tmp_path, content).given == pytest.approx(VALUES)


@pytest.mark.parametrize(
    ("key", "written", "si"),
    [
        ("hot_water_T", "80 degC", 353.15),
        ("hot_water_T", "80ºC", 353.15),
        ("hot_water_T", "176 \N{DEGREE FAHRENHEIT}", 353.15),
        ("tower_approach", "7.2 degF", 4.0),
        ("w_set", "63 gr/lb", 0.009),
        ("w_set", "9,5 G/KG", 0.0095),
        ("x_start", "35%", 0.35),
        ("air_in_m_flow", "2000 CFM", 1.132674),
        ("air_in_m_flow", "12 000 m³/h", 4.0),
        ("air_in_m_flow", "60 m3/min", 1.2),
        ("air_in_m_flow", "7200 KG/H", 2.0),
        ("dehumidifier_sol_m_flow", "100 lb/min", 0.755987),
        ("heat_available", "20 KW", 20e3),
        ("heat_available", "1,000,000 btu/hr", 293071.1),
        ("heat_available", "100 MBH", 29307.11),
        ("heat_available", "20 W", 20.0),
        ("dehumidifier_height", "48 in", 1.2192),
        ("dehumidifier_specific_area", "100 ft2/ft3", 328.084),
        ("dehumidifier_corrugation_angle", "45°", 0.785398),
        ("coil_dp", "1 inH2O", 249.0889),
        ("solar_area", "1000 ft²", 92.90304),
        ("solar_loss_coefficient", "1 Btu/(h ft2 °F)", 5.678263),
        ("price_fuel", "1.20 per therm", 0.0409457),
        ("price_fuel", "10 /MMBtu", 0.0341214),
        ("price_water", "10 /kgal", 2.641721),
        ("co2_electricity", "850 lb/MWh", 0.385554),
        ("schedule_start", "7:30", 7.5),
        ("schedule_last_month", "OCT", 10.0),
        ("schedule_last_month", "10", 10.0),
        ("heat_source", "Waste heat", 4.0),
    ],
)
def test_units_are_converted(key, written, si):
    assert load_case({key: written})[key] == pytest.approx(si, rel=2e-6)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hot_watter_T = 350", "did you mean 'hot_water_T'"),
        ("desiccant = 'LiCI'", "did you mean 'LiCl'"),
        ("x_start = 35", 'a percentage, where a fraction is due? Write it with its unit, as in "35 %"'),
        ("w_set = 9", '"9 g/kg"'),
        ("hot_water_T = 80", "is it in degC or degF"),
        ("hot_water_T = 240", 'ambiguous; write "240 degF" or "240 K"'),
        ("heat_available = 20", 'ambiguous; write "20 kW" or "20 W"'),
        ("heat_available = '50 MBtu/h'", "a thousand or a million"),
        ("air_in_m_flow = '2,000 cfm'", "may mean 2 or 2000"),
        ("w_set = '50 %'", "must be one of kg/kg"),
        ("dehumidifier_sol_m_flow = '30 gal/min'", "cannot be converted to kg/s"),
        ("air_in_m_flow = '2 bananas'", "'bananas' is not known"),
        ("air_in_m_flow = '2 m**9**9**9'", "is not known"),
        ("air_in_m_flow = nan", "must be from 0 to"),
        ("air_in_m_flow = true", "must be from 0 to"),
        ("air_in_m_flow = [1, 2]", "must be from 0 to"),
        ("air_in_m_flow = 1,5", "write decimals with a point"),
        ("w_set = 9 g/kg", "in quotes"),
        ('weather = "C:\\data\\miami.epw"', "in single quotes"),
        ("format = 2", "upgrade ldfmu"),
    ],
)
def test_a_bad_line_is_named_with_its_cause(tmp_path, line, words):
    with pytest.raises(InputError, match=r"case\.toml, line 2: ") as caught:
        loaded(tmp_path, f"# A title\n{line}\n")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("w_set = 0.008\nW_SET = 0.009", "w_set is given twice"),
        ("[regenerator]\nw_set = 0.008", "does not belong in [regenerator]"),
        ("x_start = 0.6", "beyond the property data"),
    ],
)
def test_keys_that_clash_are_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        loaded(tmp_path, text)


def test_an_empty_file_is_pointed_out(tmp_path, caplog):
    assert loaded(tmp_path, "\n").given == {}
    assert "case.toml is empty" in caplog.text


def test_a_toml_time_and_a_relative_weather_file(tmp_path):
    case = loaded(tmp_path, "weather = 'sites/a.epw'\n[schedule]\nstart = 06:45:00")
    assert (case.weather, case["schedule_start"]) == (tmp_path / "sites" / "a.epw", 6.75)


@given(st.sampled_from(list(KEYS)), st.floats(0.0, 1.0))
def test_any_value_survives_being_written(key, place):
    variable = KEYS[key]
    value = min(variable.minimum + place * (variable.maximum - variable.minimum), variable.maximum)
    value = float(round(value)) if variable.integer else value
    written = as_toml(variable, value)
    read = to_si(variable, written.strip('"') if written.startswith('"') else float(written))
    assert read == pytest.approx(value, rel=1e-11, abs=1e-300)


@given(st.sampled_from(list(KEYS)), st.text("0123456789 .,-+e%/*^()°:mkgWFh", max_size=12))
def test_any_text_gives_a_value_in_range_or_a_message(key, text):
    try:
        value = to_si(KEYS[key], text)
    except ValueError as error:
        assert str(error).startswith(f"is {text!r}")
    else:
        assert KEYS[key].minimum <= value <= KEYS[key].maximum


def test_init_writes_the_defaults_and_replaces_nothing(tmp_path):
    path = ldfmu.init(tmp_path / "case.toml", all_keys=True)
    text = path.read_text(encoding="utf-8")
    assert list(load_case(path).given) == ["air_in_m_flow", "w_set", "desiccant", "hot_water_T"]
    everything = loaded(tmp_path, re.sub(r"(?m)^# (?!weather|supply_dew_point)(\w+ = )", r"\1", text))
    assert everything.given.keys() >= {
        name for name in KEYS if not re.search("_fitted_|custom_|supply_dew_point", name)
    }
    assert everything.given == pytest.approx({name: Case()[name] for name in everything.given})
    with pytest.raises(InputError, match="exists already"):
        ldfmu.init(path)
    assert load_case(path) == everything


@pytest.mark.parametrize("units", ["SI", "IP"])
@pytest.mark.parametrize("system", SYSTEMS)
def test_init_writes_one_screen_whose_every_line_can_be_used(tmp_path, system, units):
    path = ldfmu.init(tmp_path / "short.toml", system=system, units=units)
    text, case = path.read_text(encoding="utf-8"), load_case(path)
    assert len(text.splitlines()) <= 32 and (case.system_name, case.chosen("report_units")) == (system, units)
    assert not case.given.keys() & case.unused.keys()
    sized = sized_case(case)
    assert (sized["air_in_m_flow"], sized["w_set"]) == pytest.approx((1.0, 0.009), rel=5e-3)
    (tmp_path / "my-duty.csv").write_text("supply_T (degC)\n" + "20\n" * 24)
    shutil.copy(
        Path(__file__).parents[2] / "examples" / "time_of_use_tariff.json", tmp_path / "my-tariff.json"
    )
    for line in re.findall(r"(?m)^# (\w+ = .*)", text):
        key, changed = line.split()[0], loaded(tmp_path, text.replace(f"# {line}", line))
        assert changed.project if key == "project" else key in changed
        if key in case.variables and key != "installed_cost":
            assert changed[key] == pytest.approx(case[key], rel=5e-3) and key not in changed.unused
    other = re.sub(r"(?m)^\w+ = .*in its place, ", "", text)
    assert other != text and sized_case(loaded(tmp_path, other))["w_set"] == pytest.approx(0.009, rel=5e-3)


def test_an_odd_weather_name_survives_being_written(tmp_path):
    case = Case({"w_set": 0.008}, tmp_path / 'São "Paulo" #1.epw')
    again = loaded(tmp_path, case_text(case))
    assert (again.given, again.weather) == (case.given, case.weather)


def test_the_system_is_chosen_by_name():
    assert ldfmu.load_case({"w_set": 0.008, "System": " LDCS"}) == ldfmu.load_case({"w_set": 0.008})
    with pytest.raises(InputError, match=r"system is 'lcds', but must be one of ldcs.*did you mean 'ldcs'"):
        ldfmu.load_case({"no_such_key": 1, "system": "lcds"})


def test_a_flow_may_be_a_volume_flow_only_at_a_port_for_air_or_water():
    flows = [name for name, variable in KEYS.items() if variable.unit == "kg/s"]
    taken = []
    for name in flows:
        with contextlib.suppress(ValueError):
            assert to_si(KEYS[name], "1 m3/s") == pytest.approx(998.2 if "water" in name else 1.2)
            taken.append(name)
    assert [name for name in flows if name not in taken] == [
        "dehumidifier_sol_m_flow",
        "regenerator_sol_m_flow",
    ]


@pytest.mark.parametrize(("name", "month"), [("October", 10), ("MAY", 5), ("Sept.", 9), ("Dec", 12)])
def test_a_month_may_be_spelt_out(name, month):
    case = ldfmu.load_case({"schedule_first_month": name, "heat_last_month": name})
    assert case["schedule_first_month"] == case["heat_last_month"] == month


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a"', " 'a' "])
def test_a_key_of_very_many_parts_is_refused_before_it_is_parsed(tmp_path, line, part):
    (tmp_path / "deep.toml").write_text("w_set = 0.009\n" + line.format(".".join([part] * 2_000)))
    with pytest.raises(ldfmu.InputError, match=r"deep\.toml, line 2: .*limit of 12 dotted parts"):
        ldfmu.load_case(tmp_path / "deep.toml")


def test_a_mapping_that_holds_itself_is_refused():
    endless = {}
    endless["a"] = endless
    with pytest.raises(ldfmu.InputError, match="is not a key of a case"):
        ldfmu.load_case(endless)
