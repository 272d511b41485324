"""What every solver does around its search: options, progress reports and Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from threading import Event

from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.result import Result, StopReason
from hfsrt.search.board import Board
from hfsrt.search.budget import Budget
from hfsrt.search.parts import Part
from hfsrt.search.portfolio import Portfolio, usable_cores

Report = Callable[[], None]


class Call:
    """One call of a solver."""

    def __init__(
        self,
        time_limit: float | None,
        work_limit: int | None,
        stop: Event | None,
        seed: int,
        threads: int,
        on_progress: Callable[[Result], object] | None,
    ) -> None:
        self.budget = Budget(time_limit, work_limit, stop)
        self.seed = whole(seed, "seed", 0, 2**63 - 1)
        self.threads = whole(threads, "threads", 1)
        if self.threads > 2:
            # Threads that wait for a core would only make the call overrun its limit.
            self.threads = min(self.threads, max(2, usable_cores()))
        if on_progress is not None and not callable(on_progress):
            raise InputError(f"on_progress: expected a function, got {on_progress!r:.60}")
        self.on_progress = on_progress
        self.statistics: dict[str, int] = {}
        self.told: tuple[object, ...] | None = None

    def search(
        self, board: Board, parts: Iterable[Part], budget: Budget, report: Report | None = None
    ) -> None:
        """Run the parts until the board is closed or the budget is spent."""
        Portfolio(board, parts, self.statistics).run(budget, self.threads, report)

    def conclude(
        self,
        board: Board,
        search: Callable[[Report], None],
        result: Callable[[StopReason], Result],
    ) -> Result:
        """Run `search`, which improves `board`, and return what is on the board afterwards.

        `search` is handed a function that tells the caller of any progress.
        """
        on_progress, seen = self.on_progress, None

        def report() -> None:
            nonlocal seen
            if on_progress and seen != (board.lower, board.upper):
                seen, latest = (board.lower, board.upper), result(StopReason.RUNNING)
                # Another thread may have moved the board in between.
                if self.told != (latest.lower_bound, latest.objective, latest.schedule):
                    self.told = latest.lower_bound, latest.objective, latest.schedule
                    on_progress(latest)

        self.budget.reserve_for_ending()
        try:
            search(report)
            report()
            reason = self.budget.reason or StopReason.FINISHED
            return result(StopReason.PROVEN if board.closed else reason)
        except KeyboardInterrupt:
            raise Interrupted(result(StopReason.INTERRUPTED)) from None
