"""Replanning on a rolling horizon: new orders arrive each hour, and what has begun stays."""

import hfsrt

ORDERS = hfsrt.generate(24, [2, 3], processing=[25, 40], removal=6, seed=1)


def known_after(hours: int) -> hfsrt.Instance:
    """Six orders come in at the start of each hour."""
    count = 6 * (hours + 1)
    return hfsrt.Instance(
        ORDERS.machines,
        ORDERS.processing[:count],
        removal=ORDERS.removal[:count],
        job_names=[f"order {number}" for number in range(1, count + 1)],
        unit="min",
    )


line = known_after(0)
plan = hfsrt.solve(line, time_limit=1)
for hour in range(1, 4):
    updated = known_after(hour)
    plan = hfsrt.replan(line, plan.schedule, now=60 * hour, updated=updated, time_limit=1)
    line = updated
    print(f"hour {hour}: {line.num_jobs} orders, done after {plan.objective} min ({plan.status})")

assert hfsrt.verify(line, plan.schedule) == plan.objective
