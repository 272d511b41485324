"""One order book in the shapes and words that people give it."""

import shlex

import pytest
from helpers import read_noting

import hfsrt

JOBS, STAGES = ["Gear", "Shaft", "Flange", "Pin"], ["Turn", "Grind"]
TIMES = [[17, 40], [23, 12], [9, 31], [28, 15]]
START = "2027-01-04 06:00"


def wide(header, row="{job},{a},{b}", after=""):
    rows = [
        row.format(job=job, a=a, b=b, n=n, sum=a + b)
        for n, (job, (a, b)) in enumerate(zip(JOBS, TIMES, strict=True), 1)
    ]
    return "\n".join(filter(None, [header, *rows, after]))


def long(header, row="{job},{stage},{t}", order=lambda cell: 0):
    cells = [
        {"job": job, "stage": stage, "t": times[k], "k": k + 1, "j": j + 1, "n": 2 * j + k + 1}
        for j, (job, times) in enumerate(zip(JOBS, TIMES, strict=True))
        for k, stage in enumerate(STAGES)
    ]
    rows = [row.format(**c, first=c["job"] * (c["k"] == 1)) for c in sorted(cells, key=order)]
    return "\n".join(filter(None, [header, *rows]))


ACROSS = "Turn,17,23,9,28\nGrind,40,12,31,15"
NAMED = [
    wide("Job,Turn,Grind"),
    wide("Part,Turn time,Grind time"),
    wide("order_id,Turn_time,Grind_time"),
    wide("Zakázka,Turn,Grind"),
    wide(",Turn,Grind"),
    wide("No.,Product,Turn,Grind", "{n},{job},{a},{b}"),
    wide("ID,Name of thing,Turn,Grind", "{n},{job},{a},{b}"),
    wide(",Job,Turn,Grind", "{n},{job},{a},{b}"),
    wide("Job,Turn,Grind,Yhteensä", "{job},{a},{b},{sum}"),
    wide("Job,Turn,Grind,Total", "{job},{a},{b},{sum}"),
    wide("Job,Qty,Turn,Grind,Priority", "{job},1{n},{a},{b},{n}"),
    wide("Job,Turn,Setup cost,Grind,Drawing no", "{job},{a},150,{b},471{n}"),
    wide("Job,Turn (min),Grind (min),Length", "{job},{a},{b},3{n}"),
    wide("Job,Turn duration,Grind duration,Batch ref", "{job},{a},{b},88{n}"),
    wide("Job,Turn duration,Grind"),
    wide("Weekly plan\nPlant:,North\n\nJob,Turn,Grind"),
    wide("Viikko 3,,\nTyö,Turn,Grind"),
    wide("Order,Processing time,\n,Turn,Grind"),
    wide(",Processing time,Processing time\nOrder,Turn,Grind"),
    wide("Job,Turn,Grind", after="Sum of hours,77,98"),
    wide("Job,Turn,Grind", after="Yhteensä,77,98"),
    wide("Job,Turn,Grind", after="Total,77,98\nAverage,19.25,24.5"),
    wide("Job,Turn,Grind\nAll orders,77,98"),
    wide("Job,Turn,Grind\nNo. of machines,1,2"),
    wide("Job,Turn,Grind", after="Anzahl Maschinen,1,2"),
    "Stage,Gear,Shaft,Flange,Pin\n" + ACROSS,
    "Maschine,Gear,Shaft,Flange,Pin\n" + ACROSS,
    "Vaihe,Gear,Shaft,Flange,Pin\n" + ACROSS,
    ",Gear,Shaft,Flange,Pin\n" + ACROSS,
    "Job,Gear,Shaft,Flange,Pin\nTurn duration,17,23,9,28\nGrind duration,40,12,31,15",
    "Stage,Machines,Gear,Shaft,Flange,Pin\nTurn,1,17,23,9,28\nGrind,2,40,12,31,15",
    "Stage,Gear,Shaft,Flange,Pin,Total\nTurn,17,23,9,28,77\nGrind,40,12,31,15,98",
    long("Job,Machine,Duration"),
    long("Order,Resource,Hours"),
    long("Order,Process,Time"),
    long("Order,Work center,Planned duration"),
    long("Commande,Poste,Durée"),
    long("Tilaus,Työpiste,Kesto"),
    long("注文,工程,所要"),
    long("Työpiste,Tilaus,Kesto", "{stage},{job},{t}"),
    long("Tilaus,Työpiste,Kesto", order=lambda c: c["k"]),
    long("Tilaus,Määrä,Työpiste,Kesto", "{job},{j}0,{stage},{t}"),
    long(""),
    long("Job,Operation,Duration", "{first},{stage},{t}"),
    long("ID,Product,Operation,Duration", "{n},{job},{stage},{t}"),
    long("Row,Part no,Step,Minutes", "{n},{job},{stage},{t}"),
    long("Rivi,Tuote,Työpiste,Kesto", "{n},{job},{stage},{t}"),
    long("Order,Op,Work center,Duration", "{job},{k}0,{stage},{t}", lambda c: -c["k"]),
    long("Order,Op no,Machine,Duration", "{job},{k}{j},{stage},{t}", lambda c: -c["k"]),
    long("Order,Step,Operation,Duration", "{job},{k},{stage},{t}", lambda c: -c["k"]),
    long("Order,Seq,Station,Duration", "{job},{k},{stage},{t}", lambda c: -c["k"]),
    long("Tilaus,Vaihe,Työpiste,Kesto", "{job},{k}0,{stage},{t}", lambda c: -c["k"]),
    long("Order,Operation,Work centre,Duration", "{job},{stage} the {job},{stage},{t}"),
    long("Order,Operation,Machine,Duration", "{job},{stage},{stage} {j},{t}"),
    long("Order,Operation,Run time,Setup cost,Hourly rate", "{job},{stage},{t},150,{k}5"),
    long("Order,Operation,Duration", order=lambda c: 0) + "\nGrand total,,175",
]


@pytest.mark.parametrize("text", NAMED, ids=lambda text: text[:48])
def test_with_their_names(text):
    line, _ = read_noting(text, machines=[1, 2])
    assert line.replace(unit=None) == hfsrt.Instance(
        [1, 2], TIMES, job_names=JOBS, stage_names=STAGES
    )


@pytest.mark.parametrize(
    "text",
    [
        wide("", "{a},{b}"),
        wide("", "{job},{a},{b}"),
        wide("", "{n};{a};{b}"),
        wide("", "{a}\t{b}\t{job}"),
        wide("0,1", "{a},{b}"),
        wide("Job,1,2"),
        wide("Job,M2,M1", "{job},{b},{a}"),
        wide("Job,Machine 1,Machine 2"),
        wide("Job,Op1,Op2"),
        wide("Job,Mixing,Cleaning"),
        wide("Job,Cutting,Finish"),
        wide("FA,Stage 1,Stage 2", "90{n},{a},{b}"),
        wide("Nro,Sorvaus,Hionta", "{n},{a},{b}"),
        wide("Job Turn Grind", "{job} {a} {b}"),
        "17,23,9,28\n40,12,31,15",
        "Machine,P1,P2,P3,P4\n" + ACROSS,
        "Machine,1,2,3,4\n" + ACROSS,
        ",J1,J2,J3,J4\n" + ACROSS,
        long("job,machine,time", "{j},{k},{t}"),
        long("job_id,op_index,machine_id,duration", "{j},{k},1{k},{t}", lambda c: -c["k"]),
    ],
    ids=lambda text: text[:40],
)
def test_the_same_times(text):
    assert read_noting(text, machines=[1, 2])[0].processing.tolist() == TIMES


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("WO,p1\n3,5\n1,6\n2,7", {}, {"job_names": ("3", "1", "2")}),
        ("Order,Pos,p1\n7,10,5\n7,20,6\n8,10,7", {}, {"job_names": ("7 / 10", "7 / 20", "8 / 10")}),
        ("Order,Item,p1\nA,x1,5\n,x2,6", {}, {"job_names": ("A / x1", "A / x2")}),
        ("Job,Machine,Duration\na,Saw,5\nb,Mill,6", {}, {"processing": [[5], [6]]}),
        ("Job,Qty,Run (min/pc),Setup (min)\na,4,2.5,7", {}, {"processing": [[10]], "setup": [[7]]}),
        ("Job,Menge,Dauer pro Stück\na,4,3", {}, {"processing": [[12]]}),
        ("Job,Quantity,Duration per 100 pcs\na,250,8", {}, {"processing": [[20]]}),
        ("Job,Quantity,Duration\na,4,3", {}, {"processing": [[3]]}),
        ("Job,Quantity,Duration\na,4,3", {"per_piece": True}, {"processing": [[12]]}),
        ("Job,Duration,Yksikkö\na,2,h\nb,5,min", {}, {"processing": [[120], [5]], "unit": "min"}),
        ("Job,Setup,Unit,Run,Unit\na,5,min,2,h", {}, {"processing": [[120]], "setup": [[5]]}),
        ("Job,Duration\na,1h30\nb,2 h 5 min", {}, {"processing": [[90], [125]], "unit": "min"}),
        ("Job,Duration (mm:ss)\na,1:30", {}, {"processing": [[90]], "unit": "s"}),
        ("Job,Duration,Tear-down,Cleaning\na,9,2,3", {}, {"removal": [[5]]}),
        ("Job,Duration,Cleaning duration\na,9,2", {}, {"removal": [[2]]}),
        ("Job,Step,Time,Move time\na,X,9,2\na,Y,4,", {"machines": [1, 1]}, {"transport": [[2]]}),
        ("Job,Duration,Due\na,5,-3\nb,5,n/a", {}, {"due": [-3, None]}),
        (
            "Job,p1 (h),Ship date\na,5,5 Jan 2027\nb,5,2027-01-06\nc,5,07.01.2027 08:00",
            {"start": START},
            {"due": [18, 42, 74]},
        ),
        ("Job,p1 (h),Due\na,5,1/5/2027 2:00 PM\nb,5,1/13/27", {"start": START}, {"due": [32, 210]}),
        ("Job,p1 (h),Due\na,5,05/01/2027", {"start": START, "dates": "dmy"}, {"due": [18]}),
        ("Job,p1 (h),Due\na,5,46392.5\nb,5,2027-01-06", {"start": START}, {"due": [30, 42]}),
        ("Job,p1 (h),Due date\na,5,20270105", {"start": START}, {"due": [18]}),
        ("Job,p1 (h),Due date\na,5,20270105", {}, {"due": None}),
        ("Job,p1 (h),Due\na,5,2027-01-04 06:20", {"start": START}, {"due": [20], "unit": "min"}),
        (
            "Job,p1 (min),Ready,Due\na,5,6:30,14:00",
            {"start": START},
            {"release": [30], "due": [480]},
        ),
        ("Job,p1 (min),Due date,Due time\na,5,2027-01-05,07:00", {"start": START}, {"due": [1500]}),
        ("Job,p1 (min),Release\na,5,2026-12-01", {"start": START}, {"release": [0]}),
        ("Job,p1,Due\na,5,KW 3", {}, {"due": None}),
        ("Job,p1,Weight,After\na,5,2,\nb,5,,a", {}, {"weight": [2, 1], "precedence": ((0, 1),)}),
        ("Job,p1,Weight (kg)\na,5,2", {}, {"weight": None}),
        ("Job,p1,Customer\na,5,North", {}, {"labels": {"Customer": ("North",)}}),
        ("Job,p1,Extra\na,5,3", {"columns": {"Extra": "removal"}}, {"removal": [[3]]}),
        (
            "Job,p1,Extra\na,5,3",
            {"columns": {"B": "ignore", "c": "processing (h)"}},
            {"processing": [[3]], "unit": "h"},
        ),
        (
            "Job,A,B\nx,1,2",
            {"machines": [1, 1], "stage_order": ["B", "A"]},
            {"processing": [[2, 1]]},
        ),
        (
            ",A,B\nX,1,2\nY,3,4",
            {"machines": [1, 1], "jobs_in": "columns"},
            {"processing": [[1, 3], [2, 4]]},
        ),
    ],
)
def test_columns(text, options, expected):
    line, _ = read_noting(text, **{"machines": [1], **options})
    values = {field: getattr(line, field) for field in expected}
    assert {k: v.tolist() if hasattr(v, "tolist") else v for k, v in values.items()} == expected


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        (",A,B\nX,1,2\nY,3,4", "1,1"),
        ("Job,Stage 1,Stage 2,Cleaning\na,1,2,3", "1,1"),
        ("Job,Stage,Alpha,Beta\na,X,1,7\na,Y,5,4\nb,X,3,3\nb,Y,9,2", "1,1"),
        ("Job,p1 (h),Due\na,1,03/04/2027", "1"),
        ("Job,p1\na,1:30", "1"),
        ("Job,p1,remval 1\na,1,3", "1"),
        ("job,stage,p\na,X,1\na,Y,1\nb,Y,1\nb,X,1", "1,1"),
        ("job,p1,p2\nJ1,1,2\nJ2,3,4\nJ3,1,1\nJ4,5,7", "1,1"),
    ],
)
def test_a_refusal_prints_an_option_that_settles_it(run, folder, text, machines):
    (folder / "doubt.csv").write_text(text)
    command = ["doubt.csv", "-m", machines, *(["--start", START] if "Due" in text else [])]
    code, _, err = run("solve", *command)
    assert code == 2
    option = shlex.split(err[err.index(" --") :].replace("'", "").replace('",', '" '))[:2]
    assert run("solve", *command, option[0], option[1].rstrip(","))[0] == 0


def test_a_column_that_could_matter_gets_its_own_note():
    _, notes = read_noting("Job,p1,Extra,Customer,Shade,Slot\na,5,3,x,y,2027-01-05", machines=[1])
    assert '--column "Extra=setup:1"' in notes
    assert '--column "Slot=due"' in notes
    assert "not used for planning: 'Shade'" in notes
    assert "--per-piece" in read_noting("Job,Qty,p1\na,5,3", machines=[1])[1]
    assert "give --unit" in read_noting("Job,p1,Due (days)\na,5,3", machines=[1])[1]


def test_inspect_and_kept_options(run, folder):
    (folder / "week.csv").write_text("Job,Mix,Extra one\na,5,3")
    code, out, err = run("inspect week.csv --column", "Extra one=removal:Mix")
    assert (code, "how many machines" in err) == (0, True)
    assert ["C", "Extra", "one", "removal:Mix", "--column", "says", "so"] in map(
        str.split, out.splitlines()
    )
    run("solve week.csv -m 1 --unit min --save-options week.txt --column", "Extra one=removal:Mix")
    out = run("solve week.csv --options week.txt --unit h")[1]
    assert "1 job on 1 stage: Mix (1 machine); times in h" in out
    assert "makespan     8 h" in out
    assert "did you mean 'Mix'" in run("solve week.csv --column Mics=due")[2]
