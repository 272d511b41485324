"""The kernel inside another heuristic: share orders between two plants by local search.

Each plant has parallel machines and its own shipping times. Moving an order is judged by solving
both plants, and the proven bound of a short search is enough to reject most moves.
"""

import numpy as np

import hfsrt

rng = np.random.default_rng(0)
MACHINES = (2, 3)
WORK, RELEASE = rng.integers(10, 60, 20), rng.integers(0, 50, 20)
SHIPPING = rng.integers(0, 120, (2, 20))


def plant(site: int, assignment: np.ndarray, work_limit: int) -> hfsrt.Result:
    mine = assignment == site
    return hfsrt.solve_parallel(
        MACHINES[site],
        WORK[mine],
        release=RELEASE[mine],
        delivery=SHIPPING[site, mine],
        work_limit=work_limit,
    )


def last_delivery(assignment: np.ndarray) -> int:
    return max(plant(site, assignment, 10**6).objective for site in (0, 1))


assignment = np.arange(20) % 2
first = best = last_delivery(assignment)
for _ in range(300):
    trial = assignment.copy()
    trial[rng.integers(0, 20, 2)] ^= 1
    if all(plant(site, trial, 0).lower_bound <= best for site in (0, 1)):
        value = last_delivery(trial)
        if value <= best:
            assignment, best = trial, value

print(f"last delivery: {first} at first, {best} after the search")
assert best < first
