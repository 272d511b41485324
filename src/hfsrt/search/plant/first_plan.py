"""A valid plan before any search, or the name of a job that no plan can hold."""

from __future__ import annotations

import heapq

import numpy as np

from hfsrt._core.search import Outcome
from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.local.appending import Appender
from hfsrt._plant.shop import Shop
from hfsrt._plant.timing import Timing
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.objectives import NEED_DUE_DATES
from hfsrt.model.plant_form import PlantForm
from hfsrt.search.call import Call

_REORDERINGS = 20
_LEAST_WORK = 500_000_000  # for the exact search, however low the limits
_SLICE = 2_000_000


def order_by(form: PlantForm, key: Ints) -> Ints:
    """Least key first, but jobs that are under way before all, and each after its predecessors."""
    keys = [key]
    if form.past:
        reached = (form.past.kept * np.arange(1, form.plant.stages + 1)).max(axis=1)
        keys += [form.past.first[np.arange(len(key)), reached - 1] * (reached > 0), -reached]
    order = np.lexsort(keys)
    if not form.plant.precedence:
        return order
    rank, waiting = order.argsort().tolist(), [0] * len(order)
    later: dict[int, list[int]] = {}
    for earlier, job in form.plant.precedence:
        later.setdefault(earlier, []).append(job)
        waiting[job] += 1
    ready, jobs = [(rank[j], j) for j in order.tolist() if not waiting[j]], []
    while ready:
        jobs.append(heapq.heappop(ready)[1])
        for job in later.get(jobs[-1], ()):
            waiting[job] -= 1
            if not waiting[job]:
                heapq.heappush(ready, (rank[job], job))
    return np.array(jobs, np.int64)


def first_plan(call: Call, form: PlantForm, shop: Shop, *, needed: bool) -> Ints | None:
    """Job by job. One that does not fit may need an early window, so it moves to the front."""
    dated = form.goal.objective in NEED_DUE_DATES
    key = np.maximum(form.instance.release, form.plant.due if dated else 0)
    appender, stuck = Appender(shop), []
    for _ in range(_REORDERINGS if needed else 1):
        plan, job = appender.build(order_by(form, key), needed)
        if job < 0 and (not needed or Timing(shop).retime(plan) is not None):
            return plan
        if job < 0 or job in stuck:
            break
        stuck.append(job)
        key[job] = key.min() - 1
    return _search(call, form, shop, stuck) if needed else None


def _search(call: Call, form: PlantForm, shop: Shop, stuck: list[int]) -> Ints:
    """Only where windows that never return must be shared out, or a job needs others before it."""
    plant, appender = form.plant, Appender(shop)
    depends = any(len(times) > 1 for times in plant.times) or form.past is not None
    depends = depends or any(table is not None for table in plant.removal_after)
    outcome: int = Outcome.RUNNING
    for job in () if depends else stuck:
        if appender.build(np.array([job]), True)[1] >= 0:
            raise InputError(f"{_named(form, [job])}: {_cause(form, job)}")
    if QueueTree.suits(shop):
        tree = QueueTree(shop, form.least)
        tree.aim(2**61 - 1)
        while outcome == Outcome.RUNNING and (
            tree.work < _LEAST_WORK or not call.budget.exhausted()
        ):
            outcome = tree.run(_SLICE)
        if outcome == Outcome.FOUND:
            return tree.found()
    verdict = "no schedule can hold" if outcome == Outcome.REFUTED else "no schedule was found for"
    if form.past:
        raise InputError(f"updated: given what has already begun, {verdict} {_named(form, stuck)}")
    cause = f": {_cause(form, stuck[-1])}" if stuck else ""
    raise InputError(f"{verdict} {_named(form, stuck)} beside the other jobs{cause}")


def _named(form: PlantForm, jobs: list[int]) -> str:
    return ", ".join(f"job {form.instance.job_names[job]!r}" for job in jobs) or "all jobs"


def _cause(form: PlantForm, job: int) -> str:
    plant, line = form.plant, form.instance
    for k in np.flatnonzero(plant.visits[job] & np.array(plant.unbroken)).tolist():
        lengths = np.resize(plant.times[k][-1, job], line.machines[k]).tolist()
        extra = int(line.setup[job, k] + line.removal[job, k])
        pairs = zip(lengths, plant.calendars[k], strict=True)
        if all(time < 0 or (own and time + extra > own.longest) for time, own in pairs):
            return (
                f"unbroken: it is too long for every window between the breaks of stage "
                f"{line.stage_names[k]}"
            )
    if any(limit is not None for limit in plant.max_wait):
        return "max_wait: the breaks of its machines leave no time at which it waits little enough"
    return "unbroken: the windows that are long enough for it do not come again"
