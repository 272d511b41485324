"""Order books written out: the workbook for a planner to fill in, and a generated one as CSV."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from hfsrt.io.shop import TEMPLATE_VERSION
from hfsrt.model.instance import Instance

_EXAMPLES = (("Example A", 16, 2), ("Example B", 12, 5), ("Example C", 30, 1))


def instance_csv(instance: Instance) -> str:
    """Only processing and removal times, which is all that a generated instance has."""
    stages = range(1, instance.num_stages + 1)
    times = np.stack([instance.processing, instance.removal], axis=2).reshape(-1, 2 * len(stages))
    rows: list[list[Any]] = [["job", *(f"{field}{k}" for k in stages for field in ("p", "rm"))]]
    rows += [[name, *row] for name, row in zip(instance.job_names, times.tolist(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def template_workbook(line: Instance) -> bytes:
    """For the stages, the machines and the unit of `line`, with three jobs as examples."""
    import xlsxwriter

    stages, machines, unit = line.stage_names, line.machines, line.unit
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True, "strings_to_formulas": False})
    bold = book.add_format({"bold": True, "bg_color": "#E8EDF3", "text_wrap": True})
    as_text = book.add_format({"num_format": "@"})

    def add(title: str, header: Sequence[str], rows: Sequence[Sequence[Any]], width: int) -> None:
        sheet = book.add_worksheet(title)
        sheet.set_column(0, 0, 22, as_text)
        sheet.set_column(1, len(header), width)
        sheet.write_row(0, 0, header, bold)
        sheet.freeze_panes(1, 1)
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, row)

    header = ["Job"]
    jobs: list[list[Any]] = [[name] for name, _, _ in _EXAMPLES]
    for k, stage in enumerate(stages):
        fields = ["setup", "processing", "removal", "transport"][: 3 + (k + 1 < len(stages))]
        header += [f"{stage} {field}" for field in fields]
        for row, (_, processing, removal) in zip(jobs, _EXAMPLES, strict=True):
            row += [0, processing + 7 * k, removal, 0][: len(fields)]
    add("Jobs", [*header, "Release", "Due"], [[*row, 0] for row in jobs], 13)
    hint = "Available from: one time, or one for each machine, as in 0; 15"
    rows: list[list[Any]] = [
        [stage, count, 0] for stage, count in zip(stages, machines, strict=True)
    ]
    add("Machines", ["Stage", "Machines", "Available from", hint], rows, 24)
    settings: list[list[Any]] = [
        ["Unit", unit, "s, min, h or d"],
        ["Removal needs job", "yes", "no: the job moves on while the machine is cleaned"],
        ["Setup needs job", "yes", "no: the machine can be set up before the job arrives"],
        ["Version", TEMPLATE_VERSION, "of this layout; leave it as it is"],
    ]
    add("Settings", ["Setting", "Value", "Meaning"], settings, 14)
    book.close()
    return output.getvalue()
