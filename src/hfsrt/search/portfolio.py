"""Runs parts in turn, or side by side, until the bounds meet or the budget is spent."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from itertools import islice
from threading import Lock, Thread, get_ident

from hfsrt.search.board import Board
from hfsrt.search.budget import Budget
from hfsrt.search.parts import IDLE, Part

# Most cases close within this much work, sooner than a thread could help.
_WORK_BEFORE_THREADS = 1_000_000
# A part that has made all the recent gains gets this many times its weight on top.
_BONUS = 4
_PATIENCE = 2  # the bonus fades once all work has grown by this factor since the last gain
_RECENCY = 2  # a gain counts with this power of all the work done before it


def usable_cores() -> int:
    """Those that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Portfolio:
    """Turns depend on counted work alone, so one thread always takes the same ones."""

    def __init__(self, board: Board, parts: Iterable[Part], statistics: dict[str, int]) -> None:
        self.board = board
        self.coming = iter(parts)
        self.parts: list[Part] = []
        self.statistics = statistics
        self.lock = Lock()
        self.work = 0
        self.halted = False
        self.failure: BaseException | None = None

    def step(self) -> int:
        """Give one slice to the part that is furthest behind, and return the work done."""
        with self.lock:
            # The first part often settles the matter, so the others are not made before its turn.
            self.parts += self.coming if self.work else islice(self.coming, 1)
            if not self.parts:
                self.halted = True
                return IDLE
            part = min(self.parts, key=_turn)
            if part.running:
                return IDLE
            part.running = True
        self.board.gains.pop(get_ident(), None)
        work = next(part.steps, None)
        with self.lock:
            if work is None:
                self.parts.remove(part)
                return IDLE
            self.work += work
            if (gain := self.board.gains.pop(get_ident(), 0)) and part.earns:
                part.gain += gain * float(self.work) ** _RECENCY
                part.gained_at = self.work
            part.clock += work / self._weight(part) if work else part.clock / 4 + 10_000
            part.running = False
            self.statistics[part.name] = self.statistics.get(part.name, 0) + work
        return work

    def _weight(self, part: Part) -> float:
        weight = part.weight
        if part.gain:
            share = part.gain / sum(other.gain for other in self.parts)
            weight *= 1 + _BONUS * share * min(1, _PATIENCE * part.gained_at / self.work)
        gap = max(0, 1 - self.board.lower / max(1, self.board.upper))
        return weight / (1 + gap / part.reach)

    def run(self, budget: Budget, threads: int, report: Callable[[], None] | None) -> None:
        """`report` is called in the caller's thread, after each of its slices."""
        helpers: list[Thread] = []
        try:
            while self._work(budget):
                if report:
                    report()
                while len(helpers) < threads - 1 and budget.work > _WORK_BEFORE_THREADS:
                    helpers.append(Thread(target=self._help, args=(budget,), name="hfsrt"))
                    helpers[-1].start()
        finally:
            self.halted = True
            for helper in helpers:
                if helper.ident is not None:
                    helper.join()
            # Generators are in cycles, so drop their memory now, not at a collection.
            for part in self.parts:
                part.steps = iter(())
            self.parts.clear()
        if self.failure:
            raise self.failure

    def _work(self, budget: Budget) -> bool:
        if self.halted or self.board.closed or budget.exhausted():
            return False
        work = self.step()
        with self.lock:
            budget.charge(work)
        return True

    def _help(self, budget: Budget) -> None:
        try:
            while self._work(budget):
                pass
        except BaseException as error:
            self.failure, self.halted = error, True


def _turn(part: Part) -> tuple[bool, float]:
    return part.running, part.clock
