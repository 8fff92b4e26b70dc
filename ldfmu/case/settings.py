"""The keys of a case that belong to the study and not to an FMU. docs/keys.md lists them.

Prices, costs and emission factors are round figures, for users to replace. SOURCES has what backs them.
"""

import dataclasses

from ldfmu.baselines.registry import BASELINES
from ldfmu.parts.evaporative_cooler import KINDS as COOLERS
from ldfmu.units.definitions import MONEY
from ldfmu.units.spellings import CURRENCIES
from ldfmu.variables import quantities as q
from ldfmu.variables.table import Variable, choice

DAYS = {"all": range(7), "weekdays": range(5), "monday_to_saturday": range(6), "weekends": range(5, 7)}
HEAT_SOURCES = {  # each with the keys that serve it alone
    "boiler": ("boiler_efficiency", "price_fuel", "co2_fuel"),
    "heat_pump": ("heat_pump_cop", "heat_pump_carnot_share", "capital_heat_pump"),
    "district_heat": ("price_district_heat", "co2_district_heat"),
    "waste_heat": ("price_waste_heat", "co2_waste_heat"),
}
COLLECTOR = (
    "solar_tilt",
    "solar_azimuth",
    "solar_optical_efficiency",
    "solar_loss_coefficient",
    "solar_storage",
)
COOLER_KEYS = {  # each kind of evaporative cooler, with the keys that serve it alone
    kind: (*own, f"capital_{kind}_cooler")
    for kind, own in {
        "direct": ("direct_effectiveness", "direct_overdrying"),
        "indirect": ("indirect_effectiveness",),
        "dew_point": ("dew_point_ntu", "dew_point_working_share"),
    }.items()
}
IF_GIVEN = ("precool_T", "heat_to_T")  # each puts in its part
RECOVERY_PARTS = {  # each has its capital_ key, and a key that puts it in
    "exhaust_recovery": "exhaust_recovery",
    "regenerator_recovery": "regenerator_recovery",
    "exhaust_duct": "regeneration_air",
}
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def _window(prefix: str, what: str) -> dict[str, Variable]:
    return {
        f"{prefix}_start": Variable("h", f"Hour of the day, in standard time, from which {what}", 0, 24, 0),
        f"{prefix}_end": Variable("h", f"Hour of the day until which {what}", 0, 24, 24),
        f"{prefix}_days": choice(f"Days on which {what}", tuple(DAYS), "all"),
        f"{prefix}_first_month": choice(f"First month in which {what}", MONTHS, "Jan"),
        f"{prefix}_last_month": choice(f"Last month in which {what}", MONTHS, "Dec"),
    }


def window_keys(prefix: str) -> tuple[str, ...]:
    """The keys of the "schedule" or the "heat" window."""
    return tuple(_window(prefix, ""))


def _amount(unit: str, description: str, start: float) -> Variable:
    return Variable(unit, description, 0.0, 1e12, start)


def _emission(carrier: str, start: float) -> Variable:
    return Variable("kg/kWh", f"CO2 emitted for {carrier}", 0.0, 5.0, start)


def one_point_keys(contactor: str) -> tuple[str, str]:
    """Return the keys in which a fit to one point leaves the range of a contactor's transfer coefficient."""
    return f"{contactor}_one_point_low", f"{contactor}_one_point_high"


def _one_point_range(contactor: str) -> dict[str, Variable]:
    low, high = one_point_keys(contactor)
    of = f"factor on the {contactor}'s coefficient, after a fit to one point"
    return {
        low: Variable("1", f"Lowest {of}", 0.01, 1, 0.5),
        high: Variable("1", f"Highest {of}", 1, 10, 2),
    }


_SECTIONS = {
    "Schedule and air": {
        **_window("schedule", "air flows"),
        "supply_dew_point": Variable(
            "K", "If given, the set point as a dew point, in place of w_set", 235.0, 320.0, 285.0
        ),
        "return_air_share": Variable("1", "Share of the process air that is return air", 0.0, 1.0, 0.0),
        "return_air_T": q.air_T("Temperature of the return air", 297.15),
        "return_air_w": q.air_w("Humidity ratio of the return air", 0.0105),
        "coil": choice("What feeds the cooling coil after the dehumidifier", ("chiller", "none"), "chiller"),
        "supply_T": Variable("K", "Temperature to which the coil cools the dried air", 275.0, 330.0, 293.15),
        "coil_dp": Variable("Pa", "Air pressure drop of that coil", 0.0, 5e3, 75.0),
    },
    "The air's way": {
        "precool_T": Variable(
            "K", "If given, a coil before the dehumidifier cools humid air to this", 277.15, 330.0, 288.15
        ),
        "evaporative_cooler": choice("The evaporative cooler after the dehumidifier", COOLERS, "none"),
        "direct_effectiveness": q.share("Share of the way to the wet bulb that a direct cooler goes", 0.8),
        "direct_overdrying": Variable(
            "1", "The most that the machine dries below w_set for a direct cooler, as a share", 0, 0.8, 0.2
        ),
        "indirect_effectiveness": q.share("The same way for an indirect one, to the outdoor wet bulb", 0.7),
        "dew_point_ntu": Variable("1", "Transfer units of a dew-point cooler's dry channels", 0.1, 20, 4),
        "dew_point_working_share": Variable(
            "1", "Share of its air that a dew-point cooler spends in its wet channels", 0.05, 0.8, 0.33
        ),
        "evaporative_dp": Variable("Pa", "Air pressure drop of each side of the cooler", 0.0, 5e3, 125.0),
        "baseline_cooler": choice(
            "Whether a baseline has that cooler too", ("if_it_pays", "none"), "if_it_pays"
        ),
        "heat_to_T": Variable("K", "If given, colder supply air is heated to this", 275.0, 315.0, 291.15),
    },
    "Heat": {
        "charging": choice(
            "When tanks are charged: whenever they are not full, or by a plan for the least cost",
            ("whenever", "cheapest"),
            "whenever",
        ),
        "heat_source": choice(
            "What heats the hot water, or backs up the solar collector", tuple(HEAT_SOURCES), "boiler"
        ),
        **_window("heat", "the heat source delivers"),
        "boiler_efficiency": Variable("1", "Heat delivered over the fuel's energy", 0.1, 1.0, 0.85),
        "heat_pump_cop": Variable(
            "1", "If given, a constant COP of the heat pump; 1 is a resistance", 1, 20, 3
        ),
        "heat_pump_carnot_share": Variable(
            "1", "Otherwise, the heat pump's COP over Carnot's", 0.1, 1.0, 0.5
        ),
        "insulation_U": Variable(
            "W/(m2 K)", "Heat loss through the insulation of sumps and pipes", 0, 30, 1.4
        ),
        "solar_area": Variable("m2", "Area of the solar collector; 0 means none", 0.0, 1e6, 0.0),
        "solar_tilt": Variable("deg", "Tilt of the collector from the horizontal", 0.0, 90.0, 25.0),
        "solar_azimuth": Variable("deg", "Way that the collector faces: 90 is east, 180 south", 0, 360, 180),
        "solar_optical_efficiency": Variable("1", "Efficiency of the collector with no loss", 0.0, 1.0, 0.7),
        "solar_loss_coefficient": Variable("W/(m2 K)", "Heat loss of the collector", 0.0, 30.0, 2.0),
        "solar_storage": Variable("kWh/m2", "Heat that the tank holds, per area of collector", 0, 100, 1.5),
    },
    "Cooling": {
        "cooling_source": choice(
            "What cools the solution; a tower follows the wet bulb down to cooling_water_T",
            ("fixed", "tower", "chiller"),
            "fixed",
        ),
        "tower_approach": Variable("dK", "The tower's water over the wet bulb", 0.0, 20.0, 4.0),
        "tower_power_share": Variable(
            "1",
            "The tower's fan and pump power over its heat: at full load, or if given at any load",
            0.0,
            0.5,
            0.02,
        ),
        "tower_cycles": Variable("1", "The tower's make-up water over its blowdown", 1.1, 100.0, 4.0),
        "chiller_cop": Variable("1", "If given, a constant COP of the chiller", 0.5, 30.0, 5.0),
    },
    "The baseline": {
        "yardstick_cop": Variable(
            "1",
            "A constant COP of the baseline's chiller; 0 means the same as the machine's chiller",
            0,
            30,
            0,
        ),
        "yardstick_reheat": choice(
            "What reheats the air; heat recovered from the chiller is free",
            ("heat_source", "electricity", "recovered"),
            "recovered",
        ),
        "yardstick_dp": Variable("Pa", "Air pressure drop of the wet coil and the reheater", 0, 5e3, 200),
        "yardstick_dry_dp": Variable(
            "Pa", "The same while the coil is dry; at most yardstick_dp", 0, 5e3, 75
        ),
        "yardstick_wrap_around": Variable(
            "1", "Effectiveness of a wrap-around exchanger; 0 means none", 0, 0.9, 0
        ),
        "yardstick_wrap_around_dp": Variable("Pa", "Air pressure drop of both of its sides", 0, 5e3, 100),
    },
    "Assumed prices and emissions": {
        "currency": choice("Label of all amounts, CU for any other; nothing is converted", CURRENCIES, "USD"),
        "price_electricity": _amount("/kWh", "Price of electricity", 0.13),
        "price_demand": _amount("/kW", "Charge on each month's highest electric power", 0.0),
        "price_fuel": _amount("/kWh", "Price of the boiler's fuel", 0.04),
        "price_district_heat": _amount("/kWh", "Price of district heat", 0.06),
        "price_waste_heat": _amount("/kWh", "Price of waste heat", 0.0),
        "price_water": _amount("/m3", "Price of the tower's and the cooler's water, with disposal", 2.5),
        "building_electricity": Variable(
            "W", "Mean load of the rest of the building on the same meter", 0.0, 1e10, 0.0
        ),
        "co2_electricity": _emission("electricity", 0.4),
        "co2_fuel": _emission("the boiler's fuel", 0.2),
        "co2_district_heat": _emission("district heat", 0.15),
        "co2_waste_heat": _emission("waste heat", 0.0),
    },
    "Assumed installed costs": {
        "capital_contactor": _amount("/m3", "Cost of a contactor with its casing, by its volume", 6000.0),
        "capital_pumps": _amount("/(kg/s)", "Cost of pumps, pipes and controls, by solution flow", 800.0),
        "capital_exchanger": _amount("/kW", "Cost of the solution's heater, cooler and exchanger", 50.0),
        "capital_desiccant": _amount("/kg", "Cost of the pure salt or glycol", 15.0),
        "capital_tank": _amount("/m3", "Cost of a plastic tank with its bund, by its volume", 800.0),
        "capital_floor_area": _amount("/m2", "Cost of the floor that tanks take up", 1000.0),
        "capital_finned_coil": _amount("/m2", "Cost of a coated, wetted coil, by its fins' surface", 50.0),
        "capital_coil": _amount("/kW", "Cost of a cooling or reheat coil", 40.0),
        "capital_direct_cooler": _amount("/(kg/s)", "Cost of a direct evaporative cooler, by air flow", 1e3),
        "capital_indirect_cooler": _amount("/(kg/s)", "The same for an indirect one", 3e3),
        "capital_dew_point_cooler": _amount(
            "/(kg/s)", "The same for a dew-point cooler, by its product", 5e3
        ),
        "capital_wrap_around": _amount("/(kg/s)", "Cost of a wrap-around exchanger, by air flow", 1500.0),
        "capital_chiller": _amount("/kW", "Cost of a chiller, by its cooling", 300.0),
        "capital_tower": _amount("/kW", "Cost of a cooling tower, by the heat rejected", 50.0),
        "capital_boiler": _amount("/kW", "Cost of a boiler, an electric reheater or a heat connection", 80.0),
        "capital_heat_pump": _amount("/kW", "Cost of a heat pump, by its heat", 600.0),
        "capital_compressor": _amount("/kW", "Cost of a unit's own compressor, by its rated cooling", 300.0),
        "capital_exhaust_recovery": _amount(
            "/(kg/s)", "Cost of a wheel of effectiveness 0.7, by air flow; it grows with the NTU", 3000.0
        ),
        "capital_regenerator_recovery": _amount(
            "/(kg/s)", "The same for the exchanger round the regenerator", 1500.0
        ),
        "capital_exhaust_duct": _amount("/(kg/s)", "Cost of leading the exhaust to the regenerator", 500.0),
        "capital_solar": _amount("/m2", "Cost of the solar collector with its tank", 500.0),
        "maintenance_share": Variable("1", "Yearly maintenance over the installed cost", 0.0, 1.0, 0.02),
        "lifetime": Variable("years", "Time over which the installed cost is spread", 1.0, 100.0, 20.0),
        "discount_rate": Variable("1", "Real yearly interest on the installed cost", 0.0, 0.5, 0.05),
    },
    "Quotations, which replace the estimates": {
        "installed_cost": _amount(MONEY, "If given, the installed cost of the whole desiccant plant", 0.0),
        **{
            f"{name}_installed_cost": _amount(MONEY, f"If given, the same for {kind.words}", 0.0)
            for name, kind in BASELINES.items()
        },
    },
    "How sure the result is": {
        "transfer_uncertainty": Variable(
            "1",
            "Factor by which the transfer coefficients may be off; 1 runs no more years",
            1,
            10,
            2,
        ),
        "price_uncertainty": Variable("1", "Share by which each price may be lower or higher", 0, 1, 0.25),
        **_one_point_range("dehumidifier"),
        **_one_point_range("regenerator"),
    },
    "Report": {"report_units": choice("Units of report.html", ("SI", "IP"), "SI")},
}
# They hold at their defaults only if a case gives them; otherwise they follow the temperatures and the load.
CONSTANT_IF_GIVEN = ("chiller_cop", "heat_pump_cop", "tower_power_share")
ONE_POINT_KEYS = (*one_point_keys("dehumidifier"), *one_point_keys("regenerator"))
_ENERGYPLUS = "EnergyPlus 25.2 (2025)"
# The published figures of which a default is the round value. Every other default is an assumption.
SOURCES = {
    "price_electricity": "EIA (2024a): Florida's commercial rate was 0.12 USD/kWh in 2023",
    "price_fuel": "EIA (2022): US commercial gas cost about 0.035 USD/kWh in January to July 2022",
    "co2_electricity": "EIA (2024b): US generation emitted 0.37 kg/kWh in 2023, before grid losses",
    "co2_fuel": "EPA (1998): natural gas emits 0.181 kg/kWh",
    "tower_approach": f"{_ENERGYPLUS}: a tower's default is 3.9 K",
    "tower_cycles": f"{_ENERGYPLUS}: 3 to 5 is typical",
    "tower_power_share": f"{_ENERGYPLUS}: its default fan and pump take about 0.01 each",
    "fan_efficiency": "DOE's reference large office, in EnergyPlus: 0.60 to 0.62",
}
# These have no effect if neither the machine nor any baseline has a chiller, a tower or a heat source.
WATER_PLANT = (
    *(name for title in ("Heat", "Cooling") for name in _SECTIONS[title] if name != "insulation_U"),
    *(name for names in HEAT_SOURCES.values() for name in names),
    *("price_water", "capital_chiller", "capital_tower", "capital_solar"),
)
# And these have none if no plant has a tower.
TOWER = (
    "tower_approach",
    "tower_power_share",
    "tower_cycles",
    "chiller_cop",
    "price_water",
    "capital_chiller",
    "capital_tower",
)
SECTIONS = {title: tuple(variables) for title, variables in _SECTIONS.items()}
SETTINGS = {
    name: dataclasses.replace(variable, name=name, causality="parameter", group=title)
    for title, variables in _SECTIONS.items()
    for name, variable in variables.items()
}
