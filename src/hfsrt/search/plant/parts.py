"""The parts that serve every plant."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

import numpy as np

from hfsrt._core.search import Outcome
from hfsrt._plant.exact.job_tree import JobTree
from hfsrt._plant.exact.queue_tree import QueueTree
from hfsrt._plant.local.appending import Appender
from hfsrt._plant.local.beam import Beam
from hfsrt._plant.local.critical_path import CriticalPath
from hfsrt._plant.local.order_annealing import OrderAnnealing
from hfsrt.forms.flow import find_flow
from hfsrt.model.checks import Ints
from hfsrt.model.objectives import JOB_SUMS, NEED_DUE_DATES
from hfsrt.search.parts import Part, Steps, improve, slice_after
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.first_plan import offer_order
from hfsrt.search.plant.flow_bounds import flow_bounds
from hfsrt.search.plant.flow_parts import balancing_parts, flow_parts
from hfsrt.search.plant.graph_parts import graph_parts
from hfsrt.search.plant.one_machine import one_machine_parts
from hfsrt.search.plant.pricing import pricing_parts
from hfsrt.search.plant.stage_bounds import stage_bounds

_SWEPT_TERMS = {"makespan", "total_tardiness", "total_flow_time", "total_changeover"}
_FEWEST_SWEPT = 30
_MOST_UNSWEPT = 50  # jobs, beyond which sweeps do ever better than annealing the whole order
_BEAM = 2  # its gains come seldom, so they win it less effort than they deserve
_MOST_FOR_PATHS = 200  # operations of a flow plant, beyond which single moves gain ever less
_BEYOND_ORDERS = {"route", "resources", "pinned", "deadline"}  # an order says little of these
_MOST_DISPATCHED = 5000
_SMALL = 40  # operations; about as many as the exact search can settle in seconds
_FEW_JOBS = 16  # the same, where all machines take them in one order
_BRANCHING = 6  # its share of effort on such a plant, where a general search has 1
_AFTER_SMALL_PROOFS = 300_000


def bound_parts(board: PlantBoard, threads: int = 1) -> list[Part]:
    """These end by themselves."""
    parts = [Part("stage bounds", stage_bounds(board), 1, _AFTER_SMALL_PROOFS)]
    if flow := find_flow(board.form):
        parts.append(Part("flow bounds", flow_bounds(board, flow), 1, _AFTER_SMALL_PROOFS))
    return parts + pricing_parts(board, threads)


def search_parts(board: PlantBoard, seed: int, threads: int) -> list[Part]:
    """The larger the plant, the less goes to the parts that time it whole for each step."""
    shop, goal = board.shop, board.form.goal
    smallness = min(1, _SMALL / max(1, shop.size))
    parts = [Part("dispatching", _dispatch(board), 10)] if goal.capped is None else []
    if QueueTree.suits(shop):
        delay = shop.size**2 * shop.count
        parts.append(
            Part("branch-and-bound", _branch(board, board.tree), _BRANCHING * smallness**3, delay)
        )
    # Where every plan is an order of the jobs, or nearly so, the searches on orders do better.
    in_order = board.form.table.rules & {"same_order", "blocking", "max_wait"}
    path_weight = smallness if in_order else min(1, _MOST_FOR_PATHS / max(1, shop.visits))
    if goal.capped or board.form.past or board.form.table.rules & _BEYOND_ORDERS:
        path_weight = 1
    swept = shop.count >= _FEWEST_SWEPT and goal.mix.keys() <= _SWEPT_TERMS and not goal.capped
    order_weight = min(1, _MOST_UNSWEPT / shop.count) if swept and not in_order else 1
    for copy in range(threads):
        own = seed + 4 * copy
        if OrderAnnealing.suits(shop):
            orders = improve(board, partial(OrderAnnealing, shop, own, False))
            parts.append(Part("job orders", orders, order_weight, 100 * shop.size))
            if swept:
                sweeps = improve(board, partial(OrderAnnealing, shop, own + 1, True))
                parts.append(Part("sweeps", sweeps, 1, 100 * shop.size))
        if Beam.suits(shop):
            beam = improve(board, partial(Beam, shop, own + 2))
            parts.append(Part("beam", beam, _BEAM, 100 * shop.size))
        paths = improve(board, partial(CriticalPath, shop, own + 3))
        parts.append(Part("critical path", paths, path_weight, 200 * shop.size))
    if flow := find_flow(board.form):
        parts += flow_parts(board, flow, seed, threads)
    if JobTree.suits(shop) and goal.mix.keys() & JOB_SUMS:
        weight = _BRANCHING * min(1, _FEW_JOBS / shop.count) ** 6
        parts.append(Part("job tree", _branch(board, JobTree(shop)), weight, shop.size**2))
    parts += one_machine_parts(board)
    return parts + graph_parts(board, seed, threads) + balancing_parts(board, seed, threads)


def _branch(board: PlantBoard, tree: QueueTree | JobTree) -> Steps:
    """Always just under the best plan, so that the one tree ends in the proof."""
    tree.aim(board.upper - 1)
    outcome: int = Outcome.RUNNING
    while outcome in (Outcome.RUNNING, Outcome.FOUND):
        before = tree.work
        tree.tighten(board.upper - 1)
        if board.prices:
            tree.use_prices(board.prices)
        outcome = tree.run(slice_after(before))
        if outcome == Outcome.FOUND:
            board.offer(tree.found())
        elif outcome == Outcome.REFUTED:
            board.prove(tree.target + 1, "branch-and-bound")
        yield tree.work - before + 1000


def _dispatch(board: PlantBoard) -> Steps:
    """Orders from priority rules, which give the searches their rough shape."""
    form, table, appender = board.form, board.form.table, Appender(board.shop)
    load = form.least.length / np.array(table.machines)[table.stage]
    by_stage = np.array([load.flat[members].sum() for members in table.members])
    size = (load * (by_stage / (by_stage.max() + 1))[table.stage] ** 4).sum(axis=1) + 1e-9
    early, late = (half.sum(axis=1) for half in np.array_split(load, 2, axis=1))
    johnson = np.where(early < late, early - load.sum(), -late)
    keys = [size / table.weight, johnson, table.family[:, 0] * 2 * load.sum() + johnson]
    for key in keys:
        yield offer_order(board, appender, key.argsort(kind="stable").argsort())
    if form.goal.mix.keys() & NEED_DUE_DATES and table.jobs <= _MOST_DISPATCHED:
        for foresight in (2, 8, 0.5, 32):
            span = board.schedule(board.best[1])[2].start.max() + 1
            key = yield from _by_urgency(board, size * span / size.sum(), foresight)
            yield offer_order(board, appender, key)


def _by_urgency(
    board: PlantBoard, size: np.ndarray, foresight: float
) -> Generator[int, None, Ints]:
    """On one fast machine: weight over size, which fades with the slack and before the release."""
    form = board.form
    worth, fade = np.log(form.table.weight / size), foresight * size.mean()
    latest, key, now = form.table.due - form.least.route, np.zeros(len(size), np.int64), 0.0
    for place in range(len(size)):
        slack = np.maximum(0, latest - now) + 4 * foresight * np.maximum(
            0, form.instance.release - now
        )
        job = np.argmax(worth - slack / fade)
        key[job], worth[job], now = place, -np.inf, now + size[job]
        if place % 100 == 0:
            yield 100 * (8000 + 4 * len(size))
    return key
