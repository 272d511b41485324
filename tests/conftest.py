import signal

import pytest
from helpers import BOOK
from hypothesis import settings

from hfsrt.cli import main

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")
# A process started in the background inherits an ignored Ctrl-C, which some tests rely on.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with an order book in it."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text(BOOK, encoding="utf-8")
    return tmp_path


@pytest.fixture
def run(folder, capsys):
    """Run the command; returns its exit code, standard output and standard error."""

    def command(line, *more):
        try:
            code = main([*line.split(), *map(str, more)])
        except SystemExit as leaving:
            code = leaving.code
        return code, *capsys.readouterr()

    return command
