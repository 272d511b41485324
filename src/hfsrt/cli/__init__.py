"""The `hfsrt` command."""

from __future__ import annotations

import errno
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from hfsrt.cli.kept_options import save_options, with_kept_options
from hfsrt.cli.parser import build_parser
from hfsrt.cli.terminal import complain
from hfsrt.model.errors import InputError


def _parse(arguments: list[str]) -> Namespace:
    parser = build_parser()
    args = parser.parse_args(arguments)
    if getattr(args, "options", None):
        arguments = with_kept_options(arguments, args.options)
        args = parser.parse_args(arguments)
    if getattr(args, "save_options", None):
        save_options(arguments, args.save_options)
    return args


def _is_closed_pipe(error: OSError) -> bool:
    """Windows says "invalid argument". An error about a file would name that file."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0: done. 1: a plan breaks a rule. 2: bad input or usage. 130: Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parse(list(sys.argv[1:] if arguments is None else arguments))
        code: int = args.run(args)
        sys.stdout.flush()
    except InputError as error:
        complain(str(error))
        return 2
    except MemoryError:
        complain("out of memory")
        return 2
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if not _is_closed_pipe(error):
            complain(str(error))
            return 2
        # The reader has had enough. Without this, the flush at exit would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return code
