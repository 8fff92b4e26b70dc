"""The contactor as a part, and as the units Dehumidifier and Regenerator. contactors/ has its models."""

import math
from typing import NamedTuple

import numpy as np

from ldfmu.contactors import design as d
from ldfmu.contactors import local_model
from ldfmu.contactors.coil_geometry import geometry_of, misfit
from ldfmu.contactors.contactor import AirOutlet, Rating, rate
from ldfmu.contactors.design import FINNED_COIL, FITTED, FLOWS, MODELS, Design
from ldfmu.contactors.empirical import catalogue_index, in_catalogue
from ldfmu.contactors.finned_coil import follows_own_air_side
from ldfmu.contactors.models import is_plain
from ldfmu.contactors.streams import Air, Solution, Water
from ldfmu.core.jit import Array, Places, core, kernel, pack, unpack
from ldfmu.correlations import catalogue, regression
from ldfmu.correlations.choices import MASS_TRANSFER, Correlations
from ldfmu.correlations.fins_and_tubes import CONDUCTIVITIES
from ldfmu.correlations.laws import BOTH_WAYS
from ldfmu.parts.part import Component, Costs, Hourly, Part, Prices, Sizes, outlet_inputs
from ldfmu.properties import solution
from ldfmu.variables import ports, protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.checks import Check, checker, unit_layout
from ldfmu.variables.table import (
    Layout,
    Table,
    Variable,
    as_inputs,
    changed,
    choice,
    fields_of,
    in_group,
    with_starts,
)
from ldfmu.variables.unit import Unit

FITTED_GROUP = "Fitted model"
_WRONG_KERNEL = protocol.error_code(protocol.WRONG_KERNEL, 0)
_LARGEST = 1e300  # the power form's constant can be vast when the predictors move together


def _optional(unit: str, description: str, maximum: float) -> Variable:
    return Variable(unit, description, 0.0, maximum, 0.0)


def _form(letter: str, what: str) -> Table:
    return {
        f"fitted_{letter}_form": choice(f"Fitted form of {what} effectiveness", regression.FORMS, "linear")
    }


def _coefficients(letter: str, what: str) -> Table:
    variable = Variable("1", f"Fitted coefficient of {what} effectiveness", -_LARGEST, _LARGEST, 0.0)
    return {f"fitted_{letter}_{name}": variable for name in regression.Coefficients._fields}


def _range_ends(end: str) -> Table:
    return {
        f"fitted_{end}_{name}": _optional(
            "s" if name == "contact_time" else "1",
            f"The {end} {name.replace('_', ' ')} in the fitted runs",
            _LARGEST,
        )
        for name in regression.Predictors._fields
    }


FITTED_MODEL = fields_of(
    regression.Fitted,
    format={
        "fitted_format": Variable(
            "1",
            "Format of the fitted model; 0 means that there is none",
            0,
            regression.FORMAT,
            0,
            integer=True,
        )
    },
    mode={"fitted_mode": choice("What the fitted runs did", BOTH_WAYS, BOTH_WAYS[0])},
    moisture_form=_form("w", "moisture"),
    moisture=_coefficients("w", "moisture"),
    enthalpy_form=_form("h", "enthalpy"),
    enthalpy=_coefficients("h", "enthalpy"),
    lowest=_range_ends("lowest"),
    highest=_range_ends("highest"),
)

CORRELATIONS = fields_of(
    Correlations,
    mass_transfer=choice("The correlation that gives NTU from geometry", MASS_TRANSFER, "varela"),
    packing_size=_optional("m", "Nominal size of random packing; 0 means the equivalent diameter", 0.5),
    column_diameter=Variable(
        "m", "Length in the Reynolds number of Chung and of Elsarrag: that of their rig", 1e-3, 5.0, 0.152
    ),
    surface_tension=_optional("N/m", "Surface tension of the solution; 0 means from the property data", 0.15),
    critical_surface_tension=Variable(
        "N/m", "Critical surface tension of the packing; at first polyethylene's", 0.01, 0.2, 0.033
    ),
    nusselt=_optional(
        "1", "Nusselt number on the equivalent diameter, for the analogy; 0 means not given", 1e4
    ),
    analogy_exponent=Variable("1", "Exponent of the Lewis number in the analogy", -1.0, 1.0, 1 / 3),
    liu_c0=_optional("1", "Constant of liu_flows' enthalpy effectiveness; 0 means not given", 1e3),
    liu_c1=_optional("1", "Constant of liu_flows' moisture effectiveness; 0 means not given", 1e3),
    fitted=FITTED_MODEL,
)

_FORMAT, _SURFACE_TENSION, _NUSSELT, _LIU_C1 = (
    list(CORRELATIONS).index(name) for name in ("fitted_format", "surface_tension", "nusselt", "liu_c1")
)


@core
def lacking(desiccant: float, design: Design) -> int:
    """Return the index in CORRELATIONS of a parameter that the chosen model needs and lacks, or else -1."""
    parameters = design.correlations
    if design.model == FITTED and parameters.fitted.format == 0.0:
        return _FORMAT
    if design.model == FINNED_COIL and follows_own_air_side(design):
        return -1
    of_transfer = int(parameters.mass_transfer) - 1 if design.ntu == 0.0 else 0
    for index in (of_transfer, catalogue_index(design.model) if in_catalogue(design.model) else 0):
        traits = catalogue.traits_of(index)
        if (
            traits.uses_surface_tension
            and parameters.surface_tension == 0.0
            and not solution.has_surface_tension(desiccant)
        ):
            return _SURFACE_TENSION
        if traits.uses_nusselt and parameters.nusselt == 0.0:
            return _NUSSELT
        if traits.uses_liu_c1 and parameters.liu_c1 == 0.0:
            return _LIU_C1
    return -1


def _size(description: str, minimum: float, maximum: float, start: float) -> Variable:
    return Variable("m", description, minimum, maximum, start)


def _count(description: str, minimum: int, maximum: int, start: int) -> Variable:
    return Variable("1", description, minimum, maximum, start, integer=True)


ENHANCEMENT = fields_of(
    d.Enhancement,
    area_factor=Variable("1", "Factor on the wetted area, as for a coating or surfactant", 0.01, 10.0, 1.0),
    transfer_factor=Variable("1", "Factor on the heat and mass transfer coefficients", 0.01, 10.0, 1.0),
)

CHANNELS = fields_of(
    d.Channels,
    packing=choice(
        "Whether the packing goes by specific_area, or by Cho's channels and laws", d.PACKINGS, "general"
    ),
    flute_height=_size("Cho's packing: height of a channel", 1e-3, 0.1, 0.007),
    channel_base=_size("Cho's packing: base of a channel", 1e-3, 0.2, 0.011),
    channel_side=_size("Cho's packing: side of a channel", 1e-3, 0.2, 0.0077),
    sheet_thickness=_size("Cho's packing: thickness of a sheet", 0.0, 0.005, 2.28e-4),
)

MESH = fields_of(
    d.Mesh,
    grid_cells=_count(
        "Cells along each stream, for grid, both membranes, spray and finned_coil", 1, d.MOST_CELLS, 12
    ),
    film_nodes=_count(
        "Film and resolved membrane: nodes across the solution, and across half the gap", 4, d.MOST_NODES, 16
    ),
    film_steps=_count("Film: steps down the plate", 8, 2000, 32),
)

PLATES = fields_of(
    d.Plates,
    plate_gap=_size("Film and membrane: the whole air gap between two plates", 5e-4, 0.2, 0.004),
    plate_thickness=_size("Film and membrane: thickness of a plate with all that is in it", 0.0, 0.1, 0.0015),
)

MEMBRANE = fields_of(
    d.Membrane,
    membrane_form=choice("Membrane: flat plates or hollow fibres", d.MEMBRANE_FORMS, "plate"),
    membrane_thickness=_size("Membrane: thickness", 1e-6, 2e-3, 20e-6),
    membrane_porosity=Variable("1", "Membrane: porosity", 0.01, 0.99, 0.6),
    membrane_pore_radius=_size("Membrane: radius of a pore", 1e-9, 2e-5, 1e-6),
    membrane_tortuosity=Variable("1", "Membrane: tortuosity", 1.0, 20.0, 1.0),
    membrane_pore_gas=choice("Membrane: what fills the pores", d.PORE_GASES, "air"),
    membrane_permeability=Variable(
        "s/m", "Membrane: vapour flux per Pa; 0 means from the pores", 0.0, 1.0, 0.0
    ),
    membrane_conductivity=Variable(
        "W/(m.K)", "Membrane: thermal conductivity, pores included", 1e-3, 100.0, 0.1
    ),
    membrane_channel=_size("Membrane plates: depth of the solution behind each membrane", 1e-5, 0.02, 2e-4),
    fibre_bore=_size("Hollow fibres: inner diameter", 5e-5, 0.02, 1.2e-3),
    fibre_fraction=Variable("1", "Hollow fibres: their share of the volume", 0.005, 0.7, 0.1),
)

SPRAY = fields_of(
    d.Spray,
    spray_frequency=Variable("Hz", "Spray: frequency of the ultrasonic atomiser", 1e4, 5e6, 30e3),
    spray_diameter=_size("Spray: diameter of the droplets; 0 means from the frequency", 0.0, 5e-3, 0.0),
)


def _conductivity(of: str) -> Variable:
    return _optional("W/(m.K)", f"Coil: conductivity of the {of}s; 0 means that of {of}_material", 2e3)


# The defaults are assumed: half-inch tubes, and fins far enough apart for solution to drain between them.
COIL = fields_of(
    d.Coil,
    rows=_count("Coil: rows of tubes along the air, which set its depth", 1, 60, 6),
    tube_pitch=_size("Coil: distance between the centres of the tubes in a row", 4e-3, 0.2, 0.03175),
    row_pitch=_size("Coil: distance between the centres of the rows, which are staggered", 3e-3, 0.2, 0.0275),
    tube_diameter=_size("Coil: outer diameter of a tube", 2e-3, 0.1, 0.0127),
    tube_wall=_size("Coil: thickness of a tube's wall", 5e-5, 0.01, 5e-4),
    circuits=_count("Coil: tubes that the water is shared between; 0 means those of one row", 0, 100_000, 0),
    fin_pitch=_size("Coil: distance from one fin to the next, with its thickness", 5e-4, 0.05, 0.0025),
    fin_thickness=_size("Coil: thickness of a fin; 0 means bare tubes", 0.0, 5e-3, 2.5e-4),
    fin_material=choice("Coil: material of the fins", tuple(CONDUCTIVITIES), "aluminium"),
    fin_conductivity=_conductivity("fin"),
    tube_material=choice("Coil: material of the tubes", tuple(CONDUCTIVITIES), "copper"),
    tube_conductivity=_conductivity("tube"),
    wetted_share=q.share("Coil: share of its surface that the solution wets", 0.8),
)
# What a coil's drawing takes the place of.
NOT_OF_COIL = ("length", "specific_area", "void_fraction", "water_UA", *CHANNELS)


def design_table(length: float, width: float, height: float, UA: float, rows: int) -> Table:
    """Return the variables of a Design, with these default sides [m], conductance to water [W/K] and rows."""
    stichlmair = "of the packing's friction factor C1/Re + C2/sqrt(Re) + C3"
    wall = fields_of(
        d.Wall,
        water_UA=Variable(
            "W/K", "Conductance between the solution and internal water, if that flows", 0.0, 1e9, UA
        ),
        water_arrangement=choice("How internal water runs beside the solution", FLOWS, "cross"),
    )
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
        wall=in_group("Internal water", wall),
        enhancement=in_group("Enhancement", ENHANCEMENT),
        channels=in_group("Channels", CHANNELS),
        mesh=in_group("Mesh", MESH),
        plates=in_group("Plates", PLATES),
        membrane=in_group("Membrane", MEMBRANE),
        spray=in_group("Spray", SPRAY),
        coil=in_group("Finned coil", with_starts(COIL, rows=rows)),
    )
    return in_group("Model and packing", table)


# For 1 kg/s of process air: face velocities near 1.35 m/s and solution fluxes within Varela's range.
DEHUMIDIFIER_DESIGN = design_table(length=0.8, width=0.8, height=1.2, UA=10e3, rows=6)
REGENERATOR_DESIGN = design_table(length=0.6, width=0.6, height=0.8, UA=4e3, rows=4)


def _resistance_share(part: str) -> Variable:
    return Variable("1", f"Share of {part} in the resistance to moisture, at the inlet states", 0.0, 1.0)


_MODEL, _CORRELATIONS, _COIL = map(list(DEHUMIDIFIER_DESIGN).index, ("model", "mass_transfer", "rows"))
_TOLERANCE = Variable(
    "1",
    "Error allowed in a contactor's transfer between true solutions; 0 solves it at every evaluation",
    0.0,
    0.01,
    1e-3,
    group="Accuracy",
)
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
    ntu_used=q.positive("1", "Transfer units for moisture, as given or from geometry; 0 with no air"),
    water_out_T=q.result_T("Outlet temperature of the internal water").at(ports.WATER_OUT),
    Q_water=q.signed("W", "Heat that the internal water gives; negative in cooling"),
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


_INLETS = {
    "air_in_T": q.air_T("Inlet air temperature", 303.15).at(ports.AIR_IN),
    "air_in_w": q.air_w("Inlet air humidity ratio", 0.018).at(ports.AIR_IN),
    "air_in_m_flow": q.mass_flow("Flow of dry air", 1.0).at(ports.AIR_IN),
    "sol_in_T": q.liquid_T("Inlet solution temperature", 303.15).at(ports.SOLUTION_IN),
    "sol_in_x": q.salt_fraction("Salt in the inlet solution", 0.36).at(ports.SOLUTION_IN),
    "sol_in_m_flow": q.mass_flow("Inlet solution flow", 2.5).at(ports.SOLUTION_IN),
    "p": q.PRESSURE,
    "water_in_T": q.liquid_T("Inlet temperature of the internal water", 302.15).at(ports.WATER_IN),
    "water_in_m_flow": q.mass_flow("Flow of internal cooling or heating water; 0 is adiabatic", 0.0).at(
        ports.WATER_IN
    ),
}
_HOT_INLETS = with_starts(_INLETS, air_in_m_flow=0.55, sol_in_T=343.15, sol_in_m_flow=1.5, water_in_T=353.15)
RELEASED_DESIGN = """
    model flow ntu lewis length width height specific_area void_fraction corrugation_angle friction_c1
    friction_c2 friction_c3 mass_transfer packing_size column_diameter surface_tension
    critical_surface_tension nusselt analogy_exponent liu_c0 liu_c1 fitted_format fitted_mode fitted_w_form
    fitted_w_c0 fitted_w_c1 fitted_w_c2 fitted_w_c3 fitted_w_c4 fitted_w_c5 fitted_w_c6 fitted_w_c7
    fitted_w_c8 fitted_w_c9 fitted_w_c10 fitted_w_c11 fitted_w_c12 fitted_h_form fitted_h_c0 fitted_h_c1
    fitted_h_c2 fitted_h_c3 fitted_h_c4 fitted_h_c5 fitted_h_c6 fitted_h_c7 fitted_h_c8 fitted_h_c9
    fitted_h_c10 fitted_h_c11 fitted_h_c12 fitted_lowest_flow_ratio fitted_lowest_temperature_ratio
    fitted_lowest_enthalpy_ratio fitted_lowest_humidity_ratio fitted_lowest_contact_time
    fitted_lowest_wetted_fraction fitted_highest_flow_ratio fitted_highest_temperature_ratio
    fitted_highest_enthalpy_ratio fitted_highest_humidity_ratio fitted_highest_contact_time
    fitted_highest_wetted_fraction water_UA water_arrangement area_factor transfer_factor packing
    flute_height channel_base channel_side sheet_thickness grid_cells film_nodes film_steps plate_gap
    plate_thickness membrane_form membrane_thickness membrane_porosity membrane_pore_radius
    membrane_tortuosity membrane_pore_gas membrane_permeability membrane_conductivity membrane_channel
    fibre_bore fibre_fraction spray_frequency spray_diameter
"""
_RELEASED = f"""
    {RELEASED_DESIGN}
    air_in_T air_in_w air_in_m_flow sol_in_T sol_in_x sol_in_m_flow p water_in_T water_in_m_flow air_out_T
    air_out_w sol_out_T sol_out_x sol_out_m_flow water_removed eps_w eps_h dp_air ntu_used water_out_T
    Q_water delta_w cooling_capacity mass_transfer_coefficient sherwood_number nusselt_number contact_area
    equivalent_diameter resistance_air resistance_membrane resistance_solution status
"""
_DEHUMIDIFIER = unit_layout(_RELEASED, DEHUMIDIFIER_DESIGN | as_inputs("Inlets", _INLETS), _RATING)
_REGENERATOR = unit_layout(_RELEASED, REGENERATOR_DESIGN | as_inputs("Inlets", _HOT_INLETS), _RATING)
_DESIGN, _OUTPUTS = _DEHUMIDIFIER.places(DEHUMIDIFIER_DESIGN), _DEHUMIDIFIER.places(_RATING)
_AIR = _DEHUMIDIFIER.places(f"air_in_{name}" for name in Air._fields)
_SOLUTION = _DEHUMIDIFIER.places(f"sol_in_{name}" for name in Solution._fields)
_WATER = _DEHUMIDIFIER.places(f"water_in_{name}" for name in Water._fields)
_P = _DEHUMIDIFIER.index("p")
_check = checker(_DEHUMIDIFIER, ["sol_in_x"], ["air_in"])


@core
def check_design(
    values: Array, desiccant: float, places: Places, water_flow: float, all_models: bool | None
) -> int:
    """Return the error code for a design that is impossible or lacks a constant, or whose model is not here.

    With `all_models` None, the compiler leaves out all but the default contactor.
    """
    design = unpack(Design, values, places)
    if all_models is None:
        return 0 if is_plain(design, water_flow) else _WRONG_KERNEL
    if design.model == FINNED_COIL and misfit(design.coil) >= 0:
        return protocol.error_code(protocol.NO_ROOM, places[_COIL + misfit(design.coil)])
    offset = lacking(desiccant, design)
    return protocol.error_code(protocol.NOT_GIVEN, places[_CORRELATIONS + offset]) if offset >= 0 else 0


@core
def _evaluate(values: Array, action: int, duration: float, all_models: bool | None) -> int:
    desiccant, error = _check(values, action, duration)
    water = unpack(Water, values, _WATER)
    error = error or check_design(values, desiccant, _DESIGN, water.m_flow, all_models)
    if error == 0:
        air_in, sol_in = unpack(Air, values, _AIR), unpack(Solution, values, _SOLUTION)
        design = unpack(Design, values, _DESIGN)
        pack(rate(desiccant, design, air_in, sol_in, values[_P], water, all_models), values, _OUTPUTS)
    return error


@kernel
def contactor_kernel(values: Array, action: int, duration: float) -> int:
    return _evaluate(values, action, duration, True)


@kernel
def _default_contactor_kernel(values: Array, action: int, duration: float) -> int:
    return _evaluate(values, action, duration, None)


def _either_kernel(values: Array, action: int, duration: float) -> int:
    """Call the kernel that serves. The water is an input, so the choice can change at any step."""
    error = _default_contactor_kernel(values, action, duration)
    return contactor_kernel(values, action, duration) if error == _WRONG_KERNEL else error


def _unit(name: str, job: str, layout: Layout) -> Unit:
    description = f"Liquid-desiccant contactor that {job}"
    return Unit.from_layout(name, description, layout, contactor_kernel, lambda _: _either_kernel)


DEHUMIDIFIER = _unit("Dehumidifier", "dries air", _DEHUMIDIFIER)
REGENERATOR = _unit("Regenerator", "concentrates hot solution", _REGENERATOR)


def design_in(values: Array) -> Design:
    """Return the design that the array of a Dehumidifier or a Regenerator holds."""
    return unpack(Design, values, _DESIGN)


class Contactor(NamedTuple):
    """A contactor in a machine: where it is stored, and its outlet as handed to a balance of plant."""

    stored: local_model.Contactor
    air_out_T: float
    air_out_w: float
    dp_air: float
    Q_water: float


@core
def outlet_of(
    contactor: Contactor,
    solving: local_model.Solving,
    inlets: tuple[Air, Solution, float, Water],
    running: bool,
    solved: bool | None,
    reported: bool,
) -> AirOutlet:
    """Return the air that leaves a machine's contactor. With `solved` None, it is the host's.

    `inlets` are the air, the solution, the pressure [Pa] and the internal water. A contactor at rest is not
    solved, since its outlet has no weight. Only one that is `reported` surely has all of its status bits.
    """
    if solved is None:
        return AirOutlet(contactor.air_out_T, contactor.air_out_w, contactor.dp_air, contactor.Q_water, 0)
    air_in, sol_in, p, water = inlets
    if not running:
        return AirOutlet(air_in.T, air_in.w, 0.0, 0.0, 0)
    return local_model.local_outlet(solving, contactor.stored, air_in, sol_in, p, water, reported)


def part(
    name: str,
    unit: Unit,
    outlets: dict[str, float] | None = None,
    duty: str | None = None,
    shared: tuple[str, ...] = ("p",),
    **starts: float,
) -> Part:
    """Return a contactor, which is priced by its volume, and a coil by its surface too.

    It has the default design of `unit`, but for `starts`. `outlets` names the outputs that a balance of plant
    takes, with their start values. `duty` and `shared` are as in a Component.
    """
    prefix, own = f"{name}_", with_starts({key: unit.by_name[key] for key in DEHUMIDIFIER_DESIGN}, **starts)
    design, water = changed(own, prefix, part=name.capitalize()), [f"{name}_water_m_flow"]

    def costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
        face = sizes[f"{name}_width"] * sizes[f"{name}_height"]
        if sizes[f"{name}_model"] != FINNED_COIL:
            return {"contactors": prices["capital_contactor"] * sizes[f"{name}_length"] * face}
        coil = geometry_of(unpack(Design, np.array([sizes[key] for key in design]), 0))
        casing = prices["capital_contactor"] * coil.depth * face
        return {"contactors": casing, "finned_coils": prices["capital_finned_coil"] * coil.area}

    def check_in(layout: Layout) -> Check:
        places, flow = layout.places(design), int(layout.places(water)[0])

        @core
        def check(values: Array, desiccant: float, all_models: bool | None) -> int:
            if flow == 0 and values[places[_MODEL]] == FINNED_COIL:  # the machine has no such variable
                return protocol.error_code(protocol.NEEDS_WATER, places[_MODEL])
            return check_design(values, desiccant, places, values[flow], all_models)

        return check

    return Part(
        design | {"contactor_tolerance": _TOLERANCE},
        costs,
        ("capital_contactor", "capital_finned_coil"),
        prefix,
        component=Component(unit, outlet_inputs(prefix, unit, outlets or {}), shared, duty),
        blocks={"design": design, "memory": local_model.MEMORY_SIZE},
        model_check=check_in,
    )
