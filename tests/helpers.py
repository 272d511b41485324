"""Small things that many tests need."""

import io
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from oracle import solved_lines, solved_stages

import hfsrt
from hfsrt._core.search import Outcome
from hfsrt._stage.problem import Stage
from hfsrt.forms.goal import Goal
from hfsrt.forms.plant import PlantForm
from hfsrt.search.budget import Budget
from hfsrt.search.line.board import LineBoard
from hfsrt.search.plant.board import PlantBoard
from hfsrt.search.plant.first_plan import find_any_plan

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="no benchmark folder beside the project"
)

BOOK = "job,p1,rm1,p2,rm2\nÅsa 1,4,1,13,2\n007,16,1,2,1\nPump,2,2,5,1\nValve,7,0,9,3\n"
BOOK_LINE = hfsrt.Instance(
    [1, 2],
    [[4, 13], [16, 2], [2, 5], [7, 9]],
    removal=[[1, 2], [1, 1], [2, 1], [0, 3]],
    job_names=["Åsa 1", "007", "Pump", "Valve"],
)
BOOK_OPTIMUM = 36


def endless_line():
    """Its gap stays open for far longer than any test waits."""
    return hfsrt.generate(60, [3] * 12, processing=99, removal=0)


def endless_stage():
    times = hfsrt.generate(120, [1], processing=10**12).processing[:, 0]
    return {"machines": 17, "processing": times}


def stage_of(machines, time, head, tail, available=None):
    arrays = [None if a is None else np.array(a, np.int64) for a in (time, head, tail, available)]
    return Stage(machines, *arrays)


def stages(**kind):
    """Compiled stages, each with its optimum in normal form."""
    for case, optimum in solved_stages(**kind):
        stage = stage_of(*case)
        yield stage, stage.level(optimum)


def boards():
    """Lines, each with its optimum in reduced form."""
    for data, objective, optimum in solved_lines():
        board = LineBoard(hfsrt.Instance(**data), objective)
        yield board, (optimum - board.reduced.offset) // board.reduced.unit


def plant_board(data, objective="makespan"):
    board = PlantBoard(PlantForm(hfsrt.Instance(**data), Goal(objective)))
    find_any_plan(board, Budget(None))
    return board


def ask(search, target):
    """In short slices, so that pausing and resuming are tested too."""
    search.aim(target)
    while (outcome := search.run(3000)) == Outcome.RUNNING:
        pass
    return outcome


def assert_exact(search, problem, optimum):
    """The search meets the optimum and refutes one less; returns how often its rules applied."""
    assert ask(search, optimum) == Outcome.FOUND, "the optimum was not met"
    assert problem.retime(search.found())[0] == optimum, "the schedule misses the target"
    assert ask(search, optimum - 1) == Outcome.REFUTED, "an impossible target stands"
    return Counter(search.counters())


def assert_all_applied(counts, search):
    rare = [rule for rule in search.counters() if counts[rule] < 3]
    assert not rare, f"hardly exercised: {rare}"


def read_noting(source, **options):
    """An instance from text, bytes or a path, and its notes as one text."""
    if isinstance(source, str | bytes):
        source = io.BytesIO(source if isinstance(source, bytes) else source.encode())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hfsrt.InputWarning)
        line = hfsrt.read(source, **options)
    return line, "\n".join(line.notes)


def xlsx(path, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
