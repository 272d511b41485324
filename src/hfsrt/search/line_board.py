"""A line in both directions with its board, and the way from there to a `Result`."""

from __future__ import annotations

import numpy as np

from hfsrt._line.problem import Line
from hfsrt._line.startup import idle_bounds, route_bound
from hfsrt.model.instance import Instance
from hfsrt.model.reduced import Underway, begin_times, reduce, to_schedule
from hfsrt.model.result import Result, StopReason, relative_gap
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import check_objective, verify
from hfsrt.search.board import Board
from hfsrt.search.call import Call


class LineBoard(Board):
    """Starts from Jackson's rule at each stage and the longest route."""

    def __init__(
        self,
        instance: Instance,
        objective: str,
        initial: Schedule | None = None,
        underway: Underway | None = None,
    ) -> None:
        check_objective(instance, objective)
        self.instance, self.objective, self.underway = instance, objective, underway
        self.reduced = reduce(instance, objective, underway)
        self.reversed = self.reduced.reversed()
        self.line, self.mirror = Line(self.reduced), Line(self.reversed)
        self.by_stage = [0] * instance.num_stages
        super().__init__(self.line, self.line.retime(None), route_bound(self.line), "longest job")
        if initial is not None:
            verify(instance, initial)
            self.offer(begin_times(instance, initial))

    def prove_stage(self, stage: int, bound: int, argument: str) -> None:
        self.by_stage[stage] = max(self.by_stage[stage], bound)
        self.prove(bound, f"{argument} at stage {self.instance.stage_names[stage]}")

    def prove_idle_time(self) -> None:
        for stage, bound in enumerate(idle_bounds(self.line, self.mirror)):
            self.prove_stage(stage, bound, "load and idle time")

    def result(
        self, call: Call, reason: StopReason, steps: tuple[tuple[str, int], ...] = ()
    ) -> Result:
        lower, source = self.proof
        value, begin, machine = self.line.assign(self.best[1])
        begin *= self.reduced.unit
        if self.underway:
            np.copyto(begin, self.underway.begin, where=self.underway.fixed)
            np.copyto(machine, self.underway.machine, where=self.underway.fixed)
        objective, bound = self.reduced.objective(value), self.reduced.objective(lower)
        due = self.instance.due if self.objective == "max_lateness" else None
        return Result(
            objective=objective,
            lower_bound=bound,
            gap=relative_gap(objective, bound, 0 if due is None else int(due.max(initial=0))),
            runtime=call.budget.elapsed(),
            schedule=to_schedule(self.instance, begin, machine),
            stop_reason=reason,
            objective_name=self.objective,
            bound_source=source,
            bottleneck=self.by_stage.index(max(self.by_stage)),
            work=call.budget.work,
            statistics=dict(call.statistics),
            steps=steps,
            instance=self.instance,
        )
