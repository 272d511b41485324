"""Checks the fields of a real plant, and gives each its one immutable form."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from hfsrt.model import checks
from hfsrt.model.calendar import MAX_BREAKS, Breaks, calendar_of
from hfsrt.model.checks import Ints, Label
from hfsrt.model.errors import InputError

MAX_TABLE_CELLS = 50_000_000
MAX_WEIGHT = 10**9
_MAX_PERCENT = 100_000
TABLES = ("changeover", "removal_after")

Check = Callable[[Any, str], Any]


class PlantFields:
    """Each method checks the field of its name. `families` is known once the tables have been."""

    def __init__(self, machines: tuple[int, ...], jobs: int, label: Label) -> None:
        self.machines, self.jobs, self.label = machines, jobs, label
        self.families: int | None = None
        self.calendars: set[Breaks] = set()
        self.windows = self.table_cells = 0

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        order = sorted(given, key=lambda field: field not in TABLES)
        fields = {field: getattr(self, field)(given[field], field) for field in order}
        if "family" not in given and self.families not in (None, self.jobs):
            raise InputError(
                f"{order[0]}: without `family`, each job is its own, so the tables need "
                f"{self.jobs} rows; they have {self.families}"
            )
        return fields

    def _by_stage(self, values: Any, field: str, check: Check, fewer: int = 0) -> tuple[Any, ...]:
        rows, count = checks.sequence(values, field), len(self.machines) - fewer
        if len(rows) != count:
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

        return self._by_stage(values, field, table)

    removal_after = changeover

    def _family(self, value: Any, where: str) -> int:
        index = checks.whole(value, where, 0, checks.MAX_JOBS)
        if self.families is not None and index >= self.families:
            raise InputError(f"{where}: {index} is not in the tables, which have {self.families}")
        return index

    def family(self, values: Any, field: str) -> Ints:
        family = checks.vector(values, field, self.jobs, self.label)
        if self.jobs:
            self._family(family.max(), f"{field}, {self.label(int(family.argmax()))}")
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

    def breaks(self, values: Any, field: str) -> tuple[Any, ...]:
        def calendar(spans: Any, where: str) -> Breaks:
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

        return self._by_machine(values, field, calendar)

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

    def weight(self, values: Any, field: str) -> Ints:
        weight = checks.vector(values, field, self.jobs, self.label)
        for job in np.flatnonzero((weight < 1) | (weight > MAX_WEIGHT)).tolist():
            checks.whole(weight[job], f"{field}, {self.label(job)}", 1, MAX_WEIGHT)
        return checks.frozen(weight)

    def machine_names(self, values: Any, field: str) -> tuple[Any, ...]:
        return tuple(
            row and checks.names(row, f"{field}, stage {k + 1}", len(row))
            for k, row in enumerate(self._by_machine(values, field, lambda name, _: name))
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


def times_by_machine(rows: Any, machines: tuple[int, ...], label: Label) -> Any:
    """`processing` as an array of objects, with a tuple wherever a job has a time a machine."""
    table = np.empty((len(rows), len(machines)), object)
    for j, row in enumerate(rows):
        if len(row := checks.sequence(row, f"processing, {label(j)}")) != len(machines):
            raise InputError(
                f"processing, {label(j)}: expected {len(machines)} values, got {len(row)}"
            )
        for k, (cell, count) in enumerate(zip(row, machines, strict=True)):
            where = f"processing, {label(j)}, stage {k + 1}"
            if not checks.is_list(cell):
                table[j, k] = checks.whole(cell, where)
                continue
            if len(cell) != count:
                raise InputError(f"{where}: expected {count} times, one a machine, got {len(cell)}")
            table[j, k] = tuple(None if t is None else checks.whole(t, where) for t in cell)
            if table[j, k].count(None) == count:
                raise InputError(f"{where}: no machine is allowed to run it")
    return table
