"""Saved plans: they read back, and users' text stays text."""

import csv
import json
import os
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import BOOK_LINE
from oracle import random_line

import hfsrt

NAMES = ["=1+1", "<b>x</b>", "007", "7", '@a,"b"', "-2", "'=3", "</script>$x$", "a\x1bb"]
AWKWARD = hfsrt.generate(len(NAMES), [2, 1]).replace(job_names=NAMES, stage_names=["=A[1]", "<i>"])


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_plans_read_back_exactly(tmp_path, kind):
    units = [(1, None), (100, "min"), (1, "h:mm:ss"), (10**6, "h"), (1000, "h:mm:ss")]
    lines = [
        hfsrt.Instance(**random_line(i)[0], scale=s, unit=u) for i, (s, u) in enumerate(units * 3)
    ]
    for line in (*lines, AWKWARD, hfsrt.Instance([1], [])):
        result, path = hfsrt.solve(line), tmp_path / f"plan.{kind}"
        hfsrt.write_plan(result, path, start=line.unit and "2027-01-04 06:00")
        back, works = hfsrt.read_plan(path, line), result.schedule.machine >= 0
        assert (back.machine == result.schedule.machine).all()
        assert (back.start[works] == result.schedule.start[works]).all()


def test_names_stay_text(tmp_path):
    result = hfsrt.solve(AWKWARD)
    for kind in ("csv", "json", "xlsx", "svg", "html"):
        hfsrt.write_plan(result, tmp_path / f"plan.{kind}")
    with (tmp_path / "plan.csv").open(newline="") as file:
        assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row)
    operations = json.loads((tmp_path / "plan.json").read_text())["operations"]
    assert {operation["job"] for operation in operations} == set(NAMES)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert len(book.sheetnames) == 5 + 3
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert {"=1+1", "007"} <= {cell.value for cell in book["Operations"]["A"]}
    texts = {node.text for node in ElementTree.parse(tmp_path / "plan.svg").iter()}
    assert set(NAMES[:-1]) <= texts
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.count("</script>") == 1
    assert "<b>" not in result._repr_html_()
    assert "<svg" in result._repr_html_()


def test_a_plan_that_went_through_a_spreadsheet(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("Start;Machine;Stage;Job;Note;plan_version\n0,5;1,0;1,0;7;rush;1,0\n")
    line = hfsrt.Instance([1], [[20]], job_names=["007"], scale=10)
    assert hfsrt.verify(line, hfsrt.read_plan(path, line)) == 25


@pytest.mark.parametrize(
    ("rows", "kind", "message"),
    [
        ("", hfsrt.ScheduleError, "'pump' is missing from stage 1"),
        ("pump,1,1,0\npump,1,1,4", hfsrt.ScheduleError, "line 3: repeats"),
        ("pomp,1,1,0", hfsrt.ScheduleError, "did you mean 'pump'"),
        ("pump,1,1,soon", hfsrt.InputError, "line 2, column 'start'"),
        ("pump,1,1,0.5", hfsrt.InputError, "finer than"),
        ("pump,1,left,0", hfsrt.InputError, "line 2, column 'machine'"),
    ],
)
def test_faulty_plans(tmp_path, rows, kind, message):
    (tmp_path / "plan.csv").write_text(f"job,stage,machine,start\n{rows}")
    with pytest.raises(kind, match=message):
        hfsrt.read_plan(tmp_path / "plan.csv", hfsrt.Instance([1], [[2]], job_names=["pump"]))


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(hfsrt.InputError, match="No space"):
        hfsrt.write_plan(hfsrt.solve(BOOK_LINE), tmp_path / "plan.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
