import inspect
import math
import pickle
import re

import pytest

import ldfmu
from ldfmu.parts.contactor import DEHUMIDIFIER, REGENERATOR
from ldfmu.parts.exchanger import EXCHANGER
from ldfmu.properties.solution import NAMES

UNITS = {"dehumidifier": DEHUMIDIFIER, "regenerator": REGENERATOR, "solution_heat_exchanger": EXCHANGER}
# No file is needed, since the desiccant is checked before any is opened.
TAKE_A_DESICCANT = {
    "solution_properties": lambda d: ldfmu.solution_properties(d, 300.0, 0.3),
    "dehumidifier": lambda d: ldfmu.dehumidifier(desiccant=d),
    "regenerator": lambda d: ldfmu.regenerator(desiccant=d),
    "solution_heat_exchanger": lambda d: ldfmu.solution_heat_exchanger(desiccant=d),
    "contactor_fields": lambda d: ldfmu.contactor_fields(desiccant=d),
    "rate": lambda d: ldfmu.rate("points.csv", parameters={"desiccant": d}),
    "fit": lambda d: ldfmu.fit("runs.csv", parameters={"desiccant": d}),
    "load_case": lambda d: ldfmu.load_case({"desiccant": d}),
    "run": lambda d: ldfmu.run({"desiccant": d}),
}


@pytest.mark.parametrize("function", TAKE_A_DESICCANT)
@pytest.mark.parametrize("desiccant", [0, -1, 1.5, len(NAMES) + 1, math.nan, "NaCl", True])
def test_an_unknown_desiccant_is_refused_and_the_known_ones_are_listed(function, desiccant):
    with pytest.raises(ldfmu.InputError, match=r"desiccant is .*must be one of .*LiCl.*TEG"):
        TAKE_A_DESICCANT[function](desiccant)


def test_properties_are_of_one_desiccant_by_name_or_number():
    for number, name in enumerate(NAMES[: NAMES.index("custom")], start=1):
        by_number, by_name = (ldfmu.solution_properties(d, 300.0, 0.3)["density"] for d in (number, name))
        assert by_number == by_name
    with pytest.raises(ldfmu.InputError, match="desiccant has 2 values"):
        ldfmu.solution_properties(["LiCl", "LiBr"], 300.0, 0.3)
    with pytest.raises(ldfmu.InputError, match="desiccant is None"):
        ldfmu.solution_properties(None, 300.0, 0.3)


@pytest.mark.parametrize(("name", "unit"), UNITS.items(), ids=UNITS)
def test_the_signature_has_every_input_and_the_units_own_start_values(name, unit):
    parameters = inspect.signature(getattr(ldfmu, name)).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}
    assert defaults.keys() >= {variable.name for variable in unit.having("input")}
    for key, default in defaults.items():
        variable = unit.by_name[key]
        assert default == (variable.choices[variable.start - 1] if variable.choices else variable.start), key


@pytest.mark.parametrize("name", [*UNITS, "solution_properties", "rate", "fit"])
def test_the_docstring_describes_every_argument(name):
    function = getattr(ldfmu, name)
    section = inspect.getdoc(function).partition("Parameters\n")[2].partition("Returns\n")[0]
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(\S.*?) : ", section)))
    assert sorted(described) == sorted(inspect.signature(function).parameters)


def test_the_error_of_a_bad_point_holds_its_index_and_cause_also_in_another_process():
    with pytest.raises(ldfmu.InputError, match=r"^at index 1, 0, air_in_T is 30") as caught:
        ldfmu.dehumidifier(air_in_T=[[300.0], [30.0]], height=[1.0, 2.0])
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.index, str(copy)) == ((1, 0), str(caught.value))
    assert copy.cause.startswith("air_in_T is 30")
