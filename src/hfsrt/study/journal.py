"""A study's results on disk: one JSON line for each, appended as it arrives."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from hfsrt.io.files import check_writable, read_bytes
from hfsrt.model.errors import InputError

JOURNAL_VERSION = 1
_OPENING = b'{"version": '


class Record(NamedTuple):
    objective: int
    lower_bound: int
    runtime: float


class Journal:
    """Lines from runs with other settings are kept, and play no part."""

    def __init__(self, path: Path, settings: dict[str, Any]) -> None:
        self.path, self.settings = path, settings
        self.records: dict[str, Record] = {}
        check_writable(path)
        data = read_bytes(path)[1] if path.exists() else b""
        lines = data.split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                self._take(json.loads(line) if line.strip() else None, number)
            except InputError:
                raise
            except (ValueError, KeyError, TypeError):
                # A kill can cut a line short. Its case is simply run again.
                if not _OPENING.startswith(line[: len(_OPENING)]) or line.rstrip().endswith(b"}"):
                    raise InputError(f"{path}, line {number}: is not a study's result") from None
        self._separator = "\n" if lines[-1] else ""

    def _take(self, entry: Any, number: int) -> None:
        if entry is None:
            return
        if entry["version"] != JOURNAL_VERSION:
            raise InputError(f"{self.path}, line {number}: needs a newer hfsrt")
        record = Record(int(entry["objective"]), int(entry["lower_bound"]), float(entry["runtime"]))
        if all(entry[name] == value for name, value in self.settings.items()):
            self.records[entry["case"]] = record

    def add(self, case: str, record: Record) -> None:
        """Keep one more result, on disk too."""
        entry = {"version": JOURNAL_VERSION, "case": case, **self.settings, **record._asdict()}
        with self.path.open("a", encoding="utf-8", newline="") as file:
            file.write(f"{self._separator}{json.dumps(entry)}\n")
        self.records[case], self._separator = record, ""
