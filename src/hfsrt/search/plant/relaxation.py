"""The ideal engine at work for a plant: its bounds hold there, and its queues are suggestions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from hfsrt.forms.relaxed import Relaxed, has_line
from hfsrt.model.errors import InputError
from hfsrt.search.call import Call, Report
from hfsrt.search.line.board import LineBoard
from hfsrt.search.plant.board import PlantBoard


def relaxation_of(board: PlantBoard) -> Relaxation | None:
    """None if the plant is no line, or its releases and tails would pass the largest time."""
    with suppress(InputError):
        return Relaxation(board) if has_line(board.form) else None
    return None


class Relaxation:
    def __init__(self, board: PlantBoard) -> None:
        schedule = board.schedule(board.best[1])[2] if board.form.past else None
        self.board, self.relaxed = board, Relaxed(board.form, schedule)
        line, overlap = self.relaxed.instance, self.relaxed.overlap
        self.line = LineBoard(line, board.form.goal.objective, None, overlap)
        self.exact = self.relaxed.exact
        self._offered: int | None = None
        if self.exact and board.has_plan:
            self.line.offer(self.relaxed.by_stage(board.best[1][0]).T.copy())

    def _bound(self, value: int) -> int:
        return self.relaxed.bound(self.line.reduced.objective(value))

    def pass_on(self) -> None:
        """Hand the line's bounds and its best schedule to the plant."""
        line, board = self.line, self.board
        lower, source = line.proof
        for k, bound in zip(self.relaxed.stages, line.by_stage, strict=True):
            board.by_stage[k] = max(board.by_stage[k], self._bound(bound))
        board.prove(self._bound(lower), source if self.exact else f"least times: {source}")
        value, begin = line.best
        if value != self._offered and self._bound(value) < board.upper:
            self._offered = value
            _, begin, machine = line.line.assign(begin)
            plan = board.form.plan(self.relaxed.by_step(begin.T), self.relaxed.by_step(machine.T))
            (board.offer if self.exact else board.suggest)(plan)

    def stand_in(
        self, call: Call, search: Callable[[LineBoard, Report], None], report: Report
    ) -> None:
        """Search the line in the plant's place."""
        self.pass_on()
        # What has already run may end later than all that is left, which then needs no proof.
        floor = self.relaxed.value(self.board.lower) - self.line.reduced.offset
        self.line.prove(floor // self.line.reduced.unit, self.board.proof[1])

        def passing_on() -> None:
            self.pass_on()
            report()

        try:
            search(self.line, passing_on if call.on_progress else report)
        finally:
            self.pass_on()
