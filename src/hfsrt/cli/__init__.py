"""The `hfsrt` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from hfsrt.cli.parser import build_parser
from hfsrt.cli.terminal import complain
from hfsrt.model.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0: done. 1: a plan breaks a rule. 2: bad input or usage. 130: Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = build_parser().parse_args(arguments)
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
    except BrokenPipeError:
        # The reader has had enough. Without this, the flush at exit would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        complain(str(error))
        return 2
    return code
