"""What the engine of plants minimises."""

from __future__ import annotations

from typing import NamedTuple

from hfsrt.model.checks import NEVER
from hfsrt.model.objectives import OBJECTIVES, mix_of

MISSED_PINS = "missed_pins"  # the time by which pinned operations start late; no user asks for it
TERMS = (*OBJECTIVES, MISSED_PINS, "moves")
# Local searches steer by the first of these that counts, since it changes most with the plan.
_LEADS = ("total_flow_time", "total_tardiness", "late_jobs", "max_lateness", "makespan")


class Goal(NamedTuple):
    """Minimise `objective` among the plans whose value of `capped` is at most `cap`.

    Both may be mixes. Each operation that leaves its place in a running plan adds `move_cost`.
    """

    objective: str
    capped: str | None = None
    cap: int = NEVER
    move_cost: int = 0

    @property
    def mix(self) -> dict[str, int]:
        """The factor of each term of the objective."""
        return {MISSED_PINS: 1} if self.objective == MISSED_PINS else mix_of(self.objective)

    @property
    def plain(self) -> str | None:
        """The objective, if the goal asks for nothing else."""
        return self.objective if self.capped is None and not self.move_cost else None

    def factors(self) -> tuple[list[int], list[int]]:
        """Of the objective and of what is capped, in the order of `TERMS`."""
        objective = self.mix | {"moves": self.move_cost}
        capped = mix_of(self.capped) if self.capped else {}
        return [objective.get(t, 0) for t in TERMS], [capped.get(t, 0) for t in TERMS]

    def lead(self) -> int:
        """The place in `TERMS` of the one that steers."""
        mix = self.mix
        return TERMS.index(next((term for term in _LEADS if term in mix), next(iter(mix))))
