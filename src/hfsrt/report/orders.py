"""Each order's finish and lateness, and why it is late."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.shop import Shop
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.plant_form import Goal, PlantForm
from hfsrt.report.plan import Lane, Plan, printable

_MOST_NAMED = 3


class Orders:
    """`late` has the latest first. `all` goes on with the others in the order of their finish."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.times = plan, plan.timeline
        self.finish: list[int] = self.times.leaves.tolist()
        by_finish = np.argsort(self.times.leaves, kind="stable").tolist()
        self.late = sorted(filter(plan.is_late, by_finish), key=lambda j: -(plan.lateness[j] or 0))
        self.all = self.late + [job for job in by_finish if not plan.is_late(job)]
        self.labels = plan.instance.labels or {}
        self._lanes = {(lane.stage, lane.machine): lane for lane in plan.lanes}
        self._queues: dict[tuple[int, int], tuple[Ints, Ints, Ints]] = {}

    def due(self, job: int) -> int | None:
        lateness = self.plan.lateness[job]
        return None if lateness is None else self.finish[job] - lateness

    def described(self, job: int) -> list[str]:
        return [printable(texts[job]) for texts in self.labels.values()]

    @cached_property
    def _alone(self) -> Ints | None:
        """No plan lets a job leave sooner."""
        with suppress(InputError):
            form = PlantForm(self.plan.plant, Goal("makespan"))
            return QueueTree(Shop(form), form.least).alone()[1]
        return None

    def why(self, job: int) -> str:
        """Where it waited longest, and for what. Empty if it is not late."""
        plan, due = self.plan, self.due(job)
        if due is None or not plan.is_late(job):
            return ""
        reasons = []
        if self._alone is not None and self._alone[job] > due:
            others = " but for the orders it follows" * (job in plan.plant.predecessors)
            reasons.append(
                f"could not be on time even alone{others}: "
                f"{plan.when(int(self._alone[job]))} at best"
            )
        ticks, cause = max(self._waits(job), key=lambda wait: wait[0])
        if ticks > 0:
            reasons.append(f"waited {plan.duration(ticks)} {cause}")
        return "; ".join(reasons) or "never waited, but ran on slower machines than it could"

    def _waits(self, job: int) -> list[tuple[int, str]]:
        plan, times = self.plan, self.times
        release, ready = int(plan.instance.release[job]), int(times.ready[job])
        # Waiting to be released matters only where that leaves too little time.
        hurried = self._alone is not None and self._alone[job] > (self.due(job) or 0)
        waits = [(release * bool(hurried), "for its release")]
        if ready > release:
            last = max(plan.plant.predecessors[job], key=self.finish.__getitem__)
            waits.append((ready - release, f"for {plan.jobs[last]}, which it must follow"))
        for k in np.flatnonzero(times.runs[job]).tolist():
            waits += self._waits_at(job, self._lanes[k, int(times.machine[job, k])])
        return waits

    def _waits_at(self, job: int, lane: Lane) -> list[tuple[int, str]]:
        times, own, calendar = self.times, (job, lane.stage), lane.calendar
        free = int(self.plan.instance.available[lane.stage][lane.machine])
        clock = [int(times.arrival[own]), int(times.needs[own]), int(times.frees[own])]
        clock.append(min(max(free, clock[0]), clock[1]))
        arrives, begins, ends, opens = calendar.worked(clock).tolist() if calendar else clock
        taken, first = int(times.first[own] - times.changeover[own]), int(times.first[own])
        changeover = max(0, first - max(taken, arrives))
        busy, others = self._busy(lane, arrives, max(arrives, taken))
        where = f"at {lane.label}"
        return [
            (busy, f"{where}, busy with {others}"),
            (changeover, f"{where} for a changeover"),
            (clock[2] - clock[0] - (ends - arrives), f"{where} for a break to end"),
            (opens - arrives, f"{where}, which was not yet available"),
            (
                begins - opens - busy - changeover,
                f"{where}, held back for other orders or a later stage",
            ),
        ]

    def _busy(self, lane: Lane, begin: int, end: int) -> tuple[int, str]:
        """The working ticks between two that other jobs hold, and the names of the last few."""
        times, k = self.times, lane.stage
        if (k, lane.machine) not in self._queues:
            jobs = [operation.job for operation in lane.operations]
            taken, vacated = (
                times.first[jobs, k] - times.changeover[jobs, k],
                times.vacated[jobs, k],
            )
            self._queues[k, lane.machine] = taken, vacated, np.append(0, (vacated - taken).cumsum())
        taken, vacated, held = self._queues[k, lane.machine]
        low, high = int(vacated.searchsorted(begin, "right")), int(taken.searchsorted(end))
        if low >= high:
            return 0, ""
        names = [
            self.plan.jobs[op.job] for op in lane.operations[max(low, high - _MOST_NAMED) : high]
        ]
        more = f" and {high - low - _MOST_NAMED:,} more" * (high - low > _MOST_NAMED)
        return int(held[high] - held[low] - max(0, begin - taken[low])), ", ".join(names) + more
