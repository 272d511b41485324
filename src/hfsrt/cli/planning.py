"""The commands that make a plan: solve, parallel and replan."""

from __future__ import annotations

import math
import signal
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

from hfsrt.cli.arguments import check_outputs, read_instance, read_options, search_options
from hfsrt.cli.onestage import load_one_stage
from hfsrt.cli.terminal import live_line, mention
from hfsrt.io.cells import CellError, parse_time
from hfsrt.io.options import parse_start
from hfsrt.io.plans import load_plan
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.model.units import UNITS
from hfsrt.planning.replanning import replan
from hfsrt.report.plan import Plan, check_clock
from hfsrt.report.records import plan_json
from hfsrt.report.saving import check_plan_path, save_plan
from hfsrt.report.text import plan_text
from hfsrt.study.runner import METHODS


def run_solve(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file)
    instance = read_instance(args)
    return _plan(args, instance, partial(METHODS[args.method], instance, objective=args.objective))


def run_parallel(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file)
    options = read_options(args)
    options.parallel = True
    instance, solver = load_one_stage(args.file, options)
    mention(options.notes)
    return _plan(args, instance, solver)


def run_replan(args: Namespace) -> int:
    check_outputs(args, check_plan_path, args.file, args.updated)
    instance = read_instance(args)
    updated = read_instance(args, args.updated) if args.updated else instance
    running, now = read_schedule(args.plan, instance), _now(args, instance)
    solver = partial(replan, instance, running, now=now, updated=updated, objective=args.objective)
    return _plan(args, updated, solver)


def read_schedule(source: str, instance: Instance) -> Schedule:
    notes: list[str] = []
    schedule = load_plan(source, instance, notes)
    mention(notes)
    return schedule


def _now(args: Namespace, instance: Instance) -> int:
    try:
        amount, unit = parse_time(args.now, args.decimal or ".", parse_start(args.start))
    except CellError as error:
        raise InputError(f"--now: {error}") from None
    if unit and not instance.unit:
        raise InputError("--now: the order book's times have no unit; give --unit")
    ratio = Fraction(UNITS[unit], UNITS[instance.unit]) if unit and instance.unit else 1
    return math.ceil(Fraction(amount) * instance.scale * ratio)


def _plan(args: Namespace, instance: Instance, solver: Callable[..., Result]) -> int:
    start = parse_start(args.start)
    check_clock(instance, start)
    initial = read_schedule(args.initial, instance) if args.initial else None
    code = 0
    with live_line(instance) as on_progress:
        try:
            result = solver(**search_options(args), initial=initial, on_progress=on_progress)
        except Interrupted as interruption:
            result, code = interruption.result, 130
    failures = []
    with _finishing() as pressed:
        plan = Plan(result, start)
        # One file that fails must not cost the others, nor the printed plan.
        for path in args.output:
            try:
                save_plan(plan, path)
            except InputError as error:
                failures.append(str(error))
        print(plan_json(plan).rstrip() if args.json else plan_text(plan))
    if failures:
        raise InputError("\n".join(failures))
    return 130 if pressed else code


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
