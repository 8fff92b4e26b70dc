"""The model's own equipment for drying: finding it, learning what it aims at, and taking it out."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ldfmu.energyplus_host import air_path, insertion
from ldfmu.energyplus_host.insertion import Component, InsertionPoint, entry_of
from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.survey import Survey
from ldfmu.errors import InputError, suggestion
from ldfmu.properties import air
from ldfmu.properties.water import ZERO_CELSIUS

# A "cold coil" overcools with no regard to humidity: its set point is below that of a heating coil after it.
Way = Literal["wheel", "dehumidifier", "humidity control", "cold coil"]
_WORDS = {"wheel": "desiccant wheel", "dehumidifier": "dehumidifier"}
_WHEELS = (b"DEHUMIDIFIER:DESICCANT:", b"HEATEXCHANGER:DESICCANT:BALANCEDFLOW")
_SENSED = ("process_air_outlet_node_name", "sensor_node_name", "dx_cooling_coil_system_sensor_node_name")
_OVERCOOLED = 2.0  # K between the two set points; less is an allowance for a fan's heat
TEMPERATURE, HUMIDITY = "System Node Setpoint Temperature", "System Node Setpoint Maximum Humidity Ratio"


@dataclass(frozen=True)
class Dryer:
    """One piece of the model's equipment that dries air."""

    way: Way
    component: Component  # what is edited to take it out
    names: tuple[str, ...]  # by which a user may call it. Messages give the first.
    loop: str = ""  # that holds it
    zone: str = ""  # likewise, for zone equipment
    position: str | None = None  # in its loop
    node: str = ""  # whose set point it holds
    reheated_node: str = ""  # of a cold coil: that of the heating coil after it

    def __str__(self) -> str:
        return f"the {_WORDS.get(self.way, 'cooling and reheat of')} {self.names[0]!r}"

    def serves(self, point: InsertionPoint, zones: Sequence[str]) -> bool:
        """Tell whether it dries the same air or the same zones as a unit at this point."""
        return fold(self.loop or self.zone) in map(fold, (point.loop, *point.served) if self.loop else zones)


def dryers_of(model: Model) -> list[Dryer]:
    """Return all of the model's equipment that may dry air. Only a run shows whether a cold coil does."""
    found: list[Dryer] = []
    for loop in insertion.loop_names(model):
        try:
            found += _in_loop(model, loop)
        except InputError:  # such a loop takes no unit, and that is said where one is asked for
            continue
    for connections in model.all("ZoneHVAC:EquipmentConnections"):
        listed = model.document["ZoneHVAC:EquipmentList"].get(
            connections.zone_conditioning_equipment_list_name
        )
        for each in listed.equipment if listed else ():
            component = Component(each.zone_equipment_object_type, each.zone_equipment_name)
            if fold(component.kind) == b"ZONEHVAC:DEHUMIDIFIER:DX":
                found.append(Dryer("dehumidifier", component, (component.name,), zone=connections.zone_name))
    return found


def _in_loop(model: Model, loop: str) -> Iterator[Dryer]:
    points, path = insertion.insertion_points(model, loop), air_path.components_of(model, loop)
    outdoor = list(points["outdoor"].stream) if "outdoor" in points else []
    if "outdoor" in points and points["outdoor"].mounting == "branch":  # a loop of outdoor air alone
        outdoor = path
    by_humidity = []
    for component in path:
        position = "outdoor" if component in outdoor else "supply"
        parts = list(air_path.parts_of(model, component))
        names = (component.name, *(part.name for part in parts))
        for each in (component, *parts):
            data = entry_of(model, each).data
            node = str(next(filter(None, map(data.get, _SENSED)), ""))
            controller = air_path.controller_of(model, each)
            if fold(each.kind).startswith(_WHEELS):
                own = (each.name, *(part.name for part in air_path.parts_of(model, each)))
                yield Dryer("wheel", each, own, loop, position=position, node=node)
                break
            if fold(data.get("dehumidification_control_type")) not in (b"", b"NONE"):
                yield Dryer("humidity control", each, names, loop, position=position, node=node)
                by_humidity.append(component)
            elif (
                controller and b"COOLING" in fold(each.kind) and b"HUMID" in fold(controller.control_variable)
            ):
                edited, node = Component(controller.obj_type, controller.name), controller.sensor_node_name
                yield Dryer("humidity control", edited, (*names, edited.name), loop, "", position, node)
                by_humidity.append(component)
    for cold, warm in itertools.pairwise(air_path.controlled_coils(model, path)):
        if cold.cools and not warm.cools and cold.node != warm.node and cold.coil not in by_humidity:
            names = (cold.coil.name, *(part.name for part in air_path.parts_of(model, cold.coil)))
            position = "outdoor" if cold.coil in outdoor else "supply"
            yield Dryer(
                "cold coil", cold.coil, (*names, warm.coil.name), loop, "", position, cold.node, warm.node
            )


def named_dryers(model: Model, dryers: Sequence[Dryer], wanted: Sequence[str]) -> list[Dryer]:
    """Return the equipment that --replace names. A piece's own name goes before that of one of its parts."""
    found = []
    for name in wanted:
        matches = [each for each in dryers if fold(name) in map(fold, each.names)]
        if not matches:
            choices = "".join(f"\n  {each}" for each in dryers if each.way != "cold coil")
            choices += "".join(f"\n  {each}, if it overcools" for each in dryers if each.way == "cold coil")
            hint = suggestion(name, [known for each in dryers for known in each.names])
            raise model.error(
                f"{name!r} is no desiccant wheel, dehumidifier or coil that overcools{hint}\n"
                + (f"--replace can name:{choices}" if dryers else "The model has no such equipment.")
            )
        found += [each for each in matches if fold(each.names[0]) == fold(name)] or matches
    return list(dict.fromkeys(found))


def request_set_points(model: Model, dryers: Sequence[Dryer]) -> None:
    """Have the survey report what the equipment aims at."""
    cold = [node for each in dryers if each.reheated_node for node in (each.node, each.reheated_node)]
    model.report(TEMPERATURE, cold, "Timestep")
    model.report(HUMIDITY, [each.node for each in dryers if each.node], "Timestep")


def overcooled_to(dryer: Dryer, survey: Survey) -> float | None:
    """Return the set point [K] of a cold coil while its air is reheated, or None if it never is."""
    cold, warm = (survey.series(TEMPERATURE, node) for node in (dryer.node, dryer.reheated_node))
    reheated = (cold > 0.0) & (warm > cold + _OVERCOOLED)
    return float(cold[reheated].min()) + ZERO_CELSIUS if reheated.any() else None


def does_dry(dryer: Dryer, survey: Survey) -> bool:
    return dryer.way != "cold coil" or overcooled_to(dryer, survey) is not None


def fixed_set_point(model: Model, dryer: Dryer, survey: Survey, p: float) -> float | None:
    """Return the humidity ratio to which it dries at p [Pa], or None if that follows a humidistat."""
    if dryer.way == "cold coil":
        T = overcooled_to(dryer, survey)
        return T and round(air.saturation_humidity_ratio(T, p), 5)
    data = entry_of(model, dryer.component).data
    if fold(data.get("control_type")) == b"LEAVINGMAXIMUMHUMIDITYRATIOSETPOINT":
        return data.get("leaving_maximum_humidity_ratio_setpoint") or None
    aims = survey.series(HUMIDITY, dryer.node)
    return round(float(aims[0]), 6) if aims.min() == aims.max() > 0.0 else None


def own_schedule(model: Model, dryer: Dryer) -> str | None:
    """Return the schedule outside which it does not dry, if it has one of its own."""
    if dryer.way not in ("wheel", "dehumidifier"):
        return None
    return entry_of(model, dryer.component).data.get("availability_schedule_name") or None


def take_out(model: Model, dryers: Sequence[Dryer], prefix: str) -> None:
    """Stop the equipment from drying. It stays in its place, and a coil still cools."""
    for number, dryer in enumerate(dryers, start=1):
        entry, erl = entry_of(model, dryer.component), f"{prefix}Replaced{number}"
        if dryer.way in ("wheel", "dehumidifier"):
            model.append(f"ScheduleTypeLimits, {erl}_Limits;\nSchedule:Constant, {erl}_Off, {erl}_Limits, 0;")
            entry.availability_schedule_name = f"{erl}_Off"
        elif dryer.way == "cold coil":
            model.append(_WARMER_COIL.format(erl=erl, cold=dryer.node, warm=dryer.reheated_node))
        elif entry.obj_type == "Controller:WaterCoil":
            entry.control_variable = "Temperature"
        else:
            entry.dehumidification_control_type = "None"
            if entry.data.get("run_on_latent_load"):
                entry.run_on_latent_load = "No"


_WARMER_COIL = """! The coil no longer cools below the set point of the heating coil after it.
EnergyManagementSystem:Sensor, {erl}_Cold, {cold}, System Node Setpoint Temperature;
EnergyManagementSystem:Sensor, {erl}_Warm, {warm}, System Node Setpoint Temperature;
EnergyManagementSystem:Actuator, {erl}_Aim, {cold}, System Node Setpoint, Temperature Setpoint;
EnergyManagementSystem:ProgramCallingManager, {erl}_Calls, AfterPredictorAfterHVACManagers, {erl}_Raise;
EnergyManagementSystem:Program, {erl}_Raise, SET {erl}_Aim = @Max {erl}_Cold {erl}_Warm;"""
