"""The best schedule and the best bound, shared by all parts of a search."""

from __future__ import annotations

from threading import Lock, get_ident
from typing import Protocol

from hfsrt.model.checks import Ints


class Problem(Protocol):
    """A stage or a line in compiled form."""

    def retime(self, keys: Ints) -> tuple[int, Ints]:
        """The value and the begin times of the schedule that follows these keys."""

    def flip(self, begin: Ints) -> Ints:
        """The same schedule in reversed time."""


class Board:
    """Each of `best` and `proof` changes in one assignment, so Ctrl-C cannot tear them."""

    __slots__ = ("best", "gains", "lock", "problem", "proof")

    def __init__(self, problem: Problem, best: tuple[int, Ints], lower: int, source: str) -> None:
        self.problem = problem
        self.best = best
        self.proof = lower, source
        self.lock = Lock()
        self.gains: dict[int, int] = {}  # by thread: how much of the gap it has closed

    @property
    def lower(self) -> int:
        """The best bound."""
        return self.proof[0]

    @property
    def upper(self) -> int:
        """The value of the best schedule."""
        return self.best[0]

    @property
    def closed(self) -> bool:
        """Whether that schedule is proven optimal."""
        return self.proof[0] >= self.best[0]

    def offer(self, keys: Ints, *, mirrored: bool = False) -> int:
        """Rebuild a schedule from its order alone, so that no part can slip in an invalid one.

        It is kept if it is better, and its value is returned.
        """
        candidate = self.problem.retime(self.problem.flip(keys) if mirrored else keys)
        # A result is rebuilt from these begin times, which can shorten it. So rebuild until that
        # gains nothing, or the board would hold a worse value than the one reported.
        while self.proof[0] < candidate[0] <= self.best[0]:
            rebuilt = self.problem.retime(candidate[1])
            if rebuilt[0] >= candidate[0]:
                break
            candidate = rebuilt
        return self.keep(candidate)

    def keep(self, candidate: tuple[int, Ints]) -> int:
        """Take a timed schedule if it is better. Returns its value."""
        with self.lock:
            if candidate[0] < self.best[0]:
                self._credit(self.best[0] - candidate[0])
                self.best = candidate
        return candidate[0]

    def prove(self, bound: int, source: str) -> None:
        """Take a bound if it is higher. `source` names its argument for people."""
        with self.lock:
            if bound > self.proof[0]:
                self._credit(bound - self.proof[0])
                self.proof = bound, source

    def _credit(self, gain: int) -> None:
        self.gains[get_ident()] = self.gains.get(get_ident(), 0) + gain
