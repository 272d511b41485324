"""Bounds on the time that one stage of a plant loses to changeovers."""

from __future__ import annotations

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.model.checks import LARGEST_SUM, NEVER, Ints
from hfsrt.search.plant.assigning import MOST_ASSIGNED, Bounding, assign
from hfsrt.search.plant.capacity import Capacity

_MOST_CELLS = 1 << 21  # sets of machines times jobs


def least_changeovers(form: PlantForm, k: int) -> Bounding:
    """Between the jobs that are still to be placed. One job a machine has none before it.

    Every other job is entered from some job, and each family's first from another family. As each
    job is also left at most once, the cheapest assignment of followers is a bound too. So is that
    of one job from each family, at the cheapest ways between them through any others.
    """
    tables, jobs, machines = form.table.changeover[k], form.open_members(k), form.table.machines[k]
    if tables is None or len(jobs) <= machines:
        return 0
    table, family = tables.min(axis=0), form.table.family.flat[jobs]
    families, first = np.unique(family, return_index=True)
    entry = form.least.changeover.flat[jobs]
    if len(families) > 1:
        entry[first] = _ways_in(table, families)
    bound = int(np.sort(entry)[:-machines].sum())
    yield 5 * len(families) ** 2 + 50_000
    if len(jobs) + machines <= MOST_ASSIGNED:
        bound = max(bound, (yield from _followers(table[np.ix_(family, family)], machines)))
    if machines < len(families) < min(len(jobs), MOST_ASSIGNED // 2):
        ways = table[np.ix_(families, families)]
        for via in range(len(ways)):
            ways = np.minimum(ways, ways[:, via, None] + ways[via])
        bound = max(bound, (yield from _followers(ways, machines)))
    return bound


def _followers(distance: Ints, machines: int) -> Bounding:
    """Each machine is one more row and column, for its first and its last."""
    cost = np.pad(distance, (0, machines))
    cost[np.diag_indices(len(distance))] = LARGEST_SUM
    return (yield from assign(cost)).value


def _ways_in(table: Ints, families: Ints) -> Ints:
    """The cheapest changeover into each of these families from another of them."""
    others = ~np.eye(len(families), dtype=bool)
    ways: Ints = table[np.ix_(families, families)].min(axis=0, where=others, initial=NEVER)
    return ways


def spread_demand(form: PlantForm, stage: Capacity, k: int) -> int:
    """The priced time that unequal machines spend on jobs and changeovers together, at least.

    A family is entered on each machine that it uses, and its jobs take at least the cheapest of
    those. So it pays for the best set of machines. Each machine's first entry is given back.
    """
    tables, (jobs, machines) = form.table.changeover[k], stage.lengths.shape
    family = form.table.family.flat[stage.operations]
    if tables is None or machines < 2 or jobs << machines > _MOST_CELLS or not np.ptp(family):
        return 0
    order = family.argsort(kind="stable")
    families, first = np.unique(family[order], return_index=True)
    lengths, entry = stage.lengths[order], _ways_in(tables.min(axis=0), families)
    # A row for each set of machines: each further machine doubles them.
    cheapest, worth = np.full((1, jobs), NEVER), np.zeros(1, np.int64)
    for own, price in zip(lengths.T, stage.prices, strict=True):
        with_it = np.minimum(cheapest, np.where(own < 0, NEVER, own * price))
        cheapest, worth = np.vstack([cheapest, with_it]), np.append(worth, worth + price)
    enough = np.maximum.reduceat(cheapest, first, axis=1) < NEVER
    cost = np.add.reduceat(cheapest % NEVER, first, axis=1) + worth[:, None] * entry
    stage.work += 10 * cheapest.size
    least = cost.min(axis=0, where=enough, initial=NEVER).tolist()
    return int(sum(least)) - int(worth[-1]) * int(entry.max())
