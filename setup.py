"""Compile every Cython module under src/. The metadata is in pyproject.toml.

TSPDPR_CHECKED=1 builds with bounds checks and with the kernels' assertions.
"""

import multiprocessing
import os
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
}
MACROS = [
    *([] if CHECKED else [("CYTHON_WITHOUT_ASSERTIONS", None)]),
    *([("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else []),
]
# Without errno, sqrt vectorises. Without fused multiply-add, every CPU makes the same tour.
GCC_FLAGS = ["-O1" if CHECKED else "-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"]
MSVC_FLAGS = ["/O2", "/fp:precise"]


class BuildWithFlags(build_ext):
    def build_extensions(self):
        flags = MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GCC_FLAGS
        for module in self.extensions:
            module.extra_compile_args = flags
        super().build_extensions()


def extension(name, source):
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=["src/tspdpr/_kernels/base"],
        define_macros=MACROS,
        py_limited_api=STABLE_ABI,
    )


modules = [
    extension(".".join(source.with_suffix("").parts[1:]), source)
    for source in sorted(Path("src").rglob("*.pyx"))
]
GENERATED.mkdir(parents=True, exist_ok=True)
modules.append(extension(SHARED_UTILITIES, GENERATED / "_cyutility.c"))

setup(
    ext_modules=cythonize(
        modules,
        build_dir=str(GENERATED),
        include_path=["src"],
        # Any other way of starting a process would run this file again in each.
        nthreads=JOBS if multiprocessing.get_start_method() == "fork" else 0,
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED_UTILITIES,
    ),
    cmdclass={"build_ext": BuildWithFlags},
    options={
        "build": {"build_base": str(GENERATED)},
        "build_ext": {"parallel": JOBS},
        "bdist_wheel": {"py_limited_api": "cp311"} if STABLE_ABI else {},
    },
)
