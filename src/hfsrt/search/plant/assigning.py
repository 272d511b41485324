"""The assignment problem as a step of a bound, which yields its work and returns its value."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np

from hfsrt._plant.bounds.assignment import Assignment
from hfsrt.model.checks import LARGEST_SUM, Ints

Bounding: TypeAlias = Generator[int, None, int]

MOST_ASSIGNED = 400
_SLICE = 2_000_000


class Assigned(NamedTuple):
    """The cheapest way to take one entry from each row and column."""

    value: int
    rows: Ints  # for each column
    reduced: Ints  # the costs, less the dual prices


def assign(cost: Ints) -> Generator[int, None, Assigned]:
    """Solve it in slices."""
    problem = Assignment(np.minimum(cost, LARGEST_SUM // len(cost)))
    while problem.assigned < problem.count:
        yield problem.run(_SLICE) + 1000
    rows, columns = problem.prices()
    return Assigned(int(rows.sum() + columns.sum()), problem.rows(), cost - rows[:, None] - columns)
