"""The table of operations: an instance compiled once into named columns.

Timing, searches, bounds, replanning and explanations all read this table. It has a row for each job
and a column for each step. An *operation* is a cell's flat index, job * width + step.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from hfsrt._core.intake import extent
from hfsrt.model.calendar import Breaks, Calendar, calendar_of
from hfsrt.model.checks import MAX_TIME, NEVER, Flags, Ints
from hfsrt.model.errors import InputError
from hfsrt.model.progress import remaining

NOT_ALLOWED = -1
_MAX_TIMES = 50_000_000


class Crew(NamedTuple):
    """A resource, with the operations that take a unit of it."""

    name: str
    units: int
    shifts: dict[Calendar | None, int]  # how many units keep each calendar
    during: tuple[str, ...]
    operations: Ints


class Operations:
    """Columns are [job, step] or [job]. Lists have an entry for each stage.

    Defaults are filled in: a date that is not given is NEVER, and a table of zeros counts as none.
    Steps that `progress` reports are skipped.
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = fields = remaining(fields) if fields.get("progress") else fields
        self.progress: tuple[tuple[int, ...], ...] = fields.get("progress", ())
        self.machines: tuple[int, ...] = fields["machines"]
        self.processing: Ints = fields["processing"]
        self.setup: Ints = fields["setup"]
        self.removal: Ints = fields["removal"]
        self.transport: Ints = fields["transport"]
        self.release: Ints = fields["release"]
        self.arrived: Ints = fields.get("arrived", self.release)  # from when flow time counts
        self.available: tuple[Ints, ...] = fields["available"]
        self.setup_needs_job: bool = fields["setup_needs_job"]
        self.removal_needs_job: bool = fields["removal_needs_job"]
        self.same_order: bool = fields.get("same_order", False)
        self.precedence: tuple[tuple[int, int], ...] = fields.get("precedence", ())
        self.jobs, self.width = self.shape = self.processing.shape
        self.stages = len(self.machines)
        self.learning: list[tuple[int, ...]] = self._by_stage("learning", (100,))
        self.unbroken: list[bool] = self._by_stage("unbroken", False)
        self.max_wait: list[int | None] = self._by_stage("max_wait", None)
        self.blocking: list[bool] = self._by_stage("blocking", False)
        # Tables are [machine, from, to], with one entry for all machines where they share it.
        self.changeover: list[Ints | None] = self._tables("changeover")
        self.removal_after: list[Ints | None] = self._tables("removal_after")

    def _by_stage(self, field: str, default: Any) -> list[Any]:
        given = [default if entry is None else entry for entry in self._fields.get(field, ())]
        return given + [default] * (self.stages - len(given))

    def _tables(self, field: str) -> list[Any]:
        return [
            table.reshape(-1, *table.shape[-2:]) if table is not None and table.any() else None
            for table in self._by_stage(field, None)
        ]

    def by_machine(self, field: str, k: int, default: Any) -> list[Any]:
        """A field's entry for each machine of stage k."""
        rows = self._fields.get(field)
        return list(rows[k]) if rows and rows[k] else [default] * self.machines[k]

    def last_family(self, k: int) -> Ints:
        """What each machine of stage k ran last, or -1."""
        return np.array([-1 if f is None else f for f in self.by_machine("last_family", k, None)])

    def remembers(self, k: int) -> bool:
        """Whether an operation at stage k depends on the family before it."""
        return self.changeover[k] is not None or self.removal_after[k] is not None

    @cached_property
    def weight(self) -> Ints:
        """Each job's."""
        return np.asarray(self._fields.get("weight", np.ones(self.jobs, np.int64)))

    @cached_property
    def due(self) -> Ints:
        """Each job's, or NEVER."""
        return self._dates("due")

    @cached_property
    def deadline(self) -> Ints:
        """Each job's, or NEVER."""
        return self._dates("deadline")

    def _dates(self, field: str) -> Ints:
        dates = self._fields.get(field)
        if dates is None:
            return np.full(self.jobs, NEVER)
        if dates.dtype.hasobject:
            return np.array([NEVER if date is None else date for date in dates], np.int64)
        return np.asarray(dates)

    @cached_property
    def stage(self) -> Ints:
        """The stage of each step, or -1 past the end of a route."""
        if "route" not in self._fields:
            return np.broadcast_to(np.arange(self.stages), self.shape)
        rows = [route + (-1,) * (self.width - len(route)) for route in self._fields["route"]]
        return np.array(rows, np.int64).reshape(self.shape)

    @cached_property
    def stage_order(self) -> tuple[int, ...] | None:
        """An order of the stages that every route follows, if there is one."""
        earlier, later = self.stage[:, :-1], self.stage[:, 1:]
        if "route" not in self._fields or (earlier < later)[later >= 0].all():
            return tuple(range(self.stages))
        before: dict[int, list[int]] = {k: [] for k in range(self.stages)}
        for pair in np.unique((later * self.stages + earlier)[later >= 0]).tolist():
            before[pair // self.stages].append(pair % self.stages)
        with suppress(CycleError):
            return tuple(TopologicalSorter(before).static_order())
        return None

    @cached_property
    def visits(self) -> Flags:
        """Whether a step takes any time on any machine. All others are skipped."""
        timed = self.processing
        if timed.dtype.hasobject:
            timed = np.frompyfunc(_takes_time, 1, 1)(timed)
        return np.asarray(timed.astype(bool) | (self.setup + self.removal > 0))

    @cached_property
    def source(self) -> Ints:
        """The last step before this one that is not skipped, or -1."""
        source = np.full(self.shape, -1)
        visited = np.where(self.visits, np.arange(self.width), -1)
        source[:, 1:] = np.maximum.accumulate(visited, axis=1)[:, :-1]
        return source

    @cached_property
    def travel(self) -> Ints:
        """The transport from the step's source, or from the job's release."""
        passed = np.zeros(self.shape, np.int64)
        passed[:, 1:] = self.transport.cumsum(axis=1)
        return np.asarray(passed - self.at_source(passed, 0))

    @cached_property
    def last_step(self) -> Ints:
        """Each job's last that is not skipped, or -1."""
        return np.asarray(np.where(self.visits, np.arange(self.width), -1).max(axis=1, initial=-1))

    @cached_property
    def last_travel(self) -> Ints:
        """The transport from there, or from the job's release, until it leaves."""
        onward = np.arange(self.width - 1) >= self.last_step[:, None]
        return np.asarray(self.transport.sum(axis=1, where=onward))

    def at_source(self, column: Any, default: Any) -> Any:
        """For each step, the column's entry at its source."""
        return np.where(self.source < 0, default, np.take_along_axis(column, self.source, axis=1))

    @cached_property
    def family(self) -> Ints:
        """Each step's."""
        family = self._fields.get("family", np.arange(self.jobs))
        return np.broadcast_to(family if family.ndim == 2 else family[:, None], self.shape)

    @cached_property
    def lots(self) -> Ints:
        """In how many lots the job comes to each step from its source."""
        if "lots" not in self._fields:
            return np.ones(self.shape, np.int64)
        whole = np.array(self.blocking) | [limit is not None for limit in self.max_wait]
        sent = np.where(whole[self.stage], 1, self._fields["lots"][:, None])
        return np.where(self.visits, self.at_source(sent, 1), 1)

    @cached_property
    def pins(self) -> tuple[tuple[int, int, int | None, int | None], ...]:
        """Job, step, machine and start, of those that fix anything."""
        return tuple(pin for pin in self._fields.get("pinned", ()) if pin[2:] != (None, None))

    @cached_property
    def members(self) -> list[Ints]:
        """Each stage's operations, ascending."""
        operations = np.flatnonzero(self.visits)
        stage = self.stage[self.visits]
        ends = np.bincount(stage, minlength=self.stages).cumsum()
        return np.split(operations[stage.argsort(kind="stable")], ends[:-1])

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        """For each job that has any, in an order that puts every job after its own."""
        before: dict[int, list[int]] = {}
        for earlier, later in self.precedence:
            before.setdefault(later, []).append(earlier)
        return {j: before[j] for j in TopologicalSorter(before).static_order() if j in before}

    @cached_property
    def calendars(self) -> list[list[Calendar | None]]:
        """Each machine's. Machines and units with the same breaks share one object."""
        return [self._calendars(self.by_machine("breaks", k, ())) for k in range(self.stages)]

    @cached_property
    def _made(self) -> dict[Breaks, Calendar | None]:
        return {(): None}

    def _calendars(self, breaks: Iterable[Breaks]) -> list[Calendar | None]:
        made, breaks = self._made, list(breaks)
        for own in set(breaks) - made.keys():
            normal = tuple(sorted(set(own)))
            made[own] = made.setdefault(normal, calendar_of(normal))
        return [made[own] for own in breaks]

    @cached_property
    def machine_calendars(self) -> list[Calendar]:
        """The distinct ones."""
        rows = self.calendars if "breaks" in self._fields else []
        return list(dict.fromkeys(own for row in rows for own in row if own))

    @cached_property
    def all_calendars(self) -> list[Calendar]:
        """The distinct ones of machines and crews."""
        shifts = (own for crew in self.crews for own in crew.shifts if own)
        return list(dict.fromkeys([*self.machine_calendars, *shifts]))

    @cached_property
    def crews(self) -> list[Crew]:
        """One for each resource."""
        crews = []
        for number, given in enumerate(self._fields.get("resources", ()), 1):
            operations = np.flatnonzero(self.visits & np.isin(self.stage, given.stages))
            if given.jobs is not None:
                operations = operations[np.isin(operations // self.width, given.jobs)]
            shifts = Counter(self._calendars(given.breaks or [()] * given.units))
            name = given.name or f"resource {number}"
            crews.append(Crew(name, given.units, dict(shifts), given.during, operations))
        return crews

    def levels(self, k: int) -> tuple[list[int], Ints]:
        """The distinct percents of learning, ascending, and which one each position has."""
        reached = self.learning[k][: max(len(self.members[k]), 1)]
        percents = sorted(set(reached))
        return percents, np.searchsorted(percents, reached).astype(np.int64)

    @cached_property
    def times(self) -> list[Ints]:
        """Processing as [level of learning, member, machine], with one column if all are equal."""
        return [self._times(k) for k in range(self.stages)]

    def _times(self, k: int) -> Ints:
        cells, speeds = self.processing.flat[self.members[k]], self.by_machine("speed", k, 1)
        percents = self.levels(k)[0]
        listed = cells.dtype.hasobject and any(type(cell) is tuple for cell in cells)
        speeds = speeds if listed or len(set(speeds)) > 1 else speeds[:1]
        if len(percents) * len(cells) * len(speeds) > _MAX_TIMES:
            raise InputError(
                f"processing, stage {k + 1}: jobs x unequal machines x distinct percents of "
                f"learning pass the limit of {_MAX_TIMES:,}"
            )
        nominal = np.empty((len(cells), len(speeds)), np.int64)
        if listed:
            for row, cell in enumerate(cells):
                own = cell if type(cell) is tuple else (cell,)
                nominal[row] = [NOT_ALLOWED if time is None else time for time in own]
        else:
            nominal[:] = cells[:, None]
        times = np.repeat(nominal[None], len(percents), axis=0)
        for level, percent in enumerate(percents):
            for i, speed in enumerate(speeds):
                if (percent, speed) != (100, 1):
                    factor = Fraction(percent, 100) / Fraction(str(speed))
                    times[level, :, i] = _scaled(nominal[:, i], factor)
        shared = len(speeds) > 1 and (times == times[:, :, :1]).all()
        return times[:, :, :1].copy() if shared else times

    @cached_property
    def rules(self) -> frozenset[str]:
        """The fields that bear on the schedule: they are given, and differ from their defaults."""
        given, stages = self._fields, range(self.stages)
        in_force = {
            "setup": self.setup.any(),
            "removal": self.removal.any(),
            "transport": self.transport.any(),
            "release": self.release.any(),
            "available": any(free.any() for free in self.available),
            "route": "route" in given,
            "processing": self.processing.dtype.hasobject,
            "speed": any(speed != 1 for row in given.get("speed", ()) for speed in row or ()),
            "learning": any(set(percents) != {100} for percents in self.learning),
            "changeover": any(table is not None for table in self.changeover),
            "removal_after": any(table is not None for table in self.removal_after),
            "last_family": any(
                self.remembers(k) and self.last_family(k).max() >= 0 for k in stages
            ),
            "breaks": self.machine_calendars,
            "unbroken": any(self.unbroken[k] and any(self.calendars[k]) for k in stages),
            "precedence": self.precedence,
            "max_wait": any(limit is not None for limit in self.max_wait),
            "blocking": any(self.blocking),
            "same_order": self.same_order and self.stages > 1,
            "lots": "lots" in given and (self.lots > 1).any(),
            "resources": any(len(crew.operations) for crew in self.crews),
            "deadline": "deadline" in given,
            "pinned": self.pins,
            "progress": self.progress,
        }
        return frozenset(rule for rule, holds in in_force.items() if holds)

    @cached_property
    def extents(self) -> Mapping[str, int]:
        """What each field can add to the length of a schedule in which nothing waits needlessly."""
        parts = {field: _total(getattr(self, field)) for field in ("removal", "setup", "transport")}
        parts["processing"] = sum(_total(times[-1].max(axis=1)) for times in self.times)
        for field in ("changeover", "removal_after"):
            stages = zip(self.members, getattr(self, field), strict=True)
            parts[field] = sum(len(own) * int(t.max()) for own, t in stages if t is not None)
        work = sum(parts.values())
        parts["release"] = int(self.release.max(initial=0))
        parts["available"] = max(int(free.max()) for free in self.available)
        parts["pinned"] = max((start or 0 for *_, start in self.pins), default=0)
        parts["breaks"] = max((own.latest(work) - work for own in self.all_calendars), default=0)
        dated = self.due < NEVER
        parts["due"] = int(abs(self.due[dated]).max(initial=0))
        if dated.any() and not dated.all():
            parts["due"] += sum(parts.values())  # the reduced form gives such jobs a distant one
        return parts


def _takes_time(cell: Any) -> bool:
    return any(cell) if type(cell) is tuple else bool(cell)


def _total(times: Ints) -> int:
    return extent(times, times.size)[2]


def _scaled(times: Ints, factor: Fraction) -> Ints:
    """Rounded up exactly. A time past the limit stays just past it, to be refused."""
    largest = max(int(times.max(initial=1)), 1) * factor.numerator
    exact = times if max(largest, factor.denominator) < NEVER else times.astype(object)
    scaled = np.minimum(-(-exact * factor.numerator // factor.denominator), MAX_TIME + 1)
    return np.where(times < 0, times, scaled).astype(np.int64)
