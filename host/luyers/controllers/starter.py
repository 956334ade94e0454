"""Writes a short working controller for a user to start from."""

from pathlib import Path

from luyers.errors import InputError
from luyers.files.outputs import check_outputs, replacing

_HERE = Path(__file__).parent


def write_starter(path: Path) -> list[Path]:
    """Returns the files written. A controller in C gets a copy of the header, to read and for an editor."""
    suffix = path.suffix.lower()
    if suffix not in (".py", ".c"):
        raise InputError(f"{path}: the name must end in .py for Python, or in .c for C")
    if path.stem in ("luyers", "numpy") and suffix == ".py":
        raise InputError(f"{path}: it would hide the package {path.stem} from Python; choose another name")
    if path.exists():
        raise InputError(f"{path}: it exists already; choose another name")
    sources = {path: _HERE / "templates" / f"controller{suffix}"}
    if suffix == ".c" and not (header := path.with_name("luyers.h")).exists():
        sources[header] = _HERE / header.name
    check_outputs(sources)
    for written, source in sources.items():
        with replacing(written) as draft:
            draft.write_bytes(source.read_bytes())
    return list(sources)
