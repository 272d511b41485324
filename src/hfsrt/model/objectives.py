"""What a schedule can be judged by."""

from __future__ import annotations

import numpy as np

from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, check_instance
from hfsrt.model.plant import NO_DUE, Plant, has_rules

# The compiled engine numbers them in this order.
OBJECTIVES = (
    "makespan",
    "max_lateness",
    "total_tardiness",
    "late_jobs",
    "total_flow_time",
    "total_changeover",
)
IDEAL_OBJECTIVES, SUMS = OBJECTIVES[:2], OBJECTIVES[2:]
NEED_DUE_DATES = OBJECTIVES[1:4]


def check_objective(instance: Instance, objective: str, field: str = "objective") -> None:
    check_instance(instance)
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        raise InputError(f"{field}: {objective!r} is not one of {', '.join(OBJECTIVES)}")
    if objective in NEED_DUE_DATES and instance.due is None:
        raise InputError(f"{field}: {objective!r} needs due dates, and the instance has none")


def check_ideal(instance: Instance, objective: str, user: str) -> None:
    """For whatever can express only an ideal line."""
    check_objective(instance, objective)
    if objective not in IDEAL_OBJECTIVES:
        raise InputError(f"objective: {user} cannot express {objective}; use solve")
    if has_rules(instance):
        fields = Plant(instance).rules_in_force()
        raise InputError(f"{', '.join(fields)}: {user} cannot express this; use solve")


def relative_gap(value: int, bound: int, latest_due: int) -> float:
    """(value - bound) / bound, with lateness counted from the latest due date.

    That is the gap of the equivalent problem with delivery times, whose bound is positive.
    """
    if bound > value:
        raise RuntimeError(f"internal error: the bound {bound} exceeds a schedule of {value}")
    return (value - bound) / max(bound + latest_due, 1)


def gap_of(instance: Instance, objective: str, value: int, bound: int) -> float:
    """A sum's bound may be 0, so its gap is a share of the value."""
    if objective in SUMS:
        return relative_gap(value, bound, value - bound)
    latest = 0
    if objective == "max_lateness" and value != bound:
        due = Plant(instance).due
        latest = int(np.max(due, where=due < NO_DUE, initial=0))
    return relative_gap(value, bound, latest)
