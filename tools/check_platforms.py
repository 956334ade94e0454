"""Resolves the pinned dependencies to wheels, for each system and Python: `make platform-check`.

It installs and runs nothing. It uses uv, since pip judges a requirement's markers by the machine it runs on.
"""

import subprocess
import sys
from pathlib import Path

from tools.check_python import pythons

ROOT = Path(__file__).resolve().parents[1]
# What `platform.system()` and `platform.machine()` give, and uv's name for each.
SYSTEMS = {
    ("Linux", "x86_64"): "x86_64-manylinux_2_28",
    ("Linux", "aarch64"): "aarch64-manylinux_2_28",
    ("Darwin", "x86_64"): "x86_64-apple-darwin",
    ("Darwin", "arm64"): "aarch64-apple-darwin",
    ("Windows", "AMD64"): "x86_64-pc-windows-msvc",
}


def complaint(uv_platform: str, python: str) -> str:
    """Why the project with all its extras does not resolve there, or nothing if it does."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "pyproject.toml", "--all-extras"]
    command += ["--constraints", "constraints.txt", "--only-binary", ":all:"]
    command += ["--python-platform", uv_platform, "--python-version", python]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    return (done.stderr.strip() or f"uv gave {done.returncode}") if done.returncode else ""


def main() -> None:
    failed = False
    for (system, machine), uv_platform in SYSTEMS.items():
        for python in pythons(system, machine):
            reason = complaint(uv_platform, python)
            print("FAIL" if reason else "ok  ", system, machine, "Python", python, flush=True)
            if reason:
                print(reason)
                failed = True
    sys.exit(failed)


if __name__ == "__main__":
    main()
