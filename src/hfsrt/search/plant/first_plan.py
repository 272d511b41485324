"""A valid plan before any search, or the name of a job that no plan can hold."""

from __future__ import annotations

import heapq

import numpy as np

from hfsrt._core.search import Outcome
from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.local.appending import Appender
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.errors import NoSchedule
from hfsrt.model.objectives import NEED_DUE_DATES
from hfsrt.model.rules import IDEAL_RULES, UNEQUAL_MACHINES
from hfsrt.model.selection import only_jobs
from hfsrt.search.budget import Budget
from hfsrt.search.plant.board import PlantBoard

LEAST_WORK = 200_000_000  # for any plan at all, however low the limits
_REORDERINGS = 20
_SLICE = 2_000_000
_ALONE_WORK = 30_000_000
_MOST_PATIENCE = 2_000_000_000  # a few seconds, in which no limit is looked at
# Idle gaps for each machine, where routes or pins leave many. More pack the first plan tighter.
_GAPS, _ALL_GAPS = 8, 20_000_000
# Under no other rules than these, other jobs can only be in a job's way.
_ALONE_IS_EASIEST = (
    IDEAL_RULES
    | UNEQUAL_MACHINES
    | {
        *(
            "route",
            "breaks",
            "unbroken",
            "precedence",
            "max_wait",
            "blocking",
            "same_order",
            "lots",
        ),
        *("resources", "pinned", "deadline"),
    }
)


def order_by(form: PlantForm, key: Ints) -> Ints:
    """Least key first, but jobs that are under way before all, and each after its predecessors."""
    keys = [key]
    if form.past:
        reached = (form.past.kept * np.arange(1, form.table.width + 1)).max(axis=1)
        keys += [form.past.first[np.arange(len(key)), reached - 1] * (reached > 0), -reached]
    order = np.lexsort(keys)
    if not form.table.precedence:
        return order
    rank, waiting = order.argsort().tolist(), [0] * len(order)
    later: dict[int, list[int]] = {}
    for earlier, job in form.table.precedence:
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


def append_jobs(board: PlantBoard, patience: int = 0) -> list[int]:
    """Offer a plan built job by job, and return the jobs that did not fit.

    One that does not fit may need an early window, so with `patience` it moves to the front.
    """
    form, table, shop = board.form, board.form.table, board.shop
    dated = form.goal.mix.keys() & NEED_DUE_DATES
    key = np.maximum(table.release, table.due if dated else 0)
    if "deadline" in table.rules:
        key = np.where(table.deadline < NEVER, table.deadline - NEVER // 2, key)
    pinned = np.where(form.pinned_start < 0, NEVER, form.pinned_start).min(axis=1, initial=NEVER)
    key = np.where(pinned < NEVER, pinned - NEVER, key).argsort(kind="stable").argsort()
    gappy = table.stage_order is None or (pinned < NEVER).any()
    gaps = min(_GAPS, _ALL_GAPS // max(1, shop.count * shop.machines)) if gappy else -1
    appender, stuck = Appender(shop, gaps), []
    for _ in range(_REORDERINGS if patience else 1):
        plan, job = appender.build(order_by(form, key), patience - appender.work)
        if job < 0:
            board.offer(plan)
        if job < 0 or job in stuck:
            break
        stuck.append(job)
        key[job] = key.min() - 1
    return stuck


def find_any_plan(board: PlantBoard, budget: Budget) -> None:
    """For a plant without firm dates. Raises `NoSchedule` if there is none, or none is found.

    A search is needed only where windows that never return must be shared out, where calendars
    seldom agree, or where a job needs others before it.
    """
    form, stuck = board.form, append_jobs(board, LEAST_WORK // 2)
    if board.has_plan:
        return
    for job in stuck:
        if _fits_nowhere(form, job):
            names = [form.instance.job_names[job]]
            raise NoSchedule(f"{_named(form, [job])}: {_cause(form, job)}", True, names)
    outcome: int = Outcome.REFUTED if board.lower == NEVER else Outcome.RUNNING
    if outcome == Outcome.RUNNING and QueueTree.suits(board.shop):
        tree = QueueTree(board.shop, form.least)
        tree.aim(NEVER - 1)
        while outcome == Outcome.RUNNING and (
            tree.work < LEAST_WORK // 2 or not budget.exhausted()
        ):
            before, outcome = tree.work, tree.run(_SLICE)
            budget.charge(tree.work - before)
        if outcome == Outcome.FOUND and board.offer(tree.found()) < NEVER:
            return
    patience = LEAST_WORK
    while outcome != Outcome.REFUTED and patience < _MOST_PATIENCE and not budget.exhausted():
        append_jobs(board, patience := 2 * patience)
        budget.charge(patience)
        if board.has_plan:
            return
    proven, names = outcome == Outcome.REFUTED, [form.instance.job_names[job] for job in stuck]
    verdict = "no schedule can hold" if proven else "within the limits, no schedule was found for"
    if form.past:
        message = f"updated: given what has already begun, {verdict} {_named(form, stuck)}"
    else:
        cause = f": {_cause(form, stuck[-1])}" if stuck and proven else ""
        message = f"{verdict} {_named(form, stuck)} beside the other jobs{cause}"
    raise NoSchedule(message, proven, names)


def _fits_nowhere(form: PlantForm, job: int) -> bool:
    """Whether it is proven that the job alone has no schedule, nor then has one beside others."""
    table = form.table
    if form.past or not table.rules <= _ALONE_IS_EASIEST:
        return False
    alone = PlantBoard(PlantForm(only_jobs(form.instance, [job]), Goal("makespan")))
    if alone.lower == NEVER:
        return True
    alone.tree.aim(NEVER - 1)
    return QueueTree.suits(alone.shop) and alone.tree.run(_ALONE_WORK) == Outcome.REFUTED


def _named(form: PlantForm, jobs: list[int]) -> str:
    return ", ".join(f"job {form.instance.job_names[job]!r}" for job in jobs) or "all jobs"


def _cause(form: PlantForm, job: int) -> str:
    """The likeliest reason why a job fits nowhere."""
    table = form.table
    for step in np.flatnonzero(table.visits[job]).tolist():
        k, at = table.stage[job, step], job * table.width + step
        times = form.times[k][-1, table.members[k].searchsorted(at)]
        extra = int(table.setup[job, step] + table.removal[job, step])
        pairs = zip(np.resize(times, table.machines[k]).tolist(), table.calendars[k], strict=True)
        if (times < 0).all():
            return f"pinned: its machine at stage {form.instance.stage_names[k]} cannot run it"
        if table.unbroken[k] and all(
            t < 0 or (own and t + extra > own.longest) for t, own in pairs
        ):
            return (
                f"unbroken: it is too long for every window between the breaks of stage "
                f"{form.instance.stage_names[k]}"
            )
    if crews := [crew.name for crew in table.crews if job in crew.operations // table.width]:
        return f"resources: a phase of it never fits the hours of {' and '.join(crews)}"
    if "max_wait" in table.rules:
        return "max_wait: the breaks of its machines leave no time at which it waits little enough"
    return "unbroken: the windows that are long enough for it do not come again"


def offer_order(board: PlantBoard, appender: Appender, key: Ints) -> int:
    """Offer the plan that has the jobs in the order of their keys. Returns the work done."""
    before = appender.work
    plan, stuck = appender.build(order_by(board.form, key))
    board.offer(plan if stuck < 0 else None)
    return 20_000 + 200 * board.shop.size + appender.work - before
