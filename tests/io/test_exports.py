"""One known shop, saved as related tables in many shapes. Each gives that shop, or is refused."""

import csv
import datetime as dt
import json
import random

import openpyxl
import pytest
from helpers import read_noting, xlsx

import hfsrt
from hfsrt.model.instance import operations_of

START = dt.datetime(2027, 3, 1, 6)
WORDS = {
    "order": ["Order", "WO No", "Prod. Order No.", "job_id", "MO", "Auftrag", "Shop order", "Ref"],
    "item": ["Item", "Part No", "Material", "product_code", "Artikel", "SKU", "Makes"],
    "quantity": ["Qty", "Quantity", "order_qty", "Menge", "Qty to make", "Pieces"],
    "due": ["Due", "Due date", "Need by", "required_date", "Liefertermin", "Ship by"],
    "routing": ["Routing", "Routing No.", "route_id", "Arbeitsplan", "Process plan"],
    "step": ["Op", "Seq", "Operation No.", "op_seq", "Step", "Vorgang", "Oper"],
    "centre": [
        "Work center",
        "WC",
        "Resource",
        "work_centre_id",
        "Arbeitsplatz",
        "Station",
        "Cost ctr",
    ],
    "setup": ["Setup (min)", "Set-up min", "setup_minutes", "Rüstzeit (min)", "Setup time [min]"],
    "run": ["Run (min/pc)", "Run min per piece", "cycle_time_min_per_unit", "Stückzeit (min/Stk)"],
    "count": ["Machines", "No. of machines", "machine_count", "Anzahl Maschinen", "Units"],
}
TITLES = {
    "orders": ["Orders", "Backlog", "MO_HEADER", "Aufträge", "Sheet1", "Demand"],
    "items": ["Items", "Parts", "MARA", "Master"],
    "steps": ["Routing", "Operations", "RT_LINES", "Arbeitsgänge", "Sheet2", "Process"],
    "centres": ["Work centers", "Resources", "WC_MASTER", "Shop", "Sheet3"],
}


def known_shop(rng):
    """Its orders, each item's steps, and each centre's machines."""
    centres = {
        f"{name}-{rng.randint(10, 99)}": rng.randint(1, 3) for name in ("SAW", "CNC", "WLD", "PNT")
    }
    items = {
        f"P{rng.randint(1000, 9999)}{letter}": [
            (centre, rng.randint(5, 40), rng.randint(1, 9))
            for centre in rng.sample(list(centres), rng.randint(2, 4))
        ]
        for letter in "ABCD"
    }
    made = [*items, *rng.choices(list(items), k=4)]
    orders = {
        f"W{5000 + 7 * j}": (
            item,
            5 * rng.randint(1, 30),
            START + dt.timedelta(hours=rng.randint(9, 99)),
        )
        for j, item in enumerate(made)
    }
    return orders, items, centres


def as_tables(rng, orders, items, centres):
    """Rows as dicts. Orders reach their steps directly, by item, or by item and routing."""
    way = rng.choice(["joined", "order", "item", "routing"])

    def steps(item):
        return [
            {"step": 10 * number, "centre": centre, "setup": setup, "run": run}
            for number, (centre, setup, run) in enumerate(items[item], 1)
        ]

    heads = [
        {"order": name, "item": item, "quantity": count, "due": due}
        for name, (item, count, due) in orders.items()
    ]
    tables = {"orders": heads, "centres": [{"centre": c, "count": n} for c, n in centres.items()]}
    if way == "joined":
        tables["orders"] = [head | step for head in heads for step in steps(head["item"])]
    elif way == "order":
        tables["steps"] = [{"order": h["order"]} | step for h in heads for step in steps(h["item"])]
    elif way == "item":
        tables["steps"] = [{"item": item} | step for item in items for step in steps(item)]
    else:
        codes = {item: f"R-{300 + 11 * i}" for i, item in enumerate(items)}
        tables["items"] = [{"item": item, "routing": code} for item, code in codes.items()]
        tables["steps"] = [
            {"routing": codes[item]} | step for item in items for step in steps(item)
        ]
    return tables


def disguised(rng, tables):
    """Renamed and shuffled, with columns and sheets that do not matter."""
    decoys = {
        "Unit price": lambda: rng.randint(100, 9999) / 100,
        "Created by": lambda: rng.choice(["ab", "cd"]),
        "Plant": lambda: 1000,
    }
    sheets = {}
    for kind, rows in tables.items():
        keys, more = (
            rng.sample(list(rows[0]), len(rows[0])),
            rng.sample(list(decoys), rng.randint(0, 2)),
        )
        body = [[row[key] for key in keys] + [decoys[title]() for title in more] for row in rows]
        rng.shuffle(body)
        sheets[rng.choice(TITLES[kind])] = [[rng.choice(WORDS[key]) for key in keys] + more, *body]
    if rng.random() < 0.6:
        sheets["Stock"] = [
            ["Component", "On hand", "Bin"],
            *([f"C{i}", 17 * i, f"B{i}"] for i in range(1, 9)),
        ]
    if rng.random() < 0.6:
        sheets["Customers"] = [
            ["Name", "Credit limit", "Days to pay"],
            ["North", 5000, 30],
            ["South", 900, 14],
        ]
    return dict(rng.sample(list(sheets.items()), len(sheets)))


def saved(rng, folder, sheets):
    folder.mkdir()
    if rng.random() < 0.5:
        return xlsx(folder / "export.xlsx", **sheets)
    for title, rows in sheets.items():
        with open(folder / f"{title}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=rng.choice(",;\t")).writerows(rows)
    return folder


def as_read(line):
    """Each order's steps, in minutes, and the machines of the stages that they use."""
    table = operations_of(line)
    routes = {
        name: [
            (
                line.stage_names[table.stage[j, s]],
                line.setup[j, s] / line.scale,
                line.processing[j, s] / line.scale,
            )
            for s in range(table.width)
            if table.visits[j, s]
        ]
        for j, name in enumerate(line.job_names)
    }
    used = {step[0] for route in routes.values() for step in route}
    return routes, {stage: line.machines[line.stage_names.index(stage)] for stage in used}


def as_known(orders, items, centres):
    routes = {
        name: [(c, setup, count * run) for c, setup, run in items[item]]
        for name, (item, count, _) in orders.items()
    }
    return routes, {step[0]: centres[step[0]] for route in routes.values() for step in route}


def test_every_shape_gives_the_known_shop_or_is_refused(tmp_path):
    right, seeds = 0, range(120)
    for seed in seeds:
        rng = random.Random(seed)
        shop = known_shop(rng)
        sheets = disguised(rng, as_tables(rng, *shop))
        try:
            line, notes = read_noting(saved(rng, tmp_path / str(seed), sheets), start=START)
        except hfsrt.InputError:
            continue
        assert as_read(line) == as_known(*shop), (
            seed,
            [(t, rows[0]) for t, rows in sheets.items()],
        )
        if line.due is None:
            assert "=due" in notes
        else:
            dates = [START + dt.timedelta(minutes=int(due) / line.scale) for due in line.due]
            assert dates == [shop[0][name][2] for name in line.job_names]
        right += 1
    assert right >= 0.95 * len(seeds)


def export(seed=3):
    rng = random.Random(seed)
    orders, items, centres = shop = known_shop(rng)
    sheets = {
        "Backlog": [["Order", "Item", "Qty"], *([name, *own[:2]] for name, own in orders.items())],
        "Lines": [["Item", "Op", "WC", "Setup (min)", "Run (min/pc)"]]
        + [[item, 10 * n, *step] for item, own in items.items() for n, step in enumerate(own, 1)],
        "Shop": [["WC", "Machines"], *map(list, centres.items())],
    }
    return shop, sheets


def test_inspect_shows_roles_and_links_and_writes_what_will_be_planned(run, folder):
    shop, sheets = export()
    xlsx("export.xlsx", **sheets, Notes=[["Remark", "By"], ["Call back", "ab"]])
    code, out, _ = run("inspect export.xlsx -o plant.xlsx")
    assert code == 0 and all(word in out for word in ("routing", "unused", "Item"))
    assert as_read(read_noting(folder / "plant.xlsx")[0]) == as_known(*shop)


def test_what_is_missing_is_marked_for_the_planner_to_fill_in(run, folder):
    (folder / "bare.csv").write_text("Order,Step,Work centre\nA,1,Saw\nA,2,Mill\nB,1,Mill\n")
    assert run("inspect bare.csv -o plant.xlsx")[0] == 2
    assert run("solve plant.xlsx")[0] == 2
    book = openpyxl.load_workbook("plant.xlsx")
    blanks = [cell for sheet in book for row in sheet.rows for cell in row if cell.value == "?"]
    for cell in blanks:
        cell.value = 1
    book.save("plant.xlsx")
    assert blanks and json.loads(run("solve plant.xlsx --json")[1])["objective"] == 2


def test_kept_options_settle_next_weeks_export(run, folder):
    for week in (1, 2):
        shop, sheets = export(week)
        xlsx(f"week{week}.xlsx", **sheets, **{"Line#2": sheets["Lines"]})
    assert run("solve week1.xlsx")[0] == 2
    assert run("inspect week1.xlsx --table Line#2=unused --save-options erp.txt")[0] == 0
    orders = json.loads(run("solve week2.xlsx --options erp.txt --json -t 0")[1])["orders"]
    assert {order["job"] for order in orders} == shop[0].keys()


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("Order,Qty,Run (min per 100)\na,250,8", 20),
        ("Order,Qty,Run (h/1000)\na,500,2", 60),
        ("Order,Qty,Batch size,Run (min)\na,260,250,40", 80),
        ("Order,Qty,Mix (pcs/h)\na,90,60", 90),
        ("Order,Qty,Quantity completed,Run (min/pc)\na,50,20,2", 60),
        ("Order,Run unit,Run,Setup unit,Setup\na,h,1,min,5", 65),
        ("Order,Step,Machine,Run (min)\n\uff11\uff12,1.0E+01,A,2\n12,2.0E+01,A,3", 5),
        ("Order,Release No,Run (min)\na,400,5", 5),
        ("Order,Status,Run (min)\na,Released,5\nb,Cancelled,7\nc,Done,9", 5),
        ("Order,Qty,Run (min/pc)\na,3,0.3333333333333333", 1),
    ],
)
def test_the_arithmetic_of_a_time(text, minutes):
    line, _ = read_noting(text, machines=[1])
    in_minutes = {"h": 60, "min": 1}[line.unit] / line.scale
    assert hfsrt.solve(line).objective * in_minutes == pytest.approx(minutes, abs=1 / 60)


def test_rounding_does_not_follow_the_coarsest_cell(folder):
    orders = [["Order", "Mix (h)"], *([name, 1] for name in "abc")]
    book = xlsx(
        "a.xlsx", Orders=orders, Machines=[["Stage", "Machine", "Speed (%)"], ["Mix", "M", 80]]
    )
    line, _ = read_noting(folder / book)
    assert hfsrt.solve(line).objective / line.scale == 3.75


@pytest.mark.parametrize(
    ("due", "options", "hours"),
    [
        ("2027-03-01T08:00Z", {"start": "2027-03-01T06:00+01:00"}, 3),
        ("2027-07-01T08:00Z", {"start": "2027-07-01 06:00", "zone": "Europe/Berlin"}, 4),
        ("2027-03-02", {"start": START}, 18),
        ("2027-03-02", {"start": START, "due_at": "17:00"}, 35),
        ("2027-03-02", {"start": START, "due_at": "end"}, 42),
    ],
)
def test_zones_and_dates_without_a_time(due, options, hours):
    line, notes = read_noting(f"Order,Mix (h),Due\na,1,{due}", machines=[1], **options)
    assert line.due[0] / line.scale == hours
    assert ("--due-at" in notes) == (hours == 18)
