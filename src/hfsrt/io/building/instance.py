"""Puts the parts together."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from hfsrt.io.building.allowed import restrict_machines
from hfsrt.io.building.calendars import Calendars
from hfsrt.io.building.changeovers import Changeovers
from hfsrt.io.building.families import families
from hfsrt.io.building.jobs import Jobs, flags_in
from hfsrt.io.building.machines import Line
from hfsrt.io.building.operations import Operations
from hfsrt.io.building.pins import Pins
from hfsrt.io.building.resources import Resources
from hfsrt.io.building.ticks import Ticks
from hfsrt.io.cells.sheet import Problems
from hfsrt.io.options import FLAGS, ReadOptions
from hfsrt.io.reading.model import Reading


def build(reading: Reading, options: ReadOptions) -> dict[str, Any]:
    """The arguments of `Instance`, with `delivery` if the table has it."""
    reading.problems.raise_any()
    problems = Problems()
    ticks, line = Ticks(reading, options, problems), Line(reading, options, problems)
    jobs = Jobs(reading, ticks, problems)
    operations = Operations(reading, jobs, line, ticks, problems)
    line.match(operations.stages, operations.source)
    if not line.counts:
        ticks.settle()  # raises, with the faults in the times too
    free, waits = line.free_times(ticks), line.waits(ticks, bool(operations.route))
    calendars = Calendars(reading, line, ticks, problems)
    changeovers = None
    family: list[list[int]] = []
    if reading.having("changeovers"):
        directory, family = families(operations)
        changeovers = Changeovers(reading, line, directory, ticks, problems)
    else:
        _mention_families(reading)
    arguments = line.arguments(ticks.mark, bool(operations.route))
    resources, pins = Resources(operations, calendars.shifts), Pins(operations, ticks)
    ticks.settle(_factors(arguments), [s for c, s in operations.series if c.role == "processing"])

    arguments |= jobs.arguments() | operations.arguments()
    restrict_machines(operations, arguments["processing"])
    if free:
        arguments["available"] = [
            [time or 0 for time in series.ticks] * (count if len(series.ticks) == 1 else 1)
            for series, count in zip(free, line.counts, strict=True)
        ]
    if any(series.ticks[0] is not None for series in waits):
        arguments["max_wait"] = [series.ticks[0] for series in waits]
    if changeovers:
        used: list[set[int]] = [set() for _ in line.counts]
        for job, times in enumerate(arguments["processing"]):
            for step in (step for step, time in enumerate(times) if time):
                used[operations.stage_at(job, step)].add(family[job][step])
        arguments |= changeovers.arguments(used)
        arguments["family"] = [own if len(set(own)) > 1 else own[0] for own in family]
    arguments |= {"resources": resources.arguments(), "pinned": pins.arguments()}
    arguments |= {flag: reading.settings[flag] for flag in FLAGS if flag in reading.settings}
    for table in reading.tables:
        arguments |= flags_in(table, problems)
    arguments |= options.flags() | {"breaks": calendars.breaks()}
    problems.raise_any()
    units = {"scale": ticks.scale, "unit": ticks.unit}
    names = list(operations.stages.values())
    return {"machines": line.counts, **arguments, **units, "stage_names": names}


def _factors(arguments: dict[str, Any]) -> set[Fraction]:
    """All that speeds and learning can multiply a processing time by."""
    speeds = {speed for row in arguments.get("speed", ()) for speed in row} | {1}
    percents = {own for row in arguments.get("learning", ()) for own in row or ()} | {100}
    return {Fraction(percent) / 100 / Fraction(speed) for speed in speeds for percent in percents}


def _mention_families(reading: Reading) -> None:
    if any(table.find("family") for table in reading.having("resources")):
        return
    for table in reading.tables:
        for column in table.having("family", "last_family"):
            if any(cell != "" for cell in table.cells(column)):
                reading.notes.append(
                    f"{table.header_place(column)}: not used, since there is no sheet Changeovers"
                )
