#!/usr/bin/env bash
# Builds a wheel for another platform, installs it, and runs the tests there. Needs Debian on
# x86_64, micromamba, and the packages that each platform's file names.
#
#     bash tests/platforms/run.sh windows|aarch64|musl [arguments for pytest]
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
platform=${1:?windows, aarch64 or musl}
shift
work=${HFSRT_WORK:-$(mktemp -d)}/$platform
mkdir -p "$work"

# Each file makes that platform's Python, and sets:
#   tags      of the wheels that it accepts, its own first
#   compiler  with any flags, and libraries to link with
#   suffix    of an extension module
#   site      where packages go, and more_packages that only it needs
#   python    the command that runs its Python, and left_out, the tests that cannot run
# shellcheck source=/dev/null
source "$here/$platform.sh"

python3 -m venv "$work/tools"
PATH="$work/tools/bin:$PATH"
pip install --quiet "setuptools>=77" "Cython>=3.1,<4" wheel

rm -rf "$work/source" "$work/wheel"
mkdir "$work/source"
(cd "$here/../.." && git ls-files --cached --others --exclude-standard | tar -cf - -T -) |
  tar -xf - -C "$work/source"
cd "$work/source"
# The linker wants libraries last, where setuptools has no place for them.
printf '#!/bin/sh\nexec %s -shared "$@" %s\n' "$compiler" "$libraries" >"$work/link"
chmod +x "$work/link"
CC="$compiler" LDSHARED="$work/link" pip wheel --quiet --no-deps --no-build-isolation -w built .
wheel unpack --dest "$work/wheel" built/*.whl
find "$work/wheel" -name '*.abi3.so' | while read -r module; do
  [ "$suffix" = .abi3.so ] || mv "$module" "${module%.abi3.so}$suffix"
done
sed -i "s/^Tag: .*/Tag: cp311-abi3-${tags[0]}/" "$work"/wheel/*/*.dist-info/WHEEL
wheel pack --dest-dir "$work/wheel" "$work"/wheel/hfsrt-*/

wheel=$(echo "$work"/wheel/*.whl)
pip install --quiet --upgrade --no-compile --only-binary=:all: --python-version 3.11 \
  "${tags[@]/#/--platform=}" --target "$site" "${wheel}[test]" "${more_packages[@]}"
rm -rf src  # the tests must find the installed package
# Under Wine, Python can use pipes as its standard streams, but not files.
: | "${python[@]}" -m pytest -q -p no:cacheprovider -m "$left_out" "$@" 2>&1 | cat
