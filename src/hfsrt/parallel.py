"""P|r,q|Cmax: the small wrapper around the compiled kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from threading import Event
from typing import NamedTuple

from numpy.typing import ArrayLike

from hfsrt._stage.problem import Stage
from hfsrt.model import checks
from hfsrt.model.checks import Ints
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, machine_label
from hfsrt.model.objectives import relative_gap
from hfsrt.model.result import Result, StopReason
from hfsrt.model.schedule import Schedule, own_schedule
from hfsrt.model.verify import verify
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call, Report
from hfsrt.search.portfolio import Portfolio
from hfsrt.search.stage.parts import stage_board, stage_parts


def solve_parallel(
    machines: int,
    processing: ArrayLike,
    *,
    release: ArrayLike | None = None,
    delivery: ArrayLike | None = None,
    due: ArrayLike | None = None,
    available: ArrayLike | None = None,
    time_limit: float | None = 10,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """Schedule jobs on identical parallel machines.

    Minimises the latest end plus `delivery` or, given `due` instead, the greatest lateness.
    """
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    machines = checks.whole(machines, "machines", 1, checks.MAX_MACHINES)
    if delivery is not None and due is not None:
        raise InputError("due: give either delivery times or due dates, not both")
    time = checks.vector(processing, "processing", None)
    count, tail_name = len(time), "delivery" if due is None else "due"
    ends = delivery if due is None else due
    head = None if release is None else checks.vector(release, "release", count)
    tail = None if ends is None else checks.vector(ends, tail_name, count)
    free = None
    if available is not None:
        free = checks.vector(available, "available", machines, machine_label)
    offsets = {"release": head, tail_name: tail, "available": free}
    checks.check_horizon(min(machines, count), {"processing": time}, offsets)
    latest_due, lists = 0, None if free is None else [free]
    posed = {"machines": [machines], "processing": time, "release": head, "available": lists}
    if due is not None and tail is not None:
        latest_due, posed["due"], tail = int(tail.max(initial=0)), tail, -tail

    stage = Stage(machines, time, head, tail, free)
    board = stage_board(stage)
    if initial is not None:
        verify(Instance([machines], time[:, None], release=head, available=lists), initial)
        board.offer(stage.contract(initial.start.reshape(-1)))

    def search(report: Report) -> None:
        report()
        if not board.closed and not call.budget.exhausted():
            parts = stage_parts(board, stage, call.seed, call.threads)
            call.search(board, parts, call.budget, report)

    def result(reason: StopReason) -> Result:
        lower, source = board.proof
        objective, start, machine = stage.expand(board.best[1])
        bound = stage.objective(lower)
        return Result(
            objective=objective,
            lower_bound=bound,
            gap=relative_gap(objective, bound, latest_due),
            runtime=call.budget.elapsed(),
            schedule=own_schedule(start, machine),
            stop_reason=reason,
            objective_name="makespan" if due is None else "max_lateness",
            bound_source=source,
            bottleneck=0,
            work=call.budget.work,
            statistics=dict(call.statistics),
            _stage=posed,
        )

    return call.conclude(board, search, result)


class Subproblem(NamedTuple):
    """One stage of a line. Its numbers are already checked, and its tails may be negative."""

    available: Ints
    head: Ints
    time: Ints
    tail: Ints

    def compile(self) -> Stage:
        """In the form that the kernel reads."""
        return Stage(len(self.available), self.time, self.head, self.tail, self.available)


class Solution(NamedTuple):
    begin: Ints
    value: int
    bound: int


def solve_stage(
    call: Call, budget: Budget, problem: Subproblem, initial: Ints | None = None
) -> Solution:
    """The schedule is never worse than the begin times `initial`, however small the budget."""
    stage = problem.compile()
    board = stage_board(stage)
    if initial is not None:
        board.offer(stage.contract(initial))
    if not board.closed and not budget.exhausted():
        call.search(board, stage_parts(board, stage, call.seed, call.threads), budget)
    value, begin, _ = stage.expand(board.best[1])
    return Solution(begin, value, stage.objective(board.lower))


def stage_slices(
    problem: Subproblem, seed: int, floor: Callable[[], int]
) -> Iterator[tuple[int, int, Ints | None]]:
    """Solve a subproblem in slices: yields the work, the bound, and any better begin times.

    `floor` gives a bound known from elsewhere. The search ends once it cannot beat that.
    """
    stage = problem.compile()
    board = stage_board(stage)
    portfolio, work, told = None, 2000 + 100 * stage.count, board.upper
    while True:
        board.prove(stage.level(floor()), "")
        begin = stage.expand(board.best[1])[1] if board.upper < told else None
        told = board.upper
        yield work, stage.objective(board.lower), begin
        if board.closed:
            return
        portfolio = portfolio or Portfolio(board, stage_parts(board, stage, seed, 1), {})
        work = portfolio.step()
