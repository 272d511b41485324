#!/bin/sh
# Runs a quick part of the tests on the lowest stated version of each dependency. It uses the build
# that tests/run.sh has made.
set -eu
cd "$(dirname "$0")/.."
target=$(mktemp -d)
trap 'rm -rf "$target"' EXIT

.venv/bin/python -m venv "$target"
.venv/bin/python - > "$target/lowest.txt" <<'PYTHON'
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
extras = [project["optional-dependencies"][name] for name in ("plot", "dask", "test")]
for requirement in sum(extras, project["dependencies"]):
    print(requirement.replace(">=", "=="))
PYTHON
"$target/bin/pip" install --quiet --no-compile --requirement "$target/lowest.txt" odfpy xlwt
PYTHONPATH="$PWD/src" "$target/bin/python" -m pytest -q -p no:cacheprovider \
  tests/io tests/report tests/model tests/test_promises.py \
  -k "not (read_back_or_refused or five_days or killed or loss_of_a_worker or scheduler_dies)" "$@"
