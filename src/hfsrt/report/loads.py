"""How the machines spend the time from 0 to the end of the plan."""

from __future__ import annotations

from typing import NamedTuple

from hfsrt.report.plan import Lane, Plan


class Load(NamedTuple):
    """Shares. Idle time includes waiting while blocked, and closed time that before `available`."""

    running: float
    changeover: float
    idle: float
    closed: float


def _open_ticks(plan: Plan, lane: Lane) -> int:
    free = min(int(plan.instance.available[lane.stage][lane.machine]), plan.horizon)
    first, last = (
        lane.calendar.worked([free, plan.horizon]) if lane.calendar else (free, plan.horizon)
    )
    return int(last - first)


def machine_load(plan: Plan, lane: Lane) -> Load:
    times, own = plan.timeline, ([operation.job for operation in lane.operations], lane.stage)
    running, changeover = (
        int((times.last[own] - times.first[own]).sum()),
        int(times.changeover[own].sum()),
    )
    opened = _open_ticks(plan, lane)
    parts = running, changeover, opened - running - changeover, plan.horizon - opened
    return Load(*(part / plan.horizon for part in parts))


def stage_loads(plan: Plan) -> list[float]:
    """The share of each stage's open time in which its machines run or change over."""
    times, shares = plan.timeline, []
    held = ((times.last - times.first + times.changeover) * times.runs).sum(axis=0).tolist()
    for k, count in enumerate(plan.instance.machines):
        opened = [_open_ticks(plan, lane) for lane in plan.lanes if lane.stage == k]
        shares.append(held[k] / max(1, sum(opened) * count / len(opened)))
    return shares
