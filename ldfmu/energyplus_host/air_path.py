"""The equipment of an air loop in the order of the flow, and the set points that its coils hold."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ldfmu.energyplus_host import insertion
from ldfmu.energyplus_host.insertion import MIXER, OUTDOOR_SYSTEM, Component, InsertionPoint, entry_of
from ldfmu.energyplus_host.model import Model, fold

_SET_POINT_FIELDS = ("temperature_setpoint_node_name", "dx_cooling_coil_system_sensor_node_name")


class Controlled(NamedTuple):
    """A coil that holds a node at its set point."""

    coil: Component
    cools: bool
    node: str


class Reheater(NamedTuple):
    """The first heating coil after a unit, which would buy any reheat that the air lacks."""

    node: str  # whose set point it holds
    cooled_nodes: tuple[str, ...]  # those of the cooling coils before it
    mixer_nodes: tuple[str, str] | None  # of the return and the mixed air, if it comes after the mixer


def components_of(model: Model, loop: str) -> list[Component]:
    """Return what the outdoor air of a loop or a central DOAS passes, and then what its branches hold."""
    points = insertion.insertion_points(model, loop)
    found = list(points["outdoor"].stream) if "outdoor" in points else []
    if entry := model.document["AirLoopHVAC"].get(loop):
        for listed in model.named("BranchList", entry.branch_list_name).branches:
            on_branch = model.named("Branch", listed.branch_name).components
            found += [Component(each.component_object_type, each.component_name) for each in on_branch]
    return [each for each in found if fold(each.kind) != fold(OUTDOOR_SYSTEM)]


def parts_of(model: Model, component: Component) -> Iterator[Component]:
    """Yield the objects that a component holds, such as the coils of a unitary system, and theirs in turn."""
    data = entry_of(model, component).data
    for field, kind in data.items():
        name = field.endswith("object_type") and data.get(field.removesuffix("object_type") + "name")
        if name and model.holds(kind, name):
            yield Component(kind, name)
            yield from parts_of(model, Component(kind, name))


def controller_of(model: Model, coil: Component) -> Any:
    """Return the Controller:WaterCoil of a coil, or None."""
    water = entry_of(model, coil).data.get("water_inlet_node_name")
    return water and model.find("Controller:WaterCoil", "actuator_node_name", water)


def controlled_coils(model: Model, components: Sequence[Component]) -> list[Controlled]:
    """Return those components that are coils with a set point of their own, in the same order."""
    found = []
    for component in components:
        if not (kind := fold(component.kind)).startswith((b"COIL:", b"COILSYSTEM:")):
            continue
        data = entry_of(model, component).data
        nodes = [*map(data.get, _SET_POINT_FIELDS), data.get("air_outlet_node_name")]
        for coil in (component, *parts_of(model, component)):
            if controller := controller_of(model, coil):
                nodes.insert(0, controller.sensor_node_name)
        if (node := next(filter(None, nodes), None)) and (b":COOLING" in kind or b":HEATING" in kind):
            found.append(Controlled(component, b":COOLING" in kind, str(node)))
    return found


def reheater_after(model: Model, point: InsertionPoint) -> Reheater | None:
    """Return the first heating coil with a set point that a unit's air meets, if there is one."""
    path = components_of(model, point.loop)
    folded = [(fold(each.kind), fold(each.name)) for each in path]
    if (before := (fold(point.before.kind), fold(point.before.name))) not in folded:
        return None
    path = path[folded.index(before) :]
    coils = controlled_coils(model, path)
    heater = next((each for each in coils if not each.cools), None)
    if heater is None:
        return None
    mixers = [each for each in path[: path.index(heater.coil)] if fold(each.kind) == fold(MIXER)]
    mixer = entry_of(model, mixers[0]) if mixers else None
    return Reheater(
        heater.node,
        tuple(each.node for each in coils[: coils.index(heater)]),
        (str(mixer.return_air_stream_node_name), str(mixer.mixed_air_node_name)) if mixer else None,
    )
