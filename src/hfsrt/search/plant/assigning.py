"""The assignment problem as a step of a bound, which yields its work and returns its value."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeAlias

import numpy as np

from hfsrt._plant.bounds.assignment import Assignment
from hfsrt.model.checks import LARGEST_SUM, Ints

Bounding: TypeAlias = Generator[int, None, int]

MOST_ASSIGNED = 400
_SLICE = 2_000_000


def assign(cost: Ints) -> Generator[int, None, tuple[int, Ints]]:
    """The least sum with one entry from each row and column, and the reduced costs."""
    problem = Assignment(np.minimum(cost, LARGEST_SUM // len(cost)))
    while problem.assigned < problem.count:
        yield problem.run(_SLICE) + 1000
    rows, columns = problem.prices()
    return int(rows.sum() + columns.sum()), cost - rows[:, None] - columns
