"""A stage or a crew as a supply of priced working time, and its operations as demands on it.

Give each machine a price for a tick of its time. Whichever machine an operation takes, it uses at
least the worth of its cheapest: its *demand*. All of that is used between the first arrival and
the moment at which the operation frees its job. So by the time that any operations have all freed
their jobs, their demands must have been supplied. That holds for any prices, in whole numbers.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from hfsrt._plant.bounds.machine_prices import machine_prices
from hfsrt.forms.plant import PlantForm
from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.operations import Crew

_FINEST_PRICE = 2**20


class Capacity:
    """`operations` are yet to be placed. `lengths` is [operation, machine], or has one column.

    `arrivals` has the soonest that each can take a machine, and `starts` the working tick from
    which each machine can work.
    """

    def __init__(
        self,
        form: PlantForm,
        operations: Ints,
        lengths: Ints,
        arrivals: Ints,
        starts: list[tuple[Calendar | None, int]],
    ) -> None:
        self.operations, self.lengths, self.arrivals = operations, lengths, arrivals
        self.shortest: Ints = lengths.min(axis=1, where=lengths >= 0, initial=NEVER)
        self.horizon = form.usual_length * (1 + len(form.table.all_calendars))
        self.prices, self.work = np.ones(len(starts), np.int64), 100 * lengths.size
        if lengths.shape[1] > 1:
            duty = [own.period_work / own.period if own else 1 for own, _ in starts]
            prices, work = machine_prices(lengths, duty)
            finest = min(_FINEST_PRICE, NEVER // (self.horizon * len(starts) + 1))
            self.prices = np.maximum(1, np.array(prices) / max(prices) * finest).astype(np.int64)
            self.work += work
        priced = lengths * self.prices[: lengths.shape[1]]
        self.demand: Ints = priced.min(axis=1, where=lengths >= 0, initial=NEVER)
        self._groups: Counter[tuple[Calendar | None, int]] = Counter()
        for start, price in zip(starts, self.prices.tolist(), strict=True):
            self._groups[start] += price

    def supply(self, time: Ints) -> Ints:
        """The worth of all working time before each moment."""
        total = np.zeros_like(time)
        for (own, start), price in self._groups.items():
            total += price * np.maximum(0, (own.worked(time) if own else time) - start)
        return total

    def soonest(self, demand: Ints) -> Ints:
        """The first times by which that much has been supplied, or else the horizon."""
        short: Ints = np.full(len(demand), -1)
        reach, most = 1, np.array([demand.max(initial=0)])
        while reach < self.horizon and self.supply(np.array([reach])) < most:
            reach *= 8
        for bit in reversed(range(min(reach, self.horizon).bit_length())):
            trial = np.minimum(short + (1 << bit), self.horizon)
            short = np.where(self.supply(trial) < demand, trial, short)
            self.work += len(self._groups) * (8000 + 20 * len(demand))
        return short + 1


def stage_capacity(form: PlantForm, k: int, needs: Ints) -> Capacity:
    """`needs` is the soonest that each operation can need its job."""
    table, operations = form.table, form.open_members(k)
    times, setup = form.times[k][0, form.open.flat[table.members[k]]], table.setup.flat[operations]
    # A removal that does not need the job may come after the job is freed, so it is left out.
    fixed = setup + table.removal.flat[operations] if table.removal_needs_job else setup
    lead = np.zeros_like(setup) if table.setup_needs_job else setup
    arrival, free = (
        int(needs.flat[operations].min()),
        np.maximum(table.available[k], form.resume[k]),
    )
    starts = [
        (own, max(_worked(own, time), _worked(own, arrival) - int(lead.max())))
        for own, time in zip(table.calendars[k], free.tolist(), strict=True)
    ]
    lengths = np.where(times < 0, -1, times + fixed[:, None])
    return Capacity(form, operations, lengths, needs.flat[operations] - lead, starts)


def crew_capacity(form: PlantForm, crew: Crew, needs: Ints) -> Capacity | None:
    """Its units stand for machines. None if it has nothing to do before a job is freed."""
    table, length = form.table, np.zeros(form.table.shape, np.int64)
    phases = {"setup": table.setup, "processing": form.least.time}
    if table.removal_needs_job:
        phases["removal"] = table.removal
    for phase in phases.keys() & crew.during:
        length += phases[phase]
    operations = crew.operations[(form.open & (length > 0)).flat[crew.operations]]
    if not len(operations):
        return None
    arrivals = needs.flat[operations]
    if "setup" in crew.during and not table.setup_needs_job:
        arrivals = np.zeros_like(arrivals)
    first = int(arrivals.min())
    starts = [
        (own, _worked(own, first)) for own, units in crew.shifts.items() for _ in range(units)
    ]
    return Capacity(form, operations, length.flat[operations][:, None], arrivals, starts)


def _worked(calendar: Calendar | None, time: int) -> int:
    return int(calendar.worked(time)) if calendar else time
