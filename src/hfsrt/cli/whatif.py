"""The command that tries a machine more or fewer, longer hours, and a larger crew."""

from __future__ import annotations

from argparse import Namespace

from hfsrt.cli.arguments import objective_of, read_instance
from hfsrt.cli.daily import Desk
from hfsrt.cli.terminal import mention
from hfsrt.io.saved.jsonfile import dumps
from hfsrt.model.errors import InputError
from hfsrt.model.instance import operations_of
from hfsrt.model.objectives import check_objective
from hfsrt.model.units import show_value, value_number
from hfsrt.planning.whatif import Variant, WhatIf
from hfsrt.report.plan import printable
from hfsrt.report.text import aligned, read_line
from hfsrt.search.budget import Budget


def run_whatif(args: Namespace) -> int:
    """After Ctrl-C, the variants that have been tried are still printed."""
    today, code = None, 0
    if args.plan:
        desk = Desk(args)
        today = desk.running_plan()._today(desk.book, **desk.news(desk.book))
        line = today.instance
    elif args.now or args.progress or args.breakdown or args.again:
        raise InputError("--now, --progress and --breakdown are about a plan in hand; give --plan")
    else:
        line = read_instance(args)
    objective = check_objective(line, objective_of(args, line))
    study = WhatIf(line, objective, args.start, today)
    try:
        study.run(Budget(args.time_limit, args.work_limit), seed=args.seed, threads=args.threads)
    except KeyboardInterrupt:
        code = 130
    mention(f"{v.title}: not possible: {v.why_not}" for v in study.variants if v.why_not)
    if args.json:
        print(dumps({"variants": [_data(study, variant) for variant in study.variants]}))
    else:
        print(read_line(line), _table(study), sep="\n\n")
    return code


def _table(study: WhatIf) -> str:
    line = study.line

    def shown(value: int) -> str:
        return show_value(study.objective, value, line.scale, line.unit)

    objective = study.objective.replace("_", " ")
    header = ["line", "machines", objective, "bound", "change", "late orders"]
    rows = [header if line.due is not None else header[:-1]]
    for variant in study.variants:
        figures = ["-"] * 4
        if variant.objective is not None and study.base.objective is not None:
            difference = variant.objective - study.base.objective
            gain = f"{'+' if difference > 0 else ''}{shown(difference)}"
            gain = "" if variant is study.base else gain + (" ?" if variant.within_noise else "")
            late = str(variant.late_orders)
            figures = [shown(variant.objective), shown(variant.lower_bound), gain, late]
        counts = ",".join(map(str, variant.machines))
        rows.append([printable(variant.title), counts, *figures][: len(rows[0])])
    if not any(variant.within_noise for variant in study.variants):
        return aligned(rows, left=2)
    return (
        f"{aligned(rows, left=2)}\n\n? is within the search's own noise of {shown(study.noise)}; "
        "a longer --time-limit narrows that"
    )


def _data(study: WhatIf, variant: Variant) -> dict[str, object]:
    line, change, value = study.line, variant.change, variant.objective
    objective, bound = (
        None if value is None else value_number(study.objective, own or 0, line.scale)
        for own in (value, variant.lower_bound)
    )
    crew = None if change.resource is None else operations_of(line).crews[change.resource]
    status = "optimal" if objective == bound else "feasible"
    return {
        "stage": None if change.stage is None else line.stage_names[change.stage],
        "change": change.machines,
        "extra_shift": change.extra_shift or change.saturday,
        "saturday": change.saturday,
        "resource": crew and crew.name,
        "machines": variant.machines,
        "objective": objective,
        "lower_bound": bound,
        "status": "impossible" if value is None else status,
        "late_orders": variant.late_orders,
        "within_noise": variant.within_noise,
    }
