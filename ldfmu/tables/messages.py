"""What a reader tells the user: which column it took for what, or one refusal with every flag it needs."""

import contextlib
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from ldfmu.errors import InputError

_log = logging.getLogger("ldfmu")  # that of progress.py, which loads numba and would slow down --help
Read = TypeVar("Read")
_MAX_ROUNDS, _MAX_RETRIES = 30, 4
_MAX_CHOICES = 12  # that a message lists for one flag


class Flag(NamedTuple):
    """An option that settles a question, with the values among which the user chooses."""

    option: str  # as in the command, without its dashes
    values: tuple[str, ...]  # none if nothing in the file suggests one
    name: str = ""  # of the column, with its unit
    other_units: tuple[str, ...] = ()  # that the column's values would fit too
    placeholder: str = "HEADING"  # shown unless there is exactly one value
    stand_in: str | None = None  # for a value that only the user knows, to read on with

    @property
    def shown_value(self) -> str:
        return self.values[0] if len(self.values) == 1 else self.placeholder


class Question(NamedTuple):
    """A cause for refusing a file, and the flags of which any one settles it."""

    topic: str  # the column or the option
    cause: str  # with the file and the place; it ends in a comma if it leads on to the flags
    flags: tuple[Flag, ...]

    @property
    def is_choice(self) -> bool:
        return len(self.flags) != 1 or len(self.flags[0].values) != 1


Spelling = Callable[[Flag], str]


def leaving_out(name: str) -> Flag:
    """Return the flag with which no column is taken for `name`."""
    return Flag("column", ("",), name)


def merged(flags: Iterable[Flag]) -> tuple[Flag, ...]:
    """Return one flag for each name and unit, with the values of all that have it."""
    by_name: dict[str, Flag] = {}
    for flag in flags:
        if earlier := by_name.get(flag.name):
            others = tuple(dict.fromkeys(earlier.other_units + flag.other_units))
            flag = flag._replace(values=earlier.values + flag.values, other_units=others)
        by_name[flag.name] = flag
    return tuple(by_name.values())


def as_flag(flag: Flag) -> str:
    """Return the flag as it is typed in a command."""
    value = f"{flag.name}={flag.shown_value}" if flag.option == "column" else flag.shown_value
    return f"--{flag.option} {value}" if re.fullmatch(r"[-\w./]+", value) else f'--{flag.option} "{value}"'


class Doubt(InputError):
    """A refusal that flags can settle. `with_all_flags` turns it into a plain InputError."""

    def __init__(self, *questions: Question, remark: str = "") -> None:
        super().__init__(_message(questions, as_flag, remark))
        self.questions, self.remark = questions, remark


def asking(topic: str, cause: str, *flags: Flag) -> Doubt:
    """Return the refusal that asks one question, which any of the flags settles."""
    return Doubt(Question(topic, cause, flags))


def first_few(items: Sequence[object], count: int) -> str:
    """Return the first `count` items as a list for a message, which says how many more there are."""
    listed = ", ".join(map(str, items[:count]))
    return f"{listed} and {len(items) - count} more" if len(items) > count else listed


def with_all_flags(read: Callable[[Sequence[Flag]], Read], spell: Spelling = as_flag) -> Read:
    """Return `read([])`, or raise one InputError with every flag that the file needs.

    After a Doubt, `read` is called again with the suggested flags, each with one value, to find what it
    would refuse next. Those trials are never returned, and `read` must print nothing.
    """
    asked: list[Question] = []
    tried: list[Flag] = []
    remark, retries = "", 0
    for _ in range(_MAX_ROUNDS):
        try:
            result = read(tried)
        except Doubt as doubt:
            # What follows from a choice that we made for the user may not hold for theirs.
            chosen = {question.topic for question in asked if question.is_choice}
            new = [question for question in doubt.questions if question.topic not in chosen]
            asked = [old for old in asked if all(old.topic != question.topic for question in new)] + new
            count, remark = len(tried), remark or doubt.remark
            for question in doubt.questions:
                tried += _trial(question, tried)
            if len(tried) < count + len(doubt.questions):
                break
        except InputError:
            if not asked:
                raise
            # Our own choice may be at fault, and hide what else the file needs.
            others = [flag for question in asked if question.is_choice for flag in _trial(question, tried)]
            if not others or (retries := retries + 1) > _MAX_RETRIES:
                break
            tried.append(others[-1])
        else:
            if not asked:
                return result
            break
    raise InputError(_message(asked, spell, remark))


def _trial(question: Question, tried: Sequence[Flag]) -> list[Flag]:
    """Return the first answer not tried yet, if any. A column that no trial has taken is preferred."""
    answers = [
        flag._replace(values=(value,))
        for flag in question.flags
        for value in (flag.values if flag.stand_in is None else (flag.stand_in,))
    ]
    taken = {flag.values for flag in tried if flag.option == "column" and question.is_choice}
    return sorted((flag for flag in answers if flag not in tried), key=lambda flag: flag.values in taken)[:1]


def _message(questions: Sequence[Question], spell: Spelling, remark: str) -> str:
    lines = [
        question.cause
        + ";" * (not question.cause.endswith(","))
        + " give "
        + ", or ".join(_offer(flag, spell) for flag in question.flags)
        for question in questions
    ]
    if remark:
        lines.append(remark[0].upper() + remark[1:])
    if len(questions) == 1:
        return ". ".join(lines)
    if spell is as_flag and not any(question.is_choice for question in questions):
        lines.append("If each is right, add: " + " ".join(spell(question.flags[0]) for question in questions))
    return "\n  ".join([f"{len(questions)} things are needed to read this table:", *lines])


def _offer(flag: Flag, spell: Spelling) -> str:
    text = spell(flag)
    if len(flag.values) > 1:
        listed = " or ".join(map(repr, flag.values[:_MAX_CHOICES]))
        text += f" with {listed}" + " or another" * (len(flag.values) > _MAX_CHOICES)
    if flag.other_units:
        text += f" (the values would also fit {', '.join(flag.other_units)})"
    return text


def announce_columns(report: str) -> None:
    """Log which column was taken for what. It is a warning if a semicolon adds what was left unused."""
    _log.log(logging.WARNING if "; " in report else logging.INFO, "%s", report, extra={"columns": True})


@contextlib.contextmanager
def columns_printed() -> Iterator[None]:
    """Print the reports of columns meanwhile, since they are part of a command's output and no complaint."""

    def print_report(record: logging.LogRecord) -> bool:
        if hasattr(record, "columns"):
            print(record.getMessage())
        return not hasattr(record, "columns")

    level = _log.level
    _log.setLevel(logging.INFO)
    _log.addFilter(print_report)
    try:
        yield
    finally:
        _log.removeFilter(print_report)
        _log.setLevel(level)
