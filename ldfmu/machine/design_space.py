"""What the optimiser varies in a system, unless it is told, and between which bounds."""

from typing import NamedTuple

from ldfmu.machine.contactor_sizing import DEPTHS, dimensions, dries_by_area
from ldfmu.machine.specification import Specification
from ldfmu.machine.sumps import SUMPS


class Span(NamedTuple):
    low: float
    high: float
    holds: tuple[str, ...] = ()  # sizes that stay as sized, since sizing would use them to undo the change


def around(machine: Specification, name: str, least: float, most: float, *holds: str) -> dict[str, Span]:
    """From `least` to `most` times the sized value, within the key's own range."""
    variable = machine.unit.settable[name]
    low, high = (float(f"{machine[name] * factor:.3g}") for factor in (least, most))
    return {name: Span(max(low, variable.minimum), min(high, variable.maximum), holds)}


def loop_spans(machine: Specification) -> dict[str, Span]:
    """Of two contactors and a solution heat exchanger.

    The effectiveness of a heater or a cooler is left out, since no price follows it.
    """
    spans, face = {}, dimensions(machine, "dehumidifier")
    for side in SUMPS:
        depth = dimensions(machine, side).depth
        # Without an area, or with a given NTU, less depth would cost less and lose nothing.
        if dries_by_area(machine, side):
            spans[depth] = Span(min(DEPTHS[0], machine[depth]), max(DEPTHS[-1], machine[depth]))
        spans |= around(machine, f"{side}_sol_m_flow", 0.4, 2.0)
    if dries_by_area(machine, "dehumidifier"):
        spans |= around(machine, face.across, 0.5, 2.0, face.width)
    spans |= around(machine, "regenerator_air_m_flow", 0.4, 2.0)
    return spans | around(machine, "exchanger_UA", 0.25, 4.0) | around(machine, "exchange_share", 0.25, 4.0)
