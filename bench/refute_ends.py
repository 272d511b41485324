"""Checks with CP-SAT, and no code from hfsrt, that a plain line cannot meet a makespan.

    python bench/refute_ends.py SUITE.jsonl CASE MAKESPAN OPENING CLOSING

It models only the first OPENING and the last CLOSING moments of a schedule. A stage can idle no
longer than its machine time less its load, so if every way to fill those two windows idles some
stage for longer, there is no schedule. This suits bounds that miss by a few units.
"""

import sys
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from refute import plain_line


def window(
    model: cp_model.CpModel, times: np.ndarray, machines: np.ndarray, length: int
) -> tuple[list, dict]:
    """Each stage's idle time in the first moments, and whether each operation begins in them."""
    earliest = times.cumsum(axis=1) - times
    begun = {}
    for (job, k), first in np.ndenumerate(earliest):
        begun[job, k] = [model.new_bool_var("") for _ in range(first, length)]
        for sooner, later in pairwise(begun[job, k]):
            model.add_implication(sooner, later)
        # Each list counts from its own earliest start, so equal places lie one operation apart.
        for here, before in zip(begun[job, k], begun.get((job, k - 1), []), strict=False):
            model.add_implication(here, before)

    def begun_by(job: int, k: int, moment: int) -> cp_model.IntVar | int:
        return begun[job, k][moment - earliest[job, k]] if moment >= earliest[job, k] else 0

    idle = []
    for k, count in enumerate(machines.tolist()):
        spare = [model.new_int_var(0, count, "") for _ in range(length)]
        for t in range(length):
            busy = (begun_by(j, k, t) - begun_by(j, k, t - p) for j, p in enumerate(times[:, k]))
            model.add(sum(busy) + spare[t] == count)
        idle.append(sum(spare))
    return idle, {operation: steps[-1] for operation, steps in begun.items() if steps}


def refute_ends(
    times: np.ndarray, machines: np.ndarray, makespan: int, opening: int, closing: int
) -> bool:
    between = makespan - opening - closing
    if min(opening, closing) < 1 or between < 0:
        raise ValueError("the windows must not be empty, and must not overlap")
    model, last = cp_model.CpModel(), len(machines) - 1
    early_idle, early = window(model, times, machines, opening)
    late_idle, late = window(model, times[:, ::-1], machines[::-1], closing)
    for (job, k), in_opening in early.items():
        # An operation no longer than the time between the windows cannot touch both.
        if times[job, k] <= between and (job, last - k) in late:
            model.add_at_most_one(in_opening, late[job, last - k])
    for k, allowed in enumerate((machines * makespan - times.sum(axis=0)).tolist()):
        model.add(early_idle[k] + late_idle[last - k] <= allowed)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, 300
    return solver.solve(model) == cp_model.INFEASIBLE


if __name__ == "__main__":
    suite, name, *numbers = sys.argv[1:]
    refuted = refute_ends(*plain_line(suite, name), *map(int, numbers))
    print("impossible: a stage idles too long at the two ends" if refuted else "no proof found")
    sys.exit(not refuted)
