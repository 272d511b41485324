"""A machine's working time: the ticks outside its breaks, counted from 0."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hfsrt.model.checks import MAX_TIME, NEVER, Ints
from hfsrt.model.errors import InputError

Breaks: TypeAlias = tuple[tuple[int, ...], ...]

MAX_BREAKS = 2_000_000


class Calendar:
    """Windows of working time. Those that open from `steady` on repeat every `period`.

    `steady` is the end of a break, so no window spans two periods. Without repeating breaks, the
    last window and the period are endless.
    """

    def __init__(self, breaks: Sequence[Sequence[int]]) -> None:
        repeating = [span for span in breaks if len(span) == 3 and span[0] < span[1]]
        once = [span for span in breaks if len(span) == 2 and span[0] < span[1]]
        settled = max([0, *(span[1] for span in once), *(span[0] for span in repeating)])
        self.period = math.lcm(*(span[2] for span in repeating)) if repeating else NEVER
        reach = settled + 2 * self.period + 1
        count = len(once) + sum((reach - span[0]) // span[2] for span in repeating)
        if count > MAX_BREAKS or (repeating and reach > MAX_TIME):
            raise InputError(
                f"over {MAX_BREAKS:,} breaks, or {MAX_TIME:,} ticks, pass before the pattern has "
                "come round twice; use periods that divide one another"
            )
        runs: list[np.ndarray] = [np.array(once, np.int64).reshape(-1, 2)]
        runs += [np.arange(b, reach, every)[:, None] + [0, e - b] for b, e, every in repeating]
        spans = np.concatenate(runs)
        spans = spans[spans[:, 0].argsort()]
        opens = np.append(0, np.maximum.accumulate(spans[:, 1]))
        closes = np.append(spans[:, 0], 0 if repeating else settled + NEVER)
        opens, closes = opens[opens < closes], closes[opens < closes]
        steady = opens[opens > settled] if repeating else opens[-1:]
        if not len(steady):
            raise InputError("the breaks never end, so the machine would never work again")
        self.steady = int(steady[0])
        listed = opens < self.steady + self.period
        self.opens, self.closes = opens[listed], closes[listed]
        lengths = self.closes - self.opens
        self.before = np.cumsum(lengths) - lengths
        self.first_steady = int(np.searchsorted(self.opens, self.steady))
        self.steady_work = int(self.before[self.first_steady])
        self.period_work = int(lengths[self.first_steady :].sum())
        self.longest = int(lengths[self.first_steady :].max())
        self.repeats = bool(repeating)

    def worked(self, time: ArrayLike) -> Ints:
        """The working ticks before each clock time."""
        time = np.asarray(time, np.int64)
        turns = np.maximum(time - self.steady, 0) // self.period
        rest = time - turns * self.period
        i = np.searchsorted(self.opens, rest, "right") - 1
        within = self.before[i] + np.minimum(rest, self.closes[i]) - self.opens[i]
        ticks: Ints = np.where(i < 0, np.minimum(time, 0), within + turns * self.period_work)
        return ticks

    def begins(self, tick: ArrayLike) -> Ints:
        """The clock time at which each working tick begins."""
        tick = np.asarray(tick, np.int64)
        turns = np.maximum(tick - self.steady_work, 0) // self.period_work
        rest = tick - turns * self.period_work
        i = np.searchsorted(self.before, rest, "right") - 1
        return np.where(i < 0, tick, self.opens[i] + rest - self.before[i] + turns * self.period)

    def done(self, ticks: ArrayLike) -> Ints:
        """The first clock time by which that many working ticks have passed."""
        ticks = np.asarray(ticks, np.int64)
        return np.where(ticks > 0, self.begins(ticks - 1) + 1, ticks)

    def windows(self, first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
        """Cuts stretches of working ticks, none of them empty, at the breaks.

        For each piece: the stretch that it is from, and its begin and end by the clock.
        """
        low, high = self._window_of(first), self._window_of(last - 1) + 1
        if (high - low).sum() > MAX_BREAKS + len(first):
            raise InputError(f"resources: their operations span over {MAX_BREAKS:,} breaks")
        stretch = np.repeat(np.arange(len(first)), high - low)
        window = np.arange(len(stretch)) + (high - (high - low).cumsum())[stretch]
        a_period = len(self.opens) - self.first_steady
        turns = np.maximum(window - self.first_steady, 0) // a_period
        listed, shift = window - turns * a_period, turns * self.period
        begin = np.maximum(self.opens[listed] + shift, self.begins(first)[stretch])
        return stretch, begin, np.minimum(self.closes[listed] + shift, self.done(last)[stretch])

    def _window_of(self, tick: Ints) -> Ints:
        """The windows are numbered on through all periods."""
        turns = np.maximum(tick - self.steady_work, 0) // self.period_work
        listed = np.searchsorted(self.before, tick - turns * self.period_work, "right") - 1
        return np.asarray(listed + turns * (len(self.opens) - self.first_steady))

    def latest(self, ticks: int) -> int:
        """No less than `done(ticks)`, and safe from overflow."""
        if not self.repeats:
            return self.steady + ticks
        return self.steady + (ticks // self.period_work + 1) * self.period

    def closed(self, until: int, most: int) -> list[tuple[int, int]]:
        """The first `most` breaks that begin before `until`, merged and cut off there."""
        spans: list[tuple[int, int]] = []
        end = turn = 0
        while end < until and len(spans) < most:
            first = self.first_steady if turn else 0
            windows = np.stack([self.opens, self.closes], axis=1)[first : first + most + 1]
            for opens, closes in (windows + turn * self.period).tolist():
                if end < min(opens, until):
                    spans.append((end, min(opens, until)))
                end = closes
            turn += 1
        return spans[:most]


@lru_cache(maxsize=64)
def calendar_of(breaks: Breaks) -> Calendar:
    """The working time between these breaks."""
    return Calendar(breaks)


def less(spans: list[tuple[int, int]], taken: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The parts of some stretches of time that lie outside all the `taken` ones."""
    for begin, end in taken:
        pieces = (piece for a, b in spans for piece in ((a, min(b, begin)), (max(a, end), b)))
        spans = [(a, b) for a, b in pieces if a < b]
    return spans
