import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest

import hfsrt
from hfsrt.study import design, tables
from hfsrt.study.journal import Record

SMALL = "study -n 10 -m 2,2 --replicates 1 --workers 2"


def results(folder):
    path = folder / "study.jsonl"
    return path.read_text().splitlines() if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_the_design_has_2560_distinct_instances_within_their_ranges():
    cases = design.cases()
    assert len({case.name for case in cases}) == 2560
    line = design.Case(200, (2, 4), (20, 40, 40, 20), 1, 0).instance()
    assert line.processing.max(axis=0).tolist() == [20, 40]
    assert line.removal.max(axis=0).tolist() == [40, 20]
    assert line.processing.min() == line.removal.min() == 1


def test_measures():
    cases = design.cases([10], [(2, 2)], 2)[:2]
    records = {cases[0].name: Record(100, 100, 0.001), cases[1].name: Record(103, 100, 0.003)}
    cells = tables.summarise(cases, records)
    assert cells[0] == ("2+2", "20 20 20 20", "10", 2, 50, 0.002, 1.5, 3)
    assert "| 20 20 20 20 | 50 / 2.0 / 1.50 / 3.00 |" in tables.as_markdown(cells)
    assert "2+2,all,all,2,50,0.002,1.5,3,1\n" in tables.as_csv(cells)
    assert "max gap (%)" in tables.as_text(cells)


@pytest.mark.pool
def test_a_study_resumes_and_keeps_methods_apart(run, folder):
    assert run(f"{SMALL} --method solve -o t.md -o t.csv")[0] == 0
    first = results(folder)
    for entry, case in zip(sorted(first), sorted(design.cases([10], [(2, 2)], 1)), strict=True):
        assert json.loads(entry)["objective"] == hfsrt.solve(case.instance()).objective
    (folder / "study.jsonl").write_text("\n".join(first[:10]) + "\n" + first[10][:40])
    _, out, err = run(f"{SMALL} --method solve --json")
    assert "already has 10 of 16" in err
    assert {cell["solved_percent"] for cell in json.loads(out)["cells"]} == {100}
    assert results(folder)[:10] == first[:10]
    assert run(SMALL)[0] == 0
    assert len(results(folder)) == 1 + 16 + 16


def test_another_file_is_not_taken_for_results(run, folder):
    code, _, err = run(f"{SMALL} --results book.csv")
    assert code == 2
    assert "line 1: is not a study's result" in err


@pytest.mark.pool
def test_a_killed_study_leaves_its_results_and_no_workers(run, folder):
    psutil = pytest.importorskip("psutil")
    line = "study -n 10,20 -m 4,4 --replicates 20 --workers 2"
    process = psutil.Popen(
        [sys.executable, "-m", "hfsrt", *line.split()], stdout=subprocess.DEVNULL
    )
    wait_for(lambda: len(results(folder)) > 3)
    children = process.children()
    process.kill()
    process.wait()

    def gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(lambda: all(map(gone, children)))
    assert 3 < len(results(folder)) < 640
    assert run(line)[0] == 0
    assert len([entry for entry in results(folder) if entry.endswith("}")]) == 640


def test_dask_cluster_survives_the_loss_of_a_worker(run, folder):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        victim, done_at_kill = cluster.workers[0].pid, []

        def kill():
            wait_for(lambda: len(results(folder)) > 5)
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            done_at_kill.append(len(results(folder)))

        killer = threading.Thread(target=kill)
        killer.start()
        code, _, _ = run(
            "study -n 10,20 -m 4,4 --replicates 8 --scheduler", cluster.scheduler_address
        )
        killer.join()
    assert code == 0
    assert done_at_kill[0] < 256 == len({json.loads(entry)["case"] for entry in results(folder)})


def test_a_study_ends_and_can_go_on_when_the_dask_scheduler_dies(run, folder):
    pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", "scheduler.json"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    line = "study -n 10,20 -m 2,2 --replicates 100"
    with ExitStack() as cleanup:

        def started(*command, **streams):
            process = cleanup.enter_context(subprocess.Popen(command, **streams))
            cleanup.callback(process.kill)
            return process

        scheduler = started(*dask, "scheduler", "--port", "0", *local, **quiet)
        started(*dask, "worker", "--no-nanny", "--nthreads", "1", *local, **quiet)
        notice = folder / "scheduler.json"
        wait_for(lambda: notice.exists() and notice.read_text().endswith("}"))
        address = json.loads(notice.read_text())["address"]
        command = sys.executable, "-m", "hfsrt", *line.split(), "--scheduler", address
        study = started(*command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        wait_for(lambda: len(results(folder)) > 3)
        scheduler.kill()
        _, err = study.communicate(timeout=40)
    assert study.returncode == 2
    assert "the connection was lost" in err
    assert "Traceback" not in err
    kept = results(folder)
    assert 3 < len(kept) < 3200
    assert run("study -n 10 -m 2,2 --replicates 100")[0] == 0
    assert results(folder)[: len(kept)] == kept
