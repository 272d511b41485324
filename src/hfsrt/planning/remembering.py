"""Jobs that an update has dropped, and that machines and crews must still remember."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from hfsrt.model.checks import Flags, Ints
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.selection import job_lists
from hfsrt.model.timeline import Timeline


def renumbered(running: Timeline, new: Instance) -> Ints:
    """Each operation's machine in the new line, or -1. Where both have names, they go by those."""
    machine = np.full(running.table.shape, -1)
    for k, queue in enumerate(running.queues):
        before, after = (
            table.by_machine("machine_names", k, None)
            for table in (running.table, operations_of(new))
        )
        numbers = [i if i < len(after) else -1 for i in range(len(before))]
        if before[0] is not None and after[0] is not None:
            number = {name: i for i, name in enumerate(after)}
            numbers = [number.get(name, -1) for name in before]
        machine.flat[queue] = np.array(numbers)[running.machine.flat[queue]]
    return machine


def with_remembered_jobs(running: Timeline, begun: Flags, machine: Ints, new: Instance) -> Instance:
    """Changeovers, learning and crews go by what has run, so such jobs stay, at the end.

    They keep only the steps that have begun.
    """
    old, table, names = running.instance, operations_of(new), set(new.job_names)
    remembers = np.array(
        [table.remembers(k) or len(set(table.learning[k])) > 1 for k in range(table.stages)]
    )
    for resource in new.resources or ():
        remembers[list(resource.stages)] = True
    ran = np.flatnonzero((begun & remembers[running.table.stage]).any(axis=1)).tolist()
    if not (jobs := [j for j in ran if old.job_names[j] not in names]):
        return new
    lists, before = job_lists(new), job_lists(old)
    if old.route and not new.route:
        lists["route"] = [range(table.stages)] * table.jobs
    if old.lots is not None and new.lots is None:
        lists["lots"] = [1] * table.jobs
    for job in jobs:
        row = _begun_part(running, before, job, int(np.flatnonzero(begun[job]).max()), machine, new)
        for field, values in lists.items():
            values.append(row.get(field))
    changes: dict[str, Any] = {**lists, **_families(old, new, jobs)}
    if new.labels:
        changes["labels"] = {k: [*v, *[""] * len(jobs)] for k, v in new.labels.items()}
    if new.resources:
        changes["resources"] = _resources(old, new, jobs)
    return new.replace(**changes)


def _begun_part(
    running: Timeline,
    lists: dict[str, list[Any]],
    job: int,
    last: int,
    machine: Ints,
    new: Instance,
) -> dict[str, Any]:
    """The job's entry in each list, with no times after step `last`."""
    own: dict[str, Any] = {"route": range(new.num_stages), "lots": 1}
    own["step_names"] = [""] * len(lists["processing"][job])
    own |= {field: values[job] for field, values in lists.items()}
    own |= {"due": None, "deadline": None, "weight": 1}
    for field in ("processing", "setup", "removal", "transport"):
        kept = last + (field != "transport")
        own[field] = own[field][:kept] + [0] * (len(own[field]) - kept)
    for step, cell in enumerate(own["processing"]):
        if isinstance(cell, tuple):
            count, ran_on = new.machines[own["route"][step]], max(0, machine[job, step])
            time = cell[running.machine[job, step]] or 0
            own["processing"][step] = [time if i == ran_on else None for i in range(count)]
    return own


def _resources(old: Instance, new: Instance, jobs: list[int]) -> list[Any]:
    needed_by = {
        crew.name: crew.operations // old.setup.shape[1] for crew in operations_of(old).crews
    }
    resources = []
    for resource, crew in zip(new.resources or (), operations_of(new).crews, strict=True):
        more = [new.num_jobs + i for i, j in enumerate(jobs) if j in needed_by.get(crew.name, ())]
        given = resource.jobs
        resources.append(resource if given is None else replace(resource, jobs=[*given, *more]))
    return resources


def _families(before: Instance, new: Instance, jobs: list[int]) -> dict[str, Any]:
    """The tables gain a row and a column for each family that left with its job."""
    old, table = operations_of(before), operations_of(new)
    tables = [t for t in (*(new.changeover or ()), *(new.removal_after or ())) if t is not None]
    families = job_lists(new).get("family")
    if not tables or families is None:
        return {"family": families and [*families, *[0] * len(jobs)]}
    count = tables[0].shape[-1]
    was, now = _family_keys(before, int(old.family.max()) + 1), _family_keys(new, count)
    missing = list(dict.fromkeys(was[f] for f in old.family[jobs].flat if was[f] not in now))
    number = {key: f for f, key in enumerate([*now, *missing])}
    for job in jobs:
        own = [number[was[f]] for f in old.family[job][old.stage[job] >= 0]]
        families.append(own if len(set(own)) > 1 else own[0])
    changes: dict[str, Any] = {"family": families}
    if new.family_names:
        changes["family_names"] = [*new.family_names, *map(str, missing)]
    known = np.array([f for f, key in enumerate(was) if key in number])
    at = np.array([number[was[f]] for f in known])
    for field in ("changeover", "removal_after"):
        changes[field] = []
        for k, (own, former) in enumerate(
            zip(*(getattr(t, field) for t in (table, old)), strict=True)
        ):
            each = any(t is not None and len(t) > 1 for t in (own, former))
            larger = np.zeros(
                (table.machines[k] if each else 1, len(number), len(number)), np.int64
            )
            if former is not None:
                machines = np.arange(len(larger)) % len(former)
                larger[:, at[:, None], at] = former[machines][:, known[:, None], known]
            larger[:, :count, :count] = 0 if own is None else own
            changes[field].append(larger if len(larger) > 1 else larger[0])
    return changes


def _family_keys(line: Instance, count: int) -> list[object]:
    """What tells a family in one instance from those in another."""
    return list(line.family_names or (line.job_names if line.family is None else range(count)))
