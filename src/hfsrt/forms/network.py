"""A graph as the variables and constraints that conflict learning works on.

Time variables come first: each node's begin, the origin 0, and the end of each node whose time
depends on its machine. All later variables are 0 or 1. A *literal* is 2 v for "v is 1", and
2 v + 1 for "v is 0".
"""

from __future__ import annotations

import numpy as np

from hfsrt.forms.graph import Graph, GraphStage
from hfsrt.model.checks import NEVER, Ints

ALWAYS = -1  # in place of a literal
_MOST_POOLED = 100  # nodes of one stage, since energetic reasoning takes their cube
_MOST_NODES = 1000
_MOST_PAIRS = 12_000  # beyond this, stages of one machine are left to their pools
_MOST_CLASHES = 80_000  # pairs of nodes times the machines on which they could meet
_LARGEST_SUM = 2**28  # the search counts in 32 bits


def _assigns(stage: GraphStage) -> bool:
    """Whether it matters which machine a node takes, and not only how many are taken."""
    return stage.times.shape[1] > 1 or stage.gaps is not None


def _allowed(stage: GraphStage) -> np.ndarray:
    return np.broadcast_to(stage.times >= 0, (len(stage.times), len(stage.available)))


def suits(graph: Graph) -> bool:
    """Whether its network is small enough."""
    if not 0 < len(graph.head) <= _MOST_NODES:
        return False
    clashes, largest = 0, max(graph.latest.max(), abs(graph.arcs).max(initial=0))
    for stage in graph.stages:
        largest = max(largest, stage.available.max(), stage.times.max(initial=0))
        if _assigns(stage):
            clashes += int((_allowed(stage).sum(axis=0) ** 2).sum()) // 2
        elif len(stage.times) > _MOST_POOLED:
            return False
    terms = max(len(graph.stages), *(len(stage.times) for stage in graph.stages))
    largest = max(largest, abs(graph.waits).max(initial=0))
    return clashes <= _MOST_CLASHES and int(largest) * terms < _LARGEST_SUM


class Network:
    """What the compiled search reads.

    Attributes:
        low, high, tail: For each time variable. It is also at most the target less its tail.
        splits: The time variables on which the search must branch.
        arcs: Rows of a literal, two variables and a distance: if it holds, the second is at least
            the first plus the distance.
        costs: Rows of a variable, a date, a rate and a fee, as in `Graph`.
        nogoods: Lists of literals that cannot all hold, each after its length.
        pools: Rows of the first node, the nodes, the machines, and whether the pairs of those
            nodes have variables. `time` has each node's least, and `available` the machines.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.floor, nodes = graph, graph.floor, len(graph.head)
        self.time = np.concatenate(
            [s.times.min(axis=1, where=s.times >= 0, initial=NEVER) for s in graph.stages]
        )
        varies = np.concatenate([s.times.max(axis=1) for s in graph.stages]) > self.time
        self._origin, self._varying = nodes, np.flatnonzero(varies)
        # A node ends at the variable `_end` plus `_rest`.
        self._end = np.where(varies, nodes + varies.cumsum(), np.arange(nodes))
        self._rest: Ints = np.where(varies, 0, self.time)
        self.low = np.concatenate([graph.head, [0], graph.head[varies]])
        self.high = np.concatenate([graph.latest - self.time, [0], graph.latest[varies]])
        self.tail = np.concatenate([graph.tail + self.time, [-NEVER], graph.tail[varies]])
        self.splits, self.variables = np.zeros_like(self.low), len(self.low)
        self._arcs: list[Ints] = []
        self._nogoods: list[Ints] = [np.zeros(0, np.int64)]
        self._modes: list[Ints] = [np.zeros((0, 4), np.int64)]  # variable, node, machine, time
        self._orders: list[Ints] = [np.zeros((0, 3), np.int64)]  # variable, earlier, later
        self._slow: list[tuple[int, int, int]] = []  # variable, node, time
        self._add_arcs(ALWAYS, self._varying, self._end[varies], self.time[varies])
        self._separate(ALWAYS, *graph.arcs.T)
        earlier, later, most = graph.waits.T
        self._add_arcs(ALWAYS, later, self._end[earlier], -most - self._rest[earlier])
        self._add_stages()
        node, date, rate, fee = graph.costs.T
        self.costs = np.stack([self._end[node], date - self._rest[node], rate, fee], axis=1)
        self.arcs, self.nogoods = np.vstack(self._arcs), np.concatenate(self._nogoods)

    def _new(self, count: int) -> Ints:
        self.variables += count
        return np.arange(self.variables - count, self.variables)

    def _add_arcs(self, literal: Ints | int, first: Ints | int, second: Ints, gap: Ints) -> None:
        self._arcs.append(np.stack(np.broadcast_arrays(literal, first, second, gap), axis=1))

    def _separate(self, literal: Ints | int, earlier: Ints, later: Ints, gap: Ints | int) -> None:
        self._add_arcs(literal, self._end[earlier], later, self._rest[earlier] + gap)

    def _forbid(self, literals: Ints) -> None:
        """A nogood for each row. Literals that always hold are left out."""
        rows = np.column_stack([(literals != ALWAYS).sum(axis=1), literals])
        self._nogoods.append(rows[rows != ALWAYS])

    def _add_stages(self) -> None:
        stages, pools, first_machine = self.graph.stages, [], 0
        pairs = sum(len(s.times) ** 2 // 2 for s in stages if len(s.available) == 1)
        for stage in stages:
            count, machines = len(stage.times), len(stage.available)
            ordered = _assigns(stage) or (machines == 1 and pairs <= _MOST_PAIRS)
            if ordered:
                self._add_orders(stage, self._add_modes(stage, first_machine))
            else:
                self.splits[stage.first : stage.first + count] = 1
            pools.append((stage.first, count if count <= _MOST_POOLED else 0, machines, ordered))
            first_machine += machines
        self.pools = np.array(pools, np.int64)
        self.available = np.concatenate([stage.available for stage in stages])

    def _add_modes(self, stage: GraphStage, first_machine: int) -> Ints:
        """The literal that puts each node on each machine. A node needs at least one."""
        allowed = _allowed(stage)
        times = np.broadcast_to(stage.times, allowed.shape)
        chooses = allowed & (allowed.sum(axis=1, keepdims=True) > 1)
        literal = np.full(allowed.shape, ALWAYS)
        literal[chooses] = 2 * self._new(int(chooses.sum()))
        rows, columns = np.nonzero(allowed)
        nodes, mode = stage.first + rows, literal[allowed]
        self._modes.append(np.stack([mode // 2, nodes, first_machine + columns, times[allowed]], 1))
        self._forbid(np.where(chooses, literal + 1, ALWAYS)[chooses.any(axis=1)])
        ready = stage.available[columns]
        if stage.first_gaps is not None:
            ready = ready + stage.first_gaps[allowed]
        self._add_arcs(mode[ready > 0], self._origin, nodes[ready > 0], ready[ready > 0])
        for row in np.flatnonzero(self._rest[stage.first : stage.first + len(times)] == 0).tolist():
            self._add_times(stage.first + row, times[row][allowed[row]], literal[row][allowed[row]])
        return literal

    def _add_times(self, node: int, times: Ints, modes: Ints) -> None:
        """A variable for each time says that the node takes that long: no faster mode is left."""
        levels, end = np.unique(times)[1:], self._end[node : node + 1]
        slow = self._new(len(levels))
        self._slow += zip(slow.tolist(), [node] * len(slow), levels.tolist(), strict=True)
        self._add_arcs(2 * slow, node, end, levels)
        faster = np.where(times < levels[:, None], modes + 1, ALWAYS)
        self._forbid(np.column_stack([2 * slow + 1, faster]))
        longer = times > times.min()
        self._forbid(np.stack([modes[longer], 2 * slow[levels.searchsorted(times[longer])] + 1], 1))
        if len(self.graph.waits):
            self._add_arcs(modes, int(end[0]), np.array([node]), -times)

    def _add_orders(self, stage: GraphStage, modes: Ints) -> None:
        """Of two nodes on one machine, one ends before the other begins.

        Where they surely meet, one variable says which. Elsewhere each order has its own.
        """
        allowed = _allowed(stage)
        one, other = np.nonzero(np.triu(allowed @ allowed.T, 1))
        fixed = allowed.sum(axis=1) == 1
        sure = fixed[one] & fixed[other]
        forward = 2 * self._new(len(one))
        backward = forward + 1
        backward[~sure] = 2 * self._new(int((~sure).sum()))
        for literal, earlier, later in (forward, one, other), (backward, other, one):
            gap = 0 if stage.gaps is None else stage.gaps[earlier, later]
            self._separate(literal, stage.first + earlier, stage.first + later, gap)
            rows = np.stack([literal // 2, stage.first + earlier, stage.first + later], axis=1)
            self._orders.append(rows[literal % 2 == 0])
        self._forbid(np.stack([forward, backward], axis=1)[~sure])
        pair, machine = np.nonzero(allowed[one] & allowed[other] & ~sure[:, None])
        both = modes[one[pair], machine], modes[other[pair], machine]
        self._forbid(np.stack([*both, forward[pair] + 1, backward[pair] + 1], axis=1))

    def values(self, begin: Ints, machine: Ints | None = None) -> Ints:
        """Every variable in a schedule. Machines are counted through all stages."""
        values, time = np.zeros(self.variables, np.int64), self.time.copy()
        begin, runs_on = begin.flat[self.graph.cells], np.zeros_like(time)
        operation, offset = self.graph.tasks.T
        begin = np.append(begin, begin[operation] + offset)
        if machine is not None:
            modes = np.vstack(self._modes)
            runs_on[: len(self.graph.cells)] = machine.flat[self.graph.cells]
            modes = modes[(modes[:, 0] >= 0) & (runs_on[modes[:, 1]] == modes[:, 2])]
            values[modes[:, 0]], time[modes[:, 1]] = 1, modes[:, 3]
        values[: len(begin)] = begin
        values[self._end[self._varying]] = (begin + time)[self._varying]
        variable, earlier, later = np.vstack(self._orders).T
        values[variable] = (begin[earlier] < begin[later]) & (runs_on[earlier] == runs_on[later])
        variable, node, level = np.array(self._slow, np.int64).reshape(-1, 3).T
        values[variable] = time[node] >= level
        return values

    def begins(self, values: Ints) -> Ints:
        """The begin times of a solution, in the shape of a schedule."""
        begin = np.zeros(self.graph.shape, np.int64)
        begin.flat[self.graph.cells] = values[: len(self.graph.cells)]
        return begin

    def machines(self, values: Ints) -> Ints:
        """Its machines. In a pool, each node in turn takes the one that has been free longest."""
        runs_on, first_machine = np.zeros_like(self.time), 0
        for stage in self.graph.stages:
            nodes, free = stage.first + np.arange(len(stage.times)), stage.available.copy()
            for node in nodes[values[nodes].argsort(kind="stable")][
                self.splits[nodes] > 0
            ].tolist():
                i = int(free.argmin())
                runs_on[node], free[i] = first_machine + i, values[node] + self.time[node]
            first_machine += len(free)
        modes = np.vstack(self._modes)
        modes = modes[(modes[:, 0] < 0) | (values[modes[:, 0]] > 0)]
        runs_on[modes[:, 1]] = modes[:, 2]
        machine = np.full(self.graph.shape, -1)
        machine.flat[self.graph.cells] = runs_on[: len(self.graph.cells)]
        return machine
