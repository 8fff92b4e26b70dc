"""The catalogue's equations against the review's, and every choice of it in the units."""

import dataclasses
import math
import os

import numpy as np
import psychrolib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.outlets import USUAL_X, P, assert_physical, inlets

import ldfmu
from ldfmu.core import status
from ldfmu.correlations.catalogue import CATALOGUE
from ldfmu.correlations.choices import EFFECTIVENESS_MODELS, MASS_TRANSFER
from ldfmu.correlations.laws import SYMBOLS, Groups
from ldfmu.properties import air
from ldfmu.study.run import run_through
from ldfmu.weather import read_weather

CONSTANTS = {"nusselt": 3.0, "liu_c0": 0.3, "liu_c1": 0.6, "surface_tension": 0.085}
CHOICES = [("mass_transfer", name) for name in MASS_TRANSFER]
CHOICES += [("model", name) for name in ("giampieri", *EFFECTIVENESS_MODELS) if name != "fitted"]
EVERY_CHOICE = pytest.mark.parametrize(("key", "name"), CHOICES, ids=[name for _, name in CHOICES])


def own_desiccant(name):
    return CATALOGUE[name].desiccants[0] if name in CATALOGUE and CATALOGUE[name].desiccants else "LiCl"


def equilibrium_w(desiccant, T, x):
    pressure = ldfmu.solution_properties(desiccant, T, x)["vapour_pressure"]
    return 0.621945 * pressure / (P - pressure)


def test_every_equation_of_the_review_is_there():
    numbers = {int(number) for entry in CATALOGUE.values() for number in entry.numbers.split(",") if number}
    assert numbers == set(range(8, 40)) - {14}  # which only defines a coefficient
    assert tuple(SYMBOLS) == Groups._fields
    for entry in CATALOGUE.values():
        used = {symbol for law in entry.equations.values() for symbol in law.symbols}
        assert used | set(entry.ranges) <= set(SYMBOLS)


class Point:
    """One state, with the groups worked out apart from the package's own code for them."""

    def __init__(self, desiccant, ts, x, ma=1.1, ms=2.2):
        self.ta, self.w, self.ts, self.x, self.ma, self.ms = 31.0, 0.017, ts, x, ma, ms
        self.a, self.Z, area = 300.0, 0.7, 0.81
        self.d, self.Ga, self.Gs, self.D = 4 * 0.9 / self.a, ma / area, ms / area, 2.5e-5
        self.inputs = {
            **{"desiccant": desiccant, "air_in_T": 304.15, "air_in_w": self.w, "air_in_m_flow": ma},
            **{"sol_in_T": ts + 273.15, "sol_in_x": x, "sol_in_m_flow": ms, **CONSTANTS},
            **{"length": 0.9, "width": 0.9, "height": self.Z, "specific_area": self.a},
        }
        self.liquid = liquid = ldfmu.solution_properties(desiccant, ts + 273.15, x)
        self.rho, self.mu = psychrolib.GetMoistAirDensity(self.ta, self.w, P), air.viscosity(304.15)
        self.Re, self.Sc = self.Ga * self.d / self.mu, self.mu / (self.rho * self.D)
        self.Res = self.Gs * self.d / liquid["viscosity"]
        self.Scs = liquid["viscosity"] / (liquid["density"] * liquid["diffusivity"])
        self.Rec, self.LG = self.Ga * 0.152 / self.mu, ms / ma
        self.we = equilibrium_w(desiccant, ts + 273.15, x)
        self.slope = (equilibrium_w(desiccant, ts + 273.15, x - 1e-5) - self.we) / 1e-5
        self.pi = 1 - liquid["vapour_pressure"] / psychrolib.GetSatVapPres(ts)
        self.h = psychrolib.GetMoistAirEnthalpy(self.ta, self.w) / 1e3
        self.he = psychrolib.GetMoistAirEnthalpy(ts, self.we) / 1e3

    def ntu(self, sherwood):
        return sherwood * self.rho * self.D / self.d * self.a * self.Z / self.Ga


def onda(s):
    rho, mu, ad = s.liquid["density"], s.liquid["viscosity"], s.a * s.d
    Re, Fr, We = s.Gs / (s.a * mu), s.Gs**2 * s.a / (rho**2 * 9.81), s.Gs**2 / (rho * 0.085 * s.a)
    aw = s.a * (1 - math.exp(-1.45 * (0.033 / 0.085) ** 0.75 * Re**0.1 * Fr**-0.05 * We**0.2))
    kL = 0.0051 * (mu * 9.81 / rho) ** (1 / 3) * (s.Gs / (aw * mu)) ** (2 / 3) * s.Scs**-0.5 * ad**0.4
    kG = 5.23 * s.a * s.D * (s.Ga / (s.a * s.mu)) ** 0.7 * s.Sc ** (1 / 3) * ad**-2
    return aw / (1 / (kG * s.rho) + s.slope / (kL * rho)) * s.Z / s.Ga


def al_farayedhi(s, molar_mass, c, per_kelvin, per_cent):
    sine, Vs = math.sin(math.radians(60)), s.Gs / s.liquid["density"]
    held = 5.1e-5 * s.a**0.83 * (3600 * Vs) ** 0.6 * (s.liquid["viscosity"] / 1.002e-3) ** 0.25
    Va, Vs = s.Ga * (1 + s.w) / s.rho / (0.9 * sine), Vs / (held * sine)
    ka = 0.55 * Vs**0.1 * Va**0.79 * math.exp(-0.0293 * s.ta)
    ks = c * Vs**0.4 * Va**0.07 * math.exp(per_kelvin * s.ts + per_cent * 100 * s.x)
    y_by_x = 18.015 * molar_mass / (s.x * 18.015 + (1 - s.x) * molar_mass) ** 2
    return s.a / (1 / (ka * 0.028966) + s.slope / (ks * 0.018015 * y_by_x)) * s.Z / s.Ga


def lee(s):
    fractions = np.linspace(0.05, 0.45, 2001)
    x_e = np.interp(-s.w, -equilibrium_w("LiCl", s.ts + 273.15, fractions), fractions)
    return s.ntu(
        0.92 * s.Re**0.381 * s.Res**0.269 * s.Sc**0.601 * (s.x / x_e) ** 0.143 * (s.w / s.we) ** 0.69
    )


def chung(c, of_water, of_ratio, of_re):
    return lambda s: (
        s.ntu(c * (1 - s.x) ** of_water * s.LG**of_ratio * s.Sc**0.333 * s.Rec**of_re) / (s.a * s.d)
    )


def elsarrag(c, of_pi, of_re):
    return lambda s: s.ntu(c * s.pi**of_pi * s.LG**0.55 * s.Sc**0.333 * s.Rec**of_re) / (s.a * s.d)


COLD, HOT = 27.0, 62.0
TRANSFER_UNITS = [
    ("varela", HOT, lambda s: s.ntu(0.0307 * s.Re**0.5519 * s.Res**0.2833)),
    ("varela_as_printed", COLD, lambda s: s.ntu(0.0307 * s.Re**0.5519 * s.Res**0.2833)),
    ("varela_as_printed", HOT, lambda s: s.ntu(0.0109 * s.Re**0.4642 * s.Res**0.4818)),
    ("onda", COLD, onda),
    ("onda", HOT, onda),
    ("chung_teg_random", COLD, chung(6.33e-5, -0.09, 0.27, 1.38)),
    ("chung_teg_structured", COLD, chung(9.03e-6, -0.05, 0.26, 1.34)),
    ("chung_licl_random", COLD, chung(1.326e-4, -0.94, 0.27, 1.16)),
    ("chung_licl_structured", HOT, chung(2.25e-4, -0.75, 0.10, 1.0)),
    ("al_farayedhi_licl", COLD, lambda s: al_farayedhi(s, 42.394, 8.2, -0.038, 0.009)),
    ("al_farayedhi_cacl2", COLD, lambda s: al_farayedhi(s, 110.98, 6.27, -0.033, 0.0066)),
    ("elsarrag_low_flow", COLD, elsarrag(6.18e-6, -0.77, 1.3)),
    ("elsarrag_high_flow", COLD, elsarrag(0.52, -0.48, 0.2)),
    ("liu_sherwood", COLD,
        lambda s: s.ntu(0.0011 * (1 - s.x) ** 1.913 * s.LG**0.396 * s.Sc**0.333 * s.Re**1.363)),
    ("liu_sherwood", HOT,
        lambda s: s.ntu(5.59e-6 * (1 - s.x) ** -5.353 * s.LG**0.617 * s.Sc**0.333 * s.Re**1.546)),
    ("zhang", COLD, lambda s: s.ntu(0.0038 * s.Sc**0.33 * s.Re**0.52 * s.Scs**0.33 * s.Res**0.28)),
    ("zhang", HOT, lambda s: s.ntu(0.0038 * s.Sc**0.33 * s.Re**0.38 * s.Scs**0.33 * s.Res**0.39)),
    ("langroudi", COLD,
        lambda s: s.ntu(0.158 * (1 - s.x) ** 1.102 * s.LG**0.115 * s.Sc**0.333 * s.Re**0.689)),
    ("yin", COLD, lambda s: s.ntu(0.345 * s.ts**-2.991 * s.Sc**0.33 * s.Re**1.56 / s.rho)),
    ("lee", COLD, lee),
    ("wen", HOT, lambda s: s.ntu(0.0139 * s.Re**0.75 * s.Sc**4.81 * s.w**-0.53 * s.we**-0.68)),
    ("analogy", COLD, lambda s: s.ntu(3.0 / (0.02657 / (s.rho * 1020.3 * s.D)) ** (1 / 3))),
]  # fmt: skip


@pytest.mark.parametrize(("name", "ts", "printed"), TRANSFER_UNITS)
def test_transfer_units_follow_the_printed_equation(name, ts, printed):
    point = Point(own_desiccant(name), ts, USUAL_X[own_desiccant(name)])
    rated = ldfmu.dehumidifier(mass_transfer=name, **point.inputs)
    assert rated["ntu_used"] == pytest.approx(printed(point), rel=1e-3)
    assert not rated["status"] & status.FALLBACK


@pytest.mark.parametrize(
    ("ts", "tw", "printed"),
    [
        (COLD, 15.0, lambda s: 241.3 * 15.0**-1.336 * s.ma**-0.035 * s.ms**0.30 * 0.4**0.038),
        (HOT, 70.0, lambda s: 1766.4 * 70.0**-1.142 * s.ma**0.529 * s.ms**0.471 * 0.4**0.071),
    ],
)
def test_the_cooled_correlation_follows_the_water(ts, tw, printed):
    point = Point("LiBr", ts, 0.51)
    chosen = {"mass_transfer": "liu_cooled", "water_in_T": tw + 273.15, **point.inputs}
    rated = ldfmu.dehumidifier(**chosen, water_in_m_flow=np.array([0.4, 0.0]))
    assert rated["ntu_used"][0] == pytest.approx(printed(point) * point.Z / point.Ga)
    assert (rated["status"] & status.FALLBACK).tolist() == [0, status.FALLBACK]


@pytest.mark.parametrize(
    ("chosen", "needed"),
    [
        ({"mass_transfer": "analogy"}, "nusselt"),
        ({"model": "liu_flows"}, "liu_c1"),
        ({"model": "fitted"}, "fitted_format"),
        ({"mass_transfer": "onda", "desiccant": "LiBr"}, "surface_tension"),
        ({"model": "martin_goswami", "desiccant": "LiBr"}, "surface_tension"),
    ],
)
def test_a_constant_that_is_lacking_is_asked_for(chosen, needed):
    with pytest.raises(ldfmu.InputError, match=f"^{needed} is 0.*not given"):
        ldfmu.dehumidifier(**chosen)
    case = {key if key == "desiccant" else f"regenerator_{key}": name for key, name in chosen.items()}
    with pytest.raises(ldfmu.InputError, match=f"regenerator_{needed} is 0"):
        ldfmu.load_case(case)


def martin_goswami(s):
    sigma = 0.085 / 0.033
    of_ratio, of_depth = 0.396 * sigma - 1.57, 0.0331 * sigma - 0.906
    return 1 - 48.3 * s.LG**of_ratio * (s.h / s.he) ** -0.751 * (s.a * s.Z) ** of_depth, None


EFFECTIVENESS = {
    "chung": lambda s: (
        (1 - 0.205 * s.LG**-0.174 * math.exp(0.985 * s.ta / s.ts) / ((s.a * s.Z) ** 0.184 * s.pi**1.68))
        / (1 - 0.152 * math.exp(-0.686 * s.ta / s.ts) / s.pi**3.388), None),
    "martin_goswami": martin_goswami,
    "abdul_wahab": lambda s: (0.601 + 0.257 * s.Gs - 0.00072 * s.a - 0.0107 * s.ta, None),
    "liu_flows": lambda s: (
        0.6 * s.ma**-0.2804 * s.ms**0.3657,
        0.3 * (s.h - s.he) ** 0.5641 * (1e3 * (s.w - s.we)) ** -0.6487 * s.ma**-0.4435 * s.ms**0.6201),
    "liu_ratios": lambda s: (
        (1 - 0.642 * s.LG**-0.1 * math.exp(-0.2 * s.ta / s.ts) / s.x**0.537)
        / (1 - 0.496 * math.exp(-0.945 * s.ta / s.ts) / s.x**1.558), None),
    "moon": lambda s: (
        (1 - 0.363 * s.LG**0.038 * math.exp(1.012 * s.ta / s.ts) / s.pi**0.342)
        / (1 - 0.267 * math.exp(1.401 * s.ta / s.ts) / s.pi**0.363), None),
    "gao": lambda s: (0.67 * s.ma**-0.352 * s.ms**0.403, None),
    "wang": lambda s: (
        3.5823 * s.ms**0.256 * s.ts**-0.634 * (1e3 * s.w) ** 0.35 * s.ma**-0.322 * s.ta**-0.327,
        0.5644 * s.ms**0.324 * s.ts**-0.54 * s.x**-0.504 * s.ma**-0.375 * s.ta**0.274),
}  # fmt: skip


@pytest.mark.parametrize("name", EFFECTIVENESS_MODELS[1:])
def test_effectiveness_follows_the_printed_equation(name):
    point = Point(own_desiccant(name), COLD, USUAL_X[own_desiccant(name)], ma=1.0, ms=1.6)
    eps_w, eps_h = EFFECTIVENESS[name](point)
    rated = ldfmu.dehumidifier(model=name, **point.inputs)
    assert not rated["status"] & status.FALLBACK
    assert (rated["eps_w"], rated["eps_h"]) == pytest.approx((eps_w, eps_h or eps_w), rel=1e-3)


def test_what_is_withheld_can_be_called_but_not_chosen():
    assert [name for name, entry in CATALOGUE.items() if not entry.selectable] == ["su", "qi", "dong"]
    for name in ("su", "qi", "dong"):
        with pytest.raises(ldfmu.InputError, match="must be one of"):
            ldfmu.load_case({"dehumidifier_mass_transfer": name})
    su = CATALOGUE["su"].equations["dehumidification"]
    assert su(X=30.0, G_s=2.8, G_a=3.1) == pytest.approx(0.8, rel=0.05)
    assert su(X=0.30, G_s=2.8, G_a=3.1) == pytest.approx(11.0, rel=0.05)
    assert CATALOGUE["qi"].equations["regeneration"](
        Sc_a=0.63, Re_a=3900, Sc_s=2000, Re_s=60
    ) == pytest.approx(0.5, rel=0.05)
    assert CATALOGUE["yin"].equations["regeneration"](t_s=60, Sc_a=0.63, Re_a=3400, rho_a=1.15) > 2e4
    plain, coated = CATALOGUE["dong"].equations.values()
    middle = {"m_a": 0.05, "m_s": 0.03, "t_a": 31.0, "t_w": 20.0}
    assert plain(**middle, w_a=18.0) == pytest.approx(35.0, rel=0.1)
    assert coated(**middle, w_a=18.0) == pytest.approx(70.0, rel=0.1)
    assert coated(**middle, w_a=0.018) / plain(**middle, w_a=0.018) == pytest.approx(2000.0, rel=0.15)
    gao = CATALOGUE["gao"].equations["enthalpy"]
    assert gao(dh=25.0, dw=9.0, m_a=0.11, m_s=0.18) < 0.1 < 2.0 < gao(dh=25.0, dw=0.009, m_a=0.11, m_s=0.18)
    with pytest.raises(ldfmu.InputError, match="takes X, G_s, G_a"):
        su(x=0.3, G_s=2.8, G_a=3.1)
    with pytest.raises(ldfmu.InputError, match="G_a above 0"):
        su(X=30.0, G_s=2.8, G_a=0.0)


@pytest.mark.parametrize(("name", "unit"), [("yin", ldfmu.regenerator), ("wen", ldfmu.dehumidifier)])
def test_a_withheld_form_gives_way_to_varela(name, unit):
    rated = unit(mass_transfer=name)
    assert rated["status"] == status.FALLBACK and rated["ntu_used"] == unit()["ntu_used"]


def test_a_dehumidifiers_effectiveness_is_not_used_to_regenerate():
    rated = ldfmu.regenerator(model="wang")
    assert rated["status"] & status.FALLBACK and rated["air_out_w"] == ldfmu.regenerator()["air_out_w"]


def test_the_column_diameter_is_read_as_the_notes_on_chung_and_elsarrag_say():
    """Giampieri's correlation is within 5 % of Chung's own runs, so it can stand in for them."""
    column = {"length": 0.135, "width": 0.135, "height": 0.4, "specific_area": 410, "void_fraction": 0.738}
    column |= {"air_in_T": 298.0, "air_in_w": 0.014, "air_in_m_flow": 0.024, "corrugation_angle": math.pi / 4}
    column |= {"sol_in_T": 292.0, "sol_in_x": 0.34, "sol_in_m_flow": 0.17}
    measured = ldfmu.dehumidifier(model="giampieri", **column)["eps_w"]
    chosen = {"mass_transfer": "chung_licl_structured", **column}
    on_column = ldfmu.dehumidifier(**chosen)
    on_packing = ldfmu.dehumidifier(**chosen, column_diameter=0.0072)
    assert on_column["status"] == 0
    assert [measured, on_column["eps_w"], on_packing["eps_w"]] == pytest.approx([0.69, 0.45, 0.03], abs=0.01)
    low, high = (CATALOGUE[f"elsarrag_{flow}_flow"].equations["dehumidification"] for flow in ("low", "high"))
    for length, ratio in ((0.35, 1.0), (0.008, 60.0)):
        groups = {"depression": 0.8, "G_ratio": 2.0, "Sc_a": 0.63, "Re_column": 1.5 * length / 1.85e-5}
        assert high(**groups) / low(**groups) == pytest.approx(ratio, rel=0.1)


WANG_RIG = {"air_in_m_flow": 0.06, "sol_in_m_flow": 0.09, "sol_in_T": 298.15, "length": 0.3, "width": 0.3}


@pytest.mark.parametrize(
    "change",
    [
        {"air_in_m_flow": 0.085},
        {"sol_in_x": 0.41},
        {"air_in_T": 314.0},
        {"flow": "cross"},
    ],
)
def test_leaving_the_range_sets_the_bit(change):
    assert ldfmu.dehumidifier(model="wang", **WANG_RIG)["status"] == 0
    assert ldfmu.dehumidifier(model="wang", **WANG_RIG | change)["status"] == status.CORRELATION_RANGE


def test_another_desiccant_or_direction_sets_the_bit():
    assert ldfmu.dehumidifier(mass_transfer="zhang")["status"] == 0
    for choice in ({"mass_transfer": "zhang"}, {"model": "giampieri"}, {"model": "wang"}, {"packing": "cho"}):
        assert not ldfmu.dehumidifier(**choice)["status"] & status.OTHER_DESICCANT
        bits = ldfmu.dehumidifier(**choice, desiccant="CaCl2")["status"]
        assert bits & status.OTHER_DESICCANT and bits & status.CORRELATION_RANGE
    for salt, x in (("CaCl2", 0.4), ("LiBr", 0.5), ("MgCl2", 0.32)):
        assert ldfmu.dehumidifier(desiccant=salt, sol_in_x=x)["status"] == status.OTHER_DESICCANT
        assert ldfmu.dehumidifier(desiccant=salt, sol_in_x=x, ntu=2.0)["status"] == 0
    teg = {"mass_transfer": "elsarrag_high_flow", "desiccant": "TEG", "sol_in_x": 0.94}
    assert ldfmu.dehumidifier(**teg)["status"] == 0
    assert ldfmu.dehumidifier(**teg, sol_in_T=343.0)["status"] == status.CORRELATION_RANGE


def test_an_ntu_that_is_held_at_20_sets_its_bit():
    found = ldfmu.dehumidifier(mass_transfer="zhang", height=[1.0, 15.0])
    assert found["ntu_used"][1] == 20.0 and (found["status"] & status.HIGH_NTU).tolist() == [
        0,
        status.HIGH_NTU,
    ]


@EVERY_CHOICE
def test_random_inlets_give_physical_and_balanced_outlets(key, name):
    random = np.random.default_rng(5)
    for desiccant in USUAL_X:
        inputs = inlets(desiccant, random.random((8, 200 if desiccant == own_desiccant(name) else 40)))
        rated = ldfmu.dehumidifier(desiccant=desiccant, **{key: name}, **CONSTANTS, **inputs)
        assert_physical(desiccant, inputs, rated)


@given(
    st.sampled_from(CHOICES),
    st.sampled_from(list(USUAL_X)),
    st.lists(st.floats(0.0, 1.0), min_size=8, max_size=8),
)
def test_the_edges_of_the_inlets_give_physical_and_balanced_outlets(choice, desiccant, shares):
    inputs = inlets(desiccant, np.array(shares)[:, None])
    rated = ldfmu.dehumidifier(desiccant=desiccant, **dict([choice]), **CONSTANTS, **inputs)
    assert_physical(desiccant, inputs, rated)


@EVERY_CHOICE
def test_the_outlet_has_no_jump_from_freezing_to_regenerating(key, name):
    desiccant = own_desiccant(name)
    low, high = np.linspace(265.0, 355.0, 46)[:-1], np.linspace(265.0, 355.0, 46)[1:]

    def outlet(T):
        chosen = {key: name, "desiccant": desiccant, "sol_in_x": USUAL_X[desiccant], **CONSTANTS}
        return ldfmu.dehumidifier(sol_in_T=T, **chosen)["air_out_T"]

    at_low, at_high = outlet(low), outlet(high)
    for _ in range(16):  # a jump would stay in the steeper half
        middle = 0.5 * (low + high)
        at_middle = outlet(middle)
        lower = abs(at_middle - at_low) > abs(at_high - at_middle)
        low, at_low = np.where(lower, low, middle), np.where(lower, at_low, at_middle)
        high, at_high = np.where(lower, middle, high), np.where(lower, at_middle, at_high)
    assert abs(at_high - at_low).max() < 0.02


@pytest.fixture(scope="module")
def climates(reference):
    """Every 18th day of the Miami and Chicago years, end to end; LDFMU_WHOLE_YEARS keeps them all."""
    years = [read_weather(path) for path in (None, reference / "weather" / "chicago_tmy3.epw")]
    kept = np.arange(8760) // 24 % (1 if os.environ.get("LDFMU_WHOLE_YEARS") else 18) == 0

    def shortened(year):
        series = {name: value[kept] for name, value in vars(year).items() if isinstance(value, np.ndarray)}
        return dataclasses.replace(year, **series | {"time": year.time[: kept.sum()]})

    return [shortened(year) for year in years]


@pytest.mark.slow
@pytest.mark.parametrize(("key", "name"), [*CHOICES, ("desiccant", "TEG")])
def test_the_loop_runs_through_miami_and_chicago_in_balance(climates, key, name):
    case = {"desiccant": name}
    if key != "desiccant":
        chosen = {key: name, **CONSTANTS, "water_m_flow": 1.0 if name == "liu_cooled" else 0.0}
        case = {"desiccant": own_desiccant(name), "dehumidifier": chosen, "regenerator": chosen}
    for weather in climates:
        result = run_through(ldfmu.load_case(case), weather, via="direct", progress=False)
        assert result.summary["failed_steps"] == 0 and result.summary["water_removed_kg"] > 500.0
        assert max(result.summary[f"{of}_balance_error"] for of in ("water", "salt", "energy")) < 1e-6
        assert not (result.hourly["status"] & (status.CRYSTALLISED | status.NOT_CONVERGED)).any()
