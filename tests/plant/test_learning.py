"""Conflict learning by itself on plants, under every objective and rule that its graph states."""

import random
from collections import Counter

import pytest
from helpers import ask, plant_board
from plant_oracle import solved_shops

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt.forms.graph import plant_graph
from hfsrt.forms.network import Network, suits
from hfsrt.model.objectives import OBJECTIVES, worth
from hfsrt.search.plant.graph_parts import PlanLearning

GOALS = [*OBJECTIVES[:5], "2*total_tardiness+5*late_jobs+total_flow_time"]


def is_exact(data, table):
    """Otherwise the graph only relaxes the plant."""
    has_breaks = any("breaks" in crew for crew in data.get("resources", ()))
    return not has_breaks and "changeover" not in data and table.visits.any(axis=1).all()


@pytest.mark.parametrize("objective", GOALS)
def test_it_finds_the_optimum_and_refutes_less(objective):
    counts = Counter()
    for data, values in solved_shops():
        if not values:
            continue
        board, optimum = plant_board(data, objective), min(worth(v, objective) for v in values)
        graph = plant_graph(board.form)
        if graph is None or not suits(graph):
            continue
        search = PlanLearning(Network(graph))
        assert ask(search, optimum) == Outcome.FOUND, data
        if is_exact(data, board.form.table):
            assert board.offer(search.found()) == optimum, data
            assert ask(search, optimum - 1) == Outcome.REFUTED, data
            counts.update(board.form.table.rules)
        counts.update(search.counters())
    assert min(counts[rule] for rule in ("lots", "resources", "route")) >= 3, counts
    assert (counts["costs"] > 0) == (objective not in OBJECTIVES[:2]), counts


@pytest.mark.parametrize("objective", GOALS[2:])
def test_nogoods_from_costs_hold_at_lower_targets(objective):
    """These are large enough for conflicts. Branch-and-bound is the judge."""
    conflicts = 0
    for seed in range(8):
        rng = random.Random(seed)
        data = {
            "machines": [1, 2, 1],
            "route": [rng.sample(range(3), rng.randint(2, 3)) for _ in range(5)],
            "due": [rng.randint(5, 30) for _ in range(5)],
            "weight": [rng.randint(1, 4) for _ in range(5)],
            "lots": [rng.randint(1, 3) for _ in range(5)],
            "resources": [{"units": 1 + seed % 2, "stages": [1, 2], "jobs": [0, 1, 2, 3]}],
        }
        data["processing"] = [[rng.randint(1, 12) for _ in route] for route in data["route"]]
        board = plant_board(data, objective)
        search, value = PlanLearning(Network(plant_graph(board.form))), board.upper
        while (outcome := ask(search, value - 1)) == Outcome.FOUND:
            assert board.offer(search.found()) < value, data
            value = board.upper
        assert outcome == ask(board.tree, value - 1) == Outcome.REFUTED, data
        conflicts += search.counters()["conflicts"]
    assert conflicts > 10


def test_solve_uses_it_to_prove_the_tardiness_of_a_job_shop():
    rng = random.Random(0)
    times = [[rng.randint(1, 99) for _ in range(8)] for _ in range(8)]
    routes, due = [rng.sample(range(8), 8) for _ in times], [sum(row) * 13 // 10 for row in times]
    shop = hfsrt.Instance([1] * 8, times, route=routes, due=due)
    result = hfsrt.solve(shop, objective="total_tardiness", work_limit=10**9, time_limit=None)
    assert (result.status, result.bound_source) == ("optimal", "conflict learning")


def test_machines_may_come_free_in_any_order():
    for seed in range(40):
        rng = random.Random(seed)
        data = {
            "machines": [3],
            "route": [[0, 0], [0], [0, 0], [0]],
            "available": [sorted(rng.sample(range(1, 30), 3), reverse=True)],
        }
        data["processing"] = [[rng.randint(1, 20) for _ in route] for route in data["route"]]
        board = plant_board(data)
        while ask(board.tree, board.upper - 1) == Outcome.FOUND:
            board.offer(board.tree.found())
        search = PlanLearning(Network(plant_graph(board.form)))
        assert ask(search, board.upper) == Outcome.FOUND, data
        assert ask(search, board.upper - 1) == Outcome.REFUTED, data
