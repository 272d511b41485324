"""A whole plant, as CSV files and as a workbook."""

import csv
import json
import shutil

import openpyxl
import pytest
from helpers import ROOT, read_noting, xlsx

import hfsrt

HOUR = 600  # ticks, since the example needs tenths of minutes


@pytest.fixture
def plant(folder):
    return shutil.copytree(ROOT / "tests/plant-tables", folder / "plant")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_every_table_is_used(plant):
    line, notes = read_noting(plant)
    assert (line.machines, line.unit, line.scale) == ((2, 1, 2), "min", 10)
    assert line.processing[0].tolist() == [5 * HOUR, 2 * HOUR, 6 * HOUR]
    assert line.processing[1, 0] == (None, 5 * HOUR)
    assert (line.due[0], line.release[6], line.weight[2]) == (32 * HOUR, 24 * HOUR, 3)
    assert (line.speed[0], line.unbroken) == ((1, 1.25), (False, True, False))
    assert line.changeover[0][line.family[0], line.family[1]] == 1.5 * HOUR
    assert line.last_family[0] == (line.family[0], line.family[1])
    assert notes == ""
    assert line.labels["Customer"][1] == "Telecom"


def test_an_empty_order_book_does_not_turn_products_into_jobs(folder):
    head = ["Order", "Product", "Quantity"]
    routing = [["Product", "Stage", "Run (min)"], ["A", "Mix", 3], ["B", "Mix", 4]]
    with pytest.raises(hfsrt.InputError, match="'Orders': has no jobs"):
        read_noting(xlsx(folder / "a.xlsx", Orders=[head], Routing=routing))
    book = xlsx(folder / "b.xlsx", Blank=[head], Orders=[head, ["o1", "B", 2]], Routing=routing)
    assert read_noting(book, machines=[1])[0].processing.tolist() == [[8]]


def test_a_workbook_and_its_csv_files_are_one_plant(plant, folder):
    sheets = {p.stem: list(csv.reader(p.read_text().splitlines())) for p in plant.iterdir()}
    line = read_noting(plant)[0]
    assert read_noting(xlsx(folder / "plant.xlsx", **sheets))[0] == line
    assert read_noting(sorted(plant.iterdir(), reverse=True))[0] == line


@pytest.mark.parametrize(
    ("shift", "hours", "ends"),
    [
        ("Mon-Fri,06:00,14:00", 41, 7 * 24 + 1),
        ("Mon-Fri,22:00,06:00", 9, 41),
        ("Sun,22:00,08:00", 3, 161),
    ],
)
def test_shifts_and_downtime(folder, shift, hours, ends):
    book = xlsx(
        folder / "a.xlsx",
        Orders=[["Job", "Mix processing (h)"], ["a", hours]],
        Machines=[["Stage", "Machine", "Shift"], ["Mix", "Mixer", "Own"]],
        Shifts=[["Shift", "Days", "From", "To"], ["Own", *shift.split(",")]],
        Downtime=[["Machine", "From", "To"], ["Mixer", "2027-02-01 06:00", "2027-02-02 06:00"]],
    )
    line = read_noting(book, start="2027-01-04 06:00")[0]
    assert hfsrt.solve(line).objective == ends * line.scale


@pytest.mark.parametrize(
    ("name", "old", "new", "line"),
    [
        ("orders", "Router", "Ruter", 3),
        ("routing", "SMT 2", "SNT 2", 8),
        ("machines", "Two shifts", "Two shfts", 3),
        ("changeovers", "Reflow", "Reflw", 4),
        ("changeovers", "Leaded", "Leded", 2),
    ],
)
def test_a_name_that_another_table_lacks_is_refused_with_the_nearest(plant, name, old, new, line):
    edit(plant / f"{name}.csv", old, new)
    with pytest.raises(hfsrt.InputError, match=f"{name}.csv, line {line}.*{new}.*{old}"):
        read_noting(plant)


def test_an_unknown_column_is_mentioned(plant):
    (plant / "stages.csv").write_text("Stage,Unbroken,Foreman\nReflow,yes,x\n")
    assert "Foreman" in read_noting(plant)[1]


def test_the_plant_template_can_be_solved_as_it_is(run, folder):
    assert run("template new.xlsx --plant --stages Print,Oven -m 2,1 --start 2027-01-04")[0] == 0
    code, out, _ = run("solve new.xlsx --json")
    assert (code, json.loads(out)["status"]) == (0, "optimal")
    assert openpyxl.load_workbook(folder / "new.xlsx")["Machines"].data_validations.count >= 3


def test_options_are_kept_for_the_next_export(run, folder):
    (folder / "a.csv").write_text("Ref,Foo,Bar\nx,4,9\ny,5,1\n")
    options = "-m 1 --column Foo=processing --column Bar=ignore"
    assert run(f"inspect a.csv {options} --save-options weekly.txt")[0] == 0
    assert json.loads(run("solve a.csv --options weekly.txt --json")[1])["objective"] == 9


def test_a_first_machine_without_any_number_is_no_second_header(plant):
    line = read_noting(plant)[0]
    edit(plant / "machines.csv", "SMT 1,1,", "SMT 1,,")
    assert read_noting(plant)[0] == line


def test_weights_may_be_written_with_a_point(plant):
    line = read_noting(plant)[0]
    header, *rows = (plant / "orders.csv").read_text().splitlines()
    (plant / "orders.csv").write_text("\n".join([header, *(f"{row}.0" for row in rows)]))
    assert read_noting(plant)[0] == line
