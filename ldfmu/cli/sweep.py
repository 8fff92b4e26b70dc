"""Run many variants of a case through many weather files, into one table."""

from argparse import ArgumentParser, Namespace

import ldfmu
from ldfmu.cli.tables import case_with_options, declare_weather
from ldfmu.cli.variants import declare_workers, varied
from ldfmu.tables.messages import columns_printed


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE.toml", help="what the variants have in common")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help='a key of the case, as in desiccant=LiCl,LiBr or "hot_water_T=60:90:10 degC"; repeat for more',
    )
    parser.add_argument(
        "--weather", action="extend", nargs="+", metavar="FILE", help="default: the case's own weather"
    )
    parser.add_argument(
        "--out", metavar="DIR", default="sweep", help="cases saved here are not run again (default: sweep)"
    )
    declare_workers(parser)
    declare_weather(parser)


@columns_printed()
def execute(arguments: Namespace) -> int:
    vary = varied(arguments.vary, "KEY=VALUES, as in desiccant=LiCl,LiBr")
    table = ldfmu.sweep(
        case_with_options(arguments, "weather"),
        vary,
        arguments.weather,
        arguments.out,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )
    failed = sum(map(bool, table["error"]))
    print(f"Cases: {len(table['case']):,}; failed: {failed:,}; on the front: {sum(table['on_front']):,}")
    print(f"sweep.csv and front.html are in {arguments.out}")
    return 1 if failed else 0
