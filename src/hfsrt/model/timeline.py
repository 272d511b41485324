"""What a schedule's starts and machines imply: every moment of every operation, and the values."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.errors import InputError, ScheduleError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.schedule import Schedule


def tables(instance: Instance, schedule: Schedule) -> tuple[Ints, Ints]:
    """The start and machine arrays as [job, step], if the schedule is for this many of each."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: expected a Schedule, got {schedule!r:.60}")
    shape, given = instance.processing.shape, schedule.start.shape
    if given != shape and not (given == shape[:1] and (shape[1] == 1 or shape[0] == 0)):
        raise ScheduleError([f"the schedule has shape {given}, but the instance needs {shape}"])
    return schedule.start.reshape(shape), schedule.machine.reshape(shape)


class Timeline:
    """Arrays are [job, step], and mean nothing where `runs` is false. No rule is checked here.

    `first`, `at` and `last` count the machine's working ticks: the begin of setup and of
    processing, and the end of removal. `vacated` is the tick from which the next may have it.
    By the clock, the operation `needs` its job, or its first lot, and `frees` the last one.
    """

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.schedule, self.table = instance, schedule, operations_of(instance)
        table = self.table
        self.start, self.machine = tables(instance, schedule)
        counts = np.array(table.machines)[table.stage]
        self.runs = table.visits & (self.machine >= 0) & (self.machine < counts)
        self.at = self.convert("worked", self.start)
        self.first = self.at - table.setup
        self.time, self.changeover = np.zeros_like(self.at), np.zeros_like(self.at)
        self.removal = table.removal.copy()
        self.previous = np.full(table.shape, -1)  # the operation before it on its machine
        self.previous_family = np.full(table.shape, -1)
        self.queues = [self._follow_queues(k) for k in range(table.stages)]
        self.last = self.at + self.time + self.removal
        self.needs = self.convert("begins", self.first if table.setup_needs_job else self.at)
        handed_on = self.last if table.removal_needs_job else self.at + self.time
        self.frees = np.maximum(self.needs, self.convert("done", handed_on))
        self._follow_routes()
        self._follow_blocking()

    @cached_property
    def on_calendar(self) -> dict[Calendar, Ints]:
        """The operations whose machines keep each calendar."""
        table = self.table
        if not table.machine_calendars:
            return {}
        number = {own: i for i, own in enumerate([*table.machine_calendars, None])}
        of_machine = np.array([number[own] for row in table.calendars for own in row])
        operations = np.flatnonzero(self.runs)
        machine = np.cumsum([0, *table.machines])[table.stage] + self.machine
        kept = of_machine[machine.flat[operations]]
        return {own: operations[kept == number[own]] for own in table.machine_calendars}

    def convert(self, how: str, times: Ints) -> Ints:
        """Apply `worked`, `begins` or `done` of each operation's calendar."""
        converted = times.copy()
        for calendar, operations in self.on_calendar.items():
            converted.flat[operations] = getattr(calendar, how)(times.flat[operations])
        return converted

    def _follow_queues(self, k: int) -> Ints:
        """Returns the stage's operations, machine by machine."""
        table, members = self.table, self.table.members[k]
        rows = np.flatnonzero(self.runs.flat[members])
        rows = rows[np.lexsort((self.first.flat[members[rows]], self.machine.flat[members[rows]]))]
        queue = members[rows]
        machine, times, level = self.machine.flat[queue], table.times[k], table.levels(k)[1]
        position = np.arange(len(queue)) - np.searchsorted(machine, machine)
        level = level[np.minimum(position, len(level) - 1)]
        self.time.flat[queue] = times[level, rows, machine % times.shape[2]]
        self.previous.flat[queue] = np.where(position > 0, np.roll(queue, 1), -1)
        if not table.remembers(k):
            return queue
        family = table.family.flat[queue]
        earlier = np.where(position > 0, np.roll(family, 1), table.last_family(k)[machine])
        self.previous_family.flat[queue] = earlier
        for between, into in (
            (table.changeover[k], self.changeover),
            (table.removal_after[k], self.removal),
        ):
            if between is not None:
                extra = between[machine % len(between), earlier, family]
                into.flat[queue] += np.where(earlier >= 0, extra, 0)
        return queue

    def lot_done(self, lot: int, lots: Ints) -> Ints:
        """When each operation is done with lot number `lot` (from 1) of its entry of `lots`."""
        each, rest = np.divmod(self.time, lots)
        ticks = self.at + each * lot - (-rest * lot // lots)
        return np.where((self.time > 0) & (lot < lots), self.convert("done", ticks), self.frees)

    @cached_property
    def lots_sent(self) -> Ints:
        """In how many lots each operation hands its job on."""
        table, sent = self.table, np.ones_like(self.at)
        jobs, steps = np.nonzero(table.lots > 1)
        sent[jobs, table.source[jobs, steps]] = table.lots[jobs, steps]
        return sent

    def _follow_routes(self) -> None:
        """A job is `ready` for its route, makes its `arrival` at each step, and `leaves`."""
        table = self.table
        last = np.where(self.runs, np.arange(table.width), -1).max(axis=1, initial=-1)
        jobs, passed = np.arange(table.jobs), table.transport.sum(axis=1)
        onward = np.where(np.arange(table.width - 1) >= last[:, None], table.transport, 0)
        self.ready = table.release.copy()
        self.leaves = np.where(last < 0, self.ready, self.frees[jobs, last]) + onward.sum(axis=1)
        for job, earlier in table.predecessors.items():
            self.ready[job] = max(self.ready[job], self.leaves[earlier].max())
            if last[job] < 0:
                self.leaves[job] = self.ready[job] + passed[job]
        sent = self.lot_done(1, self.lots_sent) if "lots" in table.rules else self.frees
        self.arrival: Ints = table.at_source(sent, self.ready[:, None]) + table.travel

    def _follow_blocking(self) -> None:
        table, self.vacated = self.table, self.last
        if "blocking" not in table.rules:
            return
        blocks = np.array(table.blocking)[table.stage] & self.runs
        jobs, steps = np.nonzero(self.runs & table.at_source(blocks, False))
        held, departs = (jobs, table.source[jobs, steps]), self.frees.copy()
        departs[held] += (self.needs - self.arrival)[jobs, steps]
        after = self.convert("worked", departs) + (0 if table.removal_needs_job else self.removal)
        self.vacated = self.last.copy()
        self.vacated[held] = np.maximum(self.last, after)[held]

    def phases(self) -> dict[str, tuple[Ints, Ints]]:
        """The working ticks from which, and until which, each phase takes its resources."""
        removed = self.last if self.table.removal_needs_job else self.vacated
        return {
            "setup": (self.first - self.changeover, self.at),
            "processing": (self.at, self.at + self.time),
            "removal": (removed - self.removal, removed),
        }

    def moments(self) -> dict[str, Ints]:
        """By the clock, and in order. `vacated` is later than the removal's end under blocking."""
        setup_start = np.minimum(self.convert("begins", self.first), self.start)
        begin = self.convert("begins", self.first - self.changeover)
        end = np.maximum(self.start, self.convert("done", self.at + self.time))
        removal_end = np.maximum(end, self.convert("done", self.last))
        return {
            "changeover_start": np.minimum(begin, setup_start),
            "setup_start": setup_start,
            "start": self.start,
            "end": end,
            "removal_end": removal_end,
            "vacated": np.maximum(removal_end, self.convert("done", self.vacated)),
        }

    def values(self) -> dict[str, int]:
        """Each objective that the instance defines."""
        table, ends = self.table, self.convert("done", self.vacated)[self.runs]
        values = {"makespan": int(max(self.leaves.max(initial=0), ends.max(initial=0)))}
        if self.instance.due is not None:
            dated = table.due < NEVER
            lateness, weight = (self.leaves - table.due)[dated], table.weight[dated]
            values["max_lateness"] = int(lateness.max()) if len(lateness) else 0
            values["total_tardiness"] = _weighted(weight, np.maximum(lateness, 0))
            values["late_jobs"] = int(weight[lateness > 0].sum())
        values["total_flow_time"] = _weighted(table.weight, self.leaves - table.arrived)
        values["total_changeover"] = int(self.changeover.sum())
        return values


def _weighted(weight: Ints, times: Ints) -> int:
    fits = int(weight.sum()) * int(times.max(initial=0)) < NEVER
    return int(weight @ (times if fits else times.astype(object)))
