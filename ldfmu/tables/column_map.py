"""Which of a file's columns is taken for what: as the user maps them, or else by their headings."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ldfmu.errors import InputError, suggestion
from ldfmu.tables.advice import Adviser, leaving_out, merged, same_unit
from ldfmu.tables.doubts import Doubt, Question
from ldfmu.tables.header import Header, Heading, find_header
from ldfmu.tables.headings import Meaning, Vocabulary, split_remark
from ldfmu.tables.sources import ColumnMap
from ldfmu.units.spellings import squash, unit_among

_MAPPED, _FULL, _VAGUE, _BLANK = range(4)  # in order of preference


class Match(NamedTuple):
    """The column of the file that has been matched to a wanted one."""

    number: int  # from 0
    heading: str
    unit: str
    mapped: bool = False  # by the user


@dataclass
class Matcher:
    """Matches the headings of one file."""

    vocabulary: Vocabulary
    mapped: ColumnMap = ()
    own_names: Mapping[str, str] = field(default_factory=dict)  # of a layout: {heading: "name (unit)" or ""}
    noise: str = ""  # a pattern for what a layout adds to its headings

    def __post_init__(self) -> None:
        self._own_names = {squash(heading): name for heading, name in self.own_names.items()}
        self._mapped_headings = {squash(heading) for _, heading in self.mapped} - {""}

    def find_header(self, text: str) -> Header | None:
        return find_header(text, self.weigh)

    def count_known(self, text: str) -> float:
        header = self.find_header(text)
        return header.known if header else 0.0

    def weigh(self, heading: Heading) -> float:
        """How well a heading marks the header. Labels count for little, as a title may have them too."""
        if self._mapped_headings and self._mapped_headings & _spellings(heading):
            return 1.0
        meanings = self._meanings(heading) or self._meanings(heading._replace(unit=""))
        return 0.0 if not meanings else 1.0 if self.vocabulary.columns[meanings[0].name].units else 0.125

    def _meanings(self, heading: Heading) -> list[Meaning]:
        meanings = self._meanings_as_written(heading)
        if meanings or not heading.unit:
            return meanings
        # The row of units may repeat a heading's own unit, or have a remark below a label.
        return [
            meaning
            for meaning in self._meanings_as_written(heading._replace(unit=""))
            if not self.vocabulary.columns[meaning.name].units or unit_among(heading.unit, (meaning.unit,))
        ]

    def _meanings_as_written(self, heading: Heading) -> list[Meaning]:
        own = re.sub(self.noise, "", heading.own) if self.noise else heading.own
        written, remark = split_remark(own)
        if (name := self._own_names.get(squash(own))) is not None:
            return self.vocabulary.meanings(name)
        if (name := self._own_names.get(squash(written))) and remark:  # its own unit, and not the layout's
            return self.vocabulary.meanings(f"{split_remark(name)[0]} ({remark})")
        if not heading.group:
            return self.vocabulary.meanings(own)
        # A group such as "Air in" completes the heading. One that is not understood may say "outlet".
        whole = self.vocabulary.meanings(f"{heading.group} {own}")
        return whole or [meaning for meaning in self.vocabulary.meanings(own) if not meaning.vague]

    def assign(
        self,
        headings: Sequence[Heading],
        blank: Collection[int],
        adviser: Adviser,
        where: str,
        notes: list[str],
    ) -> dict[str, Match]:
        """Return the file's own column for each wanted one. Raises InputError where that is in doubt.

        The columns numbered in `blank` hold no value, and are taken only for want of any other.
        """
        columns = self.vocabulary.columns
        found, settled = self._assign_mapped(headings, adviser, where, notes)
        ranks = dict.fromkeys(settled, _MAPPED)
        taken = {match.number for match in found.values()}
        unclear: list[tuple[Match, list[Meaning]]] = []
        rivals: dict[str, list[Match]] = {}
        for number, heading in enumerate(headings):
            meanings = [] if number in taken else self._meanings(heading)
            match = Match(number, str(heading), meanings[0].unit if meanings else "")
            if len(meanings) != 1:
                doubts = meanings or self.vocabulary.without_remark(str(heading))
                unclear += [] if number in taken or number in blank else [(match, doubts)]
                continue
            name, rank = (
                meanings[0].name,
                _BLANK if number in blank else _VAGUE if meanings[0].vague else _FULL,
            )
            if name not in ranks or rank < ranks[name]:
                found[name], ranks[name] = match, rank
                rivals.pop(name, None)
            elif rank == ranks[name] != _BLANK and not columns[name].first_wins:
                rivals.setdefault(name, [found[name]]).append(match)
        for name, matches in rivals.items():
            flags = [flag for match in matches for flag in adviser.offers([name], match.number)]
            flags = flags or [adviser.flag(name, match.number) for match in matches]
            what = f"{name}, {columns[name].words}" if columns[name].words else name
            cause = f"{where}: {matches[0].heading!r} and {matches[1].heading!r} both give {what}"
            raise Doubt(Question(name, cause, merged(flags)))
        have = {name for name, rank in ranks.items() if rank != _BLANK}
        for match, doubts in unclear[:500]:
            self._refuse_if_needed(match, doubts, have, adviser, where)
        return found

    def _refuse_if_needed(
        self, match: Match, doubts: list[Meaning], have: set[str], adviser: Adviser, where: str
    ) -> None:
        """Passing over a column that is nearly understood would quietly put a default in its place."""
        columns, names = self.vocabulary.columns, [doubt.name for doubt in doubts]
        units = [unit for name in names for unit in columns[name].units]
        if units and have.isdisjoint(names):
            cause = f"{where}: the column {match.heading!r} needs one of the units {', '.join(units)}"
            if flags := adviser.offers(names, match.number):
                raise Doubt(Question(names[0], cause, tuple(flags)))
            if names[0] in adviser.needed and have.isdisjoint(columns[names[0]].alternatives):
                raise InputError(f"{cause}; convert it")
            raise Doubt(
                Question(names[0], f"{cause}. Convert it, or to leave it out,", (leaving_out(names[0]),))
            )
        close = None if doubts else self.vocabulary.misspelt(match.heading)
        if (
            close
            and close.name not in have
            and columns[close.name].units
            and not columns[close.name].any_remark
        ):
            meant = f"{close.name} ({close.unit})" if close.unit else close.name
            flags = adviser.offers([close.name], match.number) if not close.unit else []
            flags = flags or [adviser.flag(close.name, match.number, [close.unit])]
            cause = f"{where}: unknown column {match.heading!r}; did you mean {meant!r}? To take it or not,"
            raise Doubt(Question(close.name, cause, (*flags, leaving_out(close.name))))

    def _assign_mapped(
        self, headings: Sequence[Heading], adviser: Adviser, where: str, notes: list[str]
    ) -> tuple[dict[str, Match], set[str]]:
        """Return the columns that the user has mapped, and all the names that the map settles."""
        columns = self.vocabulary.columns
        targets: dict[str, tuple[str, str]] = {}  # a later entry, as from a flag, replaces the case's
        for ours, theirs in self.mapped:
            name, unit = self._target(ours, where)
            targets.pop(name, None)
            targets[name] = unit, theirs
        found: dict[str, Match] = {}
        for name, (unit, theirs) in targets.items():
            if theirs.strip():
                number = find_heading(headings, theirs, where)
                # One column cannot be two measures of one thing, so the later entry corrects the earlier.
                found = {
                    other: match
                    for other, match in found.items()
                    if match.number != number or other not in columns[name].alternatives
                }
                found[name] = Match(number, str(headings[number]) or theirs, unit, mapped=True)
        for name, match in found.items():
            stated = adviser.stated_unit(name, match.number)
            if not columns[name].any_remark:
                _check_mapped_unit(name, match, stated, adviser, where, notes)
            remark = split_remark(match.heading)[1] if columns[name].any_remark else ""
            # The map may say "UTC" of a heading that says "dd/mm", and both hold.
            said = (match.unit, stated or remark) if columns[name].any_remark else (match.unit or stated,)
            found[name] = match._replace(unit=", ".join(dict.fromkeys(filter(None, said))))
        return found, set(targets)

    def _target(self, ours: str, where: str) -> tuple[str, str]:
        meanings = self.vocabulary.meanings(ours)
        if len(meanings) == 1:
            return meanings[0].name, meanings[0].unit
        columns, written = self.vocabulary.columns, split_remark(ours)[0].strip()
        if named := self.vocabulary.meanings(written):
            units = ", ".join(unit for meaning in named for unit in columns[meaning.name].units)
            raise InputError(
                f"{where}: in the map of columns, {ours!r} needs one of the units {units or '(none)'}"
            )
        hint = suggestion(written, columns) or f"; write NAME=HEADING, with one of {', '.join(columns)}"
        raise InputError(f"{where}: in the map of columns, {ours!r} is not the name of one{hint}")


def _check_mapped_unit(
    name: str, match: Match, stated: str, adviser: Adviser, where: str, notes: list[str]
) -> None:
    """Refuse a map that contradicts the heading's unit, unless the values show that the heading is wrong."""
    column = adviser.vocabulary.columns[name]
    if adviser.states_another_unit(name, match.number):
        cause = f"{where}: {match.heading!r} cannot be {name}, whose units are {', '.join(column.units)}"
        flags = [
            adviser.flag(other, match.number, [unit])
            for other in column.alternatives
            if (unit := adviser.stated_unit(other, match.number))
        ]
        raise Doubt(Question(name, cause, tuple(flags))) if flags else InputError(cause)
    if not (match.unit and stated) or same_unit(match.unit, stated):
        return
    if not {stated, ""}.isdisjoint(adviser.fitting_units(name, match.number)):
        cause = (
            f"{where}: the map says {match.unit}, but {match.heading!r} says {stated}, which its values fit"
        )
        raise adviser.unit_doubt(name, match.number, f"{cause}. Mend the heading if it is wrong", [stated])
    notes.append(f"{match.heading!r} is read in {match.unit}, as the map says, since {stated} does not fit")


def _spellings(heading: Heading) -> set[str]:
    """A heading may be named with or without its group and its unit."""
    return {squash(text) for whole in (str(heading), heading.own) for text in (whole, split_remark(whole)[0])}


def find_heading(headings: Sequence[Heading], wanted: str, where: str) -> int:
    """The index of the column that has this heading, or this number as in "#3"."""
    found = [number for number, heading in enumerate(headings) if str(heading) == wanted.strip()]
    if not found and (by_number := re.fullmatch(r"\s*#(\d{1,4})\s*", wanted)):
        found = [number for number in range(len(headings)) if number + 1 == int(by_number[1])]
    found = found or [n for n, heading in enumerate(headings) if squash(wanted) in _spellings(heading) - {""}]
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " or ".join(f"#{number + 1}" for number in found)
        raise InputError(f"{where}: several columns are headed {wanted!r}; name one as {numbers}")
    raise InputError(f"{where}: the header has no column {wanted!r}; it has {list_headings(headings)}")


def list_headings(headings: Sequence[object], taken: Sequence[int] = ()) -> str:
    listed = [
        f"#{n + 1} {str(heading)[:60]!r}"
        for n, heading in enumerate(headings)
        if str(heading) and n not in taken
    ]
    return ", ".join(listed[:40]) + f" and {len(listed) - 40} more" * (len(listed) > 40)
