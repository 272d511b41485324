"""The second opinions on hfsrt's bounds must hold against brute force themselves."""

from itertools import count, islice

import numpy as np
import pytest
from oracle import line_optimum, random_line
from refute import refute


def tight_lines():
    """Lines whose optimum lies above every stage's load and every job's length."""
    for seed in count():
        data, _ = random_line(seed, plain=True, shape=(4, 3), most_machines=2)
        times, machines = np.array(data["processing"]), np.array(data["machines"])
        optimum = line_optimum(data)
        if optimum - 1 >= max(*times.sum(axis=0) / machines, *times.sum(axis=1)):
            yield times, machines, optimum


def test_prices_refute_only_the_impossible():
    refuted = 0
    for times, machines, optimum in islice(tight_lines(), 8):
        assert refute(times, machines, optimum) is None
        refuted += refute(times, machines, optimum - 1) is not None
    assert refuted >= 4


def test_idle_time_at_the_ends_refutes_only_the_impossible():
    pytest.importorskip("ortools")
    from refute_ends import refute_ends

    refuted = 0
    for times, machines, optimum in islice(tight_lines(), 8):
        widest = (optimum - 1) // 2
        for length in optimum // 3, widest:
            assert not refute_ends(times, machines, optimum, length, length)
        refuted += refute_ends(times, machines, optimum - 1, widest, widest)
    assert refuted >= 2
