"""The command `ldfmu run`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ldfmu
from ldfmu.cli.tables import case_with_options, declare_profiles, declare_weather
from ldfmu.tables.messages import columns_printed


def declare_run(parser: ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE.toml", help="default: 1 kg/s dried to 9 g/kg")
    parser.add_argument(
        "--weather", metavar="FILE", help="EPW, CSV, .xlsx, .mos or zip (default: built-in Miami)"
    )
    parser.add_argument("--out", metavar="DIR", default="results", help="default: %(default)s")
    parser.add_argument(
        "--via",
        choices=("fmu", "components", "direct"),
        default="fmu",
        help="step the machine's FMU (default), its component FMUs, or the model with no FMU",
    )
    parser.add_argument("--step", type=float, metavar="SECONDS", help="default: the weather's interval")
    parser.add_argument("--units", type=str.upper, choices=("SI", "IP"), help="of the report (default: SI)")
    declare_profiles(parser)
    declare_weather(parser)


@columns_printed()
def run(arguments: Namespace) -> int:
    """Size the machine, run it through a year of weather, and write a report."""
    from ldfmu.variables.ports import HOT_WATER

    result = ldfmu.run(
        case_with_options(arguments, "weather"),
        arguments.weather,
        arguments.out,
        via=arguments.via,
        step=arguments.step,
        units=arguments.units,
    )
    print(_digest(result.summary, draws_heat=HOT_WATER in result.case.system.ports))
    print(f"Results are in {arguments.out}; open {Path(arguments.out, 'report.html')}")
    return 1 if result.summary["failed_steps"] else 0


def _digest(summary: Mapping[str, Any], *, draws_heat: bool) -> str:
    from ldfmu.economics.verdict import verdict_of
    from ldfmu.study.cautions import notes_of
    from ldfmu.units.shown import Units

    units = Units(summary["assumptions"]["report_units"])

    def total(kind: str, value: float) -> tuple[str, str]:
        """Return a total as a number and its unit. Electricity is in kWh in either system."""
        if units.system == "SI" or kind == "electricity":
            return f"{value:,.0f}", "kg" if kind == "mass" else "kWh"
        return f"{units.value(kind, value):,.0f}", units.symbol(kind)

    def removal(value: float | None, remark: str = "") -> tuple[str, str]:
        return f"{units.value('removal', value or 0.0):.2f}", units.symbol("removal") + remark

    cop, guard = summary["thermal_cop"], summary["guard_kWh"]
    wheel = summary["wheel_water_kg"]
    with_wheel = ", counting the wheel's water" if wheel else ""
    balance = max(summary[f"{name}_balance_error"] for name in ("water", "salt", "energy"))
    heat_driven = [
        ("Regeneration heat", *total("fuel", summary["regeneration_heat_kWh"])),
        ("Heat to cooling water", *total("cooling_energy", summary["cooling_kWh"])),
        ("Fans and pumps", *total("electricity", summary["electricity_kWh"] - guard)),
        *([("Sump heaters", *total("electricity", guard))] if guard >= 0.5 else []),
        ("Thermal COP", "none" if cop is None else f"{cop:.2f}", ""),
    ]
    electric = [
        ("Electricity", *total("electricity", summary["total_electricity_kWh"])),
        ("Of that, compressors", *total("electricity", summary["compressor_kWh"])),
        ("Moisture removal", *removal(summary["moisture_removal_efficiency_kg_kWh"], with_wheel)),
    ]
    if summary["yardstick_fit_for_duty"]:
        theirs = summary["yardstick_moisture_removal_efficiency_kg_kWh"]
        electric.append(("The first baseline's", *removal(theirs)))
    rows = [
        ("Water removed", *total("mass", summary["water_removed_kg"])),
        *([("By the recovery wheel", *total("mass", wheel))] if wheel else []),
        ("Latent heat removed", *total("cooling_energy", summary["latent_kWh"])),
        *(heat_driven if draws_heat else electric),
        ("Set point unmet", f"{summary['unmet_hours']:,g}", "h"),
        ("Largest balance error", f"{balance:.0e}", ""),
    ]
    if rating := summary["rating"]:
        missed = "" if all(point["met"] for point in rating["points"]) else ", with a set point missed"
        rows.append(("At the rating points", *removal(rating["moisture_removal_efficiency_kg_kWh"], missed)))
    lines = [f"{summary['place']}: {summary['hours']:,g} hours"]
    lines += [f"  {label:<24}{value:>12} {unit}".rstrip() for label, value, unit in rows]
    lines += [f"Note: {note}" for note in notes_of(summary)]
    verdict = verdict_of(summary, units)
    return "\n".join([*lines, verdict.headline, *(f"  {reason}" for reason in verdict.reasons)])
