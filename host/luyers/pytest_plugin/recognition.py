"""Tells a scenario that is a test from other people's TOML files, even when the scenario is broken."""

import codecs
import re
import tomllib
from pathlib import Path

_LARGEST_SCENARIO_BYTES = 16 << 20
_LONG_STRING = re.compile(r'""".*?"""' + r"|'''.*?'''", re.DOTALL)
_HEADER = re.compile(r"""\[+([\w.'" \t-]+)(\]|#|$)""")
_KEY = re.compile(r"""([\w.'" \t-]+)=(.*)""")
_INLINE_KEY = re.compile(r"[{,]\s*(\w+)\s*=")

KeyPath = tuple[str, ...]


def is_scenario_test(path: Path) -> bool:
    """Whether it has `[expect]`, together with `wagons` or with `speed_kmh` under `[start]`."""
    if path.suffix.lower() != ".toml" or path.name == "pyproject.toml":
        return False
    text = _text(path)
    if "expect" not in text:
        return False
    try:
        keys = _parsed_keys(text)
    except (ValueError, RecursionError):
        keys = _scanned_keys(text)
    return ("expect",) in keys and (("wagons",) in keys or ("start", "speed_kmh") in keys)


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_SCENARIO_BYTES)
    except OSError:  # nothing shows that it is ours
        return ""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace").replace("\0", "")
    return data.replace(b"\0", b"").decode("utf-8-sig", "replace")


def _parsed_keys(text: str) -> set[KeyPath]:
    """The keys of the first two levels."""
    keys: set[KeyPath] = set()
    for name, value in tomllib.loads(text).items():
        keys.add((name,))
        for table in value if isinstance(value, list) else [value]:
            if isinstance(table, dict):
                keys.update((name, inner) for inner in table)
    return keys


def _scanned_keys(text: str) -> set[KeyPath]:
    """The same for a file that is not valid TOML, from those of its lines that begin as TOML does."""
    found: list[KeyPath] = []
    table: KeyPath = ()
    for line in map(str.strip, _LONG_STRING.sub('""', text).splitlines()):
        if header := _HEADER.match(line):
            table = _split(header[1])
            found.append(table)
        elif entry := _KEY.match(line):
            key = table + _split(entry[1])
            found.append(key)
            if entry[2].lstrip().startswith("{"):
                found += [(*key, inner) for inner in _INLINE_KEY.findall(entry[2])]
    return {key[:depth] for key in found for depth in (1, 2)}


def _split(dotted_key: str) -> KeyPath:
    return tuple(part.strip(" \t'\"") for part in dotted_key.split("."))
