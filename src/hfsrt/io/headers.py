"""What a column's header means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from hfsrt.io.cells import UNIT_WORDS
from hfsrt.io.sheet import text

# Fields that have a value for each stage. Short forms count only alone or with a stage number.
_STAGE_WORDS = {
    "processing": "processing process proc duration",
    "removal": "removal remove unload unloading",
    "setup": "setup changeover",
    "transport": "transport transfer travel",
}
_SHORT_WORDS = {
    "processing": "p pt run runtime",
    "removal": "rm rem",
    "setup": "s su",
    "transport": "t tr",
}
# Whole headers, best first: of several columns that could name the job, the best one does.
_PHRASES = {
    "job": "job,jobs,order,orders,work order,production order,name,id,lot,batch,part,product,item",
    "stage": "stage,step,station,operation,work center,work centre",
    "release": "release,r,released,arrival,ready,earliest start,head",
    "due": "due,d,deadline",
    "delivery": "delivery,q,tail",
    "machines": "machines,machine count,number machines",
    "machine": "machine",
    "start": "start",
    "available": "available,available from,free from",
    "removal_needs_job": "removal needs job",
    "setup_needs_job": "setup needs job",
    "version": "plan version",
}
STAGE_FIELDS = tuple(_STAGE_WORDS)
_LONG = {word: field for field, words in _STAGE_WORDS.items() for word in words.split()}
_SHORT = {word: field for field, words in _SHORT_WORDS.items() for word in words.split()}
_WHOLE = {
    phrase: (field, rank)
    for field, phrases in _PHRASES.items()
    for rank, phrase in enumerate(phrases.split(","))
}
_FILLERS = {"time", "times", "date", "at", "of", "for", "after"}
_LABELS = ("id", "no", "nr", "number", "name")


class Header(NamedTuple):
    """`field` is None if the header names none; it may then be just the name of a `stage`."""

    title: str
    field: str | None
    stage: int | str | None = None
    unit: str | None = None
    rank: int = 0


def key(name: str) -> str:
    """Names are compared without regard to case, spacing and punctuation."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]+", "", folded) or folded


def _words(title: str) -> tuple[list[str], str | None]:
    title, unit = unicodedata.normalize("NFKC", title), None
    for aside in re.findall(r"[(\[]([^()\[\]]*)[)\]]", title):
        word = aside.casefold().strip(" .").removeprefix("in ")
        if word in UNIT_WORDS or re.fullmatch(r"[hms:]{4,}", word):
            unit = UNIT_WORDS.get(word, unit)
            title = re.sub(rf"[(\[]{re.escape(aside)}[)\]]", " ", title)
    title = re.sub(r"(?i)\bset[ _-]up", "setup", title)
    title = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title)
    words = re.findall(r"[^\W\d_]+|\d{1,9}", title)
    last = words[-1].casefold() if len(words) > 1 else ""
    # A lone letter is a unit only after "in", a slash or an underscore: "Oven D" is a stage.
    if last in UNIT_WORDS and (len(last) > 1 or re.search(r"(?i)(?:\bin |[/_,] ?).$", title)):
        unit, words = UNIT_WORDS[last], words[: -2 if words[-2].casefold() == "in" else -1]
    return words, unit


def stage_label(words: Sequence[str]) -> int | str | None:
    """A stage's number if it has nothing else, or its name."""
    rest = [word for word in words if word.casefold() != "stage"]
    if len(rest) == 1 and rest[0].isdecimal():
        return int(rest[0])
    return " ".join(words) or None


def parse_header(cell: Any) -> Header:
    title = text(cell)
    words, unit = _words(title[:200])
    kept = [word for word in words if word.casefold() not in _FILLERS]
    folded = [word.casefold() for word in kept]
    phrase = " ".join(folded)
    if phrase not in _WHOLE and folded and folded[-1] in _LABELS:
        phrase = " ".join(folded[:-1])
    if phrase in _WHOLE:
        field, rank = _WHOLE[phrase]
        if field == "job" and {"date", "time"} & {word.casefold() for word in words}:
            return Header(title, None)  # "Order date"
        label = 0 if phrase == " ".join(folded) else 1 + _LABELS.index(folded[-1])
        return Header(title, field, None, unit, 10 * rank + label)
    if folded[:1] == ["total"]:
        return Header(title, None)
    if words and not kept and words[0].casefold() == "time":
        return Header(title, "processing", None, unit)
    for i, word in sorted(enumerate(folded), key=lambda pair: pair[1] not in _STAGE_WORDS):
        rest = kept[:i] + kept[i + 1 :]
        if _LONG.get(word, _SHORT.get(word)) == "transport":
            rest = _origin(rest)
        stage = _as_written(stage_label(rest), title)
        if word in _LONG or (word in _SHORT and not isinstance(stage, str)):
            return Header(title, _LONG.get(word) or _SHORT[word], stage, unit)
    if "stage" in folded and isinstance(stage_label(kept), int):
        return Header(title, "processing", stage_label(kept), unit)
    return Header(title, None, _as_written(stage_label(kept), title), unit)


def _as_written(stage: int | str | None, title: str) -> int | str | None:
    """A stage's name keeps its own punctuation, as in "AOI-2"."""
    if not isinstance(stage, str):
        return stage
    match = re.search(r"[\W_]{0,3}".join(map(re.escape, stage.split())), title[:200])
    return match[0] if match else stage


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
    return sum(parse_header(title).field is not None for title in titles if title)


def suggestion(header: Header) -> str | None:
    """The header that was probably meant by one that is not known."""
    if header.stage is None:
        return None
    words, _ = _words(header.title[:200])
    numbered = any(word.isdecimal() for word in words)
    for i, word in enumerate(word.casefold() for word in words):
        close = get_close_matches(word, [*STAGE_FIELDS, "release", "due", "delivery"], 1, 0.75)
        if not close and numbered and len(word) <= 3:
            close = get_close_matches(word, ["rm", "p"], 1, 0.5)
        if close:
            return " ".join([*words[:i], close[0], *words[i + 1 :]])
    return None
