"""The streams within a machine that its FMU keeps to itself, for its diagram. No contactor is solved."""

from ldfmu.machine.assembly import Assembly
from ldfmu.machine.duty import Values
from ldfmu.properties import air
from ldfmu.variables import protocol
from ldfmu.variables.custom_desiccant import desiccant_of, parameters_of


def plant_values(assembly: Assembly, known: Values) -> Values:
    """What the balance of plant makes of the machine's values, and of the responses among them."""
    plant = assembly.plant
    state = {name: value for name, value in known.items() if name in plant.by_name}
    return plant.values_by_name(plant.evaluate_once(state, protocol.EVALUATE))


def with_exchanger(assembly: Assembly, known: Values) -> Values:
    """As `plant_values`, once the solution heat exchanger has responded, and with its outputs."""
    feeds = plant_values(assembly, known)
    [link] = (link for link in assembly.links if link.prefix == "exchanger_")
    inlets = {name: feeds[source] for name, source in link.feeds.items()}
    rated = link.unit.evaluate_once(
        parameters_of(desiccant_of(known)) | {"UA": known["exchanger_UA"], **inlets}
    )
    outlets = {link.prefix + v.name: float(rated[v.reference]) for v in link.unit.having("output")}
    return plant_values(assembly, known | outlets) | outlets


def regenerator_outlet(known: Values, feeds: Values, flow: float, elsewhere: float = 0.0) -> Values:
    """The air that leaves it, and the water that each contactor moves, from the totals.

    `flow` [kg/s] is the mean of its air. `elsewhere` [W] is what an outdoor coil rejects.
    """
    arriving, process = (known["air_in_T"], known["air_in_w"]), known["air_in_m_flow"]
    recovered = feeds["dehumidifier_air_in_T"], feeds["dehumidifier_air_in_w"]
    by_wheel = process * (arriving[1] - recovered[1])
    released = known["water_evaporated"] - by_wheel
    T, w = feeds["regenerator_air_in_T"], feeds["regenerator_air_in_w"]
    if flow > 0.0:
        elsewhere += process * (air.enthalpy(*arriving) - air.enthalpy(*recovered))
        h = air.enthalpy(T, w) + (known["der_E_exhaust"] - elsewhere) / flow
        w += released / flow
        T = air.temperature(h, w)
    return {
        "regenerator_air_out_T": T,
        "regenerator_air_out_w": w,
        "water_absorbed": known["water_removed"] - by_wheel,
        "water_released": released,
    }
