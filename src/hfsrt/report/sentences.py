"""What the terminal, the page and the workbook all say in words."""

from __future__ import annotations

from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.objectives import NEED_DUE_DATES, mix_of
from hfsrt.model.result import Status, percent
from hfsrt.model.rules import rule_titles
from hfsrt.report import changes as changes_of
from hfsrt.report.loads import stage_loads
from hfsrt.report.plan import Plan, stage_title

_MOST_STAGES = 12
_MOST_CHANGES = 30


def plural(count: int, thing: str) -> str:
    """Such as "1 job" or "2 jobs"."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def what_was_read(line: Instance) -> str:
    """The jobs, the stages, the unit and the rules in force."""
    stages = [
        f"{stage_title(line, k)} ({plural(count, 'machine')})"
        for k, count in enumerate(line.machines[:_MOST_STAGES])
    ]
    rules = ", ".join(rule_titles(operations_of(line).rules))
    return (
        f"{plural(line.num_jobs, 'job')} on {plural(line.num_stages, 'stage')}: {', '.join(stages)}"
        f"{', ...' if line.num_stages > _MOST_STAGES else ''}; "
        + (f"times in {line.unit}" if line.unit else "times without a unit")
        + (f"; with {rules}" if rules else "")
    )


def verdict(plan: Plan) -> str:
    """One plain sentence on how good the plan is."""
    result, value = plan.result, plan.value(plan.result.objective)
    weighted = "weighted " if (plan.table.weight > 1).any() else ""
    claim = {
        "makespan": f"All work is done after {value}",
        "max_lateness": f"No job is more than {value} late",
        "total_tardiness": f"The {weighted}delays add up to {value}",
        "late_jobs": f"The late jobs {'weigh' if weighted else 'number'} {value}",
        "total_flow_time": f"The jobs' {weighted}times in the line add up to {value}",
        "total_changeover": f"The changeovers add up to {value}",
    }.get(result.objective_name, f"The mix {result.objective_name} comes to {value}")
    if plan.is_makespan and plan.start:
        claim += f", at {plan.when(result.objective).partition(' ')[2]}"
    elif result.objective_name == "max_lateness" and result.objective <= 0:
        claim = f"Every job is on time, with at least {plan.value(-result.objective)} to spare"
    if plan.missed:
        return f"{claim}."
    if result.status == Status.OPTIMAL:
        return f"{claim}, and it is proven that no plan does better."
    if result.lower_bound == 0:
        return f"{claim}; a better plan may exist."
    most = plan.value(result.objective - result.lower_bound)
    return (
        f"{claim}; a better plan may exist, but by at most {most} ({percent(result.gap)}), "
        f"since none can beat {plan.value(result.lower_bound)}."
    )


def headline(plan: Plan, late: list[int]) -> str | None:
    """What a planner asks first."""
    if plan.missed:
        delay = sum(int(plan.timeline.leaves[j] - plan.table.deadline[j]) for j in plan.missed)
        names, total = plan.listed(plan.missed, _MOST_CHANGES), plan.duration(delay)
        return f"NOT A VALID PLAN: it misses the firm dates of {names}, by {total} in all."
    if plan.instance.due is None:
        return None
    if not late:
        return "No order is late."
    delays = [plan.lateness[job] or 0 for job in late]
    if len(late) == 1:
        return f"1 order is late, by {plan.duration(delays[0])}."
    total, longest = plan.duration(sum(delays)), plan.duration(max(delays))
    return f"{len(late):,} orders are late, by {total} in all and {longest} at most."


def late_orders(plan: Plan, late: list[int], most: int) -> str:
    """How many there are, and the first few by name."""
    dated = sum(lateness is not None for lateness in plan.lateness)
    if not late:
        return f"none of the {plural(dated, 'order')} with a due date is late"
    return f"{len(late):,} of {plural(dated, 'order')} late: {plan.listed(late, most)}"


def due_dates_first(plan: Plan, late: list[int]) -> str | None:
    """Advice, if orders are late under an objective that ignores that."""
    if late and not mix_of(plan.result.objective_name).keys() & NEED_DUE_DATES:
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
    if not plan.changes:
        return []
    late = plan.listed(plan.changes["became_late"], _MOST_CHANGES)
    return [("moved", changes_of.summary(plan)), ("became late", late or "none")]
