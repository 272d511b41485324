"""The reduced form: the only view of an instance that any algorithm gets.

An operation holds a machine for its *occupancy*. It begins no earlier than its *head*, nor than
the end of the job's previous operation plus a *lag*. The value of a schedule is the greatest end
plus *tail*. An operation with no occupancy needs no machine, and just passes the job on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfsrt._core.routes import normalise
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.schedule import Schedule, own_schedule
from hfsrt.model.timeline import tables


class Reduced(NamedTuple):
    """Arrays are indexed [stage, job]. `lag[k]` follows stage k, and may be negative.

    Heads and tails are non-negative and include all that the job's own route implies. The times
    have no common divisor; `objective` converts a value back.
    """

    occupancy: Ints
    lag: Ints
    head: Ints
    tail: Ints
    available: tuple[Ints, ...]
    unit: int
    offset: int

    @property
    def stages(self) -> int:
        return len(self.available)

    def objective(self, value: int) -> int:
        """A value of the reduced form, in the instance's own ticks."""
        return self.offset + self.unit * value

    def reversed(self) -> Reduced:
        """The line with time running backward. Busy machines survive only as tails.

        So it has the same optimum if no machine is busy, and is a relaxation otherwise.
        """
        return Reduced(
            occupancy=self.occupancy[::-1].copy(),
            lag=self.lag[::-1].copy(),
            head=self.tail[::-1].copy(),
            tail=self.head[::-1].copy(),
            available=tuple(np.zeros(len(free), np.int64) for free in self.available[::-1]),
            unit=self.unit,
            offset=self.offset,
        )


def reduce(instance: Instance, objective: str, overlap: Ints | None = None) -> Reduced:
    """Every field of an ideal line is dealt with here, and nowhere else.

    With `overlap`, as [job, stage], a job may come to each stage so much sooner.
    """
    occupancy = (instance.setup + instance.processing + instance.removal).T.copy()
    lag = instance.transport.T.copy()
    head, tail = np.zeros(occupancy.shape, np.int64), np.zeros(occupancy.shape, np.int64)
    head[0] = instance.release
    if overlap is not None:
        lag -= overlap.T[1:]
    # The job need not be at the machine for these parts of the occupancy.
    if not instance.setup_needs_job:
        lag -= instance.setup.T[1:]
        head[0] -= instance.setup[:, 0]
    if not instance.removal_needs_job:
        lag -= instance.removal.T[:-1]
    if objective == "max_lateness" and instance.due is not None:
        # Only leaving the line counts, so earlier stages get their tails from the route alone.
        tail[-1] = -_due_dates(instance)
        if not instance.removal_needs_job:
            tail[-1] -= instance.removal[:, -1]
        for k in reversed(range(len(lag))):
            tail[k] = lag[k] + occupancy[k + 1] + tail[k + 1]
    return _normal_form(occupancy, lag, head, tail, instance.available)


def _due_dates(instance: Instance) -> Ints:
    """A job without one gets a date so far off that any job with one is later."""
    table = operations_of(instance)
    return np.where(table.due < NEVER, table.due, table.extents["due"] + table.jobs)


def _normal_form(
    occupancy: Ints, lag: Ints, head: Ints, tail: Ints, available: tuple[Ints, ...]
) -> Reduced:
    offset, unit = normalise(occupancy, lag, head, tail, available)
    if unit > 1:
        # A left-shifted schedule only adds times up, so its value is a multiple of the unit.
        occupancy, lag, head, tail = occupancy // unit, lag // unit, head // unit, tail // unit
        available = tuple(free // unit for free in available)
    return Reduced(occupancy, lag, head, tail, available, unit, offset)


def begin_times(instance: Instance, schedule: Schedule) -> Ints:
    """When each operation takes its machine, as [stage, job] in the instance's own unit."""
    return np.ascontiguousarray((tables(instance, schedule)[0] - instance.setup).T)


def to_schedule(instance: Instance, begin: Ints, machine: Ints) -> Schedule:
    """From the begin times and machines of the reduced form."""
    return own_schedule(np.add(begin.T, instance.setup, order="C"), machine.T.copy())
