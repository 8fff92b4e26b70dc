"""The streams that the loop's diagram shows."""

from pathlib import Path

from ldfmu.machine.duty import Values
from ldfmu.machine.streams import regenerator_outlet, with_exchanger
from ldfmu.machine.system import Diagram
from ldfmu.systems.ldcs.wiring import ASSEMBLY


def _streams(loop: Values) -> Values:
    feeds = with_exchanger(ASSEMBLY, loop)
    return feeds | regenerator_outlet(loop, feeds, loop["regenerator_duty"] * loop["regenerator_air_m_flow"])


DIAGRAM = Diagram(Path(__file__).with_name("equipment.html.jinja"), _streams)
