"""The stages in their order, and the job and stage that each row of times belongs to."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, TypeAlias

from hfsrt.io.building.names import split_jobs, tidy
from hfsrt.io.cells.sheet import Problems, text
from hfsrt.io.reading.contents import amount
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Basis, Column, Table, nearest
from hfsrt.model.checks import MAX_STAGES
from hfsrt.model.errors import InputError

Key: TypeAlias = int | str
Stages: TypeAlias = dict[Key, str]  # the name of each stage by its key, in the order of the line


@dataclass
class Routes:
    stages: Stages
    stage_of_row: list[Key] | None  # None with a row per job, where the headers tell
    settled: bool  # numbers give the order, so no sheet of machines changes it
    step_of_row: list[int] | None = None  # if the routes follow no one order of the stages


def row_per_job(table: Table, names: list[str] | None, problems: Problems) -> Routes:
    """The stages of a table that has a column for each."""
    columns = table.having("processing")
    stages = {stage_key(column.stage): str(column.stage) for column in columns}
    numbered = [re.fullmatch(r"(\D*?) ?(\d{1,9})", name) for name in stages.values()]
    if all(numbered) and len({found[1].casefold() for found in numbered if found}) == 1:
        numbers = [int(found[2]) for found in numbered if found]
        # Stages in a series go by their numbers, if those are 1, 2, 3 and so on.
        if all(isinstance(stage, int) for stage in stages) or sorted(numbers) == [
            *range(1, len(numbers) + 1)
        ]:
            stages = dict(pair for _, pair in sorted(zip(numbers, stages.items(), strict=True)))
    if all(isinstance(stage, int) for stage in stages) and all(
        c.basis is Basis.HEADER for c in columns
    ):
        for before, stage in pairwise([0, *map(int, stages)]):
            if stage > before + 1:
                problems.append(
                    f"{table.sheet.place(table.top)}: there is no processing column for "
                    f"stage {before + 1}; add p{before + 1}, or number the stages from 1"
                )
    lines: dict[str, int] = {}
    for row, name in zip(table.rows, names or (), strict=False):
        if lines.setdefault(name, row.line) != row.line and name:
            column = (table.having("job") or table.having("product"))[0]
            both = " and ".join(map(table.sheet.line_name, (lines[name], row.line)))
            problems.append(
                f"{table.place(row, column)}: {column.role} {name!r} "
                f"is on {table.sheet.line_word}s "
                f"{both}; give each a name of its own or, if the rows are operations, name their "
                'column with --column "HEADER=stage"'
            )
    return Routes(stages, None, True)


def row_per_operation(
    table: Table, names: list[str], order: Stages | None, problems: Problems, notes: list[str]
) -> Routes:
    """`order` is taken if it is given and no column numbers the steps. Otherwise the rows tell."""
    column, sequence = table.having("stage")[0], table.find("sequence")
    cells = table.cells(column)
    keys = {cell: stage_key(cell) for cell in set(cells)}
    stage_of_row = [keys[cell] for cell in cells]
    step_keys: list[Any] = _numbers(table, sequence, problems) if sequence else stage_of_row
    places = sorted(range(len(cells)), key=step_keys.__getitem__) if sequence else range(len(cells))
    stages: Stages = {}
    firsts: dict[str, dict[Any, int]] = {}  # for each job: the first row of each of its steps
    for i in places:
        if stage_of_row[i] not in stages:
            stages[stage_of_row[i]] = tidy(cells[i])
        first = firsts.setdefault(names[i], {}).setdefault(step_keys[i], i)
        if cells[i] == "":
            problems.append(f"{table.place(table.rows[i], column)}: is empty; name the stage")
        elif first != i and names[i]:
            is_alternative = table.find("machine") and stage_of_row[first] == stage_of_row[i]
            if not is_alternative:
                problems.append(_twice(table, names[i], first, i))
    if len(stages) > MAX_STAGES:
        raise InputError(f"{table.sheet.origin}: over the limit of {MAX_STAGES} stages")
    routes = {name: [stage_of_row[i] for i in own.values()] for name, own in firsts.items()}
    numbers = table.numbered and not sequence and all(isinstance(stage, int) for stage in stages)
    if numbers:
        common: list[Key] | None = sorted(stages)
    elif order and stages.keys() <= order.keys() and not sequence:
        stages, common = order, list(order)
    else:
        common = _common_order(stages, routes.values())
    if common is None:
        if not sequence:
            _judge_row_order(table, names, stages, problems, notes)
        lines = {
            n: {step: table.rows[i].line for step, i in own.items()} for n, own in firsts.items()
        }
        problems += split_jobs(table, lines) if sequence else []
        position = {i: step for own in firsts.values() for step, i in enumerate(own.values())}
        steps = [position[firsts[name][own]] for name, own in zip(names, step_keys, strict=True)]
        listed = [stage for stage in order or () if stage in stages]
        return Routes({s: stages[s] for s in (*listed, *stages)}, stage_of_row, True, steps)
    stages = {stage: stages[stage] for stage in common}
    skipping = [name for name, route in routes.items() if len(route) < len(stages)]
    lines = {n: {stage_of_row[i]: table.rows[i].line for i in firsts[n].values()} for n in skipping}
    problems += split_jobs(table, lines)
    if skipping and table.kind == "orders":
        notes.append(
            f"{table.sheet.origin}: {len(skipping)} of the jobs, such as {skipping[0]!r}, skip "
            f"some of the stages {', '.join(stages.values())}"
        )
    return Routes(stages, stage_of_row, numbers or sequence is not None)


def _numbers(table: Table, sequence: Column, problems: Problems) -> list[float]:
    number = {cell: None if cell == "" else amount(cell) for cell in set(table.cells(sequence))}
    for row in table.rows if None in number.values() else ():
        if number[row.cell(sequence.index)] is None:
            problems.append(f"{table.place(row, sequence)}: enter the number of the operation")
    return [number[cell] or 0 for cell in table.cells(sequence)]


def _twice(table: Table, name: str, first: int, second: int) -> str:
    column, row = (table.having("sequence") or table.having("stage"))[0], table.rows[second]
    what = "step" if column.role == "sequence" else "stage"
    advice = "" if column.role == "sequence" else " or, if it comes back, add a column Step"
    return (
        f"{table.place(row, column)}: job {name!r} has {what} {text(row.cell(column.index))!r} on "
        f"lines {table.rows[first].line} and {row.line}; keep one{advice}"
    )


def _common_order(stages: Stages, routes: Iterable[list[Key]]) -> list[Key] | None:
    """In order of first appearance, except where a route puts a stage sooner. None on a cycle."""
    follows: dict[Key, set[Key]] = {stage: set() for stage in stages}
    for route in routes:
        for before, stage in pairwise(route):
            follows[stage].add(before)
    order: list[Key] = []
    while follows:
        ready = next((s for s, before in follows.items() if not before & follows.keys()), None)
        if ready is None:
            return None
        order.append(ready)
        del follows[ready]
    return order


def _judge_row_order(
    table: Table, names: list[str], stages: Stages, problems: Problems, notes: list[str]
) -> None:
    """Without step numbers, only rows that stand job by job at machines are taken for routes."""
    advice = f'if only the rows are out of order, give --stage-order "{",".join(stages.values())}"'
    if table.centres and len(list(groupby(names))) == len(set(names)):
        notes.append(f"{table.sheet.origin}: each job takes the route of its rows; {advice}")
    else:
        problems.append(
            f"{table.sheet.origin}: the stages come in a different order for some jobs; {advice}. "
            "If each job has its own route, add a column Step"
        )


def check_no_branches(table: Table, names: list[str], problems: Problems) -> None:
    """A column of predecessors must say what the step numbers say."""
    after, sequence = table.find("after_step"), table.find("sequence")
    if after is None or sequence is None:
        return
    steps, last = _numbers(table, sequence, problems), dict[str, list[float]]()
    for i in sorted(range(len(steps)), key=steps.__getitem__):
        earlier = last.setdefault(names[i], [])
        earlier += [] if steps[i] in earlier else [steps[i]]
        cell = text(table.rows[i].cell(after.index))
        said = {amount(part) for part in re.findall(r"[^;,\s]+", cell)} - {0}
        if len(earlier) > 1 and earlier[-2] not in said:
            problems.append(
                f"{table.cell_place(table.rows[i], after)}: does not name the step before, so "
                f"{names[i]!r} has branches that run side by side, and a route is one chain. Make "
                "each branch an order of its own, and name those under After"
            )
            return


def in_order(stages: Stages, names: list[str]) -> Stages:
    """For --stage-order."""
    for name in names:
        if stage_key(name) not in stages:
            raise InputError(f"stage_order: {name!r} is no stage{nearest(name, stages.values())}")
    if sorted(map(str, map(stage_key, names))) != sorted(map(str, stages)):
        raise InputError(f"stage_order: name each of {', '.join(stages.values())} once")
    return {stage: stages[stage] for stage in map(stage_key, names)}
