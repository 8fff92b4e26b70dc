"""A contactor's parameters for its water, its enhancement, and the models other than the default."""

from ldfmu.contactors import design as d
from ldfmu.variables.table import Variable, choice, fields_of


def _size(description: str, least: float, most: float, start: float) -> Variable:
    return Variable("m", description, least, most, start)


def _count(description: str, least: int, most: int, start: int) -> Variable:
    return Variable("1", description, least, most, start, integer=True)


def wall_table(UA: float) -> dict[str, Variable]:
    return fields_of(
        d.Wall,
        water_UA=Variable(
            "W/K", "Conductance between the solution and internal water, if that flows", 0.0, 1e9, UA
        ),
        water_arrangement=choice("How internal water runs beside the solution", d.FLOWS, "cross"),
    )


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
    grid_cells=_count("Cells along each stream, for grid, membrane and spray", 1, d.MOST_CELLS, 12),
    film_nodes=_count("Film: nodes across the film, and as many across half the gap", 4, d.MOST_NODES, 16),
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
