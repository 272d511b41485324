import datetime as dt
import zipfile

import openpyxl
import pytest
from helpers import BOOK, BOOK_LINE

import hfsrt

HEADER, *BODY = (line.split(",") for line in BOOK.splitlines())
GRID = [HEADER, *([name, *map(int, times)] for name, *times in BODY)]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ods(path, repeats=1):
    pytest.importorskip("odf")
    from odf import opendocument, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Jobs")
    for values in GRID:
        row = table.TableRow(numberrowsrepeated=repeats)
        for value in values:
            kind = {"valuetype": "float", "value": value}
            kind = {"valuetype": "string"} if isinstance(value, str) else kind
            cell = table.TableCell(numbercolumnsrepeated=repeats, **kind)
            cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def test_xlsx_with_machines_from_a_sheet(tmp_path):
    machines = [["Stage", "Machines", "Available from"], [2, 2, "0; 5"], [1, 1, None]]
    path = xlsx(tmp_path / "a.xlsx", Line=machines, Orders=GRID)
    assert hfsrt.read(path) == BOOK_LINE.replace(available=[[0], [0, 5]])


def test_xls(tmp_path):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Jobs")
    for row, values in enumerate(GRID):
        for column, value in enumerate(values):
            sheet.write(row, column + 1, value)
    book.save(str(tmp_path / "a.xls"))
    assert hfsrt.read(tmp_path / "a.xls", machines=[1, 2]) == BOOK_LINE


def test_ods(tmp_path):
    assert hfsrt.read(ods(tmp_path / "a.ods"), machines=[1, 2]) == BOOK_LINE


def test_spreadsheet_durations_and_binary_noise(tmp_path):
    rows = [["p1", "p2"], [dt.time(0, 1, 5), dt.timedelta(hours=30)]]
    line = hfsrt.read(xlsx(tmp_path / "a.xlsx", Jobs=rows), machines=[1, 1])
    assert (line.processing.tolist(), line.unit) == ([[65, 108000]], "h:mm:ss")
    line = hfsrt.read(xlsx(tmp_path / "b.xlsx", Jobs=[["p1"], [0.1 + 0.2]]), machines=[1])
    assert (line.processing.tolist(), line.scale) == ([[3]], 10)


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1", True, dt.date(2027, 1, 5)])
def test_a_cell_that_is_no_time_does_not_count_as_zero(tmp_path, cell):
    path = xlsx(tmp_path / "a.xlsx", Jobs=[HEADER, ["a", 1, 1, 1, cell]])
    with pytest.raises(hfsrt.InputError, match="sheet 'Jobs', row 2, column 'rm2'"):
        hfsrt.read(path, machines=[1, 2])


def test_two_order_books_need_a_choice(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Old=GRID[:2], New=GRID)
    with pytest.raises(hfsrt.InputError, match="choose one with --sheet"):
        hfsrt.read(path, machines=[1, 2])
    with pytest.warns(hfsrt.InputWarning, match="sheets not used: 'Old'"):
        assert hfsrt.read(path, machines=[1, 2], sheet="new") == BOOK_LINE


def test_small_workbooks_that_unpack_to_something_huge_are_refused(tmp_path):
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD1048576"] = "job", 1
    far.save(tmp_path / "far.xlsx")
    archive = zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("xl/sharedStrings.xml", "w") as member:
        for _ in range(301):
            member.write(bytes(10**6))
    for path in tmp_path / "far.xlsx", tmp_path / "packed.xlsx", ods(tmp_path / "a.ods", 3000):
        with pytest.raises(hfsrt.InputError, match="the limits are"):
            hfsrt.read(path, machines=[1, 2])


def test_a_damaged_workbook_is_refused(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Jobs=GRID)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(hfsrt.InputError, match="cannot be opened as a workbook"):
        hfsrt.read(path, machines=[1, 2])
