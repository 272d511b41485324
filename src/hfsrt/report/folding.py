"""The axis of a chart, on which the time that the whole plant is closed takes little room."""

from __future__ import annotations

from bisect import bisect_right
from itertools import accumulate

from hfsrt.report.plan import Plan

_FOLD = 0.006  # of the open time, for each fold
_ALL_FOLDS = 0.08  # and for all of them together
_MOST_FOLDS = 400
_MARGIN = 1.02


class Axis:
    """`folds` are the stretches in which no machine works, if they are long enough to matter."""

    def __init__(self, plan: Plan) -> None:
        closed = _all_closed(plan)
        self.folds = [
            (a, b) for a, b in closed if b - a > 2 * _FOLD * plan.horizon / max(1, len(closed) / 12)
        ]
        opened = plan.horizon - sum(b - a for a, b in self.folds)
        room = max(1, opened) * min(_FOLD, _ALL_FOLDS / max(1, len(self.folds)))
        self._rooms = [min(room, b - a) for a, b in self.folds]
        pairs = zip(self.folds, self._rooms, strict=True)
        self._saved = [0.0, *accumulate(b - a - own for (a, b), own in pairs)]
        self._begins = [begin for begin, _ in self.folds]
        self._length = _MARGIN * (plan.horizon - self._saved[-1])

    def share(self, ticks: int) -> float:
        """How far along the chart a moment is, from 0 to 1."""
        i = bisect_right(self._begins, ticks) - 1
        if i < 0 or ticks >= self.folds[i][1]:
            return (ticks - self._saved[i + 1]) / self._length
        begin, end = self.folds[i]
        within = (ticks - begin) / (end - begin) * self._rooms[i]
        return (begin - self._saved[i] + within) / self._length

    def is_folded(self, ticks: int) -> bool:
        """Whether a moment lies within a fold."""
        i = bisect_right(self._begins, ticks) - 1
        return i >= 0 and ticks < self.folds[i][1]


def _all_closed(plan: Plan) -> list[tuple[int, int]]:
    if plan.start is None:
        return []
    common = [(0, plan.horizon)]
    for lane in {lane.calendar: lane for lane in plan.lanes}.values():
        spans = lane.calendar.closed(plan.horizon, _MOST_FOLDS) if lane.calendar else []
        both = ((max(a, c), min(b, d)) for a, b in common for c, d in spans)
        common = [(begin, end) for begin, end in both if begin < end]
    return common
