"""A line in both directions with its board, and the way from there to a `Result`."""

from __future__ import annotations

from hfsrt._line.bounds.idle_time import idle_bounds, route_bound
from hfsrt._line.problem import Line
from hfsrt.forms.reduced import begin_times, reduce, to_schedule
from hfsrt.model.checks import Ints
from hfsrt.model.instance import Instance
from hfsrt.model.objectives import gap_of
from hfsrt.model.result import Result, StopReason
from hfsrt.model.schedule import Schedule
from hfsrt.model.verify import verify
from hfsrt.search.board import Board
from hfsrt.search.call import Call


class LineBoard(Board):
    """Starts from Jackson's rule at each stage and the longest route."""

    def __init__(
        self,
        instance: Instance,
        objective: str,
        initial: Schedule | None = None,
        overlap: Ints | None = None,
    ) -> None:
        self.instance, self.objective = instance, objective
        self.reduced = reduce(instance, objective, overlap)
        self.line = Line(self.reduced)
        self.mirror = self.line.mirrored()
        self.by_stage = [0] * instance.num_stages
        super().__init__(self.line, self.line.retime(None), route_bound(self.line), "longest job")
        if initial is not None:
            verify(instance, initial)
            self.offer(begin_times(instance, initial))

    def prove_stage(self, stage: int, bound: int, argument: str) -> None:
        """A bound from stage k, which holds for the line too."""
        self.by_stage[stage] = max(self.by_stage[stage], bound)
        self.prove(bound, f"{argument} at stage {self.instance.stage_names[stage]}")

    def prove_idle_time(self) -> None:
        """The first of the stages' bounds."""
        self.by_stage = bounds = idle_bounds(self.line, self.mirror)
        self.prove_stage(bounds.index(max(bounds)), max(bounds), "load and idle time")

    def result(
        self, call: Call, reason: StopReason, steps: tuple[tuple[str, int], ...] = ()
    ) -> Result:
        """The best so far, in the instance's own terms."""
        lower, source = self.proof
        value, begin, machine = self.line.assign(self.best[1])
        if self.reduced.unit > 1:
            begin *= self.reduced.unit
        objective, bound = self.reduced.objective(value), self.reduced.objective(lower)
        return Result(
            objective=objective,
            lower_bound=bound,
            gap=gap_of(self.instance, self.objective, objective, bound),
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
