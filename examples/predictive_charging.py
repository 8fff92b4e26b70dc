"""Model-predictive charging of StorageLDCS.fmu, through FMI calls alone. It needs SciPy.

Each hour the controller saves the unit's state, and tries each hour of the forecast with the regenerator off
and on. That gives a linear model, from which a linear programme plans the cheapest charging. The controller
restores the state, and applies the plan's first hour. The weather and the prices are made up.
"""

import tempfile
from pathlib import Path

import fmpy
import numpy as np
from scipy.optimize import linprog

import ldfmu

HOUR, HORIZON, HOURS = 3600.0, 24, 54
LOWEST, HIGHEST = 0.1, 0.94  # state of charge; above 0.95 the unit's own control fades the regenerator out
HEAT_PUMP_COP = 3.0
TANKS = [f"{tank}_{what}" for tank in ("strong", "weak") for what in ("salt", "water", "enthalpy")]


def price(hour):
    return 0.35 if 13 <= hour % 24 < 20 else 0.08  # for a kWh of electricity


def forecast(hour):
    T, w = 301.0 + 4.0 * np.sin((hour - 9) * np.pi / 12), 0.017
    flow = 1.0 if 7 <= hour % 24 < 19 else 0.0
    return {"air_in_T": T, "outdoor_T": T, "air_in_w": w, "outdoor_w": w, "air_in_m_flow": flow}


class Unit:
    """The FMU, with its variables by name."""

    def __init__(self, folder):
        description = fmpy.read_model_description(folder)
        self.references = {variable.name: variable.valueReference for variable in description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")
        self.fmu.setupExperiment()
        self.fmu.enterInitializationMode()
        self.set({"state_of_charge_start": 0.9})
        self.fmu.exitInitializationMode()

    def set(self, values):
        self.fmu.setReal([self.references[name] for name in values], list(values.values()))

    def get(self, *names):
        return np.array(self.fmu.getReal([self.references[name] for name in names]))

    def step(self, now, hour, charge):
        """Step from the hour `now` in the weather of `hour`. Return the gain in charge and the kWh."""
        names = "state_of_charge", "E_electric", "E_heat"
        before = self.get(*names)
        self.set(forecast(hour) | {"charge": charge})
        self.fmu.doStep(now * HOUR, HOUR)
        gain, electricity, heat = self.get(*names) - before
        return gain, (electricity + heat / HEAT_PUMP_COP) / 3.6e6


def planned_charge(unit, now):
    saved, level = unit.fmu.getFMUstate(), unit.get("state_of_charge")[0]
    # The trials start with both tanks half full, so that neither runs full or dry. States are set by name.
    strong, weak = unit.get(*TANKS).reshape(2, 3)
    half = 0.5 * (strong[0] + weak[0])
    half_full = dict(zip(TANKS, [*(strong * half / strong[0]), *(weak * half / weak[0])], strict=True))

    def trial(hour, charge):
        unit.set(half_full)
        found = unit.step(now, hour, charge)
        unit.fmu.setFMUstate(saved)
        return found

    hours = range(now, now + HORIZON)
    off, on = (np.array([trial(hour, charge) for hour in hours]) for charge in (0.0, 1.0))
    unit.fmu.freeFMUstate(saved)
    gain, used = (on - off).T
    drifts, charged = level + np.cumsum(off[:, 0]), np.tril(np.tile(gain, (HORIZON, 1)))
    lowest = np.array([HIGHEST - 0.04 if (hour + 1) % 24 == 6 else LOWEST for hour in hours])  # full by 6:00
    # The last unknown is how far the plan may miss its bounds, at a high price. So there always is a plan.
    miss = -np.ones((2 * HORIZON, 1))
    plan = linprog(
        [*(used * [price(hour) for hour in hours]), 1e4],
        A_ub=np.hstack([np.vstack([charged, -charged]), miss]),
        b_ub=np.concatenate([HIGHEST - drifts, drifts - lowest]),
        bounds=[(0.0, 1.0)] * HORIZON + [(0.0, None)],
    )
    return float(np.clip(plan.x[0], 0.0, 1.0))


with tempfile.TemporaryDirectory() as folder:
    ldfmu.build({"system": "storage", "storage_hours": 12}, out=folder)
    unpacked = fmpy.extract(Path(folder, "StorageLDCS.fmu"), Path(folder, "unpacked"))
    print("charging      bill  heat in peak %  wettest supply g/kg  charge left")
    for name, controller in {"at once": lambda unit, now: 1.0, "predictive": planned_charge}.items():
        unit, bill, peak_heat, wettest = Unit(unpacked), 0.0, 0.0, 0.0
        for hour in range(HOURS):
            heat_before = unit.get("E_heat")[0]
            bill += price(hour) * unit.step(hour, hour, controller(unit, hour))[1]
            heat, supply_w, level = unit.get("E_heat", "air_out_w", "state_of_charge")
            peak_heat += (heat - heat_before) * (price(hour) > price(0))
            wettest = max(wettest, supply_w * forecast(hour)["air_in_m_flow"])
        print(f"{name:10} {bill:7.2f} {100 * peak_heat / heat:15.1f} {1e3 * wettest:20.1f} {level:12.2f}")
        unit.fmu.freeInstance()
