"""Plants of Modelica parts for the tests: seeded random networks, and the balances of any plant."""

import random
import re

import numpy as np

FLUID = "LiquidDesiccant.Fluid"
AIR = "redeclare package Medium = Modelica.Media.Air.MoistAir"
LIQUIDS = (
    "Modelica.Media.Water.ConstantPropertyLiquidWater",
    "Modelica.Media.Incompressible.Examples.Glycol47",
)
CONSERVED = ("salt", "water", "enthalpy")
NETWORK_TIME, MOST_CONTACTORS = 6000, 3  # s, in which every flow swings once or more


def _through(port, field):
    return f"{port}.m_flow*noEvent(actualStream({port}.{field}))"


def _flows_into(kind, name, watered):
    """What a part lets into the solution from outside, as (conserved quantity, expression) pairs."""
    if kind in ("Dehumidifier", "Regenerator"):
        for what, field in (("water", "Xi_outflow[1]"), ("enthalpy", "h_outflow")):
            yield what, " + ".join(_through(f"{name}.port_{side}", field) for side in "ab")
    if watered:
        yield "enthalpy", " + ".join(_through(f"{name}.water_{side}", "h_outflow") for side in "ab")
    if kind == "HeatPump":
        yield "enthalpy", f"{name}.P_compressor + {name}.Q_coil - {name}.Q_outdoors"
    if kind == "Stores":
        yield "enthalpy", f"{name}.P_guard - {name}.Q_loss"
    if kind in ("SolutionSource", "SolutionSink"):
        port = f"{name}.sol_out" if kind == "SolutionSource" else f"{name}.sol_in"
        x, h = (f"{port}.{field}_outflow" for field in "xh")
        x, h = (x, h) if kind == "SolutionSource" else (f"inStream({x})", f"inStream({h})")
        for what, carried in zip(CONSERVED, (x, f"(1 - {x})", h), strict=True):
            yield what, f"-{port}.m_flow*{carried}"


def audited(name, extended, text, more=""):
    """A model that extends a plant, whose source is `text`, and adds up all that crosses its boundary."""
    flows, held = {what: [] for what in CONSERVED}, {what: [] for what in CONSERVED}
    for kind, part in re.findall(rf"{FLUID}\.(\w+) (\w+)", text):
        for what, flow in _flows_into(kind, part, f"{part}.water_a" in text):
            flows[what].append(f"({flow})")
        for what in CONSERVED:
            held[what] += [f"{part}.{what}"] * kind.endswith("Tank")
            held[what] += [f"{part}.strong_{what}", f"{part}.weak_{what}"] * (kind == "Stores")
    lines = [f"model {name}", f"extends {extended};", more]
    for what in CONSERVED:
        total = f"(start=0, fixed=true, nominal={1e6 if what == 'enthalpy' else 1})"
        lines += [
            f"Real {what}_held = {' + '.join(held[what])};",
            f"Real {what}_in{total}, {what}_moved{total};",
        ]
    lines.append("equation")
    for what in CONSERVED:
        lines.append(f"der({what}_in) = {' + '.join(flows[what]) or 0};")
        lines.append(f"der({what}_moved) = noEvent({' + '.join(f'abs({f})' for f in flows[what]) or 0})/2;")
    return "\n".join([*lines, f"end {name};"])


def imbalances(result):
    """The worst miss of each balance, over what crossed the boundary; for closed salt, over the charge."""
    return {
        what: np.abs(result[f"{what}_held"] - result[f"{what}_held"][0] - result[f"{what}_in"]).max()
        / (moved if (moved := result[f"{what}_moved"][-1]) > 1e-6 else result[f"{what}_held"][0])
        for what in CONSERVED
    }


class Network:
    """Tanks, pumped routes of random parts, and a duct. Every flow stops, and air and water reverse."""

    def __init__(self, seed):
        self.random, self.parts, self.equations, self.on_air = random.Random(seed), [], [], []
        self.other_sides = []  # of exchangers and heat pumps, which a route of their own must serve
        tanks = [self._tank() for _ in range(2)]
        for first in (self._contactor, self._part):
            self._route(tanks, [first, *[self._part] * self.random.randint(1, 2)])
        for side in self.other_sides:
            self._route(tanks, [lambda side=side: side])
        for _, _, spill in tanks:
            if spill:
                self._connect(spill, self._add("SolutionSink") + ".sol_in")
        self._duct()

    def text(self, name):
        return "\n".join([f"model {name}", *self.parts, "equation", *self.equations, f"end {name};"])

    def _add(self, kind, modifiers=""):
        name = f"part{len(self.parts)}"
        self.parts.append(f"{kind if '.' in kind else f'{FLUID}.{kind}'} {name}({modifiers});")
        return name

    def _connect(self, one, other):
        self.equations.append(f"connect({one}, {other});")

    def _wave(self, size):
        """A signal that swings to both signs, and rests at exactly 0 in between."""
        swing = f"sin(time/{self.random.uniform(650, 950):.0f} + {self.random.uniform(0, 6):.2f})"
        return f"{size:.3f}*(max({swing} - 0.3, 0) + min({swing} + 0.3, 0))"

    def _tank(self):
        """The inlet, the outlet and the overflow, if there is one."""
        kind = self.random.choice(["Tank", "OverflowTank", "Stores"])
        if kind == "Stores":
            name = self._add(kind, "storage_hours=500, state_of_charge_start=0.5, tank_U=2")
            return f"{name}.weak_in", f"{name}.strong_out", ""
        charge = f"M_start=20000, x_start={self.random.uniform(0.28, 0.38):.3f}"
        name = self._add(kind, f"{charge}, T_start={self.random.uniform(295, 315):.1f}")
        return f"{name}.sol_in", f"{name}.sol_out", f"{name}.overflow" * (kind == "OverflowTank")

    def _route(self, tanks, makers):
        pump = self._add("Pump", f"m_flow_set={self._wave(self.random.uniform(0.3, 2))}")
        if self.random.random() < 0.3:
            blender = self._add("MixingValve", f"position=0.5 + {self._wave(1)}")
            for number, (_, outlet, _) in enumerate(tanks, start=1):
                self._connect(outlet, f"{blender}.sol_in_{number}")
            self._connect(f"{blender}.sol_out", f"{pump}.sol_in")
        else:
            self._connect(self.random.choice(tanks)[1], f"{pump}.sol_in")
        outlet = f"{pump}.sol_out"
        for make in makers:
            inlet, following = make()
            self._connect(outlet, inlet)
            outlet = following
        self._connect(outlet, self.random.choice(tanks)[0])

    def _part(self):
        """The inlet and the outlet of any part, or of two branches."""
        makers = [self._contactor, self._coil, self._sensor, self._branches, self._branches, self._two_sided]
        return self.random.choice(makers)()

    def _in_line(self, kind, modifiers=""):
        name = self._add(kind, modifiers)
        return f"{name}.sol_in", f"{name}.sol_out"

    def _contactor(self):
        if len(self.on_air) == MOST_CONTACTORS:
            return self._sensor()
        ports = self._in_line(self.random.choice(["Dehumidifier", "Regenerator"]), AIR)
        self.on_air.append(ports[0].partition(".")[0])
        return ports

    def _sensor(self):
        return self._in_line(
            self.random.choice(["Concentration", "Equilibrium", "Crystallisation"]) + "Sensor"
        )

    def _coil(self):
        liquid = self.random.choice(LIQUIDS)
        ports = self._in_line("WaterCoil", f"redeclare package Water = {liquid}")
        coil, medium = ports[0].partition(".")[0], f"redeclare package Medium = {liquid}"
        supply, back = self._ends(medium, f"T={self.random.uniform(290, 335):.0f}", "T=300", 3)
        self._connect(supply, f"{coil}.water_a")
        self._connect(f"{coil}.water_b", back)
        return ports

    def _two_sided(self):
        if self.random.random() < 0.5:
            name, sides = self._add("SolutionHeatExchanger"), ["hot", "cold"]
        else:
            name, sides = self._add("HeatPump", "evaporator_demand=8e3"), ["evaporator", "condenser"]
        self.random.shuffle(sides)
        own, other = ((f"{name}.{side}_in", f"{name}.{side}_out") for side in sides)
        self.other_sides.append(other)
        return own

    def _branches(self):
        kind, mixer = self.random.choice(["Splitter", "ThreeWayValve", "TwoWayValve"]), self._add("Mixer")
        if kind == "TwoWayValve":
            inlet, manifold = self._sensor()
            valves = [self._in_line(kind, f"position={at}") for at in ("0.3", self._wave(1.5))]
            for valve, _ in valves:
                self._connect(manifold, valve)
            outlets = [outlet for _, outlet in valves]
        else:
            name = self._add(kind, "share=0.3" if kind == "Splitter" else f"position=0.5 + {self._wave(1)}")
            inlet, outlets = f"{name}.sol_in", [f"{name}.sol_out_1", f"{name}.sol_out_2"]
        for number, outlet in enumerate(outlets, start=1):
            first, last = self.random.choice([self._contactor, self._coil, self._sensor])()
            self._connect(outlet, first)
            self._connect(last, f"{mixer}.sol_in_{number}")
        return inlet, f"{mixer}.sol_out"

    def _ends(self, medium, supplied, returned, m_flow):
        """The ports of a source whose flow swings, and of the boundary at the other end."""
        source = self._add(
            "Modelica.Fluid.Sources.MassFlowSource_T", f"{medium}, {supplied}, use_m_flow_in=true, nPorts=1"
        )
        self.equations.append(f"{source}.m_flow_in = {self._wave(m_flow)};")
        boundary = self._add("Modelica.Fluid.Sources.Boundary_pT", f"{medium}, {returned}, nPorts=1")
        return f"{source}.ports[1]", f"{boundary}.ports[1]"

    def _duct(self):
        """One duct through every contactor and a cooler, in any order."""
        kind = self.random.choice(["Direct", "Indirect", "DewPoint"])
        outdoors = ", outdoor_T=303, outdoor_w=0.012" * (kind == "Indirect")
        self.on_air.append(self._add(f"{kind}Cooler", f"{AIR}, cooling=0.5 + {self._wave(1)}{outdoors}"))
        self.random.shuffle(self.on_air)
        outlet, room = self._ends(AIR, "T=303, X={0.016, 0.984}", "T=297, X={0.01, 0.99}", 1.5)
        for name in self.on_air:
            self._connect(outlet, f"{name}.port_a")
            outlet = f"{name}.port_b"
        self._connect(outlet, room)
