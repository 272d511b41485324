"""Tidies the end of a long schedule, where Jackson's rule leaves the machines uneven."""

from __future__ import annotations

from collections.abc import Callable, Generator

import numpy as np

from hfsrt._stage.problem import Stage
from hfsrt.model.checks import Ints

# Solves a stage: yields work, and returns what its `expand` does.
Packer = Callable[[Stage], Generator[int, None, tuple[int, Ints, Ints]]]


def spliced(stage: Stage, begin: Ints, count: int, pack: Packer) -> Generator[int, None, Ints]:
    """Keys for a schedule whose last `count` jobs are rebuilt from the end backward.

    The two pieces meet where a long schedule has slack, so the jobs there can fill the gaps
    between them in any order.
    """
    head, time, tail, available = stage.arrays()
    machines = stage.machines
    last = np.argpartition(begin, -count)[-count:]
    ends = np.concatenate((available, begin + time))
    ends[machines + last] = 0
    free = np.sort(np.partition(ends, -machines)[-machines:])

    backward = Stage(machines, time[last], tail[last], head[last], None)
    _, reach, place = backward.expand(backward.jackson()[1])
    reach += time[last]
    order = np.argsort(reach - time[last], kind="stable")
    kept, loose = order[: count // 2], last[order[count // 2 :]]
    taken = np.zeros(machines, np.int64)
    np.maximum.at(taken, place[kept], reach[kept])

    gaps = Stage(machines, time[loose], None, None, free + taken)
    value, start, machine = yield from pack(gaps)
    keys = begin.copy()
    keys[loose], keys[last[kept]] = start - taken[machine], value - reach[kept]
    return keys
