"""A plan as JSON and as CSV, both of which can be read back."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator
from typing import Any

from hfsrt.io.saved.jsonfile import dumps
from hfsrt.io.saved.plan_table import CLOCKS, PLAN_VERSION, TIMES
from hfsrt.io.saved.plans import escape
from hfsrt.model.units import CLOCK, value_number
from hfsrt.report.orders import Orders
from hfsrt.report.plan import Plan


def columns(plan: Plan) -> list[str]:
    """Those of a plant come last, and only where it has them, so that no other column moves."""
    named, changes = plan.instance.machine_names, any(t is not None for t in plan.plant.changeover)
    plant = ["machine_name"] * bool(named and any(named)) + ["changeover_start"] * changes
    return [
        "job",
        "stage",
        "machine",
        *TIMES,
        *(CLOCKS if plan.start else ()),
        "plan_version",
        *plant,
    ]


def records(
    plan: Plan, name: Callable[[str], Any], time: Callable[[int], Any], clock: Callable[[int], Any]
) -> Iterator[list[Any]]:
    """A row of `columns` for each operation."""
    line, keys = plan.instance, columns(plan)
    for lane in plan.lanes:
        names = line.machine_names and line.machine_names[lane.stage]
        machine = [name(names[lane.machine] if names else "")] * ("machine_name" in keys)
        for op in lane.operations:
            yield [
                name(line.job_names[op.job]),
                name(line.stage_names[lane.stage]),
                lane.machine + 1,
                *(time(getattr(op, key)) for key in TIMES),
                *((clock(op.start), clock(op.end)) if plan.start else ()),
                PLAN_VERSION,
                *machine,
                *((time(op.changeover_start),) if keys[-1] == "changeover_start" else ()),
            ]


def plan_json(plan: Plan) -> str:
    result, line, keys, orders = plan.result, plan.instance, columns(plan), Orders(plan)
    operations = [
        {key: value for key, value in zip(keys, row, strict=True) if key != "plan_version"}
        for row in records(plan, str, plan.number, plan.clock_text)
    ]
    values = {**plan.timeline.values(), result.objective_name: result.objective}

    def number(ticks: int | None) -> Any:
        return None if ticks is None else plan.number(ticks)

    data: dict[str, Any] = {
        "version": PLAN_VERSION,
        "objective": value_number(result.objective_name, result.objective, line.scale),
        "lower_bound": value_number(result.objective_name, result.lower_bound, line.scale),
        "gap": result.gap,
        "status": str(result.status),
        "objective_name": result.objective_name,
        "unit": "s" if line.unit == CLOCK else line.unit,
        "machines": line.machines,
        "bound_source": result.bound_source,
        "bottleneck": line.stage_names[result.bottleneck],
        "stop_reason": str(result.stop_reason),
        "runtime": round(result.runtime, 6),
        "steps": [{"step": step, "objective": plan.number(v)} for step, v in result.steps],
        "values": {name: value_number(name, value, line.scale) for name, value in values.items()},
        "stages": line.stage_names,
        "notes": line.notes,
        **{name: [line.job_names[job] for job in jobs] for name, jobs in plan.changes.items()},
        "orders": [
            {
                "job": line.job_names[job],
                "finish": number(orders.finish[job]),
                "due": number(orders.due(job)),
                "lateness": number(plan.lateness[job]),
                "why": orders.why(job),
                "labels": {title: texts[job] for title, texts in orders.labels.items()},
            }
            for job in orders.all
        ],
        "operations": operations,
    }
    return dumps(data) + "\n"


def plan_csv(plan: Plan) -> str:
    output = io.StringIO()
    csv.writer(output).writerows(
        [columns(plan), *records(plan, escape, plan.show, plan.clock_text)]
    )
    text = output.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in its local code page.
    return text if text.isascii() else "\ufeff" + text
