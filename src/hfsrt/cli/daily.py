"""The commands that go on from a plan in hand: replan, promise and verify."""

from __future__ import annotations

from argparse import Namespace
from functools import partial
from typing import Any

from hfsrt.cli import moments
from hfsrt.cli.arguments import (
    check_outputs,
    in_units,
    objective_of,
    objectives,
    read_options,
    search_options,
)
from hfsrt.cli.planning import deliver, make_plan
from hfsrt.cli.terminal import mention
from hfsrt.io.loading import instance_of, recognise
from hfsrt.io.progress import ProgressReader, progress_table, progress_tables
from hfsrt.io.reading.model import Table
from hfsrt.io.saved.jsonfile import dumps
from hfsrt.io.saved.plan_table import open_plan, read_sheets
from hfsrt.io.saved.plans import load_plan
from hfsrt.io.saved.running import as_run, orders_in, running_plan
from hfsrt.model.errors import InputError, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import check_objective, worth
from hfsrt.model.state import State
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import show_value, value_number
from hfsrt.model.verify import broken_rules
from hfsrt.planning.alterations import with_breakdown
from hfsrt.planning.floor import Progress
from hfsrt.planning.promising import Promise
from hfsrt.planning.running import RunningPlan
from hfsrt.report import changes
from hfsrt.report.plan import Plan, clock_name, printable
from hfsrt.report.records import plan_data
from hfsrt.report.saving import check_plan_path
from hfsrt.report.text import aligned, read_line


class Desk:
    """The plan in hand and its book. What the plan remembers need not be typed again."""

    def __init__(self, args: Namespace) -> None:
        self.args, notes = args, list[str]()
        self.file = open_plan(args.plan, notes)
        self.saved, self.reports = self.file.saved, list[Table]()
        self.typed_objective = args.objective
        if self.saved and self.saved.start:
            if args.start and read_options(args).start != self.saved.start:
                notes.append(f"--start: the plan counts from {self.saved.start}, and so does this")
            args.zone, args.start = read_options(args).zone, self.saved.start
        mention(notes)
        self.book = self.read(args.file)

    def read(self, source: Any, asked: Any = None) -> Instance:
        """The book, with any asked orders. Its settings become the options."""
        args, self.options = self.args, read_options(self.args)
        self.options.left, self.options.asked = orders_in(self.file), asked
        found = recognise(source, self.options)
        if asked and not found.reading:
            raise InputError(f"--orders: {found.name} is no table, so none can be added to it")
        book = instance_of(found, self.options)
        mention([] if asked else book.notes)
        sheets = (
            [table.sheet for table in found.reading.having("progress")] if found.reading else []
        )
        self.reports = [table for sheet in sheets if (table := progress_table(sheet, True))]
        args.start, args.zone = self.options.start, self.options.zone
        args.objective = self.options.objective
        if self.saved and not self.typed_objective:
            args.objective = in_units(
                self.saved.state.objective or "makespan", self.saved.state.scale
            )
        return book

    def running_plan(self) -> RunningPlan:
        """The plan, checked against the book if that has not changed."""
        notes: list[str] = []
        try:
            return running_plan(self.file, self.book, notes, self.args.start)
        except ScheduleError as error:
            advice = (
                "if the plant has changed, name the file as it was, and the new one with --updated"
            )
            raise InputError(f"{error}\n{advice}") from None
        finally:
            mention(notes)

    def news(self, book: Instance) -> dict[str, Any]:
        """Now, the reports, the breakdowns and the frozen time, as arguments of `RunningPlan`."""
        args, notes = self.args, list[str]()
        state = self.saved.state if self.saved else State()
        now = -(-state.now * book.scale // state.scale)
        if args.now is not None:
            now = moments.ticks(args, book, args.now, "--now")
        filled_in = (progress_table(sheet, False) for sheet in self.file.sheets)
        tables = [*self.reports, *filter(None, filled_in)]
        tables += [table for source in args.progress for table in progress_tables(source, notes)]
        progress = ProgressReader(book, self.options, now).read(tables)
        for name in args.again:
            if name not in book.job_names:
                raise InputError(f"--again: {name!r} is not one of the orders")
            progress.append(Progress(name, scrapped=True))
        mention(notes)
        frozen = moments.span(args, book, args.frozen, "--frozen")
        return {
            "now": now,
            "progress": progress,
            "breakdowns": moments.breakdowns(args, book),
            "frozen": frozen,
        }


def run_replan(args: Namespace) -> int:
    """Plan again from now, with the news of the day."""
    check_outputs(args, check_plan_path, args.file, args.updated, args.progress)
    desk = Desk(args)
    running, book = desk.running_plan(), desk.read(args.updated) if args.updated else desk.book
    price = args.move_cost and moments.span(args, book, args.move_cost, "--move-cost")
    if price and args.objective == "late_jobs":
        price = -(-price // book.scale)
    options = {**desk.news(book), **objectives(args, book), "move_cost": price}
    return make_plan(
        args, book, partial(running.replan, book, just_in_time=args.just_in_time, **options)
    )


def run_promise(args: Namespace) -> int:
    """Say when each asked order can be done."""
    check_outputs(args, check_plan_path, args.file, [args.orders])
    desk = Desk(args)
    running, known = desk.running_plan(), set(desk.book.job_names)
    name, sheets, _ = read_sheets(args.orders, [])
    if not any(sheet.rows for sheet in sheets):
        raise InputError(f"{name}: has no orders")
    book = desk.read(args.file, next(sheet for sheet in sheets if sheet.rows))
    if not (asked := [name for name in book.job_names if name not in known]):
        raise InputError(f"{name}: has no order that the book has not")
    promises, result = running.promise(book, asked, **desk.news(book), **search_options(args))
    plan = Plan(result, args.start, args.colour)
    if args.json:
        listed = [_promise_data(plan, own) for own in promises]
        return deliver(args, plan, dumps({"promises": listed, **plan_data(plan)}))
    rows = [["order", "can be done by", "no plan can beat", "due"]]
    rows += [_promise_row(plan, own) for own in promises]
    others = f"No other order becomes late, or later than it is; {changes.summary(plan)}."
    return deliver(args, plan, f"{aligned(rows, left=4)}\n\n{others}")


def _promise_row(plan: Plan, own: Promise) -> list[str]:
    lateness, verdict = plan.lateness[plan.instance.job_names.index(own.job)], ""
    if lateness is not None:
        verdict = f"{plan.duration(lateness)} late" if lateness > 0 else "kept"
    return [printable(own.job), plan.when(own.finish), plan.when(own.earliest), verdict]


def _promise_data(plan: Plan, own: Promise) -> dict[str, Any]:
    times = {"finish": own.finish, "earliest": own.earliest}
    data = {"job": own.job, **{key: plan.number(time) for key, time in times.items()}}
    if plan.start:
        data |= {f"{key}_clock": plan.clock_text(time) for key, time in times.items()}
    return data


def run_verify(args: Namespace) -> int:
    """Exits with 1 if the plan breaks a rule."""
    desk, notes = Desk(args), list[str]()
    line = as_run(desk.file, desk.book)[0]
    for k, i, begin, end in moments.breakdowns(args, line):
        line = with_breakdown(line, [(k, i)], begin, end)
    objective = check_objective(line, objective_of(args, line))
    try:
        times = Timeline(line, load_plan(desk.file, line, notes, args.start))
        when = partial(clock_name, line, args.start) if args.start and line.unit else None
        if problems := broken_rules(times, when):
            raise ScheduleError(problems)
    except ScheduleError as error:
        if args.json:
            print(dumps({"valid": False, "objective": None, "problems": error.problems}))
        else:
            print("The plan is not valid:", *map(printable, str(error).split("\n")), sep="\n  ")
            print(read_line(line))
        return 1
    finally:
        mention(notes)
    value = worth(times.values(), objective)
    if args.json:
        number = value_number(objective, value, line.scale)
        print(dumps({"valid": True, "objective": number, "problems": []}))
    else:
        shown = show_value(objective, value, line.scale, line.unit)
        print(
            f"The plan is valid: {objective.replace('_', ' ')} {shown}", read_line(line), sep="\n"
        )
    return 0
