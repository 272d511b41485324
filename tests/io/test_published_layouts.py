"""Benchmark files in their authors' layouts, with times of our own."""

import pytest
from helpers import read_noting

import hfsrt

TIMES = [[5, 7], [3, 9], [8, 2]]
PAIRS = "3 2\n0 5 1 7\n0 3 1 9\n0 8 1 2\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    "  3  2  12345  21  20\nprocessing times :\n 5 3 8\n 7 9 2\n"
)
OR_LIBRARY = f"Some words.\n +++++\n\n instance one\n\n +++++\n A 3x2 case\n{PAIRS} +++++\n"


@pytest.mark.parametrize("text", [TAILLARD, PAIRS, OR_LIBRARY, f"A description\n{PAIRS}"])
@pytest.mark.parametrize("space", [" ", "\xa0"])
def test_flow_shops(text, space):
    assert read_noting(text.replace(" ", space))[0] == hfsrt.Instance([1, 1], TIMES)


@pytest.mark.parametrize(("text", "case"), [(TAILLARD, "2"), (OR_LIBRARY, "two")])
def test_one_of_several_cases_must_be_chosen(text, case):
    both = text + text.replace("one", "two").replace("9", "6")
    with pytest.raises(hfsrt.InputError, match="--case"):
        read_noting(both)
    assert read_noting(both, sheet=case)[0].processing[1, 1] == 6


def test_pairs_in_another_order_are_a_job_shop():
    line, _ = read_noting(PAIRS.replace("0 3 1 9", "1 3 0 9"))
    assert (line.route[:2], line.processing[1].tolist()) == (((0, 1), (1, 0)), [3, 9])


def test_sequence_dependent_setups():
    table = "0 1 2\n3 0 4\n5 6 0\n"
    line, notes = read_noting(f"{PAIRS}SSD\nM0\n{table}M1\n{table.replace('6', '7')}")
    assert [each[2].tolist() for each in line.changeover] == [[5, 6, 0], [5, 7, 0]]
    assert "--same-order" in notes


@pytest.mark.parametrize(
    "text",
    [
        f"{PAIRS}Reldue\n-1 12 -1 -1\n-1 20 -1 -1\n-1 15 -1 -1\n",
        "3\n2\n999\n0\n12\n5 7\n1\n20\n3 9\n2\n15\n8 2\n",
    ],
    ids=["Vallada", "Minella"],
)
def test_due_dates(text):
    assert read_noting(text)[0] == hfsrt.Instance([1, 1], TIMES, due=[12, 20, 15])


def test_unrelated_machines():
    line, _ = read_noting(PAIRS.replace("3 2\n", "3 2 1\n2\n"))
    assert line == hfsrt.Instance([2], [[row] for row in TIMES])


def test_weighted_tardiness(tmp_path):
    rows = [range(start, start + 10) for start in (1, 11, 21, 31, 41, 51)]
    (tmp_path / "wt10.txt").write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    line, _ = read_noting(tmp_path / "wt10.txt", sheet="2")
    assert line == hfsrt.Instance([1], [[t] for t in rows[3]], weight=rows[4], due=rows[5])
