"""Each order's finish and lateness, and why it is late."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.operations import Crew
from hfsrt.model.usage import Stints, Usage, present_at, stints_of, usage_of
from hfsrt.report.plan import Lane, Plan, printable

_MOST_NAMED = 3
_DOWN = " for a breakdown to end"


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
        self._usage: dict[str, tuple[Stints, Usage]] = {}
        self._queues: dict[tuple[int, int], tuple[Ints, Ints, Ints]] = {}

    def due(self, job: int) -> int | None:
        """The job's due date, or None."""
        lateness = self.plan.lateness[job]
        return None if lateness is None else self.finish[job] - lateness

    def described(self, job: int) -> list[str]:
        """The job's labels."""
        return [printable(texts[job]) for texts in self.labels.values()]

    @cached_property
    def _alone(self) -> Ints | None:
        """No plan lets a job leave sooner."""
        with suppress(InputError):
            form = PlantForm(self.plan.instance.replace(deadline=None), Goal("makespan"))
            return QueueTree(Shop(form), form.least).alone()[1]
        return None

    def why(self, job: int) -> str:
        """Where it waited longest, and for what. Empty if it is not late."""
        plan, due = self.plan, self.due(job)
        if due is None or not plan.is_late(job):
            return ""
        reasons = []
        if not self.times.runs[job].any() and plan.state.past:
            return "is done, or is at its last step"
        if self._alone is not None and self._alone[job] > due:
            others = " but for the orders it follows" if job in plan.table.predecessors else ""
            reasons.append(
                f"could not be on time even alone{others}: "
                f"{plan.when(int(self._alone[job]))} at best"
            )
        waits = self._waits(job)
        longest = max(waits, key=lambda wait: wait[0])
        for ticks, cause in dict.fromkeys([longest, *(w for w in waits if w[1].endswith(_DOWN))]):
            if ticks > 0:
                reasons.append(f"waited {plan.duration(ticks)} {cause}")
        if plan.now and not reasons:
            return "was behind before this plan"
        return "; ".join(reasons) or "never waited, but ran on slower machines than it could"

    def _waits(self, job: int) -> list[tuple[int, str]]:
        plan, times = self.plan, self.times
        release, ready = int(plan.table.release[job]), int(times.ready[job])
        # Waiting to be released matters only where that leaves too little time.
        hurried = self._alone is not None and self._alone[job] > (self.due(job) or 0)
        waits = [(release if hurried and not plan.now else 0, "for its release")]
        if ready > release:
            last = max(plan.table.predecessors[job], key=self.finish.__getitem__)
            waits.append((ready - release, f"for {plan.jobs[last]}, which it must follow"))
        for step in np.flatnonzero(times.runs[job]).tolist():
            lane = self._lanes[plan.table.stage[job, step], times.machine[job, step]]
            waits += self._waits_at((job, step), lane)
        return waits

    def _waits_at(self, own: tuple[int, int], lane: Lane) -> list[tuple[int, str]]:
        times, calendar = self.times, lane.calendar
        free = int(self.plan.table.available[lane.stage][lane.machine])
        clock = [int(times.arrival[own]), int(times.needs[own]), int(times.frees[own])]
        clock[0] = max(clock[0], min(self.plan.now, clock[1]))
        clock.append(min(max(free, clock[0]), clock[1]))
        arrives, begins, ends, opens = calendar.worked(clock).tolist() if calendar else clock
        taken, first = int(times.first[own] - times.changeover[own]), int(times.first[own])
        changeover = max(0, first - max(taken, arrives))
        busy, others = self._busy(lane, arrives, max(arrives, taken))
        where, closed = f"at {lane.label}", clock[2] - clock[0] - (ends - arrives)
        down = sum(
            max(0, min(b, clock[2]) - max(a, clock[0])) for a, b in self.plan.breakdowns(lane)
        )
        return [
            (busy, f"{where}, busy with {others}"),
            (changeover, f"{where} for a changeover"),
            (down, where + _DOWN),
            (closed - down, f"{where} for a break to end"),
            (opens - arrives, f"{where}, which was not yet available"),
            (begins - opens - busy - changeover, f"{where}{self._held_back_by(own)}"),
        ]

    def _held_back_by(self, own: tuple[int, int]) -> str:
        """Why an operation did not begin, although its job and its machine were there."""
        table, times, at = self.plan.table, self.times, own[0] * self.plan.table.width + own[1]
        if any(pin[:2] == own and pin[3] is not None for pin in table.pins):
            return " for the time to which it is pinned"
        for crew in table.crews:
            if at in crew.operations and self._was_short(crew, at):
                return f" for {printable(crew.name)}"
        if table.lots[own] > 1 and times.needs[own] < times.frees[own[0], table.source[own]]:
            return " for its transfer lots"
        return ", held back for other orders or a later stage"

    def _was_short(self, crew: Crew, at: int) -> bool:
        """Whether the operation, one working tick sooner, would have found no unit at some time."""
        if crew.name not in self._usage:
            stints = stints_of(self.times, crew)
            self._usage[crew.name] = stints, usage_of(crew, stints)
        stints, usage = self._usage[crew.name]
        before = stints.begin[stints.operation == at] - 1
        own = self.plan.table.calendars[self.plan.table.stage.flat[at]][self.times.machine.flat[at]]
        before = own.begins(own.worked(before + 1) - 1) if own else before
        taken = np.append(usage.taken, 0)[usage.time.searchsorted(before, "right") - 1]
        return bool((taken >= present_at(crew, before)).any())

    def _busy(self, lane: Lane, begin: int, end: int) -> tuple[int, str]:
        """The working ticks between two that other jobs hold, and the names of the last few."""
        times, k = self.times, lane.stage
        if (k, lane.machine) not in self._queues:
            taken = times.first[lane.cells] - times.changeover[lane.cells]
            vacated = times.vacated[lane.cells]
            self._queues[k, lane.machine] = taken, vacated, np.append(0, (vacated - taken).cumsum())
        taken, vacated, held = self._queues[k, lane.machine]
        low, high = int(vacated.searchsorted(begin, "right")), int(taken.searchsorted(end))
        if low >= high:
            return 0, ""
        names = [
            self.plan.jobs[op.job] for op in lane.operations[max(low, high - _MOST_NAMED) : high]
        ]
        more = f" and {high - low - _MOST_NAMED:,} more" if high - low > _MOST_NAMED else ""
        return int(held[high] - held[low] - max(0, begin - taken[low])), ", ".join(names) + more
