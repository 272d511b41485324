import pickle

import numpy as np
import pytest

import hfsrt

GOOD = {"machines": [2, 2], "processing": [[4, 3], [6, 2]]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"processing": [[4, 3], [6, -2]]}, "processing, job 2, stage 2: -2 is negative"),
        ({"processing": np.array([[4, np.inf], [6, 2]])}, "job 1, stage 2: inf is not a finite"),
        ({"processing": [[4, 3], [6]]}, "processing, job 2: expected 2 values, got 1"),
        ({"processing": [4, 3]}, "processing, job 1: expected a list"),
        ({"processing": [[4, 3], [6, 2.5]]}, "2.5 is not a whole number"),
        ({"processing": [[4, 3], [6, "2"]]}, "'2' is not a number"),
        ({"processing": [[4, 3], [6, True]]}, "True is not a number"),
        ({"processing": [[4, 3], [6, 10**5000]]}, "over 30 digits is above the limit"),
        ({"processing": np.array([[4, 3], [6, 2**64 - 1]], np.uint64)}, "above the limit"),
        ({"processing": np.ma.masked_equal([[4, 3], [6, 2]], 6)}, "masked"),
        ({"processing": [[2**52] * 2] * 2}, "processing: .* could overflow"),
        ({"removal": [[1, 1]]}, "removal: expected one row for each of 2 jobs"),
        ({"transport": [[1, 1], [1, 1]]}, "transport, job 1: expected 1 values"),
        ({"release": [0, None], "job_names": ["a", "b"]}, "release, job 'b': None"),
        ({"machines": [2, 0]}, "machines, stage 2: 0"),
        ({"machines": []}, "machines: 0 stages"),
        ({"machines": 2}, "one count for each stage"),
        ({"available": [[0, 0], [0]]}, "available, stage 2: expected 2 values"),
        ({"job_names": ["a", "a"]}, "'a' is both entry 1 and entry 2"),
        ({"stage_names": "ab"}, "stage_names: expected a list"),
        ({"setup_needs_job": "no"}, "setup_needs_job: expected true or false"),
        ({"unit": "weeks"}, "unit: 'weeks'"),
    ],
)
def test_bad_input_names_the_field_the_place_and_the_value(arguments, message):
    with pytest.raises(hfsrt.InputError, match=message):
        hfsrt.Instance(**{**GOOD, **arguments})


@pytest.mark.parametrize("kind", [np.int8, np.uint32, np.float32, ">i8", object])
def test_any_array_of_whole_numbers_will_do(kind):
    times = np.asfortranarray(np.array(GOOD["processing"], kind))
    assert hfsrt.Instance(np.array([2, 2]), times) == hfsrt.Instance(**GOOD)


def test_an_instance_is_immutable_and_independent_of_the_callers_arrays():
    times = np.array(GOOD["processing"])
    line = hfsrt.Instance([2, 2], times)
    times[0, 0] = 99
    assert line.processing[0, 0] == 4
    with pytest.raises(AttributeError):
        line.machines = (1, 1)
    with pytest.raises(ValueError, match="read-only"):
        line.processing[0, 0] = 1
    assert line.replace(machines=[1, 3]).machines == (1, 3)


def test_instances_results_and_errors_pickle():
    line = hfsrt.Instance(**GOOD, due=[1, 2], available=[[0, 1], [2, 3]], unit="min")
    result = pickle.loads(pickle.dumps(hfsrt.solve(line)))
    assert result.instance == line
    assert hash(result.instance) == hash(line)
    assert hfsrt.verify(line, result.schedule) == result.objective
    assert not result.schedule.start.flags.writeable
    assert not result.instance.processing.flags.writeable
    assert pickle.loads(pickle.dumps(hfsrt.Interrupted(result))).result == result
    assert pickle.loads(pickle.dumps(hfsrt.ScheduleError(["a", "b"]))).problems == ("a", "b")
