"""Layouts in which every number is a time, a size or a date."""

from __future__ import annotations

import re
from typing import Any

from hfsrt.io.benchmarks import cases
from hfsrt.io.benchmarks.job_shops import routed
from hfsrt.io.benchmarks.numbers import Lines, Rows, numbers, table, transposed
from hfsrt.model.errors import InputError


def taillard(name: str, lines: Lines) -> dict[str, Any]:
    """The sizes and bounds, a heading, and a row for each stage. Other shops add their routes."""
    blocks: list[Lines] = [[]]
    for line in lines:
        if re.search(r"[^\W\d]", line[1]) and not re.match(r"\s*\d", line[1]):
            blocks.append([])
        else:
            blocks[-1].append(line)
    sizes = blocks[0][0][1].split()[:2] if blocks[0] else []
    if len(sizes) < 2 or not all(size.isdecimal() and len(size) < 10 for size in sizes):
        raise InputError(f"{name}: expected the numbers of jobs and of machines after the heading")
    jobs, stages = map(int, sizes)
    times, *routes = [numbers(name, block) for block in (blocks[0][1:], *blocks[1:]) if block] or [
        []
    ]
    if routes and any(row != routes[0][0][1] for _, row in routes[0]):
        table(name, routes[0], jobs, stages, "machines")
        return routed(name, stages, routes[0], table(name, times, jobs, stages, "times"))
    if routes:
        return {"machines": [1] * stages, "processing": table(name, times, jobs, stages, "times")}
    rows = table(name, times, stages, jobs, "times, a row for each stage")
    return {"machines": [1] * stages, "processing": transposed(rows)}


def with_due_dates(rows: Rows) -> dict[str, Any] | None:
    """Jobs, stages and a seed; then each job's number, due date and times, a line each."""
    flat = [row for _, row in rows]
    if len(flat) < 6 or any(len(row) != 1 for row in flat[:5]) or flat[1][0] < 2:
        return None
    (jobs,), (stages,) = flat[:2]
    if len(flat) != 3 + 3 * jobs or list(map(len, flat[3:])) != [1, 1, stages] * jobs:
        return None
    return {
        "machines": [1] * stages,
        "processing": flat[5::3],
        "due": [row[0] for row in flat[4::3]],
    }


def weighted(name: str, rows: Rows, jobs: int | None, wanted: str | None) -> dict[str, Any]:
    """One machine: the times, then the weights, then the due dates."""
    flat = [number for _, row in rows for number in row]
    if jobs is None and len(flat) % 3:
        raise InputError(f"{name}: expected as many times as weights and due dates")
    jobs = jobs or len(flat) // 3
    at = 3 * jobs * cases.choose(name, [str(i + 1) for i in range(len(flat) // (3 * jobs))], wanted)
    times, weight, due = (flat[at + i * jobs : at + (i + 1) * jobs] for i in range(3))
    return {"machines": [1], "processing": [[time] for time in times], "weight": weight, "due": due}


def pcmax(name: str, rows: Rows) -> dict[str, Any]:
    """Identical machines, and nothing but times."""
    flat = [number for _, row in rows for number in row]
    count, times = flat[0], flat[2:]
    if len(times) == count + 1 and times[-1] == 0:
        times.pop()
    if len(flat) < 2 or len(times) != count:
        raise InputError(f"{name}: expected 'p p_cmax n m' and {count} times, found {len(times)}")
    return {"machines": [flat[1]], "processing": [[time] for time in times]}


def line(name: str, rows: Rows, form: str | None, notes: list[str]) -> tuple[str, dict[str, Any]]:
    """`n K` on one line goes with a row per stage, and on two lines with a row per job."""
    one_line = len(rows[0][1]) > 1
    sizes = [number for _, row in rows[: 1 if one_line else 2] for number in row]
    body = rows[1 if one_line else 2 :]
    if len(sizes) != 2 or sizes[1] == 0:
        raise InputError(f"{name}, line {rows[0][0]}: expected the numbers of jobs and of stages")
    jobs, stages = sizes
    shape = [len(row) for _, row in body]
    fits = [
        layout
        for layout, count, width in (("stage-rows", stages, jobs), ("job-rows", jobs, stages))
        if len(shape) in (count, count + 1)
        and shape in ([width] * count, [stages] + [width] * count)
    ]
    if form is None and len(fits) == 2 and one_line and len(body) == stages:
        raise InputError(
            f"{name}: the rows could be stages or jobs; give --format stage-rows or job-rows"
        )
    if form and fits and form not in fits and len(body) in sizes:
        jobs, stages = stages, jobs
    elif form is None and len(fits) == 1 and len(body) in sizes and one_line and jobs < stages:
        other = "job-rows" if fits[0] == "stage-rows" else "stage-rows"
        notes.append(
            f"{name}: read as {jobs} jobs on {stages} stages; "
            f"if the stages come first, give --format {other}"
        )
    form = form or (fits[0] if len(fits) == 1 else "stage-rows" if one_line else "job-rows")
    count, width = (stages, jobs) if form == "stage-rows" else (jobs, stages)
    machines = None
    if len(body) > count:
        machines, body = table(name, body[:1], 1, stages, "machine counts")[0], body[1:]
    times = table(name, body, count, width, "times, a row for each " + form.removesuffix("-rows"))
    times = transposed(times) if form == "stage-rows" else times
    return form, {"machines": machines or [1] * min(stages, 10**4), "processing": times}
