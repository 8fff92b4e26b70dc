"""The heat-pump unit as a System, with its remedies, its cautions and its design space."""

import math
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from ldfmu.machine import heat_pump_sizing as pumps
from ldfmu.machine.loop import SUMPS, diagram_streams
from ldfmu.machine.loop_sizing import around, deeper_dehumidifier, loop_spans
from ldfmu.machine.specification import Specification
from ldfmu.machine.system import Diagram, Lever, Span, System
from ldfmu.parts.part import Hourly
from ldfmu.properties.water import ZERO_CELSIUS
from ldfmu.systems.heat_pump import sizing
from ldfmu.systems.heat_pump.equations import DECLARATION
from ldfmu.systems.heat_pump.units import BALANCE_OF_PLANT, HEAT_PUMP_LDCS
from ldfmu.units.shown import Units
from ldfmu.variables.unit import Values

_SOLUTION_SPAN = 4.0  # K either side of the sized temperature, for the optimiser
# Values take eight late steps to come round, so at each start the compressor runs on stale ones.
_LATE_SHARE = 0.1
_FAR_COLDER = 3.0  # K below supply_T
_COLDEST_SOLUTION = 2  # degC


def longest_exchange_step(starts: Mapping[str, float]) -> float:
    """Return the longest step [s] at which the wired components follow the unit: a sump's turnover."""
    unit = Specification(HEAT_PUMP_LDCS, dict(starts))
    return min(300.0, *(unit[f"{side}_sump_mass"] / unit[f"{side}_sol_m_flow"] for side in SUMPS))


def _remedies(unit: Specification, chosen: Collection[str]) -> list[Lever]:
    """Return the changes that spare the condenser, which a drier set point would need hotter."""
    deeper = deeper_dehumidifier(unit, chosen)
    return [_colder_solution(unit), _higher_pressure(unit), _exhaust_air(unit), *deeper]


def _colder_solution(unit: Specification) -> Lever:
    now = min(unit["solution_T"], unit["supply_T"])

    def words(change: Values, units: Units) -> str:
        needed = units.text("T", change["solution_T"])
        return (
            f"Solution at {units.text('T', now)} dries to {units.text('w', unit['w_set'])} only if it is too "
            f"strong for the condenser to regenerate: it takes solution_T = {needed}."
        )

    degrees = range(math.ceil(round(now - ZERO_CELSIUS, 6)) - 1, _COLDEST_SOLUTION - 1, -1)
    return Lever([{"solution_T": ZERO_CELSIUS + degree} for degree in degrees], words)


def _higher_pressure(unit: Specification) -> Lever:
    def words(change: Values, units: Units) -> str:
        now, needed = (units.text("T", values["most_condensing_T"]) for values in (unit, change))
        return (
            f"The compressor stops at a condensing temperature of {now}: it takes one that reaches {needed}."
        )

    now, highest = unit["most_condensing_T"], unit.unit.by_name["most_condensing_T"].maximum
    degrees = range(math.floor(round(now - ZERO_CELSIUS, 6)) + 1, round(highest - ZERO_CELSIUS) + 1)
    return Lever([{"most_condensing_T": min(ZERO_CELSIUS + degree, highest)} for degree in degrees], words)


def _exhaust_air(unit: Specification) -> Lever:
    def words(change: Values, units: Units) -> str:
        return 'Outdoor air is too humid to regenerate with: it takes regeneration_air = "exhaust".'

    exhaust = unit.unit.by_name["regeneration_air"].choices.index("exhaust") + 1.0
    return Lever([] if unit["regeneration_air"] == exhaust else [{"regeneration_air": exhaust}], words)


def _cautions(unit: Specification, hourly: Hourly, units: Units) -> Iterator[str]:
    """Say so if the air is far colder than asked while the unit dries it."""
    cooled = (hourly["water_removed_kg_s"] > 0.0) & (hourly["air_in_T_C"] + ZERO_CELSIUS > unit["supply_T"])
    if not cooled.any():
        return
    mean = float((hourly["supply_T_C"] + ZERO_CELSIUS)[cooled].mean())
    if mean <= unit["supply_T"] - _FAR_COLDER:
        yield (
            f"While it dries, the unit supplies air at about {units.text('T', mean)}, since cold solution "
            "takes less electricity. If the building cannot use that cooling, give solution_T the value of "
            "supply_T."
        )


def _design_space(unit: Specification) -> dict[str, Span]:
    spans = loop_spans(unit)
    compressor = "compressor_map_scale" if pumps.has_map(unit) else "compressor_capacity"
    for name in ("evaporator_UA", "condenser_UA", compressor):
        spans |= around(unit, name, 0.5, 2.0)
    coldest = max(unit["solution_T"] - _SOLUTION_SPAN, unit.unit.by_name["solution_T"].minimum)
    warmest = min(unit["solution_T"] + _SOLUTION_SPAN, unit["supply_T"])
    return spans | {"solution_T": Span(coldest, warmest)}


def _streams(whole: Values) -> Values:
    """Return the diagram's streams, with the air between the dehumidifier and the unit's own coil."""
    streams = diagram_streams(ASSEMBLY, whole)
    return streams | {"dried_T": streams["heat_pump_coil_in_T"], "dried_w": streams["heat_pump_coil_in_w"]}


ASSEMBLY = DECLARATION.assembly(BALANCE_OF_PLANT, longest_exchange_step, _LATE_SHARE)
HEAT_PUMP_DRIVEN = System(
    name="heat_pump",
    unit=HEAT_PUMP_LDCS,
    sumps=SUMPS,
    sized_keys=sizing.SIZED_KEYS,
    size=sizing.size,
    parts=DECLARATION.parts,
    cautions=_cautions,
    columns={
        "compressor_speed": "compressor_speed",
        "pump_speed": "pump_speed",
        "evaporating_T_C": "evaporating_T",
        "condensing_T_C": "condensing_T",
    },
    diagram=Diagram(Path(__file__).with_name("equipment.html.jinja"), _streams),
    assembly=ASSEMBLY,
    yardstick="dx",
    levers=_remedies,
    design_space=_design_space,
)
