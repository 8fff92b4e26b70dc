"""Dehumidifier and Regenerator: one table and one kernel, with two sets of start values."""

import math

from ldfmu.contactors.contactor import Rating, rate
from ldfmu.contactors.design import FLOWS, MODELS, Design
from ldfmu.contactors.models import is_plain
from ldfmu.contactors.streams import Air, Solution, Water
from ldfmu.core.jit import Array, core, kernel, pack, unpack
from ldfmu.parts import model_parameters as models
from ldfmu.parts.correlation_parameters import CORRELATIONS, FITTED_MODEL, lacking
from ldfmu.properties.custom_data import desiccant_in
from ldfmu.variables import custom_desiccant, ports, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Layout, Table, Variable, choice, fields_of, in_group
from ldfmu.variables.unit import Unit

FITTED_GROUP = "Fitted model"


def design_table(length: float, width: float, height: float, UA: float) -> Table:
    stichlmair = "of the packing's friction factor C1/Re + C2/sqrt(Re) + C3"
    table = fields_of(
        Design,
        model=choice("The model of heat and mass transfer", MODELS, "entu"),
        flow=choice("How the air meets the falling solution", FLOWS, "counter"),
        ntu=Variable(
            "1", "Transfer units for moisture, on the air flow; 0 means from geometry", 0.0, 20.0, 0.0
        ),
        lewis=Variable("1", "Lewis number: transfer units for heat over those for moisture", 0.1, 10.0, 1.0),
        length=Variable("m", "Length of the packing; along the air in cross-flow", 0.01, 50.0, length),
        width=Variable("m", "Width of the packing", 0.01, 50.0, width),
        height=Variable("m", "Height of the packing, down which the solution runs", 0.01, 20.0, height),
        specific_area=Variable("m2/m3", "Surface of the packing per unit of its volume", 10.0, 5000.0, 450.0),
        void_fraction=Variable("1", "Open share of the packing's volume", 0.3, 0.995, 0.9),
        corrugation_angle=Variable(
            "rad", "Angle of the corrugations from the horizontal", 0.1, math.pi / 2, math.radians(60.0)
        ),
        friction_c1=Variable("1", f"C1 {stichlmair}", 0.0, 1e3, 5.0),
        friction_c2=Variable("1", f"C2 {stichlmair}", 0.0, 1e3, 3.0),
        friction_c3=Variable("1", f"C3 {stichlmair}", 0.0, 1e2, 0.45),
        correlations=in_group("Correlations", CORRELATIONS | in_group(FITTED_GROUP, FITTED_MODEL)),
        wall=in_group("Internal water", models.wall_table(UA)),
        enhancement=in_group("Enhancement", models.ENHANCEMENT),
        channels=in_group("Channels", models.CHANNELS),
        mesh=in_group("Mesh", models.MESH),
        plates=in_group("Plates", models.PLATES),
        membrane=in_group("Membrane", models.MEMBRANE),
        spray=in_group("Spray", models.SPRAY),
    )
    return in_group("Model and packing", table)


# For 1 kg/s of process air: face velocities near 1.35 m/s and solution fluxes within Varela's range.
DEHUMIDIFIER_DESIGN = design_table(length=0.8, width=0.8, height=1.2, UA=10e3)
REGENERATOR_DESIGN = design_table(length=0.6, width=0.6, height=0.8, UA=4e3)


def _resistance_share(part: str) -> Variable:
    return Variable("1", f"Share of {part} in the resistance to moisture, at the inlet states", 0.0, 1.0)


_RATING = fields_of(
    Rating,
    air_out_T=q.result_T("Outlet air temperature").at(ports.AIR_OUT),
    air_out_w=q.result_w("Outlet air humidity ratio").at(ports.AIR_OUT),
    sol_out_T=q.result_T("Outlet solution temperature").at(ports.SOLUTION_OUT),
    sol_out_x=q.result_x("Salt in the outlet solution").at(ports.SOLUTION_OUT),
    sol_out_m_flow=q.positive("kg/s", "Outlet solution flow").at(ports.SOLUTION_OUT),
    water_removed=q.signed("kg/s", "Water taken from the air; negative in regeneration"),
    eps_w=q.signed("1", "Moisture effectiveness, against air in equilibrium with the inlet solution"),
    eps_h=q.signed("1", "Enthalpy effectiveness, against air in equilibrium with the inlet solution"),
    dp_air=q.positive("Pa", "Air pressure drop across the contactor, without its casing"),
    ntu_used=q.positive("1", "Transfer units for moisture, as given or from geometry"),
    water_out_T=q.result_T("Outlet temperature of the internal water").at(ports.WATER_OUT),
    Q_water=q.signed("W", "Heat from the internal water to the solution; negative in cooling"),
    delta_w=q.signed("kg/kg", "Fall of the air's humidity ratio"),
    cooling_capacity=q.signed("W", "Enthalpy taken from the air"),
    mass_transfer_coefficient=q.signed(
        "kg/(m2.s)", "Moisture flux over the inlets' difference in humidity ratio"
    ),
    sherwood_number=q.signed("1", "Mean Sherwood number, on the inlets' difference in humidity ratio"),
    nusselt_number=q.signed("1", "Mean Nusselt number, on the inlets' difference in temperature"),
    contact_area=q.positive("m2", "The area in mass_transfer_coefficient"),
    equivalent_diameter=q.positive("m", "The length in both numbers: of a channel, a fibre or a droplet"),
    resistance_air=_resistance_share("the air"),
    resistance_membrane=_resistance_share("the membrane"),
    resistance_solution=_resistance_share("the solution"),
    status=q.STATUS,
)


def _layout(design: Table, air_flow: float, sol_T: float, sol_flow: float, water_T: float) -> Layout:
    layout = Layout()
    layout.add("parameter", {"desiccant": q.DESICCANT.in_group("Desiccant"), **design})
    inputs = {
        "air_in_T": q.air_T("Inlet air temperature", 303.15).at(ports.AIR_IN),
        "air_in_w": q.air_w("Inlet air humidity ratio", 0.018).at(ports.AIR_IN),
        "air_in_m_flow": q.mass_flow("Flow of dry air", air_flow).at(ports.AIR_IN),
        "sol_in_T": q.liquid_T("Inlet solution temperature", sol_T).at(ports.SOLUTION_IN),
        "sol_in_x": q.salt_fraction("Salt in the inlet solution", 0.36).at(ports.SOLUTION_IN),
        "sol_in_m_flow": q.mass_flow("Inlet solution flow", sol_flow).at(ports.SOLUTION_IN),
        "p": q.PRESSURE,
        "water_in_T": q.liquid_T("Inlet temperature of the internal water", water_T).at(ports.WATER_IN),
        "water_in_m_flow": q.mass_flow("Flow of internal cooling or heating water; 0 is adiabatic", 0.0).at(
            ports.WATER_IN
        ),
    }
    layout.add("input", in_group("Inlets", inputs))
    layout.add("output", _RATING)
    layout.add("parameter", custom_desiccant.PARAMETERS)
    return layout


_DEHUMIDIFIER = _layout(DEHUMIDIFIER_DESIGN, air_flow=1.0, sol_T=303.15, sol_flow=2.5, water_T=302.15)
_REGENERATOR = _layout(REGENERATOR_DESIGN, air_flow=0.55, sol_T=343.15, sol_flow=1.5, water_T=353.15)
_BOUNDS = _DEHUMIDIFIER.bounds()
_DESICCANT, _DESIGN, _P, _OUTPUTS = map(_DEHUMIDIFIER.index, ("desiccant", "model", "p", "air_out_T"))
_AIR, _SOLUTION, _WATER = map(_DEHUMIDIFIER.index, ("air_in_T", "sol_in_T", "water_in_T"))
_AIR_W, _SOLUTION_X = map(_DEHUMIDIFIER.index, ("air_in_w", "sol_in_x"))
_CUSTOM = _DEHUMIDIFIER.index("custom_format")
_CORRELATIONS = list(DEHUMIDIFIER_DESIGN).index("mass_transfer")
_WRONG_KERNEL = protocol.error_code(protocol.WRONG_KERNEL, 0)


@core
def check_design(
    values: Array, desiccant: float, index: int, water_flow: float, all_models: bool | None
) -> int:
    """The error code for a design at `index` that lacks a constant, or a model that this kernel lacks.

    With `all_models` None, the compiler leaves out all but the default contactor.
    """
    design = unpack(Design, values, index)
    if all_models is None:
        return 0 if is_plain(design, water_flow) else _WRONG_KERNEL
    offset = lacking(desiccant, design)
    return protocol.error_code(protocol.NOT_GIVEN, index + _CORRELATIONS + offset) if offset >= 0 else 0


@core
def _evaluate(values: Array, action: int, duration: float, all_models: bool | None) -> int:
    desiccant, p = desiccant_in(values, _DESICCANT, _CUSTOM), values[_P]
    air_in, sol_in = unpack(Air, values, _AIR), unpack(Solution, values, _SOLUTION)
    water = unpack(Water, values, _WATER)
    error = (
        protocol.check_bounds(values, _BOUNDS)
        or protocol.check_step(action, duration)
        or custom_desiccant.check_given(values, _DESICCANT, _CUSTOM)
        or protocol.check_concentration(values, desiccant, _SOLUTION_X)
        or protocol.check_humidity(values, _AIR_W, air_in.T, p)
        or check_design(values, desiccant, _DESIGN, water.m_flow, all_models)
    )
    if error == 0:
        design = unpack(Design, values, _DESIGN)
        pack(rate(desiccant, design, air_in, sol_in, p, water, all_models), values, _OUTPUTS)
    return error


@kernel
def contactor_kernel(values: Array, action: int, duration: float) -> int:
    return _evaluate(values, action, duration, True)


@kernel
def _default_contactor_kernel(values: Array, action: int, duration: float) -> int:
    return _evaluate(values, action, duration, None)


def _either_kernel(values: Array, action: int, duration: float) -> int:
    """The water is an input, so the choice can change at any step."""
    error = _default_contactor_kernel(values, action, duration)
    return contactor_kernel(values, action, duration) if error == _WRONG_KERNEL else error


DEHUMIDIFIER = Unit.from_layout(
    "Dehumidifier",
    "Liquid-desiccant contactor that dries air",
    _DEHUMIDIFIER,
    contactor_kernel,
    lambda _: _either_kernel,
)
REGENERATOR = Unit.from_layout(
    "Regenerator",
    "Liquid-desiccant contactor that concentrates hot solution",
    _REGENERATOR,
    contactor_kernel,
    lambda _: _either_kernel,
)
