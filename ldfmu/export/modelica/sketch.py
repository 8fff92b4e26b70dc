"""The diagram of an example: its components at their places, and connections drawn from port to port."""

from itertools import pairwise
from typing import NamedTuple

COLOURS = {"air": "{0,127,255}", "solution": "{217,119,6}", "water": "{0,150,136}", "signal": "{0,0,127}"}
# Where a port lies on an icon that reaches 10 to each side.
_PORTS = {
    "air": {"port_a": (-10, 0), "port_b": (10, 0), "exhaust_air_a": (10, -6), "exhaust_air_b": (-10, -6)},
    "water": {"water_a": (-6, 10), "water_b": (6, 10)},
    "signal": {"y": (11, 0), "m_flow_in": (-10, 8)},
    "solution": {"sol_in": (-10, 0), "sol_in_1": (-10, 0), "sol_in_2": (0, -10), "overflow": (10, 4)}
    | {"sol_out": (10, 0), "sol_out_1": (10, 0), "sol_out_2": (0, -10)}
    | {"strong_in": (-5, 10), "strong_out": (-5, -10), "weak_in": (5, 10), "weak_out": (5, -10)}
    | {"hot_in": (10, 6), "hot_out": (-10, 6), "cold_in": (-10, -6), "cold_out": (10, -6)}
    | {"evaporator_in": (-10, -6), "evaporator_out": (10, -6)}
    | {"condenser_in": (-10, 6), "condenser_out": (10, 6)},
}
_PLACES = {name: place for ports in _PORTS.values() for name, place in ports.items()} | {"ports[1]": (10, 0)}
_FALLING = {"sol_in": (0, 10), "sol_out": (0, -10), "water_a": (-6, -10), "water_b": (6, -10)}
_FED_FROM_ABOVE = ("Dehumidifier", "Regenerator", "Tank", "OverflowTank")
_MARGIN = 30


class _Component(NamedTuple):
    kind: str
    x: int
    y: int
    flip: bool


class Sketch:
    def __init__(self, package: str) -> None:
        self._package = package
        self._components: dict[str, _Component] = {}

    def place(self, kind: str, name: str, x: int, y: int, modifiers: str = "", flip: bool = False) -> str:
        """Return a component's declaration. A kind with no dot is one of the package's own parts."""
        self._components[name] = _Component(kind, x, y, flip)
        path, side = kind if "." in kind else f"{self._package}.Fluid.{kind}", -10 if flip else 10
        placement = f"origin={_array((x, y))}, extent={_array((-side, -10), (side, 10))}"
        declared = f"{path} {name}({modifiers})" if modifiers else f"{path} {name}"
        return f"{declared}\n      annotation(Placement(transformation({placement})));"

    def wire(self, one: str, other: str) -> str:
        """Return the connection of two ports, whose line leaves the first at a right angle to its icon."""
        (start, sideways), (end, _) = self._point(one), self._point(other)
        corner = (end[0], start[1]) if sideways else (start[0], end[1])
        names = {port.partition(".")[2] for port in (one, other)}
        colour = next(COLOURS[medium] for medium, ports in _PORTS.items() if names & ports.keys())
        line = f"Line(points={_array(start, corner, end)}, color={colour})"
        return f"connect({one}, {other})\n      annotation({line});"

    def line(self, *names: str, medium: str = "solution") -> str:
        """Return the connections of components in series. A line of air begins and ends at a boundary."""
        outlet, inlet = ("sol_out", "sol_in") if medium == "solution" else ("port_b", "port_a")
        ends = (names[0], names[-1]) if medium == "air" else ()

        def port(name: str, usual: str) -> str:
            return f"{name}.{'ports[1]' if name in ends else usual}"

        return "\n    ".join(self.wire(port(a, outlet), port(b, inlet)) for a, b in pairwise(names))

    def extent(self) -> str:
        """Return the corners of a canvas that holds every component."""
        parts = self._components.values()
        x, y = (
            _MARGIN + max(abs(part.x) for part in parts),
            _MARGIN + max(130, *(abs(part.y) for part in parts)),
        )
        return _array((-x, -y), (x, y))

    def _point(self, port: str) -> tuple[tuple[int, int], bool]:
        """Return where a port lies, and whether that is on the left or right of its icon."""
        name, _, own = port.partition(".")
        kind, x, y, flip = self._components[name]
        across, up = (_PLACES | _FALLING if kind in _FED_FROM_ABOVE else _PLACES)[own]
        return (x - across if flip else x + across, y + up), abs(across) >= 10


def _array(*points: tuple[int, int]) -> str:
    written = [f"{{{x},{y}}}" for x, y in points]
    return written[0] if len(points) == 1 else "{" + ",".join(written) + "}"
