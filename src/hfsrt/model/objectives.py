"""What a schedule can be judged by: one of six objectives, or a mix of them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from hfsrt.model.checks import NEVER, whole
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, check_instance, is_ideal, operations_of
from hfsrt.model.rules import rule_titles

Objective: TypeAlias = str | Mapping[str, int]

OBJECTIVES = (
    "makespan",
    "max_lateness",
    "total_tardiness",
    "late_jobs",
    "total_flow_time",
    "total_changeover",
)
IDEAL_OBJECTIVES = OBJECTIVES[:2]
NEED_DUE_DATES = OBJECTIVES[1:4]
JOB_SUMS = OBJECTIVES[2:5]  # each job adds a cost of its own
MAX_FACTOR = 10**12

_TERM = re.compile(r"\s*(?:([0-9]{1,20})\s*\*\s*)?(\w+)(?:\s*\*\s*([0-9]{1,20}))?\s*")


def mix_of(objective: Objective, field: str = "objective") -> dict[str, int]:
    """The factor of each objective that counts, from a name, a dict, or text like "a+5*b"."""
    if isinstance(objective, Mapping):
        terms = list(objective.items())
    elif isinstance(objective, str):
        matches = [_TERM.fullmatch(term) for term in objective.split("+")]
        terms = [(m[2], int(m[1] or 1) * int(m[3] or 1)) if m else (objective, 1) for m in matches]
    else:
        terms = [(objective, 1)]
    mix = dict.fromkeys(OBJECTIVES, 0)
    for name, factor in terms:
        if not isinstance(name, str) or name not in mix:
            raise InputError(
                f"{field}: {name!r:.60} is not one of {', '.join(OBJECTIVES)}, "
                "nor a mix with whole factors like total_tardiness+5*total_changeover"
            )
        mix[name] += whole(factor, f"{field}, the factor of {name}", 0, MAX_FACTOR)
    if not any(mix.values()):
        raise InputError(f"{field}: a mix needs at least one factor above 0")
    return {name: factor for name, factor in mix.items() if factor}


def name_of(mix: Mapping[str, int]) -> str:
    """The text from which `mix_of` gives this mix again."""
    return "+".join(name if factor == 1 else f"{factor}*{name}" for name, factor in mix.items())


def worth(values: Mapping[str, int], objective: str) -> int:
    """An objective's or a mix's value, given that of each objective."""
    return sum(factor * values[name] for name, factor in mix_of(objective).items())


def check_objective(instance: Instance, objective: Objective, field: str = "objective") -> str:
    """The objective's one name, if the instance defines it."""
    check_instance(instance)
    if type(objective) is str and objective == "makespan":
        return objective
    mix = mix_of(objective, field)
    for name in mix:
        if name in NEED_DUE_DATES and instance.due is None:
            raise InputError(f"{field}: {name!r} needs due dates, and the instance has none")
    return name_of(mix)


def check_ideal(instance: Instance, objective: Objective, user: str) -> str:
    """As `check_objective`, for whatever can express only an ideal line."""
    name = check_objective(instance, objective)
    if name not in IDEAL_OBJECTIVES:
        raise InputError(f"objective: {user} cannot express {name}; use solve")
    if not is_ideal(instance):
        fields = rule_titles(operations_of(instance).rules)
        raise InputError(f"{', '.join(fields)}: {user} cannot express this; use solve")
    return name


def relative_gap(value: int, bound: int, latest_due: int) -> float:
    """(value - bound) / bound, with lateness counted from the latest due date.

    That is the gap of the equivalent problem with delivery times, whose bound is positive.
    """
    if bound > value:
        raise RuntimeError(f"internal error: the bound {bound} exceeds a schedule of {value}")
    return (value - bound) / max(bound + latest_due, 1)


def gap_of(instance: Instance, objective: str, value: int, bound: int) -> float:
    """The bound of a sum or a mix may be 0, so its gap is a share of the value."""
    if objective not in IDEAL_OBJECTIVES:
        return relative_gap(value, bound, abs(value) - bound)
    latest = 0
    if objective == "max_lateness" and value != bound:
        due = operations_of(instance).due
        latest = int(np.max(due, where=due < NEVER, initial=0))
    return relative_gap(value, bound, latest)
