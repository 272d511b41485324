"""A plan in the terminal."""

from __future__ import annotations

from collections.abc import Sequence

from hfsrt.model.instance import Instance
from hfsrt.model.result import titled
from hfsrt.report import changes, sentences
from hfsrt.report.orders import Orders
from hfsrt.report.plan import WEEKDAYS, Lane, Plan, printable

_MOST_LANES = 40
_MOST_JOBS = 12
_MOST_CHANGES = 12
_MOST_LATE, _MOST_EXPLAINED = 30, 8


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Columns, of which the first `left` are flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def read_line(instance: Instance, objective: str = "") -> str:
    """The first line of a summary."""
    return titled("read", sentences.what_was_read(instance), objective)


def plan_text(plan: Plan) -> str:
    """The summary, then each machine's jobs with their start times, abridged when long."""
    summary = [printable(line) for line in str(plan.result).split("\n")]
    if plan.result.lower_bound == 0:  # such a bound makes every gap 100%, which says nothing
        summary = [line for line in summary if not line.startswith("gap ") or not plan.result.gap]
    rows = [
        ("", sentences.about_bottleneck(plan)),
        ("ends", plan.start and plan.when(plan.horizon)),
    ]
    orders = Orders(plan)
    if plan.instance.due is not None:
        rows.append(("orders", sentences.late_orders(plan, orders.late, _MOST_LATE)))
        for job in orders.late[:_MOST_EXPLAINED]:
            late = plan.duration(plan.lateness[job] or 0)
            rows.append(("", f"{plan.jobs[job]} is {late} late: {orders.why(job)}"))
        rows.append(("", sentences.due_dates_first(plan, orders.late)))
    rows += sentences.changes(plan)
    objective = plan.result.objective_name
    summary = [
        read_line(plan.instance, objective),
        *summary,
        *(titled(name, text, objective) for name, text in rows if text),
    ]
    lanes = plan.lanes[:_MOST_LANES]
    if headline := sentences.headline(plan, orders.late):
        summary.insert(0, headline)
    if plan.state.shifted:
        table = aligned([changes.HEADER, *changes.rows(plan, _MOST_CHANGES)], left=5)
        more = len(plan.state.shifted) - _MOST_CHANGES
        summary += [
            "",
            table,
            *([f"... and {more:,} more in the page and the workbook"] if more > 0 else []),
        ]
    lines = [*summary, "", aligned([[lane.label, _sequence(plan, lane)] for lane in lanes], left=2)]
    if len(lanes) < len(plan.lanes):
        lines.append(f"... and {len(plan.lanes) - len(lanes)} more machines; save all with -o")
    return "\n".join(lines)


def _moment(plan: Plan, ticks: int) -> str:
    if plan.start is None:
        return plan.show(ticks)
    return f"{WEEKDAYS[plan.clock(ticks).weekday()]} {plan.clock(ticks):%H:%M}"


def _sequence(plan: Plan, lane: Lane) -> str:
    operations, hidden = lane.operations, len(lane.operations) - _MOST_JOBS + 2
    shown = operations if hidden <= 2 else operations[: _MOST_JOBS - 4] + operations[-2:]
    items = [f"{plan.jobs[op.job]} ({_moment(plan, op.start)})" for op in shown]
    if hidden > 2:
        items.insert(-2, f"... {hidden} more ...")
    return ", ".join(items) or "idle"
