"""The study's tables: one for each pair of machine counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from hfsrt.model.objectives import relative_gap
from hfsrt.report.text import aligned
from hfsrt.study.design import Case
from hfsrt.study.journal import Record

ALL = "all"
TABLE_VERSION = 1
_MEASURES = ("% solved", "mean time (ms)", "mean gap (%)", "max gap (%)")


class Cell(NamedTuple):
    machines: str
    ranges: str
    jobs: str
    instances: int
    solved_percent: float
    mean_seconds: float
    mean_gap_percent: float
    max_gap_percent: float

    def figures(self) -> list[str]:
        gaps = [f"{gap:.2f}" if gap else "0" for gap in self[-2:]]
        return [f"{self.solved_percent:.4g}", f"{1000 * self.mean_seconds:.1f}", *gaps]


def summarise(cases: Sequence[Case], records: Mapping[str, Record]) -> list[Cell]:
    """A cell for each size and combination of ranges, and margins over all of either."""
    groups: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
    for case in cases:
        if case.name in records:
            machines, ranges = "+".join(map(str, case.machines)), " ".join(map(str, case.ranges))
            for row in (ranges, ALL):
                for column in (str(case.jobs), ALL):
                    groups[machines, row, column].append(records[case.name])
    cells = []
    for place, group in groups.items():
        gaps = [100 * relative_gap(record.objective, record.lower_bound, 0) for record in group]
        solved, seconds = 100 * gaps.count(0) / len(gaps), fmean(r.runtime for r in group)
        cells.append(Cell(*place, len(group), solved, seconds, fmean(gaps), max(gaps)))
    return cells


def _grids(cells: list[Cell]) -> Iterator[tuple[str, list[str], dict[str, list[list[str]]]]]:
    """For each table: its title, its column heads, and each row's figures by column."""
    for machines in dict.fromkeys(cell.machines for cell in cells):
        own = {(c.ranges, c.jobs): c.figures() for c in cells if c.machines == machines}
        rows, columns = (
            sorted(dict.fromkeys(labels), key=lambda label: label == ALL)
            for labels in zip(*own, strict=True)
        )
        heads = [column if column == ALL else f"n={column}" for column in columns]
        grid = {row: [own.get((row, column), ["-"] * 4) for column in columns] for row in rows}
        yield f"Machines {machines}", ["p1 rm1 p2 rm2", *heads], grid


def as_text(cells: list[Cell]) -> str:
    tables = []
    for title, heads, grid in _grids(cells):
        rows = [[heads[0], "", *heads[1:]]] + [
            ["" if i else ranges, measure, *(figures[i] for figures in row)]
            for ranges, row in grid.items()
            for i, measure in enumerate(_MEASURES)
        ]
        tables.append(f"{title}\n{aligned(rows, left=2)}\n")
    return "\n".join(tables)


def as_markdown(cells: list[Cell]) -> str:
    lines = [f"Each cell: {' / '.join(_MEASURES)}."]
    for title, heads, grid in _grids(cells):
        rows = [heads, ["---"] * len(heads)]
        rows += [[ranges, *map(" / ".join, row)] for ranges, row in grid.items()]
        lines += ["", f"### {title}", "", *(f"| {' | '.join(row)} |" for row in rows)]
    return "\n".join(lines) + "\n"


def as_csv(cells: list[Cell]) -> str:
    rows = [(*Cell._fields, "version"), *((*cell, TABLE_VERSION) for cell in cells)]
    return "".join(
        ",".join(f"{v:.6g}" if isinstance(v, float) else str(v) for v in row) + "\n" for row in rows
    )
