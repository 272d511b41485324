"""How a new plan differs from the one that was running."""

from __future__ import annotations

from hfsrt.model.state import Run
from hfsrt.report.plan import Plan, printable

HEADER = ("Order", "Stage", "Before", "After", "Why")


def summary(plan: Plan) -> str:
    """In one sentence."""
    shifted, open_ones = plan.state.shifted, int(plan.timeline.runs.sum())
    elsewhere = sum(
        plan.book.machine_of(one) != plan.book.machine_of(two) for one, two, _ in shifted
    )
    if not shifted:
        return "nothing that was planned has moved"
    return (
        f"{elsewhere:,} of {open_ones:,} open operations go to another machine, and "
        f"{len(shifted) - elsewhere:,} more start at another time"
    )


def rows(plan: Plan, most: int) -> list[list[str]]:
    """Under `HEADER`, with the greatest changes first."""

    def where(run: Run) -> str:
        return f"{printable(run.machine_name) or f'M{run.machine + 1}'}, {plan.when(run.start)}"

    return [
        [printable(after.job), printable(after.stage), where(before), where(after), printable(why)]
        for before, after, why in plan.state.shifted[:most]
    ]
