"""The model's own water loops, as sources for a unit."""

from dataclasses import dataclass
from typing import Any

from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.names import HOT_SIDE, WaterSide
from ldfmu.errors import suggestion
from ldfmu.properties.water import ZERO_CELSIUS

_KINDS = {"PlantLoop": "", "CondenserLoop": "condenser_"}  # with the start of their demand side's fields
_WARMEST_COOLING = 313.15  # K: water above it is hot water
_USUAL_DIFFERENCE = {-1: 11.0, 1: 5.6}  # K between supply and return, by sign, for a loop that gives none


@dataclass(frozen=True)
class WaterLoop:
    side: WaterSide
    kind: str
    name: str
    design_T: float | None  # K, of the supply; None without a Sizing:Plant
    design_difference: float  # K


def find_water_loop(model: Model, side: WaterSide, name: str) -> WaterLoop:
    loops = {entry.name: kind for kind in _KINDS for entry in model.all(kind)}
    known = next((known for known in loops if known.casefold() == name.strip().casefold()), None)
    if known is None:
        others = "\n  ".join(["\nIts plant loops are:", *loops]) if loops else ""
        raise model.error(f"it has no plant loop {name!r}{suggestion(name, loops)}{others}")
    if fold(model.named(loops[known], known).fluid_type) == b"STEAM":
        raise model.error(f"the loop {known!r} holds steam, and the unit takes water")
    sizing = model.find("Sizing:Plant", "plant_or_condenser_loop_name", known)
    if sizing is None:
        loop = WaterLoop(side, loops[known], known, None, _USUAL_DIFFERENCE[side.sign])
    else:
        design_T = float(sizing.design_loop_exit_temperature) + ZERO_CELSIUS
        if (design_T > _WARMEST_COOLING) != (side is HOT_SIDE):
            supply = f"{design_T - ZERO_CELSIUS:g} degC"
            raise model.error(f"the loop {known!r} supplies {supply}, which is not {side.label.lower()}")
        loop = WaterLoop(
            side, loops[known], known, design_T, float(sizing.loop_design_temperature_difference)
        )
    _demand_side(model, loop)  # to refuse before the first run
    return loop


def add_demand_branch(model: Model, loop: WaterLoop, branch: str) -> None:
    """List a branch in parallel with the loop's other loads. The unit's templates write the Branch."""
    branches, splitter, mixer = _demand_side(model, loop)
    branches.insert(len(branches) - 2, branch_name=branch)
    # First, since EnergyPlus wants a bypass last.
    splitter.branches.insert(0, outlet_branch_name=branch)
    mixer.branches.insert(0, inlet_branch_name=branch)


def _demand_side(model: Model, loop: WaterLoop) -> tuple[Any, Any, Any]:
    """Return the branches, the splitter and the mixer of a loop's demand side."""
    entry, start = model.named(loop.kind, loop.name), _KINDS[loop.kind]
    if not (name := entry.get(f"{start}demand_side_connector_list_name")):
        raise model.error(f"the demand side of {loop.name!r} has no splitter for the unit's branch")
    connectors = model.named("ConnectorList", name)
    by_kind = {
        fold(connectors.get(f"connector_{n}_object_type")): connectors.get(f"connector_{n}_name")
        for n in (1, 2)
    }
    splitter, mixer = (
        model.named(k, by_kind.get(fold(k))) for k in ("Connector:Splitter", "Connector:Mixer")
    )
    return (
        model.named("BranchList", entry.get(f"{start}demand_side_branch_list_name")).branches,
        splitter,
        mixer,
    )
