"""What was understood of any files, written into hfsrt's own template."""

from __future__ import annotations

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from hfsrt.io.cells.sheet import text
from hfsrt.io.loading import Found, instance_of
from hfsrt.io.options import ReadOptions
from hfsrt.io.reading.model import Reading
from hfsrt.io.reading.settings import TEMPLATE_VERSION
from hfsrt.io.saved.hours import Hours
from hfsrt.io.saved.spreadsheet import Book
from hfsrt.model.checks import NEVER
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.units import CLOCK, UNITS, number

_MISSING = "?", "missing"
Tables = dict[str, tuple[list[str], list[list[Any]]]]


def understood_workbook(
    found: Found | None, line: Instance | None, options: ReadOptions, problems: list[str]
) -> bytes:
    """A cell that is still to be filled in is yellow, with a question mark that `solve` refuses."""
    reading, counted = found and found.reading, True
    if found and reading and line is None and reading.lacks_counts in problems:
        with suppress(InputError):
            line = instance_of(
                found, replace(options, machines=[1] * reading.stage_count, notes=[])
            )
            counted = False
    tables = _Writer(line, options, counted).tables() if line else _skeleton(reading)
    unit = line.unit if line else options.unit
    settings = {
        "Unit": "s" if unit == CLOCK else unit,
        "Start": options.start,
        "Objective": options.objective,
    }
    for flag in ("removal_needs_job", "setup_needs_job", "same_order") if line else ():
        settings[flag.replace("_", " ").capitalize()] = "yes" if getattr(line, flag) else "no"
    tables["Settings"] = (
        ["Setting", "Value"],
        [[*own] for own in {**settings, "Version": TEMPLATE_VERSION}.items()],
    )
    book = Book()
    for title, (header, rows) in tables.items():
        if rows:
            used = [
                i for i in range(len(header)) if i < 2 or any(row[i] is not None for row in rows)
            ]
            book.sheet(
                title, [header[i] for i in used], ([row[i] for i in used] for row in rows), [20]
            )
    if problems:
        book.sheet(
            "To do", ["What kept the files from being read"], ([own] for own in problems), [150]
        )
    return book.finish()


def _skeleton(reading: Reading | None) -> Tables:
    """The orders and the stages as far as they were found, with every time still to enter."""
    names = "job", "product", "quantity", "due"
    orders: list[list[Any]] = [["Order 1", "Product 1", 1, None]]
    steps: list[tuple[Any, Any]] = []
    if reading and reading.tables:
        table, timed = reading.tables[0], (reading.having("routing") or reading.tables)[0]
        rows = {text(table.cell(row, "job")) or f"Order {row.line}": row for row in table.rows}
        orders = [
            [name, *(table.cell(row, role) or None for role in names[1:])]
            for name, row in rows.items()
        ]
        if timed.find("stage"):
            key = "product" if timed.kind == "routing" or table.find("product") else "job"
            steps = list(
                dict.fromkeys(
                    (text(timed.cell(r, key)), text(timed.cell(r, "stage"))) for r in timed.rows
                )
            )
    for order in orders:
        order[1], order[2] = text(order[1] or order[0]), order[2] or 1
    routed = {product for product, _ in steps}
    steps += [(p, _MISSING) for p in dict.fromkeys(order[1] for order in orders) if p not in routed]
    routing = [
        [product, 10 * (i + 1), stage, 0, _MISSING] for i, (product, stage) in enumerate(steps)
    ]
    return {
        "Orders": (["Order", "Product", "Quantity", "Due"], orders),
        "Routing": (["Product", "Step", "Stage", "Setup (min)", "Run (min/pc)"], routing),
        "Machines": (
            ["Stage", "Machines"],
            [[own, _MISSING] for own in dict.fromkeys(s for _, s in steps)],
        ),
    }


class _Writer:
    """Each order has a route of its own, with the times that will be planned."""

    def __init__(self, line: Instance, options: ReadOptions, counted: bool) -> None:
        self.line, self.table, self.counted = line, operations_of(line), counted
        self.start, self.unit = (
            line.unit and options.start,
            "s" if line.unit == CLOCK else line.unit,
        )
        self.families = line.family_names or [
            f"Family {f + 1}" for f in range(self._family_count())
        ]
        self.hours = Hours(self.start or None, line)

    def _family_count(self) -> int:
        tables = (t for t in (*self.table.changeover, *self.table.removal_after) if t is not None)
        return max((table.shape[-1] for table in tables), default=0)

    def titled(self, title: str, per: str = "") -> str:
        return f"{title} ({self.unit}{per})" if self.unit else f"{title}{per.replace('/', ' per ')}"

    def time(self, ticks: Any) -> Any:
        return None if ticks is None else number(int(ticks), self.line.scale)

    def moment(self, ticks: Any) -> Any:
        if ticks is None or ticks == NEVER:
            return None
        if not self.start:
            return self.time(ticks)
        since = dt.timedelta(milliseconds=int(ticks) * UNITS[self.unit or ""] / self.line.scale)
        return (self.start + since).isoformat(" ")

    def machine(self, k: int, i: int) -> str:
        names = self.line.machine_names and self.line.machine_names[k]
        return names[i] if names else f"{self.line.stage_names[k]} {i + 1}"

    def tables(self) -> Tables:
        machines, resources = self._machines(), self._resources()
        return {
            "Orders": self._orders(),
            "Routing": self._routing(),
            "Stages": self._stages(),
            "Machines": machines,
            "Changeovers": self._changeovers(),
            "Shifts": (["Shift", "Days", "From", "To"], self.hours.shifts),
            "Downtime": (
                ["Stage", "Machine", "From", "To"],
                [[*own[:2], *map(self.moment, own[2:])] for own in self.hours.downtime],
            ),
            "Resources": resources,
            "Pins": self._pins(),
        }

    def _orders(self) -> tuple[list[str], list[list[Any]]]:
        line, table, rows = self.line, self.table, []
        for j, name in enumerate(line.job_names):
            after = (
                "; ".join(line.job_names[other] for other in table.predecessors.get(j, ())) or None
            )
            lots = int(line.lots[j]) if line.lots is not None else None
            dates = map(self.moment, (table.release[j] or None, table.due[j], table.deadline[j]))
            weight = None if line.weight is None else int(line.weight[j])
            rows.append([name, name, lots, lots and 1, *dates, weight, after])
        header = [
            "Order",
            "Product",
            "Quantity",
            "Transfer lot",
            "Release",
            "Due",
            "Must finish by",
            "Weight",
            "After",
        ]
        return header, rows

    def _routing(self) -> tuple[list[str], list[list[Any]]]:
        line, table, rows = self.line, self.table, []
        transport = np.pad(table.transport, ((0, 0), (0, 1)))
        for j, step in np.argwhere((table.stage >= 0) & (table.visits | (transport > 0))).tolist():
            k, cell = int(table.stage[j, step]), table.processing[j, step]
            family = self.families[table.family[j, step]] if self._family_count() else None
            more = [
                self.time(own[j, step]) if own.any() else None
                for own in (table.setup, table.removal, transport)
            ]
            choices = (
                [(self.machine(k, i), t) for i, t in enumerate(cell) if t is not None]
                if isinstance(cell, tuple)
                else [(None, cell)]
            )
            for machine, time in choices:
                rows.append(
                    [
                        line.job_names[j],
                        10 * (step + 1),
                        line.stage_names[k],
                        family,
                        machine,
                        self.time(time),
                        *more,
                    ]
                )
        times = [self.titled("Run", "/order"), *map(self.titled, ("Setup", "Removal", "Transport"))]
        return ["Product", "Step", "Stage", "Family", "Allowed machines", *times], rows

    def _stages(self) -> tuple[list[str], list[list[Any]]]:
        table, rows = self.table, []
        for k, name in enumerate(self.line.stage_names):
            learning = (
                "; ".join(map(str, table.learning[k])) if table.learning[k] != (100,) else None
            )
            flags = ["yes" if flag else "no" for flag in (table.unbroken[k], table.blocking[k])]
            rows.append([name, flags[0], self.time(table.max_wait[k]), flags[1], learning])
        return ["Stage", "Unbroken", self.titled("Longest wait"), "No buffer", "Learning (%)"], rows

    def _machines(self) -> tuple[list[str], list[list[Any]]]:
        line, table, rows = self.line, self.table, []
        if not self.counted:
            shifts = (
                self.hours.name(own[0], stage, "")
                for stage, own in zip(line.stage_names, table.calendars, strict=True)
            )
            return ["Stage", "Machines", "Shift"], [
                [stage, _MISSING, next(shifts)] for stage in line.stage_names
            ]
        for k, stage in enumerate(line.stage_names):
            speeds, last = (
                table.by_machine("speed", k, None),
                table.by_machine("last_family", k, None),
            )
            for i, calendar in enumerate(table.calendars[k]):
                name, family = (
                    self.machine(k, i),
                    None if last[i] is None else self.families[last[i]],
                )
                shift = self.hours.name(calendar, stage, name)
                rows.append(
                    [
                        stage,
                        name,
                        speeds[i],
                        shift,
                        family,
                        self.moment(table.available[k][i] or None),
                    ]
                )
        return ["Stage", "Machine", "Speed", "Shift", "Last family", "Available from"], rows

    def _changeovers(self) -> tuple[list[str], list[list[Any]]]:
        rows = []
        for k, stage in enumerate(self.line.stage_names):
            for place, tables in enumerate((self.table.changeover[k], self.table.removal_after[k])):
                for i, a, b in np.argwhere(tables).tolist() if tables is not None else ():
                    assert tables is not None
                    times = [None, None]
                    times[place] = self.time(tables[i, a, b])
                    machine = self.machine(k, i) if len(tables) > 1 else None
                    rows.append([stage, self.families[a], self.families[b], *times, machine])
        return ["Stage", "From", "To", self.titled("Time"), self.titled("Removal"), "Machine"], rows

    def _resources(self) -> tuple[list[str], list[list[Any]]]:
        line, rows = self.line, []
        for given, crew in zip(line.resources or (), self.table.crews, strict=True):
            stages = "; ".join(line.stage_names[k] for k in given.stages)
            jobs = given.jobs and "; ".join(line.job_names[j] for j in given.jobs)
            for calendar, units in crew.shifts.items() if len(crew.operations) else ():
                rows.append(
                    [
                        crew.name,
                        units,
                        self.hours.name(calendar, "", ""),
                        stages,
                        "; ".join(crew.during),
                        jobs,
                    ]
                )
        return ["Resource", "Units", "Shift", "Stages", "During", "Products"], rows

    def _pins(self) -> tuple[list[str], list[list[Any]]]:
        rows = [
            [
                self.line.job_names[j],
                10 * (step + 1),
                None if i is None else self.machine(self.table.stage[j, step], i),
                self.moment(start),
            ]
            for j, step, i, start in self.table.pins
        ]
        return ["Order", "Step", "Machine", "Start"], rows
