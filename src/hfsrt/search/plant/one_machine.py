"""Sums on one machine that never waits, after Tanaka, Fujikuma and Araki (2009).

A node says that a job ends at some time, so an order is a path. Prices bound the paths, and arcs
that only dearer paths than the best plan can use are dropped. At first, all jobs that end at one
time meet in one further node. Once few are left, each is linked to its possible followers,
and a search settles what the prices leave open.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from hfsrt._core.search import Outcome
from hfsrt._plant.bounds.job_paths import PathAscent
from hfsrt._plant.exact.path_tree import PathTree
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.objectives import JOB_SUMS
from hfsrt.search.parts import Part, Steps, slice_after
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.flow_parts import SPECIALIST
from hfsrt.search.plant.pricing import Pricing

_MOST_NODES = 1_500_000  # at about 100 bytes each, with their arcs
_MOST_ARCS = 6_000_000
_SCALE = 2**16  # costs and prices are whole multiples of one over this
_ROUNDS = 60  # between two looks for arcs to drop
_SHRINKS = 0.7  # a network is rebuilt once no more than this share of its arcs is left
_FIRST_DELAY = 10_000_000  # work, in which other parts find a good plan
_MOST_LOOKS = 25  # before branching: more give a smaller tree, and start it later
_TIMES_A_SLICE = 50
_SOURCE = "priced paths through the jobs"


class _Network(NamedTuple):
    """As `PathAscent` takes it, with the time at which each node's job ends."""

    job: Ints
    time: Ints
    tail: Ints
    head: Ints

    def keeping(self, arcs: np.ndarray) -> _Network:
        """Only these arcs, and their nodes."""
        tail, head, used = self.tail[arcs], self.head[arcs], np.zeros(len(self.job), bool)
        used[tail] = used[head] = used[[0, -1]] = True
        number = used.cumsum() - 1
        return _Network(self.job[used], self.time[used], number[tail], number[head])


def one_machine_parts(board: PlantBoard) -> list[Part]:
    """None unless the plant is that, and small enough."""
    form, table = board.form, board.form.table
    if (
        table.machines != (1,)
        or not (table.rules <= {"setup", "removal"} and table.removal_needs_job)
        or not (form.goal.plain and form.goal.mix.keys() <= {*JOB_SUMS})
        or form.past
        or not (table.jobs > 1 and form.least.length.all())
    ):
        return []
    paths = _Paths(board)
    if table.jobs * paths.end > _MOST_NODES or paths.dearest * _SCALE * paths.end > NEVER // 8:
        return []
    return [Part("job paths", paths.steps(), SPECIALIST, _FIRST_DELAY)]


class _Paths:
    def __init__(self, board: PlantBoard) -> None:
        self.board, self.table, lengths = board, board.form.table, board.form.least.length[:, 0]
        self.unit, self.count = int(np.gcd.reduce(lengths)), len(lengths)
        self.length: Ints = lengths // self.unit
        self.end = int(self.length.sum())
        self.rank = np.lexsort((self.length, self.table.due)).argsort()
        self.dearest = int(self.costs(np.arange(self.count), self.end).sum())

    def costs(self, job: Ints, time: Ints | int) -> Ints:
        """Of jobs that end at these times."""
        mix, leaves = self.board.form.goal.mix, time * self.unit
        late = np.maximum(0, leaves - self.table.due[job])
        cost = mix.get("total_tardiness", 0) * late + mix.get("late_jobs", 0) * (late > 0)
        return np.asarray(self.table.weight[job] * (cost + mix.get("total_flow_time", 0) * leaves))

    def steps(self) -> Steps:
        """Prices on time are much quicker to find, and say what each job is worth."""
        board = self.board
        yield from Pricing(board).steps()
        worth = board.prices.by_job() if board.prices else [0] * self.count
        self.network, self.prices = self._by_time(), (_SCALE * np.array(worth)).astype(np.int64)
        yield 100 * len(self.network.job)
        yield from self._ascend(1)
        if not board.closed and (yield from self._link()):
            yield from self._ascend(_MOST_LOOKS)
            yield from self._branch()

    def _by_time(self) -> _Network:
        """Time 0, and for each later time: its jobs, and then the node in which they meet."""
        each = self.count + 1
        node = np.arange(self.end * each + 1)
        job, time = (node - 1) % each, (node + self.count) // each
        begins = time - np.append(self.length, 0)[job]
        ending = node[(job < self.count) & (begins >= 0)]
        tail, head = (
            np.append(begins[ending] * each, ending),
            np.append(ending, time[ending] * each),
        )
        by_head = head.argsort(kind="stable")
        return _Network(job, time, tail[by_head], head[by_head])

    def _ascent(self) -> PathAscent:
        job, time, tail, head = self.network
        real = job < self.count
        cost = np.where(real, self.costs(job * real, time) * _SCALE, 0)
        return PathAscent(job, cost, tail, head, self.prices, self.dearest * _SCALE)

    def _ascend(self, looks: int) -> Steps:
        """Until the prices stall, or for so many looks for arcs to drop."""
        board, ascent, network = self.board, self._ascent(), self.network
        for _ in range(looks):
            yield from self._run(ascent)
            if board.closed:
                return
            self.prices = ascent.prices()
            self.network = network.keeping(ascent.slacks((board.upper - 1) * _SCALE) >= 0)
            yield 20 * len(network.tail) + 20_000
            if len(self.network.tail) < _SHRINKS * len(network.tail):
                ascent, network = self._ascent(), self.network
            elif ascent.stalled:
                return

    def _branch(self) -> Steps:
        """Upward in doubling strides, since each target costs much more than the one before."""
        board, tree, stride = self.board, PathTree(self._ascent()), 1
        while not board.closed:
            target = min(board.lower + stride, board.upper) - 1
            tree.aim(target * _SCALE)
            outcome: int = Outcome.RUNNING
            while outcome == Outcome.RUNNING and target < board.upper:
                before = tree.work
                outcome = tree.run(slice_after(before))
                yield tree.work - before + 1000
            if outcome == Outcome.FOUND:
                self._offer(tree.found())
            elif outcome == Outcome.REFUTED:
                board.prove(min(target + 1, board.upper), _SOURCE)
                stride *= 2

    def _offer(self, places: Ints) -> None:
        self.board.offer(self.board.form.plan(places[:, None], np.zeros((self.count, 1), np.int64)))

    def _run(self, ascent: PathAscent) -> Steps:
        """The network lacks only orders that are no better than the best plan, or than another."""
        board, until = self.board, ascent.rounds + _ROUNDS
        while ascent.rounds < until and not board.closed:
            before = ascent.work
            ascent.run(board.upper * _SCALE, slice_after(before))
            if (order := ascent.order()) is not None:
                self._offer(order.argsort())
            board.prove(min(board.upper, -(-ascent.bound // _SCALE)), _SOURCE)
            yield ascent.work - before + 3000

    def _link(self) -> Generator[int, None, bool]:
        """A job follows no other if the two would do better the other way round, nor itself.

        On a tie they keep the order of `rank`. Of all optimal orders, one with the fewest pairs
        against `rank` keeps both rules, since a swap of neighbours changes no other job's end.
        False if there would be too many arcs.
        """
        network, real = self.network, self.network.job < self.count
        job = np.concatenate([[self.count], network.job[real], [self.count]])
        time = np.concatenate([[0], network.time[real], [self.end + 1]])
        first = time.searchsorted(np.arange(self.end + 2))
        tails, heads, arcs = [], [], 0
        for ends in np.array_split(np.arange(1, len(job) - 1), self.end // _TIMES_A_SLICE + 1):
            begins = time[ends] - self.length[job[ends]]
            counts = first[begins + 1] - first[begins]
            head = ends.repeat(counts)
            tail = np.arange(len(head)) + (first[begins + 1] - counts.cumsum()).repeat(counts)
            allowed = tail == 0
            pairs = np.flatnonzero(~allowed)
            allowed[pairs] = self._may_follow(job[tail[pairs]], job[head[pairs]], time[head[pairs]])
            tails.append(tail[allowed])
            heads.append(head[allowed])
            if (arcs := arcs + len(tails[-1])) > _MOST_ARCS:
                return False
            yield 40 * len(head) + 30_000
        tails.append(np.arange(first[-2], first[-1]))
        heads.append(np.full_like(tails[-1], len(job) - 1))
        self.network = _Network(job, time, np.concatenate(tails), np.concatenate(heads))
        return True

    def _may_follow(self, earlier: Ints, later: Ints, end: Ints) -> np.ndarray:
        as_it_is = self.costs(earlier, end - self.length[later]) + self.costs(later, end)
        swapped = self.costs(later, end - self.length[earlier]) + self.costs(earlier, end)
        in_order = self.rank[earlier] < self.rank[later]
        return np.asarray((as_it_is < swapped) | ((as_it_is == swapped) & in_order))
