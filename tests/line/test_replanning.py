import random

import numpy as np
import pytest
from helpers import BOOK_LINE
from oracle import line_optimum, solved_lines

import hfsrt


def test_replan_keeps_what_has_begun_and_is_optimal_for_the_rest():
    compared = 0
    for seed, (data, objective, _) in enumerate(solved_lines()):
        line = hfsrt.Instance(**data)
        running = hfsrt.solve(line, time_limit=0).schedule
        now = random.Random(seed).randint(0, int(running.start.max()) + 2)
        result = hfsrt.replan(line, running, now=now, objective=objective)
        new, works = result.schedule, running.machine >= 0
        assert (
            hfsrt.verify(line, new, objective=objective) == result.objective == result.lower_bound
        )
        assert result.objective <= hfsrt.verify(line, running, objective=objective)
        begun = works & (running.start - line.setup < now)
        assert (new.start[begun] == running.start[begun]).all()
        assert (new.machine[begun] == running.machine[begun]).all()
        assert ((new.start - line.setup)[works & ~begun] >= now).all()
        awaited = works & ~begun & np.logical_or.accumulate(begun[:, ::-1], axis=1)[:, ::-1]
        if not awaited.any():
            fixed = {(j, k): (new.start[j, k], new.machine[j, k]) for j, k in np.argwhere(begun)}
            assert result.objective == line_optimum(data, objective, fixed, now)
            compared += 1
    assert compared > 150


def test_added_and_dropped_jobs():
    old = hfsrt.Instance([1], [[10], [4], [3]], job_names=["running", "kept", "dropped"])
    running = hfsrt.Schedule([[0], [10], [14]], [[0], [0], [0]])
    new = hfsrt.Instance([1], [[2], [4]], job_names=["added", "kept"])
    result = hfsrt.replan(old, running, now=5, updated=new)
    assert (result.objective, result.schedule.start.min(), result.instance) == (16, 10, new)


def test_an_updated_book_may_have_more_decimals():
    old = hfsrt.Instance([1], [[10]], job_names=["a"])
    new = hfsrt.Instance([1], [[100], [25]], job_names=["a", "b"], scale=10)
    result = hfsrt.replan(old, hfsrt.Schedule([[1]], [[0]]), now=12, updated=new)
    assert result.schedule.start.tolist() == [[10], [120]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"processing": BOOK_LINE.processing + 1}, "processing there cannot change"),
        ({"release": [9] * 4}, "contradicts what has already begun"),
        ({"removal_needs_job": False}, "removal_needs_job is False"),
    ],
)
def test_the_past_cannot_be_changed(change, message):
    running = hfsrt.solve(BOOK_LINE).schedule
    with pytest.raises(hfsrt.InputError, match=message):
        hfsrt.replan(BOOK_LINE, running, now=3, updated=BOOK_LINE.replace(**change))


def test_initial_must_agree_with_the_past():
    running = hfsrt.solve(BOOK_LINE).schedule
    assert hfsrt.replan(BOOK_LINE, running, now=3, initial=running).schedule == running
    late = hfsrt.Schedule(running.start + 1, running.machine)
    with pytest.raises(hfsrt.InputError, match="initial: job"):
        hfsrt.replan(BOOK_LINE, running, now=3, initial=late)
