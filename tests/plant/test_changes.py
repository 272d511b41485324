"""Replanning and what-if questions on plants."""

import numpy as np
import pytest
from plant_oracle import solved_plants, solved_shops

import hfsrt
from hfsrt.model.objectives import OBJECTIVES
from hfsrt.planning.whatif import WhatIf
from hfsrt.search.budget import Budget


def test_replanning_an_optimal_plan_changes_nothing():
    for number, (data, _) in enumerate(solved_plants()):
        line, objective = hfsrt.Instance(**data), OBJECTIVES[number % 6]
        plan = hfsrt.solve(line, objective=objective)
        again = hfsrt.replan(line, plan.schedule, now=number % 17, objective=objective)
        assert (again.objective, again.status) == (plan.objective, "optimal"), data
        assert again.schedule == plan.schedule


def test_replanning_keeps_what_has_begun_and_improves_the_rest():
    improved = 0
    for number, (data, values) in enumerate(solved_plants()):
        line, now = hfsrt.Instance(**data), 1 + number % 9
        old = hfsrt.solve(line, objective="total_changeover", time_limit=0)
        new = hfsrt.replan(line, old.schedule, now=now)
        assert hfsrt.verify(line, new.schedule) == new.objective == new.lower_bound
        assert min(each["makespan"] for each in values) <= new.objective <= old.values["makespan"]
        runs = old.schedule.machine >= 0
        begun = runs & (old.schedule.start < now)
        assert (new.schedule.start == old.schedule.start)[begun].all()
        assert (new.schedule.machine == old.schedule.machine)[begun].all()
        assert (new.schedule.start >= now)[runs & ~begun].all()
        improved += new.objective < old.values["makespan"]
    assert improved > 20


@pytest.mark.parametrize("kept", [slice(0, 2), slice(1, 2)], ids=["kept", "dropped"])
def test_a_machine_remembers_its_last_family_and_what_it_has_learnt(kept):
    rules = {"changeover": [[[0, 7], [7, 0]]], "learning": [[100, 50]]}
    old = hfsrt.Instance([1], [[10]], family=[0], job_names=["a"], **rules)
    jobs = {"processing": [[10], [10]], "family": [0, 1], "job_names": ["a", "b"]}
    new = hfsrt.Instance([1], **{field: rows[kept] for field, rows in jobs.items()}, **rules)
    result = hfsrt.replan(old, hfsrt.solve(old).schedule, now=4, updated=new)
    assert result.objective == 10 + 7 + 5


def test_a_breakdown_pauses_what_runs_and_moves_the_rest():
    line = hfsrt.Instance([2], [[10]] * 4)
    plan = hfsrt.solve(line).schedule
    result = hfsrt.replan(line, plan, now=5, updated=line.replace(breaks=[[[[5, 25]], []]]))
    assert (result.objective, result.status) == (30, "optimal")
    assert np.bincount(result.schedule.machine[:, 0]).tolist() == [1, 3]


def variants(line, objective="makespan"):
    study = WhatIf(line, objective, None, None)
    study.run(Budget(None), seed=0, threads=1)
    return study.variants


def test_whatif_takes_every_field():
    line = hfsrt.generate(4, [2, 1], fields=["all", "lots", "resources"])
    base, *others = variants(line, "total_tardiness")
    assert base.objective == hfsrt.solve(line, objective="total_tardiness").objective
    assert any(other.change.extra_shift for other in others)
    assert any(other.change.resource is not None for other in others)
    for other in others:
        if other.change.machines >= 0:
            assert other.objective <= base.objective
        elif other.objective is not None:
            assert other.objective >= base.objective


def test_an_extra_shift_brings_orders_on_time():
    days = [[[[0, 6, 24], [14, 24, 24]]]]
    line = hfsrt.Instance([1], [[8], [8]], due=[24, 24], breaks=days, unit="h")
    late = {v.change.extra_shift: v.late_orders for v in variants(line) if not v.change.machines}
    assert late == {False: 1, True: 0}


def test_a_dropped_job_is_paused_by_a_new_breakdown():
    old = hfsrt.Instance([1], [[10]], job_names=["gone"])
    new = hfsrt.Instance([1], [[3]], job_names=["new"], breaks=[[[[6, 11]]]])
    assert hfsrt.replan(old, hfsrt.solve(old).schedule, now=4, updated=new).objective == 18


def test_a_machine_can_be_added_while_a_dropped_job_with_times_by_machine_runs():
    rules = {"learning": [[100, 50]]}
    old = hfsrt.Instance([2], [[[10, 12]]], job_names=["gone"], **rules)
    new = hfsrt.Instance([3], [[[4, 20, 9]]], job_names=["new"], **rules)
    assert hfsrt.replan(old, hfsrt.solve(old).schedule, now=4, updated=new).objective == 12


def test_replanning_a_shop_keeps_what_has_begun():
    for number, (data, values) in enumerate(solved_shops()):
        if values:
            line, now = hfsrt.Instance(**data), 1 + number % 9
            old = hfsrt.solve(line, objective="total_flow_time")
            new = hfsrt.replan(line, old.schedule, now=now)
            assert hfsrt.verify(line, new.schedule) == new.objective <= old.values["makespan"]
            begun = (old.schedule.machine >= 0) & (old.schedule.start < now)
            assert (new.schedule.start == old.schedule.start)[begun].all(), data


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_just_in_time_starts_later_and_makes_nothing_worse(objective):
    later = 0
    for data, values in solved_plants()[::3] + solved_shops()[::2]:
        if values:
            line = hfsrt.Instance(**data)
            early = hfsrt.solve(line, objective=objective)
            late = hfsrt.just_in_time(early)
            assert hfsrt.verify(line, late.schedule, objective=objective) == early.objective
            assert late.values["total_tardiness"] == early.values["total_tardiness"]
            moved = (late.schedule.start - early.schedule.start)[early.schedule.machine >= 0]
            assert (moved >= 0).all()
            later += moved.any()
    assert later > 15
