"""The table of operations with a goal, and the columns that follow from the two."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hfsrt.forms.goal import TERMS, Goal
from hfsrt.forms.past import Past
from hfsrt.model.checks import LARGEST_SUM, NEVER, Ints
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.operations import NOT_ALLOWED
from hfsrt.model.resource import PHASES
from hfsrt.model.schedule import Schedule, own_schedule
from hfsrt.model.timeline import Timeline

MAX_CHOICES = 500_000_000  # operations times the machines of their stages
_LATEST = NEVER // 32  # searches multiply a time by small weights
_REMOVAL, _REMOVAL_BEHIND = 2, 3  # as in `Phase` of _plant/shop.pxd


class Least(NamedTuple):
    """What holds in every plan, as [job, step]."""

    time: Ints  # of processing
    length: Ints  # of setup, processing and removal
    changeover: Ints  # into the operation, from another
    tail: Ints  # from when the operation frees its job until that leaves
    route: Ints  # for each job: from its release until it leaves
    shortest: Ints  # for each stage: the length of any operation


class Arcs(NamedTuple):
    """The precedences. A job without operations is passed through, and never waited for."""

    earliest: Ints  # for each job: its release, or later by the jobs that are passed through
    waits_for: Ints  # where each job's rows begin in `earlier`
    holds_up: Ints  # and in `later`
    earlier: Ints  # rows of a job, and the time from its leaving
    later: Ints


class PastColumns(NamedTuple):
    """As in `Operation` of _plant/shop.pxd."""

    kept_on: Ints
    floor: Ints
    begun: Ints


class PlantForm:
    """What the compiled engine and the bounds read. Machines are counted through all stages."""

    def __init__(self, instance: Instance, goal: Goal, past: Past | None = None) -> None:
        self.instance, self.goal, self.past = instance, goal, past
        self.table = table = operations_of(instance)
        if table.jobs * sum(table.machines) > MAX_CHOICES:
            raise InputError(
                f"machines: jobs x machines pass {MAX_CHOICES:,}, the limit for plants, for sums "
                "and for replanning"
            )
        self.first_machine: Ints = np.cumsum([0, *table.machines])[table.stage]
        self.resume = past.resume if past else table.available
        self.open = table.visits & ~past.kept if past else table.visits
        self.usual_length = sum(table.extents.values()) - table.extents["due"] + table.visits.size
        if past:
            ticks = int(past.first[past.kept].max(initial=0))
            latest = [calendar.latest(ticks) for calendar in table.machine_calendars]
            self.usual_length += max(ticks, *latest, *(int(free.max()) for free in past.resume))
        self.pinned_start = np.full(table.shape, -1)
        for job, step, _, start in table.pins:
            if start is not None:
                self.pinned_start[job, step] = start
        firm = "deadline" in table.rules or (self.pinned_start >= 0).any()
        self.constrained = bool(firm or goal.capped)

    def open_members(self, k: int) -> Ints:
        """The operations of stage k that are still to be placed."""
        members = self.table.members[k]
        return np.asarray(members[self.open.flat[members]])

    def horizon(self) -> tuple[int, bool]:
        """A time that the least schedule of any queues ends by, and whether that is so indeed.

        Were nothing going on for a whole common period of the calendars, all that follows could
        move forward by it. An operation is at most four stretches of work, each with such a gap,
        and one more for each of its lots.
        """
        table = self.table
        periods = [own.period for own in table.all_calendars if own.repeats]
        pause = math.lcm(*periods) + sum(periods) if periods else 0
        needed = self.usual_length * (1 + len(table.all_calendars))
        needed += (4 * table.visits.size + 2) * pause
        most = min(_LATEST, self._latest_without_overflow())
        if most < self.usual_length:
            raise InputError(
                f"weight: weights x factors x times could pass {LARGEST_SUM:,} and overflow; "
                "use smaller weights or a larger unit"
            )
        return min(needed, most), needed <= most

    def _latest_without_overflow(self) -> int:
        table, weight = self.table, int(self.table.weight.sum())
        factor = {term: max(pair) for term, *pair in zip(TERMS, *self.goal.factors(), strict=True)}
        a_tick = weight * (factor["total_tardiness"] + factor["total_flow_time"])
        a_tick += factor["makespan"] + factor["max_lateness"] + factor["total_changeover"]
        a_tick += int((table.deadline < NEVER).sum()) + len(table.pins)
        counts = weight * factor["late_jobs"] + table.visits.size * factor["moves"]
        dates = np.concatenate([abs(table.due[table.due < NEVER]), -table.deadline])
        if not factor["max_lateness"]:
            dates = -np.minimum(table.due, table.deadline)
        return (LARGEST_SUM - counts) // max(1, a_tick) - int(dates.max(initial=0))

    def least_lateness(self) -> int:
        """No plan has less, since no job leaves before time 0."""
        due = self.table.due
        return -int(due.min()) if (due < NEVER).any() else 0

    def stage_order(self) -> Ints:
        """Only where the routes follow one."""
        return np.array(self.table.stage_order, np.int64)

    @cached_property
    def times(self) -> list[Ints]:
        """Those of the table, where an operation that is pinned to a machine has no other."""
        table, times = self.table, list(self.table.times)
        for job, step, machine, _ in table.pins:
            k = table.stage[job, step]
            if machine is not None:
                if times[k] is table.times[k]:
                    times[k] = np.repeat(times[k], table.machines[k] // times[k].shape[2], axis=2)
                row = table.members[k].searchsorted(job * table.width + step)
                times[k][:, row, np.arange(table.machines[k]) != machine] = NOT_ALLOWED
        return times

    @property
    def has_one_time(self) -> bool:
        """Whether each operation takes as long on every machine, and at every place in a queue."""
        return all(times.shape[0] * times.shape[2] == 1 for times in self.times)

    def last_family(self, k: int) -> Ints:
        """What each machine of stage k ran last, where that matters; else -1."""
        table = self.table
        return table.last_family(k) if table.remembers(k) else np.full(table.machines[k], -1)

    def twins(self, k: int) -> Ints:
        """For each machine, the nearest before it that nothing tells from it, or -1."""
        table, times, twins = self.table, self.times[k], np.full(self.table.machines[k], -1)
        members, used = table.members[k], set()
        if self.past:
            tied = self.past.kept.flat[members] | bool(self.goal.move_cost)
            used = set(self.past.machine.flat[members[tied]].tolist())
        own = [times.transpose(2, 0, 1), table.changeover[k], table.removal_after[k]]
        own = [tables for tables in own if tables is not None and len(tables) > 1]
        rows = np.stack([table.available[k], self.resume[k], self.last_family(k)], axis=1)
        latest: dict[object, int] = {}
        for i, (row, calendar) in enumerate(zip(rows.tolist(), table.calendars[k], strict=True)):
            if i not in used:
                kind = (
                    *row,
                    calendar,
                    *(tables[i].tobytes() for tables in own if tables is not None),
                )
                twins[i], latest[kind] = latest.get(kind, -1), i
        return twins

    @cached_property
    def arcs(self) -> Arcs:
        """The precedences, as the engine follows them."""
        table, earliest = self.table, self.table.release.copy()
        lags: dict[int, dict[int, int]] = {}
        for job, predecessors in table.predecessors.items():
            own = lags[job] = {}
            for other in predecessors:
                passed, through = int(table.last_travel[other]), {other: 0}
                if table.last_step[other] < 0:
                    earliest[job] = max(earliest[job], earliest[other] + passed)
                    through = {first: lag + passed for first, lag in lags.get(other, {}).items()}
                own |= {first: max(lag, own.get(first, 0)) for first, lag in through.items()}
        listed = [(job, *arc) for job in sorted(lags) for arc in lags[job].items()]
        rows = np.array(listed, np.int64).reshape(-1, 3)
        waits_for, holds_up = (
            np.append(0, np.bincount(jobs, minlength=table.jobs).cumsum()) for jobs in rows.T[:2]
        )
        later = rows[rows[:, 1].argsort(kind="stable"), 0]
        return Arcs(earliest, waits_for, holds_up, rows[:, 1:], later)

    @cached_property
    def home(self) -> Ints:
        """The machine that the running plan has for each operation, or -1."""
        if not self.past:
            return np.full(self.table.shape, -1)
        return np.where(self.past.machine < 0, -1, self.past.machine + self.first_machine)

    def past_columns(self) -> PastColumns:
        """What has begun, for each operation."""
        if not self.past:
            return PastColumns(self.home, *np.zeros((2, *self.table.shape), np.int64))
        kept_on = np.where(self.past.kept, self.home, -1)
        return PastColumns(kept_on, self.past.first, self.past.begun.astype(np.int64))

    def needs(self) -> list[tuple[int, int, int, int]]:
        """Rows of an operation, a crew, and the first and last phase of a run that takes a unit.

        A removal that waits for the job to set off belongs to the operation that it sets off for.
        """
        table, rows, onward = self.table, [], {}
        if table.crews and "blocking" in table.rules and not table.removal_needs_job:
            blocked = table.at_source(np.array(table.blocking)[table.stage], False) & table.visits
            cells = np.flatnonzero(blocked)
            sources = cells - cells % table.width + table.source.flat[cells]
            onward = dict(zip(sources.tolist(), cells.tolist(), strict=True))
        for number, crew in enumerate(table.crews):
            phases = sorted(map(PHASES.index, crew.during))
            whole, without_removal = _runs(phases), _runs([p for p in phases if p != _REMOVAL])
            for at in crew.operations.tolist():
                behind = at in onward and _REMOVAL in phases
                rows += [(at, number, *run) for run in (without_removal if behind else whole)]
                if behind:
                    rows.append((onward[at], number, _REMOVAL_BEHIND, _REMOVAL_BEHIND))
        return sorted(rows)

    @cached_property
    def least(self) -> Least:
        """A job's last lot still takes its share of each later step."""
        table = self.table
        time, changeover = np.zeros((2, *table.shape), np.int64)
        shortest = np.zeros(table.stages, np.int64)
        for k, members in enumerate(table.members):
            times = self.times[k][0]
            least = times.min(axis=1, where=times >= 0, initial=_LATEST)
            time.flat[members] = least = np.where(least < _LATEST, least, 0)
            fixed = table.setup.flat[members] + table.removal.flat[members]
            shortest[k] = (least + fixed).min(initial=_LATEST)
            if (tables := table.changeover[k]) is not None and len(members) > 1:
                families, which, counts = np.unique(
                    table.family.flat[members], return_inverse=True, return_counts=True
                )
                among = tables[:, families[:, None], families].min(axis=0)
                among[np.diag(counts == 1)] = _LATEST
                changeover.flat[members] = among.min(axis=0)[which]
        step = -(-time // table.lots)
        if table.setup_needs_job:
            step += np.where(table.lots == 1, table.setup, 0)
        if table.removal_needs_job:
            step += table.removal
        step[:, 1:] += table.transport
        route, length = step.sum(axis=1), table.setup + time + table.removal
        return Least(
            time, length, changeover, route[:, None] - step.cumsum(axis=1), route, shortest
        )

    def plan_of(self, timeline: Timeline) -> Ints:
        """A schedule as a plan for the compiled engine."""
        return self.plan(timeline.first, timeline.machine)

    def plan(self, keys: Ints, machine: Ints) -> Ints:
        """From machines that count within their stages, with no hint of an order."""
        return np.stack([keys, machine + self.first_machine, np.full_like(keys, -1)])

    def schedule_of(self, plan: Ints, start: Ints) -> Schedule:
        """The way back from a plan that has been timed. Reported steps are as reported."""
        start, machine = start.copy(), np.where(plan[1] < 0, -1, plan[1] - self.first_machine)
        for job, step, own_machine, own_start, _ in self.table.progress:
            start[job, step], machine[job, step] = own_start, own_machine
        return own_schedule(start, machine)


def _runs(phases: list[int]) -> list[tuple[int, int]]:
    """The first and the last of each run of consecutive phases."""
    runs = [list(run) for _, run in groupby(phases, lambda phase: phase - phases.index(phase))]
    return [(run[0], run[-1]) for run in runs]
