"""`solve`: spends the time limit on the parts of the search, until the bounds meet."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from threading import Event

from hfsrt.bounds import raise_stage_bound
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.model.schedule import Schedule
from hfsrt.search.call import Call, Report
from hfsrt.search.line_board import LineBoard
from hfsrt.search.line_parts import exact_searches, local_searches
from hfsrt.search.parts import Part


def solve(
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
    """The best schedule and the best bound that the limits allow; usually a proven optimum."""
    call = Call(time_limit, work_limit, stop, seed, threads, on_progress)
    return solve_board(call, LineBoard(instance, objective, initial))


def solve_board(call: Call, board: LineBoard) -> Result:
    """Formulas and dispatching first; then all parts of the search, sharing the board."""
    line, mirror = board.line, board.mirror
    board.prove_idle_time()
    if not board.closed:
        board.offer(line.johnson())
    if not board.closed:
        board.offer(mirror.retime(mirror.johnson())[1], mirrored=True)

    def search(report: Report) -> None:
        report()
        if board.closed:
            return
        parts = local_searches(board, line, mirror, call.seed, call.threads)
        parts += exact_searches(board, line, mirror, call.seed)
        weight = 40 if line.stages == 1 else 1
        for k in range(line.stages):
            steps = raise_stage_bound(board, k, call.seed)
            parts.append(Part("stage bounds", steps, weight, 500 * line.size))
        call.search(board, parts, call.budget, report)

    return call.conclude(board, search, partial(board.result, call))
