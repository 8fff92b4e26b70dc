"""Find the design of least cost, energy or CO2 that meets the set point."""

from argparse import ArgumentParser, Namespace

import ldfmu
from ldfmu.cli.tables import case_with_options, declare_weather
from ldfmu.cli.variants import declare_workers, varied
from ldfmu.tables.messages import columns_printed


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE.toml", help="default: 1 kg/s dried to 9 g/kg")
    parser.add_argument("--weather", metavar="FILE", help="default: the case's own weather")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=LOW:HIGH",
        help='as in "hot_water_T=60:90 degC"; repeat for more (default: the main sizes that are left open)',
    )
    parser.add_argument(
        "--minimise",
        "--minimize",
        type=str.lower,
        choices=("cost", "energy", "co2"),
        default="cost",
        help="default: the annual cost",
    )
    parser.add_argument(
        "--unmet",
        type=float,
        metavar="HOURS",
        help="in which the set point may be missed (default: as in the case as it is, but at most 2 %%)",
    )
    parser.add_argument(
        "--beyond-ranges", action="store_true", help="allow designs outside the correlations' ranges"
    )
    parser.add_argument("--runs", type=int, default=500, metavar="N", help="most years to run (default: 500)")
    parser.add_argument(
        "--out",
        metavar="DIR",
        default="optimum",
        help="years saved here are not run again (default: optimum)",
    )
    declare_workers(parser)
    declare_weather(parser)


@columns_printed()
def execute(arguments: Namespace) -> int:
    from ldfmu.economics.verdict import verdict_of
    from ldfmu.optimiser.findings import lines_of
    from ldfmu.study.cautions import notes_of
    from ldfmu.units.shown import Units

    result = ldfmu.optimise(
        case_with_options(arguments, "weather"),
        varied(arguments.vary, 'KEY=LOW:HIGH, as in "hot_water_T=60:90 degC"'),
        arguments.weather,
        arguments.out,
        minimise=arguments.minimise,
        unmet=arguments.unmet,
        beyond_ranges=arguments.beyond_ranges,
        runs=arguments.runs,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )
    print(*lines_of(result.summary["optimum"], result.case), sep="\n")
    for note in notes_of(result.summary):
        print(f"Note: {note}")
    verdict = verdict_of(result.summary, Units(result.case.chosen("report_units")))
    print(verdict.headline, *verdict.reasons, sep="\n  ")
    print(f"best_case.toml, summary.json, report.html and designs.csv are in {arguments.out}")
    return 0
