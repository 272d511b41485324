"""The disjunctive graph of a line or a plant.

A node is an operation that holds a machine from the begin of its setup to the end of its removal.
Nodes are numbered stage by stage. Each crew follows as a stage of its own, whose nodes are *tasks*.
The value of a schedule is the greatest end plus tail or, under a sum over the jobs, its costs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfsrt.forms.lots import lot_overlap
from hfsrt.forms.plant import PlantForm
from hfsrt.forms.reduced import Reduced
from hfsrt.model.checks import NEVER, Ints
from hfsrt.model.objectives import IDEAL_OBJECTIVES, JOB_SUMS
from hfsrt.model.rules import IDEAL_RULES, UNEQUAL_MACHINES

# What the graph states exactly, with lags alone.
ARC_RULES = IDEAL_RULES | UNEQUAL_MACHINES | {"route", "precedence"}
# Changeovers are exact only if no way round is shorter, and no machine has a table of its own.
# A crew is exact only if it has no breaks, and does no changeover.
_GRAPH_RULES = {
    *ARC_RULES,
    *("max_wait", "deadline", "changeover", "last_family", "lots", "resources"),
}
_MOST_CHANGING = 200  # operations of a stage with changeovers


class GraphStage(NamedTuple):
    """Its nodes are `first` and those after it."""

    first: int
    times: Ints  # [node, machine], with one column for equal machines; -1 is not allowed
    available: Ints
    gaps: Ints | None = None  # [node, node]: the least time between the two on one machine
    first_gaps: Ints | None = None  # [node, machine]: and from when the machine is available


class Graph(NamedTuple):
    """`cells` has each operation's flat index in the arrays of a schedule, which have `shape`."""

    shape: tuple[int, ...]
    cells: Ints
    stages: list[GraphStage]
    head: Ints  # the earliest begin
    tail: Ints
    latest: Ints  # the latest end
    arcs: Ints  # rows of two nodes, and the least time from the one's end to the other's begin
    waits: Ints  # the same, with the most time
    floor: int  # no schedule has a lower value
    # Rows of a node, a date, a rate and a fee. Ending after the date costs the fee once, and the
    # rate for each tick.
    costs: Ints = np.zeros((0, 4), np.int64)
    # For each task: the node of its operation, and the time from that one's begin to its own.
    tasks: Ints = np.zeros((0, 2), np.int64)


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
    """None if the plant has a rule or a goal that the graph cannot state."""
    table, objective = form.table, form.goal.plain
    is_sum = objective is not None and form.goal.mix.keys() <= {*JOB_SUMS}
    if not is_sum and objective not in IDEAL_OBJECTIVES:
        return None
    if not table.rules <= _GRAPH_RULES or form.past:
        return None
    overlap, lots_are_lags = lot_overlap(form)
    if not lots_are_lags or ("resources" in table.rules and not form.has_one_time):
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
    tail = np.maximum(to_leave, 0) if objective == "makespan" else to_leave - table.due[job]
    latest = np.minimum(table.deadline[job] - to_leave, form.horizon()[0])
    arcs, waits = _plant_arcs(form, cells, overlap)
    for rows in arcs, waits:
        rows[:, 2] -= late[rows[:, 0]] + early[rows[:, 1]]
    graph = Graph(table.shape, cells, stages, head, tail, latest, arcs, waits, -NEVER)
    if is_sum:
        graph = graph._replace(tail=np.full_like(tail, -NEVER), costs=_costs(form, cells, to_leave))
    return _with_crews(form, graph) if "resources" in table.rules else graph


def _costs(form: PlantForm, cells: Ints, to_leave: Ints) -> Ints:
    """Each job's, on its last node. A job without one is left out, which can only lower the sum."""
    table, mix, rows = form.table, form.goal.mix, []
    flow, tardy, late = (mix.get(t, 0) for t in ("total_flow_time", "total_tardiness", "late_jobs"))
    nodes = np.flatnonzero(cells % table.width == table.last_step[cells // table.width])
    job = cells[nodes] // table.width
    weight = table.weight[job]
    for dates, rate, fee in (table.arrived[job], flow, 0), (table.due[job], tardy, late):
        terms = np.stack([nodes, dates - to_leave[nodes], rate * weight, fee * weight], axis=1)
        rows.append(terms[(dates < NEVER) & terms[:, 2:].any(axis=1)])
    return np.vstack(rows)


def _with_crews(form: PlantForm, graph: Graph) -> Graph:
    """Each run of phases that takes a unit is a task, tied to its operation by arcs both ways."""
    table, stages = form.table, list(graph.stages)
    node_of = {cell: node for node, cell in enumerate(graph.cells.tolist())}
    phases = np.stack([0 * table.setup, table.setup, form.least.time, table.removal], axis=2)
    edges = phases.cumsum(axis=2).reshape(-1, 4).tolist()  # from the begin of each operation
    rows = sorted(
        (crew, node_of[at], edges[at][first], edges[at][last + 1], edges[at][-1])
        for at, crew, first, last in form.needs()
        if edges[at][first] < edges[at][last + 1]
    )
    crews, operation, begin, end, whole = np.array(rows, np.int64).reshape(-1, 5).T
    task = len(graph.cells) + np.arange(len(rows))
    for crew in np.unique(crews).tolist():
        own = crews == crew
        units = np.zeros(min(table.crews[crew].units, int(own.sum())), np.int64)
        stages.append(GraphStage(int(task[own][0]), (end - begin)[own, None], units))
    ties = np.stack([operation, task, begin - whole], axis=1)
    return graph._replace(
        stages=stages,
        head=np.append(graph.head, graph.head[operation] + begin),
        tail=np.append(graph.tail, graph.tail[operation] + whole - end),
        latest=np.append(graph.latest, graph.latest[operation] - whole + end),
        arcs=np.vstack([graph.arcs, ties]),
        waits=np.vstack([graph.waits, ties]),
        tasks=np.stack([operation, begin], axis=1),
    )


def _plant_arcs(form: PlantForm, cells: Ints, overlap: Ints) -> tuple[Ints, Ints]:
    """From the moment at which one node frees its job to that at which the other needs it."""
    table, node = form.table, np.full(form.table.setup.size, -1)
    node[cells] = np.arange(len(cells))
    later = cells[table.source.flat[cells] >= 0]
    earlier = later - later % table.width + table.source.flat[later]
    along = np.stack([node[earlier], node[later], (table.travel - overlap).flat[later]], axis=1)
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
