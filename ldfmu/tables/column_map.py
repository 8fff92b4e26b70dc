"""Which of a file's columns is taken for what: as the user maps them, or else by their headings."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ldfmu.errors import InputError, suggestion
from ldfmu.tables.advice import same_unit
from ldfmu.tables.header import Heading, find_header
from ldfmu.tables.headings import Meaning, Vocabulary, split_remark
from ldfmu.tables.messages import asking, leaving_out, merged
from ldfmu.tables.sources import ColumnMap
from ldfmu.tables.table import Match, Table
from ldfmu.units.spellings import squash, unit_among

_MAPPED, _FULL, _VAGUE, _BLANK = range(4)  # in order of preference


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

    def count_known(self, text: str) -> float:
        header = find_header(text, self.weigh)
        return header.known if header else 0.0

    def weigh(self, heading: Heading) -> float:
        """Return how well a heading marks the header. Labels count for little, as a title may have them."""
        if self._mapped_headings and self._mapped_headings & _spellings(heading):
            return 1.0
        meanings = self.meanings(heading) or self.meanings(heading._replace(unit=""))
        return 0.0 if not meanings else 1.0 if self.vocabulary.columns[meanings[0].name].units else 0.125

    def meanings(self, heading: Heading) -> list[Meaning]:
        """Return the wanted columns that a heading can mean, each with the unit that it states."""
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


def _spellings(heading: Heading) -> set[str]:
    """Return the ways to name a heading: with or without its group and its unit."""
    return {squash(text) for whole in (str(heading), heading.own) for text in (whole, split_remark(whole)[0])}


def match_columns(table: Table, matcher: Matcher, blank: Collection[int]) -> None:
    """Find the file's own column for each wanted one. Raises InputError where that is in doubt.

    The columns numbered in `blank` hold no value, and are taken only for want of any other.
    """
    columns, found, adviser = table.columns, table.found, table.adviser
    ranks = dict.fromkeys(_match_mapped(table, matcher.mapped), _MAPPED)
    taken = {match.number for match in found.values()}
    unclear: list[tuple[Match, list[Meaning]]] = []
    rivals: dict[str, list[Match]] = {}
    for number, heading in enumerate(table.header.headings):
        if number in taken:
            continue
        meanings = matcher.meanings(heading)
        match = Match(number, str(heading), meanings[0].unit if meanings else "")
        if len(meanings) == 1:
            name, _, vague = meanings[0]
            rank = _BLANK if number in blank else _VAGUE if vague else _FULL
            if name not in ranks or rank < ranks[name]:
                found[name], ranks[name] = match, rank
                rivals.pop(name, None)
            elif rank == ranks[name] != _BLANK and not columns[name].first_wins:
                rivals.setdefault(name, [found[name]]).append(match)
        elif number not in blank:
            unclear.append((match, meanings or matcher.vocabulary.without_remark(str(heading))))
    for name, matches in rivals.items():
        flags = [flag for match in matches for flag in adviser.offers([name], match.number)]
        flags = flags or [adviser.flag(name, match.number) for match in matches]
        what = f"{name}, {columns[name].words}" if columns[name].words else name
        cause = f"{table.where_header}: {matches[0].heading!r} and {matches[1].heading!r} both give {what}"
        raise asking(name, cause, *merged(flags))
    have = {name for name, rank in ranks.items() if rank != _BLANK}
    for match, meanings in unclear[:500]:
        _refuse_if_needed(table, match, [meaning.name for meaning in meanings], have)


def _refuse_if_needed(table: Table, match: Match, names: list[str], have: set[str]) -> None:
    """Refuse a column that may be one of `names`, or is misspelt, lest a default quietly take its place."""
    columns, adviser, where = table.columns, table.adviser, table.where_header
    units = [unit for name in names for unit in columns[name].units]
    if units and have.isdisjoint(names):
        cause = f"{where}: the column {match.heading!r} needs one of the units {', '.join(units)}"
        if flags := adviser.offers(names, match.number):
            raise asking(names[0], cause, *flags)
        if names[0] in adviser.needed and have.isdisjoint(columns[names[0]].alternatives):
            raise InputError(f"{cause}; convert it")
        raise asking(names[0], f"{cause}. Convert it, or to leave it out,", leaving_out(names[0]))
    close = None if names else adviser.vocabulary.misspelt(match.heading)
    if close and close.name not in have and columns[close.name].is_measured:
        meant = f"{close.name} ({close.unit})" if close.unit else close.name
        flags = adviser.offers([close.name], match.number) if not close.unit else []
        flags = flags or [adviser.flag(close.name, match.number, [close.unit])]
        cause = f"{where}: unknown column {match.heading!r}; did you mean {meant!r}? To take it or not,"
        raise asking(close.name, cause, *flags, leaving_out(close.name))


def _match_mapped(table: Table, mapped: ColumnMap) -> set[str]:
    """Match the columns that the user has mapped, and return all the names that the map settles."""
    columns, found = table.columns, table.found
    targets: dict[str, tuple[str, str]] = {}  # a later entry, as from a flag, replaces the case's
    for ours, theirs in mapped:
        name, unit, _ = _target(table, ours)
        targets.pop(name, None)
        targets[name] = unit, theirs
    for name, (unit, theirs) in targets.items():
        if theirs.strip():
            match = match_heading(table, theirs)
            # One column cannot be two measures of one thing, so the later entry corrects the earlier.
            for other in columns[name].alternatives:
                if other in found and found[other].number == match.number:
                    del found[other]
            found[name] = Match(match.number, match.heading or theirs, unit, mapped=True)
    for name, match in found.items():
        stated = table.adviser.stated_unit(name, match.number)
        if columns[name].any_remark:  # the map may say "UTC" of a heading that says "dd/mm", and both hold
            said = (match.unit, stated or split_remark(match.heading)[1])
            match.unit = ", ".join(dict.fromkeys(filter(None, said)))
        else:
            _check_mapped_unit(table, name, stated)
            match.unit = match.unit or stated
    return set(targets)


def _target(table: Table, ours: str) -> Meaning:
    """Return the wanted column and the unit that the left side of a map's entry names."""
    vocabulary, columns = table.adviser.vocabulary, table.columns
    if len(meanings := vocabulary.meanings(ours)) == 1:
        return meanings[0]
    where, written = f"{table.where_header}: in the map of columns", split_remark(ours)[0].strip()
    if named := vocabulary.meanings(written):
        units = ", ".join(unit for meaning in named for unit in columns[meaning.name].units)
        raise InputError(f"{where}, {ours!r} needs one of the units {units or '(none)'}")
    hint = suggestion(written, columns) or f"; write NAME=HEADING, with one of {', '.join(columns)}"
    raise InputError(f"{where}, {ours!r} is not the name of one{hint}")


def _check_mapped_unit(table: Table, name: str, stated: str) -> None:
    """Refuse a map that contradicts the heading's unit, unless the values show that the heading is wrong."""
    column, match, adviser, where = table.columns[name], table.found[name], table.adviser, table.where_header
    if adviser.states_another_unit(name, match.number):
        cause = f"{where}: {match.heading!r} cannot be {name}, whose units are {', '.join(column.units)}"
        flags = [
            adviser.flag(other, match.number, [unit])
            for other in column.alternatives
            if (unit := adviser.stated_unit(other, match.number))
        ]
        raise asking(name, cause, *flags) if flags else InputError(cause)
    if not (match.unit and stated) or same_unit(match.unit, stated):
        return
    if not {stated, ""}.isdisjoint(table.fitting_units(name)):
        cause = f"the map says {match.unit}, but {match.heading!r} says {stated}, which its values fit"
        raise table.unit_doubt(name, f"{where}: {cause}. Mend the heading if it is wrong", [stated])
    note = f"{match.heading!r} is read in {match.unit}, as the map says, since {stated} does not fit"
    table.notes.append(note)


def match_heading(table: Table, wanted: str) -> Match:
    """Return the file's column that has this heading, or this number as in "#3"."""
    headings, where = table.header.headings, table.where_header
    found = [number for number, heading in enumerate(headings) if str(heading) == wanted.strip()]
    if not found and (by_number := re.fullmatch(r"\s*#(\d{1,4})\s*", wanted)):
        found = [number for number in range(len(headings)) if number + 1 == int(by_number[1])]
    found = found or [n for n, heading in enumerate(headings) if squash(wanted) in _spellings(heading) - {""}]
    if len(found) == 1:
        return Match(found[0], str(headings[found[0]]), "")
    if found:
        numbers = " or ".join(f"#{number + 1}" for number in found)
        raise InputError(f"{where}: several columns are headed {wanted!r}; name one as {numbers}")
    raise InputError(f"{where}: the header has no column {wanted!r}; it has {table.list_headings()}")
