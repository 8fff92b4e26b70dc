"""The edits that put a unit's objects into the air loop, and into plant loops."""

from collections.abc import Sequence
from typing import NamedTuple

from ldfmu.energyplus_host.insertion import (
    LIST_SLOTS,
    MIXER,
    OUTDOOR_SYSTEM,
    Component,
    InsertionPoint,
    after_outdoor_system,
    entry_of,
    listed_components,
)
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import Names

_COIL = "Coil:UserDefined"


class Nodes(NamedTuple):
    """Of the helper objects that unit/mounting.idf.jinja writes; "" for one that is not needed."""

    marker_outlet: str = ""
    sensor_inlet: str = ""
    sensor_outlet: str = ""


def slots_needed(point: InsertionPoint, *, marker: bool) -> int:
    return 1 + marker + 2 * point.economizer


def rewire_air(model: Model, point: InsertionPoint, names: Names, *, marker: bool) -> Nodes:
    """List the unit, and make what took the air there take it from the unit.

    `marker` adds an idle cooling coil, without which EnergyPlus ignores the precooling of a Sizing:System.
    """
    if point.mounting == "intake":
        return Nodes()
    if point.mounting == "branch":
        _insert_on_branch(model, point, names)
        return Nodes()
    listed = listed_components(model, point.equipment_list)
    if len(listed) + slots_needed(point, marker=marker) > LIST_SLOTS:
        raise model.error(f"the equipment list {point.equipment_list!r} is full; use --position supply")
    added, outlet = [Component(_COIL, names.coil)], names.outlet
    if point.mounting == "central_list":  # which refuses a Coil:UserDefined, but not one inside a unit
        added = [Component("AirLoopHVAC:UnitarySystem", f"{names.coil} Casing")]
    if marker:
        added.append(Component("CoilSystem:Cooling:DX", f"{names.coil} Sizing Marker"))
        outlet = f"{names.coil} Sizing Marker Node"
    _redirect(model, point.inlet, outlet)
    index = listed.index(point.before) if point.before in listed else len(listed)
    listed[index:index] = added
    nodes = Nodes(marker_outlet=outlet if marker else "")
    if point.economizer:
        index = next(i for i, component in enumerate(listed) if fold(component.kind) == fold(MIXER))
        mixer, sensor = entry_of(model, listed[index]), Component(_COIL, f"{names.coil} Economizer Sensor")
        nodes = nodes._replace(
            sensor_inlet=mixer.outdoor_air_stream_node_name, sensor_outlet=f"{sensor.name} Node"
        )
        mixer.outdoor_air_stream_node_name = nodes.sensor_outlet
        listed[index : index + 1] = [sensor, listed[index], sensor]
    _write_list(model, point.equipment_list, listed)
    return nodes


def _write_list(model: Model, name: str, listed: Sequence[Component]) -> None:
    entry = model.named(f"{OUTDOOR_SYSTEM}:EquipmentList", name)
    for number, component in enumerate(listed, start=1):
        entry[f"component_{number}_object_type"], entry[f"component_{number}_name"] = component


def _redirect(model: Model, old: str, new: str) -> None:
    """Only the next component, its parts and its controls call a node an inlet."""
    for entry in model.document.all_objects:
        for field, value in list(entry.data.items()):
            is_inlet = "inlet_node" in field or field == "outdoor_air_stream_node_name"
            is_air = entry.obj_type != "AirLoopHVAC" and "condenser" not in field
            if is_inlet and is_air and fold(value) == fold(old):
                entry[field] = new


def _insert_on_branch(model: Model, point: InsertionPoint, names: Names) -> None:
    branch, index = after_outdoor_system(model, point.loop)
    _redirect(model, point.inlet, names.outlet)
    branch.components[index].component_inlet_node_name = names.outlet
    branch.components.insert(
        index,
        component_object_type=_COIL,
        component_name=names.coil,
        component_inlet_node_name=point.inlet,
        component_outlet_node_name=names.outlet,
    )
