"""Benchmark layouts and JSON."""

import io

import pytest
from oracle import random_line

import hfsrt
from hfsrt.io.saved.jsonfile import instance_json


def read(text, **options):
    return hfsrt.read(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("text", "options", "machines", "processing"),
    [
        ("3 2\n2 1\n1 2 3\n4 5 6\n", {}, (2, 1), [[1, 4], [2, 5], [3, 6]]),
        ("3\r\n2\r\n2\t1\t\r\n1 4\r\n2 5\r\n3 6", {}, (2, 1), [[1, 4], [2, 5], [3, 6]]),
        ("2 2\n2 1\n1 2\n3 4\n", {}, (2, 1), [[1, 3], [2, 4]]),
        ("2\n2\n2 1\n1 2\n3 4\n", {}, (2, 1), [[1, 2], [3, 4]]),
        ("2\n2\n1 2\n3 4\n", {}, (1, 1), [[1, 2], [3, 4]]),
        ("2 2\n1 2\n3 4\n", {"format": "stage-rows"}, (1, 1), [[1, 3], [2, 4]]),
        ("2 3\n1 2 3\n4 5 6\n", {"format": "job-rows"}, (1, 1, 1), [[1, 2, 3], [4, 5, 6]]),
        ("p p_cmax 3 2\n5 6 7 0\n", {}, (2,), [[5], [6], [7]]),
        ("p p_cmax 3 2\n5 6 7 0\n", {"machines": [3]}, (3,), [[5], [6], [7]]),
    ],
)
def test_layouts(text, options, machines, processing):
    assert read(text, **options) == hfsrt.Instance(machines, processing)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n1 2\n3 4\n", "could be stages or jobs"),
        ("2 3\n1 2 3\n4 5 6\n", "could be r p q or three stages"),
        ("3 2\n2 1\n1 2 3\n4 5\n", "line 4: 2 numbers; expected 3"),
        ("3 2\n2 1\n1 2 3\n4 -5 6\n", "line 4, column 2: '-5'"),
        ("999999999999 999999999999\n1\n", "expected 999999999999"),
        ("p p_cmax 3 2\n5 6\n", "3 times, found 2"),
        ('{"machines": [1], "processing": [[1]], "removals": [[1]]}', "did you mean 'removal'"),
        ('{"machines": [1], "processing": [[1]], "processing": [[2]]}', "given twice"),
        ('{"machines": [1], "processing": [[NaN]]}', "not a finite number"),
        ('{"machines": [1], "processing": [[-1.5], [0.25]]}', "job 1, stage 1: -1.5"),
        ('{"machines": [1], "processing": [[1]], "version": 2}', "version 2"),
        ('{"machines": [1],\n"processing": [[1]],}', "line 2"),
        ('{"processing": [[1]]}', "'machines' is missing"),
        ('{"machines": 2, "processing": [1]}', "hfsrt parallel"),
        ('{"a":' * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(text, message):
    with pytest.raises(hfsrt.InputError, match=message):
        read(text)


def test_json_round_trip():
    for seed in range(40):
        line = hfsrt.Instance(**random_line(seed)[0], unit="min", scale=10)
        assert read(instance_json(line)) == line


def test_json_decimals_are_exact():
    line = read('{"machines": [1], "processing": [[0.1], [2]], "release": [0.25, 0.30]}')
    assert (line.processing.tolist(), line.release.tolist()) == ([[10], [200]], [25, 30])
    assert "2.35" in str(hfsrt.solve(line))
