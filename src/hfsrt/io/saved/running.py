"""A saved plan as the plan in hand, also when the book has changed since it was made."""

from __future__ import annotations

import datetime as dt
import math
from dataclasses import replace
from fractions import Fraction

from hfsrt.io.cells.sheet import Row, text
from hfsrt.io.saved.plan_table import PlanFile, label
from hfsrt.io.saved.plans import load_plan
from hfsrt.io.saved.state import Saved
from hfsrt.io.values.dates import is_date, parse_date
from hfsrt.io.values.times import CellError, parse_time
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.scaling import rescaled
from hfsrt.model.state import MOMENTS, Run, State
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import UNITS
from hfsrt.model.verify import verified
from hfsrt.planning.book import Book
from hfsrt.planning.running import RunningPlan, digest_of


def orders_in(plan: PlanFile) -> set[str]:
    """All that it has, or remembers."""
    names = {text(plan.table.cell(row, "job")) for row in plan.table.rows}
    return names | {*plan.saved.state.left} if plan.saved else names


def as_run(plan: PlanFile, book: Instance) -> tuple[Instance, State]:
    """The book with the plan's breakdowns and past, in ticks that suit both."""
    if plan.saved is None:
        return book, State(book.scale)
    scale = math.lcm(book.scale, plan.saved.state.scale)
    state = plan.saved.state.scaled(scale)
    book = book if scale == book.scale else rescaled(book, scale)
    return Book(book, state.breakdowns).as_run(state), state


def running_plan(
    plan: PlanFile, book: Instance, notes: list[str], start: dt.datetime | None
) -> RunningPlan:
    """With its own book, the plan may have been edited, and must be valid.

    With another, its rows are taken as they were saved.
    """
    if plan.saved and plan.saved.state.book != digest_of(book):
        return RunningPlan(_as_saved(plan, plan.saved), plan.saved.state, plan.saved.unit)
    line, state = as_run(plan, book)
    times: Timeline = verified(line, load_plan(plan, line, notes, start))
    return RunningPlan(Book(line).runs_of(times), replace(state, scale=line.scale), line.unit)


def _as_saved(plan: PlanFile, saved: Saved) -> list[Run]:
    past, runs = {(run.job, run.step) for run in saved.state.past}, []
    for row in plan.table.rows:
        try:
            runs.append(_run(plan, saved, row))
        except (CellError, ValueError, IndexError, OverflowError):
            raise InputError(
                f"{plan.table.sheet.place(row.line)}: has been edited, and so has the book; name "
                "the book as it was, and the new one with --updated"
            ) from None
    return [run for run in runs if (run.job, run.step) not in past]


def _run(plan: PlanFile, saved: Saved, row: Row) -> Run:
    """Raises `ValueError` unless the row's cells agree."""

    def ticks(role: str) -> int:
        amount, unit = parse_time(plan.table.cell(row, role), ".")
        ratio = Fraction(UNITS[unit], UNITS[saved.unit]) if unit and saved.unit else 1
        return round(Fraction(amount) * saved.state.scale * ratio)

    job, stage, name = (
        text(plan.table.cell(row, role)) for role in ("job", "stage", "machine_name")
    )
    stand_in = {"changeover_start": "setup_start", "vacated": "removal_end"}
    given = {role for role in MOMENTS if plan.table.cell(row, role) != ""}
    moments = [ticks(role if role in given else stand_in.get(role, role)) for role in MOMENTS]
    if moments != sorted(moments):
        raise ValueError
    if saved.start and saved.unit and is_date(clock := plan.table.cell(row, "start_clock")):
        since = dt.timedelta(milliseconds=moments[2] * UNITS[saved.unit] / saved.state.scale)
        if abs(parse_date(clock, None) - saved.start - since) > dt.timedelta(minutes=1):
            raise ValueError
    step, families = int(label(plan.table.cell(row, "step"))) - 1, saved.families.get(job) or [""]
    machine = int(label(plan.table.cell(row, "machine"))) - 1
    family = families[min(step, len(families) - 1)]
    return Run._make([job, step, stage, machine, name, *moments, family, 0, False])
