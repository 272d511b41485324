"""Every rule alone and in pairs, under every objective."""

from collections import Counter
from itertools import cycle, permutations

import pytest
from helpers import ask, assert_all_applied, plant_board
from plant_oracle import all_values, random_plant, solved_plants

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._plant.exact.order_tree import OrderTree
from hfsrt.forms.flow import find_flow
from hfsrt.model.objectives import OBJECTIVES
from hfsrt.search.plant import stage_bounds
from hfsrt.search.plant.parts import bound_parts, search_parts


def optima(objective):
    for data, values in solved_plants():
        yield data, min(each[objective] for each in values)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_solve_proves_the_optimum(objective):
    for data, optimum in optima(objective):
        line = hfsrt.Instance(**data)
        result = hfsrt.solve(line, objective=objective, time_limit=None)
        assert (result.objective, result.lower_bound) == (optimum, optimum), data
        assert hfsrt.verify(line, result.schedule, objective=objective) == optimum


def test_tie_breaks_are_optimal():
    pairs = cycle(permutations(OBJECTIVES, 2))
    for (data, values), (first, second) in zip(solved_plants() * 2, pairs, strict=False):
        line = hfsrt.Instance(**data)
        result = hfsrt.solve(line, objective=first, tie_break=second, time_limit=None)
        assert result.stop_reason == "proven"
        best = min((each[first], each[second]) for each in values)
        assert (result.objective, result.values[second]) == best, data


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_valid_plan_and_a_true_bound_come_without_any_time(objective):
    for data, optimum in optima(objective):
        line = hfsrt.Instance(**data)
        result = hfsrt.solve(line, objective=objective, time_limit=0)
        assert hfsrt.verify(line, result.schedule, objective=objective) == result.objective
        assert result.lower_bound <= hfsrt.lower_bound(line, objective=objective).value <= optimum


def test_the_tree_alone_is_exact():
    counts = Counter()
    for objective in OBJECTIVES:
        for data, optimum in optima(objective):
            board = plant_board(data, objective)
            assert ask(board.tree, optimum) == Outcome.FOUND, data
            assert board.offer(board.tree.found()) == optimum
            assert ask(board.tree, optimum - 1) == Outcome.REFUTED, data
            counts.update(board.tree.counters())
    assert all(counts[rule] >= 3 for rule in ("twins", "crowded", "timing")), counts


def claims(board):
    """What each argument proves, whether or not the board knows better."""
    made = []
    board.prove = lambda bound, source: made.append((source.split(" at stage")[0], bound))
    for part in bound_parts(board):
        list(part.steps)
    return made


@pytest.mark.parametrize(
    ("objective", "arguments"),
    [
        ("makespan", ["priced working time"]),
        ("max_lateness", ["priced working time"]),
        ("total_tardiness", ["densest jobs first"]),
        ("total_flow_time", ["densest jobs first"]),
        ("late_jobs", ["overload before a due date"]),
        ("total_changeover", ["the cheapest way into each family"]),
    ],
)
def test_each_stage_bound_holds_and_says_more_than_each_job_alone(objective, arguments):
    useful = Counter()
    for data, optimum in optima(objective):
        board = plant_board(data, objective)
        alone = board.lower if objective == "makespan" else jobs_alone(board, objective)
        for argument, bound in claims(board):
            assert bound <= optimum, (argument, data)
            useful[argument] += bound > alone
    assert all(useful[argument] >= 2 for argument in arguments), useful


def test_families_spread_over_unequal_machines_pay_for_each(monkeypatch):
    stronger = 0
    for seed in range(40):
        data = random_plant(seed, ("processing", "changeover"), (5, [2]))
        data["family"] = [0, 0, 1, 1, seed % 2]
        data["changeover"] = [[[0, 4 + seed % 3], [5, 0]]]
        bound = max(bound for _, bound in claims(plant_board(data)))
        assert bound <= min(each["makespan"] for each in all_values(data)), data
        with monkeypatch.context() as without:
            without.setattr(stage_bounds, "spread_demand", lambda *_: 0)
            stronger += bound > max(bound for _, bound in claims(plant_board(data)))
    assert stronger >= 5


def jobs_alone(board, objective):
    plant = board.form.table
    late = board.leaves - plant.due
    return {
        "max_lateness": late.max(),
        "total_tardiness": plant.weight @ late.clip(0),
        "late_jobs": plant.weight @ (late > 0),
        "total_flow_time": plant.weight @ (board.leaves - board.form.instance.release),
        "total_changeover": 0,
    }[objective]


def flow_shops():
    rules = {"same_order": True}, {"max_wait": [0]}, {"blocking": [True]}
    for seed in range(18):
        drawn = random_plant(seed, ("changeover",), (4, [1, 1]))
        times = hfsrt.generate(4, [1, 1], processing=9, seed=seed).processing.tolist()
        data = {"machines": [1, 1], "processing": times, "due": drawn["due"], **rules[seed % 3]}
        data |= {field: drawn[field] for field in ("changeover", "family") if seed % 2}
        # On single machines each of the rules implies one order, which spares the oracle deadlocks.
        yield data, min(each["makespan"] for each in all_values(data | rules[0]))


def test_flow_shop_bounds_hold_and_the_special_searches_reach_the_optimum():
    tight = Counter()
    for data, optimum in flow_shops():
        for argument, bound in claims(plant_board(data)):
            assert bound <= optimum, (argument, data)
            tight[argument] += bound == optimum
        assert alone(plant_board(data), {"round trips", "best insertions"}, optimum) == optimum
    assert tight["two machines"] >= 3
    assert tight["assignment of followers"] >= 3


def test_the_order_tree_is_exact():
    counts = Counter()
    for seed in range(30):
        line = hfsrt.generate(6, [1] * (2 + seed % 4), processing=30, removal=0, seed=seed)
        optimum = min(map(in_order, permutations(line.processing.tolist())))
        board = plant_board({**vars(line), "same_order": True})
        tree = OrderTree(find_flow(board.form).times)
        assert ask(tree, optimum) == Outcome.FOUND
        assert board.offer(tree.found()) == optimum
        assert ask(tree, optimum - 1) == Outcome.REFUTED
        counts.update(tree.counters())
    assert_all_applied(counts, tree)


def in_order(rows):
    ends = [0] * (len(rows[0]) + 1)
    for row in rows:
        for k, time in enumerate(row, 1):
            ends[k] = max(ends[k], ends[k - 1]) + time
    return ends[-1]


def alone(board, names, optimum):
    """The value that the named parts reach by themselves."""
    for part in search_parts(board, 0, 1):
        work = 0
        while part.name in names and board.upper > optimum and work < 3 * 10**6:
            work += next(part.steps) + 1000
    return board.upper


@pytest.mark.parametrize("name", ["job orders", "beam", "critical path"])
def test_each_local_search_alone_improves_most_first_plans(name):
    improved = []
    for objective in ("makespan", "total_tardiness"):
        for data, optimum in optima(objective):
            board = plant_board(data, objective)
            if (first := board.upper) > optimum:
                assert alone(board, {name}, optimum) >= optimum
                improved.append(board.upper < first)
    assert sum(improved) > 0.6 * len(improved)


def test_balancing_reaches_the_optimum_on_unrelated_machines():
    for seed in range(10):
        data = random_plant(seed, ("processing",), (5, [2]))
        data = {field: data[field] for field in ("machines", "processing", "due")}
        optimum = min(each["makespan"] for each in all_values(data))
        if all(row != [0] for row in data["processing"]):
            assert alone(plant_board(data), {"balancing"}, optimum) == optimum
