"""The command `ldfmu energyplus`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ldfmu
from ldfmu.cli.tables import case_with_options, declare_encoding
from ldfmu.core.status import MEANINGS


def declare_energyplus(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="IDF, IMF, epJSON or OSM; it is only read")
    parser.add_argument("--weather", metavar="FILE", help="an EPW file (default: the case's)")
    declare_encoding(parser)
    parser.add_argument(
        "--air-loop",
        metavar="NAME",
        action="append",
        help="may be repeated, or be all; without it, a model's only loop is taken, and several are listed",
    )
    parser.add_argument("--case", metavar="CASE.toml", help="default: sized for the loop, drying to 9 g/kg")
    parser.add_argument("--out", metavar="DIR", default="results-energyplus", help="default: %(default)s")
    parser.add_argument(
        "--route",
        choices=("api", "fmu"),
        default="api",
        help="step the unit through the API (default), or import an FMU, which stock EnergyPlus can run",
    )
    parser.add_argument(
        "--write-only", action="store_true", help="with --route fmu: write the folder, and stop"
    )
    parser.add_argument(
        "--replace",
        metavar="NAME",
        action="append",
        help="the model's desiccant wheel, dehumidifier or coil that overcools, for the unit to stand in for",
    )
    parser.add_argument(
        "--design-days",
        choices=("model", "weather"),
        default="model",
        help="size the model's equipment for its own design days (default), or for the weather's",
    )
    parser.add_argument(
        "--position",
        choices=("outdoor", "supply"),
        help="in the outdoor-air stream (default, if there is one), or on the supply branch before the coils",
    )
    parser.add_argument("--schedule", metavar="NAME", help="a schedule of the model; the unit is off at 0")
    parser.add_argument(
        "--humidistat",
        metavar="PERCENT|model",
        help="dry only as far as holds the zones below this relative humidity, or the model's own",
    )
    parser.add_argument(
        "--hot-water-loop", metavar="NAME", help="a plant loop of the model that heats the unit"
    )
    parser.add_argument(
        "--cooling-water-loop", metavar="NAME", help="a plant or condenser loop that cools it"
    )
    parser.add_argument(
        "--energyplus", metavar="DIR", help="your own installation (default: the best that is found)"
    )


def energyplus(arguments: Namespace) -> int:
    """Put units into an EnergyPlus model, and say whether the building should get them."""
    from ldfmu.energyplus_host.routes import HOW_TO_RUN

    summary = ldfmu.energyplus(
        arguments.model,
        arguments.weather,
        arguments.air_loop,
        case_with_options(arguments, "weather"),
        arguments.out,
        route=arguments.route,
        position=arguments.position,
        schedule=arguments.schedule,
        humidistat=arguments.humidistat,
        hot_water_loop=arguments.hot_water_loop,
        cooling_water_loop=arguments.cooling_water_loop,
        installation=arguments.energyplus,
        replace=arguments.replace,
        design_days=arguments.design_days,
        write_only=arguments.write_only,
    )
    for unit in summary["units"]:
        print(f"{unit['air_loop']}: a unit for {unit['design_air_flow_kg_s']:.3g} kg/s, {unit['place']}")
    if summary["route"] == "fmu":
        print(f"The files are in {arguments.out}.")
        print(Path(arguments.out, HOW_TO_RUN).read_text(encoding="utf-8"))
    if arguments.write_only:
        return 0
    print(_digest(summary))
    print(f"Results are in {arguments.out}; open {Path(arguments.out, 'report.html')}")
    return 1 if summary["failed_steps"] else 0


def _digest(summary: Mapping[str, Any]) -> str:
    from ldfmu.energyplus_host.verdict import limit_words, verdict_of
    from ldfmu.units.shown import rounded

    building = [
        ("Occupied above the limit", "occupied_hours_above_limit", "h"),
        ("Electricity", "electricity_kWh", "kWh"),
        ("Fuel and district energy", "fuel_kWh", "kWh"),
        ("Cooling coils", "cooling_capacity_kW", "kW"),
        ("CO2", "co2_kg", "kg"),
        ("Running cost", "running_cost", summary["currency"]),
    ]
    unit = [
        ("Water removed", "water_removed_kg", "kg"),
        ("Regeneration heat", "regeneration_heat_kWh", "kWh"),
        ("Heat to cooling water", "cooling_kWh", "kWh"),
        ("Fans and pumps" if summary["regeneration_heat_kWh"] else "Electricity", "electricity_kWh", "kWh"),
        ("Set point unmet", "unmet_hours", "h"),
    ]
    heading = f"The building in {summary['hours']:,g} hours"
    lines = [f"{heading:<30}{'as it is':>12}{'baseline':>12}{'desiccant':>12}"]
    for label, key, symbol in building:
        figures = "".join(f"{run[key]:>12,.0f}" for run in summary["compared"].values())
        lines.append(f"  {label:<28}{figures} {symbol}")
    lines.append(
        f"The baseline is {summary['yardstick']}. Humid hours are those above {limit_words(summary)}."
    )
    lines.append("In that, the desiccant's own")
    lines += [f"  {label:<52}{summary[key]:>12,.0f} {symbol}" for label, key, symbol in unit]
    lines += [
        f"Note: in {rounded(hours)} h, {MEANINGS[int(bit)]}."
        for bit, hours in summary["status_hours"].items()
    ]
    lines += [f"Failed check: {check}" for check in summary["failed_checks"]]
    verdict = verdict_of(summary)
    return "\n".join([*lines, verdict.headline, *(f"  {reason}" for reason in verdict.reasons)])
