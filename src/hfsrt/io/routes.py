"""Which job and stage each time in a table belongs to, with a row per job or per operation."""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import SequenceMatcher, get_close_matches
from itertools import combinations, pairwise
from unicodedata import normalize

from hfsrt.io.headers import STAGE_FIELDS, Header, key
from hfsrt.io.sheet import Problems, text
from hfsrt.io.shop import Shop, stage_key
from hfsrt.io.table import Table
from hfsrt.model.checks import MAX_STAGES

Stages = dict[int | str, str]  # the name of each stage by its key, in the order of the line


@dataclass
class Routes:
    jobs: list[str] | None
    stages: Stages
    job_of_row: list[int]
    stage_of_row: list[int] | None  # None with a row per job, where the header tells


def column_stage(header: Header) -> int | str:
    return 1 if header.stage is None else stage_key(header.stage)


def row_per_job(table: Table, problems: Problems) -> Routes:
    timed = [header for header in table.columns.values() if header.field in STAGE_FIELDS]
    stages = {column_stage(h): str(h.stage or 1) for h in timed if h.field == "processing"}
    if all(isinstance(stage, int) for stage in stages):
        stages = {stage: str(stage) for stage in sorted(stages)}
        for before, stage in pairwise([0, *map(int, stages)]):
            if stage > before + 1:
                problems.append(
                    f"{table.sheet.place(table.header_line)}: there is no processing column for "
                    f"stage {before + 1}; add p{before + 1}, or number the stages from 1"
                )
    for index, header in list(table.columns.items()):
        if header.field == "transport" and header.stage is None and len(stages) == 2:
            table.columns[index] = header._replace(stage=next(iter(stages.values())))
        elif header.field not in STAGE_FIELDS:
            continue
        elif header.stage is None and len(stages) == 1:
            table.columns[index] = header._replace(stage=next(iter(stages.values())))
        elif header.stage is None:
            problems.append(
                f"{table.header_place(header)}: names no stage; write '{header.field} 1'"
            )
        elif column_stage(header) not in stages:
            close = get_close_matches(str(header.stage), list(stages.values()), 1)
            problems.append(
                f"{table.header_place(header)}: stage {header.stage!r} has no processing column; "
                + (f"did you mean {close[0]!r}?" if close else "add one, or rename this column")
            )
    names = _job_names(table, problems)
    lines: dict[str, int] = {}
    for row, name in zip(table.rows, names or (), strict=False):
        if lines.setdefault(name, row.line) != row.line and name:
            kind = "lines" if table.sheet.delimiter else "rows"
            problems.append(
                f"{table.place(row, table.find('job') or 0)}: job {name!r} is on {kind} "
                f"{lines[name]} and {row.line}; give each job a name of its own"
            )
    return Routes(names, stages, list(range(len(table.rows))), None)


def row_per_operation(
    table: Table, index: int, shop: Shop, problems: Problems, notes: list[str]
) -> Routes:
    names = _job_names(table, problems)
    if names is None:
        problems.append(f"{table.sheet.place(table.header_line)}: add a column 'job'")
        problems.raise_any()
    stages: Stages = {}
    routes: dict[str, dict[int | str, int]] = {}  # each job's stages, with their lines
    keys = {cell: stage_key(cell) for cell in set(table.cells(index))}
    for row, name in zip(table.rows, names or (), strict=True):
        label, stage = text(row.cell(index)), keys[row.cell(index)]
        stages.setdefault(stage, label)
        first = routes.setdefault(name, {}).setdefault(stage, row.line)
        if not label:
            problems.append(f"{table.place(row, index)}: is empty; name the stage")
        elif first != row.line and name:
            problems.append(
                f"{table.place(row, index)}: job {name!r} has stage {label!r} on lines {first} "
                f"and {row.line}; keep one"
            )
    if len(stages) > MAX_STAGES:
        problems.append(f"{table.sheet.origin}: over the limit of {MAX_STAGES} stages")
        problems.raise_any()
    if all(isinstance(stage, int) for stage in stages):
        order = sorted(stages)
    elif shop.origin != table.sheet.origin and stages.keys() <= shop.names.keys():
        order, stages = list(shop.names), shop.names
    else:
        order = _route_order(table, stages, routes, problems)
    skipping = [name for name, route in routes.items() if len(route) < len(order)]
    problems += _split_jobs(table, {name: routes[name] for name in skipping})
    if skipping:
        notes.append(
            f"{table.sheet.origin}: {len(skipping)} of the jobs, such as {skipping[0]!r}, skip "
            f"some of the stages {', '.join(stages[stage] for stage in order)}"
        )
    job_number = {name: j for j, name in enumerate(routes)}
    stage_number = {stage: k for k, stage in enumerate(order)}
    return Routes(
        list(routes),
        {stage: stages[stage] for stage in order},
        [job_number[name] for name in names or ()],
        [stage_number[keys[cell]] for cell in table.cells(index)],
    )


def _job_names(table: Table, problems: Problems) -> list[str] | None:
    index = table.find("job")
    if index is None:
        return None
    names = [normalize("NFC", " ".join(text(cell).split())) for cell in table.cells(index)]
    problems += [
        f"{table.place(row, index)}: is empty; name the job"
        for row, name in zip(table.rows, names, strict=True)
        if not name
    ]
    return names


def _split_jobs(table: Table, routes: dict[str, dict[int | str, int]]) -> list[str]:
    """A mistyped name would turn one job into two that share no stage, and shorten the plan."""
    by_digits: dict[str, list[str]] = {}
    for name in routes:
        by_digits.setdefault("".join(re.findall(r"\d", name)).lstrip("0"), []).append(name)
    problems = []
    for names in by_digits.values():
        for one, other in combinations(names[:60], 2):
            if routes[one].keys() & routes[other].keys():
                continue
            if SequenceMatcher(None, key(one)[:100], key(other)[:100]).ratio() > 0.85:
                problems.append(
                    f"{table.sheet.place(min(routes[other].values()))}: is {other!r} the job "
                    f"{one!r}? Spell both alike or, if not, add a row with 0 for a skipped stage"
                )
    return problems


def _route_order(
    table: Table, stages: Stages, routes: dict[str, dict[int | str, int]], problems: Problems
) -> list[int | str]:
    """In order of first appearance, except where a job's own rows put a stage sooner."""
    follows: dict[int | str, dict[int | str, int]] = {stage: {} for stage in stages}
    for route in routes.values():
        for before, stage in pairwise(route):
            follows[stage].setdefault(before, route[stage])
    order: list[int | str] = []
    while follows:
        ready = next((s for s, before in follows.items() if not before.keys() & follows), None)
        if ready is None:
            ready, before_it = next(iter(follows.items()))
            line = next(line for stage, line in before_it.items() if stage in follows)
            problems.append(
                f"{table.sheet.place(line)}: stage {stages[ready]!r} comes in a different order "
                "than for other jobs; list each job's stages in order, or number them"
            )
        order.append(ready)
        del follows[ready]
    return order
