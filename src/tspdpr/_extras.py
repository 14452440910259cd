"""Optional packages, imported only by the features that need them."""

from __future__ import annotations

import importlib
import sys
from types import ModuleType


def require(module: str, purpose: str) -> ModuleType:
    """Import an optional module, or raise ImportError with the command that installs it.

    `purpose` completes "matplotlib is needed for ...". The command names this interpreter and the
    package itself, so it works however tspdpr was installed. Each package in an extra has the
    name of its top module.
    """
    package = module.partition(".")[0]
    try:
        importlib.import_module(package)
    except ModuleNotFoundError as error:
        if error.name != package:
            raise
        python = sys.executable or "python"
        command = f'"{python}"' if " " in python else python
        raise ImportError(
            f"{package} is needed for {purpose}: {command} -m pip install {package}", name=package
        ) from None
    return importlib.import_module(module)
