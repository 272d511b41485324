"""Bounds on the makespan of a flow shop in which all machines take the jobs in one order."""

from __future__ import annotations

from collections.abc import Generator
from itertools import combinations

import numpy as np

from hfsrt.forms.flow import Flow
from hfsrt.model.checks import LARGEST_SUM, Ints
from hfsrt.search.parts import Steps
from hfsrt.search.plant.assigning import MOST_ASSIGNED, Assigned, assign
from hfsrt.search.plant.board import PlantBoard

_MOST_STAGES = 60
_ROUNDS = 60  # of subgradient ascent on the machines' weights; more gain next to nothing
_WHOLE = 2**12  # the weights add up to about this


def flow_bounds(board: PlantBoard, flow: Flow) -> Steps:
    """Each that suits the flow shop."""
    if flow.no_wait:
        board.prove((yield from assign_followers(flow)).value, "assignment of followers")
    elif flow.one_order and flow.has_changeovers and len(flow.times) <= MOST_ASSIGNED:
        yield from _mean_machine(board, flow)
    if flow.one_order and flow.times.shape[1] <= _MOST_STAGES:
        for first, second in combinations(range(flow.times.shape[1]), 2):
            board.prove(two_machine_bound(flow.times, first, second), "two machines")
            yield 40_000 + 50 * len(flow.times)


def two_machine_bound(times: Ints, first: int, second: int) -> int:
    """All other stages become delays. Johnson's order, with the delays added, is then optimal."""
    one, two, lag = times[:, first], times[:, second], times[:, first + 1 : second].sum(axis=1)
    order = np.lexsort((np.where(one <= two, one + lag, -two - lag), one > two))
    paths = one[order].cumsum() + lag[order] + two[order][::-1].cumsum()[::-1]
    head, tail = times[:, :first].sum(axis=1), times[:, second + 1 :].sum(axis=1)
    return int(head.min() + paths.max() + tail.min())


def assign_followers(flow: Flow) -> Generator[int, None, Assigned]:
    """In a round trip each job has one follower, and is no follower of itself."""
    distance = flow.distances()
    np.fill_diagonal(distance, LARGEST_SUM)
    return (yield from assign(distance))


def _mean_machine(board: PlantBoard, flow: Flow) -> Steps:
    """Changeovers that suit one machine seldom suit the others, and all share one order.

    On each machine, the makespan is at least the first job's way there, all its work and its
    changeovers, and the last job's way on. So it is at least any weighted mean of those lengths.
    That mean is the length of a round trip through the jobs, which is at least the cheapest
    assignment of followers. Floating point only looks for good weights.
    """
    legs, ends = flow.changeovers(), flow.times.cumsum(axis=1)
    legs[-1, :-1] = ends - flow.times + flow.times.sum(axis=0)
    legs[:-1, -1] = ends[:, -1:] - ends
    if int(legs.max()) * 2 * _WHOLE * len(legs) >= LARGEST_SUM:
        return
    jobs, share = np.arange(len(legs)), np.ones(flow.times.shape[1])
    for turn in range(_ROUNDS):
        weights = (share * _WHOLE / sum(share.tolist())).astype(np.int64)
        cost = legs @ weights
        cost[jobs, jobs] = LARGEST_SUM
        trip = yield from assign(cost)
        board.prove(-(-trip.value // int(weights.sum())), "the mean machine's round trip")
        lengths = legs[trip.rows, jobs].sum(axis=0)
        above = lengths - int(lengths @ weights) // int(weights.sum())
        share *= 1 + above / (abs(above).max() + 1) / (1.5 + turn / 10)
        yield 30_000 + 2 * legs.size
