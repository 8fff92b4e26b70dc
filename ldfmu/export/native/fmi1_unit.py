"""A system as the FMI 1.0 unit that EnergyPlus imports. fmi/c/fmi1.c says how it differs from the others."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement

from ldfmu import __version__
from ldfmu.export.archive import xml_file, zipped
from ldfmu.export.fmi.description import guid
from ldfmu.export.native.library import binaries
from ldfmu.variables import quantities as q
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.table import Layout, Variable
from ldfmu.variables.unit import Unit

_RATES = ("water_removed", "Q_heat", "Q_cool", "P_electric")
INLET = ("air_in_m_flow", "flow_times_T", "flow_times_w")
OUTPUTS = ("dried_T", "dried_w", *_RATES, "x_dehumidifier", "crystallisation_margin")


def outputs_of(unit: Unit) -> tuple[str, ...]:
    """Return the names of the outputs. Those that only some machines have come last."""
    return (*OUTPUTS, "status_bits", "failed_steps", *{"state_of_charge"} & unit.by_name.keys())


def _with_own_variables(unit: Unit, starts: Mapping[str, float]) -> Unit:
    """Return the unit with one kernel, and after the kernel's variables those that the C file keeps."""
    values = unit.start_values(starts)
    flow, T, w = values[unit.references(("air_in_m_flow", "air_in_T", "air_in_w"))].tolist()
    layout = Layout()
    layout.reserve(unit.size - layout.size)
    weighted = {
        "flow_times_T": Variable(
            "kg.K/s", "air_in_m_flow times the air's temperature", 0.0, q.HUGE, flow * T
        ),
        "flow_times_w": Variable(
            "kg/s", "air_in_m_flow times the air's humidity ratio", 0.0, q.HUGE, flow * w
        ),
    }
    layout.add("input", weighted)
    outputs = {
        "dried_T": q.result_T("Temperature of air that has been through the packing"),
        "dried_w": q.result_w("Humidity ratio of air that has been through the packing"),
    }
    for rate in map(unit.by_name.__getitem__, _RATES):
        description = f"{rate.description}: the mean over the last step"
        outputs[f"mean_{rate.name}"] = dataclasses.replace(rate, description=description)
    outputs["status_bits"] = q.positive("1", "The status after the last step, as a Real")
    outputs["failed_steps"] = q.positive("1", "Number of steps so far that found no solution")
    layout.add("output", outputs)
    layout.add("local", {"last_flow": q.positive("kg/s", "The last air_in_m_flow that was not zero")})
    variables = (*unit.variables, *layout.variables)
    return dataclasses.replace(unit, variables=variables, size=layout.size, kernel=unit.kernel_for(values))


def fmi1_unit(
    whole: Unit,
    starts: Mapping[str, float],
    platforms: Iterable[str],
    boundary: Sequence[str],
    *,
    own_supply_T: bool = False,
) -> bytes:
    """Return the bytes of a whole system's .fmu file, whose inputs are INLET and the unit's `boundary`.

    All else is built in, since an IDF can set no parameter and has to feed every input.
    With `own_supply_T`, dried_T is the supply's own temperature, which mixing would not give.
    """
    unit = _with_own_variables(whole, starts)
    identity = guid(unit, starts, f"fmi1 {boundary} {own_supply_T}")
    macros = {f"AT_{variable.name}": str(variable.reference) for variable in unit.variables}
    macros |= {"KERNEL_SIZE": str(whole.size), "FMI(name)": f"{unit.name}_fmi##name"}
    macros["OWN_SUPPLY_T"] = str(int(own_supply_T))
    libraries = binaries(unit, "fmi1.c", macros, platforms, identity, starts)
    return zipped({"modelDescription.xml": _description(unit, identity, starts, boundary), **libraries})


def _description(unit: Unit, identity: str, starts: Mapping[str, float], boundary: Sequence[str]) -> bytes:
    """Return the XML. It has few attributes, since EnergyPlus stops at one that it does not know."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="1.0",
        modelName=unit.name,
        modelIdentifier=unit.name,
        guid=identity,
        description=unit.description,
        generationTool=f"ldfmu {__version__}",
        numberOfContinuousStates="0",
        numberOfEventIndicators="0",
    )
    variables = SubElement(root, "ModelVariables")
    for name in (*INLET, *boundary, *outputs_of(unit)):
        variable = unit.by_name[f"mean_{name}" if name in _RATES else name]
        scalar = SubElement(
            variables,
            "ScalarVariable",
            name=name,
            valueReference=str(variable.reference),
            description=variable.description,
            causality=variable.causality,
        )
        real = SubElement(scalar, "Real", unit=unit_symbol(variable))
        if variable.causality == "input":
            real.set("start", repr(float(starts.get(variable.name, variable.start or 0.0))))
    tool = SubElement(SubElement(root, "Implementation"), "CoSimulation_StandAlone")
    SubElement(tool, "Capabilities", canHandleVariableCommunicationStepSize="true")
    return xml_file(root)
