"""With one seed and one work limit, every platform gives the same schedule.

After a deliberate change to a search, run this file as a program to write the values anew.
"""

import hashlib
import json
from pathlib import Path

import pytest

import hfsrt

VALUES = Path(__file__).with_name("same_everywhere.json")
PLANT = ["due", "changeover", "breaks", "speed"]
CASES = {
    "two stages": (30, [5, 5], [], "makespan"),
    "a long line": (20, [2] * 8, [], "makespan"),
    "one order": (25, [1] * 6, ["same_order", "changeover"], "makespan"),
    "one machine": (30, [1], ["weight", "release"], "total_flow_time"),
    "a job shop": (12, [1] * 10, ["route"], "makespan"),
    "a plant": (40, [2, 3, 1], PLANT, "total_flow_time"),
    "a shop": (15, [2, 2, 1], [*PLANT, "route", "lots", "resources"], "total_flow_time"),
}


def outcome(name):
    jobs, machines, fields, objective = CASES[name]
    line = hfsrt.generate(jobs, machines, processing=999, seed=1, fields=fields)
    result = hfsrt.solve(line, objective=objective, work_limit=10**8, time_limit=None, seed=7)
    text = json.dumps([result.schedule.start.tolist(), result.schedule.machine.tolist()])
    digest = hashlib.sha256(text.encode()).hexdigest()[:16]
    return [result.objective, result.lower_bound, result.work, digest]


@pytest.mark.parametrize("name", CASES)
def test_the_schedule_is_the_frozen_one(name):
    assert outcome(name) == json.loads(VALUES.read_text())[name]


if __name__ == "__main__":
    lines = (f"  {json.dumps(name)}: {json.dumps(outcome(name))}" for name in CASES)
    VALUES.write_text("{\n" + ",\n".join(lines) + "\n}\n")
