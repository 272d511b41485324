"""The parts that solve a whole line."""

from __future__ import annotations

from functools import partial

from hfsrt._core.search import Outcome
from hfsrt._learn.learning import Learning
from hfsrt._line.branching import LineBranchAndBound
from hfsrt._line.orders import OrderSearch
from hfsrt._line.problem import Line
from hfsrt._line.sweeps import SweepSearch
from hfsrt._line.timeindexed import TimeIndexed
from hfsrt.search.board import Board
from hfsrt.search.parts import IDLE, Part, Steps, decide, improve, slice_after
import os

def local_searches(board: Board, line: Line, mirror: Line, seed: int, threads: int) -> list[Part]:
    parts = []
    for copy in range(max(1, threads // 2)):
        own = seed + 3 * copy
        forward = improve(board, partial(OrderSearch, line, own))
        backward = improve(board, partial(OrderSearch, mirror, own + 1), mirror=mirror)
        sweeps = improve(board, partial(SweepSearch, line, own + 2))
        parts += [
            Part("job orders", forward),
            Part("job orders", backward),
            Part("stage sweeps", sweeps, weight=2, clock=1000 * line.size),
        ]
    return parts


def exact_searches(board: Board, line: Line, mirror: Line) -> list[Part]:
    parts = []
    for ahead, behind in ((line, mirror), (mirror, line)):
        make = partial(LineBranchAndBound, ahead, behind)
        steps = decide(board, make, "branch-and-bound", mirrored=ahead is mirror)
        parts.append(Part("branch-and-bound", steps, clock=20 * line.size**2))
        steps = priced(board, ahead, behind, ahead is mirror)
        parts.append(Part("priced", steps, clock=1_000_000+20 * line.size**2))
    if Learning.suits(line, board.upper):
        parts.append(Part("learning", learn(board, line), weight=4, clock=2_000_000))
    return parts


def learn(board: Board, line: Line) -> Steps:
    search = Learning(line, board.upper)
    outcome: int = Outcome.RUNNING
    while outcome != Outcome.GAVE_UP:
        value, begin = board.best
        if search.target != value - 1:
            search.aim(value - 1)
            search.hint(begin)
        before = search.work
        outcome = search.run(slice_after(before))
        if outcome == Outcome.REFUTED:
            board.prove(value, "conflict learning")
        elif outcome == Outcome.FOUND:
            board.offer(search.found())
        yield search.work - before + 1000


def priced(board, line, mirror, mirrored):
    periods = 16
    search = LineBranchAndBound(line, mirror)
    while TimeIndexed.suits(line, board.upper, periods):
        lp = TimeIndexed(line, board.upper, periods)
        while True:
            target = board.lower
            lp.aim(target)
            outcome = Outcome.RUNNING
            w0 = lp.work
            while outcome == Outcome.RUNNING:
                before = lp.work
                outcome = lp.run(slice_after(before))
                if outcome == Outcome.REFUTED:
                    board.prove(target + 1, "time-indexed relaxation")
                yield lp.work - before + 1
            if os.environ.get("D"): print(mirrored, periods, target, outcome, lp.pressure, lp.work - w0)
            if outcome == Outcome.REFUTED:
                continue
            search.use_prices(lp.prices)
            search.aim(target)
            outcome = Outcome.RUNNING
            final = periods >= target or not TimeIndexed.suits(line, board.upper, 2 * periods)
            until = search.work + 4 * (lp.work - w0)
            while outcome == Outcome.RUNNING and board.lower == target and (final or search.work < until):
                before = search.work
                outcome = search.run(slice_after(before))
                if outcome == Outcome.REFUTED:
                    board.prove(target + 1, "priced")
                if outcome == Outcome.FOUND:
                    board.offer(search.found(), mirrored=mirrored)
                yield search.work - before + 1
            if board.lower == target:
                break
        periods *= 2
