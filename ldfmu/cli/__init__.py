"""The `ldfmu` command. Each subcommand is a function, whose docstring is its help, and its options."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Sequence

from ldfmu import __version__
from ldfmu.cli import basic, energyplus, rig, run, variants
from ldfmu.errors import InputError, SimulationError

_COMMANDS = (
    (run.run, run.declare_run),
    (basic.init, basic.declare_init),
    (basic.build, basic.declare_build),
    (energyplus.energyplus, energyplus.declare_energyplus),
    (variants.sweep, variants.declare_sweep),
    (variants.optimise, variants.declare_optimise),
    (basic.models, basic.declare_models),
    (rig.rate, rig.declare_rate),
    (rig.fit, rig.declare_fit),
)
_ALIASES = {"optimise": ["optimize"]}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ldfmu", description="Liquid-desiccant air conditioning for building energy models."
    )
    parser.add_argument("--version", action="version", version=f"ldfmu {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for execute, declare in _COMMANDS:
        name, purpose = execute.__name__, execute.__doc__
        command = commands.add_parser(name, aliases=_ALIASES.get(name, []), help=purpose, description=purpose)
        declare(command)
        command.set_defaults(execute=execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return 0, or 2 for bad input, 1 for work that failed and 130 for Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a place's name may not fit a Windows code page
            stream.reconfigure(errors="backslashreplace")
    # numba makes millions of lasting objects as it loads and compiles, which the collector would search.
    gc.set_threshold(4_000_000)
    atexit.register(gc.freeze)
    arguments = _parser().parse_args(argv)
    try:
        return arguments.execute(arguments) or 0
    except (InputError, SimulationError, OSError) as error:
        print(f"ldfmu: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("ldfmu: stopped", file=sys.stderr)
        return 130
