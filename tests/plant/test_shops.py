"""Routes, lots, crews, deadlines and pins: alone, and in pairs with every other rule."""

import inspect
import pickle
import random
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from helpers import ask, plant_board
from plant_oracle import SHOP_RULES, all_values, solved_shops

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt.model import rules
from hfsrt.model.objectives import OBJECTIVES, worth
from hfsrt.search.plant.parts import search_parts

MIX = "makespan+2*total_tardiness+5*late_jobs+3*total_changeover"
EFFORT = {"work_limit": 10**7, "time_limit": None}


def optima(objective):
    for data, values in solved_shops():
        if values:
            yield data, min(worth(each, objective) for each in values)


@pytest.mark.parametrize("objective", [*OBJECTIVES, MIX])
def test_solve_proves_the_optimum_and_no_bound_passes_it(objective):
    for data, optimum in optima(objective):
        line = hfsrt.Instance(**data)
        result = hfsrt.solve(line, objective=objective, time_limit=None)
        assert (result.objective, result.lower_bound) == (optimum, optimum), data
        assert hfsrt.verify(line, result.schedule, objective=objective) == optimum
        assert hfsrt.lower_bound(line, objective=objective).value <= optimum, data


def test_no_schedule_is_claimed_exactly_where_there_is_none():
    impossible = [data for data, values in solved_shops() if not values]
    assert len(impossible) > 10
    for data in impossible:
        with pytest.raises(hfsrt.NoSchedule) as caught:
            hfsrt.solve(hfsrt.Instance(**data), time_limit=None)
        assert caught.value.proven and caught.value.jobs, data
        undated = {field: value for field, value in data.items() if field != "deadline"}
        assert (caught.value.result is not None) == bool(all_values(undated)), data


def test_a_search_that_gives_up_claims_no_proof():
    times = [[time] for time in hfsrt.generate(60, [1], processing=10**12).processing[:, 0]]
    half = sum(time for (time,) in times[::2])
    times.append([abs(2 * half - sum(time for (time,) in times))])
    line = hfsrt.Instance([2], times, deadline=[sum(time for (time,) in times) // 2] * 61)
    with pytest.raises(hfsrt.NoSchedule) as caught:
        hfsrt.solve(line, work_limit=0, time_limit=None)
    assert not caught.value.proven


def test_the_conflict_that_is_named_is_small():
    line = hfsrt.Instance([1], [[5]] * 6, deadline=[40, 7, 35, 8, None, 30], job_names=[*"abcdef"])
    with pytest.raises(hfsrt.NoSchedule) as caught:
        hfsrt.solve(line)
    assert (caught.value.jobs, caught.value.proven) == (("b", "d"), True)


def test_the_tree_alone_is_exact_and_delays_operations_for_crews():
    counts = Counter()
    for objective in ("makespan", "total_tardiness"):
        for data, optimum in optima(objective):
            board = plant_board(data, objective)
            assert ask(board.tree, optimum) == Outcome.FOUND, data
            assert board.offer(board.tree.found()) == optimum
            assert ask(board.tree, optimum - 1) == Outcome.REFUTED, data
            counts.update(board.tree.counters())
    assert counts["delays"] >= 3, counts


def job_shop(seed, jobs, steps, machines=None):
    """With `machines`, a flexible one."""
    rng = random.Random(seed)
    if machines is None:
        times = [[rng.randint(1, 20) for _ in range(steps)] for _ in range(jobs)]
        routes = [rng.sample(range(steps), steps) for _ in range(jobs)]
        return {"machines": [1] * steps, "processing": times, "route": routes}

    def cell():
        times = [
            rng.randint(1, 9),
            *(rng.choice([None, rng.randint(1, 9)]) for _ in range(machines - 1)),
        ]
        return rng.sample(times, machines)

    times = [[cell() for _ in range(steps)] for _ in range(jobs)]
    return {"machines": [machines], "processing": times, "route": [[0] * steps] * jobs}


def shortest_makespan(data):
    """Over every order of the operations, and every choice of their machines."""
    jobs, steps = np.shape(data["route"])
    best, cells = np.inf, list(product(range(jobs), range(steps)))
    options = [np.atleast_1d(data["processing"][j][s]).tolist() for j, s in cells]
    choices = [[(i, t) for i, t in enumerate(own) if t] for own in options]
    orders = set(permutations(j for j, _ in cells))
    for order, chosen in product(orders, product(*choices)):
        ready, free, step = Counter(), Counter(), Counter()
        for j in order:
            i, time = chosen[j * steps + step[j]]
            machine = data["route"][j][step[j]], i
            ready[j] = free[machine] = max(ready[j], free[machine]) + time
            step[j] += 1
        best = min(best, max(ready.values()))
    return best


def by_itself(board, name, target):
    part = next(part for part in search_parts(board, 0, 1) if part.name == name)
    for _, _ in zip(range(60), part.steps, strict=False):
        if board.closed or (name == "tabu search" and board.upper == target):
            break
    return board.lower, board.upper


def test_learning_and_tabu_search_each_reach_the_optimum_of_job_shops():
    learned = 0
    for seed in range(30):
        data = job_shop(seed, 4, 2) if seed % 2 else job_shop(seed, 3, 2, 2)
        optimum, board = shortest_makespan(data), plant_board(data)
        learned += not board.closed
        assert by_itself(board, "learning", optimum) == (optimum, optimum), data
        assert by_itself(plant_board(data), "tabu search", optimum)[1] == optimum, data
        assert by_itself(plant_board(data), "rising bound", optimum)[0] <= optimum, data
    assert learned >= 10


def planted_job_shop(seed, jobs, machines, end):
    """Cut from a schedule in which no machine is ever idle, so its makespan is the optimum."""
    rng, routes, times, ready = random.Random(seed), [], [], []
    cuts = [[0, *sorted(rng.sample(range(1, end), jobs)), end] for _ in range(machines)]
    for begin, k, finish in sorted(
        (a, k, b) for k, own in enumerate(cuts) for a, b in pairwise(own)
    ):
        waiting = [j for j, time in enumerate(ready) if time <= begin]
        if not waiting:
            waiting = [len(ready)]
            routes, times, ready = [*routes, []], [*times, []], [*ready, 0]
        job = rng.choice(waiting)
        routes[job].append(k)
        times[job].append(finish - begin)
        ready[job] = finish
    return hfsrt.Instance([1] * machines, times, route=routes)


def test_no_bound_passes_a_planted_schedule():
    for seed in range(8):
        result = hfsrt.solve(planted_job_shop(seed, 6 + 3 * seed, 5, 400), **EFFORT)
        assert result.lower_bound == 400 <= result.objective


def test_a_further_rule_never_lowers_an_optimum_and_lots_never_raise_one():
    differs = Counter()
    for seed in range(12):
        line = hfsrt.generate(4, [2, 1], seed=seed, fields=["due", "setup", *SHOP_RULES])
        goal = {"objective": OBJECTIVES[seed % 5], "time_limit": None}
        line = line.replace(lots=None, deadline=[None, None, 90, 120])
        try:
            own = hfsrt.solve(line, **goal).objective
        except hfsrt.NoSchedule:
            continue
        for rule in ("resources", "deadline", "pinned"):
            looser = hfsrt.solve(line.replace(**{rule: None}), **goal).objective
            assert looser <= own
            differs[rule] += looser < own
        in_lots = hfsrt.solve(line.replace(lots=[3] * 4), **goal).objective
        assert in_lots <= own
        differs["lots"] += in_lots < own
    assert all(differs[rule] for rule in ("resources", "pinned", "lots")), differs


def test_renumbering_jobs_and_stages_keeps_the_optimum():
    for seed in range(6):
        data = job_shop(seed, 7, 5)
        routes = [[4 - k for k in route] for route in data["route"][::-1]]
        twin = data | {"processing": data["processing"][::-1], "route": routes}
        own, other = (hfsrt.solve(hfsrt.Instance(**d), time_limit=None) for d in (data, twin))
        assert own.objective == other.objective


def test_every_field_is_a_rule_or_is_known_to_be_none():
    fields = inspect.signature(hfsrt.Instance).parameters.keys()
    kinds = [*rules.NO_RULES, *rules.IDEAL_RULES, *rules.PLANT_RULES]
    assert sorted(kinds) == sorted(fields)


def test_routes_in_one_order_and_lots_that_are_lags_go_to_the_ideal_engine():
    line = hfsrt.generate(30, [2, 3], removal=0, seed=1)
    backward = hfsrt.Instance([3, 2], line.processing, route=[[1, 0]] * 30)
    assert hfsrt.solve(backward).objective == hfsrt.solve(line).objective
    for other in backward, line.replace(lots=[4] * 30):
        result = hfsrt.solve(other)
        assert result.status == "optimal"
        assert not result.statistics.keys() & {"critical path", "beam"}


def test_the_rules_of_shops_survive_json_pickles_and_plans(run, folder):
    fields = ["due", "changeover", *SHOP_RULES]
    line = hfsrt.generate(8, [2, 2, 1], fields=fields)
    assert run(f"generate --jobs 8 --machines 2,2,1 --fields {','.join(fields)} -o a.json")[0] == 0
    assert hfsrt.read(folder / "a.json") == line == pickle.loads(pickle.dumps(line))
    result = hfsrt.solve(line, objective={"total_tardiness": 1, "total_changeover": 5}, **EFFORT)
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        hfsrt.write_plan(result, folder / name)
        assert hfsrt.read_plan(folder / name, line) == result.schedule
    for rule in SHOP_RULES:
        with pytest.raises(hfsrt.InputError, match=rule):
            hfsrt.two_phase(line)


@pytest.mark.parametrize(
    ("stages", "jobs", "objective"), [(2, 10_000, "total_flow_time"), (5, 4000, "total_tardiness")]
)
def test_some_search_suits_a_huge_plant(stages, jobs, objective):
    line = hfsrt.generate(jobs, [42] * stages).replace(due=[100] * jobs)
    result = hfsrt.solve(line, objective=objective, work_limit=5 * 10**8, time_limit=None)
    assert result.stop_reason == "work_limit"
    assert hfsrt.verify(line, result.schedule, objective=objective) == result.objective


def test_a_cell_that_is_zero_on_every_machine_is_skipped():
    line = hfsrt.Instance([1, 2], [[3, [0, 0]], [2, [9, None]]])
    result = hfsrt.solve(line)
    assert (result.objective, result.schedule.machine[0, 1]) == (11, -1)


def test_a_queue_against_a_precedence_is_a_cycle():
    line = hfsrt.Instance([1], [[10**9], [1]], precedence=[[0, 1]], changeover=[[[0, 5], [0, 0]]])
    result = hfsrt.solve(line, objective="total_changeover", work_limit=10**7, time_limit=None)
    assert (result.objective, result.status) == (5, "optimal")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"route": [[0, 2], [0, 1]]}, "route.*no stage 2"),
        ({"route": [[0, 1], [0]]}, "processing.*job 2"),
        ({"route": [[0, 1], [1, 0]], "same_order": True}, "same_order"),
        ({"lots": [1, 0]}, "lots.*job 2"),
        ({"lots": [1, 10**6]}, "lots.*job 2"),
        ({"resources": [{"units": 1, "stages": [5]}]}, "resources.*stages"),
        ({"resources": [{"units": 1, "stages": [0], "during": ["lunch"]}]}, "lunch"),
        ({"resources": [{"units": 1, "stages": [0], "colour": 1}]}, "colour"),
        ({"pinned": [[0, 0, 3, None]]}, "pinned"),
        ({"deadline": [4]}, "deadline"),
    ],
)
def test_bad_input_names_the_field(fields, words):
    with pytest.raises(hfsrt.InputError, match=words):
        hfsrt.Instance([1, 1], [[1, 2], [3, 4]], **fields)
