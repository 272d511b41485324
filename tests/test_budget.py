"""The limits of a call, shared among its phases."""

import pytest

from hfsrt.search import budget


def test_only_the_start_of_a_phase_counts_towards_its_ending(monkeypatch):
    now = 0.0
    monkeypatch.setattr(budget, "perf_counter", lambda: now)
    whole = budget.Budget(1)
    now = 0.02
    first = whole.hold_back(0.5)
    first.reserve_for_ending()
    assert first.deadline == pytest.approx(0.51 - 0.05)
    first.charge(1000)

    now = 0.5
    second = whole.hold_back(0.2)
    second.reserve_for_ending()
    assert second.deadline == pytest.approx(0.9)
