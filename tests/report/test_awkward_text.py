"""Whatever the names and dates, every output is saved and users' text stays text."""

import json
import warnings

import openpyxl
import pytest
from helpers import BOOK_LINE

import hfsrt
from hfsrt.report import workbook


@pytest.mark.parametrize(
    "stages",
    [["3 A", "A", "a"], ["😀" * 17, "😀" * 18, "x"], ["a\ud800", "History", "'[]:*?/\\'"]],
    ids=["alike", "emoji", "unusable"],
)
def test_sheet_names(tmp_path, stages):
    line = hfsrt.Instance([1] * 3, [[1, 2, 3]], stage_names=stages, job_names=["b\udfff"])
    for kind in ("xlsx", "csv", "json", "html", "svg"):
        hfsrt.write_plan(hfsrt.solve(line), tmp_path / f"a.{kind}")
    names = openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    assert len({name.casefold() for name in names}) == len(names) == 8
    assert all(len(name.encode("utf-16-le")) <= 62 for name in names)


def test_text_too_long_for_a_cell_is_not_cut_in_silence(tmp_path):
    line = BOOK_LINE.replace(labels={"Remark": ["x" * 40_000, "", "", ""]})
    with pytest.warns(hfsrt.InputWarning, match="32,767"):
        hfsrt.write_plan(hfsrt.solve(line), tmp_path / "a.xlsx")


def test_dates_before_1900_are_written_as_text(tmp_path):
    line = BOOK_LINE.replace(unit="min")
    hfsrt.write_plan(result := hfsrt.solve(line), tmp_path / "a.xlsx", start="1850-03-01 06:00")
    assert "1850-03-01 06:00" in str(
        list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Operations"].values)
    )
    assert hfsrt.read_plan(tmp_path / "a.xlsx", line) == result.schedule


def test_one_failed_output_costs_no_other(run, folder, monkeypatch):
    monkeypatch.setattr(workbook, "Book", lambda: 1 / 0)
    code, out, err = run("solve book.csv -m 1,2 -o a.xlsx -o a.json")
    assert (code, "optimal" in out, "a.xlsx" in err) == (2, True, True)
    assert json.loads((folder / "a.json").read_text())["objective"] == 36


@pytest.mark.parametrize("more", ["", "--plant"])
def test_a_template_keeps_names_as_text(run, folder, more):
    assert run(f"template a.xlsx {more} --stages http://example.com,{{=1+1}} -m 1,1")[0] == 0
    cells = [c for sheet in openpyxl.load_workbook(folder / "a.xlsx") for row in sheet for c in row]
    assert not any(cell.hyperlink or cell.data_type == "f" for cell in cells)
    assert {"http://example.com", "{=1+1}"} <= {cell.value for cell in cells}


def test_letters_that_no_font_has_get_one_line(tmp_path):
    pytest.importorskip("matplotlib")
    line = BOOK_LINE.replace(stage_names=["組立", "\U0010fffd"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        hfsrt.write_plan(hfsrt.solve(line), tmp_path / "a.png")
    told = [str(each.message) for each in caught if "font" in str(each.message).lower()]
    assert len(told) == 1
    assert "no installed font" in told[0]


def test_one_stage_can_be_charted(tmp_path):
    result = hfsrt.solve_parallel(2, [5, 4, 7], release=[0, 2, 1], delivery=[3, 0, 6])
    assert "<svg" in result._repr_html_()
    hfsrt.write_plan(result, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["objective"] == 14
