"""An instance with the defaults of a plant's fields filled in."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING, Any

import numpy as np

from hfsrt._core.intake import extent
from hfsrt.model.calendar import Calendar, calendar_of
from hfsrt.model.checks import MAX_TIME, Flags, Ints
from hfsrt.model.errors import InputError

if TYPE_CHECKING:
    from hfsrt.model.instance import Instance

NO_DUE = 2**60  # later than any job can leave
NOT_ALLOWED = -1
_MAX_TIMES = 50_000_000
_IDEAL_FIELDS = 14  # an instance has this many attributes until a plant's field is given


def has_rules(instance: Instance) -> bool:
    """Whether the reduced form of an ideal line would miss something."""
    plain = len(vars(instance)) == _IDEAL_FIELDS and not instance.processing.dtype.hasobject
    return not plain and bool(Plant(instance).rules_in_force())


class Plant:
    """Lists have an entry for each stage. A table of zeros counts as none."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.jobs, self.stages = instance, instance.num_jobs, instance.num_stages
        nothing = (None,) * self.stages
        self.changeover, self.removal_after = (
            [table if table is not None and table.any() else None for table in tables or nothing]
            for tables in (instance.changeover, instance.removal_after)
        )
        self.learning = [percents or (100,) for percents in instance.learning or nothing]
        self.unbroken = instance.unbroken or (False,) * self.stages
        self.max_wait = (*(instance.max_wait or nothing[1:]), None)
        self.blocking = (*(instance.blocking or (False,) * (self.stages - 1)), False)
        self.precedence = instance.precedence or ()
        self.family = np.arange(self.jobs) if instance.family is None else instance.family
        self.weight = np.ones(self.jobs, np.int64) if instance.weight is None else instance.weight

    def by_machine(self, field: str, k: int, default: Any) -> list[Any]:
        rows = getattr(self.instance, field)
        return list(rows[k]) if rows and rows[k] else [default] * self.instance.machines[k]

    def last_family(self, k: int) -> Ints:
        """-1 for none."""
        return np.array([-1 if f is None else f for f in self.by_machine("last_family", k, None)])

    @cached_property
    def due(self) -> Ints:
        due = self.instance.due
        if due is None:
            return np.full(self.jobs, NO_DUE)
        if due.dtype.hasobject:
            return np.array([NO_DUE if date is None else date for date in due], np.int64)
        return due

    @cached_property
    def calendars(self) -> list[list[Calendar | None]]:
        """Machines with the same breaks share one object."""
        rows = [self.by_machine("breaks", k, ()) for k in range(self.stages)]
        distinct = {breaks: tuple(sorted(set(breaks))) for row in rows for breaks in set(row)}
        made = {breaks: calendar_of(breaks) for breaks in distinct.values() if breaks}
        return [[made.get(distinct[breaks]) for breaks in row] for row in rows]

    @cached_property
    def distinct_calendars(self) -> list[Calendar]:
        if self.instance.breaks is None:
            return []
        return list(dict.fromkeys(c for row in self.calendars for c in row if c is not None))

    @cached_property
    def visits(self) -> Flags:
        """[job, stage]. A cell with a time for each machine is a visit, whatever the times."""
        line = self.instance
        return np.asarray((line.processing != 0) | (line.setup + line.removal > 0), bool)

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        """For each job that has any, in an order that puts every job after its own."""
        before: dict[int, list[int]] = {}
        for earlier, later in self.precedence:
            before.setdefault(later, []).append(earlier)
        return {j: before[j] for j in TopologicalSorter(before).static_order() if j in before}

    def levels(self, k: int) -> tuple[list[int], Ints]:
        """The distinct percents of learning, ascending, and which one each position has."""
        percents, level = np.unique(self.learning[k][: max(self.jobs, 1)], return_inverse=True)
        return percents.tolist(), level.astype(np.int64)

    @cached_property
    def times(self) -> list[Ints]:
        """Processing as [level of learning, job, machine], with one column for equal machines."""
        return [self._times(k) for k in range(self.stages)]

    def _times(self, k: int) -> Ints:
        cells, speeds = self.instance.processing[:, k], self.by_machine("speed", k, 1)
        percents = self.levels(k)[0]
        listed = cells.dtype.hasobject and any(type(cell) is tuple for cell in cells)
        speeds = speeds if listed or len(set(speeds)) > 1 else speeds[:1]
        if len(percents) * self.jobs * len(speeds) > _MAX_TIMES:
            raise InputError(
                f"processing, stage {k + 1}: jobs x unequal machines x distinct percents of "
                f"learning pass the limit of {_MAX_TIMES:,}"
            )
        nominal = np.empty((self.jobs, len(speeds)), np.int64)
        if listed:
            for j, cell in enumerate(cells):
                own = cell if type(cell) is tuple else (cell,)
                nominal[j] = [NOT_ALLOWED if time is None else time for time in own]
        else:
            nominal[:] = cells[:, None]
        times = np.empty((len(percents), *nominal.shape), np.int64)
        for level, percent in enumerate(percents):
            for i, speed in enumerate(speeds):
                factor = Fraction(percent, 100) / Fraction(str(speed))
                times[level, :, i] = _scaled(nominal[:, i], factor)
        return times[:, :, :1].copy() if (times == times[:, :, :1]).all() else times

    def rules_in_force(self) -> list[str]:
        """The fields that are given, and differ from their defaults."""
        line = self.instance
        speeds = (speed for row in line.speed or () for speed in row or ())
        in_force = {
            "processing by machine": line.processing.dtype.hasobject,
            "speed": any(speed != 1 for speed in speeds),
            "learning": any(set(percents) != {100} for percents in self.learning),
            "changeover": any(table is not None for table in self.changeover),
            "removal_after": any(table is not None for table in self.removal_after),
            "breaks": bool(self.distinct_calendars),
            "precedence": bool(self.precedence),
            "max_wait": any(limit is not None for limit in self.max_wait),
            "blocking": any(self.blocking),
            "same_order": line.same_order and self.stages > 1,
        }
        return [field for field, holds in in_force.items() if holds]

    def extents(self) -> dict[str, int]:
        """What each field can add to the length of a schedule in which nothing waits needlessly."""
        line = self.instance
        parts = {field: _total(getattr(line, field)) for field in ("removal", "setup", "transport")}
        parts["processing"] = sum(_total(times[-1].max(axis=1)) for times in self.times)
        for field in ("changeover", "removal_after"):
            tables = (table for table in getattr(self, field) if table is not None)
            parts[field] = sum(self.jobs * int(table.max()) for table in tables)
        work = sum(parts.values())
        parts["release"] = int(line.release.max(initial=0))
        parts["available"] = max(int(free.max()) for free in line.available)
        parts["breaks"] = max((c.latest(work) - work for c in self.distinct_calendars), default=0)
        dated = self.due < NO_DUE
        parts["due"] = int(abs(self.due[dated]).max(initial=0))
        if dated.any() and not dated.all():
            parts["due"] += sum(parts.values())  # the reduced form gives such jobs a distant one
        return parts


def _total(times: Ints) -> int:
    return extent(times, times.size)[2]


def _scaled(times: Ints, factor: Fraction) -> Ints:
    """Rounded up exactly. A time past the limit stays just past it, to be refused."""
    if factor == 1:
        return times
    small = int(times.max(initial=1)) * factor.numerator < 2**62 > factor.denominator
    exact = times if small and factor.numerator < 2**62 else times.astype(object)
    scaled = np.minimum(-(-exact * factor.numerator // factor.denominator), MAX_TIME + 1)
    return np.where(times < 0, times, scaled).astype(np.int64)
