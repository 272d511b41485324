"""When and where every operation runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hfsrt.model.checks import MAX_TIME, Ints, frozen
from hfsrt.model.errors import InputError


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Schedule:
    """Read-only arrays indexed [job, stage], with routes [job, step], and [job] for one stage.

    `start` is when processing begins. `machine` counts from 0 within its stage. It is -1 where a
    step is skipped, and past the end of a route.
    """

    start: Ints
    machine: Ints

    def __init__(self, start: ArrayLike, machine: ArrayLike) -> None:
        _fill(self, _integers(start, "start"), _integers(machine, "machine"))
        if self.start.shape != self.machine.shape:
            raise InputError(
                f"schedule: start has shape {self.start.shape}, machine {self.machine.shape}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Schedule, (self.start, self.machine)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return np.array_equal(self.start, other.start) and np.array_equal(
            self.machine, other.machine
        )


def own_schedule(start: Ints, machine: Ints) -> Schedule:
    """A schedule from arrays that a solver has just made, without copying or checking them."""
    return _fill(object.__new__(Schedule), start, machine)


def _fill(schedule: Schedule, start: Ints, machine: Ints) -> Schedule:
    object.__setattr__(schedule, "start", frozen(start))
    object.__setattr__(schedule, "machine", frozen(machine))
    return schedule


def _integers(values: ArrayLike, field: str) -> Ints:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"schedule.{field}: the rows differ in length") from None
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise InputError(f"schedule.{field}: expected a list or a table of whole numbers")
    wrong = ~((array >= -MAX_TIME) & (array <= MAX_TIME) & (array == np.round(array)))
    if wrong.any():
        place = tuple(np.argwhere(wrong)[0])
        raise InputError(
            f"schedule.{field}, job {place[0] + 1}: {array[place]} is not a whole number in range"
        )
    return np.array(array, dtype=np.int64, order="C")
