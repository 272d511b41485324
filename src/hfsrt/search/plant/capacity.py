"""One stage of a plant as a supply of priced machine time, and its jobs as demands on it.

Under any prices, a job takes at least its cheapest machine's worth, and all of that between the
stage's first arrival and the moment at which the job is freed. Everything here is whole numbers.
"""

from __future__ import annotations

from collections import Counter

import numpy as np

from hfsrt._plant.bounds.machine_prices import machine_prices
from hfsrt.model.calendar import Calendar
from hfsrt.model.checks import Ints
from hfsrt.model.plant_form import PlantForm

_FINEST_PRICE = 2**20


class Capacity:
    """`needs` is the soonest that each operation can need its job. `jobs` are yet to be placed."""

    def __init__(self, form: PlantForm, k: int, needs: Ints) -> None:
        plant, line = form.plant, form.instance
        self.jobs = jobs = np.flatnonzero(form.open[:, k])
        times = plant.times[k][0, jobs]
        # A removal that does not need the job may come after the job is freed, so it is left out.
        fixed = line.setup[jobs, k] + line.removal[jobs, k] * line.removal_needs_job
        self.lengths = np.where(times < 0, -1, times + fixed[:, None])
        self.shortest = form.least.time[jobs, k] + fixed
        self.horizon = form.usual_length * (1 + len(plant.distinct_calendars))
        calendars = plant.calendars[k]
        lead = 0 if line.setup_needs_job else int(line.setup[jobs, k].max())
        arrival, free = int(needs[jobs, k].min()), np.maximum(line.available[k], form.resume[k])
        self.arrivals = needs[jobs, k] - line.setup[jobs, k] * (not line.setup_needs_job)
        self.starts = [
            max(_worked(own, time), _worked(own, arrival) - lead)
            for own, time in zip(calendars, free.tolist(), strict=True)
        ]
        self.prices, self.work = np.ones(len(calendars), np.int64), 100 * self.lengths.size
        if times.shape[1] > 1:
            duty = [own.period_work / own.period if own else 1 for own in calendars]
            prices, work = machine_prices(self.lengths, duty)
            finest = min(_FINEST_PRICE, 2**61 // (self.horizon * len(calendars) + 1))
            self.prices = np.maximum(1, np.array(prices) / max(prices) * finest).astype(np.int64)
            self.work += work
        priced = self.lengths * self.prices[: times.shape[1]]
        self.demand: Ints = priced.min(axis=1, where=times >= 0, initial=2**62)
        self._groups: Counter[tuple[Calendar | None, int]] = Counter()
        for own, start, price in zip(calendars, self.starts, self.prices.tolist(), strict=True):
            self._groups[own, start] += price

    def supply(self, time: Ints) -> Ints:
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


def _worked(calendar: Calendar | None, time: int) -> int:
    return int(calendar.worked(time)) if calendar else time
