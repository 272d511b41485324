import pytest

import hfsrt


def test_every_broken_rule_is_named():
    line = hfsrt.Instance(
        [1, 1],
        [[9, 1], [2, 1], [2, 1]],
        release=[0, 0, 6],
        available=[[0], [10]],
        job_names=["long", "b", "c"],
    )
    with pytest.raises(hfsrt.ScheduleError) as caught:
        hfsrt.verify(line, hfsrt.Schedule([[0, 9], [1, 20], [5, 30]], [[0, 0], [0, 1], [0, 0]]))
    assert caught.value.problems == (
        "stage 1: job 'c' starts at 5, before it arrives at 6",
        "stage 1: jobs 'long' and 'b' overlap on machine 1 from 1 to 3",
        "stage 1: jobs 'long' and 'c' overlap on machine 1 from 5 to 7",
        "stage 2: job 'b' is on machine 2, but there are 1 to 1",
        "stage 2: job 'long' takes machine 1 at 9, before it is available at 10",
    )


@pytest.mark.parametrize(
    ("removal_needs_job", "setup_needs_job", "earliest", "makespan"),
    [(True, True, 28, 29), (True, False, 25, 26), (False, True, 8, 24), (False, False, 5, 24)],
)
def test_conventions(removal_needs_job, setup_needs_job, earliest, makespan):
    line = hfsrt.Instance(
        [1, 1],
        [[4, 1]],
        removal=[[20, 0]],
        setup=[[0, 3]],
        transport=[[1]],
        removal_needs_job=removal_needs_job,
        setup_needs_job=setup_needs_job,
    )
    assert hfsrt.verify(line, hfsrt.Schedule([[0, earliest]], [[0, 0]])) == makespan
    with pytest.raises(hfsrt.ScheduleError, match="before it arrives"):
        hfsrt.verify(line, hfsrt.Schedule([[0, earliest - 1]], [[0, 0]]))


def test_what_is_no_schedule_is_refused():
    line = hfsrt.Instance([1, 1], [[1, 1]])
    with pytest.raises(hfsrt.ScheduleError, match="shape"):
        hfsrt.verify(line, hfsrt.Schedule([0, 1], [0, 0]))
    with pytest.raises(hfsrt.InputError, match="expected a Schedule"):
        hfsrt.verify(line, [[0, 1]])
    with pytest.raises(hfsrt.InputError, match="not a whole number"):
        hfsrt.Schedule([[0, 0.5]], [[0, 0]])
    with pytest.raises(hfsrt.InputError, match="needs due dates"):
        hfsrt.verify(line, hfsrt.Schedule([[0, 1]], [[0, 0]]), objective="max_lateness")
