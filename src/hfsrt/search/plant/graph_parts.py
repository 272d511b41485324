"""The parts for plants that are a disjunctive graph, job shops above all."""

from __future__ import annotations

from functools import partial

import numpy as np

from hfsrt._core.search import Outcome
from hfsrt._learn.learning import Learning
from hfsrt._plant.local.relinking import Relinking
from hfsrt.forms.graph import ARC_RULES, Graph, plant_graph
from hfsrt.forms.network import Network, suits
from hfsrt.model.checks import Ints
from hfsrt.model.objectives import IDEAL_OBJECTIVES
from hfsrt.search.parts import NEAR_A_PROOF, Part, Steps, climb, improve, slice_after
from hfsrt.search.plant.board import PlantBoard

# Shares of effort, where a general search has 1. In a plain job shop, tabu search and learning do
# nearly all. In other shops the general searches find the plan, unless there are only a few jobs.
_IN_JOB_SHOPS, _IN_OTHER_SHOPS, _IN_FLOW_PLANTS = 40, 4, 1
_FEW_JOBS = 12
_SUMS_IN_FLOW_PLANTS = 1 / 16  # of that in other shops, since branch-and-bound is the faster there
_LEARNING = 3  # times those shares
_RISING, _RISING_AFTER = 0.5, 20_000_000
_PROVABLE = 200  # operations; learning gets less effort the further a plant is above this
_SUMS_AFTER = 5_000_000  # work in which other parts settle easy cases, and find a good plan
_MOST_SUMMED = 100  # jobs, beyond which learning would hardly get a turn
_LEARNING_REACH = 10 * NEAR_A_PROOF
_SETTING_UP = 100  # the work of building the network, for each of its arcs


def graph_parts(board: PlantBoard, seed: int, threads: int) -> list[Part]:
    """Tabu search finds the plan, and conflict learning the proof."""
    table, parts = board.form.table, []
    if board.form.goal.plain not in IDEAL_OBJECTIVES:
        return _parts_for_sums(board)
    if (graph := plant_graph(board.form)) is None:
        return []
    weight: float = _IN_FLOW_PLANTS if table.stage_order else _IN_JOB_SHOPS
    rising = _RISING * weight**0.5
    if table.rules <= ARC_RULES and table.width > 1 and Relinking.suits(graph):
        for copy in range(threads):
            steps = improve(board, partial(Relinking, graph, seed + copy))
            parts.append(Part("tabu search", steps, weight / threads**0.5))
    elif not table.stage_order:
        weight = _share_in_other_shops(table.jobs)
    if suits(graph):
        weight *= _learning_factor(graph)
        delay = 20 * len(graph.head) ** 2 / weight
        parts.append(Part("learning", _learn(board, graph), weight, delay, _LEARNING_REACH))
        parts.append(Part("rising bound", _rise(board, graph), rising, _RISING_AFTER))
    return parts


def _parts_for_sums(board: PlantBoard) -> list[Part]:
    """Learning also finds plans here, so its share does not depend on the gap."""
    table = board.form.table
    graph = plant_graph(board.form) if table.jobs <= _MOST_SUMMED else None
    if graph is None or not suits(graph):
        return []
    weight = _share_in_other_shops(table.jobs) * _learning_factor(graph)
    if table.stage_order and "resources" not in table.rules:
        weight *= _SUMS_IN_FLOW_PLANTS
    return [Part("learning", _learn(board, graph), weight, _SUMS_AFTER / weight)]


def _share_in_other_shops(jobs: int) -> float:
    return _IN_OTHER_SHOPS * min(1, _FEW_JOBS / jobs) ** 2


def _learning_factor(graph: Graph) -> float:
    return _LEARNING * min(1, _PROVABLE / len(graph.head)) ** 3


def _rise(board: PlantBoard, graph: Graph) -> Steps:
    """Where a proof is out of reach, targets well below the best plan can still be refuted."""
    network = Network(graph)
    yield _SETTING_UP * len(network.arcs)
    yield from climb(board, partial(PlanLearning, network), "conflict learning")


class PlanLearning(Learning):
    """Conflict learning whose schedules are plans."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.network = network

    def found(self) -> Ints:
        values = super().found()
        begin, machine = self.network.begins(values), self.network.machines(values)
        return np.stack([begin, machine, np.full_like(begin, -1)])


def _learn(board: PlantBoard, graph: Graph) -> Steps:
    """Aim just under the best plan: what is learned there holds at every lower target."""
    network = Network(graph)
    search = PlanLearning(network)
    yield _SETTING_UP * len(network.arcs)
    while not board.closed:
        value, plan = board.best
        search.aim(value - 1)
        search.hint(network.values(plan[0], plan[1]))
        while board.upper == value:
            before = search.work
            outcome = search.run(slice_after(before))
            if outcome == Outcome.REFUTED:
                board.prove(value, "conflict learning")
            elif outcome == Outcome.FOUND:
                board.offer(search.found())
            # Where the graph only relaxes the plant, its solution may be no better plan.
            if outcome != Outcome.RUNNING and board.upper == value:
                return
            yield search.work - before + 1000
