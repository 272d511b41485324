"""Bytes in and out: size limits, text encodings and atomic writes."""

from __future__ import annotations

import codecs
import os
import shutil
import sys
from pathlib import Path
from typing import Any

from hfsrt.model.errors import InputError

MAX_FILE_BYTES = 100_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(source: Any) -> tuple[str, bytes]:
    """The name and the contents of a path, an open file, or standard input for "-"."""
    if isinstance(source, str | os.PathLike):
        name = os.fsdecode(source)
    elif hasattr(source, "read"):
        name = str(getattr(source, "name", "the input"))
    else:
        raise InputError(f"expected a path, an open file or a data frame, got {source!r:.60}")
    try:
        if name == "-":
            name, data = "standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif hasattr(source, "read"):
            data = source.read(MAX_FILE_BYTES + 1)
        else:
            with open(source, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot be read: {_cause(error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{name}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return name, data.encode(errors="replace") if isinstance(data, str) else data


def decode(name: str, data: bytes, encoding: str | None, notes: list[str]) -> str:
    """A byte-order mark decides; then UTF-16 by its zero bytes, UTF-8, and Windows-1252."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    sample = data[:200]
    if not marked and not encoding and sample.count(0) > len(sample) / 4:
        marked = "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    codec = marked or encoding or "utf-8"
    try:
        text = data.decode(codec)
    except LookupError:
        raise InputError(f"encoding: {encoding!r} is not known; try cp1252 or utf-8") from None
    except UnicodeError as error:
        if marked or encoding:
            raise InputError(f"{name}: is not valid {codec} text ({error})") from None
        if not data.decode(errors="ignore").isascii():
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{name}, line {line}: is not UTF-8, though other lines are; "
                "retype the line, or give --encoding"
            ) from None
        text = data.decode("cp1252", errors="backslashreplace")
        notes.append(f"{name}: read as Windows-1252; if names look wrong, give --encoding")
    if "\0" in text:
        raise InputError(f"{name}: is neither text nor a workbook (xlsx, xls, ods)")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def check_writable(path: Path) -> None:
    """Find out now, not after a long search, that a file cannot be saved."""
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"{path}: cannot be written: it is not a regular file")
            path.open("r+b").close()
        draft = _draft(path)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None


def write_atomically(path: Path, data: str | bytes) -> None:
    """Afterwards the path holds all of the new contents, or still all of the old."""
    check_writable(path)
    draft = _draft(path)
    try:
        with draft.open("xb") as file:
            file.write(data.encode(errors="replace") if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None
    finally:
        draft.unlink(missing_ok=True)


def _draft(path: Path) -> Path:
    return path.resolve().with_name(f".hfsrt-{os.urandom(6).hex()}.tmp")


def _cause(error: Exception) -> str:
    cause = str(getattr(error, "strerror", None) or error)
    locked = isinstance(error, PermissionError) and sys.platform == "win32"
    return f"{cause}; if it is open in Excel, close it there" if locked else cause
