"""What the terminal, the page and the workbook all say in words."""

from __future__ import annotations

from hfsrt.model.instance import Instance
from hfsrt.model.objectives import NEED_DUE_DATES
from hfsrt.model.plant import Plant
from hfsrt.model.result import Status, percent
from hfsrt.report.loads import stage_loads
from hfsrt.report.plan import Plan, stage_title

_MOST_STAGES = 12
_MOST_CHANGES = 30


def plural(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def what_was_read(line: Instance) -> str:
    stages = [
        f"{stage_title(line, k)} ({plural(count, 'machine')})"
        for k, count in enumerate(line.machines[:_MOST_STAGES])
    ]
    rules = ", ".join(Plant(line).rules_in_force())
    return (
        f"{plural(line.num_jobs, 'job')} on {plural(line.num_stages, 'stage')}: {', '.join(stages)}"
        f"{', ...' * (line.num_stages > _MOST_STAGES)}; "
        + (f"times in {line.unit}" if line.unit else "times without a unit")
        + (f"; with {rules}" if rules else "")
    )


def verdict(plan: Plan) -> str:
    """One plain sentence on how good the plan is."""
    result, value = plan.result, plan.value(plan.result.objective)
    weighted = "weighted " * bool((plan.plant.weight > 1).any())
    claim = {
        "makespan": f"All work is done after {value}",
        "max_lateness": f"No job is more than {value} late",
        "total_tardiness": f"The {weighted}delays add up to {value}",
        "late_jobs": f"The late jobs {'weigh' if weighted else 'number'} {value}",
        "total_flow_time": f"The jobs' {weighted}times in the line add up to {value}",
        "total_changeover": f"The changeovers add up to {value}",
    }[result.objective_name]
    if plan.is_makespan and plan.start:
        claim += f", at {plan.clock_text(result.objective)}"
    elif result.objective_name == "max_lateness" and result.objective <= 0:
        claim = f"Every job is on time, with at least {plan.value(-result.objective)} to spare"
    if result.status == Status.OPTIMAL:
        return f"{claim}, and it is proven that no plan does better."
    most = plan.value(result.objective - result.lower_bound)
    return (
        f"{claim}; a better plan may exist, but by at most {most} ({percent(result.gap)}), "
        f"since none can beat {plan.value(result.lower_bound)}."
    )


def late_orders(plan: Plan, late: list[int], most: int) -> str:
    dated = sum(lateness is not None for lateness in plan.lateness)
    if not late:
        return f"none of the {plural(dated, 'order')} with a due date is late"
    return f"{len(late):,} of {plural(dated, 'order')} late: {plan.listed(late, most)}"


def due_dates_first(plan: Plan, late: list[int]) -> str | None:
    if late and plan.result.objective_name not in NEED_DUE_DATES:
        return "To put due dates first, give --objective total_tardiness."
    return None


def about_bottleneck(plan: Plan) -> str | None:
    """Where it is not the busiest stage."""
    loads, own = [round(load, 2) for load in stage_loads(plan)], plan.result.bottleneck
    if loads[own] >= max(loads):
        return None
    return (
        f"{plan.stages[loads.index(max(loads))]} is busier ({max(loads):.0%} against "
        f"{loads[own]:.0%}), but {plan.stages[own]} limits the plan more: its bound also counts "
        "the time that jobs need before and after it, and when its machines are open."
    )


def changes(plan: Plan) -> list[tuple[str, str]]:
    """Against the running plan."""
    return [
        (name.replace("_", " "), plan.listed(jobs, _MOST_CHANGES) or "none")
        for name, jobs in plan.changes.items()
    ]
