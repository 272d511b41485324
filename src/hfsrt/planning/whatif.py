"""Where would another machine help, and where could one be spared?"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hfsrt.model.errors import Interrupted
from hfsrt.model.instance import Instance
from hfsrt.model.result import Result
from hfsrt.search.budget import Budget
from hfsrt.solver import solve


class Variant(NamedTuple):
    stage: int | None  # None for the line as it is
    change: int
    machines: tuple[int, ...]
    objective: int
    lower_bound: int


def variants(
    instance: Instance, budget: Budget, *, objective: str, seed: int, threads: int
) -> Iterator[Variant]:
    """The line as it is, then each stage with a machine more and a machine fewer.

    A new machine is free when the stage's first one is; the one taken away is free last.
    """
    changes = [(k, c) for k, m in enumerate(instance.machines) for c in (1, -1) if m + c]
    base: Result | None = None
    for done, (stage, change) in enumerate([(None, 0), *changes]):
        available = list(instance.available)
        if stage is not None:
            free = available[stage]
            more, fewer = np.append(free, free.min()), np.delete(free, free.argmax())
            available[stage] = more if change > 0 else fewer
        line = instance.replace(machines=list(map(len, available)), available=available)
        time_limit, work_limit = budget.share(len(changes) + 1 - done).limits()
        interruption = None
        try:
            result = solve(
                line,
                objective=objective,
                time_limit=time_limit,
                work_limit=work_limit,
                seed=seed,
                threads=threads,
                initial=base.schedule if base and change > 0 else None,
            )
        except Interrupted as error:
            result, interruption = error.result, error
        budget.charge(result.work)
        base = base or result
        # Whatever fewer machines can do, the line as it is can do too.
        bound = max(result.lower_bound, base.lower_bound) if change < 0 else result.lower_bound
        yield Variant(stage, change, line.machines, result.objective, bound)
        if interruption:
            raise interruption
