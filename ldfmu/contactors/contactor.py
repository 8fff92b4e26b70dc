"""A contactor of any model. It dries or humidifies, whichever its inlets call for."""

from typing import NamedTuple

from ldfmu.contactors.design import Design
from ldfmu.contactors.models import pressure_drop, surface_of, transfer_of, works_dry
from ldfmu.contactors.streams import (
    NO_WATER,
    Air,
    Inlets,
    Solution,
    Surface,
    Transfer,
    Water,
    boiling_status,
    equilibrium_w,
    inlet_equilibrium_w,
    solution_after,
)
from ldfmu.core import status
from ldfmu.core.jit import core
from ldfmu.properties import air, solution
from ldfmu.properties.water import SPECIFIC_HEAT

_MIN_FLOW = 1e-30  # kg/s: a flow is taken as at minimum this, so that zero flow gives the limit
# Driving forces below which an effectiveness has no meaning and fades to zero.
_MIN_DRIVE_W, _MIN_DRIVE_H, _MIN_DRIVE_T = 1e-6, 2.5, 2.5e-3  # kg/kg, J/kg, K
_MAX_NTU = 1e6  # transfer units, as reported for air that all but stands still
_DELTA = 1e-5  # for slopes by finite differences


class AirOutlet(NamedTuple):
    """All that a contactor decides; the solution's outlet follows from the balances."""

    T: float
    w: float
    dp: float
    heat: float  # W, from the water to the solution
    status: int


class Exchange(NamedTuple):
    """What a contactor's model gives, before any mist drains."""

    water: float  # kg, that each kg of dry air gains
    enthalpy: float  # J, likewise
    heat: float  # W, from the water to the solution
    dp: float  # Pa
    status: int


class Rating(NamedTuple):
    """A contactor's outputs, which its variable table describes."""

    air_out_T: float
    air_out_w: float
    sol_out_T: float
    sol_out_x: float
    sol_out_m_flow: float
    water_removed: float
    eps_w: float
    eps_h: float
    dp_air: float
    ntu_used: float
    water_out_T: float
    Q_water: float
    delta_w: float
    cooling_capacity: float
    mass_transfer_coefficient: float
    sherwood_number: float
    nusselt_number: float
    contact_area: float
    equivalent_diameter: float
    resistance_air: float
    resistance_membrane: float
    resistance_solution: float
    status: float


@core
def _with_minimum_flows(inlets: Inlets) -> Inlets:
    desiccant, air_in, sol_in, water, p = inlets
    air_in = Air(air_in.T, air_in.w, max(air_in.m_flow, _MIN_FLOW))
    return Inlets(desiccant, air_in, Solution(sol_in.T, sol_in.x, max(sol_in.m_flow, _MIN_FLOW)), water, p)


@core
def exchange_in(design: Design, inlets: Inlets, full: bool | None) -> Exchange:
    """Solve the chosen model. With no solution flowing, only the pressure drop and a coil's heat are left."""
    transfer, heat = Transfer(0.0, 0.0, 0), 0.0
    if inlets.solution.m_flow >= _MIN_FLOW or works_dry(design, full):
        transfer, heat = transfer_of(design, _with_minimum_flows(inlets), full)
    dp, bits = pressure_drop(design, inlets, full)
    return Exchange(transfer.water, transfer.enthalpy, heat, dp, bits | transfer.status)


@core
def outlet_after(air_in: Air, exchange: Exchange, equilibrium: float, p: float) -> AirOutlet:
    """Return the air that leaves, never supersaturated. `equilibrium` is w over the entering solution."""
    misty_w = max(air_in.w + exchange.water, 0.0)
    misty_T = air.temperature(air.enthalpy(air_in.T, air_in.w) + exchange.enthalpy, misty_w)
    T, w = air.without_mist(misty_T, misty_w, p)
    bits = exchange.status | boiling_status(equilibrium) | (status.FOG if w < misty_w else 0)
    return AirOutlet(T, w, exchange.dp, exchange.heat, bits)


@core
def given_up(air_in: Air, T: float, w: float) -> tuple[float, float]:
    """Return the water [kg/s] and enthalpy [W] that an air stream loses in going to T and w."""
    drop = air.enthalpy(air_in.T, air_in.w) - air.enthalpy(T, w)
    return air_in.m_flow * (air_in.w - w), air_in.m_flow * drop


@core
def _effectiveness(change: float, drive: float, minimum: float) -> float:
    return change * drive / (drive * drive + minimum * minimum)


@core
def _solution_resistance_share(surface: Surface, inlets: Inlets) -> float:
    """Return the solution's share of the resistance to moisture at the inlets, by dilution and warming."""
    desiccant, air_in, sol_in, _, p = inlets
    T, x = sol_in.T, sol_in.x
    w_e = equilibrium_w(desiccant, T, x, p)
    by_dilution = (equilibrium_w(desiccant, T, x * (1.0 - _DELTA), p) - w_e) * surface.mass_resistance
    by_warming = (equilibrium_w(desiccant, T + _DELTA, x, p) - w_e) * surface.heat_resistance
    ratio = max(by_dilution + by_warming * air.vapour_enthalpy(T), 0.0) / _DELTA * surface.ntu * air_in.m_flow
    return ratio / (1.0 + ratio)


@core
def rate(
    desiccant: float,
    design: Design,
    air_in: Air,
    sol_in: Solution,
    p: float,
    water: Water = NO_WATER,
    full: bool | None = True,
) -> Rating:
    """Return all outlets, and the performance criteria of Wen and Lu (2019), eqs. 1-7, in SI units.

    p is the air's pressure. `full` chooses how many of the models are compiled, as models.py says.
    """
    inlets = Inlets(desiccant, air_in, sol_in, water, p)
    w_e = inlet_equilibrium_w(inlets)
    outlet = outlet_after(air_in, exchange_in(design, inlets, full), w_e, p)
    removed, enthalpy = given_up(air_in, outlet.T, outlet.w)
    sol_out = solution_after(desiccant, sol_in, removed, enthalpy + outlet.heat)
    h = air.enthalpy(air_in.T, air_in.w)
    bits = outlet.status | solution.state_status(desiccant, sol_in.T, sol_in.x)
    bits |= solution.state_status(desiccant, sol_out.T, sol_out.x)

    flowing = _with_minimum_flows(inlets)
    surface = surface_of(design, flowing, full)
    of_solution = _solution_resistance_share(surface, flowing)
    eps_w = _effectiveness(air_in.w - outlet.w, air_in.w - w_e, _MIN_DRIVE_W)
    eps_T = _effectiveness(air_in.T - outlet.T, air_in.T - sol_in.T, _MIN_DRIVE_T)
    flux, size = air_in.m_flow / surface.area, surface.diameter
    water_out_T = water.T - outlet.heat / (water.m_flow * SPECIFIC_HEAT) if outlet.heat != 0.0 else water.T
    return Rating(
        air_out_T=outlet.T,
        air_out_w=outlet.w,
        sol_out_T=sol_out.T,
        sol_out_x=sol_out.x,
        sol_out_m_flow=sol_out.m_flow,
        water_removed=removed,
        eps_w=eps_w,
        eps_h=_effectiveness(
            h - air.enthalpy(outlet.T, outlet.w), h - air.enthalpy(sol_in.T, w_e), _MIN_DRIVE_H
        ),
        dp_air=outlet.dp,
        ntu_used=min(surface.ntu * (1.0 - of_solution), _MAX_NTU) * (air_in.m_flow > 0.0),
        water_out_T=water_out_T,
        Q_water=outlet.heat,
        delta_w=air_in.w - outlet.w,
        cooling_capacity=enthalpy,
        mass_transfer_coefficient=flux * eps_w,
        sherwood_number=flux * eps_w * size / (air.density(air_in.T, air_in.w, p) * air.diffusivity(p)),
        nusselt_number=flux * eps_T * air.specific_heat(air_in.w) * size / air.conductivity(air_in.T),
        contact_area=surface.area,
        equivalent_diameter=size,
        resistance_air=(1.0 - of_solution) * (1.0 - surface.membrane_share),
        resistance_membrane=(1.0 - of_solution) * surface.membrane_share,
        resistance_solution=of_solution,
        status=float(bits),
    )
