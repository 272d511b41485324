"""The bounds from prices, and the exact searches that use them."""

import random
from collections import Counter
from functools import cache
from itertools import islice, permutations

import numpy as np
import pytest
from helpers import ask, assert_all_applied, plant_board
from plant_oracle import all_values, random_plant, solved_plants, solved_shops

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._plant.bounds.price_search import PriceSearch
from hfsrt._plant.bounds.time_grid import TimeGrid
from hfsrt._plant.exact.job_tree import JobTree
from hfsrt.forms.flow import find_flow
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.model.objectives import JOB_SUMS, worth
from hfsrt.model.timeline import Timeline
from hfsrt.planning.history import History
from hfsrt.search.plant import flow_bounds, one_machine
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.pricing import pricing_parts
from hfsrt.search.plant.stage_bounds import stage_bounds

MIX = "total_tardiness+4*late_jobs+total_flow_time"


def optima(objective):
    for data, values in solved_plants() + solved_shops():
        if values:
            yield data, min(worth(each, objective) for each in values)


def searched(board, optimum, shift, horizon=60):
    """Steps aim well above the optimum, so that a false bound would be found."""
    grid = TimeGrid(board.shop, board.needs, board.form.least.changeover, horizon, shift, False)
    search = PriceSearch(grid, board.leaves, optimum)
    search.run(2 * optimum + 10, 120, 10**9)
    return search


@pytest.mark.parametrize("objective", [*JOB_SUMS, MIX])
def test_the_bound_holds_on_every_grid_and_gains_under_every_rule(objective):
    gains = Counter()
    for number, (data, optimum) in enumerate(optima(objective)):
        board = plant_board(data, objective)
        bounds = [searched(board, optimum, shift, 20 + number % 50).bound for shift in (0, 1, 3)]
        assert max(bounds) <= optimum, data
        gains.update(board.form.table.rules if max(bounds) > board.lower else ())
    wanted = {"breaks", "processing", "route", "lots", "resources", "changeover"}
    assert objective == "late_jobs" or wanted <= gains.keys(), gains


def test_a_crew_has_prices_of_its_own():
    crew = {"units": 1, "stages": [0], "during": ["setup"]}
    data = {"machines": [4], "processing": [[1]] * 4, "setup": [[5]] * 4, "resources": [crew]}
    optimum = 6 + 11 + 16 + 21
    assert (
        0.9 * optimum < searched(plant_board(data, "total_flow_time"), optimum, 0).bound <= optimum
    )


def test_the_tree_is_exact_with_prices():
    counts = Counter()
    for data, optimum in optima("total_tardiness"):
        board = plant_board(data, "total_tardiness")
        board.tree.use_prices(searched(board, optimum, len(data) % 2).best_prices())
        assert ask(board.tree, optimum) == Outcome.FOUND, data
        assert ask(board.tree, optimum - 1) == Outcome.REFUTED, data
        counts.update(board.tree.counters())
    assert counts["prices"] > 20


def test_prices_see_the_past_of_a_running_plan():
    for seed in range(8):
        line = hfsrt.generate(7, [2, 1], seed=seed, fields=["due", "changeover", "breaks"])
        goal = {"objective": "total_flow_time", "time_limit": None}
        old = hfsrt.solve(line, time_limit=0)
        history = History(Timeline(line, old.schedule), line, 10 + 5 * seed)
        board = PlantBoard(PlantForm(line, Goal("total_flow_time"), history.past))
        optimum = hfsrt.replan(line, old.schedule, now=10 + 5 * seed, **goal).objective
        assert 0.8 * optimum < searched(board, optimum, 0, 400).bound <= optimum


def test_the_job_tree_is_exact():
    counts = Counter()
    objectives = "total_tardiness", "makespan+total_flow_time+total_changeover"
    others = ("changeover", "blocking"), ("learning", "breaks"), ("processing", "removal_after")
    for seed in range(24):
        data = random_plant(seed, ("same_order", *others[seed % 3]), (4, [1, 1 + (seed % 4 == 0)]))
        board = plant_board(data, objective := objectives[seed % 2])
        if JobTree.suits(board.shop):
            optimum = min(worth(each, objective) for each in all_values(data))
            tree = JobTree(board.shop)
            if seed % 5:
                tree.use_prices(searched(board, optimum, seed % 2).best_prices())
            assert ask(tree, optimum) == Outcome.FOUND, data
            assert board.offer(tree.found()) == optimum
            assert ask(tree, optimum - 1) == Outcome.REFUTED, data
            counts.update(tree.counters())
    assert_all_applied(counts, tree)


def one_machine_plant(seed, jobs=12):
    rng = random.Random(seed)
    times = [rng.randint(1, 3 if seed % 3 == 0 else 30) for _ in range(jobs)]
    due = [rng.randint(sum(times) // 5, 3 * sum(times) // 5) for _ in times]
    weight = [rng.randint(1, 1 if seed % 4 == 0 else 9) for _ in times]
    return {"machines": [1], "processing": [[t] for t in times], "due": due, "weight": weight}


def best_order(data, objective):
    """Over every set of jobs that could come first."""

    @cache
    def least(jobs):
        end = sum(data["processing"][j][0] for j in jobs)

        def last(j):
            late = max(0, end - data["due"][j])
            return data["weight"][j] * (late if objective == "total_tardiness" else late > 0)

        return min((least(jobs - {j}) + last(j) for j in jobs), default=0)

    return least(frozenset(range(len(data["due"]))))


@pytest.mark.parametrize("rounds", [60, 1], ids=["prices", "search"])
def test_paths_through_the_jobs_prove_the_optimum(monkeypatch, rounds):
    monkeypatch.setattr(one_machine, "_ROUNDS", rounds)
    monkeypatch.setattr(one_machine.Pricing, "steps", lambda _: ())
    for seed in range(24):
        data, objective = one_machine_plant(seed), JOB_SUMS[seed % 6 == 5]
        board, optimum = plant_board(data, objective), best_order(data, objective)
        for part in one_machine.one_machine_parts(board):
            list(part.steps)
        assert board.lower == optimum == board.upper, data


def test_the_mean_machine_says_more_than_any_one():
    stronger = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        times, tables = rng.integers(1, 20, (6, 3)), rng.integers(0, 40, (3, 6, 6))
        data = {"machines": [1] * 3, "processing": times, "changeover": tables, "same_order": True}

        def makespan(order, times=times, tables=tables):
            ends = np.zeros(4, int)
            for before, job in zip((None, *order), order, strict=False):
                for k in range(3):
                    free = ends[k + 1] + (0 if before is None else tables[k, before, job])
                    ends[k + 1] = max(free, ends[k]) + times[job, k]
            return ends[-1]

        board, single = plant_board(data), plant_board(data)
        list(flow_bounds.flow_bounds(board, find_flow(board.form)))
        list(stage_bounds(single))
        assert board.lower <= min(map(makespan, permutations(range(6))))
        stronger += board.lower > single.lower
    assert stronger >= 8


def test_the_bound_takes_as_much_work_in_seconds_as_in_minutes():
    line, works = hfsrt.generate(100, [2, 3, 2], processing=10**5, removal=0), []
    for factor in (1, 64):
        board = plant_board(
            {"machines": line.machines, "processing": factor * line.processing}, "total_flow_time"
        )
        works.append(sum(islice(pricing_parts(board)[0].steps, 150)))
    assert works[1] == pytest.approx(works[0], rel=0.3)
