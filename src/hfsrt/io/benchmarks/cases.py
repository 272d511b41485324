"""Files that hold several cases."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hfsrt.io.benchmarks.numbers import Lines
from hfsrt.model.errors import InputError

TAILLARD = re.compile(r"(?i)\s*(?:number|nb\.?) of jobs\b.*(?:seed|bound|:)")
OR_LIBRARY = re.compile(r"(?i)\s*instance\s+(\S+)\s*$")
RPQ = re.compile(r"\s*(data\.\w+):")
_OTHER_BLOCK = re.compile(r"\s*[\w.]+:")


def choose(name: str, cases: Sequence[str], wanted: str | None) -> int:
    """By its name, or by its number from 1."""
    if wanted in cases:
        return cases.index(wanted)
    if wanted and wanted.isdecimal() and 0 < int(wanted[:9]) <= len(cases):
        return int(wanted) - 1
    if wanted is None and len(cases) == 1:
        return 0
    listed = ", ".join(cases if len(cases) <= 40 else [*cases[:3], "...", cases[-1]])
    raise InputError(f"{name}: holds the cases {listed}; choose one, as in --case {cases[0]}")


def one_case(name: str, lines: Lines, wanted: str | None) -> tuple[re.Pattern[str] | None, Lines]:
    """The pattern that opens each case, if any, and the lines of the chosen one after it."""
    for opening in (RPQ, TAILLARD, OR_LIBRARY):
        found = [(at, m) for at, (_, content) in enumerate(lines) if (m := opening.match(content))]
        if not found:
            continue
        names = [m[1] if opening.groups else str(i) for i, (_, m) in enumerate(found, 1)]
        at, match = found[choose(name, names, wanted)]
        closing = _OTHER_BLOCK if opening is RPQ else opening
        end = next((i for i in range(at + 1, len(lines)) if closing.match(lines[i][1])), len(lines))
        rest = lines[at][1][match.end() :] if opening is RPQ else ""
        first = [(lines[at][0], rest)] if rest.strip() else []
        return opening, first + lines[at + 1 : end]
    return None, lines
