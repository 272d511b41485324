"""A plan as a workbook: summary, orders, operations, machines, and a dispatch list for each."""

from __future__ import annotations

from typing import Any

from hfsrt.io.saved.spreadsheet import Book
from hfsrt.model.errors import InputError
from hfsrt.model.units import CLOCK
from hfsrt.report import sentences
from hfsrt.report.loads import Load, machine_load, stage_loads
from hfsrt.report.orders import Orders
from hfsrt.report.plan import Lane, Plan
from hfsrt.report.records import columns, records

_MOST_LISTS = 200  # beyond this, filter the sheet Operations by machine instead
_EXCEL_ROWS = 1_048_575


def plan_workbook(plan: Plan) -> bytes:
    count = max(sum(len(lane.operations) for lane in plan.lanes), plan.instance.num_jobs)
    if count > _EXCEL_ROWS:
        raise InputError(f"{count:,} rows do not fit on an Excel sheet; save as CSV")
    writer = _Writer(plan)
    writer.summary()
    writer.order_list()
    writer.operations()
    writer.machines()
    for lane in plan.lanes if len(plan.lanes) <= _MOST_LISTS else ():
        writer.dispatch_list(lane)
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

    def summary(self) -> None:
        plan, result, late = self.plan, self.plan.result, self.orders.late
        value = int if result.objective_name == "late_jobs" else self.time
        rows: list[list[Any]] = [
            [result.objective_name.replace("_", " ").capitalize(), value(result.objective)],
            ["Lower bound", value(result.lower_bound)],
            ["Gap", (result.gap, "share")],
            ["Status", str(result.status)],
            ["Unit", self.line.unit or "as in the order book"],
            ["Jobs", self.line.num_jobs],
            ["Bottleneck", plan.stages[result.bottleneck]],
        ]
        for stage, share in zip(plan.stages, stage_loads(plan), strict=True):
            rows.append([f"Utilisation, {stage}", (share, "share")])
        texts = [
            sentences.verdict(plan),
            sentences.about_bottleneck(plan),
            self.line.due is not None and f"Orders: {sentences.late_orders(plan, late, 30)}.",
            sentences.due_dates_first(plan, late),
            *(f"{name.capitalize()}: {jobs}." for name, jobs in sentences.changes(plan)),
            f"Read {sentences.what_was_read(self.line)}.",
            *(f"Note: {note}" for note in self.line.notes[:1000]),
        ]
        rows += [[], *([text] for text in texts if text)]
        self.book.sheet(self.book.title("Summary"), ["Plan", ""], rows, [28])

    def order_list(self) -> None:
        plan, orders, dated = self.plan, self.orders, self.line.due is not None
        header = ["Order", *orders.labels, f"Finish{self.when_unit}"]
        header += [f"Due{self.when_unit}", f"Late by{self.unit}", "Why"] * dated
        rows = (
            [self.line.job_names[job], *orders.described(job), self.when(orders.finish[job])]
            + [
                self.when(orders.due(job)),
                self.time(plan.lateness[job] or 0) if plan.is_late(job) else None,
                (orders.why(job), "wrapped"),
            ]
            * dated
            for job in orders.all
        )
        widths = [20, *[14] * len(orders.labels), 21, 21, 13, 80]
        sheet = self.book.sheet(self.book.title("Orders"), header, rows, widths)
        sheet.autofilter(0, 0, len(orders.all), len(header) - 1)

    def operations(self) -> None:
        plan, header = self.plan, columns(self.plan)
        widths = [24 if name == "job" else 19 if "clock" in name else 14 for name in header]
        rows = list(records(plan, str, self.time, plan.clock))
        sheet = self.book.sheet(self.book.title("Operations"), header, rows, widths)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)

    def machines(self) -> None:
        plan, header = self.plan, ["Stage", "Machine", *map(str.capitalize, Load._fields)]
        rows = (
            [plan.stages[lane.stage], lane.name, *((s, "share") for s in machine_load(plan, lane))]
            for lane in plan.lanes
        )
        self.book.sheet(self.book.title("Machines"), header, rows, [22, 22, 12])

    def dispatch_list(self, lane: Lane) -> None:
        """Work begins with the changeover or the setup."""
        plan, orders, dated = self.plan, self.orders, self.line.due is not None
        changes = plan.plant.changeover[lane.stage] is not None
        header = [
            "No.",
            "Order",
            *orders.labels,
            *(f"{t}{self.when_unit}" for t in ("Begin", "Run from", "Done")),
        ]
        header += [f"Due{self.when_unit}"] * dated + ["Changeover"] * changes
        rows = (
            [place, self.line.job_names[op.job], *orders.described(op.job)]
            + [self.when(ticks) for ticks in (op.changeover_start, op.start, op.removal_end)]
            + [self.when(orders.due(op.job))] * dated
            + [self._changeover(op.job, lane.stage)] * changes
            for place, op in enumerate(lane.operations, 1)
        )
        stage = plan.stages[lane.stage]
        title = (
            self.book.title(lane.name)
            if lane.label == lane.name
            else self.book.title(stage, f" {lane.name}")
        )
        times = [21 if plan.start else 12] * (3 + dated)
        sheet = self.book.sheet(
            title, header, rows, [5, 20, *[13] * len(orders.labels), *times, 34]
        )
        sheet.hide_gridlines(0)

    def _changeover(self, job: int, k: int) -> str:
        plan, times = self.plan, self.plan.timeline
        if not times.changeover[job, k]:
            return ""
        earlier, later = (
            plan.family(int(f)) for f in (times.previous_family[job, k], plan.plant.family[job])
        )
        return f"{earlier} to {later}, {plan.with_unit(int(times.changeover[job, k]))}"
