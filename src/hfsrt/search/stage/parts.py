"""The parts that solve P|r,q|Cmax, cheapest first."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

from hfsrt._bnb import BranchAndBound
from hfsrt._core.search import Outcome
from hfsrt._stage.bounds import formulas
from hfsrt._stage.bounds.covering import Covering
from hfsrt._stage.exact.filling import Filling
from hfsrt._stage.local.annealing import Annealing
from hfsrt._stage.problem import Stage
from hfsrt.model.checks import Ints
from hfsrt.search.board import Board
from hfsrt.search.parts import Part, Steps, decide, improve, next_target, slice_after
from hfsrt.search.portfolio import Portfolio
from hfsrt.search.stage.splicing import spliced

# Annealing, packing and the patterns get equal shares. Three trees split about one.
_METHOD, _TREE = 2, 0.5
_LONG = 48  # jobs a machine, from which a schedule has a middle with slack
_MANY = 1000  # with fewer jobs, annealing evens out the end as quickly
_PACKING = 10_000  # work a job


def stage_board(stage: Stage) -> Board:
    """Jackson's schedule and the two simplest bounds, which close most easy cases."""
    job, load = max(formulas.job_bound(stage), stage.level()), formulas.load_bound(stage)
    source = "longest job" if job >= load else "machine load"
    return Board(stage, stage.jackson(), max(job, load), source)


def stage_parts(board: Board, stage: Stage, seed: int, threads: int) -> list[Part]:
    """A part's first clock is about the work it needs before it can be of any use."""
    n, mirror = stage.count, stage.mirrored()
    start = 500 * n
    parts = [Part("formulas", _formulas(board, stage, mirror))]
    for copy in range(threads):
        steps = improve(board, partial(Annealing, stage, seed + copy))
        parts.append(Part("annealing", steps, _METHOD, start))
    if Filling.suits(stage):
        steps = decide(board, partial(Filling, stage, board.upper), "machine filling")
        parts.append(Part("machine filling", steps, _METHOD, start + 20 * n * n))
    else:
        for problem in (stage, mirror):
            make = partial(BranchAndBound, problem)
            steps = decide(board, make, "branch-and-bound", mirrored=problem is mirror)
            parts.append(Part("branch-and-bound", steps, _TREE, start + 10 * n * n))
        parts.append(Part("tightest jobs", _tightest(board, stage), _TREE, 2 * start))
    if Covering.suits(stage, board.upper):
        heads, tails = stage.spreads()
        problem = stage if heads >= tails else mirror
        cover = partial(Covering, problem, board.upper, seed)
        steps = decide(board, cover, "machine patterns", mirrored=problem is mirror)
        parts.append(Part("machine patterns", steps, _METHOD, start + n * n * board.upper))
    return parts


def _formulas(board: Board, stage: Stage, mirror: Stage) -> Steps:
    n = stage.count
    if n >= max(_MANY, _LONG * stage.machines) and stage.spreads() != (0, 0):
        board.prove(formulas.ramp_bound(stage, board.lower), "start-up and wind-down")
        if not board.closed:
            count = _LONG * stage.machines // 2
            board.offer((yield from spliced(stage, board.best[1], count, _pack)))
        yield 20 * n
    board.prove(formulas.crowding_bound(stage), "crowded machines")
    if not board.closed:
        board.offer(mirror.jackson()[1], mirrored=True)
    yield 100 * n
    if stage.spreads() == (0, 0):
        return
    board.prove(formulas.ends_bound(stage, board.lower), "first and last jobs")
    board.prove(formulas.ramp_bound(stage, board.lower), "start-up and wind-down")
    # Cut at the best tail, then at the best head for that tail, and so on.
    rank = 0
    for problem in (stage, mirror, stage, mirror):
        bound, rank = formulas.subset_bound(problem, rank)
        board.prove(bound, "subset of jobs")
    yield 500 * n
    batch = 1 + 5000 // n
    for first in range(0, n, batch):
        for rank in range(first, min(n, first + batch)):
            board.prove(formulas.subset_bound(stage, rank)[0], "subset of jobs")
        yield batch * (1000 + 20 * n)


def _pack(stage: Stage) -> Generator[int, None, tuple[int, Ints, Ints]]:
    board = stage_board(stage)
    portfolio = Portfolio(board, stage_parts(board, stage, 0, 1), {})
    while not board.closed and portfolio.work < _PACKING * stage.count:
        yield portfolio.step() + 1
    return stage.expand(board.best[1])


def _tightest(board: Board, stage: Stage) -> Steps:
    """Search the jobs with least slack alone, so that the easy ones cannot multiply a conflict.

    Any subset is a relaxation. Once one meets the bound, a larger one is tried.
    """
    count = stage.machines + 3
    while count < stage.count:
        subset, stride = stage.tightest(count), 1
        search = BranchAndBound(subset)
        yield 100 * stage.count
        while stride and not board.closed:
            target = subset.level(next_target(board, stride))
            search.aim(target)
            outcome: int = Outcome.RUNNING
            while outcome == Outcome.RUNNING:
                before = search.work
                outcome = search.run(slice_after(before))
                if outcome == Outcome.REFUTED:
                    board.prove(subset.objective(target + 1), "tightest jobs")
                yield search.work - before + 3000
            stride = 2 * stride if outcome == Outcome.REFUTED else stride // 4
        count += 1 + count // 3
