"""How long a call may go on."""

from __future__ import annotations

import math
import numbers
from threading import Event
from time import perf_counter

from hfsrt.model.checks import whole
from hfsrt.model.errors import InputError
from hfsrt.model.result import StopReason

# Time kept for the end of a search, as a multiple of what its start took, and in seconds at most.
# More keeps the limit more surely on huge inputs, and searches less.
_ENDING, _LONGEST_ENDING = 2.5, 2


class Budget:
    """The clock starts when the budget is made. `reason` is set once it has run out."""

    __slots__ = ("deadline", "opened", "parent", "reason", "started", "stop", "work", "work_limit")

    def __init__(
        self, time_limit: float | None, work_limit: int | None = None, stop: Event | None = None
    ) -> None:
        self.started = self.opened = perf_counter()  # the call, and this phase of it
        self.deadline = self.started + _seconds(time_limit)
        self.work_limit = math.inf
        if work_limit is not None:
            self.work_limit = whole(work_limit, "work_limit", 0, 2**63 - 1)
        if stop is not None and not hasattr(stop, "is_set"):
            raise InputError(f"stop: expected a threading.Event, got {stop!r:.60}")
        self.stop = stop
        self.work = 0
        self.parent: Budget | None = None
        self.reason: StopReason | None = None

    def elapsed(self) -> float:
        """In seconds."""
        return perf_counter() - self.started

    def reserve_for_ending(self) -> None:
        """On a huge input, the last slice and the result each cost about as much as the start."""
        if self.work == 0:
            self.deadline -= min(_ENDING * (perf_counter() - self.opened), _LONGEST_ENDING)

    def charge(self, work: int) -> None:
        """It also counts against the budgets that this one is a share of."""
        self.work += work
        if self.parent:
            self.parent.charge(work)

    def exhausted(self) -> bool:
        """Whether to stop now. It sets `reason`."""
        if self.stop is not None and self.stop.is_set():
            self.reason = StopReason.STOPPED
        elif self.work >= self.work_limit:
            self.reason = StopReason.WORK_LIMIT
        elif perf_counter() >= self.deadline:
            self.reason = StopReason.TIME_LIMIT
        return self.reason is not None

    def share(self, parts: float) -> Budget:
        """A budget for a subproblem: one of `parts` equal parts of what is left."""
        child = Budget(max(0, self.deadline - perf_counter()) / parts, None, self.stop)
        child.work_limit = (self.work_limit - self.work) / parts
        child.parent = self
        return child

    def hold_back(self, share: float) -> Budget:
        """A budget for a phase, which leaves that share of what is left."""
        child = self.share(1 / (1 - share))
        child.started = self.started
        if self.work == 0:
            child.opened = self.opened
        return child

    def limits(self) -> tuple[float, int | None]:
        """What is left, as the `time_limit` and `work_limit` of a solver."""
        work = None if self.work_limit == math.inf else max(0, int(self.work_limit - self.work))
        return max(0, self.deadline - perf_counter()), work


def _seconds(time_limit: float | None) -> float:
    if time_limit is None:
        return math.inf
    kind = type(time_limit)
    plain = kind is int or kind is float or (kind is not bool and issubclass(kind, numbers.Real))
    if not plain or not time_limit >= 0:
        raise InputError(f"time_limit: expected seconds from 0 up or None, got {time_limit!r:.60}")
    return float(min(time_limit, 1e300))
