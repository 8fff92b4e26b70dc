"""Each desiccant against a few published figures. They are written here, so no reference data is needed.

All are at second hand; docs/references.md has the sources. A limit is the largest difference from that
source which docs/properties.md states, or else the source's own uncertainty.
"""

from typing import NamedTuple

import pytest
from scipy.optimize import brentq

from ldfmu.properties import water
from ldfmu.properties.desiccants import DESICCANTS

RECORDS = {record.name: record for record in DESICCANTS if record.name != "custom"}
CRC = "CRC Handbook"
HYGROMETRIC = "hygrometric measurements (2001)"
PATIL = "Patil (1990), computed by aquasol"
BRINEGRID = "measurements kept with BrineGrid"
PITZER = "the Pitzer model of PHREEQC"
CONDE = "Conde (2004), computed by absorptionlib"


class Point(NamedTuple):
    desiccant: str
    quantity: str
    t: float | None  # degC
    x: float
    value: float  # SI
    source: str
    rel: float = 0.0
    abs: float = 0.0


POINTS = [
    Point("LiCl", "water_activity", 25, 0.20278, 0.680, HYGROMETRIC, abs=0.002),
    Point("LiCl", "water_activity", 60, 0.35, 0.31939, PATIL, rel=0.009),
    Point("LiCl", "water_activity", 60, 0.40, 0.22318, PATIL, rel=0.009),
    Point("LiCl", "density", 20, 0.30, 1179.1, CRC, rel=0.0032),
    Point("LiCl", "viscosity", 20, 0.30, 3.785e-3, CRC, rel=0.078),
    Point("LiCl", "crystallisation_temperature", None, 0.10, 260.54, CRC, abs=1.1),
    Point("LiCl", "specific_heat", 25, 0.35, 2813.1, CONDE, rel=0.10),
    Point("LiCl", "heat_of_dilution", 25, 0.35, 186.0e3, CONDE, abs=14e3),
    Point("LiBr", "water_activity", 60, 0.50, 0.29482, PATIL, rel=0.027),
    Point("LiBr", "enthalpy", 25, 0.50, 51.92e3, "Feuerecker (1994), computed by absorptionlib", abs=2.7e3),
    Point("LiBr", "enthalpy", 60, 0.50, 127.25e3, "Feuerecker (1994), computed by absorptionlib", abs=2.7e3),
    Point("LiBr", "density", 25, 0.50, 1531.79, "Patek and Klomfar (2006), by CoolProp", rel=3e-4),
    Point("LiBr", "specific_heat", 25, 0.50, 2122.1, "Patek and Klomfar (2006), by CoolProp", rel=0.01),
    Point("LiBr", "conductivity", 25, 0.50, 0.4482, "CoolProp", rel=0.017),
    Point("LiBr", "viscosity", 25, 0.50, 3.807e-3, "the example of LiBr.jl, in the same form", rel=2e-4),
    Point("LiBr", "crystallisation_temperature", None, 0.5808, 283.08, "Boryta (1970)", abs=3.0),
    Point("LiBr", "crystallisation_temperature", None, 0.6655, 336.57, "Boryta (1970)", abs=3.0),
    Point("CaCl2", "water_activity", 25, 0.24978, 0.750, HYGROMETRIC, abs=0.017),
    Point("CaCl2", "water_activity", 25, 0.37903, 0.444, HYGROMETRIC, abs=0.017),
    Point("CaCl2", "density", 20, 0.40, 1395.7, CRC, rel=0.0032),
    Point("CaCl2", "viscosity", 20, 0.36, 5.807e-3, CRC, rel=0.039),
    Point("CaCl2", "crystallisation_temperature", None, 0.20, 254.85, CRC, abs=1.1),
    Point("CaCl2", "vapour_pressure", 60, 0.40, 9251.9, CONDE, rel=0.005),
    Point("CaCl2", "specific_heat", 60, 0.40, 2577.3, CONDE, rel=1e-4),
    Point("CaCl2", "heat_of_dilution", 25, 0.40, 124.03e3, CONDE, abs=100.0),
    Point("MgCl2", "vapour_pressure", 30, 0.31371, 1990.0, BRINEGRID, rel=0.056),
    Point("MgCl2", "vapour_pressure", 70, 0.23168, 22510.0, BRINEGRID, rel=0.056),
    Point("MgCl2", "water_activity", 25, 0.30, 0.503, PITZER, rel=0.005),
    Point("MgCl2", "density", 25, 0.30, 1269.1, PITZER, rel=0.012),
    Point("MgCl2", "specific_heat", 25, 0.23, 2984.5, "Melinder (2010), by CoolProp", rel=0.012),
    Point("MgCl2", "viscosity", 10, 0.15, 2.6581e-3, "Melinder (2010), by CoolProp", rel=0.03),
    # No measurement of a glycol mixture was at hand: these are other programs' values.
    Point("TEG", "water_activity", 25, 0.90, 0.3933, "neqsim", rel=0.07),
    Point("TEG", "water_activity", 25, 0.97, 0.1328, "neqsim", rel=0.07),
    Point("TEG", "water_activity", 60, 0.95, 0.2395, "neqsim", rel=0.15),
    Point("TEG", "density", 25, 1.0, 1120.8, "thermo", rel=0.004),
    Point("TEG", "specific_heat", 25, 1.0, 2218.6, "thermo", rel=0.01),
    Point("TEG", "viscosity", 25, 1.0, 37.29e-3, "thermo", rel=0.09),
    Point("TEG", "conductivity", 25, 1.0, 0.1900, "thermo", rel=0.03),
    Point("TEG", "surface_tension", 25, 1.0, 45.19e-3, "thermo", rel=0.003),
]


def computed(record, quantity, t, x):
    if quantity == "crystallisation_temperature":
        return record.crystallisation_temperature(x)
    T = t + 273.15
    if quantity == "water_activity":
        return record.vapour_pressure(T, x) / water.vapour_pressure(T)
    if quantity == "heat_of_dilution":
        slope = (record.enthalpy(T, x + 1e-5) - record.enthalpy(T, x - 1e-5)) / 2e-5
        return record.enthalpy(T, 1e-6) - record.enthalpy(T, x) + x * slope
    return getattr(record, quantity)(T, x)


@pytest.mark.parametrize("point", POINTS, ids=lambda p: f"{p.desiccant}-{p.quantity}-{p.t}-{p.x}")
def test_a_published_point(point):
    found = computed(RECORDS[point.desiccant], point.quantity, point.t, point.x)
    assert found == pytest.approx(point.value, rel=point.rel, abs=point.abs), point.source


def test_saturated_lithium_chloride_holds_air_at_greenspans_humidity():
    x = brentq(lambda x: RECORDS["LiCl"].crystallisation_temperature(x) - 298.15, 0.3, 0.5)
    assert computed(RECORDS["LiCl"], "water_activity", 25, x) == pytest.approx(0.1130, abs=0.0027)


@pytest.mark.parametrize("name", RECORDS)
def test_every_desiccant_has_points_for_what_sets_its_performance(name):
    quantities = {point.quantity for point in POINTS if point.desiccant == name}
    assert quantities >= {"water_activity", "density", "specific_heat", "viscosity"}
