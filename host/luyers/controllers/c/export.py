"""Writes a controller in C, with the link library, as firmware for any board."""

import codecs
import os
import re
import shlex
from pathlib import Path

from luyers.controllers import HANG_S
from luyers.controllers.c.process import Process
from luyers.controllers.c.sources import LIBRARY, source
from luyers.controllers.files import read_controller
from luyers.errors import InputError
from luyers.files.outputs import replacing
from luyers_hil.errors import ControllerError

_OWN_MAIN = re.compile(rb"^\s*(?:int|void)\s+main\s*\(", re.MULTILINE)
_INCLUDE = re.compile(rb'^\s*#\s*include\s*["<]([^">\n]+)[">]', re.MULTILINE)


def export(path: Path, folder: Path) -> list[str]:
    """Returns the names of the files written. A controller that does not compile is refused."""
    file = read_controller(str(path)) if path.suffix.lower() == ".c" else None
    if not file:
        raise InputError(f"{path}: only a controller in C can be exported; `luyers new mine.c` writes one")
    try:
        Process(file, HANG_S).close()
    except ControllerError as error:
        error.place = error.place or file.name
        raise
    ours = {name: source(name) for name in LIBRARY} | {"main.c": source("posix_main.c")}
    name = f"controller_{path.name}" if path.name.lower() in ours else f"{path.stem}.c"
    content = file.content
    if _OWN_MAIN.search(content):
        content = b"#define main luyers_unused_main\n" + content.removeprefix(codecs.BOM_UTF8)
    further = [Path(flag) for flag in shlex.split(os.environ.get("CFLAGS", "")) if flag.endswith(".c")]
    compiled = {name: content} | {each.name: each.read_bytes() for each in further}
    ours["README.md"] = source("export.md").replace("@SOURCES@", shlex.join(compiled))
    files = compiled | _included([file.path, *further])
    if clash := next((name for name in files if name in ours), None):
        raise InputError(f"{clash}: the export has a file of that name too; rename yours")
    files |= {name: text.encode() for name, text in ours.items()}
    _write(files, folder)
    return list(files)


def _included(sources: list[Path]) -> dict[str, bytes]:
    """The files that they include from their own folders, by their places in the export."""
    found: dict[str, bytes] = {}
    waiting = [(source.parent, source) for source in sources]
    while waiting:
        root, including = waiting.pop()
        for written in map(os.fsdecode, _INCLUDE.findall(including.read_bytes())):
            path = next(
                (path for path in (including.parent / written, root / written) if path.is_file()), None
            )
            if not path or path.name in LIBRARY or (name := os.path.relpath(path, root)) in found:
                continue
            if name.startswith(os.pardir) or Path(written).is_absolute():
                raise InputError(f"{including}: it includes {written} from outside its folder; copy that in")
            found[name] = path.read_bytes()
            waiting.append((root, path))
    return found


def _write(files: dict[str, bytes], folder: Path) -> None:
    """A file that is there already may hold the user's work, so only an equal one is passed over."""
    try:
        for name, content in files.items():
            if (folder / name).exists() and (folder / name).read_bytes() != content:
                raise InputError(
                    f"{folder / name}: it exists already, and differs; remove it, or name a new folder"
                )
        for name, content in files.items():
            if not (path := folder / name).exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                with replacing(path) as draft:
                    draft.write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another place") from None
