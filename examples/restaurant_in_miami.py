"""A year of the DOE reference quick-service restaurant in Miami, whose dining room is to stay below 60 % RH.

It needs the extra [energyplus], and writes into the folder results-energyplus.
"""

from importlib import resources
from pathlib import Path

import ldfmu

KEYS = ("occupied_hours_above_60_rh", "electricity_kWh", "fuel_kWh", "co2_kg", "running_cost", "annual_cost")

data = Path(str(resources.files("pyenergyplus") / "data"))
model = data / "model" / "RefBldgQuickServiceRestaurantNew2004_Chicago.idf"
weather = data / "weather" / "USA_FL_Miami.Intl.AP.722020_TMY3.epw"
case = {"cooling_source": "tower", "cooling_water_T": "24 degC"}

# The packaged model is Chicago's, so its equipment is sized anew for Miami's weather.
options = {"humidistat": 60, "design_days": "weather"}
summary = ldfmu.energyplus(model, weather, "PSZ-AC_1:1", case, "results-energyplus", **options)

print(f"{'':<28}{'as it is':>12}{'baseline':>12}{'desiccant':>12}")
for key in KEYS:
    print(f"{key:<28}" + "".join(f"{run[key]:>12,.0f}" for run in summary["compared"].values()))
print(summary["verdict"])
