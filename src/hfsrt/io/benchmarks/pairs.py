"""Layouts with a machine's number before each time: OR-Library, VRF, and those built on them."""

from __future__ import annotations

import re
from typing import Any

from hfsrt.io.benchmarks.job_shops import routed
from hfsrt.io.benchmarks.numbers import Lines, Rows, numbers, table
from hfsrt.model.errors import InputError

_SECTION = re.compile(r"(?i)\s*(SSD|Reldue|LBCmax|M\d+)\b")


def sections(lines: Lines) -> tuple[Lines, list[tuple[str, Lines]]]:
    """The lines before the first heading, and each heading with its own."""
    found: list[tuple[str, Lines]] = [("", [])]
    for line, content in lines:
        if heading := _SECTION.match(content):
            found.append((heading[1].upper(), []))
        else:
            found[-1][1].append((line, content))
    return found[0][1], found[1:]


def has_pairs(rows: Rows) -> bool:
    """Each row has twice as many numbers as the first line has machines."""
    sizes = rows[0][1]
    body = [row for _, row in rows[1:] if len(row) > 1]
    if len(sizes) not in (2, 3) or not body or any(len(row) != 2 * sizes[1] for row in body):
        return False
    # Rows of times with a row of machine counts above them can have these lengths too.
    return all(len(set(row[::2])) == sizes[1] >= max(row[::2]) for row in body) or (
        len(body) not in (sizes[1], sizes[1] + 1) and all(max(row[::2]) <= sizes[1] for row in body)
    )


def read_pairs(
    name: str, rows: Rows, more: list[tuple[str, Lines]], unrelated: bool
) -> tuple[str, dict[str, Any]]:
    """A row for each job, in pairs of a machine and a time."""
    if len(rows[0][1]) < 2:
        raise InputError(f"{name}, line {rows[0][0]}: expected the numbers of jobs and of machines")
    jobs, machines, *stages = rows[0][1]
    # One stage of unrelated machines says so in the first line, or counts them again in a second.
    counted = len(rows) > 1 and len(rows[1][1]) == 1
    if counted and rows[1][1] != [machines]:
        raise InputError(
            f"{name}, line {rows[1][0]}: this lone number is not that of the machines, so it "
            "counts the factories of a distributed flow shop; hfsrt plans one factory at a time"
        )
    unrelated |= counted or (stages == [1] and machines > 1)
    body = rows[1 + counted :]
    pairs = table(name, body, jobs, 2 * machines, "pairs of machine and time")
    for (line, _), row in zip(body, pairs, strict=True):
        if unrelated and len(set(row[::2])) < machines:
            raise InputError(f"{name}, line {line}: names a machine twice")
    arguments: dict[str, Any] = {
        "machines": [1] * machines,
        "processing": [row[1::2] for row in pairs],
    }
    routes = [(line, row[::2]) for line, row in body]
    if not unrelated and any(own != routes[0][1] or len({*own}) < machines for _, own in routes):
        arguments = routed(name, machines, routes, arguments["processing"])
    if unrelated:
        times = [
            [[time for _, time in sorted(zip(row[::2], row[1::2], strict=True))]] for row in pairs
        ]
        arguments = {"machines": [machines], "processing": times}
    setups = [lines for heading, lines in more if heading.startswith("M")]
    if setups and (unrelated or len(setups) != machines):
        raise InputError(
            f"{name}: expected one table of setups for each stage; they cannot differ by machine"
        )
    if setups:
        arguments["changeover"] = [
            table(name, numbers(name, own), jobs, jobs, "setups") for own in setups
        ]
    for lines in (lines for heading, lines in more if heading == "RELDUE"):
        dates = table(
            name, numbers(name, lines, blank="-1"), jobs, 4, "release, due date, two weights"
        )
        arguments["release"] = [max(0, row[0]) for row in dates]
        arguments["due"] = [None if row[1] < 0 else row[1] for row in dates]
        if any(row[3] > 1 for row in dates):
            arguments["weight"] = [max(1, row[3]) for row in dates]
    return "unrelated" if unrelated else "pairs", arguments
