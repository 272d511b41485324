"""A plan as a workbook: summary, orders, operations, machines, and a dispatch list for each."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

from hfsrt.io.reading.headers import parse_header
from hfsrt.io.saved.spreadsheet import Book
from hfsrt.io.saved.state import STATE_HEADER, STATE_SHEET, state_lines
from hfsrt.model.errors import InputError
from hfsrt.model.units import CLOCK
from hfsrt.report import changes, sentences
from hfsrt.report.crews import crew_plans
from hfsrt.report.loads import Load, loads_by_day, machine_load, stage_loads
from hfsrt.report.orders import Orders
from hfsrt.report.plan import Lane, Operation, Plan
from hfsrt.report.records import columns, records

_MOST_LISTS = 200  # beyond this, filter the sheet Operations by machine instead
# The characters across a dispatch list that still print at 10 pt, on A4 or Letter lying down.
_PAGE_WIDTH = 142
_LEAST_LABEL, _MOST_LABEL = 7, 13
_EXCEL_ROWS = 1_048_575


def plan_workbook(plan: Plan) -> bytes:
    """The bytes of the xlsx file."""
    count = max(sum(len(lane.operations) for lane in plan.lanes), plan.instance.num_jobs)
    if count > _EXCEL_ROWS:
        raise InputError(f"{count:,} rows do not fit on an Excel sheet; save as CSV")
    writer = _Writer(plan)
    writer.summary()
    writer.order_list()
    writer.operations()
    writer.machines()
    writer.changes()
    writer.days()
    writer.resources()
    for lane in plan.lanes if len(plan.lanes) <= _MOST_LISTS else ():
        writer.dispatch_list(lane)
    lines = ([line] for line in state_lines(plan.saved()))
    writer.book.sheet(writer.book.title(STATE_SHEET), [STATE_HEADER], lines, [60])
    return writer.book.finish()


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.line, self.book, self.orders = plan, plan.instance, Book(), Orders(plan)
        self.unit = f" ({self.line.unit})" if self.line.unit not in (None, CLOCK) else ""
        self.when_unit = "" if plan.start else self.unit

    def time(self, ticks: int) -> Any:
        if self.line.unit != CLOCK:
            return self.plan.number(ticks)
        # Excel shows no negative durations, and does not keep fractions of a second exactly.
        exact = self.line.scale == 1 and ticks >= 0
        return (ticks / 86400, "span") if exact else self.plan.show(ticks)

    def when(self, ticks: int | None) -> Any:
        if ticks is None:
            return None
        return (self.plan.clock(ticks), "day") if self.plan.start else self.time(ticks)

    def labels(self, job: int) -> dict[str, Any]:
        """Quantities are numbers. All else stays text."""
        cells: dict[str, Any] = dict(
            zip(self.orders.labels, self.orders.described(job), strict=True)
        )
        for title, text in cells.items():
            if parse_header(title).meaning == "quantity" and re.fullmatch(
                r"\d{1,15}(\.\d{1,6})?", text
            ):
                cells[title] = float(text)
        return cells

    def summary(self) -> None:
        plan, result, late = self.plan, self.plan.result, self.orders.late
        value = int if result.objective_name == "late_jobs" else self.time
        rows: list[list[Any]] = [
            [result.objective_name.replace("_", " ").capitalize(), value(result.objective)],
            ["Lower bound", value(result.lower_bound)],
            ["Gap", (result.gap, "share")],
            ["Status", "deadlines missed" if plan.missed else str(result.status)],
            ["Unit", self.line.unit or "as in the order book"],
            ["Jobs", self.line.num_jobs],
            ["Bottleneck", plan.stages[result.bottleneck]],
        ]
        for stage, share in zip(plan.stages, stage_loads(plan), strict=True):
            rows.append([f"Utilisation, {stage}", (share, "share")])
        texts = [
            sentences.headline(plan, late),
            sentences.verdict(plan),
            sentences.about_bottleneck(plan),
            self.line.due is not None and f"Orders: {sentences.late_orders(plan, late, 30)}.",
            sentences.due_dates_first(plan, late),
            *(f"{name.capitalize()}: {jobs}." for name, jobs in sentences.changes(plan)),
            f"Read {sentences.what_was_read(self.line)}.",
            *(f"Note: {note}" for note in (*plan.state.notes, *self.line.notes[:1000])),
        ]
        rows += [[], *([text] for text in texts if text)]
        self.book.sheet(self.book.title("Summary"), ["Plan", ""], rows, [28])

    def order_list(self) -> None:
        plan, orders, dated = self.plan, self.orders, self.line.due is not None
        header = ["Order", *orders.labels, f"Finish{self.when_unit}"]
        if dated:
            header += [f"Due{self.when_unit}", f"Late by{self.unit}", "Why"]
        rows = (
            [
                self.line.job_names[job],
                *self.labels(job).values(),
                self.when(orders.finish[job]),
                self.when(orders.due(job)),
                self.time(plan.lateness[job] or 0) if plan.is_late(job) else None,
                (orders.why(job), "wrapped"),
            ][: len(header)]
            for job in orders.all
        )
        widths = [20, *[14] * len(orders.labels), 21, 21, 13, 80]
        sheet = self.book.sheet(self.book.title("Orders"), header, rows, widths)
        sheet.autofilter(0, 0, len(orders.all), len(header) - 1)

    def operations(self) -> None:
        plan, header = self.plan, columns(self.plan)
        widths = [24 if name == "job" else 19 if "clock" in name else 14 for name in header]
        rows = [[row[key] for key in header] for row in records(plan, str, self.time, plan.clock)]
        sheet = self.book.sheet(self.book.title("Operations"), header, rows, widths)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)

    def machines(self) -> None:
        plan, header = self.plan, ["Stage", "Machine", *map(str.capitalize, Load._fields)]
        rows = (
            [plan.stages[lane.stage], lane.name, *((s, "share") for s in machine_load(plan, lane))]
            for lane in plan.lanes
        )
        self.book.sheet(self.book.title("Machines"), header, rows, [22, 22, 12])

    def changes(self) -> None:
        if rows := changes.rows(self.plan, _EXCEL_ROWS):
            self.book.sheet(self.book.title("Changes"), changes.HEADER, rows, [18, 14, 34, 34, 36])

    def days(self) -> None:
        rows = [
            [
                (dt.datetime.combine(day, dt.time()), "whole day"),
                *((own, "share") for own in shares),
            ]
            for day, shares in loads_by_day(self.plan).items()
        ]
        if rows:
            self.book.sheet(
                self.book.title("Load by day"), ["Day", *self.plan.stages], rows, [16, 12]
            )

    def resources(self) -> None:
        """Each one's use over time, and a list for each of where to be when."""
        plan, crews, unit = self.plan, crew_plans(self.plan), self.when_unit
        rows = [
            [crew.name, self.when(begin), self.when(end), taken, present]
            for crew in crews
            for begin, end, taken, present in zip(
                crew.usage.time.tolist(),
                crew.usage.time[1:].tolist(),
                *crew.usage[1:],
                strict=False,
            )
            if taken
        ]
        if crews:
            header = ["Resource", f"From{unit}", f"To{unit}", "In use", "There"]
            self.book.sheet(
                self.book.title("Resource use"), header, rows[:_EXCEL_ROWS], [22, 21, 21, 9]
            )
        for crew in crews[:_MOST_LISTS]:
            tasks = (
                [self.when(begin), self.when(end), own, machine, self.line.job_names[job], work]
                for begin, end, own, machine, job, work in crew.tasks[:_EXCEL_ROWS]
                if end > plan.now
            )
            header = [f"From{unit}", f"To{unit}", "Unit", "At", "Order", "For"]
            self._for_the_wall(
                self.book.sheet(self.book.title(crew.name), header, tasks, [21, 21, 6, 24, 20, 12])
            )

    def dispatch_list(self, lane: Lane) -> None:
        """The open work, with room to report on it. It begins with the changeover or the setup."""
        plan, stage = self.plan, self.plan.stages[lane.stage]
        operations = [op for op in lane.past + lane.operations if plan.progress_of(op) != "done"]
        widths = self._dispatch_columns(lane)
        # Whoever reads the reports needs these too.
        hidden = ["Stage", "Step", "Machine"]
        cells = (self._dispatch_row(lane, place, op) for place, op in enumerate(operations, 1))
        rows = ([row.get(key) for key in (*widths, *hidden)] for row in cells)
        title = (
            self.book.title(lane.name)
            if lane.label == lane.name
            else self.book.title(stage, f" {lane.name}")
        )
        sheet = self.book.sheet(title, [*widths, *hidden], rows, list(widths.values()))
        sheet.set_column(len(widths), len(widths) + len(hidden) - 1, 10, None, {"hidden": True})
        self._for_the_wall(sheet)

    def _dispatch_columns(self, lane: Lane) -> dict[str, int]:
        """Their widths, by header. Labels get what is left of the page, the quantity first."""
        times = ["Begin", "Run from", "Done", *([] if self.line.due is None else ["Due"])]
        rest = {f"{title}{self.when_unit}": 12 for title in times}
        if self.plan.table.changeover[lane.stage] is not None:
            rest["Changeover"] = 17
        rest |= {"Started": 11, "Ended": 11, "Done (pieces)": 8}
        room = _PAGE_WIDTH - 4 - 13 - sum(rest.values())
        first = {"quantity": 0, "product": 1}
        titles = [
            t
            for t in self.orders.labels
            if t not in (*rest, "No.", "Order", "Stage", "Step", "Machine")
        ]
        wanted = sorted(titles, key=lambda t: first.get(parse_header(t).meaning or "", 2))[
            : room // 9
        ]
        width = min(_MOST_LABEL, max(_LEAST_LABEL, room // max(1, len(wanted))))
        return {"No.": 4, "Order": 13, **{t: width for t in titles if t in wanted}, **rest}

    def _dispatch_row(self, lane: Lane, place: int, op: Operation) -> dict[str, Any]:
        plan, row = self.plan, self.labels(op.job)
        row = {
            title: (cell, "wrapped") if isinstance(cell, str) else cell
            for title, cell in row.items()
        }
        times = op.changeover_start, op.start, op.removal_end, self.orders.due(op.job)
        for title, ticks in zip(("Begin", "Run from", "Done", "Due"), times, strict=True):
            shown = (
                (plan.clock(ticks), "short")
                if plan.start and ticks is not None
                else self.when(ticks)
            )
            row[f"{title}{self.when_unit}"] = shown
        row |= {"No.": place, "Order": (self.line.job_names[op.job], "wrapped")}
        row |= {"Changeover": (self._changeover(op.cell), "wrapped"), "Step": plan.step_name(op)}
        return row | {"Stage": self.line.stage_names[lane.stage], "Machine": lane.name}

    def _for_the_wall(self, sheet: Any) -> None:
        made = (
            f"Plan from {self.plan.when(self.plan.now)}"
            if self.plan.start or self.plan.now
            else "Printed &D"
        )
        sheet.set_header(f"&L&B&14&A&R{made}")
        sheet.set_footer("&RPage &P of &N")
        sheet.set_margins(0.3, 0.3, 0.8, 0.7)
        sheet.set_default_row(30)
        sheet.hide_gridlines(0)

    def _changeover(self, cell: tuple[int, int]) -> str:
        plan, times = self.plan, self.plan.timeline
        if not times.changeover[cell]:
            return ""
        earlier, later = (
            plan.family(int(f)) for f in (times.previous_family[cell], plan.table.family[cell])
        )
        return f"{earlier} to {later}, {plan.with_unit(int(times.changeover[cell]))}"
