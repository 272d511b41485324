"""A result as people read it: operations by machine, in their own names and units."""

from __future__ import annotations

import colorsys
import datetime as dt
import re
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from hfsrt.model import units
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result, Status, percent

_MOST_IDLE_LANES = 50
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Operation(NamedTuple):
    job: int
    setup_start: int
    start: int
    end: int
    removal_end: int


class Lane(NamedTuple):
    stage: int
    machine: int
    label: str
    operations: list[Operation]


class Plan:
    """`start` is the clock time of time 0."""

    def __init__(self, result: Result, start: dt.datetime | None = None) -> None:
        if not isinstance(result, Result) or result.instance is None:
            raise InputError("result: expected the Result of solve, two_phase or replan")
        self.result, self.instance, self.start = result, result.instance, start
        check_clock(self.instance, start)
        self.jobs = [printable(name) for name in self.instance.job_names]
        self.stages = [stage_title(self.instance, k) for k in range(self.instance.num_stages)]
        self.lanes = [lane for k in range(self.instance.num_stages) for lane in self._lanes(k)]
        ends = [lane.operations[-1].removal_end for lane in self.lanes if lane.operations]
        self.is_makespan = result.objective_name == "makespan"
        self.horizon = max([*ends, result.objective if self.is_makespan else 0, 1])

    def _lanes(self, k: int) -> list[Lane]:
        line, schedule = self.instance, self.result.schedule
        start, machine = schedule.start[:, k], schedule.machine[:, k]
        end = start + line.processing[:, k]
        jobs = np.flatnonzero(machine >= 0)
        jobs = jobs[np.argsort(start[jobs] - line.setup[jobs, k], kind="stable")]
        times = np.stack([start - line.setup[:, k], start, end, end + line.removal[:, k]], axis=1)
        shown = range(line.machines[k] if line.machines[k] <= _MOST_IDLE_LANES else 1)
        queues: dict[int, list[Operation]] = {i: [] for i in shown}
        for job, i, row in zip(
            jobs.tolist(), machine[jobs].tolist(), times[jobs].tolist(), strict=True
        ):
            queues.setdefault(i, []).append(Operation(job, *row))
        return [Lane(k, i, f"{self.stages[k]} M{i + 1}", queues[i]) for i in sorted(queues)]

    def number(self, ticks: int) -> int | Decimal:
        return units.number(ticks, self.instance.scale)

    def show(self, ticks: int) -> str:
        return units.show(ticks, self.instance.scale, self.instance.unit)

    def with_unit(self, ticks: int) -> str:
        return units.with_unit(ticks, self.instance.scale, self.instance.unit)

    def clock(self, ticks: int) -> dt.datetime:
        assert self.start is not None
        return _clock(self.instance, self.start, ticks)

    def clock_text(self, ticks: int) -> str:
        moment = self.clock(ticks)
        whole_minute = not moment.second and not moment.microsecond
        return moment.isoformat(" ", "minutes" if whole_minute else "seconds")

    def utilisation(self) -> list[float]:
        """For each stage, the share of its machines' time up to the end that jobs hold."""
        line = self.instance
        held = (line.setup + line.processing + line.removal).sum(axis=0).tolist()
        return [time / (m * self.horizon) for time, m in zip(held, line.machines, strict=True)]

    def verdict(self) -> str:
        """One plain sentence on how good the plan is."""
        result = self.result
        value, bound = self.with_unit(result.objective), self.with_unit(result.lower_bound)
        if self.is_makespan:
            claim = f"All work is done after {value}"
            claim += f", at {self.clock_text(result.objective)}" if self.start else ""
        elif result.objective > 0:
            claim = f"No job is more than {value} late"
        else:
            claim = (
                f"Every job is on time, with at least {self.with_unit(-result.objective)} to spare"
            )
        if result.status == Status.OPTIMAL:
            return f"{claim}, and it is proven that no plan does better."
        most = self.with_unit(result.objective - result.lower_bound)
        return (
            f"{claim}; a better plan may exist, but by at most {most} ({percent(result.gap)}), "
            f"since none can beat {bound}."
        )


def _clock(instance: Instance, start: dt.datetime, ticks: int) -> dt.datetime:
    microseconds = ticks * units.UNITS[instance.unit or ""] * 1000 // instance.scale
    return start + dt.timedelta(microseconds=microseconds)


def check_clock(instance: Instance, start: dt.datetime | None) -> None:
    """Whether clock times can be given for every plan worth making."""
    if start is None:
        return
    if instance.unit is None:
        raise InputError("start: clock times need the unit of the times; give --unit, such as min")
    parts = instance.setup, instance.processing, instance.removal, instance.transport
    latest = max(int(free.max(initial=0)) for free in (instance.release, *instance.available))
    try:
        _clock(instance, start, latest + sum(int(part.sum()) for part in parts))
    except OverflowError:
        raise InputError("start: the plan could run past the year 9999; check the unit") from None


def printable(name: str) -> str:
    """Control characters would break a chart's XML, or command a terminal."""
    return _UNPRINTABLE.sub(" ", name)


def stage_title(instance: Instance, stage: int) -> str:
    name = printable(instance.stage_names[stage])
    return f"Stage {name}" if name.isdecimal() else name


def job_colour(job: int) -> str:
    """Light enough for dark text. The golden angle keeps neighbouring jobs far apart in hue."""
    lightness = (0.72, 0.81, 0.65)[job % 3]
    red, green, blue = colorsys.hls_to_rgb((0.58 + 0.381966 * job) % 1, lightness, 0.62)
    return f"#{round(255 * red):02x}{round(255 * green):02x}{round(255 * blue):02x}"
