"""The disjunctive graph of a line or a plant, for the makespan or the greatest lateness.

A node is an operation that holds a machine from the begin of its setup to the end of its removal.
Nodes are numbered stage by stage. The value of a schedule is the greatest end plus tail.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfsrt.forms.plant import PlantForm
from hfsrt.forms.reduced import Reduced
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.model.rules import IDEAL_RULES, UNEQUAL_MACHINES

# What the graph states exactly, with lags alone.
ARC_RULES = IDEAL_RULES | UNEQUAL_MACHINES | {"route", "precedence"}
# Changeovers are exact only if no way round is shorter, and no machine has a table of its own.
_GRAPH_RULES = ARC_RULES | {"max_wait", "deadline", "changeover", "last_family"}
_MOST_CHANGING = 200  # operations of a stage with changeovers


class GraphStage(NamedTuple):
    """Its nodes are `first` and those after it."""

    first: int
    times: Ints  # [node, machine], with one column for equal machines; -1 is not allowed
    available: Ints
    gaps: Ints | None = None  # [node, node]: the least time between the two on one machine
    first_gaps: Ints | None = None  # [node, machine]: and from when the machine is available


class Graph(NamedTuple):
    """`cells` has each node's flat index in the arrays of a schedule, which have `shape`."""

    shape: tuple[int, ...]
    cells: Ints
    stages: list[GraphStage]
    head: Ints  # the earliest begin
    tail: Ints
    latest: Ints  # the latest end
    arcs: Ints  # rows of two nodes, and the least time from the one's end to the other's begin
    waits: Ints  # the same, with the most time
    floor: int  # no schedule has a lower value


def line_graph(line: Reduced, horizon: int) -> Graph:
    """For the schedules whose value is at most `horizon`."""
    runs = line.occupancy > 0
    node = np.where(runs, runs.cumsum().reshape(runs.shape) - 1, -1)
    stages, arcs = [], [np.zeros((0, 3), np.int64)]
    previous, lag = np.full(runs.shape[1], -1), np.zeros(runs.shape[1], np.int64)
    for k, available in enumerate(line.available):
        times = line.occupancy[k, runs[k], None]
        stages.append(GraphStage(int(runs[:k].sum()), times, np.sort(available)))
        arcs.append(np.stack([previous, node[k], lag], axis=1)[runs[k] & (previous >= 0)])
        previous, lag = np.where(runs[k], node[k], previous), np.where(runs[k], 0, lag)
        if k < len(line.lag):
            lag += line.lag[k]
    floor = int((line.head + line.occupancy + line.tail).max(initial=0))
    head, tail = line.head[runs], line.tail[runs]
    latest, cells = np.full_like(head, horizon), np.flatnonzero(runs)
    return Graph(runs.shape, cells, stages, head, tail, latest, np.vstack(arcs), arcs[0], floor)


def plant_graph(form: PlantForm) -> Graph | None:
    """None if the plant has a rule that the graph cannot state."""
    table = form.table
    if not table.rules <= _GRAPH_RULES or form.past or form.goal.plain not in IDEAL_OBJECTIVES:
        return None
    stages: list[GraphStage] = []
    for k, members in enumerate(table.members):
        if table.changeover[k] is not None and len(members) > _MOST_CHANGING:
            return None
        times = form.times[k][0]
        fixed = (table.setup + table.removal).flat[members][:, None]
        times = np.where(times < 0, -1, times + fixed)
        if (times == 0).any():
            return None
        first = stages[-1].first + len(stages[-1].times) if stages else 0
        stages.append(GraphStage(first, times, table.available[k], *_gaps(form, k)))
    cells = np.concatenate(table.members)
    job = cells // table.width
    # These parts of an operation hold the machine, but not the job.
    early = np.zeros_like(cells) if table.setup_needs_job else table.setup.flat[cells]
    late = np.zeros_like(cells) if table.removal_needs_job else table.removal.flat[cells]
    head = np.where(table.source.flat[cells] < 0, form.arcs.earliest[job], 0)
    head = np.maximum(0, head + table.travel.flat[cells] - early)
    to_leave = form.least.tail.flat[cells] - late
    tail = np.maximum(to_leave, 0) if form.goal.plain == "makespan" else to_leave - table.due[job]
    latest = np.minimum(table.deadline[job] - to_leave, form.horizon()[0])
    arcs, waits = _plant_arcs(form, cells)
    for rows in arcs, waits:
        rows[:, 2] -= late[rows[:, 0]] + early[rows[:, 1]]
    return Graph(table.shape, cells, stages, head, tail, latest, arcs, waits, -NEVER)


def _plant_arcs(form: PlantForm, cells: Ints) -> tuple[Ints, Ints]:
    """From the moment at which one node frees its job to that at which the other needs it."""
    table, node = form.table, np.full(form.table.setup.size, -1)
    node[cells] = np.arange(len(cells))
    later = cells[table.source.flat[cells] >= 0]
    earlier = later - later % table.width + table.source.flat[later]
    along = np.stack([node[earlier], node[later], table.travel.flat[later]], axis=1)
    limit = np.array([-1 if most is None else most for most in table.max_wait])
    limit = limit[table.stage.flat[earlier]]
    waits = (along + limit[:, None] * [0, 0, 1])[limit >= 0]
    jobs = np.repeat(np.arange(table.jobs), np.diff(form.arcs.waits_for))
    (before, lag), starts = form.arcs.earlier.T, jobs * table.width + table.visits[jobs].argmax(1)
    ends = before * table.width + table.last_step[before]
    lag = lag + table.last_travel[before] + table.travel.flat[starts]
    across = np.stack([node[ends], node[starts], lag], axis=1)[table.visits[jobs].any(axis=1)]
    return np.vstack([along, across]), waits


def _gaps(form: PlantForm, k: int) -> tuple[Ints | None, Ints | None]:
    """Other operations may come between two, so a gap is the shortest way through any of them."""
    table, tables = form.table, form.table.changeover[k]
    if tables is None:
        return None, None
    family, last = table.family.flat[table.members[k]], table.last_family(k)
    gaps = tables[:, family[:, None], family].min(axis=0)
    first = tables[np.arange(len(last))[:, None] % len(tables), last[:, None], family]
    first[last < 0] = 0
    for via, length in enumerate(form.least.length.flat[table.members[k]].tolist()):
        gaps = np.minimum(gaps, gaps[:, via, None] + length + gaps[via])
    onward = first + form.least.length.flat[table.members[k]]
    return gaps, np.minimum(first, (onward[:, :, None] + gaps).min(axis=1, initial=NEVER)).T
