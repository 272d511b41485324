"""Order books written out: the workbooks for a planner to fill in, and a generated one as CSV."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np

from hfsrt.io.cells.sheet import letter
from hfsrt.io.reading.settings import TEMPLATE_VERSION
from hfsrt.io.saved.spreadsheet import Book
from hfsrt.model.errors import InputError
from hfsrt.model.instance import Instance, is_ideal

_EXAMPLES = (("Example A", 16, 2), ("Example B", 12, 5), ("Example C", 30, 1))
_PRODUCTS = (("Meter", "Leaded", 3), ("Router", "Lead-free", 4), ("Sensor", "Lead-free", 2))
_ROWS = 2000  # that the drop-down lists cover
_DUE_AT = "Due at", "end", "what a due date without a time means: end, or a time such as 17:00"
_FLAGS = (
    ("Removal needs job", "yes", "no: the job moves on while the machine is cleaned"),
    ("Setup needs job", "yes", "no: the machine can be set up before the job arrives"),
)


def instance_csv(instance: Instance) -> str:
    """Only processing and removal times."""
    others = instance.setup, instance.transport, instance.release, *instance.available
    plain = all(field is None for field in (instance.due, instance.weight, instance.machine_names))
    if not is_ideal(instance) or not plain or any(times.any() for times in others):
        raise InputError("a generated CSV holds only processing and removal times; save as JSON")
    stages = range(1, instance.num_stages + 1)
    times = np.stack([instance.processing, instance.removal], axis=2).reshape(-1, 2 * len(stages))
    rows: list[list[Any]] = [["job", *(f"{field}{k}" for k in stages for field in ("p", "rm"))]]
    rows += [[name, *row] for name, row in zip(instance.job_names, times.tolist(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def _add(book: Book, title: str, header: Sequence[str], rows: Any, width: int = 16) -> Any:
    sheet = book.sheet(title, header, rows, [width])
    sheet.set_column(0, 0, 22, book.formats["text"])
    return sheet


def _settings(book: Book, line: Instance, version: int, *more: Sequence[Any]) -> Any:
    rows = [
        ("Unit", line.unit, "s, min, h or d"),
        *_FLAGS,
        *more,
        ("Version", version, "of this layout; leave it as it is"),
    ]
    return _add(book, "Settings", ["Setting", "Value", "Meaning"], rows, 22)


def template_workbook(line: Instance) -> bytes:
    """For the stages, the machines and the unit of `line`, with three jobs as examples."""
    book, stages, header = Book(), line.stage_names, ["Job"]
    jobs: list[list[Any]] = [[name] for name, _, _ in _EXAMPLES]
    for k, stage in enumerate(stages):
        fields = ["setup", "processing", "removal", "transport"][: 3 + (k + 1 < len(stages))]
        header += [f"{stage} {field}" for field in fields]
        for row, (_, processing, removal) in zip(jobs, _EXAMPLES, strict=True):
            row += [0, processing + 7 * k, removal, 0][: len(fields)]
    _add(book, "Jobs", [*header, "Release", "Due"], [[*row, 0] for row in jobs], 13)
    hint = "Available from: one time, or one for each machine, as in 0; 15"
    rows = [[stage, count, 0] for stage, count in zip(stages, line.machines, strict=True)]
    _add(book, "Machines", ["Stage", "Machines", "Available from", hint], rows, 24)
    _settings(book, line, TEMPLATE_VERSION, _DUE_AT)
    return book.finish()


def plant_workbook(line: Instance, start: dt.datetime) -> bytes:
    """Every sheet of a plant, with an example of one week from `start`."""
    book, stages = Book(), line.stage_names
    unit = line.unit
    machines = [
        [stage, f"{stage} {i + 1}", 1 + 0.25 * (i % 2), "Two shifts" if i == 0 else "Days"]
        for stage, count in zip(stages, line.machines, strict=True)
        for i in range(count)
    ]

    def day(number: float) -> tuple[dt.datetime, str]:
        return start + dt.timedelta(days=number), "day"

    def clock(hours: float) -> tuple[dt.time, str]:
        return (dt.datetime.min + dt.timedelta(hours=hours)).time(), "clock"

    tables: dict[str, tuple[str, list[list[Any]]]] = {
        "Orders": (
            "Order,Customer,Product,Quantity,Release,Due,Weight,After,Must finish by,Transfer lot",
            [
                [
                    f"SO-{101 + j}",
                    "North" if j % 2 else "South",
                    _PRODUCTS[j % 3][0],
                    20 + 10 * j,
                    None,
                    day(j // 2 + 1 / 3),
                    1,
                    "SO-101" if j == 5 else None,
                ]
                for j in range(6)
            ],
        ),
        "Routing": (
            f"Product,Family,Stage,Setup ({unit}),Run ({unit}/pc),Removal ({unit}),"
            "Allowed machines,Step",
            [
                [name, family, stage, 10, run + k % 2, 5, None, 10 * (k + 1)]
                for name, family, run in _PRODUCTS
                for k, stage in enumerate(stages)
            ],
        ),
        "Machines": ("Stage,Machine,Speed,Shift,Last family,Available from", machines),
        "Stages": (
            f"Stage,Unbroken,Longest wait ({unit}),No buffer,Learning (%)",
            [[stage, "no", None, "no"] for stage in stages],
        ),
        "Changeovers": (
            f"Stage,From,To,Time ({unit})",
            [[stages[0], "Leaded", "Lead-free", 40], [stages[0], "Lead-free", "Leaded", 25]],
        ),
        "Shifts": (
            "Shift,Days,From,To",
            [
                ["Days", "Mon-Fri", clock(6), clock(10)],
                ["Days", "Mon-Fri", clock(10.5), clock(14)],
                ["Two shifts", "Mon-Fri", clock(6), clock(22)],
            ],
        ),
        "Downtime": ("Machine,From,To", [[machines[0][1], day(1.125), day(1.25)]]),
        "Resources": ("Resource,Units,Shift,Stages,During,Products", []),
        "Pins": ("Order,Step,Machine,Start", []),
    }
    sheets = {
        title: _add(book, title, head.split(","), rows, 21)
        for title, (head, rows) in tables.items()
    }
    settings = _settings(
        book,
        line,
        TEMPLATE_VERSION,
        ("Same order", "no", "yes: no job passes another, as on a conveyor"),
        ("Start", day(0), "of the plan; --start overrules it"),
        _DUE_AT,
        ("Objective", None, "such as total_tardiness; by default the makespan"),
    )
    settings.data_validation(2, 1, 4, 1, {"validate": "list", "source": ["yes", "no"]})
    for title, (head, _) in tables.items():
        _add_lists(
            sheets[title], title, head.split(","), {t: h.split(",") for t, (h, _) in tables.items()}
        )
    return book.finish()


def _add_lists(sheet: Any, title: str, header: list[str], headers: dict[str, list[str]]) -> None:
    """They only warn, since a cell may list several names."""
    family, machine = ("Routing", "Family"), ("Machines", "Machine")
    sources: dict[str, Any] = {
        "Product": ("Routing", "Product"),
        "After": ("Orders", "Order"),
        "Order": ("Orders", "Order"),
        "Stages": ("Stages", "Stage"),
        "Products": ("Routing", "Product"),
        "During": ["setup", "setup; removal", "processing", "all"],
        "Stage": ("Stages", "Stage"),
        "Shift": ("Shifts", "Shift"),
        "Machine": machine,
        "Allowed machines": machine,
        "Last family": family,
        "Unbroken": ["yes", "no"],
        "No buffer": ["yes", "no"],
        "Days": ["Mon-Fri", "Mon-Sat", "Mon-Sun", "Sat-Sun"],
    }
    sources |= {"From": family, "To": family} if title == "Changeovers" else {}
    for column, name in enumerate(header):
        source = sources.get(name)
        if isinstance(source, tuple):
            at = letter(headers[source[0]].index(source[1]))
            source = None if source == (title, name) else f"={source[0]}!${at}$2:${at}${_ROWS}"
        if source:
            rule = {"validate": "list", "source": source, "error_type": "warning"}
            sheet.data_validation(1, column, _ROWS, column, rule)
