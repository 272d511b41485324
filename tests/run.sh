#!/bin/sh
# Builds hfsrt into .venv with all that the tests can use, and runs them. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
[ -x .venv/bin/pip ] || python3 -m venv .venv
.venv/bin/pip install --quiet --no-compile --editable ".[dev]"
exec .venv/bin/pytest "$@"
