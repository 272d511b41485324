"""What a plan remembers from one day to the next. Things go by name, since the book changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

MOMENTS = ("changeover_start", "setup_start", "start", "end", "removal_end", "vacated")


class Run(NamedTuple):
    """One operation, as it is planned or as it ran."""

    job: str
    step: int
    stage: str
    machine: int
    machine_name: str
    changeover_start: int
    setup_start: int
    start: int
    end: int
    removal_end: int
    vacated: int
    family: str = ""
    time: int = 0  # of processing, by the book, while it is still running
    reported: bool = False

    def scaled(self, factor: int) -> Run:
        """In finer ticks."""
        return self.at([moment * factor for moment in self.moments], self.time * factor)

    @property
    def moments(self) -> list[int]:
        """In the order of `MOMENTS`."""
        return [getattr(self, key) for key in MOMENTS]

    def at(self, moments: Sequence[int], time: int) -> Run:
        """The same operation on the same machine, at other moments."""
        changes: dict[str, Any] = dict(zip(MOMENTS, moments, strict=True))
        return self._replace(**changes, time=time)

    def ended_by(self, limit: int) -> Run:
        """Cut short, if it would go on for longer."""
        return self.at([min(moment, limit) for moment in self.moments], self.time)


class Breakdown(NamedTuple):
    """One machine stands still."""

    stage: str
    machine: int
    machine_name: str
    begin: int
    end: int


class Shifted(NamedTuple):
    """An operation that a new plan has on another machine, or at another time."""

    before: Run
    after: Run
    why: str


@dataclass(frozen=True)
class State:
    """Times are ticks, of which `scale` make the book's unit.

    Attributes:
        past: The operations to which no rule applies any more, also of orders that have left.
        left: The orders that were in the book once.
        shifted: How the plan differs from the one before. This is not saved.
        were_late: The orders that were late in that one. Neither is this.
        notes: What was assumed or found odd. Nor this.
    """

    scale: int = 1
    now: int = 0
    objective: str | None = None
    tie_break: str | None = None
    breakdowns: tuple[Breakdown, ...] = ()
    past: tuple[Run, ...] = ()
    left: tuple[str, ...] = ()
    book: str = ""  # a digest, which shows whether the book has changed
    shifted: tuple[Shifted, ...] = field(default=(), compare=False)
    were_late: tuple[str, ...] = field(default=(), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def scaled(self, scale: int) -> State:
        """`scale` is a multiple of its own."""
        factor = scale // self.scale
        stops = (b._replace(begin=b.begin * factor, end=b.end * factor) for b in self.breakdowns)
        past = tuple(run.scaled(factor) for run in self.past)
        return replace(self, scale=scale, now=self.now * factor, breakdowns=tuple(stops), past=past)
