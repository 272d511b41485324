"""Which orders are late and why, and changes during the week."""

import csv
import json
import shutil

import openpyxl
import pytest
from helpers import ROOT

import hfsrt
from hfsrt.report.orders import Orders
from hfsrt.report.plan import Plan
from hfsrt.report.style import short_names


@pytest.fixture
def planned(run, folder):
    shutil.copytree(ROOT / "tests/plant-tables", folder / "plant")
    code, out, _ = run("solve plant --objective total_tardiness -o plan.csv -o plan.xlsx")
    assert code == 0
    return out


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({}, "waited 5 at Stage 1 M1, busy with a"),
        ({"changeover": [[[0, 9], [9, 0]]]}, "for a changeover"),
        ({"breaks": [[[[6, 30]]]]}, "for a break to end"),
        (
            {"release": [0, 20]},
            "could not be on time even alone: 25 at best; waited 20 for its release",
        ),
        ({"precedence": [[0, 1]]}, "for a, which it must follow"),
    ],
)
def test_why_an_order_is_late(fields, reason):
    line = hfsrt.Instance(
        [1], [[5], [5]], due=[5, 9], weight=[9, 1], job_names=["a", "b"], **fields
    )
    orders = Orders(Plan(hfsrt.solve(line, objective="total_tardiness")))
    assert (orders.late, orders.why(0)) == ([1], "")
    assert reason in orders.why(1)


def test_the_command_leaves_no_order_late_for_nothing(run, folder):
    (folder / "a.csv").write_text("job,p1,due\na,9,20\nb,5,6\nc,1,1\n")
    plan = json.loads(run("solve a.csv -m 1 --json")[1])
    assert (plan["objective"], plan["values"]["late_jobs"]) == (15, 0)
    (folder / "b.csv").write_text("job,p1,p2,due\na,9,1,10\nb,1,9,30\n")
    out = run("solve b.csv -m 1,1")[1]
    assert "1 of 2 orders late: a" in out
    assert "--objective total_tardiness" in out


def test_the_workbook_has_orders_notes_and_dispatch_lists(planned, folder):
    assert "WO-2027-0050 is 2 h late: could not be on time even alone" in planned
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert next(book["Orders"].iter_rows(min_row=2, values_only=True))[:2] == (
        "WO-2027-0050",
        "Utility",
    )
    assert "Read 12 jobs" in str(list(book["Summary"].values))
    oven = book[next(name for name in book.sheetnames if "Oven" in name)]
    assert oven.sheet_properties.pageSetUpPr.fitToPage
    assert "Lead-free" in str(list(oven.values))


def test_an_edited_clock_time_counts(planned, run, folder):
    assert run("verify plant plan.csv")[0] == 0
    rows = list(csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))
    rows[-1]["start_clock"] = "2027-01-04 06:30"
    with (folder / "plan.csv").open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    code, out, err = run("verify plant plan.csv")
    assert code != 0
    assert "start_clock" in out + err


def test_replanning_lists_what_moved_and_what_became_late(planned, run):
    command = "replan plant plan.csv --objective total_tardiness --json --work-limit 50000000"
    calm = json.loads(run(command, "--now", "2027-01-05 09:00")[1])
    assert (calm["moved"], calm["became_late"]) == ([], [])
    breakdown = "--breakdown", "Oven", "2027-01-06 06:00", "2027-01-08 06:00"
    broken = json.loads(run(command, "--now", "2027-01-05 09:00", *breakdown)[1])
    assert {"WO-2027-0049"} <= {*broken["became_late"]} <= {*broken["moved"]}


def test_short_names_keep_the_part_that_differs():
    assert short_names(["WO-2027-0041", "WO-2027-0142", "Pump"]) == ["0041", "0142", "Pump"]
