"""What a schedule's starts and machines imply: every moment of every operation, and the values."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.plant import NO_DUE, Plant
from hfsrt.model.schedule import Schedule


def tables(instance: Instance, schedule: Schedule) -> tuple[Ints, Ints]:
    """The start and machine arrays as [job, stage], if the schedule is for this many of each."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"schedule: expected a Schedule, got {schedule!r:.60}")
    shape, given = instance.processing.shape, schedule.start.shape
    if given != shape and not (given == shape[:1] and (shape[1] == 1 or shape[0] == 0)):
        raise ScheduleError([f"the schedule has shape {given}, but the instance needs {shape}"])
    return schedule.start.reshape(shape), schedule.machine.reshape(shape)


class Timeline:
    """Arrays are [job, stage], and mean nothing where `runs` is false. No rule is checked here.

    `first`, `at` and `last` count the machine's working ticks: the begin of setup and of
    processing, and the end of removal. `vacated` is the tick from which the next may have it.
    """

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.plant = instance, Plant(instance)
        self.start, self.machine = tables(instance, schedule)
        self.runs = self.plant.visits & (self.machine >= 0) & (self.machine < instance.machines)
        self.at = self.convert("worked", self.start)
        self.first = self.at - instance.setup
        self.time, self.changeover = np.zeros_like(self.at), np.zeros_like(self.at)
        self.removal = instance.removal.copy()
        self.previous = np.full(self.at.shape, -1)  # the job before it on its machine
        self.previous_family = np.full(self.at.shape, -1)
        self.queues = [self._follow_queues(k) for k in range(instance.num_stages)]
        self.last = self.at + self.time + self.removal
        self.needs = self.convert("begins", self.first if instance.setup_needs_job else self.at)
        handed_on = self.last if instance.removal_needs_job else self.at + self.time
        self.frees = np.maximum(self.needs, self.convert("done", handed_on))
        self._follow_routes()

    def _on_calendars(self) -> Iterator[tuple[Calendar, Ints, int]]:
        for k, row in enumerate(self.plant.calendars if self.instance.breaks else ()):
            for calendar in filter(None, dict.fromkeys(row)):
                machines = [i for i, own in enumerate(row) if own is calendar]
                yield calendar, np.flatnonzero(np.isin(self.machine[:, k], machines)), k

    def convert(self, how: str, times: Ints) -> Ints:
        """Apply `worked`, `begins` or `done` of each operation's calendar."""
        converted = times.copy()
        for calendar, jobs, k in self._on_calendars():
            converted[jobs, k] = getattr(calendar, how)(times[jobs, k])
        return converted

    def _follow_queues(self, k: int) -> Ints:
        """Returns the stage's jobs, machine by machine."""
        plant, jobs = self.plant, np.flatnonzero(self.runs[:, k])
        jobs = jobs[np.lexsort((self.first[jobs, k], self.machine[jobs, k]))]
        machine, times, level = self.machine[jobs, k], plant.times[k], plant.levels(k)[1]
        position = np.arange(len(jobs)) - np.searchsorted(machine, machine)
        level = level[np.minimum(position, len(level) - 1)]
        self.time[jobs, k] = times[level, jobs, machine % times.shape[2]]
        self.previous[jobs, k] = before = np.where(position > 0, np.roll(jobs, 1), -1)
        earlier = np.where(position > 0, plant.family[before], plant.last_family(k)[machine])
        self.previous_family[jobs, k] = earlier
        for table, into in (
            (plant.changeover[k], self.changeover),
            (plant.removal_after[k], self.removal),
        ):
            if table is not None:
                into[jobs, k] += table[earlier, plant.family[jobs]] * (earlier >= 0)
        return jobs

    def _follow_routes(self) -> None:
        line, n = self.instance, self.instance.num_jobs
        self.ready = line.release.copy()
        self.arrival, self.source = np.zeros_like(self.at), np.zeros_like(self.at)
        self._pass_stages()
        if self.plant.precedence:
            for job, earlier in self.plant.predecessors.items():
                delay = max(0, self.leaves[earlier].max() - self.ready[job])
                self.ready[job] += delay
                self.leaves[job] += 0 if self.runs[job].any() else delay
            self._pass_stages()
        self.departs, self.vacated = self.frees.copy(), self.last
        held = np.zeros(self.at.shape, bool)
        for k in range(1, line.num_stages) if any(self.plant.blocking) else ():
            source = self.source[:, k]
            jobs = np.arange(n)[self.runs[:, k] & np.array(self.plant.blocking)[source]]
            self.departs[jobs, source[jobs]] += (self.needs - self.arrival)[jobs, k]
            held[jobs, source[jobs]] = True
        if held.any():
            after = self.convert("worked", self.departs) + self.removal * (
                not line.removal_needs_job
            )
            self.vacated = np.where(held, np.maximum(self.last, after), self.last)

    def _pass_stages(self) -> None:
        """`source` is the stage that a job last visited, or -1."""
        here, source = self.ready.copy(), np.full(self.instance.num_jobs, -1)
        for k in range(self.instance.num_stages):
            if k:
                here = here + self.instance.transport[:, k - 1]
            self.arrival[:, k], self.source[:, k] = here, source
            here = np.where(self.runs[:, k], self.frees[:, k], here)
            source = np.where(self.runs[:, k], k, source)
        self.leaves = here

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
        weight, ends = self.plant.weight, self.convert("done", self.vacated)[self.runs]
        values = {"makespan": int(max(self.leaves.max(initial=0), ends.max(initial=0)))}
        if self.instance.due is not None:
            dated = self.plant.due < NO_DUE
            lateness = (self.leaves - self.plant.due)[dated]
            values["max_lateness"] = int(lateness.max()) if len(lateness) else 0
            values["total_tardiness"] = _weighted(weight[dated], np.maximum(lateness, 0))
            values["late_jobs"] = int(weight[dated][lateness > 0].sum())
        values["total_flow_time"] = _weighted(weight, self.leaves - self.instance.release)
        values["total_changeover"] = int(self.changeover.sum())
        return values


def _weighted(weight: Ints, times: Ints) -> int:
    fits = int(weight.sum()) * int(times.max(initial=0)) < 2**63
    return int(weight @ (times if fits else times.astype(object)))
