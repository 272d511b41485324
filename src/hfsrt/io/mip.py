"""The problem as a mixed-integer program, in LP or MPS form.

s_j_k is when job j takes its machine at stage k, x_j_k_i is 1 if that is machine i, and y_a_b_k is
1 if job a precedes job b there. All count from 1. z is the objective, in the instance's ticks.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from hfsrt.forms.reduced import Reduced
from hfsrt.model.errors import InputError

MAX_CONSTRAINTS = 2_000_000
_BANNER = "hfsrt model, version 1"


@dataclass
class Program:
    """Minimise z. A row is its terms, "G" for at least or "E" for equal, and its right side."""

    rows: list[tuple[dict[str, int], str, int]] = field(default_factory=list)
    bounds: dict[str, tuple[int, int]] = field(default_factory=dict)
    binaries: list[str] = field(default_factory=list)


def formulate(line: Reduced, upper: int) -> Program:
    """`upper` is the value of a known schedule, which bounds the windows and the big constants."""
    unit, program = line.unit, Program()
    time, lag, head, tail = (
        (array * unit).tolist() for array in (line.occupancy, line.lag, line.head, line.tail)
    )
    count, horizon = len(time[0]), upper * unit
    if sum(min(len(free), count) for free in line.available) * count**2 > MAX_CONSTRAINTS:
        raise InputError(f"export: the model would have over {MAX_CONSTRAINTS:,} constraints")
    program.bounds["z"] = line.offset, line.offset + horizon
    for k, free in enumerate(line.available):
        s = [f"s_{j + 1}_{k + 1}" for j in range(count)]
        latest = [horizon - tail[k][j] - time[k][j] for j in range(count)]
        for j in range(count):
            program.bounds[s[j]] = head[k][j], latest[j]
            program.rows.append(({"z": 1, s[j]: -1}, "G", time[k][j] + tail[k][j] + line.offset))
            if k:
                step = time[k - 1][j] + lag[k - 1][j]
                program.rows.append(({s[j]: 1, f"s_{j + 1}_{k}": -1}, "G", step))
        jobs = [j for j in range(count) if time[k][j]]
        machines = free.argsort(kind="stable")[: len(jobs)].tolist()
        x = {j: [f"x_{j + 1}_{k + 1}_{i + 1}" for i in machines] for j in jobs}
        for j in jobs:
            program.binaries += x[j]
            program.rows.append((dict.fromkeys(x[j], 1), "E", 1))
            if free.any():
                waits = {name: -int(free[i]) * unit for name, i in zip(x[j], machines, strict=True)}
                program.rows.append(({s[j]: 1, **waits}, "G", 0))
        for i in range(len(machines)):
            # A machine's load fits between the least head and the least tail.
            ends = min(head[k][j] for j in jobs) + min(tail[k][j] for j in jobs) + line.offset
            program.rows.append(({"z": 1, **{x[j][i]: -time[k][j] for j in jobs}}, "G", ends))
        for a, b in combinations(jobs, 2):
            y = f"y_{a + 1}_{b + 1}_{k + 1}"
            program.binaries.append(y)
            for first, second, sign in (a, b, 1), (b, a, -1):
                big = max(1, latest[first] + time[k][first] - head[k][second])
                for one, other in zip(x[a], x[b], strict=True):
                    terms = {s[second]: 1, s[first]: -1, y: -sign * big, one: -big, other: -big}
                    program.rows.append((terms, "G", time[k][first] - big * (2 + (sign > 0))))
    return program


def lp_text(program: Program) -> str:
    """In the LP format."""
    return "\n".join(_lp_lines(program)) + "\n"


def mps_text(program: Program) -> str:
    """In the MPS format."""
    return "\n".join(_mps_lines(program)) + "\n"


def _lp_lines(program: Program) -> Iterator[str]:
    yield from (f"\\ {_BANNER}", "Minimize", " objective: z", "Subject To")
    for number, (terms, sense, side) in enumerate(program.rows, 1):
        words = [f"{weight:+} {name}" for name, weight in terms.items() if weight]
        body = "\n  ".join(" ".join(words[i : i + 6]) for i in range(0, len(words), 6))
        yield f" c{number}: {body} {'>=' if sense == 'G' else '='} {side}"
    yield "Bounds"
    yield from (f" {low} <= {name} <= {high}" for name, (low, high) in program.bounds.items())
    yield "Binaries"
    yield from (f" {name}" for name in program.binaries)
    yield "End"


def _mps_lines(program: Program) -> Iterator[str]:
    """Free MPS."""
    columns: dict[str, list[str]] = {name: [] for name in (*program.bounds, *program.binaries)}
    columns["z"].append("objective 1")
    yield from (f"* {_BANNER}", "NAME hfsrt", "ROWS", " N objective")
    for number, (terms, sense, _) in enumerate(program.rows, 1):
        yield f" {sense} c{number}"
        for name, weight in terms.items():
            if weight:
                columns[name].append(f"c{number} {weight}")
    yield "COLUMNS"
    yield from (f" {name} {entry}" for name in program.bounds for entry in columns[name])
    yield " MARKER 'MARKER' 'INTORG'"
    yield from (f" {name} {entry}" for name in program.binaries for entry in columns[name])
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" rhs c{i} {side}" for i, (_, _, side) in enumerate(program.rows, 1) if side)
    yield "BOUNDS"
    for name, (low, high) in program.bounds.items():
        yield from (f" LO bound {name} {low}", f" UP bound {name} {high}")
    yield from (f" BV bound {name}" for name in program.binaries)
    yield "ENDATA"
