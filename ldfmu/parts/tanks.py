"""A strong and a weak tank, which store drying as a difference in concentration."""

import dataclasses
from typing import Annotated, NamedTuple

from ldfmu.core.jit import Array, Places, core, unpack
from ldfmu.parts import sump
from ldfmu.parts.part import Costs, Hourly, Part, Prices, Sizes
from ldfmu.parts.sump import Contents, Insulation, Losses, Sump, Surroundings, Vessel
from ldfmu.properties import solution
from ldfmu.units.definitions import HOUR
from ldfmu.variables import protocol
from ldfmu.variables import quantities as q
from ldfmu.variables.checks import Check
from ldfmu.variables.records import names_in, table_of
from ldfmu.variables.table import Layout, Variable, as_inputs, in_group

GROUP = "Tanks and charging"
NAMES = ("strong", "weak")
RATED_T = 303.15  # K, at which a volume is stated
# These are assumed.
HEEL = 0.05  # salt that stays in each tank for its pump, over the salt that moves
_FREEBOARD = 1.1  # a tank's volume over that of its fullest contents
_TALLEST, _AISLE = 2.5, 0.6  # m; a tank is a cube, or lower, and has an aisle along two sides
_USUAL_STRONG, _USUAL_WEAK = 1.1, 0.75  # times the desiccant's usual charge, and times the strong solution

_HOURS = "Time for which the strong tank alone does design_drying"
_STRONG = "Salt mass fraction to which the solution is regenerated; 0 means a usual one"
_WEAK = "The lowest at which it is spent, for which the tanks are sized; 0 means 0.75 of x_charged"


class Tanks(NamedTuple):
    storage_hours: Annotated[float, Variable("h", _HOURS, 0.1, 5000.0, 8.0)]
    design_drying: Annotated[float, Variable("kg/s", "Water removed at the design point", 1e-6, 1e3, 0.009)]
    x_charged: Annotated[float, q.share(_STRONG, 0.0)]
    x_spent: Annotated[float, q.share(_WEAK, 0.0)]
    state_of_charge_start: Annotated[float, q.share("State of charge at the start", 1.0)]
    tank_T_start: Annotated[float, q.liquid_T("Temperature of both tanks at the start", RATED_T)]
    tank_U: Annotated[
        float, Variable("W/(m2.K)", "Heat loss through their walls", 0.0, 30.0, 0.0, group=sump.HEAT_LOSSES)
    ]
    surroundings: Annotated[Surroundings, sump.SURROUNDINGS]


def _of_tank(table: dict[str, Variable]) -> dict[str, Variable]:
    """Return a sump's variables, described as a tank's."""
    return {
        name: dataclasses.replace(v, description=v.description.replace("'s sump", " tank"))
        for name, v in table.items()
    }


class Stored(NamedTuple):
    strong: Annotated[Contents, _of_tank(sump.states("strong"))]
    weak: Annotated[Contents, _of_tank(sump.states("weak"))]


class Readings(NamedTuple):
    strong: Annotated[sump.Reading, _of_tank(sump.outputs("strong"))]
    weak: Annotated[sump.Reading, _of_tank(sump.outputs("weak"))]
    state_of_charge: Annotated[
        float, q.share("Share of the usable salt that is in the strong tank").depending_on()
    ]


class Charging(NamedTuple):
    """The running totals from which a controller learns what charging takes; or their rates."""

    charged: Annotated[float, q.total("1", "State of charge that the regenerator has added")]
    charging_time: Annotated[float, q.total("s", "Time for which the regenerator has run")]
    E_charging: Annotated[
        float, q.total("J", "Electricity of the regenerator's fan and pump, which is part of E_electric")
    ]


_CHARGE = "Share of the time in which the regenerator is to run, unless the strong tank is full"
CHARGE_INPUT = as_inputs(GROUP, {"charge": q.share(_CHARGE, 1.0)})


class Levels(NamedTuple):
    """The two tanks at one instant."""

    strong: Sump
    weak: Sump
    state_of_charge: float  # it may pass 0 and 1 by a solver's error
    salt: float  # kg, that moves between them


@core
def concentrations(desiccant: float, x_charged: float, x_spent: float) -> tuple[float, float]:
    """Return the mass fractions of the strong and the spent solution. A 0 stands for the usual one."""
    limits = solution.limits(desiccant)
    strong = x_charged if x_charged > 0.0 else min(_USUAL_STRONG * limits.usual_x, limits.highest_x - 0.01)
    return strong, x_spent if x_spent > 0.0 else _USUAL_WEAK * strong


@core
def usable_salt(desiccant: float, tanks: Tanks) -> float:
    """Return the salt [kg] that takes up `storage_hours` of design drying, between the two concentrations."""
    strong, weak = concentrations(desiccant, tanks.x_charged, tanks.x_spent)
    return tanks.storage_hours * HOUR * tanks.design_drying / (1.0 / weak - 1.0 / strong)


@core
def spent_volume(desiccant: float, tanks: Tanks) -> float:
    """Return the volume [m3] of the usable solution when it is spent, at 30 degC."""
    _, weak = concentrations(desiccant, tanks.x_charged, tanks.x_spent)
    return usable_salt(desiccant, tanks) / weak / solution.density(desiccant, RATED_T, weak)


@core
def tank_volume(desiccant: float, tanks: Tanks) -> float:
    """Return the volume [m3] of each tank. Either holds all the solution that moves, even when spent."""
    return _FREEBOARD * (1.0 + HEEL) * spent_volume(desiccant, tanks)


@core
def first_charges(desiccant: float, tanks: Tanks) -> Stored:
    """Return what the tanks hold at the start."""
    salt, charge = usable_salt(desiccant, tanks), tanks.state_of_charge_start
    strong, weak = concentrations(desiccant, tanks.x_charged, tanks.x_spent)
    return Stored(
        sump.contents_of(desiccant, (HEEL + charge) * salt / strong, tanks.tank_T_start, strong),
        sump.contents_of(desiccant, (HEEL + 1.0 - charge) * salt / weak, tanks.tank_T_start, weak),
    )


@core
def levels_of(desiccant: float, tanks: Tanks, stored: Stored) -> Levels:
    """Return the state of both tanks."""
    salt = usable_salt(desiccant, tanks)
    strong, weak = (
        sump.sump_of(desiccant, stored.strong, salt, RATED_T),
        sump.sump_of(desiccant, stored.weak, salt, RATED_T),
    )
    return Levels(strong, weak, stored.strong.salt / salt - HEEL, salt)


@core
def losses_of(
    desiccant: float, tanks: Tanks, levels: Levels, outdoor_T: float, margin: float
) -> tuple[Losses, Losses]:
    """Return the losses [W] of each tank, whose heater keeps it `margin` [K] from forming solids.

    The walls of a cube lose heat, in proportion to the share of the salt that it holds.
    """
    UA = tanks.tank_U * 6.0 * tank_volume(desiccant, tanks) ** (2.0 / 3.0) / ((1.0 + HEEL) * levels.salt)
    return (
        _losses_of(desiccant, tanks.surroundings, UA, levels.strong, outdoor_T, margin),
        _losses_of(desiccant, tanks.surroundings, UA, levels.weak, outdoor_T, margin),
    )


@core
def _losses_of(
    desiccant: float, surroundings: Surroundings, UA: float, tank: Sump, outdoor_T: float, margin: float
) -> Losses:
    vessel = Vessel(0.0, 0.0, 0.0, Insulation(UA * tank.mass * tank.x, 0.0), surroundings)
    safe_T = solution.crystallisation_temperature(desiccant, tank.x) + margin
    return sump.losses_of(vessel, outdoor_T, tank.T, tank.T, 0.0, safe_T)


def tanks_in(sizes: Sizes) -> Tanks:
    """Return the tanks that a machine's parameters describe."""
    own = (sizes[name] for name in Tanks._fields[:-1])
    return Tanks._make([*own, Surroundings._make(sizes[name] for name in Surroundings._fields)])


def floor_area(desiccant: float, tanks: Tanks) -> float:
    """Return the floor area [m2] of both tanks with their aisles."""
    volume = tank_volume(desiccant, tanks)
    side = (volume / min(volume ** (1.0 / 3.0), _TALLEST)) ** 0.5
    return float(2.0 * (side + _AISLE) ** 2)


def installed_costs(sizes: Sizes, hourly: Hourly, prices: Prices) -> Costs:
    """Return the installed cost of the salt, the tanks and their floor area."""
    desiccant, tanks = sizes["desiccant"], tanks_in(sizes)
    return {
        "desiccant": prices["capital_desiccant"] * (1.0 + 2.0 * HEEL) * usable_salt(desiccant, tanks),
        "tanks": prices["capital_tank"] * 2.0 * tank_volume(desiccant, tanks),
        "floor_area": prices["capital_floor_area"] * floor_area(desiccant, tanks),
    }


def check_in(layout: Layout) -> Check:
    """Return the check that refuses concentrations between which the tanks would store nothing."""
    places: Places = layout.places(names_in(Tanks))
    of_strong, of_weak = layout.index("x_charged"), layout.index("x_spent")

    @core
    def check(values: Array, desiccant: float, all_models: bool | None) -> int:
        tanks = unpack(Tanks, values, places)
        strong, weak = concentrations(desiccant, tanks.x_charged, tanks.x_spent)
        if not 0.1 * strong <= weak <= 0.995 * strong:
            return protocol.error_code(protocol.NOT_WEAKER, of_weak)
        return protocol.check_concentration(values, desiccant, of_strong)

    return check


PART = Part(
    in_group(GROUP, table_of(Tanks)),
    installed_costs,
    ("capital_desiccant", "capital_tank", "capital_floor_area"),
    rates={"charged_per_s": "charged", "charging_share": "charging_time", "P_charging_W": "E_charging"},
    check=check_in,
)
