"""A plant with its board, and the way from there to a `Result`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.shop import Shop
from hfsrt._plant.timing import Timing
from hfsrt.model.checks import Ints
from hfsrt.model.objectives import gap_of
from hfsrt.model.plant_form import PlantForm
from hfsrt.model.result import Result, StopReason
from hfsrt.model.schedule import Schedule
from hfsrt.search.board import Board
from hfsrt.search.call import Call
from hfsrt.search.plant.first_plan import first_plan

_INVALID = 2**61
_SUGGESTION_WORK = 1000  # an operation: some dozens of passes


class _Plans:
    """Plans as the board sees them. One that breaks a rule or the cap has no value to speak of."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    def retime(self, keys: Ints) -> tuple[int, Ints]:
        timed = Timing(self.shop).retime(keys)
        if timed is None or timed[1] > self.shop.cap:
            return _INVALID, keys
        return timed[0], timed[2]

    def flip(self, begin: Ints) -> Ints:
        raise TypeError("a plant has no mirror image")


class PlantBoard(Board):
    """Starts from the first best of `plans` and one of its own, and from each job alone."""

    def __init__(self, call: Call, form: PlantForm, plans: Sequence[Ints] = ()) -> None:
        self.form, self.shop = form, Shop(form)
        self.tree = QueueTree(self.shop, form.least)
        self.needs, self.leaves = self.tree.alone()
        alone = (self.leaves - form.plant.due).max(initial=-_INVALID)
        floor = int(alone) if form.goal.objective == "max_lateness" else 0
        self.by_stage = [floor] * form.instance.num_stages
        nothing = _INVALID, np.zeros(0, np.int64)
        source = "each job's route and the machines' load"
        super().__init__(_Plans(self.shop), nothing, self.tree.root_bound, source)
        for plan in plans:
            self.offer(plan)
        if form.goal.capped is None:
            self.offer(first_plan(call, form, self.shop, needed=self.upper == _INVALID))

    def offer(self, keys: Ints | None, *, mirrored: bool = False) -> int:
        """Timing a plan again never changes it, so once is enough."""
        return _INVALID if keys is None else self.keep(self.problem.retime(keys))

    def suggest(self, keys: Ints) -> None:
        """Queues made without the rules may lock each other up, which is slow to find out."""
        timed = Timing(self.shop).retime(keys, None, _SUGGESTION_WORK * self.shop.size)
        self.offer(timed[2] if timed else None)

    def prove_stage(self, stage: int, bound: int, argument: str) -> None:
        self.by_stage[stage] = max(self.by_stage[stage], bound)
        self.prove(bound, f"{argument} at stage {self.form.instance.stage_names[stage]}")

    def schedule(self, plan: Ints) -> tuple[int, int, Schedule]:
        """With its value and its capped value."""
        timed = Timing(self.shop).retime(plan)
        assert timed is not None
        return timed[0], timed[1], self.form.schedule_of(*timed[2:])

    def _bottleneck(self) -> int:
        """Among stages with equal bounds, the one with most work for each machine."""
        line = self.form.instance
        load = (line.setup + self.form.least.time + line.removal).sum(axis=0) / line.machines
        return max(range(line.num_stages), key=lambda k: (self.by_stage[k], load[k]))

    def result(
        self, call: Call, reason: StopReason, schedule: tuple[int, Schedule] | None = None
    ) -> Result:
        lower, source = self.proof
        value, chosen = schedule or self.schedule(self.best[1])[::2]
        instance, objective = self.form.instance, self.form.goal.objective
        if instance.num_jobs == 0:
            value = lower = 0
        return Result(
            objective=value,
            lower_bound=lower,
            gap=gap_of(instance, objective, value, lower),
            runtime=call.budget.elapsed(),
            schedule=chosen,
            stop_reason=reason,
            objective_name=objective,
            bound_source=source,
            bottleneck=self._bottleneck(),
            work=call.budget.work,
            statistics=dict(call.statistics),
            instance=instance,
        )
