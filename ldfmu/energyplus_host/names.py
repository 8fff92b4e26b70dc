"""What the IDF, the callbacks and the reader of results call things."""

from typing import NamedTuple

DESICCANT, YARDSTICK = "Liquid Desiccant", "Overcool and Reheat"
# What the run through the API reads and writes, beside the model.
JOB, RECORD = "unit.json", "unit-record.json"
AIR = {"T": "Temperature", "W": "Humidity Ratio", "Flow": "Mass Flow Rate"}


class Names(NamedTuple):
    """Of one unit, or of the yardstick in its place."""

    number: int = 1
    kind: str = DESICCANT
    prefix: str = "LD"  # see erl.free_prefix

    @property
    def coil(self) -> str:
        """It also begins the names of the unit's nodes and output variables."""
        return self.kind if self.number == 1 else f"{self.kind} {self.number}"

    @property
    def erl(self) -> str:
        """Begins the name of each Erl variable and program."""
        return f"{self.prefix}_" if self.number == 1 else f"{self.prefix}{self.number}_"

    @property
    def outlet(self) -> str:
        return f"{self.coil} Outlet Node"

    @property
    def air_loss(self) -> str:
        return f"{self.coil} Air Water Loss Mass"

    def file(self, stem: str, suffix: str) -> str:
        return f"{stem}{suffix}" if self.number == 1 else f"{stem}_{self.number}{suffix}"


class Flow(NamedTuple):
    total: str  # the output of the unit that sums it
    label: str
    summed: str = "Energy"  # ends the name of the output variable that sums it

    def rate(self, names: Names) -> str:
        return f"{names.coil} {self.label} Rate"

    def amount(self, names: Names) -> str:
        return f"{names.coil} {self.label} {self.summed}"


FLOWS = {
    "water_removed": Flow("M_water", "Water Removed", "Mass"),
    "Q_heat": Flow("E_heat", "Regeneration Heat"),
    "Q_cool": Flow("E_cool", "Heat Rejection"),
    "P_electric": Flow("E_electric", "Electricity"),
}
YARDSTICK_FLOWS = FLOWS | {"Q_heat": Flow("E_heat", "Reheat"), "Q_cool": Flow("E_cool", "Cooling")}

# Of the parts round a unit or a baseline.
EXTRA_FLOWS = {
    "Q_precool": Flow("E_precool", "Precooling"),
    "Q_heating": Flow("E_heating", "Air Heating"),
    "Q_top_up": Flow("E_top_up", "Wheel Heater"),
    "evaporated": Flow("M_evaporated", "Cooler Water", "Mass"),
    "P_air_way": Flow("E_air_way", "Air Way Electricity"),
}
# What Erl counts for an imported FMU, by the keys of RECORD, with the ends of the output variables' names.
TALLIES = {"air_kg": "Air Mass", "humid_air_kg": "Humid Air Mass", "unmet_hours": "Unmet Time"}


class Meter(NamedTuple):
    label: str  # ends the name of its output variable
    resource: str  # as EnergyManagementSystem:MeteredOutputVariable has it
    end_use: str


METERS = {
    "fans_and_pumps": Meter("Electricity Energy", "Electricity", "Cooling"),
    "air_way": Meter("Air Way Electricity Energy", "Electricity", "Cooling"),
    "fuel": Meter("Boiler Fuel Energy", "NaturalGas", "Heating"),
    "electricity": Meter("Heating Electricity Energy", "Electricity", "Heating"),
    "district_heat": Meter("District Heat Energy", "DistrictHeatingWater", "Heating"),
    "chiller": Meter("Chiller Electricity Energy", "Electricity", "Cooling"),
    "tower": Meter("Tower Electricity Energy", "Electricity", "HeatRejection"),
}
# Outputs of the unit, with their labels and EnergyPlus's units. Only a machine with tanks has the last.
READINGS = {
    "x_dehumidifier": ("Dehumidifier Salt Fraction", ""),
    "crystallisation_margin": ("Crystallisation Margin", "deltaC"),
    "state_of_charge": ("State of Charge", ""),
}


class WaterSide(NamedTuple):
    """One of the two plant loops that may serve a unit."""

    port: str  # begins the names of the unit's inputs
    label: str
    load: str  # a key of FLOWS
    sign: int  # of the water's change in temperature

    def component(self, names: Names) -> str:
        return f"{names.coil} {self.label}"

    def delivered(self, names: Names) -> str:
        """The output variable for the heat that the loop's nodes gain or lose."""
        return f"{self.component(names)} Energy"


HOT_SIDE = WaterSide("hot_water", "Hot Water", "Q_heat", -1)
COOLING_SIDE = WaterSide("cooling_water", "Cooling Water", "Q_cool", 1)
