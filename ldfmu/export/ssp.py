"""An SSP 1.0 package of a system's components, wired together, with the inputs and outputs of the whole."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from ldfmu import __version__
from ldfmu.export.archive import xml_file, zipped
from ldfmu.export.native.standalone_unit import standalone_unit
from ldfmu.machine.assembly import Assembly, even_step
from ldfmu.variables.messages import unit_symbol
from ldfmu.variables.quantities import UNITS
from ldfmu.variables.table import Variable
from ldfmu.variables.unit import Unit

_NAMESPACES = {
    "xmlns:ssd": "http://ssp-standard.org/SSP1/SystemStructureDescription",
    "xmlns:ssc": "http://ssp-standard.org/SSP1/SystemStructureCommon",
    "xmlns:ssv": "http://ssp-standard.org/SSP1/SystemStructureParameterValues",
    "xmlns:oms": "https://raw.githubusercontent.com/OpenModelica/OMSimulator/master/schema/oms.xsd",
    "xmlns:osp": "http://opensimulationplatform.com/SSP/OSPAnnotations",
}
_SYSTEM = ""  # in place of a component's name


class Connection(NamedTuple):
    source: str
    output: str
    target: str
    input: str


def _connections(whole: Unit, assembly: Assembly) -> Iterator[Connection]:
    plant = assembly.plant.name
    for variable in _own_connectors(whole, assembly):
        ends = (_SYSTEM, plant) if variable.causality == "input" else (plant, _SYSTEM)
        yield Connection(ends[0], variable.name, ends[1], variable.name)
    for link in assembly.links:
        own = link.unit.name
        yield from (Connection(_SYSTEM, source, own, name) for name, source in link.shared.items())
        yield from (Connection(plant, source, own, name) for name, source in link.feeds.items())
        yield from (Connection(own, name, plant, target) for name, target in link.responses.items())


def _default_step(assembly: Assembly, starts: Mapping[str, float]) -> float:
    """A communication step [s] that is stable even if the master passes on all values a step late."""
    return even_step(assembly.longest_step(starts) / 10.0)


def ssp_package(
    whole: Unit, assembly: Assembly, starts: Mapping[str, Mapping[str, float]], platforms: Sequence[str]
) -> bytes:
    """The bytes of the .ssp file. `starts` goes by the units' names."""
    entries = {
        "SystemStructure.ssd": _system_structure(whole, assembly, starts[whole.name], own_connectors=True),
        "Components.ssd": _system_structure(whole, assembly, starts[whole.name], own_connectors=False),
    }
    for unit in _components(assembly):
        arriving = [
            connection for connection in _connections(whole, assembly) if connection.target == unit.name
        ]
        outer = [connection.input for connection in arriving if connection.source == _SYSTEM]
        inner = [connection.input for connection in arriving if connection.source != _SYSTEM]
        wires = [group for group in (outer, inner) if group]
        entries[f"resources/{unit.name}.fmu"] = standalone_unit(unit, starts[unit.name], platforms, wires)
    return zipped(entries)


def _components(assembly: Assembly) -> list[Unit]:
    return [assembly.plant, *(link.unit for link in assembly.links)]


def _own_connectors(whole: Unit, assembly: Assembly) -> list[Variable]:
    """The inputs and outputs of the whole machine that the balance of plant has too."""
    return [v for v in whole.having("input", "output") if v.name in assembly.plant.by_name]


def _system_structure(
    whole: Unit, assembly: Assembly, starts: Mapping[str, float], *, own_connectors: bool
) -> bytes:
    """libcosim reads only a system without `own_connectors`; its user sets the components' inputs."""
    root = Element(
        "ssd:SystemStructureDescription",
        _NAMESPACES,
        version="1.0",
        name=whole.name if own_connectors else "Components",
        generationTool=f"ldfmu {__version__}",
    )
    system = SubElement(root, "ssd:System", name="loop", description=whole.description)
    if own_connectors:
        _connectors(system, _own_connectors(whole, assembly))
        _bind_inputs(system, _own_connectors(whole, assembly), starts)
    _wire(
        system,
        assembly,
        [
            connection
            for connection in _connections(whole, assembly)
            if own_connectors or _SYSTEM not in connection
        ],
    )
    units = SubElement(root, "ssd:Units")
    for name in sorted(
        {
            unit_symbol(variable)
            for unit in _components(assembly)
            for variable in unit.having("input", "output")
        }
    ):
        SubElement(SubElement(units, "ssc:Unit", name=name), "ssc:BaseUnit", UNITS[name].attributes)
    experiment = SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime="86400")
    # SSP 1.0 has no place for a step, so each master has an annotation of its own.
    step = repr(_default_step(assembly, starts))
    oms = _annotation(system, "org.openmodelica", "oms:Annotations", "oms:SimulationInformation")
    SubElement(oms, "oms:FixedStepMaster", description="oms-ma", stepSize=step)
    osp = _annotation(experiment, "com.opensimulationplatform", "osp:Algorithm")
    SubElement(osp, "osp:FixedStepAlgorithm", baseStepSize=step)
    return xml_file(root)


def _wire(system: Element, assembly: Assembly, connections: Sequence[Connection]) -> None:
    elements, listed = SubElement(system, "ssd:Elements"), SubElement(system, "ssd:Connections")
    for unit in _components(assembly):
        component = SubElement(
            elements,
            "ssd:Component",
            name=unit.name,
            source=f"resources/{unit.name}.fmu",
            type="application/x-fmu-sharedlibrary",
            implementation="CoSimulation",
        )
        # A master may set every input that is listed, joined or not.
        joined = {connection.input for connection in connections if connection.target == unit.name}
        _connectors(
            component,
            (v for v in unit.having("input", "output") if v.causality == "output" or v.name in joined),
        )
    for connection in connections:
        ends = zip(("startElement", "startConnector", "endElement", "endConnector"), connection, strict=True)
        SubElement(listed, "ssd:Connection", {key: name for key, name in ends if name != _SYSTEM})


def _annotation(owner: Element, tool: str, *tags: str) -> Element:
    return _nested(SubElement(SubElement(owner, "ssd:Annotations"), "ssc:Annotation", type=tool), *tags)


def _nested(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent


def _connectors(owner: Element, variables: Iterable[Variable]) -> None:
    connectors = SubElement(owner, "ssd:Connectors")
    for variable in variables:
        connector = SubElement(connectors, "ssd:Connector", name=variable.name, kind=variable.causality)
        if variable.integer:
            SubElement(connector, "ssc:Integer")
        else:
            SubElement(connector, "ssc:Real", unit=unit_symbol(variable))


def _bind_inputs(system: Element, connectors: Iterable[Variable], starts: Mapping[str, float]) -> None:
    """The case's values, for the system's inputs that the user does not drive."""
    binding = _nested(system, "ssd:ParameterBindings", "ssd:ParameterBinding", "ssd:ParameterValues")
    values = SubElement(
        SubElement(binding, "ssv:ParameterSet", version="1.0", name="inputs"), "ssv:Parameters"
    )
    for variable in connectors:
        if variable.causality == "input":
            parameter = SubElement(values, "ssv:Parameter", name=variable.name)
            SubElement(parameter, "ssv:Real", value=repr(starts[variable.name]))
