"""What has been released stays: the interface may only grow, and saved files must still open."""

import inspect
import json
import pickle
import shutil
from enum import Enum
from pathlib import Path

import pytest
from helpers import ROOT, read_noting

import hfsrt
from hfsrt.cli.parser import build_parser
from hfsrt.model.objectives import OBJECTIVES

FROZEN = ROOT / "tests" / "frozen"
LINE = FROZEN / "instance-v1.json"


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        where = place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else "keyword"
        default = getattr(parameter.default, "__name__", repr(parameter.default))
        yield f"{name}({parameter.name}): {where}, {default.replace('_empty', 'no default')}"


def python_interface():
    for name in hfsrt.__all__:
        thing = getattr(hfsrt, name)
        yield name
        if inspect.isfunction(thing) or thing in (hfsrt.Instance, hfsrt.Schedule):
            yield from parameters(name, thing)
        if inspect.isclass(thing) and issubclass(thing, Enum):
            yield from (f"{name}.{member.name} = {member.value}" for member in thing)
        elif inspect.isclass(thing):
            yield f"{name} is a {thing.__base__.__name__}"
            members = {*vars(thing), *inspect.get_annotations(thing)}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))


def choices_of(action):
    if action.dest not in ("objective", "tie_break"):
        return action.choices or [""]
    words = OBJECTIVES if action.dest == "objective" else (*OBJECTIVES, "none")
    return [word for word in words if action.type(word) == word]


def command_interface():
    commands = next(action for action in build_parser()._actions if action.choices).choices
    for command, parser in commands.items():
        positional = [action.dest for action in parser._actions if not action.option_strings]
        yield " ".join(["hfsrt", command, *map(str.upper, positional)])
        for action in parser._actions:
            for flag in action.option_strings:
                for choice in choices_of(action):
                    yield f"hfsrt {command} {flag} {choice}".strip()


def keys(value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from (f"{key}.{inner}" for inner in keys(item))
    elif isinstance(value, list) and value:
        yield from keys(value[0])


def output_interface(run):
    plan = FROZEN / "plan-v1.json"
    shutil.copy(FROZEN / "study-v1.jsonl", "study.jsonl")
    run("solve book.csv -m 1,2 -o plan.json")
    Path("asked.csv").write_text("job,p1,rm1,p2,rm2\nNew,1,1,1,1\n")
    for command, *arguments in (
        ("solve", LINE, "--method", "two_phase", "--start", "2027-01-04"),
        ("replan", LINE, plan, "--now", "1"),
        ("bound", LINE),
        ("promise", "book.csv", "plan.json", "-m", "1,2", "--orders", "asked.csv"),
        ("verify", LINE, plan),
        ("whatif", LINE),
        ("generate",),
        ("template",),
        ("export", LINE),
        ("study", "-n", "10", "-m", "2,2", "--replicates", "1"),
    ):
        output = json.loads(run(f"{command} --json", *arguments)[1])
        yield from (f"hfsrt {command} --json: {key}" for key in keys(output))


def test_the_interface_is_the_frozen_one(run):
    """Add a line for each deliberate addition. Never remove or change one."""
    present = {*python_interface(), *command_interface(), *output_interface(run)}
    assert present == set((FROZEN / "interface.txt").read_text().splitlines())


def test_instance_version_1():
    assert hfsrt.read(LINE) == hfsrt.Instance(
        [1, 2],
        [[40, 125], [160, 0], [20, 50]],
        removal=[[10, 20], [10, 0], [20, 10]],
        removal_needs_job=False,
        setup=[[5, 10], [0, 0], [5, 10]],
        setup_needs_job=False,
        transport=[[5], [5], [15]],
        release=[0, 0, 10],
        due=[200, 300, 150],
        available=[[0], [0, 30]],
        job_names=["007", "=Rückwand", "Pump"],
        stage_names=["Oven", "Test"],
        scale=10,
        unit="min",
    )


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_plan_version_1(kind):
    line = hfsrt.read(LINE)
    schedule = hfsrt.read_plan(FROZEN / f"plan-v1.{kind}", line)
    assert schedule == hfsrt.Schedule([[5, 50], [100, 0], [60, 95]], [[0, 0], [0, -1], [0, 1]])
    assert hfsrt.verify(line, schedule) == 270


def test_template_version_1():
    line = hfsrt.read(FROZEN / "template-v1.xlsx")
    assert (line.machines, line.stage_names, line.unit) == ((2, 3), ("Oven", "Test"), "min")
    assert line.processing.tolist() == [[16, 23], [12, 19], [30, 37]]
    assert line.removal.tolist() == [[2, 2], [5, 5], [1, 1]]


def test_study_version_1_resumes_to_the_same_tables(run):
    shutil.copy(FROZEN / "study-v1.jsonl", "study.jsonl")
    _, out, err = run("study -n 10 -m 2,2 --replicates 1 --format csv")
    assert "already has 16 of 16" in err
    assert out == (FROZEN / "study-tables-v1.csv").read_text()


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_exported_model_version_1(run, folder, kind):
    run(f"export -o model.{kind}", LINE)
    assert (folder / f"model.{kind}").read_text() == (FROZEN / f"model-v1.{kind}").read_text()


def test_a_seed_gives_the_same_instance_in_every_release():
    line = hfsrt.generate(2, [1, 1], seed=0)
    assert line.processing.tolist() == [[17, 16], [9, 6]]
    assert line.removal.tolist() == [[11, 9], [16, 7]]


def test_types_ship():
    package = ROOT.joinpath(hfsrt.__file__).parent
    assert (package / "py.typed").exists()
    assert (package / "_bnb.pyi").exists()


def test_pickles_version_1():
    line, result = (
        pickle.loads((FROZEN / f"{name}-v1.pickle").read_bytes()) for name in ("instance", "result")
    )
    assert line == result.instance == hfsrt.read(LINE)
    assert result.values["makespan"] == hfsrt.verify(line, result.schedule) == 270
    assert (result.status, result.stop_reason) == ("optimal", "proven")
    assert "<svg" in result._repr_html_()


def test_template_version_2():
    line, _ = read_noting(FROZEN / "template-v2.xlsx")
    assert (line.machine_names[0], line.precedence) == (("Print 1", "Print 2"), ((0, 5),))
    assert (line.processing[0].tolist(), line.due[0]) == ([60, 80], 480)
    assert line.breaks[1]


def test_options_version_1(run):
    _, out, _ = run("solve book.csv --json --options", FROZEN / "options-v1.txt")
    assert (json.loads(out)["objective"], json.loads(out)["unit"]) == (35, "min")


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx"])
def test_a_plan_of_a_plant_with_coarser_rounding_and_no_steps(run, kind):
    code, out, _ = run("verify", FROZEN / "plant-v2.xlsx", FROZEN / f"plant-plan-v1.{kind}")
    assert (code, "is valid" in out) == (0, True)
    plan = FROZEN / f"plant-plan-v1.{kind}"
    assert run("replan --now 100 -t 0.1", FROZEN / "plant-v2.xlsx", plan)[0] == 0


def test_a_pickle_of_a_plant():
    pytest.importorskip("numpy", "1.26.1", "an older numpy cannot load the arrays of numpy 2")
    result = pickle.loads((FROZEN / "plant-result-v1.pickle").read_bytes())
    assert result.instance.changeover and result.instance.breaks and result.instance.max_wait
    value = hfsrt.verify(result.instance, result.schedule, objective=result.objective_name)
    assert value == result.objective == result.values["total_tardiness"]


def test_template_version_3():
    line, notes = read_noting(FROZEN / "template-v3.xlsx")
    assert (line.num_jobs, line.machine_names[0], notes) == (6, ("Print 1",), "")


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_state_version_1(run, kind):
    files = FROZEN / "plant-v2.xlsx", FROZEN / f"running-plan-v1.{kind}"
    assert run("verify", *files)[0] == 0
    plan = json.loads(run("replan --now 610 -t 0.1 --json", *files)[1])
    assert plan["objective_name"] == "total_tardiness"
    assert [stop[2] for stop in plan["state"]["breakdowns"]] == ["Test 1"]
    assert plan["state"]["past"]
