"""A correlation or a desiccant is one new file and one line: shown on a copy of the package."""

import dataclasses
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import fmpy
import psychrolib
import pytest

import ldfmu
from ldfmu.contactors.design import MODELS
from ldfmu.correlations import entry
from ldfmu.correlations.choices import MASS_TRANSFER
from ldfmu.correlations.laws import Law
from ldfmu.properties import solution, water
from ldfmu.properties.desiccants import MGCL2, Desiccant, mgcl2

# All three are made up, so that their results have closed forms.
MASS_TRANSFER_FILE = """
from ldfmu.correlations.entry import VOLUMETRIC, Entry
from ldfmu.correlations.laws import Law

MADE_UP = Entry(
    name="made_up",
    source="A test",
    form=VOLUMETRIC,
    equations={"dehumidification": Law("h_v", 3.0, {"G_a": 0.5})},
    desiccants=("LiCl",),
    flow="counter",
    packing="structured",
    accuracy="none",
    ranges={"G_a": (0.5, 2.0)},
)
"""
EFFECTIVENESS_FILE = """
from ldfmu.correlations.entry import DIRECT, Entry
from ldfmu.correlations.laws import Law

MADE_UP_EPS = Entry(
    name="made_up_eps",
    source="A test",
    form=DIRECT,
    equations={"moisture": Law("eps_w", 0.4, {"m_ratio": 0.25})},
    desiccants=(),
    flow="counter",
    packing="structured",
    accuracy="none",
)
"""
DESICCANT_FILE = """
from ldfmu.core.jit import core
from ldfmu.properties import water
from ldfmu.properties.desiccants.record import Desiccant, Limits

IDEAL = Desiccant(
    name="Ideal",
    price=1.0,
    is_salt=True,
    limits=Limits(
        lowest_T=273.15, highest_T=373.15, lowest_x=0.0, highest_x=0.9, usual_x=0.8, molar_mass=0.03
    ),
    vapour_pressure=core(lambda T, x: (1.0 - water.mole_fraction(x, 0.03)) * water.vapour_pressure(T)),
    enthalpy=core(lambda T, x: (4186.0 - 2000.0 * x) * (T - 273.15)),
    specific_heat=core(lambda T, x: 4186.0 - 2000.0 * x),
    density=core(lambda T, x: water.density(T) * (1.0 + 0.3 * x)),
    viscosity=core(lambda T, x: water.viscosity(T) * (1.0 + 5.0 * x)),
    conductivity=core(lambda T, x: water.conductivity(T)),
    diffusivity=core(lambda T, x: water.self_diffusivity(T)),
    crystallisation_temperature=core(lambda x: 273.15 - 50.0 * x),
)
"""
# The new file, its text, the file that gains a line, and the record that the line imports.
ADDITIONS = [
    ("correlations/made_up_eps.py", EFFECTIVENESS_FILE, "correlations/registry.py", "MADE_UP_EPS"),
    ("correlations/made_up.py", MASS_TRANSFER_FILE, "correlations/registry.py", "MADE_UP"),
    ("properties/desiccants/ideal.py", DESICCANT_FILE, "properties/desiccants/__init__.py", "IDEAL"),
]
POINT = {"air_in_T": 303.15, "air_in_w": 0.02, "air_in_m_flow": 1.5, "sol_in_T": 298.15, "sol_in_m_flow": 3.0}
POINT |= {"length": 1.0, "width": 1.0, "height": 0.6, "flow": "counter"}
SCRIPT = f"""
import json
import ldfmu

point = {POINT}
flooded = point | {{"sol_in_m_flow": 1e4}}
ldfmu.build({{"desiccant": "Ideal"}}, "fmus")
found = {{
    "package": ldfmu.__file__,
    "listing": ldfmu.models(),
    "details": ldfmu.models("made_up"),
    "in range": ldfmu.dehumidifier(**point, mass_transfer="made_up"),
    "out of range": ldfmu.dehumidifier(**point | {{"air_in_m_flow": 2.5}}, mass_transfer="made_up"),
    "effectiveness": ldfmu.dehumidifier(**point, model="made_up_eps"),
    "gao": ldfmu.dehumidifier(**point | {{"air_in_m_flow": 0.1, "sol_in_m_flow": 0.15}}, model="gao"),
    "properties": ldfmu.solution_properties("ideal", 298.15, 0.8),
    "desiccant": ldfmu.dehumidifier(**flooded, desiccant="Ideal", sol_in_x=0.8, ntu=1.0),
}}
with open("found.json", "w") as file:
    json.dump(found, file)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    package = shutil.copytree(
        Path(ldfmu.__file__).parent, folder / "ldfmu", ignore=shutil.ignore_patterns("__pycache__")
    )
    for new, text, registry, record in ADDITIONS:
        (package / new).write_text(text, encoding="utf-8")
        lines = (package / registry).read_text(encoding="utf-8").splitlines()
        last = max(index for index, line in enumerate(lines) if line.startswith("from ldfmu"))
        lines.insert(last + 1, f"from ldfmu.{new.removesuffix('.py').replace('/', '.')} import {record}")
        (package / registry).write_text("\n".join(lines) + "\n", encoding="utf-8")
    # As plain Python: compiling the copy would take minutes.
    settings = {"PYTHONPATH": str(folder), "NUMBA_DISABLE_JIT": "1", "LDFMU_CACHE_DIR": str(folder / "cache")}
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=folder, env=os.environ | settings, check=True)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    found = json.loads((folder / "found.json").read_text(encoding="utf-8"))
    assert Path(found["package"]).samefile(folder / "ldfmu" / "__init__.py")
    return found


def test_a_new_mass_transfer_correlation_gives_its_ntu_and_flags_its_range(found):
    assert found["in range"]["ntu_used"] == pytest.approx(3.0 * 1.5**0.5 * 0.6 / 1.5, rel=1e-9)
    assert (found["in range"]["status"] & 1, found["out of range"]["status"] & 1) == (0, 1)


def test_a_new_effectiveness_correlation_gives_its_value_and_moves_no_other(found):
    assert found["effectiveness"]["eps_w"] == pytest.approx(0.4 * 2.0**0.25, rel=1e-6)
    assert found["gao"]["eps_w"] == pytest.approx(0.67 * 0.1**-0.352 * 0.15**0.403, rel=1e-6)


def test_new_correlations_are_listed(found):
    assert "`made_up`" in found["listing"] and "`made_up_eps`" in found["listing"]
    assert "h_v = 3 G_a^0.5" in found["details"] and "G_a 0.5 to 2" in found["details"]


def test_a_new_desiccant_dries_air_by_its_own_vapour_pressure(found):
    pressure = psychrolib.GetSatVapPres(25.0) * (0.2 / 18.015) / (0.2 / 18.015 + 0.8 / 30.0)
    assert found["properties"]["vapour_pressure"] == pytest.approx(pressure, rel=4e-4)
    # So much solution keeps its state, and the air nears equilibrium with it exponentially.
    w_e = psychrolib.GetHumRatioFromVapPres(pressure, 101325.0)
    assert found["desiccant"]["air_out_w"] == pytest.approx(w_e + (0.02 - w_e) * math.exp(-1.0), rel=4e-4)


def test_each_comes_last_in_its_enumeration_in_the_fmu(folder):
    description = fmpy.read_model_description(folder / "fmus" / "Dehumidifier.fmu")
    types = {variable.name: variable.declaredType for variable in description.modelVariables}
    for name, expected in (
        ("desiccant", (*solution.NAMES, "Ideal")),
        ("mass_transfer", (*MASS_TRANSFER, "made_up")),
        ("model", (*MODELS, "made_up_eps")),
    ):
        assert [(int(item.value), item.name) for item in types[name].items] == list(enumerate(expected, 1))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"name": "Zhang"}, "lower case"),
        ({"equations": {"drying": Law("Sh", 1.0, {"Re_air": 0.5})}}, "unknown symbol Re_air"),
        ({"equations": {"drying": Law("Sh", 1.0, {"Re_a": 0.5}, modes=("drying",))}}, "unknown mode drying"),
        ({"ranges": {"T_a": (20.0, 30.0)}}, "unknown symbol T_a"),
        ({"desiccants": ("licl",)}, "unknown desiccant licl"),
        ({"form": entry.MOLAR_FILMS}, "cannot use 1 laws"),
        ({"form": entry.LINEAR}, "must use Sum"),
    ],
)
def test_a_mistake_in_an_entry_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        dataclasses.replace(ldfmu.correlation("zhang"), **change)


def test_a_name_cannot_be_registered_twice():
    zhang = ldfmu.correlation("zhang")
    with pytest.raises(ValueError, match="two correlations have the name zhang"):
        entry.entries_among([(zhang,), dataclasses.replace(zhang, source="Another")])


def test_a_record_collects_its_module_s_own_functions_but_no_imported_one():
    given = {name: getattr(MGCL2, name) for name in ("name", "price", "is_salt", "limits")}
    record = Desiccant.from_module(vars(mgcl2) | {"surface_tension": water.surface_tension}, **given)
    assert (record.density, record.surface_tension) == (mgcl2.density, None)
