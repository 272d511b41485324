import datetime as dt
import zipfile

import openpyxl
import pytest
import xlsxwriter
from helpers import BOOK, BOOK_LINE, read_noting, xlsx

import hfsrt

HEADER, *BODY = (line.split(",") for line in BOOK.splitlines())
GRID = [HEADER, *([name, *map(int, times)] for name, *times in BODY)]


def ods(path, repeats=1, grid=GRID):
    pytest.importorskip("odf")
    from odf import opendocument, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Jobs")
    for values in grid:
        row = table.TableRow(numberrowsrepeated=repeats)
        for value in values:
            kind = {"valuetype": "float", "value": value}
            kind = {"valuetype": "string"} if isinstance(value, str) else kind
            if str(value).startswith("PT"):
                kind = {"valuetype": "time", "timevalue": value}
            elif str(value).startswith("#"):
                kind = {"formula": "of:=1/0"}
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


def written(path, fill, **settings):
    with xlsxwriter.Workbook(path, settings) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(GRID):
            sheet.write_row(line, 0, row)
        fill(book, sheet)
    return path


def test_formulas_that_were_never_calculated_are_refused(tmp_path):
    vanishing = xlsx(tmp_path / "a.xlsx", Jobs=[*GRID, ["=A2", "=B2", "=C2", "=D2", "=E2"]])
    zero = written(tmp_path / "b.xlsx", lambda book, sheet: sheet.write_formula("C2", "=B2+1"))
    for path in vanishing, zero:
        with pytest.raises(hfsrt.InputError, match="formula"):
            read_noting(path, machines=[1, 2])
    saved = written(
        tmp_path / "c.xlsx", lambda _, sheet: sheet.write_formula("C2", "=B2-3", None, 1)
    )
    assert read_noting(saved, machines=[1, 2])[0] == BOOK_LINE


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("days", [0.9999999999999999, 1, 1.25, 59.5, 60, 61.5, 400, -0.25])
def test_durations_of_any_length(tmp_path, days, date_1904):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": date_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["p1", 0.5, days], book.add_format({"num_format": "[h]:mm:ss"}))
    if days < 0:
        with pytest.raises(hfsrt.InputError, match="negative"):
            hfsrt.read(tmp_path / "a.xlsx", machines=[1])
    else:
        line = hfsrt.read(tmp_path / "a.xlsx", machines=[1])
        assert line.processing[:, 0].tolist() == [43_200, round(86_400 * days)]


def test_a_long_duration_in_ods(tmp_path):
    path = ods(tmp_path / "a.ods", grid=[["p1"], ["PT01H00M00S"], ["PT30H00M00S"]])
    assert hfsrt.read(path, machines=[1]).processing.tolist() == [[3600], [108_000]]


def test_a_merged_time_is_not_read_as_zero(tmp_path):
    book = openpyxl.load_workbook(xlsx(tmp_path / "a.xlsx", Jobs=GRID))
    book.active.merge_cells("E2:E3")
    book.save(tmp_path / "a.xlsx")
    assert read_noting(tmp_path / "a.xlsx", machines=[1, 2])[0].removal[:2, 1].tolist() == [2, 2]


def test_error_cells_are_found_in_every_format(tmp_path):
    grid = [*GRID, ["e", 1, 1, 1, "#DIV/0!"]]
    with (
        zipfile.ZipFile(xlsx(tmp_path / "a.xlsx", Jobs=grid)) as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        assert b'r="E6" t="e"' in old.read("xl/worksheets/sheet1.xml")
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="E6" t="e"', b't="e" r="E6"'))
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("Jobs", cell_overwrite_ok=True)
    for row, values in enumerate(grid):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    sheet.row(5).set_cell_error(4, "#DIV/0!")
    book.save(str(tmp_path / "a.xls"))
    for path in tmp_path / "b.xlsx", tmp_path / "a.xls", ods(tmp_path / "a.ods", grid=grid):
        with pytest.raises(hfsrt.InputError, match="row 6, column 'rm2'"):
            hfsrt.read(path, machines=[1, 2])


def test_a_formatted_empty_cell_far_away_does_not_count(tmp_path):
    def fill(book, sheet):
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert hfsrt.read(written(tmp_path / "a.xlsx", fill), machines=[1, 2]) == BOOK_LINE


def test_a_stored_zero_is_a_result_where_other_formulas_have_theirs(folder):
    import xlsxwriter

    with xlsxwriter.Workbook(folder / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["job", "p1", "rm1"])
        sheet.write(1, 0, "a")
        sheet.write_formula(1, 1, "=2*3", None, 6)
        sheet.write_formula(1, 2, "=B2-6", None, 0)
    line = hfsrt.read(folder / "a.xlsx", machines=[1])
    assert (line.processing[0, 0], line.removal[0, 0]) == (6, 0)
