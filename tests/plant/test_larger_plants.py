"""Checks that need no oracle, on plants too large for one."""

import pickle
import random

import numpy as np
import pytest
from helpers import BOOK_LINE, plant_board

import hfsrt
from hfsrt.model.objectives import OBJECTIVES
from hfsrt.study.fields import FIELDS

EFFORT = {"work_limit": 10**7, "time_limit": None}


def mixed(seed, jobs, share=0.4):
    rng = random.Random(seed)
    fields = ["due", *(field for field in FIELDS if rng.random() < share)]
    machines = [rng.randint(1, 3) for _ in range(rng.randint(1, 4))]
    return hfsrt.generate(jobs, machines, seed=seed, fields=fields), OBJECTIVES[seed % 6]


def around_a_schedule(seed, jobs):
    """No machine ever idles in the known schedule, and each job is due as it leaves."""
    rng, free, last = random.Random(seed), [0, 0, 0], [None] * 3
    table = [[(a != b) * rng.randint(1, 4) for b in range(4)] for a in range(4)]
    family, times, starts, machines = sorted(rng.randrange(4) for _ in range(jobs)), [], [], []
    for own in family:
        i, time = free.index(min(free)), rng.randint(1, 20)
        starts.append([free[i] + (0 if last[i] is None else table[last[i]][own])])
        times.append([[time + rng.randint(0, 5) * (other != i) for other in range(3)]])
        machines.append([i])
        free[i], last[i] = starts[-1][0] + time, own
    due = [start[0] + min(time[0]) for start, time in zip(starts, times, strict=True)]
    line = hfsrt.Instance([3], times, family=family, changeover=[table], due=due)
    return line, hfsrt.Schedule(starts, machines)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_passes_a_schedule_that_the_plant_was_built_around(objective):
    for seed, jobs in enumerate((20, 40, 100)):
        line, known = around_a_schedule(seed, jobs)
        value = hfsrt.verify(line, known, objective=objective)
        bound = hfsrt.lower_bound(line, objective=objective, **EFFORT).value
        assert max(bound, hfsrt.solve(line, objective=objective, **EFFORT).lower_bound) <= value
        assert objective != "makespan" or bound > 0.8 * value


@pytest.mark.parametrize("seed", range(36))
def test_no_bound_passes_the_plan_of_a_renumbered_or_stricter_plant(seed):
    line, objective = mixed(seed, (20, 40, 100)[seed % 7 % 3])
    result = hfsrt.solve(line, objective=objective, threads=1 + seed % 2, **EFFORT)
    assert hfsrt.verify(line, result.schedule, objective=objective) == result.objective
    for other in renumbered(line), relaxed(line):
        assert hfsrt.solve(other, objective=objective, **EFFORT).lower_bound <= result.objective


def renumbered(line):
    """With the jobs, and the machines of each stage, in reverse."""
    by_job = ("removal", "setup", "transport", "release", "due", "family", "weight")
    by_machine = ("available", "speed", "last_family", "breaks")
    given = {field: value for field, value in vars(line).items() if value is not None}
    changes = {field: given[field][::-1] for field in by_job if field in given}
    changes |= {f: [row[::-1] for row in given[f]] for f in by_machine if f in given}
    changes["processing"] = [
        [cell[::-1] if isinstance(cell, tuple) else cell for cell in row]
        for row in line.processing.tolist()[::-1]
    ]
    if line.precedence:
        changes["precedence"] = line.num_jobs - 1 - np.array(line.precedence)
    return line.replace(**changes)


def relaxed(line):
    return line.replace(max_wait=None, blocking=None, same_order=False, precedence=None)


def test_renumbering_keeps_a_proven_optimum_and_relaxing_never_raises_it():
    for seed in range(24):
        line, objective = mixed(seed, 4)
        own, twin, loose = (
            hfsrt.solve(each, objective=objective, time_limit=None).objective
            for each in (line, renumbered(line), relaxed(line))
        )
        assert loose <= own == twin


def test_the_same_work_gives_the_same_plan():
    line, objective = mixed(2, 40, 0.7)
    first, again = (hfsrt.solve(line, objective=objective, **EFFORT) for _ in range(2))
    assert first.schedule == again.schedule


def test_an_ideal_line_in_disguise_goes_to_the_ideal_engine():
    line = hfsrt.generate(30, [4, 4], seed=3)
    plain = hfsrt.solve(line)
    zeros = [np.zeros((30, 30), int)] * 2
    assert hfsrt.solve(line.replace(changeover=zeros, speed=[[1] * 4] * 2)).work == plain.work
    shifts = hfsrt.solve(line.replace(breaks=[[[[50, 60, 60]]] * 4] * 2))
    assert shifts.status == "optimal"
    assert shifts.objective == plain.objective + 10 * ((plain.objective - 1) // 50)
    assert "beam" not in shifts.statistics


def test_every_field_survives_json_pickles_and_batches(run, folder):
    line = hfsrt.generate(8, [2, 2, 1], fields="all")
    assert run("generate --jobs 8 --machines 2,2,1 --fields all -o all.json")[0] == 0
    assert hfsrt.read(folder / "all.json") == line == pickle.loads(pickle.dumps(line))
    assert line != line.replace(same_order=False)
    [(_, result)] = hfsrt.solve_many([line], objective="late_jobs", **EFFORT)
    assert pickle.loads(pickle.dumps(result)).values == result.values
    for name in ("plan.json", "plan.csv", "plan.xlsx"):
        hfsrt.write_plan(result, folder / name)
        assert hfsrt.read_plan(folder / name, line) == result.schedule


def test_what_cannot_express_a_rule_refuses_it_by_name(run):
    with pytest.raises(hfsrt.InputError, match="blocking"):
        hfsrt.two_phase(BOOK_LINE.replace(blocking=[True]))
    run("generate --jobs 5 --machines 2,2 --fields changeover -o line.json")
    code, _, err = run("export line.json -o line.lp")
    assert (code, "changeover" in err) == (2, True)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"processing": [[1, [None, None]]] * 4}, "processing.*Åsa 1"),
        ({"processing": [[1, [1, 2, 3]]] * 4}, "processing.*Åsa 1"),
        ({"speed": [[0], None]}, "speed"),
        ({"learning": [[100, -5], None]}, "learning"),
        ({"family": [0, 1, 2, 3], "changeover": [[[0]], None]}, "changeover|family"),
        ({"breaks": [[[[5, 3]]], None]}, "breaks"),
        ({"breaks": [[[[0, 5, 5]]], None]}, "breaks"),
        ({"breaks": [[[[9, 10, 10]]], None], "unbroken": [True, False]}, "007"),
        ({"precedence": [[0, 2], [2, 0]]}, "precedence.*(Pump|Åsa 1)"),
        ({"precedence": [[0, 4]]}, "precedence"),
        ({"weight": [1, 0, 1, 1]}, "weight.*007"),
        ({"max_wait": [-1]}, "max_wait"),
        ({"blocking": [True, True]}, "blocking"),
        (
            {"max_wait": [0], "breaks": [[[[20, 60, 60]]], [[[0, 30, 60], [50, 60, 60]]] * 2]},
            "job '",
        ),
    ],
)
def test_bad_input_names_the_field_or_the_job(fields, words):
    with pytest.raises(hfsrt.InputError, match=words):
        hfsrt.solve(BOOK_LINE.replace(**fields), time_limit=0)


def test_a_break_in_every_other_tick_and_thousands_of_families():
    line = hfsrt.generate(2000, [2], processing=10**9, removal=0)
    table = np.random.default_rng(0).integers(0, 1000, (2000, 2000))
    line = line.replace(breaks=[[[[1, 2, 2]], [[0, 1, 2]]]], changeover=[table])
    result = hfsrt.solve(line, work_limit=3 * 10**8, time_limit=None)
    assert hfsrt.verify(line, result.schedule) == result.objective
    assert result.gap < 0.01


def test_queues_that_lock_each_other_up_are_dropped():
    board = plant_board({"machines": [1, 1], "processing": [[1, 1]] * 2, "blocking": [True]})
    best = board.best
    board.suggest(board.form.plan(np.array([[0, 1], [1, 0]]), np.zeros((2, 2), np.int64)))
    assert board.best is best


def test_solve_sees_that_one_of_unequal_machines_must_take_a_job_more():
    """Of 100 jobs on 30 machines, some machine takes four, which the load alone does not show."""
    times = np.random.default_rng(0).integers(100, 121, (100, 1, 30)).tolist()
    result = hfsrt.solve(hfsrt.Instance([30], times), work_limit=10**8, time_limit=None)
    assert result.lower_bound >= 4 * 100
