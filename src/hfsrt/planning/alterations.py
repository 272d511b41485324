"""A plant with a machine more or fewer, an extra shift, or a breakdown."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from hfsrt.model.calendar import MAX_BREAKS, Breaks, calendar_of
from hfsrt.model.instance import Instance
from hfsrt.model.plant import Plant
from hfsrt.model.units import UNITS

_BY_MACHINE = ("available", "speed", "last_family", "breaks", "machine_names")
_SHIFTS_A_DAY = 3


def with_machine_more(line: Instance, k: int) -> Instance:
    """A copy of the stage's machine that is free first, without its one-off downtime."""
    first = int(line.available[k].argmin())
    changes = _with_machines(line, k, [*range(line.machines[k]), first])
    if breaks := changes.get("breaks", {k: None})[k]:
        breaks[-1] = [span for span in breaks[-1] if len(span) == 3]
    if names := changes.get("machine_names", {k: None})[k]:
        names[-1] = max(names, key=len) + " (new)"
    return line.replace(**changes)


def with_machine_fewer(line: Instance, k: int) -> Instance:
    """The one that fewest jobs depend on, then that comes free last, then that does least."""
    times = Plant(line).times[k][0]
    sole = ((times >= 0).sum(axis=1, keepdims=True) == 1) & (times >= 0) & (times.shape[1] > 1)
    slowness = times.sum(axis=0, where=times >= 0) / (times >= 0).sum(axis=0).clip(1)
    duty = [own.period_work / own.period if own else 1 for own in Plant(line).calendars[k]]
    needed, columns = sole.sum(axis=0), times.shape[1]
    gone = max(
        range(line.machines[k]),
        key=lambda i: (-needed[i % columns], line.available[k][i], slowness[i % columns] / duty[i]),
    )
    return line.replace(
        **_with_machines(line, k, [i for i in range(line.machines[k]) if i != gone])
    )


def _with_machines(line: Instance, k: int, machines: list[int]) -> dict[str, Any]:
    changes: dict[str, Any] = {
        "machines": [*line.machines[:k], len(machines), *line.machines[k + 1 :]]
    }
    for field in _BY_MACHINE:
        if (rows := getattr(line, field)) is not None:
            own = None if rows[k] is None else [rows[k][i] for i in machines]
            changes[field] = [*rows[:k], own, *rows[k + 1 :]]
    if line.processing.dtype.hasobject:
        changes["processing"] = line.processing.tolist()
        for row in changes["processing"]:
            row[k] = [row[k][i] for i in machines] if isinstance(row[k], tuple) else row[k]
    return changes


def with_extra_shift(line: Instance, stages: Iterable[int]) -> Instance:
    """Machines work on for 8 hours into each repeating break of 4 hours or more.

    Without a unit, a day is the shortest period of the machine's breaks.
    """
    rows: list[Any] = list(line.breaks or ())
    for k in stages:
        rows[k] = rows[k] and [_longer_days(line, breaks) for breaks in rows[k]]
    return line.replace(breaks=rows)


def _longer_days(line: Instance, breaks: Breaks) -> Breaks:
    repeating = tuple(span for span in breaks if len(span) == 3 and span[0] < span[1])
    if not repeating:
        return breaks
    day = UNITS["d"] * line.scale // UNITS[line.unit] if line.unit else min(s[2] for s in repeating)
    calendar, shift = calendar_of(repeating), max(1, day // _SHIFTS_A_DAY)
    spans = calendar.closed(calendar.steady + calendar.period, MAX_BREAKS)
    # A break that is under way at time 0 follows no shift of this plan.
    later = [begin + shift * (begin > 0 and 2 * (end - begin) >= shift) for begin, end in spans]
    if later == [begin for begin, _ in spans]:
        return breaks
    return tuple(span for span in breaks if len(span) == 2) + tuple(
        (begin, end, calendar.period) if end > calendar.steady else (begin, end)
        for begin, (_, end) in zip(later, spans, strict=True)
        if begin < end
    )


def with_breakdown(
    line: Instance, machines: Iterable[tuple[int, int]], begin: int, end: int
) -> Instance:
    """`machines` are pairs of a stage and a machine."""
    rows = [Plant(line).by_machine("breaks", k, ()) for k in range(line.num_stages)]
    for k, i in machines:
        rows[k][i] = (*rows[k][i], (begin, end))
    return line.replace(breaks=rows)
