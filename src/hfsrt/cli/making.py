"""The commands that write an input for something else: generate, template and export."""

from __future__ import annotations

import datetime as dt
from argparse import Namespace
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from hfsrt.cli.arguments import check_outputs, objective_of, read_instance
from hfsrt.io import mip
from hfsrt.io.files import check_writable, write_atomically
from hfsrt.io.options import parse_start
from hfsrt.io.saved.jsonfile import dumps, instance_json
from hfsrt.io.saved.template import instance_csv, plant_workbook, template_workbook
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import check_ideal
from hfsrt.search.line.board import LineBoard
from hfsrt.study.generator import generate

Subject = TypeVar("Subject")
Writers = Mapping[str, Callable[[Subject], str | bytes]]


def check_path(kinds: Mapping[str, object], path: Path) -> None:
    """It must be writable, and end in one of the `kinds`."""
    if path.suffix.lower() not in kinds:
        raise InputError(f"{path}: the name must end in {' or '.join(kinds)}")
    check_writable(path)


def save_all(args: Namespace, writers: Writers[Subject], subject: Subject) -> None:
    """Write each output with the writer for its extension."""
    for path in args.output:
        write_atomically(path, writers[path.suffix.lower()](subject))


def _report(args: Namespace) -> int:
    names = [str(path) for path in args.output]
    print(dumps({"written": names}) if args.json else f"Wrote {', '.join(names)}")
    return 0


def run_generate(args: Namespace) -> int:
    """Print or save a random instance."""
    writers = {".json": instance_json, ".csv": instance_csv}
    check_outputs(args, partial(check_path, writers))
    options = {name: getattr(args, name) for name in ("processing", "removal", "seed", "fields")}
    instance = generate(args.jobs, args.machines, **options)
    if not args.output:
        print(instance_json(instance), end="")
        return 0
    save_all(args, writers, instance)
    return _report(args)


def run_template(args: Namespace) -> int:
    """Write a workbook to fill in, but never over another."""
    args.output = args.output or [Path(args.file)]
    for path in args.output:
        check_path({".xlsx": None}, path)
        if path.exists():
            raise InputError(
                f"{path}: already exists, and may hold your orders; choose another name"
            )
    stages, machines = args.stages, args.machines
    if args.plant and not (stages or machines):
        stages, machines = ["Print", "Place", "Test"], [1, 2, 2]
    machines = machines or [2] * len(stages or "12")
    stages = stages or [f"Stage {k}" for k in range(1, len(machines) + 1)]
    line = Instance(machines, [], stage_names=stages, unit=args.unit)
    today = dt.datetime.combine(dt.date.today(), dt.time(6))
    monday = today + dt.timedelta(days=7 - today.weekday())
    write = partial(plant_workbook, start=parse_start(args.start) or monday)
    save_all(args, {".xlsx": write if args.plant else template_workbook}, line)
    return _report(args)


def run_export(args: Namespace) -> int:
    """Print or save the mixed-integer model."""
    writers = {".lp": mip.lp_text, ".mps": mip.mps_text}
    check_outputs(args, partial(check_path, writers), args.file)
    instance = read_instance(args)
    board = LineBoard(instance, check_ideal(instance, objective_of(args, instance), "export"))
    program = mip.formulate(board.reduced, board.upper)
    if not args.output:
        text = mip.lp_text(program)
        print(dumps({"lp": text}) if args.json else text.rstrip())
        return 0
    save_all(args, writers, program)
    return _report(args)
