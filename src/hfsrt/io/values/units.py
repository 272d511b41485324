"""Units of time, as headers and cells spell them."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "ms": "ms msec millisecond milliseconds",
        "s": "s sec secs second seconds sek sekunde sekunden secondes seg segundos secondi сек 秒",
        "min": "min mins minute minutes minuten minuto minutos minuti minuter minut mn dk dakika "
        "мин минут 分 分钟 분",
        "h": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur uren godz "
        "saat ч час часы 小时 時間",
        "d": "d day days tag tage jour jours dia dias día días giorni dagen dni дни 天",
    }.items()
    for word in words.split()
}
_PIECES = (
    "pc|pcs|pce|piece|pieces|unit|units|u|ea|each|part|item|board|st|stk|stück|stuck|stueck|teil"
    "|pièce|unité|unite|pieza|pza|unidad|ud|pezzo|pz|peça|unidade|stuk|szt|sztukę|adet|ks|шт|件|個"
)
_PER = r"(?:/|\b(?:per|pro|je|par|por|na)\b)\s*"
_PER_PIECE = re.compile(
    rf"(?i){_PER}(\d{{1,6}})?\s*(?:{_PIECES})\b\.?|\beach\b|\b(?:unitaire|unitario|unitário)\b"
    r"|\b(?:unit|piece)(?= (?:run |processing )?time)|\bst(?:ü|ue|u)ck(?=zeit)"
)
_PER_COUNT = re.compile(rf"(?i){_PER}(\d{{1,3}}(?:[,.' ]?000)?0?)\s*(?=[)\]]|$)")  # "min per 100"
_PER_JOB = re.compile(rf"(?i){_PER}(?:order|job|lot|batch|run|auftrag|los|lote)\b")
_RATE = re.compile(
    rf"(?i)(?:\b({_PIECES}|parts|items|boards|qty|quantity|output|rate|throughput|piezas|pièces)"
    rf"|\b(?:kg|m|cost)|[€$])[\s(]*{_PER}(h|hr|hour|heure|hora|stunde|min|minute|std|day)\b"
    r"|\b([up]ph)\b"
)
_ASIDE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Measure(NamedTuple):
    """A time in `unit` for `pieces` pieces: 0 if for the whole job, None if it does not say."""

    unit: str | None = None
    pieces: int | None = None


def is_rate(title: str) -> bool:
    """Of pieces, money or anything else in a time."""
    return _RATE.search(title.replace("_", " ")) is not None


def split_rate(title: str) -> tuple[str, str] | None:
    """For pieces in a time: the rest of the title, and the unit of that time."""
    found = _RATE.search(title := title.replace("_", " "))
    if not found or not (found[1] or found[3]) or (found[2] or "").lower() == "day":
        return None
    if re.search(r"(?i)cost|price|labou?r|wage|[€$£]|\beur\b|\busd\b", title):
        return None
    rest = re.sub(r"[()\[\]]", " ", title[: found.start()] + title[found.end() :])
    return " ".join(rest.split()), UNIT_WORDS[(found[2] or "h").lower()]


def split_measure(title: str) -> tuple[str, Measure]:
    """The title without what it says in brackets about the unit, nor about pieces."""
    title, unit, pieces = unicodedata.normalize("NFKC", title), None, None
    spaced = title.replace("_", " ")
    if found := _PER_PIECE.search(spaced) or _PER_JOB.search(spaced):
        pieces = int(found[1] or 1) if found.re is _PER_PIECE else 0
        title = f"{title[: found.start()]} {title[found.end() :]}".strip(" _")
    elif (found := _PER_COUNT.search(spaced)) and _ends_in_unit(spaced[: found.start()]):
        pieces = int(re.sub(r"\D", "", found[1]))
        title = f"{title[: found.start()]} {title[found.end() :]}".strip(" _")
    for aside in _ASIDE.finditer(title):
        word = aside[1].casefold().strip(" .").removeprefix("in ").removeprefix("en ")
        if not word or word in UNIT_WORDS or re.fullmatch(r"[hms:]{3,}", word):
            unit = UNIT_WORDS.get(word) or _clock_unit(word) or unit
            title = title.replace(aside[0], " ")
    if clock := re.search(r"(?i)\b(?:hh?:mm|mm?:ss)(?::ss)?$", title):
        title, unit = title[: clock.start()], _clock_unit(clock[0].lower())
    return title, Measure(unit, pieces)


def _ends_in_unit(title: str) -> bool:
    return re.split(r"[\s(\[]+", title.strip())[-1].casefold() in (*UNIT_WORDS, "time")


def _clock_unit(form: str) -> str | None:
    """Of the first of two parts."""
    return {"h": "h", "m": "min"}.get(form[0]) if form.count(":") == 1 else None


def cell_measure(cell: str) -> Measure | None:
    """Of a cell that holds only a unit, such as "min/pc"."""
    rest, measure = split_measure(f"({cell.strip('()[]-. ')[:40]})")
    return measure if measure.unit and not rest.strip() else None
