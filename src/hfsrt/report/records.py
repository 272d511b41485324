"""A plan as JSON and as CSV, both of which can be read back."""

from __future__ import annotations

import csv
import io
from typing import Any

from hfsrt.io.jsonfile import dumps
from hfsrt.io.plans import PLAN_VERSION, escape
from hfsrt.model.units import CLOCK
from hfsrt.report.plan import Operation, Plan

TIMES = ("start", "end", "setup_start", "removal_end")
CLOCKS = ("start_clock", "end_clock")


def times(operation: Operation) -> list[int]:
    return [getattr(operation, name) for name in TIMES]


def columns(plan: Plan) -> list[str]:
    return ["job", "stage", "machine", *TIMES, *(CLOCKS if plan.start else ())]


def _clocks(plan: Plan, operation: Operation) -> list[str]:
    return [plan.clock_text(operation.start), plan.clock_text(operation.end)] if plan.start else []


def plan_json(plan: Plan) -> str:
    result, line, keys = plan.result, plan.instance, columns(plan)
    operations = []
    for lane in plan.lanes:
        for op in lane.operations:
            place = line.job_names[op.job], line.stage_names[lane.stage], lane.machine + 1
            values = *place, *map(plan.number, times(op)), *_clocks(plan, op)
            operations.append(dict(zip(keys, values, strict=True)))
    data: dict[str, Any] = {
        "version": PLAN_VERSION,
        "objective": plan.number(result.objective),
        "lower_bound": plan.number(result.lower_bound),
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
        "operations": operations,
    }
    return dumps(data) + "\n"


def plan_csv(plan: Plan) -> str:
    output, line = io.StringIO(), plan.instance
    writer = csv.writer(output)
    writer.writerow([*columns(plan), "plan_version"])
    for lane in plan.lanes:
        for op in lane.operations:
            names = escape(line.job_names[op.job]), escape(line.stage_names[lane.stage])
            shown = *map(plan.show, times(op)), *_clocks(plan, op)
            writer.writerow([*names, lane.machine + 1, *shown, PLAN_VERSION])
    text = output.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in its local code page.
    return text if text.isascii() else "\ufeff" + text
