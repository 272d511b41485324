"""Builds the Cython extensions. HFSRT_DEBUG=1 turns on bounds checks and sanitizers."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("HFSRT_DEBUG") == "1"
# Free-threaded Python has no stable ABI. HFSRT_ABI3=0 is for measuring what the ABI costs.
ABI3 = os.environ.get("HFSRT_ABI3") != "0" and not sysconfig.get_config_var("Py_GIL_DISABLED")
CORES = os.cpu_count()

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": DEBUG,
    "initializedcheck": DEBUG,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "freethreading_compatible": True,
}

if sys.platform == "win32":
    compile_flags, link_flags = ["/O2"], []
elif DEBUG:
    link_flags = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    # Python's own flags include -fwrapv, which would hide signed overflow from the sanitizer.
    compile_flags = ["-O1", "-g1", "-fno-wrapv", *link_flags]
else:
    # Fused multiply-add would make the searches differ between processors.
    compile_flags, link_flags = (
        ["-O3", "-g0", "-ffp-contract=off", "-Wno-unused-const-variable"],
        [],
    )

extensions = [
    Extension(
        ".".join(path.relative_to("src").with_suffix("").parts),
        [path.as_posix()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if ABI3 else [],
        py_limited_api=ABI3,
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    for path in sorted(Path("src").rglob("*.pyx"))
]

build = "build/debug" if DEBUG else "build/abi3" if ABI3 else "build/native"

# Cython's worker processes may import this file.
if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            extensions,
            build_dir=f"{build}/c",
            include_path=["src"],
            compiler_directives=DIRECTIVES,
            nthreads=CORES,
        ),
        options={
            "build": {"build_base": build},
            "build_ext": {"parallel": CORES},
            "bdist_wheel": {"py_limited_api": "cp311"} if ABI3 else {},
        },
    )
