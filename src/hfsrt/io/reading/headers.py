"""What a column's header says by itself."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, NamedTuple

from hfsrt.io.cells.sheet import text
from hfsrt.io.reading import words as vocabulary
from hfsrt.io.reading.model import STAGE_TIMES
from hfsrt.io.reading.words import FILLERS, NUMBER_WORDS, SHORT_WORDS, STAGE_WORDS, WHOLE, fold, key
from hfsrt.io.values.units import UNIT_WORDS, Measure, is_rate, split_measure, split_rate

_NAMES = ("job", "product")
_RATE_WORDS = ("rate", "speed", "run", "output", "throughput", "production", "standard")
# Only these may be followed by a word such as "No". A "Release No" is a label.
_NUMBERED = (
    *_NAMES,
    *("position", "row", "stage", "centre", "machine", "sequence", "family", "after"),
    *("parent", "label", "status"),
)
_COMPOUND = re.compile(r"(?i)\b(set|clean|tear|change|wash)[ _-](up|down|over)")


class Header(NamedTuple):
    """`meaning` is a role, or one of the hints below, or None; then `stage` is all its words.

    "time": a time of some kind. "no time", "other time", "week": no time on a machine.
    """

    meaning: str | None
    stage: int | str | None = None
    measure: Measure = Measure()
    rank: int = 0
    words: frozenset[str] = frozenset()
    word: str = ""  # the one that made it a stage's time


def split_words(title: str) -> tuple[list[str], Measure]:
    title, measure = split_measure(title[:200])
    title = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", _COMPOUND.sub(r"\1\2", title))
    words = re.findall(r"[^\W\d_]+|\d{1,9}", title)
    if len(words) > 1 and len(words[0]) == 1 and words[-1] == "j":
        words.pop()  # the index of a textbook's p_1j
    last = words[-1].casefold() if words else ""
    # A lone letter is a unit only after "in", a slash or an underscore: "Oven D" is a stage.
    lone = len(last) == 1 and not re.search(r"(?i)(?:\bin |[/_,] ?).$", title.strip())
    if last in UNIT_WORDS and not lone and (len(words) > 1 or len(last) > 2):
        measure = measure._replace(unit=UNIT_WORDS[last])
        words = words[: -2 if [word.casefold() for word in words[-2:-1]] == ["in"] else -1]
    return words, measure


def stage_label(words: Sequence[str]) -> int | str | None:
    """A stage's number if it has nothing else, or its name."""
    rest = [word for word in words if word.casefold() != "stage"]
    if len(rest) == 1 and rest[0].isdecimal():
        return int(rest[0])
    return " ".join(words) or None


def stage_key(cell: Any) -> int | str:
    """What two spellings of one stage have in common."""
    label = stage_label(text(cell).split()) if len(text(cell)) < 16 else text(cell)
    return key(label or "") if not isinstance(label, int) else label


@lru_cache(maxsize=4096)
def parse_header(title: str) -> Header:
    """What a header says by itself: a meaning, a stage and a unit."""
    if rate := split_rate(title[:200]):
        stage = stage_label([w for w in rate[0].split() if fold(w) not in _RATE_WORDS])
        return Header("rate", stage, Measure(rate[1], 1))
    words, measure = split_words(title)
    every = frozenset(map(fold, words))
    meaning, stage, rank, word = _meaning(title[:200], words, every, measure)
    return Header(meaning, _as_written(stage, title), measure, rank, every, word)


def _meaning(
    title: str, words: list[str], every: frozenset[str], measure: Measure
) -> tuple[str | None, int | str | None, int, str]:
    kept = [word for word in words if fold(word) not in FILLERS]
    folded = [fold(word) for word in kept]
    numbered = bool(folded) and folded[-1] in NUMBER_WORDS
    for phrase, label in (
        (" ".join(map(fold, words)), 0),
        (" ".join(folded), 0),
        (" ".join(folded[:-1]), 1 + NUMBER_WORDS.index(folded[-1])) if numbered else ("", 0),
        (" ".join(folded[1:]), 1) if folded[:1] in (["n"], ["no"], ["numero"]) else ("", 0),
    ):
        if phrase in WHOLE:
            meaning, rank = WHOLE[phrase]
            if label and meaning not in _NUMBERED and phrase != "machines":
                return "label", None, 0, ""
            timed = measure.unit or every & {"date", "time"}
            if meaning in _NAMES and timed:
                return "other time", None, 0, ""  # "Order date"
            if meaning in ("stage", "machine", "centre") and timed:
                return "time", None, 0, ""  # "Operation time"
            return meaning, None, 20 * rank + label, ""
    if title.strip() in ("#", "№"):
        return "row", None, 0, ""
    if every & vocabulary.QUANTITY_WORDS and not measure.unit:
        beside = every - vocabulary.QUANTITY_WORDS
        if beside & vocabulary.OPEN_WORDS:
            return "quantity", None, -1, ""
        if beside <= vocabulary.TO_MAKE_WORDS:
            return "quantity", None, 1000, ""
    if every & vocabulary.WEEK_WORDS:
        return "week", None, 0, ""
    # "Stage no. 2" and "Temp test duration" are times all the same.
    doubts = every & vocabulary.NO_TIME_WORDS if not (measure.unit or "duration" in every) else ()
    no_time = (
        (doubts and not folded[-1].isdecimal()) or is_rate(title) or re.search("[$€£%]", title)
    )
    if no_time and not (every & STAGE_WORDS.keys() and folded[-1] in STAGE_WORDS):
        return "no time", " ".join(kept), 0, ""
    if folded[:1] == ["total"] or every & vocabulary.REPORTED_WORDS:
        return "other time", None, 0, ""
    if words and not kept and fold(words[0]) in vocabulary.TIME_WORDS:
        return "processing", None, 0, "time"
    # In "Cleaning duration" the stage is Cleaning, but in "Mix cleaning duration" it is Mix.
    order = sorted(enumerate(folded), key=lambda pair: _precedence(pair[1], folded))
    for i, word in order:
        meaning = STAGE_WORDS.get(word) or SHORT_WORDS.get(word, "")
        rest = kept[:i] + kept[i + 1 :]
        if meaning != "processing":
            rest = [other for other in rest if fold(other) != "duration"]
        stage = stage_label(_origin(rest) if meaning == "transport" else rest)
        if meaning and (word in STAGE_WORDS or not isinstance(stage, str)):
            return meaning, stage, 0, word
    if "stage" in folded and isinstance(stage_label(kept), int):
        return "processing", stage_label(kept), 0, "stage"
    if every & vocabulary.OTHER_TIME_WORDS:
        return "other time", " ".join(kept), 0, ""
    rest = [word for word in kept if fold(word) not in vocabulary.TIME_WORDS]
    is_timed = (
        measure != Measure()
        or bool(every & vocabulary.TIME_WORDS)
        or "".join(folded).endswith("zeit")
    )
    return "time" if is_timed else None, stage_label(rest), 0, ""


def _precedence(word: str, folded: list[str]) -> int:
    if word in STAGE_TIMES:
        return 0
    if STAGE_WORDS.get(word) == "processing":
        return 2 if len(folded) == 2 else 4
    return 3 if word in STAGE_WORDS else 5


def _as_written(stage: int | str | None, title: str) -> int | str | None:
    """A stage's name keeps its own punctuation, as in "AOI-2"."""
    if not isinstance(stage, str):
        return stage
    first = last = -1
    for word in stage.split():
        found = title.find(word, last + 1 if first < 0 else last)
        if found < 0 or (
            first >= 0 and (found > last + 3 or any(map(str.isalnum, title[last:found])))
        ):
            return stage
        first, last = found if first < 0 else first, found + len(word)
    return title[first:last]


def _origin(words: list[str]) -> list[str]:
    """Transport belongs to the stage it leaves: "1-2" and "from Oven to Test" name that first."""
    folded = [word.casefold() for word in words]
    if len(words) == 2 and all(word.isdecimal() for word in words):
        return words[:1]
    end = folded.index("to") if "to" in folded[1:] else len(words)
    return words[folded[:1] == ["from"] : end]


def header_score(cells: Sequence[Any]) -> int:
    """How many cells of a row read as headers."""
    titles = [cell for cell in cells[:5000] if isinstance(cell, str) and not cell.isdigit()]
    return sum(is_role(parse_header(title)) for title in titles if title)


def is_role(header: Header) -> bool:
    return header.meaning not in (
        None,
        "time",
        "no time",
        "other time",
        "week",
        "label",
        "row",
        "status",
    )


def suggestion(title: str) -> str | None:
    """The header that was probably meant by one that is not known."""
    words, _ = split_words(title)
    numbered = any(word.isdecimal() for word in words)
    for i, word in enumerate(word.casefold() for word in words):
        close = get_close_matches(word, [*STAGE_TIMES, "release", "due", "delivery"], 1, 0.75)
        if not close and numbered and len(word) <= 3:
            close = get_close_matches(word, ["rm", "p"], 1, 0.5)
        if close:
            return " ".join([*words[:i], close[0], *words[i + 1 :]])
    return None
