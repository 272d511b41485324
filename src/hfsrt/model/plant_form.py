"""A plant with its goal, in the arrays that the compiled engine and the bounds read."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.objectives import OBJECTIVES
from hfsrt.model.past import Past
from hfsrt.model.plant import Plant
from hfsrt.model.schedule import Schedule, own_schedule
from hfsrt.model.timeline import Timeline

MAX_CHOICES = 500_000_000  # jobs times machines
_NO_CAP = 2**61
_LATEST = 2**56
_LARGEST_SUM = 2**59
_WEIGHTED_TIMES = ("total_tardiness", "total_flow_time")


class Goal(NamedTuple):
    """Minimise `objective` among the plans whose value of `capped` is at most `cap`."""

    objective: str
    capped: str | None = None
    cap: int = _NO_CAP

    def codes(self) -> tuple[int, int, int]:
        capped = -1 if self.capped is None else OBJECTIVES.index(self.capped)
        return OBJECTIVES.index(self.objective), capped, self.cap


class Least(NamedTuple):
    """What holds in every plan, as [job, stage]."""

    time: Ints  # of processing
    changeover: Ints  # into the operation, from another job
    tail: Ints  # from when the operation frees its job until that leaves the line
    route: Ints  # for each job: from its release until it leaves
    shortest: Ints  # for each stage: the machine time of any operation


class PlantForm:
    def __init__(self, plant: Plant, goal: Goal, past: Past | None = None) -> None:
        self.plant, self.instance, self.goal, self.past = plant, plant.instance, goal, past
        line = self.instance
        if line.num_jobs * sum(line.machines) > MAX_CHOICES:
            raise InputError(
                f"machines: jobs x machines pass {MAX_CHOICES:,}, the limit for plants, for sums "
                "and for replanning"
            )
        self.first_machine = np.cumsum([0, *line.machines[:-1]])
        self.resume = past.resume if past else line.available
        self.open = plant.visits & ~past.kept if past else plant.visits
        self.extents = plant.extents()
        self.extents["due"] = 0
        if past:
            ticks = int(past.first[past.kept].max(initial=0))
            latest = [calendar.latest(ticks) for calendar in plant.distinct_calendars]
            self.extents["now"] = max(ticks, *latest, *(int(free.max()) for free in past.resume))
        self.usual_length = sum(self.extents.values()) + plant.visits.size

    def horizon(self) -> tuple[int, bool]:
        """A time that the least schedule of any queues ends by, and whether that is so indeed.

        Were nothing going on for a whole common period of the calendars, all that follows could
        move forward by it. An operation is at most four stretches of work, each with such a gap.
        """
        periods = [c.period for c in self.plant.distinct_calendars if c.repeats]
        pause = math.lcm(*periods) + sum(periods) if periods else 0
        needed = self.usual_length * (1 + len(self.plant.distinct_calendars))
        needed += (4 * self.plant.visits.size + 2) * pause
        most = _LATEST
        if {self.goal.objective, self.goal.capped} & {*_WEIGHTED_TIMES}:
            overdue = -int(self.plant.due.min(initial=0))
            most = min(most, _LARGEST_SUM // max(1, int(self.plant.weight.sum())) - overdue)
            if most < self.usual_length:
                raise InputError(
                    f"weight: weights x times could pass {_LARGEST_SUM:,} and overflow; "
                    "use smaller weights or a larger unit"
                )
        return min(needed, most), needed <= most

    def machine_rows(self, k: int) -> Ints:
        """Calendar (from 1), available, resume, last family, and twin."""
        plant, times = self.plant, self.plant.times[k]
        numbers = {None: 0} | {c: i for i, c in enumerate(plant.distinct_calendars, 1)}
        rows = np.full((self.instance.machines[k], 5), -1)
        rows[:, 0] = [numbers[c] for c in plant.calendars[k]] if self.instance.breaks else 0
        rows[:, 1], rows[:, 2] = self.instance.available[k], self.resume[k]
        if plant.changeover[k] is not None or plant.removal_after[k] is not None:
            rows[:, 3] = plant.last_family(k)
        used = set(self.past.machine[self.past.kept[:, k], k].tolist()) if self.past else set()
        latest: dict[object, int] = {}
        for i, row in enumerate(rows[:, :4].tolist()):
            if i not in used:
                kind = *row, times[:, :, i].tobytes() if times.shape[2] > 1 else None
                rows[i, 4], latest[kind] = latest.get(kind, -1), i
        return rows

    def job_rows(self) -> Ints:
        """Family, weight, release, due, and where the lists of earlier and later jobs begin."""
        plant, n = self.plant, self.plant.jobs
        rows = np.zeros((n + 1, 6), np.int64)
        rows[:n, :4] = np.stack([plant.family, plant.weight, self.instance.release, plant.due], 1)
        for column, jobs in (4, self._pairs[:, 1]), (5, self._pairs[:, 0]):
            rows[1:, column] = np.cumsum(np.bincount(jobs, minlength=n))
        return rows

    @cached_property
    def _pairs(self) -> Ints:
        return np.array(self.plant.precedence, np.int64).reshape(-1, 2)

    def precedence_lists(self) -> tuple[Ints, Ints, Ints]:
        earlier, later = self._pairs.T
        waiting = np.array(list(self.plant.predecessors), np.int64)
        order = np.append(np.setdiff1d(np.arange(self.plant.jobs), waiting), waiting)
        return earlier[later.argsort()], later[earlier.argsort()], order

    def operation_rows(self) -> Ints:
        """Transport to it, setup, removal, kept machine, floor, pinned, and visited."""
        line, past = self.instance, self.past
        rows = np.zeros((*line.setup.shape, 7), np.int64)
        rows[:, 1:, 0], rows[:, :, 1], rows[:, :, 2] = line.transport, line.setup, line.removal
        rows[:, :, 3], rows[:, :, 6] = -1, self.plant.visits
        if past:
            rows[:, :, 3] = np.where(past.kept, past.machine + self.first_machine, -1)
            rows[:, :, 4], rows[:, :, 5] = past.first, past.pinned
        return rows

    @cached_property
    def least(self) -> Least:
        line, plant = self.instance, self.plant
        time, changeover = np.zeros_like(line.setup), np.zeros_like(line.setup)
        for k, (times, table) in enumerate(zip(plant.times, plant.changeover, strict=True)):
            time[:, k] = times[0].min(axis=1, where=times[0] >= 0, initial=_LATEST)
            jobs = np.flatnonzero(plant.visits[:, k])
            if table is not None and len(jobs) > 1:
                families, which, counts = np.unique(
                    plant.family[jobs], return_inverse=True, return_counts=True
                )
                among = table[np.ix_(families, families)]
                among[np.diag(counts == 1)] = _LATEST
                changeover[jobs, k] = among.min(axis=0)[which]
        step = time + line.setup * line.setup_needs_job + line.removal * line.removal_needs_job
        step[:, 1:] += line.transport
        route = step.sum(axis=1)
        length = line.setup + time + line.removal
        shortest = length.min(axis=0, where=plant.visits, initial=_LATEST)
        return Least(time, changeover, route[:, None] - step.cumsum(axis=1), route, shortest)

    def plan_of(self, timeline: Timeline) -> Ints:
        return self.plan(timeline.first, timeline.machine)

    def plan(self, keys: Ints, machine: Ints) -> Ints:
        """For the compiled engine, with no hint of an order."""
        return np.stack([keys, machine + self.first_machine, np.full_like(keys, -1)])

    def schedule_of(self, plan: Ints, start: Ints) -> Schedule:
        return own_schedule(start, np.where(plan[1] < 0, -1, plan[1] - self.first_machine))
