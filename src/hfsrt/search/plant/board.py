"""A plant with its board, and the way from there to a `Result`."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from hfsrt._plant.bounds.time_prices import TimePrices
from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.plans import retime
from hfsrt._plant.shop import Shop
from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.objectives import JOB_SUMS, gap_of
from hfsrt.model.result import Result, StopReason
from hfsrt.model.schedule import Schedule
from hfsrt.search.board import Board
from hfsrt.search.call import Call

_SUGGESTION_WORK = 1000  # an operation: some dozens of passes


class _Plans:
    """Plans as the board sees them. One that breaks a rule or the cap has the value NEVER."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop

    def retime(self, keys: Ints) -> tuple[int, Ints]:
        timed = retime(self.shop, keys)
        return (NEVER, keys) if timed is None or timed.excess else (timed.value, timed.plan)

    def flip(self, begin: Ints) -> Ints:
        raise TypeError("a plant has no mirror image")


class PlantBoard(Board):
    """Starts from the first best of `plans`, and from each job alone.

    Alone, each operation `needs` its job no sooner than that, and each job `leaves` no sooner. A
    bound of NEVER says that there is no plan.
    """

    def __init__(self, form: PlantForm, plans: Sequence[Ints] = ()) -> None:
        self.form, self.shop = form, Shop(form)
        self.tree = QueueTree(self.shop, form.least)
        self.needs, self.leaves = self.tree.alone()
        if not -NEVER < self.tree.root_bound < NEVER:
            self.needs, self.leaves = 0 * self.needs, 0 * self.leaves
        alone = int((self.leaves - form.table.due).max(initial=form.least_lateness()))
        self.by_term = {term: alone if term == "max_lateness" else 0 for term in form.goal.mix}
        self._job_sums = 0
        self.by_stage = [self._sum_of_terms()] * form.table.stages
        self.prices: TimePrices | None = None  # the best so far, for the exact search
        nothing = NEVER, np.zeros(0, np.int64)
        bound = max(self.tree.root_bound, self._sum_of_terms())
        source = "each job's route and the machines' load"
        super().__init__(_Plans(self.shop), nothing, bound, source)
        for plan in plans:
            self.offer(plan)

    @property
    def has_plan(self) -> bool:
        """Firm dates or windows may leave a plant without one."""
        return self.upper < NEVER

    def offer(self, keys: Ints | None, *, mirrored: bool = False) -> int:
        """Timing a plan again never changes it, so once is enough."""
        return NEVER if keys is None else self.keep(self.problem.retime(keys))

    def suggest(self, keys: Ints) -> None:
        """Queues made without the rules may lock each other up, which is slow to find out."""
        timed = retime(self.shop, keys, None, _SUGGESTION_WORK * self.shop.size)
        self.offer(timed.plan if timed else None)

    def _sum_of_terms(self) -> int:
        return self.other_terms() + self._weighed(JOB_SUMS)

    def _weighed(self, terms: Container[str]) -> int:
        mix = self.form.goal.mix
        return sum(factor * self.by_term[term] for term, factor in mix.items() if term in terms)

    def other_terms(self) -> int:
        """A bound on the part of the objective that is no sum over the jobs."""
        return self._weighed(self.by_term.keys() - JOB_SUMS)

    def prove_job_sums(self, bound: int, source: str) -> None:
        """A bound on the other part, with its factors."""
        self._job_sums = max(self._job_sums, bound)
        self.prove(self.other_terms() + bound, source)

    def prove_term(self, term: str, bound: int, source: str, stage: int | None = None) -> None:
        """A bound on one term of the objective. No factor is negative, so these add up."""
        if stage is not None:
            source += f" at stage {self.form.instance.stage_names[stage]}"
            others = self._sum_of_terms() - self.form.goal.mix[term] * self.by_term[term]
            own = others + self.form.goal.mix[term] * bound
            self.by_stage[stage] = max(self.by_stage[stage], own)
        self.by_term[term] = max(self.by_term[term], bound)
        self.prove_job_sums(max(self._job_sums, self._weighed(JOB_SUMS)), source)

    def schedule(self, plan: Ints) -> tuple[int, int, Schedule]:
        """With its value and its capped value."""
        timed = retime(self.shop, plan)
        assert timed is not None
        return timed.value, timed.capped, self.form.schedule_of(timed.plan, timed.start)

    def _bottleneck(self) -> int:
        """Among stages with equal bounds, the one with most work for each machine."""
        table, length = self.form.table, self.form.least.length
        load = [length.flat[own].sum() for own in table.members] / np.array(table.machines)
        return max(range(table.stages), key=lambda k: (self.by_stage[k], load[k]))

    def result(self, call: Call, reason: StopReason) -> Result:
        """The best so far, in the instance's own terms."""
        lower, source = self.proof
        value, _, schedule = self.schedule(self.best[1])
        instance, objective = self.form.instance, self.form.goal.objective
        if instance.num_jobs == 0:
            value = lower = 0
        return Result(
            objective=value,
            lower_bound=lower,
            gap=gap_of(instance, objective, value, lower),
            runtime=call.budget.elapsed(),
            schedule=schedule,
            stop_reason=reason,
            objective_name=objective,
            bound_source=source,
            bottleneck=self._bottleneck(),
            work=call.budget.work,
            statistics=dict(call.statistics),
            instance=instance,
        )
