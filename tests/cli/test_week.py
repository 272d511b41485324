"""The daily loop, as a planner goes through it."""

import csv
import datetime as dt
import json
import random
import shutil

import openpyxl
import pytest
from helpers import ROOT

MONDAY = dt.datetime(2027, 1, 4, 6)
EFFORT = "--work-limit 30000000 --time-limit none --threads 1"
HEADER = ["Order", "Product", "Quantity", "Due", "After"]
PRODUCTS = ["Meter", "Driver", "Router", "Gateway", "Sensor"]


def write(path, header, rows):
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def clock(minutes):
    return f"{MONDAY + dt.timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"


def new_order(rng, number, now):
    due = clock(now + 480 + 1440 * rng.randint(1, 5))
    return [f"WO-{number}", rng.choice(PRODUCTS), rng.randint(2, 12) * 10, due, ""]


class Shop:
    """The book on disk, and the last plan as JSON."""

    def __init__(self, run, folder, seed, tables):
        self.run, self.rng = run, random.Random(seed)
        shutil.copytree(ROOT / tables, folder / "plant")
        self.orders = [new_order(self.rng, number, 0) for number in range(24)]
        self.orders[9][4] = "WO-2"
        self.plan = self.command("solve plant --objective total_tardiness -o day0.xlsx")

    def command(self, line):
        write("plant/orders.csv", HEADER, self.orders)
        code, out, self.notes = self.run(f"{line} --json {EFFORT}")
        assert code == 0, self.notes
        return json.loads(out)

    def verify(self, name):
        code, out, err = self.run(f"verify plant {name} --json")
        assert code == 0, out + err
        return json.loads(out)["objective"]


@pytest.fixture
def shop(run, folder):
    return Shop(run, folder, 0, "tests/plant-tables")


def by_step(plan):
    return {(op["job"], op["step"]): op for op in plan["operations"]}


def place(op):
    return op["machine"], op["start"], op["end"]


def random_reports(rng, plan, then, now):
    """Some of the day's steps have ended late, and some of the running ones are behind."""
    for op in plan["operations"]:
        names = op["job"], op["step"], op["machine_name"], clock(op["start"])
        if then <= op["setup_start"] and op["removal_end"] < now - 30 and rng.random() < 0.2:
            yield *names, clock(op["removal_end"] + rng.randint(1, 30)), ""
        elif op["start"] < now < op["end"] and rng.random() < 0.5:
            yield *names, "", "10%"


@pytest.mark.parametrize("seed", range(4))
def test_five_days_of_random_news(run, folder, seed):
    shop = Shop(run, folder, seed, ("tests/plant-tables", "examples/board-line")[seed // 2])
    rng, kind, last = shop.rng, ("xlsx", "json")[seed % 2], "day0.xlsx"
    then, stops = 0, []
    for day in range(1, 6):
        old, now = shop.plan, 1440 * day + rng.randrange(0, 400, 10)
        reports = list(random_reports(rng, old, then, now))
        write("floor.csv", ["Order", "Step", "Machine", "Started", "Ended", "Done"], reports)
        shipped = {order["job"] for order in old["orders"] if order["finish"] < now - 60}
        shop.orders = [order for order in shop.orders if order[0] not in shipped]
        shop.orders += [new_order(rng, 100 * day + number, now) for number in range(5)]
        stops.append((now, now + rng.choice([120, 2000])))
        news = f"--now {clock(now)} --breakdown Bench1 {clock(now)} {clock(stops[-1][1])}"
        news += f" --progress floor.csv --frozen {rng.choice([0, 4])}h"
        shop.plan = new = shop.command(f"replan plant {last} {news} -o day{day}.{kind}")
        then, last = now, f"day{day}.{kind}"
        assert new["objective_name"] == "total_tardiness"
        assert shop.verify(last) == new["objective"]
        before, reported = by_step(old), {row[:2] for row in reports}
        for key, op in by_step(new).items():
            if key in before and before[key]["progress" if day > 1 else "job"] == "done":
                assert key in reported or place(op) == place(before[key]), "the past has changed"
            if op["progress"] == "open" and op["machine_name"] == "Bench 1":
                assert not any(begin <= op["start"] < end for begin, end in stops)


def test_without_news_the_plan_stays(shop):
    new = shop.command(f"replan plant day0.xlsx --now {clock(1500)}")
    old = by_step(shop.plan)
    moved = [op for key, op in by_step(new).items() if op["machine"] != old[key]["machine"]]
    assert len(moved) <= 0.05 * len(old)
    assert new["objective"] <= shop.plan["objective"]
    assert "taken to have gone as planned" in shop.notes


def test_the_frozen_time_keeps_machines_and_order(shop):
    shop.orders.append(["Rush", "Sensor", 100, clock(400), ""])
    free, frozen = (
        by_step(shop.command(f"replan plant day0.xlsx --now 60 --move-cost 0 --frozen {hours}h"))
        for hours in (0, 8)
    )
    soon = {key: op for key, op in by_step(shop.plan).items() if op["changeover_start"] < 540}
    assert all(place(frozen[key]) == place(op) for key, op in soon.items())
    assert free["Rush", 3]["end"] < frozen["Rush", 3]["end"]


def long_and_early(plan):
    """An operation, and a moment at which it is running."""
    op = max(
        (op for op in plan["operations"] if op["end"] < 300), key=lambda op: op["end"] - op["start"]
    )
    return op, int(op["start"]) + 10


def test_a_begun_step_goes_on_for_its_open_quantity_with_no_second_setup(shop):
    op, now = long_and_early(shop.plan)
    write("floor.csv", ["Order", "Stage", "Done"], [[op["job"], op["stage"], "50%"]])
    new = by_step(shop.command(f"replan plant day0.xlsx --now {now} --progress floor.csv"))
    own = new[op["job"], op["step"]]
    assert own["machine"] == op["machine"]
    assert own["end"] == pytest.approx(now + (op["end"] - op["start"]) / 2, abs=0.1)


def test_a_begun_order_may_grow_and_a_scrapped_one_is_made_again(shop):
    op, now = long_and_early(shop.plan)
    next(order for order in shop.orders if order[0] == op["job"])[2] *= 2
    grown = by_step(shop.command(f"replan plant day0.xlsx --now {now}"))[op["job"], op["step"]]
    assert grown["start"] == op["start"] and grown["end"] > op["end"]
    again = shop.command(f"replan plant day0.xlsx --now {now} --again {op['job']} -o again.json")
    assert by_step(again)[op["job"], 1]["setup_start"] >= now
    assert shop.verify("again.json") == again["objective"]


def test_an_odd_report_gets_a_note_and_holds_up_what_follows(shop):
    first = min(shop.plan["operations"], key=lambda op: op["end"])
    rows = [[first["job"], 1, clock(30), clock(20)]]
    write("floor.csv", ["Order", "Step", "Started", "Ended"], rows)
    shop.command("replan plant day0.xlsx --now 400 --progress floor.csv")
    assert "ended before it started" in shop.notes
    write("floor.csv", ["Order", "Step", "Ended"], [[first["job"], 1, clock(890)]])
    new = by_step(shop.command("replan plant day0.xlsx --now 900 --progress floor.csv"))
    assert by_step(shop.plan)[first["job"], 2]["start"] < 890 <= new[first["job"], 2]["setup_start"]


def test_dispatch_lists_that_are_filled_in_are_progress(shop):
    book = openpyxl.load_workbook("day0.xlsx")
    sheet = book["Placement SMT 2"]
    header = [cell.value for cell in sheet[1]]
    sheet.cell(2, header.index("Ended") + 1, MONDAY + dt.timedelta(minutes=470))
    book.save("day0.xlsx")
    new = by_step(shop.command("replan plant day0.xlsx --now 480"))
    assert new[sheet.cell(2, 2).value, 1]["end"] == 470


def test_finer_ticks_leave_the_past_as_it_was(shop):
    shop.orders.append(["Tiny", "Sensor", 0.37, clock(3000), ""])
    new, old = by_step(shop.command("replan plant day0.xlsx --now 900")), by_step(shop.plan)
    assert all(place(new[key]) == place(op) for key, op in old.items() if op["end"] < 900)


def test_a_promise_makes_no_other_order_later(shop):
    write("asked.csv", HEADER[:3], [["Q1", "Meter", 200], ["Q2", "Router", 60]])
    new = shop.command("promise plant day0.xlsx --now 200 --orders asked.csv -o promised.json")
    was, now = ({own["job"]: own for own in plan["orders"]} for plan in (shop.plan, new))
    assert all(now[job]["lateness"] <= max(0, own["lateness"]) for job, own in was.items())
    assert [own["job"] for own in new["promises"]] == ["Q1", "Q2"]
    for own in new["promises"]:
        assert 200 < own["earliest"] <= own["finish"] == now[own["job"]]["finish"]
    assert new["promises"][0]["finish"] < max(own["finish"] for own in was.values())


def test_more_capacity_never_looks_worse_nor_less_better(shop):
    stop = f"--breakdown Oven {clock(200)} {clock(3000)}"
    base, *others = shop.command(f"whatif plant --plan day0.xlsx --now 200 {stop}")["variants"]
    assert any(other["saturday"] for other in others)
    for other in (other for other in others if other["objective"] is not None):
        sign = -1 if other["change"] < 0 else 1
        assert sign * other["objective"] <= sign * base["objective"]
    assert min(other["objective"] or 0 for other in others) < base["objective"]


def test_just_in_time_keeps_the_past_and_the_objective(shop):
    early, late = (
        shop.command(f"replan plant day0.xlsx --now 300 -o late.json {flag}")
        for flag in ("", "--just-in-time")
    )
    assert shop.verify("late.json") == late["objective"] == early["objective"]
    was, now = by_step(early), by_step(late)
    assert all(now[key]["start"] == op["start"] for key, op in was.items() if op["start"] < 300)
    assert sum(now[key]["start"] > op["start"] for key, op in was.items()) > len(was) / 3


def test_a_csv_plan_says_what_it_leaves_out(shop):
    shop.command("replan plant day0.xlsx --now 900 -o day1.csv")
    assert "a CSV plan leaves out" in shop.notes


def test_missed_deadlines_save_the_nearest_plan_and_exit_2(run, folder):
    (folder / "firm.csv").write_text("Order,Mix,Must finish by\na,5,6\nb,5,7\nc,1,\n")
    code, out, err = run("solve firm.csv -m 1 -o near.json")
    plan = json.loads((folder / "near.json").read_text())
    assert (code, plan["status"], plan["missed_deadlines"]) == (2, "deadlines_missed", ["b"])
    assert "NOT A VALID PLAN" in out and "3" in err


def test_a_short_breakdown_moves_few_operations(shop):
    news = f"--now {clock(180)} --breakdown Bench1 {clock(180)} {clock(300)}"
    new, old = by_step(shop.command(f"replan plant day0.xlsx {news}")), by_step(shop.plan)
    still_open = [key for key, op in new.items() if op["progress"] == "open"]
    moved = [key for key in still_open if new[key]["machine"] != old[key]["machine"]]
    assert len(moved) <= 0.15 * len(still_open)
