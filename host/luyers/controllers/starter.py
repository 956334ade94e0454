"""Writes a short working controller for a user to start from."""

from pathlib import Path

from luyers.controllers.c.sources import HEADER, source
from luyers.errors import InputError
from luyers.files.outputs import check_outputs, replacing

_TEMPLATES = Path(__file__).with_name("templates")


def write_starter(path: Path, axles: bool = False) -> list[Path]:
    """Returns the files written. A controller in C gets a copy of the header, to read and for an editor."""
    suffix = path.suffix.lower()
    if suffix not in (".py", ".c"):
        raise InputError(f"{path}: the name must end in .py for Python, or in .c for C")
    if path.stem in ("luyers", "numpy") and suffix == ".py":
        raise InputError(f"{path}: it would hide the package {path.stem} from Python; choose another name")
    if path.exists():
        raise InputError(f"{path}: it exists already; choose another name")
    sources = {path: (_TEMPLATES / f"{'axles' if axles else 'controller'}{suffix}").read_text("utf-8")}
    if suffix == ".c" and not (header := path.with_name(HEADER)).exists():
        sources[header] = source(HEADER)
    check_outputs(sources)
    for written, text in sources.items():
        with replacing(written) as draft:
            draft.write_text(text, "utf-8")
    return list(sources)
