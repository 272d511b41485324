"""The parts that serve every plant."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from hfsrt._core.improver import Improver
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
from hfsrt.search.plant.flow_parts import SPECIALIST, balancing_parts, flow_parts
from hfsrt.search.plant.graph_parts import graph_parts
from hfsrt.search.plant.one_machine import one_machine_parts
from hfsrt.search.plant.pricing import pricing_parts
from hfsrt.search.plant.stage_bounds import stage_bounds

_SWEPT_TERMS = {"makespan", "total_tardiness", "total_flow_time", "total_changeover"}
_FEWEST_SWEPT = 30
_MOST_UNSWEPT = 50  # jobs, beyond which sweeps do ever better than annealing the whole order
# The beam judges by wasted machine time, which says little where jobs skip steps or shifts differ.
_BEAM, _BEAM_IF_UNEVEN = 2, 0.4
_MOST_FOR_PATHS = 200  # operations of a flow plant, beyond which single moves gain ever less
_BEYOND_ORDERS = {"route", "resources", "pinned", "deadline"}  # an order says little of these
_REPAIRING = 10  # where moves have a price, the other parts serve only to prove small plants
_MOST_DISPATCHED = 5000
_SMALL = 40  # operations; about as many as the exact search can settle in seconds
_FEW_JOBS = 16  # the same, where all machines take them in one order
_BRANCHING = 6  # its share of effort on such a plant, where a general search has 1
_AFTER_SMALL_PROOFS = 300_000  # work before a bound has its first turn
_AFTER_DISPATCHING = 100  # the same for a local search, for each operation


def bound_parts(board: PlantBoard, threads: int = 1) -> list[Part]:
    """These end by themselves."""
    parts = [Part("stage bounds", stage_bounds(board), 1, _AFTER_SMALL_PROOFS)]
    if flow := find_flow(board.form):
        parts.append(Part("flow bounds", flow_bounds(board, flow), 1, _AFTER_SMALL_PROOFS))
    return parts + pricing_parts(board, threads)


def search_parts(board: PlantBoard, seed: int, threads: int) -> list[Part]:
    """The general searches, and those that are made for the plant's structure."""
    parts = _exact_parts(board)
    if board.form.goal.plain:
        parts.insert(0, Part("dispatching", _dispatch(board), SPECIALIST))
    for copy in range(threads):
        parts += _local_parts(board, seed + 4 * copy)
    if flow := find_flow(board.form):
        parts += flow_parts(board, flow, seed, threads)
    parts += one_machine_parts(board)
    return parts + graph_parts(board, seed, threads) + balancing_parts(board, seed, threads)


def _exact_parts(board: PlantBoard) -> list[Part]:
    """Their shares fall steeply where a proof is out of reach."""
    shop, parts = board.shop, []
    if QueueTree.suits(shop):
        weight, delay = _BRANCHING * _up_to(_SMALL, shop.size) ** 3, shop.size**2 * shop.count
        parts.append(Part("branch-and-bound", _branch(board, board.tree), weight, delay))
    if JobTree.suits(shop) and board.form.goal.mix.keys() & JOB_SUMS:
        weight = _BRANCHING * _up_to(_FEW_JOBS, shop.count) ** 6
        parts.append(Part("job tree", _branch(board, JobTree(shop)), weight, shop.size**2))
    return parts


def _local_parts(board: PlantBoard, seed: int) -> list[Part]:
    """The larger the plant, the less goes to those that time it whole for each step."""
    shop, goal, table, parts = board.shop, board.form.goal, board.form.table, []
    # Where every plan is an order of the jobs, or nearly so, the searches on orders do better.
    in_order = table.rules & {"same_order", "blocking", "max_wait"}
    swept = shop.count >= _FEWEST_SWEPT and goal.mix.keys() <= _SWEPT_TERMS and not goal.capped

    def add(name: str, make: Callable[[], Improver], weight: float) -> None:
        parts.append(Part(name, improve(board, make), weight, _AFTER_DISPATCHING * shop.size))

    # A search on the order of the jobs builds each plan anew, so it would move nearly everything.
    if OrderAnnealing.suits(shop) and not goal.move_cost:
        weight = _up_to(_MOST_UNSWEPT, shop.count) if swept and not in_order else 1
        add("job orders", partial(OrderAnnealing, shop, seed, False), weight)
        if swept:
            add("sweeps", partial(OrderAnnealing, shop, seed + 1, True), 1)
    if Beam.suits(shop) and not goal.move_cost:
        even = shop.visits == shop.size and len(table.machine_calendars) < 2
        weight = 1 if in_order else _BEAM if even else _BEAM_IF_UNEVEN
        add("beam", partial(Beam, shop, seed + 2), weight)
    weight = _up_to(_SMALL if in_order else _MOST_FOR_PATHS, shop.visits)
    if goal.capped or board.form.past or table.rules & _BEYOND_ORDERS:
        weight = _REPAIRING if goal.move_cost else 1
    add("critical path", partial(CriticalPath, shop, seed + 3), weight)
    return parts


def _up_to(limit: int, size: int) -> float:
    """A full share up to the limit, and ever less beyond it."""
    return min(1, limit / max(1, size))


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
