"""The commands that make a plan: solve and parallel."""

from __future__ import annotations

import signal
import threading
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hfsrt.cli.arguments import (
    check_outputs,
    objective_of,
    objectives,
    read_instance,
    read_options,
    search_options,
)
from hfsrt.cli.onestage import load_one_stage
from hfsrt.cli.terminal import live_line, mention
from hfsrt.heuristic import two_phase
from hfsrt.io.saved.plan_table import open_plan
from hfsrt.io.saved.plans import load_plan
from hfsrt.model.errors import InputError, InputWarning, Interrupted, NoSchedule
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.planning.just_in_time import just_in_time
from hfsrt.report.plan import Plan, check_clock
from hfsrt.report.records import plan_json
from hfsrt.report.saving import check_plan_path, save_plan
from hfsrt.report.text import plan_text
from hfsrt.solver import solve


def run_solve(args: Namespace) -> int:
    """Make a plan from nothing."""
    check_outputs(args, check_plan_path, args.file)
    instance = read_instance(args)
    if args.method == "solve":
        solver = partial(solve, instance, **objectives(args, instance))
    elif args.tie_break not in (None, "none"):
        raise InputError("tie_break: two_phase cannot express this; use solve")
    else:
        solver = partial(two_phase, instance, objective=objective_of(args, instance))
    if args.just_in_time:
        return make_plan(args, instance, lambda **options: just_in_time(solver(**options)))
    return make_plan(args, instance, solver)


def run_parallel(args: Namespace) -> int:
    """Make a plan for one stage, with the kernel alone."""
    check_outputs(args, check_plan_path, args.file)
    options = read_options(args)
    options.parallel = True
    instance, solver = load_one_stage(args.file, options)
    mention(instance.notes)
    args.start = options.start
    return make_plan(args, instance, solver)


def _read_schedule(args: Namespace, instance: Instance) -> Schedule | None:
    notes: list[str] = []
    try:
        return args.initial and load_plan(
            open_plan(args.initial, notes), instance, notes, args.start
        )
    finally:
        mention(notes)


def make_plan(args: Namespace, instance: Instance, solver: Callable[..., Result]) -> int:
    """Where deadlines cannot be kept, the nearest plan is saved before the error is raised."""
    check_clock(instance, args.start)
    initial, code, refusal = _read_schedule(args, instance), 0, None
    with live_line(instance) as on_progress:
        try:
            result = solver(**search_options(args), initial=initial, on_progress=on_progress)
        except Interrupted as interruption:
            result, code = interruption.result, 130
        except NoSchedule as error:
            if error.result is None:
                raise
            result, refusal = error.result, error
    code = deliver(args, result) or code
    if refusal:
        raise refusal
    return code


def deliver(args: Namespace, plan: Plan | Result, text: str | None = None) -> int:
    """Save the plan, and print it or else the `text`."""
    with _finishing() as pressed:
        plan = plan if isinstance(plan, Plan) else Plan(plan, args.start, args.colour)
        mention(plan.state.notes)
        failures = [failure for path in args.output if (failure := _save(plan, path))]
        print(text or (plan_json(plan).rstrip() if args.json else plan_text(plan)))
    if failures:
        raise InputError("\n".join(failures))
    return 130 if pressed else 0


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
