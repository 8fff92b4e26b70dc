"""The edits that put a unit, and the parts round it, into an air loop."""

from collections.abc import Sequence
from typing import NamedTuple

from ldfmu.energyplus_host.insertion import (
    LIST_SLOTS,
    MIXER,
    OUTDOOR_SYSTEM,
    Component,
    InsertionPoint,
    after_outdoor_system,
    can_take,
    entry_of,
    insertion_points,
    listed_components,
)
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import Names

USER_COIL = "Coil:UserDefined"
_FORESEEING = "SetpointManager:SingleZone:Reheat"


class Nodes(NamedTuple):
    """The nodes of the helper objects that the unit's templates write. One that is not needed is ""."""

    marker_outlet: str = ""
    sensor_inlet: str = ""
    sensor_outlet: str = ""
    foreseen: str = ""  # the mixer's inlet, if it was an outdoor-air node that a set-point manager reads


class Stage(NamedTuple):
    """One of the components that the model gains in the air stream."""

    component: Component
    inlet: str
    outlet: str


def slots_needed(point: InsertionPoint, stages: int, *, marker: bool) -> int:
    return stages + marker + 2 * point.economizer


def rewire_air(
    model: Model, point: InsertionPoint, names: Names, stages: Sequence[Stage], *, marker: bool
) -> Nodes:
    """List the stages, and make what took the air there take it from the last of them.

    `marker` adds an idle cooling coil, without which EnergyPlus ignores the precooling of a Sizing:System.
    """
    if point.mounting == "intake":
        return Nodes()
    if point.mounting == "branch":
        _insert_on_branch(model, point, stages)
        return Nodes()
    listed = listed_components(model, point.equipment_list)
    if len(listed) + slots_needed(point, len(stages), marker=marker) > LIST_SLOTS:
        supply = insertion_points(model, point.loop).get("supply")
        advice = (
            "use --position supply" if supply and can_take(model, supply) else "take a component out of it"
        )
        raise model.error(f"the equipment list {point.equipment_list!r} is full; {advice}")
    added, outlet = [stage.component for stage in stages], stages[-1].outlet
    if point.mounting == "central_list":  # which refuses a Coil:UserDefined, but not one inside a unit
        casing = "AirLoopHVAC:UnitarySystem"
        added = [
            Component(casing, f"{each.name} Casing") if each.kind == USER_COIL else each for each in added
        ]
    if marker:
        added.append(Component("CoilSystem:Cooling:DX", f"{names.coil} Sizing Marker"))
        outlet = f"{names.coil} Sizing Marker Node"
    _redirect(model, point.inlet, outlet)
    index = listed.index(point.before) if point.before in listed else len(listed)
    listed[index:index] = added
    nodes = Nodes(marker_outlet=outlet if marker else "")
    if point.economizer:
        index = next(i for i, component in enumerate(listed) if fold(component.kind) == fold(MIXER))
        mixer, sensor = (
            entry_of(model, listed[index]),
            Component(USER_COIL, f"{names.coil} Economizer Sensor"),
        )
        nodes = nodes._replace(
            sensor_inlet=mixer.outdoor_air_stream_node_name, sensor_outlet=f"{sensor.name} Node"
        )
        mixer.outdoor_air_stream_node_name = nodes.sensor_outlet
        listed[index : index + 1] = [sensor, listed[index], sensor]
    _write_list(model, point.equipment_list, listed)
    if point.mounting == "outdoor_list" and len(point.stream) == 1 and model.all(_FORESEEING):
        nodes = nodes._replace(foreseen=nodes.sensor_outlet or outlet)
    return nodes


def _write_list(model: Model, name: str, listed: Sequence[Component]) -> None:
    entry = model.named(f"{OUTDOOR_SYSTEM}:EquipmentList", name)
    for number, component in enumerate(listed, start=1):
        entry[f"component_{number}_object_type"], entry[f"component_{number}_name"] = component


def _redirect(model: Model, old: str, new: str) -> None:
    """Rename an air inlet. Only the next component, its parts and its controls call a node an inlet."""
    for entry in model.document.all_objects:
        for field, value in list(entry.data.items()):
            is_inlet = "inlet_node" in field or field == "outdoor_air_stream_node_name"
            is_air = entry.obj_type != "AirLoopHVAC" and "condenser" not in field
            if is_inlet and is_air and fold(value) == fold(old):
                entry[field] = new


def _insert_on_branch(model: Model, point: InsertionPoint, stages: Sequence[Stage]) -> None:
    branch, index = after_outdoor_system(model, point.loop)
    _redirect(model, point.inlet, stages[-1].outlet)
    branch.components[index].component_inlet_node_name = stages[-1].outlet
    for stage in reversed(stages):
        branch.components.insert(
            index,
            component_object_type=stage.component.kind,
            component_name=stage.component.name,
            component_inlet_node_name=stage.inlet,
            component_outlet_node_name=stage.outlet,
        )
