"""An order book as people really save it reads the same as a clean one, or is refused clearly."""

import io
import warnings

import pytest
from helpers import BOOK, BOOK_LINE

import hfsrt

ROWS = BOOK.split("\n", 1)[1]
LONG = "Job,Stage,Processing time,Removal time\n" + "".join(
    f"{job},Oven,{p1},{r1}\n{job},Test,{p2},{r2}\n"
    for job, p1, r1, p2, r2 in (line.split(",") for line in ROWS.splitlines())
)


def read(content, **options):
    data = content if isinstance(content, bytes) else content.encode()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        line = hfsrt.read(io.BytesIO(data), **{"machines": [1, 2], **options})
    return line, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (BOOK, ""),
        (BOOK.encode("utf-8-sig"), ""),
        (BOOK.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"), ""),
        (BOOK.encode("utf-16-be"), ""),
        (BOOK.replace(",", ";").encode("cp1252"), "Windows-1252"),
        ("sep=|\n" + BOOK.replace(",", "|"), ""),
        (BOOK.replace("\n", "\r"), ""),
        (BOOK.replace(",", " , ").replace("Åsa 1", '"A\u030asa\u00a01"'), ""),
        (" JOB ,P 1,Removal_1,Stage 2 processing time,rm2\n" + ROWS, ""),
        ("Week 3; final,,\n\n" + BOOK.replace("Pump", ",,,,\nPump"), "line 3 is the header"),
        (BOOK + "Total,29,4,29,7\n", "line 6: left out the totals row"),
        (BOOK + ",29,4,29,7\n\nPrinted on Monday,,,,\n", "line 8: left out a remark"),
        (BOOK.replace("Pump", "job,p1,rm1,p2,rm2\nPump"), "repeat of the header"),
        (BOOK.replace("\n", ",x\n").replace("rm2,x", "rm2,Process owner"), "'Process owner'"),
        (BOOK.replace("\n", ",2027-01-05\n").replace("rm2,2027-01-05", "rm2,Due"), "need --start"),
        (
            BOOK.replace("\n", ",5,6\n").replace("2,5,6", "2,Job date,Total processing", 1),
            "not used",
        ),
        (BOOK + "All,29,4,29,7\n", "line 6: left out the totals row"),
        (BOOK.replace("Pump", "Subtotal,20,2,15,3\nPump"), "line 4: left out the totals row"),
        (BOOK.replace("7,0,9", "7,,9"), "empty cells count as 0"),
        (BOOK.replace("16,", "16.000000000000004,").replace("13,", "1.3e1,"), ""),
    ],
)
def test_same_as_a_clean_file(content, note):
    line, notes = read(content)
    assert line == BOOK_LINE
    assert note in notes
    assert bool(note) == bool(notes)


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        LONG.replace("Pump,Test", "Pump,TEST "),
        "Order,Oven processing,Oven removal,Test processing,Test removal\n" + ROWS,
        "Order no.,Oven,Removal time Oven,Test,TestRemoval\n" + ROWS,
    ],
)
def test_named_stages(content):
    assert read(content)[0] == BOOK_LINE.replace(stage_names=["Oven", "Test"])


def test_stage_numbers_decide_over_column_order():
    line, _ = read(
        "rm2,p10,p2,p1,"
        + ",".join(f"p{k}" for k in range(3, 10))
        + "\n"
        + "5,10,2,1,3,4,5,6,7,8,9",
        machines=[1] * 10,
    )
    assert line.processing.tolist() == [list(range(1, 11))]
    assert line.removal[0, 1] == 5


def test_a_stage_that_the_first_job_skips_keeps_its_place():
    line, notes = read(
        "job,stage,p\na,Cut,1\na,Pack,3\nb,Cut,1\nb,Sew,2\nb,Pack,3", machines=[1] * 3
    )
    assert line.stage_names == ("Cut", "Sew", "Pack")
    assert line.processing.tolist() == [[1, 0, 3], [1, 2, 3]]
    assert "such as 'a', skip" in notes


@pytest.mark.parametrize(
    "content",
    [
        "job,s1,p1,rm1,t1,setup 2,p2,rm2,release,due,setup needs job\na,1,2,3,4,5,6,7,8,9,no",
        "job,stage,setup,processing,removal,transport,release,due,setup needs job\n"
        "a,2,5,6,7,,,,\na,1,1,2,3,4,8,9,no",
    ],
)
def test_every_field(content):
    line, _ = read(content, available=[[3], [0, 4]], removal_needs_job=False)
    assert line == hfsrt.Instance(
        [1, 2],
        [[2, 6]],
        setup=[[1, 5]],
        removal=[[3, 7]],
        transport=[[4]],
        release=[8],
        due=[9],
        available=[[3], [0, 4]],
        setup_needs_job=False,
        removal_needs_job=False,
        job_names=["a"],
    )


@pytest.mark.parametrize(
    ("content", "options", "ticks", "scale", "unit"),
    [
        ("p1,p2\n0.1,0.25", {}, [10, 25], 100, None),
        ("p1;p2\n1,250;2", {}, [125, 200], 100, None),
        ("p1;p2\n1.250;2,5", {}, [12500, 25], 10, None),
        ("p1;p2\n1.250;2", {"decimal": ","}, [1250, 2], 1, None),
        ('p1,p2\n"1,234.5",1 000', {}, [12345, 10000], 10, None),
        ("p1,p2\n0:00:16,25:01:00.5", {}, [160, 900605], 10, "h:mm:ss"),
        ("p1 (h),p2 [min]\n1.5,20", {}, [90, 20], 1, "min"),
        ("p1_min,p2\n3,30 s", {}, [180, 30], 1, "s"),
        ("p1,p2\nh,min\n2,30", {}, [120, 30], 1, "min"),
        ("p1,p2\n2,0:00:30", {"unit": "min"}, [120, 30], 1, "h:mm:ss"),
    ],
)
def test_times_are_scaled_exactly(content, options, ticks, scale, unit):
    line, _ = read(content, **options)
    assert (line.processing.tolist(), line.scale, line.unit) == ([ticks], scale, unit)


def test_dates_count_from_the_start():
    content = "p1,p2,release,due\n1,2,2027-01-04 06:30,2027-01-05"
    line, _ = read(content, unit="h", start="2027-01-04 06:00")
    assert (line.release.tolist(), line.due.tolist(), line.scale) == ([5], [180], 10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BOOK.replace("16", "-16"), "line 3, column 'p1': -16 is negative"),
        (BOOK.replace("16", "soon"), "line 3, column 'p1': 'soon' is not a time"),
        (BOOK.replace("16", "nan"), "line 3, column 'p1'"),
        (BOOK.replace("16", "1:30"), "hours or minutes"),
        (BOOK.replace("16", "0:01:30"), "a plain number, but"),
        (BOOK.replace("16", "1e999"), "out of range"),
        (BOOK.replace("16", "1,6"), "line 3: 6 cells under 5 headers"),
        (BOOK.replace("16,1,2,1", "16,1,2"), "line 3, column 'rm2': the line ends early"),
        (BOOK.replace(",", ";").replace("16", "1.600"), "decimals or thousands"),
        (BOOK.replace("Pump", "007"), "'007' is on lines 3 and 4"),
        (BOOK.replace("rm1", "removl 1"), "did you mean 'removal 1'"),
        (BOOK.replace("rm1", "rn1"), "did you mean 'rm 1'"),
        (BOOK.replace("rm1", "processing 1"), "means the same as 'p1'"),
        (BOOK.replace("rm1", "removal"), "names no stage"),
        (BOOK.replace("rm1", ""), "column 3 has numbers but no header"),
        (BOOK.replace("p2,rm2", "p3,rm3"), "no processing column for stage 2"),
        (BOOK + "Total,30,4,29,7\n", "add up to 29"),
        ("job,p1,p2\nJ1,1,2\nJ2,3,4\nJ3,1,1\nJ4,5,7", "--skip-rows 5 or, if it is a job"),
        (BOOK + "Fan,,,,\n", "line 6, column 'p1': is empty"),
        (BOOK.replace("Pump", "Subtotal,21,2,15,3\nPump"), "line 4.*add up to 20"),
        (BOOK.encode() + b"R\xfcck,1,1,1,1", "line 6: is not UTF-8"),
        (LONG + "Pump,Oven,1,1\n", "on lines 6 and 10"),
        (LONG.replace("Pump,Test", "pump.,Test"), "is 'pump.' the job 'Pump'"),
        ("job,stage,p\na,X,1\na,Y,1\nb,Y,1\nb,X,1", "different order"),
        ("p1,p2,t2\n1,1,1", "this is the last"),
        ("a,b\nx,y", "no processing times"),
        ("job,p1,p2\na,0,-", "no time was understood"),
        ("job,p1,p2\n", "no time was understood"),
        ("", "is empty"),
        (b"\x89PNG\r\n\0\0\0" + b"x" * 99, "neither text nor a workbook"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(hfsrt.InputError, match=message):
        read(content)


def test_all_problems_are_listed_at_once():
    with pytest.raises(hfsrt.InputError) as caught:
        read(BOOK.replace("16", "?").replace("13", "-1").replace("Valve", "Pump"), machines=[1])
    assert len(str(caught.value).splitlines()) == 4


def test_limits(tmp_path):
    with pytest.raises(hfsrt.InputError, match="1,100,000 rows"):
        read("p1,p2\n" + "1,1\n" * 1_100_001)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(hfsrt.InputError, match="100 MB"):
        hfsrt.read(tmp_path / "huge.csv")


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_data_frames(library):
    frame = pytest.importorskip(library).read_csv(io.StringIO(BOOK))
    assert hfsrt.read(frame, machines=[1, 2]) == BOOK_LINE
    if library == "pandas":
        assert hfsrt.read(frame.set_index("job"), machines=[1, 2]) == BOOK_LINE
    gappy = pytest.importorskip(library).read_csv(io.StringIO(BOOK.replace("16", "")))
    with pytest.warns(hfsrt.InputWarning, match="row 2, column 'p1': .* skips the stage"):
        assert hfsrt.read(gappy, machines=[1, 2]).processing[1, 0] == 0
