"""Job shops: as pairs of machine and time, as two matrices, and flexible as in Brandimarte's."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from hfsrt.io.benchmarks.numbers import Rows
from hfsrt.model.checks import MAX_MACHINES
from hfsrt.model.errors import InputError

_Steps = list[dict[int, int]]  # for each step, the time on each allowed machine


def routed(name: str, machines: int, routes: Rows, times: list[list[int]]) -> dict[str, Any]:
    """Machines count from 0 if any is 0, and otherwise from 1."""
    first = min(1, *(min(route) for _, route in routes))
    for line, route in routes:
        if max(route) - first >= machines:
            raise InputError(f"{name}, line {line}: there is no machine {max(route)}")
    stages = [[machine - first for machine in own] for _, own in routes]
    return {"machines": [1] * machines, "processing": times, "route": stages}


def two_matrices(name: str, rows: Rows) -> dict[str, Any] | None:
    """The sizes, and then a row for each job in two tables, of which one orders the machines."""
    heading = 1 if len(rows[0][1]) > 1 else 2
    sizes, body = [number for _, row in rows[:heading] for number in row], rows[heading:]
    if len(sizes) != 2 or min(sizes) < 2 or len(body) != 2 * sizes[0]:
        return None
    if any(len(row) != sizes[1] for _, row in body):
        return None
    (jobs, machines), every = sizes, list(range(sizes[1] + 1))
    for times, routes in (body[:jobs], body[jobs:]), (body[jobs:], body[:jobs]):
        if all(sorted(route) in (every[1:], every[:-1]) for _, route in routes):
            return routed(name, machines, routes, [row for _, row in times])
    return None


def flexible_jobs(rows: Rows) -> list[_Steps] | None:
    """Each line has its number of steps, and for each the number of machines and their pairs."""
    if len(rows[0][1]) < 2 or not 0 < rows[0][1][1] <= MAX_MACHINES or len(rows) < 2:
        return None
    jobs = [_steps(iter(row), rows[0][1][1]) for _, row in rows[1:]]
    return [steps for steps in jobs if steps] if all(jobs) else None


def _steps(numbers: Iterator[int], machines: int) -> _Steps | None:
    steps = []
    for _ in range(next(numbers)):
        count = next(numbers, 0)
        pairs = list(islice(numbers, 2 * min(count, machines)))
        if not count or len(pairs) < 2 * count or len(set(pairs[::2])) < count:
            return None
        steps.append(dict(zip(pairs[::2], pairs[1::2], strict=True)))
    fits = next(numbers, None) is None and all(max(step) <= machines for step in steps)
    return steps if fits else None


def flexible(name: str, rows: Rows) -> dict[str, Any]:
    """One stage of unequal machines, to which a job comes again at each step."""
    jobs = flexible_jobs(rows)
    if jobs is None:
        raise InputError(
            f"{name}: expected the numbers of jobs and machines, and for each job a line with its "
            "number of steps, and for each step the number of machines and their pairs"
        )
    count, machines = rows[0][1][:2]
    if len(jobs) != count:
        raise InputError(f"{name}: expected {count} lines of jobs, found {len(jobs)}")
    used = {machine for steps in jobs for step in steps for machine in step}
    if {0, machines} <= used:
        raise InputError(f"{name}: names the machines 0 to {machines}, but there are {machines}")
    numbers = range(machines) if 0 in used else range(1, machines + 1)
    return {
        "machines": [machines],
        "processing": [[[step.get(i) for i in numbers] for step in steps] for steps in jobs],
        "route": [[0] * len(steps) for steps in jobs],
    }
