"""Options in a file: one a line, as they are typed, with # before a remark."""

from __future__ import annotations

import re
import shlex
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from hfsrt.cli.arguments import add_input
from hfsrt.io import files
from hfsrt.model.errors import InputError

OPTIONS_VERSION = 1
_BANNER = "# hfsrt options, version "
# They change from one week to the next, or are about the file of options itself.
_NOT_KEPT = ("--start", "--available", "--options", "--save-options")


def with_kept_options(arguments: Sequence[str], source: str) -> list[str]:
    """The file's options go directly after the command, so that typed ones overrule them."""
    name, data = files.read_bytes(source)
    text, words = files.decode(name, data, None, []), []
    version = re.match(rf"\s*{_BANNER}(\S+)", text)
    if version and version[1] != str(OPTIONS_VERSION):
        raise InputError(f"{name}: version {version[1]:.20} is not known; upgrade hfsrt to read it")
    for number, line in enumerate(text.splitlines(), 1):
        reader = shlex.shlex(_without_remark(re.sub("[\u201c\u201d\u201e]", '"', line)), posix=True)
        reader.whitespace_split, reader.escape, reader.commenters = True, "", ""
        reader.whitespace += "\u00a0"
        try:
            own = list(reader)
        except ValueError:
            raise InputError(f"{name}, line {number}: a quote is not closed") from None
        if own and not own[0].startswith("-"):
            raise InputError(f"{name}, line {number}: expected an option, such as --machines 2,3")
        words += own
    return [arguments[0], *words, *arguments[1:]]


def _without_remark(line: str) -> str:
    """A # begins one only outside quotes and at the start of a word."""
    parts = re.finditer(r"""'[^']*'|"[^"]*"|(?<!\S)(#)""", line)
    return line[: next((part.start() for part in parts if part[1]), len(line))]


def save_options(arguments: Sequence[str], path: Path) -> None:
    """Those that say how to read the file and what the line is."""
    parser = ArgumentParser(add_help=False)
    add_input(parser)
    takes_value = {
        flag: action.nargs != 0 for action in parser._actions for flag in action.option_strings
    }
    lines, words = [f"{_BANNER}{OPTIONS_VERSION}"], iter(arguments)
    for word in words:
        flag, joined, value = (
            word.partition("=") if word.startswith("--") else (word[:2], word[2:], word[2:])
        )
        if flag in takes_value:
            value = next(words) if takes_value[flag] and not joined else value
            link = "=" if value.startswith("-") else " "
            if flag not in _NOT_KEPT:
                lines.append(flag + link + shlex.quote(value) if takes_value[flag] else flag)
    if path.exists() and not files.read_bytes(path)[1].lstrip(b"\xef\xbb\xbf").startswith(
        (b"#", b"-")
    ):
        raise InputError(f"{path}: already exists, and holds no options; choose another name")
    files.write_atomically(path, "\n".join(dict.fromkeys(lines)) + "\n")
