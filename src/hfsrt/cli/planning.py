"""The commands that make a plan: solve, parallel and replan."""

from __future__ import annotations

import signal
import threading
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hfsrt.cli import moments
from hfsrt.cli.arguments import (
    check_outputs,
    objectives,
    read_instance,
    read_options,
    search_options,
)
from hfsrt.cli.onestage import load_one_stage
from hfsrt.cli.terminal import live_line, mention
from hfsrt.heuristic import two_phase
from hfsrt.io.saved.plans import load_plan
from hfsrt.model.errors import InputError, InputWarning, Interrupted, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.model.verify import verified
from hfsrt.planning.replanning import replan
from hfsrt.report.changes import changes_from
from hfsrt.report.plan import Plan, check_clock
from hfsrt.report.records import plan_json
from hfsrt.report.saving import check_plan_path, save_plan
from hfsrt.report.text import plan_text
from hfsrt.solver import solve


def run_solve(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file)
    instance = read_instance(args)
    if args.method == "solve":
        return _plan(args, instance, partial(solve, instance, **objectives(args, instance)))
    if args.tie_break not in (None, "none"):
        raise InputError("tie_break: two_phase cannot express this; use solve")
    return _plan(args, instance, partial(two_phase, instance, objective=args.objective))


def run_parallel(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file)
    options = read_options(args)
    options.parallel = True
    instance, solver = load_one_stage(args.file, options)
    mention(instance.notes)
    args.start = options.start
    return _plan(args, instance, solver)


def run_replan(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file, args.updated)
    instance = read_instance(args)
    updated = moments.with_breakdowns(
        args, read_instance(args, args.updated) if args.updated else instance
    )
    schedule, now = (
        read_schedule(args, args.plan, instance),
        moments.ticks(args, instance, args.now, "--now"),
    )
    try:
        running = verified(instance, schedule)
    except ScheduleError as error:
        advice = "if the plant has changed, name the file as it was, and the new one with --updated"
        raise InputError(f"{error}\n{advice}") from None
    solver = partial(
        replan, instance, schedule, now=now, updated=updated, **objectives(args, updated)
    )
    return _plan(args, updated, solver, running)


def read_schedule(args: Namespace, source: str, instance: Instance) -> Schedule:
    notes: list[str] = []
    try:
        return load_plan(source, instance, notes, args.start)
    finally:
        mention(notes)


def _plan(
    args: Namespace,
    instance: Instance,
    solver: Callable[..., Result],
    running: Timeline | None = None,
) -> int:
    check_clock(instance, args.start)
    initial = read_schedule(args, args.initial, instance) if args.initial else None
    code = 0
    with live_line(instance) as on_progress:
        try:
            result = solver(**search_options(args), initial=initial, on_progress=on_progress)
        except Interrupted as interruption:
            result, code = interruption.result, 130
    with _finishing() as pressed:
        plan = Plan(result, args.start, args.colour)
        plan.changes = changes_from(running, plan) if running else {}
        failures = [failure for path in args.output if (failure := _save(plan, path))]
        print(plan_json(plan).rstrip() if args.json else plan_text(plan))
    if failures:
        raise InputError("\n".join(failures))
    return 130 if pressed else code


def _save(plan: Plan, path: Path) -> str | None:
    """Whatever befalls one file must not cost the others, nor the printed plan."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            save_plan(plan, path)
        except InputError as error:
            return str(error)
        except Exception as error:
            return f"{path}: could not be made: {type(error).__name__}: {error}"
    mention(f"{path}: {one.message}" for one in caught if one.category is InputWarning)
    return None


@contextmanager
def _finishing() -> Iterator[list[int]]:
    """Hold back Ctrl-C while the plan is being saved, unless it is pressed twice more."""
    pressed: list[int] = []
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return

    def hold(number: int, _: object) -> None:
        pressed.append(number)
        if len(pressed) > 1:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, hold)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
