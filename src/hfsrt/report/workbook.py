"""A plan as a workbook: a summary, all operations, and a dispatch list for each machine."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from hfsrt.io.plans import PLAN_VERSION
from hfsrt.model.errors import InputError
from hfsrt.model.units import CLOCK
from hfsrt.report.plan import Operation, Plan
from hfsrt.report.records import columns, times

_MOST_LISTS = 200  # beyond this, filter the sheet Operations by machine instead
_EXCEL_ROWS = 1_048_575


class _Writer:
    """A cell is text, a number, or a pair of a value and its format. Text is never a formula."""

    def __init__(self, plan: Plan, output: io.BytesIO) -> None:
        import xlsxwriter

        self.plan = plan
        self.book = xlsxwriter.Workbook(output, {"in_memory": True})
        self.head = self.book.add_format({"bold": True, "bg_color": "#E8EDF3"})
        self.text = self.book.add_format({"num_format": "@"})
        self.share = self.book.add_format({"num_format": "0.00%"})
        self.date = self.book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self.span = self.book.add_format({"num_format": "[h]:mm:ss"})

    def time(self, ticks: int) -> Any:
        line = self.plan.instance
        if line.unit != CLOCK:
            return float(self.plan.number(ticks))
        # Excel shows no negative durations, and does not keep fractions of a second exactly.
        return (
            (ticks / 86400, self.span) if line.scale == 1 and ticks >= 0 else self.plan.show(ticks)
        )

    def timing(self, operation: Operation) -> list[Any]:
        moments = (operation.start, operation.end) if self.plan.start else ()
        return [
            *map(self.time, times(operation)),
            *((self.plan.clock(t), self.date) for t in moments),
        ]

    def sheet(self, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
        sheet = self.book.add_worksheet(title)
        for column, name in enumerate(header):
            sheet.write_string(0, column, name, self.head)
            sheet.set_column(column, column, 24 if name == "job" else 19 if "clock" in name else 13)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    sheet.write_string(row, column, cell, self.text)
                else:
                    sheet.write(row, column, *(cell if isinstance(cell, tuple) else (cell,)))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&A")
        return sheet


def plan_workbook(plan: Plan) -> bytes:
    line, result, output = plan.instance, plan.result, io.BytesIO()
    count = sum(len(lane.operations) for lane in plan.lanes)
    if count > _EXCEL_ROWS:
        raise InputError(f"{count:,} operations do not fit on an Excel sheet; save as CSV")
    writer = _Writer(plan, output)
    summary: list[list[Any]] = [
        [result.objective_name.replace("_", " ").capitalize(), writer.time(result.objective)],
        ["Lower bound", writer.time(result.lower_bound)],
        ["Gap", (result.gap, writer.share)],
        ["Status", str(result.status)],
        ["Unit", line.unit or "as in the order book"],
        ["Jobs", line.num_jobs],
        ["Bottleneck", plan.stages[result.bottleneck]],
    ]
    for stage, share in zip(plan.stages, plan.utilisation(), strict=True):
        summary.append([f"Utilisation, {stage}", (share, writer.share)])
    summary += [[], [plan.verdict()]]
    writer.sheet("Summary", ["Plan", ""], summary).set_column(0, 1, 28)

    header = columns(plan)
    rows = (
        [
            line.job_names[op.job],
            line.stage_names[lane.stage],
            lane.machine + 1,
            *writer.timing(op),
            PLAN_VERSION,
        ]
        for lane in plan.lanes
        for op in lane.operations
    )
    writer.sheet("Operations", [*header, "plan_version"], rows).autofilter(0, 0, count, len(header))
    taken = {"summary", "operations"}
    for lane in plan.lanes if len(plan.lanes) <= _MOST_LISTS else ():
        stage = re.sub(r"[\[\]:*?/\\']", " ", plan.stages[lane.stage]).strip()
        title = f"{stage[:17]} M{lane.machine + 1}"
        title = f"{lane.stage + 1} {title}" if title.lower() in taken else title
        taken.add(title.lower())
        queue = enumerate(lane.operations, 1)
        rows = ([place, line.job_names[op.job], *writer.timing(op)] for place, op in queue)
        writer.sheet(title, ["place", "job", *header[3:]], rows)
    writer.book.close()
    return output.getvalue()
