"""The commands that answer a question about a line: inspect and bound."""

from __future__ import annotations

from argparse import Namespace
from functools import partial

from hfsrt.bounds import lower_bound
from hfsrt.cli.arguments import (
    check_outputs,
    objective_of,
    read_instance,
    read_options,
    search_options,
)
from hfsrt.cli.making import check_path, save_all
from hfsrt.cli.terminal import mention
from hfsrt.io.loading import arguments_of, make_instance, recognise
from hfsrt.io.saved.jsonfile import dumps
from hfsrt.io.saved.understood import understood_workbook
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.instance import Instance
from hfsrt.model.units import show_value, value_number
from hfsrt.report.inspection import links_data, reading_data, reading_text
from hfsrt.report.plan import printable, stage_title
from hfsrt.report.text import aligned, read_line


def _show(args: Namespace, line: Instance, value: int) -> str:
    return show_value(objective_of(args, line), value, line.scale, line.unit)


def run_inspect(args: Namespace) -> int:
    """The reading is printed even if no instance can be built from it."""
    check_outputs(args, partial(check_path, {".xlsx": None}), args.file)
    options, line, problems, found = read_options(args), None, [], None
    try:
        found = recognise(args.file, options)
        arguments = arguments_of(found, options)
        arguments.pop("delivery", None)
        line = make_instance(found.name, arguments, options.notes)
    except InputError as error:
        problems = str(error).split("\n")
        if found is None and not args.output:
            raise
    if args.output:
        workbook = understood_workbook(found, line, options, problems)
        save_all(args, {".xlsx": lambda _: workbook}, None)
    if found is None:
        raise InputError("\n".join(problems))
    notes = list(dict.fromkeys(options.notes))
    if found.reading and found.reading.lacks_counts in problems:
        notes.append(problems.pop(problems.index(found.reading.lacks_counts)))
    if args.json:
        tables = reading_data(found.reading) if found.reading else []
        jobs, stages = (line.num_jobs, line.stage_names) if line else (None, None)
        read = {"jobs": jobs, "stages": stages, "tables": tables}
        read |= links_data(found.reading) if found.reading else {}
        print(dumps({"layout": found.layout, **read, "notes": notes, "problems": problems}))
    else:
        print(
            reading_text(found.reading)
            if found.reading
            else printable(f"{found.name}: {found.layout} layout")
        )
        print(*["", read_line(line)] if line else [], sep="\n", flush=True)
        mention(notes)
    if problems:
        raise InputError("\n".join(problems))
    return 0


def run_bound(args: Namespace) -> int:
    """Print the lower bound, and that of each stage."""
    line, code = read_instance(args), 0
    try:
        bound = lower_bound(line, objective=objective_of(args, line), **search_options(args))
    except Interrupted as interruption:
        bound, code = interruption.result, 130
    if args.json:
        value, *by_stage = (
            value_number(objective_of(args, line), v, line.scale)
            for v in (bound.value, *bound.by_stage)
        )
        print(dumps({"lower_bound": value, "by_stage": by_stage, "stages": line.stage_names}))
    else:
        rows = [[stage_title(line, k), _show(args, line, v)] for k, v in enumerate(bound.by_stage)]
        print(
            read_line(line),
            aligned([["lower bound", _show(args, line, bound.value)], *rows]),
            sep="\n",
        )
    return code
