"""A plan as JSON and as CSV, both of which can be read back."""

from __future__ import annotations

import csv
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from hfsrt.io.saved.jsonfile import dumps
from hfsrt.io.saved.plan_table import CLOCKS, PLAN_VERSION, TIMES
from hfsrt.io.saved.plans import escape
from hfsrt.io.saved.state import state_data
from hfsrt.model.errors import InputWarning
from hfsrt.model.units import CLOCK, value_number
from hfsrt.report.orders import Orders
from hfsrt.report.plan import Plan


def columns(plan: Plan, with_step: bool = True) -> list[str]:
    """Those of a plant come last, and only where it has them, so that no other column moves."""
    keys = ["job", "stage", "machine", *TIMES, *(CLOCKS if plan.start else ()), "plan_version"]
    further = {
        "machine_name": any(plan.instance.machine_names or ()),
        "changeover_start": "changeover" in plan.table.rules,
        "step": with_step or plan.instance.route is not None,
        "progress": plan.now > 0,
    }
    return keys + [key for key, wanted in further.items() if wanted]


def records(
    plan: Plan, name: Callable[[str], Any], time: Callable[[int], Any], clock: Callable[[int], Any]
) -> Iterator[dict[str, Any]]:
    """For each operation, an entry for every column that a plan can have."""
    line = plan.instance
    for lane in plan.lanes:
        names = line.machine_names and line.machine_names[lane.stage]
        for op in lane.past + lane.operations:
            yield {
                "job": name(line.job_names[op.job]),
                "stage": name(line.stage_names[lane.stage]),
                "machine": lane.machine + 1,
                **{key: time(getattr(op, key)) for key in (*TIMES, "changeover_start")},
                "start_clock": plan.start and clock(op.start),
                "end_clock": plan.start and clock(op.end),
                "plan_version": PLAN_VERSION,
                "machine_name": name(names[lane.machine] if names else ""),
                "step": op.step + 1,
                "progress": plan.progress_of(op),
            }


def plan_json(plan: Plan) -> str:
    """The text of `plan_data`."""
    return dumps(plan_data(plan)) + "\n"


def plan_data(plan: Plan) -> dict[str, Any]:
    """Times are in the book's unit."""
    result, line, keys, orders = plan.result, plan.instance, columns(plan), Orders(plan)
    operations = [
        {key: row[key] for key in keys if key != "plan_version"}
        for row in records(plan, str, plan.number, plan.clock_text)
    ]
    values = {**plan.timeline.values(), result.objective_name: result.objective}

    def number(ticks: int | None) -> Any:
        return None if ticks is None else plan.number(ticks)

    return {
        "version": PLAN_VERSION,
        "objective": value_number(result.objective_name, result.objective, line.scale),
        "lower_bound": value_number(result.objective_name, result.lower_bound, line.scale),
        "gap": result.gap,
        "status": "deadlines_missed" if plan.missed else str(result.status),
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
        **_of_the_day(plan),
        "operations": operations,
        "state": state_data(plan.saved()),
    }


def _of_the_day(plan: Plan) -> dict[str, Any]:
    """What only a later plan, or one that misses deadlines, has to say."""
    data: dict[str, Any] = {}
    if plan.missed:
        data["missed_deadlines"] = [plan.instance.job_names[job] for job in plan.missed]
    if plan.result._state is not None:
        data |= {"now": plan.number(plan.now), "notes": [*plan.instance.notes, *plan.state.notes]}
        data["changes"] = [
            {"job": after.job, "stage": after.stage, "step": after.step + 1, "why": why}
            | {"machine_before": before.machine + 1, "machine": after.machine + 1}
            | {"start_before": plan.number(before.start), "start": plan.number(after.start)}
            for before, after, why in plan.state.shifted
        ]
    return data


def plan_csv(plan: Plan) -> str:
    """A row for each operation. It warns if the plan remembers more than that."""
    if plan.state.past or plan.state.breakdowns:
        warnings.warn(
            "a CSV plan leaves out the objective, the breakdowns, what was reported and the orders "
            "that have left; to go on from it, save it as xlsx or json too",
            InputWarning,
            stacklevel=2,
        )
    output = io.StringIO()
    writer = csv.DictWriter(output, columns(plan, with_step=False), extrasaction="ignore")
    writer.writeheader()
    writer.writerows(records(plan, escape, plan.show, plan.clock_text))
    text = output.getvalue()
    # Without a byte-order mark, Excel reads anything beyond ASCII in its local code page.
    return text if text.isascii() else "\ufeff" + text
