import numpy as np
import pytest
from helpers import endless_line
from oracle import solved_lines

import hfsrt
from hfsrt.search.line.board import LineBoard


@pytest.mark.parametrize("threads", [1, 2])
def test_solve_matches_brute_force(threads):
    for data, objective, optimum in solved_lines():
        line = hfsrt.Instance(**data)
        result = hfsrt.solve(line, objective=objective, threads=threads, time_limit=None)
        assert (result.objective, result.lower_bound, result.gap) == (optimum, optimum, 0)
        assert hfsrt.verify(line, result.schedule, objective=objective) == optimum
        skipped = line.setup + line.processing + line.removal == 0
        assert ((result.schedule.machine == -1) == skipped).all()


@pytest.mark.parametrize("time_limit", [0, None])
def test_two_phase_brackets_the_optimum(time_limit):
    for data, objective, optimum in solved_lines():
        line = hfsrt.Instance(**data)
        result = hfsrt.two_phase(line, objective=objective, time_limit=time_limit)
        assert result.lower_bound <= optimum <= result.objective
        assert hfsrt.verify(line, result.schedule, objective=objective) == result.objective
        assert result.objective == min(value for _, value in result.steps)
        assert 0 <= result.gap < float("inf")


def test_two_phase_solves_most_long_balanced_lines():
    lines = [hfsrt.generate(150, [2, 2], seed=seed) for seed in range(60)]
    results = [hfsrt.two_phase(line, time_limit=None, work_limit=10**7) for line in lines]
    assert sum(result.status == "optimal" for result in results) >= 52


def test_two_phase_is_the_published_method_and_nothing_more():
    names = set()
    for seed in range(60):
        line = hfsrt.generate(10, [3, 3], seed=seed)
        result = hfsrt.two_phase(line, time_limit=None)
        assert result.lower_bound == hfsrt.lower_bound(line, time_limit=None).value
        assert result.steps[0][0] == "forward, phase 1"
        for direction in ("forward", "reverse"):
            values = [value for name, value in result.steps if name.startswith(direction)]
            assert values == sorted(values, reverse=True)
            assert values or result.status == "optimal"
        assert result.stop_reason == ("proven" if result.status == "optimal" else "finished")
        names |= {name for name, _ in result.steps}
    assert {"forward, phase 2, due dates", "reverse, phase 1"} <= names


@pytest.mark.parametrize("solver", [hfsrt.solve, hfsrt.two_phase])
@pytest.mark.parametrize(
    ("machines", "processing", "optimum"),
    [
        ([2, 2], [], 0),
        ([1], [[7]], 7),
        ([2, 2], [[0, 0], [0, 0]], 0),
        ([10**6, 50], [[3, 4], [5, 1]], 7),
        ([1, 1], [[2**50, 1], [3, 2**50]], 2**50 + 4),
    ],
)
def test_edge_cases(solver, machines, processing, optimum):
    line = hfsrt.Instance(machines, processing)
    result = solver(line)
    assert result.objective == result.lower_bound == hfsrt.verify(line, result.schedule) == optimum
    assert result.schedule.start.shape == (len(processing), len(machines))


def test_a_line_of_one_stage_gets_the_kernels_schedule():
    times = hfsrt.generate(45, [1], processing=3000, seed=1).processing
    stage = hfsrt.solve_parallel(7, times[:, 0], time_limit=None)
    line = hfsrt.solve(
        hfsrt.Instance([7], times), time_limit=None, work_limit=2 * stage.work + 10**6
    )
    assert (line.objective, line.status) == (stage.objective, "optimal")


def test_a_finer_unit_changes_neither_the_plan_nor_the_work():
    line = hfsrt.generate(20, [4, 4], seed=4)
    finer = line.replace(processing=3600 * line.processing, removal=3600 * line.removal)
    one, other = (hfsrt.solve(x, work_limit=10**7, time_limit=None) for x in (line, finer))
    assert one.work == other.work > 0
    assert np.array_equal(3600 * one.schedule.start, other.schedule.start)
    assert 3600 * one.lower_bound == other.lower_bound


def test_one_thread_and_one_seed_repeat_exactly():
    first, again, other = (
        hfsrt.solve(endless_line(), work_limit=2 * 10**7, time_limit=None, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule
    assert first.stop_reason == "work_limit"


def test_result_names_the_argument_and_the_bottleneck():
    line = hfsrt.Instance([3, 1], [[1, 9], [2, 9], [3, 8]], stage_names=["Print", "Oven"])
    result = hfsrt.solve(line)
    assert (result.bottleneck, result.bound_source) == (1, "load and idle time at stage Oven")
    assert "makespan     27" in str(result)


def test_gap_of_lateness_does_not_depend_on_the_sign_of_the_bound():
    line = endless_line()
    results = [
        hfsrt.solve(line.replace(due=[due] * 60), objective="max_lateness", time_limit=0)
        for due in (0, 10**4)
    ]
    assert results[1].lower_bound < 0 < results[0].lower_bound
    assert results[0].gap == results[1].gap > 0


@pytest.mark.parametrize(
    ("jobs", "machines"), [(3000, [4, 3, 5]), (400, [30, 300]), (40, [2] * 30)]
)
def test_larger_lines_stay_valid(jobs, machines):
    line = hfsrt.generate(jobs, machines)
    line = line.replace(setup=line.removal[::-1], setup_needs_job=False, removal_needs_job=False)
    result = hfsrt.solve(line, work_limit=10**8, threads=2)
    assert hfsrt.verify(line, result.schedule) == result.objective


def test_a_result_has_the_value_that_is_on_the_board():
    """Otherwise a schedule that was reported could be replaced by a worse one."""
    rng, shortened = np.random.default_rng(0), 0
    for seed in range(100):
        board = LineBoard(hfsrt.generate(12, [3, 3, 3], seed=seed), "makespan")
        keys = rng.integers(0, 100, (3, 12))
        board.best = first = board.line.retime(keys)
        assert board.offer(keys) == board.upper == board.line.assign(board.best[1])[0]
        shortened += board.upper < first[0]
    assert shortened > 20
