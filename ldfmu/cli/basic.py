"""The commands `init`, `models` and `build`, which print little more than their function returns."""

from argparse import ArgumentParser, Namespace

import ldfmu
from ldfmu.progress import log


def declare_init(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", metavar="CASE.toml", default="case.toml", help="default: %(default)s"
    )
    parser.add_argument("--system", metavar="NAME", help="the machine, as the key `system` names it")
    parser.add_argument("--units", type=str.upper, choices=("SI", "IP"), default="SI", help="default: SI")
    parser.add_argument("--all", action="store_true", help="list every key with its default")


def init(arguments: Namespace) -> None:
    """Write a short case file to start from."""
    path = ldfmu.init(arguments.path, system=arguments.system, units=arguments.units, all_keys=arguments.all)
    print(f"Wrote {path}. Edit it, then give it to `ldfmu run` or `ldfmu build`.")


def declare_models(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument("name", nargs="?", metavar="NAME", help="show this one's equations, units and range")
    which.add_argument("--all", action="store_true", help="show them for every one, as Markdown")


def models(arguments: Namespace) -> None:
    """List the contactor models and the published correlations."""
    print(ldfmu.models(arguments.name, in_full=arguments.all))
    if not (arguments.name or arguments.all):
        print("`ldfmu models NAME` shows equations, units and ranges.")


def declare_build(parser: ArgumentParser) -> None:
    parser.add_argument("case", nargs="?", metavar="CASE.toml", help="its values become the start values")
    parser.add_argument("--out", metavar="DIR", default="fmus", help="default: %(default)s")
    parser.add_argument(
        "--standalone", action="store_true", help="compile units that need no Python on the host"
    )
    parser.add_argument(
        "--platform",
        action="append",
        choices=("linux64", "win64", "darwin64", "all"),
        help="of the standalone units; may be repeated (default: this machine's)",
    )
    parser.add_argument(
        "--ssp", action="store_true", help="add an SSP package of the components, wired together"
    )
    parser.add_argument(
        "--modelica",
        action="store_true",
        help="add the Modelica package LiquidDesiccant, and FMUs for OpenModelica's importer",
    )
    parser.add_argument(
        "--package", metavar="NAME", help="another name for that package, so that one model can hold two"
    )


def build(arguments: Namespace) -> None:
    """Write the FMUs, and the Modelica package."""
    options = {
        name: getattr(arguments, name) for name in ("standalone", "platform", "ssp", "modelica", "package")
    }
    if arguments.case is None:
        log.warning("With no case, the units are sized for the default duty in Miami. See `ldfmu init`.")
    for path in ldfmu.build(arguments.case, arguments.out, **options):
        if "Resources" not in path.relative_to(arguments.out).parts:  # dozens of libraries
            print(path)
