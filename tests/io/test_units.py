"""The units of measure against pint, which shares no definition with them."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pint
import pytest

from ldfmu import InputError, load_case
from ldfmu.units import definitions as units
from ldfmu.units import pint_units, shown
from ldfmu.variables.measures import as_toml
from ldfmu.variables.table import Variable

REGISTRY = pint.UnitRegistry()
IN_PINT = {
    "1": "dimensionless",
    "fraction": "dimensionless",
    "wt%": "percent",
    "dK": "kelvin",
    "psia": "psi",
    "Torr": "torr",
    "cfm": "ft**3/min",
    "gpm": "gal/min",
    "MBH": "kBtu_it/hour",
    "/MBH": "1/(kBtu_it/hour)",
}
SEVEN_DIGITS = ("psi", "psia", "inHg", "inH2O")


def quantity(value, unit):
    if unit == "scfm":
        return REGISTRY.Quantity(value, "ft**3/min") * REGISTRY.Quantity(1.2, "kg/m**3")
    text = unit.replace("MMBtu", "MBtu").replace("Btu", "Btu_it").replace(" degF", " delta_degF")
    text = re.sub(r"\b(c?m|ft)([23])\b", r"\1**\2", re.sub("^/", "1/", text)).replace(".", "*")
    return REGISTRY.Quantity(value, IN_PINT.get(unit, text))


def test_every_unit_agrees_with_pint():
    values = np.array([-40.0, 1.0, 77.0])
    for name, definition in units.DEFINITIONS.items():
        expected = quantity(values, name).to(quantity(1.0, definition.si_unit).units).magnitude
        tolerance = 2e-7 if name in SEVEN_DIGITS else 1e-13
        assert units.to_si(values, name) == pytest.approx(expected, rel=tolerance, abs=0.0), name
        assert units.from_si(expected, name) == pytest.approx(values, rel=tolerance, abs=0.0), name


def test_the_units_that_an_fmu_declares_agree_with_pint():
    for name, declared in units.SI_UNITS.items():
        base = REGISTRY.Quantity(1.0)
        for symbol, power in declared.exponents.items():
            base = base * REGISTRY.Quantity(1.0, symbol) ** power
        assert (quantity(1.0, name) / base).to("").magnitude == pytest.approx(1.0), name
        for display in declared.displays:
            expected = quantity(300.0, name).to(display.name).magnitude
            assert 300.0 * display.factor + display.offset == pytest.approx(expected, rel=1e-13), name


def test_display_units_have_no_rounding_error_to_show_in_a_model_description():
    written = [repr(tuple(display)) for name in ("K", "kg/kg") for display in units.SI_UNITS[name].displays]
    assert written == ["('degC', 1.0, -273.15)", "('degF', 1.8, -459.67)", "('g/kg', 1000.0, 0.0)"]


@pytest.mark.parametrize("system", ["SI", "IP"])
def test_a_report_shows_each_kind_in_the_unit_that_its_symbol_names(system):
    spelt_out = {"US tons": "short_ton", "in. w.c.": "inH2O", "in. Hg": "inHg"}
    report = shown.Units(system)
    for name, kind in shown._KINDS.items():
        symbol = report.symbol(name).replace("°", "delta_deg" if name == "dT" else "deg")
        unit = spelt_out.get(symbol, symbol.replace("²", "2").replace("³", "3"))
        expected = (quantity(300.0, kind.given).to(quantity(1.0, unit).units)).magnitude
        expected /= quantity(1.0, unit).magnitude
        assert report.value(name, 300.0) == pytest.approx(expected, rel=2e-7), name


def test_units_of_different_quantities_are_not_converted():
    with pytest.raises(TypeError, match="kW and kWh"):
        units.convert(1.0, "kW", "kWh")


def test_the_usual_units_do_not_load_pint():
    case = {
        "hot_water_T": "176 degF",
        "w_set": "63 gr/lb",
        "air_in_m_flow": "2000 cfm",
        "heat_available": "20 kW",
    }
    script = f"import sys, ldfmu; ldfmu.load_case({case}); sys.exit('pint' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("unit", ["bananas", "kg)", "kg/", "kg/0", "kg^0", "kdegC", "2 m", "dB.in.dB"])
def test_a_malformed_unit_is_the_users_error(unit):
    with pytest.raises(InputError, match=r"is not known|cannot be converted"):
        load_case({"dehumidifier_height": f"48 {unit}"})


@pytest.mark.parametrize(
    ("raised", "seen"), [("TypeError", TypeError), ("ImportError", ImportError), ("ValueError", ImportError)]
)
def test_a_pint_that_does_not_import_is_not_blamed_on_the_unit(tmp_path, monkeypatch, raised, seen):
    (tmp_path / "pint.py").write_text(f"raise {raised}('a clash of versions')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "pint")
    pint_units._registry.cache_clear()
    with pytest.raises(seen, match="a clash of versions"):
        load_case({"dehumidifier_height": "48 in"})


def test_a_value_at_its_bound_is_not_written_as_an_ambiguous_number():
    """-43.15 degC rounds to just below 230 K, and a bare 230 might be degF."""
    variable = Variable("K", "", 230.0, 420.0, name="hot_water_T")
    assert as_toml(variable, 230.0) == '"230.0 K"'


def test_every_kind_that_a_template_names_has_its_units():
    """One that is not listed would be shown as its own symbol, and not converted."""
    templates = [
        path.read_text(encoding="utf-8") for path in Path(shown.__file__).parents[1].rglob("*.jinja")
    ]
    named = {kind for text in templates for kind in re.findall(r'\b(?:u\.\w+|unit)\("([^"]+)"', text)}
    assert "removal" in named and named <= shown._KINDS.keys()
