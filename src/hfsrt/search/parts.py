"""A part of a search is a generator: it does a slice of work and yields how much."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from hfsrt._core.improver import Improver
from hfsrt._core.search import Outcome, Search
from hfsrt.search.board import Board, Problem

Steps: TypeAlias = Iterator[int]

IDLE = 0  # yielded by a part that has nothing to do until the bounds move
NEAR_A_PROOF = 0.02  # the usual reach
_FIRST_SLICE = 20_000
_LONGEST_SLICE = 2_000_000  # a few milliseconds


@dataclass(slots=True)
class Part:
    """The part with the lowest `clock` runs next. Work advances it, divided by `weight`."""

    name: str
    steps: Steps
    weight: float = 1
    clock: float = 0
    reach: float = math.inf  # for a part that seeks a proof: the gap at which it gets half
    earns: bool = True  # whether its gains win it a larger share
    running: bool = False
    gain: float = 0
    gained_at: int = 0


def slice_after(work: int) -> int:
    """Slices grow with the work done, so that easy cases end early and hard ones switch seldom."""
    return min(_FIRST_SLICE + work // 3, _LONGEST_SLICE)


def improve(board: Board, make: Callable[[], Improver], *, mirror: Problem | None = None) -> Steps:
    """Run a local search, on `mirror` if given, handing it each better schedule found elsewhere."""
    search = make()
    while True:
        value, begin = board.best
        if value < search.value:
            search.adopt(value, mirror.flip(begin) if mirror else begin)
        value, before = search.value, search.work
        search.run(board.lower, slice_after(before))
        if search.value < value:
            board.offer(search.found(), mirrored=mirror is not None)
        yield search.work - before


def attempt(
    board: Board, search: Search, target: int, source: str, mirrored: bool = False
) -> Generator[int, None, bool]:
    """Search on at one target until there is an answer or none is needed; True if refuted."""
    outcome: int = Outcome.RUNNING
    while outcome == Outcome.RUNNING and board.lower <= target < board.upper:
        before = search.work
        outcome = search.run(slice_after(before))
        if outcome == Outcome.REFUTED:
            board.prove(target + 1, source)
        elif outcome == Outcome.FOUND:
            board.offer(search.found(), mirrored=mirrored)
        yield search.work - before + 1000
    return outcome == Outcome.REFUTED


def decide(
    board: Board, make: Callable[[], Search], source: str, *, mirrored: bool = False
) -> Steps:
    """Ask a search about targets between the bounds: upward in doubling strides, then by halves."""
    search = make()
    stride = 1
    while not board.closed:
        target = next_target(board, stride)
        search.aim(target)
        if (yield from attempt(board, search, target, source, mirrored)):
            stride *= 2
        elif board.lower <= target < board.upper:
            # The search has nothing more to say here: it is a relaxation, or it gave up.
            stride = max(1, (target - board.lower + 1) // 2)
            while target == board.lower:
                yield IDLE


def climb(board: Board, make: Callable[[], Search], source: str) -> Steps:
    """Raise the bound with a search whose cost grows steeply with the target.

    The stride doubles while a target costs little beside all the work so far. A target that costs
    more than all that work is dropped for a nearer one.
    """
    search = make()
    stride = 1
    while not board.closed:
        target, before = next_target(board, stride), search.work
        search.aim(target)
        for work in attempt(board, search, target, source):
            yield work
            if target > board.lower and search.work > 2 * before + _LONGEST_SLICE:
                break
        if board.lower > target and 8 * (search.work - before) <= before + _LONGEST_SLICE:
            stride *= 2
        elif board.lower <= target:
            if target == board.lower:
                return
            stride = max(1, (target - board.lower + 1) // 3)


def next_target(board: Board, stride: int) -> int:
    """A stride above the bound, but at most halfway to the best schedule."""
    lower = board.lower
    return lower + max(0, min(stride - 1, (board.upper - lower) // 2))
