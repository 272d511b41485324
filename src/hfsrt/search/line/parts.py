"""The parts that solve a whole line."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import ceil

from hfsrt._learn.learning import Learning
from hfsrt._line.bounds.ascent import PriceAscent
from hfsrt._line.bounds.prices import Prices
from hfsrt._line.bounds.time_indexed import TimeIndexed
from hfsrt._line.exact.branching import LineBranchAndBound
from hfsrt._line.local.order_annealing import OrderAnnealing
from hfsrt._line.local.queue_annealing import QueueAnnealing
from hfsrt._line.local.stage_sweeps import SweepSearch
from hfsrt._line.problem import Line
from hfsrt.forms.graph import line_graph
from hfsrt.forms.network import Network, suits
from hfsrt.model.checks import Ints
from hfsrt.search.board import Board
from hfsrt.search.line.board import LineBoard
from hfsrt.search.parts import IDLE, NEAR_A_PROOF, Part, Steps, attempt, climb, improve, next_target

# Weights are shares of effort, where annealing one job order has 1. The search gives more to parts
# that gain, so these are only round figures, set by trial on two-stage and on long lines.
_SWEEPS = 0.7
_MOST_FOR_QUEUES = 10
_PRICES, _BRANCHING, _SHAKEN = 10, 7, 1.5  # each divided by the gaps between stages
_MOST_FOR_LEARNING = 8
_MOST_LEARNED = 1000  # operations
_ASCENT = 3
_FEW_JOBS = 30  # below this a proof can bridge a wider gap
# A part's first clock is about the work after which the cheaper ones have had their chance.
_SOON, _LATER, _LAST = 10**6, 3 * 10**6, 2 * 10**7


def local_searches(
    board: Board, line: Line, mirror: Line, seed: int, threads: int
) -> Iterator[Part]:
    """At least one for each thread, since these never run out of things to try."""
    for copy in range((threads + 2) // 3):
        own = seed + 3 * copy
        yield Part("job orders", improve(board, partial(OrderAnnealing, line, own)))
        backward = improve(board, partial(OrderAnnealing, mirror, own + 1), mirror=mirror)
        yield Part("job orders", backward)
        sweeps = improve(board, partial(SweepSearch, line, own + 2))
        yield Part("stage sweeps", sweeps, _SWEEPS, 1000 * line.size)
    if line.stages > 1 and QueueAnnealing.suits(line):
        # The longer the line, the further queues outdo the other three.
        share = max(1, min(_MOST_FOR_QUEUES, (line.stages - 2) * line.count / 40))
        copies = ceil(threads * share / (share + 3))
        for copy in range(copies):
            queues = improve(board, partial(QueueAnnealing, line, mirror, seed + copy))
            yield Part("queues", queues, share / copies, 2000 * line.size / share)


def exact_searches(board: LineBoard, line: Line, mirror: Line, seed: int) -> list[Part]:
    """Branching is at its best on short lines, and learning on long ones of few jobs."""
    prices: list[Prices] = []
    dive, gaps = 20 * line.size**2, max(1, line.stages - 1)
    reach = NEAR_A_PROOF * max(1, _FEW_JOBS / max(1, line.count)) ** 3
    steps = _relax(board, line, prices)
    parts = [Part("time-indexed", steps, _PRICES / gaps, _SOON + dive, reach)]
    for ahead, behind in (line, mirror), (mirror, line):
        plain, shaken = (_branch(board, ahead, behind, prices, own) for own in (0, seed + 1))
        parts.append(Part("branch-and-bound", plain, _BRANCHING / gaps, dive, reach))
        parts.append(Part("shaken branching", shaken, _SHAKEN / gaps, dive + _LATER, reach))
    if line.size <= _MOST_LEARNED:
        share = min(line.stages - 0.5, _MOST_FOR_LEARNING) * min(1, 150 / line.size)
        parts.append(Part("learning", _learn(board), share, _LATER + dive, reach))
        if line.stages > 2:
            parts.append(Part("rising bound", _rise(board), share / line.most_machines, _LAST))
    if line.stages > 2 and PriceAscent.suits(line, board.upper):
        steps = climb(board, partial(PriceAscent, line, board.upper), "time-indexed relaxation")
        parts.append(Part("price ascent", steps, _ASCENT, _LATER))
    return parts


def _relax(board: Board, line: Line, prices: list[Prices]) -> Steps:
    """Raise the bound with ever finer periods, and publish the prices that fall just short."""
    stride, pressure = 1, 0.0
    fitting = [
        periods
        for periods in (16, 32, 64, 128, 256)
        if periods < 2 * board.upper and TimeIndexed.suits(line, board.upper, periods)
    ]
    # Each solve starts afresh, so few and large steps reach the finest prices soonest.
    for periods in fitting[:-1:2] + fitting[-1:]:
        search = TimeIndexed(line, board.upper, periods)
        while not board.closed:
            target = next_target(board, stride)
            search.aim(target)
            if (yield from attempt(board, search, target, "time-indexed relaxation")):
                stride, pressure = 2 * stride, 0.0
            elif board.lower < target:
                stride = (target - board.lower + 1) // 2
            elif board.lower == target:
                break
        # New prices restart the branching, so they must be clearly better.
        if not board.closed and 1 - search.pressure < 0.9 * (1 - pressure):
            prices[:], pressure = [search.prices], search.pressure


def _branch(board: Board, line: Line, mirror: Line, prices: list[Prices], seed: int) -> Steps:
    search = LineBranchAndBound(line, mirror, seed)
    stride = 1
    while not board.closed:
        target, latest = next_target(board, stride), prices[:]
        if stride > 1 and 200 * (board.upper - board.lower) < board.upper:
            # Refuting costs much the same at targets this close, so do it only once.
            target = max(target, board.upper - 1)
        search.aim(target)
        if latest:
            search.use_prices(latest[0].adapted(line, target))
        for work in attempt(board, search, target, "branch-and-bound", line is not board.problem):
            yield work
            if latest != prices and board.lower <= target < board.upper:
                break
        else:
            stride *= 4
            # A schedule of the reversed line may not suit busy machines.
            while board.lower <= target < board.upper:
                yield IDLE


class LineLearning(Learning):
    """Conflict learning whose schedules are the begin times of a line."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.network = network

    def found(self) -> Ints:
        return self.network.begins(super().found())


def _rise(board: LineBoard) -> Steps:
    if suits(graph := line_graph(board.reduced, board.upper)):
        yield from climb(board, partial(LineLearning, Network(graph)), "conflict learning")


def _learn(board: LineBoard) -> Steps:
    """Aim just under the best schedule: what is learned there holds at every lower target."""
    if not suits(graph := line_graph(board.reduced, board.upper)):
        return
    search = LineLearning(Network(graph))
    while not board.closed:
        value, begin = board.best
        search.aim(value - 1)
        search.hint(search.network.values(begin))
        yield from attempt(board, search, value - 1, "conflict learning")
        if board.upper == value:
            return
