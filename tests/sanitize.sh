#!/bin/sh
# Runs the tests of the compiled code under bounds checks, AddressSanitizer and
# UndefinedBehaviorSanitizer. Needs Linux, GCC, and the tests' dependencies in $PYTHON.
# Arguments go to pytest, in place of the usual folders.
set -eu
cd "$(dirname "$0")/.."
PYTHON=${PYTHON:-python3}
target=$(mktemp -d)
trap 'rm -rf "$target"' EXIT

HFSRT_DEBUG=1 CC=gcc "$PYTHON" -m pip install --quiet --no-deps --target "$target" .
# Python itself is not instrumented, so the runtime must be loaded first and leaks cannot be judged.
# Recording where each block was allocated would double the time.
export PYTHONPATH="$target" ASAN_OPTIONS=detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD
"$PYTHON" -c "import hfsrt._bnb as m; assert b'__asan_init' in open(m.__file__, 'rb').read()"
[ $# -gt 0 ] || set -- tests/kernel tests/line tests/plant tests/test_same_everywhere.py
"$PYTHON" -m pytest -q --capture=sys -p no:cacheprovider "$@"
