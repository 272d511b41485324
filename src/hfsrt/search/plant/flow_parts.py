"""The parts for structures that have methods of their own: flow shops, and one unequal stage."""

from __future__ import annotations

from functools import partial

import numpy as np

from hfsrt._plant.exact.order_tree import OrderTree
from hfsrt._plant.local.balancing import Balancing
from hfsrt._plant.local.insertion import Insertion
from hfsrt._plant.local.tour import Tour
from hfsrt.forms.flow import Flow
from hfsrt.model.rules import UNEQUAL_MACHINES
from hfsrt.search.parts import NEAR_A_PROOF, Part, Steps, decide, improve
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.capacity import stage_capacity
from hfsrt.search.plant.flow_bounds import assign_followers

# A method made for the structure gets this many times the effort of a general one.
SPECIALIST = 10
_MOST_CHOICES = 2_000_000
_BALANCING_RULES = UNEQUAL_MACHINES | {"route", "setup", "removal", "available"}


def flow_parts(board: PlantBoard, flow: Flow, seed: int, threads: int) -> list[Part]:
    """Those that suit this flow shop."""
    parts = []
    for copy in range(threads):
        if flow.no_wait:
            parts.append(Part("round trips", _tours(board, flow, seed + copy), SPECIALIST))
        elif Insertion.suits(flow, board.upper):
            steps = improve(board, partial(Insertion, flow, seed + copy))
            parts.append(Part("best insertions", steps, SPECIALIST))
    if flow.one_order and OrderTree.suits(flow.times):
        # Under further rules it only relaxes the line, and its orders are mere suggestions.
        exact = not (flow.blocking or flow.no_wait or flow.has_changeovers)
        steps = decide(board, partial(OrderTree, flow.times), "branch-and-bound on the order")
        weight = SPECIALIST * threads if exact else 0.1
        parts.append(Part("order tree", steps, weight, reach=NEAR_A_PROOF))
    return parts


def _tours(board: PlantBoard, flow: Flow, seed: int) -> Steps:
    """Reduced by the assignment's prices, the short arcs are those that good trips use."""
    offset, _, reduced = yield from assign_followers(flow)
    board.prove(offset, "assignment of followers")
    yield from improve(board, partial(Tour, reduced, offset, flow.times.shape[1], seed))


def balancing_parts(board: PlantBoard, seed: int, threads: int) -> list[Part]:
    """One stage of unequal machines, where only the loads matter."""
    form, table = board.form, board.form.table
    if (
        not table.rules <= _BALANCING_RULES
        or (form.goal.plain, table.stages, table.width) != ("makespan", 1, 1)
        or not table.jobs < table.times[0].size <= _MOST_CHOICES
        or form.past
        or not table.visits.all()
    ):
        return []

    def make(own_seed: int) -> Balancing:
        times, prices = table.times[0][0], stage_capacity(form, 0, board.needs).prices
        lengths = np.where(times < 0, -1, times + table.setup + table.removal)
        return Balancing(lengths, table.available[0], prices, own_seed)

    makers = [partial(make, seed + copy) for copy in range(threads)]
    return [Part("balancing", improve(board, maker), SPECIALIST) for maker in makers]
