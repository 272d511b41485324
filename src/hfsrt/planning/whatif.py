"""Where would another machine, shift or helper make a difference, and what could be spared?"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hfsrt._plant.plans import retime
from hfsrt._plant.shop import Shop
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.instance import Instance, operations_of
from hfsrt.model.objectives import worth
from hfsrt.model.result import Result
from hfsrt.model.timeline import Timeline
from hfsrt.planning import alterations
from hfsrt.planning.calm import carried_plan
from hfsrt.planning.history import carried_timeline
from hfsrt.planning.today import Today
from hfsrt.search.budget import Budget
from hfsrt.search.call import Call
from hfsrt.solver import solve, solve_plant

_FOR_THE_BASE = 0.25  # of the limits. A poor plan to start from would make every change look good
_REPEATS = 2  # further searches of the line as it is, which show the noise


class Change(NamedTuple):
    """No change at all is the line as it is."""

    stage: int | None = None  # None for the whole line
    machines: int = 0
    extra_shift: bool = False
    saturday: bool = False
    resource: int | None = None  # that gains a unit


@dataclass
class Variant:
    """Its `objective` is None if no plan can do without the machine, and `why_not` says why."""

    title: str
    change: Change
    machines: tuple[int, ...]
    objective: int | None = None
    lower_bound: int = 0
    late_orders: int | None = None
    within_noise: bool = False  # the difference may be the search's luck
    why_not: str = ""
    line: Instance | None = None
    times: Timeline | None = None
    gone: int | None = None  # the machine that has been taken out


class WhatIf:
    """Each variant starts from the best plan of the line as it is, and hands its own back.

    With `today`, what has begun stays, and changes hold from now on.
    """

    def __init__(
        self, line: Instance, objective: str, start: dt.datetime | None, today: Today | None
    ) -> None:
        self.line, self.objective, self.start, self.today = line, objective, start, today
        self.base = Variant("as it is", Change(), line.machines, line=line)
        self.variants: list[Variant] = []
        self.noise = 0

    def run(self, budget: Budget, **options: Any) -> None:
        """Fills `variants`, which stay comparable after Ctrl-C too."""
        changes, base = self._changes(), self.base
        try:
            self.variants.append(base)
            in_hand = self.today.carried if self.today else None
            self._search(base, in_hand, budget.share(1 / _FOR_THE_BASE), options)
            start, first = base.times, base.objective or 0
            for done, change in enumerate(changes):
                self.variants.append(variant := self._variant(change))
                try:
                    if variant.line:
                        self._search(
                            variant, start, budget.share(len(changes) + _REPEATS - done), options
                        )
                except InputError as error:
                    variant.why_not = str(error)
            for repeat in range(_REPEATS if first > base.lower_bound else 0):
                own = {**options, "seed": options["seed"] // 2 + 1 + repeat}
                self._search(base, start, budget.share(_REPEATS - repeat), own)
        finally:
            self.variants = [v for v in self.variants if v.times or v.why_not]
            if base.times:
                self._compare(first if len(self.variants) > 1 else base.objective or 0)

    def _changes(self) -> list[Change]:
        line = self.line
        changes = [Change(k, c) for k, m in enumerate(line.machines) for c in (1, -1) if m + c]
        shifts = [Change(k, 0, True) for k in range(line.num_stages) if line.breaks]
        shifts = [
            own for own in shifts if alterations.with_extra_shift(line, [own.stage or 0]) != line
        ]
        changes += [*shifts, Change(None, 0, True)] if len(shifts) > 1 else shifts
        if self.start and line.unit and alterations.with_saturdays(line, self.start) != line:
            changes.append(Change(saturday=True))
        return changes + [Change(resource=number) for number in range(len(line.resources or ()))]

    def _variant(self, change: Change) -> Variant:
        line, k = self.line, change.stage
        counts = tuple(
            m + (change.machines if own == k else 0) for own, m in enumerate(line.machines)
        )
        variant = Variant(_title(line, change), change, counts)
        try:
            if change.resource is not None:
                variant.line = alterations.with_unit_more(line, change.resource)
            elif change.saturday and self.start:
                variant.line = self._from_now(alterations.with_saturdays(line, self.start))
            elif change.extra_shift or k is None:
                stages = range(line.num_stages) if k is None else [k]
                variant.line = self._from_now(alterations.with_extra_shift(line, stages))
            elif change.machines > 0:
                variant.line = alterations.with_machine_more(line, k)
            else:
                variant.gone = alterations.spare_machine(line, k)
                variant.line = self._without(k, variant.gone)
        except InputError as error:
            variant.why_not = str(error)
        return variant

    def _from_now(self, longer: Instance) -> Instance:
        return alterations.from_now_on(self.line, longer, self.today.now) if self.today else longer

    def _without(self, k: int, gone: int) -> Instance:
        """A machine with a past stays in the line, but is allowed for no open work."""
        if self.today is None:
            return alterations.without_machine(self.line, k, gone)
        cells, count = self.line.processing.tolist(), self.line.machines[k]
        table = operations_of(self.line)
        for job, step in np.argwhere(
            (table.stage == k) & table.visits & ~self.today.past.kept
        ).tolist():
            own = (
                cells[job][step]
                if isinstance(cells[job][step], tuple)
                else [cells[job][step]] * count
            )
            cells[job][step] = [None if i == gone else time for i, time in enumerate(own)]
        return self.line.replace(processing=cells)

    def _form(self, line: Instance) -> PlantForm:
        if self.today is None:
            return PlantForm(line, Goal(self.objective))
        resume = tuple(np.maximum(free, self.today.now) for free in operations_of(line).available)
        return PlantForm(line, Goal(self.objective), replace(self.today.past, resume=resume))

    def _carried(self, times: Timeline, origin: Variant, target: Variant) -> Timeline | None:
        """The queues of one variant on another. Operations that lose their machine come last."""
        assert target.line is not None
        machine, stage = np.where(times.runs, times.machine, -1), times.table.stage
        if self.today is None and origin.gone is not None:
            machine += (stage == origin.change.stage) & (machine >= origin.gone)
        if self.today is None and target.gone is not None:
            own = stage == target.change.stage
            machine = np.where(
                own & (machine == target.gone), -1, machine - (own & (machine > target.gone))
            )
        carried = carried_timeline(target.line, times.convert("begins", times.first), machine)
        form = self._form(target.line)
        shop = Shop(form)
        timed = retime(shop, carried_plan(form, shop, carried)[0])
        if timed is None or timed.excess:
            return None
        return Timeline(target.line, form.schedule_of(timed.plan, timed.start))

    def _search(
        self, variant: Variant, start: Timeline | None, budget: Budget, options: dict[str, Any]
    ) -> None:
        assert variant.line is not None
        start = start and self._carried(start, self.base, variant)
        time_limit, work_limit = budget.limits()
        try:
            if self.today is None:
                limits = {"time_limit": time_limit, "work_limit": work_limit, **options}
                initial = start.schedule if start else None
                result = solve(variant.line, objective=self.objective, initial=initial, **limits)
            else:
                call = Call(time_limit, work_limit, None, options["seed"], options["threads"], None)
                form = self._form(variant.line)
                result = solve_plant(call, form, [form.plan_of(start)] if start else [])
        except Interrupted as error:
            self._take(variant, error.result)
            raise
        budget.charge(result.work)
        self._take(variant, result)

    def _take(self, variant: Variant, result: Result) -> None:
        assert variant.line is not None
        if variant.times is None or result.lower_bound > variant.lower_bound:
            variant.lower_bound = result.lower_bound
        self._offer(variant, Timeline(variant.line, result.schedule))

    def _offer(self, variant: Variant, times: Timeline | None) -> None:
        if times is None:
            return
        value = worth(times.values(), self.objective)
        if variant.objective is None or value < variant.objective:
            variant.objective, variant.times = value, times
            dated = times.instance.due is not None
            variant.late_orders = int((times.leaves > times.table.due).sum()) if dated else None

    def _compare(self, first: int) -> None:
        """Whatever less capacity can do, more can do too. `first` is the base's first value."""
        base, others = self.base, [variant for variant in self.variants[1:] if variant.times]
        for variant in others:
            assert variant.times is not None
            self._offer(base, self._carried(variant.times, variant, base))
        assert base.objective is not None and base.times is not None
        self.noise = first - base.objective
        for variant in others:
            self._offer(variant, self._carried(base.times, base, variant))
            assert variant.objective is not None
            if variant.change.machines < 0:
                variant.lower_bound = max(variant.lower_bound, base.lower_bound)
            elif variant.objective > base.objective:
                # The further hours can be left unused.
                variant.objective, variant.late_orders = base.objective, base.late_orders
                variant.lower_bound = min(variant.lower_bound, base.objective)
            sure = variant.objective < base.lower_bound or variant.lower_bound > base.objective
            variant.within_noise = (
                not sure and 0 < abs(variant.objective - base.objective) <= self.noise
            )


def _title(line: Instance, change: Change) -> str:
    if change.resource is not None:
        return f"{operations_of(line).crews[change.resource].name}: one more"
    where = "all stages" if change.stage is None else line.stage_names[change.stage]
    where = f"Stage {where}" if where.isdecimal() else where
    if change.machines:
        return f"{where}: one {'more' if change.machines > 0 else 'fewer'}"
    return f"{where}: {'a Saturday' if change.saturday else 'an extra'} shift"
