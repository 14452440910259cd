"""Compile every Cython module under src/. The metadata is in pyproject.toml.

TSPDPR_CHECKED=1 builds with bounds checks and with the kernels' assertions.
"""

import multiprocessing
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("TSPDPR_CHECKED") == "1"
# One wheel serves every CPython from 3.11, except the free-threaded ones, which have no abi3.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
SHARED_UTILITIES = "tspdpr._kernels._cyutility"
GENERATED = Path("build", "checked" if CHECKED else "cython")
NEED_NO_C = {"sdist", "egg_info", "dist_info"}
JOBS = min(os.cpu_count() or 1, 8)

# Set here and not in file headers, which do not reach inline code in a cimported .pxd.
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "show_performance_hints": not CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "autotestdict": False,
    # Modules hold only constants, and each thread of a call writes to arrays of its own.
    "freethreading_compatible": True,
}
MACROS = [
    *([] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", None)]),
    *([("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else []),
]
# Without errno, sqrt vectorises. Without fused multiply-add, every CPU makes the same tour.
GCC_FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
# Cython writes helpers and variables that a module may not use.
GCC_FLAGS += ["-Wno-unused-function", "-Wno-unused-but-set-variable"]
# The x87 keeps extra digits in registers, so equal costs compare unequal and moves never end.
SSE2_FLAGS = ["-msse2", "-mfpmath=sse"]
MSVC_FLAGS = ["/O2", "/fp:precise"]


class BuildWithFlags(build_ext):
    def build_extensions(self):
        if self.compiler.compiler_type == "msvc":
            flags = MSVC_FLAGS
        else:
            flags = GCC_FLAGS + (SSE2_FLAGS if self.targets_32_bit_x86() else [])
        for module in self.extensions:
            module.extra_compile_args = flags
        super().build_extensions()

    def targets_32_bit_x86(self):
        """Only the compiler knows: the machine may be a 64-bit one, or of another kind."""
        command = [*self.compiler.compiler_so, "-E", "-dM", "-x", "c", os.devnull]
        return b"#define __i386__" in subprocess.run(command, capture_output=True).stdout


def extension(name, source):
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=["src/tspdpr/_kernels/base"],
        define_macros=MACROS,
        py_limited_api=STABLE_ABI,
    )


def cythonized():
    modules = [
        extension(".".join(source.with_suffix("").parts[1:]), source)
        for source in sorted(Path("src").rglob("*.pyx"))
    ]
    GENERATED.mkdir(parents=True, exist_ok=True)
    return cythonize(
        [*modules, extension(SHARED_UTILITIES, GENERATED / "_cyutility.c")],
        build_dir=str(GENERATED),
        include_path=["src"],
        # Any other way of starting a process would run this file again in each.
        nthreads=JOBS if multiprocessing.get_start_method() == "fork" else 0,
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_UTILITIES,
    )


setup(
    ext_modules=[] if NEED_NO_C.intersection(sys.argv) else cythonized(),
    cmdclass={"build_ext": BuildWithFlags},
    options={
        "build": {"build_base": str(GENERATED)},
        "build_ext": {"parallel": JOBS},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
