import numpy as np
import pytest
from helpers import endless_stage, stage_of
from hypothesis import given
from hypothesis import strategies as st
from oracle import parallel_optimum, solved_stages

import hfsrt
from hfsrt.search.stage.parts import stage_board, stage_parts


def assert_valid(result, machines, time, head, tail, available=None):
    line = hfsrt.Instance(
        [machines], np.reshape(time, (-1, 1)), release=head, available=available and [available]
    )
    hfsrt.verify(line, result.schedule)
    assert result.objective == max(result.schedule.start + time + tail, default=0)
    assert ((result.schedule.machine == -1) == (np.array(time) == 0)).all()


def test_matches_brute_force():
    for (machines, time, head, tail, free), optimum in solved_stages():
        result = hfsrt.solve_parallel(machines, time, release=head, delivery=tail, available=free)
        assert (result.objective, result.lower_bound, result.status) == (
            optimum,
            optimum,
            "optimal",
        )
        assert_valid(result, machines, time, head, tail, free)


@given(
    st.lists(st.integers(0, 12), min_size=1, max_size=5),
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 20), st.integers(0, 30)), max_size=6),
    st.sampled_from([1, 60, 10**12]),
)
def test_lateness_with_zero_times_spare_machines_and_any_unit(free, jobs, unit):
    time, head, due = ([job[i] * unit for job in jobs] for i in range(3))
    free, tail = [t * unit for t in free], [-d for d in due]
    result = hfsrt.solve_parallel(len(free), time, release=head, due=due, available=free)
    assert result.objective == result.lower_bound
    assert result.objective == parallel_optimum(len(free), time, head, tail, free)
    assert_valid(result, len(free), time, head, tail, free)


@pytest.mark.parametrize("work_limit", [0, 10**4, 10**5])
def test_bound_holds_when_a_limit_strikes(work_limit):
    for (machines, time, head, tail, free), optimum in solved_stages():
        result = hfsrt.solve_parallel(
            machines, time, release=head, delivery=tail, available=free, work_limit=work_limit
        )
        assert result.lower_bound <= optimum <= result.objective
        assert (result.status == "optimal") == (result.stop_reason == "proven")


@pytest.mark.parametrize(
    ("jobs", "machines", "top", "spread"),
    [(200, 80, 300, 0), (90, 30, 500, 40), (300, 1, 99, 9000), (3000, 7, 99, 500), (70, 3, 9, 2)],
)
def test_larger_stages_stay_valid(jobs, machines, top, spread):
    time, head, tail = hfsrt.generate(jobs, [1] * 3, processing=[top, spread, spread]).processing.T
    result = hfsrt.solve_parallel(machines, time, release=head, delivery=tail, work_limit=10**8)
    assert_valid(result, machines, time, head, tail)
    assert result.gap < 0.05


def test_splicing_evens_out_the_end_of_a_long_stage():
    closed = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        time, head, tail = rng.integers(1, [[100], [300], [300]], (3, 3000))
        stage = stage_of(10, time, head, tail)
        board = stage_board(stage)
        jackson, formulas = board.upper, stage_parts(board, stage, 0, 1)[0]
        for _ in formulas.steps:
            pass
        assert board.lower <= board.upper < jackson
        closed += board.closed
    assert closed >= 7


def test_initial_is_verified_and_never_worsened():
    good = hfsrt.solve_parallel(**endless_stage(), work_limit=10**7)
    assert good.objective < hfsrt.solve_parallel(**endless_stage(), time_limit=0).objective
    again = hfsrt.solve_parallel(**endless_stage(), time_limit=0, initial=good.schedule)
    assert again.objective <= good.objective
    with pytest.raises(hfsrt.ScheduleError, match="overlap"):
        hfsrt.solve_parallel(2, [3, 3], initial=hfsrt.Schedule([0, 1], [0, 0]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"machines": 0}, "machines: 0"),
        ({"machines": [2]}, "machines: .* not a number"),
        ({"processing": [1, -2]}, "processing, job 2: -2 is negative"),
        ({"release": [0, float("nan")]}, "release, job 2: nan"),
        ({"delivery": [1]}, "delivery: expected 2 values, got 1"),
        ({"delivery": [1, 1], "due": [1, 1]}, "not both"),
        ({"available": [0, -1]}, "available, machine 2"),
        ({"processing": [2**53, 2**53]}, "overflow"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(hfsrt.InputError, match=message):
        hfsrt.solve_parallel(**{"machines": 2, "processing": [1, 2], **arguments})
