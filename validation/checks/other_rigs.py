"""Every measured rig in the reference data, by the default model with nothing fitted."""

import math
from typing import NamedTuple

import numpy as np
from chen import FILE_NAME, RIG
from evidence import deviation_from_measurement
from scipy.optimize import minimize_scalar

import ldfmu
from ldfmu.io.printing import text_table


class Rig(NamedTuple):
    name: str
    file: str
    parameters: dict
    where: dict | None = None


def _cross_flow(packing, depth):
    """The face is that of the laboratory's own scripts."""
    sizes = {"flow": "cross", "height": 0.5, "width": 0.65, "length": depth}
    return Rig(
        f"Cross-flow, LiCl, `{packing}`", "crossflow2016_licl.csv", sizes, {"packing": packing, "flag": ""}
    )


_SIDE = 0.25 * math.sqrt(math.pi)  # m, of a square as large as the round column
_ZHAW = {
    "desiccant": "MgCl2",
    "length": _SIDE,
    "width": _SIDE,
    "height": 1.5,
    "specific_area": 350,
    "void_fraction": 0.91,
}
ZHAW = Rig("ZHAW, MgCl2", "mgcl2_zhaw_dehumidifier.csv", _ZHAW)
DEPTHS = {"A_label_0.15": 0.6, "A_label_0.3": 0.6, "A_label_cross": 0.6, "B_400": 0.4}
RIGS = (Rig("Chen et al., LiCl", FILE_NAME, RIG), ZHAW, *(_cross_flow(*each) for each in DEPTHS.items()))


def _errors(data, rig, **changes):
    """By mode, predicted over measured moisture transfer, less 1."""
    table = ldfmu.rate(data / rig.file, parameters=rig.parameters | changes, where=rig.where).table
    errors = table["delta_w"] / (table["air_in_w"] - table["measured_air_out_w"]) - 1.0
    return {str(mode): errors[table["mode"] == mode] for mode in dict.fromkeys(table["mode"])}


def _best_factor(data, rig, mode):
    def mard(log_factor):
        return np.abs(_errors(data, rig, transfer_factor=math.exp(log_factor))[mode]).mean()

    return math.exp(minimize_scalar(mard, bounds=(-1.5, 2.0), options={"xatol": 0.01}).x)


def _at_half_the_depth(data, rig, mode):
    """The MARD [%], where the depth is uncertain."""
    return rig.where and 100.0 * np.abs(_errors(data, rig, length=rig.parameters["length"] / 2)[mode]).mean()


def rig_table(data):
    rows = [
        {
            "rig": rig.name,
            "mode": mode,
            "runs": len(errors),
            "mard": 100.0 * np.abs(errors).mean(),
            "bias": 100.0 * errors.mean(),
            "halved": _at_half_the_depth(data, rig, mode),
            "factor": _best_factor(data, rig, mode),
        }
        for rig in RIGS
        for mode, errors in _errors(data, rig).items()
    ]
    columns = {"rig": ("Rig", ""), "mode": ("Mode", ""), "runs": ("Runs", "d"), "mard": ("MARD, %", ".1f")}
    columns |= {"bias": ("Mean error, %", "+.1f"), "factor": ("Best factor", ".1f")}
    return text_table(rows, columns | {"halved": ("MARD at half the depth, %", ".1f")})


def against_measurement(data):
    """Magnesium chloride. The cross-flow rig's depth is too uncertain for a limit."""
    measured = np.genfromtxt(data / "mgcl2_vapour_pressure.csv", delimiter=",", names=True)
    ours = ldfmu.solution_properties("MgCl2", T=measured["T_K"], x=measured["x_salt"])["vapour_pressure"]
    of_pressure = ours / (1e3 * measured["p_measured_kPa"]) - 1.0
    return [
        deviation_from_measurement(what, 100.0 * np.abs(errors).mean())
        for what, errors in (
            ("20 runs, moisture", _errors(data, ZHAW)["dehumidification"]),
            ("40 vapour pressures", of_pressure),
        )
    ]


def sensitivity_table():
    """The default Miami case, sized anew for each factor on both contactors' transfer coefficient."""
    rows = []
    for factor in (0.5, 1.0, 2.0, 7.4):
        case = {f"{side}_transfer_factor": factor for side in ("dehumidifier", "regenerator")}
        summary = ldfmu.run(case | {"transfer_uncertainty": 1}, via="direct").summary
        row = {"factor": factor, "volume": summary["ranges"]["contactor_volume_m3"][0]}
        rows.append(
            row | {key: summary[key] / 1e3 for key in ("regeneration_heat_kWh", "total_electricity_kWh")}
        )
        rows[-1]["unmet"] = summary["unmet_hours"]
    columns = {"factor": ("Factor", ".1f"), "volume": ("Contactors, m3", ".2f")}
    columns |= {
        "regeneration_heat_kWh": ("Heat, MWh", ".1f"),
        "total_electricity_kWh": ("Electricity, MWh", ".1f"),
    }
    return text_table(rows, columns | {"unmet": ("Unmet, h", ".0f")})
