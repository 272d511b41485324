"""Lower bounds from one subproblem a stage.

Give every other stage as many machines as it could want, and what is left is P|r,q|Cmax: a job
reaches the stage after its head and still needs its tail afterwards. On two stages with times a
and b, LB1 is stage 1 with (r, p, q) = (0, a, b), and LB2 is stage 2 with (a, b, 0).
"""

from __future__ import annotations

from collections.abc import Iterator
from threading import Event

from hfsrt.model.errors import Interrupted
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import IDEAL_OBJECTIVES, check_objective
from hfsrt.model.plant import Plant, has_rules
from hfsrt.model.plant_form import Goal, PlantForm
from hfsrt.model.reduced import Reduced, reduce
from hfsrt.model.result import Bound
from hfsrt.parallel import Subproblem, solve_stage, stage_slices
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.search.line_board import LineBoard
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.parts import bound_parts
from hfsrt.search.plant.relaxation import Relaxation


def lower_bound(
    instance: Instance,
    *,
    time_limit: float | None = 10,
    objective: str = "makespan",
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: Event | None = None,
) -> Bound:
    """The published bound: the greatest of the stages' optima, or of their proven bounds.

    A plant gets that of its least times, and all its own bounds that need no search.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, None)
    check_objective(instance, objective)
    if has_rules(instance) or objective not in IDEAL_OBJECTIVES:
        return _plant_bound(call, PlantForm(Plant(instance), Goal(objective)))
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
    board = PlantBoard(call, form)

    def bound() -> Bound:
        if form.instance.num_jobs == 0:
            return Bound(0, (0,) * form.instance.num_stages)
        return Bound(board.lower, tuple(board.by_stage))

    try:
        for part in bound_parts(board):
            while not call.budget.exhausted() and (work := next(part.steps, None)) is not None:
                call.budget.charge(work)
        if form.goal.objective in IDEAL_OBJECTIVES:
            relaxation = Relaxation(board)
            line = relaxation.line.reduced
            for k in range(line.stages):
                value = stage_bound(call, call.budget.share(line.stages - k), line, k)
                relaxation.line.prove_stage(k, value, "")
                relaxation.pass_on()
    except KeyboardInterrupt:
        raise Interrupted(bound()) from None
    return bound()


def subproblem(line: Reduced, k: int) -> Subproblem:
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
