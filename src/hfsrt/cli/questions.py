"""The commands that answer a question about a line: bound, verify and whatif."""

from __future__ import annotations

from argparse import Namespace

from hfsrt.bounds import lower_bound
from hfsrt.cli.arguments import read_instance, search_options
from hfsrt.cli.planning import read_schedule
from hfsrt.io.jsonfile import dumps
from hfsrt.model.errors import Interrupted, ScheduleError
from hfsrt.model.instance import Instance
from hfsrt.model.units import number, with_unit
from hfsrt.model.objectives import check_objective
from hfsrt.model.verify import verify
from hfsrt.report.plan import printable, stage_title
from hfsrt.report.text import aligned
from hfsrt.search.budget import Budget
from hfsrt.planning.whatif import Variant, variants


def _show(instance: Instance, ticks: int) -> str:
    return with_unit(ticks, instance.scale, instance.unit)


def run_bound(args: Namespace) -> int:
    line, code = read_instance(args), 0
    try:
        bound = lower_bound(line, objective=args.objective, **search_options(args))
    except Interrupted as interruption:
        bound, code = interruption.result, 130
    if args.json:
        by_stage = [number(value, line.scale) for value in bound.by_stage]
        print(
            dumps({"lower_bound": max(by_stage), "by_stage": by_stage, "stages": line.stage_names})
        )
    else:
        rows = [[stage_title(line, k), _show(line, v)] for k, v in enumerate(bound.by_stage)]
        print(aligned([["lower bound", _show(line, bound.value)], *rows]))
    return code


def run_verify(args: Namespace) -> int:
    line = read_instance(args)
    check_objective(line, args.objective)
    try:
        value = verify(line, read_schedule(args.plan, line), objective=args.objective)
    except ScheduleError as error:
        if args.json:
            print(dumps({"valid": False, "objective": None, "problems": error.problems}))
        else:
            print("The plan is not valid:", *map(printable, str(error).split("\n")), sep="\n  ")
        return 1
    if args.json:
        print(dumps({"valid": True, "objective": number(value, line.scale), "problems": []}))
    else:
        print(f"The plan is valid: {args.objective.replace('_', ' ')} {_show(line, value)}")
    return 0


def run_whatif(args: Namespace) -> int:
    line, code = read_instance(args), 0
    budget = Budget(args.time_limit, args.work_limit)
    found: list[Variant] = []
    try:
        options = {"objective": args.objective, "seed": args.seed, "threads": args.threads}
        for variant in variants(line, budget, **options):
            found.append(variant)  # kept one by one, so that Ctrl-C loses none
    except KeyboardInterrupt:
        code = 130
    if args.json:
        print(dumps({"variants": [_variant_json(line, variant) for variant in found]}))
        return code
    rows = [["line", "machines", args.objective.replace("_", " "), "bound", "change"]]
    for stage, change, machines, value, bound in found:
        name = "as it is"
        if stage is not None:
            name = f"{stage_title(line, stage)}: one {'more' if change > 0 else 'fewer'}"
        difference = value - found[0].objective
        rows.append(
            [
                name,
                ",".join(map(str, machines)),
                _show(line, value),
                _show(line, bound),
                ("+" if difference > 0 else "") + _show(line, difference) if change else "",
            ]
        )
    print(aligned(rows, left=2))
    return code


def _variant_json(line: Instance, variant: Variant) -> dict[str, object]:
    return {
        "stage": None if variant.stage is None else line.stage_names[variant.stage],
        "change": variant.change,
        "machines": variant.machines,
        "objective": number(variant.objective, line.scale),
        "lower_bound": number(variant.lower_bound, line.scale),
        "status": "optimal" if variant.objective == variant.lower_bound else "feasible",
    }
