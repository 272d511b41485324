"""How a new plan differs from the one that was running."""

from __future__ import annotations

import numpy as np

from hfsrt.model.timeline import Timeline
from hfsrt.report.plan import Plan


def changes_from(running: Timeline, plan: Plan) -> dict[str, list[int]]:
    """The new plan's jobs that have moved, and those that were on time and are late now."""
    old, new = running.instance, plan.timeline
    place = {name: j for j, name in enumerate(old.job_names)}
    pairs = [(j, place[name]) for j, name in enumerate(plan.instance.job_names) if name in place]
    jobs, were = np.array(pairs, np.int64).reshape(-1, 2).T
    factor = plan.instance.scale // old.scale
    differs = (new.start[jobs] != factor * running.start[were]) | (
        new.machine[jobs] != running.machine[were]
    )
    moved = (differs & new.runs[jobs]).any(axis=1) | (
        new.leaves[jobs] != factor * running.leaves[were]
    )
    late_before = {*jobs[running.leaves[were] > running.plant.due[were]].tolist()}
    return {
        "moved": jobs[moved].tolist(),
        "became_late": [
            j for j in range(len(plan.jobs)) if plan.is_late(j) and j not in late_before
        ],
    }
