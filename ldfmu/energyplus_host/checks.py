"""Doubting the model before a verdict: do its plant loops balance, and do both sides deliver like air?"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ldfmu.energyplus_host.model import Model, fold
from ldfmu.energyplus_host.results import Run
from ldfmu.units.definitions import KWH
from ldfmu.units.shown import rounded

# By the start of a component's type: the output variable for the heat that it exchanges with the water.
_LOADS = {
    b"COIL:COOLING:WATER": "Cooling Coil Total Cooling Energy",
    b"COIL:HEATING:WATER": "Heating Coil Heating Energy",
    b"ZONEHVAC:BASEBOARD:": "Baseboard Total Heating Energy",
}
_SOURCES = {
    b"CHILLER:": "Chiller Evaporator Cooling Energy",
    b"BOILER:HOTWATER": "Boiler Heating Energy",
    b"DISTRICTCOOLING": "District Cooling Water Energy",
    b"DISTRICTHEATING:WATER": "District Heating Water Energy",
}
_PUMP = "Pump Fluid Heat Gain Energy"
_COOLS = {
    "Cooling Coil Total Cooling Energy",
    "Chiller Evaporator Cooling Energy",
    "District Cooling Water Energy",
}
# These limits are assumptions, well beyond what sound reference buildings show.
_UNBALANCED, _TELLING = 0.1, 0.01  # of a loop's heat; of the building's energy
_UNLIKE_WATER, _UNLIKE_T, _UNLIKE_RH = 0.25, 1.0, 5.0  # a share, K, and points of relative humidity

Exchange = tuple[str, str]  # an output variable, and its key


class PlantLoop(NamedTuple):
    name: str
    loads: list[Exchange]
    sources: list[Exchange]
    pumps: list[Exchange]


def checked_loops(model: Model) -> list[PlantLoop]:
    """Return the loops whose balance is known: coils or baseboards, on chillers, boilers or a district."""
    loops = []
    for entry in model.all("PlantLoop"):
        loop = PlantLoop(entry.name, [], [], [])
        sides = (
            (entry.demand_side_branch_list_name, _LOADS, loop.loads),
            (entry.plant_side_branch_list_name, _SOURCES, loop.sources),
        )
        known = True
        for branches, outputs, found in sides:
            for listed in model.named("BranchList", branches).branches:
                for each in model.named("Branch", listed.branch_name).components:
                    kind = fold(each.component_object_type)
                    output = next((name for start, name in outputs.items() if kind.startswith(start)), None)
                    if b"PUMP" in kind.partition(b":")[0] and b"HEATPUMP" not in kind:
                        loop.pumps.append((_PUMP, each.component_name))
                    elif output and b"WATERTOAIR" not in kind:
                        found.append((output, each.component_name))
                    else:
                        known &= kind.startswith(b"PIPE:ADIABATIC")
        if known and loop.loads and len({name in _COOLS for name, _ in loop.loads + loop.sources}) == 1:
            loops.append(loop)
    return loops


def request_balances(model: Model, loops: Sequence[PlantLoop]) -> None:
    exchanges = [each for loop in loops for each in (*loop.loads, *loop.sources, *loop.pumps)]
    for variable in sorted({variable for variable, _ in exchanges}):
        model.report(variable, [key for name, key in exchanges if name == variable], "RunPeriod")


def unbalanced(loop: PlantLoop, runs: Mapping[str, Run]) -> Iterator[str]:
    """Yield a sentence on the first run in which a loop does not balance. `runs` go by their words."""
    cools = loop.loads[0][0] in _COOLS
    for words, run in runs.items():
        loads, sources, pumps = (
            sum(run.keyed.get((variable, fold(key)), 0.0) for variable, key in exchanges) / KWH
            for exchanges in (loop.loads, loop.sources, loop.pumps)
        )
        gap = abs(sources - loads - (pumps if cools else -pumps))
        if gap > max(_UNBALANCED * max(loads, sources), _TELLING * run.energy("{}:Facility")):
            yield (
                f"The plant loop {loop.name!r} does not balance {words}: its coils take {rounded(loads)} kWh "
                f"of {'cooling' if cools else 'heat'}, but its plant delivers {rounded(sources)} kWh. "
                "Check its flows, pumps and operation schemes."
            )
            return


def unlike_water(ours: float, theirs: float, rival: str) -> Iterator[str]:
    """Yield a sentence if two plants with one set point remove very different amounts of water [kg]."""
    if abs(ours - theirs) > max(_UNLIKE_WATER * max(ours, theirs), 1.0):
        yield (
            f"The two sides do not dry alike: the desiccant removes {rounded(ours)} kg of water, "
            f"and {rival} {rounded(theirs)} kg."
        )


def unlike_zones(ours: Run, theirs: Run, rival: str) -> Iterator[str]:
    """Yield a sentence if two runs leave a zone in very different states, as a mean while it is occupied."""
    for what, unit, limit, own, other in (
        (("warmer", "colder"), "K", _UNLIKE_T, ours.temperature, theirs.temperature),
        (("more humid", "drier"), "points of RH", _UNLIKE_RH, ours.humidity, theirs.humidity),
    ):
        gaps = {
            zone: float(np.mean((own[zone] - other[zone])[counted]))
            for zone, occupied in ours.occupied.items()
            if (counted := occupied if ours.occupied_hours else ~occupied).any()
        }
        zone = max(gaps, key=lambda zone: abs(gaps[zone]), default=None)
        if zone and abs(gaps[zone]) > limit:
            yield (
                f"The two sides do not deliver like air: with the desiccant, the zone {zone!r} is on average "
                f"{abs(gaps[zone]):.1f} {unit} {what[gaps[zone] < 0.0]} than with {rival}."
            )
