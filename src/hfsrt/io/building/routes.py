"""The stages in their order, and the job and stage that each row of times belongs to."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from hfsrt.io.building.names import split_jobs, tidy
from hfsrt.io.cells.sheet import Problems, text
from hfsrt.io.reading.contents import amount
from hfsrt.io.reading.headers import stage_key
from hfsrt.io.reading.model import Table, nearest
from hfsrt.model.checks import MAX_STAGES
from hfsrt.model.errors import InputError

Key: TypeAlias = int | str
Stages: TypeAlias = dict[Key, str]  # the name of each stage by its key, in the order of the line


@dataclass
class Routes:
    stages: Stages
    stage_of_row: list[Key] | None  # None with a row per job, where the headers tell
    settled: bool  # numbers give the order, so no sheet of machines changes it


def row_per_job(table: Table, names: list[str] | None, problems: Problems) -> Routes:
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
        c.why == "its header says so" for c in columns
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
    """`order` is taken if it is given. Otherwise each job's own rows tell."""
    column, sequence, by_machine = (
        table.having("stage")[0],
        table.find("sequence"),
        table.find("machine"),
    )
    cells = table.cells(column)
    keys = {cell: stage_key(cell) for cell in set(cells)}
    stages: Stages = {}
    routes: dict[str, dict[Key, int]] = {}  # each job's stages, with their lines
    places = list(range(len(cells)))
    if sequence:
        steps = [amount(cell) if cell != "" else None for cell in table.cells(sequence)]
        for row in (row for row, step in zip(table.rows, steps, strict=True) if step is None):
            problems.append(f"{table.place(row, sequence)}: enter the number of the operation")
        places.sort(key=lambda i: steps[i] or 0)
    for i in places:
        row, name, stage = table.rows[i], names[i], keys[cells[i]]
        if stage not in stages:
            stages[stage] = tidy(cells[i])
        first = routes.setdefault(name, {}).setdefault(stage, row.line)
        if cells[i] == "":
            problems.append(f"{table.place(row, column)}: is empty; name the stage")
        elif first != row.line and name and not by_machine:
            problems.append(
                f"{table.place(row, column)}: job {name!r} has stage {text(cells[i])!r} on lines "
                f"{min(first, row.line)} and {max(first, row.line)}; keep one, since a job visits "
                "each stage of a flow line once"
            )
    if len(stages) > MAX_STAGES:
        raise InputError(f"{table.sheet.origin}: over the limit of {MAX_STAGES} stages")
    numbers = table.numbered and not sequence and all(isinstance(stage, int) for stage in stages)
    if numbers:
        stages = {stage: stages[stage] for stage in sorted(stages)}
    elif order and stages.keys() <= order.keys() and not sequence:
        stages = order
    else:
        stages = {stage: stages[stage] for stage in _route_order(table, stages, routes, problems)}
    skipping = [name for name, route in routes.items() if len(route) < len(stages)]
    problems += split_jobs(table, {name: routes[name] for name in skipping})
    if skipping and table.kind == "orders":
        notes.append(
            f"{table.sheet.origin}: {len(skipping)} of the jobs, such as {skipping[0]!r}, skip "
            f"some of the stages {', '.join(stages.values())}"
        )
    return Routes(stages, [keys[cell] for cell in cells], numbers or sequence is not None)


def _route_order(
    table: Table, stages: Stages, routes: dict[str, dict[Key, int]], problems: Problems
) -> list[Key]:
    """In order of first appearance, except where a job's own rows put a stage sooner."""
    follows: dict[Key, dict[Key, int]] = {stage: {} for stage in stages}
    for route in routes.values():
        for before, stage in pairwise(route):
            follows[stage].setdefault(before, route[stage])
    order: list[Key] = []
    while follows:
        ready = next((s for s, before in follows.items() if not before.keys() & follows), None)
        if ready is None:
            ready, before_it = next(iter(follows.items()))
            line = next(line for stage, line in before_it.items() if stage in follows)
            problems.append(
                f"{table.sheet.place(line)}: stage {stages[ready]!r} comes in a different order "
                "than for other jobs, so these are not the routes of a flow line; if only the rows "
                f'are out of order, give --stage-order "{",".join(stages.values())}"'
            )
        order.append(ready)
        del follows[ready]
    return order


def in_order(stages: Stages, names: list[str]) -> Stages:
    """For --stage-order."""
    for name in names:
        if stage_key(name) not in stages:
            raise InputError(f"stage_order: {name!r} is no stage{nearest(name, stages.values())}")
    if sorted(map(str, map(stage_key, names))) != sorted(map(str, stages)):
        raise InputError(f"stage_order: name each of {', '.join(stages.values())} once")
    return {stage: stages[stage] for stage in map(stage_key, names)}
