"""What both kinds of chart share: colours, short names, and the marks of the axis."""

from __future__ import annotations

import colorsys
import datetime as dt
from collections.abc import Iterator
from itertools import count, groupby

from hfsrt.model.units import CLOCK, UNITS
from hfsrt.report.plan import WEEKDAYS, Plan

LATE, CLOSED, CHANGEOVER, BLOCKED = "#c5221f", "#aab2be", "#3c4654", "#f2b84b"
DOWN, IN_USE = "#8c2f39", "#2b5fa3"
_ON_TIME, _NO_DATE, _IS_LATE = "#a8d5b0", "#d5dae1", "#f2998f"
_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 480, 720, 1440, 2880, 10080)
_ROUND_SECONDS = (1, 2, 5, 10, 15, 30, *(60 * minutes for minutes in _ROUND_MINUTES))
_SHORTEST_NAME = 4


def job_colour(job: int) -> str:
    """Light enough for dark text. The golden angle keeps neighbouring jobs far apart in hue."""
    lightness = (0.72, 0.81, 0.65)[job % 3]
    red, green, blue = colorsys.hls_to_rgb((0.58 + 0.381966 * job) % 1, lightness, 0.62)
    return f"#{round(255 * red):02x}{round(255 * green):02x}{round(255 * blue):02x}"


def families(plan: Plan) -> list[str]:
    """Each job's. Without a field for it, a label Family or Product stands in."""
    labels = {title.lower(): texts for title, texts in (plan.instance.labels or {}).items()}
    stand_in = labels.get("family") or labels.get("product")
    if plan.instance.family is None and stand_in:
        return list(stand_in)
    return [plan.family(index) for index in plan.table.family[:, 0].tolist()]


def colours(plan: Plan, by: str) -> tuple[list[str], dict[str, str]]:
    """Each job's colour, and what the colours stand for."""
    if by == "lateness":
        key = {"late": _IS_LATE, "on time": _ON_TIME, "no due date": _NO_DATE}
        states = [
            "no due date" if t is None else "late" if t > 0 else "on time" for t in plan.lateness
        ]
        return [key[state] for state in states], {s: c for s, c in key.items() if s in states}
    if by == "family":
        own = families(plan)
        key = {name: job_colour(i) for i, name in enumerate(dict.fromkeys(own))}
        return [key[name] for name in own], key if len(key) <= 8 else {}
    return [job_colour(job) for job in range(len(plan.jobs))], {}


def short_names(names: list[str]) -> list[str]:
    """Without the beginning that a name shares with others: 0041 for WO-2027-0041."""
    short: dict[str, str] = {}
    for _, alike in groupby(sorted(names), key=lambda name: name[:2]):
        group = list(alike)
        shared = _shared_beginning(group[0], group[-1]) if len(group) > 1 else ""
        cut, longest = len(shared), max(map(len, group))
        while cut and shared[cut - 1].isalnum() and longest - cut < _SHORTEST_NAME:
            cut -= 1
        short |= {name: name[cut:] or name for name in group}
    if len(set(short.values())) < len(short):
        short = {name: own if own == name else name[0] + "…" + own for name, own in short.items()}
    return [short[name] for name in names]


def axis_marks(plan: Plan, most: float) -> Iterator[tuple[int, list[str]]]:
    """At most about that many round times, with their texts. On the clock, round times of day."""
    step = next(step for step in _steps(plan) if plan.horizon / step <= most)
    first = 0
    if plan.start:
        since = plan.start - dt.datetime.combine(plan.start, dt.time())
        ticks = (
            since
            // dt.timedelta(milliseconds=1)
            * plan.instance.scale
            // UNITS[plan.instance.unit or ""]
        )
        first = -ticks % step if step < plan.horizon / 2 else 0
    for ticks in range(first, plan.horizon + 1, step):
        if not plan.start:
            yield ticks, [plan.show(ticks)]
            continue
        yield ticks, clock_mark(plan, ticks)


def clock_mark(plan: Plan, ticks: int) -> list[str]:
    """The two lines under a mark."""
    day, time = plan.clock_text(ticks).split()
    return [f"{WEEKDAYS[plan.clock(ticks).weekday()]} {time}", day]


def _steps(plan: Plan) -> Iterator[int]:
    """Round distances between marks, ascending."""
    line, base = plan.instance, 1
    for seconds in _ROUND_SECONDS if line.unit == CLOCK or plan.start else ():
        base, rest = divmod(seconds * 1000 * line.scale, UNITS[line.unit or ""])
        if base and not rest:
            yield base
    for power in count():
        yield from (max(base, 1) * factor * 10**power for factor in (1, 2, 5))


def _shared_beginning(first: str, last: str) -> str:
    """What two names share, all names that sort between them share too."""
    length = min(len(first), len(last))
    return first[: next((i for i in range(length) if first[i] != last[i]), length)]
