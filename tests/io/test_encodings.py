"""Which encodings are detected, and the option that names any other."""

from pathlib import Path

import pytest
from pytest import approx
from support.weather_files import epw_rows, epw_text

import ldfmu
from ldfmu.cli import main
from ldfmu.io.text import read_text
from ldfmu.weather import read_weather, read_weather_text

EXAMPLES = Path(__file__).parents[2] / "examples"
WEATHER = "# place: {}\ntime,T (°F),Td (°F),p (hPa)\n" + "".join(
    f"2023-01-01 {hour}:00,41,23,1000\n" for hour in range(1, 5)
)
RUNS = "run,T_air (°C),w_air (g/kg),air_in_m_flow,T_sol (°C),x_sol (%),sol_in_m_flow\n{},30,17,1,20,33,2\n"
DETECTED = {"utf-8": "Łódź", "utf-16": "Łódź", "utf-16-le": "Łódź", "cp1252": "Bodø"}
DETECTED |= {"gb18030": "广州白云机场", "cp932": "東京の気象台"}
NAMED = {"cp1250": "Łódź", "cp1251": "Москва", "cp949": "서울", "cp850": "Zürich", "mac_roman": "Genève"}


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding, padding=b""):
        (path := tmp_path / "table.csv").write_bytes(text.encode(encoding) + padding)
        return path

    return saved


@pytest.mark.parametrize("padding", [b"", bytes(512)], ids=["plain", "padded"])
@pytest.mark.parametrize("encoding", DETECTED)
def test_the_usual_encodings_are_detected(saved, encoding, padding):
    weather = read_weather(saved(WEATHER.format(DETECTED[encoding]), encoding, padding))
    assert (weather.place, weather.T[0]) == (DETECTED[encoding], approx(278.15))
    assert ("--encoding NAME" in (weather.warning or "")) == (encoding in ("gb18030", "cp932"))


@pytest.mark.parametrize("text", [RUNS, 'weather = "Bodø.epw"\n', "1,2\n" * 100_000 + "! Büro\n"], ids=len)
def test_western_text_with_few_letters_to_judge_by(saved, text):
    assert read_text(saved(text, "cp1252"), max_bytes=10**6) == text


@pytest.mark.parametrize("encoding", NAMED)
def test_the_option_reads_the_others(saved, encoding):
    place = NAMED[encoding]
    weather = read_weather(saved(WEATHER.format(place), encoding), {"weather_encoding": encoding})
    assert (weather.place, weather.T[0], weather.warning) == (place, approx(278.15), None)
    path = saved(RUNS.format(place), encoding)
    for options in ({"encoding": encoding}, {"case": {"rig_encoding": encoding}}):
        assert list(ldfmu.rate(path, **options).table["run"]) == [place]


def test_the_option_reaches_the_text_that_energyplus_gets(saved):
    text = epw_text(epw_rows()).replace("LOCATION,", "LOCATION,Łódź ")
    assert "Łódź" in read_weather_text(saved(text, "cp1250"), {"weather_encoding": "cp1250"})


def test_a_refusal_of_garbled_headings_names_a_flag_that_works(saved, tmp_path, capsys):
    command = ["rate", str(saved(RUNS.format("a"), "mac_roman")), "--out", str(tmp_path / "out")]
    assert main(command) == 2
    assert "read as Windows-1252; if that garbles its letters, give --encoding" in capsys.readouterr().err
    assert main([*command, "--encoding", "mac_roman"]) == 0


def test_a_desiccants_table_has_a_key_and_no_flag(saved):
    header, _, rows = (EXAMPLES / "lithium_chloride.csv").read_text(encoding="utf-8").partition("(kg/m3)")
    table = {"desiccant_table": saved(f"{header}(kg/m³){rows}", "cp850")}
    with pytest.raises(ldfmu.InputError, match='give desiccant_encoding = "NAME"'):
        ldfmu.load_case(table)
    table["desiccant_encoding"] = "cp850"
    assert ldfmu.load_case(table).chosen("desiccant") == "custom"
    assert ldfmu.solution_properties("custom", 298.15, 0.35, **table)["density"] == approx(1213, rel=0.01)


@pytest.mark.parametrize(
    ("encoding", "message"),
    [
        ("utf-8", "line 2: this cannot be read as utf-8; give --encoding NAME"),
        *((name, "weather_encoding is .*must name a text encoding") for name in ("ANSI1", "", "zlib")),
    ],
)
def test_an_encoding_that_is_wrong_or_unknown(saved, capsys, encoding, message):
    path = saved(WEATHER.format("Bergen"), "cp1252")
    with pytest.raises(ldfmu.InputError, match=message):
        ldfmu.run({"weather_encoding": encoding}, path)
    assert main(["run", "--weather", str(path), "--encoding", encoding]) == 2
    assert "encoding" in capsys.readouterr().err


def test_a_workbook_needs_no_encoding(caplog):
    ldfmu.rate(EXAMPLES / "simulated_rig.xlsx", encoding="cp1250")
    assert "the encoding has no effect" in caplog.text


@pytest.mark.parametrize("encoding", [*NAMED, "cp950"])
@pytest.mark.parametrize("heading", ["OA1 (°F)", "OA1 °F"])
def test_a_frost_in_fahrenheit_is_not_taken_for_a_summer_if_its_unit_is_garbled(saved, encoding, heading):
    text = f"time,{heading},RH (%)\n" + "".join(f"2023-01-01 {hour}:00,23,80\n" for hour in range(1, 5))
    path, options = saved(text, encoding), {"weather_columns": {"temperature": "#2"}}
    try:
        weather = read_weather(path, options)
    except ldfmu.InputError as error:
        assert "--encoding NAME" in str(error)
        weather = read_weather(path, options | {"weather_encoding": encoding})
    assert weather.T[0] == approx(268.15)
