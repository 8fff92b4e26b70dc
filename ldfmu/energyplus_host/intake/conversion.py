"""Carrying a model from one version to another, field by field, through the table in releases.py."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from ldfmu.energyplus_host.engine import Version, dotted
from ldfmu.energyplus_host.intake.entries import Cell, Draft, Entry
from ldfmu.energyplus_host.intake.idf import (
    IdfObject,
    Layout,
    Spec,
    allows,
    check_objects,
    default_of,
    known_layout,
    layout_of,
    object_text,
    same_value,
    schema_versions,
    version_of,
)
from ldfmu.energyplus_host.intake.releases import (
    CORRECTED_DEFAULTS,
    OLDEST,
    OUTPUT_FIELDS,
    OWN_OUTPUTS,
    RELEASES,
    Release,
)
from ldfmu.errors import InputError


def convert(path: Path, objects: list[IdfObject], target: Version) -> tuple[list[IdfObject], list[str]]:
    """Return the objects in the version `target`, and the changes. Unchanged objects keep their text."""
    if (version := version_of(path, objects)) == target:
        return objects, []
    _check_range(path, version, target)
    checked = check_objects(str(path), objects, version)
    entries = [Entry.read(each, known_layout(path, version, each.kind)) for each in checked]
    draft = Draft(path, entries, version, target)
    for release in RELEASES:
        if version < release.version <= target:
            _apply(draft, release, upwards=True)
    for release in reversed(RELEASES):
        if target < release.version <= version:
            _apply(draft, release, upwards=False)
    draft.all("Version")[0]["version_identifier"] = dotted(target)
    converted = [_write(draft, entry) for entry in draft.entries]
    changes = [f"It was converted from version {dotted(version)} to {dotted(target)}."]
    rewritten = Counter(
        entry.kind
        for entry, new in zip(draft.entries, converted, strict=True)
        if entry.original and new is not entry.original and entry.kind != "Version"
    )
    if rewritten:
        counts = ", ".join(f"{kind} ({count})" for kind, count in rewritten.items())
        changes.append(f"These were rewritten with the fields of version {dotted(target)}: {counts}.")
    return converted, changes + draft.changes()


def _check_range(path: Path, version: Version, target: Version) -> None:
    known = [OLDEST, *(release.version for release in RELEASES if release.version in schema_versions())]
    opening = f"{path}: it is for EnergyPlus version {dotted(version)}"
    if version < OLDEST:
        raise InputError(
            f"{opening}, and before {dotted(OLDEST)} a model takes EnergyPlus's Transition programs; "
            "install EnergyPlus with them, or upgrade the model with its IDFVersionUpdater"
        )
    if version not in known or target not in known:
        raise InputError(
            f"{opening}, but the EnergyPlus at hand is {dotted(target)}, and models are converted only "
            f"between the releases from {dotted(OLDEST)} to {dotted(known[-1])}; name a matching one with "
            "--energyplus"
        )


def _apply(draft: Draft, release: Release, *, upwards: bool) -> None:
    def directed(names: Mapping[str, str]) -> Mapping[str, str]:
        return names if upwards else {new: old for old, new in names.items()}

    if not upwards:
        for rule in release.downgrades:
            rule(draft)
    for kinds, names in release.fields:
        renamed = directed(names)
        for entry in draft.all(*kinds):
            entry.cells = {renamed.get(name, name): cell for name, cell in entry.cells.items()}
    for kind, field, names in release.choices:
        _rename_choices(draft, kind, field, directed(names))
    _rename_outputs(draft, directed(release.outputs), release.output_patterns if upwards else ())
    if upwards:
        for kind, field in release.unused:
            for entry in draft.all(kind):
                if (cell := entry.cells.pop(field)).text:
                    draft.note(entry, f"{cell.label} ({cell.text}) is left out, as EnergyPlus did not use it")
        for rule in release.upgrades:
            rule(draft)


def _rename_choices(draft: Draft, kind: str | None, field: str, names: Mapping[str, str]) -> None:
    renamed, matches = {old.upper(): new for old, new in names.items()}, re.compile(field).fullmatch
    for entry in draft.all(kind) if kind else draft.entries:
        for name, cell in entry.all_cells():
            if cell.value.upper() in renamed and matches(name):
                if cell.text:
                    new = renamed[cell.text.upper()]
                    draft.note(entry, f"{cell.label} is {new} in place of {cell.text}")
                    cell.text = new
                cell.default = renamed.get(cell.default.upper(), cell.default)


def _rename_outputs(draft: Draft, names: Mapping[str, str], patterns: Iterable[tuple[str, str]]) -> None:
    """Rename meters and output variables, wherever the model asks for one."""
    renamed = {old.upper(): new for old, new in names.items()}
    own = {entry.name.upper() for entry in draft.all(*OWN_OUTPUTS)}
    for entry in draft.all(*OUTPUT_FIELDS):
        for field, cell in entry.all_cells():
            old = (cell.text or "").partition("[")[0].strip()  # a unit may follow
            if field in OUTPUT_FIELDS[entry.kind] and old.upper() not in own:
                new = renamed.get(old.upper(), old)
                for pattern, replacement in patterns:
                    new = re.sub(pattern, replacement, new, flags=re.IGNORECASE)
                if new != old:
                    draft.note(entry, f"it asks for {new} in place of {old}")
                    cell.text = new


def _write(draft: Draft, entry: Entry) -> IdfObject:
    if (layout := layout_of(draft.last, entry.kind)) is None:
        raise draft.refusal(entry, f"{dotted(draft.last)} has no such type")
    _drop_surplus(draft, entry, layout)
    texts = [_text(draft, entry, layout, name, spec) for name, spec in layout.fields.items()]
    names, group = list(layout.fields), list(layout.repeated)
    for index, (_, cell) in enumerate(entry.repeated):
        names.append(name := group[index % len(group)])
        _check_choice(draft, entry, cell, layout.repeated[name])
        texts.append(cell.text)
    while texts and texts[-1] is None:
        texts.pop()
    values, original = [text or "" for text in texts], entry.original
    if original and original.is_a(entry.kind) and values == list(original.values):
        return original
    text = object_text(entry.kind, values, [layout.labels.get(name, name) for name in names])
    return IdfObject(entry.kind, values, text, original.preamble if original else "\n")


def _drop_surplus(draft: Draft, entry: Entry, layout: Layout) -> None:
    """Drop the fields that the other version lacks. Refuse one whose value would be lost."""
    surplus = [cell for name, cell in entry.cells.items() if name not in layout.fields]
    if not layout.repeated:
        surplus += [cell for _, cell in entry.repeated]
        entry.repeated = []
    for cell in surplus:
        if cell.text and not (draft.last < draft.first and same_value(cell.text, cell.default)):
            raise draft.refusal(
                entry, f"{dotted(draft.last)} has no field for its {cell.label} ({cell.text})"
            )
        if cell.text:
            draft.note(entry, f"{cell.label} is left out, since it had its default, {cell.text}")


def _text(draft: Draft, entry: Entry, layout: Layout, name: str, spec: Spec) -> str | None:
    label, default = layout.labels.get(name, name), default_of(spec)
    cell = entry.cells.get(name)
    if cell and not cell.text and not same_value(cell.default, default):
        if (entry.kind, name) in CORRECTED_DEFAULTS:
            pass
        elif cell.default:
            cell.text = cell.default
            draft.note(
                entry, f"the blank {label} is written out as {cell.default}, since its default differs"
            )
        else:
            draft.note(entry, f"the blank {label} had no default, and now has {default}")
    if cell is None or not cell.text:
        if name in layout.required and not default and not (cell and cell.required):
            raise draft.refusal(entry, f"{dotted(draft.last)} needs its {label}")
        return cell.text if cell else None
    _check_choice(draft, entry, cell, spec)
    return cell.text


def _check_choice(draft: Draft, entry: Entry, cell: Cell, spec: Spec) -> None:
    # What was wrong before is for EnergyPlus to report.
    if cell.text and not allows(spec, cell.text) and allows(cell.spec, cell.text):
        choices = [str(choice) for choice in spec.get("enum", ()) if choice]
        near = difflib.get_close_matches(cell.text, choices, cutoff=0.5)
        hint = f" (it has {' and '.join(near)})" if near else ""
        raise draft.refusal(
            entry, f"{dotted(draft.last)} does not take {cell.text} as its {cell.label}{hint}"
        )
