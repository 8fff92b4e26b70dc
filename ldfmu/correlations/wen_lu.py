"""The mass-transfer and effectiveness correlations of the review by Wen and Lu (2019).

Their order is that of the enumerations `mass_transfer` and `model`, whose numbers are released.
"""

from functools import partial

from ldfmu.correlations import varela
from ldfmu.correlations.entry import (
    DIRECT,
    LINEAR,
    MOLAR_FILMS,
    ONDA_FILMS,
    QUOTIENT,
    SHERWOOD,
    SHORTFALL,
    VOLUME_SHERWOOD,
    VOLUMETRIC,
    Entry,
)
from ldfmu.correlations.laws import BOTH_WAYS, DRYING, REGENERATING, Law, Sum

_regeneration_law = partial(Law, modes=(REGENERATING,))
_CHUNG_AREA = 0.0182  # m2, of the column; Giampieri et al. (2022), Table 5
_ON_COLUMN = (
    "The review does not define the Reynolds number; it is taken on `column_diameter`, which should stay at "
    "the size of the authors' rig. In that rig the structured LiCl form then gives an effectiveness of 0.45, "
    "and 0.03 on d, where `giampieri` gives 0.69."
)


def _varela(name: str, equations: dict[str, Law], note: str) -> Entry:
    return Entry(
        name=name,
        source="Varela et al. (2018)",
        numbers="19",
        form=SHERWOOD,
        equations=equations,
        desiccants=("LiCl",),
        flow="cross",
        packing="structured",
        accuracy="mostly within 10 %",
        ranges={"V_a": varela.AIR_VELOCITY, "G_s": varela.SOLUTION_FLUX},
        note=f"{note} The runs had air at 34 degC and 19.5 g/kg, X = 29-30 % and solution at 17 or 50 degC.",
    )


def _varela_drying(modes: tuple[str, ...]) -> Law:
    constant, of_air, of_solution = varela.DEHUMIDIFICATION
    return Law("Sh", constant, {"Re_a": of_air, "Re_s": of_solution}, modes=modes)


def _chung(
    desiccant: str, packing: str, constant: float, water: float, ratio: float, reynolds: float
) -> Entry:
    if desiccant == "TEG":
        source, numbers, min_air = "Chung et al. (1995)", "10", 0.008
        states = {"t_a": (22.7, 28.4), "w_a": (9.6, 18.0), "t_s": (16.2, 23.2), "X": (90.0, 95.0)}
    else:
        source, numbers, min_air = "Chung, Ghosh and Hines (1996)", "11", 0.015
        states = {"t_a": (20.4, 29.6), "w_a": (10.0, 17.8), "t_s": (16.5, 21.0), "X": (30.0, 38.0)}
    powers = {"water": water, "G_ratio": ratio, "Sc_a": 0.333, "Re_column": reynolds}
    fluxes = {
        "G_a": (round(min_air / _CHUNG_AREA, 2), round(0.032 / _CHUNG_AREA, 2)),
        "G_s": (round(0.11 / _CHUNG_AREA, 2), round(0.23 / _CHUNG_AREA, 2)),
    }
    return Entry(
        name=f"chung_{desiccant.lower()}_{packing}",
        source=source,
        numbers=numbers,
        form=VOLUME_SHERWOOD,
        equations={DRYING: Law("Sh_v", constant, powers)},
        desiccants=(desiccant,),
        flow="counter",
        packing=packing,
        accuracy="within 10 %",
        ranges=fluxes | states,
        note=f"{_ON_COLUMN} The fluxes are the stated flows over the {_CHUNG_AREA} m2 of the 1996 column.",
    )


def _al_farayedhi_film(constant: float, per_kelvin: float, per_cent: float, modes: tuple[str, ...]) -> Law:
    return Law("k_s", constant, {"V_es": 0.4, "V_ea": 0.07}, {"t_s": per_kelvin, "X": per_cent}, modes)


def _al_farayedhi(desiccant: str, x_range: tuple[float, float], film: Law) -> Entry:
    return Entry(
        name=f"al_farayedhi_{desiccant.lower()}",
        source="Al-Farayedhi et al.",
        numbers="12",
        form=MOLAR_FILMS,
        equations={
            "air side": Law("k_a", 0.55, {"V_es": 0.1, "V_ea": 0.79}, {"t_a": -0.0293}),
            "solution side": film,
            "solution side, mixed salts": _al_farayedhi_film(7.0, -0.0352, 0.0076, ()),
        },
        desiccants=(desiccant,),
        flow="",
        packing="structured, gauze",
        accuracy="not stated; a theoretical study",
        ranges={
            "V_ea": (8.5, 14.5),
            "V_es": (0.03, 0.27),
            "t_a": (30.0, 70.0),
            "t_s": (30.0, 60.0),
            "X": x_range,
        },
        note="The review does not define the effective velocities. The mixture is not a desiccant here.",
    )


def _elsarrag(
    name: str, constant: float, depression: float, reynolds: float, span: tuple[float, float]
) -> Entry:
    powers = {"depression": depression, "G_ratio": 0.55, "Sc_a": 0.333, "Re_column": reynolds}
    return Entry(
        name=name,
        source="Elsarrag, Magzoub and Jain (2004)",
        numbers="13",
        form=VOLUME_SHERWOOD,
        equations={DRYING: Law("Sh_v", constant, powers)},
        desiccants=("TEG",),
        flow="counter",
        packing="structured",
        accuracy="within 15 %",
        ranges={"G_ratio": span, "G_a": (0.94, 2.2)} | ({"G_s": (1.75, 2.2)} if span[0] < 2.0 else {}),
        note="The review defines neither the Reynolds number nor the rig's size. The two forms meet at "
        "G_ratio = 2 for a `column_diameter` of about 0.35 m; on d they would differ 60-fold.",
    )


def _on_both_streams(
    constant: float, of_air: float, of_solution: float
) -> tuple[str, float, dict[str, float]]:
    return "Sh", constant, {"Sc_a": 0.33, "Re_a": of_air, "Sc_s": 0.33, "Re_s": of_solution}


# Eqs. 8-28, with the ranges of Tables 2 and 5.
MASS_TRANSFER_ENTRIES = (
    _varela(
        "varela",
        {DRYING: _varela_drying(BOTH_WAYS)},
        "The default. The dehumidification form serves both ways. Only the flows are checked against the "
        "range. Any other desiccant than LiCl sets status bit 4096, and TEG is out of range too.",
    ),
    _varela(
        "varela_as_printed",
        {
            DRYING: _varela_drying((DRYING,)),
            REGENERATING: _regeneration_law("Sh", 0.0109, {"Re_a": 0.4642, "Re_s": 0.4818}),
        },
        "With these Reynolds numbers the regeneration form gives about half the effectiveness of "
        "`giampieri`, which was fitted mostly to the same runs.",
    ),
    Entry(
        name="onda",
        source="Onda, Takeuchi and Okumoto (1968)",
        numbers="8, 9",
        form=ONDA_FILMS,
        equations={
            "air side": Law("k_a/(a D_a)", 5.23, {"Re_G": 0.7, "Sc_a": 1 / 3, "ad": -2.0}, modes=BOTH_WAYS),
            "solution side": Law(
                "k_s (rho_s/(mu_s g))^(1/3) (a_w/a)^(2/3)",
                0.0051,
                {"Re_L": 2 / 3, "Sc_s": -0.5, "ad": 0.4},
                modes=BOTH_WAYS,
            ),
            "wetted area": Law(
                "-ln(1 - a_w/a)",
                1.45,
                {"sigma_ratio": -0.75, "Re_L": 0.1, "Fr_L": -0.05, "We_L": 0.2},
                modes=BOTH_WAYS,
            ),
            "solution side, as printed": Law(
                "k_s (rho_s/(mu_s g))^(1/3) (a_w/a)^0.7",
                0.0051,
                {"Re_L": 0.7, "Sc_s": 1 / 3, "ad": -2.0},
                modes=(),
                withheld="repeats the air side's exponents, which makes it far too large",
            ),
        },
        desiccants=(),
        flow="",
        packing="random",
        accuracy="air side within 30 %, solution side within 20 %",
        note="Coefficients are in m/s. The solution side has the exponents of the iemisc and WaterTAP "
        "packages. The review states no range, so none is checked. LiBr needs `surface_tension`.",
    ),
    _chung("TEG", "random", 6.33e-5, -0.09, 0.27, 1.38),
    _chung("TEG", "structured", 9.03e-6, -0.05, 0.26, 1.34),
    _chung("LiCl", "random", 1.326e-4, -0.94, 0.27, 1.16),
    _chung("LiCl", "structured", 2.25e-4, -0.75, 0.10, 1.0),
    _al_farayedhi("LiCl", (30.0, 40.0), _al_farayedhi_film(8.2, -0.038, 0.009, (DRYING,))),
    _al_farayedhi("CaCl2", (35.0, 45.0), _al_farayedhi_film(6.27, -0.033, 0.0066, (DRYING,))),
    _elsarrag("elsarrag_low_flow", 6.18e-6, -0.77, 1.3, (0.88, 2.0)),
    _elsarrag("elsarrag_high_flow", 0.52, -0.48, 0.2, (2.0, 11.0)),
    Entry(
        name="liu_sherwood",
        source="Liu, Jiang and Qu (2007)",
        numbers="15",
        form=SHERWOOD,
        equations={
            DRYING: Law("Sh", 0.0011, {"water": 1.913, "G_ratio": 0.396, "Sc_a": 0.333, "Re_a": 1.363}),
            REGENERATING: _regeneration_law(
                "Sh", 5.59e-6, {"water": -5.353, "G_ratio": 0.617, "Sc_a": 0.333, "Re_a": 1.546}
            ),
        },
        desiccants=("LiBr",),
        flow="cross",
        packing="structured",
        accuracy="mean error in effectiveness 5.8-8.5 %",
        ranges={
            "G_a": (1.58, 2.5),
            "G_s": (2.04, 5.35),
            "t_a": (24.7, 35.4),
            "w_a": (9.5, 21.0),
            "t_s": (19.7, 29.5),
            "X": (42.2, 54.8),
        },
        note="The review gives no solution temperatures for regeneration, which is therefore flagged.",
    ),
    Entry(
        name="zhang",
        source="Zhang et al. (2010)",
        numbers="16",
        form=SHERWOOD,
        equations={
            DRYING: Law(*_on_both_streams(0.0038, 0.52, 0.28)),
            REGENERATING: _regeneration_law(*_on_both_streams(0.0038, 0.38, 0.39)),
        },
        desiccants=("LiCl",),
        flow="cross",
        packing="structured",
        accuracy="about 20 %",
        ranges={"t_a": (0.0, 50.0), "w_a": (1.5, 21.0), "t_s": (0.0, 60.0), "X": (30.0, 40.0)},
    ),
    Entry(
        name="langroudi",
        source="Langroudi, Pahlavanzadeh and Mousavi (2014)",
        numbers="17",
        form=SHERWOOD,
        equations={
            DRYING: Law("Sh", 0.158, {"water": 1.102, "m_ratio": 0.115, "Sc_a": 0.333, "Re_a": 0.689})
        },
        desiccants=("LiBr",),
        flow="counter",
        packing="random, glass beads",
        accuracy="mean error 2.14 %, mostly within 9 %",
        ranges={
            "V_a": (2.5, 4.5),
            "m_s": (0.012, 0.14),
            "t_a": (25.0, 40.0),
            "w_a": (11.8, 20.0),
            "t_s": (20.0, 30.0),
            "X": (38.0, 50.0),
        },
    ),
    Entry(
        name="su",
        source="Su et al. (2019)",
        numbers="18",
        form=SHERWOOD,
        equations={
            DRYING: Law(
                "h_m",
                2.2596,
                {"X": -0.5818, "G_s": -0.31952, "G_a": 1.1019},
                withheld="gives 0.8 kg/(m2 s) with X in per cent and 11 with a fraction; 0.01 is usual",
            )
        },
        desiccants=("LiCl",),
        flow="cross",
        packing="structured",
        accuracy="mean error 5.4 %, within 20 %",
        ranges={
            "G_a": (1.89, 4.4),
            "G_s": (1.45, 4.22),
            "t_a": (0.1, 5.2),
            "w_a": (2.4, 3.6),
            "t_s": (-4.2, 1.1),
            "X": (23.6, 35.0),
        },
    ),
    Entry(
        name="yin",
        source="Yin et al. (2009)",
        numbers="20",
        form=SHERWOOD,
        equations={
            DRYING: Law("Sh", 0.345, {"t_s": -2.991, "Sc_a": 0.33, "Re_a": 1.56, "rho_a": -1.0}),
            REGENERATING: _regeneration_law(
                "Sh",
                2.582e5,
                {"t_s": -3.36, "Sc_a": 0.33, "Re_a": 1.55, "rho_a": -1.0},
                withheld="gives Sherwood numbers in the tens of thousands",
            ),
        },
        desiccants=("LiCl",),
        flow="parallel",
        packing="cooled or heated plates",
        accuracy="outlet states within 5 %",
        ranges={
            "V_a": (1.5, 4.0),
            "m_s": (0.1, 0.12),
            "t_a": (21.0, 32.0),
            "w_a": (6.0, 14.5),
            "t_s": (20.0, 78.0),
            "X": (32.0, 40.0),
        },
    ),
    Entry(
        name="qi",
        source="Qi (2013)",
        numbers="21",
        form=SHERWOOD,
        equations={
            REGENERATING: _regeneration_law(
                *_on_both_streams(3.2e-4, 0.37, 0.47),
                withheld="gives Sh near 0.5 in the review's own comparison, a twentieth of Varela's",
            )
        },
        desiccants=("LiCl",),
        flow="counter",
        packing="heated plates",
        accuracy="about 30 %",
        ranges={"t_a": (25.0, 50.0), "w_a": (5.0, 15.0), "t_s": (30.0, 50.0), "X": (25.0, 30.0)},
    ),
    Entry(
        name="liu_cooled",
        source="Liu et al. (2015)",
        numbers="22, 23",
        form=VOLUMETRIC,
        equations={
            DRYING: Law("h_v", 241.3, {"t_w": -1.336, "m_a": -0.035, "m_s": 0.30, "m_w": 0.038}),
            REGENERATING: _regeneration_law(
                "h_v", 1766.4, {"t_w": -1.142, "m_a": 0.529, "m_s": 0.471, "m_w": 0.071}
            ),
        },
        desiccants=("LiBr",),
        flow="cross",
        packing="cooled or heated plastic",
        accuracy="mostly within 20 %",
        ranges={
            "m_a": (0.118, 0.235),
            "m_s": (0.017, 0.062),
            "t_a": (15.1, 36.3),
            "w_a": (6.8, 24.6),
            "t_s": (20.6, 31.5),
            "X": (38.8, 42.6),
            "t_w": (11.1, 41.8),
        },
        note="With no water flowing it falls back to `varela`.",
    ),
    Entry(
        name="lee",
        source="Lee et al. (2016)",
        numbers="24, 25",
        form=SHERWOOD,
        equations={
            "air side": Law(
                "Sh", 0.92, {"Re_a": 0.381, "Re_s": 0.269, "Sc_a": 0.601, "x_ratio": 0.143, "w_ratio": 0.69}
            ),
            "solution side": Law(
                "Sh_s",
                0.06,
                {"Re_s": 0.156, "Re_a": 0.313, "Sc_s": 0.099, "x_ratio": 1.133, "w_ratio": 4.462},
                modes=(),
            ),
        },
        desiccants=("LiCl",),
        flow="cross",
        packing="cooled plates",
        accuracy="air side within 30 %",
        ranges={
            "V_a": (0.2, 1.2),
            "m_s": (0.0007, 0.0015),
            "t_a": (35.0, 35.0),
            "w_a": (21.4, 28.9),
            "t_s": (43.0, 43.0),
            "X": (35.0, 45.0),
        },
        note="Each side is defined on the whole transfer, so the air side alone is used. The review does "
        "not define x_ratio's denominator.",
    ),
    Entry(
        name="dong",
        source="Dong, Lu and Wen (2017)",
        numbers="26",
        form=SHERWOOD,
        equations={
            "plain plate": Law(
                "h_m",
                7.98e4,
                {"m_a": 0.686, "m_s": 0.250, "t_a": -1.78, "t_w": -0.527, "w_a": 0.996},
                withheld="gives about 30 kg/(m2 s) with humidity in g/kg; in kg/kg, 1/2000 of the other",
            ),
            "coated plate": Law(
                "h_m",
                3.15e4,
                {"m_a": 0.972, "m_s": 0.229, "t_a": -0.379, "t_w": -0.375, "w_a": 0.012},
                withheld="gives 70 kg/(m2 s); 0.01 is usual",
            ),
        },
        desiccants=("LiCl",),
        flow="counter",
        packing="cooled plate",
        accuracy="mostly within 25 %",
        ranges={
            "m_a": (0.027, 0.07),
            "m_s": (0.01, 0.049),
            "m_w": (0.03, 0.1),
            "t_a": (23.6, 38.7),
            "w_a": (10.9, 26.2),
            "t_s": (23.1, 30.5),
            "t_w": (15.6, 24.9),
        },
    ),
    Entry(
        name="wen",
        source="Wen and Lu (2019); Wen et al. (2018)",
        numbers="27",
        form=SHERWOOD,
        equations={
            DRYING: Law(
                "Sh",
                65.1,
                {"Re_a": -0.62, "Sc_a": -23.6, "W_a": 1.57, "W_e": -0.13},
                withheld="changes by a quarter for 1 % in the Schmidt number, less than sources differ by",
            ),
            REGENERATING: _regeneration_law(
                "Sh", 0.0139, {"Re_a": 0.75, "Sc_a": 4.81, "W_a": -0.53, "W_e": -0.68}
            ),
        },
        desiccants=("LiCl",),
        flow="counter",
        packing="cooled or heated plate",
        accuracy="within 8 %",
        ranges={
            "m_a": (0.02, 0.07),
            "m_s": (0.08, 0.15),
            "t_a": (28.0, 35.0),
            "w_a": (13.0, 23.0),
            "t_s": (24.0, 55.0),
            "X": (31.0, 38.0),
        },
    ),
    Entry(
        name="analogy",
        source="The analogy of heat and mass transfer",
        numbers="28",
        form=SHERWOOD,
        equations={"either way": Law("Sh", 1.0, {"Nu": 1.0, "Le_n": -1.0}, modes=BOTH_WAYS)},
        desiccants=(),
        flow="",
        packing="any",
        accuracy="that of the Nusselt number given",
        note="It needs `nusselt`. The review leaves the exponent open.",
    ),
)


_LIU_RANGES = {
    "m_a": (0.31, 0.47),
    "m_s": (0.3, 0.64),
    "t_a": (24.7, 33.9),
    "w_a": (10.0, 21.0),
    "t_s": (20.1, 29.5),
    "X": (42.6, 54.8),
}
_QUOTIENT = "eps_w = (1 - A)/(1 - B), with a pole"

# Eqs. 29-39, with the ranges of Table 7.
EFFECTIVENESS_ENTRIES = (
    Entry(
        name="chung",
        source="Chung (1994)",
        numbers="29",
        form=QUOTIENT,
        equations={
            "numerator": Law(
                "A", 0.205, {"G_ratio": -0.174, "aZ": -0.184, "depression": -1.68}, {"t_ratio": 0.985}
            ),
            "denominator": Law("B", 0.152, {"depression": -3.388}, {"t_ratio": -0.686}),
        },
        desiccants=("LiCl", "TEG"),
        flow="counter",
        packing="random",
        accuracy="mean error 7 %",
        ranges={"depression": (0.57, 1.0)},
        note=f"{_QUOTIENT} near a depression of 0.47 (LiCl at X = 26 %). The review states no range; the one "
        "here starts at the weakest solution that its Table 2 gives for Chung's runs (LiCl at X = 30 %).",
    ),
    Entry(
        name="martin_goswami",
        source="Martin and Goswami (2000)",
        numbers="30",
        form=SHORTFALL,
        equations={
            "moisture": Law(
                "1 - eps_w",
                48.3,
                {
                    "G_ratio": -1.57,
                    "G_ratio_sigma": 0.396,
                    "h_ratio": -0.751,
                    "aZ": -0.906,
                    "aZ_sigma": 0.0331,
                },
                modes=BOTH_WAYS,
            )
        },
        desiccants=("LiCl", "TEG"),
        flow="counter",
        packing="random",
        accuracy="within 15 %",
        ranges={
            "G_ratio": (3.5, 15.4),
            "aZ": (84.0, 262.0),
            "h_ratio": (0.4, 1.9),
            "sigma_ratio": (0.8, 3.2),
        },
        note="The review divides by the solution's enthalpy and gives it no datum; h_ratio is read as in "
        "Table 1 of Giampieri et al. (2022). LiBr needs `surface_tension`.",
    ),
    Entry(
        name="abdul_wahab",
        source="Abdul-Wahab, Zurigat and Abu-Arabi (2004)",
        numbers="31",
        form=LINEAR,
        equations={"moisture": Sum("eps_w", 0.601, {}, {"G_s": 0.257, "a": -0.00072, "t_a": -0.0107})},
        desiccants=("TEG",),
        flow="counter",
        packing="structured",
        accuracy="within 10 %",
        ranges={
            "G_a": (1.5, 2.613),
            "G_s": (0.13, 1.0),
            "a": (77.0, 200.0),
            "t_a": (25.0, 45.0),
            "t_s": (28.0, 45.0),
            "X": (93.0, 98.0),
        },
        note="The review lists the range of G_s as m_s; Table 2 of Giampieri et al. (2022) has it as a flux.",
    ),
    Entry(
        name="liu_flows",
        source="Liu, Qu and Jiang (2006)",
        numbers="32, 33",
        form=DIRECT,
        equations={
            "moisture": Law("eps_w", 1.0, {"c1": 1.0, "m_a": -0.2804, "m_s": 0.3657}),
            "enthalpy": Law(
                "eps_h", 1.0, {"c0": 1.0, "dh": 0.5641, "dw": -0.6487, "m_a": -0.4435, "m_s": 0.6201}
            ),
        },
        desiccants=("LiBr",),
        flow="cross",
        packing="structured",
        accuracy="mean errors 6.0 % and 6.3 %",
        ranges=_LIU_RANGES,
        note="The review gives neither constant. It needs `liu_c1`; without `liu_c0`, eps_h equals eps_w.",
    ),
    Entry(
        name="liu_ratios",
        source="Liu et al. (2006)",
        numbers="34",
        form=QUOTIENT,
        equations={
            "numerator": Law("A", 0.642, {"G_ratio": -0.1, "x": -0.537}, {"t_ratio": -0.2}),
            "denominator": Law("B", 0.496, {"x": -1.558}, {"t_ratio": -0.945}),
        },
        desiccants=("LiBr",),
        flow="cross",
        packing="structured",
        accuracy="83.2 % of the runs within 10 %",
        ranges=_LIU_RANGES,
        note=f"{_QUOTIENT} between x = 0.25 and 0.35, where LiCl works.",
    ),
    Entry(
        name="moon",
        source="Moon, Bansal and Jain (2009)",
        numbers="35",
        form=QUOTIENT,
        equations={
            "numerator": Law("A", 0.363, {"m_ratio": 0.038, "depression": -0.342}, {"t_ratio": 1.012}),
            "denominator": Law("B", 0.267, {"depression": -0.363}, {"t_ratio": 1.401}),
        },
        desiccants=("CaCl2",),
        flow="cross",
        packing="structured",
        accuracy="within 10 %",
        ranges={
            "G_a": (0.8, 2.1),
            "m_s": (0.008, 0.055),
            "t_a": (26.0, 40.0),
            "w_a": (16.0, 25.0),
            "t_s": (25.0, 38.0),
            "X": (33.0, 43.0),
        },
        note=f"{_QUOTIENT} near t_ratio = 0.8, inside its own range.",
    ),
    Entry(
        name="gao",
        source="Gao et al. (2012)",
        numbers="36, 37",
        form=DIRECT,
        equations={
            "moisture": Law("eps_w", 0.67, {"m_a": -0.352, "m_s": 0.403}),
            "enthalpy": Law(
                "eps_h",
                0.015,
                {"dh": 0.831, "dw": -0.537, "m_a": -0.483, "m_s": 0.712},
                withheld="gives under 0.1 with dw in g/kg and over 2 in kg/kg, where eps_w is 0.7",
            ),
        },
        desiccants=("LiCl",),
        flow="cross",
        packing="structured",
        accuracy="mean error 4.5 %",
        ranges={
            "m_a": (0.08, 0.14),
            "m_s": (0.1, 0.26),
            "t_a": (27.0, 38.0),
            "w_a": (9.3, 21.3),
            "t_s": (22.0, 50.0),
            "X": (32.0, 40.0),
        },
    ),
    Entry(
        name="wang",
        source="Wang et al. (2016)",
        numbers="38, 39",
        form=DIRECT,
        equations={
            "moisture": Law(
                "eps_w", 3.5823, {"m_s": 0.256, "t_s": -0.634, "w_a": 0.350, "m_a": -0.322, "t_a": -0.327}
            ),
            "enthalpy": Law(
                "eps_h", 0.5644, {"m_s": 0.324, "t_s": -0.540, "x": -0.504, "m_a": -0.375, "t_a": 0.274}
            ),
        },
        desiccants=("LiCl",),
        flow="counter",
        packing="structured",
        accuracy="mean errors 5.16 % and 5.00 %",
        ranges={
            "m_a": (0.034, 0.082),
            "m_s": (0.023, 0.12),
            "t_a": (25.0, 40.5),
            "w_a": (10.6, 25.1),
            "t_s": (16.4, 35.3),
            "X": (31.7, 40.1),
        },
    ),
)
