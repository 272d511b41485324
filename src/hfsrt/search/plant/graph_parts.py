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
from hfsrt.search.parts import NEAR_A_PROOF, Part, Steps, climb, improve, slice_after
from hfsrt.search.plant.board import PlantBoard

# Shares of effort, where a general search has 1. In a job shop, these two do nearly all.
_TABU_IN_JOB_SHOPS, _TABU_IN_FLOW_SHOPS = 40, 1
_LEARNING = 3  # times that of the tabu search
_RISING, _RISING_AFTER = 0.5, 20_000_000
_PROVABLE = 200  # operations; learning gets less effort the further a plant is above this
_LEARNING_REACH = 10 * NEAR_A_PROOF
_SETTING_UP = 100  # the work of building the network, for each of its arcs


def graph_parts(board: PlantBoard, seed: int, threads: int) -> list[Part]:
    """Tabu search finds the plan, and conflict learning the proof."""
    graph, table, parts = plant_graph(board.form), board.form.table, []
    if graph is None:
        return []
    weight: float = _TABU_IN_FLOW_SHOPS if table.stage_order else _TABU_IN_JOB_SHOPS
    rising = _RISING * weight**0.5
    if table.rules <= ARC_RULES and table.width > 1 and Relinking.suits(graph):
        for copy in range(threads):
            steps = improve(board, partial(Relinking, graph, seed + copy))
            parts.append(Part("tabu search", steps, weight / threads**0.5))
    if suits(graph):
        weight *= _LEARNING * min(1, _PROVABLE / len(graph.cells)) ** 3
        delay = 20 * len(graph.cells) ** 2 / weight
        parts.append(Part("learning", _learn(board, graph), weight, delay, _LEARNING_REACH))
        parts.append(Part("rising bound", _rise(board, graph), rising, _RISING_AFTER))
    return parts


def _rise(board: PlantBoard, graph: Graph) -> Steps:
    """Where a proof is out of reach, targets well below the best plan can still be refuted."""
    network = Network(graph)
    yield _SETTING_UP * len(network.arcs)
    yield from climb(board, partial(_PlanLearning, network), "conflict learning")


class _PlanLearning(Learning):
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
    search = _PlanLearning(network)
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
