"""A first plan that keeps the pins and the deadlines, or a few of them that conflict.

Each kind becomes an objective in turn: first the time by which pins are missed, then that by which
deadlines are. A value of 0 is a plan. A bound above 0 proves that there is none.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from hfsrt.forms.goal import MISSED_PINS, Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.errors import NoSchedule
from hfsrt.model.result import Result, StopReason
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import with_unit
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.search.parts import Part
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.first_plan import LEAST_WORK, append_jobs, find_any_plan

PartsOf: TypeAlias = Callable[[Call, PlantBoard], list[Part]]

_KEPT_FOR_CONFLICT = 0.15  # of the limits, to narrow down a conflict that has been proven
_TRIAL_WORK = 30_000_000  # to refute the plant with only some of its firm dates
_MOST_NAMED = 12


class Firm(NamedTuple):
    """A job's deadline or, with a step, the pin of that step."""

    job: int
    step: int | None = None


def first_plan(call: Call, board: PlantBoard, parts_of: PartsOf) -> None:
    """Put a plan on the board, or raise `NoSchedule`."""
    append_jobs(board)
    if board.has_plan:
        return
    if board.form.constrained:
        _keep_firm_dates(call, board, parts_of)
    else:
        find_any_plan(board, call.budget)


def _keep_firm_dates(call: Call, board: PlantBoard, parts_of: PartsOf) -> None:
    form, table = board.form, board.form.table
    firm = [Firm(job, step) for job, step, *_ in table.pins]
    firm += map(Firm, np.flatnonzero(table.deadline < form.horizon()[0]).tolist())
    budget = call.budget.hold_back(_KEPT_FOR_CONFLICT)
    nearest = _nearest(call, form, firm, parts_of, budget, LEAST_WORK)
    if nearest.upper == 0 and board.offer(nearest.best[1]) < NEVER:
        return
    proven, missed = nearest.lower > 0 or board.lower == NEVER, _missed(form, nearest)
    named = _conflict(call, form, firm, missed, parts_of) if proven else missed
    verdict = "no schedule can keep" if proven else "within the limits, no schedule was found with"
    message = f"{verdict} {_listed(form, named)}"
    result = None
    if nearest.form.goal.objective != MISSED_PINS:
        by = with_unit(nearest.upper, form.instance.scale, form.instance.unit)
        message += f". The nearest plan misses {len(missed)} of the deadlines, by {by} in all"
        result = _as_result(call, board, nearest, budget.reason or StopReason.FINISHED)
    names = dict.fromkeys(form.instance.job_names[one.job] for one in named)
    raise NoSchedule(message, proven, list(names), result)


def _nearest(
    call: Call, form: PlantForm, firm: list[Firm], parts_of: PartsOf, budget: Budget, least: int
) -> PlantBoard:
    """The board of the last phase, with only these firm dates. Each phase gets `least` work."""
    table, kept = form.table, set(firm)
    pins = [pin for pin in table.pins if Firm(*pin[:2]) in kept]
    due = [date if Firm(j) in kept else None for j, date in enumerate(table.deadline.tolist())]
    line = form.instance.replace(pinned=pins, deadline=None, due=due, weight=None)
    objectives = [MISSED_PINS] if line.due is None or any(p[3] is not None for p in pins) else []
    if line.due is not None:
        objectives.append("total_tardiness")
    plans: list[Ints] = []
    for objective in objectives:
        board = PlantBoard(PlantForm(line, Goal(objective), form.past), plans)
        append_jobs(board)
        if not board.has_plan:
            find_any_plan(board, budget)
        if not board.closed:
            parts, floor = parts_of(call, board), Budget(None, least, budget.stop)
            floor.parent = budget
            call.search(board, parts, floor)
            if least == LEAST_WORK and not board.closed:
                call.search(board, parts, budget)
        if board.upper:
            break
        plans = [board.best[1]]
    return board


def _missed(form: PlantForm, nearest: PlantBoard) -> list[Firm]:
    times = Timeline(form.instance, nearest.schedule(nearest.best[1])[2])
    if nearest.form.goal.objective != MISSED_PINS:
        return list(map(Firm, np.flatnonzero(times.leaves > form.table.deadline).tolist()))
    late = (form.pinned_start >= 0) & (times.start != form.pinned_start)
    return [Firm(job, step) for job, step in np.argwhere(late).tolist()]


def _conflict(
    call: Call, form: PlantForm, firm: list[Firm], missed: list[Firm], parts_of: PartsOf
) -> list[Firm]:
    """Drop ever shorter runs of the firm dates, as long as the rest is still refuted."""
    firm = sorted(firm, key=set(missed).__contains__)
    until, run = call.budget.work + LEAST_WORK, len(firm)
    while run > 1:
        run, at = (run + 1) // 2, 0
        while at < len(firm) > run and (call.budget.work < until or not call.budget.exhausted()):
            rest, budget = firm[:at] + firm[at + run :], Budget(0)
            budget.parent = call.budget
            call.budget.charge(1000 * form.table.visits.size)
            try:
                refuted = _nearest(call, form, rest, parts_of, budget, _TRIAL_WORK).lower > 0
            except NoSchedule as error:
                refuted = error.proven
            firm, at = (rest, at) if refuted else (firm, at + run)
    return sorted(firm, key=lambda one: one.job)


def _listed(form: PlantForm, firm: list[Firm]) -> str:
    line, texts = form.instance, []
    for job, step in firm[:_MOST_NAMED]:
        if step is None:
            texts.append(f"the deadline of job {line.job_names[job]!r}")
        else:
            stage = line.stage_names[form.table.stage[job, step]]
            texts.append(f"the pin of job {line.job_names[job]!r} at stage {stage}")
    if len(firm) > _MOST_NAMED:
        texts.append(f"{len(firm) - _MOST_NAMED} more")
    return " and ".join([", ".join(texts[:-1]), texts[-1]]) + " together" if texts[1:] else texts[0]


def _as_result(call: Call, board: PlantBoard, nearest: PlantBoard, reason: StopReason) -> Result:
    """The nearest plan under the caller's objective. Its bound is that without deadlines."""
    form = board.form
    loose = PlantForm(form.instance.replace(deadline=None), form.goal, form.past)
    result = PlantBoard(loose, [nearest.best[1]]).result(call, reason)
    return replace(result, instance=form.instance)
