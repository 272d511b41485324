"""The second objective: the same search again, among the plans that keep the first value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hfsrt.forms.goal import Goal
from hfsrt.forms.past import Past
from hfsrt.forms.plant import PlantForm
from hfsrt.model.errors import InputError, Interrupted
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import Objective, check_objective, gap_of
from hfsrt.model.result import Result, StopReason
from hfsrt.model.schedule import Schedule
from hfsrt.model.timeline import Timeline
from hfsrt.search.call import Call, Report
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.parts import bound_parts, search_parts

_HELD_BACK = 0.1  # of the limits, in case the first objective is not proven sooner
_BRIEF_WORK = 200_000_000


class Brief(str):
    """A tie-break that nobody asked for. It gets a fraction of a second, whatever the limits."""

    __slots__ = ()


class TieBreak:
    def __init__(self, call: Call, second: str) -> None:
        self.call, self.second, self.whole = call, second, call.budget
        call.budget = self.whole.hold_back(
            _HELD_BACK / 3 if isinstance(second, Brief) else _HELD_BACK
        )

    @classmethod
    def plan(
        cls, call: Call, instance: Instance, objective: str, second: Objective | None
    ) -> TieBreak | None:
        """Keeps back some of the call's budget if there are two objectives."""
        if second is None:
            return None
        name = check_objective(instance, second, "tie_break")
        if name == objective:
            return None
        return cls(call, Brief(name) if isinstance(second, Brief) else name)

    def settle(self, first: Result, past: Past | None, others: Sequence[Schedule]) -> Result:
        """`others` are valid schedules, of which the first wins if nothing is better."""
        call, instance = self.call, first.instance
        assert instance is not None
        call.budget = self.whole
        goal = Goal(str(self.second), first.objective_name, first.objective)
        try:
            form = PlantForm(instance, goal, past)
            plans = [form.plan_of(Timeline(instance, one)) for one in (*others, first.schedule)]
            board = PlantBoard(form, plans)
        except InputError:
            if isinstance(self.second, Brief):
                return first  # too large for the engine of plants
            raise
        except KeyboardInterrupt:
            raise Interrupted(replace(first, stop_reason=StopReason.INTERRUPTED)) from None
        best = first

        def result(reason: StopReason) -> Result:
            """A plan that also beats the first value stands, whatever is found after it."""
            nonlocal best
            _, value, schedule = board.schedule(board.best[1])
            if value <= best.objective and instance.num_jobs:
                gap = gap_of(instance, first.objective_name, value, first.lower_bound)
                best = replace(first, objective=value, gap=gap, schedule=schedule)
            if reason == StopReason.PROVEN and first.stop_reason != StopReason.PROVEN:
                reason = (
                    reason if best.objective == best.lower_bound == value else first.stop_reason
                )
            spent: dict[str, Any] = {"runtime": call.budget.elapsed(), "work": call.budget.work}
            return replace(best, stop_reason=reason, statistics=dict(call.statistics), **spent)

        def search(report: Report) -> None:
            budget = call.budget.share(1)
            if isinstance(self.second, Brief):
                budget.work_limit = min(budget.work_limit, _BRIEF_WORK)
            if not board.closed:
                parts = bound_parts(board) + search_parts(board, call.seed, call.threads)
                call.search(board, parts, budget, report)
                call.budget.exhausted()

        return call.conclude(board, search, result)
