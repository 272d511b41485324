import io
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from helpers import BOOK, BOOK_OPTIMUM, endless_line
from oracle import solved_lines

import hfsrt
from hfsrt.io.saved.jsonfile import instance_json


def answer(run, line):
    code, out, _ = run(f"{line} --json")
    assert code == 0
    return json.loads(out)


def test_solve_prints_summary_and_sequences(run):
    code, out, err = run("solve book.csv --machines 1,2")
    assert (code, err) == (0, "")
    assert f"makespan     {BOOK_OPTIMUM}\nlower bound  {BOOK_OPTIMUM}" in out
    assert "gap          0.00%" in out
    assert out.count("007 (") == 2


def test_json_is_in_the_files_unit_and_notes_go_to_standard_error(run, monkeypatch):
    text = b"job;p1;p2;Shade\na;0,1;0,2;x\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    _, out, err = run("solve - -m 1,1 --unit h --json --start", "2027-01-04 06:00")
    plan = json.loads(out)
    assert (plan["objective"], plan["lower_bound"], plan["status"]) == (0.3, 0.3, "optimal")
    expected = {"job": "a", "stage": "2", "machine": 1, "start": 0.1}
    assert plan["operations"][1].items() >= {**expected, "end_clock": "2027-01-04 06:18"}.items()
    assert "'Shade'" in err


def test_verify_initial_and_replan(run, folder):
    run("solve book.csv -m 1,2 -o plan.csv -o plan.xlsx")
    assert answer(run, "verify book.csv plan.xlsx -m 1,2")["objective"] == BOOK_OPTIMUM
    assert answer(run, "solve book.csv -m 1,2 -t 0 --initial plan.csv")["objective"] == BOOK_OPTIMUM
    code, out, _ = run("verify book.csv plan.csv -m 1,2 --available 5/0")
    assert code == 1
    assert "before it is available at 5" in out
    (folder / "more.csv").write_text(BOOK + "Rush,1,0,1,0\n", encoding="utf-8")
    plan = answer(run, "replan book.csv plan.csv -m 1,2 --now 50 --updated more.csv")
    assert plan["objective"] == 52


@pytest.mark.parametrize(
    ("text", "options", "objective"),
    [
        ("2\r\n0 5 1\r\n1 2 9\r\n", "", 12),
        ("2 3\n0 5 1\n1 2 0\n", "-m 2", 6),
        ("data.0:\n1\n1 1 1\n\ncarl:\n3\n0\n\ndata.1:\n1\n2 2 2\n", "--case data.1", 6),
        ("p p_cmax 5 2\n3 3 2 2 2 0", "", 6),
        ("job,r,p,q\na,0,2.5,1\nb,0,1,3", "-m 1", 4.5),
        ('{"machines": 1, "processing": [2, 3], "due": [9, 4], "available": [0.5]}', "", -0.5),
    ],
)
def test_parallel(run, folder, text, options, objective):
    (folder / "stage.txt").write_text(text)
    plan = answer(run, f"parallel stage.txt -o plan.html {options}")
    assert plan["objective"] == plan["lower_bound"] == objective


def test_bound_and_whatif(run):
    assert answer(run, "bound book.csv -m 1,2")["by_stage"] == [36, 23]
    variants = answer(run, "whatif book.csv -m 1,2")["variants"]
    assert [variant["machines"] for variant in variants] == [[1, 2], [2, 2], [1, 3], [1, 1]]
    for variant in variants:
        result = hfsrt.solve(hfsrt.read("book.csv", machines=variant["machines"]))
        assert variant["objective"] == variant["lower_bound"] == result.objective
    assert "Stage 1: one more" in run("whatif book.csv -m 1,2")[1]


def test_generate_and_template_write_what_solve_reads(run):
    run("generate -n 7 -m 2,3 --processing 20,40 --seed 5 -o a.json -o a.csv")
    expected = hfsrt.generate(7, [2, 3], processing=[20, 40], seed=5)
    assert hfsrt.read("a.json") == hfsrt.read("a.csv", machines=[2, 3]) == expected
    assert run("template new.xlsx -m 1,2,3 --stages", "Print,Oven D,AOI-2")[0] == 0
    code, out, err = run("solve new.xlsx --json")
    assert (code, err, json.loads(out)["machines"], json.loads(out)["unit"]) == (
        0,
        "",
        [1, 2, 3],
        "min",
    )
    assert hfsrt.read("new.xlsx").stage_names == ("Print", "Oven D", "AOI-2")
    assert "already exists" in run("template new.xlsx")[2]


def test_exported_models_have_the_same_optimum(run, folder):
    """HiGHS runs in a process of its own, since it and ortools cannot always share one."""
    if subprocess.run([sys.executable, "-c", "import highspy"], capture_output=True).returncode:
        pytest.skip("no highspy")
    cases = solved_lines()[:24]
    for i, (data, objective, _) in enumerate(cases):
        (folder / "line.json").write_text(json.dumps(data))
        assert run(f"export line.json --objective {objective} -o {i}.lp -o {i}.mps")[0] == 0
    script = """
import sys, highspy
for name in sys.argv[1:]:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(name)
    solver.run()
    print(round(solver.getObjectiveValue()))
"""
    names = [f"{i}.{kind}" for i in range(len(cases)) for kind in ("lp", "mps")]
    out = subprocess.check_output([sys.executable, "-c", script, *names], text=True)
    assert list(map(int, out.split())) == [optimum for *_, optimum in cases for _ in range(2)]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.csv -m 1,2", "missing.csv: cannot be read"),
        ("solve book.csv", "Give --machines"),
        ("solve book.csv -m 0,2", "machines, stage 1: 0"),
        ("solve book.csv -m two", "not a list of whole numbers"),
        ("solve book.csv -m 1,2 -t -1", "seconds from 0 up"),
        ("solve book.csv -m 1,2 -o nowhere/plan.html", "cannot be written"),
        ("solve book.csv -m 1,2 -o plan.doc", "must end in"),
        ("solve book.csv -m 1,2 -o book.csv", "is the order book itself"),
        ("solve book.csv -m 1,2 --start 2027-01-04", "give --unit"),
        ("solve book.csv -m 1,2 --start Monday", "not a date and time"),
        ("solve book.csv -m 1,2 --objective max_lateness", "needs due dates"),
        ("solve book.csv -m 1,2 --available 0/1,2,3", "expected 2 values"),
        ("verify book.csv book.csv -m 1,2", "expected a plan"),
        ("parallel book.csv -m 1,2", "use 'hfsrt solve'"),
        ("", "required"),
    ],
)
def test_bad_usage_exits_2_before_any_search(run, monkeypatch, line, message):
    monkeypatch.setattr("hfsrt.search.call.Call.conclude", None)
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_live_line_on_a_terminal_and_ctrl_c(folder):
    import pty

    (folder / "line.json").write_text(instance_json(endless_line()))
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "hfsrt", "solve", "line.json", "-t", "60", "--json"]
    process = subprocess.Popen(
        [*command, "-o", "plan.csv"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    shown, deadline = b"", time.monotonic() + 60
    while b"gap" not in shown and time.monotonic() < deadline:
        shown += os.read(ours, 200)
    process.send_signal(signal.SIGINT)
    plan = json.loads(process.communicate()[0])
    os.close(ours)
    assert b"best" in shown
    assert (process.returncode, plan["status"], plan["stop_reason"]) == (
        130,
        "feasible",
        "interrupted",
    )
    saved = hfsrt.read_plan("plan.csv", endless_line())
    assert hfsrt.verify(endless_line(), saved) == plan["objective"]


def test_a_reader_that_closes_the_pipe_is_no_error():
    command = [sys.executable, "-m", "hfsrt", "generate", "--jobs", "30000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
