"""The published two-phase method, kept as a baseline. `solve` is the one to use for plans.

Phase 1 solves the stages in order, each from the completions of the one before. Phase 2 keeps the
later stages, solves an earlier one as P|r|Lmax with their starts as due dates, and solves the later
ones again, until Lmax is 0. Both phases run on the problem and on its reverse.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from threading import Event

import numpy as np

from hfsrt._line.problem import Line
from hfsrt.bounds import stage_bound, subproblem
from hfsrt.forms.reduced import Reduced
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import check_ideal
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.parallel import solve_stage
from hfsrt.search.call import Call, Report
from hfsrt.search.line.board import LineBoard

# A subproblem gets this fraction of what is left, for each stage of the line.
_SHARES = 3


def two_phase(
    instance: Instance,
    *,
    time_limit: float | None = 10,
    objective: str = "makespan",
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    initial: Schedule | None = None,
    on_progress: Callable[[Result], object] | None = None,
    stop: Event | None = None,
) -> Result:
    """The published heuristic and bound. `steps` in the result has the value after each step."""
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    objective = check_ideal(instance, objective, "two_phase")
    board = LineBoard(instance, objective, initial)
    line = board.reduced
    steps: list[tuple[str, int]] = []

    def search(report: Report) -> None:
        for k in range(line.stages):
            budget = call.budget.share(_SHARES * line.stages)
            board.prove_stage(k, stage_bound(call, budget, line, k), "subproblem")
        for direction, reduced, ahead, behind in (
            ("forward", line, board.line, board.mirror),
            ("reverse", line.reversed(), board.mirror, board.line),
        ):
            for step, begin in _phases(call, reduced, ahead, behind):
                if not steps and initial is None:
                    # The board's first schedule was only there in case of Ctrl-C.
                    board.best = ahead.retime(begin)
                value = board.offer(begin, mirrored=ahead is board.mirror)
                steps.append((f"{direction}, {step}", line.objective(value)))
                report()
                if board.closed or call.budget.exhausted():
                    return

    return call.conclude(board, search, lambda reason: board.result(call, reason, tuple(steps)))


def _phases(call: Call, line: Reduced, ahead: Line, behind: Line) -> Iterator[tuple[str, Ints]]:
    """Each step's name and the schedule after it."""
    last = line.stages - 1
    begin = np.zeros(line.occupancy.shape, np.int64)

    def solve(k: int, tail: Ints, initial: Ints | None) -> int:
        head = line.head[k]
        if k:
            head = np.maximum(head, begin[k - 1] + line.occupancy[k - 1] + line.lag[k - 1])
        problem = subproblem(line, k)._replace(head=head, tail=tail)
        solution = solve_stage(call, call.budget.share(_SHARES * line.stages), problem, initial)
        begin[k] = solution.begin
        return solution.value

    for k in range(line.stages):
        solve(k, line.tail[k], None)
    value, begin = ahead.retime(begin)
    yield "phase 1", begin

    while last:
        # The kept stages start as late as the value allows. At their earliest, a job that begins
        # at time 0 and moves on at once would hold Lmax at 0 for good.
        latest = value + ahead.flip(behind.retime(behind.flip(begin))[1])
        before, lateness = value, 0
        for k in range(last):
            due = np.minimum(latest[k + 1] - line.lag[k], before - line.tail[k])
            lateness = min(lateness, solve(k, -due, begin[k]))
        begin[last] = latest[last]
        value, begin = ahead.retime(begin)
        if lateness == 0 or value > before:  # busy machines can forbid the later starts
            return
        yield "phase 2, due dates", begin
        solve(last, line.tail[last], begin[last])
        value, begin = ahead.retime(begin)
        yield "phase 2, last stage", begin
        if value == before:
            return
