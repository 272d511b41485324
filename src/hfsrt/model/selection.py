"""An instance as lists with an entry for each job, from which one with other jobs is made."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hfsrt.model.instance import Instance

_BY_STEP = ("processing", "setup", "removal", "transport")
_BY_JOB = (
    "release",
    "due",
    "deadline",
    "weight",
    "lots",
    "family",
    "route",
    "job_names",
    "step_names",
)


def job_lists(instance: Instance) -> dict[str, list[Any]]:
    """Each field that the instance has for every job. Rows are as long as their routes."""
    lists: dict[str, list[Any]] = {}
    for field in (*_BY_STEP, *_BY_JOB):
        if (values := getattr(instance, field)) is not None:
            lists[field] = list(values) if isinstance(values, tuple) else values.tolist()
    if instance.family is None and (instance.changeover or instance.removal_after):
        lists["family"] = list(range(instance.num_jobs))
    for job, route in enumerate(instance.route or ()):
        for field in (*_BY_STEP, "family"):
            if field in lists and isinstance(row := lists[field][job], list):
                lists[field][job] = row[: len(route) - (field == "transport")]
    return lists


def only_jobs(instance: Instance, jobs: Sequence[int], **changes: Any) -> Instance:
    """The same plant with these jobs, in this order. Rules that name any other job are dropped."""
    number = {job: new for new, job in enumerate(jobs)}
    fields: dict[str, Any] = {
        field: [values[job] for job in jobs] for field, values in job_lists(instance).items()
    }
    if instance.labels:
        fields["labels"] = {key: [own[j] for j in jobs] for key, own in instance.labels.items()}
    if instance.precedence:
        pairs = [(a, b) for a, b in instance.precedence if a in number and b in number]
        fields["precedence"] = [(number[a], number[b]) for a, b in pairs]
    for field in ("pinned", "progress"):
        if entries := getattr(instance, field):
            fields[field] = [(number[j], *rest) for j, *rest in entries if j in number]
    if instance.resources:
        fields["resources"] = [
            one
            if one.jobs is None
            else replace(one, jobs=[number[j] for j in one.jobs if j in number])
            for one in instance.resources
        ]
    return instance.replace(**{**fields, **changes})
