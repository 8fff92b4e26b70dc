"""The errors that ldfmu raises on purpose."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file or variable, the place and the cause."""


class SimulationError(RuntimeError):
    """A run on valid input could not be finished."""


class NoSolution(SimulationError):
    """One step failed on valid input, and left the state as it was."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_folded, 1)
    return f"; did you mean {by_folded[close[0]]!r}?" if close else ""


def folded_name(name: object) -> str:
    """Return a name as a registry spells it: in lower case, with underscores for hyphens and spaces."""
    return str(name).strip().casefold().replace("-", "_").replace(" ", "_")
