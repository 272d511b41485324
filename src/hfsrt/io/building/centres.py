"""Rows that name machines or work centres, brought to a stage and the machines allowed there.

Machines that stand in for one another at any step form one stage.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from hfsrt.io.building.machines import Line, StageSheet
from hfsrt.io.building.names import tidy
from hfsrt.io.building.routes import Key
from hfsrt.io.cells.sheet import Row
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Column, Table
from hfsrt.io.reading.words import key
from hfsrt.io.tables.links import parts_of
from hfsrt.io.values.times import is_skip_mark

_MOST_IN_A_NAME = 3


def with_stages(table: Table, jobs: Sequence[str], line: Line) -> Table:
    """The same rows, of which a column names a stage of `line`, and perhaps one its machines."""
    stage, machine = table.having("stage")[0], table.find("machine")
    listed = any(sheet.machines for sheet in line.sheets.values())
    if machine and not listed and not _shares_machines(table, stage, machine):
        _list_machines(table, stage, machine, line)
        return table
    if machine and not listed:
        stage, table.centres = machine, True
        line.reading.notes.append(
            f"{table.header_place(machine)}: a name at several stages is taken for one machine"
        )
    elif machine:
        return table
    known = {stage_key(name): sheet for sheet in line.sheets.values() for name in sheet.machines}
    cells = table.cells(stage)
    names = {cell: _names(cell, line, known) for cell in dict.fromkeys(cells)}
    steps: dict[Any, list[str]] = {}
    sequence = table.find("sequence")
    for i, (job, cell) in enumerate(zip(jobs, cells, strict=True)):
        step = (job, table.rows[i].cell(sequence.index)) if sequence else cell
        steps.setdefault(step, []).extend(names[cell])
    for group in _groups(steps.values()):
        if len(group) > 1 and not all(stage_key(name) in known for name in group):
            known |= _merge(group, line, table)
    used = {stage_key(name) for own in names.values() for name in own}
    if not machine and not (used - line.sheets.keys()) & known.keys():
        return table
    return _rewritten(table, stage, names, known, line)


def _names(cell: Any, line: Line, known: dict[Key, StageSheet]) -> list[str]:
    whole = stage_key(cell) in line.sheets or stage_key(cell) in known
    listed = [tidy(cell)] if whole else list(map(tidy, parts_of(tidy(cell))))
    return listed if whole or ";" in str(cell) or all(map(_is_short, listed)) else [tidy(cell)]


def _is_short(name: str) -> bool:
    """A comma may also stand within one name, as in "Cut, trim and deburr"."""
    return any(map(str.isdigit, name)) or name.isupper()


def _machines_by_stage(table: Table, stage: Column, machine: Column) -> dict[str, list[str]]:
    found: dict[str, dict[str, str]] = {}
    for name, cell in dict.fromkeys(zip(table.cells(stage), table.cells(machine), strict=True)):
        if not is_skip_mark(cell) and key(tidy(cell)) not in ("all", "any"):
            for own in parts_of(tidy(cell)):
                found.setdefault(tidy(name), {}).setdefault(key(own), own)
    return {name: sorted(own.values(), key=_naturally) for name, own in found.items()}


def _naturally(name: str) -> list[Any]:
    return [int(part[:18]) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _shares_machines(table: Table, stage: Column, machine: Column) -> bool:
    """Names such as 1, 2 or M1, M2 at every stage only count the machines within each."""
    lists = list(_machines_by_stage(table, stage, machine).values())
    names = [name for own in lists for name in own]
    longest = max(lists, key=len, default=[])
    counted = all(own == longest[: len(own)] for own in lists)
    numbered = all(re.fullmatch(r"(?i)(?:m|machine)? ?#?\d+|[a-z]", name) for name in names)
    return len(set(names)) < len(names) and not (counted and numbered)


def _list_machines(table: Table, stage: Column, machine: Column, line: Line) -> None:
    """A stage has the machines that the rows name, and as many more as it is said to have."""
    table.centres = True
    for name, machines in _machines_by_stage(table, stage, machine).items():
        sheet = line.sheets.setdefault(stage_key(name), StageSheet(name, None))
        more = (f"{name} (other {i + 1})" for i in range((sheet.count or 0) - len(machines)))
        sheet.machines = {own: {} for own in (*machines, *more)}


def _groups(steps: Iterable[list[str]]) -> list[list[str]]:
    """The names that are connected through the steps."""
    group_of: dict[Key, dict[Key, str]] = {}
    for names in dict.fromkeys(map(tuple, steps)):
        merged = {stage_key(name): name for name in names}
        for own in list(merged):
            merged |= group_of.get(own, {})
        group_of |= dict.fromkeys(merged, merged)
    groups = {id(group): group for group in group_of.values()}
    return [sorted(group.values(), key=_naturally) for group in groups.values()]


def _merge(group: list[str], line: Line, table: Table) -> dict[Key, StageSheet]:
    """One stage in place of those of the group. Each brings its machines and their cells."""
    shown = group if len(group) <= _MOST_IN_A_NAME else [group[0], "...", group[-1]]
    merged = StageSheet(" / ".join(shown), None)
    for name in group:
        sheet = line.sheets.pop(stage_key(name), None) or StageSheet(name, None)
        count, cells = sheet.count or 1, sheet.cells
        own = sheet.machines or {
            name if count == 1 else f"{name} #{i + 1}": {} for i in range(count)
        }
        merged.machines |= {machine: cells | given for machine, given in own.items()}
        merged.members[stage_key(name)] = list(own)
        merged.take_rules(sheet, line.problems)
        line.order.pop(stage_key(name), None)
    line.sheets[stage_key(merged.name)], table.centres = merged, True
    line.reading.notes.append(
        f"{table.sheet.origin}: {', '.join(group[:12])} stand in for one another, so they are "
        "the machines of one stage"
    )
    return dict.fromkeys(merged.members, merged)


def _rewritten(
    table: Table,
    stage: Column,
    names: dict[Any, list[str]],
    known: dict[Key, StageSheet],
    line: Line,
) -> Table:
    placed: dict[Any, list[str]] = {}
    for cell, own in names.items():
        sheet = (
            known.get(stage_key(own[0])) if own and stage_key(own[0]) not in line.sheets else None
        )
        if sheet is None:
            placed[cell] = [tidy(cell), ""]
            continue
        machines = [one for name in own for one in sheet.members.get(stage_key(name), [name])]
        placed[cell] = [sheet.name, "; ".join(machines)]
    width = len(table.columns)
    columns = [
        replace(c, role="label") if c.role in ("stage", "machine") else c for c in table.columns
    ]
    columns += [
        replace(stage, index=width + i, role=role) for i, role in enumerate(("stage", "machine"))
    ]
    rows = [
        Row(row.line, [*map(row.cell, range(width)), *placed[row.cell(stage.index)]])
        for row in table.rows
    ]
    return replace(table, columns=columns, rows=rows)
