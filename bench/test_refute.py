"""The second opinions on hfsrt's bounds must hold against brute force themselves."""

import numpy as np
import pytest
from oracle import line_optimum
from refute import refute


def tight_lines(count):
    """Lines whose optimum lies above every stage's load and every job's length."""
    rng = np.random.default_rng(0)
    while count:
        times, machines = rng.integers(1, 7, (4, 3)), rng.integers(1, 3, 3)
        optimum = line_optimum({"machines": machines.tolist(), "processing": times.tolist()})
        if optimum - 1 >= max(*times.sum(axis=0) / machines, *times.sum(axis=1)):
            count -= 1
            yield times, machines, optimum


def test_prices_refute_only_the_impossible():
    refuted = 0
    for times, machines, optimum in tight_lines(8):
        assert refute(times, machines, optimum) is None
        refuted += refute(times, machines, optimum - 1) is not None
    assert refuted >= 4


def test_idle_time_at_the_ends_refutes_only_the_impossible():
    pytest.importorskip("ortools")
    from refute_ends import refute_ends

    refuted = 0
    for times, machines, optimum in tight_lines(8):
        for length in optimum // 3, (optimum - 1) // 2:
            assert not refute_ends(times, machines, optimum, length, length)
        refuted += refute_ends(times, machines, optimum - 1, length, length)
    assert refuted >= 2
