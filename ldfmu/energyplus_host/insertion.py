"""Which air loops can take a unit, and where in each it goes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import DESICCANT

POSITIONS = ("outdoor", "supply")
OUTDOOR_SYSTEM, MIXER = "AirLoopHVAC:OutdoorAirSystem", "OutdoorAir:Mixer"
CENTRAL = "AirLoopHVAC:DedicatedOutdoorAirSystem"
LIST_SLOTS = 9  # of an outdoor-air equipment list
_CONTAMINANTS = "ZoneAirContaminantBalance"
_WITHOUT_CONTAMINANTS = f"take the {_CONTAMINANTS} out of the model, and use --position supply"
# The fields for the nodes of a component's outdoor air, by the end that they have: inlet or outlet.
_NODE_FIELDS = (
    *(f"{stream}air_{{}}_node_name" for stream in ("", "supply_", "primary_", "process_", "regeneration_")),
    "terminal_unit_air_{}_node_name",
    "dx_cooling_coil_system_{}_node_name",
    "air_connection_1_{}_node_name",
)
_COOLERS = (b"COIL:COOLING", b"COILSYSTEM:COOLING", b"EVAPORATIVECOOLER")
_OWN_MIXER_FIELDS = ("outdoor_air_mixer_name", "outside_air_mixer_object_name")

# In the list of an outdoor-air system or of a central DOAS; on a node that nothing can precede; on a branch.
Mounting = Literal["outdoor_list", "central_list", "intake", "branch"]


class Component(NamedTuple):
    kind: str
    name: str

    def __str__(self) -> str:
        return f"the {self.kind} {self.name!r}"


class _ListEnd(NamedTuple):
    """The mixer or splitter that ends an outdoor-air system, with its nodes for outdoor and relief air."""

    component: Component
    inlet: str
    relief: str | None


class DesignFlow(NamedTuple):
    """A field that holds a volume flow, which may be autosized."""

    owner: Component
    field: str


@dataclass(frozen=True)
class InsertionPoint:
    loop: str  # an AirLoopHVAC or a central DOAS
    position: str
    mounting: Mounting
    inlet: str  # the node that the unit takes its air from
    before: Component  # what takes the air from the unit
    served: tuple[str, ...]  # the AirLoopHVACs that get it
    design_flows: tuple[DesignFlow, ...]  # their sum is the model's design flow there
    equipment_list: str = ""
    recovery_exhaust: str = ""  # the node of the exhaust air for heat recovery upstream
    economizer: bool = False
    relief: str = ""  # the node of the air that leaves the loop, after any heat recovery
    stream: tuple[Component, ...] = ()  # all that the outdoor air passes in a list, as far as the mixer

    @property
    def precedes_a_coil(self) -> bool:
        """Tell whether the unit is in the outdoor air, and has a coil between it and the mixer."""
        return self.position == "outdoor" and fold(self.before.kind) != fold(MIXER)

    @property
    def description(self) -> str:
        if self.position == "supply":
            return f"on the supply branch, before {self.before}"
        after = "after the heat recovery and " if self.recovery_exhaust else ""
        return f"in the outdoor air, {after}before {self.before}"


def check_can_take_units(model: Model) -> None:
    if any(entry.name.startswith(DESICCANT) for entry in model.all("EnergyManagementSystem:OutputVariable")):
        raise model.error("it already holds the unit; give the model that it was made from")
    if not model.all("AirLoopHVAC"):
        raise model.error("it has no air loop (AirLoopHVAC) to put the unit in")
    if model.all("ExternalInterface"):
        raise model.error("it has an ExternalInterface, and cannot be coupled to a second program")
    if model.all("AirflowNetwork:Distribution:Node"):
        raise model.error("its ducts are an AirflowNetwork, which has no place for a Coil:UserDefined")


def loop_names(model: Model) -> list[str]:
    return [entry.name for kind in (CENTRAL, "AirLoopHVAC") for entry in model.all(kind)]


def central_system_of(model: Model, loop: str) -> str | None:
    """Return the name of the central DOAS that feeds a loop, if one does."""
    return next((doas.name for doas in model.all(CENTRAL) if fold(loop) in map(fold, _fed_loops(doas))), None)


def insertion_points(model: Model, name: str) -> dict[str, InsertionPoint]:
    """Return the places in a loop that can take a unit, by position, with the better one first."""
    if doas := model.document[CENTRAL].get(name):
        return {"outdoor": _in_central_system(model, doas)}
    loop = model.named("AirLoopHVAC", name)
    branch, index = after_outdoor_system(model, name)
    points = {}
    if index:
        points["outdoor"] = _in_outdoor_system(model, loop, branch.components[index - 1])
    elif intake := _at_own_mixer(model, loop, branch):
        points["outdoor"] = intake
    if index < len(branch.components):
        following = branch.components[index]
        points["supply"] = InsertionPoint(
            loop=loop.name,
            position="supply",
            mounting="branch",
            inlet=str(following.component_inlet_node_name),
            before=Component(following.component_object_type, following.component_name),
            served=(loop.name,),
            design_flows=(DesignFlow(Component("AirLoopHVAC", loop.name), "Design Supply Air Flow Rate"),),
            relief=points["outdoor"].relief if points else "",
        )
        if "outdoor" not in points and _is_outdoors(model, points["supply"].inlet):
            points = {"outdoor": replace(points["supply"], position="outdoor")} | points
    if not points:
        raise model.error(f"the first branch of {loop.name!r} has no fan or coil for the unit to precede")
    return points


def choose_point(
    model: Model,
    points: Mapping[str, InsertionPoint],
    position: str | None,
    *,
    takes_outdoor_air: bool = True,
) -> InsertionPoint:
    """Return the point at a position, or by default the better one. A refusal advises only what can work."""
    best = next(iter(points.values()))
    position = position or best.position
    if position not in points:
        lack = "no outdoor-air system" if position == "outdoor" else "no fan or coil on a supply branch"
        advice = f"use --position {best.position}" if can_take(model, best) else _WITHOUT_CONTAMINANTS
        raise model.error(f"the air loop {best.loop!r} has {lack}; {advice}")
    if not can_take(model, points[position]):
        other = can_take(model, best) and takes_outdoor_air
        advice = "use --position outdoor if the loop takes outdoor air, or else " * other
        raise model.error(
            f"it has a {_CONTAMINANTS}, and on the supply branch of {best.loop!r} a Coil:UserDefined would "
            f"drop the air's contaminants; {advice}{_WITHOUT_CONTAMINANTS}"
        )
    return points[position]


def can_take(model: Model, point: InsertionPoint) -> bool:
    """Tell whether a unit at this point would leave the model's contaminants as they are."""
    switches = (fold(value) for entry in model.all(_CONTAMINANTS) for value in entry.data.values())
    return point.mounting != "branch" or b"YES" not in switches


def _is_outdoors(model: Model, node: str) -> bool:
    """Tell whether a node holds outdoor air."""
    names = [entry.name for entry in model.all("OutdoorAir:Node")]
    for entry in model.all("OutdoorAir:NodeList"):
        for name in (each.node_or_nodelist_name for each in entry.nodes):
            listed = model.document["NodeList"].get(str(name))
            names += [each.node_name for each in listed.nodes] if listed else [name]
    return fold(node) in map(fold, names)


def after_outdoor_system(model: Model, loop: str) -> tuple[Any, int]:
    """Return the loop's first branch, and the index on it after the outdoor-air system, or else 0."""
    branches = model.named("BranchList", model.named("AirLoopHVAC", loop).branch_list_name).branches
    branch = model.named("Branch", branches[0].branch_name if len(branches) else None)
    kinds = [fold(component.component_object_type) for component in branch.components]
    return branch, kinds.index(fold(OUTDOOR_SYSTEM)) + 1 if fold(OUTDOOR_SYSTEM) in kinds else 0


def listed_components(model: Model, equipment_list: str) -> list[Component]:
    entry = model.named(f"{OUTDOOR_SYSTEM}:EquipmentList", equipment_list)
    slots = (
        Component(
            entry.data.get(f"component_{number}_object_type"), entry.data.get(f"component_{number}_name")
        )
        for number in range(1, LIST_SLOTS + 1)
    )
    return [component for component in slots if component.kind]


def entry_of(model: Model, component: Component) -> Any:
    """Return the model's object for a component, whose type may be written in any case."""
    kind = next((kind for kind in model.document if fold(kind) == fold(component.kind)), component.kind)
    return model.named(kind, component.name)


def _fed_loops(doas: Any) -> list[str]:
    return [str(loop.airloophvac_name) for loop in doas.airloophvacs]


def _in_outdoor_system(model: Model, loop: Any, on_branch: Any) -> InsertionPoint:
    system = model.named(OUTDOOR_SYSTEM, on_branch.component_name)
    listed = listed_components(model, system.outdoor_air_equipment_list_name)
    mixer = next((component for component in listed if fold(component.kind) == fold(MIXER)), None)
    if mixer is None:
        raise model.error(f"the outdoor-air system {system.name!r} has no {MIXER}")
    nodes = entry_of(model, mixer)
    end = _ListEnd(mixer, str(nodes.outdoor_air_stream_node_name), nodes.relief_air_stream_node_name)
    point = _in_list(model, loop.name, "outdoor_list", system, end, served=[loop.name])
    controller = _controller(model, loop.name)
    economizer = bool(controller) and fold(controller.economizer_control_type) not in (b"", b"NOECONOMIZER")
    return replace(point, economizer=economizer)


def _in_central_system(model: Model, doas: Any) -> InsertionPoint:
    system = model.named(OUTDOOR_SYSTEM, doas.airloophvac_outdoorairsystem_name)
    splitter = Component("AirLoopHVAC:Splitter", doas.airloophvac_splitter_name)
    inlet = str(entry_of(model, splitter).inlet_node_name)
    relief = model.named("AirLoopHVAC:Mixer", doas.airloophvac_mixer_name).outlet_node_name
    end = _ListEnd(splitter, inlet, relief)
    return _in_list(model, doas.name, "central_list", system, end, served=_fed_loops(doas))


def _in_list(
    model: Model, loop: str, mounting: Mounting, system: Any, end: _ListEnd, served: Sequence[str]
) -> InsertionPoint:
    """Return the point before an outdoor-air system's first cooling coil, or else at the system's end."""
    listed = listed_components(model, system.outdoor_air_equipment_list_name)
    upstream = _stream_to(model, end.inlet, listed)
    first = next((index for index, each in enumerate(upstream) if _cools(model, each)), len(upstream))
    before = [*upstream, end.component][first]
    return InsertionPoint(
        loop=loop,
        position="outdoor",
        mounting=mounting,
        inlet=end.inlet if before is end.component else _node(model, before, "inlet"),
        before=before,
        served=tuple(served),
        design_flows=_minimum_outdoor_flows(model, served),
        equipment_list=system.outdoor_air_equipment_list_name,
        recovery_exhaust=_recovery_exhaust(model, upstream[:first]),
        relief=_relief_after(model, end.relief, listed),
        stream=(*upstream, end.component),
    )


def _at_own_mixer(model: Model, loop: Any, branch: Any) -> InsertionPoint | None:
    """Return the intake of a packaged unit that holds its mixer and takes outdoor air from a node."""
    for each in branch.components:
        unit = Component(each.component_object_type, each.component_name)
        for name in filter(None, map(entry_of(model, unit).data.get, _OWN_MIXER_FIELDS)):
            return InsertionPoint(
                loop=loop.name,
                position="outdoor",
                mounting="intake",
                inlet=str(model.named(MIXER, name).outdoor_air_stream_node_name),
                before=Component(MIXER, name),
                served=(loop.name,),
                design_flows=(DesignFlow(unit, "Cooling Outdoor Air Flow Rate"),),
                relief=str(model.named(MIXER, name).relief_air_stream_node_name or ""),
            )
    return None


def _node(model: Model, component: Component, end: str) -> str:
    """Return a component's "inlet" or "outlet" node for outdoor air, or "" if its type is not known."""
    entry = entry_of(model, component)
    if name := entry.data.get("heat_exchanger_name"):  # a coil whose air passes an exchanger both ways
        exchanger = entry_of(model, Component(entry.heat_exchanger_object_type, name))
        fields = {
            "inlet": ("supply_air_inlet", "regeneration_air_inlet"),
            "outlet": ("exhaust_air_outlet", "secondary_air_outlet", "process_air_outlet"),
        }
        if not any(entry.data.get(field.format(end)) for field in _NODE_FIELDS):
            return str(next(filter(None, (exchanger.data.get(f"{f}_node_name") for f in fields[end])), ""))
    return str(next(filter(None, (entry.data.get(field.format(end)) for field in _NODE_FIELDS)), ""))


def _stream_to(model: Model, node: str, listed: Sequence[Component]) -> list[Component]:
    """Return the components that the air passes on its way to a node. A list need not be in that order."""
    by_outlet = {fold(_node(model, component, "outlet")): component for component in listed}
    stream: list[Component] = []
    while node and (component := by_outlet.pop(fold(node), None)):
        stream.insert(0, component)
        node = _node(model, component, "inlet")
    return stream


def _cools(model: Model, component: Component) -> bool:
    entry = entry_of(model, component)
    holds_a_coil = entry.data.get("cooling_coil_name") or entry.data.get("cooling_coil_object_name")
    return fold(component.kind).startswith(_COOLERS) or bool(holds_a_coil)


def has_cooling_coil(model: Model, point: InsertionPoint) -> bool:
    """Tell whether a unit at this point comes straight before a cooling coil."""
    return _cools(model, point.before)


def _recovery_exhaust(model: Model, upstream: Sequence[Component]) -> str:
    nodes = (entry_of(model, component).data.get("exhaust_air_inlet_node_name") for component in upstream)
    return str(next(filter(None, nodes), ""))


def _relief_after(model: Model, node: object, listed: Sequence[Component]) -> str:
    """Return the node at which the relief air from `node` has passed the listed heat exchangers."""
    onward = {
        fold(data[f"{side}_air_inlet_node_name"]): data.get(f"{side}_air_outlet_node_name")
        for data in (entry_of(model, component).data for component in listed)
        for side in ("exhaust", "secondary")
        if data.get(f"{side}_air_inlet_node_name")
    }
    while node and (following := onward.pop(fold(node), None)):
        node = following
    return str(node or "")


def _controller(model: Model, loop: str) -> Any:
    branch, index = after_outdoor_system(model, loop)
    mixed = branch.components[index - 1].component_outlet_node_name if index else None
    return model.find("Controller:OutdoorAir", "mixed_air_node_name", mixed) if index else None


def _minimum_outdoor_flows(model: Model, loops: Sequence[str]) -> tuple[DesignFlow, ...]:
    controllers: Iterator[Any] = filter(None, (_controller(model, loop) for loop in loops))
    return tuple(
        DesignFlow(Component("Controller:OutdoorAir", each.name), "Minimum Outdoor Air Flow Rate")
        for each in controllers
    )
