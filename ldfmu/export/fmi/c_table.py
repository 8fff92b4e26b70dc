"""table.h: a unit's variables and messages for its C file. See c/unit.h for the types."""

import re
from collections.abc import Iterable

from ldfmu.core.status import MEANINGS
from ldfmu.export.fmi import description
from ldfmu.machine import step_limit
from ldfmu.variables import messages, protocol
from ldfmu.variables.table import Variable
from ldfmu.variables.tunable import is_tunable
from ldfmu.variables.unit import Unit

UNSTAMPED = b"{ldfmu: the GUID and start values go here}"
GUID_BYTES = 48
_PROTOCOL = (
    "INITIALISE",
    "EVALUATE",
    "STEP",
    "MOST_VARIABLES",
    "OUT_OF_BOUNDS",
    "SUPERSATURATED",
    "NO_SOLUTION",
    "TOO_LONG_IF_LATE",
)


def c_table(unit: Unit) -> str:
    """Return table.h. The unit's name and start values are left out, to change without a compiler."""
    states = unit.derivatives
    status = unit.by_name.get("status")
    limits = {name: unit.by_name.get(name) for name in step_limit.PARAMETERS}
    constants = {
        **{f"{name.upper()}_INDEX": limit.reference if limit else 0 for name, limit in limits.items()},
        "SIZE": unit.size,
        "STATUS_INDEX": status.reference if status else 0,
        "STATES": len(states),
        "STATUS_BITS": max(MEANINGS).bit_length(),
        "GUID_BYTES": GUID_BYTES,
        "TIME_TOLERANCE": description.TIME_TOLERANCE,
        "RELATIVE_TIME_TOLERANCE": description.RELATIVE_TIME_TOLERANCE,
        "STOP_TIME_TOLERANCE": description.STOP_TIME_TOLERANCE,
        **{name: getattr(protocol, name) for name in _PROTOCOL},
    }
    variables = (f"[{variable.reference}] = {_row(unit, variable)}" for variable in unit.variables)
    reasons = (f"[{reason}] = {_literal(text)}" for reason, text in protocol.REASONS.items())
    meanings = (f"[{bit.bit_length() - 1}] = {_literal(text)}" for bit, text in MEANINGS.items())
    return "\n".join(
        (
            *(f"#define {name} {value}" for name, value in constants.items()),
            f"#define UNSTAMPED {_literal(UNSTAMPED.decode())}",
            _array("Variable VARIABLES[SIZE]", variables),
            _array("char *const REASONS[]", reasons),
            _array("char *const MEANINGS[STATUS_BITS]", meanings),
            # C has no empty arrays.
            _array("int STATE_INDICES[]", [*(str(state.reference) for state in states), "0"]),
            _array("int RATE_INDICES[]", [*(str(rate.reference) for rate in states.values()), "0"]),
            _array("double NOMINALS[]", [*(repr(description.nominal(state)) for state in states), "0"]),
        )
    )


def _row(unit: Unit, variable: Variable) -> str:
    inputs = description.direct_inputs(unit, variable)
    above, up_to, question = messages.unit_hint(variable)
    fields = (
        _literal(variable.name),
        variable.causality.upper(),
        str(int(variable.integer)),
        str(int(is_tunable(variable))),
        _literal(messages.allowed(variable)),
        repr(float(variable.minimum)),
        repr(float(variable.maximum)),
        repr(float(above)),
        repr(float(up_to)),
        _literal(question),
        repr(description.undershoot(variable)),
        "NULL" if inputs is None else f"(const int[]){{{str([*unit.references(inputs), 0])[1:-1]}}}",
    )
    return f"{{{', '.join(fields)}}}"


def _array(declaration: str, items: Iterable[str]) -> str:
    return f"static const {declaration} = {{\n" + "".join(f"    {item},\n" for item in items) + "};\n"


def _literal(text: str) -> str:
    escaped = re.sub(rb'[^ -~]|["\\?]', lambda byte: b"\\%03o" % byte[0][0], text.encode())
    return f'"{escaped.decode()}"'
