"""The optional parts of the installation, and how to add one."""

import re
import sys
from importlib import metadata
from importlib.util import find_spec

from luyers_hil.errors import TargetError


def install_advice(extra: str) -> str:
    """A command that adds an extra to this Python from any folder, and leaves Luyers itself as it is."""
    try:
        declared = metadata.requires("luyers") or []
    except metadata.PackageNotFoundError:
        declared = []
    wanted = {line.partition(";")[0].strip() for line in declared if re.search(f"extra == .{extra}.$", line)}
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    packages = " ".join(f'"{requirement}"' for requirement in sorted(wanted)) or f'-e ".[{extra}]"'
    return f"{python} -m pip install {packages}"


def require_extra(module: str, extra: str) -> None:
    if find_spec(module) is None:
        raise TargetError(f"{extra}: the extra is not installed; run `{install_advice(extra)}`")
