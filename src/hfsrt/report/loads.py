"""How the machines spend the time from now to the end of the plan."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

import numpy as np

from hfsrt.model.units import UNITS
from hfsrt.report.plan import Lane, Plan

_MOST_DAYS, _MOST_LANES = 120, 300  # in the table of loads by day


class Load(NamedTuple):
    """Shares. Idle time includes waiting while blocked, and closed time that before `available`."""

    running: float
    changeover: float
    idle: float
    closed: float


def _open_ticks(plan: Plan, lane: Lane) -> int:
    free = min(max(plan.now, int(plan.instance.available[lane.stage][lane.machine])), plan.horizon)
    first, last = (
        lane.calendar.worked([free, plan.horizon]) if lane.calendar else (free, plan.horizon)
    )
    return int(last - first)


def _worked(plan: Plan, lane: Lane, begin: int, end: int) -> tuple[int, int]:
    """The ticks of running, and of changing over, between two moments."""
    if not lane.operations and not lane.past:
        return 0, 0
    moments = np.array(
        [
            (op.changeover_start, op.setup_start, op.removal_end)
            for op in lane.past + lane.operations
        ]
    )
    moments = moments.clip(begin, end)
    changeover, running = np.diff(lane.calendar.worked(moments) if lane.calendar else moments).sum(
        axis=0
    )
    return int(running), int(changeover)


def machine_load(plan: Plan, lane: Lane) -> Load:
    """From now to the end of the plan."""
    running, changeover = _worked(plan, lane, plan.now, plan.horizon)
    opened, span = (
        max(_open_ticks(plan, lane), running + changeover),
        max(1, plan.horizon - plan.now),
    )
    parts = running, changeover, opened - running - changeover, span - opened
    return Load(*(part / span for part in parts))


def stage_loads(plan: Plan) -> list[float]:
    """The share of each stage's open time in which its machines run or change over."""
    shares = []
    for k, count in enumerate(plan.instance.machines):
        lanes = [lane for lane in plan.lanes if lane.stage == k]
        held = sum(sum(_worked(plan, lane, plan.now, plan.horizon)) for lane in lanes)
        opened = sum(_open_ticks(plan, lane) for lane in lanes) * count / len(lanes)
        shares.append(held / max(1, opened))
    return shares


def loads_by_day(plan: Plan) -> dict[dt.date, list[float | None]]:
    """The same for each open day from now on, with None where a stage is closed."""
    if plan.start is None or len(plan.lanes) > _MOST_LANES:
        return {}
    day = UNITS["d"] * plan.instance.scale // UNITS[plan.instance.unit or ""]
    since = plan.start - dt.datetime.combine(plan.start, dt.time())
    first, days = plan.now - (plan.now + since // dt.timedelta(seconds=1) * day // 86_400) % day, {}
    for begin in range(first, min(plan.horizon, first + _MOST_DAYS * day), day):
        span = [max(begin, plan.now), begin + day]
        held, opened = np.zeros((2, plan.table.stages))
        for lane in plan.lanes:
            held[lane.stage] += sum(_worked(plan, lane, *span))
            opened[lane.stage] += np.ptp(lane.calendar.worked(span) if lane.calendar else span)
        if opened.any():
            shares = [
                float(own / hours) if hours else None
                for own, hours in zip(held, opened, strict=True)
            ]
            days[plan.clock(span[0]).date()] = shares
    return days
