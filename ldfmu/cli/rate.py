"""Rate a contactor at a table of operating points, with one model or several."""

from argparse import ArgumentParser, Namespace

import ldfmu
from ldfmu.cli.tables import as_mapping, case_with_options, declare_table, name_and_value
from ldfmu.io.printing import text_table
from ldfmu.tables.messages import columns_printed

_COUNTS = {"model": ("Model", ""), "outside_range": ("Outside range", "d"), "gave_way": ("Fell back", "d")}
_DEVIATIONS = {
    "moisture_mard_percent": ("Moisture MARD, %", ".1f"),
    "enthalpy_mard_percent": ("Enthalpy MARD, %", ".1f"),
    "air_out_T_error_K": ("Air, K", ".2f"),
    "sol_out_T_error_K": ("Solution, K", ".2f"),
}


def declare_rig(parser: ArgumentParser) -> None:
    """The options that `fit` shares."""
    parser.add_argument("--case", metavar="CASE.toml", help="gives the desiccant and the two contactors")
    for option, metavar, purpose in (
        ("--set", "NAME=VALUE", "a parameter of both contactors, as in height=1.75 or desiccant=LiBr"),
        ("--where", "COLUMN=TEXT", "use only the rows that hold this text"),
    ):
        parser.add_argument(
            option,
            type=name_and_value,
            action="append",
            default=[],
            metavar=metavar,
            help=f"{purpose}; may be repeated",
        )
    declare_table(parser, "sol_in_T (C)=TT-104")
    parser.add_argument("--out", metavar="DIR", default="results", help="default: %(default)s")


def declare(parser: ArgumentParser) -> None:
    parser.add_argument(
        "points", metavar="POINTS.csv", help="inlet states and any measured outlets; CSV or .xlsx"
    )
    parser.add_argument(
        "--model",
        "--models",
        action="append",
        default=[],
        metavar="NAME,...",
        help="names from `ldfmu models`, or all for every correlation (default: the case's own)",
    )
    declare_rig(parser)


@columns_printed()
def execute(arguments: Namespace) -> None:
    rated = ldfmu.rate(
        arguments.points,
        [name for names in arguments.model for name in names.split(",")],
        case_with_options(arguments, "rig"),
        arguments.out,
        parameters=as_mapping("--set", arguments.set),
        where=as_mapping("--where", arguments.where),
    )
    for mode, rig in rated.rigs.items():
        rows = [row for row in rated.deviations if row["mode"] == mode]
        measured = {
            key: column for key, column in _DEVIATIONS.items() if any(row[key] is not None for row in rows)
        }
        print(f"{rig}\n\n{text_table(rows, _COUNTS | measured)}\n")
    print(f"Wrote {', '.join(map(str, rated.files))}")
