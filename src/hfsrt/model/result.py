"""What the solvers and `lower_bound` return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from itertools import zip_longest
from typing import Any

from hfsrt.model.instance import Instance
from hfsrt.model.schedule import Schedule
from hfsrt.model.state import State
from hfsrt.model.timeline import Timeline
from hfsrt.model.units import show_value


class Status(StrEnum):
    """Optimal exactly when the objective equals the lower bound."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"


class StopReason(StrEnum):
    """Why a search ended. With a tie-break, it is proven only once both objectives are."""

    PROVEN = "proven"
    FINISHED = "finished"  # two_phase, or the command's own tie-break, ran to its end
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
    """A valid schedule, and a proof that none is better than `lower_bound`. It prints a summary.

    Attributes:
        objective: The schedule's value, in ticks.
        lower_bound: No schedule has a lower value.
        gap: (objective - lower_bound) / lower_bound; for a sum or a mix, over the objective.
        runtime: Seconds.
        schedule: The start and the machine of every operation.
        stop_reason: Why the search ended.
        objective_name: What was minimised. A mix reads like "total_tardiness+5*total_changeover".
        bound_source: The argument behind the bound.
        bottleneck: The stage with the highest bound, counted from 0.
        work: The effort spent, in the units of `work_limit`.
        statistics: The work of each part of the search.
        steps: From `two_phase`, the value after each of its steps.
        instance: What was solved; None from `solve_parallel`.
    """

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
    # From `solve_parallel`: its arguments, which become a line only if it is to be shown.
    _stage: Mapping[str, Any] | None = field(default=None, repr=False, compare=False)
    # From the daily loop: what a saved plan remembers, and how it differs from the one before.
    _state: State | None = field(default=None, repr=False, compare=False)

    @property
    def status(self) -> Status:
        """Whether the schedule is proven optimal."""
        return Status.OPTIMAL if self.objective == self.lower_bound else Status.FEASIBLE

    @property
    def values(self) -> dict[str, int]:
        """The schedule's value under each objective that the instance defines."""
        known = Timeline(self.instance, self.schedule).values() if self.instance else {}
        return {**known, self.objective_name: self.objective}

    def __str__(self) -> str:
        instance = self.instance
        scale, unit = (instance.scale, instance.unit) if instance else (1, None)
        name = self.objective_name
        bound = show_value(name, self.lower_bound, scale, unit)
        rows = {
            name.replace("_", " "): show_value(name, self.objective, scale, unit),
            "lower bound": f"{bound} ({self.bound_source})",
            "gap": percent(self.gap),
            "status": f"{self.status}",
            "time": f"{self.runtime:.3g} s ({self.stop_reason.replace('_', ' ')})",
        }
        if instance and instance.num_stages > 1:
            rows["bottleneck"] = f"stage {instance.stage_names[self.bottleneck]}"
        return "\n".join(titled(title, value, name) for title, value in rows.items())

    def _repr_html_(self) -> str:
        """The chart, in a notebook. This is the one place where the model reaches upward."""
        from hfsrt.report.page import notebook_html

        return notebook_html(self)


def _restore(result: Result, state: list[Any]) -> None:
    """Pickles hold the fields in order, so a new one goes last, and is None in older pickles."""
    for own, value in zip_longest(fields(result), state):
        object.__setattr__(result, own.name, value)


Result.__setstate__ = _restore  # type: ignore[attr-defined]


def on_its_line(result: Result) -> Result:
    """With an instance, and a schedule that has a column for each stage."""
    if result.instance is not None or result._stage is None:
        return result
    line = Instance(**{**result._stage, "processing": result._stage["processing"][:, None]})
    schedule = Schedule(result.schedule.start[:, None], result.schedule.machine[:, None])
    return replace(result, schedule=schedule, instance=line)


def titled(title: str, text: str, objective: str) -> str:
    """A line of a summary, whose longest title may be the objective's name."""
    return f"{title:<{max(12, len(objective))}} {text}"


def percent(gap: float) -> str:
    """A gap that is not zero never reads as zero."""
    return f"{gap:.2%}" if gap == 0 or gap >= 0.00005 else "<0.01%"
