"""Reads a plan back as it was edited. Where two columns disagree, it says so."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from hfsrt.io.cells.sheet import Problems, Row, text
from hfsrt.io.reading.model import Column, nearest
from hfsrt.io.reading.words import key
from hfsrt.io.saved.plan_table import CLOCKS, TIMES, PlanFile, label
from hfsrt.io.saved.rounding import in_finer_ticks
from hfsrt.io.saved.spreadsheet import cell_text
from hfsrt.io.values.dates import day_orders, is_date, numbered_date, parse_date
from hfsrt.io.values.times import CellError, decimal_mark, parse_time
from hfsrt.model.checks import MAX_TIME, NEVER
from hfsrt.model.errors import ScheduleError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.schedule import Schedule
from hfsrt.model.state import State
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import UNITS, show

_MISSING = -NEVER


def load_plan(
    plan: PlanFile, instance: Instance, notes: list[str], start: dt.datetime | None = None
) -> Schedule:
    """An unreadable cell is an `InputError`; a plan that contradicts itself, a `ScheduleError`."""
    schedule = _PlanReader(plan, instance, notes, start).schedule()
    return schedule if plan.saved else in_finer_ticks(instance, schedule)


class _PlanReader:
    def __init__(
        self, plan: PlanFile, instance: Instance, notes: list[str], start: dt.datetime | None
    ) -> None:
        self.table, self.line, self.notes, self.origin = plan.table, instance, notes, start
        state = plan.saved.state if plan.saved else State()
        self.past = {cell_text(run.job) for run in state.past} | {run.job for run in state.past}
        self.steps, self.problems, self.broken = operations_of(instance), Problems(), list[str]()
        cells = (cell for column in self.table.having(*TIMES) for cell in self.table.cells(column))
        self.mark = decimal_mark(cells, self.table.sheet.delimiter)
        self.rows: dict[tuple[int, int], Row] = {}

    def schedule(self) -> Schedule:
        self._find_operations()
        machine = np.full(self.line.setup.shape, -1)
        finders = [
            finder(names or ()) for names in self.line.machine_names or [()] * self.line.num_stages
        ]
        for place, row in self.rows.items():
            machine[place] = self._machine(row, finders[self.steps.stage[place]])
        times = {column.role: self._times(column) for column in self.table.having(*TIMES)}
        times |= self._clocks(times.get("start"))
        nothing = np.full(machine.shape, _MISSING)
        number, clock = times.get("start", nothing), times.get("start_clock", nothing)
        number, clock = (
            np.where(number == _MISSING, clock, number),
            np.where(clock == _MISSING, number, clock),
        )
        for place, row in self.rows.items() if not self.problems else ():
            if number[place] == _MISSING:
                column = self.table.having("start", "start_clock")[0]
                self.problems.append(
                    f"{self.table.place(row, column)}: enter the start, or give --start"
                )
        self.problems.raise_any()
        self.broken += [
            f"job {self.line.job_names[j]!r} is missing from stage "
            f"{self.line.stage_names[self.steps.stage[j, k]]}"
            for j, k in np.argwhere(self.steps.visits).tolist()
            if (j, k) not in self.rows
        ]
        starts = [np.where(one == _MISSING, 0, one) for one in (number, clock)]
        start = starts[0] if self.broken else self._as_edited(starts[0], starts[1], machine, times)
        for job, step, own_machine, own_start, _ in self.steps.progress:
            if (listed := self.rows.get((job, step))) and start[job, step] != own_start:
                self.broken.append(
                    f"{self.table.sheet.place(listed.line)}: has happened, so it cannot be moved; "
                    "correct it with --progress"
                )
            start[job, step], machine[job, step] = own_start, own_machine
        if self.broken:
            raise ScheduleError(self.broken)
        return Schedule(start, machine)

    def _find_operations(self) -> None:
        table, line = self.table, self.line
        sides = [
            (table.having(role)[0], names, finder(names))
            for role, names in (("job", line.job_names), ("stage", line.stage_names))
        ]
        for row in table.rows:
            found = []
            for column, names, find in sides:
                name = text(row.cell(column.index))
                if (index := find(name)) is None and name in self.past:
                    break  # an order that has left the book since
                if index is None:
                    hint = nearest(name, names) if len(self.broken) < 20 else ""
                    self.broken.append(
                        f"{table.place(row, column)}: {name!r} is not in the line{hint}"
                    )
                    break
                found.append(index)
            else:
                if (step := self._step(row, *found)) is None:
                    continue
                first = self.rows.setdefault((found[0], step), row)
                if first is not row:
                    self.broken.append(f"{table.sheet.place(row.line)}: repeats row {first.line}")

    def _step(self, row: Row, job: int, k: int) -> int | None:
        """The column is needed only where a job comes to a stage again."""
        if self.line.route is None:
            return k
        steps = [step for step, own in enumerate(self.line.route[job]) if own == k]
        given, place = label(self.table.cell(row, "step")), self.table.sheet.place(row.line)
        if given.isdecimal() and int(given[:9]) - 1 in steps:
            return int(given) - 1
        if not given and len(steps) == 1:
            return steps[0]
        name, stage = self.line.job_names[job], self.line.stage_names[k]
        if steps:
            numbers = " or ".join(str(step + 1) for step in steps)
            self.broken.append(
                f"{place}: enter the step of {name!r} at {stage}, which is {numbers}"
            )
        else:
            self.broken.append(f"{place}: stage {stage} is not on the route of {name!r}")
        return None

    def _machine(self, row: Row, find: Callable[[str], int | None]) -> int:
        found = []
        for column in self.table.having("machine", "machine_name"):
            name = label(row.cell(column.index))
            number = re.fullmatch(r"(?i)(?:m|machine)? ?([0-9]{1,9})", name)
            index = None if name.isdecimal() and column.role == "machine" else find(name)
            if index is not None or number:
                found.append(int(number[1]) - 1 if number and index is None else index or 0)
            elif name and (column.role == "machine" or self.line.machine_names):
                self.problems.append(
                    f"{self.table.place(row, column)}: enter a machine of the stage, "
                    "by number or name"
                )
                return -1
        place = self.table.place(row, self.table.having("machine")[0])
        if not found:
            self.problems.append(f"{place}: enter a machine number from 1 up")
        elif len(set(found)) > 1:
            self.broken.append(f"{place}: disagrees with machine_name; change both, or empty one")
        return found[0] if found else -1

    def _times(self, column: Column) -> Any:
        times = np.full(self.line.setup.shape, _MISSING)
        for place, row in self.rows.items():
            try:
                if (cell := row.cell(column.index)) != "":
                    amount, unit = parse_time(cell, self.mark)
                    times[place] = self._ticks(cell, Fraction(amount), unit or column.unit)
            except CellError as error:
                if column.role == "start":
                    self.problems.append(f"{self.table.place(row, column)}: {error}")
        return times

    def _ticks(self, cell: Any, amount: Fraction, unit: str | None) -> int:
        ticks = amount * self.line.scale
        if unit and self.line.unit:
            ticks = ticks * UNITS[unit] / UNITS[self.line.unit]
        if ticks.denominator != 1 or abs(ticks) > MAX_TIME:
            raise CellError(
                f"{cell} is too large, or finer than the times of the order book; round it"
            )
        return int(ticks)

    def _clocks(self, numbers: Any) -> dict[str, Any]:
        """In ticks. Time 0 is the start that was given, or else the one that most rows imply."""
        columns = self.table.having(*CLOCKS) if self.line.unit else []
        orders = day_orders(cell for column in columns for cell in self.table.cells(column))
        order = (
            orders.pop()
            if len(orders) == 1
            else "dmy"
            if self.table.sheet.delimiter == ";"
            else "mdy"
        )
        moments: dict[str, dict[tuple[int, int], dt.datetime]] = {c.role: {} for c in columns}
        for column in columns:
            for place, row in self.rows.items():
                try:
                    if is_date(cell := row.cell(column.index)):
                        moments[column.role][place] = parse_date(cell, order)
                    elif serial := numbered_date(cell):
                        moments[column.role][place] = serial
                    elif cell != "":
                        raise CellError(f"{cell!r:.40} is no date and time like 2027-01-31 14:00")
                except CellError as error:
                    self.problems.append(f"{self.table.place(row, column)}: {error}")
        tick = Fraction(UNITS[self.line.unit or "s"] * 1000, self.line.scale)  # in microseconds
        self.minute = 60 * 10**6 // tick
        origins: Counter[dt.datetime] = Counter()
        for place, moment in moments.get("start_clock", {}).items() if numbers is not None else ():
            with suppress(OverflowError):
                origins[moment - dt.timedelta(microseconds=int(int(numbers[place]) * tick))] += 1
        origin = self.origin or max(origins, key=lambda o: (origins[o], -o.second), default=None)
        if len(origins) == 1 < origins.total() and origin not in origins:
            origin = next(iter(origins))
            self.notes.append(
                f"{self.table.sheet.origin}: its clock times count from {origin}, not from --start"
            )
        clocks = {}
        for role, own in moments.items() if origin else ():
            clocks[role] = np.full(self.line.setup.shape, _MISSING)
            for place, moment in own.items():
                since = (moment - (origin or moment)) // dt.timedelta(microseconds=1)
                # Clock times are written to the second, and a spreadsheet may save only the minute.
                exact = numbers is not None and int(numbers[place]) * tick
                slack = 10**6 if moment.second else 60 * 10**6
                same = (
                    role == "start_clock"
                    and numbers is not None
                    and -(10**6) < exact - since < slack
                )
                clocks[role][place] = (
                    numbers[place] if same else max(-MAX_TIME, min(MAX_TIME, round(since / tick)))
                )
        return clocks

    def _as_edited(self, number: Any, clock: Any, machine: Any, times: dict[str, Any]) -> Any:
        """Of two starts that differ, the unedited one is that which the other columns still fit."""

        def fits(start: Any) -> dict[str, Any]:
            moments = Timeline(self.line, Schedule(start, machine)).moments()
            found = {role: times[role] == moments[role] for role in TIMES[1:] if role in times}
            if "end_clock" in times:
                found["end_clock"] = abs(times["end_clock"] - moments["end"]) < max(1, self.minute)
            return found

        by_number, start = fits(number), number.copy()
        by_clock = fits(clock) if (number != clock).any() else by_number
        for job, k in np.argwhere((number != clock) & self.steps.visits).tolist():
            row, place = self.rows[job, k], (job, k)
            clock_edited = "end_clock" in by_number and by_number["end_clock"][place]
            number_edited = any(by_clock[role][place] for role in by_clock if role != "end_clock")
            says = (
                f"{self.table.sheet.place(row.line)}: start ({self.table.cell(row, 'start')}) and "
                f"start_clock ({self.table.cell(row, 'start_clock')}, which is "
                f"{show(int(clock[place]), self.line.scale, self.line.unit)}) disagree"
            )
            if clock_edited == number_edited:
                self.broken.append(f"{says}; change both, or empty the one that no longer holds")
            else:
                start[place] = clock[place] if clock_edited else number[place]
                self.notes.append(
                    f"{says}; taken {'start_clock' if clock_edited else 'start'}, which was edited"
                )
        for role, same in by_number.items():
            stale = ~same & (times[role] != _MISSING) & (number == clock) & self.steps.visits
            for job, k in np.argwhere(stale)[:1].tolist():
                self.notes.append(
                    f"{self.table.place(self.rows[job, k], self.table.having(role)[0])}: does not "
                    "follow from the start, which alone counts"
                )
        return start


def finder(names: Sequence[str]) -> Callable[[str], int | None]:
    """Exact names first, then what a spreadsheet makes of them: 7 for 007, and no leading quote."""

    def loose(name: str) -> str:
        return key(label(name)).lstrip("0")

    exact = {cell_text(name): i for i, name in enumerate(names)}
    exact |= {name: i for i, name in enumerate(names)}
    exact |= {escape(name): i for i, name in enumerate(names)}
    alike: dict[str, int | None] = {}
    for i, name in enumerate(names):
        alike[loose(name)] = None if loose(name) in alike else i
    return lambda name: exact[name] if name in exact else alike.get(loose(name)) if name else None


def escape(name: str) -> str:
    """In CSV, a quote in front keeps a spreadsheet from running a name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
