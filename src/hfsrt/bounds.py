"""Lower bounds from one subproblem a stage.

Give every other stage as many machines as it could want, and what is left is P|r,q|Cmax: a job
reaches the stage after its head and still needs its tail afterwards. On two stages with times a
and b, LB1 is stage 1 with (r, p, q) = (0, a, b), and LB2 is stage 2 with (a, b, 0).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from threading import Event

from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.forms.reduced import Reduced, reduce
from hfsrt.forms.subproblems import subproblems
from hfsrt.model.checks import NEVER
from hfsrt.model.errors import Interrupted
from hfsrt.model.instance import Instance, is_ideal
from hfsrt.model.objectives import IDEAL_OBJECTIVES, Objective, check_objective
from hfsrt.model.result import Bound
from hfsrt.parallel import Subproblem, solve_stage, stage_slices
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.search.line.board import LineBoard
from hfsrt.search.parts import Part
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.firm_dates import first_plan
from hfsrt.search.plant.first_plan import append_jobs
from hfsrt.search.plant.parts import bound_parts
from hfsrt.search.plant.relaxation import relaxation_of

_KERNEL_SHARE = 1  # of effort in a plant, where each general search has 1


def lower_bound(
    instance: Instance,
    *,
    time_limit: float | None = 10,
    objective: Objective = "makespan",
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: Event | None = None,
) -> Bound:
    """The published bound: the greatest of the stages' optima, or of their proven bounds.

    A plant gets that of its least times, and all its own bounds that need no search. The options
    are those of `solve`.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, None)
    objective = check_objective(instance, objective)
    if not is_ideal(instance) or objective not in IDEAL_OBJECTIVES:
        return _plant_bound(call, PlantForm(instance, Goal(objective)))
    line = reduce(instance, objective)
    by_stage = [stage_bound(call, Budget(0), line, k) for k in range(line.stages)]

    def bound() -> Bound:
        values = tuple(map(line.objective, by_stage))
        return Bound(max(values), values)

    try:
        for k in range(line.stages):
            if not call.budget.exhausted():
                by_stage[k] = stage_bound(call, call.budget.share(line.stages - k), line, k)
    except KeyboardInterrupt:
        raise Interrupted(bound()) from None
    return bound()


def _plant_bound(call: Call, form: PlantForm) -> Bound:
    board = PlantBoard(form)
    if board.lower == NEVER:
        first_plan(call, board, lambda _, own: bound_parts(own))  # to say why there is none

    def bound() -> Bound:
        if form.instance.num_jobs == 0:
            return Bound(0, (0,) * form.instance.num_stages)
        return Bound(board.lower, tuple(board.by_stage))

    try:
        append_jobs(board)  # prices are sized by a plan
        for part in bound_parts(board):
            while not call.budget.exhausted() and (work := next(part.steps, None)) is not None:
                call.budget.charge(work)
        problems = list(subproblems(form, board.needs, board.by_term))
        for done, (term, name, k, numbers) in enumerate(problems):
            budget = call.budget.share(len(problems) - done + form.table.stages)
            board.prove_term(term, solve_stage(call, budget, Subproblem(*numbers)).bound, name, k)
        if relaxation := relaxation_of(board):
            line = relaxation.line.reduced
            for k in range(line.stages):
                value = stage_bound(call, call.budget.share(line.stages - k), line, k)
                relaxation.line.prove_stage(k, value, "")
                relaxation.pass_on()
    except KeyboardInterrupt:
        raise Interrupted(bound()) from None
    return bound()


def subproblem(line: Reduced, k: int) -> Subproblem:
    """Stage k alone, with the other stages as heads and tails."""
    return Subproblem(line.available[k], line.head[k], line.occupancy[k], line.tail[k])


def stage_bound(call: Call, budget: Budget, line: Reduced, k: int) -> int:
    """After a time-out only the subproblem's bound is valid, never its schedule."""
    return solve_stage(call, budget, subproblem(line, k)).bound


def raise_stage_bound(board: LineBoard, k: int, seed: int) -> Iterator[int]:
    """The same subproblem as a part of `solve`, which runs for as long as it might help."""
    for work, bound, begin in stage_slices(subproblem(board.reduced, k), seed, lambda: board.lower):
        if bound > board.lower:
            board.prove_stage(k, bound, "subproblem")
        if begin is not None and board.reduced.stages == 1:
            board.offer(begin)  # the subproblem is the whole problem
        yield work


def kernel_part(board: PlantBoard, seed: int) -> Part:
    """The same for a plant. Its subproblems take turns, since any of them may be the tightest."""

    def steps() -> Iterator[int]:
        running = [
            (term, name, k, stage_slices(Subproblem(*numbers), seed, partial(floor, term)))
            for term, name, k, numbers in subproblems(board.form, board.needs, board.by_term)
        ]
        while running:
            term, name, k, slices = entry = running.pop(0)
            if done := next(slices, None):
                if done[1] > floor(term):
                    board.prove_term(term, done[1], name, k)
                running.append(entry)
                yield done[0]

    def floor(term: str) -> int:
        return board.lower if board.form.goal.plain == term else board.by_term[term]

    return Part("subproblems", steps(), _KERNEL_SHARE, 100 * board.shop.size)
