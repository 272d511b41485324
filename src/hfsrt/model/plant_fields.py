"""Checks the fields of a real plant, and gives each its one immutable form."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from decimal import Decimal
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from hfsrt.model import checks
from hfsrt.model.calendar import MAX_BREAKS, Breaks, calendar_of
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.resource import PHASES, Resource
from hfsrt.model.steps import Steps

MAX_TABLE_CELLS = 50_000_000
MAX_WEIGHT = 10**9
MAX_LOTS = 1_000
MAX_RESOURCES = 1_000
MAX_UNITS = 10_000
MAX_PINS = 1_000_000
_MAX_PERCENT = 100_000
TABLES = ("changeover", "removal_after")

Check = Callable[[Any, str], Any]


class PlantFields:
    """Each method checks the field of its name. `families` is known once the tables have been."""

    def __init__(self, steps: Steps) -> None:
        self.steps, self.machines = steps, steps.machines
        self.jobs, self.label = steps.jobs, steps.label
        self.families: int | None = None
        self.calendars: set[Breaks] = set()
        self.windows = self.table_cells = 0

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Each given field goes through the method of its name, which returns it read-only."""
        order = sorted(given, key=lambda field: field not in TABLES)
        checked = {field: getattr(self, field)(given[field], field) for field in order}
        if "family" not in given and self.families not in (None, self.jobs):
            raise InputError(
                f"{order[0]}: without `family`, each job is its own, so the tables need "
                f"{self.jobs} rows; they have {self.families}"
            )
        return {field: value for field, value in checked.items() if value is not None}

    def _by_stage(self, values: Any, field: str, check: Check, fewer: int = 0) -> tuple[Any, ...]:
        rows, count = checks.sequence(values, field), len(self.machines) - fewer
        # With routes, a job may go on from the last stage too.
        if len(rows) != count and (self.steps.route is None or len(rows) != count + fewer):
            which = "each stage but the last" if fewer else "each stage"
            raise InputError(f"{field}: expected {count} entries, one for {which}, got {len(rows)}")
        return tuple(
            None if row is None else check(row, f"{field}, stage {k + 1}")
            for k, row in enumerate(rows)
        )

    def _by_machine(self, values: Any, field: str, check: Check) -> tuple[Any, ...]:
        stages = []
        rows = self._by_stage(values, field, checks.sequence)
        for k, (row, count) in enumerate(zip(rows, self.machines, strict=True)):
            where = f"{field}, stage {k + 1}"
            if row is not None and len(row) != count:
                raise InputError(
                    f"{where}: expected {count} entries, one a machine, got {len(row)}"
                )
            entries = enumerate(() if row is None else row, 1)
            stages.append(tuple(check(v, f"{where}, machine {i}") for i, v in entries) or None)
        return tuple(stages)

    def speed(self, values: Any, field: str) -> tuple[Any, ...]:
        return self._by_machine(values, field, _speed)

    def learning(self, values: Any, field: str) -> tuple[Any, ...]:
        def percents(row: Any, where: str) -> tuple[int, ...] | None:
            row = checks.sequence(row, where)
            return tuple(checks.whole(value, where, 1, _MAX_PERCENT) for value in row) or None

        return self._by_stage(values, field, percents)

    def changeover(self, values: Any, field: str) -> tuple[Any, ...]:
        def table(rows: Any, where: str) -> Ints:
            size = len(checks.sequence(rows, where))
            if self.families not in (None, size):
                raise InputError(f"{where}: has {size} rows, but another table has {self.families}")
            self.families, self.table_cells = size, self.table_cells + size**2
            if self.table_cells > MAX_TABLE_CELLS:
                raise InputError(f"{where}: the tables pass the limit of {MAX_TABLE_CELLS:,} cells")
            label, column = "from family {}".format, "to family {}".format
            return checks.frozen(checks.matrix(rows, where, size, size, label, column))

        def tables(k: int, rows: Any, where: str) -> Ints:
            if not _is_nested(rows, 3):
                return table(rows, where)
            if len(rows) != self.machines[k]:
                raise InputError(
                    f"{where}: expected one table, or {self.machines[k]} for its machines, "
                    f"got {len(rows)}"
                )
            each = [table(own, f"{where}, machine {i}") for i, own in enumerate(rows, 1)]
            return checks.frozen(np.stack(each))

        stages = enumerate(self._by_stage(values, field, checks.sequence))
        return tuple(
            None if rows is None else tables(k, rows, f"{field}, stage {k + 1}")
            for k, rows in stages
        )

    removal_after = changeover

    def _family(self, value: Any, where: str) -> int:
        index = checks.whole(value, where, 0, checks.MAX_JOBS)
        if self.families is not None and index >= self.families:
            raise InputError(f"{where}: {index} is not in the tables, which have {self.families}")
        return index

    def family(self, values: Any, field: str) -> Ints:
        entries = checks.sequence(values, field)
        if len(entries) == self.jobs and any(map(checks.is_list, entries)):
            rows = [
                entry if checks.is_list(entry) else [entry] * len(self.steps.stages_of(job))
                for job, entry in enumerate(entries)
            ]
            family = self.steps.times(rows, field)
        else:
            family = checks.vector(entries, field, self.jobs, self.label)
        if self.jobs:
            job = int(np.unravel_index(family.argmax(), family.shape)[0])
            self._family(family.max(), f"{field}, {self.label(job)}")
        return checks.frozen(family)

    def family_names(self, values: Any, field: str) -> tuple[str, ...]:
        count = self.families or len(checks.sequence(values, field))
        self.families = self.families and count
        return checks.names(values, field, count)

    def last_family(self, values: Any, field: str) -> tuple[Any, ...]:
        return self._by_machine(
            values,
            field,
            lambda value, where: value if value is None else self._family(value, where),
        )

    def _calendar(self, spans: Any, where: str) -> Breaks:
        spans = checks.sequence(() if spans is None else spans, where)
        breaks = tuple(_break(span, f"{where}, break {i}") for i, span in enumerate(spans, 1))
        if breaks not in self.calendars:
            self.calendars.add(breaks)
            try:
                self.windows += len(calendar_of(breaks).opens)
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
            if self.windows > MAX_BREAKS:
                raise InputError(f"{where}: the calendars pass {MAX_BREAKS:,} breaks in all")
        return breaks

    def breaks(self, values: Any, field: str) -> tuple[Any, ...]:
        return self._by_machine(values, field, self._calendar)

    def unbroken(self, values: Any, field: str) -> tuple[bool, ...]:
        return tuple(map(bool, self._by_stage(values, field, checks.flag)))

    def blocking(self, values: Any, field: str) -> tuple[bool, ...]:
        return tuple(map(bool, self._by_stage(values, field, checks.flag, 1)))

    def max_wait(self, values: Any, field: str) -> tuple[Any, ...]:
        return self._by_stage(values, field, checks.whole, 1)

    def same_order(self, value: Any, field: str) -> bool:
        return checks.flag(value, field)

    def precedence(self, values: Any, field: str) -> tuple[tuple[int, int], ...]:
        pairs = []
        order: TopologicalSorter[int] = TopologicalSorter()
        for place, pair in enumerate(checks.sequence(values, field), 1):
            where = f"{field}, pair {place}"
            if len(pair := checks.sequence(pair, where)) != 2:
                raise InputError(f"{where}: expected two jobs, got {len(pair)}")
            earlier, later = (checks.whole(job, where) for job in pair)
            if max(earlier, later) >= self.jobs:
                raise InputError(
                    f"{where}: there is no job {max(earlier, later)}; "
                    f"the jobs count from 0 to {self.jobs - 1}"
                )
            pairs.append((earlier, later))
            order.add(later, earlier)
        try:
            order.prepare()
        except CycleError as error:
            cycle = " before ".join(map(self.label, error.args[1][:20]))
            raise InputError(f"{field}: a cycle, which no schedule can keep: {cycle}") from None
        return tuple(pairs)

    def _counts(self, values: Any, field: str, most: int) -> Ints:
        counts = checks.vector(values, field, self.jobs, self.label)
        for job in np.flatnonzero((counts < 1) | (counts > most)).tolist():
            checks.whole(counts[job], f"{field}, {self.label(job)}", 1, most)
        return checks.frozen(counts)

    def weight(self, values: Any, field: str) -> Ints:
        return self._counts(values, field, MAX_WEIGHT)

    def lots(self, values: Any, field: str) -> Ints:
        return self._counts(values, field, MAX_LOTS)

    def deadline(self, values: Any, field: str) -> Any:
        return checks.dates(values, field, self.jobs, self.label)

    def _entries(self, values: Any, field: str, most: int) -> enumerate[Any]:
        if len(entries := checks.sequence(values, field)) > most:
            raise InputError(f"{field}: {len(entries):,} entries; the limit is {most:,}")
        return enumerate(entries, 1)

    def resources(self, values: Any, field: str) -> tuple[Resource, ...]:
        entries = self._entries(values, field, MAX_RESOURCES)
        resources = tuple(self._resource(one, f"{field}, entry {i}") for i, one in entries)
        names = [f"resource {i}" if r.name is None else r.name for i, r in enumerate(resources, 1)]
        checks.names(names, f"{field}, names", len(names))
        return resources

    def _resource(self, given: Any, where: str) -> Resource:
        keys = [field.name for field in fields(Resource)]
        given = asdict(given) if isinstance(given, Resource) else given
        if not isinstance(given, Mapping) or not {"units", "stages"} <= given.keys() <= {*keys}:
            raise InputError(
                f"{where}: expected a dict with units and stages, and perhaps "
                f"{', '.join(keys[2:])}; got {given!r:.100}"
            )
        units = checks.whole(given["units"], f"{where}, units", 1, MAX_UNITS)
        name, jobs, during, breaks = (given.get(key) for key in keys[2:])
        if breaks is not None:
            if len(rows := checks.sequence(breaks, f"{where}, breaks")) != units:
                raise InputError(f"{where}, breaks: expected {units} lists, one for each unit")
            each = enumerate(rows, 1)
            breaks = tuple(self._calendar(own, f"{where}, breaks, unit {i}") for i, own in each)
        return Resource(
            units,
            _indices(given["stages"], f"{where}, stages", "stage", len(self.machines)),
            None if name is None else checks.names([name], f"{where}, name", 1)[0],
            None if jobs is None else _indices(jobs, f"{where}, jobs", "job", self.jobs),
            PHASES if during is None else _phases(during, f"{where}, during"),
            breaks,
        )

    def pinned(self, values: Any, field: str) -> tuple[tuple[int | None, ...], ...]:
        pins = []
        for place, pin in self._entries(values, field, MAX_PINS):
            where = f"{field}, entry {place}"
            if len(pin := checks.sequence(pin, where)) != 4:
                raise InputError(f"{where}: expected [job, step, machine, start]")
            job = _index(pin[0], where, "job", self.jobs)
            where, stages = f"{where}, {self.label(job)}", self.steps.stages_of(job)
            step = _index(pin[1], where, "step", len(stages))
            count = self.machines[stages[step]]
            machine = None if pin[2] is None else _index(pin[2], where, "machine", count)
            pins.append(
                (job, step, machine, None if pin[3] is None else checks.whole(pin[3], where))
            )
        return tuple(pins)

    def progress(self, values: Any, field: str) -> tuple[tuple[int, ...], ...]:
        facts: dict[tuple[int, int], tuple[int, ...]] = {}
        for place, fact in self._entries(values, field, MAX_PINS):
            where = f"{field}, entry {place}"
            if len(fact := checks.sequence(fact, where)) != 5:
                raise InputError(f"{where}: expected [job, step, machine, start, end]")
            job = _index(fact[0], where, "job", self.jobs)
            step = _index(fact[1], where, "step", len(stages := self.steps.stages_of(job)))
            machine = _index(fact[2], where, "machine", self.machines[stages[step]])
            start = checks.whole(fact[3], where)
            if (job, step) in facts:
                raise InputError(f"{where}: an earlier entry has the same job and step")
            facts[job, step] = job, step, machine, start, checks.whole(fact[4], where, start)
        return tuple(facts.values())

    def machine_names(self, values: Any, field: str) -> tuple[Any, ...]:
        return tuple(
            row and checks.names(row, f"{field}, stage {k + 1}", len(row))
            for k, row in enumerate(self._by_machine(values, field, lambda name, _: name))
        )


def _is_nested(value: Any, depth: int) -> bool:
    return depth == 0 or (
        checks.is_list(value) and len(value) > 0 and _is_nested(value[0], depth - 1)
    )


def _speed(value: Any, where: str) -> int | float:
    """A float, whose shortest decimal form is the speed."""
    if isinstance(value, np.floating):
        value = float(str(value))
    if value is None:
        return 1
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{where}: {value!r:.60} is not a number")
    if value != value or value < 1e-6 or not value <= 10**6:
        raise InputError(f"{where}: a speed must lie between 0.000001 and 1,000,000")
    speed = float(value)
    if not isinstance(value, float) and Fraction(str(speed)) != Fraction(str(value)):
        raise InputError(f"{where}: {value} is not a decimal of at most 15 digits")
    return math.floor(speed) if speed.is_integer() else speed


def _break(span: Any, where: str) -> tuple[int, ...]:
    times = tuple(checks.whole(time, where) for time in checks.sequence(span, where))
    if len(times) not in (2, 3):
        raise InputError(f"{where}: expected [begin, end] or [begin, end, every]")
    if times[1] < times[0]:
        raise InputError(f"{where}: ends at {times[1]}, before it begins at {times[0]}")
    if len(times) == 3 and times[2] <= times[1] - times[0]:
        raise InputError(f"{where}: repeats every {times[2]}, so it would never end")
    return times


def _index(value: Any, where: str, thing: str, count: int) -> int:
    index = checks.whole(value, where)
    if index >= count:
        raise InputError(f"{where}: there is no {thing} {index}; they count from 0 to {count - 1}")
    return index


def _indices(values: Any, where: str, thing: str, count: int) -> tuple[int, ...]:
    return tuple(sorted({_index(v, where, thing, count) for v in checks.sequence(values, where)}))


def _phases(given: Any, where: str) -> tuple[str, ...]:
    phases = [given] if isinstance(given, str) else list(checks.sequence(given, where))
    if not phases or any(not isinstance(phase, str) or phase not in PHASES for phase in phases):
        raise InputError(f"{where}: expected some of {', '.join(PHASES)}, got {given!r:.60}")
    return tuple(phase for phase in PHASES if phase in phases)
