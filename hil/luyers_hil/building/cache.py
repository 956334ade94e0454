"""Keeps compiled code in the user's cache, outside the installation."""

import hashlib
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_SEAL_BYTES = hashlib.sha256().digest_size


def cache_folder() -> Path:
    return user_cache_path("luyers") / "compiled"


def can_keep() -> bool:
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return cache_folder().is_dir() and os.access(cache_folder(), os.W_OK)


class Shelf:
    """What was compiled from one state of some source files. A cache that fails costs only time."""

    def __init__(self, sources: Iterable[Path], compiler: str) -> None:
        digest = hashlib.sha256(f"{sys.version} {compiler}".encode())
        for source in sorted(sources):
            digest.update(source.read_bytes())
        self._folder = cache_folder() / digest.hexdigest()[:16]

    def load(self, name: str) -> bytes | None:
        """None also for a file that is not whole, as a power cut leaves it."""
        try:
            data = self._path(name).read_bytes()
        except OSError:
            return None
        seal, content = data[:_SEAL_BYTES], data[_SEAL_BYTES:]
        return content if hashlib.sha256(content).digest() == seal else None

    def keep(self, name: str, content: bytes) -> None:
        draft = self._path(name).with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self._path(name))

    def _path(self, name: str) -> Path:
        return self._folder / hashlib.sha256(name.encode()).hexdigest()[:24]
