"""A laminar falling film and the air that flows down beside it, resolved across both: Ibrahim and Ahmed.

Four layers diffuse with the inlets' transport properties: the air's humidity ratio and temperature, the
film's water per kg of salt, and its temperature. Each implicit step finds the interface state that
keeps equilibrium and conserves water and enthalpy. Everything is per kg of dry air.

Each layer is one array of five rows, stepped downstream by the backward formula of second order. Its nodes
are finite volumes, from node 0 on the interface outwards, and their values count from the inlet's. The last
node stands for a stream beyond the wall, if there is one.
"""

import math
from typing import NamedTuple

from ldfmu.contactors import laminar_surfaces as surfaces
from ldfmu.contactors.design import CROSS, MOST_NODES, Design
from ldfmu.contactors.finite_volume import wall_conductance
from ldfmu.contactors.streams import Air, Inlets, Transfer, equilibrium_w, solver_air_flow
from ldfmu.core import status
from ldfmu.core.jit import Array, core, scratch
from ldfmu.core.numerics import clip
from ldfmu.properties import air, solution
from ldfmu.properties.water import SPECIFIC_HEAT

_ROW = MOST_NODES + 1
# Rows: what flows through each node, its conductance to the next, the values now and a step before,
# and while a step is being solved, the change of each value with the interface's.
FLOW, _LINK, VALUE, _BEFORE, _SLOPE = (row * _ROW for row in range(5))
LAYER = 5 * _ROW
_LAYERS = 4 * LAYER
_ITERATIONS = 80
# Both are in K for the temperature, and in per cent of the film's water for its moisture.
_DELTA = 1e-5  # for slopes by finite differences
_TOLERANCE = 1e-4
# A larger change of the interface in one step, in K and as a share, is no guide to the next.
_JUMP_T, _JUMP_MOISTURE = 2.0, 0.05
_LARGE_CAPACITY = 1e6  # capacity over conductance, of water that does not warm


class Line(NamedTuple):
    """A value that is linear in the value v on the interface: offset + slope v."""

    offset: float
    slope: float


@core
def depth(node: float, nodes: int) -> float:
    """Return a node's depth, from 0 on the interface to 1. Nodes crowd where the boundary layer starts."""
    position = node / (nodes - 1)
    return position * (0.1 + 0.9 * position)


@core
def set_up_layer(layer: Array, nodes: int, interface_speed: float, flow: float, conductance: float) -> None:
    """Share `flow` among the nodes by a parabolic velocity profile.

    `interface_speed` is the velocity on the interface over the mean. At 1.5 the profile is a falling film's,
    flat on the interface; else it is flat on the far side, as in the middle of a gap.
    """
    passed = 0.0
    for node in range(nodes):
        spacing = depth(node + 1.0, nodes) - depth(1.0 * node, nodes)
        y = min(depth(1.0 * node, nodes) + 0.5 * spacing, 1.0)
        bulge = -0.5 * y**3 if interface_speed == 1.5 else (1.0 - interface_speed) * y * y * (1.5 - 0.5 * y)
        layer[FLOW + node] = flow * (interface_speed * y + bulge - passed)
        layer[_LINK + node] = conductance / spacing if node < nodes - 1 else 0.0
        passed = interface_speed * y + bulge
    layer[FLOW + nodes] = 1.0


@core
def attach_stream(layer: Array, nodes: int, conductance: float, flow: float, value: float) -> None:
    """Make the last node a stream beyond the wall, such as cooling water."""
    layer[_LINK + nodes - 1], layer[FLOW + nodes] = conductance, flow
    layer[VALUE + nodes] = layer[_BEFORE + nodes] = value


@core
def begin_step(layer: Array, nodes: int, step: float, memory: float) -> tuple[Line, Line]:
    """Solve a step for any value on the interface. Returns the flow-weighted mean and the outer stream.

    The step starts from the present values plus `memory` times their last change.
    """
    # The Thomas algorithm. The flux from a node into all nodes beyond it is uptake * (its value) - source.
    uptake, source = 0.0, 0.0
    for node in range(nodes, -1, -1):
        now, storing = layer[VALUE + node], layer[FLOW + node] / step
        start = now + memory * (now - layer[_BEFORE + node])
        layer[_BEFORE + node] = now
        if node > 0:
            uptake, source = uptake + storing, source + storing * start
            link = layer[_LINK + node - 1]
            scale = 1.0 / (uptake + link)
            layer[VALUE + node], layer[_SLOPE + node] = source * scale, link * scale
            uptake, source = uptake * link * scale, source * link * scale
    layer[VALUE], layer[_SLOPE] = 0.0, 1.0
    flow, offset, slope = 0.0, 0.0, 0.0
    for node in range(nodes):
        flow += layer[FLOW + node]
        offset += layer[FLOW + node] * layer[VALUE + node]
        slope += layer[FLOW + node] * layer[_SLOPE + node]
        layer[VALUE + node + 1] += layer[_SLOPE + node + 1] * layer[VALUE + node]
        layer[_SLOPE + node + 1] *= layer[_SLOPE + node]
    return Line(offset / flow, slope / flow), Line(layer[VALUE + nodes], layer[_SLOPE + nodes])


@core
def end_step(layer: Array, nodes: int, interface: float) -> None:
    for node in range(nodes + 1):
        layer[VALUE + node] += layer[_SLOPE + node] * interface


@core
def value_at(line: Line, interface: float) -> float:
    return line.offset + line.slope * interface


class _Problem(NamedTuple):
    desiccant: float
    p: float
    air: Air
    T: float  # of the solution
    moisture: float  # kg of water per kg of salt
    salt: float  # kg
    enthalpy: float  # J per kg of salt
    water_T: float  # above the solution's
    water_capacity: float  # J/K


class _Step(NamedTuple):
    """Mean values at the end of a step, as they follow from the interface."""

    air_w: Line
    air_T: Line
    moisture: Line
    T: Line
    water_T: Line


class _Station(NamedTuple):
    """The state at one height. Its values count from the inlets', and are per kg of dry air."""

    air_w: float
    air_T: float
    air_enthalpy: float
    wall_heat: float  # J taken by the water
    surface_w: float
    surface_air_T: float
    water_residual: float  # of the balances, which the interface state brings to zero
    enthalpy_residual: float


class _Slopes(NamedTuple):
    """What a change of `_DELTA` in the interface state adds to the residuals."""

    water_by_T: float
    water_by_moisture: float
    enthalpy_by_T: float
    enthalpy_by_moisture: float


@core
def height_share(step: int, steps: int) -> float:
    """Return the share of the height after a step. Steps are short at the top, where gradients are steep."""
    return (step / steps) ** 2


@core
def _station(problem: _Problem, step: _Step, surface_T: float, surface_moisture: float) -> _Station:
    desiccant, air_in = problem.desiccant, problem.air
    x = 1.0 / (1.0 + problem.moisture + surface_moisture)
    surface_w = equilibrium_w(desiccant, problem.T + surface_T, x, problem.p) - air_in.w
    surface_air_T = problem.T + surface_T - air_in.T
    w, T = value_at(step.air_w, surface_w), value_at(step.air_T, surface_air_T)
    to_air = air.specific_heat(air_in.w + w) * T + air.vapour_enthalpy(air_in.T) * w
    to_wall = problem.water_capacity * (value_at(step.water_T, surface_T) - problem.water_T)
    moisture = value_at(step.moisture, surface_moisture)
    mass = max(1.0 + problem.moisture + moisture, 1.0)
    h = mass * solution.enthalpy(desiccant, problem.T + value_at(step.T, surface_T), 1.0 / mass)
    residual = to_air + to_wall + problem.salt * (h - problem.enthalpy)
    return _Station(
        air_w=w,
        air_T=T,
        air_enthalpy=to_air,
        wall_heat=to_wall,
        surface_w=surface_w,
        surface_air_T=surface_air_T,
        water_residual=w + problem.salt * moisture,
        enthalpy_residual=residual,
    )


@core
def _correction(slopes: _Slopes, here: _Station) -> tuple[float, float]:
    """Return Newton's step in the interface's temperature and moisture."""
    a, b, c, d = slopes
    water, enthalpy, scale = here.water_residual, here.enthalpy_residual, _DELTA / (a * d - b * c)
    return scale * (b * enthalpy - d * water), scale * (c * water - a * enthalpy)


@core
def _solve_interface(problem: _Problem, step: _Step, T: float, moisture: float) -> tuple[float, float, bool]:
    """Find the interface's temperature and moisture by Newton's method, from a guess of them."""
    here = _station(problem, step, T, moisture)
    for iteration in range(_ITERATIONS):
        held = problem.moisture + moisture
        unit = 0.01 * held + 1e-4
        warmer = _station(problem, step, T + _DELTA, moisture)
        wetter = _station(problem, step, T, moisture + _DELTA * unit)
        water, enthalpy = here.water_residual, here.enthalpy_residual
        slopes = _Slopes(
            water_by_T=warmer.water_residual - water,
            water_by_moisture=wetter.water_residual - water,
            enthalpy_by_T=warmer.enthalpy_residual - enthalpy,
            enthalpy_by_moisture=wetter.enthalpy_residual - enthalpy,
        )
        warming, dilution = _correction(slopes, here)
        if abs(warming) + abs(dilution) < _TOLERANCE:
            return T + warming, moisture + dilution * unit, True
        relaxation = 1.0 if iteration < 12 else 0.5 if iteration < 30 else 0.2
        T = clip(T + relaxation * clip(warming, -15.0, 15.0), 150.0 - problem.T, 500.0 - problem.T)
        moisture += relaxation * clip(dilution * unit, -0.3 * held, 0.5 * held + 0.01)
        here = _station(problem, step, T, moisture)
        # Most steps end here: the same slopes serve for the little that is left.
        warming, dilution = _correction(slopes, here)
        if abs(warming) + abs(dilution) < _TOLERANCE:
            return T + warming, moisture + dilution * unit, True
    return T, moisture, False


@core
def _set_up_layers(design: Design, inlets: Inlets, layers: Array) -> _Problem:
    desiccant, air_in, sol_in, water, p = inlets
    gas, liquid = surfaces.air_fluid(inlets), surfaces.solution_fluid(inlets)
    nodes, m_air = int(design.mesh.film_nodes), solver_air_flow(inlets)
    per_width = surfaces.flow_per_width(design, liquid, sol_in)
    thickness = surfaces.film_thickness(liquid, per_width)
    # The film drags the air beside it; air slower than the film is taken to move as a plug.
    interface_speed = min(1.5 * per_width / (thickness * surfaces.gap_velocity(design, inlets)), 1.0)
    area = design.enhancement.transfer_factor * surfaces.plate_area(design) / m_air
    of_gap, of_film = area * gas.density / (0.5 * design.plates.plate_gap), area * liquid.density / thickness
    ratio, cp = sol_in.m_flow / m_air, solution.specific_heat(desiccant, sol_in.T, sol_in.x)
    set_up_layer(layers, nodes, interface_speed, 1.0, of_gap * gas.diffusivity)
    set_up_layer(layers[LAYER:], nodes, interface_speed, 1.0, of_gap * gas.thermal_diffusivity)
    set_up_layer(layers[2 * LAYER :], nodes, 1.5, ratio, of_film * liquid.diffusivity)
    set_up_layer(layers[3 * LAYER :], nodes, 1.5, ratio * cp, of_film * liquid.thermal_diffusivity * cp)
    wall = wall_conductance(design.wall, inlets) / m_air
    capacity = _LARGE_CAPACITY * wall
    if design.wall.water_arrangement != CROSS:
        capacity = min(capacity, water.m_flow * SPECIFIC_HEAT / m_air)
    if wall > 0.0:
        attach_stream(layers[3 * LAYER :], nodes, wall, capacity, water.T - sol_in.T)
    h = solution.enthalpy(desiccant, sol_in.T, sol_in.x) / sol_in.x
    return _Problem(
        desiccant=desiccant,
        p=p,
        air=air_in,
        T=sol_in.T,
        moisture=1.0 / sol_in.x - 1.0,
        salt=ratio * sol_in.x,
        enthalpy=h,
        water_T=water.T - sol_in.T,
        water_capacity=capacity,
    )


@core
def film_transfer(design: Design, inlets: Inlets, trace: list[Array] | None) -> tuple[Transfer, float]:
    """Return the transfer, and the heat [W] that the water gives. No stream may run against the solution.

    Air and solution must flow. In plain Python, `trace` collects the four layers after each step.
    """
    layers = scratch(_LAYERS)
    problem = _set_up_layers(design, inlets, layers)
    nodes, steps = int(design.mesh.film_nodes), int(design.mesh.film_steps)
    T, moisture, before = 0.0, 0.0, math.inf
    warming, dilution = 0.0, 0.0  # of the interface in the last step, which is the guess for the next
    for index in range(steps):
        length = height_share(index + 1, steps) - height_share(index, steps)
        # The backward formula of second order, for a step that is `growth` times the one before.
        growth, before = length / before, length
        length, memory = length * (1.0 + growth) / (1.0 + 2.0 * growth), growth**2 / (1.0 + 2.0 * growth)
        film_T, water_T = begin_step(layers[3 * LAYER :], nodes, length, memory)
        step = _Step(
            air_w=begin_step(layers, nodes, length, memory)[0],
            air_T=begin_step(layers[LAYER:], nodes, length, memory)[0],
            moisture=begin_step(layers[2 * LAYER :], nodes, length, memory)[0],
            T=film_T,
            water_T=water_T,
        )
        last_T, last_moisture = T, moisture
        T, moisture, converged = _solve_interface(problem, step, T + warming, moisture + dilution)
        if not converged:
            return Transfer(0.0, 0.0, status.NOT_CONVERGED), 0.0
        warming, dilution = T - last_T, moisture - last_moisture
        if index == 0 or abs(warming) > _JUMP_T or abs(dilution) > _JUMP_MOISTURE * problem.moisture:
            warming, dilution = 0.0, 0.0
        station = _station(problem, step, T, moisture)
        for layer, value in enumerate((station.surface_w, station.surface_air_T, moisture, T)):
            end_step(layers[layer * LAYER :], nodes, value)
        if trace is not None:
            trace.append(layers.copy())
    m_air = solver_air_flow(inlets)
    scale = min(m_air / inlets.air.m_flow, 1.0)
    return Transfer(scale * station.air_w, scale * station.air_enthalpy, 0), 0.0 - station.wall_heat * m_air
