"""What the solvers and `lower_bound` return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from hfsrt.model.instance import Instance
from hfsrt.model.schedule import Schedule
from hfsrt.model.units import with_unit


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


class StopReason(StrEnum):
    PROVEN = "proven"
    FINISHED = "finished"  # the two-phase method ran to its end
    TIME_LIMIT = "time_limit"
    WORK_LIMIT = "work_limit"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"
    RUNNING = "running"  # seen only by `on_progress`


@dataclass(frozen=True, slots=True)
class Bound:
    """A proven lower bound, and the one from each stage's subproblem."""

    value: int
    by_stage: tuple[int, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """A valid schedule, and a proof that none is better than `lower_bound`."""

    objective: int
    lower_bound: int
    gap: float
    runtime: float
    schedule: Schedule = field(repr=False)
    stop_reason: StopReason
    objective_name: str
    bound_source: str
    bottleneck: int
    work: int
    statistics: Mapping[str, int] = field(repr=False)
    steps: tuple[tuple[str, int], ...] = field(default=(), repr=False)
    instance: Instance | None = field(default=None, repr=False)

    @property
    def status(self) -> Status:
        return Status.OPTIMAL if self.objective == self.lower_bound else Status.FEASIBLE

    def __str__(self) -> str:
        instance = self.instance
        scale, unit = (instance.scale, instance.unit) if instance else (1, None)
        rows = {
            self.objective_name.replace("_", " "): with_unit(self.objective, scale, unit),
            "lower bound": f"{with_unit(self.lower_bound, scale, unit)} ({self.bound_source})",
            "gap": percent(self.gap),
            "status": f"{self.status}",
            "time": f"{self.runtime:.3g} s ({self.stop_reason.replace('_', ' ')})",
        }
        if instance and instance.num_stages > 1:
            rows["bottleneck"] = f"stage {instance.stage_names[self.bottleneck]}"
        return "\n".join(f"{name:<13}{value}" for name, value in rows.items())

    def _repr_html_(self) -> str | None:
        """The chart, in a notebook."""
        from hfsrt.report.page import notebook_html

        return notebook_html(self) if self.instance else None


def percent(gap: float) -> str:
    """A gap that is not zero never reads as zero."""
    return f"{gap:.2%}" if gap == 0 or gap >= 0.00005 else "<0.01%"


def relative_gap(objective: int, bound: int, latest_due: int) -> float:
    """(objective - bound) / bound, with lateness counted from the latest due date.

    That is the gap of the equivalent problem with delivery times, whose bound is positive.
    """
    if bound > objective:
        raise RuntimeError(f"internal error: the bound {bound} exceeds a schedule of {objective}")
    return (objective - bound) / max(bound + latest_due, 1)
