"""The plain-text layouts of published benchmarks, told apart by their line structure."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

from hfsrt.io.benchmarks import cases, job_shops, pairs, plain
from hfsrt.io.benchmarks.numbers import Lines, numbers, table, transposed
from hfsrt.io.options import ReadOptions
from hfsrt.model.errors import InputError

_START = re.compile(r"\s*(?:p\s+p_cmax\b|data\.\w+:|\d+(?:[ \t]+\d+)?[ \t]*(?:\n|$))")
_NUMBERS = re.compile(r"[\d\s]+")
# The first line of a flexible job shop may end in the mean number of machines a step.
_FLEXIBLE = re.compile(r"(\s*\d+[ \t]+\d+)[ \t]+\d+(?:[.,]\d+)?[ \t]*(?=\n|$)")
_WEIGHTED_CASES = 125  # in each of OR-Library's files


def _lines(text: str) -> Lines:
    """Those that are neither empty nor comments, with their numbers."""
    text = re.sub(r"[\xa0\u2000-\u200a\u202f\u3000]", " ", text)  # as copied from a page
    text = re.sub(r"(?m)^[ \t]*(?:#|c[ \t]).*", "", re.sub(r"\r+\n?", "\n", text))
    return [(line, content) for line, content in enumerate(text.split("\n"), 1) if content.strip()]


def is_layout(name: str, text: str) -> bool:
    """Whether the text looks like a published benchmark, and not like a table."""
    lines = _lines(text[:20_000])
    top = [content for _, content in lines]
    if any(cases.TAILLARD.match(line) or cases.OR_LIBRARY.match(line) for line in top):
        return any(re.fullmatch(r"\s*\d+(?: +\d+)+\s*", line) for line in top)
    if _START.match("\n".join(top)) or _is_flexible(name, lines[:3]):
        return True
    # After a line of description or of three sizes, only rows of pairs make a layout.
    first = next((at for at, line in enumerate(top[:3]) if _NUMBERS.fullmatch(line)), None)
    if first is None or not all(_NUMBERS.fullmatch(line) for line in top[first : first + 3]):
        return False
    sizes, *body = (line.split() for line in top[first : first + 3])
    if len(sizes) in (2, 3) and body and len(body[-1]) == 2 * int(sizes[1][:9]) != len(sizes):
        return True
    return first == 0 and _weighted_size(name, text) is not None


def _is_flexible(name: str, lines: Lines) -> bool:
    """Its lines count their own numbers, which those of no other layout do but by chance."""
    if len(lines) < 2 or not all(re.fullmatch(r"(\s*\d{1,18}\b)+\s*", own) for _, own in lines[1:]):
        return False
    sizes = _without_mean(lines)[0][1]
    if not re.fullmatch(r"\s*\d{1,9}[ \t]+\d{1,9}\s*", sizes):
        return False
    return job_shops.flexible_jobs(numbers(name, _without_mean(lines))) is not None


def _without_mean(lines: Lines) -> Lines:
    return [(lines[0][0], _FLEXIBLE.sub(r"\1", lines[0][1])), *lines[1:]] if lines else []


def _weighted_size(name: str, text: str) -> int | None:
    """The jobs in each case of a file that is nothing but times, weights and due dates."""
    if not _NUMBERS.fullmatch(text) or len(text.lstrip().partition("\n")[0].split()) < 10:
        return None
    count, named = len(text.split()), re.fullmatch(r"wt(\d{1,6})", PurePath(name).stem.lower())
    if named and int(named[1]) and count % (3 * int(named[1])) == 0:
        return int(named[1])
    jobs, rest = divmod(count, 3 * _WEIGHTED_CASES)
    return jobs if not rest and jobs in (40, 50, 100) else None


def read_layout(name: str, text: str, options: ReadOptions) -> tuple[str, dict[str, Any]]:
    """The layout's name, and arguments for `Instance`, with `delivery` added by r p q."""
    layout, arguments = _read(name, text, options)
    if layout != "rpq" and ("due" in arguments or "changeover" in arguments):
        usual = [" --same-order" * (len(arguments["machines"]) > 1 and not options.same_order)]
        usual += [" --objective total_tardiness" * ("due" in arguments)]
        if any(usual):
            options.notes.append(f"{name}: the published values are usually for{''.join(usual)}")
    return layout, arguments


def _read(name: str, text: str, options: ReadOptions) -> tuple[str, dict[str, Any]]:
    form = options.format
    opening, lines = cases.one_case(name, _lines(text), options.sheet)
    if opening is cases.TAILLARD:
        return "Taillard", plain.taillard(name, lines)
    if lines and (start := re.match(r"\s*p\s+p_cmax\b", lines[0][1])):
        lines[0], form = (lines[0][0], lines[0][1][start.end() :]), form or "pcmax"
    if opening is cases.OR_LIBRARY:
        lines = [line for line in lines if _NUMBERS.fullmatch(line[1])]
    elif opening is None and len(lines) > 2 and re.search(r"[^\W\d]", lines[0][1]):
        lines = lines[1 if _NUMBERS.fullmatch(lines[1][1]) else 2 :]  # a description
    if form == "flexible" or (form is None and _is_flexible(name, lines)):
        rows = numbers(name, _without_mean(lines))
        widths, usual = {len(row) for _, row in rows[1:]}, rows[0][1]
        if form or len(widths) > 1 or not widths & {*usual[:2], 2 * usual[-1]}:
            return "flexible", job_shops.flexible(name, rows)
    lines, sections = pairs.sections(lines)
    rows = [row for row in numbers(name, lines) if row[1]]
    if not rows:
        raise InputError(f"{name}: is empty")
    if form == "weighted-tardiness" or (form is None and _weighted_size(name, text)):
        return "weighted-tardiness", plain.weighted(
            name, rows, _weighted_size(name, text), options.sheet
        )
    if form == "pcmax":
        return form, plain.pcmax(name, rows)
    if form == "rpq" or (form is None and (options.parallel or opening is cases.RPQ)):
        head, time, tail = transposed(table(name, rows[1:], rows[0][1][0], 3, "r p q")) or (
            [],
            [],
            [],
        )
        return "rpq", {
            "machines": [1],
            "processing": [[t] for t in time],
            "release": head,
            "delivery": tail,
        }
    if form == "pairs" or sections or (form in (None, "unrelated") and pairs.has_pairs(rows)):
        return pairs.read_pairs(name, rows, sections, form == "unrelated")
    if form is None and (arguments := job_shops.two_matrices(name, rows)):
        return "two matrices", arguments
    if form is None and (arguments := plain.with_due_dates(rows)):
        return "Minella", arguments
    count, *more = rows[0][1]
    if (
        form is None
        and more in ([], [3])
        and len(rows) == count + 1
        and all(len(row) == 3 for _, row in rows[1:])
    ):
        raise InputError(
            f"{name}: the rows could be r p q or three stages; "
            "use 'hfsrt parallel', or give --format job-rows or stage-rows"
        )
    if form == "unrelated":
        arguments = plain.line(name, rows, "job-rows", options.notes)[1]
        return form, {
            "machines": [len(arguments["machines"])],
            "processing": [[row] for row in arguments["processing"]],
        }
    return plain.line(name, rows, form, options.notes)
