"""The commands and the code in the manual and in examples/ really run."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, read_noting

import hfsrt

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        pytest.param("docs/study.md", marks=pytest.mark.pool),
        "docs/planner.md",
        "docs/python.md",
    ],
)
def test_commands_and_code(name, run, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    commands = re.findall(r"\bhfsrt (.*)", "".join(blocks(ROOT / name, "sh")))
    code = "\n".join(blocks(ROOT / name, "python"))
    assert commands or code
    for command in commands:
        exit_code, _, err = run("", *shlex.split(command))
        assert (exit_code, re.sub("(?m)^note: .*\n", "", err)) == (0, ""), command
    exec(code, {})


@pytest.mark.parametrize("name", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_example(name, capsys):
    if "cp_sat" in name:
        pytest.importorskip("ortools")
    runpy.run_path(str(ROOT / "examples" / name))
    assert re.search(r"\d", capsys.readouterr().out)


def test_the_chart_in_the_readme_shows_the_examples_optimum():
    line, _ = read_noting(ROOT / "examples/board-line")
    minutes = hfsrt.solve(line, objective="total_tardiness").objective // line.scale
    chart = (ROOT / "docs/plan.svg").read_text("utf-8")
    assert f"add up to {minutes} min, and it is proven" in chart


def test_links_lead_somewhere():
    for page in PAGES:
        for target, _, anchor in re.findall(r"\]\(([^)#:]*)(#([^)]*))?\)", page.read_text("utf-8")):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                plain = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
                assert anchor in [heading.replace(" ", "-") for heading in plain]


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in hfsrt.__all__ if f"`{name}" not in reference] == []


@pytest.mark.skipif(sys.platform == "win32", reason="measures memory with the module resource")
@pytest.mark.parametrize(("upper", "exit_code"), [(6, 0), (5, 1)])
def test_the_comparison_runs_and_catches_a_false_claim(folder, upper, exit_code):
    pytest.importorskip("ortools")
    case = {"name": "a", "input": {"machines": 2, "processing": [3, 3, 2, 2, 2]}, "upper": upper}
    (folder / "suite.jsonl").write_text(json.dumps(case))
    command = [sys.executable, ROOT / "bench/compare.py", "suite.jsonl"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == exit_code, done.stderr
    assert re.search(r"cp-sat +1/1", done.stdout)
