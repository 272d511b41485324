"""The commands that answer a question about a line: inspect, bound, verify and whatif."""

from __future__ import annotations

from argparse import Namespace

from hfsrt.bounds import lower_bound
from hfsrt.cli.arguments import objectives, read_instance, read_options, search_options
from hfsrt.cli.moments import with_breakdowns
from hfsrt.cli.planning import read_schedule
from hfsrt.cli.terminal import mention
from hfsrt.io.loading import arguments_of, make_instance, recognise
from hfsrt.io.saved.jsonfile import dumps
from hfsrt.model.errors import InputError, Interrupted, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import check_objective
from hfsrt.model.units import show_value, value_number
from hfsrt.model.verify import verify
from hfsrt.planning.whatif import Change, Variant, variants
from hfsrt.report.inspection import reading_data, reading_text
from hfsrt.report.plan import printable, stage_title
from hfsrt.report.text import aligned, read_line
from hfsrt.search.budget import Budget

_NO_MACHINES = "how many machines are there"


def _show(args: Namespace, line: Instance, value: int) -> str:
    return show_value(args.objective, value, line.scale, line.unit)


def run_inspect(args: Namespace) -> int:
    """The reading is printed even if no instance can be built from it."""
    options, line, problems = read_options(args), None, []
    found = recognise(args.file, options)
    try:
        arguments = arguments_of(found, options)
        arguments.pop("delivery", None)
        line = make_instance(found.name, arguments, options.notes)
    except InputError as error:
        problems = str(error).split("\n")
    notes = [*dict.fromkeys(options.notes), *(text for text in problems if _NO_MACHINES in text)]
    problems = [text for text in problems if _NO_MACHINES not in text]
    if args.json:
        tables = reading_data(found.reading) if found.reading else []
        jobs, stages = (line.num_jobs, line.stage_names) if line else (None, None)
        read = {"jobs": jobs, "stages": stages, "tables": tables}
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
    line, code = read_instance(args), 0
    try:
        bound = lower_bound(line, objective=args.objective, **search_options(args))
    except Interrupted as interruption:
        bound, code = interruption.result, 130
    if args.json:
        value, *by_stage = (
            value_number(args.objective, v, line.scale) for v in (bound.value, *bound.by_stage)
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


def run_verify(args: Namespace) -> int:
    line = with_breakdowns(args, read_instance(args))
    check_objective(line, args.objective)
    try:
        value = verify(line, read_schedule(args, args.plan, line), objective=args.objective)
    except ScheduleError as error:
        if args.json:
            print(dumps({"valid": False, "objective": None, "problems": error.problems}))
        else:
            print("The plan is not valid:", *map(printable, str(error).split("\n")), sep="\n  ")
            print(read_line(line))
        return 1
    if args.json:
        number = value_number(args.objective, value, line.scale)
        print(dumps({"valid": True, "objective": number, "problems": []}))
    else:
        print(f"The plan is valid: {args.objective.replace('_', ' ')} {_show(args, line, value)}")
        print(read_line(line))
    return 0


def run_whatif(args: Namespace) -> int:
    line, code = read_instance(args), 0
    budget = Budget(args.time_limit, args.work_limit)
    found: list[Variant] = []
    try:
        for variant in variants(
            line, budget, seed=args.seed, threads=args.threads, **objectives(args, line)
        ):
            found.append(variant)  # kept one by one, so that Ctrl-C loses none
    except KeyboardInterrupt:
        code = 130
    mention(f"{_title(line, v.change)}: not possible: {v.why_not}" for v in found if v.why_not)
    if args.json:
        print(dumps({"variants": [_variant_json(args, line, variant) for variant in found]}))
        return code
    dated = line.due is not None
    rows = [
        [
            "line",
            "machines",
            args.objective.replace("_", " "),
            "bound",
            "change",
            *["late orders"] * dated,
        ]
    ]
    for change, machines, result, bound, late, _ in found:
        figures = ["-"] * (3 + dated)
        if result and found[0].result:
            difference = result.objective - found[0].result.objective
            gain = (
                "+" * (difference > 0) + _show(args, line, difference) if change != Change() else ""
            )
            figures = [
                _show(args, line, result.objective),
                _show(args, line, bound),
                gain,
                *[str(late)] * dated,
            ]
        rows.append([_title(line, change), ",".join(map(str, machines)), *figures])
    print(read_line(line), aligned(rows, left=2), sep="\n\n")
    return code


def _title(line: Instance, change: Change) -> str:
    where = "all stages" if change.stage is None else stage_title(line, change.stage)
    what = (
        "an extra shift"
        if change.extra_shift
        else "one more"
        if change.machines > 0
        else "one fewer"
    )
    return "as it is" if change == Change() else f"{where}: {what}"


def _variant_json(args: Namespace, line: Instance, variant: Variant) -> dict[str, object]:
    change, result = variant.change, variant.result
    proven = result and result.objective == variant.lower_bound
    return {
        "stage": None if change.stage is None else line.stage_names[change.stage],
        "change": change.machines,
        "extra_shift": change.extra_shift,
        "machines": variant.machines,
        "objective": result and value_number(args.objective, result.objective, line.scale),
        "lower_bound": result and value_number(args.objective, variant.lower_bound, line.scale),
        "status": "optimal" if proven else "feasible" if result else "impossible",
        "late_orders": variant.late_orders,
    }
